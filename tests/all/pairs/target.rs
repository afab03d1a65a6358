//! The shape that a pair of operations should leave, computed from the shapes alone.

use arcwright::kurbo::Point;

use super::features::{Feature, Kind, PLUG_BORDER, SAW_GAP, TIP_BELOW};
use super::jobs::{Pair, Relation};

/// The error allowed in a wall's position: the tolerance, a graze, and the chords of both shapes and moves.
pub const SLACK: f64 = 0.04;

impl Feature {
    /// Returns how far `point` lies inside a plug, which is mirrored, and inside its frame.
    fn in_plug(&self, point: Point) -> (f64, f64) {
        let bounds = self.shape.bounds;
        let frame = bounds.inflate(PLUG_BORDER, PLUG_BORDER);
        let (x, y) = ((point.x - frame.x0).min(frame.x1 - point.x), (point.y - frame.y0).min(frame.y1 - point.y));
        let in_frame = if x.max(y) < 0.0 { -x.hypot(y) } else { x.min(y) };
        (self.shape.inside_by(Point::new(bounds.x0 + bounds.x1 - point.x, point.y)), in_frame)
    }

    /// Returns the depth of the feature itself at `point`, with its walls moved out by `slack`.
    pub fn depth_at(&self, point: Point, slack: f64) -> f64 {
        let (inside_by, tool) = (self.shape.inside_by(point), self.tool);
        let under_tool = |distance: f64| {
            if distance - slack < tool.radius { self.depth - tool.height_at(distance - slack) } else { 0.0 }
        };
        let depth = match self.kind {
            Kind::CutOut => 0.0,
            Kind::Opening | Kind::Pocket | Kind::Bore if inside_by + slack > 0.0 => self.depth,
            Kind::Opening | Kind::Pocket | Kind::Bore => 0.0,
            Kind::Groove => under_tool(inside_by.abs()),
            Kind::Drill => under_tool(point.distance(self.shape.bounds.center())),
            // A socket's inside corners are rounded to the bit's tip, as the plug's must be.
            Kind::Socket if slack > 0.0 => {
                (self.start + (inside_by + slack + 0.5 * tool.tip_radius) * tool.rise).min(self.depth)
            }
            Kind::Carve | Kind::Socket => (self.start + (inside_by + slack) * tool.rise).min(self.depth),
            Kind::Plug => {
                let (in_plug, in_frame) = self.in_plug(point);
                // A flat tip trims each ridge to the flat that it leaves in the socket.
                let ridge = if slack > 0.0 && in_plug > 0.0 { 2.0 * tool.tip_radius } else { 0.0 };
                (self.depth - SAW_GAP + (in_frame.min(ridge - in_plug) + slack) * tool.rise).min(self.depth)
            }
            Kind::Chamfer => {
                let mut into_edge = if self.is_inside { -inside_by } else { inside_by };
                if self.keys.contains("sharp") && into_edge > 0.0 {
                    into_edge = self.shape.mitred_distance(point);
                }
                if into_edge + slack > 0.0 { self.depth - TIP_BELOW - (into_edge - slack) * tool.rise } else { 0.0 }
            }
        };
        if depth > self.start { depth } else { 0.0 }
    }
}

impl Pair {
    /// Returns whether feature `index` bounds a hole in a part, and so is cut on its inside.
    fn is_hole(&self, index: usize) -> bool {
        let is_through = matches!(self.features[index].kind, Kind::CutOut | Kind::Opening);
        is_through && self.relation == Relation::Nested(1 - index) && self.features[1 - index].kind == Kind::CutOut
    }

    /// Returns whether `point` is in the material of the part that feature `index` cuts out.
    pub fn is_in_part(&self, index: usize, point: Point) -> bool {
        let own = &self.features[index];
        own.kind == Kind::CutOut
            && !self.is_hole(index)
            && own.shape.inside_by(point) > SLACK
            && !(self.is_hole(1 - index) && self.features[1 - index].shape.inside_by(point) > -SLACK)
    }

    /// Returns the depth to which feature `index` may cut the waste at `point`.
    fn waste_depth(&self, index: usize, point: Point) -> f64 {
        let (own, other) = (&self.features[index], &self.features[1 - index]);
        let inside_by = own.shape.inside_by(point);
        let is_in_other_part = self.is_in_part(1 - index, point);
        let is_waste = match own.kind {
            Kind::CutOut if self.is_hole(index) => inside_by > -SLACK,
            // Outlines that overlap are merged, and either tool may cut the result.
            Kind::CutOut if other.kind == Kind::CutOut && self.relation == Relation::Overlapping => {
                (-own.reach.max(other.reach) - SLACK..SLACK).contains(&inside_by) && !is_in_other_part
            }
            Kind::CutOut => (-own.reach - SLACK..SLACK).contains(&inside_by) && !is_in_other_part,
            Kind::Chamfer => {
                let from_edge = if own.is_inside { inside_by } else { -inside_by };
                let is_on_floor = other.kind == Kind::Pocket && other.depth_at(point, -SLACK) > own.start;
                let is_on_neighbour = is_in_other_part && matches!(self.relation, Relation::Close(_));
                (-SLACK..own.reach + SLACK).contains(&from_edge) && !is_on_floor && !is_on_neighbour
            }
            _ => false,
        };
        if is_waste { own.depth } else { 0.0 }
    }

    /// Returns the greatest depth to which the job may cut the stock at `point`.
    pub fn deepest_at(&self, point: Point) -> f64 {
        let allowed = [0, 1].map(|index| {
            let own = &self.features[index];
            let is_on_neighbour = own.kind == Kind::Plug
                && self.is_in_part(1 - index, point)
                && matches!(self.relation, Relation::Close(_) | Relation::Apart);
            if is_on_neighbour { 0.0 } else { own.depth_at(point, SLACK).max(self.waste_depth(index, point)) }
        });
        let mut deepest = allowed[0].max(allowed[1]);
        for (plug, allowed) in self.features.iter().zip(allowed) {
            if plug.kind == Kind::Plug && plug.in_plug(point).0 > SLACK {
                deepest = deepest.min(allowed.max(plug.start));
            }
        }
        deepest
    }

    /// Returns a depth that the job must reach at `point`.
    pub fn shallowest_at(&self, point: Point) -> f64 {
        let required = |own: &Feature| match own.kind {
            // A tool's centre gets everywhere that is a radius from the walls.
            Kind::Pocket => own.depth_at(point, -own.tool.radius - SLACK),
            Kind::Groove | Kind::Drill | Kind::Bore => own.depth_at(point, -SLACK),
            Kind::Carve | Kind::Socket | Kind::Plug => {
                own.depth_at(point, -SLACK - 2.0 * own.tool.tip_radius).min(own.depth - own.ridge)
            }
            Kind::CutOut | Kind::Opening | Kind::Chamfer => 0.0,
        };
        required(&self.features[0]).max(required(&self.features[1]))
    }
}
