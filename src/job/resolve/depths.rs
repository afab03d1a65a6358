//! Resolving how deep a mill cuts, and in how many passes.

use super::operation::Resolver;
use super::take::key;
use crate::diagnostic::{Message, Notice, NoticeKind, fix, message, mm};
use crate::error::{Checked, SettingError};
use crate::job::OperationKind;
use crate::job::settings::operation::{LONGEST, MOST_PASSES};
use crate::setup::{Hop, Milling};
use crate::units::Bounds;

/// A cut that goes this much deeper into the bed than was asked for, in mm, is probably a mistake.
const DEEP_IN_BED: f64 = 1.0;

impl Resolver<'_> {
    /// Returns the given depth, or else the depth that cuts through the stock.
    pub(super) fn depth(&mut self) -> Checked<f64> {
        let through = self.stock.stock_thickness.map(|thickness| thickness + self.stock.break_through.unwrap_or(0.0));
        let may_go_through = !matches!(self.kind, OperationKind::Pocket | OperationKind::Score);
        match (self.given.take(key!(depth))?, self.stock.stock_thickness.zip(through)) {
            (Some(depth), Some((thickness, through))) if depth > through + DEEP_IN_BED => {
                let message = message![
                    fix("depth"),
                    " ",
                    mm(depth),
                    " goes ",
                    mm(depth - thickness),
                    " into the bed; ",
                    fix("break-through"),
                    " allows for that"
                ];
                self.notices.push(Notice::warning(NoticeKind::IntoBed, message));
                Ok(depth)
            }
            (Some(depth), _) => Ok(depth),
            (None, Some((_, through))) if may_go_through => Ok(through),
            (None, _) => {
                let or = if may_go_through {
                    message![", or a ", fix("stock-thickness"), " to go through"]
                } else {
                    Message::default()
                };
                let message = message![
                    self.machine.name(),
                    " is a mill, so it needs ",
                    fix("depth"),
                    ": how far below the top of the stock to cut",
                    or
                ];
                Err(SettingError::new("depth", message))
            }
        }
    }

    /// Returns the step-down for passes that remove `height` in total and end at `depth`.
    fn step_down(&mut self, height: f64, depth: f64) -> Checked<f64> {
        let even = |most: f64| height / Milling::passes(height, most);
        if let Some(passes) = self.given.take(key!(passes))? {
            return Ok(height / f64::from(passes));
        }
        let finest = height / MOST_PASSES;
        if let Some(step) = self.given.take_within(key!(step_down), Bounds(finest, LONGEST))? {
            return Ok(if self.ends_in_bed(step, height, depth) { even(step) } else { step });
        }
        if self.diameter == 0.0 || height <= self.diameter {
            return Ok(self.diameter.max(height));
        }
        if self.diameter < finest {
            let message = message![
                "a cut ",
                mm(height),
                " deep would take over {MOST_PASSES} passes of the tool's diameter; give ",
                fix("step-down")
            ];
            return Err(SettingError::new("step-down", message));
        }
        let step = even(self.diameter);
        if !matches!(self.kind, OperationKind::Drill | OperationKind::Vcarve) {
            let passes = (height / step).round();
            let message = message![
                "with no ",
                fix("step-down"),
                ", the cut takes {passes} passes of ",
                mm(step),
                ", at most the tool's diameter"
            ];
            self.notices.push(Notice::note(NoticeKind::StepDown, message));
        }
        Ok(step)
    }

    /// Whether the last pass at this `step` would cut only the bed, beside a part that is already free.
    fn ends_in_bed(&self, step: f64, height: f64, depth: f64) -> bool {
        let last_pass = height - step * (Milling::passes(height, step) - 1.0);
        self.stock.stock_thickness.is_some_and(|thickness| depth - last_pass >= thickness - crate::curve::MEETING_GAP)
    }

    /// Returns the height of short rapids, if they go below the safe height. A safe height that the user gives applies
    /// to every rapid, unless the user gives a hop height too.
    fn hop(&mut self, given_safe_height: Option<f64>) -> Checked<Option<Hop>> {
        let safe_height = given_safe_height.unwrap_or(self.machine.safe_height);
        let given = self.given.take(key!(hop_height))?;
        if given.is_some_and(|height| height > safe_height) {
            let message =
                message![fix("hop-height"), " must not be above the ", fix("safe-height"), " of ", mm(safe_height)];
            return Err(SettingError::new("hop-height", message));
        }
        let height = given.or(self.machine.hop_height.filter(|_| given_safe_height.is_none()));
        Ok(height.filter(|height| *height < safe_height).map(|height| Hop { height, is_given: given.is_some() }))
    }

    pub(crate) fn milling(&mut self) -> Checked<Milling> {
        let depth = self.depth()?;
        self.milling_to(depth)
    }

    pub(crate) fn milling_to(&mut self, depth: f64) -> Checked<Milling> {
        let machine = self.machine;
        let start_depth = self.given.take_or_default(key!(start_depth))?;
        if start_depth > depth - Bounds::DEPTH.0 && start_depth > 0.0 {
            let message = message![
                fix("start-depth"),
                " must be less than the depth of ",
                mm(depth),
                "; both are from the top of the stock"
            ];
            return Err(SettingError::new("start-depth", message));
        }
        let height = depth - start_depth;
        if let Some(flutes) = self.given.take(key!(flute_length))?
            && height > flutes + crate::curve::MEETING_GAP
        {
            let message = message![
                "the cut is ",
                mm(height),
                " deep, and the tool's flutes are only ",
                mm(flutes),
                " long, which is ",
                mm(height - flutes),
                " too short; use a longer tool, or a smaller ",
                fix("depth")
            ];
            return Err(SettingError::new("depth", message));
        }
        let step_down = self.step_down(height, depth)?;
        let speed = self.given.take(key!(spindle_speed))?;
        let plunge_feed = self.given.take(key!(plunge_feed))?;
        let safe_height = self.given.take(key!(safe_height))?;
        Ok(Milling {
            spindle_speed: speed.unwrap_or(machine.spindle_speed).round(),
            plunge_feed: plunge_feed.unwrap_or(machine.plunge_feed.min(self.feed)),
            safe_height: safe_height.unwrap_or(machine.safe_height),
            hop: self.hop(safe_height)?,
            depth,
            step_down,
            start_depth,
            // The setup decides these, once it knows what the earlier operations remove.
            is_start_assumed: true,
            start_ridge: 0.0,
        })
    }
}
