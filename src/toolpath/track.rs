//! A path for the tool's centre, with its leads.

use kurbo::Point;

use crate::gcode::Role;
use crate::path::{ArcPath, Segment};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Leads {
    pub(crate) inward: Segment,
    pub(crate) outward: Option<Segment>,
}

/// A path for the tool's centre.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub(crate) path: ArcPath,
    pub(crate) role: Role,
    /// The side that is waste: 1 for the left, -1 for the right, 0 if neither is known.
    pub(crate) waste: f64,
    /// The number of closed tracks that enclose this one.
    pub(crate) nesting: usize,
    /// Whether the track is open but helps to free parts: a common line, or an outline that a neighbour interrupts.
    pub(crate) is_parting: bool,
    /// The required start point, and the required tab positions.
    pub(crate) start: Option<Point>,
    pub(crate) tab_positions: Vec<Point>,
    pub(crate) leads: Option<Box<Leads>>,
    /// Whether the path itself begins with a lead-in, as a common line may.
    pub(crate) includes_lead: bool,
    /// The lead-ins by which a beam returns to the track after its tabs.
    pub(crate) restarts: Vec<Segment>,
}

impl Track {
    pub(crate) fn new(path: ArcPath, role: Role, waste: f64) -> Self {
        Self {
            path,
            role,
            waste,
            nesting: 0,
            is_parting: false,
            start: None,
            tab_positions: Vec::new(),
            leads: None,
            includes_lead: false,
            restarts: Vec::new(),
        }
    }

    pub(crate) fn reverse(&mut self) {
        self.path.reverse();
        self.waste = -self.waste;
    }

    /// Returns whether the track may run either way, as an open cut on the line may. Any other must keep its side.
    pub(crate) fn is_reversible(&self) -> bool {
        !self.path.closed && self.waste == 0.0 && !self.includes_lead
    }

    pub(crate) fn is_common_line(&self) -> bool {
        self.is_parting && self.role == Role::Trace
    }

    /// Returns whether the track is a loop with the waste inside it.
    pub(crate) fn is_hole(&self) -> bool {
        self.path.closed && (self.path.area() > 0.0) == (self.waste > 0.0)
    }
}
