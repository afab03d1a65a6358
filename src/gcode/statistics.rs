//! A program's size, lengths and running time.

use serde::Serialize;

use super::motion::{Motion, Position};
use super::profile::controller::Controller;
use super::read::listing::Listing;

/// How far, in mm, the planner lets a corner be cut in choosing its speed: GRBL's default.
const JUNCTION_DEVIATION: f64 = 0.01;

/// Statistics of a program, as read from its text. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The number of feed moves: arcs and lines.
    pub moves: usize,
    /// The number of feed moves that are arcs.
    pub arcs: usize,
    /// The size of the program's text.
    pub bytes: usize,
    /// The minimum X, Y and Z, then the maximum. X and Y cover only the feed moves.
    pub bounds: [f64; 6],
    /// The length of the feed moves.
    pub cut_length: f64,
    /// The length of the rapids.
    pub rapid_length: f64,
    /// An estimate of the running time, from the profile's acceleration and rapid speed.
    pub seconds: f64,
}

impl Figures {
    pub(crate) fn of(listing: &Listing, bytes: usize, machine: &Controller) -> Self {
        let ((area, [low, high]), steps) = rayon::join(
            || listing.bounds(),
            || listing.motions.iter().filter_map(|motion| TimedMove::of(motion, machine)).collect::<Vec<TimedMove>>(),
        );
        let length = |is_rapid: bool| {
            steps.iter().filter(|step| step.is_rapid == is_rapid).fold(0.0, |sum, step| sum + step.length)
        };
        Self {
            moves: listing.cuts().count(),
            arcs: listing.cuts().filter(|motion| motion.turn.is_some()).count(),
            bytes,
            bounds: [area.x0, area.y0, low, area.x1, area.y1, high],
            cut_length: length(false),
            rapid_length: length(true),
            seconds: listing.dwells.iter().fold(running_time(&steps), |sum, (_, seconds)| sum + seconds),
        }
    }
}

struct TimedMove {
    length: f64,
    /// The move's maximum speed, in mm a second.
    speed: f64,
    acceleration: f64,
    headings: (Position, Position),
    is_rapid: bool,
}

impl TimedMove {
    fn of(motion: &Motion, machine: &Controller) -> Option<Self> {
        let length = Some(motion.length()).filter(|length| *length > 0.0 && length.is_finite())?;
        // A computed feed is assumed to be the profile's default.
        let feed = if motion.feed.is_nan() { machine.feed } else { motion.feed };
        let mut speed = if !motion.is_rapid && feed > 0.0 { feed } else { machine.rapid_feed } / 60.0;
        let headings = motion.directions().map(|direction| Position::default().lerp(direction, length.recip()));
        // The fraction of the move's speed that each axis reaches. An arc may turn to run along either axis of its
        // plane.
        let mut fractions = headings[0].axes().map(f64::abs);
        if let Some(turn) = motion.turn {
            let [u, v, _] = turn.plane.axes();
            (fractions[u], fractions[v]) = (fractions[u].hypot(fractions[v]), fractions[u].hypot(fractions[v]));
        }
        let limit = |limits: [f64; 3]| (0..3).map(|axis| limits[axis] / fractions[axis]).fold(f64::INFINITY, f64::min);
        let acceleration = machine.axis_accelerations.map_or(machine.acceleration, limit);
        if let Some(fastest) = machine.axis_feeds.map(|feeds| limit(feeds) / 60.0) {
            speed = if motion.is_rapid { fastest } else { speed.min(fastest) };
        }
        if let Some(turn) = motion.turn {
            speed = speed.min((acceleration * turn.radials(motion).0.hypot().max(JUNCTION_DEVIATION)).sqrt());
        }
        Some(Self { length, speed, acceleration, headings: headings.into(), is_rapid: motion.is_rapid })
    }
}

/// Returns the running time. Each move speeds up and slows down at its acceleration, as in GRBL's planner:
///
/// 1. Each corner allows the speed of an arc that would cut it by the junction deviation.
/// 2. A pass backwards lowers each speed to one from which the next can be reached.
/// 3. A pass forwards does the same, and sums the time of each move's trapezoid.
fn running_time(steps: &[TimedMove]) -> f64 {
    let corner = |pair: &[TimedMove]| {
        let half_sine = (0.5 * (1.0 + pair[0].headings.1.dot(pair[1].headings.0))).clamp(0.0, 1.0).sqrt();
        let acceleration = pair[0].acceleration.min(pair[1].acceleration);
        let allowed = (acceleration * JUNCTION_DEVIATION * half_sine / (1.0 - half_sine)).sqrt();
        if pair[0].is_rapid == pair[1].is_rapid { allowed.min(pair[0].speed).min(pair[1].speed) } else { 0.0 }
    };
    let mut speeds: Vec<f64> = [0.0].into_iter().chain(steps.windows(2).map(corner)).chain([0.0]).collect();
    let gained = |speed: f64, step: &TimedMove| (speed * speed + 2.0 * step.acceleration * step.length).sqrt();
    for (index, step) in steps.iter().enumerate().rev() {
        speeds[index] = speeds[index].min(gained(speeds[index + 1], step));
    }
    let mut seconds = 0.0;
    for (index, step) in steps.iter().enumerate() {
        let (entry, exit) = (speeds[index], speeds[index + 1].min(gained(speeds[index], step)));
        speeds[index + 1] = exit;
        let acceleration = step.acceleration;
        let ends = 0.5 * (entry * entry + exit * exit);
        let top = step.speed.min((acceleration * step.length + ends).sqrt());
        seconds += (2.0 * top - entry - exit) / acceleration + (step.length - (top * top - ends) / acceleration) / top;
    }
    seconds
}
