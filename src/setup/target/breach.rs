//! The comparison of a swath with the stock that other operations must leave.
//!
//! A tool goes deepest into a wall where it is nearest to it, and deepest into a floor under its tip. So a swath is
//! probed on both sides of each nearby wall, at its nearest point, and also over the tool's own surface.
//!
//! An operation's own walls are not tested here. [`Removal::clearance`] gives those exactly.

use kurbo::{Point, Rect};

use super::removal::{Extent, OVERLAP, Waste};
use super::walls::Foot;
use super::{Removal, Target};
use crate::path::{Segment, SegmentIndex};
use crate::setup::Purpose;
use crate::stock::Swath;

/// Probes lie this many tolerances to each side of a wall, which is just outside a removal's overlap.
pub(super) const BESIDE: f64 = 1.5;
/// Two walls are parallel if the dot product of their normals is above this, which is 8°.
const PARALLEL: f64 = 0.99;
/// A cut of no width is given this radius, in mm, so that its centre line is still probed.
const HAIRLINE: f64 = 1e-6;

/// The stock that a breach cuts into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Victim {
    /// A part, which the operation at this index cuts out.
    Part(usize),
    /// A part that lies in the kerf of the tool's own contour, because of the side that the user chose.
    PartOnItsSide,
    /// The plug of the operation at this index.
    Plug(usize),
    /// The floor or the slopes of the operation at this index.
    Floor(usize),
    /// The stock beyond the pocket, hole or groove of the operation at this index.
    Beyond(usize),
    /// Stock above the operation's start depth.
    Overhead,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Breach {
    pub(crate) victim: Victim,
    pub(crate) at: Point,
    /// The distance by which the tool is too deep.
    pub(crate) excess: f64,
}

impl Target<'_> {
    /// Returns the deepest cut that a swath of operation `index` makes into stock that must stay.
    pub(crate) fn breach(&self, index: usize, swath: &Swath) -> Option<Breach> {
        if !self.may_breach(index, swath) {
            return None;
        }
        self.deepest(swath, |point, depth| self.breach_at(index, point, depth))
    }

    /// Returns the worst result of `test`, which is given points under a swath and the tool's depth at each.
    pub(super) fn deepest(&self, swath: &Swath, test: impl Fn(Point, f64) -> Option<Breach>) -> Option<Breach> {
        let swath = Swath { radius: swath.radius.max(HAIRLINE), ..*swath };
        let inset = (self.graze - self.tolerance).min(0.5 * swath.radius);
        let mut worst: Option<Breach> = None;
        let mut probe = |point: Point| {
            let depth = swath.floor_at(point, -inset).map_or(0.0, |z| -z);
            if depth > self.graze
                && let Some(breach) = test(point, depth)
            {
                let rank = |breach: &Breach| (breach.victim == Victim::PartOnItsSide, breach.excess);
                worst = Some(worst.filter(|worst| rank(worst) >= rank(&breach)).unwrap_or(breach));
            }
        };
        probe(swath.segment.middle());
        self.for_each_wall_probe(&swath, &mut probe);
        swath.find_on_front(0.0, 2.0 * inset, |point, _| {
            probe(point);
            None::<()>
        });
        worst
    }

    /// Calls `visit` with a point on each side of every wall that `swath` overlaps, where it is nearest to the axis.
    pub(crate) fn for_each_wall_probe(&self, swath: &Swath, mut visit: impl FnMut(Point)) {
        let beside = BESIDE * self.tolerance;
        let mut probe_walls = |walls: &SegmentIndex| {
            walls.for_each_near(&swath.segment, swath.radius, |_, wall| {
                let (distance, at) = wall.nearest_to(&swath.segment);
                if distance >= swath.radius {
                    return;
                }
                // At a corner, the way past the wall is along the line from the tool.
                let across = match at - swath.segment.nearest(at) {
                    away if distance > beside => away / distance,
                    _ => wall.tangent_near(at).turn_90(),
                };
                visit(at + across * beside);
                visit(at - across * beside);
            });
        };
        for index in self.near(swath.bounds()) {
            if let Some(walls) = self.removals[index].walls {
                probe_walls(&walls.source);
            }
        }
        for part in self.parts.on_the_line_near(swath.bounds()) {
            probe_walls(part.rim_index());
        }
    }

    /// Returns false if a swath certainly cuts only its own feature or plain waste. This spares most moves the probes.
    fn may_breach(&self, index: usize, swath: &Swath) -> bool {
        let own = &self.removals[index];
        let mut others = self.near(swath.bounds());
        others.retain(|other| !self.are_one(index, *other));
        let has_plug = others.iter().any(|other| matches!(self.removals[*other].waste, Waste::AroundPlug));
        let has_overhead = own.start > 0.0 && !own.operation.is_start_assumed();
        if has_plug || (has_overhead && (swath.cone.is_some() || swath.high() > -own.start)) {
            return true;
        }
        match own.waste {
            Waste::None => false,
            Waste::BesideEdge | Waste::AroundPlug => {
                !others.is_empty() || self.parts.on_the_line_near(swath.bounds()).next().is_some()
            }
            Waste::BesideKerf { .. } if others.is_empty() => false,
            Waste::BesideKerf { reach, is_recess } => {
                let segment = &swath.segment;
                let is_clear_of_parts = || {
                    self.parts.walls().clears(segment, (swath.radius - self.graze).max(HAIRLINE))
                        && !self.parts.is_material(segment.middle())
                };
                let stays_near = || {
                    [segment.middle(), segment.end].into_iter().all(|point| own.is_within(point, reach - swath.radius))
                };
                !((is_recess || is_clear_of_parts()) && stays_near()) && !own.follows_drawing(segment)
            }
        }
    }

    /// Tests one point at which the tool of operation `index` reaches `depth`.
    fn breach_at(&self, index: usize, point: Point, depth: f64) -> Option<Breach> {
        let own = &self.removals[index];
        let beyond = |victim: Victim, allowed: f64| {
            (depth > allowed + self.graze).then_some(Breach { victim, at: point, excess: depth - allowed })
        };
        for other in self.near(Rect::from_points(point, point)) {
            let plug = &self.removals[other];
            if !self.are_one(index, other) && plug.slopes() && plug.is_in_plug(point) {
                let breach = beyond(Victim::Plug(other), plug.depth_at(point).max(plug.start));
                if breach.is_some() {
                    return breach;
                }
            }
        }
        if depth <= own.start + self.graze {
            let is_harmless = own.operation.is_start_assumed() || self.is_scrap(point, own);
            return if is_harmless { None } else { beyond(Victim::Overhead, self.depth_at(point, |_, _| true)) };
        }
        if !own.is_waste(point) {
            return None;
        }
        let victim = self.owner_of(index, point)?;
        // A kerf or a plug's border does not entitle another tool to cut the same part.
        let is_feature = |other: usize, removal: &Removal| match removal.waste {
            _ if self.are_one(index, other) => false,
            Waste::BesideKerf { is_recess: false, .. } if matches!(victim, Victim::Part(_) | Victim::PartOnItsSide) => {
                removal.depth_on_drawing(point) > 0.0
            }
            _ => !removal.is_around_plug(point),
        };
        beyond(victim, self.depth_at(point, is_feature))
    }

    /// Returns what the stock at `point` belongs to, unless operation `index` may treat it as waste.
    fn owner_of(&self, index: usize, point: Point) -> Option<Victim> {
        let own = &self.removals[index];
        let foot = own.foot(point);
        let beside_wall = foot.map(|foot| foot.at + foot.normal * (BESIDE * self.tolerance));
        let is_profile = matches!(own.waste, Waste::BesideKerf { .. });
        let part_at = |point: Point| self.parts.at(point, OVERLAP * self.tolerance, !is_profile);
        if let Some(part) = part_at(point) {
            let is_its_own = match own.waste {
                Waste::BesideKerf { is_recess, .. } => is_recess,
                Waste::BesideEdge => beside_wall.and_then(part_at) == Some(part),
                // The part is the board that the plug stands on.
                Waste::AroundPlug => {
                    let mut plugs = own.operation.features.points_in_plugs.iter();
                    plugs.any(|plug| self.parts.all[part].bounds.contains(*plug) && part_at(*plug) == Some(part))
                }
                Waste::None => false,
            };
            if !is_its_own {
                let is_in_kerf = foot.is_some_and(|foot| own.is_in_kerf(foot.distance));
                let is_by_side = is_in_kerf && own.operation.purpose == Purpose::Other;
                return Some(if is_by_side {
                    Victim::PartOnItsSide
                } else {
                    Victim::Part(self.parts.all[part].operation)
                });
            }
        }
        if self.is_scrap(point, own) {
            return None;
        }
        if let Some(other) = self.feature_at(index, point) {
            return Some(Victim::Floor(other));
        }
        // Beside the rim of a pocket or a hole, there is no waste beyond the feature itself.
        let beside = beside_wall.filter(|beside| own.waste == Waste::BesideEdge && !self.is_scrap(*beside, own))?;
        self.feature_at(index, beside)
            .filter(|other| foot.is_some_and(|foot| self.removals[*other].has_rim(foot)))
            .map(Victim::Beyond)
    }

    /// Returns the other operation whose feature is deepest at `point`, if any is below the start of operation `index`.
    fn feature_at(&self, index: usize, point: Point) -> Option<usize> {
        let mut deepest = (self.removals[index].start + self.graze, None);
        for other in self.near(Rect::from_points(point, point)) {
            let removal = &self.removals[other];
            if !self.are_one(index, other) && removal.extent != Extent::Edge && !removal.is_around_plug(point) {
                let depth = removal.depth_at(point);
                if depth > deepest.0 {
                    deepest = (depth, Some(other));
                }
            }
        }
        deepest.1
    }

    /// Returns whether `point` is in the waste of the profile `asker`, or in that of a through cut and within the
    /// reach of the asker's tool.
    pub(super) fn is_scrap(&self, point: Point, asker: &Removal) -> bool {
        let is_in_waste = |removal: &Removal, margin: f64| match removal.waste {
            Waste::BesideKerf { reach, .. } => {
                removal.is_within(point, reach + margin) && removal.foot(point).is_none_or(|foot| foot.distance > 0.0)
            }
            Waste::None | Waste::BesideEdge | Waste::AroundPlug => false,
        };
        if is_in_waste(asker, self.graze) {
            return asker.operation.purpose == Purpose::Recess || !self.parts.is_material(point);
        }
        let margin = 2.0 * asker.cutter.radius_at(asker.depth);
        let near = self.near(Rect::from_points(point, point).inflate(margin, margin));
        let mut through = near.into_iter().map(|other| &self.removals[other]).filter(|other| other.through.is_finite());
        through.any(|other| is_in_waste(other, margin)) && self.parts.at(point, 0.0, true).is_none()
    }
}

impl Removal<'_> {
    /// Returns whether `point` is within `reach` of the operation's walls or lines.
    fn is_within(&self, point: Point, reach: f64) -> bool {
        let reach = reach + OVERLAP * self.tolerance;
        let mut indexes = [self.walls.map(|walls| &walls.source), self.lines()].into_iter().flatten();
        indexes
            .any(|index| index.find_near(&Segment::point(point), reach, |_, own| own.distance(point) < reach).is_some())
    }

    /// Returns whether the operation's feature lies in front of another's wall at `foot`, and does not just cross it.
    fn has_rim(&self, foot: Foot) -> bool {
        let is_along_wall = self
            .foot(foot.at)
            .is_some_and(|own| own.distance.abs() <= BESIDE * self.tolerance && own.normal.dot(foot.normal) > PARALLEL);
        let hole = self.holes.nearest(foot.at, self.operation.radius() + BESIDE * self.tolerance);
        is_along_wall
            || hole.is_some_and(|(hole, distance)| {
                (self.holes.segments[hole].start - foot.at).dot(foot.normal) > PARALLEL * distance
            })
    }

    /// Returns whether this distance from the walls is in a profile's kerf, or in its mitres.
    fn is_in_kerf(&self, distance: f64) -> bool {
        let Extent::Kerf(width) = self.extent else { return false };
        let limit = self.operation.profile().and_then(|profile| profile.corners.mitre_limit).unwrap_or(1.0);
        distance <= width + (limit - 1.0).max(0.0) * self.operation.radius() + OVERLAP * self.tolerance
    }

    /// Returns whether stock that the tool cuts at `point` is waste, and no part of the operation's feature.
    fn is_waste(&self, point: Point) -> bool {
        let is_on_tools_side = || self.foot(point).is_none_or(|foot| foot.distance > 0.0);
        match self.waste {
            Waste::None => false,
            Waste::BesideKerf { .. } => is_on_tools_side() && self.depth_on_drawing(point) == 0.0,
            Waste::BesideEdge => is_on_tools_side(),
            Waste::AroundPlug => {
                self.operation.features.plug_frames.as_ref().is_some_and(|frames| frames.winding(point) == 0)
                    || is_on_tools_side()
            }
        }
    }
}
