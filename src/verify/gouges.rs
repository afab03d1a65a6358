//! Compares every cut with the target shape, whatever its operation or role.
//!
//! A cut must follow its operation's lines or holes, or else keep the operation's clearance from its walls. It must
//! also spare all that other operations leave. Rapids may touch no stock at all, which `load` checks.

use rayon::prelude::*;

use super::sweep::{Cut, Sweep};
use super::{Finding, Outcome};
use crate::budget;
use crate::diagnostic::{NoticeKind, fix, message, mm};
use crate::distance::{ExactOffset, Peak, ShapedCorner, Survey};
use crate::gcode::Role;
use crate::path::{Segment, Taper};
use crate::setup::{Breach, Removal, Victim};
use crate::stock::Swath;

/// The distance between the points at which a move that shapes a mitre or a ridge is tested, in mm.
const SHAPING_SPACING: f64 = 0.2;

/// `corners` contains, for each operation, the corners that it claims to relieve.
pub(super) fn examine(sweep: &Sweep, corners: &[Vec<ShapedCorner>], outcome: &mut Outcome) {
    let mut own_cuts: Vec<Vec<&Cut>> = vec![Vec::new(); sweep.target.removals.len()];
    for cut in sweep.cuts.iter().filter(|cut| cut.role != Role::Travel) {
        own_cuts[cut.operation].push(cut);
    }
    for (index, (removal, cuts)) in sweep.target.removals.iter().zip(own_cuts).enumerate() {
        verify_own_feature(sweep, removal, &cuts, corners.get(index).map_or(&[], Vec::as_slice), outcome);
        if sweep.target.removals.len() > 1 {
            report_first_breach(sweep, index, &cuts, outcome);
        }
    }
}

fn verify_own_feature(
    sweep: &Sweep,
    removal: &Removal,
    cuts: &[&Cut],
    corners: &[ShapedCorner],
    outcome: &mut Outcome,
) {
    if removal.walls.is_none() && removal.may_stray() {
        return;
    }
    let off_the_drawing =
        |cut: &&Cut| Some(&cut.swath).filter(|swath| !removal.follows_drawing(&swath.segment)).copied();
    let Some(walls) = removal.walls else {
        if let Some(swath) = cuts.par_iter().with_min_len(256).find_map_first(off_the_drawing) {
            outcome.verdict.fail(swath.segment.middle(), "cuts where the drawing has nothing");
        }
        return;
    };
    let tolerance = sweep.setup.tolerance;
    let (mut at_offset, mut tapering): (Vec<Segment>, Vec<Swath>) = (Vec::new(), Vec::new());
    for swath in cuts.iter().filter_map(off_the_drawing) {
        if [swath.from, swath.to].into_iter().all(|z| removal.clearance(z) == walls.radius) {
            at_offset.push(swath.segment);
        } else {
            tapering.push(swath);
        }
    }
    outcome.verdict.merge(walls.keeps_clear(&at_offset, corners, tolerance));
    let limit = budget::limit(removal.allowed_error());
    let survey = |swaths: &[Swath]| {
        let mut survey = Survey::default();
        for swath in swaths.iter().filter(|swath| !is_shaping(removal, swath, limit)) {
            survey_taper(removal, walls, swath, limit, &mut survey);
        }
        survey
    };
    let survey = tapering.par_chunks(64).map(survey).reduce(Survey::default, Survey::merged);
    outcome.verdict.add(survey, "carves past its outline");
}

fn is_shaping(removal: &Removal, swath: &Swath, slack: f64) -> bool {
    let length = swath.segment.length();
    let stops = (length / SHAPING_SPACING) as usize + 1;
    (0..=stops).map(|stop| stop as f64 / stops as f64).all(|fraction| {
        let z = if length == 0.0 { swath.low() } else { swath.from + (swath.to - swath.from) * fraction };
        removal.is_shaping(swath.segment.point_along(fraction * length), z, slack)
    })
}

/// Records how far a V-bit's disc, at the height of the drawing, crosses the walls.
///
/// Between two empty discs h apart, a wall can come closer by at most h²/8d, so the move is bisected until that bound
/// decides.
fn survey_taper(removal: &Removal, walls: &ExactOffset, swath: &Swath, limit: f64, survey: &mut Survey) {
    let segment = swath.segment;
    let heights = if segment.start == segment.end { [swath.low(); 2] } else { [swath.from, swath.to] };
    let taper = Taper { segment, radii: heights.map(|z| removal.clearance(z)) };
    let length = segment.length();
    // A disc's position and radius, and its distance from the walls.
    let mut measured = |fraction: f64| {
        let disc = taper.at(fraction);
        let room = walls.source.distance(disc.center);
        survey.record(Peak { distance: disc.radius - room, at: disc.center }, limit);
        (fraction, disc.radius, room)
    };
    let (start, middle, end) = (measured(0.0), measured(0.5), measured(1.0));
    let mut pending = vec![(start, middle), (middle, end)];
    while let Some((a, b)) = pending.pop() {
        let step = length * (b.0 - a.0);
        let nearest = a.2.min(b.2) - 0.5 * step;
        let bulge = if nearest > 0.0 {
            0.125 * step * step * (nearest.recip() + segment.curvature.abs())
        } else {
            f64::INFINITY
        };
        let worst = (a.1 - a.2).max(b.1 - b.2);
        let is_settled = worst + bulge.min(0.5 * (step + (a.1 - b.1).abs())) <= limit;
        if !is_settled && worst <= limit && step > budget::PRECISION * limit {
            let between = measured(0.5 * (a.0 + b.0));
            pending.extend([(a, between), (between, b)]);
        }
    }
    // A disc of some size cannot cross a wall unnoticed, but a tip above the drawing's outline can.
    let may_cross = taper.radii[0].min(taper.radii[1]) <= limit;
    for (fraction, radius, room) in &[middle, start, end][..if may_cross { 3 } else { 1 }] {
        let centre = taper.at(*fraction).center;
        if radius + room > 2.0 * limit && *room > limit && !walls.is_on_its_side(centre) {
            survey.record(Peak { distance: radius + room, at: centre }, limit);
        }
    }
}

/// Reports the first of an operation's cuts into stock that another operation leaves.
fn report_first_breach(sweep: &Sweep, index: usize, cuts: &[&Cut], outcome: &mut Outcome) {
    let breach_of = |cut: &&Cut| Some((**cut, sweep.target.breach(index, &cut.swath)?));
    let breaches: Vec<(Cut, Breach)> = cuts.par_iter().with_min_len(64).filter_map(breach_of).collect();
    // The user chose the side, and leads and roughing follow from it, so this only warns.
    if let Some((cut, breach)) = breaches.iter().find(|(_, breach)| breach.victim == Victim::PartOnItsSide) {
        let is_other_harm =
            |(_, other): &(Cut, Breach)| !matches!(other.victim, Victim::PartOnItsSide | Victim::Part(_));
        if !breaches.iter().any(is_other_harm) {
            let message = message![
                "on this side of its contour the tool cuts into a part; choose another ",
                fix("side"),
                ", or give none so that nesting decides"
            ];
            return outcome.findings.push(Finding::warning(NoticeKind::CutsPart, cut, breach.at, message));
        }
    }
    let Some((cut, breach)) = breaches.iter().find(|(_, breach)| breach.victim != Victim::PartOnItsSide) else {
        return;
    };
    let depth = sweep.operation(cut).milling().map(|_| message![" ", mm(breach.excess), " deep"]).unwrap_or_default();
    let message = message!["the tool cuts", depth, " into ", sweep.target.describe(index, breach.victim)];
    outcome.findings.push(Finding::fault(NoticeKind::CutsPart, cut, breach.at, message));
    let deepest = breaches.iter().map(|(_, breach)| *breach).max_by(|a, b| a.excess.total_cmp(&b.excess));
    outcome.conflicts.extend(deepest.and_then(|breach| sweep.target.conflict(index, breach)));
}
