//! Gathering the preview data for each kind of result.

use kurbo::{Affine, Vec2};
use rayon::prelude::*;

use super::burns::Burn;
use super::grooves::Grooves;
use super::{Drawn, NamedTool, Preview, marks};
use crate::budget;
use crate::check::{Inspection, listed};
use crate::diagnostic::{Message, Notice, message, mm, mm_to};
use crate::drawing::{Contour, bezier_path};
use crate::error::Result;
use crate::gcode::{Listing, Machine, Motion, ReadBack, Role, Tag, move_times};
use crate::job::{Comparison, Converted, Figures, Program, SheetReport, TimeSplit};
use crate::path::{Segment, SegmentIndex};
use crate::setup::Operation;
use crate::shrink::ShrinkReport;
use crate::words::{count, duration, number, size};

/// The number of points at which each move's deviation is sampled, for its colour.
const PROBES: usize = 8;
/// The most faults that a picture lists.
const MOST_FAULTS: usize = 1000;

/// Returns the largest deviation of `segment` from the offset of `source` by `distance`.
fn deviation(segment: &Segment, source: &SegmentIndex, distance: f64) -> f64 {
    let length = segment.length();
    (0..=PROBES)
        .map(|probe| (source.distance(segment.point_along(length * probe as f64 / PROBES as f64)) - distance).abs())
        .fold(0.0, f64::max)
}

/// Returns the moves of `listing`, each of which takes one of `times`. For each, `sort` gives its operation, whether it cuts, and the source
/// that it follows with the offset distance.
fn drawn<'a>(
    listing: &Listing,
    times: Vec<f64>,
    sort: impl Fn(&Motion) -> (usize, bool, Option<(&'a SegmentIndex, f64)>) + Sync,
) -> Vec<Drawn> {
    let parts = |(motion, seconds): (&Motion, f64)| {
        let ((operation, is_cut, source), mut segments) = (sort(motion), Vec::new());
        motion.push_segments(&mut segments);
        let (line, z, source) =
            (motion.line, motion.end.z, source.filter(|(source, _)| is_cut && !source.segments.is_empty()));
        let speed = (seconds > 0.0).then(|| 60.0 * motion.length() / seconds);
        let seconds = seconds / segments.len() as f64;
        segments.into_iter().map(move |segment| Drawn {
            wait: 0.0,
            seconds,
            speed,
            deviation: source.map(|(source, distance)| deviation(&segment, source, distance)),
            engagement: None,
            segment,
            is_cut,
            is_scan: false,
            operation,
            line,
            z,
        })
    };
    let mut moves: Vec<Drawn> = listing.motions.par_iter().zip(times).flat_map_iter(parts).collect();
    for (line, seconds) in &listing.dwells {
        let next = moves.partition_point(|drawn| drawn.line < *line).min(moves.len().saturating_sub(1));
        if let Some(drawn) = moves.get_mut(next) {
            drawn.wait += seconds;
        }
    }
    moves
}

/// Returns the picture of each engraving that `moves` burn. Those are in the program's coordinates, `shift` from the setup's.
fn burns(operations: &[Operation], moves: &[Drawn], shift: Vec2) -> Vec<Burn> {
    let mut burns: Vec<Burn> = Vec::new();
    for (number, operation) in operations.iter().enumerate() {
        for engraving in &operation.features.engravings {
            let is_own = |drawn: &Drawn| {
                drawn.is_scan && drawn.operation == number && engraving.contains(drawn.segment.middle() - shift)
            };
            if let Some((first, last)) = moves.iter().position(is_own).zip(moves.iter().rposition(is_own)) {
                burns.push(Burn::new(engraving, Affine::translate(shift), number, [first, last + 1]));
            }
        }
    }
    burns
}

fn figures(program: &Figures, other: Option<(Comparison, &str)>) -> Vec<(&'static str, Message)> {
    let beside = |figure: String| other.map_or(String::new(), |(_, label)| format!("; {label}, {figure}"));
    let (other_moves, other_bytes) = other.map_or((0, 0), |(other, _)| (other.moves, other.bytes));
    vec![
        (
            "Moves",
            format!("{} ({}){}", program.moves, count(program.arcs, "arc"), beside(other_moves.to_string())).into(),
        ),
        ("File", format!("{}{}", size(program.bytes), beside(size(other_bytes))).into()),
        ("Length", message![mm_to(program.cut_length, 0), " cut, ", mm_to(program.rapid_length, 0), " rapid"]),
        ("Time", message!["about ", duration(program.seconds), ": ", program.time.to_string()]),
    ]
}

fn sheet_figure(sheet: &SheetReport) -> (&'static str, Message) {
    let share = sheet.share.map(|share| format!(", {} % used", number(100.0 * share, 0))).unwrap_or_default();
    ("Sheet", format!("{} of {}: {}{share}", sheet.number, sheet.sheets, count(sheet.parts.len(), "part")).into())
}

impl Program {
    /// Returns a preview of the text, as read back, over the drawing.
    pub fn preview(&self, title: &str) -> Preview {
        Preview::of_program(self, title)
    }
}

impl Converted {
    /// Returns a preview of the file, as read back, over the drawing.
    pub fn preview(&self, title: &str) -> Preview {
        Preview::of_drawing(self, title)
    }
}

impl Inspection {
    /// Returns a preview of the program, over its source if it was measured against one.
    pub fn preview(&self, title: &str) -> Preview {
        Preview::of_inspection(self, title)
    }
}

impl Preview {
    fn with_deviation(mut self) -> Self {
        let figure = self.deviation.map(|deviation| {
            ("Deviation", message![mm(deviation.largest), ", of ", mm(deviation.tolerance), " allowed"])
        });
        self.figures.splice(2.min(self.figures.len())..2.min(self.figures.len()), figure);
        self
    }

    fn of_program(program: &Program, title: &str) -> Self {
        let sort = |motion: &Motion| {
            let Some(Tag::Move(operation, role)) = program.tags.get(motion.line - 1).copied() else {
                // Moves in a pen profile's own G-code belong to the operation of the previous move.
                let before = program.tags[..motion.line - 1]
                    .iter()
                    .rev()
                    .find_map(|tag| if let Tag::Move(operation, _) = tag { Some(*operation) } else { None });
                return (usize::from(before.unwrap_or(0)), false, None);
            };
            let features = &program.operations()[usize::from(operation)].features;
            let source = match role {
                Role::Trace => Some((features.traced_reference(), 0.0)),
                Role::Edge => features.offset.as_ref().map(|offset| (&offset.source, offset.radius)),
                _ => None,
            };
            (usize::from(operation), !motion.is_rapid && role != Role::Travel, source)
        };
        let named = |(operation, time): (&Operation, &TimeSplit)| {
            let radius = if operation.tool.cone().is_some() { 0.0 } else { operation.offset() - operation.standoff };
            NamedTool::new(&operation.title(), radius, Some(*time))
        };
        let features = program.operations().iter().map(|operation| &operation.features);
        let report = &program.report;
        // The moves are measured in the setup's coordinates, and shown in the program's.
        let (listing, times) = program.condensed.clone().unwrap_or_else(|| {
            let text = (program.text.as_bytes(), &program.tags[..]);
            let read = ReadBack::of(text, &program.machine, program.offset, &mut |_, _| ());
            (read.listing, read.move_times)
        });
        let shift = program.offset.xy().to_vec2();
        let shifted = |segment: Segment| Segment { start: segment.start + shift, end: segment.end + shift, ..segment };
        let engagement = |line: usize| {
            let from = &program.engagements[program.engagements.partition_point(|(other, _)| *other < line)..];
            from.iter().take_while(|(other, _)| *other == line).map(|(_, angle)| *angle).reduce(f64::max)
        };
        let moves = drawn(&listing, times, sort).into_iter().map(|drawn| Drawn {
            segment: shifted(drawn.segment),
            is_scan: matches!(program.tags[drawn.line - 1], Tag::Move(_, Role::Scan)),
            engagement: engagement(drawn.line),
            ..drawn
        });
        let moves: Vec<Drawn> = moves.collect();
        let mut figures = figures(&report.program, Some((report.lines_alone, "as lines")));
        figures.extend(report.sheet.as_ref().map(sheet_figure));
        figures.extend(report.peak_engagement.map(|angle| ("Engaged", message![number(angle, 0), "° at most"])));
        let preview = Self {
            title: title.to_owned(),
            curves: Affine::translate(shift)
                * bezier_path(
                    features
                        .flat_map(|features| features.traced.iter().chain(&features.walls).chain(&features.ignored)),
                ),
            burns: burns(program.operations(), &moves, shift),
            moves,
            operations: program.operations().iter().zip(&program.times).map(named).collect(),
            tabs: program.tabs.iter().copied().map(shifted).collect(),
            notices: report.notices.clone(),
            figures,
            parts: marks::parts(&program.setup).into_iter().map(shifted).collect(),
            sheet: program.setup.sheet.bounds,
            keep_outs: program.setup.sheet.keep_outs.clone(),
            grooves: Some(Grooves::of(program, &listing, shift)),
            handles: marks::handles(program, &listing),
            deviation: Some(report.deviation),
            text: program.text.clone(),
            ..Self::default()
        };
        preview.with_deviation()
    }

    /// Returns a preview of a drawing with no toolpath yet, shaded by its nesting.
    #[cfg(feature = "page")]
    pub(crate) fn of_contours(contours: &[Contour], tolerance: f64) -> Self {
        let closed = contours.iter().filter(|contour| contour.closed);
        let parts = closed.flat_map(|contour| contour.reference(tolerance)).collect();
        Self { curves: bezier_path(contours), parts, ..Self::default() }
    }

    fn of_inspection(inspection: &Inspection, title: &str) -> Self {
        let (report, source) = (&inspection.report, SegmentIndex::new(inspection.source.clone()));
        let motions = &inspection.listing.motions;
        let fault = |fault: &crate::check::LineFault| {
            let line = fault.line;
            let notice = Notice::warning(fault.id, message!["line {line}: ", &fault.parts]).on_line(line).in_program();
            let own = motions
                .get(motions.partition_point(|motion| motion.line < fault.line))
                .filter(|motion| motion.line == fault.line);
            own.into_iter().fold(notice, |notice, motion| notice.at(motion.end.xy()))
        };
        let preview = Self {
            title: title.to_owned(),
            curves: bezier_path(&inspection.contours),
            moves: drawn(
                &inspection.listing,
                move_times(&inspection.listing, inspection.machine.controller()),
                |motion| (0, !motion.is_rapid, Some((&source, inspection.radius))),
            ),
            source: if inspection.contours.is_empty() { source.segments } else { Vec::new() },
            operations: vec![NamedTool::new("Program", inspection.radius, None)],
            notices: report
                .distinct_faults()
                .iter()
                .take(MOST_FAULTS)
                .map(fault)
                .chain(report.notices.iter().cloned())
                .collect(),
            figures: figures(&report.program, None),
            deviation: report.deviation,
            text: inspection.text.clone(),
            ..Self::default()
        };
        preview.with_deviation()
    }

    /// Returns a preview of a shrunk program over its original. Unlike shrinking, this keeps both in memory.
    ///
    /// # Errors
    /// If either contains no G-code.
    pub fn of_shrunk(original: &[u8], shrunk: &[u8], report: &ShrinkReport, title: &str) -> Result<Self> {
        Self::of_shrunk_on(original, shrunk, report, title, &Machine::named("grbl-mill")?)
    }

    /// Like [`Self::of_shrunk`], with the time that `machine` takes.
    ///
    /// # Errors
    /// If either program contains no G-code.
    pub fn of_shrunk_on(
        original: &[u8],
        shrunk: &[u8],
        report: &ShrinkReport,
        title: &str,
        machine: &Machine,
    ) -> Result<Self> {
        // A program that was not shrunk for this machine may hold lines that the machine would not run.
        let timed_on = report.machine.as_ref().map(|_| machine);
        let ((text, listing), source) =
            (listed(shrunk, timed_on)?, SegmentIndex::new(listed(original, None)?.1.segments()));
        let follows =
            |motion: &Motion| (motion.turn.is_some() || motion.start.xy() != motion.end.xy()).then_some((&source, 0.0));
        let preview = Self {
            title: title.to_owned(),
            moves: drawn(&listing, move_times(&listing, machine.controller()), |motion| {
                (0, !motion.is_rapid, follows(motion))
            }),
            operations: vec![NamedTool::new("Program", 0.0, None)],
            notices: report.notices.clone(),
            figures: figures(
                &Figures::of(&listing, shrunk.len(), machine.controller()),
                Some((report.original, "before")),
            ),
            deviation: Some(report.deviation),
            source: source.segments,
            text,
            ..Self::default()
        };
        Ok(preview.with_deviation())
    }

    fn of_drawing(converted: &Converted, title: &str) -> Self {
        let (report, accuracy) = (&converted.report, budget::REFERENCE * converted.report.deviation.tolerance);
        let source =
            SegmentIndex::new(converted.source.iter().flat_map(|contour| contour.reference(accuracy)).collect());
        let mut layers: Vec<&str> = converted.read_back.iter().map(Contour::layer).collect();
        layers.sort_unstable();
        layers.dedup();
        let mut preview = Self {
            title: title.to_owned(),
            curves: bezier_path(&converted.source),
            notices: report.notices.clone(),
            deviation: Some(report.deviation),
            sheet: report
                .sheet
                .as_ref()
                .and_then(|sheet| sheet.size)
                .map(|[width, height]| kurbo::Rect::new(0.0, 0.0, width, height)),
            ..Self::default()
        };
        for contour in &converted.read_back {
            let operation = layers.binary_search(&contour.layer()).unwrap_or(0);
            for segment in contour.reference(accuracy) {
                let end = format!("to X{} Y{}", number(segment.end.x, 4), number(segment.end.y, 4));
                preview.text += &if segment.is_line() {
                    format!("line {end}\n")
                } else {
                    format!("arc {end} R{}\n", number(segment.radius(), 4))
                };
                let (line, deviation) =
                    (preview.moves.len() + 1, Some(deviation(&segment, &source, converted.distance)));
                preview.moves.push(Drawn {
                    segment,
                    is_cut: true,
                    is_scan: false,
                    operation,
                    line,
                    z: 0.0,
                    deviation,
                    engagement: None,
                    wait: 0.0,
                    seconds: 0.0,
                    speed: None,
                });
            }
        }
        preview.operations = layers.into_iter().map(|layer| NamedTool::new(layer, 0.0, None)).collect();
        let length: f64 = preview.moves.iter().map(|drawn| drawn.segment.length()).sum();
        preview.figures = vec![
            ("Moves", format!("{} ({})", report.moves, count(report.arcs, "arc")).into()),
            ("File", size(report.bytes).into()),
            ("Length", mm_to(length, 0)),
        ];
        preview.figures.extend(report.sheet.as_ref().map(sheet_figure));
        preview.with_deviation()
    }
}
