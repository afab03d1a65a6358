//! The pipeline that turns a drawing into verified programs.

use super::select::placement::explained;
use crate::progress::Stage;
use std::ops::Range;
use std::sync::Arc;

use kurbo::{Affine, Point, Rect, Vec2};

use super::resolve::whole_job::Resolved;
use super::select::placement::{farthest_coordinate, nothing_to_cut, too_far_out};
use super::{CutReport, Deviation, Job, LoosePiece, lines_alone};
use crate::diagnostic::{Level, Notice, NoticeKind, fix, fix_to, message, setting};
use crate::distance::{ShapedCorner, Verdict};
use crate::drawing::Drawing;
use crate::error::{Checked, Failure, Fallible, Result, SettingError};
use crate::gcode::{Controller, Figures, Layout, Listing, Machine, MachineKind, Position, Tag, Toolpath, post_process};
use crate::path::Segment;
use crate::setup::{Operation, Setup};
use crate::toolpath::{Plan, Planner, Retry, is_left_out, link};
use crate::verify::{Outcome, Step, claimed, verify};
use crate::words::{mm, quoted};

/// A program that has been read back, measured against its drawing, and swept through its stock.
pub struct Program {
    pub(crate) text: String,
    pub(crate) report: CutReport,
    pub(crate) tags: Vec<Tag>,
    pub(crate) setup: Arc<Setup>,
    /// The range of the setup's operations that this program runs.
    operations: Range<usize>,
    /// The tool number of each of those that is not left out.
    pub(crate) tools: Vec<Option<u32>>,
    /// The offset that the program adds to every setup position. `tabs` is in setup coordinates, without it.
    pub(crate) offset: Position,
    pub(crate) tabs: Vec<Segment>,
    /// The midpoint of each tab, with the number of its operation in the job.
    pub(crate) tab_positions: Vec<(usize, Point)>,
    /// Program line numbers in ascending order, each with its engagement angle in degrees.
    pub(crate) engagements: Vec<(usize, f64)>,
}

impl Program {
    /// Returns the G-code.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Returns the measurements and notices.
    pub fn report(&self) -> &CutReport {
        &self.report
    }

    /// Returns the number of the program's first tool, if its tools are numbered.
    pub fn tool(&self) -> Option<u32> {
        self.tools.first().copied().flatten()
    }

    pub(crate) fn operations(&self) -> &[Operation] {
        &self.setup.operations[self.operations.clone()]
    }
}

/// Turns a drawing into one verified program.
///
/// # Errors
/// If a setting is invalid, there is nothing to cut, the job leaves the machine's work area, no result passes
/// verification, or the job is cancelled.
pub fn cut(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Program> {
    Ok(programs(drawing, job, machine, false)?.remove(0))
}

/// Like [`cut`], but returns one program for each run of consecutive operations that share a tool, in running order.
/// The programs are planned and verified together, because they cut the same stock.
///
/// # Errors
/// The same as for [`cut`].
pub fn cut_by_tool(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Vec<Program>> {
    Ok(programs(drawing, job, machine, true)?)
}

/// Implements [`cut`] and [`cut_by_tool`].
pub(crate) fn programs(drawing: &Drawing, job: &Job, machine: &Machine, by_tool: bool) -> Fallible<Vec<Program>> {
    let resolved = job.resolved(drawing, machine.controller())?;
    Pipeline { job, resolved: &resolved, machine: machine.controller() }.programs(by_tool)
}

pub(crate) struct Pipeline<'a> {
    pub(crate) job: &'a Job,
    pub(crate) resolved: &'a Resolved,
    pub(crate) machine: &'a Controller,
}

/// One attempt at the whole job.
pub(crate) struct Draft {
    plans: Vec<Plan>,
    files: Vec<File>,
    pub(crate) offset: Position,
    pub(crate) corners: Vec<Vec<ShapedCorner>>,
    pub(crate) outcome: Outcome,
}

/// The program for a range of operations. `listing` is in setup coordinates, and `figures` in program coordinates.
struct File {
    operations: Range<usize>,
    text: Vec<u8>,
    tags: Vec<Tag>,
    listing: Listing,
    figures: Figures,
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

    fn programs(&self, by_tool: bool) -> Fallible<Vec<Program>> {
        let (mut draft, verdict) = self.verified(by_tool)?;
        let files = std::mem::take(&mut draft.files);
        Ok(files.into_iter().map(|file| self.program(file, &draft, &verdict)).collect())
    }

    fn program(&self, file: File, draft: &Draft, verdict: &Verdict) -> Program {
        let Resolved { setup, layout, size, .. } = self.resolved;
        let range = file.operations;
        let shift = draft.offset.xy().to_vec2();
        let shifted = |[x, y]: [f64; 2]| [x + shift.x, y + shift.y];
        let mut notices = self.notices(range.clone(), draft);
        for notice in &mut notices {
            notice.transform(Affine::translate(shift));
        }
        let [x0, y0, x1, y1] = size.bounds;
        let deviation = Deviation::new(verdict.peak, setup.tolerance);
        let loose = draft.outcome.loose.iter().filter(|(operation, _)| range.contains(operation));
        let engaged = draft.outcome.engagements.iter().filter(|(operation, ..)| range.contains(operation));
        let engagements: Vec<(usize, f64)> = engaged.map(|(_, line, angle)| (*line, *angle)).collect();
        let tab_positions = draft.outcome.tab_positions.iter().filter(|(operation, _)| range.contains(operation));
        let report = CutReport {
            peak_engagement: engagements.iter().map(|(_, angle)| *angle).reduce(f64::max),
            size: super::Extent::new(Rect::new(x0, y0, x1, y1) + shift, &size.units),
            machine: self.machine.name().to_owned(),
            lines_alone: lines_alone::estimate(&file.text, &file.listing, &file.figures, self.machine, layout),
            program: file.figures,
            deviation: Deviation { at: shifted(deviation.at), ..deviation },
            largest_tool: draft.plans[range.clone()].iter().filter_map(|plan| plan.largest_tool).reduce(f64::min),
            loose_pieces: loose.map(|(_, piece)| LoosePiece { at: shifted(piece.at), ..piece.clone() }).collect(),
            notices,
        };
        Program {
            // `from_utf8_lossy` alone would copy the whole program.
            text: String::from_utf8(file.text)
                .unwrap_or_else(|bad| String::from_utf8_lossy(bad.as_bytes()).into_owned()),
            report,
            engagements,
            tab_positions: tab_positions.map(|(operation, at)| (setup.operations[*operation].number, *at)).collect(),
            tags: file.tags,
            setup: Arc::clone(setup),
            offset: draft.offset,
            tabs: draft
                .outcome
                .tabs
                .iter()
                .filter(|(operation, _)| range.contains(operation))
                .map(|(_, tab)| *tab)
                .collect(),
            tools: self.tools(range.clone(), &draft.plans),
            operations: range,
        }
    }

    fn notices(&self, range: Range<usize>, draft: &Draft) -> Vec<Notice> {
        let operations = &self.resolved.setup.operations[range.clone()];
        // The first program carries the notices about the whole drawing.
        let mut notices = if range.start == 0 { self.resolved.notices.clone() } else { Vec::new() };
        for (operation, plan) in operations.iter().zip(&draft.plans[range.clone()]) {
            let mut own = plan.notices.clone();
            if is_left_out(operation, &plan.toolpath) {
                own.push(Notice::note(
                    NoticeKind::NoFloor,
                    "the floor tool does not fit anywhere, so it is left out, and the V-bit carves everything",
                ));
            } else if plan.toolpath.is_empty() {
                let name = operation.name.as_deref().map_or_else(|| (operation.number + 1).to_string(), quoted);
                own.push(Notice::warning(NoticeKind::EmptyOperation, format!("operation {name} has nothing to do")));
            }
            notices.extend(own.into_iter().map(|notice| notice.in_operation(operation.number)));
        }
        // The planner explains a plunge once, whereas verification reports it at every depth level.
        let explains_plunges = notices.iter().any(|notice| notice.id == NoticeKind::SteepEntry);
        for finding in draft.outcome.findings.iter().filter(|finding| range.contains(&finding.operation)) {
            if !(explains_plunges && finding.id == NoticeKind::SteepEntry) {
                let level = if finding.id == NoticeKind::Slowed { Level::Note } else { Level::Warning };
                let number = self.resolved.setup.operations[finding.operation].number;
                let notice = Notice::new(level, finding.id, &finding.message).at(finding.at).in_operation(number);
                notices.push(Notice { line: finding.line, ..notice });
            }
        }
        let changes_tool = self.tools(range, &draft.plans).windows(2).any(|pair| pair[0] != pair[1]);
        if changes_tool && self.machine.kind == MachineKind::Mill && !self.machine.tool_change.contains("{tool}") {
            let message = message![
                "the program only pauses for each new tool, which must be set to the same length; ",
                setting("clearance-height"),
                " and ",
                setting("park"),
                " say where it waits, and ",
                fix_to("split-tools", true),
                " writes a file for each"
            ];
            notices.push(Notice::note(NoticeKind::ToolChange, message));
        }
        notices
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
    fn tools(&self, range: Range<usize>, plans: &[Plan]) -> Vec<Option<u32>> {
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
    fn print_and_read(&self, by_tool: bool, plans: &mut [Plan]) -> Fallible<(Vec<File>, Position)> {
        self.refuse_empty(plans)?;
        let mut layout = self.resolved.layout;
        if self.job.output.shift_to_origin {
            let shift = self.shift_to_origin(plans);
            (layout.offset.x, layout.offset.y) = (shift.x, shift.y);
        }
        let mut files: Vec<File> =
            self.runs(by_tool, plans).into_iter().map(|run| self.print(run, plans, layout)).collect();
        // Only the text is needed from here on, so free the moves, which take most of the memory.
        for plan in plans {
            plan.toolpath.strokes.fill(Vec::new());
        }
        self.job.progress.begin(Stage::Verifying)?;
        for file in &mut files {
            file.listing = Listing::read(&file.text, Some(self.machine));
            file.figures = Figures::of(&file.listing, file.text.len(), self.machine);
            file.listing.remove_offset(layout.offset);
        }
        Ok((files, layout.offset))
    }

    fn draft(&self, by_tool: bool, retry: &Retry) -> Fallible<(Draft, Verdict)> {
        let Resolved { setup, layout, style, .. } = self.resolved;
        let planner = Planner { setup, style: *style, grid: layout.grid, retry };
        let begun = planner.begin()?;
        let finish = || -> Fallible<(Vec<Plan>, Vec<File>, Position)> {
            let mut plans = planner.finish(begun)?;
            let (files, offset) = self.print_and_read(by_tool, &mut plans)?;
            Ok((plans, files, offset))
        };
        // Ordering, printing and reading back use one core, so another prepares the reference geometry.
        let make_references = || {
            for operation in &setup.operations {
                operation.features.traced_reference();
            }
        };
        let (mut plans, files, offset) = rayon::join(finish, make_references).0?;
        for file in &files {
            let [x0, y0, _, x1, y1, _] = file.figures.bounds;
            self.refuse_out_of_reach(Rect::new(x0, y0, x1, y1))
                .map_err(|error| explained(error, &self.resolved.notices))?;
        }
        let mut steps: Vec<Step> = Vec::new();
        for file in &files {
            steps.append(&mut claimed(&file.listing, &file.tags, setup, file.operations.start, self.machine)?);
        }
        let corners: Vec<Vec<ShapedCorner>> = plans.iter_mut().map(|plan| std::mem::take(&mut plan.corners)).collect();
        let mut outcome = verify(setup, &steps, &corners);
        let mut verdict = std::mem::take(&mut outcome.verdict);
        // The next attempt slows these moves down.
        for overload in outcome.findings.iter().filter(|finding| finding.id == NoticeKind::Engagement) {
            verdict.overload(overload.at);
        }
        Ok((Draft { plans, files, offset, corners, outcome }, verdict))
    }

    /// Prints the file for `operations`, without reading it back.
    fn print(&self, operations: Range<usize>, plans: &[Plan], layout: Layout) -> File {
        let title = format!("{}, tolerance {}", self.machine.name(), mm(layout.tolerance));
        let toolpaths: Vec<&Toolpath> = plans[operations.clone()].iter().map(|plan| &plan.toolpath).collect();
        let own = &self.resolved.setup.operations[operations.clone()];
        let linked = link(own, &toolpaths, self.machine, layout);
        let (text, tags) = post_process(own, &linked, self.machine, layout, &title);
        File { operations, text, tags, listing: Listing::default(), figures: Figures::default() }
    }

    /// Returns the shift, in whole output steps, that brings the minimum X and Y of the printed moves to zero.
    fn shift_to_origin(&self, plans: &[Plan]) -> Vec2 {
        /// An extreme within this fraction of a step of a printable coordinate counts as that coordinate.
        const ON_A_STEP: f64 = 1e-3;
        let layout = self.resolved.layout;
        let (bounds, _) = Listing::read(&self.print(0..plans.len(), plans, layout).text, None).bounds();
        let step = layout.grid.step;
        (-bounds.origin().to_vec2() / step - Vec2::splat(ON_A_STEP)).ceil() * step
    }

    fn refuse_out_of_reach(&self, bounds: Rect) -> Checked<()> {
        if farthest_coordinate(bounds) > self.resolved.layout.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)));
        }
        if let Some(message) = self.machine.beyond_work_area(bounds) {
            return Err(SettingError::new(
                "origin",
                message![
                    message,
                    "; ",
                    fix_to("shift-to-origin", true),
                    ", ",
                    fix("origin"),
                    " or ",
                    fix("scale"),
                    " may bring it in"
                ],
            ));
        }
        Ok(())
    }
}
