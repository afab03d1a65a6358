//! Checking that every move, rapid or not, stays in the machine's work area.

use kurbo::{Point, Rect};

use super::LineFault;
use crate::diagnostic::{NoticeKind, message};
use crate::gcode::{Controller, Listing, Motion};
use crate::path::{Segment, bounds_of};

pub(super) fn fault(listing: &Listing, machine: &Controller) -> Option<LineFault> {
    let area = machine.reachable_area()?;
    let mut segments: Vec<Segment> = Vec::new();
    let mut all: Option<Rect> = None;
    let mut first_outside: Option<&Motion> = None;
    for motion in &listing.motions {
        // The area is in the coordinates that the program starts in.
        let mut shifted = *motion;
        shifted.translate(listing.origin);
        // An axis that the program has not set yet is assumed to lie within the moves so far, or else within the area.
        let Some(reach) = reach(&shifted, all.unwrap_or(area).center(), &mut segments) else { continue };
        all = Some(all.map_or(reach, |all| all.union(reach)));
        if !area.contains_rect(reach) {
            first_outside.get_or_insert(motion);
        }
    }
    let first = first_outside?;
    let message = machine.beyond_work_area(all?)?;
    let message = if first.is_rapid { message!["with this rapid, ", message] } else { message };
    Some(LineFault::new(first.line, NoticeKind::WorkArea, message))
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
