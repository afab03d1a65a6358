//! Finding winding numbers among many loops. Only a loop whose box contains a point can wind around it.

use std::ops::Range;
use std::sync::OnceLock;

use kurbo::{Point, Rect};

use super::{BoxIndex, Segment, bounds_of};

/// A loop of more segments than this gets an index of its own, of groups of `GROUP` segments.
const LONG: usize = 128;
const GROUP: usize = 8;

/// The loops that a list of segments forms.
pub(super) struct Loops {
    loops: Vec<(Range<usize>, OnceLock<Box<BoxIndex>>)>,
    boxes: BoxIndex,
}

impl Loops {
    /// Returns `None` unless each loop's segments are consecutive, and its last ends exactly where its first starts.
    pub(super) fn new(segments: &[Segment]) -> Option<Self> {
        let (mut ranges, mut first): (Vec<Range<usize>>, usize) = (Vec::new(), 0);
        for (index, segment) in segments.iter().enumerate() {
            if segment.end == segments[first].start {
                ranges.push(first..index + 1);
                first = index + 1;
            } else if segments.get(index + 1)?.start != segment.end {
                return None;
            }
        }
        let boxes = BoxIndex::new(ranges.iter().map(|range| bounds_of(&segments[range.clone()]).unwrap_or_default()));
        Some(Self { loops: ranges.into_iter().map(|range| (range, OnceLock::new())).collect(), boxes })
    }

    /// Returns the winding number about `point` of the `segments` that the loops were made from.
    pub(super) fn winding(&self, segments: &[Segment], point: Point) -> i32 {
        let sum = |segments: &[Segment]| segments.iter().map(|segment| segment.winding(point)).sum::<i32>();
        let mut winding = 0;
        self.boxes.for_each(Rect::from_points(point, point), 0.0, |number| {
            let (range, index) = &self.loops[number];
            let own = &segments[range.clone()];
            if own.len() <= LONG {
                winding += sum(own);
                return;
            }
            let boxes = || own.chunks(GROUP).map(|group| bounds_of(group).unwrap_or_default());
            let ray = Rect::new(point.x, point.y, f64::MAX, point.y);
            index.get_or_init(|| Box::new(BoxIndex::new(boxes()))).for_each(ray, 0.0, |group| {
                winding += sum(&own[GROUP * group..own.len().min(GROUP * (group + 1))]);
            });
        });
        winding
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use kurbo::Vec2;

    use super::*;

    fn ring(centre: (f64, f64), radius: f64, sides: i32) -> Vec<Segment> {
        let corner = |index: i32| {
            Point::from(centre) + Vec2::from_angle(TAU * f64::from(index % sides) / f64::from(sides)) * radius
        };
        (0..sides.abs()).map(|index| Segment::with_bulge(corner(index), corner(index + 1), 0.001)).collect()
    }

    #[test]
    fn windings_are_those_of_all_the_segments() {
        let segments = [ring((0.0, 0.0), 10.0, 300), ring((2.0, 0.0), 3.0, -5), ring((12.0, 0.0), 5.0, 7)].concat();
        let (loops, mut random) = (Loops::new(&segments).unwrap(), fastrand::Rng::with_seed(1));
        for _ in 0..2000 {
            let point = Point::new(30.0 * random.f64() - 12.0, 24.0 * random.f64() - 12.0);
            let expected: i32 = segments.iter().map(|segment| segment.winding(point)).sum();
            assert_eq!(loops.winding(&segments, point), expected, "{point}");
        }
        assert!(Loops::new(&segments[1..]).is_none());
    }
}
