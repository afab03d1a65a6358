//! Running blocks through a planner that sees only a few of them.
//!
//! Call the sum of the blocks' gains up to a junction its *potential*. Braking from one junction to a later one takes
//! the difference of their potentials off the squared speed. So the squared speed at a junction is at most the least
//! `limit + potential` of the junctions ahead, less its own potential. That is a minimum over a sliding window, which
//! takes constant time for each block, and memory only for the window.

use std::collections::VecDeque;

use super::limits::{Block, Limits};

/// Each block has a label, and the planner sums the time for each label.
pub(crate) struct Planner {
    limits: Limits,
    /// The blocks that have not run, each with the potential at its end, and its label.
    waiting: VecDeque<(Block, f64, usize)>,
    /// The junctions that may yet be the window's minimum: the number of the block that each ends, and its
    /// `limit + potential`. Both increase along the queue.
    bottlenecks: VecDeque<(usize, f64)>,
    /// The number of blocks that have run.
    finished: usize,
    squared_speed: f64,
    seconds: Vec<f64>,
}

impl Planner {
    /// Creates a planner that gives a time for at least this many labels.
    pub(crate) fn new(limits: Limits, labels: usize) -> Self {
        Self {
            limits,
            waiting: VecDeque::new(),
            bottlenecks: VecDeque::new(),
            finished: 0,
            squared_speed: 0.0,
            seconds: vec![0.0; labels],
        }
    }

    pub(crate) fn add(&mut self, block: Block, label: usize) {
        if label >= self.seconds.len() {
            self.seconds.resize(label + 1, 0.0);
        }
        if self.waiting.len() >= self.limits.look_ahead {
            self.run_first();
        }
        let mut potential = 0.0;
        if let Some((last, own, _)) = self.waiting.back() {
            potential = *own;
            let bound = self.limits.junction(last, &block) + potential;
            while self.bottlenecks.pop_back_if(|(_, other)| *other >= bound).is_some() {}
            self.bottlenecks.push_back((self.finished + self.waiting.len() - 1, bound));
        }
        self.waiting.push_back((block, potential + block.gain(), label));
    }

    fn run_first(&mut self) {
        // The machine must be able to stop at the end of the last block that it has.
        let Some(&(_, standstill, _)) = self.waiting.back() else { return };
        let Some((block, potential, label)) = self.waiting.pop_front() else { return };
        let bound = self.bottlenecks.front().map_or(standstill, |(_, bound)| bound.min(standstill));
        let exit = (bound - potential).clamp(0.0, self.squared_speed + block.gain());
        self.seconds[label] += block.seconds(self.squared_speed, exit);
        self.bottlenecks.pop_front_if(|(number, _)| *number == self.finished);
        (self.squared_speed, self.finished) = (exit, self.finished + 1);
    }

    /// Brings the machine to a standstill.
    pub(crate) fn stop(&mut self) {
        while !self.waiting.is_empty() {
            self.run_first();
        }
    }

    /// Returns the seconds for each label.
    pub(crate) fn finish(mut self) -> Vec<f64> {
        self.stop();
        self.seconds
    }
}
