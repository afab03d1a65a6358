//! V-bit operations: carvings and chamfers.

use kurbo::{Point, Vec2};

use super::{Direction, Milling};
use crate::distance::OffsetSide;
use crate::stock::Cone;

/// A V-carving: the walls of an area slope down from its outline until they meet each other or the floor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Carve {
    /// The depth here is the floor's, which a narrow area does not reach.
    pub(crate) milling: Milling,
    pub(crate) cone: Cone,
    /// The depth at which the carving's outline matches the drawing.
    pub(crate) surface: f64,
    /// Whether the user chose the depth. Otherwise it follows from the bit's size.
    pub(crate) is_depth_given: bool,
    /// The distance between the bit's passes over the floor.
    pub(crate) step_over: f64,
    pub(crate) direction: Direction,
}

impl Carve {
    /// The floor may be as high as the stock at this fraction of a step-over from a pass: half, plus a little where
    /// the passes meet the medial axis.
    pub(crate) const WIDEST_RIDGE: f64 = 0.6;
    /// Above this `tan_half_angle` (a 152° bit), the depth's last printed digit would move the rim by much of the
    /// tolerance.
    const GREATEST_TAN_HALF_ANGLE: f64 = 4.0;

    /// Returns the bit's radius at the surface, with its tip at `z`.
    pub(crate) fn radius_at(&self, z: f64) -> f64 {
        self.cone.radius_at(-z - self.surface)
    }

    /// Returns the Z of the tip at which the bit has this radius at the surface.
    pub(crate) fn z_for(&self, radius: f64) -> f64 {
        0.0 - self.surface - self.cone.height_at(radius)
    }

    /// Returns the bit's radius at the surface, with its tip on the floor.
    pub(crate) fn widest(&self) -> f64 {
        self.radius_at(-self.milling.depth)
    }

    /// Returns the smallest radius at the surface at which the bit cuts at all.
    pub(crate) fn narrowest(&self) -> f64 {
        self.radius_at(self.milling.top()).max(0.0)
    }

    /// Returns how far the rim may deviate from the outline.
    pub(crate) fn allowed(&self, tolerance: f64) -> f64 {
        tolerance * (self.cone.tan_half_angle / Self::GREATEST_TAN_HALF_ANGLE).max(1.0)
    }

    /// Returns the height of the stock left on the floor at `fraction` of a step-over from a pass. At 0.5, this is the
    /// height of the ridges between passes.
    pub(crate) fn ridge(&self, fraction: f64) -> f64 {
        self.cone.height_at(fraction * self.step_over).max(0.0)
    }

    /// Returns the height that no stock on the floor may exceed.
    pub(crate) fn highest_ridge(&self) -> f64 {
        self.ridge(Self::WIDEST_RIDGE)
    }

    /// Returns the number of step-overs between the passes that rough the floor's upper levels. The ridges that they
    /// leave are no higher than the step-down, so one last level can remove them.
    pub(crate) fn roughing_stride(&self) -> usize {
        /// A quotient this close to a whole number counts as that number.
        const ROUNDING: f64 = 1e-6;
        let Milling { depth, start_depth, step_down, .. } = self.milling;
        if Milling::passes(depth - start_depth, step_down) < 2.0 {
            return 1;
        }
        let widest_step = 2.0 * self.cone.radius_at(step_down);
        ((widest_step / self.step_over + ROUNDING) as usize).max(1)
    }

    /// Returns the distance from a roughing pass within which the floor depends on that pass.
    pub(crate) fn roughing_reach(&self) -> f64 {
        0.5 * self.step_over * self.roughing_stride() as f64
    }

    /// Returns whether this is a plug whose ridges must be trimmed. A bit with a flat tip leaves a flat bottom in each
    /// narrow groove of the socket, on which a sharp ridge would stand.
    pub(crate) fn trims_ridges(&self) -> bool {
        self.surface > self.milling.start_depth && self.cone.tip_radius > 0.0
    }

    /// Returns half the width of the widest stroke of a plug whose ridge needs trimming.
    pub(crate) fn widest_trimmed(&self) -> f64 {
        self.cone.radius_at(self.surface - self.milling.start_depth)
    }
}

/// A bevel on the top edge of the walls.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chamfer {
    /// The depth here is the tip's, a little below the bevel.
    pub(crate) milling: Milling,
    pub(crate) cone: Cone,
    /// The depth of the bevel's lower edge.
    pub(crate) bottom: f64,
    /// Whether the user gave the bevel's width, rather than its depth.
    pub(crate) is_width_given: bool,
    /// The longest mitre in widths of the bevel, if inside corners are sharp.
    pub(crate) mitre_limit: Option<f64>,
    /// The distance from the wall to the bit's axis.
    pub(crate) offset: f64,
    pub(crate) side: OffsetSide,
    pub(crate) is_side_given: bool,
    pub(crate) direction: Direction,
}

impl Chamfer {
    /// Returns the bevel's width, seen from above.
    pub(crate) fn width(&self) -> f64 {
        (self.bottom - self.milling.start_depth) * self.cone.tan_half_angle
    }
}

/// An inside corner at which a chamfer's two bevels meet in a sharp valley.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mitre {
    pub(crate) corner: Point,
    /// The two walls' unit normals, towards the tool's side.
    pub(super) normals: [Vec2; 2],
    /// The greatest distance from the corner to the tool's axis while it cuts the mitre.
    pub(super) reach: f64,
}

impl Mitre {
    /// Returns the point of the corner's bisector that is `distance` from both walls' lines, on the tool's side if that
    /// is positive.
    pub(crate) fn point_at(&self, distance: f64) -> Point {
        let [first, second] = self.normals;
        self.corner + (first + second) * (distance / (1.0 + first.dot(second)))
    }

    /// Returns the length of the bisector for each millimetre from the walls.
    pub(crate) fn stretch(&self) -> f64 {
        self.point_at(1.0).distance(self.corner)
    }

    /// Returns the lesser distance from `point` to the two walls' lines, if it is within `slack` of the mitre's reach.
    pub(super) fn clearance(&self, point: Point, slack: f64) -> Option<f64> {
        let offset = point - self.corner;
        (offset.hypot() <= self.reach + slack).then(|| self.normals[0].dot(offset).min(self.normals[1].dot(offset)))
    }
}
