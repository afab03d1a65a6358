//! Checking that every move, rapid or not, stays in the machine's work area.

use kurbo::{Point, Rect};

use super::LineFault;
use crate::diagnostic::{NoticeKind, message};
use crate::gcode::{Controller, Listing, Motion};
use crate::path::{Segment, bounds_of};

/// The box that the moves so far reach, and the first that leaves the work area.
pub(super) struct Reach<'a> {
    machine: &'a Controller,
    all: Option<Rect>,
    first_outside: Option<Motion>,
}

impl<'a> Reach<'a> {
    pub(super) fn new(machine: &'a Controller) -> Self {
        Self { machine, all: None, first_outside: None }
    }

    pub(super) fn add(&mut self, part: &Listing) {
        let Some(area) = self.machine.reachable_area() else { return };
        let mut segments: Vec<Segment> = Vec::new();
        for motion in &part.motions {
            // The area is in the coordinates that the program starts in.
            let mut shifted = *motion;
            shifted.translate(part.origin);
            // An axis that the program has not set yet is assumed to lie within the moves so far, or else within the area.
            let Some(reach) = reach(&shifted, self.all.unwrap_or(area).center(), &mut segments) else { continue };
            self.all = Some(self.all.map_or(reach, |all| all.union(reach)));
            if !area.contains_rect(reach) {
                self.first_outside.get_or_insert(*motion);
            }
        }
    }

    pub(super) fn fault(&self) -> Option<LineFault> {
        let first = self.first_outside?;
        let message = self.machine.beyond_work_area(self.all?)?;
        let message = if first.is_rapid { message!["with this rapid, ", message] } else { message };
        Some(LineFault::new(first.line, NoticeKind::WorkArea, message))
    }
}

/// Returns the box that a move is known to reach. An unknown axis takes its value from `stand_in`.
fn reach(motion: &Motion, stand_in: Point, segments: &mut Vec<Segment>) -> Option<Rect> {
    // A program that is relative from its start is assumed to start at X0 Y0.
    let is_relative = motion.is_certain && !motion.is_vertical() && motion.known_axes[1][..2] == [false; 2];
    let [knows_x, knows_y, _] = motion.known_axes[1].map(|is_known| is_known || (is_relative && !motion.is_rapid));
    if !knows_x && !knows_y {
        return None;
    }
    if motion.turn.is_some() && motion.is_certain {
        segments.clear();
        motion.push_segments(segments);
        return bounds_of(segments.iter());
    }
    let end =
        Point::new(if knows_x { motion.end.x } else { stand_in.x }, if knows_y { motion.end.y } else { stand_in.y });
    Some(Rect::from_points(end, end))
}
