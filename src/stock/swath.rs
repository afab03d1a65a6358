//! The volume that a tool sweeps in one move.

use std::f64::consts::{FRAC_PI_2, TAU};

use kurbo::{Point, Rect, Vec2};

use super::{Cone, Kerf};
use crate::path::{Segment, Taper};

/// The distance between the positions at which a move is probed, in tool radii, and its minimum in mm. Anything that
/// fits between two such positions is far thinner than a chip.
const STOP_SPACING: f64 = 0.5;
const LEAST_SPACING: f64 = 0.1;
/// The most positions on one move, which bounds the work on an absurdly long one.
const MOST_STOPS: f64 = 1e4;
/// The number of probes on each side of the middle of the leading rim: every 22.5° on a flat tool, and every 45° on a
/// cone, which has two rings of them.
const RIM_POINTS: i32 = 4;
const FLANK_POINTS: i32 = 2;
/// The number of probes around each ring on the end of a descending tool.
const END_POINTS: i32 = 8;
/// The rings of probes on a cone, as fractions of the flank that is deep enough to matter.
const FLANK_RINGS: [f64; 2] = [0.5, 0.95];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Swath {
    pub(crate) segment: Segment,
    /// The Z of the tool's tip at the start and at the end.
    pub(crate) from: f64,
    pub(crate) to: f64,
    /// The tool's largest radius below Z0 in this move.
    pub(crate) radius: f64,
    /// `None` for a flat end.
    pub(crate) cone: Option<Cone>,
}

impl Swath {
    pub(crate) fn low(&self) -> f64 {
        self.from.min(self.to)
    }

    pub(crate) fn high(&self) -> f64 {
        self.from.max(self.to)
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.segment.bounds().inflate(self.radius, self.radius)
    }

    fn height_along(&self, distance: f64, length: f64) -> f64 {
        if length == 0.0 { self.low() } else { self.from + (self.to - self.from) * distance / length }
    }

    /// Returns the part between two fractions of the move.
    pub(crate) fn part(&self, start: f64, end: f64) -> Self {
        let length = self.segment.length();
        let [from, to] = [start, end].map(|fraction| self.from + (self.to - self.from) * fraction);
        Self { segment: self.segment.part((start * length, end * length)), from, to, ..*self }
    }

    /// Returns the kerf of the part of the move that is at or below `z`.
    pub(crate) fn kerf_below(&self, z: f64, time: u32) -> Option<Kerf> {
        if self.low() > z {
            return None;
        }
        let mut segment = self.segment;
        if self.high() > z {
            let length = segment.length();
            let at = length * (z - self.from) / (self.to - self.from);
            segment = segment.part(if self.to < self.from { (at, length) } else { (0.0, at) });
        }
        Some(Kerf { segment, radius: self.radius, time })
    }

    /// Returns the lowest Z that the tool reaches at `point`, if it passes over that point. The tool's radius is
    /// increased by `margin`, which may be negative.
    pub(crate) fn floor_at(&self, point: Point, margin: f64) -> Option<f64> {
        let reach = self.radius + margin;
        if self.segment.distance(point) >= reach {
            return None;
        }
        if let Some(cone) = self.cone {
            let taper = Taper { segment: self.segment, radii: [self.from, self.to].map(|z| cone.radius_at(-z)) };
            return Some(-(taper.cover(point, (cone.tip_radius + margin).max(0.0)) + margin) / cone.tan_half_angle);
        }
        if self.from == self.to || self.segment.start == self.segment.end {
            return Some(self.low());
        }
        let length = self.segment.length();
        let spans = self.segment.spans_near(&Segment::point(point), reach);
        spans.into_iter().flat_map(|(from, to)| [from, to]).map(|end| self.height_along(end, length)).reduce(f64::min)
    }

    /// Calls `test` with points of the tool's surface below the height `below`, each with its Z, until it returns
    /// something. The points are `inset` from a flat tool's rim.
    ///
    /// New stock reaches a tool only through its leading half, or through its end as it descends, so only those are
    /// probed.
    pub(crate) fn find_on_front<T>(
        &self,
        below: f64,
        inset: f64,
        mut test: impl FnMut(Point, f64) -> Option<T>,
    ) -> Option<T> {
        let length = self.segment.length();
        let stops = (length / (STOP_SPACING * self.radius).max(LEAST_SPACING)).min(MOST_STOPS) as usize + 1;
        // On a gentle slope, the end meets only what the rim has just met.
        let uses_end = self.from - self.to > length || length == 0.0;
        let front = |count: i32| (-count..=count).map(move |step| FRAC_PI_2 * f64::from(step) / f64::from(count));
        let round = || (0..END_POINTS).map(|step| TAU * f64::from(step) / f64::from(END_POINTS));
        for stop in 1..=stops {
            let distance = length * stop as f64 / stops as f64;
            let (centre, z) = (self.segment.point_along(distance), self.height_along(distance, length));
            if z >= below {
                continue;
            }
            let heading = self.segment.tangent_near(centre);
            let at = |angle: f64, radius: f64| centre + heading.rotate_scale(Vec2::from_angle(angle)) * radius;
            let rim = (self.radius - inset).max(0.0);
            let found = match self.cone {
                Some(cone) => test(centre, z).or_else(|| {
                    let flank = (cone.radius_at(below - z).min(rim) - cone.tip_radius).max(0.0);
                    // Once the whole point is buried, as a drill's is, the tool's side cuts too.
                    let side = (cone.radius_at(below - z) > rim).then_some(1.0);
                    FLANK_RINGS.into_iter().chain(side).find_map(|fraction| {
                        let radius = cone.tip_radius + fraction * flank;
                        let mut angles = front(FLANK_POINTS).chain(round().filter(|_| uses_end));
                        angles.find_map(|angle| test(at(angle, radius), z + cone.height_at(radius)))
                    })
                }),
                None => {
                    let end = round().flat_map(|angle| [at(angle, rim), at(angle, 0.5 * rim)]).chain([centre]);
                    let mut points = front(RIM_POINTS).map(|angle| at(angle, rim)).chain(end.take_while(|_| uses_end));
                    points.find_map(|point| test(point, z))
                }
            };
            if found.is_some() {
                return found;
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stock::{Cutter, Shank};

    #[test]
    fn each_shape_of_tool_leaves_its_own_floor() {
        let line = Segment::line(Point::ZERO, Point::new(10.0, 0.0));
        let floors = |cone: Option<Cone>| {
            let swath = Cutter { radius: 3.0, cone, shank: None }.swath(line, -4.0, -4.0);
            [0.0, 1.0, 2.5, 3.5].map(|y| swath.floor_at(Point::new(5.0, y), 0.0))
        };
        assert_eq!(floors(None), [Some(-4.0), Some(-4.0), Some(-4.0), None]);
        let v_bit = Cone { tip_radius: 1.0, tan_half_angle: 1.0 };
        assert_eq!(floors(Some(v_bit)), [Some(-4.0), Some(-4.0), Some(-2.5), None]);
        let drill = Cone { tip_radius: 0.0, tan_half_angle: 2.0 };
        assert_eq!(floors(Some(drill)), [Some(-4.0), Some(-3.5), Some(-2.75), None]);
    }

    #[test]
    fn a_ramp_is_deepest_where_the_tool_leaves_and_its_shank_follows() {
        let cutter = Cutter { radius: 2.0, cone: None, shank: Some(Shank { height: 6.0, radius: 3.0 }) };
        let ramp = cutter.swath(Segment::line(Point::ZERO, Point::new(10.0, 0.0)), 0.0, -10.0);
        let point = Point::new(5.0, 0.0);
        assert!((ramp.floor_at(point, 0.0).unwrap() + 7.0).abs() < 1e-9);
        assert!((cutter.shank_swath(&ramp).unwrap().floor_at(point, 0.0).unwrap() + 2.0).abs() < 1e-9);
        assert!(cutter.shank_swath(&ramp.part(0.0, 0.5)).is_none());
    }
}
