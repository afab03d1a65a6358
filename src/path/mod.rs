//! Lines and circular arcs, and paths of them: what a machine can follow.
//!
//! ```
//! use arcwright::{kurbo::Point, path::ArcPath};
//!
//! // Two vertices with a bulge of 1 are a circle.
//! let circle = ArcPath::from_bulges(&[(Point::new(0.0, 0.0), 1.0), (Point::new(2.0, 0.0), 1.0)], true);
//! assert!((circle.length() - std::f64::consts::TAU).abs() < 1e-12);
//! assert!((circle.area() - std::f64::consts::PI).abs() < 1e-12);
//! ```

mod alongside;
mod boxes;
mod bundles;
mod grid;
mod groups;
mod index;
mod loops;
mod nesting;
mod pair;
mod rectangle;
mod segment;
mod spans;
mod taper;
#[cfg(test)]
mod tests;
mod tidy;

use kurbo::{Affine, Point, Rect, Vec2};

pub(crate) use alongside::{Lines, shared_stretch};
pub(crate) use boxes::BoxIndex;
pub(crate) use grid::{Grid, Printed, nearest_whole};
pub(crate) use groups::Groups;
pub(crate) use index::SegmentIndex;
pub(crate) use nesting::{depths, parents};
pub(crate) use rectangle::{corners, edges, rectangle};
pub use segment::Segment;
pub(crate) use segment::{turn_between, unit};
pub(crate) use spans::{Span, uncovered, united};
pub(crate) use taper::Taper;

/// A part of a segment shorter than this, in mm, is rounding noise and is dropped when splitting.
const NOISE_LENGTH: f64 = 1e-9;

/// Segments that follow each other, each starting where the last ended.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ArcPath {
    pub(crate) segments: Vec<Segment>,
    pub(crate) closed: bool,
}

pub(crate) fn bounds_of<'a>(segments: impl IntoIterator<Item = &'a Segment>) -> Option<Rect> {
    segments.into_iter().map(Segment::bounds).reduce(|a, b| a.union(b))
}

/// Appends an arc of any bulge, in halves if it is over half a turn.
pub(crate) fn push_bulge(out: &mut Vec<Segment>, start: Point, end: Point, bulge: f64) {
    if bulge.abs() <= 1.0 + 1e-12 {
        return out.push(Segment::with_bulge(start, end, bulge));
    }
    let middle = start.midpoint(end) - (end - start).turn_90() * (0.5 * bulge);
    let half = (0.5 * bulge.atan()).tan();
    out.extend([Segment::with_bulge(start, middle, half), Segment::with_bulge(middle, end, half)]);
}

impl ArcPath {
    /// Builds a path from a DXF-style polyline: each vertex has the bulge of the segment that starts there.
    pub fn from_bulges(vertices: &[(Point, f64)], closed: bool) -> Self {
        let mut segments: Vec<Segment> = Vec::with_capacity(vertices.len());
        let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| closed));
        for ((start, bulge), (end, _)) in vertices.iter().zip(ends).filter(|(from, to)| from.0 != to.0) {
            push_bulge(&mut segments, *start, *end, *bulge);
        }
        Self { segments, closed }
    }

    pub(crate) fn open(segments: Vec<Segment>) -> Self {
        Self { segments, closed: false }
    }

    pub(crate) fn ring(segments: Vec<Segment>) -> Self {
        Self { segments, closed: true }
    }

    /// Returns a counter-clockwise circle that starts at `centre + radial`.
    pub(crate) fn circle(centre: Point, radial: Vec2) -> Self {
        Self::from_bulges(&[(centre + radial, 1.0), (centre - radial, 1.0)], true)
    }

    /// A path that stays at one point: a plunge or a pierce.
    pub(crate) fn dot(point: Point) -> Self {
        Self::ring(vec![Segment::point(point)])
    }

    /// Returns the lines and arcs, in order.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// Returns whether the path ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Returns the total length.
    pub fn length(&self) -> f64 {
        self.segments.iter().map(Segment::length).sum()
    }

    /// The area that a closed path encloses, positive if it runs counter-clockwise.
    pub fn area(&self) -> f64 {
        self.segments.iter().map(|segment| segment.area(self.start())).sum()
    }

    /// Returns the tight axis-aligned bounding box.
    pub fn bounds(&self) -> Rect {
        bounds_of(&self.segments).unwrap_or_default()
    }

    pub(crate) fn start(&self) -> Point {
        self.segments.first().map_or(Point::ZERO, Segment::start)
    }

    pub(crate) fn end(&self) -> Point {
        self.segments.last().map_or(Point::ZERO, Segment::end)
    }

    pub(crate) fn reverse(&mut self) {
        self.segments.reverse();
        self.segments.iter_mut().for_each(|segment| *segment = segment.reversed());
    }

    pub(crate) fn reversed(mut self) -> Self {
        self.reverse();
        self
    }

    /// Returns the path after `map`, which must not stretch it. A mirrored path is also reversed, so that the same
    /// material stays on its left.
    pub(crate) fn moved(&self, map: Affine) -> Self {
        let path =
            Self { segments: self.segments.iter().map(|segment| segment.moved(map)).collect(), closed: self.closed };
        if map.determinant() < 0.0 { path.reversed() } else { path }
    }

    pub(crate) fn winding(&self, point: Point) -> i32 {
        self.segments.iter().map(|segment| segment.winding(point)).sum()
    }

    /// Each pair of segments that meet, the seam of a closed path last.
    pub(crate) fn joints(&self) -> impl Iterator<Item = (&Segment, &Segment)> {
        self.segments.iter().zip(self.segments.iter().skip(1).chain(self.segments.first().filter(|_| self.closed)))
    }

    pub(crate) fn point_along(&self, mut distance: f64) -> Point {
        for segment in &self.segments {
            let length = segment.length();
            if distance < length {
                return segment.point_along(distance);
            }
            distance -= length;
        }
        self.end()
    }

    /// Returns the segments between two distances along the path. A closed path wraps around as needed.
    pub(crate) fn stretch(&self, from: f64, to: f64) -> Vec<Segment> {
        let laps = if self.closed { (to / self.length().max(NOISE_LENGTH)) as usize + 1 } else { 1 };
        let mut part: Vec<Segment> = Vec::new();
        let mut passed = 0.0;
        for segment in self.segments.iter().cycle().take(laps.saturating_mul(self.segments.len())) {
            let length = segment.length();
            let (first, last) = ((from - passed).max(0.0), (to - passed).min(length));
            if last - first > NOISE_LENGTH {
                let start = if first > NOISE_LENGTH { segment.point_along(first) } else { segment.start };
                let end = if length - last > NOISE_LENGTH { segment.point_along(last) } else { segment.end };
                part.push(if (start, end) == (segment.start, segment.end) {
                    *segment
                } else {
                    segment.between(start, end)
                });
            }
            passed += length;
            if passed >= to {
                break;
            }
        }
        part
    }

    /// Makes a closed path start at `point`, which lies on its segment `index`.
    pub(crate) fn start_at(&mut self, index: usize, point: Point) {
        let segment = self.segments[index];
        if point.distance(segment.start) <= NOISE_LENGTH {
            return self.segments.rotate_left(index);
        }
        if point.distance(segment.end) > NOISE_LENGTH {
            let (first, second) = segment.split_at(point);
            self.segments.splice(index..=index, [first, second]);
        }
        self.segments.rotate_left(index + 1);
    }

    /// Makes a closed path start at `distance` along it.
    pub(crate) fn start_along(&mut self, mut distance: f64) {
        for (index, segment) in self.segments.iter().enumerate() {
            if distance < segment.length() {
                return self.start_at(index, segment.point_along(distance));
            }
            distance -= segment.length();
        }
    }

    /// The segment nearest to `point`, and its nearest point.
    pub(crate) fn nearest(&self, point: Point) -> Option<(usize, Point)> {
        let distances = self.segments.iter().map(|segment| segment.distance(point)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| (index, self.segments[index].nearest(point)))
    }

    /// Returns the centre and radius, if the path is a circle to within `error`.
    pub(crate) fn as_circle(&self, error: f64) -> Option<(Point, f64)> {
        let bounds = self.bounds();
        let (centre, radius) = (bounds.center(), 0.25 * (bounds.width() + bounds.height()));
        let is_on = |point: Point| (point.distance(centre) - radius).abs() <= error;
        (self.closed && self.segments.iter().all(|segment| is_on(segment.start) && is_on(segment.middle())))
            .then_some((centre, radius))
    }

    /// Returns the centre and radius of the circle that the path approximates, as a polygon of 12 or more sides does.
    /// Such a polygon has its vertices on the circle.
    pub(crate) fn as_near_circle(&self) -> Option<(Point, f64)> {
        /// The nearest point is at least this fraction of the radius from the centre. A 12-gon has 0.966.
        const ROUNDNESS: f64 = 0.96;
        let mut moment = Vec2::ZERO;
        for segment in &self.segments {
            moment += segment.middle().to_vec2() * segment.length();
        }
        let centre = (moment / self.length()).to_point();
        let from_centre = Segment::point(centre);
        let radius = self.segments.iter().map(|segment| segment.farthest_from(&from_centre).0).fold(0.0, f64::max);
        let is_round = self.segments.iter().all(|segment| segment.distance(centre) >= ROUNDNESS * radius);
        (self.closed && is_round).then_some((centre, radius))
    }

    /// Returns points along the path, including both ends, whose chords stay within `error` of it.
    pub(crate) fn flattened(&self, error: f64) -> Vec<Point> {
        let mut points = vec![self.start()];
        for segment in &self.segments {
            let length = segment.length();
            let parts = (length * (segment.curvature.abs() / (8.0 * error)).sqrt()).ceil().max(1.0) as usize;
            points.extend((1..parts).map(|part| segment.point_along(length * part as f64 / parts as f64)));
            points.push(segment.end);
        }
        points
    }
}
