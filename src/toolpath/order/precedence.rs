//! Precedence constraints between tracks, beyond cutting a track's contents before the track.

use kurbo::{Point, Rect};

use crate::gcode::Role;
use crate::path::{Groups, Segment, SegmentIndex};
use crate::toolpath::Track;

/// Tracks that meet at an angle whose sine is under this, about 3°, only touch.
const CROSSING: f64 = 0.05;
/// Tops of parts that differ by less than this, in mm, are level.
const LEVEL: f64 = 1e-3;

/// A loop within this many tool radii of a common line is in the same waste: a square corner's diagonal, rounded up.
const MEETS_LINE: f64 = 1.5;

/// One track, and another that must come before it.
pub(crate) type Wait = (usize, usize);

fn indexed(tracks: &[Track], members: &[usize]) -> (SegmentIndex, Vec<usize>) {
    let owners = members.iter().flat_map(|track| std::iter::repeat_n(*track, tracks[*track].path.segments.len()));
    (SegmentIndex::of_paths(members.iter().map(|track| &tracks[*track].path)), owners.collect())
}

/// Returns constraints that put a loop on the line after each open track, and each smaller loop, that crosses it.
pub(crate) fn overlaps(tracks: &[Track]) -> Vec<Wait> {
    if tracks.len() < 2 || !tracks.iter().any(|track| track.path.closed && track.role == Role::Trace) {
        return Vec::new();
    }
    let areas: Vec<f64> =
        tracks.iter().map(|track| if track.path.closed { track.path.area().abs() } else { 0.0 }).collect();
    let (index, owners) = indexed(tracks, &(0..tracks.len()).collect::<Vec<usize>>());
    let mut waits: Vec<Wait> = index.filter_pairs(0.0, |first, second| {
        let (a, b) = (owners[first], owners[second]);
        if areas[a] == areas[b] {
            return None;
        }
        let (first, second) = (&index.segments[first], &index.segments[second]);
        let is_crossing = |at: &Point| first.tangent_near(*at).cross(second.tangent_near(*at)).abs() > CROSSING;
        first.crossings(second).iter().any(is_crossing).then_some(if areas[a] > areas[b] { (a, b) } else { (b, a) })
    });
    waits.sort_unstable();
    waits.dedup();
    waits
}

/// Returns the constraints for clusters of untabbed parts whose kerfs overlap, where the neighbours' kerfs could free a
/// part before its turn. A cluster is cut from the bottom up, and each part starts at its top, so that the stock above
/// is still intact when its loop closes.
pub(crate) fn clusters(tracks: &mut [Track], parents: &[Option<usize>], radius: f64) -> Vec<Wait> {
    let parts: Vec<usize> =
        (0..tracks.len()).filter(|track| tracks[*track].path.closed && !tracks[*track].is_hole()).collect();
    if parts.len() < 2 || radius == 0.0 {
        return Vec::new();
    }
    let (index, owners) = indexed(tracks, &parts);
    let mut groups = Groups::new(tracks.len());
    for (segment, &a) in index.segments.iter().zip(&owners) {
        index.for_each_near(segment, 2.0 * radius, |number, other| {
            let b = owners[number];
            if a < b
                && parents[a] == parents[b]
                && groups.leader(a) != groups.leader(b)
                && segment.nearest_to(other).0 < 2.0 * radius
            {
                groups.unite(a, b);
            }
        });
    }
    let mut waits: Vec<Wait> = Vec::new();
    for members in groups.members().into_iter().filter(|members| members.len() > 1) {
        let mut members: Vec<(Rect, usize)> =
            members.into_iter().map(|track| (tracks[track].path.bounds(), track)).collect();
        members.sort_by(|(a, _), (b, _)| {
            (a.y1 / LEVEL).round().total_cmp(&(b.y1 / LEVEL).round()).then(a.x0.total_cmp(&b.x0))
        });
        waits.extend(members.windows(2).map(|pair| (pair[1].1, pair[0].1)));
        for (bounds, track) in members {
            start_at_top(&mut tracks[track], bounds);
        }
    }
    waits
}

fn start_at_top(track: &mut Track, bounds: Rect) {
    if track.start.is_some() {
        return;
    }
    let above = Segment::line(Point::new(bounds.x0, bounds.y1 + 1.0), Point::new(bounds.x1, bounds.y1 + 1.0));
    let tops = track.path.segments.iter().map(|segment| segment.nearest_to(&above)).enumerate();
    if let Some((index, (_, top))) = tops.min_by(|(_, a), (_, b)| a.0.total_cmp(&b.0)) {
        track.path.start_at(index, top);
        track.start = Some(top);
    }
}

/// Reorders `tracks` so that each common line is pierced in solid stock: after the parts' own holes, but before the
/// loops that it meets or lies within.
pub(crate) fn common_lines_before_their_loops(tracks: &mut [Track], radius: f64) {
    let lines = SegmentIndex::of_paths(tracks.iter().filter(|track| track.is_common_line()).map(|track| &track.path));
    if lines.segments.is_empty() {
        return;
    }
    tracks.sort_by_cached_key(|track| {
        let path = &track.path;
        let meets_line = || path.segments.iter().any(|segment| !lines.clears(segment, MEETS_LINE * radius));
        let encloses_line =
            || path.closed && lines.find(path.bounds(), 0.0, |line| path.winding(line.start) != 0).is_some();
        if track.is_common_line() {
            1
        } else if meets_line() || encloses_line() {
            2
        } else {
            0
        }
    });
}

/// Returns `sequence`, with each track deferred until its prerequisites and everything inside it are cut.
pub(crate) fn with_precedence(sequence: &[usize], children: &[Vec<usize>], waits: Vec<Wait>) -> Vec<usize> {
    let mut positions = vec![0; sequence.len()];
    for (position, track) in sequence.iter().enumerate() {
        positions[*track] = position;
    }
    let mut before: Vec<Vec<usize>> = children[..sequence.len()].to_vec();
    for (track, earlier) in waits {
        before[track].push(earlier);
    }
    let mut is_seen = vec![false; sequence.len()];
    let mut result: Vec<usize> = Vec::with_capacity(sequence.len());
    let mut pending: Vec<(usize, bool)> = sequence.iter().rev().map(|track| (*track, false)).collect();
    while let Some((track, is_ready)) = pending.pop() {
        if is_ready {
            result.push(track);
        } else if !is_seen[track] {
            is_seen[track] = true;
            before[track].sort_by_key(|earlier| positions[*earlier]);
            pending.push((track, true));
            pending.extend(before[track].iter().rev().map(|earlier| (*earlier, false)));
        }
    }
    result
}
