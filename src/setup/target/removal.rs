//! One operation's statement of the stock that it removes. This is the only part of the target shape that knows the
//! kinds of operation.

use kurbo::{Point, Rect, Vec2};

use super::walls::{Foot, foot};
use crate::distance::ExactOffset;
use crate::path::{Segment, SegmentIndex, bounds_of};
use crate::setup::{Kind, Mitre, Operation, Purpose};
use crate::stock::{Cone, Cutter};

/// A beam has no depth. It is given this one where it cuts through, and half as much where it only marks.
const BEAM_THROUGH: f64 = 1.0;
/// A removal extends this many tolerances past its walls. A toolpath may be one tolerance off, and two removals that
/// share a wall must leave no sliver between them.
pub(super) const OVERLAP: f64 = 1.1;
/// A lead reaches this many times its size from its track: the diagonal of a quarter circle, rounded up.
const LEAD_REACH: f64 = 1.5;
/// The number of points around a drilled hole at which it is compared with another operation's outline.
const HOLE_POINTS: u32 = 8;

/// The stock that an operation removes on the tool's side of its walls.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    /// All of it.
    Area,
    /// A kerf of this width.
    Kerf(f64),
    /// None: the feature is on the wall itself.
    Edge,
}

/// The stock that an operation may cut although it is no part of its feature.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Waste {
    None,
    /// The tool's side of the walls, out to `reach`. It may lie in a part only if that `is_recess`.
    BesideKerf {
        reach: f64,
        is_recess: bool,
    },
    /// The tool's side of the walls, except where that is another operation's pocket, hole or groove.
    BesideEdge,
    /// All that surrounds a plug inside its frame, and the frame's own slope.
    AroundPlug,
}

pub(crate) struct Removal<'a> {
    pub(crate) operation: &'a Operation,
    pub(crate) cutter: Cutter,
    /// The walls that the tool must keep clear of.
    pub(crate) walls: Option<&'a ExactOffset>,
    /// The cone that shapes the walls, and the depth at which they match the drawing. `None` for vertical walls.
    slope: Option<(Cone, f64)>,
    /// The corners at which a sloping wall is sharp, and so goes beyond its plain offset.
    mitres: &'a [Mitre],
    /// Whether the bit also trims the ridges of a plug.
    trims_ridges: bool,
    pub(super) extent: Extent,
    pub(super) waste: Waste,
    pub(super) holes: SegmentIndex,
    /// The depth at which the operation begins.
    pub(crate) start: f64,
    /// The depth of the feature, and that of the tool's tip.
    pub(crate) floor: f64,
    pub(crate) depth: f64,
    /// The depth, if the operation cuts through; otherwise infinite.
    pub(crate) through: f64,
    /// The height of the ridges that may stand on the floor.
    pub(crate) ridge: f64,
    pub(super) bounds: Rect,
    pub(super) tolerance: f64,
}

impl<'a> Removal<'a> {
    pub(super) fn of(operation: &'a Operation, tolerance: f64) -> Self {
        let features = &operation.features;
        let beam_depth = if operation.cuts_through { BEAM_THROUGH } else { 0.5 * BEAM_THROUGH };
        let (start, depth) = operation.milling().map_or((0.0, beam_depth), |mill| (mill.start_depth, mill.depth));
        let mut removal = Self {
            operation,
            cutter: operation.tool.cutter(),
            walls: features.offset.as_ref().filter(|walls| !walls.source.segments.is_empty()),
            slope: None,
            mitres: &features.mitres,
            trims_ridges: false,
            extent: Extent::Area,
            waste: if features.plug_frames.is_some() { Waste::AroundPlug } else { Waste::None },
            holes: SegmentIndex::new(features.holes.iter().copied().map(Segment::point).collect()),
            start,
            floor: depth,
            depth,
            through: if operation.cuts_through { depth } else { f64::INFINITY },
            ridge: 0.0,
            bounds: Rect::ZERO,
            tolerance,
        };
        // The greatest distance of any removed stock from the drawing, other than within an area.
        let mut spread = removal.cutter.radius_at(depth);
        match &operation.kind {
            Kind::Profile(profile) => {
                let mitre = profile.corners.mitre_limit.map_or(0.0, |limit| (limit - 1.0).max(0.0) * spread);
                let width = 2.0 * spread + operation.widening();
                spread = width + mitre + profile.lead.map_or(0.0, |lead| LEAD_REACH * lead.size);
                removal.extent = Extent::Kerf(width);
                removal.waste = Waste::BesideKerf { reach: spread, is_recess: operation.purpose == Purpose::Recess };
            }
            Kind::Pocket(_) | Kind::Drill(_) => {}
            // A hatch or a raster only marks the surface.
            Kind::Hatch(_) | Kind::Raster(_) => (removal.walls, removal.floor) = (None, 0.0),
            Kind::Carve(carve) => {
                removal.slope = Some((carve.cone, carve.surface));
                removal.ridge = carve.highest_ridge();
                removal.trims_ridges = carve.trims_ridges();
                spread = (carve.surface - start) * carve.cone.tan_half_angle;
            }
            Kind::Chamfer(chamfer) => {
                removal.slope = Some((chamfer.cone, chamfer.bottom));
                (removal.extent, removal.waste, removal.floor) = (Extent::Edge, Waste::BesideEdge, chamfer.bottom);
                spread = chamfer.width();
            }
        }
        if removal.floor > 0.0 {
            let walls = removal.walls.and_then(|walls| bounds_of(&walls.source.segments));
            let lines = features.traced.iter().map(|contour| contour.bounds());
            let all = lines.chain(walls).chain(bounds_of(&removal.holes.segments)).reduce(|a, b| a.union(b));
            removal.bounds = all.unwrap_or_default().inflate(spread, spread);
        }
        removal
    }

    /// Returns whether the operation clears whole areas down to a floor.
    pub(crate) fn clears_areas(&self) -> bool {
        self.extent == Extent::Area && self.walls.is_some()
    }

    /// Returns whether the tool may leave its lines and holes, to cut leads in the waste.
    pub(crate) fn may_stray(&self) -> bool {
        self.waste != Waste::None || self.floor == 0.0
    }

    /// Returns how far the walls may deviate from the drawing.
    pub(crate) fn allowed_error(&self) -> f64 {
        match &self.operation.kind {
            Kind::Carve(carve) => carve.allowed(self.tolerance),
            _ => self.tolerance,
        }
    }

    /// Returns whether the walls slope.
    pub(crate) fn slopes(&self) -> bool {
        self.slope.is_some()
    }

    /// Returns the lines that the tool's centre follows, if there are any.
    pub(super) fn lines(&self) -> Option<&'a SegmentIndex> {
        let features = &self.operation.features;
        (!features.traced.is_empty()).then(|| features.traced_reference())
    }

    /// Returns whether the tool's centre is on one of the operation's lines or holes all along `segment`.
    pub(crate) fn follows_drawing(&self, segment: &Segment) -> bool {
        let reach = OVERLAP * self.tolerance;
        let is_on = |index: &SegmentIndex| {
            index.any_within(segment.middle(), reach).is_some()
                && (segment.start == segment.end || segment.without(index.spans_near(segment, reach)).is_empty())
        };
        is_on(&self.holes) || self.lines().is_some_and(is_on)
    }

    /// Returns the least distance from the walls to the tool's axis, with its tip at `z`. It is negative where a
    /// V-bit's tip is above the drawing's outline.
    pub(crate) fn clearance(&self, z: f64) -> f64 {
        let full = self.operation.offset();
        match self.slope {
            Some((cone, surface)) if self.extent == Extent::Area => cone.radius_at(-z - surface),
            // A chamfer's depth is verified separately, so its rounding must not count twice.
            Some((cone, surface)) => cone.radius_at(-z - surface).min(full),
            None => full,
        }
    }

    /// Returns the Z of the tip when the tool is as deep as it can be at this distance from the walls.
    pub(super) fn deepest_z(&self, distance: f64) -> f64 {
        self.slope.map_or(-self.depth, |(cone, surface)| -(surface + cone.height_at(distance)).min(self.depth))
    }

    /// Returns whether a V-bit may be at `point` and `z` although it is too near the walls, because it is sharpening a
    /// mitre or trimming a ridge. `slack` is the error allowed in its position.
    pub(crate) fn is_shaping(&self, point: Point, z: f64, slack: f64) -> bool {
        let Some((cone, _)) = self.slope else { return false };
        let clearance = self.clearance(z) - slack;
        if self.trims_ridges && self.clearance(z) <= cone.tip_radius + slack {
            // The tip stays above the face that shows, and above the groove that the same tip leaves in the socket.
            let inside_by = self.foot(point).map_or(0.0, |foot| -foot.distance);
            return inside_by > -slack && clearance <= cone.tip_radius.min(2.0 * cone.tip_radius - inside_by);
        }
        let first = self.mitres.partition_point(|mitre| mitre.corner.x < point.x - self.mitre_reach());
        let mut near = self.mitres[first..].iter().take_while(|mitre| mitre.corner.x <= point.x + self.mitre_reach());
        near.any(|mitre| mitre.clearance(point, slack).is_some_and(|room| room >= clearance))
    }

    fn mitre_reach(&self) -> f64 {
        self.operation.features.longest_mitre + OVERLAP * self.tolerance
    }

    pub(super) fn foot(&self, point: Point) -> Option<Foot> {
        foot(self.walls?, point)
    }

    /// Returns the depth to which the operation is meant to take the stock at `point`.
    pub(crate) fn depth_at(&self, point: Point) -> f64 {
        let overlap = OVERLAP * self.tolerance;
        if !self.bounds.inflate(overlap, overlap).contains(point) {
            return 0.0;
        }
        let beside_walls = self.foot(point).map_or(0.0, |foot| self.depth_beside_wall(foot.distance));
        beside_walls.max(self.depth_on_drawing(point))
    }

    /// Returns the depth at this distance from the walls.
    fn depth_beside_wall(&self, distance: f64) -> f64 {
        let overlap = OVERLAP * self.tolerance;
        let width = match self.extent {
            Extent::Area => f64::INFINITY,
            Extent::Kerf(width) => width,
            Extent::Edge => 0.0,
        };
        let depth = match self.slope {
            _ if distance > width + overlap => 0.0,
            Some((cone, surface)) => (surface + (distance + overlap) / cone.tan_half_angle).min(self.floor),
            None if distance + overlap >= self.operation.standoff => self.floor,
            None => 0.0,
        };
        if depth > self.start { depth } else { 0.0 }
    }

    /// Returns the depth that the tool leaves at `point` when it runs on the operation's lines and holes.
    pub(super) fn depth_on_drawing(&self, point: Point) -> f64 {
        let overlap = OVERLAP * self.tolerance;
        let reach = self.cutter.radius_at(self.depth - self.start) + overlap;
        let nearest =
            [Some(&self.holes), self.lines()].into_iter().flatten().filter_map(|index| index.nearest(point, reach));
        let Some(distance) = nearest.map(|(_, distance)| distance).reduce(f64::min) else { return 0.0 };
        self.depth - self.cutter.cone.map_or(0.0, |cone| cone.height_at(distance - overlap).max(0.0))
    }

    /// Returns whether `point` is in a plug that this operation leaves standing.
    pub(super) fn is_in_plug(&self, point: Point) -> bool {
        let Some(frames) = &self.operation.features.plug_frames else { return false };
        let overlap = OVERLAP * self.tolerance;
        frames.winding(point) != 0 && self.foot(point).is_some_and(|foot| foot.distance < -overlap)
    }

    /// Returns whether the stock that this operation removes at `point` is only waste around a plug.
    pub(super) fn is_around_plug(&self, point: Point) -> bool {
        matches!(self.waste, Waste::AroundPlug) && !self.is_in_plug(point)
    }

    /// Returns whether this tool gets to `point`, in a corner or gap of `other`, or at least nearer than that one's.
    pub(super) fn reaches_more_than(&self, other: &Self, point: Point) -> bool {
        let radius = self.operation.radius();
        if let Some((hole, _)) = self.holes.nearest(point, radius) {
            // A hole replaces an outline only if it covers all of it.
            let centre = self.holes.segments[hole].start;
            let rim = (0..HOLE_POINTS).map(|step| std::f64::consts::TAU * f64::from(step) / f64::from(HOLE_POINTS));
            let mut rim = rim.map(|angle| centre + Vec2::from_angle(angle) * (radius + 2.0 * self.tolerance));
            return rim.all(|point| other.foot(point).is_some_and(|foot| foot.distance <= 0.0));
        }
        // A tool does not go to the walls that it only has to avoid.
        let is_on_own_wall =
            |foot: &Foot| self.walls.is_some_and(|walls| walls.is_at(point, foot.distance.abs(), 2.0 * self.tolerance));
        let Some(foot) = self.foot(point).filter(is_on_own_wall) else { return false };
        radius < other.operation.radius() || (self.clears_areas() && foot.distance >= self.operation.offset())
    }
}
