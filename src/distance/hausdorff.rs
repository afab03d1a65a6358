//! The directed Hausdorff distance: the farthest that one set of segments gets from another.
//!
//! 1. Cut each segment into stretches that lie beside one segment of the other set.
//! 2. The farthest point of such a stretch from its neighbour has a closed form, which bounds the distance.
//! 3. Where that bound could matter, look for a nearer neighbour, and halve the stretch until the bound is met.
//!
//! No point between samples can hide, because there are no samples.

use kurbo::Point;
use rayon::prelude::*;

use crate::budget;
use crate::path::{Segment, SegmentIndex};

/// The number of consecutive segments that one thread measures. It is fixed, so that results do not depend on the
/// thread count.
const BATCH: usize = 2048;
/// The most faults that one batch reports: enough to find each contour at fault.
const MOST_FAULTS: usize = 256;

/// Once over the limit, a distance is found only to this factor: it is a fault whatever its last digits.
pub(crate) const FAULT_ACCURACY: f64 = 1.001;
/// A stretch shorter than this fraction of the precision is treated as a point.
const POINT_FRACTION: f64 = 0.01;

/// A distance, and where it was measured.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Peak {
    pub(crate) distance: f64,
    pub(crate) at: Point,
}

impl Peak {
    pub(crate) fn max(self, other: Self) -> Self {
        if other.distance > self.distance { other } else { self }
    }
}

/// The largest distance found, and the points beyond the limit.
#[derive(Debug, Default)]
pub(crate) struct Survey {
    pub(crate) peak: Peak,
    pub(crate) faults: Vec<Peak>,
}

impl Survey {
    pub(crate) fn record(&mut self, peak: Peak, limit: f64) {
        self.peak = self.peak.max(peak);
        if peak.distance > limit && self.faults.len() < MOST_FAULTS {
            self.faults.push(peak);
        }
    }

    pub(crate) fn merged(mut self, other: Self) -> Self {
        self.faults.extend(other.faults);
        Self { peak: self.peak.max(other.peak), ..self }
    }
}

/// Surveys `segments` in batches on all cores.
pub(crate) fn in_batches(segments: &[Segment], survey: impl Fn(&[Segment]) -> Survey + Sync + Send) -> Survey {
    segments.par_chunks(BATCH).map(survey).reduce(Survey::default, Survey::merged)
}

/// Measures how far segments lie from a target, in excess of an intended distance.
#[derive(Clone, Copy)]
pub(crate) struct Hausdorff<'a> {
    pub(crate) target: &'a SegmentIndex,
    /// The intended distance: zero, or a tool's radius.
    pub(crate) meant: f64,
    /// An excess over this is a fault.
    pub(crate) limit: f64,
    /// How closely the largest excess is found, in mm. Whether it is over the limit is decided to a hundredth of this.
    pub(crate) precision: f64,
    /// Selects the stretches that are allowed to lie farther away.
    pub(crate) excused: &'a (dyn Fn(&Segment) -> bool + Sync),
}

impl<'a> Hausdorff<'a> {
    /// Creates a measurement for segments that should lie on `target`, within `tolerance`.
    pub(crate) fn to(target: &'a SegmentIndex, tolerance: f64) -> Self {
        let precision = budget::PRECISION * tolerance;
        Self { target, meant: 0.0, limit: budget::limit(tolerance), precision, excused: &|_| false }
    }

    pub(crate) fn survey(&self, segments: &[Segment]) -> Survey {
        in_batches(segments, |batch| {
            let (mut survey, mut hint) = (Survey::default(), 0);
            for segment in batch {
                let peak = self.measure(segment, survey.peak.distance.min(self.limit), &mut hint);
                survey.record(peak, self.limit);
            }
            survey
        })
    }

    /// The greatest excess along `segment`, if that is over `known`; otherwise some lesser one.
    /// `hint` is a target segment that is likely to be near, and is kept up to date.
    pub(crate) fn measure(&self, segment: &Segment, known: f64, hint: &mut usize) -> Peak {
        let targets = &self.target.segments;
        if targets.is_empty() {
            return Peak { distance: f64::INFINITY, at: segment.start };
        }
        let mut peak = Peak { distance: 0.0, at: segment.start };
        let mut pending: smallvec::SmallVec<[Segment; 8]> = smallvec::smallvec![*segment];
        while let Some(stretch) = pending.pop() {
            let floor = known.max(peak.distance);
            let enough = self.meant
                + if floor <= self.limit {
                    self.limit.min(floor + self.precision)
                } else {
                    floor * FAULT_ACCURACY + self.precision
                };
            let Some((near, rest)) = self.beside(&stretch, enough, hint) else { continue };
            pending.extend(rest);
            let (bound, at) = near.farthest_from(&targets[*hint]);
            if bound <= enough {
                continue;
            }
            let (nearest, distance) = self.target.nearest(at, bound).unwrap_or((*hint, bound));
            if distance - self.meant > floor && !(self.excused)(&Segment::point(at)) {
                peak = Peak { distance: distance - self.meant, at };
            }
            let settled = bound - self.meant <= peak.distance || near.chord() < POINT_FRACTION * self.precision;
            if !(settled || near.farthest_from(&targets[nearest]).0 <= enough || (self.excused)(&near)) {
                let (first, second) = near.split_at(near.middle());
                pending.extend([second, first]);
            }
        }
        peak
    }

    /// Quickly tests that all of `segment` is within the limit, using the consecutive targets from `hint` on. A false
    /// result is inconclusive: the segment may still be within the limit.
    pub(crate) fn follows(&self, segment: &Segment, hint: &mut usize) -> bool {
        let mut rest = Some(*segment);
        while let Some(stretch) = rest {
            match self.beside(&stretch, self.limit, hint) {
                Some((near, ahead)) if near.farthest_from(&self.target.segments[*hint]).0 <= self.limit => rest = ahead,
                _ => return false,
            }
        }
        true
    }

    /// The parts of `segments` that are beyond the limit.
    pub(crate) fn all_beyond_limit(&self, segments: &[Segment]) -> Vec<Segment> {
        let in_batch = |batch: &[Segment]| {
            let mut hint = 0;
            let doubtful = batch.iter().filter(|segment| !self.follows(segment, &mut hint));
            doubtful
                .flat_map(|segment| segment.without(self.target.spans_near(segment, self.limit)))
                .collect::<Vec<Segment>>()
        };
        segments.par_chunks(BATCH).flat_map_iter(in_batch).collect()
    }

    /// Sets `hint` to a target beside the start of `stretch`, and splits the stretch where that target ends.
    fn beside(&self, stretch: &Segment, enough: f64, hint: &mut usize) -> Option<(Segment, Option<Segment>)> {
        let targets = &self.target.segments;
        let step = POINT_FRACTION * self.precision;
        // The end of a target that the stretch is heading for, if it lies ahead.
        let exit = |target: &Segment| {
            let end = if target.direction_near(stretch.start).dot(stretch.start_tangent) >= 0.0 {
                target.end
            } else {
                target.start
            };
            ((end - stretch.start).dot(stretch.start_tangent) > step).then_some(end)
        };
        let serves = |index: &usize| {
            targets.get(*index).is_some_and(|target| exit(target).is_some() && target.distance(stretch.start) <= enough)
        };
        let neighbour =
            [*hint, *hint + 1, hint.wrapping_sub(1), *hint + 2, hint.wrapping_sub(2)].into_iter().find(serves);
        *hint = neighbour.or_else(|| self.target.nearest(stretch.middle(), f64::INFINITY).map(|(index, _)| index))?;
        let target = &targets[*hint];
        let parting = exit(target).filter(|end| {
            neighbour.is_some() && stretch.projects_onto(*end, -step) && !target.projects_onto(stretch.end, 0.0)
        });
        // On an arc far smaller than the precision, the split might not advance at all.
        let parting = parting.filter(|end| stretch.foot(*end).distance(stretch.start) > 0.5 * step);
        Some(parting.map_or((*stretch, None), |end| {
            let (near, rest) = stretch.split_at(stretch.foot(end));
            (near, Some(rest))
        }))
    }
}

#[cfg(test)]
mod tests {
    use kurbo::Vec2;

    use super::*;

    #[test]
    fn an_arc_that_has_shrunk_to_a_point_is_measured_like_one() {
        let speck = Segment {
            start: Point::new(74.83811836969991, 50.72060046026121),
            end: Point::new(74.83811816327855, 50.72060046142407),
            start_tangent: Vec2::new(0.0056308363990896495, 0.99998414671506),
            end_tangent: Vec2::new(-0.9997583970032038, -0.02198061922659133),
            curvature: 1934704068632.6094,
        };
        let end = Point::new(74.8392449316057, 50.92059708737855);
        let wall = Segment::leaving(
            Point::new(76.79172937914458, 48.96698904555779),
            Vec2::new(-0.00505751993395448, 0.9999872106642754),
            end,
        );
        let target = SegmentIndex::new(vec![wall]);
        let survey = Hausdorff { meant: 0.2, ..Hausdorff::to(&target, 0.001) }.survey(&[speck]);
        assert!(survey.faults.is_empty() && survey.peak.distance < 1e-6);
    }
}
