//! The shape of a tool of revolution: an end mill, a V-bit, a drill, or a beam.

use super::{Cone, Swath};
use crate::path::Segment;

/// The part of a tool above its flutes, which cannot cut.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shank {
    /// The length of the flutes.
    pub(crate) height: f64,
    pub(crate) radius: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutter {
    /// The largest cutting radius. It is infinite for a V-bit of unknown size.
    pub(crate) radius: f64,
    /// `None` for a flat end.
    pub(crate) cone: Option<Cone>,
    /// `None` if the length of the flutes is unknown.
    pub(crate) shank: Option<Shank>,
}

impl Cutter {
    /// Returns the cutting radius at `height` above the tip.
    pub(crate) fn radius_at(&self, height: f64) -> f64 {
        self.cone.map_or(self.radius, |cone| cone.radius_at(height.max(0.0)).min(self.radius))
    }

    /// Returns the volume below Z0 that the flutes sweep as the tip moves along `segment`, between two heights.
    pub(crate) fn swath(&self, segment: Segment, from: f64, to: f64) -> Swath {
        Swath { segment, from, to, radius: self.radius_at(-from.min(to)), cone: self.cone }
    }

    /// Returns the volume that the shank sweeps in the same move as `flutes`, if it goes below Z0.
    pub(crate) fn shank_swath(&self, flutes: &Swath) -> Option<Swath> {
        let Shank { height, radius } = self.shank.filter(|shank| flutes.low() + shank.height < 0.0)?;
        Some(Swath { segment: flutes.segment, from: flutes.from + height, to: flutes.to + height, radius, cone: None })
    }
}
