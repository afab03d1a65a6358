//! A program's running time: its moves and stops, as the controller hands them to its planner.

use super::motion::{Motion, Position};
use super::profile::controller::Controller;
use super::read::listing::Listing;
use crate::motion::{Limits, Planner, Vector};
use crate::path::nearest_whole;

/// An arc of more chords than this is timed as a curve. Such chords are long and turn little, so they do not slow the
/// machine, and this bounds the work for a program of huge circles.
const MOST_CHORDS: f64 = 2000.0;

/// Added to a number of steps, so that a position half way between two rounds up, as GRBL's do.
const HALF_UP: f64 = 1e-9;

/// Sums the time of moves by their labels. It knows nothing of pauses, tool changes, probing and homing.
pub(super) struct Timer<'a> {
    machine: &'a Controller,
    limits: Limits,
    planner: Planner,
    /// The ends of the present arc's chords.
    points: Vec<Position>,
}

impl<'a> Timer<'a> {
    pub(super) fn new(machine: &'a Controller, labels: usize) -> Self {
        let limits = machine.limits();
        Self { machine, limits, planner: Planner::new(limits, labels), points: Vec::new() }
    }

    /// Returns the nearest position that the motors can take. On short chords, this rounding makes corners.
    fn on_steps(&self, position: Position) -> Vector {
        let Some(steps) = self.machine.steps_per_mm else { return position.axes() };
        [0, 1, 2].map(|axis| nearest_whole(position.axes()[axis] * steps[axis] + HALF_UP) / steps[axis])
    }

    /// Returns the number of chords into which the controller divides a move, unless it follows a curve.
    fn chords(&self, motion: &Motion) -> Option<usize> {
        let Some(turn) = motion.turn else { return Some(1) };
        let (sag, radius) = (self.machine.arc_tolerance?, turn.radials(motion).0.hypot());
        if radius <= sag {
            return Some(1);
        }
        let chords = turn.sweep(motion).abs() * radius / (2.0 * (sag * (2.0 * radius - sag)).sqrt());
        (chords <= MOST_CHORDS).then_some((chords as usize).max(1))
    }

    fn add(&mut self, motion: &Motion, label: usize) {
        let Some(length) = Some(motion.length()).filter(|length| *length > 0.0 && length.is_finite()) else { return };
        // A computed feed is assumed to be the profile's default.
        let feed = if motion.feed.is_nan() { self.machine.feed } else { motion.feed };
        let asked = if !motion.is_rapid && feed > 0.0 { feed / 60.0 } else { f64::INFINITY };
        let speed = self.machine.lines_per_second.map_or(asked, |lines| asked.min(length * lines));
        if let Some(chords) = self.chords(motion) {
            self.points.clear();
            motion.push_path(chords, &mut self.points);
            let mut from = self.on_steps(motion.start);
            for point in &self.points {
                let to = self.on_steps(*point);
                if let Some(block) = self.limits.line([0, 1, 2].map(|axis| to[axis] - from[axis]), speed) {
                    self.planner.add(block, label);
                }
                from = to;
            }
        } else if let Some(turn) = motion.turn {
            let ([u, v, _], radius) = (turn.plane.axes(), turn.radials(motion).0.hypot());
            let headings = motion.directions().map(|direction| direction.axes().map(|own| own / length));
            self.planner.add(self.limits.arc(length, radius, [u, v], headings, speed), label);
        }
    }

    /// Runs the moves and stops of a program, or of its next part. `label_of` takes a move's index and the move.
    pub(super) fn follow(&mut self, listing: &Listing, label_of: impl Fn(usize, &Motion) -> usize) {
        let mut stops = listing.stops.iter().peekable();
        for (index, motion) in listing.motions.iter().enumerate() {
            while stops.next_if(|line| **line <= motion.line).is_some() {
                self.planner.stop();
            }
            self.add(motion, label_of(index, motion));
        }
        if stops.next().is_some() {
            self.planner.stop();
        }
    }

    /// Returns the seconds for each label.
    pub(super) fn finish(self) -> Vec<f64> {
        self.planner.finish()
    }
}

/// Returns the seconds that each move of a program takes.
pub(crate) fn move_times(listing: &Listing, machine: &Controller) -> Vec<f64> {
    let mut timer = Timer::new(machine, listing.motions.len());
    timer.follow(listing, |index, _| index);
    timer.finish()
}
