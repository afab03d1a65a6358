//! A disc that moves along a segment, and grows or shrinks evenly on the way: a V-bit's rim, seen from above.

use kurbo::{Circle, Point};

use super::Segment;

/// Newton's steps towards the place on an arc that reaches farthest. A line needs one.
const STEPS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Taper {
    pub(crate) segment: Segment,
    /// At its start and at its end.
    pub(crate) radii: [f64; 2],
}

impl Taper {
    pub(crate) fn reversed(&self) -> Self {
        Self { segment: self.segment.reversed(), radii: [self.radii[1], self.radii[0]] }
    }

    /// The disc at this share of the way.
    pub(crate) fn at(&self, share: f64) -> Circle {
        Circle::new(self.segment.point_along(share * self.segment.length()), self.radius_at(share))
    }

    pub(crate) fn radius_at(&self, share: f64) -> f64 {
        self.radii[0] + (self.radii[1] - self.radii[0]) * share
    }

    /// The most that `point` lies inside any of its discs; negative outside them all. Within `flat` of a disc's
    /// centre, a point counts as lying that far from it. The answer is never too great.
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
