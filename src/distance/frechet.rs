//! An upper bound on the Fréchet distance: the distance between two paths, taken in the order of travel.
//!
//! 1. Walk along the source, keeping one segment of the result in hand.
//! 2. Where the source passes that segment's end, cut the source there and take the next segment.
//! 3. Measure each stretch of the source, exactly, against the segment that was in hand.

use crate::path::Segment;

/// A joint of the result is matched with the source once it is within this many tolerances of it.
/// Over 1, so that a near miss is measured as such.
const JOINT_GATE: f64 = 1.25;

/// How far apart two travellers must get, one on each path, if neither may jump ahead. It bounds the
/// distance both ways, and sees a shortcut across a hairpin or a stroke that is no longer retraced.
/// Well above `tolerance`, the figure is only an upper bound.
pub(crate) fn frechet_bound(source: impl IntoIterator<Item = Segment>, result: &[Segment], tolerance: f64) -> f64 {
    let Some(first) = result.first() else { return f64::INFINITY };
    let (mut index, mut worst, mut reached) = (0, 0.0f64, None);
    for mut rest in source {
        if reached.is_none() {
            worst = rest.start.distance(first.start);
        }
        while index + 1 < result.len() {
            let joint = result[index].end;
            let foot = rest.nearest(joint);
            // While the source still closes on the joint, its next segment may come nearer.
            if foot == rest.end || foot.distance(joint) > JOINT_GATE * tolerance {
                break;
            }
            let (passed, ahead) = rest.split_at(foot);
            worst = worst.max(passed.farthest_from(&result[index]).0).max(foot.distance(joint));
            (rest, index) = (ahead, index + 1);
        }
        worst = worst.max(rest.farthest_from(&result[index]).0);
        reached = Some(rest.end);
    }
    let Some(end) = reached else { return f64::INFINITY };
    result[index..].iter().fold(worst, |worst, left| worst.max(left.end.distance(end)))
}
