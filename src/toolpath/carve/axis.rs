//! Carving along the medial axis. A V-bit on the axis touches both walls when it is as wide at the surface as the
//! axis's disc.
//!
//! 1. Fit each branch with helical moves. Where its discs are wider than the bit at floor depth, the moves are level.
//! 2. Join the branches into trails (`trails`), and order those for short travel.
//! 3. Cut each trail back and forth, a step deeper each time, skipping the ends that are finished.
//!
//! A flat floor and its walls are cut as a pocket.

use kurbo::{Circle, Point};
use rayon::prelude::*;

use super::trails::trails;
use crate::diagnostic::{Message, Notice, NoticeKind, fix, message, mm};
use crate::gcode::{Move, Role, Stroke};
use crate::medial::{Axis, Branch, Disc, split_at_radius, tapers};
use crate::path::{Segment, Taper};
use crate::setup::Carve;
use crate::toolpath::order::tour::{Stop, improved, nearest_first};
use crate::toolpath::pocket::rest::Rest;
use crate::toolpath::{Plan, entry};
use crate::words::count;

/// Retracting, traversing and plunging takes about as long as cutting this far, in mm.
const LIFT: f64 = 12.0;
/// The cost of each repeated move on top of its length, in mm, so that few are repeated.
const MOVE: f64 = 3.0;
/// On the floor, the axis only removes the ridges in corners, so it may deviate by this fraction of the step-over.
const ON_THE_FLOOR: f64 = 0.03;
/// A carving that is deeper than this, in mm, needs a larger V-bit than most people have.
const USUAL_DEPTH: f64 = 15.0;

/// Plans the cuts along `axis`. `allowed` is how far the carving's rim may deviate from that of the axis's discs.
pub(crate) fn plan(plan: &mut Plan, axis: Axis, settings: &Carve, allowed: f64, rest: &Rest) {
    let fitted: Vec<Vec<Taper>> = axis.branches.par_iter().map(|branch| fitted(branch, settings, allowed)).collect();
    let all = joined(&axis, &fitted, settings.widest());
    drop((axis, fitted));
    cut_all(plan, all.into_iter().flat_map(|trail| off_cleared_floor(trail, settings, rest)).collect(), settings);
}

/// Plans the cuts that trim a plug's ridges, whose medial `axis` is given, to the flat bottom of the socket's grooves.
pub(crate) fn plan_ridges(plan: &mut Plan, axis: &Axis, settings: &Carve, allowed: f64) {
    let (tip, widest) = (settings.cone.tip_radius, settings.widest_trimmed());
    let fitted: Vec<Vec<Taper>> = axis.branches.par_iter().map(|branch| tapers(&branch.discs, |_| allowed)).collect();
    let mut all: Vec<Vec<Taper>> = Vec::new();
    for trail in joined(axis, &fitted, f64::INFINITY) {
        let trail = parted(&parted(&trail, tip), widest);
        let is_ridge = |taper: &Taper| taper.radius_at(0.5) < widest;
        // Where the stroke is wider than the tip, the tip rises as it sinks in the socket.
        let inverted = |taper: &Taper| Taper { radii: taper.radii.map(|radius| tip.min(2.0 * tip - radius)), ..*taper };
        let runs = trail.chunk_by(|a, b| is_ridge(a) == is_ridge(b)).filter(|run| is_ridge(&run[0]));
        all.extend(runs.map(|run| run.iter().map(inverted).collect()));
    }
    cut_all(plan, all, settings);
}

/// Joins the `fitted` branches of `axis` into trails. A lone node becomes a plunge, at most to the radius `widest`.
fn joined(axis: &Axis, fitted: &[Vec<Taper>], widest: f64) -> Vec<Vec<Taper>> {
    let costs: Vec<f64> = fitted.iter().map(|moves| cost(moves)).collect();
    let mut all: Vec<Vec<Taper>> = Vec::new();
    for trail in trails(axis, &costs, LIFT) {
        let mut moves: Vec<Taper> = Vec::new();
        for (branch, node) in trail {
            let is_forwards = axis.branches[branch].nodes[0] == node;
            moves.extend(if is_forwards { fitted[branch].clone() } else { reversed(&fitted[branch]) });
        }
        moves.shrink_to_fit();
        all.push(moves);
    }
    for node in axis.nodes.iter().filter(|node| node.branches.is_empty()) {
        all.push(vec![Taper { segment: Segment::point(node.disc.centre), radii: [node.disc.radius.min(widest); 2] }]);
    }
    all
}

/// Cuts the trails in an order that keeps travel short.
fn cut_all(plan: &mut Plan, all: Vec<Vec<Taper>>, settings: &Carve) {
    let stop = |(item, trail): (usize, &Vec<Taper>)| Stop {
        item,
        entry: trail[0].segment.start,
        exit: trail[trail.len() - 1].segment.end,
    };
    let stops = nearest_first(all.iter().enumerate().map(stop).collect(), plan.position());
    for stop in improved(stops, plan.position()) {
        let trail = &all[stop.item];
        let trail = if stop.entry == trail[0].segment.start { trail.clone() } else { reversed(trail) };
        cut(trail, settings, &mut plan.toolpath.strokes);
    }
}

fn reversed(moves: &[Taper]) -> Vec<Taper> {
    moves.iter().rev().map(Taper::reversed).collect()
}

fn cost(moves: &[Taper]) -> f64 {
    moves.iter().map(|taper| taper.segment.chord() + MOVE).sum()
}

fn fitted(branch: &Branch, settings: &Carve, allowed: f64) -> Vec<Taper> {
    let widest = settings.widest();
    let mut moves: Vec<Taper> = Vec::new();
    for (mut discs, is_on_floor) in split_at_radius(&branch.discs, widest) {
        if is_on_floor {
            // With the radius fixed, `pruned` represents the spare clearance, negated.
            for disc in &mut discs {
                *disc = Disc {
                    radius: widest,
                    pruned: (widest - disc.radius).max(-ON_THE_FLOOR * settings.step_over),
                    ..*disc
                };
            }
            moves.extend(tapers(&discs, |disc| allowed - disc.pruned));
        } else {
            moves.extend(tapers(&discs, |_| allowed));
        }
    }
    moves.shrink_to_fit();
    moves
}

/// Splits a trail to omit its long stretches over a floor that an end mill has cleared.
fn off_cleared_floor(trail: Vec<Taper>, settings: &Carve, rest: &Rest) -> Vec<Vec<Taper>> {
    if rest.earlier.is_empty() {
        return vec![trail];
    }
    let reach = settings.roughing_reach();
    let mut trails: Vec<Vec<Taper>> = vec![Vec::new()];
    for taper in trail {
        let is_on_floor = taper.radii == [settings.widest(); 2];
        let parts = match is_on_floor {
            true if taper.segment.chord() == 0.0 && rest.has_cleared(Circle::new(taper.segment.start, reach)) => {
                Vec::new()
            }
            true => rest
                .of_path(crate::path::ArcPath::open(vec![taper.segment]), reach)
                .into_iter()
                .flat_map(|path| path.segments)
                .collect(),
            false => vec![taper.segment],
        };
        for segment in parts {
            let last = trails.len() - 1;
            if trails[last].last().is_some_and(|before| before.segment.end != segment.start) {
                trails.push(Vec::new());
            }
            let last = trails.len() - 1;
            trails[last].push(Taper { segment, ..taper });
        }
    }
    trails.retain(|trail| !trail.is_empty());
    trails
}

/// Returns `moves`, with each move that passes through `radius` split there.
fn parted(moves: &[Taper], radius: f64) -> Vec<Taper> {
    /// A part whose radius changes by less than this, in mm, is not worth a move.
    const LEAST_CHANGE: f64 = 1e-3;
    let mut parts: Vec<Taper> = Vec::new();
    for taper in moves {
        let [from, to] = taper.radii;
        if from.min(to) < radius - LEAST_CHANGE && radius + LEAST_CHANGE < from.max(to) {
            let (first, second) = taper.segment.split_at(taper.at((radius - from) / (to - from)).center);
            parts.extend([
                Taper { segment: first, radii: [from, radius] },
                Taper { segment: second, radii: [radius, to] },
            ]);
        } else {
            parts.push(*taper);
        }
    }
    parts
}

/// A move of one pass, with the level that the previous pass left and whether the move removes stock.
type PassMove = (Taper, f64, bool);

/// Returns `moves` without the trips out and back along a dead end that an earlier pass has finished.
fn without_finished_spurs(moves: Vec<PassMove>) -> Vec<PassMove> {
    let is_near = |a: Point, b: Point| a.distance(b) < crate::curve::MEETING_GAP;
    let mut kept: Vec<PassMove> = Vec::with_capacity(moves.len());
    for (taper, above, cuts) in moves {
        let is_way_out = |(last, level, last_cuts): &mut PassMove| {
            let (out, back) = (last.segment, taper.segment);
            !cuts
                && !*last_cuts
                && *level == above
                && is_near(out.start, back.end)
                && is_near(out.middle(), back.middle())
        };
        if kept.pop_if(is_way_out).is_none() {
            kept.push((taper, above, cuts));
        }
    }
    kept
}

fn cut(mut trail: Vec<Taper>, settings: &Carve, strokes: &mut Vec<Stroke>) {
    let milling = &settings.milling;
    let mut passes: Vec<PassMove> = Vec::new();
    let mut above = milling.top();
    for z in milling.levels(milling.depth, milling.step_down) {
        let (done, limit) = (settings.radius_at(above), settings.radius_at(z));
        let cuts = |taper: &Taper| above == milling.top() || taper.radius_at(0.5) > done;
        trail = parted(&trail, done);
        let Some(last) = trail.iter().rposition(cuts) else { break };
        trail.truncate(last + 1);
        for taper in parted(&trail, limit) {
            passes.push((Taper { radii: taper.radii.map(|radius| radius.min(limit)), ..taper }, above, cuts(&taper)));
        }
        trail = reversed(&trail[trail.iter().position(cuts).unwrap_or(0)..]);
        above = z;
    }
    let mut stroke: Stroke = Vec::new();
    for run in without_finished_spurs(passes).chunk_by(|a, b| a.2 == b.2) {
        let (first, above, cuts) = run[0];
        if !cuts && (stroke.is_empty() || cost(&run.iter().map(|step| step.0).collect::<Vec<Taper>>()) > LIFT) {
            strokes.extend((!stroke.is_empty()).then(|| std::mem::take(&mut stroke)));
            continue;
        }
        if stroke.is_empty() {
            stroke = entry::begin(first.segment.start, above.max(settings.z_for(first.radii[0])), milling);
        }
        for (taper, ..) in run {
            let [from, to] = taper.radii.map(|radius| settings.z_for(radius).max(-milling.depth));
            if stroke.last().is_none_or(|last| last.z != from) {
                stroke.push(Move::vertical(taper.segment.start, from, Role::Clear));
            }
            stroke.push(Move::new(taper.segment, to, Role::Clear));
        }
    }
    strokes.extend((!stroke.is_empty()).then_some(stroke));
}

/// Returns the notes and warnings for a carving along `axis`.
pub(crate) fn notices(axis: &Axis, settings: &Carve, has_floor_tool: bool, knows_bit: bool) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    let tip = 2.0 * settings.cone.tip_radius;
    if let Some(first) = axis.too_narrow.first() {
        let positions = count(axis.too_narrow.len(), "narrow area");
        let message = message![
            "the bit's tip of ",
            mm(tip),
            " is too wide for {positions}, the first here, such as sharp corners"
        ];
        notices.push(Notice::note(NoticeKind::TooFine, message).at(first.centre));
    }
    let Some(widest) = axis.nodes.iter().map(|node| node.disc).max_by(|a, b| a.radius.total_cmp(&b.radius)) else {
        return notices;
    };
    let depth = -settings.z_for(widest.radius.min(settings.widest()));
    if widest.radius > settings.widest() {
        let why = if settings.is_depth_given { "" } else { ", the bit's maximum depth" };
        let ridges = match settings.ridge(0.5) {
            _ if has_floor_tool => Message::default(),
            0.0 => Message::default(),
            ridge => message![
                ", with ridges of ",
                mm(ridge),
                "; ",
                fix("floor-tool-diameter"),
                " clears it with an end mill"
            ],
        };
        notices.push(
            Notice::note(NoticeKind::FlatFloor, message!["the carving has a flat floor at ", mm(depth), why, ridges])
                .at(widest.centre),
        );
    }
    if !knows_bit && depth - settings.milling.start_depth > USUAL_DEPTH {
        let needed =
            mm(2.0
                * (settings.cone.tip_radius + (depth - settings.milling.start_depth) * settings.cone.tan_half_angle));
        let message = message![
            "the carving goes ",
            mm(depth),
            " deep, and needs a bit ",
            needed,
            " across; give the ",
            fix("tool-diameter"),
            ", or a ",
            fix("depth")
        ];
        notices.push(Notice::warning(NoticeKind::DeepCarving, message).at(widest.centre));
    }
    notices
}
