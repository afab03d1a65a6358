//! Running blocks through a planner that sees only a few of them.
//!
//! Call the sum of the blocks' gains up to a junction its *potential*. Braking from one junction to a later one takes
//! the difference of their potentials off the squared speed. So the squared speed at a junction is at most the least
//! `limit + potential` of the junctions ahead, less its own potential. That is a minimum over a sliding window, which
//! takes constant time for each block, and memory only for the window.

use std::collections::VecDeque;

use super::limits::{Block, Limits};

pub(crate) struct Planner {
    limits: Limits,
    /// The blocks that have not run, each with the potential at its end.
    waiting: VecDeque<(Block, f64)>,
    /// The junctions that may yet be the window's minimum: the number of the block that each ends, and its
    /// `limit + potential`. Both increase along the queue.
    bottlenecks: VecDeque<(usize, f64)>,
    /// The number of blocks that have run.
    finished: usize,
    squared_speed: f64,
    seconds: f64,
}

impl Planner {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            limits,
            waiting: VecDeque::new(),
            bottlenecks: VecDeque::new(),
            finished: 0,
            squared_speed: 0.0,
            seconds: 0.0,
        }
    }

    pub(crate) fn add(&mut self, block: Block) {
        if self.waiting.len() >= self.limits.look_ahead {
            self.run_first();
        }
        let mut potential = 0.0;
        if let Some((last, own)) = self.waiting.back() {
            potential = *own;
            let bound = self.limits.junction(last, &block) + potential;
            while self.bottlenecks.pop_back_if(|(_, other)| *other >= bound).is_some() {}
            self.bottlenecks.push_back((self.finished + self.waiting.len() - 1, bound));
        }
        self.waiting.push_back((block, potential + block.gain()));
    }

    fn run_first(&mut self) {
        // The machine must be able to stop at the end of the last block that it has.
        let Some(&(_, standstill)) = self.waiting.back() else { return };
        let Some((block, potential)) = self.waiting.pop_front() else { return };
        let bound = self.bottlenecks.front().map_or(standstill, |(_, bound)| bound.min(standstill));
        let exit = (bound - potential).clamp(0.0, self.squared_speed + block.gain());
        self.seconds += block.seconds(self.squared_speed, exit);
        self.bottlenecks.pop_front_if(|(number, _)| *number == self.finished);
        (self.squared_speed, self.finished) = (exit, self.finished + 1);
    }

    /// Brings the machine to a standstill.
    pub(crate) fn stop(&mut self) {
        while !self.waiting.is_empty() {
            self.run_first();
        }
    }

    /// Returns the time of all the blocks.
    pub(crate) fn finish(mut self) -> f64 {
        self.stop();
        self.seconds
    }
}
