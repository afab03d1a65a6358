//! Where tabs go.

use crate::notice::Notice;
use crate::path::{ArcPath, turn_between};
use crate::setup::Tabs;
use crate::words::count;

/// Tabs take at most this share of a loop, so that its last pass still cuts.
const LARGEST_SHARE: f64 = 0.5;
/// A joint that turns more than this, about 17°, is a corner.
const CORNER_TURN: f64 = 0.3;
/// So is an arc whose radius is under this many times the tool's: it rounds a corner of the part.
const CORNER_RADII: f64 = 1.5;
/// Places tried for each tab, on each side of where even spacing would put it.
const SHIFTS: i32 = 24;

/// The stretches of a closed `path`, as distances along it, over which the tool lifts or goes dark.
pub(super) fn place(path: &ArcPath, tabs: &Tabs, radius: f64, notices: &mut Vec<Notice>) -> Vec<(f64, f64)> {
    // The tool's own width comes off the tab, half at each end.
    let (perimeter, length) = (path.length(), tabs.width + 2.0 * radius);
    let wanted = tabs.wanted(perimeter);
    let number = wanted.min((LARGEST_SHARE * perimeter / length) as usize);
    let corners = corners(path, radius);
    let clearance = |middle: f64| {
        let next = corners.partition_point(|(_, to)| *to < middle);
        let (before, after) = (
            next.checked_sub(1).map(|last| middle - corners[last].1),
            corners.get(next).map(|(from, _)| from - middle),
        );
        before.into_iter().chain(after).fold(f64::INFINITY, f64::min) - 0.5 * length
    };
    let (mut placed, mut reached): (Vec<(f64, f64)>, f64) = (Vec::new(), 0.0);
    for tab in 0..number {
        let share = perimeter / number as f64;
        let places = (0..=2 * SHIFTS).map(|turn| {
            (tab as f64
                + 0.5
                + 0.5 * f64::from(if turn % 2 == 0 { -turn / 2 } else { turn / 2 + 1 }) / f64::from(SHIFTS))
                * share
        });
        let places = places.filter(|middle| middle - 0.6 * length > reached && middle + 0.6 * length < perimeter);
        // The nearest place with a tab's length to spare, or else the one with the most.
        let best = places
            .map(|middle| (clearance(middle).min(length), middle))
            .reduce(|best, next| if next.0 > best.0 { next } else { best });
        if let Some((spare, middle)) = best {
            placed.push((middle - 0.5 * length, middle + 0.5 * length));
            reached = middle + 0.5 * length;
            notices.extend((spare < 0.0).then(|| {
                Notice::note("tab-on-corner", "no stretch here is long enough for a tab, so it spans a corner")
                    .at(path.point_along(middle))
            }));
        }
    }
    if placed.len() < wanted {
        let message = format!(
            "this part has room for {} of the {wanted} asked for; a smaller --tab-width fits more",
            count(placed.len(), "tab")
        );
        notices.push(Notice::warning("fewer-tabs", message).at(path.start()));
    }
    placed
}

fn corners(path: &ArcPath, radius: f64) -> Vec<(f64, f64)> {
    let (mut corners, mut passed): (Vec<(f64, f64)>, f64) = (Vec::new(), 0.0);
    let mut is_seam_sharp = false;
    for (segment, next) in path.joints() {
        let end = passed + segment.length();
        is_seam_sharp = turn_between(segment.end_tangent, next.start_tangent).abs() > CORNER_TURN;
        if segment.radius() < CORNER_RADII * radius && segment.sweep().abs() > CORNER_TURN {
            corners.push((passed, end));
            is_seam_sharp = true;
        } else if is_seam_sharp {
            corners.push((end, end));
        }
        passed = end;
    }
    corners.splice(..0, is_seam_sharp.then_some((0.0, 0.0)));
    corners
}
