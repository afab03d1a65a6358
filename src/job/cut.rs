//! The pipeline: a drawing in, verified programs out.

use std::ops::Range;
use std::sync::Arc;

use kurbo::{Point, Rect};

use super::place::{farthest_coordinate, nothing_to_cut, too_far_out};
use super::resolve::Resolved;
use super::{CutReport, Deviation, Job, lines_alone};
use crate::distance::Verdict;
use crate::drawing::Drawing;
use crate::error::{Checked, Result, SettingError};
use crate::gcode::{Controller, Figures, Listing, Machine, MachineKind, Tag, Toolpath, post_process};
use crate::notice::Notice;
use crate::path::Segment;
use crate::progress::Progress;
use crate::setup::{Operation, Setup};
use crate::toolpath::{Plan, Planner, Retry};
use crate::verify::{Expected, verify_program};
use crate::words::{mm, quoted};

/// A program that has been read back and measured against its drawing.
pub struct Program {
    pub(crate) text: String,
    pub(crate) report: CutReport,
    pub(crate) tags: Vec<Tag>,
    setup: Arc<Setup>,
    /// Which of the setup's operations it runs.
    operations: Range<usize>,
    pub(crate) tabs: Vec<Segment>,
}

impl Program {
    /// The G-code.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What was measured and noticed.
    pub fn report(&self) -> &CutReport {
        &self.report
    }

    /// The number of its first tool, if its tools are numbered.
    pub fn tool(&self) -> Option<u32> {
        self.operations()[0].tool.number
    }

    pub(crate) fn operations(&self) -> &[Operation] {
        &self.setup.operations[self.operations.clone()]
    }
}

/// Turns a drawing into one verified program.
///
/// # Errors
/// If a setting is senseless, there is nothing to cut, the job leaves the machine's work area, no result passes
/// verification, or the job is cancelled.
pub fn cut(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Program> {
    let pipeline = Pipeline::new(drawing, job, machine.controller())?;
    pipeline.program(0..job.operations.len())
}

/// As [`cut`], with one program for each run of operations that share a tool, in the order to run them.
///
/// # Errors
/// As [`cut`].
pub fn cut_by_tool(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Vec<Program>> {
    let pipeline = Pipeline::new(drawing, job, machine.controller())?;
    let mut programs: Vec<Program> = Vec::new();
    let mut first = 0;
    for run in pipeline.job.setup.operations.chunk_by(|a, b| a.tool.number == b.tool.number) {
        programs.push(pipeline.program(first..first + run.len())?);
        first += run.len();
    }
    Ok(programs)
}

struct Pipeline<'a> {
    job: Resolved,
    machine: &'a Controller,
    progress: &'a Progress,
}

/// One try at a program.
struct Draft {
    plans: Vec<Plan>,
    text: Vec<u8>,
    tags: Vec<Tag>,
    listing: Listing,
    figures: Figures,
}

impl<'a> Pipeline<'a> {
    fn new(drawing: &Drawing, job: &'a Job, machine: &'a Controller) -> Result<Self> {
        Ok(Self { job: job.resolved(drawing, machine)?, machine, progress: &job.progress })
    }

    fn program(&self, range: Range<usize>) -> Result<Program> {
        let Resolved { setup, layout, .. } = &self.job;
        let operations = &setup.operations[range.clone()];
        let (draft, verdict) =
            Retry::until_verified(setup.tolerance, self.progress, |retry| self.draft(operations, retry))?;
        // The first program carries the notices about the whole drawing.
        let mut notices = if range.start == 0 { self.job.notices.clone() } else { Vec::new() };
        for (operation, plan) in operations.iter().zip(&draft.plans) {
            notices.extend(plan.notices.iter().cloned());
            if plan.toolpath.is_empty() {
                let name = quoted(operation.name.as_deref().unwrap_or("with no name"));
                notices.push(Notice::warning("empty-operation", format!("the operation {name} has nothing to do")));
            }
        }
        let changes_tool = operations.windows(2).any(|pair| pair[0].tool.number != pair[1].tool.number);
        if changes_tool && self.machine.kind == MachineKind::Mill && !self.machine.tool_change.contains("{tool}") {
            let message = "the program only pauses for each new tool, which must be set to the same length; \
                --split-tools writes a file for each";
            notices.push(Notice::note("tool-change", message));
        }
        let report = CutReport {
            size: self.job.size.clone(),
            machine: self.machine.name().to_owned(),
            lines_alone: lines_alone::estimate(&draft.text, &draft.listing, &draft.figures, self.machine, layout),
            program: draft.figures,
            deviation: Deviation::new(verdict.peak, setup.tolerance),
            largest_tool: draft.plans.iter().filter_map(|plan| plan.largest_tool).reduce(f64::min),
            notices,
        };
        Ok(Program {
            text: String::from_utf8_lossy(&draft.text).into_owned(),
            report,
            tags: draft.tags,
            setup: Arc::clone(setup),
            operations: range,
            tabs: draft.plans.into_iter().flat_map(|plan| plan.tabs).collect(),
        })
    }

    fn plans(&self, operations: &[Operation], retry: &Retry) -> Result<Vec<Plan>> {
        let Resolved { layout, style, .. } = self.job;
        let planner = Planner { tolerance: layout.tolerance, style, grid: layout.grid, retry };
        let mut plans: Vec<Plan> = Vec::new();
        for operation in operations {
            plans.push(planner.plan(operation, plans.last().map_or(Point::ZERO, Plan::position))?);
        }
        if plans.iter().all(|plan| plan.toolpath.is_empty()) {
            let causes: Vec<Notice> =
                plans.iter().flat_map(|plan| &plan.notices).chain(&self.job.notices).cloned().collect();
            let is_too_large = plans.iter().any(|plan| plan.largest_tool.is_some());
            let reason =
                if is_too_large { "the tool fits nowhere" } else { "nothing in the drawing suits the operation" };
            return Err(nothing_to_cut(reason, &causes));
        }
        Ok(plans)
    }

    fn draft(&self, operations: &[Operation], retry: &Retry) -> Result<(Draft, Verdict)> {
        let layout = self.job.layout;
        let mut plans = self.plans(operations, retry)?;
        let title = format!("{}, tolerance {}", self.machine.name(), mm(layout.tolerance));
        let print = || {
            let toolpaths: Vec<&Toolpath> = plans.iter().map(|plan| &plan.toolpath).collect();
            let (text, tags) = post_process(operations, &toolpaths, self.machine, layout, &title);
            // The text is all that counts from here on, and the moves are the larger part of the memory.
            for plan in &mut plans {
                plan.toolpath.strokes.fill(Vec::new());
            }
            (Listing::read(&text, Some(self.machine)), text, tags)
        };
        // Printing takes one core, so the others get the references ready.
        let make_references = || {
            for operation in operations {
                operation.features.traced_reference();
            }
        };
        let ((listing, text, tags), ()) = rayon::join(print, make_references);
        self.progress.go_on()?;
        let figures = Figures::of(&listing, text.len(), self.machine);
        let [x0, y0, _, x1, y1, _] = figures.bounds;
        self.refuse_out_of_reach(Rect::new(x0, y0, x1, y1))?;
        let expected: Vec<Expected> = operations
            .iter()
            .zip(&plans)
            .map(|(operation, plan)| Expected { operation, tabs: &plan.tabs, corners: &plan.corners })
            .collect();
        let verdict = verify_program(&listing, &tags, &expected, self.machine, layout.tolerance)?;
        Ok((Draft { plans, text, tags, listing, figures }, verdict))
    }

    fn refuse_out_of_reach(&self, bounds: Rect) -> Checked<()> {
        if farthest_coordinate(bounds) > self.job.layout.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)));
        }
        if let Some(message) = self.machine.beyond_work_area(bounds) {
            return Err(SettingError::new("origin", format!("{message}; --origin or --scale may bring it in")));
        }
        Ok(())
    }
}
