//! Removing needless moves from a path.

use kurbo::Point;

use super::{ArcPath, Segment};

/// A move shorter than this multiple of the allowed error is a sliver. A sliver is dropped only if the path then stays
/// within that error.
const SLIVER_LENGTH: f64 = 50.0;
/// Tangents whose cross product is under this continue each other; any more is a corner.
const SAME_DIRECTION: f64 = 1e-3;
/// How far past half a turn, as a bulge over 1, rounding may take a half circle.
const HALF_TURN_SLACK: f64 = 1e-9;
/// The maximum number of neighbours to try merging into one. This bounds the quadratic cost of measuring each against
/// the merged segment.
const LONGEST_UNION: usize = 256;

impl ArcPath {
    /// Drops slivers and merges neighbours on the same line or circle, moving nothing by more than twice `error`.
    pub(crate) fn tidied(self, error: f64) -> Self {
        if self.segments.len() < 2 {
            return self;
        }
        let mut segments = without_slivers(self.segments, error, self.closed);
        if self.closed {
            // Start at a joint that will remain, so that the seam does not split a line or circle.
            let count = segments.len();
            let stays = |index: &usize| !continues(&segments[(index + count - 1) % count], &segments[*index], error);
            let first = (0..count).find(stays).unwrap_or(0);
            segments.rotate_left(first);
        }
        let mut united: Vec<Segment> = Vec::with_capacity(segments.len());
        for run in segments.chunk_by(|a, b| continues(a, b, error)) {
            unite(run, error, &mut united);
        }
        Self { segments: united, closed: self.closed }
    }
}

/// Whether `after` lies on the line or circle of `before`, or the other way round.
fn continues(before: &Segment, after: &Segment, error: f64) -> bool {
    let carries = |a: &Segment, b: &Segment, far: Point| {
        a.side_distance(far).abs() <= error && a.side_distance(b.middle()).abs() <= error
    };
    before.is_line() == after.is_line()
        && before.end_tangent.cross(after.start_tangent).abs() < SAME_DIRECTION
        && before.end_tangent.dot(after.start_tangent) > 0.0
        && before.curvature * after.curvature >= 0.0
        && (carries(before, after, after.end) || carries(after, before, before.start))
}

fn unite(run: &[Segment], error: f64, out: &mut Vec<Segment>) {
    if let [only] = run {
        return out.push(*only);
    }
    let (start, end) = (run[0].start, run[run.len() - 1].end);
    let sweep: f64 = run.iter().map(Segment::sweep).sum();
    let parts = (sweep.abs() / std::f64::consts::PI - HALF_TURN_SLACK).ceil().max(1.0) as usize;
    let mut union: Vec<Segment> = Vec::with_capacity(parts);
    if run[0].is_line() {
        union.push(Segment::line(start, end));
    } else if parts < run.len() && parts <= 2 {
        let whole = ArcPath::open(run.to_vec());
        let length = whole.length();
        let at = |fraction: f64| whole.point_along(length * fraction);
        if parts == 1 {
            union.push(Segment::through(start, at(0.5), end));
        } else {
            let joint = at(0.5);
            union.extend([Segment::through(start, at(0.25), joint), Segment::through(joint, at(0.75), end)]);
        }
    }
    let is_near = |point: Point| union.iter().any(|segment| segment.distance(point) <= error);
    let is_minor = union.iter().all(|segment| segment.bulge().abs() <= 1.0 + error / segment.chord());
    if is_minor && run.iter().all(|segment| is_near(segment.end) && is_near(segment.middle())) {
        out.append(&mut union);
    } else {
        run.chunks(run.len().div_ceil(2).min(LONGEST_UNION)).for_each(|half| unite(half, error, out));
    }
}

fn without_slivers(mut segments: Vec<Segment>, error: f64, closed: bool) -> Vec<Segment> {
    let is_short = |segment: &Segment| segment.chord() < SLIVER_LENGTH * error;
    if closed && let Some(first) = (0..segments.len()).find(|index| !is_short(&segments[*index])) {
        segments.rotate_left(first);
    }
    let mut kept: Vec<Segment> = Vec::with_capacity(segments.len());
    let mut index = 0;
    while index < segments.len() {
        let sliver = segments[index];
        index += 1;
        let wraps = closed && index == segments.len() && kept.len() > 2;
        let after = if wraps { kept.first() } else { segments.get(index) };
        let healed = kept
            .last()
            .zip(after)
            .filter(|_| is_short(&sliver))
            .and_then(|(before, after)| bridge(before, &sliver, after, error));
        let Some((before, after)) = healed else {
            kept.push(sliver);
            continue;
        };
        kept.pop();
        kept.push(before);
        if wraps {
            kept[0] = after;
        } else {
            segments[index] = after;
        }
    }
    kept
}

/// Extends the neighbours of `sliver` until they meet. Returns them if they stay within `error` of the original path.
fn bridge(before: &Segment, sliver: &Segment, after: &Segment, error: f64) -> Option<(Segment, Segment)> {
    let middle = sliver.middle();
    let meetings = before.carrier_crossings(after).into_iter().chain([middle, sliver.start, sliver.end]);
    meetings.filter(|joint| joint.distance(middle) <= sliver.chord() + error).find_map(|joint| {
        let remade = |old: &Segment, start: Point, end: Point| {
            if old.is_line() { Segment::line(start, end) } else { Segment::through(start, old.middle(), end) }
        };
        let (first, second) = (remade(before, before.start, joint), remade(after, joint, after.end));
        let is_near = |point: Point| first.distance(point).min(second.distance(point)) <= error;
        let is_within_tolerance = [sliver.start, middle, sliver.end].into_iter().all(is_near)
            && sliver.distance(joint) <= error
            && first.bulge().abs().max(second.bulge().abs()) <= 1.0 + HALF_TURN_SLACK
            && first.start_tangent.dot(before.start_tangent).min(second.end_tangent.dot(after.end_tangent))
                > 1.0 - SAME_DIRECTION;
        is_within_tolerance.then_some((first, second))
    })
}
