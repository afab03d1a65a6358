//! The stock that remains where the job was meant to remove it: tabs, and what the tools cannot reach.

use kurbo::Point;

use super::grooves::{Groove, Grooves};
use crate::path::SegmentIndex;
use crate::setup::Target;
use crate::stock::History;

/// A tab's colour extends this many cells over the stock on each side, so that it shows even where the kerf's wall
/// hides the tab itself.
const BESIDE_TAB: f64 = 9.0;

/// The values are those that page/stock.js reads.
#[derive(Clone, Copy)]
pub(super) enum Remnant {
    None = 0,
    Unreached = 1,
    Tab = 2,
}

pub(super) struct Remains<'a> {
    grooves: &'a Grooves,
    stock: History<'a, Groove>,
    /// `None` if the program is only part of its job, as another file may cut what this one leaves.
    target: Option<Target<'a>>,
    tabs: SegmentIndex,
    tab_reach: f64,
    /// The size of the picture's cells. What a smaller tool leaves would not show.
    cell: f64,
}

impl<'a> Remains<'a> {
    pub(super) fn new(grooves: &'a Grooves, cell: f64) -> Self {
        let setup = &grooves.setup;
        let profiles = setup.operations.iter().filter(|operation| operation.profile().is_some());
        Self {
            grooves,
            stock: History::new(&grooves.all, setup.tolerance),
            target: grooves.is_whole_job.then(|| setup.target()),
            tabs: SegmentIndex::new(grooves.tabs.clone()),
            tab_reach: profiles.map(|operation| operation.radius()).fold(0.0, f64::max) + BESIDE_TAB * cell,
            cell,
        }
    }

    /// `point` is in the program's coordinates.
    pub(super) fn at(&self, point: Point) -> Remnant {
        let Grooves { setup, shift, thickness, .. } = self.grooves;
        let is_cleared = |point: Point, depth: f64| {
            self.stock.is_cleared(point, setup.tolerance - depth.min(*thickness), usize::MAX)
        };
        if let Some((nearest, _)) = self.tabs.nearest(point - *shift, self.tab_reach) {
            // The tool cuts through at each end of its lift.
            let on_track = self.tabs.segments[nearest].nearest(point - *shift) + *shift;
            return if is_cleared(on_track, *thickness) { Remnant::None } else { Remnant::Tab };
        }
        match self.target.as_ref().and_then(|target| target.depth_near_walls(point - *shift, self.cell)) {
            Some(depth) if !is_cleared(point, depth) => Remnant::Unreached,
            _ => Remnant::None,
        }
    }
}
