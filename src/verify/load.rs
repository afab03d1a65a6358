//! Checks the stock that each move of a mill meets, as the earlier moves have left it: no more than the step-down, no
//! more steeply than the ramp angle, nothing at rapid speed or with the shank, and only the allowance in a finishing
//! pass.
//!
//! A move that repeats an earlier one, at most a step-down lower, needs no probing.

use std::collections::HashMap;

use kurbo::Point;
use rayon::prelude::*;

use super::sweep::{Cut, Sweep};
use super::{Finding, Outcome};
use crate::diagnostic::{Message, NoticeKind, fix, message, mm};
use crate::error::SettingError;
use crate::gcode::Role;
use crate::path::Segment;
use crate::setup::Kind;
use crate::stock::Swath;
use crate::words::number;

/// The fraction of the tolerance by which rounding both ends may change a move's drop or length: three output steps.
const ROUNDING: f64 = 0.3;
/// A path that stays within this many tool radii of a descent has no room for a ramp.
const NO_ROOM: f64 = 0.5;
/// A finishing pass may run this many allowances from the roughing, as it does in a square corner, √2.
const FINISHING_REACH: f64 = 1.5;
/// The most findings of one kind.
const MOST_FINDINGS: usize = 100;

pub(super) fn examine(sweep: &Sweep, outcome: &mut Outcome) {
    if sweep.setup.operations[0].milling().is_none() {
        return;
    }
    let lower_than_before = drops(sweep);
    let checks: [&(dyn Fn(usize) -> Option<Finding> + Sync); 5] = [
        &|cut| rapid_through_stock(sweep, cut),
        &|cut| shank_in_stock(sweep, cut),
        &|cut| deep_bite(sweep, cut, lower_than_before[cut]),
        &|cut| steep_descent(sweep, cut),
        &|cut| heavy_finish(sweep, cut),
    ];
    for check in checks {
        let mut found: Vec<Finding> =
            (0..sweep.cuts.len()).into_par_iter().with_min_len(256).filter_map(check).collect();
        found.dedup_by_key(|finding| finding.line);
        found.sort_by_key(|finding| !finding.is_fault);
        outcome.conflicts.extend(found.iter().find_map(|finding| unreached_floor(sweep, finding)));
        outcome.findings.extend(found.into_iter().take(MOST_FINDINGS));
    }
}

/// Returns the refusal for a finding whose cause is stock that an earlier tool left on the operation's floor.
fn unreached_floor(sweep: &Sweep, finding: &Finding) -> Option<SettingError> {
    let milling = sweep.setup.operations[finding.operation].milling().filter(|milling| !milling.is_start_assumed)?;
    let first = sweep.cuts.iter().position(|cut| cut.operation == finding.operation)?;
    let is_overload = finding.is_fault && matches!(finding.id, NoticeKind::RapidInStock | NoticeKind::DeepBite);
    if !is_overload || sweep.stock.is_cleared(finding.at, milling.top() + milling.start_ridge + sweep.graze, first) {
        return None;
    }
    sweep.target.unreached_floor(finding.operation, finding.at)
}

/// Returns, for each cut, how far it is below the last cut along exactly the same path with the same shape of tool.
fn drops(sweep: &Sweep) -> Vec<f64> {
    let mut last: HashMap<[u64; 8], (f64, f64)> = HashMap::new();
    let drop = |cut: &Cut| {
        let Segment { start, end, curvature, .. } = cut.swath.segment;
        let cutter = sweep.target.removals[cut.operation].cutter;
        let [tip, flank] = cutter.cone.map_or([0.0; 2], |cone| [cone.tip_radius, cone.tan_half_angle]);
        let key = [start.x, start.y, end.x, end.y, curvature, cutter.radius, tip, flank].map(f64::to_bits);
        if cut.role == Role::Travel {
            return f64::INFINITY;
        }
        let heights = if start == end { (cut.swath.low(), cut.swath.low()) } else { (cut.swath.from, cut.swath.to) };
        last.insert(key, heights).map_or(f64::INFINITY, |(from, to)| (from - heights.0).max(to - heights.1))
    };
    sweep.cuts.iter().map(drop).collect()
}

/// Returns a point at which `swath`, of the cut at index `number`, meets stock more than `allowed` above the tool's
/// surface, and that height.
fn meets_stock(sweep: &Sweep, number: usize, swath: &Swath, allowed: f64) -> Option<(Point, f64)> {
    let top = sweep.top(&sweep.cuts[number]);
    let allowed = allowed + sweep.graze;
    if top - swath.low() <= allowed {
        return None;
    }
    let bite = |point: Point, z: f64| {
        let is_bitten = z + allowed < top && !sweep.stock.is_cleared(point, z + allowed, number);
        is_bitten.then(|| (point, sweep.stock.height(point, top, number) - z))
    };
    let mut found = swath.find_on_front(top - allowed, sweep.graze, bite);
    // A corner or a thin rib could stand between the probes on the tool.
    sweep.target.for_each_wall_probe(&Swath { radius: swath.radius - sweep.graze, ..*swath }, |point| {
        if found.is_none() {
            found = swath.floor_at(point, -sweep.graze).and_then(|z| bite(point, z));
        }
    });
    found
}

fn shank_in_stock(sweep: &Sweep, number: usize) -> Option<Finding> {
    let cut = &sweep.cuts[number];
    let shank = sweep.target.removals[cut.operation].cutter.shank_swath(&cut.swath)?;
    let (at, depth) = meets_stock(sweep, number, &shank, 0.0)?;
    let message = message!["the tool's shank hits ", mm(depth), " of stock; it needs a greater ", fix("flute-length")];
    Some(Finding::fault(NoticeKind::ShankInStock, cut, at, message))
}

fn rapid_through_stock(sweep: &Sweep, number: usize) -> Option<Finding> {
    let cut = &sweep.cuts[number];
    if cut.role != Role::Travel {
        return None;
    }
    let (at, depth) = meets_stock(sweep, number, &cut.swath, 0.0)?;
    let message = message![
        "the tool goes ",
        mm(depth),
        " deep into the stock, at rapid speed or switched off",
        floor_hint(sweep, cut)
    ];
    Some(Finding::fault(NoticeKind::RapidInStock, cut, at, message))
}

/// Returns the height of the ridges on the floor that a cut's operation starts on. They are too slight to be a load.
fn ridge(sweep: &Sweep, cut: &Cut) -> f64 {
    sweep.operation(cut).milling().map_or(0.0, |milling| milling.start_ridge)
}

fn floor_hint(sweep: &Sweep, cut: &Cut) -> Message {
    let starts_on_floor = sweep.operation(cut).milling().is_some_and(|milling| milling.start_depth > 0.0);
    if starts_on_floor {
        message!["; no earlier operation clears this area down to ", fix("start-depth")]
    } else {
        Message::default()
    }
}

fn deep_bite(sweep: &Sweep, number: usize, lower_than_before: f64) -> Option<Finding> {
    let cut = &sweep.cuts[number];
    let operation = sweep.operation(cut);
    let (step, name) = match (&operation.kind, cut.role) {
        (_, Role::Travel) => return None,
        (Kind::Drill(drill), Role::Drill) => (drill.peck?, "peck"),
        (_, Role::Drill) => return None,
        _ => (operation.milling()?.step_down, "step-down"),
    };
    if lower_than_before <= step + sweep.graze {
        return None;
    }
    let (at, bite) = meets_stock(sweep, number, &cut.swath, step + ridge(sweep, cut))?;
    let message = message!["the depth of cut is ", mm(bite), ", and the {name} is ", mm(step), floor_hint(sweep, cut)];
    Some(Finding::fault(NoticeKind::DeepBite, cut, at, message))
}

fn steep_descent(sweep: &Sweep, index: usize) -> Option<Finding> {
    let cut = &sweep.cuts[index];
    let slope = sweep.operation(cut).entry().slope().filter(|_| !matches!(cut.role, Role::Travel | Role::Drill))?;
    let (drop, length) = (cut.swath.from - cut.swath.to, cut.swath.segment.length());
    let rounding = ROUNDING * sweep.setup.tolerance;
    if drop <= slope * (length + rounding) + rounding {
        return None;
    }
    let (at, _) = meets_stock(sweep, index, &cut.swath, ridge(sweep, cut))?;
    let [found, allowed] = [drop.atan2(length), slope.atan()].map(|angle| number(angle.to_degrees(), 1));
    let message = format!("the tool goes down into the stock at {found}°, and the ramp angle is {allowed}°");
    Some(Finding { is_fault: has_room(sweep, index), ..Finding::fault(NoticeKind::SteepEntry, cut, at, message) })
}

/// Returns whether the tool gets far enough from a descent, before it retracts, that it could have ramped.
fn has_room(sweep: &Sweep, index: usize) -> bool {
    let cut = &sweep.cuts[index];
    let position = Segment::point(cut.swath.segment.start);
    let mut onward = sweep.cuts[index..].iter().take_while(|next| next.stroke == cut.stroke);
    onward.any(|next| next.swath.segment.farthest_from(&position).0 > NO_ROOM * cut.swath.radius + sweep.graze)
}

/// Checks that each stretch of a finishing pass on the floor runs beside an earlier cut that is nearly as deep. A
/// stretch that a later pass finishes again counts as roughing, and is exempt.
fn heavy_finish(sweep: &Sweep, index: usize) -> Option<Finding> {
    let cut = &sweep.cuts[index];
    let operation = sweep.operation(cut);
    let (allowance, tolerance) = (operation.allowance(), sweep.setup.tolerance);
    // An engagement cap already limits the finishing pass.
    if allowance == 0.0
        || operation.load().is_some()
        || cut.role != Role::Edge
        || cut.swath.high() > tolerance - operation.depth()
    {
        return None;
    }
    let reach = FINISHING_REACH * allowance + sweep.graze;
    let skin = allowance + sweep.graze - sweep.setup.stock.within(operation.depth());
    let own_pass = own_pass(sweep, index, 2.0 * reach);
    let reach_of = |number: usize, other: &Cut| {
        let counts =
            !own_pass.contains(&number) && other.swath.high() <= skin && (number < index || other.role == Role::Edge);
        counts.then_some(reach + other.swath.radius - cut.swath.radius).filter(|reach| *reach > 0.0)
    };
    let heavy = cut.swath.segment.without(sweep.spans_near(&cut.swath.segment, reach, reach_of));
    let at = heavy.iter().find(|stretch| stretch.chord() > sweep.graze)?.middle();
    let message = message!["the finishing pass takes more than the allowance of ", mm(allowance)];
    // A loop that is almost a point is a single move in any case.
    has_room(sweep, own_pass.start).then(|| Finding::fault(NoticeKind::HeavyFinish, cut, at, message))
}

/// Returns the range of finishing cuts that continue from cut `index`, in both directions, for this `distance`.
fn own_pass(sweep: &Sweep, index: usize, distance: f64) -> std::ops::Range<usize> {
    let stroke = sweep.cuts[index].stroke;
    let count = |cuts: &mut dyn Iterator<Item = &Cut>| {
        let mut passed = 0.0;
        let runs_on = |cut: &&Cut| {
            let is_near = passed < distance;
            passed += cut.swath.segment.chord();
            is_near && cut.stroke == stroke && cut.role == Role::Edge
        };
        cuts.take_while(runs_on).count()
    };
    index - count(&mut sweep.cuts[..index].iter().rev())..index + 1 + count(&mut sweep.cuts[index + 1..].iter())
}
