//! Timing a series of straight moves, from standstill to standstill.

use kurbo::Point;

use super::limits::{Limits, Vector};
use super::planner::Planner;

pub(crate) struct Stopwatch {
    limits: Limits,
    planner: Planner,
    position: Vector,
}

impl Stopwatch {
    pub(crate) fn new(limits: Limits, start: Point, z: f64) -> Self {
        Self { limits, planner: Planner::new(limits, 1), position: [start.x, start.y, z] }
    }

    /// Moves at `feed`, in mm per minute.
    pub(crate) fn feed(&mut self, to: Point, z: f64, feed: f64) {
        let [x0, y0, z0] = std::mem::replace(&mut self.position, [to.x, to.y, z]);
        if let Some(block) = self.limits.line([to.x - x0, to.y - y0, z - z0], feed / 60.0) {
            self.planner.add(block, 0);
        }
    }

    pub(crate) fn rapid(&mut self, to: Point, z: f64) {
        self.feed(to, z, f64::INFINITY);
    }

    pub(crate) fn stop(&mut self) {
        self.planner.stop();
    }

    pub(crate) fn seconds(self) -> f64 {
        self.planner.finish()[0]
    }
}
