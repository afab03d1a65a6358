//! Mitres at outside corners, and reliefs at inside ones.

use kurbo::Point;

use super::Source;
use super::reach::{Nook, nook};
use crate::path::{ArcPath, Segment, turn_between};
use crate::verify::MeantCorner;

/// An inside corner that turns less than this, 20°, leaves too little to relieve.
const RELIEVED_TURN: f64 = 0.35;
/// The longest relief, in tool radii: enough for a corner of 30°. A sharper one would cut deep into the part.
const LONGEST_RELIEF: f64 = 3.0;

/// How an inside corner is cleared for a square tenon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relief {
    /// Straight at the corner, biting a little of both walls.
    Dogbone,
    /// Along the shorter wall, biting only the longer one.
    Tbone,
}

pub(super) fn takes_relief(source: &Source, joint: Option<(usize, usize)>, left: f64, radius: f64) -> bool {
    let turn = joint.map_or(0.0, |(first, second)| {
        turn_between(source.segment(first).end_tangent, source.segment(second).start_tangent)
    });
    -turn > RELIEVED_TURN && left <= LONGEST_RELIEF * radius
}

/// Adds a move out and back at each cusp of `ring` that stands before a sharp inside corner.
pub(crate) fn relieve(
    ring: &mut ArcPath,
    source: &Source,
    relief: Relief,
    (radius, tolerance): (f64, f64),
    meant: &mut Vec<MeantCorner>,
) {
    let mut segments: Vec<Segment> = Vec::with_capacity(ring.segments.len());
    for (before, after) in ring.joints() {
        segments.push(*before);
        let Some(Nook::Corner { left, joint: joint @ Some((first, second)), .. }) =
            nook(source, before, after, radius, tolerance)
        else {
            continue;
        };
        if !takes_relief(source, joint, left, radius) {
            continue;
        }
        let (first, second, cusp) = (source.segment(first), source.segment(second), after.start);
        let corner = first.end;
        let is_acute = first.end_tangent.dot(second.start_tangent) < -0.01;
        let tip: Point = match relief {
            Relief::Tbone if !is_acute && first.length() <= second.length() => {
                corner - first.end_tangent.turn_90() * radius
            }
            Relief::Tbone if !is_acute => corner - second.start_tangent.turn_90() * radius,
            _ => corner + (cusp - corner).normalize() * radius,
        };
        let out = Segment::line(cusp, tip);
        if out.distance(corner) >= radius - 0.1 * tolerance {
            segments.extend([out, out.reversed()]);
            meant.push(MeantCorner { corner, reach: cusp.distance(corner), is_relief: true });
        }
    }
    segments.extend(ring.segments.last().filter(|_| !ring.closed));
    ring.segments = segments;
}

/// Turns each arc round a corner into two lines, where they stay within `limit` radii of it and clear of
/// everything else. Returns the corners that stay round.
pub(crate) fn mitre(
    ring: &mut ArcPath,
    source: &Source,
    limit: f64,
    (radius, tolerance): (f64, f64),
    meant: &mut Vec<MeantCorner>,
) -> Vec<Point> {
    let (mut segments, mut left_round): (Vec<Segment>, Vec<Point>) = Default::default();
    for arc in &ring.segments {
        let is_join = |centre: &Point| {
            (arc.curvature.recip() - radius).abs() < 0.1 * tolerance
                && source.index.any_within(*centre, 0.1 * tolerance).is_some()
        };
        let Some(corner) = arc.centre().filter(is_join) else {
            segments.push(*arc);
            continue;
        };
        let apex = arc.start + arc.start_tangent * (arc.radius() * (0.5 * arc.sweep()).tan());
        let sides = [Segment::line(arc.start, apex), Segment::line(apex, arc.end)];
        if apex.distance(corner) <= limit * radius
            && sides.iter().all(|side| source.index.clears(side, radius - 0.02 * tolerance))
        {
            segments.extend(sides);
            meant.push(MeantCorner { corner, reach: apex.distance(corner), is_relief: false });
        } else {
            segments.push(*arc);
            left_round.push(corner);
        }
    }
    *ring = ArcPath { segments, closed: ring.closed }.tidied(0.001 * tolerance);
    left_round
}
