//! Tells the kinds of open path apart: an outline with gaps, a stray fragment, and a line that is meant to be open.
//!
//! Ends are paired with their nearest neighbours. Where the pairs lead round in a loop that is mostly drawn, that loop
//! is an outline, and its pairs are gaps.

use std::ops::ControlFlow;

use kurbo::{Point, Rect, Vec2};

use super::Contour;
use crate::diagnostic::{FixValue, Level, Notice, NoticeKind, fix_to, message, mm};
use crate::path::BoxIndex;

/// Ends up to this far apart, in mm, may have a gap between them. A path's own two ends may also be this fraction of
/// its length apart.
const WIDEST_GAP: f64 = 3.0;
const OWN_GAP_FRACTION: f64 = 0.05;
/// Gaps are at most this fraction of an outline. A loop with more is a perforation.
const MOST_MISSING: f64 = 0.1;
/// Ends whose directions have a dot product above this lie side by side, as the slits of a living hinge do.
const SIDE_BY_SIDE: f64 = 0.9;
/// The most neighbours that one end is compared with, so that a star of many lines does not take quadratic time.
const MOST_NEIGHBOURS: usize = 24;
/// Joining two lines across less than this, in mm, does no visible harm. An open path that is shorter is a stray.
const SLIGHT: f64 = 0.5;

/// Two ends of an outline that do not meet.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub(crate) from: Point,
    pub(crate) to: Point,
}

impl Gap {
    fn width(&self) -> f64 {
        self.from.distance(self.to)
    }
}

pub(crate) struct OpenPaths {
    pub(crate) gaps: Vec<Gap>,
    /// For each contour, whether it is part of an outline with gaps.
    is_in_outline: Vec<bool>,
    /// The `join` distance that closes every gap, unless it would also join lines that are meant to be apart.
    pub(crate) join: Option<f64>,
}

impl OpenPaths {
    /// Finds the gaps in `contours`, which are healed. Text and dashed lines have none.
    pub(crate) fn of(contours: &[Contour]) -> Self {
        let open: Vec<usize> = (0..contours.len())
            .filter(|index| !contours[*index].closed && contours[*index].style.line_type.is_none())
            .collect();
        // The path `open[n]` has the ends 2n and 2n + 1.
        let ends: Vec<(Point, Vec2)> =
            open.iter().flat_map(|index| [contours[*index].tip(false), contours[*index].tip(true)]).collect();
        let lengths: Vec<f64> = open.iter().map(|index| contours[*index].length()).collect();
        let index = BoxIndex::of_points(ends.iter().map(|(point, _)| *point));
        let partners = partners(&ends, &lengths, &index);
        let mut found = Self { gaps: Vec::new(), is_in_outline: vec![false; contours.len()], join: None };
        let mut is_visited = vec![false; open.len()];
        for first in 0..open.len() {
            let (mut members, mut gaps, mut next): (Vec<usize>, Vec<Gap>, _) =
                (Vec::new(), Vec::new(), Some(2 * first));
            while let Some(entry) = next.filter(|entry| !std::mem::replace(&mut is_visited[entry / 2], true)) {
                members.push(entry / 2);
                next = partners[entry ^ 1];
                gaps.extend(next.map(|next| Gap { from: ends[entry ^ 1].0, to: ends[next].0 }));
            }
            let drawn: f64 = members.iter().map(|member| lengths[*member]).sum();
            if next == Some(2 * first) && gaps.iter().map(Gap::width).sum::<f64>() <= MOST_MISSING * drawn {
                found.gaps.append(&mut gaps);
                for member in members {
                    found.is_in_outline[open[member]] = true;
                }
            }
        }
        // The distance is given to a hundredth of a millimetre.
        let join =
            found.gaps.iter().map(Gap::width).reduce(f64::max).map(|widest| ((100.0 * widest).round() + 1.0) / 100.0);
        let is_line = |end: usize| !found.is_in_outline[open[end / 2]];
        let joins_lines = |reach: f64| {
            let is_harmed = |end: usize| {
                let is_joined = |other: &usize| other / 2 != end / 2 && is_line(*other);
                let mut others = neighbours(&index, ends[end].0, reach).into_iter().filter(is_joined);
                others.any(|other| (SLIGHT..=reach).contains(&ends[end].0.distance(ends[other].0)))
            };
            reach > SLIGHT && (0..ends.len()).filter(|end| is_line(*end)).any(is_harmed)
        };
        found.join = join.filter(|reach| !joins_lines(*reach));
        found
    }

    /// Returns a notice for each gap. `consequence` continues the sentence.
    pub(crate) fn gap_notices(&self, level: Level, consequence: &str) -> Vec<Notice> {
        let notice = |gap: &Gap| {
            let advice = match self.join {
                Some(reach) => message![fix_to("join", reach), " closes every gap"],
                None => message!["close it in the drawing, as joining would also connect other lines"],
            };
            let message = message!["an outline has a gap of ", mm(gap.width()), "{consequence}; ", advice];
            Notice::new(level, NoticeKind::OpenEnd, message).at(gap.from).of_size(gap.width())
        };
        self.gaps.iter().map(notice).collect()
    }

    /// Returns whether the contour at `index` is an open line that is part of no outline.
    pub(crate) fn is_line(&self, index: usize, contour: &Contour) -> bool {
        !contour.closed && !self.is_in_outline[index]
    }

    /// Returns whether that line is too short to have been meant, for a tool of this radius.
    pub(crate) fn is_stray(&self, index: usize, contour: &Contour, tool_radius: f64) -> bool {
        self.is_line(index, contour) && contour.style.line_type.is_none() && contour.length() < SLIGHT.max(tool_radius)
    }
}

fn neighbours(index: &BoxIndex, point: Point, reach: f64) -> Vec<usize> {
    let mut found: Vec<usize> = Vec::new();
    index.search(Rect::from_points(point, point), reach, |other| {
        found.push(other);
        if found.len() < MOST_NEIGHBOURS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    found
}

/// Returns whether two ends, each with its onward direction, have both run past the point where their lines cross.
fn have_crossed((a, along_a): (Point, Vec2), (b, along_b): (Point, Vec2)) -> bool {
    /// Lines whose angle has a smaller sine than this are not taken to cross.
    const LEAST_SINE: f64 = 0.1;
    let sine = along_a.cross(along_b);
    let is_just_behind = |other: Vec2| (-WIDEST_GAP..=0.0).contains(&((b - a).cross(other) / sine));
    sine.abs() > LEAST_SINE && is_just_behind(along_b) && is_just_behind(along_a)
}

/// Pairs each end with the nearest one that could lie across a gap from it.
fn partners(ends: &[(Point, Vec2)], lengths: &[f64], index: &BoxIndex) -> Vec<Option<usize>> {
    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (end, &(point, onward)) in ends.iter().enumerate() {
        let (own_gap, length) = (point.distance(ends[end ^ 1].0), lengths[end / 2]);
        if own_gap <= (OWN_GAP_FRACTION * length).max(WIDEST_GAP.min(MOST_MISSING * length)) {
            pairs.push((own_gap, end, end ^ 1));
        }
        for other in neighbours(index, point, WIDEST_GAP).into_iter().filter(|other| other / 2 != end / 2) {
            let gap = point.distance(ends[other].0);
            if gap <= WIDEST_GAP && onward.dot(ends[other].1) < SIDE_BY_SIDE {
                pairs.push((gap, end, other));
            }
        }
    }
    pairs.retain(|(gap, a, b)| *gap <= SLIGHT || !have_crossed(ends[*a], ends[*b]));
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut partners: Vec<Option<usize>> = vec![None; ends.len()];
    for (_, a, b) in pairs {
        if partners[a].is_none() && partners[b].is_none() {
            (partners[a], partners[b]) = (Some(b), Some(a));
        }
    }
    partners
}

/// Gives the notices of gaps that were found separately, as by several operations, one distance that closes them all.
pub(crate) fn share_join(notices: &mut [Notice]) {
    let join_of = |notice: &Notice| match notice.fixes.first().and_then(|fix| fix.value) {
        Some(FixValue::Number(reach)) if notice.id == NoticeKind::OpenEnd => Some(reach),
        _ => None,
    };
    let Some(widest) = notices.iter().filter_map(join_of).reduce(f64::max) else { return };
    for notice in notices.iter_mut().filter(|notice| join_of(notice).is_some()) {
        notice.reword(notice.parts.clone().with_fix("join", widest.into()));
    }
}
