//! Turning a drawing into verified programs, each with its report.

use std::ops::Range;
use std::sync::Arc;

use kurbo::{Affine, Point, Rect};

use super::lay_out::placing::Reason;
use super::pipeline::{Draft, File, Pipeline};
use super::resolve::whole_job::Resolved;
use super::{CutReport, Deviation, Job, LoosePiece, OperationTime, Placement, TimeSplit, lines_alone, times};
use crate::diagnostic::{Level, Notice, NoticeKind, fix_to, message, setting};
use crate::distance::Verdict;
use crate::drawing::Drawing;
use crate::error::{Fallible, Result};
use crate::gcode::{Controller, Listing, Machine, MachineKind, Position, Tag};
use crate::path::Segment;
use crate::setup::{Operation, Setup};
use crate::toolpath::is_left_out;
use crate::words::quoted;

/// A program that has been read back, measured against its drawing, and swept through its stock.
pub struct Program {
    pub(crate) text: String,
    pub(crate) report: CutReport,
    pub(crate) tags: Vec<Tag>,
    pub(crate) setup: Arc<Setup>,
    pub(crate) machine: Controller,
    /// The range of the setup's operations that this program runs.
    operations: Range<usize>,
    /// The tool number of each of those that is not left out.
    pub(crate) tools: Vec<Option<u32>>,
    /// The offset that the program adds to every setup position. `tabs` is in setup coordinates, without it.
    pub(crate) offset: Position,
    /// The transform from the coordinates of the job's positions to the setup's, unless the job has a layout.
    #[cfg_attr(not(feature = "page"), expect(dead_code))]
    pub(crate) pose: Affine,
    pub(crate) tabs: Vec<Segment>,
    /// The midpoint of each tab, with the number of its operation in the job.
    pub(crate) tab_positions: Vec<(usize, Point)>,
    /// The time of each of [`Self::operations`].
    pub(crate) times: Vec<TimeSplit>,
    /// Program line numbers in ascending order, each with its engagement angle in degrees.
    pub(crate) engagements: Vec<(usize, f64)>,
    /// The moves and their times, if the program has a raster. That would be slow to read again for a preview.
    pub(crate) condensed: Option<(Listing, Vec<f64>)>,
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
/// verification, the job is cancelled, or its layout takes several sheets.
pub fn cut(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Program> {
    Ok(of_one_sheet(drawing, job, machine, false)?.remove(0))
}

/// Like [`cut`], but returns one program for each run of consecutive operations that share a tool, in running order.
/// The programs are planned and verified together, because they cut the same stock.
///
/// # Errors
/// The same as for [`cut`].
pub fn cut_by_tool(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Vec<Program>> {
    Ok(of_one_sheet(drawing, job, machine, true)?)
}

/// Lays the drawings out as the job says, and returns a verified program for each sheet. With `by_tool`, each sheet has
/// the programs that [`cut_by_tool`] gives. Each program's report says which sheet it cuts.
///
/// # Errors
/// The same as for [`cut`], and if a part fits no sheet, or placements overlap.
pub fn cut_sheets(drawings: &[Drawing], job: &Job, machine: &Machine, by_tool: bool) -> Result<Vec<Program>> {
    Ok(programs(&Vec::from_iter(drawings), job, machine, by_tool)?)
}

/// Returns the job with a placement for every part, so that it repeats its layout without arranging anything. A job
/// that arranges nothing is returned as it is.
///
/// # Errors
/// If a setting is invalid, a part fits no sheet, placements overlap, or the job is cancelled.
pub fn lay_out(drawings: &[Drawing], job: &Job, machine: &Machine) -> Result<Job> {
    let placements = fixed_placements(&Vec::from_iter(drawings), job, machine)?;
    Ok(Job { placements, ..job.clone() })
}

/// Implements [`lay_out`].
pub(crate) fn fixed_placements(drawings: &[&Drawing], job: &Job, machine: &Machine) -> Fallible<Vec<Placement>> {
    if !job.has_layout(drawings.len()) {
        return Ok(Vec::new());
    }
    let (parted, machine) = (job.parted(drawings, machine.controller())?, machine.controller());
    let (instances, _) = parted.laid_out(machine)?;
    let is_arranged = instances.iter().any(|instance| instance.reason == Reason::Arranged);
    Ok(if is_arranged { parted.placer(machine).placements(&instances) } else { job.placements.clone() })
}

fn of_one_sheet(drawing: &Drawing, job: &Job, machine: &Machine, by_tool: bool) -> Fallible<Vec<Program>> {
    let resolved = job.resolved(&[drawing], machine.controller())?;
    Pipeline { job, resolved: &resolved, machine: machine.controller() }.programs(by_tool)
}

/// Implements [`cut_sheets`].
pub(crate) fn programs(drawings: &[&Drawing], job: &Job, machine: &Machine, by_tool: bool) -> Fallible<Vec<Program>> {
    let machine = machine.controller();
    let sheets = job.for_each_sheet(drawings, machine, |resolved| {
        Pipeline { job, resolved: &resolved, machine }.programs(by_tool)
    })?;
    Ok(sheets.into_iter().flatten().collect())
}

impl Pipeline<'_> {
    fn programs(&self, by_tool: bool) -> Fallible<Vec<Program>> {
        let (mut draft, verdict) = self.verified(by_tool)?;
        let files = std::mem::take(&mut draft.files);
        Ok(files.into_iter().map(|file| self.program(file, &draft, &verdict)).collect())
    }

    fn program(&self, mut file: File, draft: &Draft, verdict: &Verdict) -> Program {
        let Resolved { setup, formatting, size, .. } = self.resolved;
        let range = file.operations.clone();
        let shift = draft.offset.xy().to_vec2();
        let shifted = |[x, y]: [f64; 2]| [x + shift.x, y + shift.y];
        let mut notices = self.notices(range.clone(), draft);
        notices.extend(self.detour_off_the_sheet(&file.listing));
        notices.extend(self.overscan_below_zero(&file));
        for notice in &mut notices {
            notice.transform(Affine::translate(shift));
        }
        let [x0, y0, x1, y1] = size.bounds;
        let deviation = Deviation::new(verdict.peak, setup.tolerance);
        let loose = draft.outcome.loose.iter().filter(|(operation, _)| range.contains(operation));
        let engaged = draft.outcome.engagements.iter().filter(|(operation, ..)| range.contains(operation));
        let engagements: Vec<(usize, f64)> = engaged.map(|(_, line, angle)| (*line, *angle)).collect();
        let tab_positions = draft.outcome.tab_positions.iter().filter(|(operation, _)| range.contains(operation));
        let times = times::split(&file, &setup.operations[range.clone()], &engagements);
        file.figures.set_time(times.iter().copied().fold(TimeSplit::default(), TimeSplit::plus));
        let running =
            range.clone().zip(times.iter().copied()).filter(|(index, _)| !draft.plans[*index].toolpath.is_empty());
        let report = CutReport {
            operations: running.map(|(index, time)| OperationTime::new(&setup.operations[index], time)).collect(),
            peak_engagement: engagements.iter().map(|(_, angle)| *angle).reduce(f64::max),
            size: super::Extent::new(Rect::new(x0, y0, x1, y1) + shift, &size.units),
            sheet: self.resolved.sheet.clone(),
            machine: self.machine.name().to_owned(),
            lines_alone: lines_alone::estimate(&file.text, &file.listing, &file.figures, self.machine, formatting),
            program: file.figures,
            deviation: Deviation { at: shifted(deviation.at), ..deviation },
            largest_tool: draft.plans[range.clone()].iter().filter_map(|plan| plan.largest_tool).reduce(f64::min),
            loose_pieces: loose.map(|(_, piece)| LoosePiece { at: shifted(piece.at), ..piece.clone() }).collect(),
            notices,
        };
        let has_raster = setup.operations[range.clone()].iter().any(|own| !own.features.engravings.is_empty());
        Program {
            condensed: has_raster.then_some((file.listing, file.move_times)),
            // `from_utf8_lossy` alone would copy the whole program.
            text: String::from_utf8(file.text)
                .unwrap_or_else(|bad| String::from_utf8_lossy(bad.as_bytes()).into_owned()),
            report,
            times,
            engagements,
            tab_positions: tab_positions.map(|(operation, at)| (setup.operations[*operation].number, *at)).collect(),
            tags: file.tags,
            setup: Arc::clone(setup),
            machine: self.machine.clone(),
            offset: draft.offset,
            pose: self.resolved.pose,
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
                notices.push(Notice { line: finding.line, ..notice.in_program() });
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
}
