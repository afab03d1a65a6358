//! From an operation's features to its toolpath: fitting, offsetting, and the planner for its kind.

use kurbo::Point;

use super::{Plan, Retry, Track, drill, feeds, hatch, pocket, profile};
use crate::budget;
use crate::distance::OffsetSide;
use crate::error::Result;
use crate::fit::{Fitter, Style};
use crate::gcode::Role;
use crate::offset::{CornerStyle, Offsetter, Walls};
use crate::path::{ArcPath, Grid};
use crate::setup::{Entry, Hatch, Kind, Operation, Pocket, Profile};

/// How curves become the moves of one try at a program.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub(crate) tolerance: f64,
    pub(crate) style: Style,
    pub(crate) grid: Grid,
    pub(crate) retry: &'a Retry,
}

impl Planner<'_> {
    /// Plans `operation` for a tool that comes from `start`.
    pub(crate) fn plan(&self, operation: &Operation, start: Point) -> Result<Plan> {
        let mut plan = Plan::new(start, self.tolerance);
        match &operation.kind {
            Kind::Profile(settings) => self.profile(operation, settings, &mut plan)?,
            Kind::Pocket(settings) => self.pocket(operation, settings, &mut plan)?,
            Kind::Hatch(settings) => self.hatch(operation, settings, &mut plan)?,
            Kind::Drill(settings) => drill::plan(&mut plan, operation, settings),
        }
        feeds::set(&mut plan.toolpath, operation);
        self.retry.progress.go_on()?;
        Ok(plan)
    }

    /// The tolerance less the worst of rounding, for where the printed points are not those that the fit chose.
    fn before_rounding(&self) -> f64 {
        self.tolerance - budget::ROUNDING_STEPS * self.grid.step
    }

    fn before_offsetting(&self) -> f64 {
        self.before_rounding() - budget::OFFSET * self.tolerance
    }

    /// An operation's walls, fitted with arcs to `share` of what the offset and rounding leave.
    fn walls(&self, operation: &Operation, side: OffsetSide, share: f64) -> Result<Walls> {
        let style = if self.style == Style::Lines { Style::Arcs } else { self.style };
        let fitter = Fitter::new(share * self.before_offsetting(), style, None);
        let fitted = self.retry.fit(&operation.features.walls, fitter, operation.offset())?;
        Ok(Walls::new(fitted, side, self.retry.offsetter(Offsetter::for_tool(self.tolerance))))
    }

    /// The share for the walls of an offset that the tool follows.
    fn wall_share(&self) -> f64 {
        if self.style == Style::Lines { budget::ARCS_UNDER_LINES } else { 1.0 }
    }

    /// An offset as the program will have it: in lines, if it is to have no arcs.
    fn as_printed(&self, paths: Vec<ArcPath>) -> Vec<ArcPath> {
        if self.style != Style::Lines {
            return paths;
        }
        let fitter = Fitter::new((1.0 - budget::ARCS_UNDER_LINES) * self.before_offsetting(), Style::Lines, None);
        paths.iter().map(|path| fitter.refit(path)).collect()
    }

    fn profile(&self, operation: &Operation, settings: &Profile, plan: &mut Plan) -> Result<()> {
        let radius = operation.offset();
        let tracks = |paths: Vec<ArcPath>, role: Role, waste: f64| -> Vec<Track> {
            paths.into_iter().map(|path| Track::new(path, role, waste)).collect()
        };
        if !operation.features.traced.is_empty() {
            // The parts of a move that is cut in two round differently from the whole.
            let splits_moves = settings.tabs.is_some()
                || settings.lead.is_some()
                || settings.overcut > 0.0
                || settings.entry != Entry::Plunge;
            let fitter = if splits_moves {
                Fitter::new(self.before_rounding(), self.style, None)
            } else {
                Fitter::new(self.tolerance, self.style, Some(self.grid))
            };
            let fitted = self.retry.fit(&operation.features.traced, fitter, radius)?;
            profile::plan(plan, tracks(fitted, Role::Trace, 0.0), settings, radius);
        }
        if let Some(side) = settings.side
            && !operation.features.walls.is_empty()
        {
            let walls = self.walls(operation, side, self.wall_share())?;
            let edges = plan.take_finished(walls.finished(radius, settings.corners)?);
            self.retry.progress.go_on()?;
            let waste = if side == OffsetSide::Left { 1.0 } else { -1.0 };
            if settings.allowance > 0.0 {
                let roughing = self.as_printed(walls.offset(radius + settings.allowance)?);
                profile::plan(plan, tracks(roughing, Role::Clear, waste), settings, radius);
            }
            profile::plan(plan, tracks(self.as_printed(edges), Role::Edge, waste), settings, radius);
        }
        Ok(())
    }

    fn pocket(&self, operation: &Operation, settings: &Pocket, plan: &mut Plan) -> Result<()> {
        let radius = operation.offset();
        let walls = self.walls(operation, OffsetSide::Inside, self.wall_share())?;
        let edges = plan.take_finished(walls.finished(radius, settings.corners)?);
        let inset = |distance: f64| {
            self.retry.progress.go_on()?;
            Ok(self.as_printed(walls.offset(distance)?))
        };
        let rings = super::rings::rings(self.as_printed(edges), settings, radius, self.tolerance, inset)?;
        pocket::plan(plan, rings, &walls.source.index, settings, radius);
        Ok(())
    }

    fn hatch(&self, operation: &Operation, settings: &Hatch, plan: &mut Plan) -> Result<()> {
        let radius = operation.offset();
        let walls = self.walls(operation, OffsetSide::Inside, budget::HATCH_FIT)?;
        let outlines = if radius == 0.0 {
            walls.paths
        } else {
            plan.take_finished(walls.finished(radius, CornerStyle::default())?)
        };
        hatch::plan(plan, &outlines, settings)
    }
}
