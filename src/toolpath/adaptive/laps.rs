//! The laps that widen a core's slot out to the walls.
//!
//! The core's *outline* is the walls' offset by its threshold. Each lap is an outward offset of that outline, so it is
//! one step beyond the last lap everywhere, and its corners are never tighter than its own radius.
//!
//! Laps join into a spiral at a *station*, a point of the outline. A lap ends where it meets the next lap's circle around
//! the station, and that circle leads on to the next lap. The last such circle was concentric and one step smaller, so the
//! engagement stays at the cap. An island has laps, and a station, of its own.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use kurbo::{Circle, Point, Rect, Vec2};
use rayon::prelude::*;

use super::cores::Estimator;
use super::front::Cap;
use crate::gcode::{Move, Role};
use crate::medial::Axis;
use crate::offset::Walls;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, Taper, unit, united};
use crate::toolpath::pocket::levels::Chain;

/// The first lap takes this fraction of a step, as it also removes the scallops between the slot's discs.
const FIRST_STEP: f64 = 0.85;
/// A lap starts at a joint that is this near to its start, in mm, rather than with a tiny move.
const NEAR_JOINT: f64 = 1e-4;

/// A pocket's walls, and their plain offset by `distance`. Offsets from that have less to trim.
pub(super) struct Boundary<'a> {
    pub(super) walls: &'a Walls,
    pub(super) loops: &'a [ArcPath],
    pub(super) distance: f64,
}

pub(super) struct Laps {
    /// The width that the laps add to each side of the slot.
    pub(super) depth: f64,
    pub(super) chains: Vec<Chain>,
}

/// A point of a core's outline, and the direction from it to the wall.
#[derive(Clone, Copy)]
struct Station {
    centre: Point,
    outward: Vec2,
}

impl Station {
    fn at(&self, radius: f64) -> Point {
        self.centre + self.outward * radius
    }
}

/// The loops at one distance from the outline, in the direction of the cut, each with whether it has been cut.
struct Level {
    radius: f64,
    loops: Vec<(ArcPath, bool)>,
}

impl Level {
    /// Returns the loop that passes a station, starting there, and marks it as cut. Also returns whether it was before.
    fn take(&mut self, station: Station) -> Option<(ArcPath, bool)> {
        let start = station.at(self.radius);
        let nearest = self.loops.iter_mut().filter_map(|(path, is_cut)| Some((path.nearest(start)?, &*path, is_cut)));
        let ((index, point), path, is_cut) =
            nearest.min_by(|a, b| a.0.1.distance(start).total_cmp(&b.0.1.distance(start)))?;
        let ends = [path.segments[index].start, path.segments[index].end];
        let mut lap = path.clone();
        lap.start_at(index, ends.into_iter().find(|joint| joint.distance(point) < NEAR_JOINT).unwrap_or(point));
        Some((lap, std::mem::replace(is_cut, true)))
    }
}

impl Laps {
    /// Returns the laps around the axis of a `core`, whose discs are `inset` from the real walls. Returns `None` if the
    /// offsets do not agree with the axis, as they may not where the threshold is just the width of a passage.
    pub(super) fn new(
        boundary: &Boundary,
        core: &Axis,
        (threshold, inset): (f64, f64),
        estimator: &Estimator,
    ) -> Option<Self> {
        let (cap, radii) = (estimator.cap, estimator.lap_radii(threshold));
        let discs = core.branches.iter().flat_map(|branch| &branch.discs);
        // The outline reaches into the corners whose branches were pruned, and the slot does not.
        let pruned = discs.map(|disc| disc.pruned * (1.0 - threshold / disc.radius).sqrt()).fold(0.0, f64::max);
        let all = boundary.walls.further_in(boundary.loops, threshold + inset - boundary.distance).ok()?;
        let outline = loops_around(all, core, threshold, pruned + estimator.half_width)?;

        let level = |radius: &f64| {
            let loops = boundary.walls.further_out(&outline, *radius).ok()?;
            let directed = |path: ArcPath| (if cap.hand > 0.0 { path } else { path.reversed() }, false);
            Some(Level { radius: *radius, loops: loops.into_iter().map(directed).collect() })
        };
        let mut levels: Vec<Level> = radii.par_iter().map(level).collect::<Option<_>>()?;
        let index = SegmentIndex::of_paths(&outline);
        let stations: Vec<Station> =
            levels.last()?.loops.iter().map(|(path, _)| station(path, &index)).collect::<Option<_>>()?;
        let chains = stations.into_iter().map(|station| spiral(&mut levels, station, cap)).collect::<Option<_>>()?;

        let first_step = (FIRST_STEP * (radii[0] - cap.before(radii[0])) - pruned).max(0.0);
        let is_complete = levels.iter().flat_map(|level| &level.loops).all(|(_, is_cut)| *is_cut);
        is_complete.then_some(Self { depth: radii[radii.len() - 1] - radii[0] + first_step, chains })
    }
}

/// Returns those of `loops` that bound the `core`'s discs, less the `threshold`, to within `slack`. Returns `None` if there
/// are none, or if one of them also runs elsewhere.
fn loops_around(loops: Vec<ArcPath>, core: &Axis, threshold: f64, slack: f64) -> Option<Vec<ArcPath>> {
    let pairs = core.branches.iter().flat_map(|branch| branch.discs.windows(2));
    let tapers: Vec<Taper> = pairs
        .map(|pair| Taper {
            segment: Segment::line(pair[0].centre, pair[1].centre),
            radii: [pair[0].radius - threshold, pair[1].radius - threshold],
        })
        .collect();
    let index = BoxIndex::new(tapers.iter().map(|taper| {
        let radius = taper.radii[0].max(taper.radii[1]);
        taper.segment.bounds().inflate(radius, radius)
    }));
    let is_covered = |point: Point| {
        index.search(Rect::from_points(point, point), slack, |taper| {
            if tapers[taper].cover(point, 0.0) >= -slack { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    };
    let mut own: Vec<ArcPath> = Vec::new();
    for path in loops {
        let covered = path.segments.iter().filter(|part| is_covered(part.start) && is_covered(part.middle())).count();
        if covered == path.segments.len() {
            own.push(path);
        } else if covered > 0 {
            return None;
        }
    }
    (!own.is_empty()).then_some(own)
}

/// Returns the station for the laps that end in the loop `last`.
fn station(last: &ArcPath, outline: &SegmentIndex) -> Option<Station> {
    let point = last.segments.iter().max_by(|a, b| a.chord().total_cmp(&b.chord()))?.middle();
    let centre = outline.segments[outline.nearest(point, f64::INFINITY)?.0].nearest(point);
    Some(Station { centre, outward: unit(point - centre) })
}

/// Returns the spiral through the loops that pass a station, from the first that is not yet cut.
fn spiral(levels: &mut [Level], station: Station, cap: Cap) -> Option<Chain> {
    let mut cuts: Vec<Segment> = Vec::new();
    // The loop of the level before, and whether all of it has been cut.
    let mut inner: Option<(ArcPath, bool)> = None;
    for level in levels {
        let (lap, was_cut) = level.take(station)?;
        let circle = Circle::new(station.centre, level.radius);
        let is_first = inner.is_none();
        match inner {
            _ if was_cut => {}
            None => {
                // The slot's rim is not smooth, so the first lap is entered gradually, from well inside it.
                cuts.push(Segment::with_bulge(station.at(-cap.before(level.radius)), lap.start(), cap.hand));
                cuts.extend(&lap.segments);
            }
            Some((inner, is_whole)) => {
                let (exit, length) = (last_entry(&inner, circle)?, inner.length());
                if !is_whole {
                    cuts.extend(inner.stretch(0.0, exit));
                } else if !cuts.is_empty() {
                    cuts.extend(inner.stretch(exit, length).iter().rev().map(Segment::reversed));
                }
                let from = inner.point_along(exit);
                let sweep = Some(cap.sweep(station.centre, from, lap.start())).filter(|sweep| *sweep < 1.5 * PI)?;
                cuts.extend(cap.arcs(circle, unit(from - station.centre), sweep));
            }
        }
        inner = Some((lap, was_cut || is_first));
    }
    cuts.extend(inner.filter(|(_, is_whole)| !is_whole).into_iter().flat_map(|(lap, _)| lap.segments));
    let mut chain = Chain { way_in: Some(Segment::line(station.centre, cuts.first()?.start)), ..Chain::default() };
    for segment in cuts {
        chain.push(Move::new(segment, 0.0, Role::Clear));
    }
    Some(chain)
}

/// Returns the distance along a loop, which starts and ends within `circle`, at which it last enters that.
fn last_entry(lap: &ArcPath, circle: Circle) -> Option<f64> {
    let inside = lap.spans(|segment| segment.spans_near(&Segment::point(circle.center), circle.radius).into_vec());
    united(inside, NEAR_JOINT).last().map(|(from, _)| *from).filter(|from| *from > NEAR_JOINT)
}
