//! The target shape: what the job should leave. It follows from the drawing and the settings, never from a planner.
//!
//! Each operation states its [`Removal`]: the feature that it makes, and the waste that it may cut on the way. All
//! other stock must stay. One test, [`Target::breach`], compares a swath of any tool with those statements. Before
//! planning, it is applied to the positions that each tool must take (`conflicts`), and afterwards to every move.

mod air_cuts;
mod breach;
mod chamfer_sides;
mod conflicts;
mod contacts;
mod removal;
mod start_depths;
mod walls;

use kurbo::{Point, Rect};
use smallvec::SmallVec;

pub(super) use self::air_cuts::warnings as air_cuts;
pub(crate) use self::breach::{Breach, Victim};
pub(super) use self::chamfer_sides::decide as decide_chamfer_sides;
pub(super) use self::conflicts::refuse as refuse_conflicts;
pub(crate) use self::removal::Removal;
pub(super) use self::start_depths::decide as decide_start_depths;
use super::{Operation, Parts};
use crate::path::BoxIndex;
use crate::stock::graze;

pub(crate) struct Target<'a> {
    /// One for each operation, in running order.
    pub(crate) removals: Vec<Removal<'a>>,
    /// The removals' bounds.
    boxes: BoxIndex,
    parts: &'a Parts,
    tolerance: f64,
    graze: f64,
}

impl<'a> Target<'a> {
    pub(super) fn new(operations: &'a [Operation], parts: &'a Parts, tolerance: f64) -> Self {
        let removals: Vec<Removal> = operations.iter().map(|operation| Removal::of(operation, tolerance)).collect();
        let boxes = BoxIndex::new(removals.iter().map(|removal| removal.bounds));
        Self { removals, boxes, parts, tolerance, graze: graze(tolerance) }
    }

    /// Returns the indexes of the removals that may overlap `area`, in running order.
    fn near(&self, area: Rect) -> SmallVec<[usize; 8]> {
        let mut near: SmallVec<[usize; 8]> = SmallVec::new();
        self.boxes.for_each(area, self.graze, |index| near.push(index));
        near.sort_unstable();
        near
    }

    /// Returns the greatest depth to which the removals that `counts` selects are meant to take the stock at `point`.
    fn depth_at(&self, point: Point, counts: impl Fn(usize, &Removal) -> bool) -> f64 {
        let near = self.near(Rect::from_points(point, point));
        let counted = near.into_iter().filter(|index| counts(*index, &self.removals[*index]));
        counted.map(|index| self.removals[index].depth_at(point)).fold(0.0, f64::max)
    }

    /// Returns the least depth that the job should leave at `point`, if that lies where a tool may not fit: between a
    /// wall and the path of the tool's axis. The depth is infinite where a beam should cut through. Tools under
    /// `least_radius` are ignored.
    pub(crate) fn depth_near_walls(&self, point: Point, least_radius: f64) -> Option<f64> {
        let depth_for = |removal: &Removal| {
            let operation = removal.operation;
            removal.walls.filter(|walls| walls.radius >= least_radius)?.source.any_within(point, operation.offset())?;
            removal.foot(point).filter(|foot| foot.distance > self.graze && !operation.is_floor())?;
            if operation.milling().is_none() {
                return operation.cuts_through.then_some(f64::INFINITY);
            }
            let on_slope = removal.cutter.cone.map_or(0.0, |cone| 2.0 * self.graze / cone.tan_half_angle);
            let depth = (removal.depth_at(point) - on_slope).min(removal.floor - removal.ridge) - self.graze;
            (depth > removal.start).then_some(depth)
        };
        let near = self.near(Rect::from_points(point, point));
        near.into_iter().filter_map(|index| depth_for(&self.removals[index])).reduce(f64::max)
    }

    /// Returns whether two removals come from the same operation of the job, as a carving and its floor do.
    fn are_one(&self, a: usize, b: usize) -> bool {
        self.removals[a].operation.number == self.removals[b].operation.number
    }

    /// Returns whether another operation is meant to remove the stock at `point`, which the tool of operation `index`
    /// cannot reach. What that other tool leaves is then its own operation's to report.
    pub(crate) fn is_left_to_another(&self, index: usize, point: Point) -> bool {
        let own = &self.removals[index];
        self.near(Rect::from_points(point, point)).into_iter().any(|other| {
            let removal = &self.removals[other];
            !self.are_one(index, other)
                && removal.depth_at(point) >= own.floor.min(removal.through) - self.graze
                && removal.reaches_more_than(own, point)
        })
    }
}
