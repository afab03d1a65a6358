//! Rows of points along a traced edge: spacing, smoothing, and least-squares lines and circles.

use kurbo::{Circle, Point, Vec2};

/// The number of samples in the width of an edge.
pub(super) const PER_BLUR: usize = 2;

/// The lengths that say how exactly a row of points follows the true edge.
#[derive(Clone, Copy)]
pub(super) struct Sharpness {
    /// The width of the edge: about one pixel in a crisp image.
    pub(super) blur: f64,
    /// The most that noise moves a point off the edge.
    pub(super) noise: f64,
}

impl Sharpness {
    pub(super) fn spacing(&self) -> f64 {
        self.blur / PER_BLUR as f64
    }
}

/// Returns the distance along a polyline to each of its points.
pub(super) fn distances_along(points: &[Point]) -> Vec<f64> {
    let mut along = 0.0;
    let advance = |pair: &[Point]| {
        along += pair[0].distance(pair[1]);
        along
    };
    std::iter::once(0.0).chain(points.windows(2).map(advance)).collect()
}

/// Returns evenly spaced points on a polyline, about `spacing` apart, with both of its ends.
pub(super) fn evenly_spaced(points: &[Point], spacing: f64) -> Vec<Point> {
    let along = distances_along(points);
    let length = along[along.len() - 1];
    let count = (length / spacing).round().max(1.0) as usize;
    let mut side = 0;
    let sample = |index: usize| {
        let wanted = length * index as f64 / count as f64;
        while along[side + 1] < wanted {
            side += 1;
        }
        points[side].lerp(points[side + 1], (wanted - along[side]) / (along[side + 1] - along[side]))
    };
    std::iter::once(points[0]).chain((1..count).map(sample)).chain([points[points.len() - 1]]).collect()
}

/// Returns points after a Gaussian filter of `sigma` samples. What the filter removes is filtered too and added back, so
/// that curves do not shrink. The ends of an open row stay in place; a closed row ends with its first point.
pub(super) fn smoothed(points: &[Point], sigma: f64, is_closed: bool) -> Vec<Point> {
    let values: Vec<Vec2> = points.iter().map(|point| point.to_vec2()).collect();
    let once = filtered(&values, sigma, is_closed);
    let removed: Vec<Vec2> = values.iter().zip(&once).map(|(value, smooth)| *value - *smooth).collect();
    once.iter().zip(filtered(&removed, sigma, is_closed)).map(|(smooth, rest)| (*smooth + rest).to_point()).collect()
}

fn filtered(values: &[Vec2], sigma: f64, is_closed: bool) -> Vec<Vec2> {
    let last = values.len() - 1;
    let reach = ((2.5 * sigma).ceil() as usize).min(last);
    let mut weights: Vec<f64> =
        (0..=2 * reach).map(|at| (-0.5 * ((at as f64 - reach as f64) / sigma).powi(2)).exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    // An open row is continued by its reflection in each end.
    let before = (1..=reach).rev().map(|at| if is_closed { values[last - at] } else { 2.0 * values[0] - values[at] });
    let after = (1..=reach).map(|at| if is_closed { values[at] } else { 2.0 * values[last] - values[last - at] });
    let padded: Vec<Vec2> = before.chain(values.iter().copied()).chain(after).collect();
    let mean =
        |window: &[Vec2]| window.iter().zip(&weights).fold(Vec2::ZERO, |sum, (value, weight)| sum + *value * *weight);
    padded.windows(weights.len()).map(mean).collect()
}

/// An infinite line.
#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub(super) through: Point,
    /// A unit vector.
    pub(super) direction: Vec2,
}

fn centroid(points: &[Point]) -> Point {
    (points.iter().fold(Vec2::ZERO, |sum, point| sum + point.to_vec2()) / points.len() as f64).to_point()
}

impl Ray {
    /// Returns the least-squares line, which runs from the first point towards the last.
    pub(super) fn fitted(points: &[Point]) -> Self {
        let through = centroid(points);
        let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
        for offset in points.iter().map(|point| *point - through) {
            (xx, xy, yy) = (xx + offset.x * offset.x, xy + offset.x * offset.y, yy + offset.y * offset.y);
        }
        // This form of the eigenvector is exact for a level or an upright line.
        let root = (0.25 * (xx - yy).powi(2) + xy * xy).sqrt();
        let axis = if xx >= yy { Vec2::new(0.5 * (xx - yy) + root, xy) } else { Vec2::new(xy, 0.5 * (yy - xx) + root) };
        let direction = if root > 0.0 { axis.normalize() } else { Vec2::new(1.0, 0.0) };
        let is_forward = direction.dot(points[points.len() - 1] - points[0]) >= 0.0;
        Self { through, direction: if is_forward { direction } else { -direction } }
    }

    pub(super) fn distance(&self, point: Point) -> f64 {
        self.direction.cross(point - self.through).abs()
    }

    pub(super) fn foot(&self, point: Point) -> Point {
        self.through + self.direction * self.direction.dot(point - self.through)
    }

    pub(super) fn crossing(&self, other: &Self) -> Option<Point> {
        let along = (other.through - self.through).cross(other.direction) / self.direction.cross(other.direction);
        along.is_finite().then(|| self.through + self.direction * along)
    }
}

/// Returns the least-squares circle, by Kåsa's method.
pub(super) fn circle_through(points: &[Point]) -> Circle {
    let middle = centroid(points);
    let (mut xx, mut xy, mut yy, mut moment) = (0.0, 0.0, 0.0, Vec2::ZERO);
    for offset in points.iter().map(|point| *point - middle) {
        (xx, xy, yy) = (xx + offset.x * offset.x, xy + offset.x * offset.y, yy + offset.y * offset.y);
        moment += offset * offset.hypot2();
    }
    let centre =
        middle + Vec2::new(moment.x * yy - moment.y * xy, moment.y * xx - moment.x * xy) / (2.0 * (xx * yy - xy * xy));
    Circle::new(centre, points.iter().map(|point| point.distance(centre)).sum::<f64>() / points.len() as f64)
}
