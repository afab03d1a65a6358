//! A cutter, beam, torch or pen.

use crate::stock::{Cone, Cutter, Shank};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tool {
    /// The number in the controller's tool table; `None` in a job without tool changes.
    pub(crate) number: Option<u32>,
    /// The name in a tool library.
    pub(crate) name: Option<String>,
    /// The width of the cut; zero if unknown.
    pub(crate) diameter: f64,
    /// `None` until the operation implies a shape.
    pub(crate) shape: Option<Shape>,
    /// A drill's point, if its angle is known.
    pub(crate) point: Option<Cone>,
    /// `None` if the length of the flutes is unknown.
    pub(crate) shank: Option<Shank>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// An end mill, and any beam.
    Flat,
    V(Cone),
    /// A drill bit, which cuts only straight down.
    Drill,
}

impl Tool {
    pub(crate) fn radius(&self) -> f64 {
        0.5 * self.diameter
    }

    /// Returns the cone of a V-bit.
    pub(crate) fn cone(&self) -> Option<Cone> {
        match self.shape {
            Some(Shape::V(cone)) => Some(cone),
            _ => None,
        }
    }

    pub(crate) fn cutter(&self) -> Cutter {
        let is_unbounded = self.diameter == 0.0 && self.cone().is_some();
        let radius = if is_unbounded { f64::INFINITY } else { self.radius() };
        Cutter { radius, cone: self.cone().or(self.point), shank: self.shank }
    }

    /// Returns half the width of the cut at the surface, with the tip at `depth`.
    pub(crate) fn radius_at(&self, depth: f64) -> f64 {
        self.cutter().radius_at(depth)
    }
}
