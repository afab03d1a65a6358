//! Where the tool does not fit.
//!
//! Trimming leaves a cusp wherever the tool touches two walls at once. Following those walls inward tells
//! what is behind it: they meet in a corner, or they stop closing in and make a gap.

use kurbo::Point;
use rayon::prelude::*;

use super::Source;
use crate::notice::Notice;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, unit};
use crate::words::{count, mm};

/// Walls that close in at less than this rate, about 3°, are the sides of a gap.
const CLOSING_RATE: f64 = 0.05;
/// The most wall segments followed from one cusp.
const MOST_STEPS: usize = 500;
/// Points of a vanished outline at which the largest circle that touches it is sought.
const CIRCLE_PROBES: usize = 48;

/// What lies behind a cusp of the offset.
#[derive(Clone, Copy)]
pub(super) enum Nook {
    /// The walls meet. `joint` holds the two segments that do, if that is at a vertex.
    Corner {
        deepest: Point,
        left: f64,
        joint: Option<(usize, usize)>,
    },
    Gap {
        at: Point,
        width: f64,
    },
}

/// What is behind the joint of two offset segments that have the source on their left, if it is a cusp.
pub(super) fn nook(source: &Source, before: &Segment, after: &Segment, radius: f64, tolerance: f64) -> Option<Nook> {
    let (cusp, arriving, leaving) = (after.start, before.end_tangent, after.start_tangent);
    let half_cosine = 0.5 * (arriving + leaving).hypot();
    if (arriving.cross(leaving) > 0.0 && half_cosine > 0.1) || radius <= half_cosine * (radius + tolerance) {
        return None;
    }
    let touched = |heading: kurbo::Vec2| {
        source.index.nearest(cusp + heading.turn_90() * radius, f64::INFINITY).map(|(number, _)| number)
    };
    let (mut ahead, mut behind) = (touched(arriving)?, touched(leaving)?);
    let mut deepest = if ahead == behind { source.segment(ahead).middle() } else { cusp };
    let mut joint: Option<(usize, usize)> = None;
    for _ in 0..MOST_STEPS {
        let (first, second) = (source.segment(ahead), source.segment(behind));
        let (width, here) = first.nearest_to(second);
        let there = second.nearest(here);
        let meets = ahead != behind && source.neighbour(ahead, true) == Some(behind);
        if ahead == behind || meets {
            joint = meets.then_some((ahead, behind));
            deepest = farther(cusp, deepest, if meets { first.end } else { deepest });
            break;
        }
        let across = unit(there - here);
        let is_closing =
            (first.tangent_near(here) + second.tangent_near(there)).dot(across) > CLOSING_RATE || width < tolerance;
        let step = match (here.distance(first.end) < tolerance, there.distance(second.start) < tolerance) {
            (true, _) if is_closing => source.neighbour(ahead, true).map(|next| (next, behind, first.end)),
            (_, true) if is_closing => source.neighbour(behind, false).map(|next| (ahead, next, second.start)),
            _ => None,
        };
        let Some((next_ahead, next_behind, passed)) = step else {
            return Some(Nook::Gap { at: here.midpoint(there), width }).filter(|_| width < 2.0 * radius);
        };
        let entered = source.segment(if next_ahead == ahead { next_behind } else { next_ahead });
        deepest = farther(
            cusp,
            farther(cusp, deepest, passed),
            if entered.chord() < 2.0 * radius { entered.middle() } else { passed },
        );
        (ahead, behind) = (next_ahead, next_behind);
    }
    Some(Nook::Corner { deepest, left: deepest.distance(cusp) - radius, joint })
}

fn farther(from: Point, a: Point, b: Point) -> Point {
    if b.distance_squared(from) > a.distance_squared(from) { b } else { a }
}

/// What a tool of `radius` that follows `loops` leaves of `paths`.
pub(crate) struct Unreached {
    pub(crate) notices: Vec<Notice>,
    /// The diameter of the largest tool that would reach every hole and gap, where this one does not.
    pub(crate) largest_tool: Option<f64>,
}

/// `loops` have `paths` on their left.
pub(crate) fn unreached(
    paths: &[ArcPath],
    source: &Source,
    loops: &[ArcPath],
    (radius, tolerance): (f64, f64),
    is_relieved: bool,
) -> Unreached {
    let (mut notices, mut widths): (Vec<Notice>, Vec<f64>) = Default::default();
    let cut = SegmentIndex::of_paths(loops);
    let is_touched = |path: &ArcPath| path.segments.iter().any(|segment| !cut.clears(segment, radius + tolerance));
    let vanished: Vec<(Point, f64)> = paths
        .par_iter()
        .filter(|path| !is_touched(path))
        .map(|path| widest_circle(path, &source.index, radius))
        .collect();
    for (centre, room) in vanished {
        let message = format!(
            "a hole or detail is not cut: it has room for a tool of {}, and the tool is {}",
            mm(2.0 * room),
            mm(2.0 * radius)
        );
        notices.push(Notice::warning("vanished", message).at(centre));
        widths.push(2.0 * room);
    }
    let nooks: Vec<Nook> = loops
        .par_iter()
        .flat_map_iter(|ring| {
            ring.joints().filter_map(|(before, after)| nook(source, before, after, radius, tolerance))
        })
        .collect();
    let mut gaps: Vec<(Point, f64)> = Vec::new();
    let mut corners: Vec<(Point, f64)> = Vec::new();
    for nook in nooks {
        match nook {
            Nook::Gap { at, width } => gaps.push((at, width)),
            Nook::Corner { deepest, left, joint }
                if left > tolerance && !(is_relieved && super::corners::takes_relief(source, joint, left, radius)) =>
            {
                corners.push((deepest, left))
            }
            Nook::Corner { .. } => {}
        }
    }
    // A neck is found from both of its ends.
    let places = BoxIndex::of_points(gaps.iter().map(|(at, _)| *at));
    for (number, (at, width)) in gaps.iter().enumerate() {
        let mut is_first = true;
        places
            .for_each(kurbo::Rect::from_points(*at, *at), 0.5 * width + tolerance, |other| is_first &= other >= number);
        let message =
            format!("a gap of {} is too narrow for the tool of {}, and is left uncut", mm(*width), mm(2.0 * radius));
        notices.extend(is_first.then(|| Notice::warning("narrow-gap", message).at(*at)));
        widths.push(*width);
    }
    if let Some((at, left)) = corners.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        let message = format!(
            "the round tool leaves material in {}; the most, here, is {}",
            count(corners.len(), "inside corner"),
            mm(*left)
        );
        notices.push(Notice::note("inside-corner", message).at(*at));
    }
    let largest_tool = widths.into_iter().reduce(f64::min);
    notices.extend(largest_tool.map(|width| {
        Notice::note("largest-tool", format!("the largest tool that would reach every hole and gap is {}", mm(width)))
    }));
    Unreached { notices, largest_tool }
}

/// The centre and radius of the largest empty circle that touches the right side of `path`, up to `limit`.
fn widest_circle(path: &ArcPath, source: &SegmentIndex, limit: f64) -> (Point, f64) {
    let per_segment = CIRCLE_PROBES.div_ceil(path.segments.len()) | 1;
    let stride = (path.segments.len() / CIRCLE_PROBES).max(1);
    let mut widest = (path.bounds().center(), 0.0);
    for segment in path.segments.iter().step_by(stride) {
        for probe in 0..per_segment {
            let point = segment.point_along(segment.length() * (probe as f64 + 0.5) / per_segment as f64);
            let normal = -segment.tangent_near(point).turn_90();
            let is_empty = |radius: f64| source.any_within(point + normal * radius, radius * (1.0 - 1e-6)).is_none();
            let (mut low, mut high) = (widest.1, limit);
            if !is_empty(low) {
                continue;
            }
            for _ in 0..20 {
                let middle = 0.5 * (low + high);
                (low, high) = if is_empty(middle) { (middle, high) } else { (low, middle) };
            }
            widest = (point + normal * low, low);
        }
    }
    widest
}
