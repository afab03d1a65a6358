//! The pipeline: a drawing in, verified programs out.

use std::collections::BTreeSet;
use std::sync::Arc;

use kurbo::{Point, Rect};

use super::care::Care;
use super::place::{Choice, farthest_coordinate, nothing_to_cut, too_far_out};
use super::plan::plan;
use super::resolve::number_tools;
use super::subject::Subject;
use super::{Comparison, CutReport, Deviation, Extent, Job};
use crate::distance::Verdict;
use crate::drawing::{Drawing, Pen};
use crate::error::{Error, Result};
use crate::fit::{Style, estimate_lines};
use crate::gcode::{Controller, Figures, Layout, Listing, Machine, MachineKind, Precision, Tag, write};
use crate::notice::Notice;
use crate::path::Segment;
use crate::preview::Preview;
use crate::toolpath::{Cutting, Toolpath};
use crate::units::{Bounds, Unit, tolerance_of};
use crate::verify::{Expected, verify_program};
use crate::words::{count, mm, quoted};

/// The most operations in a job.
const MOST_OPERATIONS: usize = 1000;

/// A program that has been read back and measured against its drawing.
pub struct Program {
    pub(crate) text: String,
    pub(crate) report: CutReport,
    tool: Option<u32>,
    pub(crate) tags: Vec<Tag>,
    /// Each operation's settings, subject and tabs.
    pub(crate) operations: Vec<(Cutting, Arc<Subject>, Vec<Segment>)>,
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
        self.tool
    }

    /// A picture of the text, as read back, over the drawing.
    pub fn preview(&self, title: &str) -> Preview {
        Preview::of_program(self, title)
    }
}

/// Turns a drawing into one verified program.
///
/// # Errors
/// If a setting is senseless, there is nothing to cut, the job leaves the machine's work area, or no
/// result passes verification.
pub fn cut(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Program> {
    let prepared = Prepared::new(drawing, job, machine.controller())?;
    prepared.program(&prepared.operations, true)
}

/// As [`cut`], with one program for each run of operations that share a tool, in the order to run them.
///
/// # Errors
/// As [`cut`].
pub fn cut_by_tool(drawing: &Drawing, job: &Job, machine: &Machine) -> Result<Vec<Program>> {
    let prepared = Prepared::new(drawing, job, machine.controller())?;
    prepared
        .operations
        .chunk_by(|a, b| a.0.tool == b.0.tool)
        .enumerate()
        .map(|(number, operations)| prepared.program(operations, number == 0))
        .collect()
}

struct Prepared<'a> {
    job: &'a Job,
    machine: &'a Controller,
    layout: Layout,
    style: Style,
    size: Extent,
    operations: Vec<(Cutting, Arc<Subject>)>,
    notices: Vec<Notice>,
}

/// One try at a program.
struct Draft {
    toolpaths: Vec<Toolpath>,
    largest_tool: Option<f64>,
    text: Vec<u8>,
    tags: Vec<Tag>,
    listing: Listing,
    figures: Figures,
}

fn layout(job: &Job, machine: &Controller) -> Result<(Layout, Style)> {
    let (tolerance, output) = (tolerance_of(job.geometry.tolerance)?, &job.output);
    let in_inches = match output.output_units {
        None | Some(Unit::Mm) => false,
        Some(Unit::In) if machine.inches => true,
        Some(Unit::In) => return Err(Error::setting(format!("{} takes only millimetres", machine.name()))),
        Some(other) => return Err(Error::setting(format!("--output-units is mm or in, not {}", other.name()))),
    };
    let (precision, has_arcs) = (Precision::new(tolerance, in_inches), machine.arcs && !output.no_arcs);
    let longest = Bounds(tolerance.max(0.01), 1e5).check("max-segment", output.max_segment)?;
    let layout = Layout {
        precision,
        grid: precision.grid(machine, tolerance, has_arcs, longest),
        tolerance,
        is_compact: output.compact,
    };
    Ok((layout, if has_arcs { job.geometry.method.unwrap_or_default().into() } else { Style::Lines }))
}

impl<'a> Prepared<'a> {
    fn new(drawing: &Drawing, job: &'a Job, machine: &'a Controller) -> Result<Self> {
        let (layout, style) = layout(job, machine)?;
        if !(1..=MOST_OPERATIONS).contains(&job.operations.len()) {
            return Err(Error::setting(format!(
                "a job needs 1 to {MOST_OPERATIONS} operations, not {}",
                job.operations.len()
            )));
        }
        let resolve = |(number, operation): (usize, &super::Operation)| {
            operation.resolved(machine).map_err(|error| job.blame(number, "", error))
        };
        let mut cuttings: Vec<Cutting> = job.operations.iter().enumerate().map(resolve).collect::<Result<_>>()?;
        number_tools(
            &mut cuttings,
            &job.operations.iter().map(|operation| operation.tool_diameter.unwrap_or(0.0)).collect::<Vec<f64>>(),
            machine,
        )?;
        let (mut placed, bounds) = job.geometry.placed(drawing)?;
        if farthest_coordinate(bounds) > layout.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)));
        }
        let mut notices = std::mem::take(&mut placed.notices);
        let choices: Vec<Choice> = job
            .operations
            .iter()
            .map(|operation| Choice { layers: &operation.layers, colours: &operation.colours })
            .collect();
        let mut operations: Vec<(Cutting, Arc<Subject>)> = Vec::new();
        for (number, (choice, cutting)) in choices.iter().zip(cuttings).enumerate() {
            if let Some((key, message)) = choice.unmatched(drawing) {
                return Err(job.blame(number, key, Error::setting(message)));
            }
            let chosen = choice.of(&placed);
            let contours = job.geometry.mended(chosen.contours, &mut notices)?;
            let subject = Subject::new(
                contours,
                chosen.points.into_iter().map(|(point, _)| point).collect(),
                &cutting,
                layout.tolerance,
                &mut notices,
            )?;
            operations.push((cutting, Arc::new(subject)));
        }
        notices.extend(unchosen(&placed, &choices));
        notices.extend(work_on_loose_parts(&operations));
        Ok(Self { job, machine, layout, style, size: Extent::new(bounds, &placed.units), operations, notices })
    }

    /// `is_first` is for the program that carries the notices about the whole drawing.
    fn program(&self, operations: &[(Cutting, Arc<Subject>)], is_first: bool) -> Result<Program> {
        let (draft, verdict) = Care::until_verified(&self.job.progress, |care| self.draft(operations, care))?;
        let mut notices = if is_first { self.notices.clone() } else { Vec::new() };
        for toolpath in &draft.toolpaths {
            notices.extend(toolpath.notices.iter().cloned());
            if toolpath.strokes.is_empty() && toolpath.holes.is_empty() {
                notices.push(Notice::warning(
                    "empty-operation",
                    format!(
                        "the operation {} has nothing to do",
                        quoted(toolpath.cutting.name.as_deref().unwrap_or("with no name"))
                    ),
                ));
            }
        }
        if draft.toolpaths.windows(2).any(|pair| pair[0].cutting.tool != pair[1].cutting.tool)
            && self.machine.kind == MachineKind::Mill
            && !self.machine.tool_change.contains("{tool}")
        {
            notices.push(Notice::note("tool-change", "the program only pauses for each new tool, which must be set to the same length; --split-tools writes a file for each"));
        }

        let report = CutReport {
            size: self.size.clone(),
            machine: self.machine.name().to_owned(),
            lines_alone: self.lines_alone(&draft),
            program: draft.figures,
            deviation: Deviation::new(verdict.peak, self.layout.tolerance),
            largest_tool: draft.largest_tool,
            notices,
        };
        let operations = draft
            .toolpaths
            .into_iter()
            .zip(operations)
            .map(|(toolpath, (_, subject))| (toolpath.cutting, Arc::clone(subject), toolpath.tabs));
        let operations: Vec<(Cutting, Arc<Subject>, Vec<Segment>)> = operations.collect();
        Ok(Program {
            text: String::from_utf8_lossy(&draft.text).into_owned(),
            report,
            tool: operations[0].0.tool,
            tags: draft.tags,
            operations,
        })
    }

    fn draft(&self, operations: &[(Cutting, Arc<Subject>)], care: &Care) -> Result<(Draft, Verdict)> {
        let (mut toolpaths, mut largest_tool): (Vec<Toolpath>, Option<f64>) = (Vec::new(), None);
        for (cutting, subject) in operations {
            let mut toolpath = Toolpath::new(
                cutting.clone(),
                self.layout.tolerance,
                toolpaths.last().map_or(Point::ZERO, Toolpath::position),
            );
            largest_tool = largest_tool
                .into_iter()
                .chain(plan(subject, &mut toolpath, self.style, &self.layout, care)?)
                .reduce(f64::min);
            toolpaths.push(toolpath);
        }
        if toolpaths.iter().all(|toolpath| toolpath.strokes.is_empty() && toolpath.holes.is_empty()) {
            let causes: Vec<Notice> =
                toolpaths.iter().flat_map(|toolpath| &toolpath.notices).chain(&self.notices).cloned().collect();
            return Err(nothing_to_cut(
                if largest_tool.is_some() {
                    "the tool fits nowhere"
                } else {
                    "nothing in the drawing suits the operation"
                },
                &causes,
            ));
        }
        let title = format!("{}, tolerance {}", self.machine.name(), mm(self.layout.tolerance));
        let print = || {
            let (text, tags) = write(&toolpaths, self.machine, self.layout, &title);
            for toolpath in &mut toolpaths {
                // The text is all that counts from here on, and the steps are the larger part of the memory.
                toolpath.strokes.iter_mut().for_each(|stroke| *stroke = Vec::new());
            }
            (Listing::read(&text, Some(self.machine)), text, tags)
        };
        // Printing takes one core, so the others get the references ready.
        let ((listing, text, tags), ()) =
            rayon::join(print, || operations.iter().for_each(|(_, subject)| _ = subject.traced_reference()));
        let figures = Figures::of(&listing, text.len(), self.machine);
        let [x0, y0, _, x1, y1, _] = figures.bounds;
        self.refuse_out_of_reach(Rect::new(x0, y0, x1, y1))?;
        let expected: Vec<Expected> = toolpaths
            .iter()
            .zip(operations)
            .map(|(toolpath, (_, subject))| subject.expected(&toolpath.cutting, &toolpath.tabs, &toolpath.corners))
            .collect();
        let verdict = verify_program(&listing, &tags, &expected, self.machine, self.layout.tolerance)?;
        Ok((Draft { toolpaths, largest_tool, text, tags, listing, figures }, verdict))
    }

    fn refuse_out_of_reach(&self, bounds: Rect) -> Result<()> {
        if farthest_coordinate(bounds) > self.layout.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)));
        }
        self.machine
            .beyond_work_area(bounds)
            .map_or(Ok(()), |message| Err(Error::setting(format!("{message}; --origin or --scale may bring it in"))))
    }

    /// Swaps each run of arcs for the lines that it would take, each as long as a line of this program.
    fn lines_alone(&self, draft: &Draft) -> Comparison {
        let Draft { text, listing, figures: program, .. } = draft;
        let (mut arcs, mut arc_bytes, mut line_bytes): (Vec<Segment>, usize, usize) = (Vec::new(), 0, 0);
        let mut lines = crate::gcode::lines(text).zip(1..);
        for motion in listing.cuts().filter(|motion| motion.turn.is_some()) {
            motion.push_segments(&mut arcs);
            if let Some((text, _)) = lines.find(|(_, line)| *line == motion.line) {
                let axes = text
                    .iter()
                    .position(|byte| matches!(byte, b'X' | b'Y'))
                    .filter(|_| self.machine.modal_motion)
                    .unwrap_or(0);
                let centre = text.iter().position(|byte| matches!(byte, b'I' | b'J')).unwrap_or(text.len());
                (arc_bytes, line_bytes) =
                    (arc_bytes + text.len(), line_bytes + centre - axes + usize::from(self.layout.is_compact));
            }
        }
        let instead = estimate_lines(&arcs, self.layout.tolerance).max(program.arcs);
        Comparison {
            moves: program.moves - program.arcs + instead,
            bytes: program.bytes - arc_bytes + instead * line_bytes / program.arcs.max(1),
        }
    }
}

fn unchosen(drawing: &Drawing, choices: &[Choice]) -> Vec<Notice> {
    let is_all_taken = choices.iter().any(|choice| choice.layers.is_empty() && choice.colours.is_empty());
    let pens: BTreeSet<&Pen> = drawing.pens().filter(|_| !is_all_taken).collect();
    let notice = |pen: &Pen| {
        let items = count(drawing.pens().filter(|other| *other == pen).count(), "item");
        let notice = Notice::warning(
            "unchosen",
            format!("no operation chooses the {items} of colour {} on the layer {}", pen.colour, quoted(&pen.layer)),
        );
        drawing
            .contours
            .iter()
            .find(|contour| contour.pen == *pen)
            .into_iter()
            .fold(notice, |notice, first| notice.at(first.start()))
    };
    pens.into_iter().filter(|pen| !choices.iter().any(|choice| choice.takes(pen))).map(notice).collect()
}

/// Operations run in the job's order. This warns of the first one that works on a part which is already cut out.
fn work_on_loose_parts(operations: &[(Cutting, Arc<Subject>)]) -> Option<Notice> {
    operations.iter().enumerate().find_map(|(number, (cutting, subject))| {
        let frees_parts = cutting.side == super::Side::Outside && cutting.tabs.is_none();
        let deepest = operations.iter().map(|(other, _)| other.depth).fold(0.0, f64::max);
        let parts = subject.distant.as_ref().filter(|_| frees_parts && cutting.depth >= deepest)?;
        let mut later = operations[number + 1..].iter().flat_map(|(_, later)| {
            later.traced.iter().chain(&later.walls).map(|contour| contour.start()).chain(later.holes.iter().copied())
        });
        let at = later.find(|point| {
            parts.source.winding(*point) != 0 && parts.source.any_within(*point, cutting.radius).is_none()
        })?;
        Some(
            Notice::warning(
                "order",
                format!("operation {} cuts this part out before a later one works on it; put the cut last", number + 1),
            )
            .at(at),
        )
    })
}
