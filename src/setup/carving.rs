//! V-bit operations: carvings and chamfers.

use super::{Direction, Milling};
use crate::distance::OffsetSide;

/// The shape of a V-bit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cone {
    pub(crate) tip_radius: f64,
    /// The growth in radius per millimetre of depth.
    pub(crate) tan_half_angle: f64,
}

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
    /// Above this `tan_half_angle` (a 152° bit), the depth's last printed digit would move the rim by much of the
    /// tolerance.
    const GREATEST_TAN_HALF_ANGLE: f64 = 4.0;

    /// Returns the bit's radius at the surface, with its tip at `z`.
    pub(crate) fn radius_at(&self, z: f64) -> f64 {
        self.cone.tip_radius - (z + self.surface) * self.cone.tan_half_angle
    }

    /// Returns the Z of the tip at which the bit has this radius at the surface.
    pub(crate) fn z_for(&self, radius: f64) -> f64 {
        0.0 - self.surface - (radius - self.cone.tip_radius) / self.cone.tan_half_angle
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
        (fraction * self.step_over - self.cone.tip_radius).max(0.0) / self.cone.tan_half_angle
    }
}

/// A bevel on the top edge of the walls.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chamfer {
    /// The depth here is the tip's, a little below the bevel.
    pub(crate) milling: Milling,
    /// The distance from the wall to the bit's axis.
    pub(crate) offset: f64,
    pub(crate) side: OffsetSide,
    pub(crate) is_side_given: bool,
    pub(crate) direction: Direction,
}
