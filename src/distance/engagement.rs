//! A flat tool's engagement: the angle of its rim that is in stock.
//!
//! Stock can reach only the leading half of the rim. At stops along each level move, the spans of that half which
//! earlier moves have swept are found exactly, and the rest is engaged.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use crate::path::{Segment, SegmentIndex};

/// The distance between stops, in tool radii.
const STOP_SPACING: f64 = 0.5;
/// A move that is longer than this many radii changes slowly, and gets half as many.
const LONG: f64 = 8.0;
/// The most stops on a quarter turn or a line; it bounds the work under a tiny tool.
const MOST_STOPS: f64 = 2000.0;

/// Moves that one thread measures in a row. It is fixed, so that results do not depend on the thread count.
const BATCH: usize = 32;
/// How closely the peak of each move is found, in radians.
const PRECISION: f64 = 0.002;

type Arcs = SmallVec<[Segment; 2]>;

/// A move of a flat tool.
#[derive(Clone, Copy)]
pub(crate) struct Swath {
    pub(crate) segment: Segment,
    /// Its Z at the start and at the end.
    pub(crate) from: f64,
    pub(crate) to: f64,
    pub(crate) radius: f64,
}

/// The peak engagement, in radians, of each of `swaths` from number `first` on; zero for one that is not level. Stock
/// that is thinner than `skin` does not count, nor does what a ramp within `step_down` of a level has been over.
pub(crate) fn engagements(swaths: &[Swath], first: usize, step_down: f64, skin: f64) -> Vec<f64> {
    let mut levels: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    for (number, swath) in swaths.iter().enumerate().skip(first) {
        if swath.from == swath.to && swath.to < 0.0 && swath.segment.start != swath.segment.end {
            levels.entry(swath.to.abs().to_bits()).or_default().push(number);
        }
    }
    let mut angles = vec![0.0; swaths.len()];
    let mut deeper: &[usize] = &[];
    for level in levels.values().rev() {
        // A level that repeats the one below it meets no more stock than that does.
        let repeats =
            level.iter().map(|move_| swaths[*move_].segment).eq(deeper.iter().map(|move_| swaths[*move_].segment));
        let found: Vec<f64> = if repeats {
            deeper.iter().map(|number| angles[*number]).collect()
        } else {
            at_level(swaths, level, step_down, skin)
        };
        for (number, angle) in level.iter().zip(found) {
            angles[*number] = angle;
        }
        deeper = level;
    }
    angles.split_off(first)
}

fn at_level(swaths: &[Swath], level: &[usize], step_down: f64, skin: f64) -> Vec<f64> {
    let z = swaths[level[0]].to;
    let clears = |number: &usize| {
        let Swath { from, to, .. } = swaths[*number];
        from.max(to) <= z + skin || (to < from && to < z + step_down - skin)
    };
    let numbers: Vec<usize> = (0..level[level.len() - 1]).filter(clears).collect();
    let index = SegmentIndex::new(numbers.iter().map(|number| swaths[*number].segment).collect());
    let widest = numbers.iter().map(|number| swaths[*number].radius).fold(0.0, f64::max);
    let trail = Trail { swaths, numbers, index, widest, skin };
    let in_batch = |batch: &[usize]| {
        let mut hints: Vec<usize> = Vec::new();
        batch.iter().map(|number| trail.peak(*number, &mut hints)).collect::<Vec<f64>>()
    };
    level.par_chunks(BATCH).flat_map_iter(in_batch).collect()
}

/// The moves that clear one level.
struct Trail<'a> {
    swaths: &'a [Swath],
    /// The number of each segment in the index.
    numbers: Vec<usize>,
    index: SegmentIndex,
    widest: f64,
    skin: f64,
}

impl Trail<'_> {
    /// `hints` are the moves that swept the rim at the last stop. They are tried first, and mostly leave little to look for.
    fn peak(&self, number: usize, hints: &mut Vec<usize>) -> f64 {
        let Swath { segment, radius, .. } = self.swaths[number];
        let length = segment.length();
        let quarters = (segment.sweep().abs() / FRAC_PI_2) as usize + 1;
        let spacing = radius * if length > LONG * radius { 2.0 * STOP_SPACING } else { STOP_SPACING };
        let stops = quarters * ((length / quarters as f64 / spacing).min(MOST_STOPS) as usize + 2);
        let mut most: f64 = 0.0;
        // From the middle, where an arc's peak mostly is.
        for stop in (1..=stops / 2).rev().chain(stops / 2 + 1..=stops) {
            let centre = segment.point_along(length * stop as f64 / stops as f64);
            let heading = segment.tangent_near(centre);
            let left = heading.turn_90() * radius;
            let rim = Segment {
                start: centre - left,
                end: centre + left,
                start_tangent: heading,
                end_tangent: -heading,
                curvature: radius.recip(),
            };
            let mut engaged: Arcs = smallvec![rim];
            hints.retain(|hint| *hint < number && self.sweeps(*hint, &mut engaged));
            // More moves can only lessen it.
            let angle = |arcs: &Arcs| arcs.iter().map(Segment::sweep).sum::<f64>();
            for arc in engaged.clone() {
                if angle(&engaged) <= most + PRECISION {
                    break;
                }
                let middle = arc.middle();
                self.index.find_near(
                    &Segment::point(middle),
                    middle.distance(arc.start) + self.widest + self.skin,
                    |found, _| {
                        let earlier = self.numbers[found];
                        if earlier < number && !hints.contains(&earlier) && self.sweeps(earlier, &mut engaged) {
                            hints.push(earlier);
                        }
                        engaged.is_empty()
                    },
                );
            }
            if angle(&engaged) > most + PRECISION {
                most = angle(&engaged);
            }
        }
        most
    }

    /// Takes out of `arcs` what the move `number` has swept, and answers whether there was any.
    fn sweeps(&self, number: usize, arcs: &mut Arcs) -> bool {
        let swath = &self.swaths[number];
        let mut has_swept = false;
        for arc in std::mem::take(arcs) {
            let spans = arc.spans_near(&swath.segment, swath.radius + self.skin);
            if spans.is_empty() {
                arcs.push(arc);
            } else {
                has_swept = true;
                arcs.extend(arc.without(spans.into_vec()));
            }
        }
        has_swept
    }
}
