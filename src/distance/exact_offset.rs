//! Measuring a result against the exact offset of its source, without ever constructing that offset.
//!
//! The offset is where the distance to the source equals the radius. So a result is right if:
//!
//! 1. none of it is nearer than that (a gouge), or on the wrong side;
//! 2. none of it is farther;
//! 3. it passes wherever the tool fits, which probes beside each wall and round each corner ask.

use kurbo::{Point, Rect, Vec2};

use super::{Fault, Hausdorff, Peak, Survey, Verdict, in_batches};
use crate::budget;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, turn_between};

/// A probe stands this many tolerances beyond the radius. If it is still clear of everything, the tool fits there
/// however the fit has moved the walls, and the result must pass within this and one more tolerance.
const PROBE_BEYOND: f64 = 1.1;
/// Beside one side of a path, a probe counts only if no wall is nearer than its own. This is its own wall's distance,
/// in tolerances beyond the radius, less the error of the reference.
const OWN_WALL: f64 = PROBE_BEYOND - budget::REFERENCE;
/// The most probes along one segment or round one corner. A loop cannot be partly missing, since what is
/// there is closed and at the right distance, so the probes need only find each loop.
const MOST_PROBES: f64 = 16.0;
/// Tangents whose dot product is under this, about 26°, make a corner that gets probes of its own.
const PROBED_CORNER: f64 = 0.9;
/// A shaped corner may reach this many tolerances farther than planned: for its fit, the offset, and rounding.
const CORNER_SLACK: f64 = 3.0;
/// No point of an arc of up to half a turn is farther from its start than this many chords (π/2, rounded up).
const ARC_IN_CHORDS: f64 = 1.6;

/// The side of its source that an offset lies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OffsetSide {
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
pub(crate) struct ShapedCorner {
    pub(crate) corner: Point,
    /// How far from the corner it may do so.
    pub(crate) reach: f64,
    pub(crate) is_relief: bool,
}

/// A corner of the source, with the headings into and out of it.
struct Corner {
    at: Point,
    arriving: Vec2,
    leaving: Vec2,
}

/// A test for stretches that are meant to break a rule.
type Excuse<'a> = &'a (dyn Fn(&Segment) -> bool + Sync);

pub(crate) struct ExactOffset {
    pub(crate) source: SegmentIndex,
    corners: Vec<Corner>,
    pub(crate) radius: f64,
    side: OffsetSide,
}

impl ExactOffset {
    pub(crate) fn new<'a>(paths: impl IntoIterator<Item = &'a ArcPath>, radius: f64, side: OffsetSide) -> Self {
        let mut segments: Vec<Segment> = Vec::new();
        let mut corners: Vec<Corner> = Vec::new();
        for path in paths {
            segments.extend(&path.segments);
            for (before, after) in path.joints() {
                if before.end_tangent.dot(after.start_tangent) < PROBED_CORNER {
                    corners.push(Corner { at: before.end, arriving: before.end_tangent, leaving: after.start_tangent });
                }
            }
        }
        Self { source: SegmentIndex::new(segments), corners, radius, side }
    }

    /// Whether `point` is on the side of closed outlines that the tool belongs on.
    pub(crate) fn is_on_its_side(&self, point: Point) -> bool {
        match self.side {
            OffsetSide::Outside => self.source.winding(point) == 0,
            OffsetSide::Inside => self.source.winding(point) != 0,
            _ => true,
        }
    }

    /// `edges` must lie on the offset, `others` must merely keep clear, and `complete` must go wherever the tool fits.
    pub(crate) fn measure(
        &self,
        edges: &[Segment],
        others: &[Segment],
        complete: &SegmentIndex,
        shaped: &[ShapedCorner],
        tolerance: f64,
    ) -> Verdict {
        let places = BoxIndex::of_points(shaped.iter().map(|shaped| shaped.corner));
        let farthest_reach = shaped.iter().map(|shaped| shaped.reach).fold(0.0, f64::max);
        let slack = CORNER_SLACK * tolerance;
        let is_shaped = |segment: &Segment, is_relief: bool| {
            let mut found = false;
            places.for_each(segment.bounds(), farthest_reach + slack, |number| {
                let ShapedCorner { corner, reach, .. } = shaped[number];
                found |= shaped[number].is_relief == is_relief
                    && segment.farthest_from(&Segment::point(corner)).0 <= reach + slack
                    && segment.distance(corner) >= self.radius - tolerance
                    && self.source.any_within(corner, tolerance).is_some();
            });
            found
        };
        let is_mitre = |segment: &Segment| is_shaped(segment, false);
        let is_relief = |segment: &Segment| is_shaped(segment, true);

        let mut verdict = Verdict::default();
        for segments in [edges, others] {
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
        }
        let beyond = Hausdorff { meant: self.radius, excused: &is_mitre, ..Hausdorff::to(&self.source, tolerance) };
        verdict.add(beyond.survey(edges), "strays from the offset");
        for peak in self.missed(complete, tolerance, &is_mitre).faults {
            verdict.faults.push(Fault { peak, what: "misses a place where the tool fits" });
        }
        verdict
    }

    fn gouges(&self, segments: &[Segment], tolerance: f64, is_relief: Excuse) -> Survey {
        let limit = budget::limit(tolerance);
        in_batches(segments, |batch| {
            let mut survey = Survey::default();
            for segment in batch.iter().filter(|segment| !is_relief(segment)) {
                // Only what comes nearer than the worst so far can matter.
                let clearance = self.radius - survey.peak.distance.min(limit);
                let middle = segment.middle();
                let half = segment.start.distance(middle);
                let mut peak = Peak::default();
                self.source.for_each(segment.bounds(), clearance.max(0.0), |_, wall| {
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

    fn missed(&self, complete: &SegmentIndex, tolerance: f64, is_mitre: Excuse) -> Survey {
        let distance = self.radius + PROBE_BEYOND * tolerance;
        let allowed = (PROBE_BEYOND + 1.0) * tolerance;
        let is_sided = matches!(self.side, OffsetSide::Left | OffsetSide::Right);
        let room = self.radius + if is_sided { OWN_WALL } else { 1.0 } * tolerance;
        let tool_fits = |probe: Point| {
            self.source.any_within(probe, room).is_none()
                && self.is_on_its_side(probe)
                && !is_mitre(&Segment::point(probe))
                && !(is_sided && self.is_contested(probe, tolerance))
        };
        let test = |probe: Point, hint: &mut usize, survey: &mut Survey| {
            let passes =
                |index: &usize| complete.segments.get(*index).is_some_and(|segment| segment.distance(probe) <= allowed);
            let beside_hint = [*hint, *hint + 1, hint.wrapping_sub(1)].into_iter().find(passes);
            if let Some(passing) = beside_hint.or_else(|| complete.any_within(probe, allowed)) {
                *hint = passing;
            } else if tool_fits(probe) {
                survey.record(Peak { distance: complete.distance(probe), at: probe }, 0.0);
            }
        };
        let mut survey = in_batches(&self.source.segments, |batch| {
            let (mut survey, mut hint) = (Survey::default(), 0);
            self.probes(batch, distance, |probe| test(probe, &mut hint, &mut survey));
            survey
        });
        let mut hint = 0;
        for corner in &self.corners {
            let turn = turn_between(corner.arriving, corner.leaving);
            let count = (2.0 * turn.abs()).min(MOST_PROBES) as usize + 1;
            for sign in self.signs().iter().filter(|sign| *sign * turn < 0.0) {
                for probe in 0..count {
                    let heading =
                        corner.arriving.rotate_scale(Vec2::from_angle(turn * (probe as f64 + 0.5) / count as f64));
                    test(corner.at + heading.turn_90() * (sign * distance), &mut hint, &mut survey);
                }
            }
        }
        survey
    }

    /// Whether, within the tolerance, `probe` is as near to an end or to the unwanted side of some path. A
    /// one-sided offset stops there, and exactly where depends on the fit.
    fn is_contested(&self, probe: Point, tolerance: f64) -> bool {
        // The fit may have moved each of two walls by a tolerance.
        let reach = self.radius + (PROBE_BEYOND + 2.0) * tolerance;
        let sign = self.signs()[0];
        let segments = &self.source.segments;
        let mut is_contested = false;
        self.source.for_each(Rect::from_points(probe, probe), reach, |index, wall| {
            let is_first = index == 0 || segments[index - 1].end != wall.start;
            let is_last = segments.get(index + 1).is_none_or(|next| next.start != wall.end);
            is_contested |= (wall.distance(probe) < reach && wall.side_distance(probe) * sign < 0.0)
                || (is_first && wall.start.distance(probe) < reach)
                || (is_last && wall.end.distance(probe) < reach);
        });
        is_contested
    }
}
