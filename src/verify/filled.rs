//! Measuring a result that is meant to cover an area: a pocket or a hatch.

use kurbo::Point;

use super::distance::in_batches;
use super::{Distant, Peak, Survey, Verdict, limit};
use crate::path::SegmentIndex;

/// Probes beside a pocket's moves stand this many tool radii apart.
const PROBE_SPACING: f64 = 0.25;
/// The most probes beside one move.
const MOST_PROBES: f64 = 64.0;

impl Distant {
    /// Any island that a pocket leaves has its edge at one radius from some move, so probes just beyond that
    /// find it. Nearer to a wall than the radius, the finishing loop decides.
    pub(super) fn pocket(&self, floor: &SegmentIndex, tolerance: f64) -> Verdict {
        let survey = in_batches(&floor.segments, |batch| {
            let mut survey = Survey::default();
            for segment in batch {
                let length = segment.length();
                let count = (length / (PROBE_SPACING * self.radius)).min(MOST_PROBES) as usize + 1;
                for point in (0..=count).map(|probe| segment.point_along(length * probe as f64 / count as f64)) {
                    let aside = segment.tangent_near(point).turn_90() * (self.radius + 3.0 * tolerance);
                    let is_left_standing = |probe: &Point| {
                        floor.any_within(*probe, self.radius + 2.0 * tolerance).is_none()
                            && self.source.any_within(*probe, self.radius + tolerance).is_none()
                            && self.is_on_its_side(*probe)
                    };
                    [point + aside, point - aside]
                        .into_iter()
                        .filter(is_left_standing)
                        .for_each(|at| survey.record(Peak { distance: f64::INFINITY, at }, 0.0));
                }
            }
            survey
        });
        let mut verdict = Verdict::default();
        survey.faults.into_iter().for_each(|peak| verdict.fail(peak.at, "leaves material in the pocket"));
        verdict
    }

    /// Each line must run from wall to wall within the area, and no part of the area may lie a spacing from all of them.
    pub(super) fn hatch(&self, lines: &SegmentIndex, spacing: f64, tolerance: f64) -> Verdict {
        let inside_by =
            |point: Point| self.source.distance(point) * if self.is_on_its_side(point) { 1.0 } else { -1.0 };
        let mut verdict = Verdict::default();
        let strays = in_batches(&lines.segments, |batch| {
            let mut survey = Survey::default();
            for line in batch {
                // Between two places where it nears a wall, a line is all inside or all outside.
                let mut stops: Vec<f64> = vec![0.0, line.chord()];
                self.source.for_each(line.bounds(), self.radius, |_, wall| {
                    let (distance, at) = line.nearest_to(wall);
                    stops.extend(
                        line.crossings(wall)
                            .into_iter()
                            .chain((distance < self.radius).then_some(at))
                            .map(|point| point.distance(line.start)),
                    );
                });
                stops.sort_by(f64::total_cmp);
                for at in stops
                    .windows(2)
                    .flat_map(|pair| [pair[0], 0.5 * (pair[0] + pair[1])])
                    .map(|distance| line.point_along(distance))
                {
                    survey.record(Peak { distance: self.radius - inside_by(at), at }, limit(tolerance));
                }
            }
            let ends = batch.chunk_by(|a, b| a.end == b.start).flat_map(|row| [row[0].start, row[row.len() - 1].end]);
            let is_end = |at: &Point| {
                lines
                    .find(kurbo::Rect::from_points(*at, *at), 0.0, |a| {
                        a.start == *at && lines.find(a.bounds(), 0.0, |b| b.end == *at).is_some()
                    })
                    .is_none()
            };
            ends.filter(is_end).for_each(|at| {
                survey.record(Peak { distance: (inside_by(at) - self.radius).abs(), at }, limit(tolerance))
            });
            survey
        });
        verdict.add(strays, "hatches beyond its outline, or stops short of it");
        let depth = self.radius + spacing + tolerance;
        self.probes(&self.source.segments, depth, |probe| {
            if lines.any_within(probe, spacing).is_none() && inside_by(probe) > depth - tolerance {
                verdict.fail(probe, "leaves part of the area unhatched");
            }
        });
        verdict
    }
}
