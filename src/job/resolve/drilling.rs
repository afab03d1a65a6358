//! Resolving a drilling operation: its depth, its pecks, and the helices of its bores.

use super::operation::Resolver;
use super::take::key;
use crate::diagnostic::{Notice, NoticeKind, message, mm, setting};
use crate::error::Checked;
use crate::job::Entry;
use crate::job::settings::operation::{LONGEST, MOST_PASSES};
use crate::setup::{Drill, Shape, Tool};
use crate::units::Bounds;

impl Resolver<'_> {
    pub(super) fn drill(&mut self, tool: &Tool) -> Checked<Drill> {
        let is_stepped = self.given.step_down.is_some() || self.given.passes.is_some();
        let depth = self.tip_depth(tool)?;
        let milling = self.milling_to(depth)?;
        // A bore is always a helix.
        self.given.entry.take_if(|entry| *entry == Entry::Helix);
        let peck = self.given.take_within(key!(peck), Bounds(milling.depth / MOST_PASSES, LONGEST))?;
        // An end mill clears chips from a hole poorly, so it pecks even if no step was given.
        let pecks_by_step = is_stepped || tool.shape == Some(Shape::Flat);
        Ok(Drill {
            milling,
            peck: peck.or(pecks_by_step.then_some(milling.step_down)),
            direction: self.direction(),
            slope: if is_stepped && self.given.ramp_angle.is_none() { None } else { Some(self.slope()?) },
            step_over: self.step_over_of(self.diameter)?,
        })
    }

    /// Returns the depth of the tool's tip. A through hole is full size only once a drill's whole point is through.
    fn tip_depth(&mut self, tool: &Tool) -> Checked<f64> {
        let is_through = self.given.depth.is_none();
        let depth = self.depth()?;
        let point = tool.point.map_or(0.0, |cone| cone.height_at(tool.radius()));
        if !is_through || point == 0.0 {
            return Ok(depth);
        }
        let message = message![
            "the drill goes ",
            mm(point),
            " deeper, into the bed, so that its whole point passes through; a ",
            setting("depth"),
            " is measured to the tip instead"
        ];
        self.notices.push(Notice::note(NoticeKind::DrillPoint, message));
        Ok(depth + point)
    }
}
