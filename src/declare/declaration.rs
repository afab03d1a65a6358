//! Everything that is known about one setting.

use super::scope::{Machines, OperationKind};
use super::value::Value;
use crate::choices::Alternative;
use crate::diagnostic::{Message, also_called, message, setting, value_of};
use crate::error::{Checked, SettingError};
use crate::units::{Bounds, Quantity, coordinates};

/// The plausible size of a length, in mm, unless its declaration says otherwise. Most lengths describe a tool or a
/// detail of a cut, and are far smaller.
const USUAL_LENGTH: Bounds = Bounds(0.0, 500.0);
/// In mm a minute. Even small cutters in steel go faster than the minimum, and the fastest fibre lasers reach the
/// maximum.
const USUAL_FEED: Bounds = Bounds(20.0, 200_000.0);

/// The number of values that a setting has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Arity {
    #[default]
    One,
    List,
}

/// The type of each value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Form {
    #[default]
    Switch,
    Number,
    Point,
    /// A width and a height.
    Size,
    /// Two opposite corners.
    Rectangle,
    Text,
    Path,
    Choice(#[cfg_attr(not(any(feature = "cli", feature = "page")), expect(dead_code))] &'static [Alternative]),
}

/// Text that users may give to one setting although it belongs to another, such as `40%` given as a length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Redirect {
    pub(crate) applies: fn(&str) -> bool,
    pub(crate) to: &'static str,
}

/// A setting. Start with [`length`], [`feed`], [`plain`] or the like, and add what differs from their defaults. The
/// methods below describe the fields.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "app"), expect(dead_code, reason = "only the front ends read labels and help"))]
pub(crate) struct Declaration {
    // These come from the struct's field.
    pub(crate) field: &'static str,
    pub(crate) key: String,
    pub(crate) upper_case_field: String,
    pub(crate) heading: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) arity: Arity,
    pub(crate) form: Form,

    pub(crate) flag: Option<&'static str>,
    pub(crate) aliases: Vec<&'static str>,
    pub(crate) second_name: Option<&'static str>,
    pub(crate) label: Option<&'static str>,
    pub(crate) value_name: Option<&'static str>,
    pub(crate) has_no_flag: bool,
    pub(crate) is_hidden: bool,
    pub(crate) is_size: bool,
    pub(crate) is_comma_separated: bool,
    pub(crate) allowed_choices: Option<&'static [&'static str]>,
    pub(crate) quantity: Option<Quantity>,
    pub(crate) range: Option<Bounds>,
    pub(crate) plausible: Option<Bounds>,
    pub(crate) default: Option<Value>,
    pub(crate) default_note: Option<&'static str>,
    pub(crate) machines: Option<Machines>,
    pub(crate) operation: Option<OperationKind>,
    pub(crate) neutral: Option<Value>,
    pub(crate) needs: Option<&'static str>,
    pub(crate) excludes: Option<&'static str>,
    pub(crate) replaces: Option<&'static str>,
    pub(crate) requires: Option<&'static str>,
    pub(crate) redirect: Option<Redirect>,
}

/// A setting that is not a number.
pub(crate) fn plain() -> Declaration {
    Declaration::default()
}

pub(crate) fn number(quantity: Quantity) -> Declaration {
    Declaration { quantity: Some(quantity), ..plain() }
}

/// A length of zero or more.
pub(crate) fn length() -> Declaration {
    number(Quantity::Length).range(Bounds::LENGTH_OR_ZERO).plausible(USUAL_LENGTH)
}

/// A width and a height.
pub(crate) fn size() -> Declaration {
    Declaration { is_size: true, ..plain() }.range(Bounds::LENGTH)
}

pub(crate) fn feed() -> Declaration {
    number(Quantity::Feed).range(Bounds::FEED).plausible(USUAL_FEED)
}

pub(crate) fn angle(least: f64, most: f64) -> Declaration {
    number(Quantity::Angle).range(Bounds(least, most))
}

pub(crate) fn percent(least: f64, most: f64) -> Declaration {
    number(Quantity::Percent).range(Bounds(least, most))
}

pub(crate) fn factor(least: f64, most: f64) -> Declaration {
    number(Quantity::Factor).range(Bounds(least, most))
}

pub(crate) fn count() -> Declaration {
    number(Quantity::Count)
}

/// The builder's methods. Their text may name a setting in backticks, as the setting's doc comment may.
impl Declaration {
    /// Sets the key, where it cannot be the name of a field.
    pub(crate) fn keyed(self, key: &str) -> Self {
        Self { key: key.to_owned(), ..self }
    }

    /// Sets the valid values. Any other is an error.
    pub(crate) fn range(self, range: Bounds) -> Self {
        Self { range: Some(range), ..self }
    }

    /// Sets the plausible values. Any other gets a warning. They also decide whether `1,500` is 1.5 or 1500.
    pub(crate) fn plausible(self, plausible: Bounds) -> Self {
        Self { plausible: Some(plausible), ..self }
    }

    /// Offers only these choices in the help and on the page.
    pub(crate) fn offering(self, names: &'static [&'static str]) -> Self {
        Self { allowed_choices: Some(names), ..self }
    }

    pub(crate) fn defaults_to(self, value: impl Into<Value>) -> Self {
        Self { default: Some(value.into()), ..self }
    }

    /// Describes a default that depends on something else, or an exception to the fixed default.
    pub(crate) fn default_note(self, note: &'static str) -> Self {
        Self { default_note: Some(note), ..self }
    }

    /// Sets the flag's name, where that differs from the field's.
    pub(crate) fn flag(self, flag: &'static str) -> Self {
        Self { flag: Some(flag), ..self }
    }

    pub(crate) fn alias(mut self, alias: &'static str) -> Self {
        self.aliases.push(alias);
        self
    }

    /// Adds an alias that help and messages mention.
    pub(crate) fn also_called(self, name: &'static str) -> Self {
        Self { second_name: Some(name), ..self }
    }

    /// Sets the page's label, where the key alone would puzzle a newcomer.
    pub(crate) fn labelled(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    /// Sets the name of the value in the help.
    pub(crate) fn value_named(self, name: &'static str) -> Self {
        Self { value_name: Some(name), ..self }
    }

    /// Makes the setting a key of files, but not a flag.
    pub(crate) fn without_flag(self) -> Self {
        Self { has_no_flag: true, ..self }
    }

    /// Lets one flag give several items of a list, with commas between them.
    pub(crate) fn comma_separated(self) -> Self {
        Self { is_comma_separated: true, ..self }
    }

    /// Leaves the setting out of the help and the page.
    pub(crate) fn hidden(self) -> Self {
        Self { is_hidden: true, ..self }
    }

    /// Refuses the setting on other machines.
    pub(crate) fn only_on(self, machines: Machines) -> Self {
        Self { machines: Some(machines), ..self }
    }

    /// Refuses the setting in other kinds of operation.
    pub(crate) fn only_in(self, operation: OperationKind) -> Self {
        Self { operation: Some(operation), ..self }
    }

    /// Sets a value that asks for nothing, and is therefore accepted in any operation.
    pub(crate) fn neutral(self, value: impl Into<Value>) -> Self {
        Self { neutral: Some(value.into()), ..self }
    }

    /// Says what the setting needs in order to have an effect, completing "it needs …".
    pub(crate) fn needs(self, condition: &'static str) -> Self {
        Self { needs: Some(condition), ..self }
    }

    /// Refuses the setting together with the one called `key`. It also [replaces](Self::replaces) that one.
    pub(crate) fn excludes(self, key: &'static str) -> Self {
        Self { excludes: Some(key), ..self.replaces(key) }
    }

    /// Makes a flag, or a field on the page, for either setting discard the job's value for the other.
    pub(crate) fn replaces(self, key: &'static str) -> Self {
        Self { replaces: Some(key), ..self }
    }

    /// Makes the flag a usage error without the flag for `key`.
    pub(crate) fn requires(self, key: &'static str) -> Self {
        Self { requires: Some(key), ..self }
    }

    /// Gives text for which `applies` is true to the setting called `to`.
    pub(crate) fn redirects(self, applies: fn(&str) -> bool, to: &'static str) -> Self {
        Self { redirect: Some(Redirect { applies, to }), ..self }
    }

    /// Completes the declaration with what its field says. The `settings!` macro calls this.
    pub(crate) fn of_field(self, [field, heading, doc]: [&'static str; 3], arity: Arity, form: Form) -> Self {
        let form = if self.is_size { Form::Size } else { form };
        let range = if matches!(form, Form::Point | Form::Rectangle) { Some(Bounds::COORDINATE) } else { self.range };
        Self {
            field,
            key: if self.key.is_empty() { field.replace('_', "-") } else { self.key.clone() },
            upper_case_field: field.to_uppercase(),
            heading,
            doc,
            arity,
            form,
            range,
            ..self
        }
    }
}

impl Declaration {
    /// Returns every name that the setting has in a file, its key first.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let others = self.flag.into_iter().chain(self.second_name).chain(self.aliases.iter().copied());
        std::iter::once(self.key.as_str()).chain(others.map(|name| -> &str { name }))
    }

    /// Formats a number with the setting's unit.
    pub(crate) fn amount(&'static self, number: f64) -> Message {
        value_of(&self.key, number, self.quantity.map_or("", Quantity::symbol))
    }

    pub(crate) fn is_neutral(&self, value: &Value) -> bool {
        self.neutral.as_ref().is_some_and(|neutral| neutral.equals(value))
    }

    /// Refuses `value` if a number in it is out of range.
    pub(crate) fn check_range(&'static self, value: &Value) -> Checked<()> {
        let Some(range) = self.range else { return Ok(()) };
        let Some(wrong) = value.numbers().into_iter().find(|number| !range.contains(*number)) else { return Ok(()) };
        let subject = message![setting(&self.key), self.second_name.map(also_called).unwrap_or_default()];
        Err(SettingError::new(&self.key, range.violation(&self.key, subject, wrong)))
    }

    /// Returns the items in this setting's `value`. A list may be given as its only item, such as a pair of
    /// coordinates.
    pub(crate) fn items<'a>(&self, value: &'a Value) -> &'a [Value] {
        let is_coordinate = |item: &Value| match item {
            Value::Text(text) => coordinates::<2>(text).is_none() && coordinates::<4>(text).is_none(),
            other => other.as_number().is_some(),
        };
        let is_one_item = |items: &[Value]| {
            matches!((self.form, items.len()), (Form::Point, 2) | (Form::Rectangle, 4))
                && items.iter().all(is_coordinate)
        };
        match value {
            Value::List(items) if self.arity == Arity::List && !is_one_item(items) => items,
            single => std::slice::from_ref(single),
        }
    }
}
