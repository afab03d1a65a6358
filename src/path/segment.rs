//! A line or a circular arc.
//!
//! An arc is stored as its endpoints, end tangents and curvature, never as a centre, so that every formula here stays
//! valid as the arc flattens into a line.

use kurbo::{Affine, Point, Rect, Vec2};

use super::NOISE_LENGTH;

/// The signed angle from one direction to another, in (-π, π].
#[inline]
pub(crate) fn turn_between(from: Vec2, to: Vec2) -> f64 {
    from.cross(to).atan2(from.dot(to))
}

/// Normalises `vector`. Returns the X direction for a zero vector.
#[inline]
pub(crate) fn unit(vector: Vec2) -> Vec2 {
    let length = vector.hypot2().sqrt();
    if length > 0.0 { vector * length.recip() } else { Vec2::new(1.0, 0.0) }
}

/// A straight line, or a circular arc of at most half a turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub(crate) start: Point,
    pub(crate) end: Point,
    pub(crate) start_tangent: Vec2,
    pub(crate) end_tangent: Vec2,
    pub(crate) curvature: f64,
}

impl Segment {
    pub(crate) fn line(start: Point, end: Point) -> Self {
        let tangent = unit(end - start);
        Self { start, end, start_tangent: tangent, end_tangent: tangent, curvature: 0.0 }
    }

    /// A segment of no length.
    pub(crate) fn point(at: Point) -> Self {
        Self::line(at, at)
    }

    /// The arc whose chord lies at the angle of the unit vector `half_turn` to its start tangent.
    #[inline]
    fn with_half_turn(start: Point, end: Point, half_turn: Vec2) -> Self {
        let length = start.distance(end);
        if length == 0.0 {
            return Self::line(start, end);
        }
        let scale = length.recip();
        let chord = (end - start) * scale;
        Self {
            start,
            end,
            start_tangent: chord.rotate_scale(Vec2::new(half_turn.x, -half_turn.y)),
            end_tangent: chord.rotate_scale(half_turn),
            curvature: 2.0 * half_turn.y * scale,
        }
    }

    pub(crate) fn with_bulge(start: Point, end: Point, bulge: f64) -> Self {
        let square = bulge * bulge;
        Self::with_half_turn(start, end, Vec2::new(1.0 - square, 2.0 * bulge) / (1.0 + square))
    }

    /// The arc that leaves `start` along the unit vector `tangent`.
    #[inline]
    pub(crate) fn leaving(start: Point, tangent: Vec2, end: Point) -> Self {
        let chord = unit(end - start);
        Self::with_half_turn(start, end, Vec2::new(tangent.dot(chord), tangent.cross(chord)))
    }

    #[inline]
    pub(crate) fn through(start: Point, between: Point, end: Point) -> Self {
        let (first, second) = (between - start, end - between);
        Self::with_half_turn(start, end, unit(Vec2::new(first.dot(second), first.cross(second))))
    }

    /// The arc of up to half a turn whose centre is as near to `centre` as equal radii allow.
    #[inline]
    pub(crate) fn about(start: Point, end: Point, centre: Point, counter_clockwise: bool) -> Self {
        let (chord, turn) = (end - start, if counter_clockwise { 1.0 } else { -1.0 });
        let rise = (turn * chord.cross(centre - start)).max(0.0);
        Self::with_half_turn(start, end, unit(Vec2::new(rise, 0.5 * turn * chord.hypot2())))
    }

    /// Returns the start point.
    pub fn start(&self) -> Point {
        self.start
    }

    /// Returns the end point.
    pub fn end(&self) -> Point {
        self.end
    }

    /// The unit direction of travel at the start.
    pub fn start_tangent(&self) -> Vec2 {
        self.start_tangent
    }

    /// The unit direction of travel at the end.
    pub fn end_tangent(&self) -> Vec2 {
        self.end_tangent
    }

    /// One over the radius: positive counter-clockwise, zero for a line.
    pub fn curvature(&self) -> f64 {
        self.curvature
    }

    /// Returns whether the segment is straight.
    pub fn is_line(&self) -> bool {
        self.curvature == 0.0
    }

    /// The centre of an arc.
    pub fn centre(&self) -> Option<Point> {
        (!self.is_line()).then(|| self.start + self.start_tangent.turn_90() / self.curvature)
    }

    /// Returns the DXF bulge: the tangent of a quarter of the sweep.
    pub fn bulge(&self) -> f64 {
        if self.is_line() {
            return 0.0;
        }
        let chord = self.end - self.start;
        let length = chord.hypot();
        let along = if length < NOISE_LENGTH { length } else { self.start_tangent.dot(chord) };
        if length == 0.0 { 0.0 } else { 0.5 * self.curvature * length * length / (length + along) }
    }

    /// The signed angle that it turns through, in radians.
    pub fn sweep(&self) -> f64 {
        4.0 * self.bulge().atan()
    }

    /// Returns the arc length.
    pub fn length(&self) -> f64 {
        if self.is_line() { self.chord() } else { (self.sweep() / self.curvature).max(self.chord()) }
    }

    #[inline]
    pub(crate) fn chord(&self) -> f64 {
        self.start.distance(self.end)
    }

    /// Returns the sagitta: the distance from the midpoint to the chord.
    pub(crate) fn sag(&self) -> f64 {
        0.5 * self.chord() * self.bulge().abs()
    }

    pub(crate) fn radius(&self) -> f64 {
        self.curvature.abs().recip()
    }

    #[inline]
    pub(crate) fn middle(&self) -> Point {
        self.start.midpoint(self.end) - (self.end - self.start).turn_90() * (0.5 * self.bulge())
    }

    /// The point at `distance` from the start, along its line or circle.
    pub fn point_along(&self, distance: f64) -> Point {
        if self.is_line() {
            return self.start + self.start_tangent * distance;
        }
        let half_turn = Vec2::from_angle(0.5 * self.curvature * distance);
        self.start + self.start_tangent.rotate_scale(half_turn) * (2.0 * half_turn.y / self.curvature)
    }

    /// Returns the distance from the start to the projection of `point`, along the segment's line or circle.
    pub(crate) fn distance_along(&self, point: Point) -> f64 {
        let local = self.local(point);
        if self.is_line() {
            return local.x;
        }
        let angle = (self.curvature.abs() * local.x).atan2(1.0 - self.curvature * local.y);
        // The far end of a half circle must not come out as minus half a turn.
        (if angle < -0.75 * std::f64::consts::PI { angle + std::f64::consts::TAU } else { angle })
            / self.curvature.abs()
    }

    /// `point` in the frame of the start: X ahead, Y to the left.
    #[inline]
    pub(crate) fn local(&self, point: Point) -> Vec2 {
        let offset = point - self.start;
        Vec2::new(self.start_tangent.dot(offset), self.start_tangent.cross(offset))
    }

    /// Returns the signed distance of `point` to the left of the segment's full line or circle.
    #[inline]
    pub(crate) fn side_distance(&self, point: Point) -> f64 {
        let power = self.power(point);
        power / (1.0 + (1.0 - self.curvature * power).max(0.0).sqrt())
    }

    /// The power of `point` about its circle, scaled to suit a line too. It has the sign of [`Self::side_distance`].
    #[inline]
    fn power(&self, point: Point) -> f64 {
        let local = self.local(point);
        2.0 * local.y - self.curvature * local.hypot2()
    }

    /// Returns the unit direction of travel at the projection of `point`.
    #[inline]
    pub(crate) fn tangent_near(&self, point: Point) -> Vec2 {
        unit(self.direction_near(point))
    }

    /// Like `tangent_near`, but not normalised.
    #[inline]
    pub(crate) fn direction_near(&self, point: Point) -> Vec2 {
        self.start_tangent + (point - self.start).turn_90() * self.curvature
    }

    /// Returns the projection of `point` onto the segment's full line or circle.
    #[inline]
    pub(crate) fn foot(&self, point: Point) -> Point {
        point - self.tangent_near(point).turn_90() * self.side_distance(point)
    }

    /// Returns whether `point` lies between the normals at the segment's ends, each moved outward by `slack`.
    #[inline]
    pub(crate) fn projects_onto(&self, point: Point, slack: f64) -> bool {
        (point - self.start).dot(self.start_tangent) >= -slack
            && (point - self.end).dot(self.end_tangent) <= slack
            // Beyond the centre the two normals have crossed.
            && (self.start_tangent.dot(self.end_tangent) < 0.0 || self.curvature * self.local(point).y <= 1.0)
    }

    pub(crate) fn nearest(&self, point: Point) -> Point {
        if self.projects_onto(point, 0.0) {
            self.foot(point)
        } else if point.distance_squared(self.start) < point.distance_squared(self.end) {
            self.start
        } else {
            self.end
        }
    }

    /// Returns the distance from `point` to the nearest point of the segment.
    #[inline]
    pub fn distance(&self, point: Point) -> f64 {
        if self.projects_onto(point, 0.0) {
            self.side_distance(point).abs()
        } else {
            point.distance_squared(self.start).min(point.distance_squared(self.end)).sqrt()
        }
    }

    /// The part between two points of its line or circle.
    #[inline]
    pub(crate) fn between(&self, start: Point, end: Point) -> Self {
        if self.is_line() {
            return Self { start, end, ..*self };
        }
        Self { start, end, start_tangent: self.tangent_near(start), end_tangent: self.tangent_near(end), ..*self }
    }

    pub(crate) fn split_at(&self, point: Point) -> (Self, Self) {
        let tangent = self.tangent_near(point);
        (Self { end: point, end_tangent: tangent, ..*self }, Self { start: point, start_tangent: tangent, ..*self })
    }

    /// Returns a segment with the same sweep and new endpoints.
    pub(crate) fn with_ends(&self, start: Point, end: Point) -> Self {
        if start == self.start && end == self.end { *self } else { Self::with_bulge(start, end, self.bulge()) }
    }

    /// Returns the segment after `map`, which must not stretch it.
    pub(crate) fn moved(&self, map: Affine) -> Self {
        let turned = |tangent: Vec2| (map.with_translation(Vec2::ZERO) * tangent.to_point()).to_vec2();
        Self {
            start: map * self.start,
            end: map * self.end,
            start_tangent: turned(self.start_tangent),
            end_tangent: turned(self.end_tangent),
            curvature: if map.determinant() < 0.0 && self.curvature != 0.0 { -self.curvature } else { self.curvature },
        }
    }

    pub(crate) fn reversed(&self) -> Self {
        Self {
            start: self.end,
            end: self.start,
            start_tangent: -self.end_tangent,
            end_tangent: -self.start_tangent,
            curvature: -self.curvature,
        }
    }

    /// The parallel at `distance` to the left, unless that reaches the centre.
    pub(crate) fn parallel(&self, distance: f64) -> Option<Self> {
        let scale = 1.0 - self.curvature * distance;
        (scale > 0.0).then(|| Self {
            start: self.start + self.start_tangent.turn_90() * distance,
            end: self.end + self.end_tangent.turn_90() * distance,
            curvature: self.curvature / scale,
            ..*self
        })
    }

    pub(crate) fn bounds(&self) -> Rect {
        let mut bounds = Rect::from_points(self.start, self.end);
        let (from, to) = (self.start_tangent, self.end_tangent);
        // How far the arc runs along one axis until its tangent lies along the other.
        let run = |along: f64, across: f64| -> f64 {
            let rise = if across > 0.0 { along * along / (1.0 + across) } else { 1.0 - across };
            (rise * self.radius()).copysign(along)
        };
        if from.x * to.x < 0.0 && !self.is_line() {
            let x = self.start.x + run(from.x, from.y * (self.curvature * from.x).signum());
            bounds = bounds.union_pt(Point::new(x, self.start.y));
        }
        if from.y * to.y < 0.0 && !self.is_line() {
            let y = self.start.y + run(from.y, -from.x * (self.curvature * from.y).signum());
            bounds = bounds.union_pt(Point::new(self.start.x, y));
        }
        bounds
    }

    /// Returns the segment's contribution to a loop's signed area, taken about `origin`.
    pub(crate) fn area(&self, origin: Point) -> f64 {
        /// Below this sweep, in radians, θ - sin θ cancels, and a parabola is the better formula.
        const FLAT_SWEEP: f64 = 1e-3;
        let sweep = self.sweep();
        let lens = if sweep.abs() < FLAT_SWEEP {
            self.start.distance_squared(self.end) * sweep / 12.0
        } else {
            0.5 * (sweep - sweep.sin()) / (self.curvature * self.curvature)
        };
        0.5 * (self.start - origin).cross(self.end - origin) + lens
    }

    /// Returns the segment's contribution to a loop's winding number about `point`, using a ray towards +X.
    pub(crate) fn winding(&self, point: Point) -> i32 {
        let chord = self.end - self.start;
        // A point on the chord, such as a circle's centre, counts as lying just right of and above it.
        let side =
            [chord.cross(point - self.start), -chord.y, chord.x].into_iter().find(|side| *side != 0.0).unwrap_or(0.0);
        let upward = self.start.y <= point.y && point.y < self.end.y && side > 0.0;
        let downward = self.end.y <= point.y && point.y < self.start.y && side < 0.0;
        let in_lens = self.curvature * side < 0.0 && self.curvature * self.power(point) > 0.0;
        i32::from(upward) - i32::from(downward) + if in_lens { self.curvature.signum() as i32 } else { 0 }
    }
}
