//! The medial axis of an area bounded by lines and arcs: the centres of the largest circles inside it, with their
//! radii.
//!
//! 1. Roll the largest inscribed circle along every wall, and record each stretch of the axis once (`trace`).
//! 2. Join the stretches where their ends meet, and prune the branches that add almost nothing (`graph`).
//! 3. Fit a branch with lines and arcs along which the radius changes linearly (`tapers`).

mod graph;
mod tapers;
mod trace;

use kurbo::{Circle, Point};

pub(crate) use self::graph::{Axis, Branch};
pub(crate) use self::tapers::tapers;

/// One circle of the axis. Between two of them, centre and radius are interpolated linearly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Disc {
    pub(crate) centre: Point,
    pub(crate) radius: f64,
    /// How far the branches that were pruned here reached beyond this disc.
    pub(crate) pruned: f64,
}

impl Disc {
    pub(crate) fn lerp(&self, other: &Self, fraction: f64) -> Self {
        let radius = self.radius + (other.radius - self.radius) * fraction;
        Self { centre: self.centre.lerp(other.centre, fraction), radius, pruned: 0.0 }
    }

    /// Returns the disc of this `radius` between this disc and `other`.
    pub(crate) fn towards_radius(&self, other: &Self, radius: f64) -> Self {
        Self { radius, ..self.lerp(other, (radius - self.radius) / (other.radius - self.radius)) }
    }

    /// Returns the greatest distance between this disc's rim and that of `other`.
    fn gap(&self, other: Circle) -> f64 {
        self.centre.distance(other.center) + (self.radius - other.radius).abs()
    }

    fn circle(&self) -> Circle {
        Circle::new(self.centre, self.radius)
    }
}

/// Splits `discs` into runs whose radii are all at least `radius` (marked true) or all smaller (marked false). Adjacent
/// runs share an end disc.
pub(crate) fn split_at_radius(discs: &[Disc], radius: f64) -> Vec<(Vec<Disc>, bool)> {
    let mut rows = vec![(vec![discs[0]], discs[0].radius >= radius)];
    for pair in discs.windows(2) {
        let is_large = pair[1].radius >= radius;
        let last = rows.len() - 1;
        if is_large == rows[last].1 {
            rows[last].0.push(pair[1]);
            continue;
        }
        let between = pair[0].towards_radius(&pair[1], radius);
        rows[last].0.push(between);
        rows.push((vec![between, pair[1]], is_large));
    }
    rows
}

#[cfg(test)]
mod tests {
    use kurbo::Vec2;

    use super::*;
    use crate::path::ArcPath;

    fn axis_of(walls: &[ArcPath]) -> Axis {
        Axis::new(walls, 0.0, 0.01, |excess, _| excess < 0.005)
    }

    #[test]
    fn a_rectangle_has_a_spine_and_four_ribs() {
        let corners = [(0.0, 0.0), (0.0, 10.0), (30.0, 10.0), (30.0, 0.0)].map(|corner| (Point::from(corner), 0.0));
        let axis = axis_of(&[ArcPath::from_bulges(&corners, true)]);
        let length: f64 = axis.branches.iter().map(Branch::length).sum();
        assert_eq!(axis.branches.len(), 5);
        assert!((length - 20.0 - 4.0 * 50f64.sqrt()).abs() < 0.005, "{length}");
        assert!(axis.branches.iter().all(|branch| tapers(&branch.discs, |_| 0.005).len() == 1));
    }

    #[test]
    fn a_circle_has_a_point_and_a_ring_has_a_loop() {
        let circle = |radius| ArcPath::circle(Point::new(1.0, 2.0), Vec2::new(radius, 0.0));
        let dot = axis_of(&[circle(10.0).reversed()]);
        assert!(dot.branches.is_empty() && dot.nodes.len() == 1 && (dot.nodes[0].disc.radius - 10.0).abs() < 1e-6);
        let ring = axis_of(&[circle(10.0).reversed(), circle(6.0)]);
        let length: f64 = ring.branches.iter().map(Branch::length).sum();
        assert!((length - 16.0 * std::f64::consts::PI).abs() < 0.01, "{length}");
        assert!(ring.nodes.iter().all(|node| node.branches.len() == 2));
    }
}
