//! A machine's limits, and the speeds that they allow on a move and at a junction.

/// X, Y and Z.
pub(crate) type Vector = [f64; 3];

/// Two directions whose cosine is within this of 1 or -1 continue straight on, or reverse. It is GRBL's threshold.
const IN_LINE: f64 = 1e-6;
/// A smaller arc is taken at the speed for this radius, in mm, as no controller slows down without limit.
const LEAST_RADIUS: f64 = 0.01;

/// Lengths are in millimetres, and times in seconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) speeds: Vector,
    pub(crate) accelerations: Vector,
    /// A corner is taken at the speed of an arc that would cut it by this distance.
    pub(crate) junction_deviation: f64,
    /// The number of blocks that the planner sees, the running one included.
    pub(crate) look_ahead: usize,
}

/// A move of one top speed and one acceleration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(super) length: f64,
    pub(super) speed: f64,
    pub(super) acceleration: f64,
    /// The unit directions at its start and at its end.
    pub(super) headings: [Vector; 2],
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Returns the greatest value along a unit direction that keeps each axis within its own limit.
#[inline]
fn along(limits: Vector, direction: Vector) -> f64 {
    // The axis with the greatest share of its limit is found by cross-multiplying, as division is slow.
    let (mut share, mut limit) = (direction[0].abs(), limits[0]);
    for axis in 1..3 {
        if direction[axis].abs() * limit > share * limits[axis] {
            (share, limit) = (direction[axis].abs(), limits[axis]);
        }
    }
    limit / share
}

impl Limits {
    /// Returns the top speed along a level line at this angle to X, in radians.
    pub(crate) fn top_speed_along(&self, angle: f64) -> f64 {
        along(self.speeds, [angle.cos(), angle.sin(), 0.0])
    }

    /// Returns the distance in which such a line reaches `speed`, or its top speed if that is lower.
    pub(crate) fn run_up(&self, angle: f64, speed: f64) -> f64 {
        speed.min(self.top_speed_along(angle)).powi(2) / (2.0 * self.acceleration_along(angle))
    }

    pub(crate) fn acceleration_along(&self, angle: f64) -> f64 {
        along(self.accelerations, [angle.cos(), angle.sin(), 0.0])
    }

    /// Returns the block for a straight move at no more than `speed`, unless it has no length.
    #[inline]
    pub(crate) fn line(&self, shift: Vector, speed: f64) -> Option<Block> {
        let length = Some(dot(shift, shift).sqrt()).filter(|length| *length > 0.0 && length.is_finite())?;
        let scale = length.recip();
        let heading = shift.map(|own| own * scale);
        Some(Block {
            length,
            speed: speed.min(along(self.speeds, heading)),
            acceleration: along(self.accelerations, heading),
            headings: [heading; 2],
        })
    }

    /// Returns the block for an arc that the controller follows as a curve. `plane` has the indexes of its two axes.
    pub(crate) fn arc(&self, length: f64, radius: f64, plane: [usize; 2], headings: [Vector; 2], speed: f64) -> Block {
        // The arc may turn to run along either axis of its plane.
        let mut shares = headings[0];
        let in_plane = shares[plane[0]].hypot(shares[plane[1]]);
        (shares[plane[0]], shares[plane[1]]) = (in_plane, in_plane);
        let acceleration = along(self.accelerations, shares);
        let turning = (acceleration * radius.max(LEAST_RADIUS)).sqrt();
        Block { length, speed: speed.min(along(self.speeds, shares)).min(turning), acceleration, headings }
    }

    /// Returns the square of the greatest speed at which `next` can follow `last`.
    #[inline]
    pub(super) fn junction(&self, last: &Block, next: &Block) -> f64 {
        let (from, to) = (last.headings[1], next.headings[0]);
        let (cosine, slower) = (dot(from, to), last.speed.min(next.speed).powi(2));
        if cosine.abs() > 1.0 - IN_LINE {
            return if cosine > 0.0 { slower } else { 0.0 };
        }
        // The arc is tangent to both moves, and its centripetal acceleration acts along the change of direction.
        let change = (2.0 - 2.0 * cosine).sqrt();
        let acceleration = change * along(self.accelerations, [0, 1, 2].map(|axis| to[axis] - from[axis]));
        let sine = (0.5 + 0.5 * cosine).sqrt();
        slower.min(acceleration * self.junction_deviation * sine / (1.0 - sine))
    }
}

impl Block {
    /// Returns the most by which the square of the speed can change over the block.
    pub(super) fn gain(&self) -> f64 {
        2.0 * self.acceleration * self.length
    }

    /// Returns the time of the block's trapezoid, between these squared speeds.
    #[inline]
    pub(super) fn seconds(&self, entry: f64, exit: f64) -> f64 {
        if entry == exit && entry == self.speed.powi(2) {
            return self.length / self.speed;
        }
        let peak = self.speed.powi(2).min(0.5 * (entry + exit + self.gain())).max(entry).max(exit);
        let cruise = (self.length - (2.0 * peak - entry - exit) / (2.0 * self.acceleration)).max(0.0);
        (2.0 * peak.sqrt() - entry.sqrt() - exit.sqrt()) / self.acceleration + cruise / peak.sqrt()
    }
}
