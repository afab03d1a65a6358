//! Cutting an edge that two outlines share only once.

use super::Track;
use crate::budget;
use crate::drawing::shared_stretch;
use crate::notice::Notice;
use crate::path::{ArcPath, Segment, SegmentIndex, uncovered};
use crate::words::mm;

/// Arcs are one edge only within this share of the gap that lines may have: the fit has spent more on them.
const ARC_SHARE: f64 = 0.1;

/// Takes out of each track what an earlier one has cut. The order stays, so parts still come free last.
pub(super) fn without_shared_edges(tracks: Vec<Track>, tolerance: f64, notices: &mut Vec<Notice>) -> Vec<Track> {
    let gap = budget::SHARED_EDGE * tolerance;
    let owners: Vec<usize> = tracks
        .iter()
        .enumerate()
        .flat_map(|(owner, track)| std::iter::repeat_n(owner, track.path.segments.len()))
        .collect();
    let index = SegmentIndex::of_paths(tracks.iter().map(|track| &track.path));
    let mut covers: Vec<(usize, (f64, f64))> = index.filter_pairs(gap, |earlier, later| {
        let (cut, segment) = (&index.segments[earlier], &index.segments[later]);
        let stretch = match (cut.is_line(), segment.is_line()) {
            _ if owners[earlier] == owners[later] => None,
            (true, true) => shared_stretch(segment, cut, gap),
            (false, false)
                if cut.distance(segment.start) <= ARC_SHARE * gap
                    && segment.farthest_from(cut).0 <= ARC_SHARE * gap =>
            {
                Some((0.0, segment.length()))
            }
            _ => None,
        };
        stretch.map(|stretch| (later, stretch))
    });
    covers.sort_by_key(|(segment, _)| *segment);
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
        Notice::note("doubled", format!("{} of edges that outlines share, the first here, are cut once", mm(saved)))
            .at(first),
    );
    out
}
