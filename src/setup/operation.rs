//! One thing to do with one tool. Each kind holds only the settings that apply to it.

use super::{Features, Tool};
use crate::distance::OffsetSide;
use crate::offset::CornerStyle;

pub(crate) struct Operation {
    pub(crate) name: Option<String>,
    pub(crate) tool: Tool,
    pub(crate) feed: f64,
    /// Whether air assist or coolant is on.
    pub(crate) has_air: bool,
    pub(crate) kind: Kind,
    pub(crate) features: Features,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Profile(Profile),
    Pocket(Pocket),
    Hatch(Hatch),
    Drill(Drill),
}

/// Following contours.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    pub(crate) process: Process,
    /// None is on the line.
    pub(crate) side: Option<OffsetSide>,
    /// None leaves each loop as it comes.
    pub(crate) direction: Option<Direction>,
    pub(crate) corners: CornerStyle,
    pub(crate) entry: Entry,
    /// What roughing leaves on the walls for a finishing pass; zero for no such pass.
    pub(crate) allowance: f64,
    pub(crate) tabs: Option<Tabs>,
    pub(crate) lead: Option<Lead>,
    pub(crate) overcut: f64,
}

/// Milling away what contours enclose.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pocket {
    pub(crate) milling: Milling,
    pub(crate) direction: Direction,
    pub(crate) corners: CornerStyle,
    pub(crate) entry: Entry,
    pub(crate) allowance: f64,
    pub(crate) step_over: f64,
}

/// Filling what contours enclose with lines.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hatch {
    pub(crate) beam: Beam,
    /// In radians.
    pub(crate) angle: f64,
    pub(crate) spacing: f64,
    pub(crate) overscan: f64,
}

/// Drilling holes, and boring those that are larger than the tool.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Drill {
    pub(crate) milling: Milling,
    pub(crate) peck: Option<f64>,
    /// The rest is for bores. The slope is that of their helices, where no step-down sets it.
    pub(crate) direction: Direction,
    pub(crate) slope: f64,
    pub(crate) step_over: f64,
}

/// How the tool takes material away.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Process {
    Mill(Milling),
    /// A laser, a torch or a pen.
    Beam(Beam),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Milling {
    pub(crate) spindle_speed: f64,
    pub(crate) plunge_feed: f64,
    /// The height of rapids.
    pub(crate) safe_height: f64,
    pub(crate) depth: f64,
    /// None is one pass.
    pub(crate) step_down: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Beam {
    /// On the controller's scale.
    pub(crate) power: f64,
    /// Whether the power falls as the machine slows.
    pub(crate) is_dynamic: bool,
    pub(crate) pierce_delay: f64,
    pub(crate) passes: usize,
}

/// For a spindle that turns clockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Climb,
    Conventional,
}

/// How a mill goes down. A slope is the drop over the length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    Plunge,
    Ramp { slope: f64 },
    Helix { slope: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tabs {
    pub(crate) count: TabCount,
    /// As a tab stands after the cut.
    pub(crate) width: f64,
    pub(crate) height: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum TabCount {
    EachPart(usize),
    /// One for each such length of a loop.
    Spaced(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lead {
    pub(crate) size: f64,
    pub(crate) shape: LeadShape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LeadShape {
    Arc,
    Line,
}

impl Operation {
    pub(crate) fn process(&self) -> Process {
        match &self.kind {
            Kind::Profile(profile) => profile.process,
            Kind::Pocket(Pocket { milling, .. }) | Kind::Drill(Drill { milling, .. }) => Process::Mill(*milling),
            Kind::Hatch(hatch) => Process::Beam(hatch.beam),
        }
    }

    pub(crate) fn milling(&self) -> Option<Milling> {
        match self.process() {
            Process::Mill(milling) => Some(milling),
            Process::Beam(_) => None,
        }
    }

    /// Zero for a beam.
    pub(crate) fn depth(&self) -> f64 {
        self.milling().map_or(0.0, |milling| milling.depth)
    }

    /// How far the tool's centre keeps from the drawing.
    pub(crate) fn offset(&self) -> f64 {
        match &self.kind {
            Kind::Profile(Profile { side: None, .. }) => 0.0,
            _ => self.tool.radius(),
        }
    }
}

impl Kind {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Profile(_) => "Profile",
            Self::Pocket(_) => "Pocket",
            Self::Hatch(_) => "Hatch",
            Self::Drill(_) => "Drill",
        }
    }
}

impl Entry {
    pub(crate) fn slope(self) -> Option<f64> {
        match self {
            Self::Plunge => None,
            Self::Ramp { slope } | Self::Helix { slope } => Some(slope),
        }
    }
}

impl Tabs {
    /// How many a loop of this length is to have.
    pub(crate) fn wanted(&self, perimeter: f64) -> usize {
        match self.count {
            TabCount::EachPart(count) => count,
            TabCount::Spaced(spacing) => ((perimeter / spacing).round() as usize).max(1),
        }
    }
}

/// The Z of each pass down to `depth`.
pub(crate) fn levels(depth: f64, step: Option<f64>) -> Vec<f64> {
    /// A last pass under this share of a step is rounding, as in 0.3 / 0.1.
    const ROUNDING: f64 = 1e-6;
    let step = step.unwrap_or(depth);
    let passes = (depth / step - ROUNDING).ceil().max(1.0) as usize;
    (1..=passes).map(|pass| if pass == passes { -depth } else { -step * pass as f64 }).collect()
}
