//! Decides on which side of each outline a chamfer's bit runs, unless the user gave a side.
//!
//! The bit belongs where the stock is removed: inside a pocket or a hole, and outside a part or an island. An outline
//! beside which no other operation cuts is a part's, unless it lies in a part. Outlines nested in another follow it.

use kurbo::Point;

use super::Target;
use super::breach::BESIDE;
use super::removal::Extent;
use crate::budget;
use crate::diagnostic::{Notice, NoticeKind, fix_to, message};
use crate::distance::OffsetSide;
use crate::drawing::Outline;
use crate::path::{ArcPath, parents};
use crate::setup::{Drawn, Features, Kind, Operation, Parts};

/// The most points of an outline at which the stock on its two sides is compared.
const SAMPLES: usize = 16;

/// Sets the chamfers' sides. A chamfer that needs both becomes two operations.
pub(crate) fn decide(
    operations: &mut Vec<Operation>,
    drawn: Vec<Drawn>,
    parts: &mut Parts,
    tolerance: f64,
    notices: &mut Vec<Notice>,
) {
    let is_undecided = |operation: &Operation| matches!(&operation.kind, Kind::Chamfer(own) if !own.is_side_given);
    if !operations.iter().any(is_undecided) {
        return;
    }
    let target = Target::new(operations, parts, tolerance);
    let mut sides: Vec<Vec<bool>> = Vec::new();
    for (operation, drawn) in operations.iter().zip(&drawn) {
        sides.push(if is_undecided(operation) { insides(&target, &drawn.outlines) } else { Vec::new() });
    }
    // Going backwards keeps the remaining indexes valid when an operation is inserted.
    for (index, (drawn, sides)) in drawn.into_iter().zip(sides).enumerate().rev() {
        let mut sides = sides.into_iter();
        let (inside, outside): (Vec<Outline>, Vec<Outline>) =
            drawn.outlines.into_iter().partition(|_| sides.next() == Some(true));
        let Some(first) = inside.first() else { continue };
        let message = message![
            "this outline is that of a hole or a pocket, so its inside is chamfered; ",
            fix_to("side", "outside"),
            " chamfers what it encloses instead"
        ];
        let operation = &operations[index];
        notices.push(
            Notice::note(NoticeKind::CutAsHole, message).at(first.contour.start()).in_operation(operation.number),
        );
        let mut within = on_side(operation, &inside, OffsetSide::Inside, tolerance);
        let around = (!outside.is_empty()).then(|| on_side(operation, &outside, OffsetSide::Outside, tolerance));
        within.features.ignored = std::mem::take(&mut operations[index].features.ignored);
        for part in parts.all.iter_mut().filter(|part| around.is_some() && part.operation > index) {
            part.operation += 1;
        }
        operations.splice(index..=index, [within].into_iter().chain(around));
    }
}

/// Returns a copy of a chamfer that runs on `side` of only these outlines.
fn on_side(operation: &Operation, outlines: &[Outline], side: OffsetSide, tolerance: f64) -> Operation {
    let mut copy = operation.with_features(Features::beside(outlines, side, operation.offset(), tolerance));
    if let Kind::Chamfer(chamfer) = &mut copy.kind {
        chamfer.side = side;
    }
    copy
}

/// Returns, for each outline, whether the outermost one around it is to be chamfered on its inside.
fn insides(target: &Target, outlines: &[Outline]) -> Vec<bool> {
    let paths: Vec<&ArcPath> = outlines.iter().map(|outline| &outline.reference).collect();
    let around = parents(&paths, target.tolerance);
    let is_opening: Vec<bool> =
        paths.iter().zip(&around).map(|(path, around)| around.is_none() && is_opening(target, path)).collect();
    let outermost = |outline: usize| std::iter::successors(Some(outline), |inner| around[*inner]).last();
    (0..outlines.len()).map(|outline| outermost(outline).is_some_and(|outer| is_opening[outer])).collect()
}

/// Returns whether `outline`, which has its interior on the left, is the rim of a hole or a pocket.
fn is_opening(target: &Target, outline: &ArcPath) -> bool {
    let tolerance = target.tolerance;
    // A drilled hole need not have the size that was drawn.
    if let Some((centre, radius)) = outline.as_circle(budget::ROUND_HOLE * tolerance) {
        let mut drilled = target.removals.iter().flat_map(|removal| &removal.operation.features.drilled);
        if drilled.any(|hole| hole.center.distance(centre) + (hole.radius - radius).abs() <= tolerance) {
            return true;
        }
    }
    let depth_at = |point: Point| target.depth_at(point, |_, removal| removal.extent != Extent::Edge);
    let (mut votes, mut is_in_part) = (0, true);
    for wall in outline.segments.iter().step_by(outline.segments.len().div_ceil(SAMPLES)) {
        let (middle, inward) = (wall.middle(), wall.tangent_near(wall.middle()).turn_90() * (BESIDE * tolerance));
        let deeper_inside = depth_at(middle + inward) - depth_at(middle - inward);
        votes += i32::from(deeper_inside > target.graze) - i32::from(deeper_inside < -target.graze);
        is_in_part &= target.parts.at(middle - inward, 0.0, true).is_some();
    }
    if votes == 0 { is_in_part } else { votes > 0 }
}
