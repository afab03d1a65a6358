//! The types that a setting can have, and how each is read from a [`Value`].

use std::any::Any;
use std::path::PathBuf;

#[cfg(feature = "cli")]
use clap::builder::{PossibleValuesParser, TypedValueParser, ValueParser};

use super::declaration::{Arity, Declaration, Form};
use super::plausibility::Ambiguities;
use super::value::Value;
use crate::choices::{Alternative, Choices};
use crate::diagnostic::{Message, message};
use crate::units::{Quantity, coordinates, sides};
use crate::words::suggestion;

type Read<T> = Result<T, Message>;

/// One value of a setting.
pub(crate) trait Item: Clone + Send + Sync + 'static {
    const FORM: Form;

    fn read(value: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<Self>;

    fn to_value(&self) -> Value;

    /// Returns clap's parser for this type.
    #[cfg(feature = "cli")]
    fn parser(declaration: &'static Declaration) -> ValueParser {
        let read = move |text: &str| Self::read(&text.into(), declaration, &mut Ambiguities::default());
        ValueParser::new(move |text: &str| read(text).map_err(|cause| cause.to_string()))
    }
}

impl Item for f64 {
    const FORM: Form = Form::Number;

    fn read(value: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<Self> {
        Ok(declaration.read_number(value, ambiguities)?)
    }

    fn to_value(&self) -> Value {
        (*self).into()
    }
}

impl Item for u32 {
    const FORM: Form = Form::Number;

    fn read(value: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<Self> {
        let number = declaration.read_number(value, ambiguities)?;
        if number < 0.0 {
            Err(message!["{value} is negative"])
        } else if number > f64::from(Self::MAX) {
            Err(message!["{value} is too large"])
        } else if number.fract() != 0.0 {
            Err(Quantity::Count.mismatch(&value.to_string()).into())
        } else {
            Ok(number as Self)
        }
    }

    fn to_value(&self) -> Value {
        Value::Integer((*self).into())
    }
}

/// Reads a list of lengths, or a text that `split` divides into them. `expected` says what a wrong value is not.
fn read_lengths<const N: usize>(
    value: &Value,
    split: fn(&str) -> Option<[String; N]>,
    expected: &str,
) -> Read<[f64; N]> {
    let wrong = || message!["{value} is not {expected}"];
    let items: [Value; N] = match value {
        Value::Text(text) => split(text).ok_or_else(wrong)?.map(Value::Text),
        Value::List(items) => items.clone().try_into().map_err(|_| wrong())?,
        Value::Switch(_) | Value::Integer(_) | Value::Number(_) => return Err(wrong()),
    };
    let mut lengths = [0.0; N];
    for (length, item) in lengths.iter_mut().zip(items) {
        *length = match item {
            Value::Text(text) => Quantity::Length.parse(&text)?.value,
            other => other.as_number().filter(|number| number.is_finite()).ok_or_else(wrong)?,
        };
    }
    Ok(lengths)
}

fn owned_coordinates<const N: usize>(text: &str) -> Option<[String; N]> {
    Some(coordinates(text)?.map(str::to_owned))
}

impl Item for [f64; 2] {
    const FORM: Form = Form::Point;

    fn read(value: &Value, declaration: &'static Declaration, _: &mut Ambiguities) -> Read<Self> {
        if declaration.is_size {
            read_lengths(value, sides, "a size; write it like 600x400 or 24x12in")
        } else {
            read_lengths(value, owned_coordinates, "a point; write it like 12.5,40 or 1in,2in")
        }
    }

    fn to_value(&self) -> Value {
        (*self).into()
    }
}

impl Item for [f64; 4] {
    const FORM: Form = Form::Rectangle;

    fn read(value: &Value, _: &'static Declaration, _: &mut Ambiguities) -> Read<Self> {
        let [x0, y0, x1, y1] =
            read_lengths(value, owned_coordinates, "a rectangle; write two opposite corners, like 0,0,40,25")?;
        if x0 == x1 || y0 == y1 {
            return Err(message!["this rectangle has no area; give two opposite corners, as X0,Y0,X1,Y1"]);
        }
        Ok([x0, y0, x1, y1])
    }

    fn to_value(&self) -> Value {
        (*self).into()
    }
}

impl Item for String {
    const FORM: Form = Form::Text;

    fn read(value: &Value, _: &'static Declaration, _: &mut Ambiguities) -> Read<Self> {
        value.as_text().map(str::to_owned).ok_or_else(|| message!["{value} is not text; put it in quotes"])
    }

    fn to_value(&self) -> Value {
        self.as_str().into()
    }
}

impl Item for PathBuf {
    const FORM: Form = Form::Path;

    fn read(value: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<Self> {
        String::read(value, declaration, ambiguities).map(Self::from)
    }

    fn to_value(&self) -> Value {
        Value::Text(self.to_string_lossy().into_owned())
    }

    #[cfg(feature = "cli")]
    fn parser(_: &'static Declaration) -> ValueParser {
        ValueParser::path_buf()
    }
}

impl<T: Choices> Item for T {
    const FORM: Form = Form::Choice(T::ALTERNATIVES);

    fn read(value: &Value, _: &'static Declaration, _: &mut Ambiguities) -> Read<Self> {
        // A choice such as `rotations = 90` needs no quotes.
        let name = value.as_text().map_or_else(|| value.to_string(), str::to_owned);
        T::named(name.trim()).ok_or_else(|| unknown_choice(value, T::ALTERNATIVES))
    }

    fn to_value(&self) -> Value {
        self.name().into()
    }

    #[cfg(feature = "cli")]
    fn parser(declaration: &'static Declaration) -> ValueParser {
        let names = T::ALTERNATIVES.iter().map(|choice| choice.possible_value().hide(!declaration.offers(choice)));
        PossibleValuesParser::new(names).try_map(|name| T::named(&name).ok_or("no such choice")).into()
    }
}

fn unknown_choice(value: &Value, alternatives: &[Alternative]) -> Message {
    let names: Vec<&str> = alternatives.iter().map(Alternative::name).collect();
    let nearest = suggestion(value.as_text().unwrap_or_default(), names.iter().copied());
    message!["{value} is not one of ", names.join(", "), nearest]
}

/// A field of a struct of settings: a switch, an optional [`Item`], or a list of them.
pub(crate) trait Field: Any {
    fn shape() -> (Arity, Form)
    where
        Self: Sized;

    /// Returns the field's value, or `None` if it is not given.
    fn value(&self) -> Option<Value>;

    /// Sets the field to one item, or adds the item to a list.
    fn assign(&mut self, item: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<()>;

    /// Copies another field of the same type, or with `None` resets the field.
    fn copy_from(&mut self, other: Option<&dyn Any>);

    #[cfg(feature = "cli")]
    fn parser(&self, declaration: &'static Declaration) -> ValueParser;

    /// Sets the field from the flag `id`, which was given.
    #[cfg(feature = "cli")]
    fn take_flag(&mut self, matches: &clap::ArgMatches, id: &str);
}

fn copy_of<T: Clone + Default + 'static>(other: Option<&dyn Any>) -> T {
    other.and_then(|other| other.downcast_ref::<T>()).cloned().unwrap_or_default()
}

impl Field for bool {
    fn shape() -> (Arity, Form) {
        (Arity::One, Form::Switch)
    }

    fn value(&self) -> Option<Value> {
        self.then_some(Value::Switch(true))
    }

    fn assign(&mut self, item: &Value, _: &'static Declaration, _: &mut Ambiguities) -> Read<()> {
        let Value::Switch(is_on) = item else { return Err(message!["{item} must be true or false, without quotes"]) };
        *self = *is_on;
        Ok(())
    }

    fn copy_from(&mut self, other: Option<&dyn Any>) {
        *self = copy_of(other);
    }

    #[cfg(feature = "cli")]
    fn parser(&self, _: &'static Declaration) -> ValueParser {
        ValueParser::bool()
    }

    #[cfg(feature = "cli")]
    fn take_flag(&mut self, matches: &clap::ArgMatches, id: &str) {
        *self = matches.get_flag(id);
    }
}

impl<T: Item> Field for Option<T> {
    fn shape() -> (Arity, Form) {
        (Arity::One, T::FORM)
    }

    fn value(&self) -> Option<Value> {
        self.as_ref().map(T::to_value)
    }

    fn assign(&mut self, item: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<()> {
        *self = Some(T::read(item, declaration, ambiguities)?);
        Ok(())
    }

    fn copy_from(&mut self, other: Option<&dyn Any>) {
        *self = copy_of(other);
    }

    #[cfg(feature = "cli")]
    fn parser(&self, declaration: &'static Declaration) -> ValueParser {
        T::parser(declaration)
    }

    #[cfg(feature = "cli")]
    fn take_flag(&mut self, matches: &clap::ArgMatches, id: &str) {
        *self = matches.get_one(id).cloned();
    }
}

impl<T: Item> Field for Vec<T> {
    fn shape() -> (Arity, Form) {
        (Arity::List, T::FORM)
    }

    fn value(&self) -> Option<Value> {
        (!self.is_empty()).then(|| Value::List(self.iter().map(T::to_value).collect()))
    }

    fn assign(&mut self, item: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<()> {
        self.push(T::read(item, declaration, ambiguities)?);
        Ok(())
    }

    fn copy_from(&mut self, other: Option<&dyn Any>) {
        *self = copy_of(other);
    }

    #[cfg(feature = "cli")]
    fn parser(&self, declaration: &'static Declaration) -> ValueParser {
        T::parser(declaration)
    }

    #[cfg(feature = "cli")]
    fn take_flag(&mut self, matches: &clap::ArgMatches, id: &str) {
        *self = matches.get_many(id).into_iter().flatten().cloned().collect();
    }
}

/// A choice that always has a value. It counts as given unless that is its default.
impl<T: Choices + Default> Field for T {
    fn shape() -> (Arity, Form) {
        Option::<T>::shape()
    }

    fn value(&self) -> Option<Value> {
        (*self != T::default()).then(|| self.to_value())
    }

    fn assign(&mut self, item: &Value, declaration: &'static Declaration, ambiguities: &mut Ambiguities) -> Read<()> {
        *self = T::read(item, declaration, ambiguities)?;
        Ok(())
    }

    fn copy_from(&mut self, other: Option<&dyn Any>) {
        *self = copy_of(other);
    }

    #[cfg(feature = "cli")]
    fn parser(&self, declaration: &'static Declaration) -> ValueParser {
        <T as Item>::parser(declaration)
    }

    #[cfg(feature = "cli")]
    fn take_flag(&mut self, matches: &clap::ArgMatches, id: &str) {
        *self = matches.get_one(id).copied().unwrap_or_default();
    }
}
