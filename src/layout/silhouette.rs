//! The area that a part occupies on a sheet, as a polygon with holes.

use kurbo::{Affine, Point, Rect};

use crate::path::corners;

/// A closed polygon, whose last vertex joins its first.
pub(crate) type Ring = Vec<Point>;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Silhouette {
    /// Runs counter-clockwise.
    pub(crate) outline: Ring,
    /// The holes that other parts may lie in. They run clockwise.
    pub(crate) holes: Vec<Ring>,
}

/// Returns the area of a ring, which is positive if it runs counter-clockwise.
pub(super) fn ring_area(ring: &[Point]) -> f64 {
    let Some(first) = ring.first() else { return 0.0 };
    ring.windows(2).map(|edge| 0.5 * (edge[0] - *first).cross(edge[1] - *first)).sum()
}

pub(super) fn bounds_of(points: impl IntoIterator<Item = Point>) -> Rect {
    let boxes = points.into_iter().map(|point| Rect::from_points(point, point));
    boxes.reduce(|all, own| all.union(own)).unwrap_or_default()
}

/// Returns a ring as i_overlay and i_triangle take it.
pub(super) fn as_pairs(ring: &[Point]) -> Vec<[f64; 2]> {
    ring.iter().map(|point| [point.x, point.y]).collect()
}

pub(super) fn from_pairs(ring: Vec<[f64; 2]>) -> Ring {
    ring.into_iter().map(|[x, y]| Point::new(x, y)).collect()
}

/// Returns the convex hull, counter-clockwise, by Andrew's monotone chain.
pub(super) fn convex_hull(mut points: Vec<Point>) -> Ring {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let mut hull = Ring::new();
    for _ in ["lower chain", "upper chain"] {
        let first = hull.len();
        for &point in &points {
            while let [.., a, b] = hull[first..]
                && (b - a).cross(point - a) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

/// Returns a counter-clockwise rotation about the origin. Quarter turns are exact.
pub(crate) fn rotation(degrees: f64) -> Affine {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    let [sine, cosine] = [sine, cosine].map(|value| if degrees % 90.0 == 0.0 { value.round() + 0.0 } else { value });
    Affine::new([cosine, sine, -sine, cosine, 0.0, 0.0])
}

impl Silhouette {
    pub(crate) fn of_rect(rect: Rect) -> Self {
        Self { outline: corners(rect).into(), holes: Vec::new() }
    }

    pub(crate) fn bounds(&self) -> Rect {
        bounds_of(self.outline.iter().copied())
    }

    /// Returns the bounds that the silhouette has after `map`.
    pub(crate) fn bounds_after(&self, map: Affine) -> Rect {
        bounds_of(self.outline.iter().map(|point| map * *point))
    }

    pub(crate) fn area(&self) -> f64 {
        self.rings().map(|ring| ring_area(ring)).sum()
    }

    pub(crate) fn rings(&self) -> impl Iterator<Item = &Ring> {
        std::iter::once(&self.outline).chain(&self.holes)
    }

    /// Returns the silhouette after `map`. The rings keep their directions if that is a reflection.
    pub(crate) fn transformed(&self, map: Affine) -> Self {
        let mapped = |ring: &Ring| {
            let mut ring: Ring = ring.iter().map(|point| map * *point).collect();
            if map.determinant() < 0.0 {
                ring.reverse();
            }
            ring
        };
        Self { outline: mapped(&self.outline), holes: self.holes.iter().map(mapped).collect() }
    }
}
