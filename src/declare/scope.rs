//! The operations and machines that a setting can apply to.

use crate::choices::choices;

choices! {
    /// The work that an operation does on its contours.
    pub enum OperationKind {
        /// Cut along the contours.
        Profile = "profile" => "Cut",
        /// Mill away the area that they enclose.
        Pocket = "pocket",
        /// Fill the area that they enclose with lines.
        Hatch = "hatch" => "Fill",
        /// Drill at points and circles, and bore circles larger than the tool.
        Drill = "drill",
        /// Carve the area that they enclose with a V-bit, into its sharp corners.
        Vcarve = "vcarve" => "V-carve",
        /// Bevel their edges with a V-bit, which also countersinks holes.
        Chamfer = "chamfer",
        /// Mark the contours on the line, without cutting through.
        Score = "score",
        /// Engrave images line by line, in shades or in dots.
        Raster = "raster" => "Engrave image",
    }
}

/// A class of machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Machines {
    Mills,
    MillsAndPens,
    /// Machines whose program sets the tool's height: mills, and plasma tables that probe.
    WithHeight,
    Lasers,
    LasersAndPens,
    /// Everything but plasma tables, whose torch cuts through whatever it follows.
    Markers,
    /// Everything but mills.
    Beams,
    Plasma,
    ProbingPlasma,
}

impl Machines {
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Mills => "a mill",
            Self::MillsAndPens => "a mill or a pen plotter",
            Self::WithHeight => "a mill or a plasma table that probes",
            Self::Lasers => "a laser",
            Self::LasersAndPens => "a laser or a pen plotter",
            Self::Markers => "a laser, a mill or a pen plotter",
            Self::Beams => "a laser, a plasma table or a pen plotter",
            Self::Plasma => "a plasma table",
            Self::ProbingPlasma => "a plasma table that probes",
        }
    }
}
