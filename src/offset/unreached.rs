//! Where the tool does not fit.
//!
//! Trimming leaves a cusp wherever the tool touches two walls at once. Following those walls inward shows what is
//! behind it: they meet in a corner, or they stop converging and form a gap.

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::corners::takes_relief;
use super::recess::{Recess, recess};
use super::{Size, Source};
use crate::diagnostic::{Notice, NoticeKind, message, mm};
use crate::path::{ArcPath, BoxIndex, SegmentIndex};
use crate::words::count;

/// Points of a vanished outline at which the largest circle that touches it is sought.
const CIRCLE_PROBES: usize = 48;

/// Halvings in the search for that circle's radius: to a millionth of the tool's.
const HALVINGS: usize = 20;
/// A circle that touches a wall is shrunk by this factor to test whether it is empty.
const JUST_INSIDE: f64 = 1.0 - 1e-6;

/// What the notices about unreached stock must know of the rest of the job.
#[derive(Clone, Copy)]
pub(crate) struct Reporting<'a> {
    /// Whether the cut is a beam's kerf, rather than a tool's.
    pub(crate) is_beam: bool,
    /// Returns whether another operation cuts the stock at a point.
    pub(crate) is_cut_otherwise: &'a dyn Fn(Point) -> bool,
}

/// Returns notices about the parts of `walls` left uncut by a tool that follows `loops`, which have the walls on their
/// left. If this tool misses a hole or gap, also returns the diameter of the largest tool that would reach them all.
pub(super) fn unreached(
    walls: &[&ArcPath],
    source: &Source,
    loops: &[ArcPath],
    size: Size,
    is_relieved: bool,
    Reporting { is_beam, is_cut_otherwise }: Reporting,
) -> (Vec<Notice>, Option<f64>) {
    let Size { radius, tolerance } = size;
    let mut notices: Vec<Notice> = Vec::new();
    let mut widths: Vec<f64> = Vec::new();
    let (tool, noun) = (mm(2.0 * radius), if is_beam { "kerf" } else { "tool" });
    // Nobody expects a beam to draw more finely than its own width.
    let least_left = if is_beam { tolerance.max(2.0 * radius) } else { tolerance };
    for (centre, room) in vanished(walls, source, loops, size).into_iter().filter(|(at, _)| !is_cut_otherwise(*at)) {
        let message = message![
            "a hole or detail is not cut: the largest {noun} that fits is ",
            mm(2.0 * room),
            ", and the {noun} is ",
            &tool
        ];
        notices.push(Notice::warning(NoticeKind::Vanished, message).at(centre).of_size(room));
        widths.push(2.0 * room);
    }

    let recesses: Vec<Recess> = loops
        .par_iter()
        .flat_map_iter(|ring| {
            ring.joints().filter_map(|(before, after)| recess(source, before, after, radius, tolerance))
        })
        .collect();
    let mut gaps: Vec<(Point, f64)> = Vec::new();
    let mut corners: Vec<(Point, f64)> = Vec::new();
    for recess in recesses {
        match recess {
            Recess::Gap { at, width } => gaps.push((at, width)),
            Recess::Corner { deepest, left, joint } => {
                if left > least_left && !(is_relieved && takes_relief(source, joint, left, radius)) {
                    corners.push((deepest, left));
                }
            }
        }
    }
    gaps.retain(|(at, _)| !is_cut_otherwise(*at));
    corners.retain(|(at, _)| !is_cut_otherwise(*at));

    // A neck is found from both of its ends.
    let positions = BoxIndex::of_points(gaps.iter().map(|(at, _)| *at));
    for (number, &(at, width)) in gaps.iter().enumerate() {
        let mut is_first = true;
        positions.for_each(Rect::from_points(at, at), 0.5 * width + tolerance, |other| is_first &= other >= number);
        if is_first {
            let message =
                message!["a gap of ", mm(width), " is too narrow for the {noun} of ", &tool, ", and is left uncut"];
            notices.push(Notice::warning(NoticeKind::NarrowGap, message).at(at).of_size(width));
        }
        widths.push(width);
    }
    if let Some((at, left)) = corners.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
        let number = count(corners.len(), "inside corner");
        let cutter = if is_beam { "kerf" } else { "round tool" };
        let message = message!["the {cutter} leaves material in {number}; the maximum, here, is ", mm(*left)];
        notices.push(Notice::note(NoticeKind::InsideCorner, message).at(*at).of_size(*left));
    }
    let largest_tool = widths.into_iter().reduce(f64::min);
    if let Some(width) = largest_tool {
        let message = message!["the largest {noun} that would reach every hole and gap is ", mm(width)];
        notices.push(Notice::note(NoticeKind::LargestTool, message).of_size(width.recip()));
    }
    (notices, largest_tool)
}

/// Returns the centre and radius of the largest empty circle beside each wall that the tool never touches.
fn vanished(walls: &[&ArcPath], source: &Source, loops: &[ArcPath], size: Size) -> Vec<(Point, f64)> {
    let cut = SegmentIndex::of_paths(loops);
    let is_untouched =
        |wall: &&ArcPath| wall.segments.iter().all(|segment| cut.clears(segment, size.radius + size.tolerance));
    walls.par_iter().copied().filter(is_untouched).map(|wall| widest_circle(wall, &source.index, size.radius)).collect()
}

/// The centre and radius of the largest empty circle that touches the right side of `path`, up to `limit`.
fn widest_circle(path: &ArcPath, source: &SegmentIndex, limit: f64) -> (Point, f64) {
    // An odd count puts one probe at the middle.
    let per_segment = CIRCLE_PROBES.div_ceil(path.segments.len()) | 1;
    let stride = (path.segments.len() / CIRCLE_PROBES).max(1);
    let mut widest = (path.bounds().center(), 0.0);
    for segment in path.segments.iter().step_by(stride) {
        for probe in 0..per_segment {
            let point = segment.point_along(segment.length() * (probe as f64 + 0.5) / per_segment as f64);
            let normal = -segment.tangent_near(point).turn_90();
            let is_empty = |radius: f64| source.any_within(point + normal * radius, radius * JUST_INSIDE).is_none();
            let (mut low, mut high) = (widest.1, limit);
            if !is_empty(low) {
                continue;
            }
            for _ in 0..HALVINGS {
                let middle = 0.5 * (low + high);
                if is_empty(middle) {
                    low = middle;
                } else {
                    high = middle;
                }
            }
            widest = (point + normal * low, low);
        }
    }
    widest
}
