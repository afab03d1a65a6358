//! Units, numbers as people type them, and the ranges of numbers.

mod bounds;
mod number;
mod unit;

pub(crate) use self::bounds::{Bounds, DEFAULT_TOLERANCE, tolerance_of};
pub use self::number::parse_length;
pub(crate) use self::number::{Quantity, Reading, coordinates, is_bare_fraction, sides};
pub(crate) use self::unit::MM_PER_INCH;
pub use self::unit::Unit;
