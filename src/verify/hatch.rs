//! Verifies that a hatch covers its area.

use kurbo::Point;

use crate::budget;
use crate::distance::{ExactOffset, Peak, Survey, Verdict, in_batches};
use crate::path::{Segment, SegmentIndex};

/// Checks a hatch: each line must run from wall to wall within the area, and no part of the area may be more than
/// `spacing` from every line.
pub(super) fn verify(walls: &ExactOffset, lines: &SegmentIndex, spacing: f64, tolerance: f64) -> Verdict {
    let inside_by = |point: Point| walls.source.distance(point) * if walls.is_on_its_side(point) { 1.0 } else { -1.0 };
    // A long line may be printed in parts, whose joints do not count as ends.
    let is_joint = |at: Point| {
        let position = Segment::point(at);
        let continues = |_, a: &Segment| a.start == at && lines.find_near(&position, 0.0, |_, b| b.end == at).is_some();
        lines.find_near(&position, 0.0, continues).is_some()
    };
    let limit = budget::limit(tolerance);
    let strays = in_batches(&lines.segments, |batch| {
        let mut survey = Survey::default();
        for line in batch {
            // Between two points where it nears a wall, a line is entirely inside or entirely outside.
            for pair in stops_along(line, walls).windows(2) {
                for distance in [pair[0], 0.5 * (pair[0] + pair[1])] {
                    let at = line.point_along(distance);
                    survey.record(Peak { distance: walls.radius - inside_by(at), at }, limit);
                }
            }
        }
        for row in batch.chunk_by(|a, b| a.end == b.start) {
            for at in [row[0].start, row[row.len() - 1].end] {
                if !is_joint(at) {
                    survey.record(Peak { distance: (inside_by(at) - walls.radius).abs(), at }, limit);
                }
            }
        }
        survey
    });
    let mut verdict = Verdict::default();
    verdict.add(strays, "hatches beyond its outline, or stops short of it");
    let depth = walls.radius + spacing + tolerance;
    walls.probes(&walls.source.segments, depth, |probe| {
        if lines.any_within(probe, spacing).is_none() && inside_by(probe) > depth - tolerance {
            verdict.fail(probe, "leaves part of the area unhatched");
        }
    });
    verdict
}

/// Returns the distances along `line`, in order, of its ends and of each point where it crosses or nears a wall.
fn stops_along(line: &Segment, walls: &ExactOffset) -> Vec<f64> {
    let mut stops: Vec<f64> = vec![0.0, line.chord()];
    walls.source.for_each_near(line, walls.radius, |_, wall| {
        stops.extend(line.crossings(wall).iter().map(|point| point.distance(line.start)));
        let (distance, at) = line.nearest_to(wall);
        if distance < walls.radius {
            stops.push(at.distance(line.start));
        }
    });
    stops.sort_by(f64::total_cmp);
    stops
}
