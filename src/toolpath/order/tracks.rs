//! Orders tracks: everything inside an outline comes before that outline, and otherwise travel is kept short.
//!
//! 1. Nest the tracks into a tree.
//! 2. From the root down, find a short tour through each track's children, and put the track after them.
//! 3. Start each loop at the joint that suits its neighbours, and repeat 2 and 3 once.
//! 4. Defer each track that must wait for another.

use kurbo::Point;

use super::precedence::{Wait, with_precedence};
use super::tour::{Stop, improved, nearest_first};
use crate::path::{ArcPath, depths, parents};
use crate::toolpath::Track;

/// The number of sweeps in which each loop picks the best start for its neighbours' current ends.
const START_SWEEPS: usize = 3;

/// Sets each track's nesting depth, and returns the track that encloses each.
pub(crate) fn nest(tracks: &mut [Track], tolerance: f64) -> Vec<Option<usize>> {
    let parents = parents(&tracks.iter().map(|track| &track.path).collect::<Vec<&ArcPath>>(), tolerance);
    for (track, depth) in tracks.iter_mut().zip(depths(&parents)) {
        track.nesting = depth;
    }
    parents
}

/// Orders `tracks`, and chooses their directions and start points, for a tool that comes from `start`.
pub(crate) fn ordered(mut tracks: Vec<Track>, parents: &[Option<usize>], waits: Vec<Wait>, start: Point) -> Vec<Track> {
    let root = tracks.len();
    let mut children: Vec<Vec<usize>> = vec![Vec::new(); root + 1];
    for (track, parent) in parents.iter().enumerate() {
        children[parent.unwrap_or(root)].push(track);
    }
    // The first round represents loops by their centres, and the second by the starts that the first chose.
    let mut sequence: Vec<usize> = Vec::new();
    for is_first_round in [true, false] {
        sequence.clear();
        let mut at = start;
        // A track is ready once everything that it contains is in the sequence.
        let mut pending: Vec<(usize, bool)> = vec![(root, false)];
        while let Some((track, is_ready)) = pending.pop() {
            if is_ready {
                if track != root {
                    sequence.push(track);
                    at = tracks[track].path.end();
                }
                continue;
            }
            if !children[track].is_empty() {
                let stops: Vec<Stop> = children[track]
                    .iter()
                    .map(|child| stop(*child, &tracks[*child], is_first_round || !children[*child].is_empty()))
                    .collect();
                let stops = improved(if is_first_round { nearest_first(stops, at) } else { stops }, at);
                for stop in stops.iter().filter(|stop| stop.entry != stop.exit) {
                    if stop.entry != tracks[stop.item].path.start() {
                        tracks[stop.item].reverse();
                    }
                }
                children[track] = stops.iter().map(|stop| stop.item).collect();
                // A cut that separates two neighbours comes after all their holes.
                children[track].sort_by_key(|child| tracks[*child].is_parting);
            }
            pending.push((track, true));
            pending.extend(children[track].iter().rev().map(|child| (*child, false)));
        }
        choose_starts(&mut tracks, &sequence, start);
    }
    if !waits.is_empty() {
        sequence = with_precedence(&sequence, &children, waits);
        choose_starts(&mut tracks, &sequence, start);
    }
    let mut tracks: Vec<Option<Track>> = tracks.into_iter().map(Some).collect();
    sequence.into_iter().filter_map(|track| tracks[track].take()).collect()
}

fn stop(item: usize, track: &Track, by_middle: bool) -> Stop {
    if track.is_reversible() && track.start.is_none() {
        return Stop { item, entry: track.path.start(), exit: track.path.end() };
    }
    let point = if by_middle || !track.path.closed { track.path.bounds().center() } else { track.path.start() };
    Stop { item, entry: point, exit: point }
}

/// Starts each loop at the best of its joints, since starting anywhere else would cost a move.
fn choose_starts(tracks: &mut [Track], sequence: &[usize], start: Point) {
    for _ in 0..START_SWEEPS {
        let mut from = start;
        for (position, track) in sequence.iter().enumerate() {
            let to = sequence.get(position + 1).map(|next| tracks[*next].path.start());
            let is_free = tracks[*track].start.is_none();
            let path = &mut tracks[*track].path;
            if path.closed && is_free {
                let detours = path
                    .segments
                    .iter()
                    .map(|segment| from.distance(segment.start) + to.map_or(0.0, |to| to.distance(segment.start)));
                let best = detours.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
                path.segments.rotate_left(best);
            }
            from = path.end();
        }
    }
}

/// Returns the indexes of `points`, ordered for short travel from `start`.
pub(crate) fn ordered_points(points: impl Iterator<Item = Point>, start: Point) -> Vec<usize> {
    let stops = points.enumerate().map(|(item, point)| Stop { item, entry: point, exit: point }).collect();
    improved(nearest_first(stops, start), start).into_iter().map(|stop| stop.item).collect()
}
