//! Reading the numbers of a machine profile, which may be text with a unit, as in a job file.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::declare::Value;
use crate::units::{Quantity, Reading};

/// A number, or an optional value or a list made of numbers.
pub(super) trait Numbers: Sized {
    fn read(value: &Value, quantity: Quantity) -> Result<Self, String>;
}

impl Numbers for f64 {
    fn read(value: &Value, quantity: Quantity) -> Result<Self, String> {
        let Value::Text(text) = value else {
            return value.as_number().ok_or_else(|| quantity.mismatch(&value.to_string()));
        };
        match quantity.parse(text)? {
            Reading { value, as_thousands: None } => Ok(value),
            // A profile is read for many jobs, and has no report in which to warn.
            Reading { as_thousands: Some(_), .. } => {
                Err(format!("the comma in {value} may be a decimal mark or separate thousands; write it without one"))
            }
        }
    }
}

impl Numbers for u32 {
    fn read(value: &Value, quantity: Quantity) -> Result<Self, String> {
        let number = f64::read(value, quantity)?;
        let is_whole = number.fract() == 0.0 && number >= 0.0;
        is_whole.then_some(number as Self).ok_or_else(|| Quantity::Count.mismatch(&value.to_string()))
    }
}

impl Numbers for usize {
    fn read(value: &Value, quantity: Quantity) -> Result<Self, String> {
        u32::read(value, quantity).map(|number| number as Self)
    }
}

impl<T: Numbers> Numbers for Option<T> {
    fn read(value: &Value, quantity: Quantity) -> Result<Self, String> {
        T::read(value, quantity).map(Some)
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    fn read(value: &Value, quantity: Quantity) -> Result<Self, String> {
        let Value::List(items) = value else {
            return Err(format!("{value} is not a list of numbers in square brackets"));
        };
        items.iter().map(|item| T::read(item, quantity)).collect()
    }
}

impl<const COUNT: usize> Numbers for [f64; COUNT] {
    fn read(value: &Value, quantity: Quantity) -> Result<Self, String> {
        Vec::read(value, quantity)?.try_into().map_err(|_| format!("{COUNT} numbers are needed, not {value}"))
    }
}

/// Defines a function for serde's `deserialize_with` for each quantity.
macro_rules! readers {
    ($($name:ident: $quantity:ident),+) => {$(
        pub(super) fn $name<'de, T: Numbers, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
            T::read(&Value::deserialize(deserializer)?, Quantity::$quantity).map_err(D::Error::custom)
        }
    )+};
}

readers!(length: Length, feed: Feed, time: Time, spindle_speed: SpindleSpeed, plain: Factor, count: Count);
