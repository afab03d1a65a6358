//! A flat tool's engagement: the angle of its rim that is in stock.
//!
//! Only the leading half of the rim can meet stock. At sample points along each level move, the spans of that half
//! which earlier moves have swept are found exactly, and the rest is engaged.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use kurbo::{Point, Rect};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::Swath;
use crate::path::{Segment, bounds_of};

/// The distance between sample points, in tool radii.
const STOP_SPACING: f64 = 0.5;
/// Along a move longer than this many radii, engagement changes slowly, so it is sampled half as densely.
const LONG: f64 = 8.0;
/// The maximum number of samples on a quarter turn or a line. This bounds the work for a tiny tool.
const MOST_STOPS: f64 = 2000.0;

/// The number of consecutive moves that one thread measures. It is fixed, so that results do not depend on the thread
/// count.
const BATCH: usize = 32;
/// The most cells along a side of the grid.
const MOST_CELLS: f64 = 1500.0;
/// How closely the peak of each move is found, in radians.
const PRECISION: f64 = 0.002;

type Arcs = SmallVec<[Segment; 2]>;

/// Returns the peak engagement, in radians, of each of `swaths` from index `first` on. It is zero for a move that is
/// not level, or whose index relative to `first` fails `is_wanted`. Stock thinner than `skin` is ignored, as is stock
/// that a ramp within `step_down` of the level has passed over.
pub(crate) fn engagements(
    swaths: &[Swath],
    first: usize,
    step_down: f64,
    skin: f64,
    is_wanted: impl Fn(usize) -> bool,
) -> Vec<f64> {
    let mut levels: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
    for (number, swath) in swaths.iter().enumerate().skip(first) {
        if is_wanted(number - first)
            && swath.from == swath.to
            && swath.to < 0.0
            && swath.segment.start != swath.segment.end
        {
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
    let trail = Trail::new(swaths, &numbers, skin);
    let in_batch = |batch: &[usize]| {
        let mut hints: Vec<usize> = Vec::new();
        batch.iter().map(|number| trail.peak(*number, &mut hints)).collect::<Vec<f64>>()
    };
    level.par_chunks(BATCH).flat_map_iter(in_batch).collect()
}

/// A grid index of the moves that clear one level. The moves are long and close together, and a query only needs the
/// earlier ones.
struct Trail<'a> {
    swaths: &'a [Swath],
    area: Rect,
    cell: f64,
    columns: usize,
    /// The moves that have a point in each cell, in order. Their points are half a cell apart.
    cells: Vec<Vec<u32>>,
    widest: f64,
    skin: f64,
}

impl<'a> Trail<'a> {
    fn new(swaths: &'a [Swath], numbers: &[usize], skin: f64) -> Self {
        let widest = numbers.iter().map(|number| swaths[*number].radius).fold(skin, f64::max);
        let area = bounds_of(numbers.iter().map(|number| &swaths[*number].segment)).unwrap_or_default();
        let cell = widest.max(area.size().max_side() / MOST_CELLS);
        let [columns, rows] = [area.width(), area.height()].map(|side| (side / cell) as usize + 1);
        let mut trail = Self { swaths, area, cell, columns, cells: vec![Vec::new(); columns * rows], widest, skin };
        for &number in numbers {
            let segment = &swaths[number].segment;
            let length = segment.length();
            let steps = (2.0 * length / cell) as usize + 1;
            for step in 0..=steps {
                let (column, row) = trail.cell_at(segment.point_along(length * step as f64 / steps as f64));
                let moves = &mut trail.cells[row * columns + column];
                if moves.last() != Some(&(number as u32)) {
                    moves.push(number as u32);
                }
            }
        }
        trail
    }

    fn cell_at(&self, point: Point) -> (usize, usize) {
        let position = (point - self.area.origin()) / self.cell;
        ((position.x as usize).min(self.columns - 1), (position.y as usize).min(self.cells.len() / self.columns - 1))
    }

    /// Removes from `arcs` the spans swept by moves before `number`, and adds those moves to `hints`. A move that
    /// reaches neither an end nor the middle of an arc is skipped, which can only overestimate the engagement.
    fn sweep_all(&self, arcs: &mut Arcs, number: usize, hints: &mut Vec<usize>) {
        let reach = self.widest + self.skin + 0.25 * self.cell;
        let bounds = bounds_of(&*arcs).unwrap_or_default().inflate(reach, reach);
        let (first, last) = (self.cell_at(bounds.origin()), self.cell_at(Point::new(bounds.x1, bounds.y1)));
        let probes_of = |arcs: &Arcs| -> SmallVec<[Point; 6]> {
            let within = |arc: &Segment| (PRECISION * arc.radius()).min(0.5 * arc.chord());
            arcs.iter()
                .flat_map(|arc| {
                    [arc.middle(), arc.start + arc.start_tangent * within(arc), arc.end - arc.end_tangent * within(arc)]
                })
                .collect()
        };
        let mut probes = probes_of(arcs);
        for row in first.1..=last.1 {
            for moves in &self.cells[row * self.columns + first.0..=row * self.columns + last.0] {
                let earlier = &moves[..moves.partition_point(|other| (*other as usize) < number)];
                // The latest moves have usually cut farthest.
                for earlier in earlier.iter().rev().map(|earlier| *earlier as usize) {
                    let swath = &self.swaths[earlier];
                    if probes.iter().any(|probe| swath.segment.distance(*probe) < swath.radius + self.skin)
                        && self.sweeps(earlier, arcs)
                    {
                        hints.push(earlier);
                        probes = probes_of(arcs);
                    }
                    if arcs.is_empty() {
                        return;
                    }
                }
            }
        }
    }

    /// Returns the peak engagement of move `number`. `hints` lists the moves that swept the rim at the previous sample.
    /// They are tried first, and usually leave little to search for.
    fn peak(&self, number: usize, hints: &mut Vec<usize>) -> f64 {
        let Swath { segment, radius, .. } = self.swaths[number];
        let length = segment.length();
        let quarters = (segment.sweep().abs() / FRAC_PI_2) as usize + 1;
        let spacing = radius * if length > LONG * radius { 2.0 * STOP_SPACING } else { STOP_SPACING };
        let stops = quarters * ((length / quarters as f64 / spacing).min(MOST_STOPS) as usize + 2);
        let mut most: f64 = 0.0;

        // Start from the middle, where an arc's peak usually is.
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
            // Each hint was added because it swept more than the earlier ones, so the last may make them redundant.
            hints.reverse();
            hints.retain(|hint| *hint < number && self.sweeps(*hint, &mut engaged));
            hints.reverse();
            // Further moves can only reduce the angle.
            let angle = |arcs: &Arcs| arcs.iter().map(Segment::sweep).sum::<f64>();
            if angle(&engaged) > most + PRECISION {
                self.sweep_all(&mut engaged, number, hints);
            }
            if angle(&engaged) > most + PRECISION {
                most = angle(&engaged);
            }
        }
        most
    }

    /// Removes from `arcs` the spans that move `number` has swept. Returns whether there were any.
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
