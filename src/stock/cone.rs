//! The conical end of a V-bit or a drill.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cone {
    pub(crate) tip_radius: f64,
    /// The growth in radius per millimetre of height.
    pub(crate) tan_half_angle: f64,
}

impl Cone {
    /// Returns the radius at `height` above the tip. Below the tip, the flank's line is continued.
    pub(crate) fn radius_at(&self, height: f64) -> f64 {
        self.tip_radius + height * self.tan_half_angle
    }

    /// Returns the height above the tip at which the cone has this radius.
    pub(crate) fn height_at(&self, radius: f64) -> f64 {
        (radius - self.tip_radius) / self.tan_half_angle
    }
}
