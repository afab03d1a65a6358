//! The stages of planning a job, and the fitting and offsetting that each kind of operation begins with.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use kurbo::Point;

use super::cache::Inputs;
use super::link::stays_on;
use super::pocket::rest::{Cleared, Rest};
use super::profile::leads::Room;
use super::profile::passes::Passes;
use super::profile::routes::{Routes, assign_positions, tracks};
use super::profile::taken_leads::TakenLeads;
use super::tabs;
use super::{Plan, PlanCache, Retry, chamfer, drill, feeds, hatch, raster};
use crate::budget;
use crate::distance::OffsetSide;
use crate::error::Fallible;
use crate::fit::{Fitter, Style};
use crate::gcode::{Controller, Role};
use crate::offset::{CornerStyle, Finished, Offsetter, Reporting, Walls};
use crate::path::{ArcPath, Grid, Segment, SegmentIndex};
use crate::progress::Stage;
use crate::setup::{Chamfer, Entry, Hatch, Kind, Operation, Process, Profile, Purpose, Setup, Target};

/// The context for one attempt at turning a setup's curves into moves.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub(crate) setup: &'a Setup,
    pub(crate) target: &'a Target<'a>,
    pub(crate) machine: &'a Controller,
    pub(crate) style: Style,
    pub(crate) grid: Grid,
    pub(crate) retry: &'a Retry,
    pub(crate) cache: Option<&'a PlanCache>,
}

/// Each operation's plan so far, and its tracks if it is a profile.
pub(crate) struct PartialPlan {
    plans: Vec<Plan>,
    routes: Vec<Routes>,
}

/// The settings of a profile that its tracks depend on.
#[derive(Clone, Copy, Debug)]
struct RouteShape {
    splits_moves: bool,
    side: Option<OffsetSide>,
    corners: CornerStyle,
    allowance: f64,
    keeps_walls: bool,
}

impl Planner<'_> {
    /// Runs the first half of planning, which keeps all cores busy: fitting and offsetting each profile's tracks.
    pub(crate) fn begin(&self) -> Fallible<PartialPlan> {
        let operations = &self.setup.operations;
        let mut plans: Vec<Plan> =
            operations.iter().map(|_| Plan { tolerance: self.setup.tolerance, ..Plan::default() }).collect();
        let mut routes: Vec<Routes> = Vec::new();
        for (operation, plan) in operations.iter().zip(&mut plans) {
            routes.push(match operation.profile() {
                Some(settings) => self.routes(operation, settings, &routes, plan)?,
                None => Routes::default(),
            });
        }
        Ok(PartialPlan { plans, routes })
    }

    /// Runs the second half of planning, and returns a plan for each operation.
    pub(crate) fn finish(&self, PartialPlan { mut plans, mut routes }: PartialPlan) -> Fallible<Vec<Plan>> {
        let operations = &self.setup.operations;
        assign_positions(&mut routes, operations, &mut plans);

        let has_leads = operations.iter().filter_map(Operation::profile).any(|profile| profile.lead.is_some());
        let indexed = |routes: &Routes| SegmentIndex::of_paths(routes.finishing().map(|track| &track.path));
        let all_tracks: Vec<SegmentIndex> = if has_leads { routes.iter().map(indexed).collect() } else { Vec::new() };
        let (mut at, mut leads) = (Point::ZERO, TakenLeads::default());
        for (number, operation) in operations.iter().enumerate() {
            let rest = self.rest_of_pockets(operation, &plans[..number]);
            let plan = &mut plans[number];
            self.retry.progress.begin(Stage::Planning)?;
            plan.start = at;
            match &operation.kind {
                Kind::Profile(settings) => {
                    at = routes[number].order(operation, settings, plan);
                    if let Some(lead) = settings.lead {
                        let (walls, tracks) = routes[number].walls_and_finishing();
                        let room = Room::new(self.setup, number, walls, &all_tracks, self.slack());
                        for track in tracks {
                            room.place(track, lead, settings, &mut leads, &mut plan.notices);
                        }
                    }
                }
                Kind::Pocket(settings) => {
                    self.area(operation, &rest, plan, |plan| self.pocket(operation, settings, &rest, plan))?
                }
                Kind::Carve(settings) => {
                    self.area(operation, &rest, plan, |plan| self.carve(operation, settings, &rest, plan))?
                }
                Kind::Chamfer(settings) => {
                    self.area(operation, &rest, plan, |plan| self.chamfer(operation, settings, plan))?
                }
                Kind::Hatch(settings) => {
                    self.area(operation, &rest, plan, |plan| self.hatch(operation, settings, plan))?
                }
                Kind::Raster(settings) => raster::plan(plan, operation, settings, self.machine),
                Kind::Drill(settings) => drill::plan(plan, operation, settings),
            }
            if operation.profile().is_none() {
                at = plan.position();
            }
        }

        self.retry.progress.begin(Stage::Planning)?;
        let bridges = tabs::place(self.setup, &routes, &mut plans, self.retry.failed_positions());
        for (number, (plan, mut routes)) in plans.iter_mut().zip(routes).enumerate() {
            let operation = &operations[number];
            if let Some(lead) = operation.piercing_lead().filter(|_| operation.cuts_through) {
                let (walls, tracks) = routes.walls_and_finishing();
                let room = Room::new(self.setup, number, walls, &all_tracks, self.slack());
                for track in tracks {
                    room.place_restarts(track, lead, &bridges, &mut leads, &mut plan.notices);
                }
            }
            if let Some(settings) = operation.profile() {
                Passes { slack: self.slack(), operation, settings, stock: &self.setup.stock, bridges: &bridges, plan }
                    .cut(routes);
            }
            feeds::set(&mut plan.toolpath, operation, self.grid.step);
        }
        for number in 0..plans.len() {
            feeds::limit_engagement(&mut plans[..=number], operations, self.setup.tolerance, self.retry);
        }
        self.retry.progress.begin(Stage::Printing)?;
        Ok(plans)
    }

    /// Runs `work` on `plan`, or takes its result from the cache. `settings` are those of the operation that `work`
    /// reads.
    fn cached(
        &self,
        operation: &Operation,
        settings: impl Debug,
        rest: &Rest,
        plan: &mut Plan,
        work: impl FnOnce(&mut Plan) -> Fallible<Routes>,
    ) -> Fallible<Routes> {
        let Some(cache) = self.cache else { return work(plan) };
        let shared = (self.setup.tolerance, self.style, self.grid, self.retry.state(), plan.start);
        let inputs = Inputs::new(operation, (settings, shared), rest);
        if let Some((known, routes)) = cache.find(&inputs, |at| self.is_cut_otherwise(operation, at)) {
            *plan = known;
            return Ok(routes);
        }
        let routes = work(plan)?;
        // A stage that is cancelled may return early, with part of its result.
        self.retry.progress.check_cancelled()?;
        cache.add(operation.number, inputs, plan, &routes);
        Ok(routes)
    }

    /// Plans an operation other than a profile with `work`, unless its plan is in the cache.
    fn area(
        &self,
        operation: &Operation,
        rest: &Rest,
        plan: &mut Plan,
        work: impl FnOnce(&mut Plan) -> Fallible<()>,
    ) -> Fallible<()> {
        let Operation { kind, tool, feed, standoff, .. } = operation;
        // The number of a tool changes with the other operations' tools, and plays no part in planning.
        let settings = (kind, tool.diameter, tool.shape, feed, standoff, self.setup.stock.thickness);
        let settings = (settings, self.machine.limits(), self.stops_at_strokes(operation));
        self.cached(operation, settings, rest, plan, |plan| work(plan).map(|()| Routes::default())).map(drop)
    }

    /// Returns whether the machine stops at each end of a stroke, to switch a beam.
    fn stops_at_strokes(&self, operation: &Operation) -> bool {
        matches!(operation.process(), Process::Beam(beam) if !stays_on(operation, beam, self.machine))
    }

    /// Returns how much closer to its wall than the tool's radius a track may be.
    fn slack(&self) -> f64 {
        budget::OFFSET * self.setup.tolerance + if self.style == Style::Lines { self.lines_share() } else { 0.0 }
    }

    /// Returns the tolerance less the worst rounding error, for when the printed points are not those the fit chose.
    pub(super) fn before_rounding(&self) -> f64 {
        self.setup.tolerance - budget::ROUNDING_STEPS * self.grid.step
    }

    pub(super) fn before_offsetting(&self) -> f64 {
        self.before_rounding() - budget::OFFSET * self.setup.tolerance
    }

    /// Returns an operation's walls, fitted with arcs to the fraction `share` of the tolerance that offsetting and
    /// rounding leave.
    pub(super) fn walls(&self, operation: &Operation, side: OffsetSide, share: f64) -> Fallible<Walls> {
        let style = if self.style == Style::Lines { Style::Arcs } else { self.style };
        let fitter = Fitter::new(share * self.before_offsetting(), style, None);
        let fitted = self.retry.fit(&operation.features.walls, fitter, operation.offset())?;
        let offsetter = self.retry.offsetter(
            Offsetter::for_tool(self.setup.tolerance),
            &operation.features.walls,
            operation.offset(),
        );
        Ok(Walls::new(fitted, side, offsetter).only(operation.features.is_own_wall.clone()))
    }

    pub(super) fn is_cut_otherwise(&self, operation: &Operation, point: Point) -> bool {
        let index = self.setup.operations.iter().position(|other| std::ptr::eq(other, operation));
        index.is_some_and(|index| self.target.is_left_to_another(index, point))
    }

    /// Returns the offset that finishes an operation's walls. Its notices describe the result of the whole job.
    pub(super) fn finished(
        &self,
        walls: &Walls,
        operation: &Operation,
        corners: CornerStyle,
        plan: &mut Plan,
    ) -> Fallible<Finished> {
        let questions = Mutex::new(&mut plan.questions);
        let is_cut_otherwise = |point: Point| {
            let answer = self.is_cut_otherwise(operation, point);
            questions.lock().unwrap_or_else(std::sync::PoisonError::into_inner).push((point, answer));
            answer
        };
        let reporting = Reporting { is_beam: operation.milling().is_none(), is_cut_otherwise: &is_cut_otherwise };
        Ok(walls.finished_in_job(operation.offset(), corners, reporting)?)
    }

    /// Returns the tolerance fraction for fitting the walls of an offset that the tool follows.
    pub(super) fn wall_share(&self) -> f64 {
        if self.style == Style::Lines { budget::ARCS_UNDER_LINES } else { 1.0 }
    }

    /// Returns how far the lines that approximate an offset may deviate from it, in mm.
    fn lines_share(&self) -> f64 {
        (1.0 - budget::ARCS_UNDER_LINES) * self.before_offsetting()
    }

    /// Returns an offset in its output form: refitted with lines, if the program is to have no arcs.
    pub(super) fn as_printed(&self, paths: Vec<ArcPath>) -> Vec<ArcPath> {
        if self.style != Style::Lines {
            return paths;
        }
        let fitter = Fitter::new(self.lines_share(), Style::Lines, None);
        paths.iter().map(|path| in_lines(path, fitter)).collect()
    }

    fn routes(
        &self,
        operation: &Operation,
        settings: &Profile,
        earlier: &[Routes],
        plan: &mut Plan,
    ) -> Fallible<Routes> {
        // The parts of a split move round differently from the whole move.
        let splits_moves = self.setup.tabs().next().is_some()
            || settings.lead.is_some()
            || settings.overcut > 0.0
            || settings.trochoids.is_some()
            || settings.entry != Entry::Plunge
            || !settings.starts.is_empty()
            || (operation.cuts_through && operation.radius() > 0.0);
        let mut rest = Rest { earlier: Vec::new(), tolerance: self.setup.tolerance };
        for (other, routes) in
            self.setup.operations.iter().zip(earlier).filter(|(other, _)| operation.takes_rest_of(other))
        {
            let paths = SegmentIndex::of_paths(routes.edges.iter().map(|track| &track.path));
            rest.earlier.push(Cleared { paths, is_filled: false, radius: other.radius() });
        }
        let shape = RouteShape {
            splits_moves,
            side: settings.side,
            corners: settings.corners,
            allowance: settings.allowance,
            keeps_walls: settings.lead.is_some() || settings.trochoids.is_some(),
        };
        let is_beam = operation.milling().is_none();
        self.cached(operation, (shape, is_beam), &rest, plan, |plan| self.shaped_routes(operation, shape, &rest, plan))
    }

    fn shaped_routes(
        &self,
        operation: &Operation,
        settings: RouteShape,
        rest: &Rest,
        plan: &mut Plan,
    ) -> Fallible<Routes> {
        let (features, radius) = (&operation.features, operation.offset());
        let fitter = if settings.splits_moves {
            Fitter::new(self.before_rounding(), self.style, None)
        } else {
            Fitter::new(self.setup.tolerance, self.style, Some(self.grid))
        };
        let mut routes = Routes {
            traced: tracks(self.retry.fit(&features.traced, fitter, radius)?, Role::Trace, 0.0),
            ..Routes::default()
        };
        let Some(side) = settings.side.filter(|_| !features.walls.is_empty()) else { return Ok(routes) };

        let walls = self.walls(operation, side, self.wall_share())?;
        let finished = self.finished(&walls, operation, settings.corners, plan)?;
        let edges = plan.take_finished(finished);
        self.retry.progress.check_cancelled()?;
        let waste = if side == OffsetSide::Left { 1.0 } else { -1.0 };
        if settings.allowance > 0.0 {
            routes.roughing = tracks(self.as_printed(walls.offset(radius + settings.allowance)?), Role::Clear, waste);
        }
        let mut common_lines = routes.traced.split_off(routes.traced.len() - features.common_lines.len());
        for (track, line) in common_lines.iter_mut().zip(&features.common_lines) {
            track.includes_lead = line.has_lead;
        }
        if !common_lines.is_empty() {
            plan.forget_gaps_near(&SegmentIndex::of_paths(common_lines.iter().map(|line| &line.path)), 2.0 * radius);
        }
        let edges = edges.into_iter().flat_map(|edge| rest.of_path(edge, radius)).collect();
        routes.edges = tracks(self.as_printed(edges), Role::Edge, waste);
        routes.edges.extend(common_lines);
        for track in routes.roughing.iter_mut().chain(&mut routes.edges) {
            track.is_parting = !track.path.closed && operation.purpose == Purpose::CutsOut && !operation.is_rest;
        }
        routes.walls = settings.keeps_walls.then(|| Arc::new(walls.source.index));
        Ok(routes)
    }

    fn chamfer(&self, operation: &Operation, settings: &Chamfer, plan: &mut Plan) -> Fallible<()> {
        let walls = self.walls(operation, settings.side, self.wall_share())?;
        let mut finished = walls.finished(settings.offset, CornerStyle::default())?;
        chamfer::adapt_notices(&mut finished);
        let paths = self.as_printed(plan.take_finished(finished));
        chamfer::plan(plan, paths, &operation.features.mitres, settings);
        Ok(())
    }

    fn hatch(&self, operation: &Operation, settings: &Hatch, plan: &mut Plan) -> Fallible<()> {
        let radius = operation.offset();
        let walls = self.walls(operation, OffsetSide::Inside, budget::HATCH_FIT)?;
        let outlines = if radius == 0.0 {
            walls.paths
        } else {
            let finished = self.finished(&walls, operation, CornerStyle::default(), plan)?;
            plan.take_finished(finished)
        };
        let stops_at_strokes = self.stops_at_strokes(operation);
        let pace = hatch::Pace { limits: self.machine.limits(), feed: operation.feed, stops_at_strokes };
        hatch::plan(plan, &outlines, settings, pace);
        Ok(())
    }
}

/// Refits a path with lines. A relief's moves out and back stay separate from the wall that they continue, because only
/// the relief may cut into the part.
fn in_lines(path: &ArcPath, fitter: Fitter) -> ArcPath {
    let mut segments: Vec<Segment> = Vec::new();
    let mut rest = &path.segments[..];
    let turns_back =
        |pair: &[Segment]| pair[0].curvature == 0.0 && pair[1].curvature == 0.0 && pair[1].end == pair[0].start;
    let refit =
        |run: &[Segment]| if run.is_empty() { Vec::new() } else { fitter.refit(&ArcPath::open(run.to_vec())).segments };
    while let Some(relief) = rest.windows(2).position(turns_back) {
        segments.extend(refit(&rest[..relief]));
        segments.extend(&rest[relief..relief + 2]);
        rest = &rest[relief + 2..];
    }
    if segments.is_empty() {
        return fitter.refit(path);
    }
    segments.extend(refit(rest));
    ArcPath { segments, closed: path.closed }
}
