//! Units of length.

use crate::choices::choices;

pub(crate) const MM_PER_INCH: f64 = 25.4;

choices! {
    /// A unit of length.
    pub enum Unit default Mm {
        /// Millimetres.
        Mm = "mm" => "mm",
        /// Centimetres.
        Cm = "cm" => "cm",
        /// Metres.
        M = "m" => "m",
        /// Inches.
        In = "in" | "inch" | "inches" => "inches",
        /// Feet.
        Ft = "ft",
        /// Points, 72 to the inch.
        Pt = "pt",
        /// Thousandths of an inch.
        Mil = "mil" | "thou",
    }
}

impl Unit {
    /// Returns the unit's length in millimetres.
    pub fn millimetres(self) -> f64 {
        match self {
            Self::Mm => 1.0,
            Self::Cm => 10.0,
            Self::M => 1000.0,
            Self::In => MM_PER_INCH,
            Self::Ft => 12.0 * MM_PER_INCH,
            Self::Pt => MM_PER_INCH / 72.0,
            Self::Mil => MM_PER_INCH / 1000.0,
        }
    }
}
