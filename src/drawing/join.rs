//! Joining open pieces into contours.

use std::ops::ControlFlow;

use kurbo::{Line, Point, Rect, Vec2};

use super::Contour;
use crate::curve::{Curve, MEETING_GAP};
use crate::diagnostic::{Notice, NoticeKind, message, mm, setting};
use crate::path::BoxIndex;
use crate::words::count;

/// The maximum number of ends that one end is compared with, so that a star of many lines does not take quadratic time.
const MOST_NEIGHBOURS: usize = 24;
/// A gap smaller than this, in mm, comes from rounding in the file, and is too small for a notice to print.
const ROUNDING_GAP: f64 = 1e-5;
/// Ends whose directions have a cross product below this are parallel, and have no corner to extend to.
const IN_LINE: f64 = 0.02;

/// The sort key of a pair of ends; lower is better. `Joiner::partners` describes the criteria, in order.
type Rank = (bool, f64, bool, f64);

/// Joins ends that meet, then those within `tolerance`, then those within `reach`.
pub(super) fn joined(contours: Vec<Contour>, tolerance: f64, reach: f64, notices: &mut Vec<Notice>) -> Vec<Contour> {
    let (contours, _) = Joiner::new(contours, MEETING_GAP, false).join(false);
    let (contours, gaps) = Joiner::new(contours, tolerance, false).join(reach <= tolerance);
    if let Some((at, widest)) = gaps.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|gap| gap.1 >= ROUNDING_GAP) {
        let message =
            message!["closed ", count(gaps.len(), "gap"), " within the tolerance; the widest, here, was ", mm(*widest)];
        notices.push(Notice::note(NoticeKind::Joined, message).at(*at));
    }
    if reach <= tolerance {
        return contours;
    }
    let (contours, gaps) = Joiner::new(contours, reach, true).join(true);
    notices.extend(gaps.into_iter().map(|(at, width)| {
        Notice::note(NoticeKind::Joined, message!["closed a gap of ", mm(width), ", as ", setting("join"), " allows"])
            .at(at)
            .of_size(width)
    }));
    contours
}

/// The ends of open contour n are numbered 2n (its start) and 2n + 1.
struct Joiner {
    closed: Vec<Contour>,
    open: Vec<Contour>,
    tips: Vec<(Point, Vec2)>,
    reach: f64,
    /// Whether a gap at a corner is closed by extending both ends.
    extends: bool,
    gaps: Vec<(Point, f64)>,
}

impl Joiner {
    fn new(contours: Vec<Contour>, reach: f64, extends: bool) -> Self {
        let (closed, open): (Vec<Contour>, Vec<Contour>) = contours.into_iter().partition(|contour| contour.closed);
        let tips = open.iter().flat_map(|contour| [contour.tip(false), contour.tip(true)]).collect();
        Self { closed, open, tips, reach, extends, gaps: Vec::new() }
    }

    /// Returns the contours, and the position and width of each gap that was closed. Only the last pass resolves
    /// junctions where three ends meet: until all gaps are known, an outline cannot be distinguished from a spur.
    fn join(mut self, is_last: bool) -> (Vec<Contour>, Vec<(Point, f64)>) {
        let partners = self.partners(is_last);
        let mut open: Vec<Option<Contour>> = std::mem::take(&mut self.open).into_iter().map(Some).collect();
        for first in 0..open.len() {
            if open[first].is_none() {
                continue;
            }
            // Walk back to the head of the chain, so that `first` keeps its direction.
            let mut entry = 2 * first;
            while let Some(exit) = partners[entry].filter(|exit| exit / 2 != first) {
                entry = exit ^ 1;
            }
            let mut row: Option<Contour> = None;
            let mut next = Some(entry);
            while let Some((entry, mut link)) = next.and_then(|entry| Some((entry, open[entry / 2].take()?))) {
                if entry % 2 == 1 {
                    link.reverse();
                }
                match &mut row {
                    None => row = Some(link),
                    Some(row) => {
                        self.bridge(row, Some(&mut link));
                        row.curves.append(&mut link.curves);
                    }
                }
                next = partners[entry ^ 1];
            }
            if let Some(mut row) = row {
                if next.is_some() {
                    self.bridge(&mut row, None);
                    row.closed = true;
                }
                self.closed.push(row);
            }
        }
        (self.closed, self.gaps)
    }

    /// Returns how far each end must extend along its tangent to meet the other, if both distances are within reach.
    fn corner(&self, (a, a_out): (Point, Vec2), (b, b_out): (Point, Vec2)) -> Option<(f64, f64)> {
        let turn = a_out.cross(b_out);
        let (first, second) = ((b - a).cross(b_out) / turn, (b - a).cross(a_out) / turn);
        (self.extends && turn.abs() > IN_LINE && first.abs().max(second.abs()) <= self.reach).then_some((first, second))
    }

    /// Makes `row` end at the start of `next`, or at its own start if there is no `next`.
    fn bridge(&mut self, row: &mut Contour, next: Option<&mut Contour>) {
        let (from, to) = (row.tip(true), next.as_deref().unwrap_or(row).tip(false));
        let gap = from.0.distance(to.0);
        if gap <= MEETING_GAP {
            return;
        }
        self.gaps.push((from.0, gap));
        // Only a straight line can be trimmed back to a corner that it overshoots.
        let can_go = |curve: &Curve, distance: f64| {
            distance > -MEETING_GAP || matches!(curve, Curve::Line(line) if line.length() > -2.0 * distance)
        };
        let last = row.curves.len() - 1;
        let allowed = |(first, second): &(f64, f64)| {
            can_go(&row.curves[last], *first) && can_go(&next.as_deref().unwrap_or(row).curves[0], *second)
        };
        let Some((first, _)) = self.corner(from, to).filter(allowed) else {
            return row.curves.push(Line::new(from.0, to.0).into());
        };
        let corner = from.0 + from.1 * first;
        match &mut row.curves[last] {
            Curve::Line(line) => line.p1 = corner,
            _ => row.curves.push(Line::new(from.0, corner).into()),
        }
        match &mut next.map_or(&mut row.curves, |next| &mut next.curves)[0] {
            Curve::Line(line) => line.p0 = corner,
            _ => row.curves.push(Line::new(corner, to.0).into()),
        }
    }

    /// Returns, for each end, the ends that it could join.
    fn candidates(&self) -> Vec<Vec<usize>> {
        let index = BoxIndex::of_points(self.tips.iter().map(|(point, _)| *point));
        let around = |end: usize| {
            let (tip, mut found) = (self.tips[end], Vec::new());
            index.search(
                Rect::from_points(tip.0, tip.0),
                if self.extends { 2.0 * self.reach } else { self.reach },
                |other| {
                    let gap = tip.0.distance(self.tips[other].0);
                    let is_near =
                        gap <= self.reach || self.corner(tip, self.tips[other]).is_some_and(|(a, b)| a.min(b) >= 0.0);
                    // A short stroke's own ends are close together, but closing it would only retrace it.
                    let retraces = || {
                        other / 2 == end / 2
                            && self.open[end / 2].bounds().size().to_vec2().hypot() <= 1.5 * gap + MEETING_GAP
                    };
                    if other != end && is_near && !retraces() {
                        found.push(other);
                    }
                    if found.len() < MOST_NEIGHBOURS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
                },
            );
            found
        };
        (0..self.tips.len()).map(around).collect()
    }

    /// Pairs the ends. Where several meet, pieces that can be part of an outline are preferred, then the nearest, then
    /// those of the same style, then those that continue straightest.
    fn partners(&self, is_last: bool) -> Vec<Option<usize>> {
        let candidates = self.candidates();
        let dangling = dangling(&candidates);
        let mut pairs: Vec<(Rank, usize, usize)> = Vec::new();
        let is_junction = |end: usize| {
            candidates[end]
                .iter()
                .filter(|other| self.tips[end].0.distance(self.tips[**other].0) <= MEETING_GAP)
                .count()
                > 1
        };
        let may_pair: Vec<bool> = (0..candidates.len()).map(|end| is_last || !is_junction(end)).collect();
        for (a, others) in candidates.iter().enumerate().filter(|(a, _)| may_pair[*a]) {
            for &b in others.iter().filter(|b| may_pair[**b]) {
                let is_spur = dangling[a / 2] || dangling[b / 2];
                let gap = self.tips[a].0.distance(self.tips[b].0).max(MEETING_GAP);
                pairs.push((
                    (
                        is_spur,
                        gap,
                        self.open[a / 2].style != self.open[b / 2].style,
                        self.tips[a].1.dot(self.tips[b].1),
                    ),
                    a,
                    b,
                ));
            }
        }
        pairs.sort_by(|(a, ..), (b, ..)| {
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)).then(a.3.total_cmp(&b.3))
        });
        let mut partners: Vec<Option<usize>> = vec![None; self.tips.len()];
        for (_, a, b) in pairs {
            if partners[a].is_none() && partners[b].is_none() {
                (partners[a], partners[b]) = (Some(b), Some(a));
            }
        }
        partners
    }
}

/// Returns, for each piece, whether it leads to a dead end and so cannot be part of an outline.
fn dangling(candidates: &[Vec<usize>]) -> Vec<bool> {
    let mut dangling = vec![false; candidates.len() / 2];
    let mut suspects: Vec<usize> = (0..candidates.len()).collect();
    while let Some(end) = suspects.pop() {
        if !dangling[end / 2] && candidates[end].iter().all(|other| dangling[other / 2]) {
            dangling[end / 2] = true;
            suspects.extend(&candidates[end ^ 1]);
        }
    }
    dangling
}
