//! Ranges of valid values.

use crate::diagnostic::{Message, message, setting, value_of};
use crate::error::{Checked, SettingError};

/// In mm: finer than a hobby machine's backlash, and coarse enough for three decimals.
pub(crate) const DEFAULT_TOLERANCE: f64 = 0.01;

/// The minimum and maximum of a value, both inclusive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds(pub(crate) f64, pub(crate) f64);

impl Bounds {
    /// Any length that a machine could use: positive, with zero, or with either sign.
    pub(crate) const LENGTH: Self = Self(1e-4, 1e5);
    pub(crate) const LENGTH_OR_ZERO: Self = Self(0.0, 1e5);
    pub(crate) const COORDINATE: Self = Self(-1e5, 1e5);
    /// Far wider than any real job needs, but narrow enough to catch a wrong unit.
    pub(crate) const DEPTH: Self = Self(0.001, 1e4);
    pub(crate) const HEIGHT: Self = Self(0.1, 1e4);
    pub(crate) const FEED: Self = Self(0.1, 99_999.0);
    /// Below the lower bound, a program's numbers would need more digits than controllers read.
    pub(crate) const TOLERANCE: Self = Self(1e-4, 10.0);
    /// A coarser tolerance would show on any part.
    pub(crate) const USUAL_TOLERANCE: Self = Self(0.0, 2.0);
    /// Far below 0.01 mm, rounding would be a large part of each line.
    pub(crate) const LINE_LENGTH: Self = Self(0.01, 1e5);

    /// Returns the bounds on the maximum line length at this tolerance.
    pub(crate) fn longest_line(tolerance: f64) -> Self {
        Self(tolerance.max(Self::LINE_LENGTH.0), Self::LINE_LENGTH.1)
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        /// A computed bound, such as 0.99 × 3, may be off by this fraction, and must still allow the value that it
        /// prints as.
        const ROUNDING: f64 = 1e-9;
        let Self(least, most) = self;
        (least - least.abs() * ROUNDING..=most + most.abs() * ROUNDING).contains(&value)
    }

    /// Returns `value` if it is absent or within the bounds, and otherwise an error for the setting `key`.
    pub(crate) fn check(self, key: &'static str, value: Option<f64>) -> Checked<Option<f64>> {
        match value {
            Some(value) if !self.contains(value) => {
                Err(SettingError::new(key, self.violation(key, setting(key), value)))
            }
            _ => Ok(value),
        }
    }

    /// Explains that the setting `key`, which `subject` names, cannot have this value.
    pub(crate) fn violation(self, key: &'static str, subject: Message, value: f64) -> Message {
        let Self(least, most) = self;
        let rule = if value <= 0.0 && least > 0.0 {
            "positive, "
        } else if value < 0.0 && least == 0.0 {
            "zero or positive, "
        } else {
            ""
        };
        let [least, most, value] = [least, most, value].map(|number| value_of(key, number, ""));
        message![subject, " must be {rule}from ", least, " to ", most, ", not ", value]
    }
}

/// Returns the requested tolerance, or the default.
pub(crate) fn tolerance_of(asked: Option<f64>) -> Checked<f64> {
    Ok(Bounds::TOLERANCE.check("tolerance", asked)?.unwrap_or(DEFAULT_TOLERANCE))
}
