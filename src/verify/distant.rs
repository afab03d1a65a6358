//! Measuring a result that is meant to keep a tool's radius from its source.

use kurbo::{Point, Vec2};

use super::distance::in_batches;
use super::{Gauge, PRECISION_SHARE, Peak, Survey, Verdict, limit};
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, rotated, turn_between};

/// A probe stands this many tolerances beyond the radius. If it is still clear of everything, the tool fits there
/// however the fit has moved the walls, and the result must pass within this and one more tolerance.
const PROBE_BEYOND: f64 = 1.1;
/// The most probes along one segment or round one corner. A loop cannot be partly missing, since what is
/// there is closed and at the right distance, so the probes need only find each loop.
const MOST_PROBES: f64 = 16.0;

/// Where the result is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// Outside or inside closed outlines that have their material on the left.
    Outside,
    Inside,
    /// Beside any paths, as they run.
    Left,
    Right,
    Around,
}

/// A corner of the source at which the result is meant to leave the offset: a mitre, or a relief.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeantCorner {
    pub(crate) corner: Point,
    /// How far from the corner it may do so.
    pub(crate) reach: f64,
    pub(crate) is_relief: bool,
}

pub(crate) struct Distant {
    pub(crate) source: SegmentIndex,
    /// Each corner and end of the source, with the headings into and out of it.
    corners: Vec<(Point, Vec2, Vec2)>,
    pub(crate) radius: f64,
    wanted: Wanted,
}

impl Distant {
    pub(crate) fn new<'a>(paths: impl IntoIterator<Item = &'a ArcPath>, radius: f64, wanted: Wanted) -> Self {
        let (mut segments, mut corners): (Vec<Segment>, Vec<(Point, Vec2, Vec2)>) = Default::default();
        for path in paths {
            segments.extend(&path.segments);
            let sharp = path.joints().filter(|(before, after)| before.end_tangent.dot(after.start_tangent) < 0.9);
            corners.extend(sharp.map(|(before, after)| (before.end, before.end_tangent, after.start_tangent)));
        }
        Self { source: SegmentIndex::new(segments), corners, radius, wanted }
    }

    /// Whether `point` is on the side of closed outlines that the tool belongs on.
    pub(super) fn is_on_its_side(&self, point: Point) -> bool {
        match self.wanted {
            Wanted::Outside => self.source.winding(point) == 0,
            Wanted::Inside => self.source.winding(point) != 0,
            _ => true,
        }
    }

    /// `edges` must lie on the offset, `others` must merely keep clear, and `complete` must go wherever the tool fits.
    pub(crate) fn measure(
        &self,
        edges: &[Segment],
        others: &[Segment],
        complete: &SegmentIndex,
        meant: &[MeantCorner],
        tolerance: f64,
    ) -> Verdict {
        let places = BoxIndex::of_points(meant.iter().map(|meant| meant.corner));
        let farthest_reach = meant.iter().map(|meant| meant.reach).fold(0.0, f64::max);
        let is_meant = |segment: &Segment, is_relief: bool| {
            let mut found = false;
            places.for_each(segment.bounds(), farthest_reach + 3.0 * tolerance, |number| {
                let MeantCorner { corner, reach, .. } = meant[number];
                found |= meant[number].is_relief == is_relief
                    && segment.farthest_from(&Segment::line(corner, corner)).0 <= reach + 3.0 * tolerance
                    && segment.distance(corner) >= self.radius - tolerance
                    && self.source.any_within(corner, tolerance).is_some();
            });
            found
        };
        let is_mitre = |segment: &Segment| is_meant(segment, false);
        let gauge = Gauge {
            target: &self.source,
            meant: self.radius,
            limit: limit(tolerance),
            precision: PRECISION_SHARE * tolerance,
            excused: &is_mitre,
        };
        let mut verdict = Verdict::default();
        for segments in [edges, others] {
            verdict.add(self.gouges(segments, tolerance, &|segment| is_meant(segment, true)), "cuts into the part");
            let strokes = segments.chunk_by(|a, b| a.end == b.start).map(|stroke| stroke[0].start);
            let is_astray = |start: &Point| {
                !self.is_on_its_side(*start)
                    && self.source.any_within(*start, tolerance).is_none()
                    && !is_meant(&Segment::line(*start, *start), true)
            };
            strokes.filter(is_astray).for_each(|start| verdict.fail(start, "is on the wrong side of the outline"));
        }
        verdict.add(gauge.survey(edges), "strays from the offset");
        verdict.faults.extend(
            self.missed(complete, tolerance, &is_mitre)
                .faults
                .into_iter()
                .map(|peak| super::Fault { peak, what: "misses a place where the tool fits" }),
        );
        verdict
    }

    fn gouges(&self, segments: &[Segment], tolerance: f64, is_relief: &(dyn Fn(&Segment) -> bool + Sync)) -> Survey {
        in_batches(segments, |batch| {
            let mut survey = Survey::default();
            for segment in batch.iter().filter(|segment| !is_relief(segment)) {
                // Only what comes nearer than the worst so far can matter.
                let clearance = self.radius - survey.peak.distance.min(limit(tolerance));
                let (middle, mut peak) = (segment.middle(), Peak::default());
                let half = segment.start.distance(middle);
                self.source.for_each(segment.bounds(), clearance.max(0.0), |_, wall| {
                    if wall.distance(middle) - half < clearance
                        && segment.distance(wall.start) - 1.6 * wall.chord() < clearance
                    {
                        let (distance, at) = segment.nearest_to(wall);
                        peak = peak.max(Peak { distance: self.radius - distance, at });
                    }
                });
                survey.record(peak, limit(tolerance));
            }
            survey
        })
    }

    /// The sides that are wanted, as +1 for the left and -1 for the right.
    fn sides(&self) -> &'static [f64] {
        match self.wanted {
            Wanted::Inside | Wanted::Left => &[1.0],
            Wanted::Outside | Wanted::Right => &[-1.0],
            Wanted::Around => &[1.0, -1.0],
        }
    }

    /// Calls `visit` with points at `distance` from each segment of `batch`, on the wanted sides.
    pub(super) fn probes(&self, batch: &[Segment], distance: f64, mut visit: impl FnMut(Point)) {
        for segment in batch {
            let count = (segment.chord() / distance).min(MOST_PROBES) as usize + 1;
            for probe in 0..count {
                let point = if count == 1 {
                    segment.middle()
                } else {
                    segment.point_along(segment.length() * (probe as f64 + 0.5) / count as f64)
                };
                self.sides()
                    .iter()
                    .for_each(|side| visit(point + segment.tangent_near(point).turn_90() * (side * distance)));
            }
        }
    }

    fn missed(&self, complete: &SegmentIndex, tolerance: f64, is_mitre: &(dyn Fn(&Segment) -> bool + Sync)) -> Survey {
        let (distance, allowed) = (self.radius + PROBE_BEYOND * tolerance, (PROBE_BEYOND + 1.0) * tolerance);
        let is_sided = matches!(self.wanted, Wanted::Left | Wanted::Right);
        let test = |probe: Point, hint: &mut usize, survey: &mut Survey| {
            let is_passed =
                |index: &usize| complete.segments.get(*index).is_some_and(|segment| segment.distance(probe) <= allowed);
            if let Some(passing) = [*hint, *hint + 1, hint.wrapping_sub(1)]
                .into_iter()
                .find(is_passed)
                .or_else(|| complete.any_within(probe, allowed))
            {
                *hint = passing;
            } else if self
                .source
                .any_within(probe, self.radius + if is_sided { 1.09 } else { 1.0 } * tolerance)
                .is_none()
                && self.is_on_its_side(probe)
                && !is_mitre(&Segment::line(probe, probe))
                && !(is_sided && self.is_contested(probe, tolerance))
            {
                survey.record(Peak { distance: complete.distance(probe), at: probe }, 0.0);
            }
        };
        let mut survey = in_batches(&self.source.segments, |batch| {
            let (mut survey, mut hint) = (Survey::default(), 0);
            self.probes(batch, distance, |probe| test(probe, &mut hint, &mut survey));
            survey
        });
        let mut hint = 0;
        for (corner, arriving, leaving) in &self.corners {
            let turn = turn_between(*arriving, *leaving);
            let count = (2.0 * turn.abs()).min(MOST_PROBES) as usize + 1;
            for side in self.sides().iter().filter(|side| *side * turn < 0.0) {
                let headings = (0..count)
                    .map(|probe| rotated(*arriving, Vec2::from_angle(turn * (probe as f64 + 0.5) / count as f64)));
                headings
                    .for_each(|heading| test(*corner + heading.turn_90() * (side * distance), &mut hint, &mut survey));
            }
        }
        survey
    }

    /// Whether, within the tolerance, `probe` is as near to an end or to the unwanted side of some path. A
    /// one-sided offset stops there, and exactly where depends on the fit.
    fn is_contested(&self, probe: Point, tolerance: f64) -> bool {
        let reach = self.radius + (PROBE_BEYOND + 2.0) * tolerance;
        let (side, segments, mut contested) = (self.sides()[0], &self.source.segments, false);
        self.source.for_each(kurbo::Rect::from_points(probe, probe), reach, |index, wall| {
            let is_first = index == 0 || segments[index - 1].end != wall.start;
            let is_last = segments.get(index + 1).is_none_or(|next| next.start != wall.end);
            contested |= (wall.distance(probe) < reach && wall.side_distance(probe) * side < 0.0)
                || (is_first && wall.start.distance(probe) < reach)
                || (is_last && wall.end.distance(probe) < reach);
        });
        contested
    }
}
