//! Decides, for each operation with a start depth, whether the job cuts the floor that it starts on.
//!
//! If an earlier operation cuts there, the floor is real, and `conflicts` requires it to be complete. If only a later
//! one does, the order is wrong. Otherwise the floor is assumed to exist already.

use kurbo::Point;

use super::{Breach, Removal, Target, Victim};
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm, position, setting};
use crate::error::{Checked, SettingError};
use crate::setup::{Kind, Operation, Parts};
use crate::stock::Swath;

/// A hole or a kerf counts as an operation's floor only if it lies under this fraction of the tool's positions. Holes
/// are often drilled, and parts cut out, through a floor that was there before the job.
const MOST_OF_IT: f64 = 0.5;

pub(crate) fn decide(
    operations: &mut [Operation],
    parts: &Parts,
    tolerance: f64,
    notices: &mut Vec<Notice>,
) -> Checked<()> {
    if operations.iter().all(|operation| operation.milling().is_none_or(|milling| milling.start_depth == 0.0)) {
        return Ok(());
    }
    let target = Target::new(operations, parts, tolerance);
    let mut floors: Vec<Option<f64>> = Vec::new();
    for (index, removal) in target.removals.iter().enumerate() {
        floors.push(if removal.start > 0.0 { ridge_of_floor(&target, index)? } else { None });
    }
    // A carving and its floor tool start on the same floor.
    let floor_of = |index: usize| {
        let own = (0..floors.len()).filter(|other| target.are_one(index, *other));
        own.filter_map(|other| floors[other]).reduce(f64::max)
    };
    let floors: Vec<Option<f64>> = (0..floors.len()).map(floor_of).collect();
    for (operation, ridge) in operations.iter_mut().zip(floors) {
        let number = operation.number;
        let Some(milling) = operation.milling_mut().filter(|milling| milling.start_depth > 0.0) else { continue };
        (milling.is_start_assumed, milling.start_ridge) = (ridge.is_none(), ridge.unwrap_or(0.0));
        if ridge.is_none() {
            let message = message![
                "no earlier operation clears down to ",
                setting("start-depth"),
                ", so the top ",
                mm(milling.start_depth),
                " are assumed to be gone already"
            ];
            let notice = Notice::note(NoticeKind::AssumedFloor, message);
            match notices.iter_mut().find(|known| known.repeats(&notice)) {
                Some(known) if known.operation == Some(number) => {}
                Some(known) => known.operation = None,
                None => notices.push(notice.in_operation(number)),
            }
        }
    }
    Ok(())
}

/// Returns the height of the ridges on the floor that operation `index` starts on, or `None` if the job cuts no such
/// floor.
fn ridge_of_floor(target: &Target, index: usize) -> Checked<Option<f64>> {
    let own = &target.removals[index];
    let positions = target.positions(index);
    let is_above =
        |other: &usize| !target.are_one(index, *other) && target.removals[*other].start < own.start - target.graze;
    let is_floor = |other: &usize| cuts_floor(&target.removals[*other], &positions, target.graze);
    let (mut earlier, later): (Vec<usize>, Vec<usize>) =
        target.near(own.bounds).into_iter().filter(is_above).partition(|other| *other < index);
    earlier.retain(is_floor);
    let later = later.into_iter().rev().filter(|other| clears_area(&target.removals[*other]) || is_floor(other));
    for other in later.map(|other| &target.removals[other]) {
        let is_cleared_later = |at: Point, depth: f64| {
            let is_in_the_way = depth > own.start
                && other.depth_at(at) > target.graze
                && target.depth_at(at, |earlier, _| earlier < index) < own.start - target.graze;
            is_in_the_way.then_some(Breach { victim: Victim::Overhead, at, excess: depth })
        };
        if let Some(Breach { at, .. }) = positions.iter().find_map(|swath| target.deepest(swath, is_cleared_later)) {
            let (first, second) = (own.operation.label(), other.operation.label());
            let message = message![
                "{first} starts ",
                mm(own.start),
                " deep at ",
                position(at),
                ", but {second} clears the stock above it only later; move {first} after {second}, or remove its ",
                fix("start-depth")
            ];
            return Err(SettingError::new("start-depth", message).in_operation(own.operation.number));
        }
    }
    // An earlier pocket of exactly this depth was surely meant as the floor, even if it lies elsewhere.
    let is_meant = |other: &Removal| {
        matches!(other.operation.kind, Kind::Pocket(_)) && (other.floor - own.start).abs() <= target.graze
    };
    let is_real = !earlier.is_empty() || target.removals[..index].iter().any(is_meant);
    Ok(is_real.then(|| earlier.iter().map(|other| target.removals[*other].ridge).fold(0.0, f64::max)))
}

/// Returns whether a removal is a pocket or a carving, rather than a hole or a kerf.
fn clears_area(removal: &Removal) -> bool {
    removal.clears_areas() && !matches!(removal.operation.kind, Kind::Drill(_))
}

/// Returns whether `other` cuts a floor under a tool that takes these `positions`.
fn cuts_floor(other: &Removal, positions: &[Swath], graze: f64) -> bool {
    let mut covered = positions.iter().filter(|swath| other.depth_at(swath.segment.middle()) > graze);
    if clears_area(other) {
        covered.next().is_some()
    } else {
        covered.count() as f64 > MOST_OF_IT * positions.len() as f64
    }
}
