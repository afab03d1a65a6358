//! The pieces of an offset: parallels and round joins, cut where they cross, less those that come too near.

use kurbo::Point;
use rayon::prelude::*;

use crate::path::{ArcPath, Segment, SegmentIndex};

/// Parallels whose ends are nearer than this share of the stitching gap are simply joined.
const SNAP_SHARE: f64 = 0.1;
/// How much nearer than the radius rounding can put a true piece: this much in mm, and a share of its coordinates.
const NOISE: f64 = 1e-10;
const NOISE_SHARE: f64 = 4e-14;
/// Fewer pieces than this are not worth handing to another thread.
const BATCH: usize = 256;
/// A shorter piece, in mm, lies between two copies of one crossing.
const LEAST_PIECE: f64 = 1e-8;

/// A piece of the offset.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) segment: Segment,
    /// The parallel or join that it was cut from.
    pub(super) origin: usize,
}

/// The edges that lie `radius` to the right of some ring and no nearer to any of `source`.
pub(super) fn edges(rings: &[ArcPath], source: &SegmentIndex, radius: f64, gap: f64) -> Vec<Edge> {
    let keeps_clear = |point: Point| {
        source.any_within(point, radius - NOISE - NOISE_SHARE * (point.x.abs() + point.y.abs() + radius)).is_none()
    };
    // Under a large tool most parallels lie wholly too near, and would only multiply the crossings.
    let is_buried = |raw: &Segment| {
        raw.chord() < radius
            && source.any_within(raw.middle(), radius - raw.start.distance(raw.middle()) - gap).is_some()
    };
    let raw: Vec<Segment> = rings.iter().flat_map(|ring| parallels(ring, radius, SNAP_SHARE * gap)).collect();
    let raw = SegmentIndex::new(raw.into_par_iter().with_min_len(BATCH).filter(|raw| !is_buried(raw)).collect());
    let mut cuts: Vec<(usize, f64, Point)> = raw.filter_pairs(LEAST_PIECE, |a, b| {
        let (first, second) = (raw.segments[a], raw.segments[b]);
        first.crossings(&second).into_iter().flat_map(move |point| {
            [(a, point.distance_squared(first.start), point), (b, point.distance_squared(second.start), point)]
        })
    });
    cuts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut cuts = cuts.into_iter().peekable();
    let mut pieces: Vec<Edge> = Vec::with_capacity(raw.segments.len() + cuts.len());
    for (origin, whole) in raw.segments.iter().enumerate() {
        let mut rest = *whole;
        while let Some((_, _, point)) = cuts.next_if(|cut| cut.0 == origin) {
            if point.distance(rest.start).min(point.distance(rest.end)) > LEAST_PIECE {
                let (before, after) = rest.split_at(point);
                pieces.push(Edge { segment: before, origin });
                rest = after;
            }
        }
        pieces.push(Edge { segment: rest, origin });
    }
    pieces
        .into_par_iter()
        .with_min_len(BATCH)
        .filter(|edge| edge.segment.chord() > LEAST_PIECE && keeps_clear(edge.segment.middle()))
        .collect()
}

/// The right-hand parallel of each segment that has one, and an arc round each corner that turns left.
fn parallels(ring: &ArcPath, radius: f64, snap: f64) -> Vec<Segment> {
    let segments: Vec<&Segment> = ring.segments.iter().filter(|segment| segment.start != segment.end).collect();
    if segments.is_empty() {
        return ArcPath::circle(ring.start(), (radius, 0.0).into()).segments;
    }
    let mut raw: Vec<Segment> = Vec::with_capacity(2 * segments.len());
    for (index, segment) in segments.iter().enumerate() {
        let (arriving, leaving) = (segment.end_tangent, segments[(index + 1) % segments.len()].start_tangent);
        let corner = segments[(index + 1) % segments.len()].start;
        let (from, to) = (segment.end - arriving.turn_90() * radius, corner - leaving.turn_90() * radius);
        let is_smooth = from.distance(to) <= snap;
        if let Some(parallel) = segment.parallel(-radius) {
            raw.push(Segment { end: if is_smooth { to } else { from }, ..parallel });
        }
        // An exact reversal is the end of a stroke, and turns left too.
        if !is_smooth && (arriving.cross(leaving) > 0.0 || (arriving + leaving).hypot() * radius <= LEAST_PIECE) {
            raw.push(Segment {
                start: from,
                end: to,
                start_tangent: arriving,
                end_tangent: leaving,
                curvature: radius.recip(),
            });
        }
    }
    raw
}
