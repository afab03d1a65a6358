//! Chamfers: passes beside the walls, and then up into each sharp corner.

use super::Plan;
use super::order;
use super::profile::routes::tracks;
use crate::diagnostic::NoticeKind;
use crate::distance::OffsetSide;
use crate::gcode::{Move, Role, Stroke};
use crate::offset::Finished;
use crate::path::{ArcPath, Segment};
use crate::setup::{Chamfer, Direction, Mitre};

/// Keeps only the notices that are true of a chamfer. The bit's axis stays out of a corner, but its flank still reaches
/// it.
pub(super) fn adapt_notices(finished: &mut Finished) {
    finished.notices.retain(|notice| matches!(notice.id, NoticeKind::Vanished | NoticeKind::NarrowGap));
    for notice in &mut finished.notices {
        notice.reword("a hole or gap is too narrow for the tip of the bit, and gets no chamfer");
    }
    finished.largest_tool = None;
}

/// Plans the passes along `paths`, which the bit's axis follows, and the `mitres`.
pub(super) fn plan(plan: &mut Plan, paths: Vec<ArcPath>, mitres: &[Mitre], settings: &Chamfer) {
    let mut tracks = tracks(paths, Role::Edge, 1.0);
    let parents = order::nest(&mut tracks, plan.tolerance);
    for track in &mut tracks {
        if track.path.closed && (settings.direction == Direction::Climb) != (settings.side == OffsetSide::Left) {
            track.reverse();
        }
    }
    let milling = &settings.milling;
    for track in order::ordered(tracks, &parents, Vec::new(), plan.position()) {
        let mut stroke: Stroke = Vec::new();
        let mut path = track.path;
        for z in milling.levels(milling.depth, milling.step_down) {
            stroke.push(Move::vertical(path.start(), z, Role::Edge));
            stroke.extend(path.segments.iter().map(|segment| Move::new(*segment, z, Role::Edge)));
            if !path.closed {
                path.reverse();
            }
        }
        plan.toolpath.strokes.push(stroke);
    }
    for mitre in order::ordered_points(mitres.iter().map(|mitre| mitre.corner), plan.position()) {
        plan.toolpath.strokes.push(valley(&mitres[mitre], settings));
    }
}

/// Returns the stroke that sharpens a corner: down its valley, with the bit touching both bevels. At each step it first
/// clears the rest of the valley to that level, so that the next step meets no deeper stock.
fn valley(mitre: &Mitre, settings: &Chamfer) -> Stroke {
    let milling = &settings.milling;
    let point_at = |z: f64| mitre.point_at(settings.cone.radius_at(-z - settings.bottom));
    let (mut at, end) = (point_at(milling.top()), point_at(-settings.bottom));
    let mut stroke = vec![Move::vertical(at, milling.top(), Role::Clear)];
    for z in milling.levels(settings.bottom, milling.step_down) {
        stroke.push(Move::new(Segment::line(at, point_at(z)), z, Role::Clear));
        at = point_at(z);
        if z > -settings.bottom {
            stroke.extend([Segment::line(at, end), Segment::line(end, at)].map(|line| Move::new(line, z, Role::Clear)));
        }
    }
    stroke
}
