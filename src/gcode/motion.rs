//! One move, as a machine makes it.

use std::f64::consts::{FRAC_PI_2, TAU};

use kurbo::{Point, Vec2};

use crate::path::{Segment, turn_between, unit};

/// GRBL treats an arc that sweeps less than this, in radians, as a full circle.
const FULL_CIRCLE_BELOW: f64 = 5e-7;

/// The largest factor by which a malformed arc's radius may grow, so that its points stay finite.
const MOST_GROWTH: f64 = 1e9;

/// A position in millimetres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Position {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) z: f64,
}

impl Position {
    pub(crate) fn from_axes([x, y, z]: [f64; 3]) -> Self {
        Self { x, y, z }
    }

    #[inline]
    pub(crate) fn axes(self) -> [f64; 3] {
        [self.x, self.y, self.z]
    }

    #[inline]
    pub(crate) fn xy(self) -> Point {
        Point::new(self.x, self.y)
    }

    #[inline]
    pub(crate) fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }

    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline]
    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    #[inline]
    pub(crate) fn distance(self, other: Self) -> f64 {
        self.minus(other).length()
    }

    #[inline]
    pub(crate) fn lerp(self, other: Self, fraction: f64) -> Self {
        Self {
            x: self.x + (other.x - self.x) * fraction,
            y: self.y + (other.y - self.y) * fraction,
            z: self.z + (other.z - self.z) * fraction,
        }
    }

    /// Returns the fraction of the way from `start` to `end` at which the line between them is nearest to this
    /// position.
    #[inline]
    pub(crate) fn fraction_along(self, start: Self, end: Self) -> f64 {
        let step = end.minus(start);
        (self.minus(start).dot(step) / step.dot(step).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }
}

/// The plane of an arc.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Plane {
    #[default]
    Xy,
    Zx,
    Yz,
}

impl Plane {
    /// Returns the plane's two axes, in the order that makes G3 counter-clockwise, and then its normal axis.
    #[inline]
    pub(crate) fn axes(self) -> [usize; 3] {
        match self {
            Self::Xy => [0, 1, 2],
            Self::Zx => [2, 0, 1],
            Self::Yz => [1, 2, 0],
        }
    }

    /// Splits a position into a point in the plane and a height above it.
    #[inline]
    pub(crate) fn split(self, position: Position) -> (Point, f64) {
        let [u, v, w] = self.axes().map(|axis| position.axes()[axis]);
        (Point::new(u, v), w)
    }

    #[inline]
    pub(crate) fn join(self, point: Point, height: f64) -> Position {
        let mut axes = [0.0; 3];
        for (axis, value) in self.axes().into_iter().zip([point.x, point.y, height]) {
            axes[axis] = value;
        }
        Position::from_axes(axes)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Turn {
    pub(crate) centre: Point,
    pub(crate) plane: Plane,
    pub(crate) is_clockwise: bool,
    /// The number of full turns before the last one. For example, `G2 P3` has two.
    pub(crate) extra_turns: u16,
}

/// The state of the spindle, beam or torch during a move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Spindle {
    #[default]
    Off,
    /// On, by M3.
    Forward,
    /// On, by M4.
    Reverse,
    /// Switched on, at S0.
    Zero,
    /// Off because the last S has lapsed, where a controller with a modal S would have it on.
    Lapsed,
}

/// The meaning of an F word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum FeedMode {
    #[default]
    PerMinute,
    /// G93: the move takes 1/F minutes.
    InverseTime,
    /// G95: a length for each turn of the spindle.
    PerRevolution,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Motion {
    /// The line number, counted from 1.
    pub(crate) line: usize,
    pub(crate) start: Position,
    pub(crate) end: Position,
    pub(crate) turn: Option<Turn>,
    /// In mm a minute, whatever the feed mode. It is NaN if the program computes it.
    pub(crate) feed: f64,
    pub(crate) feed_mode: FeedMode,
    pub(crate) is_rapid: bool,
    pub(crate) spindle: Spindle,
    /// The S in force. It is 0 if there is none, and NaN if the program computes it.
    pub(crate) power: f32,
    /// Moves with the same number share an origin. The program does not say how different origins are related.
    pub(crate) work_offset: u16,
    /// Whether the program has given the move's start position.
    pub(crate) is_certain: bool,
    /// Whether Z is at its home, above all work.
    pub(crate) is_retracted: bool,
    /// Whether the program has given each axis's position: at the start, and at the end.
    pub(crate) known_axes: [[bool; 3]; 2],
}

impl Turn {
    /// Creates an arc of at most one turn.
    pub(crate) fn new(centre: Point, plane: Plane, is_clockwise: bool) -> Self {
        Self { centre, plane, is_clockwise, extra_turns: 0 }
    }

    /// Returns the vectors from the centre to the start and to the end of a move.
    #[inline]
    pub(crate) fn radials(&self, motion: &Motion) -> (Vec2, Vec2) {
        (self.plane.split(motion.start).0 - self.centre, self.plane.split(motion.end).0 - self.centre)
    }

    /// Returns the signed sweep angle of a move, by GRBL's rule.
    pub(crate) fn sweep(&self, motion: &Motion) -> f64 {
        let (from, to) = self.radials(motion);
        let sign = if self.is_clockwise { -1.0 } else { 1.0 };
        let angle = sign * turn_between(from, to);
        let last_turn = if angle <= FULL_CIRCLE_BELOW { angle + TAU } else { angle };
        sign * (last_turn + TAU * f64::from(self.extra_turns))
    }
}

impl Motion {
    /// Returns whether the move is above `height`, or just reaches it from there.
    pub(crate) fn stays_above(&self, height: f64) -> bool {
        let is_level_or_helical = self.turn.is_none_or(|turn| turn.plane == Plane::Xy);
        is_level_or_helical && self.start.z.min(self.end.z) >= height && self.start.z.max(self.end.z) > height
    }

    /// Creates a feed move of which only the shape matters.
    pub(crate) fn between(start: Position, end: Position, turn: Option<Turn>) -> Self {
        Self {
            line: 0,
            start,
            end,
            turn,
            feed: 0.0,
            feed_mode: FeedMode::PerMinute,
            is_rapid: false,
            spindle: Spindle::Forward,
            power: 0.0,
            work_offset: 0,
            is_certain: true,
            is_retracted: false,
            known_axes: [[true; 3]; 2],
        }
    }

    /// Whether the spindle or beam is on, at some speed or power.
    #[inline]
    pub(crate) fn is_tool_on(&self) -> bool {
        matches!(self.spindle, Spindle::Forward | Spindle::Reverse)
    }

    /// Whether X and Y are known at the start, and at the end.
    #[inline]
    pub(crate) fn knows_xy(&self) -> [bool; 2] {
        self.known_axes.map(|[x, y, _]| x && y)
    }

    /// Whether Z is known at the start, and at the end.
    #[inline]
    pub(crate) fn knows_height(&self) -> [bool; 2] {
        self.known_axes.map(|[_, _, z]| z)
    }

    pub(crate) fn translate(&mut self, by: Position) {
        (self.start, self.end) = (self.start.plus(by), self.end.plus(by));
        if let Some(turn) = &mut self.turn {
            turn.centre += turn.plane.split(by).0.to_vec2();
        }
    }

    /// Whether the move has no motion in X or Y.
    pub(crate) fn is_vertical(&self) -> bool {
        self.turn.is_none() && self.start.xy() == self.end.xy()
    }

    /// Returns the position at a fraction of the move. Where an arc's two radii differ, it is a spiral between them.
    pub(crate) fn position(&self, fraction: f64) -> Position {
        if fraction >= 1.0 {
            return self.end;
        }
        let Some(turn) = self.turn else { return self.start.lerp(self.end, fraction) };
        let (from, to) = turn.radials(self);
        let growth = 1.0 + (to.hypot() / from.hypot().max(f64::MIN_POSITIVE) - 1.0).min(MOST_GROWTH) * fraction;
        let point = turn.centre + from.rotate_scale(Vec2::from_angle(turn.sweep(self) * fraction)) * growth;
        turn.plane.join(point, turn.plane.split(self.start.lerp(self.end, fraction)).1)
    }

    /// Returns vectors as long as the move, in the directions of travel at its start and at its end.
    pub(crate) fn directions(&self) -> [Position; 2] {
        let chord = self.end.minus(self.start);
        let Some(turn) = self.turn else { return [chord; 2] };
        let (from, to) = turn.radials(self);
        let (around, rise) = (turn.sweep(self) * from.hypot(), turn.plane.split(chord).1);
        [from, to].map(|radial| turn.plane.join((unit(radial).turn_90() * around).to_point(), rise))
    }

    pub(crate) fn length(&self) -> f64 {
        self.turn.map_or(self.start.distance(self.end), |turn| {
            let (around, rise) =
                (turn.sweep(self) * turn.radials(self).0.hypot(), turn.plane.split(self.end.minus(self.start)).1);
            (around * around + rise * rise).sqrt()
        })
    }

    /// Returns the number of equal steps that keeps the chord error within `sag`.
    pub(crate) fn steps(&self, sag: f64) -> usize {
        /// Enough for a circle of 100 m at a micron; it bounds the work on a malformed arc.
        const MOST_STEPS: f64 = 50_000.0;
        self.turn.map_or(1, |turn| {
            (turn.sweep(self).abs() * (turn.radials(self).0.hypot() / (8.0 * sag)).sqrt()).min(MOST_STEPS) as usize + 1
        })
    }

    /// Appends the ends of `steps` equal steps along the move.
    pub(crate) fn push_path(&self, steps: usize, out: &mut Vec<Position>) {
        if let Some(turn) = self.turn {
            let (mut radial, to) = turn.radials(self);
            let stride = (steps as f64).recip();
            let growth = (to.hypot() / radial.hypot().max(f64::MIN_POSITIVE)).min(MOST_GROWTH) - 1.0;
            let rotation = Vec2::from_angle(turn.sweep(self) * stride);
            let [low, high] = [self.start, self.end].map(|end| turn.plane.split(end).1);
            for step in 1..steps {
                let fraction = step as f64 * stride;
                radial = radial.rotate_scale(rotation);
                out.push(
                    turn.plane.join(turn.centre + radial * (1.0 + growth * fraction), low + (high - low) * fraction),
                );
            }
        }
        out.push(self.end);
    }

    /// Appends the move as seen from above. A plunge is a point.
    pub(crate) fn push_segments(&self, out: &mut Vec<Segment>) {
        /// The number of steps for an arc in another plane. Seen edge-on it is straight, or a wave if it is a helix.
        const EDGE_ON_STEPS: usize = 32;
        let at = |fraction: f64| if fraction == 0.0 { self.start } else { self.position(fraction) }.xy();
        let Some(turn) = self.turn else { return out.push(Segment::line(at(0.0), at(1.0))) };
        let (from, to) = turn.radials(self);
        let onward = if turn.is_clockwise { -from.cross(to) } else { from.cross(to) };
        let is_flat_and_single = turn.plane == Plane::Xy && turn.extra_turns == 0;
        if is_flat_and_single && onward > 2.0 * FULL_CIRCLE_BELOW * from.hypot2() && from.dot(to) >= 0.0 {
            return out.push(Segment::about(at(0.0), at(1.0), turn.centre, !turn.is_clockwise));
        }
        let parts = if turn.plane == Plane::Xy {
            (turn.sweep(self).abs() / FRAC_PI_2) as usize + 1
        } else {
            EDGE_ON_STEPS * (usize::from(turn.extra_turns) + 1)
        };
        out.extend((0..parts).map(|part| {
            let (start, end) = (at(part as f64 / parts as f64), at((part + 1) as f64 / parts as f64));
            if turn.plane == Plane::Xy {
                Segment::about(start, end, turn.centre, !turn.is_clockwise)
            } else {
                Segment::line(start, end)
            }
        }));
    }
}

/// A radius may fall short of half the chord by this much, in mm, and still mean a half circle.
pub(crate) const SHORT_RADIUS: f64 = 0.003;
