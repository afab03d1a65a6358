//! The fewest lines through some of a polyline's own vertices, in three dimensions.

use crate::gcode::Position;

/// The most vertices that one round sets out from; and a line that passes more than this just goes as far as it can.
const WEIGHED: usize = 24;
/// A vertex whose turn has a cosine under this, about 31°, is a corner, and stays.
const CORNER: f64 = 0.857;
/// Beside a move shorter than this many tolerances, a turn is noise.
const STUBBY: f64 = 3.0;
/// A polyline jitters if more than this share of its vertices are sharp turns of that kind.
const JITTER_SHARE: f64 = 0.25;

/// Whether the line from the first point to the last passes each between, in order.
fn passes(points: &[Position], tolerance: f64) -> bool {
    let (start, end) = (points[0], points[points.len() - 1]);
    let mut reached = 0.0f64;
    points[1..points.len() - 1].iter().all(|point| {
        reached = reached.max(point.share_along(start, end));
        point.distance(start.lerp(end, reached)) <= tolerance
    })
}

/// Whether one direction turns sharply into the other.
pub(super) fn is_sharp(before: Position, after: Position) -> bool {
    before.dot(after) < CORNER * (before.dot(before) * after.dot(after)).sqrt()
}

/// Whether the path turns sharply at its second point; and if so, whether it is a corner rather than noise.
fn sharp_turn(points: &[Position], tolerance: f64) -> Option<bool> {
    let (before, after) = (points[1].minus(points[0]), points[2].minus(points[1]));
    is_sharp(before, after).then(|| before.dot(before).min(after.dot(after)).sqrt() >= STUBBY * tolerance)
}

/// Whether so many of its turns are noise that a polyline is no smooth run.
pub(super) fn is_jittery(points: &[Position], tolerance: f64) -> bool {
    points.windows(3).filter(|vertex| sharp_turn(vertex, tolerance) == Some(false)).count() as f64
        > JITTER_SHARE * points.len() as f64
}

/// The indexes of the vertices that are kept, the first aside.
pub(super) fn straightened(points: &[Position], tolerance: f64) -> Vec<usize> {
    let is_corner = |index: &usize| sharp_turn(&points[index - 1..], tolerance) == Some(true);
    let (mut kept, mut from): (Vec<usize>, usize) = (Vec::new(), 0);
    for to in (1..points.len() - 1).filter(is_corner).chain([points.len() - 1]) {
        if to == from + 1 {
            kept.push(to);
        } else {
            kept.extend(between_corners(&points[from..=to], tolerance).into_iter().map(|index| from + index));
        }
        from = to;
    }
    kept
}

/// A breadth-first search over vertices, which only needs those beyond the last round's farthest.
fn between_corners(points: &[Position], tolerance: f64) -> Vec<usize> {
    let last = points.len() - 1;
    let mut before: Vec<Option<usize>> = vec![None; points.len()];
    let (mut round, mut farthest): (Vec<usize>, usize) = (vec![0], 0);
    while farthest < last {
        let mut next: Vec<usize> = Vec::new();
        for &from in round.iter().take(WEIGHED) {
            let reach = reach(&points[from..], tolerance) + from;
            let is_reached = |to: usize| to == reach || passes(&points[from..=to], tolerance);
            let candidates = (reach.saturating_sub(3).max(farthest + 1)..=(reach + 2).min(last)).rev();
            for to in candidates.filter(|to| before[*to].is_none() && is_reached(*to)).collect::<Vec<usize>>() {
                before[to] = Some(from);
                next.push(to);
            }
            if reach - from > WEIGHED {
                break;
            }
        }
        next.sort_unstable_by(|a, b| b.cmp(a));
        (farthest, round) = (next[0], next);
    }
    let mut kept: Vec<usize> = std::iter::successors(Some(last), |index| before[*index]).collect();
    kept.pop();
    kept.reverse();
    kept
}

/// A far vertex that one line from the first can go to, found by doubling and halving.
fn reach(points: &[Position], tolerance: f64) -> usize {
    let (mut good, mut bad) = (1, points.len());
    while good + 1 < bad {
        let trial = if bad == points.len() { (2 * good).min(bad - 1) } else { good.midpoint(bad) };
        (good, bad) = if passes(&points[..=trial], tolerance) { (trial, bad) } else { (good, trial) };
    }
    good
}
