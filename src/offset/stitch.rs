//! Joining the edges of an offset into loops.

use kurbo::Rect;

use super::trim::Edge;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex};

/// A row of edges under this many gaps long is an overhang past a shallow crossing, too slight to have been
/// told from the true offset.
const OVERHANG_GAPS: f64 = 30.0;

/// Rows of edges, each edge followed by the nearest unused one that starts within `gap` of its end.
/// A row that does not close stays open: the caller must not take it for an offset.
pub(super) fn rows(edges: &[Edge], gap: f64) -> Vec<ArcPath> {
    let starts = BoxIndex::of_points(edges.iter().map(|edge| edge.segment.start));
    let mut links: Vec<((f64, f64, bool), usize, usize)> = Vec::with_capacity(edges.len());
    for (from, edge) in edges.iter().enumerate() {
        let end = edge.segment.end;
        starts.for_each(Rect::from_points(end, end), gap, |to| {
            // At a crossing, the true offset changes parallels, and an overhang is the shorter way on.
            let next = &edges[to];
            let rank = (
                end.distance(next.segment.start),
                -edge.segment.chord().min(next.segment.chord()),
                edge.origin == next.origin,
            );
            links.extend((to != from).then_some((rank, from, to)));
        });
    }
    links.sort_by(|(a, ..), (b, ..)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
    let alive = without_dead_ends(edges, &links, gap);
    let (mut next, mut has_before): (Vec<Option<usize>>, Vec<bool>) =
        (vec![None; edges.len()], vec![false; edges.len()]);
    for (_, from, to) in links {
        if alive[from] && alive[to] && next[from].is_none() && !has_before[to] {
            (next[from], has_before[to]) = (Some(to), true);
        }
    }
    let mut is_free = alive;
    let mut rows: Vec<ArcPath> = Vec::new();
    for first in (0..edges.len()).filter(|edge| !has_before[*edge]).chain(0..edges.len()) {
        let members = std::iter::successors(Some(first), |edge| next[*edge])
            .take_while(|edge| std::mem::take(&mut is_free[*edge]));
        let mut segments: Vec<Segment> = members.map(|edge| edges[edge].segment).collect();
        let count = segments.len();
        for index in (0..count).filter(|index| has_before[first] || index + 1 < count) {
            segments[index].end = segments[(index + 1) % count].start;
        }
        rows.extend((count > 0).then_some(ArcPath { segments, closed: has_before[first] }));
    }
    without_overhangs(rows, OVERHANG_GAPS * gap)
}

/// Which edges are left once short ones that lead nowhere, or come from nowhere, are taken away.
fn without_dead_ends<Rank>(edges: &[Edge], links: &[(Rank, usize, usize)], gap: f64) -> Vec<bool> {
    let mut alive = vec![true; edges.len()];
    loop {
        let mut linked = vec![(false, false); edges.len()];
        for (_, from, to) in links.iter().filter(|(_, from, to)| alive[*from] && alive[*to]) {
            (linked[*from].1, linked[*to].0) = (true, true);
        }
        let is_dead = |edge: &usize| {
            alive[*edge] && linked[*edge] != (true, true) && edges[*edge].segment.chord() < OVERHANG_GAPS * gap
        };
        let dead: Vec<usize> = (0..edges.len()).filter(is_dead).collect();
        if dead.is_empty() {
            return alive;
        }
        dead.into_iter().for_each(|edge| alive[edge] = false);
    }
}

/// Drops tiny rows, except loops that stand alone: those are holes exactly the size of the tool.
fn without_overhangs(rows: Vec<ArcPath>, least: f64) -> Vec<ArcPath> {
    let (tiny, mut rows): (Vec<ArcPath>, Vec<ArcPath>) =
        rows.into_iter().partition(|row| row.segments.iter().map(Segment::chord).sum::<f64>() < least);
    if tiny.iter().any(|row| row.closed) {
        let others = SegmentIndex::of_paths(rows.iter());
        rows.extend(tiny.into_iter().filter(|row| row.closed && others.any_within(row.start(), least).is_none()));
    }
    rows
}
