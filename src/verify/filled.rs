//! Verifies toolpaths that are meant to cover an area: pockets and hatches.

use kurbo::Point;

use crate::budget;
use crate::distance::{ExactOffset, Peak, Survey, Verdict, in_batches};
use crate::path::{Segment, SegmentIndex};

/// The spacing of probes beside a pocket's moves, in tool radii.
pub(super) const PROBE_SPACING: f64 = 0.25;
/// The most probes beside one move.
const MOST_PROBES: f64 = 64.0;
/// A ridge between two passes may be this many tolerances wide on each side: one for each pass.
const RIDGE: f64 = 2.0;

/// Checks a pocket for uncut islands. An island's edge is one radius from some move, so probes just beyond that
/// distance find it. Within a radius of a wall, the check of the finishing loop applies instead.
pub(super) fn pocket(walls: &ExactOffset, floor: &SegmentIndex, radius: f64, tolerance: f64) -> Verdict {
    let is_left_standing = |probe: Point| {
        floor.any_within(probe, radius + RIDGE * tolerance).is_none() && is_in_reach(walls, probe, tolerance)
    };
    islands(&floor.segments, radius, PROBE_SPACING * radius, tolerance, is_left_standing)
}

/// Returns whether the tool's centre can be at `point`.
pub(super) fn is_in_reach(walls: &ExactOffset, point: Point, tolerance: f64) -> bool {
    walls.source.any_within(point, walls.radius + tolerance).is_none() && walls.is_on_its_side(point)
}

/// Probes for uncut stock just beyond `radius` from each of `moves`, at intervals of `spacing`.
pub(super) fn islands(
    moves: &[Segment],
    radius: f64,
    spacing: f64,
    tolerance: f64,
    is_left_standing: impl Fn(Point) -> bool + Sync + Send,
) -> Verdict {
    let survey = in_batches(moves, |batch| {
        let mut survey = Survey::default();
        for segment in batch {
            let length = segment.length();
            let count = (length / spacing).min(MOST_PROBES) as usize + 1;
            for probe in 0..=count {
                let point = segment.point_along(length * probe as f64 / count as f64);
                let aside = segment.tangent_near(point).turn_90() * (radius + (RIDGE + 1.0) * tolerance);
                for at in [point + aside, point - aside] {
                    if is_left_standing(at) {
                        survey.record(Peak { distance: f64::INFINITY, at }, 0.0);
                    }
                }
            }
        }
        survey
    });
    let mut verdict = Verdict::default();
    for peak in survey.faults {
        verdict.fail(peak.at, "leaves material in the pocket");
    }
    verdict
}

/// Checks a hatch: each line must run from wall to wall within the area, and no part of the area may be more than
/// `spacing` from every line.
pub(super) fn hatch(walls: &ExactOffset, lines: &SegmentIndex, spacing: f64, tolerance: f64) -> Verdict {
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
