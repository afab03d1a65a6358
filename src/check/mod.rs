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
mod other_machines;
mod spindle;
mod stock;
mod unchecked;
mod work_area;

use serde::Serialize;

use crate::budget;
use crate::diagnostic::{Level, Notice, NoticeKind, message, mm, position};
use crate::distance::{Fault, Peak, Verdict, on_the_line};
use crate::drawing::{Contour, Drawing};
use crate::error::{Error, Result};
pub use crate::gcode::LineFault;
use crate::gcode::{Listing, Motion, lines};
use crate::job::{Deviation, Figures, Geometry, LoosePiece, Machine, PaintGroups, Side};
use crate::path::{Segment, SegmentIndex};
use crate::setup::Features;
use crate::units::{Bounds, tolerance_of};
use crate::verify::Chords;

/// The results of checking a program.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CheckReport {
    /// The name of the machine profile.
    pub machine: String,
    /// The program's size, lengths and running time.
    #[serde(flatten)]
    pub program: Figures,
    /// The program's deviation from its source, if it was measured against one.
    pub deviation: Option<Deviation>,
    /// Lines that the controller would reject or misread, any deviation over the tolerance, and damage to the stock.
    pub faults: Vec<LineFault>,
    /// The number of lines whose effect could not be determined. Unless it is 0, a program with no faults may still be
    /// wrong.
    pub unchecked_lines: usize,
    /// Each piece that comes loose, if the program was swept through a stock.
    pub loose_pieces: Vec<LoosePiece>,
    /// Notices on anything that could not be checked or looks suspect.
    pub notices: Vec<Notice>,
}

/// A program that has been read.
pub struct Inspection {
    pub(crate) text: String,
    pub(crate) listing: Listing,
    machine: Machine,
    pub(crate) report: CheckReport,
    /// The source that the program was measured against (a drawing, or a program seen from above), and the tool radius.
    pub(crate) contours: Vec<Contour>,
    pub(crate) source: Vec<Segment>,
    pub(crate) radius: f64,
}

/// Reads a program as bytes, or as text if it is UTF-16, which no controller would accept.
pub(crate) fn listed(program: &[u8], machine: Option<&Machine>) -> Result<(String, Listing)> {
    let text = crate::text::decode(program, |_| None);
    let is_wide = crate::text::marked_encoding(program).is_some_and(|(encoding, _)| encoding != encoding_rs::UTF_8);
    let mut listing = Listing::read(if is_wide { text.as_bytes() } else { program }, machine.map(Machine::controller));
    let is_no_code = |listing: &Listing| {
        listing.blocks == 0 || (listing.motions.is_empty() && listing.unfollowed.len() > 2 * listing.blocks)
    };
    let joins_lines = machine.is_some_and(|machine| machine.controller().needs_line_feed);
    let joined = lines(program)
        .zip(1..)
        .find(|(line, _)| joins_lines && !is_wide && line.ends_with(b"\r") && !line.trim_ascii().is_empty());
    if is_no_code(&listing) && (joined.is_none() || is_no_code(&Listing::read(program, None))) {
        return Err(Error::input(if text.trim().is_empty() {
            "the file is empty"
        } else {
            "the file contains no G-code"
        }));
    }
    // A lone CR is not itself a fault, as the joined line may be valid, but it explains the faults that follow.
    if let Some((_, line)) = joined
        && let Some(first) = listing.faults.iter_mut().find(|fault| fault.line >= line)
    {
        *first = first.extended("; this controller ends a line only at LF, and the file has a bare CR");
    }
    if is_wide {
        listing
            .faults
            .insert(0, LineFault::new(1, NoticeKind::Encoding, "the file is UTF-16; save it as plain text".to_owned()));
    }
    Ok((text.into_owned(), listing))
}

/// Reads `program` as `machine` would.
///
/// # Errors
/// If it contains no G-code.
pub fn check(program: &[u8], machine: &Machine) -> Result<Inspection> {
    let (text, mut listing) = listed(program, Some(machine))?;
    let (profile, mut faults) = (machine.controller(), std::mem::take(&mut listing.faults));
    let mut notices = unchecked::notices(&listing);
    notices.extend(spindle::notices(&listing, profile));
    notices.extend(other_machines::notice(program, profile, &faults));
    faults.extend(work_area::fault(&listing, profile));
    notices.extend(unchecked::work_offsets(
        &listing,
        profile.work_area.map(|_| "the work area is checked as if they coincided"),
    ));
    let report = CheckReport {
        machine: machine.name().to_owned(),
        program: Figures::of(&listing, program.len(), profile),
        deviation: None,
        unchecked_lines: listing.unfollowed.len(),
        loose_pieces: Vec::new(),
        faults,
        notices: notices.into_iter().map(Notice::in_program).collect(),
    };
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
        self.report.notices.extend(unchecked::work_offsets(&self.listing, Some(consequence)));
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
