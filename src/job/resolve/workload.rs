//! Refusing a job that would have too many moves, before any is planned.

use crate::diagnostic::{fix, message};
use crate::distance::ExactOffset;
use crate::error::{Checked, SettingError};
use crate::path::{Segment, bounds_of};
use crate::setup::{Carve, Kind, Milling, Operation, Pocket, Process, Profile};

/// The most moves in a job: about 400 MB of program, and 5 GB of memory to verify it.
const MOST_MOVES: f64 = 1e7;
/// The approximate number of reference segments per move, as the reference is a hundred times finer.
const SEGMENTS_IN_MOVE: f64 = 5.0;

/// The moves in one step of adaptive clearing: its arc, and the return move.
const MOVES_IN_STEP: f64 = 4.0;

pub(crate) fn refuse_too_many_moves(operations: &[Operation]) -> Checked<()> {
    let mut total = 0.0;
    for operation in operations {
        let (moves, key, advice) = estimate(operation);
        total += moves;
        if total > MOST_MOVES {
            let (moves, limit) = ((total / 1e6).ceil(), MOST_MOVES / 1e6);
            let message = message![
                "the job would take about {moves:.0} million moves, and the limit is {limit:.0} million; give {advice} ",
                fix(key)
            ];
            return Err(SettingError::new(key, message).in_operation(operation.number));
        }
    }
    Ok(())
}

/// Returns an operation's estimated move count, the setting that contributes most to it, and how to change that
/// setting.
fn estimate(operation: &Operation) -> (f64, &'static str, &'static str) {
    let features = &operation.features;
    let (passes, key, advice) = match operation.process() {
        Process::Mill(milling) => {
            (Milling::passes(milling.depth - milling.start_depth, milling.step_down), "step-down", "a deeper")
        }
        Process::Beam(beam) => (beam.passes as f64, "passes", "fewer"),
    };
    let walls: &[Segment] = features.offset.as_ref().map_or(&[], |offset: &ExactOffset| &offset.source.segments);
    let pieces: usize = features
        .traced
        .iter()
        .chain(&features.walls)
        .flat_map(|contour| &contour.curves)
        .map(|curve| curve.piece_count())
        .sum();
    let once_round = (pieces as f64).max(walls.len() as f64 / SEGMENTS_IN_MOVE);
    let perimeter: f64 = walls.iter().map(Segment::chord).sum();
    match &operation.kind {
        Kind::Hatch(hatch) => {
            let across = kurbo::Vec2::from_angle(hatch.angle).turn_90();
            let climb = |wall: &Segment| {
                (wall.middle() - wall.start).dot(across).abs() + (wall.end - wall.middle()).dot(across).abs()
            };
            let sets = if hatch.is_crossed { 2.0 } else { 1.0 };
            // Each line has two ends on the walls.
            let lines = 0.5 * sets * walls.iter().map(climb).sum::<f64>() / hatch.spacing;
            (lines * passes, "hatch-spacing", "a wider")
        }
        Kind::Pocket(pocket) if pocket.load.is_some() => {
            // The medial axis is about half as long as the walls, and each step along it takes a few moves.
            let steps = 0.5 * perimeter / pocket.step_over;
            (MOVES_IN_STEP * steps * passes, "engagement", "a wider")
        }
        Kind::Pocket(Pocket { step_over, .. }) | Kind::Carve(Carve { step_over, .. }) => {
            // The area over the perimeter is the mean width that each wall has beside it.
            let origin = bounds_of(walls).unwrap_or_default().center();
            let width =
                walls.iter().map(|wall| wall.area(origin)).sum::<f64>().abs() / perimeter.max(f64::MIN_POSITIVE);
            let rings = 1.0 + (width - operation.offset()).max(0.0) / step_over;
            let passes = match &operation.kind {
                Kind::Carve(carve) => passes.min(Milling::passes(-carve.z_for(width), carve.milling.step_down)),
                _ => passes,
            };
            let moves = once_round * rings * passes;
            if rings > passes { (moves, "step-over", "a wider") } else { (moves, key, advice) }
        }
        Kind::Profile(Profile { trochoids: Some(trochoids), .. }) => {
            let step = trochoids.radius.min(operation.radius()) * (1.0 - trochoids.load.engagement.cos());
            (MOVES_IN_STEP * perimeter / step * passes, "engagement", "a wider")
        }
        _ => ((once_round + features.holes.len() as f64) * passes, key, advice),
    }
}
