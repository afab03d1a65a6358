//! Looks for stock that a V-bit leaves on its slopes, without using the medial axis.
//!
//! Along an inward normal of a carving's outline, the leftover stock can only thicken, until the normal meets another
//! wall's or the floor. The leftover is measured there, for normals all along the outline and around its corners. The
//! ridges of a plug are measured in the same way from the other side, and a chamfer's mitres along their valleys.

use std::ops::ControlFlow;

use kurbo::{Point, Rect, Vec2};

use super::sweep::Sweep;
use crate::budget;
use crate::distance::{ExactOffset, Peak, Stopped, Survey, Verdict, in_batches, inscribed};
use crate::path::{Segment, Taper, turn_between};
use crate::setup::{Carve, Chamfer, Kind, Mitre};

/// The distance between probes, in tolerances and as a fraction of the local radius. Each probe represents the axis
/// around it.
const SPACING: f64 = 20.0;
const SPACING_IN_RADIUS: f64 = 0.1;
/// The directions in which the deepest point of a socket's groove is sought around a probe, and the bisections that then
/// refine the best of them.
const DIRECTIONS: u32 = 32;
const REFINEMENTS: u32 = 8;
/// The search for a probe's circle starts at this multiple of the last one's radius, plus this many tolerances.
const GROWTH: f64 = 1.25;
const GROWTH_IN_TOLERANCES: f64 = 20.0;
/// The number of points at which a mitre's valley is measured.
const VALLEY_POINTS: u32 = 8;

struct Carving<'a> {
    sweep: &'a Sweep<'a>,
    operation: usize,
    settings: &'a Carve,
    walls: &'a ExactOffset,
    limit: f64,
}

pub(super) fn examine(sweep: &Sweep, verdict: &mut Verdict) {
    let tolerance = sweep.setup.tolerance;
    for (number, operation) in sweep.setup.operations.iter().enumerate() {
        match (&operation.kind, &operation.features.offset) {
            (Kind::Carve(settings), Some(walls)) => {
                let limit = budget::limit(settings.allowed(tolerance));
                let carving = Carving { sweep, operation: number, settings, walls, limit };
                let segments = &walls.source.segments;
                verdict.add(in_batches(segments, |batch| carving.leftovers(batch)), "carves short of its outline");
                if settings.trims_ridges() {
                    let ridges = in_batches(segments, |batch| carving.untrimmed_ridges(batch));
                    verdict.add(ridges, "leaves a ridge that keeps the plug from seating");
                }
            }
            (Kind::Chamfer(chamfer), _) => verify_mitres(sweep, chamfer, &operation.features.mitres, verdict),
            _ => {}
        }
    }
}

fn verify_mitres(sweep: &Sweep, chamfer: &Chamfer, mitres: &[Mitre], verdict: &mut Verdict) {
    for mitre in mitres {
        // A flat tip rounds the bottom of the valley by its own radius.
        let slack =
            sweep.graze + chamfer.cone.tip_radius * (1.0 - mitre.stretch().recip()) / chamfer.cone.tan_half_angle;
        for step in 0..VALLEY_POINTS {
            let inset = chamfer.width() * f64::from(step) / f64::from(VALLEY_POINTS);
            let (at, z) = (mitre.point_at(-inset), inset / chamfer.cone.tan_half_angle - chamfer.bottom);
            if z + slack < chamfer.milling.top() && !sweep.ends_cleared(at, z + slack) {
                verdict.fail(at, "leaves a sharp corner of the chamfer round");
            }
        }
    }
}

impl Carving<'_> {
    fn taper(&self, cut: usize) -> Taper {
        let cut = &self.sweep.cuts[cut];
        let heights = if cut.swath.segment.start == cut.swath.segment.end {
            [cut.swath.low(); 2]
        } else {
            [cut.swath.from, cut.swath.to]
        };
        Taper { segment: cut.swath.segment, radii: heights.map(|z| self.settings.radius_at(z)) }
    }

    /// Finds the ridges of a plug that stand higher than the bottom of the socket's groove.
    fn untrimmed_ridges(&self, walls: &[Segment]) -> Survey {
        let (settings, tolerance) = (self.settings, self.sweep.setup.tolerance);
        let slack = self.sweep.graze / settings.cone.tan_half_angle + tolerance;
        let is_trimmed = |at: Point, radius: f64| {
            let z = settings.cone.height_at(radius).max(0.0) - settings.surface + slack;
            z >= settings.milling.top() || self.sweep.ends_cleared(at, z)
        };
        let mut survey = Survey::default();
        for wall in walls {
            let stops = (wall.length() / (SPACING * tolerance)) as usize + 1;
            for stop in 0..stops {
                let point = wall.point_along(wall.length() * (stop as f64 + 0.5) / stops as f64);
                let normal = -wall.tangent_near(point).turn_90();
                let radius = self.inscribed(point, normal, settings.widest_trimmed());
                let at = point + normal * radius;
                if !is_trimmed(at, radius) && !is_trimmed(at, self.widest_under_tip(at)) {
                    survey.record(Peak { distance: f64::INFINITY, at }, 0.0);
                }
            }
        }
        survey
    }

    /// Returns the greatest distance from the walls at which the bit's tip, inside a plug's outline, still covers `at`.
    fn widest_under_tip(&self, at: Point) -> f64 {
        let room = |angle: f64| {
            let centre = at + Vec2::from_angle(angle) * self.settings.cone.tip_radius;
            (angle, if self.walls.is_on_its_side(centre) { 0.0 } else { self.walls.source.distance(centre) })
        };
        let wider = |a: (f64, f64), b: (f64, f64)| if b.1 > a.1 { b } else { a };
        let mut step = std::f64::consts::TAU / f64::from(DIRECTIONS);
        let mut best = (1..DIRECTIONS).map(|direction| room(step * f64::from(direction))).fold(room(0.0), wider);
        for _ in 0..REFINEMENTS {
            step *= 0.5;
            best = wider(wider(best, room(best.0 - step)), room(best.0 + step));
        }
        best.1
    }

    fn inscribed(&self, point: Point, normal: Vec2, limit: f64) -> f64 {
        // The walls are reference paths, which have slight kinks.
        let kinks = Stopped::Beyond(2.0 * budget::REFERENCE * self.sweep.setup.tolerance);
        inscribed(&self.walls.source, point, normal, limit, kinks).0
    }

    fn leftovers(&self, walls: &[Segment]) -> Survey {
        let tolerance = self.sweep.setup.tolerance;
        let spacing = |radius: f64| (SPACING * tolerance).max(SPACING_IN_RADIUS * radius);
        let mut survey = Survey::default();
        let (mut hint, mut radius): (Option<usize>, f64) = (None, 0.0);
        for (number, wall) in walls.iter().enumerate() {
            let length = wall.length();
            let mut along = 0.0;
            // The probes get closer together towards a corner, so that its very tip is checked.
            while along < length {
                let point = wall.point_along(along);
                radius = self.probe(point, wall.tangent_near(point).turn_90(), radius, &mut hint, &mut survey);
                along += spacing(radius).min((4.0 * radius).max(2.0 * tolerance));
            }
            let Some(next) = walls.get(number + 1).filter(|next| next.start == wall.end) else { continue };
            let fan = -turn_between(wall.end_tangent, next.start_tangent);
            let mut angle = 0.0;
            while angle + spacing(radius) / radius.max(tolerance) < fan {
                angle += spacing(radius) / radius.max(tolerance);
                let normal = wall.end_tangent.turn_90().rotate_scale(Vec2::from_angle(-angle));
                radius = self.probe(wall.end, normal, radius, &mut hint, &mut survey);
            }
        }
        survey
    }

    /// Measures the leftover stock at the end of the inward normal from `point`, and returns the distance to that end.
    /// `last` is that distance for the previous probe.
    fn probe(&self, point: Point, normal: Vec2, last: f64, hint: &mut Option<usize>, survey: &mut Survey) -> f64 {
        let (likely, widest) =
            (GROWTH * last + GROWTH_IN_TOLERANCES * self.sweep.setup.tolerance, self.settings.widest());
        let mut radius = self.inscribed(point, normal, likely.min(widest));
        if radius == likely {
            radius = self.inscribed(point, normal, widest);
        }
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
        self.sweep.stock.search(Rect::from_points(at, at), 0.0, |cut, _| {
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
