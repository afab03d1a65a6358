//! The fitting and offsetting that pockets and carvings begin with.

use super::adaptive::{self, Adaptive, Cap};
use super::carve;
use super::entry;
use super::pocket::rest::{Cleared, Rest};
use super::pocket::rings;
use super::pocket::{self, Clearing};
use super::{Plan, Planner};
use crate::budget;
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm};
use crate::distance::OffsetSide;
use crate::error::{Fallible, Result, SettingError};
use crate::medial::Axis;
use crate::offset::{CornerStyle, Walls};
use crate::path::{ArcPath, Segment, SegmentIndex};
use crate::setup::{Carve, Entry, Load, Operation, Pocket};

/// A branch is pruned if the finishing pass can cut its corner at this fraction of the engagement cap.
const PRUNED_CORNER: f64 = 0.6;

impl Planner<'_> {
    /// Returns the areas that `operation` can skip, because pockets among the `earlier` plans have cleared them.
    pub(super) fn rest_of_pockets(&self, operation: &Operation, earlier: &[Plan]) -> Rest {
        let mut rest = Rest { earlier: Vec::new(), tolerance: self.setup.tolerance };
        for (other, plan) in self.setup.operations.iter().zip(earlier) {
            if operation.takes_rest_of(other) && !plan.cleared.is_empty() {
                rest.earlier.push(Cleared {
                    paths: SegmentIndex::of_paths(&plan.cleared),
                    is_filled: true,
                    radius: other.radius(),
                });
            }
        }
        rest
    }

    pub(super) fn pocket(
        &self,
        operation: &Operation,
        settings: &Pocket,
        rest: &Rest,
        plan: &mut Plan,
    ) -> Fallible<()> {
        let tolerance = self.setup.tolerance;
        let share = if settings.load.is_some() { budget::ADAPTIVE_WALLS } else { 1.0 };
        let walls = self.walls(operation, OffsetSide::Inside, share * self.wall_share())?;
        let mut finished = self.finished(&walls, operation, settings.corners, plan)?;
        // The V-bit cuts whatever a floor tool cannot reach, or has no room to ramp into.
        if operation.is_floor() {
            (finished.notices, finished.largest_tool) = (Vec::new(), None);
            finished
                .paths
                .retain(|path| settings.entry == Entry::Plunge || entry::fits_in(path.bounds(), operation.radius()));
        }
        let edges = plan.take_finished(finished);
        plan.cleared.clone_from(&edges);
        let clearing = Clearing {
            walls: &walls.source.index,
            settings,
            radius: operation.radius(),
            standoff: operation.standoff,
            roughing_stride: 1,
            rest: Some(rest),
            tolerance,
        };
        let Some(load) = settings.load else {
            let rings = self.rings(&walls, edges, &clearing)?;
            pocket::plan(plan, rest.of_rings(rings, |_| Some(clearing.radius)), &clearing);
            return Ok(());
        };
        let cap = Cap::new(load.engagement, clearing.radius, Load::skin(tolerance), settings.direction);
        let least = clearing.distance() - budget::OFFSET_EASING * tolerance;
        let is_needless = |excess: f64, radius: f64| {
            let room = radius - least;
            cap.finishes(
                (room - settings.allowance).max(0.5 * room),
                excess + settings.allowance.min(0.5 * room),
                PRUNED_CORNER,
            ) || excess < budget::PRUNING * tolerance
        };
        let axis = Axis::new(&walls.paths, least, tolerance, is_needless);
        self.retry.progress.check_cancelled()?;
        let has_shaped_corners = !plan.corners.is_empty();
        let plain_loops = if has_shaped_corners { walls.offset(operation.offset())? } else { edges.clone() };
        let adaptive = Adaptive {
            clearing: &clearing,
            cap,
            rest,
            walls: &walls,
            plain_loops: &plain_loops,
            chord_sag: self.chord_sag(),
            limits: self.machine.limits(),
            feed: operation.feed,
            link_feed: load.link_feed,
        };
        adaptive::plan(plan, &axis, rings::finishing_rings(self.as_printed(edges), tolerance), &adaptive);
        Ok(())
    }

    /// Returns how far an arc's chords stray from it, if the program has no arcs.
    fn chord_sag(&self) -> f64 {
        if self.grid.has_arcs() { 0.0 } else { self.grid.chord_sag }
    }

    fn rings(&self, walls: &Walls, edges: Vec<ArcPath>, clearing: &Clearing) -> Result<Vec<rings::Ring>> {
        let mut known: Vec<(f64, Vec<ArcPath>)> = Vec::new();
        let inset = |distance: f64| {
            self.retry.progress.check_cancelled()?;
            let loops = match known.iter().rfind(|(nearer, _)| *nearer < distance) {
                Some((nearer, loops)) => walls.further_in(loops, distance - nearer)?,
                None => walls.offset(distance + clearing.standoff)?,
            };
            known.push((distance, loops.clone()));
            Ok(self.as_printed(loops))
        };
        rings::rings(self.as_printed(edges), clearing.settings, clearing.radius, self.setup.tolerance, inset)
    }

    pub(super) fn carve(&self, operation: &Operation, settings: &Carve, rest: &Rest, plan: &mut Plan) -> Fallible<()> {
        let tolerance = self.setup.tolerance;
        let walls = self.walls(operation, OffsetSide::Inside, budget::CARVED_WALLS)?;
        // Rounding the depth by half an output step also moves the rim, and lines that replace arcs sag.
        let spent = (budget::CARVED_WALLS + budget::AXIS) * tolerance
            + 0.5 * self.grid.step * settings.cone.tan_half_angle
            + self.chord_sag();
        let allowed =
            self.retry.tightening() * (settings.allowed(tolerance) - tolerance + self.before_rounding() - spent);
        let is_needless = |excess: f64, _| excess < allowed.min(budget::PRUNING * tolerance);
        let axis = Axis::new(&walls.paths, settings.narrowest(), tolerance, is_needless);
        self.retry.progress.check_cancelled()?;
        let widest = axis.nodes.iter().map(|node| node.disc.radius).fold(0.0, f64::max);
        let depth = -settings.z_for(widest.min(settings.widest()));
        if self.setup.stock.thickness.is_some_and(|thickness| depth > thickness - tolerance) {
            let stock = self.setup.stock.description();
            let message = message![
                operation.label(),
                " would go ",
                mm(depth),
                if operation.plug_border.is_some() { " deep with its saw gap, through " } else { " deep, through " },
                stock,
                "; give a smaller ",
                fix("depth")
            ];
            return Err(SettingError::new("depth", message).in_operation(operation.number).into());
        }
        plan.notices.extend(carve::notices(&axis, settings, operation.is_rest, operation.tool.diameter > 0.0));
        plan.notices.extend(untouched(&walls.paths, &axis, settings));
        carve::plan(plan, axis, settings, allowed, rest);
        if widest > settings.widest() {
            self.carve_floor(operation, settings, rest, plan)?;
        }
        if settings.trims_ridges() {
            // The frame is the one wall with the carved area inside it that nothing else surrounds.
            let frame = (0..walls.paths.len()).min_by(|a, b| walls.paths[*a].area().total_cmp(&walls.paths[*b].area()));
            let others = walls.paths.into_iter().enumerate().filter(|(number, _)| Some(*number) != frame);
            let plug: Vec<ArcPath> = others.map(|(_, path)| path.reversed()).collect();
            let axis = Axis::new(&plug, 0.0, tolerance, is_needless);
            carve::plan_ridges(plan, &axis, settings, allowed);
        }
        Ok(())
    }

    fn carve_floor(&self, operation: &Operation, settings: &Carve, rest: &Rest, plan: &mut Plan) -> Fallible<()> {
        let walls = self.walls(operation, OffsetSide::Inside, budget::CARVED_FLOOR * self.wall_share())?;
        let pocket = Pocket {
            milling: settings.milling,
            direction: settings.direction,
            corners: CornerStyle::default(),
            entry: Entry::Plunge,
            allowance: 0.0,
            step_over: settings.step_over,
            finish_feed: operation.feed,
            load: None,
        };
        let clearing = Clearing {
            walls: &walls.source.index,
            settings: &pocket,
            radius: settings.widest(),
            standoff: 0.0,
            roughing_stride: settings.roughing_stride(),
            rest: None,
            tolerance: self.setup.tolerance,
        };
        let rings = self.rings(&walls, walls.offset(clearing.radius)?, &clearing)?;
        // The rings at the wall also cut the slope, which no floor tool touches.
        let reach_of = |ring: &rings::Ring| {
            let reach = if clearing.is_roughing(ring) { settings.roughing_reach() } else { 0.5 * settings.step_over };
            (!ring.is_at_wall).then_some(reach)
        };
        pocket::plan(plan, rest.of_rings(rings, reach_of), &clearing);
        Ok(())
    }
}

/// Returns a warning for each area that is entirely too narrow for the tip of the bit.
fn untouched(walls: &[ArcPath], axis: &Axis, settings: &Carve) -> Vec<Notice> {
    let nodes = SegmentIndex::new(axis.nodes.iter().map(|node| Segment::point(node.disc.centre)).collect());
    let is_missed = |wall: &&ArcPath| {
        wall.area() < 0.0 && nodes.find(wall.bounds(), 0.0, |node| wall.winding(node.start) != 0).is_none()
    };
    let message = message![
        "a detail is narrower than the bit's tip of ",
        mm(2.0 * settings.cone.tip_radius),
        ", and is not carved"
    ];
    walls
        .iter()
        .filter(is_missed)
        .map(|wall| Notice::warning(NoticeKind::Vanished, &message).at(wall.start()))
        .collect()
}
