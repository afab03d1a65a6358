//! Verifying any program against a job, or against a tool and stock alone, as generated programs are verified.

use std::collections::BTreeSet;

use kurbo::{Point, Vec2};

use super::{Inspection, LineFault, spindle};
use crate::diagnostic::{Notice, NoticeKind, message, mm, position, setting};
use crate::distance::Peak;
use crate::drawing::Drawing;
use crate::error::Result;
use crate::gcode::{Listing, Machine, MachineKind, Motion, Position, Role};
use crate::job::{Deviation, Job, LoosePiece, Pipeline, Side, ZZero};
use crate::setup::Setup;
use crate::verify::{Burns, Finding, Outcome, attributed, verify, verify_stock};
use crate::words::count;

impl Inspection {
    /// Verifies the program as [`cut`](crate::job::cut) verifies its own output for this drawing and job: the path of
    /// each operation, with its leads and tabs, and its effect on the stock.
    ///
    /// A finding that `cut` would also warn of for this job is a warning here, and any other is a fault. A milling job
    /// with one operation and no depth uses the program's depth.
    ///
    /// # Errors
    /// If a setting is invalid, or the drawing has nothing to cut.
    pub fn against_job(&mut self, drawing: &Drawing, job: &Job, machine: &Machine) -> Result<()> {
        self.against_layout(std::slice::from_ref(drawing), job, machine)
    }

    /// Like [`Self::against_job`], for a job that lays several drawings out. If that takes several sheets, the job's
    /// `only_sheet` says which one the program cuts.
    ///
    /// # Errors
    /// If a setting is invalid, or the drawings have nothing to cut.
    pub fn against_layout(&mut self, drawings: &[Drawing], job: &Job, machine: &Machine) -> Result<()> {
        let mut job = job.clone();
        if job.operations.len() == 1 {
            self.take_depth(&mut job, machine);
        }
        let resolved = job.resolved(&Vec::from_iter(drawings), machine.controller())?;
        let setup = &resolved.setup;
        // Generating the job's own program shows which corners it shapes, its offset, and how many tabs fit.
        let (own, _) = Pipeline { job: &job, resolved: &resolved, machine: machine.controller() }.verified(false)?;
        let listing = self.listing_without(own.offset, machine);
        self.warn_of_work_offsets("the job is compared with all of them as if they coincided");
        let steps = attributed(&listing, &listing.motions, setup, &own.left_out(setup));
        let mut outcome = verify(setup, &steps, &own.corners);
        let mut burns = Burns::new(setup);
        for step in steps.iter().filter(|step| step.role == Role::Scan) {
            burns.add(step.operation, step.motion);
        }
        outcome.findings.extend(burns.faults());
        for finding in &mut outcome.findings {
            finding.is_fault |= !own.outcome.findings.iter().any(|own| own.id == finding.id);
        }
        outcome.findings.extend(missing_tabs(setup, &outcome.tab_counts, &own.outcome.tab_counts));

        let shift = own.offset.xy().to_vec2();
        let shifted = |peak: Peak| Peak { at: peak.at + shift, ..peak };
        self.report.deviation = Some(Deviation::new(shifted(outcome.verdict.peak), setup.tolerance));
        let mut faults = std::mem::take(&mut outcome.verdict.faults);
        faults.sort_by(|a, b| b.peak.distance.total_cmp(&a.peak.distance));
        let mut reported: BTreeSet<&str> = BTreeSet::new();
        for fault in faults.into_iter().filter(|fault| reported.insert(fault.what)) {
            self.add_deviation_fault(shifted(fault.peak), fault.what, setup.tolerance);
        }
        self.add_findings(outcome, shift);
        let features = || setup.operations.iter().map(|operation| &operation.features);
        self.contours =
            features().flat_map(|features| features.traced.iter().chain(&features.walls)).cloned().collect();
        for curve in self.contours.iter_mut().flat_map(|contour| &mut contour.curves) {
            curve.transform(kurbo::Affine::translate(shift));
        }
        self.radius = setup.operations[0].offset();
        Ok(())
    }

    /// Sweeps the tool of the job's first operation through the job's stock, with no drawing. Detects a cut deeper than
    /// the step-down, a descent steeper than the entry's ramp, a rapid through stock, each piece that comes loose, and
    /// work on such a piece.
    ///
    /// # Errors
    /// If a setting is invalid.
    pub fn through_stock(&mut self, job: &Job, machine: &Machine) -> Result<()> {
        let mut job = job.clone();
        job.operations.truncate(1);
        for operation in &mut job.operations {
            operation.side = Some(Side::On);
        }
        self.take_depth(&mut job, machine);
        let (setup, offset) = job.bare_setup(machine.controller())?;
        let mut listing = self.listing_without(offset, machine);
        let first_cut = listing.cuts().next().map_or(0, |motion| motion.line);
        if let Some(line) = listing.tool_changes.iter().find(|line| **line > first_cut) {
            let message = message![
                "line {line} may change the tool, but every move is swept with the first; ",
                setting("job"),
                " gives each operation its own"
            ];
            self.report.notices.push(Notice::warning(NoticeKind::OneTool, message).on_line(*line));
        }
        self.radius = setup.operations[0].radius();
        self.warn_of_work_offsets("each is simulated on separate stock");
        listing.motions.sort_by_key(|motion| motion.work_offset);
        let mut outcome = Outcome::default();
        for motions in listing.motions.chunk_by(|a, b| a.work_offset == b.work_offset) {
            let mut steps = attributed(&listing, motions, &setup, &[]);
            // A stroke that only goes down and up is drilling, which has no depth limit.
            for stroke in steps.chunk_by_mut(|a, b| (a.role == Role::Travel) == (b.role == Role::Travel)) {
                if stroke[0].role != Role::Travel && stroke.iter().all(|step| step.motion.is_vertical()) {
                    for step in stroke {
                        step.role = Role::Drill;
                    }
                }
            }
            let mut found = verify_stock(&setup, &steps);
            outcome.findings.append(&mut found.findings);
            outcome.loose.append(&mut found.loose);
        }
        self.add_findings(outcome, Vec2::ZERO);
        Ok(())
    }

    /// Gives a mill's first operation the program's depth, if it has none.
    fn take_depth(&self, job: &mut Job, machine: &Machine) {
        let top = if job.stock.z_zero == Some(ZZero::Bed) { job.stock.stock_thickness.unwrap_or(0.0) } else { 0.0 };
        let depth = top - self.listing.cuts().map(|motion| motion.end.z).fold(f64::INFINITY, f64::min);
        let is_through = job.stock.stock_thickness.is_none_or(|thickness| depth >= thickness);
        if let Some(first) = job.operations.first_mut()
            && machine.controller().kind == MachineKind::Mill
            && depth > 0.0
            && is_through
            && first.chamfer_width.is_none()
        {
            first.depth.get_or_insert(depth);
        }
    }

    /// Returns the program in the setup's coordinates, and reports anything that prevents sweeping it.
    fn listing_without(&mut self, offset: Position, machine: &Machine) -> Listing {
        let mut listing = self.listing.clone();
        listing.remove_offset(offset);
        self.report.faults.extend(spindle::fault_in_stock(&listing, machine.controller(), &mut self.report.notices));
        let is_lost = |motion: &&Motion| !motion.knows_xy()[1] && !motion.is_vertical();
        if let Some(first) = listing.cuts().find(is_lost) {
            let moves = count(listing.cuts().filter(is_lost).count(), "move");
            let message = format!(
                "{moves}, the first on line {}, start from an unknown position and are not simulated",
                first.line
            );
            self.report.notices.push(Notice::warning(NoticeKind::Unread, message).on_line(first.line));
            let is_counted =
                |motion: &&Motion| listing.unfollowed.binary_search_by_key(&motion.line, |(line, _)| *line).is_ok();
            self.report.unchecked_lines += listing.cuts().filter(is_lost).filter(|motion| !is_counted(motion)).count();
        }
        listing
    }

    fn add_findings(&mut self, outcome: Outcome, shift: Vec2) {
        for Finding { id, is_fault, line, at, message, .. } in outcome.findings {
            let at = at + shift;
            if is_fault {
                let message = message!["at ", position(at), ", ", message];
                self.report.faults.push(LineFault::new(line.unwrap_or_else(|| self.line_near(at)), id, message));
            } else {
                self.report.notices.push(Notice { line, ..Notice::warning(id, message).at(at).in_program() });
            }
        }
        self.report.faults.sort_by_key(|fault| fault.line);
        let shifted = |(_, piece): (usize, LoosePiece)| LoosePiece {
            at: [piece.at[0] + shift.x, piece.at[1] + shift.y],
            ..piece
        };
        self.report.loose_pieces = outcome.loose.into_iter().map(shifted).collect();
    }
}

/// Returns a fault for each part that has fewer tabs than were requested and would fit.
fn missing_tabs(setup: &Setup, found: &[usize], possible: &[usize]) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for ((part, found), possible) in setup.parts.all.iter().zip(found).zip(possible) {
        let Some(tabs) = setup.operations[part.operation].tabs() else { continue };
        let wanted = tabs.wanted(part.rim.length()).max(tabs.positions.len()).min(*possible);
        if *found < wanted {
            let message =
                message!["this part has ", count(*found, "tab"), " of ", mm(tabs.width), ", and should have {wanted}"];
            let at: Point = part.rim.start();
            findings.push(Finding {
                id: NoticeKind::MissingTab,
                is_fault: true,
                operation: part.operation,
                line: None,
                at,
                message,
            });
        }
    }
    findings
}
