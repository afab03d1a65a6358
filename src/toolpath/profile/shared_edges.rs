//! Removes duplicate cuts along an edge that two outlines share.

use kurbo::Line;
use rayon::prelude::*;

use crate::budget;
use crate::toolpath::Track;

use crate::diagnostic::{Notice, NoticeKind, message, mm};
use crate::path::{ArcPath, Lines, Segment, SegmentIndex, Span, shared_stretch, uncovered};

/// Arcs count as one edge only within this fraction of the gap allowed for lines, as the fit uses more tolerance on
/// them.
const ARC_FRACTION: f64 = 0.1;

/// Removes from each track what an earlier one has cut. The order is preserved, so parts still come free last.
pub(crate) fn without_shared_edges(tracks: Vec<Track>, tolerance: f64, notices: &mut Vec<Notice>) -> Vec<Track> {
    let gap = budget::SHARED_EDGE * tolerance;
    let index = SegmentIndex::of_paths(tracks.iter().map(|track| &track.path));
    let covers = covers(&tracks, &index, gap);
    let Some(first) = covers.first().map(|(segment, (from, _))| index.segments[*segment].point_along(*from)) else {
        return tracks;
    };
    let mut number = 0;
    let mut saved = 0.0;
    let mut out: Vec<Track> = Vec::new();
    for track in tracks {
        let mut left: Vec<Segment> = Vec::new();
        for segment in &track.path.segments {
            let own =
                covers[covers.partition_point(|cover| cover.0 < number)..].iter().take_while(|cover| cover.0 == number);
            match own.map(|cover| cover.1).collect::<Vec<(f64, f64)>>() {
                covered if covered.is_empty() => left.push(*segment),
                covered => left.extend(
                    uncovered(segment.length(), covered, gap)
                        .into_iter()
                        .flat_map(|(from, to)| ArcPath::open(vec![*segment]).stretch(from, to)),
                ),
            }
            number += 1;
        }
        if left == track.path.segments {
            out.push(track);
            continue;
        }
        saved += track.path.length() - left.iter().map(Segment::length).sum::<f64>();
        if track.path.closed
            && let Some(before) = left.windows(2).position(|pair| pair[0].end != pair[1].start)
        {
            left.rotate_left(before + 1);
        }
        out.extend(
            left.chunk_by(|a, b| a.end == b.start).map(|row| Track::new(ArcPath::open(row.to_vec()), track.role, 0.0)),
        );
    }
    notices.push(
        Notice::note(
            NoticeKind::Doubled,
            message![mm(saved), " of edges that outlines share, the first here, are cut once"],
        )
        .at(first),
    );
    out
}

/// Returns the spans that an earlier track has cut, in order, each with the number of its segment in `index`.
fn covers(tracks: &[Track], index: &SegmentIndex, gap: f64) -> Vec<(usize, Span)> {
    let mut owners: Vec<usize> = Vec::new();
    for (owner, track) in tracks.iter().enumerate() {
        owners.extend(std::iter::repeat_n(owner, track.path.segments.len()));
    }
    let straight = index.segments.iter().enumerate().filter(|(_, segment)| segment.is_line());
    let lines: Vec<(usize, Line)> = straight.map(|(number, line)| (number, Line::new(line.start, line.end))).collect();
    let lines = Lines::new(&lines, gap);
    let covers_of = |(later, segment): (usize, &Segment)| {
        let mut spans: Vec<Span> = Vec::new();
        if segment.is_line() {
            lines.any(&Line::new(segment.start, segment.end), |earlier| {
                if owners[earlier] < owners[later] {
                    spans.extend(shared_stretch(segment, &index.segments[earlier], gap));
                }
                false
            });
        } else {
            let covers = |earlier: usize, cut: &Segment| {
                owners[earlier] < owners[later]
                    && !cut.is_line()
                    && cut.distance(segment.start) <= ARC_FRACTION * gap
                    && segment.farthest_from(cut).0 <= ARC_FRACTION * gap
            };
            let probe = Segment::point(segment.middle());
            if index.find_near(&probe, gap, covers).is_some() {
                spans.push((0.0, segment.length()));
            }
        }
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        spans.into_iter().map(move |span| (later, span))
    };
    let first_track = tracks.first().map_or(0, |track| track.path.segments.len());
    index.segments.par_iter().enumerate().skip(first_track).with_min_len(512).flat_map_iter(covers_of).collect()
}
