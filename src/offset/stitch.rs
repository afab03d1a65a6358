//! Joining the edges of an offset into loops.
//!
//! 1. List each pair of an end and a start that lie within the gap, the nearest first.
//! 2. Drop short edges that lead nowhere.
//! 3. Take the links in order, using each end and start once, and follow them to form chains.

use kurbo::Rect;

use super::trim::Edge;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex};

/// A chain of edges shorter than this many gaps is an overhang past a shallow crossing, too slight to have been
/// distinguished from the true offset.
const OVERHANG_GAPS: f64 = 30.0;

/// An edge longer than this many gaps is stretched over one, which turns it by at most 3°.
const STRETCHABLE_GAPS: f64 = 20.0;

/// One edge that could follow another.
struct Link {
    from: usize,
    to: usize,
    gap: f64,
    /// The length of the shorter of the two.
    shorter: f64,
    stays_on_parallel: bool,
}

/// Returns chains of edges, each edge followed by the nearest unused one that starts within `gap` of its end. A chain
/// that does not close is returned open: the caller must not treat it as an offset.
pub(super) fn rows(edges: &[Edge], gap: f64) -> Vec<ArcPath> {
    let links = links(edges, gap);
    let mut is_free = without_dead_ends(edges, &links, gap);
    let mut next: Vec<Option<usize>> = vec![None; edges.len()];
    let mut has_before = vec![false; edges.len()];
    for Link { from, to, .. } in links {
        if is_free[from] && is_free[to] && next[from].is_none() && !has_before[to] {
            next[from] = Some(to);
            has_before[to] = true;
        }
    }
    let mut rows: Vec<ArcPath> = Vec::new();
    // Follow open chains first, from their heads. Only loops remain after that.
    let heads = (0..edges.len()).filter(|edge| !has_before[*edge]);
    for first in heads.chain(0..edges.len()) {
        let mut segments: Vec<Segment> = Vec::new();
        let mut at = Some(first);
        while let Some(edge) = at
            && is_free[edge]
        {
            is_free[edge] = false;
            if let Some(last) = segments.last_mut() {
                last.end = edges[edge].segment.start;
            }
            segments.push(edges[edge].segment);
            at = next[edge];
        }
        let Some(last) = segments.last_mut() else { continue };
        if has_before[first] {
            last.end = edges[first].segment.start;
        }
        rows.push(ArcPath { segments, closed: has_before[first] });
    }
    without_overhangs(rows, OVERHANG_GAPS * gap)
}

/// Closes each open chain whose own ends are within `gap`. In a large cluster, one such chain would otherwise send all the
/// others to the slow fallback.
pub(super) fn bridged(mut rows: Vec<ArcPath>, gap: f64) -> Vec<ArcPath> {
    for row in rows
        .iter_mut()
        .filter(|row| !row.closed && row.start().distance(row.end()) <= gap && row.length() > STRETCHABLE_GAPS * gap)
    {
        let (start, last) = (row.start(), row.segments.len() - 1);
        let own = row.segments[last];
        if last > 0 && own.chord() > STRETCHABLE_GAPS * gap {
            row.segments[last] = Segment::with_bulge(own.start, start, own.bulge());
        } else {
            row.segments.push(Segment::line(own.end, start));
        }
        row.closed = true;
    }
    rows
}

/// Returns the candidate links, best first. At a crossing, the true offset switches to another parallel, and an
/// overhang is the shorter continuation.
fn links(edges: &[Edge], gap: f64) -> Vec<Link> {
    let starts = BoxIndex::of_points(edges.iter().map(|edge| edge.segment.start));
    let mut links: Vec<Link> = Vec::with_capacity(edges.len());
    for (from, edge) in edges.iter().enumerate() {
        let end = edge.segment.end;
        starts.for_each(Rect::from_points(end, end), gap, |to| {
            let next = &edges[to];
            if to != from {
                links.push(Link {
                    from,
                    to,
                    gap: end.distance(next.segment.start),
                    shorter: edge.segment.chord().min(next.segment.chord()),
                    stays_on_parallel: edge.origin == next.origin,
                });
            }
        });
    }
    links.sort_by(|a, b| {
        a.gap
            .total_cmp(&b.gap)
            .then(b.shorter.total_cmp(&a.shorter))
            .then(a.stays_on_parallel.cmp(&b.stays_on_parallel))
    });
    links
}

/// Returns which edges remain after removing short ones that have no successor or no predecessor.
fn without_dead_ends(edges: &[Edge], links: &[Link], gap: f64) -> Vec<bool> {
    let mut alive = vec![true; edges.len()];
    loop {
        let mut has_next = vec![false; edges.len()];
        let mut has_before = vec![false; edges.len()];
        for link in links.iter().filter(|link| alive[link.from] && alive[link.to]) {
            has_next[link.from] = true;
            has_before[link.to] = true;
        }
        let mut has_dropped = false;
        for (number, edge) in edges.iter().enumerate() {
            if alive[number] && !(has_next[number] && has_before[number]) && edge.segment.chord() < OVERHANG_GAPS * gap
            {
                alive[number] = false;
                has_dropped = true;
            }
        }
        if !has_dropped {
            return alive;
        }
    }
}

/// Drops tiny chains, except isolated loops: those are holes exactly the size of the tool.
fn without_overhangs(rows: Vec<ArcPath>, least: f64) -> Vec<ArcPath> {
    let (tiny, mut rows): (Vec<ArcPath>, Vec<ArcPath>) =
        rows.into_iter().partition(|row| row.segments.iter().map(Segment::chord).sum::<f64>() < least);
    if tiny.iter().any(|row| row.closed) {
        let others = SegmentIndex::of_paths(rows.iter());
        rows.extend(tiny.into_iter().filter(|row| row.closed && others.any_within(row.start(), least).is_none()));
    }
    rows
}
