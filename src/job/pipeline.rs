//! Planning, printing and verifying a resolved job, with retries until a draft passes.

use std::ops::Range;

use kurbo::Vec2;

use super::Job;
use super::resolve::whole_job::Resolved;
use super::select::placement::{explained, nothing_to_cut};
use crate::diagnostic::{Notice, NoticeKind, message, mm};
use crate::distance::{ShapedCorner, Verdict};
use crate::error::{Failure, Fallible};
use crate::gcode::{Controller, Figures, Formatting, Listing, Motion, Position, ReadBack, Tag, Toolpath, post_process};
use crate::progress::Stage;
use crate::setup::Setup;
use crate::toolpath::{Plan, Planner, Retry, is_left_out, link};
use crate::verify::{Burns, Outcome, Step, claimed, verify};

pub(crate) struct Pipeline<'a> {
    pub(crate) job: &'a Job,
    pub(crate) resolved: &'a Resolved,
    pub(crate) machine: &'a Controller,
}

/// One attempt at the whole job.
pub(crate) struct Draft {
    pub(super) plans: Vec<Plan>,
    pub(super) files: Vec<File>,
    pub(crate) offset: Position,
    pub(crate) corners: Vec<Vec<ShapedCorner>>,
    pub(crate) outcome: Outcome,
}

impl Draft {
    /// Returns the indexes of the operations that add no tool change after the program's first cut: those that it omits,
    /// and those before that cut.
    pub(crate) fn left_out(&self, setup: &Setup) -> Vec<usize> {
        let first = self.plans.iter().position(|plan| !plan.toolpath.is_empty()).unwrap_or(0);
        let is_omitted =
            |index: &usize| *index < first || is_left_out(&setup.operations[*index], &self.plans[*index].toolpath);
        (0..self.plans.len()).filter(is_omitted).collect()
    }
}

/// The program for a range of operations. `listing` is in setup coordinates, and `figures`, which has no
/// times, in program coordinates.
pub(super) struct File {
    pub(super) operations: Range<usize>,
    pub(super) text: Vec<u8>,
    pub(super) tags: Vec<Tag>,
    pub(super) listing: Listing,
    pub(super) figures: Figures,
    /// The seconds that each move of the listing takes.
    pub(super) move_times: Vec<f64>,
}

impl Pipeline<'_> {
    /// Returns the first attempt that passes verification.
    pub(crate) fn verified(&self, by_tool: bool) -> Fallible<(Draft, Verdict)> {
        let setup = &self.resolved.setup;
        let (draft, verdict) =
            Retry::until_verified(setup.tolerance, &self.job.progress, |retry| self.draft(by_tool, retry))?;
        if let Some(fault) = draft.outcome.findings.iter().find(|finding| finding.is_fault) {
            let line = fault.line.map_or_else(String::new, |line| format!("on line {line}, "));
            return Err(Failure::Verification {
                at: fault.at + draft.offset.xy().to_vec2(),
                cause: message![line, &fault.message],
                operation: Some(setup.operations[fault.operation].number),
            });
        }
        Ok((draft, verdict))
    }

    fn refuse_empty(&self, plans: &[Plan]) -> Fallible<()> {
        if !plans.iter().all(|plan| plan.toolpath.is_empty()) {
            return Ok(());
        }
        let causes: Vec<Notice> =
            plans.iter().flat_map(|plan| &plan.notices).chain(&self.resolved.notices).cloned().collect();
        let is_too_large = plans.iter().any(|plan| plan.largest_tool.is_some());
        let reason = if is_too_large { "the tool fits nowhere" } else { "nothing in the drawing suits the operation" };
        Err(nothing_to_cut(reason, &causes))
    }

    /// Returns the tool number of each operation in `range` that the program runs.
    pub(super) fn tools(&self, range: Range<usize>, plans: &[Plan]) -> Vec<Option<u32>> {
        let operations = self.resolved.setup.operations[range.clone()].iter().zip(&plans[range]);
        let running = operations.filter(|(operation, plan)| !is_left_out(operation, &plan.toolpath));
        running.map(|(operation, _)| operation.tool.number).collect()
    }

    /// Returns the range of operations in each file. An operation that is left out goes with the next one.
    fn runs(&self, by_tool: bool, plans: &[Plan]) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        let mut last_tool: Option<u32> = None;
        for (index, (operation, plan)) in self.resolved.setup.operations.iter().zip(plans).enumerate() {
            if is_left_out(operation, &plan.toolpath) {
                continue;
            }
            match runs.last_mut() {
                Some(run) if !by_tool || operation.tool.number == last_tool => run.end = index + 1,
                last => {
                    let start = last.map_or(0, |run| run.end);
                    runs.push(start..index + 1);
                }
            }
            last_tool = operation.tool.number;
        }
        runs
    }

    /// Prints a file for each run of operations and reads it back. Also returns the offset that the files add to every
    /// setup position.
    fn print_and_read(&self, by_tool: bool, plans: &mut [Plan], burns: &mut Burns) -> Fallible<(Vec<File>, Position)> {
        self.refuse_empty(plans)?;
        let mut formatting = self.resolved.formatting;
        if self.job.output.shift_to_origin {
            let shift = self.shift_to_origin(plans);
            (formatting.offset.x, formatting.offset.y) = (shift.x, shift.y);
        }
        let mut files: Vec<File> =
            self.runs(by_tool, plans).into_iter().map(|run| self.print(run, plans, formatting)).collect();
        // Only the text is needed from here on, so free the moves, which take most of the memory.
        for plan in plans {
            plan.toolpath.strokes.fill_with(Vec::new);
        }
        self.job.progress.begin(Stage::Verifying)?;
        for file in &mut files {
            let mut burn = |operation: usize, motion: &Motion| burns.add(file.operations.start + operation, motion);
            ReadBack { listing: file.listing, figures: file.figures, move_times: file.move_times } =
                ReadBack::of((&file.text, &file.tags), self.machine, formatting.offset, &mut burn);
        }
        Ok((files, formatting.offset))
    }

    fn draft(&self, by_tool: bool, retry: &Retry) -> Fallible<(Draft, Verdict)> {
        let Resolved { setup, formatting, style, .. } = self.resolved;
        let planner = Planner {
            setup,
            target: &setup.target(),
            machine: self.machine,
            style: *style,
            grid: formatting.grid,
            retry,
            // The cache has one plan for each operation, which several sheets would keep replacing.
            cache: self
                .job
                .plans
                .as_deref()
                .filter(|_| self.resolved.sheet.as_ref().is_none_or(|sheet| sheet.sheets == 1)),
        };
        let (begun, mut burns) = (planner.begin()?, Burns::new(setup));
        let finish = || -> Fallible<(Vec<Plan>, Vec<File>, Position)> {
            let mut plans = planner.finish(begun)?;
            let (files, offset) = self.print_and_read(by_tool, &mut plans, &mut burns)?;
            Ok((plans, files, offset))
        };
        // Ordering, printing and reading back use one core, so another prepares the reference geometry.
        let make_references = || {
            for operation in &setup.operations {
                operation.features.traced_reference();
            }
        };
        let (mut plans, files, offset) = rayon::join(finish, make_references).0?;
        self.refuse_out_of_reach(&files, offset).map_err(|error| explained(error, &self.resolved.notices))?;
        let mut steps: Vec<Step> = Vec::new();
        for file in &files {
            steps.append(&mut claimed(&file.listing, &file.tags, setup, file.operations.start, self.machine)?);
        }
        let corners: Vec<Vec<ShapedCorner>> = plans.iter_mut().map(|plan| std::mem::take(&mut plan.corners)).collect();
        let mut outcome = verify(setup, &steps, &corners);
        outcome.findings.extend(burns.faults());
        let mut verdict = std::mem::take(&mut outcome.verdict);
        if verdict.faults.is_empty() && !outcome.conflicts.is_empty() {
            return Err(self.job.located(outcome.conflicts.swap_remove(0)).into());
        }
        // The next attempt slows an overloaded move down, and moves a tab that did not stand.
        for finding in &outcome.findings {
            match finding.id {
                NoticeKind::Engagement => verdict.overload(finding.at),
                NoticeKind::SmallTab => verdict.fail(finding.at, "leaves a tab smaller than was asked for"),
                _ => {}
            }
        }
        Ok((Draft { plans, files, offset, corners, outcome }, verdict))
    }

    /// Prints the file for `operations`, without reading it back.
    fn print(&self, operations: Range<usize>, plans: &[Plan], formatting: Formatting) -> File {
        let mut title = format!("{}, tolerance {}", self.machine.name(), mm(formatting.tolerance));
        if let Some(sheet) = self.resolved.sheet.as_ref().filter(|sheet| sheet.sheets > 1) {
            title += &format!(", sheet {} of {}", sheet.number, sheet.sheets);
        }
        let toolpaths: Vec<&Toolpath> = plans[operations.clone()].iter().map(|plan| &plan.toolpath).collect();
        let own = &self.resolved.setup.operations[operations.clone()];
        let linked = link(own, &toolpaths, self.machine, formatting, &self.resolved.setup.sheet);
        let (text, tags) = post_process(own, &linked, self.machine, formatting, &title);
        File {
            operations,
            text,
            tags,
            listing: Listing::default(),
            figures: Figures::default(),
            move_times: Vec::new(),
        }
    }

    /// Returns the shift, in whole output steps, that brings the minimum X and Y of the printed moves to zero.
    fn shift_to_origin(&self, plans: &[Plan]) -> Vec2 {
        /// An extreme within this fraction of a step of a printable coordinate counts as that coordinate.
        const ON_A_STEP: f64 = 1e-3;
        let formatting = self.resolved.formatting;
        let File { text, tags, .. } = self.print(0..plans.len(), plans, formatting);
        let [x0, y0, ..] = ReadBack::of((&text, &tags), self.machine, formatting.offset, &mut |_, _| ()).figures.bounds;
        let step = formatting.grid.step;
        (-Vec2::new(x0, y0) / step - Vec2::splat(ON_A_STEP)).ceil() * step
    }
}
