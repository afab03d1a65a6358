//! A program's moves as swaths through the stock, with the target shape that they are verified against.

use std::ops::ControlFlow;

use super::Step;
use crate::gcode::Role;
use crate::path::{Segment, Span};
use crate::setup::{Operation, Process, Setup, Target};
use crate::stock::{History, Swath, Sweeps, graze};

/// A move below the top of the stock, or a part of such a move, spanning at most a quarter turn.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) swath: Swath,
    pub(super) operation: usize,
    /// A `Travel` move should remove no stock.
    pub(super) role: Role,
    /// Whether the move is that of a beam which does not cut through.
    is_mark: bool,
    pub(super) line: usize,
    pub(super) feed: f32,
    /// The number of travel moves before this cut.
    pub(super) stroke: u32,
}

impl Sweeps for Cut {
    fn swath(&self) -> &Swath {
        &self.swath
    }

    fn removes_stock(&self) -> bool {
        self.role != Role::Travel && !self.is_mark
    }
}

pub(super) struct Sweep<'a> {
    pub(super) setup: &'a Setup,
    pub(super) target: &'a Target<'a>,
    pub(super) cuts: &'a [Cut],
    pub(super) stock: History<'a, Cut>,
    /// The Z of the stock's underside, if anything reaches it.
    pub(super) bottom: Option<f64>,
    pub(super) graze: f64,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(setup: &'a Setup, target: &'a Target<'a>, cuts: &'a [Cut]) -> Self {
        let thickness = if setup.operations[0].milling().is_some() {
            setup.stock.thickness
        } else {
            target.removals.iter().map(|removal| removal.through).find(|depth| depth.is_finite())
        };
        let stock = History::new(cuts, setup.tolerance);
        Self {
            setup,
            target,
            cuts,
            stock,
            bottom: thickness.map(|thickness| -thickness),
            graze: graze(setup.tolerance),
        }
    }

    /// Returns the indexes of an operation's cuts. In a program from other software they may not be consecutive.
    pub(super) fn cuts_of(&self, operation: usize) -> Vec<usize> {
        (0..self.cuts.len())
            .filter(|cut| self.cuts[*cut].operation == operation && self.cuts[*cut].role != Role::Travel)
            .collect()
    }

    pub(super) fn operation(&self, cut: &Cut) -> &Operation {
        &self.setup.operations[cut.operation]
    }

    /// Returns the Z at which the stock is assumed to begin, for a cut's operation.
    pub(super) fn top(&self, cut: &Cut) -> f64 {
        self.operation(cut).milling().filter(|milling| milling.is_start_assumed).map_or(0.0, |milling| milling.top())
    }

    /// Returns whether the whole program takes the stock at `point` down to `z`.
    pub(super) fn ends_cleared(&self, point: kurbo::Point, z: f64) -> bool {
        self.stock.is_cleared(point, z, usize::MAX)
    }

    /// Returns the spans of `segment` that are near a cut. `reach_of` gives the distance from each cut's path that
    /// counts as near, at most `beyond` outside its swath, or `None` to ignore the cut.
    pub(super) fn spans_near(
        &self,
        segment: &Segment,
        beyond: f64,
        reach_of: impl Fn(usize, &Cut) -> Option<f64>,
    ) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        self.stock.search(segment.bounds(), beyond, |number, cut| {
            if let Some(reach) = reach_of(number, cut) {
                spans.extend(segment.spans_near(&cut.swath.segment, reach));
            }
            ControlFlow::Continue(())
        });
        spans
    }
}

/// Returns the cuts of `steps`. A job that only marks lines on the surface has none.
pub(super) fn cuts(target: &Target, steps: &[Step]) -> Vec<Cut> {
    let mut cuts: Vec<Cut> = Vec::new();
    let only_marks_lines = target.removals.iter().all(|removal| {
        removal.operation.milling().is_none() && !removal.operation.cuts_through && removal.walls.is_none()
    });
    if only_marks_lines {
        return cuts;
    }
    let mut segments: Vec<Segment> = Vec::new();
    let mut stroke = 0;
    for &Step { motion, operation, role } in steps {
        let removal = &target.removals[operation];
        stroke += u32::from(role == Role::Travel);
        let (from, to) = match removal.operation.process() {
            Process::Beam(_) if role == Role::Travel => continue,
            Process::Beam(_) => (-removal.depth, -removal.depth),
            // Until the program sets the tool's position, the tool is assumed to be clear of the stock.
            Process::Mill(_) if !motion.knows_height()[1] || !motion.knows_xy()[1] => continue,
            Process::Mill(_) => {
                (if motion.knows_height()[0] { motion.start.z } else { motion.end.z.max(0.0) }, motion.end.z)
            }
        };
        // An arc in a vertical plane may dip below both of its ends.
        let is_upright = motion.turn.is_some_and(|turn| turn.plane != crate::gcode::Plane::Xy);
        let only_rises = motion.is_vertical() && to > from;
        if (from.min(to) >= 0.0 && !is_upright) || only_rises {
            continue;
        }
        segments.clear();
        if motion.knows_xy()[0] {
            motion.push_segments(&mut segments)
        } else {
            segments.push(Segment::point(motion.end.xy()))
        }
        let height = |part: usize| {
            let fraction = part as f64 / segments.len() as f64;
            if is_upright {
                motion.position(fraction).z
            } else if part == segments.len() {
                to
            } else {
                from + (to - from) * fraction
            }
        };
        let is_mark = removal.operation.milling().is_none() && !removal.operation.cuts_through;
        for (part, &segment) in segments.iter().enumerate() {
            let swath = removal.cutter.swath(segment, height(part), height(part + 1));
            cuts.push(Cut { swath, operation, role, is_mark, line: motion.line, feed: motion.feed as f32, stroke });
        }
    }
    cuts
}
