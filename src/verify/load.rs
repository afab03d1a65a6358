//! Checks the stock that each move of a mill removes: no more than the step-down, no more steeply than the ramp angle,
//! nothing at rapid speed, and only the allowance in a finishing pass.
//!
//! Stock can reach a tool only through its leading rim, or through its end as it descends. So each move is sampled
//! every half radius, and the stock height is queried at points on the rim and the end. A move that repeats an earlier
//! one, at most a step-down lower, needs no queries.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};

use kurbo::{Point, Vec2};
use rayon::prelude::*;

use super::Finding;
use super::sweep::{Cut, Sweep};
use crate::diagnostic::{Message, NoticeKind, fix, message};
use crate::gcode::Role;
use crate::path::Segment;
use crate::setup::Kind;
use crate::words::{mm, number};

/// The distance between samples in tool radii, and its minimum in mm.
const STOP_SPACING: f64 = 0.5;
const LEAST_SPACING: f64 = 0.1;
/// The most samples on one move, which bounds the work on an absurdly long one.
const MOST_STOPS: f64 = 1e4;
/// The number of points on each side of the leading rim's middle (every 22.5°), and around each of two circles on the
/// tool's end.
const RIM_POINTS: i32 = 4;
const END_POINTS: i32 = 8;
/// The fraction of the tolerance by which rounding both ends may change a move's drop or length: three output steps.
const ROUNDING: f64 = 0.3;
/// A path that stays within this many tool radii of a descent has no room for a ramp.
const NO_ROOM: f64 = 0.5;
/// A finishing pass may run this many allowances from the roughing, as it does in a square corner, √2.
const FINISHING_REACH: f64 = 1.5;
/// The most findings of one kind.
const MOST_FINDINGS: usize = 100;

pub(super) fn examine(sweep: &Sweep, findings: &mut Vec<Finding>) {
    if sweep.setup.operations[0].milling().is_none() {
        return;
    }
    let lower_than_before = drops(sweep);
    let checks: [&(dyn Fn(usize) -> Option<Finding> + Sync); 4] = [
        &|cut| rapid_through_stock(sweep, cut),
        &|cut| deep_bite(sweep, cut, lower_than_before[cut]),
        &|cut| steep_descent(sweep, cut),
        &|cut| heavy_finish(sweep, cut),
    ];
    for check in checks {
        let mut found: Vec<Finding> =
            (0..sweep.cuts.len()).into_par_iter().with_min_len(256).filter_map(check).collect();
        found.dedup_by_key(|finding| finding.line);
        found.sort_by_key(|finding| !finding.is_fault);
        findings.extend(found.into_iter().take(MOST_FINDINGS));
    }
}

/// Returns, for each cut, how far it is below the last cut along exactly the same path with the same tool radius.
fn drops(sweep: &Sweep) -> Vec<f64> {
    let mut last: HashMap<[u64; 6], (f64, f64)> = HashMap::new();
    let drop = |cut: &Cut| {
        let Segment { start, end, curvature, .. } = cut.segment;
        let key = [start.x, start.y, end.x, end.y, curvature, sweep.operation(cut).radius()].map(f64::to_bits);
        if cut.role == Role::Travel {
            return f64::INFINITY;
        }
        let heights = if start == end { (cut.low(), cut.low()) } else { (cut.from, cut.to) };
        last.insert(key, heights).map_or(f64::INFINITY, |(from, to)| (from - heights.0).max(to - heights.1))
    };
    sweep.cuts.iter().map(drop).collect()
}

/// Returns a point at which a cut meets stock more than `allowed` above the tool's end, and that height.
fn meets_stock(sweep: &Sweep, number: usize, allowed: f64) -> Option<(Point, f64)> {
    let cut = &sweep.cuts[number];
    let top = sweep.top(cut);
    let allowed = allowed + sweep.graze;
    if top - cut.low() <= allowed {
        return None;
    }
    let radius = (cut.radius - sweep.graze).max(0.0);
    let length = cut.segment.length();
    let stops = (length / (STOP_SPACING * cut.radius).max(LEAST_SPACING)).min(MOST_STOPS) as usize + 1;
    for stop in 1..=stops {
        let distance = length * stop as f64 / stops as f64;
        let (centre, z) = (cut.segment.point_along(distance), cut.height_along(distance, length));
        if top - z <= allowed {
            continue;
        }
        if let Some(cone) = sweep.operation(cut).tool.cone() {
            // A V-bit meets the stock along its whole flank, and most deeply at its tip or at a wall.
            let widest = (top - z - allowed) * cone.tan_half_angle;
            let flank = (-2..=2)
                .flat_map(|step| [0.5, 0.95].map(|fraction| (FRAC_PI_2 * 0.5 * f64::from(step), fraction * widest)));
            for (angle, out) in [(0.0, -cone.tip_radius)].into_iter().chain(flank) {
                let point = centre
                    + cut.segment.tangent_near(centre).rotate_scale(Vec2::from_angle(angle)) * (cone.tip_radius + out);
                let edge = z + out.max(0.0) / cone.tan_half_angle;
                if !sweep.is_cleared(point, edge + allowed, number) {
                    return Some((point, sweep.height(point, number) - edge));
                }
            }
            continue;
        }
        let ahead = cut.segment.tangent_near(centre) * radius;
        let rim = (-RIM_POINTS..=RIM_POINTS)
            .map(|step| Vec2::from_angle(FRAC_PI_2 * f64::from(step) / f64::from(RIM_POINTS)));
        let round = (0..END_POINTS).map(|step| Vec2::from_angle(TAU * f64::from(step) / f64::from(END_POINTS)));
        let end = round.flat_map(|turn| [turn, 0.5 * turn]).chain([Vec2::ZERO]);
        // On a gentle slope the end meets only what the rim has just met.
        let uses_end = cut.from - cut.to > length;
        for turn in rim.chain(end.take_while(|_| uses_end)) {
            let point = centre + ahead.rotate_scale(turn);
            if !sweep.is_cleared(point, z + allowed, number) {
                return Some((point, sweep.height(point, number) - z));
            }
        }
    }
    None
}

fn rapid_through_stock(sweep: &Sweep, number: usize) -> Option<Finding> {
    let cut = &sweep.cuts[number];
    if cut.role != Role::Travel {
        return None;
    }
    let (at, depth) = meets_stock(sweep, number, 0.0)?;
    let message = message![
        "the tool goes ",
        mm(depth),
        " deep into the stock, at rapid speed or switched off",
        floor_hint(sweep, cut)
    ];
    Some(Finding::fault(NoticeKind::RapidInStock, cut, at, message))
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
    let (at, bite) = meets_stock(sweep, number, step)?;
    let message = message!["the depth of cut is ", mm(bite), ", and the {name} is ", mm(step), floor_hint(sweep, cut)];
    Some(Finding::fault(NoticeKind::DeepBite, cut, at, message))
}

fn steep_descent(sweep: &Sweep, index: usize) -> Option<Finding> {
    let cut = &sweep.cuts[index];
    let slope = sweep.operation(cut).entry().slope().filter(|_| !matches!(cut.role, Role::Travel | Role::Drill))?;
    let (drop, length) = (cut.from - cut.to, cut.segment.length());
    let rounding = ROUNDING * sweep.setup.tolerance;
    if drop <= slope * (length + rounding) + rounding {
        return None;
    }
    let (at, _) = meets_stock(sweep, index, 0.0)?;
    let [found, allowed] = [drop.atan2(length), slope.atan()].map(|angle| number(angle.to_degrees(), 1));
    let message = format!("the tool goes down into the stock at {found}°, and the ramp angle is {allowed}°");
    Some(Finding { is_fault: has_room(sweep, index), ..Finding::fault(NoticeKind::SteepEntry, cut, at, message) })
}

/// Returns whether the tool gets far enough from a descent, before it retracts, that it could have ramped.
fn has_room(sweep: &Sweep, index: usize) -> bool {
    let cut = &sweep.cuts[index];
    let position = Segment::point(cut.segment.start);
    let mut onward = sweep.cuts[index..].iter().take_while(|next| next.stroke == cut.stroke);
    onward.any(|next| next.segment.farthest_from(&position).0 > NO_ROOM * cut.radius + sweep.graze)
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
        || cut.high() > tolerance - operation.depth()
    {
        return None;
    }
    let reach = FINISHING_REACH * allowance + sweep.graze;
    let skin = allowance + sweep.graze - sweep.setup.stock.within(operation.depth());
    let own_pass = own_pass(sweep, index, 2.0 * reach);
    let reach_of = |number: usize, other: &Cut| {
        let counts =
            !own_pass.contains(&number) && other.high() <= skin && (number < index || other.role == Role::Edge);
        counts.then_some(reach + other.radius - cut.radius).filter(|reach| *reach > 0.0)
    };
    let heavy = cut.segment.without(sweep.spans_near(&cut.segment, reach, reach_of));
    let at = heavy.iter().find(|stretch| stretch.chord() > sweep.graze)?.middle();
    let message = format!("the finishing pass takes more than the allowance of {}", mm(allowance));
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
            passed += cut.segment.chord();
            is_near && cut.stroke == stroke && cut.role == Role::Edge
        };
        cuts.take_while(runs_on).count()
    };
    index - count(&mut sweep.cuts[..index].iter().rev())..index + 1 + count(&mut sweep.cuts[index + 1..].iter())
}
