//! Checking whether a program will run on a controller, and whether it matches its source.
//!
//! ```
//! use arcwright::check::check;
//! use arcwright::job::Machine;
//!
//! // The centre is 5 mm from the start and 5.1 mm from the end.
//! let inspection = check(b"G0 X0 Y0\nG2 X10.1 Y0 I5 F100\n", &Machine::named("grbl-mill")?)?;
//! let fault = &inspection.report().faults[0];
//! assert_eq!((fault.line, fault.kind), (2, "arc-radius"));
//! # Ok::<(), arcwright::Error>(())
//! ```

mod faults;
mod findings;
mod other_machines;
mod reading;
mod report;
mod spindle;
mod stock;
mod unchecked;
mod work_area;

use std::io::{Cursor, Read, Seek};

use self::findings::Findings;
pub(crate) use self::reading::listed;
pub use self::report::CheckReport;
use self::unchecked::WorkOffsets;
use crate::budget;
use crate::diagnostic::{Level, NoticeKind, message, mm, position};
use crate::distance::{Fault, Peak, Verdict, on_the_line};
use crate::drawing::{Contour, Drawing};
use crate::error::Result;
pub use crate::gcode::LineFault;
use crate::gcode::{Listing, Motion};
use crate::job::{Deviation, Geometry, Machine, PaintGroups, Side};
use crate::path::{Segment, SegmentIndex};
use crate::setup::Features;
use crate::units::{Bounds, tolerance_of};
use crate::verify::Chords;

/// A program that has been read.
pub struct Inspection {
    pub(crate) text: String,
    pub(crate) listing: Listing,
    pub(crate) machine: Machine,
    pub(crate) report: CheckReport,
    /// The source that the program was measured against (a drawing, or a program seen from above), and the tool radius.
    pub(crate) contours: Vec<Contour>,
    pub(crate) source: Vec<Segment>,
    pub(crate) radius: f64,
}

/// Returns the same report as [`check`], and keeps only a little of the program in memory at a time.
///
/// # Errors
/// If the input contains no G-code, or cannot be read.
pub fn check_stream(mut input: impl Read + Seek, machine: &Machine) -> Result<CheckReport> {
    let mut findings = Findings::new(machine.controller());
    let (mut last, bytes) =
        reading::read(&mut input, Some(machine.controller()), Some(&mut |part| findings.add(part)))?;
    findings.report(&mut last, bytes, input)
}

/// Reads `program` as `machine` would.
///
/// # Errors
/// If it contains no G-code.
pub fn check(program: &[u8], machine: &Machine) -> Result<Inspection> {
    let (text, mut listing) = listed(program, Some(machine))?;
    let mut findings = Findings::new(machine.controller());
    findings.add(&listing);
    let report = findings.report(&mut listing, program.len(), Cursor::new(program))?;
    Ok(Inspection {
        text,
        listing,
        machine: machine.clone(),
        report,
        contours: Vec::new(),
        source: Vec::new(),
        radius: 0.0,
    })
}

impl Inspection {
    /// Returns the results so far.
    pub fn report(&self) -> &CheckReport {
        &self.report
    }

    /// Returns the moves that cut. Some programs also travel at feed, with the tool off or lifted.
    pub(crate) fn cutting(&self) -> impl Iterator<Item = &Motion> {
        let switches = self.listing.cuts().any(|motion| motion.is_tool_on());
        let goes_down = self.listing.cuts().any(|motion| motion.end.z < 0.0);
        self.listing.cuts().filter(move |motion| {
            (motion.is_tool_on() || !switches) && (motion.start.z.max(motion.end.z) <= 0.0 || !goes_down)
        })
    }

    /// Measures the program, seen from above, against a drawing, or against its offset for a tool of `tool_diameter`.
    ///
    /// # Errors
    /// If a setting is invalid, or the drawing has nothing to cut.
    pub fn against_drawing(
        &mut self,
        drawing: &Drawing,
        geometry: &Geometry,
        tool_diameter: f64,
        side: Option<Side>,
    ) -> Result<()> {
        Bounds::LENGTH_OR_ZERO.check("tool-diameter", Some(tool_diameter))?;
        let (tolerance, wanted) = (
            tolerance_of(geometry.tolerance)?,
            side.unwrap_or(Side::Outside).of_offset().filter(|_| tool_diameter > 0.0),
        );
        let mut placed = geometry.placed(drawing, PaintGroups::ByOperation(&[]))?.drawing;
        self.radius = wanted.map_or(0.0, |_| 0.5 * tool_diameter);
        let features = Features::to_follow(
            geometry.healed(placed.contours, &mut placed.notices)?,
            wanted,
            self.radius,
            tolerance,
            &mut placed.notices,
        )?;
        self.warn_of_work_offsets("the drawing is compared with all of them as if they coincided");
        let mut segments: Vec<Segment> = Vec::new();
        for motion in self.cutting() {
            motion.push_segments(&mut segments);
        }
        let traced = features.traced_reference();
        // With an offset, the strokes that start and end on an open path are the ones cut on the line.
        let is_traced = |stroke: &[Segment]| {
            [stroke[0].start, stroke[stroke.len() / 2].middle()]
                .iter()
                .all(|point| traced.any_within(*point, 2.0 * tolerance).is_some())
        };
        let (on, off): (Vec<&[Segment]>, Vec<&[Segment]>) =
            segments.chunk_by(|a, b| a.end == b.start).partition(|stroke| wanted.is_none() || is_traced(stroke));
        let (on, off) = (SegmentIndex::new(on.concat()), SegmentIndex::new(off.concat()));
        let mut verdict: Verdict = on_the_line(traced, &on.segments, &on, tolerance);
        if let Some(offset) = &features.offset {
            verdict.merge(offset.measure(&off, &[], tolerance));
        }
        // The distance from a missed point to the cut is not a deviation, and is reported only if there is no other
        // fault.
        let is_missed = |fault: &&Fault| verdict.peak.distance <= tolerance && fault.peak.distance > tolerance;
        if let Some(missed) =
            verdict.faults.iter().filter(is_missed).max_by(|a, b| a.peak.distance.total_cmp(&b.peak.distance))
        {
            self.record(missed.peak, missed.what, tolerance);
        } else {
            let from_peak = |fault: &Fault| fault.peak.at.distance(verdict.peak.at);
            let nearest = verdict.faults.iter().min_by(|a, b| from_peak(a).total_cmp(&from_peak(b)));
            self.record(verdict.peak, nearest.map_or("strays from its source", |fault| fault.what), tolerance);
        }
        self.source = features.offset.as_ref().map_or(traced, |offset| &offset.source).segments.clone();
        self.contours = [features.traced, features.walls].concat();
        self.report.notices.extend(placed.notices);
        Ok(())
    }

    /// Measures the feed moves, both ways and in three dimensions, against those of another program.
    ///
    /// # Errors
    /// If the tolerance is invalid, or `other` contains no G-code.
    pub fn against_program(&mut self, other: &[u8], tolerance: Option<f64>) -> Result<()> {
        let (tolerance, (_, other)) = (tolerance_of(tolerance)?, listed(other, Some(&self.machine))?);
        let accuracy = 0.5 * budget::REFERENCE * tolerance;
        let (own, theirs) =
            rayon::join(|| Chords::new(self.listing.cuts(), accuracy), || Chords::new(other.cuts(), accuracy));
        let (stray, missed) = (own.farthest_from(&theirs, accuracy), theirs.farthest_from(&own, accuracy));
        self.record(
            stray.max(missed),
            if stray.distance >= missed.distance { "strays from its source" } else { "misses part of its source" },
            tolerance,
        );
        self.source = other.segments();
        Ok(())
    }

    /// Turns the note on several work offsets into a warning, as a measurement now depends on them.
    fn warn_of_work_offsets(&mut self, consequence: &str) {
        self.report.notices.retain(|notice| notice.id != NoticeKind::WorkOffsets || notice.level == Level::Warning);
        let mut work_offsets = WorkOffsets::default();
        work_offsets.add(&self.listing);
        self.report.notices.extend(work_offsets.notice(Some(consequence)));
    }

    fn record(&mut self, peak: Peak, what: &str, tolerance: f64) {
        self.report.deviation = Some(Deviation::new(peak, tolerance));
        if peak.distance > tolerance {
            self.add_deviation_fault(peak, what, tolerance);
        }
    }

    fn add_deviation_fault(&mut self, peak: Peak, what: &str, tolerance: f64) {
        let amount = if peak.distance.is_finite() { message![" by ", mm(peak.distance)] } else { "".into() };
        let message =
            message!["the program {what}", amount, " at ", position(peak.at), "; the tolerance is ", mm(tolerance)];
        self.report.faults.push(LineFault::new(self.line_near(peak.at), NoticeKind::Deviation, message));
    }

    /// Returns the line of the feed move that is nearest to `point`.
    fn line_near(&self, point: kurbo::Point) -> usize {
        let mut parts: Vec<Segment> = Vec::new();
        let mut distance = |motion: &Motion| {
            parts.clear();
            motion.push_segments(&mut parts);
            parts.iter().map(|part| part.distance(point)).fold(f64::INFINITY, f64::min)
        };
        self.listing
            .cuts()
            .map(|motion| (distance(motion), motion.line))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(1, |(_, line)| line)
    }
}
