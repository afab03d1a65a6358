//! Verifies a V-bit's moves against the carving that its outline defines, without using the medial axis.
//!
//! At a distance d from the outline, a carving is as deep as the bit is at that radius, down to the floor. Therefore:
//!
//! 1. The bit's disc at the surface must never cross the outline. Between two empty discs h apart, a wall can come
//!    closer by at most h²/8d, so each move is bisected until that bound decides.
//! 2. Along an inward normal of the outline, the leftover stock can only thicken, until the normal meets another wall's
//!    or the floor. The leftover is measured there, for normals all along the outline and around its corners.
//! 3. On the floor, nothing may stand higher than the ridges between two passes.

use std::ops::ControlFlow;

use kurbo::{Circle, Point, Rect, Vec2};

use super::filled;
use super::paths::Uncut;
use super::sweep::Sweep;
use crate::budget;
use crate::distance::{ExactOffset, Peak, Stopped, Survey, Verdict, in_batches, inscribed};
use crate::path::{Segment, Taper, turn_between};
use crate::setup::{Carve, Kind};
use rayon::prelude::*;

/// The distance between probes, in tolerances and as a fraction of the local radius. Each probe represents the axis
/// around it.
const SPACING: f64 = 20.0;
const SPACING_IN_RADIUS: f64 = 0.1;
/// The floor may be as high as the stock at this fraction of a step-over from a pass: half, plus a little for the axis.
const RIDGE: f64 = 0.6;
/// The distance between probes beside the passes over a floor, in step-overs.
const FLOOR_SPACING: f64 = 4.0;

struct Carving<'a> {
    sweep: &'a Sweep<'a>,
    operation: usize,
    settings: &'a Carve,
    walls: &'a ExactOffset,
    limit: f64,
}

pub(super) fn examine(sweep: &Sweep, uncut: &[Uncut], verdict: &mut Verdict) {
    let tolerance = sweep.setup.tolerance;
    for (number, operation) in sweep.setup.operations.iter().enumerate() {
        let (Kind::Carve(settings), Some(walls)) = (&operation.kind, &operation.features.offset) else { continue };
        let carving =
            Carving { sweep, operation: number, settings, walls, limit: budget::limit(settings.allowed(tolerance)) };
        let gouges = sweep
            .cuts_of(number)
            .par_chunks(64)
            .map(|cuts| carving.gouges(cuts))
            .reduce(Survey::default, Survey::merged);
        verdict.add(gouges, "carves past its outline");
        verdict
            .add(in_batches(&walls.source.segments, |batch| carving.leftovers(batch)), "carves short of its outline");

        let highest = settings.ridge(RIDGE) + tolerance - settings.milling.depth;
        let floor = &uncut[number].floor;
        let is_left_standing = |probe: Point| {
            floor.any_within(probe, RIDGE * settings.step_over).is_none()
                && filled::is_in_reach(walls, probe, tolerance)
                && !sweep.is_cleared(probe, highest, usize::MAX)
        };
        let (reach, spacing) =
            ((RIDGE * settings.step_over).max(settings.cone.tip_radius), FLOOR_SPACING * settings.step_over);
        let reach = reach + tolerance * settings.cone.tan_half_angle;
        verdict.merge(filled::islands(&floor.segments, reach, spacing, tolerance, is_left_standing));
    }
}

impl Carving<'_> {
    fn taper(&self, cut: usize) -> Taper {
        let cut = &self.sweep.cuts[cut];
        let heights = if cut.segment.start == cut.segment.end { [cut.low(); 2] } else { [cut.from, cut.to] };
        Taper { segment: cut.segment, radii: heights.map(|z| self.settings.radius_at(z)) }
    }

    fn gouges(&self, cuts: &[usize]) -> Survey {
        let mut survey = Survey::default();
        for taper in cuts.iter().map(|cut| self.taper(*cut)) {
            let length = taper.segment.length();
            // A disc, and its distance from the walls.
            let mut measured = |fraction: f64| {
                let disc: Circle = taper.at(fraction);
                let room = self.walls.source.distance(disc.center);
                survey.record(Peak { distance: disc.radius - room, at: disc.center }, self.limit);
                (fraction, disc.radius, room)
            };
            let (start, middle, end) = (measured(0.0), measured(0.5), measured(1.0));
            let mut pending = vec![(start, middle), (middle, end)];
            while let Some((a, b)) = pending.pop() {
                let step = length * (b.0 - a.0);
                let nearest = a.2.min(b.2) - 0.5 * step;
                let bulge = if nearest > 0.0 {
                    0.125 * step * step * (nearest.recip() + taper.segment.curvature.abs())
                } else {
                    f64::INFINITY
                };
                let worst = (a.1 - a.2).max(b.1 - b.2);
                let is_settled = worst + bulge.min(0.5 * (step + (a.1 - b.1).abs())) <= self.limit;
                if !is_settled && worst <= self.limit && step > budget::PRECISION * self.limit {
                    let between = measured(0.5 * (a.0 + b.0));
                    pending.extend([(a, between), (between, b)]);
                }
            }
            let centre = taper.at(0.5).center;
            if middle.1 + middle.2 > 2.0 * self.limit && !self.walls.is_on_its_side(centre) {
                survey.record(Peak { distance: middle.1 + middle.2, at: centre }, self.limit);
            }
        }
        survey
    }

    fn leftovers(&self, walls: &[Segment]) -> Survey {
        let tolerance = self.sweep.setup.tolerance;
        let spacing = |radius: f64| (SPACING * tolerance).max(SPACING_IN_RADIUS * radius);
        let mut survey = Survey::default();
        let mut hint: Option<usize> = None;
        for (number, wall) in walls.iter().enumerate() {
            let length = wall.length();
            let (mut along, mut radius) = (0.0, 0.0);
            // The probes get closer together towards a corner, so that its very tip is checked.
            while along < length {
                let point = wall.point_along(along);
                radius = self.probe(point, wall.tangent_near(point).turn_90(), &mut hint, &mut survey);
                along += spacing(radius).min((4.0 * radius).max(2.0 * tolerance));
            }
            let Some(next) = walls.get(number + 1).filter(|next| next.start == wall.end) else { continue };
            let fan = -turn_between(wall.end_tangent, next.start_tangent);
            let mut angle = 0.0;
            while angle + spacing(radius) / radius.max(tolerance) < fan {
                angle += spacing(radius) / radius.max(tolerance);
                let normal = wall.end_tangent.turn_90().rotate_scale(Vec2::from_angle(-angle));
                radius = self.probe(wall.end, normal, &mut hint, &mut survey);
            }
        }
        survey
    }

    /// Measures the leftover stock at the end of the inward normal from `point`, and returns the distance to that end.
    fn probe(&self, point: Point, normal: Vec2, hint: &mut Option<usize>, survey: &mut Survey) -> f64 {
        let tolerance = self.sweep.setup.tolerance;
        // The walls are reference paths, which have slight kinks.
        let (radius, _) = inscribed(
            &self.walls.source,
            point,
            normal,
            self.settings.widest(),
            Stopped::Beyond(2.0 * budget::REFERENCE * tolerance),
        );
        let at = point + normal * radius;
        if radius <= self.settings.narrowest() + self.limit {
            return radius;
        }
        let enough = radius - survey.peak.distance.min(self.limit);
        let mut most: f64 = 0.0;
        let mut tries = |cut: usize| {
            if self
                .sweep
                .cuts
                .get(cut)
                .is_some_and(|cut| cut.operation == self.operation && cut.role != crate::gcode::Role::Travel)
            {
                let taper = self.taper(cut);
                if taper.radii[0].max(taper.radii[1]) - taper.segment.distance(at) > most {
                    most = most.max(taper.cover(at, 0.0));
                }
            }
            most >= enough
        };
        let near_hint =
            hint.and_then(|hint| [hint, hint + 1, hint.wrapping_sub(1)].into_iter().find(|cut| tries(*cut)));
        if near_hint.is_some() {
            *hint = near_hint;
            return radius;
        }
        self.sweep.search(Rect::from_points(at, at), 0.0, |cut, _| {
            if tries(cut) {
                *hint = Some(cut);
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        // A spike of no width has no inside.
        if radius - most <= self.limit || self.walls.is_on_its_side(at) {
            survey.record(Peak { distance: radius - most, at }, self.limit);
        }
        radius
    }
}
