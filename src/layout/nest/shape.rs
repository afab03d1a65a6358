//! A part at one angle, as convex pieces, and how deeply two such shapes overlap.
//!
//! Two convex pieces are apart if their projections on some axis are. The axes to try are the pieces' edge normals.
//! Four fixed axes, which bound a piece by an octagon, are tried first, as they settle most cases. Projections count as
//! overlapping until they are the gap apart, so the shapes themselves need no offset.

use std::cmp::Reverse;
use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use i_triangle::float::triangulatable::Triangulatable;
use kurbo::{Affine, Point, Vec2};
use wide::f32x4;

use super::simplify::simplified;
use crate::layout::silhouette::{Ring, Silhouette, as_pairs, bounds_of, from_pairs, ring_area};

/// An edge whose normal is within this many radians of X or Y is covered by the octagon's axes.
const ALONG_AXIS: f64 = 1e-7;
/// The power of a part's area by which its overlaps are weighted. Large parts then settle first.
const IMPORTANCE: f64 = 0.3;
/// The most pieces in a shape, so that a set of them fits in a `u128`.
const MOST_PIECES: usize = 128;

pub(super) type Xy = [f32; 2];

/// Returns the projections of a point on X, Y and the two diagonals.
#[inline]
pub(super) fn projections([x, y]: Xy) -> f32x4 {
    f32x4::from_array([x, y, (x + y) * FRAC_1_SQRT_2, (x - y) * FRAC_1_SQRT_2])
}

#[inline]
fn least_lane(lanes: f32x4) -> f32 {
    let [a, b, c, d] = lanes.to_array();
    let least = |a: f32, b: f32| if a < b { a } else { b };
    least(least(a, b), least(c, d))
}

/// The range of the [`projections`] of a set of points.
#[derive(Clone, Copy)]
pub(super) struct Octagon {
    pub(super) low: f32x4,
    pub(super) high: f32x4,
}

impl Octagon {
    fn around(points: &[Xy]) -> Self {
        let empty = Self { low: f32x4::splat(f32::MAX), high: f32x4::splat(f32::MIN) };
        points
            .iter()
            .map(|point| projections(*point))
            .fold(empty, |all, own| Self { low: all.low.min(own), high: all.high.max(own) })
    }

    #[inline]
    pub(super) fn shifted(self, by: f32x4) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }

    #[inline]
    pub(super) fn grown(self, by: f32) -> Self {
        Self { low: self.low - f32x4::splat(by), high: self.high + f32x4::splat(by) }
    }

    /// Returns the overlap on each axis, which is negative where the two are apart.
    #[inline]
    fn overlaps(self, other: Self) -> f32x4 {
        (self.high - other.low).fast_min(other.high - self.low)
    }

    #[inline]
    pub(super) fn meets(self, other: Self) -> bool {
        self.overlaps(other).to_bitmask() == 0
    }
}

/// Four edges: their outward normals, and their distances from the origin.
struct Edges {
    x: f32x4,
    y: f32x4,
    distance: f32x4,
}

struct Piece {
    vertices: Range<usize>,
    edges: Range<usize>,
    /// The least width of the piece's octagon.
    width: f32,
}

/// The convex pieces of a simplified silhouette. Those that fill its holes come last.
pub(super) struct Decomposition {
    pieces: Vec<Ring>,
    material_pieces: usize,
}

impl Decomposition {
    pub(super) fn of(silhouette: &Silhouette) -> Self {
        let convex_pieces = |rings: Vec<Vec<[f64; 2]>>| rings.triangulate().into_delaunay().to_convex_polygons();
        let mut rings: Vec<Ring> = silhouette.rings().map(|ring| simplified(ring)).collect();
        rings[1..].sort_by(|a, b| bounds_of(b.clone()).area().total_cmp(&bounds_of(a.clone()).area()));
        loop {
            // A hole that crosses itself has a twisted part, which the nonzero rule fills.
            let mut pieces = convex_pieces(rings.iter().map(|ring| as_pairs(ring)).collect());
            // With the largest first, an overlap exceeds its bound soonest.
            pieces.sort_by_cached_key(|piece| Reverse(ring_area(&from_pairs(piece.clone())).abs().to_bits()));
            let material_pieces = pieces.len();
            pieces
                .extend(rings[1..].iter().map(|hole| as_pairs(&Silhouette::of_rect(bounds_of(hole.clone())).outline)));
            if pieces.len() <= MOST_PIECES && material_pieces > 0 {
                return Self { pieces: pieces.into_iter().map(from_pairs).collect(), material_pieces };
            }
            if rings.len() == 1 {
                return Self { pieces: vec![Silhouette::of_rect(silhouette.bounds()).outline], material_pieces: 1 };
            }
            rings.truncate(rings.len().div_ceil(2));
        }
    }
}

pub(super) struct Shape {
    pub(super) octagon: Octagon,
    /// The bounds of the true outline, which may be smaller than those of the pieces.
    pub(super) low: Xy,
    pub(super) high: Xy,
    /// A factor on the shape's overlaps, which makes those of large parts count for more.
    pub(super) importance: f32,
    /// The least and the greatest corner of the box around each hole.
    pub(super) holes: Vec<[Xy; 2]>,
    pub(super) may_enter_holes: bool,
    octagons: Vec<Octagon>,
    pieces: Vec<Piece>,
    material_pieces: usize,
    vertices: Vec<Xy>,
    edges: Vec<Edges>,
}

/// The cost of the tests so far, in units of about a nanosecond. It stands in for a clock, so that the same input always
/// gives the same layout.
pub(super) type Work = u64;

impl Shape {
    pub(super) fn new(
        silhouette: &Silhouette,
        decomposition: &Decomposition,
        map: Affine,
        may_enter_holes: bool,
    ) -> Self {
        let narrowed = |point: Point| [point.x as f32, point.y as f32];
        let bounds = silhouette.bounds_after(map);
        let (mut vertices, mut edges): (Vec<Xy>, Vec<Edges>) = (Vec::new(), Vec::new());
        let (mut octagons, mut pieces): (Vec<Octagon>, Vec<Piece>) = (Vec::new(), Vec::new());
        for ring in &decomposition.pieces {
            let ring: Ring = ring.iter().map(|point| map * *point).collect();
            let (first_vertex, first_edge) = (vertices.len(), edges.len());
            vertices.extend(ring.iter().copied().map(narrowed));
            let normals =
                ring.iter().zip(ring.iter().cycle().skip(1)).map(|(start, end)| (*start - *end).turn_90().normalize());
            // The distance is that of the farthest vertex, as rounding may have left the piece slightly concave.
            let distance = |normal: Vec2| ring.iter().map(|point| normal.dot(point.to_vec2())).fold(f64::MIN, f64::max);
            let slanted: Vec<[f32; 3]> = normals
                .filter(|normal| normal.x.abs() > ALONG_AXIS && normal.y.abs() > ALONG_AXIS)
                .map(|normal| [normal.x, normal.y, distance(normal)].map(|value| value as f32))
                .collect();
            for four in slanted.chunks(4) {
                let [x, y, distance] = [0, 1, 2]
                    .map(|field| f32x4::from_array(std::array::from_fn(|lane| four[lane % four.len()][field])));
                edges.push(Edges { x, y, distance });
            }
            let octagon = Octagon::around(&vertices[first_vertex..]);
            octagons.push(octagon);
            pieces.push(Piece {
                vertices: first_vertex..vertices.len(),
                edges: first_edge..edges.len(),
                width: least_lane(octagon.high - octagon.low),
            });
        }
        Self {
            octagon: Octagon::around(&vertices),
            low: narrowed(bounds.origin()),
            high: narrowed(Point::new(bounds.x1, bounds.y1)),
            importance: silhouette.area().max(1e-6).powf(IMPORTANCE) as f32,
            holes: octagons[decomposition.material_pieces..]
                .iter()
                .map(|hole| [hole.low, hole.high].map(|corner| [corner.to_array()[0], corner.to_array()[1]]))
                .collect(),
            octagons,
            pieces,
            material_pieces: decomposition.material_pieces,
            may_enter_holes,
            vertices,
            edges,
        }
    }

    pub(super) fn size(&self) -> Xy {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }

    /// Returns the octagons of the pieces that `other` must stay out of.
    #[inline]
    fn octagons_against(&self, other: &Self) -> &[Octagon] {
        if other.may_enter_holes { &self.octagons[..self.material_pieces] } else { &self.octagons }
    }

    /// Calls `visit` with each four of a piece's edges, and how far `points`, shifted by `offset`, reach in behind them.
    #[inline]
    fn depths(&self, piece: &Piece, points: &[Xy], offset: Xy, mut visit: impl FnMut(&Edges, f32x4)) {
        for edges in &self.edges[piece.edges.clone()] {
            let along = |[x, y]: Xy| edges.x * f32x4::splat(x) + edges.y * f32x4::splat(y);
            let nearest = points.iter().fold(f32x4::splat(f32::MAX), |nearest, point| nearest.fast_min(along(*point)));
            visit(edges, edges.distance - nearest - along(offset));
        }
    }

    /// Calls `visit` with each pair of pieces whose octagons are within `gap`, and with the overlap of those octagons.
    /// It returns whether to go on. This shape lies at `offset` from the other.
    #[inline]
    fn near_pieces(
        &self,
        other: &Self,
        offset: Xy,
        gap: f32,
        work: &mut Work,
        mut visit: impl FnMut(&Piece, &Piece, f32x4) -> bool,
    ) {
        let (own, theirs, shift) = (self.octagons_against(other), other.octagons_against(self), projections(offset));
        let (whole, others_whole) = (self.octagon.shifted(shift).grown(gap), other.octagon.shifted(-shift).grown(gap));
        let mut near: u128 = 0;
        for octagon in theirs.iter().rev() {
            near = near << 1 | u128::from(octagon.meets(whole));
        }
        *work += 20 + 2 * (own.len() + theirs.len()) as Work;
        for (octagon, piece) in own.iter().zip(&self.pieces) {
            if near == 0 || !octagon.meets(others_whole) {
                continue;
            }
            let (octagon, mut rest) = (octagon.shifted(shift).grown(gap), near);
            while rest != 0 {
                let index = rest.trailing_zeros() as usize;
                rest &= rest - 1;
                let overlaps = octagon.overlaps(theirs[index]);
                *work += 4;
                if overlaps.to_bitmask() == 0 {
                    let their_piece = &other.pieces[index];
                    *work += 25
                        + (piece.edges.len() * their_piece.vertices.len()
                            + their_piece.edges.len() * piece.vertices.len()) as Work;
                    if !visit(piece, their_piece, overlaps) {
                        return;
                    }
                }
            }
        }
    }

    /// Returns a measure of how much this shape, at `offset` from the other, comes nearer to it than `gap`. It is zero if
    /// they are clear of each other. It is infinite if it exceeds `bound`, which saves most of the work.
    pub(super) fn overlap(&self, other: &Self, offset: Xy, gap: f32, bound: f32, work: &mut Work) -> f32 {
        let (importance, gaps) = (self.importance * other.importance, f32x4::splat(gap));
        let (mut sum, most) = (0.0, (bound / importance).powi(2));
        self.near_pieces(other, offset, gap, work, |own, theirs, mut least| {
            other.depths(theirs, &self.vertices[own.vertices.clone()], offset, |_, depths| {
                least = least.fast_min(depths + gaps)
            });
            if least.to_bitmask() == 0 {
                let back = [-offset[0], -offset[1]];
                self.depths(own, &other.vertices[theirs.vertices.clone()], back, |_, depths| {
                    least = least.fast_min(depths + gaps)
                });
                if least.to_bitmask() == 0 {
                    sum += least_lane(least) * (own.width.min(theirs.width) + gap);
                }
            }
            sum <= most
        });
        // The root makes many slight overlaps cost more than one deep one, which gathers the free space.
        if sum > most { f32::INFINITY } else { sum.sqrt() * importance }
    }

    /// Returns how far this shape, at `offset` from the other, must move along `axis` to leave the pieces that it now
    /// overlaps. It is zero if there are none.
    pub(super) fn escape(&self, other: &Self, offset: Xy, gap: f32, axis: usize, work: &mut Work) -> f32 {
        let (mut farthest, gaps) = (0f32, f32x4::splat(gap));
        self.near_pieces(other, offset, gap, work, |own, theirs, _| {
            let own_points = &self.vertices[own.vertices.clone()];
            let their_points = &other.vertices[theirs.vertices.clone()];
            let mut soonest = f32::MAX;
            // Each depth falls at its own rate as the shape moves, and the first to reach zero frees the pair.
            let mut consider = |rates: f32x4, depths: f32x4| {
                for (rate, depth) in rates.to_array().into_iter().zip(depths.to_array()) {
                    soonest = soonest.min(if depth <= 0.0 {
                        0.0
                    } else if rate > 0.0 {
                        depth / rate
                    } else {
                        f32::MAX
                    });
                }
            };
            let (a, b) =
                (Octagon::around(own_points).shifted(projections(offset)).grown(gap), Octagon::around(their_points));
            let rates = projections(if axis == 0 { [1.0, 0.0] } else { [0.0, 1.0] });
            consider(rates, b.high - a.low);
            consider(-rates, a.high - b.low);
            let rate = |edges: &Edges| if axis == 0 { edges.x } else { edges.y };
            other.depths(theirs, own_points, offset, |edges, depths| consider(rate(edges), depths + gaps));
            self.depths(own, their_points, [-offset[0], -offset[1]], |edges, depths| {
                consider(-rate(edges), depths + gaps)
            });
            farthest = farthest.max(soonest);
            true
        });
        farthest
    }
}
