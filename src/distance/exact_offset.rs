//! Measuring a result against the exact offset of its source, without ever constructing that offset.
//!
//! The offset is where the distance to the source equals the radius. So a result is right if:
//!
//! 1. none of it is nearer than that (a gouge), or on the wrong side;
//! 2. none of it is farther;
//! 3. it passes wherever the tool fits. This is tested with a probe line just beyond the offset, beside each wall and
//!    round each corner. Any part of that line which the result misses, and which is clear of the walls, is a gap.

use std::ops::Range;

use kurbo::Point;
use rayon::prelude::*;

use super::{Hausdorff, Peak, Survey, Verdict, in_batches};
use crate::budget;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, united};

/// The probe line lies this many tolerances beyond the radius. If it is still clear of everything, the tool fits there
/// however the fit has moved the walls, and the result must pass within this and one more tolerance.
const PROBE_BEYOND: f64 = 1.1;
/// For a one-sided offset, a probe counts only if no wall is nearer than its own. This is the distance to its own wall,
/// in tolerances beyond the radius, less the error of the reference.
const OWN_WALL: f64 = PROBE_BEYOND - budget::REFERENCE;
/// In a slot that the tool only just fits, the probe is no nearer to the far wall than the radius less this many
/// tolerances: the probe's own step, plus the fit error of both walls.
const TIGHT: f64 = PROBE_BEYOND + 2.0;
/// The most points along one segment at which an area is sampled.
const MOST_PROBES: f64 = 16.0;
/// The number of consecutive walls that one thread probes.
const BATCH: usize = 2048;
/// A shaped corner may reach this many tolerances farther than planned: for its fit, the offset, and rounding.
const CORNER_SLACK: f64 = 3.0;
/// No point of an arc of up to half a turn is farther from its start than this many chords (π/2, rounded up).
const ARC_IN_CHORDS: f64 = 1.6;
/// Tangents whose dot product is below this reverse direction to within 8°, and the fit may pass on either side.
const CUSP: f64 = -0.99;

/// The side of its source that an offset lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OffsetSide {
    /// Outside or inside closed outlines that have their material on the left.
    Outside,
    Inside,
    /// To the left or right of any paths, relative to their direction.
    Left,
    Right,
    Around,
}

/// A corner of the source at which the result is meant to leave the offset: a mitre, or a relief.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShapedCorner {
    pub(crate) corner: Point,
    /// The maximum distance from the corner at which the result may leave the offset.
    pub(crate) reach: f64,
    pub(crate) is_relief: bool,
}

/// The stretches of the probe line that a result does not pass.
#[derive(Default)]
pub(crate) struct Gaps {
    /// Stretches where the tool certainly fits.
    pub(crate) sure: Vec<Segment>,
    /// Stretches where a slot is as wide as the tool, within the tolerance. They need not be cut, but may contain a
    /// tab.
    pub(crate) tight: Vec<Segment>,
}

/// A predicate for stretches that are deliberately exempt from a rule.
type Excuse<'a> = &'a (dyn Fn(&Segment) -> bool + Sync);

pub(crate) struct ExactOffset {
    pub(crate) source: SegmentIndex,
    /// The ranges of `source` that are paths to be cut, and whether each is closed. The rest is only to be avoided.
    own: Vec<(Range<usize>, bool)>,
    pub(crate) radius: f64,
    side: OffsetSide,
}

impl ExactOffset {
    pub(crate) fn new<'a>(paths: impl IntoIterator<Item = &'a ArcPath>, radius: f64, side: OffsetSide) -> Self {
        let paths: Vec<&ArcPath> = paths.into_iter().collect();
        Self::of_some(&paths, &vec![true; paths.len()], radius, side)
    }

    /// Creates the offset of all `paths`, of which only the part beside those marked in `is_own` is required.
    pub(crate) fn of_some(paths: &[&ArcPath], is_own: &[bool], radius: f64, side: OffsetSide) -> Self {
        let mut own: Vec<(Range<usize>, bool)> = Vec::new();
        let mut first = 0;
        for (path, is_own) in paths.iter().zip(is_own) {
            if *is_own {
                own.push((first..first + path.segments.len(), path.closed));
            }
            first += path.segments.len();
        }
        Self { source: SegmentIndex::of_paths(paths.iter().copied()), own, radius, side }
    }

    pub(crate) fn side(&self) -> OffsetSide {
        self.side
    }

    /// Returns the segments of each path that is to be cut.
    pub(crate) fn own_paths(&self) -> impl Iterator<Item = &[Segment]> {
        self.own.iter().map(|(range, _)| &self.source.segments[range.clone()])
    }

    /// Whether the nearest wall to `point` is one to be cut, and is within `slack` of being `distance` away.
    pub(crate) fn is_at(&self, point: Point, distance: f64, slack: f64) -> bool {
        let is_own = |wall: usize| {
            let path = self.own.partition_point(|(range, _)| range.end <= wall);
            self.own.get(path).is_some_and(|(range, _)| range.contains(&wall))
        };
        let mut found = false;
        self.source.for_each_near(&Segment::point(point), distance + slack, |number, wall| {
            found |= wall.distance(point) <= distance + slack && is_own(number);
        });
        found && self.source.any_within(point, distance - slack).is_none()
    }

    /// Whether `point` is on the side of closed outlines that the tool belongs on.
    pub(crate) fn is_on_its_side(&self, point: Point) -> bool {
        match self.side {
            OffsetSide::Outside => self.source.winding(point) == 0,
            OffsetSide::Inside => self.source.winding(point) != 0,
            _ => true,
        }
    }

    /// Verifies a result: its segments must lie on the offset, and pass wherever the tool fits.
    pub(crate) fn measure(&self, result: &SegmentIndex, shaped: &[ShapedCorner], tolerance: f64) -> Verdict {
        let mut verdict = self.keeps_clear(&result.segments, shaped, tolerance);
        verdict.merge(self.keeps_near(&result.segments, shaped, tolerance));
        for gap in self.gaps(result, shaped, tolerance).sure {
            verdict.miss(&gap, result, "leaves part of an outline uncut");
        }
        verdict
    }

    /// Checks that `segments` are on the right side of the source, and no nearer to it than the offset.
    pub(crate) fn keeps_clear(&self, segments: &[Segment], shaped: &[ShapedCorner], tolerance: f64) -> Verdict {
        let corners = Corners::new(self, shaped, tolerance);
        let is_relief = |segment: &Segment| corners.holding(segment, true).is_some();
        let mut verdict = Verdict::default();
        verdict.add(self.gouges(segments, tolerance, &is_relief), "cuts into the part");
        // A stroke that gouges nothing stays on the side where it starts.
        for stroke in segments.chunk_by(|a, b| a.end == b.start) {
            let start = stroke[0].start;
            if !self.is_on_its_side(start)
                && self.source.any_within(start, tolerance).is_none()
                && !is_relief(&Segment::point(start))
            {
                verdict.fail(start, "is on the wrong side of the outline");
            }
        }
        verdict
    }

    /// Checks that `segments` are no farther from the source than the offset.
    pub(crate) fn keeps_near(&self, segments: &[Segment], shaped: &[ShapedCorner], tolerance: f64) -> Verdict {
        let corners = Corners::new(self, shaped, tolerance);
        let is_mitre = |segment: &Segment| corners.holding(segment, false).is_some();
        let beyond = Hausdorff { meant: self.radius, excused: &is_mitre, ..Hausdorff::to(&self.source, tolerance) };
        let mut verdict = Verdict::default();
        verdict.add(beyond.survey(segments), "strays from the offset");
        verdict
    }

    fn gouges(&self, segments: &[Segment], tolerance: f64, is_relief: Excuse) -> Survey {
        let limit = budget::limit(tolerance);
        in_batches(segments, |batch| {
            let mut survey = Survey::default();
            for segment in batch.iter().filter(|segment| !is_relief(segment)) {
                // Only a wall nearer than the worst so far can change the result.
                let clearance = self.radius - survey.peak.distance.min(limit);
                let middle = segment.middle();
                let half = segment.start.distance(middle);
                let mut peak = Peak::default();
                self.source.for_each_near(segment, clearance.max(0.0), |_, wall| {
                    if wall.distance(middle) - half < clearance
                        && segment.distance(wall.start) - ARC_IN_CHORDS * wall.chord() < clearance
                    {
                        let (distance, at) = segment.nearest_to(wall);
                        peak = peak.max(Peak { distance: self.radius - distance, at });
                    }
                });
                survey.record(peak, limit);
            }
            survey
        })
    }

    /// The sides that are wanted, as +1 for the left and -1 for the right.
    fn signs(&self) -> &'static [f64] {
        match self.side {
            OffsetSide::Inside | OffsetSide::Left => &[1.0],
            OffsetSide::Outside | OffsetSide::Right => &[-1.0],
            OffsetSide::Around => &[1.0, -1.0],
        }
    }

    /// Calls `visit` with points at `distance` from each segment of `batch`, on the wanted sides.
    pub(crate) fn probes(&self, batch: &[Segment], distance: f64, mut visit: impl FnMut(Point)) {
        for segment in batch {
            let count = (segment.chord() / distance).min(MOST_PROBES) as usize + 1;
            for probe in 0..count {
                let point = if count == 1 {
                    segment.middle()
                } else {
                    segment.point_along(segment.length() * (probe as f64 + 0.5) / count as f64)
                };
                for sign in self.signs() {
                    visit(point + segment.tangent_near(point).turn_90() * (sign * distance));
                }
            }
        }
    }

    pub(crate) fn gaps(&self, complete: &SegmentIndex, shaped: &[ShapedCorner], tolerance: f64) -> Gaps {
        let distance = self.radius + PROBE_BEYOND * tolerance;
        let allowed = (PROBE_BEYOND + 1.0) * tolerance;
        let is_sided = matches!(self.side, OffsetSide::Left | OffsetSide::Right);
        let room = self.radius + if is_sided { OWN_WALL } else { 1.0 } * tolerance;
        let least_room = (self.radius - TIGHT * tolerance).max(0.5 * self.radius);
        let corners = Corners::new(self, shaped, tolerance);
        let is_gap = |stretch: &Segment| {
            let middle = stretch.middle();
            let is_mitred =
                |mitre: ShapedCorner| complete.any_within(middle, mitre.reach - self.radius + allowed).is_some();
            self.source.any_within(middle, room).is_none()
                && self.is_on_its_side(middle)
                && !corners.holding(&Segment::point(middle), false).is_some_and(is_mitred)
                && !(is_sided && self.is_contested(middle, tolerance))
        };
        let near = Hausdorff { limit: allowed, ..Hausdorff::to(complete, tolerance) };
        let gaps_beside = |(walls, path): (Range<usize>, &(Range<usize>, bool))| {
            let mut gaps = Gaps::default();
            let mut hint = 0;
            for wall in walls {
                for probe in self
                    .signs()
                    .iter()
                    .flat_map(|sign| self.probe_line(wall, path, sign * distance, tolerance))
                    .flatten()
                {
                    // With a large tool, most probe segments in a corner lie entirely too near to some wall.
                    let middle = probe.middle();
                    let is_crowded_out = || {
                        self.source.any_within(middle, (least_room - middle.distance(probe.start)).max(0.0)).is_some()
                    };
                    if near.follows(&probe, &mut hint) || is_crowded_out() {
                        continue;
                    }
                    for missed in probe.without(complete.spans_near(&probe, allowed)) {
                        for open in missed.without(self.source.spans_near(&missed, least_room)) {
                            let tight = united(self.source.spans_near(&open, room), 0.0);
                            gaps.tight.extend(tight.iter().map(|span| open.part(*span)));
                            gaps.sure.extend(open.without(tight).into_iter().filter(is_gap));
                        }
                    }
                }
            }
            gaps
        };
        let mut batches = Vec::new();
        for path in &self.own {
            batches.extend(path.0.clone().step_by(BATCH).map(|first| (first..path.0.end.min(first + BATCH), path)));
        }
        let mut gaps = Gaps::default();
        for batch in batches.into_par_iter().map(gaps_beside).collect::<Vec<Gaps>>() {
            gaps.sure.extend(batch.sure);
            gaps.tight.extend(batch.tight);
        }
        gaps
    }

    /// The parallel at `distance` to the left of a wall, and the arc round the corner after it.
    fn probe_line(
        &self,
        wall: usize,
        (path, closed): &(Range<usize>, bool),
        distance: f64,
        tolerance: f64,
    ) -> [Option<Segment>; 2] {
        let segment = &self.source.segments[wall];
        let parallel = segment.parallel(distance);
        let next = match wall + 1 {
            next if next < path.end => next,
            _ if *closed => path.start,
            _ => return [parallel, None],
        };
        let (arriving, leaving) = (segment.end_tangent, self.source.segments[next].start_tangent);
        let (start, end) = (segment.end + arriving.turn_90() * distance, segment.end + leaving.turn_90() * distance);
        let is_rounded = arriving.cross(leaving) * distance < 0.0 && start.distance(end) > tolerance;
        let arc = Segment { start, end, start_tangent: arriving, end_tangent: leaving, curvature: -distance.recip() };
        [parallel, is_rounded.then_some(arc)]
    }

    /// Returns whether `probe` is, within the tolerance, equally near to an end, a cusp or the unwanted side of some
    /// path. A one-sided offset stops there, and exactly where depends on the fit.
    fn is_contested(&self, probe: Point, tolerance: f64) -> bool {
        // The fit may have moved each of two walls by a tolerance.
        let reach = self.radius + (PROBE_BEYOND + 2.0) * tolerance;
        let sign = self.signs()[0];
        let segments = &self.source.segments;
        let mut is_contested = false;
        self.source.for_each_near(&Segment::point(probe), reach, |index, wall| {
            let is_first = index == 0 || segments[index - 1].end != wall.start;
            let is_last = segments.get(index + 1).is_none_or(|next| next.start != wall.end);
            let turns_back = !is_last && wall.end_tangent.dot(segments[index + 1].start_tangent) < CUSP;
            is_contested |= (wall.distance(probe) < reach && wall.side_distance(probe) * sign < 0.0)
                || (is_first && wall.start.distance(probe) < reach)
                || ((is_last || turns_back) && wall.end.distance(probe) < reach);
        });
        is_contested
    }
}

/// Shaped corners, indexed by position.
struct Corners<'a> {
    offset: &'a ExactOffset,
    shaped: &'a [ShapedCorner],
    positions: BoxIndex,
    farthest_reach: f64,
    tolerance: f64,
}

impl<'a> Corners<'a> {
    fn new(offset: &'a ExactOffset, shaped: &'a [ShapedCorner], tolerance: f64) -> Self {
        let positions = BoxIndex::of_points(shaped.iter().map(|shaped| shaped.corner));
        Self {
            offset,
            shaped,
            positions,
            farthest_reach: shaped.iter().map(|shaped| shaped.reach).fold(0.0, f64::max),
            tolerance,
        }
    }

    /// Returns the relief or mitre that `segment` is part of. Its corner must be on the source, and must not be cut
    /// into.
    fn holding(&self, segment: &Segment, is_relief: bool) -> Option<ShapedCorner> {
        let slack = CORNER_SLACK * self.tolerance;
        let mut found: Option<ShapedCorner> = None;
        self.positions.for_each(segment.bounds(), self.farthest_reach + slack, |number| {
            let shaped = self.shaped[number];
            if shaped.is_relief == is_relief
                && segment.farthest_from(&Segment::point(shaped.corner)).0 <= shaped.reach + slack
                && segment.distance(shaped.corner) >= self.offset.radius - self.tolerance
                && self.offset.source.any_within(shaped.corner, self.tolerance).is_some()
                && found.is_none_or(|found| found.reach < shaped.reach)
            {
                found = Some(shaped);
            }
        });
        found
    }
}
