//! A disc that moves along a segment while its radius changes linearly: a V-bit's rim, seen from above.

use kurbo::{Circle, Point};

use super::Segment;

/// The number of Newton steps to find the position on an arc whose disc covers a point most deeply. A line needs one.
const STEPS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Taper {
    pub(crate) segment: Segment,
    /// The radii at the start and at the end.
    pub(crate) radii: [f64; 2],
}

impl Taper {
    pub(crate) fn reversed(&self) -> Self {
        Self { segment: self.segment.reversed(), radii: [self.radii[1], self.radii[0]] }
    }

    /// Returns the disc at the given fraction of the segment's length.
    pub(crate) fn at(&self, fraction: f64) -> Circle {
        Circle::new(self.segment.point_along(fraction * self.segment.length()), self.radius_at(fraction))
    }

    pub(crate) fn radius_at(&self, fraction: f64) -> f64 {
        self.radii[0] + (self.radii[1] - self.radii[0]) * fraction
    }

    /// Returns the greatest depth of `point` inside any of the discs, negative if it is outside them all. A point
    /// within `flat` of a disc's centre counts as being `flat` from it. The result is never an overestimate.
    pub(crate) fn cover(&self, point: Point, flat: f64) -> f64 {
        let Self { segment, radii } = self;
        let inside = |centre: Point, radius: f64| radius - centre.distance(point).max(flat);
        let mut most = inside(segment.start, radii[0]).max(inside(segment.end, radii[1]));
        if radii[0] == radii[1] {
            return radii[0] - segment.distance(point).max(flat);
        }
        let length = segment.length();
        let growth = (radii[1] - radii[0]) / length;
        if growth.abs() >= 1.0 {
            return most;
        }
        let lean = growth.abs() / (1.0 - growth * growth).sqrt();
        let mut along = segment.distance_along(point).clamp(0.0, length);
        let mut centre = segment.point_along(along);
        for _ in 0..if segment.is_line() { 1 } else { STEPS } {
            let (tangent, offset) = (segment.tangent_near(centre), point - centre);
            let aside = tangent.cross(offset).abs();
            let onward = (aside * lean).max((flat * flat - aside * aside).max(0.0).sqrt());
            along = (along + tangent.dot(offset) + onward.copysign(growth)).clamp(0.0, length);
            centre = segment.point_along(along);
            most = most.max(inside(centre, radii[0] + growth * along));
        }
        most
    }
}
