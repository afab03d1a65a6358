//! Resolving how deep a mill cuts, and in how many passes.

use super::operation::{FEED, LONGEST, MOST_PASSES, Resolver, length};
use crate::diagnostic::{Notice, NoticeKind};
use crate::error::{Checked, SettingError};
use crate::job::OperationKind;
use crate::setup::Milling;
use crate::units::Bounds;
use crate::words::mm;

/// A cut that goes this much deeper into the bed than was asked for, in mm, is probably a mistake.
const DEEP_IN_BED: f64 = 1.0;

impl Resolver<'_> {
    /// Returns the given depth, or else the depth that cuts through the stock.
    fn depth(&mut self) -> Checked<f64> {
        let through = self.stock.stock_thickness.map(|thickness| thickness + self.stock.break_through.unwrap_or(0.0));
        match (Bounds::DEPTH.check("depth", self.given.depth.take())?, self.stock.stock_thickness.zip(through)) {
            (Some(depth), Some((thickness, through))) if depth > through + DEEP_IN_BED => {
                let message = format!(
                    "--depth {} goes {} into the bed; --break-through allows for that",
                    mm(depth),
                    mm(depth - thickness)
                );
                self.notices.push(Notice::warning(NoticeKind::IntoBed, message));
                Ok(depth)
            }
            (Some(depth), _) => Ok(depth),
            (None, Some((_, through))) if self.kind != OperationKind::Pocket => Ok(through),
            (None, _) => {
                let or = if self.kind == OperationKind::Pocket { "" } else { ", or a --stock-thickness to go through" };
                let message = format!(
                    "{} is a mill, so it needs --depth: how far below the top of the stock to cut{or}",
                    self.machine.name()
                );
                Err(SettingError::new("depth", message))
            }
        }
    }

    /// Returns the step-down for passes that remove `height` in total and end at `depth`.
    fn step_down(&mut self, height: f64, depth: f64) -> Checked<f64> {
        let even = |most: f64| height / Milling::passes(height, most);
        if let Some(passes) = self.passes()? {
            return Ok(height / passes);
        }
        let finest = height / MOST_PASSES;
        if let Some(step) = Bounds(finest, LONGEST).check("step-down", self.given.step_down.take())? {
            return Ok(if self.ends_in_bed(step, height, depth) { even(step) } else { step });
        }
        if self.diameter == 0.0 || height <= self.diameter {
            return Ok(self.diameter.max(height));
        }
        if self.diameter < finest {
            let message = format!(
                "a cut {} deep would take over {MOST_PASSES} passes of the tool's diameter; give --step-down",
                mm(height)
            );
            return Err(SettingError::new("step-down", message));
        }
        let step = even(self.diameter);
        if !matches!(self.kind, OperationKind::Drill | OperationKind::Vcarve) {
            let passes = (height / step).round();
            let message = format!(
                "with no --step-down, the cut takes {passes} passes of {}, at most the tool's diameter",
                mm(step)
            );
            self.notices.push(Notice::note(NoticeKind::StepDown, message));
        }
        Ok(step)
    }

    /// Whether the last pass at this `step` would cut only the bed, beside a part that is already free.
    fn ends_in_bed(&self, step: f64, height: f64, depth: f64) -> bool {
        let last_pass = height - step * (Milling::passes(height, step) - 1.0);
        self.stock.stock_thickness.is_some_and(|thickness| depth - last_pass >= thickness - crate::curve::MEETING_GAP)
    }

    pub(crate) fn milling(&mut self) -> Checked<Milling> {
        let depth = self.depth()?;
        self.milling_to(depth)
    }

    pub(crate) fn milling_to(&mut self, depth: f64) -> Checked<Milling> {
        let machine = self.machine;
        let start_depth = length("start-depth", self.given.start_depth.take())?;
        if start_depth > depth - Bounds::DEPTH.0 && start_depth > 0.0 {
            let message = format!(
                "--start-depth must be less than the depth of {}; both are from the top of the stock",
                mm(depth)
            );
            return Err(SettingError::new("start-depth", message));
        }
        if start_depth > 0.0 && !self.has_floor {
            let message = format!(
                "no earlier operation clears down to --start-depth, so the top {} are taken to be gone already",
                mm(start_depth)
            );
            self.notices.push(Notice::note(NoticeKind::AssumedFloor, message));
        }
        let height = depth - start_depth;
        if let Some(flutes) = Bounds::LENGTH.check("flute-length", self.given.flute_length.take())?
            && height > flutes + crate::curve::MEETING_GAP
        {
            let message = format!("the cut is {} deep, and the tool's flutes are only {} long", mm(height), mm(flutes));
            return Err(SettingError::new("depth", message));
        }
        let step_down = self.step_down(height, depth)?;
        let speed = Bounds(1.0, 1e6).check("spindle-speed", self.given.spindle_speed.take())?;
        let plunge_feed = FEED.check("plunge-feed", self.given.plunge_feed.take())?;
        let safe_height = Bounds::HEIGHT.check("safe-height", self.given.safe_height.take())?;
        Ok(Milling {
            spindle_speed: speed.unwrap_or(machine.spindle_speed).round(),
            plunge_feed: plunge_feed.unwrap_or(machine.plunge_feed.min(self.feed)),
            safe_height: safe_height.unwrap_or(machine.safe_height),
            depth,
            step_down,
            start_depth,
            is_start_assumed: !self.has_floor,
        })
    }
}
