//! Finding the straight edges in a row of samples.
//!
//! Any smooth curve is straight within the noise for some way. A stretch is therefore taken as straight only if, at each
//! end, the row stops or bends away faster than a curve through the stretch could.

use std::ops::Range;

use kurbo::Point;

use super::samples::{PER_BLUR, Ray, Sharpness};

/// The fewest samples in a straight stretch that is not the whole row.
const SHORTEST: usize = 7 * PER_BLUR;
/// A stretch reaches the end of the row if it stops within this many samples of it.
const NEAR_END: usize = 2 * PER_BLUR;
/// An arc that stays within the noise of a line sags by up to twice the noise. The row must bend away this many times as
/// far as such an arc would.
const BEND_AWAY: f64 = 1.5;
/// A stretch ends at its last sample that is within this fraction of the noise of its line.
const ON_THE_LINE: f64 = 0.5;

pub(super) struct Straight {
    pub(super) samples: Range<usize>,
    pub(super) ray: Ray,
}

/// Returns the straight stretches of a row, in order.
pub(super) fn straights(points: &[Point], sharpness: Sharpness) -> Vec<Straight> {
    let (count, noise) = (points.len(), sharpness.noise);
    // The samples next to a corner are only estimates.
    let margin = NEAR_END.min((count - 2) / 4);
    let whole = Ray::fitted(&points[margin..count - margin]);
    let is_near = |(index, point): (usize, &Point)| {
        whole.distance(*point)
            <= if (margin..count - margin).contains(&index) { noise } else { noise + sharpness.spacing() }
    };
    if points.iter().enumerate().all(is_near) && points[0] != points[count - 1] {
        return vec![Straight { samples: 0..count, ray: whole }];
    }
    let mut found: Vec<Straight> = Vec::new();
    let mut start = 0;
    while start + SHORTEST <= count {
        let first_free = found.last().map_or(0, |last| last.samples.end);
        let Some(own) = grown(points, start..start + SHORTEST, first_free, noise) else {
            start += SHORTEST / 2;
            continue;
        };
        let end = own.samples.end.max(start + SHORTEST);
        match confirmed(points, own, first_free, noise) {
            Some(own) => {
                found.push(own);
                start = end;
            }
            None => start = (start + end) / 2,
        }
    }
    found
}

/// Returns the longest stretch around `seed` that stays within `noise` of its own line, if the seed does.
fn grown(points: &[Point], seed: Range<usize>, first_free: usize, noise: f64) -> Option<Straight> {
    let mut own = Straight { ray: Ray::fitted(&points[seed.clone()]), samples: seed };
    if points[own.samples.clone()].iter().any(|point| own.ray.distance(*point) > noise) {
        return None;
    }
    // Each round fits the line to the middle of the stretch, as its ends may already be curving.
    loop {
        let (Range { start, end }, ray) = (own.samples.clone(), own.ray);
        let is_near = |point: &&Point| ray.distance(**point) <= noise;
        let middle = (start + end) / 2;
        let first = middle - points[first_free..middle].iter().rev().take_while(is_near).count();
        let last = middle + points[middle..].iter().take_while(is_near).count();
        if last - first <= end - start {
            return Some(if last - first >= SHORTEST { Straight { samples: first..last, ray } } else { own });
        }
        let margin = (last - first) / 10;
        own = Straight { samples: first..last, ray: Ray::fitted(&points[first + margin..last - margin]) };
    }
}

/// Returns a stretch with its ends trimmed, if it is a straight edge.
fn confirmed(points: &[Point], own: Straight, first_free: usize, noise: f64) -> Option<Straight> {
    let (Range { start, end }, ray, count) = (own.samples, own.ray, points.len());
    let half = (end - start) / 2;
    let bends_away = |beyond: &mut dyn Iterator<Item = &Point>| {
        let as_an_arc = |steps: usize| 2.0 * noise * ((half + steps) as f64 / half as f64).powi(2) - noise;
        beyond.zip(1..=half).any(|(point, steps)| ray.distance(*point) > BEND_AWAY * as_an_arc(steps) + noise)
    };
    let (reaches_start, reaches_end) = (start <= NEAR_END && first_free == 0, count - end <= NEAR_END);
    if !(reaches_start || bends_away(&mut points[..start].iter().rev()))
        || !(reaches_end || bends_away(&mut points[end..].iter()))
    {
        return None;
    }
    let is_on = |index: &usize| ray.distance(points[*index]) <= ON_THE_LINE * noise;
    let first = if reaches_start { 0 } else { (start..end).find(is_on)? };
    let last = if reaches_end { count - 1 } else { (start..end).rfind(is_on)? };
    (last >= first + SHORTEST / 2).then_some(Straight { samples: first..last + 1, ray })
}
