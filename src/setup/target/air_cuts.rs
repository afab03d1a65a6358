//! Finds contours that would be cut in the air above a pocket's floor, because their start depth was forgotten.

use kurbo::Point;

use super::breach::BESIDE;
use super::{Removal, Target};
use crate::diagnostic::{Notice, NoticeKind, fix, fix_to, message, mm};
use crate::path::Segment;
use crate::setup::Kind;
use crate::words::count;

/// The most points of a contour that are compared with a pocket.
const SAMPLES: usize = 16;

/// Returns a warning for each operation with contours that lie wholly in an earlier pocket, and end above its floor.
pub(crate) fn warnings(target: &Target) -> Vec<Notice> {
    (0..target.removals.len()).filter_map(|index| warning(target, index)).collect()
}

fn warning(target: &Target, index: usize) -> Option<Notice> {
    let own = &target.removals[index];
    let is_deeper_pocket = |other: &&Removal| {
        matches!(other.operation.kind, Kind::Pocket(_))
            && !other.operation.is_floor()
            && other.floor >= own.floor - target.graze
    };
    let earlier = target.near(own.bounds).into_iter().filter(|other| *other < index);
    let pockets: Vec<&Removal> = earlier.map(|other| &target.removals[other]).filter(is_deeper_pocket).collect();
    if pockets.is_empty() || own.operation.is_floor() {
        return None;
    }
    // A contour on the pocket's own outline has its wall on one side, and does cut that.
    let is_over = |pocket: &Removal, contour: &[Segment]| {
        let mut samples = contour.iter().step_by(contour.len().div_ceil(SAMPLES).max(1));
        samples
            .all(|segment| pocket.foot(segment.middle()).is_some_and(|foot| foot.distance > BESIDE * target.tolerance))
    };
    let outlines = own.walls.into_iter().flat_map(|walls| walls.own_paths());
    let lines = own.lines().into_iter().flat_map(|lines| lines.segments.chunk_by(|a, b| a.end == b.start));
    let mut in_air: Vec<(Point, &Removal)> = Vec::new();
    for contour in outlines.chain(lines).chain(own.holes.segments.chunks(1)) {
        in_air.extend(pockets.iter().find(|pocket| is_over(pocket, contour)).map(|pocket| (contour[0].start, *pocket)));
    }
    let (at, pocket) = in_air.first()?;
    // A depth is measured from the top of the stock, so only a chamfer's width can stay as it is.
    let advice = match &own.operation.kind {
        Kind::Chamfer(chamfer) if chamfer.is_width_given => {
            message![fix_to("start-depth", pocket.floor), " cuts on that floor"]
        }
        _ => message!["to cut on that floor, give that ", fix("start-depth"), " and a greater ", fix("depth")],
    };
    let message = message![
        own.operation.label(),
        " cuts only air on ",
        count(in_air.len(), "contour"),
        ", the first here, as ",
        pocket.operation.label(),
        " has cleared the top ",
        mm(pocket.floor),
        "; ",
        advice
    ];
    Some(Notice::warning(NoticeKind::CutsAir, message).at(*at).in_operation(own.operation.number))
}
