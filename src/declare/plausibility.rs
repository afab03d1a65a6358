//! Choosing between the readings of a number such as `1,500`, and warning of values that are probably mistakes.

use super::declaration::Declaration;
use super::value::Value;
use crate::diagnostic::{Notice, NoticeKind, fix, fix_to, message, setting};
use crate::units::{MM_PER_INCH, Quantity, Reading, is_bare_fraction};
use crate::words::{quoted, to_ten_digits};

/// A number that was read in one way, although another is plausible too.
#[derive(Clone, Debug)]
struct Ambiguity {
    key: &'static str,
    text: String,
    value: f64,
    other: f64,
    /// Why `other` may have been meant.
    reason: &'static str,
}

/// The ambiguous numbers among some settings. They do not affect whether two sets of settings are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ambiguities(Vec<Ambiguity>);

impl PartialEq for Ambiguities {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Ambiguities {
    pub(crate) fn forget(&mut self, key: &str) {
        self.0.retain(|own| own.key != key);
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.0.extend(other.0.iter().cloned());
    }
}

impl Declaration {
    fn is_plausible(&self, number: f64) -> bool {
        self.plausible.or(self.range).is_none_or(|bounds| bounds.contains(number))
    }

    /// Reads this setting's number. A comma separates thousands only if no other reading is plausible.
    pub(crate) fn read_number(&'static self, value: &Value, ambiguities: &mut Ambiguities) -> Result<f64, String> {
        let quantity = self.quantity.unwrap_or(Quantity::Factor);
        let Value::Text(text) = value else {
            let number = value.as_number().ok_or_else(|| quantity.mismatch(&value.to_string()))?;
            return if number.is_finite() { Ok(number) } else { Err("a number must be finite".to_owned()) };
        };
        let Reading { value, as_thousands } = quantity.parse(text)?;
        let mut note = |other: f64, reason: &'static str| {
            ambiguities.0.push(Ambiguity { key: &self.key, text: text.clone(), value, other, reason });
        };
        if let Some(as_thousands) = as_thousands.filter(|number| self.is_plausible(*number)) {
            let is_fractional_count = quantity == Quantity::Count && value.fract() != 0.0;
            if is_fractional_count || !self.is_plausible(value) {
                return Ok(as_thousands);
            }
            note(as_thousands, "its comma may separate thousands");
        }
        if quantity == Quantity::Length && is_bare_fraction(text) {
            note(value * MM_PER_INCH, "a fraction with no unit is often meant in inches");
        }
        Ok(value)
    }

    /// Returns a warning if `number`, which is this setting's value, was ambiguous or is implausible.
    pub(crate) fn warning_about(&'static self, number: f64, ambiguities: &Ambiguities) -> Option<Notice> {
        let (key, amount) = (self.key.as_str(), self.amount(number));
        if let Some(ambiguity) = ambiguities.0.iter().find(|own| own.key == key && own.value == number) {
            let (text, reason) = (quoted(&ambiguity.text), ambiguity.reason);
            // Converting from inches leaves rounding error in the last digit.
            let [number, other] = [number, ambiguity.other].map(to_ten_digits);
            let message = message![
                setting(key),
                " {text} is read as ",
                amount,
                ", but {reason}; write ",
                fix_to(key, number),
                " or ",
                fix_to(key, other)
            ];
            return Some(Notice::warning(NoticeKind::AmbiguousNumber, message));
        }
        let usual = self.plausible.filter(|usual| !usual.contains(number))?;
        let limit = if number < usual.0 {
            message!["low (under ", self.amount(usual.0), ")"]
        } else {
            message!["high (over ", self.amount(usual.1), ")"]
        };
        let message =
            message![fix(key), " is ", amount, ", which is unusually ", limit, "; check the number and its unit"];
        Some(Notice::warning(NoticeKind::ImplausibleValue, message))
    }
}
