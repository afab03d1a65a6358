//! Resolving the sheet and its keep-outs.

use kurbo::{Point, Rect};

use crate::declare::Section;
use crate::diagnostic::{Notice, NoticeKind, fix, message, setting};
use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, Formatting, MachineKind};
use crate::job::Job;
use crate::path::rectangle;
use crate::setup::Sheet;

/// The most keep-outs. The search for a way round them takes time in proportion to the cube of their number.
const MOST_KEEP_OUTS: usize = 100;

impl Job {
    /// Returns the sheet and its keep-outs, whatever the machine.
    pub(crate) fn bare_sheet(&self) -> Checked<Sheet> {
        self.layout.check_ranges()?;
        let keep_outs: Vec<Rect> = self.layout.keep_out.iter().copied().map(rectangle).collect();
        if keep_outs.len() > MOST_KEEP_OUTS {
            let message =
                message!["a job may have ", MOST_KEEP_OUTS.to_string(), " of ", setting("keep-out"), " at most"];
            return Err(SettingError::new("keep-out", message));
        }
        let bounds = self.layout.sheet.map(|[width, height]| Rect::new(0.0, 0.0, width, height));
        Ok(Sheet { bounds, keep_outs, clear_height: None })
    }

    pub(super) fn sheet(
        &self,
        machine: &Controller,
        formatting: &Formatting,
        notices: &mut Vec<Notice>,
    ) -> Checked<Sheet> {
        let is_mill = machine.kind == MachineKind::Mill;
        let sheet = Sheet { clear_height: formatting.clearance_height.filter(|_| is_mill), ..self.bare_sheet()? };
        notices.extend(self.layout.warnings());
        if self.output.shift_to_origin && (sheet.bounds.is_some() || !sheet.keep_outs.is_empty()) {
            let key = if sheet.bounds.is_some() { "sheet" } else { "keep-out" };
            let message =
                message![fix("shift-to-origin"), " would move the job away from its ", setting(key), "; leave it out"];
            return Err(SettingError::new("shift-to-origin", message));
        }
        if sheet.keep_outs.is_empty() || sheet.clear_height.is_some() {
            return Ok(sheet);
        }
        let is_kept_out = |point: Point| sheet.keep_outs.iter().any(|area| area.contains(point));
        if formatting.park.is_some_and(is_kept_out) {
            return Err(SettingError::new("park", message![fix("park"), " lies in a ", setting("keep-out")]));
        }
        if is_mill {
            let start = if is_kept_out(Point::ZERO) {
                "; X0 Y0 is in one, so start with the tool clear of them"
            } else {
                ", from X0 Y0 on"
            };
            let message =
                message!["rapids go round the keep-outs{start}; with a ", fix("clearance-height"), " they go over"];
            notices.push(Notice::note(NoticeKind::KeepOut, message));
        } else if is_kept_out(Point::ZERO) {
            let message = message!["X0 Y0 lies in a ", setting("keep-out"), ", so start with the head clear of it"];
            notices.push(Notice::note(NoticeKind::KeepOut, message));
        }
        Ok(sheet)
    }
}
