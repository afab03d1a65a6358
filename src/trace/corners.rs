//! Finding the corners of a traced outline, which its pixels have rounded.
//!
//! A corner is a peak of turning whose two arms, continued as straight lines, meet no farther from the outline than
//! blurring explains. Where they meet is the corner.

use kurbo::Point;

use super::samples::{PER_BLUR, Ray, Sharpness};
use crate::path::turn_between;

/// Turning is measured between the chords to the points this many samples before and after.
const CHORD: usize = 3 * PER_BLUR / 2;
/// Blurring moves the samples within this many of a corner.
pub(super) const ROUNDED: usize = PER_BLUR + 1;
/// A corner's arms end this many samples from it.
const ARM: usize = 5 * PER_BLUR;
/// A blunter corner, in radians, is lost in the noise. It is still found if it lies between two straight edges.
const LEAST_TURN: f64 = 0.42;
/// At least this fraction of the turn between the arms must lie between the chords. On a circle it is about a quarter.
const CONCENTRATION: f64 = 0.5;
/// Blurring cuts a corner by up to this many blurs times the tangent of half its turn, but by no more than `DEEPEST_CUT`.
const CUT_PER_TANGENT: f64 = 0.6;
const DEEPEST_CUT: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// The index of the nearest sample.
    pub(super) sample: usize,
    pub(super) at: Point,
}

/// Returns the corners of a closed row of samples, in order. Those that are `known` are among them.
pub(super) fn corners(samples: &[Point], sharpness: Sharpness, known: &[Corner]) -> Vec<Corner> {
    let count = samples.len();
    if count <= 4 * CHORD {
        return known.to_vec();
    }
    let turn_at = |index: usize| {
        let [before, own, after] = [count - CHORD, 0, CHORD].map(|step| samples[(index + step) % count]);
        turn_between(own - before, after - own)
    };
    let turns: Vec<f64> = (0..count).map(turn_at).collect();
    let mut is_taken = vec![false; count];
    for corner in known {
        (count - ROUNDED..=count + ROUNDED).for_each(|step| is_taken[(corner.sample + step) % count] = true);
    }
    let is_peak = |index: &usize| {
        let own = turns[*index];
        let exceeds = |step: usize| {
            let [before, after] = [count - step, step].map(|step| turns[(index + step) % count] * own.signum());
            own.abs() > before && own.abs() >= after
        };
        own.abs() >= CONCENTRATION * LEAST_TURN && !is_taken[*index] && (1..=CHORD).all(exceeds)
    };
    let mut peaks: Vec<(usize, Option<Point>)> = (0..count).filter(is_peak).map(|index| (index, None)).collect();
    peaks.extend(known.iter().map(|corner| (corner.sample, Some(corner.at))));
    peaks.sort_by_key(|(index, _)| *index);
    let mut corners: Vec<Corner> = Vec::new();
    for (number, &(sample, known)) in peaks.iter().enumerate() {
        // An arm stops short of a neighbouring peak, unless that is so much weaker that it may be noise.
        let room = |step: usize, is_forward: bool| {
            let other = peaks[(number + step) % peaks.len()].0;
            let gap = if is_forward { other + count - sample - 1 } else { sample + count - other - 1 } % count + 1;
            let is_rival = turns[other].abs() >= (0.5 * turns[sample].abs()).min(LEAST_TURN);
            if is_rival { gap.saturating_sub(ROUNDED - 1).clamp(ROUNDED, ARM) } else { ARM }
        };
        let arms = [room(peaks.len() - 1, false), room(1, true)];
        let at = known.or_else(|| apex(samples, sample, arms, turns[sample], sharpness));
        corners.extend(at.map(|at| Corner { sample, at }));
    }
    corners
}

/// Returns the point at which arms of these lengths meet, if the outline has a corner at this sample.
fn apex(samples: &[Point], sample: usize, arms: [usize; 2], turn: f64, sharpness: Sharpness) -> Option<Point> {
    let count = samples.len();
    let arm = |first: usize, last: usize| {
        Ray::fitted(&(first..=last).map(|step| samples[(sample + step) % count]).collect::<Vec<Point>>())
    };
    // A short arm begins nearer to the corner.
    let start = |length: usize| if length >= ROUNDED + PER_BLUR { ROUNDED } else { length - PER_BLUR };
    let (before, after) = (arm(count - arms[0], count - start(arms[0])), arm(start(arms[1]), arms[1]));
    let whole = turn_between(before.direction, after.direction) * turn.signum();
    let apex = before.crossing(&after)?;
    let cut =
        (count - 1..=count + 1).map(|step| samples[(sample + step) % count].distance(apex)).fold(f64::MAX, f64::min);
    let Sharpness { blur, noise } = sharpness;
    let most_cut = noise + 0.25 * sharpness.spacing() + blur * (CUT_PER_TANGENT * (0.5 * whole).tan()).min(DEEPEST_CUT);
    (whole >= LEAST_TURN + noise / blur && turn.abs() >= CONCENTRATION * whole && cut <= most_cut).then_some(apex)
}
