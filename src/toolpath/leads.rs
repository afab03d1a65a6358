//! Leads: short moves through the waste that bring the tool onto a track and off it.

use kurbo::{Point, Vec2};

use super::Track;
use crate::notice::Notice;
use crate::path::{Segment, SegmentIndex};
use crate::setup::{Lead, LeadShape};
use crate::words::mm;

/// The sizes tried, as shares of the one asked for.
const SIZES: [f64; 7] = [1.0, 0.7, 0.5, 0.35, 0.25, 0.12, 0.06];
/// The most starts tried on one loop.
const MOST_STARTS: usize = 24;
/// The free end of a lead, where the torch pierces, keeps this share of its size from every track.
const END_CLEARANCE: f64 = 0.5;
/// All but the last quarter of a lead keeps this share of its size from every track; a quarter circle has 0.076 there.
const BODY_CLEARANCE: f64 = 0.02;

#[derive(Clone, Copy, Default)]
pub(super) struct Leads {
    pub(super) inward: Option<Segment>,
    pub(super) outward: Option<Segment>,
}

/// The lead that leaves `point`, where the track runs along `heading`.
fn leaving(point: Point, heading: Vec2, waste: f64, size: f64, shape: LeadShape) -> Segment {
    let aside = heading.turn_90() * waste;
    match shape {
        LeadShape::Line => Segment::line(point, point + aside * size),
        LeadShape::Arc => Segment::leaving(point, heading, point + (heading + aside) * size),
    }
}

/// Whether a lead, given as leaving its track, stays in the waste. Tracks bound the room that the tool has,
/// so a lead that crosses none touches no part.
fn is_clear(lead: &Segment, size: f64, tracks: &SegmentIndex, tolerance: f64) -> bool {
    let (root, body) = lead.split_at(lead.point_along(0.25 * lead.length()));
    let crosses = |track: &Segment| root.crossings(track).iter().any(|at| at.distance(root.start) > tolerance);
    tracks.any_within(lead.end, END_CLEARANCE * size).is_none()
        && tracks.clears(&body, BODY_CLEARANCE * size)
        && tracks.find(root.bounds(), 0.0, crosses).is_none()
}

/// Finds leads for `track`, moving a loop's start to where they fit.
pub(super) fn place(
    track: &mut Track,
    tracks: &SegmentIndex,
    lead: Lead,
    overcut: f64,
    tolerance: f64,
    notices: &mut Vec<Notice>,
) -> Leads {
    let (path, waste) = (&track.path, track.waste);
    let pair = |(start, heading): (Point, Vec2), (end, onward): (Point, Vec2), size: f64| {
        let (inward, outward) =
            (leaving(start, -heading, -waste, size, lead.shape), leaving(end, onward, waste, size, lead.shape));
        // An arc that is flatter than its track leaves it on the wrong side, without ever crossing it.
        let is_in_waste = |point: Point| {
            path.nearest(point).is_some_and(|(index, _)| path.segments[index].side_distance(point) * waste > 0.0)
        };
        [inward, outward]
            .iter()
            .all(|lead| is_clear(lead, size, tracks, tolerance) && is_in_waste(lead.point_along(0.25 * lead.length())))
            .then(|| Leads { inward: Some(inward.reversed()), outward: Some(outward) })
    };
    // The middles of long moves near the start that the order chose.
    let mut starts: Vec<usize> = (0..if path.closed { path.segments.len() } else { 1 }).collect();
    let cost = |index: &usize| {
        path.segments[*index].middle().distance(path.start()) - path.segments[*index].chord().min(4.0 * lead.size)
    };
    starts.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let stride = starts.len().div_ceil(MOST_STARTS / 2);
    let starts: Vec<usize> = starts
        .iter()
        .take(MOST_STARTS / 2)
        .chain(starts.iter().skip(MOST_STARTS / 2).step_by(stride))
        .copied()
        .collect();
    let leads_at = |index: usize, size: f64| {
        let (segment, last) = (&path.segments[index], &path.segments[path.segments.len() - 1]);
        if !path.closed {
            return pair((segment.start, segment.start_tangent), (last.end, last.end_tangent), size)
                .map(|leads| (None, leads));
        }
        let mut moved = path.clone();
        moved.start_at(index, segment.middle());
        let start = (moved.start(), moved.segments[0].start_tangent);
        let end = moved.stretch(0.0, overcut).last().map_or(start, |last| (last.end, last.end_tangent));
        pair(start, end, size).map(|leads| (Some(moved), leads))
    };
    let sizes = SIZES.into_iter().map(|share| share * lead.size).filter(|size| *size > tolerance && waste != 0.0);
    let found = sizes
        .flat_map(|size| starts.iter().map(move |index| (size, *index)))
        .find_map(|(size, index)| Some((size, leads_at(index, size)?)));
    let Some((size, (moved, leads))) = found else {
        let notice = if waste == 0.0 {
            Notice::note("no-lead", "an open cut on the line has no waste side, so it has no lead")
        } else {
            Notice::warning("no-lead", "there is no room for a lead, so the cut starts on the edge")
        };
        notices.push(notice.at(path.start()));
        return Leads::default();
    };
    if let Some(moved) = moved {
        track.path = moved;
    }
    if size < lead.size {
        let message = format!("the leads are shortened to {} to touch no part", mm(size));
        notices.push(Notice::note("short-lead", message).at(track.path.start()));
    }
    leads
}
