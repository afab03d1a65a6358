//! Settings as a table of keys and values, as files and the page have them.

use std::collections::BTreeMap;

use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serializer};
use toml::Spanned;
use toml::de::{DeString, DeValue, ValueDeserializer};

use super::declaration::{Arity, Declaration, Form};
use super::section::Section;
use super::value::Value;
use crate::diagnostic::{Message, message};
use crate::error::{Error, Result};
use crate::stored::Stored;
use crate::words::{quoted, suggestion_at_likeness};

/// Keys with their values as the user typed them, such as `"1/8in"`.
pub(crate) type Table = BTreeMap<String, Value>;
/// The line of each key of a table in a file.
pub(crate) type Lines = BTreeMap<String, usize>;

/// A key that is unknown, or whose value cannot be read.
#[derive(Debug)]
pub(crate) struct Unreadable {
    pub(crate) key: String,
    pub(crate) cause: Message,
}

impl Unreadable {
    pub(crate) fn describe(&self) -> String {
        format!("`{}`: {}", self.key.escape_debug(), self.cause.with_keys())
    }
}

pub(crate) fn unknown_key<'a>(key: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    /// Among so many keys, a likeness (Jaro-Winkler, 0 to 1) below this is chance.
    const LEAST_LIKENESS: f64 = 0.8;
    format!("unknown key {}{}", quoted(key), suggestion_at_likeness(LEAST_LIKENESS, key, known))
}

/// Returns every name of every setting in `S`.
pub(crate) fn names<S: Section>() -> impl Iterator<Item = &'static str> {
    S::declarations().iter().flat_map(Declaration::names)
}

/// Reads settings from a table.
pub(crate) fn read<S: Section>(table: &Table) -> std::result::Result<S, Unreadable> {
    let mut settings = S::default();
    for (key, value) in table {
        let unreadable = |cause: Message| Unreadable { key: key.clone(), cause };
        let declaration = S::find(key).ok_or_else(|| unreadable(unknown_key(key, names::<S>()).into()))?;
        if let Some(other) = declaration.names().find(|name| name != key && table.contains_key(*name)) {
            return Err(unreadable(message!["this setting is also given as {other}"]));
        }
        settings.assign(declaration, value).map_err(unreadable)?;
    }
    Ok(settings)
}

/// Returns the settings that are given.
pub(crate) fn of(settings: &impl Section) -> Table {
    settings.given().into_iter().map(|(declaration, value)| (declaration.key.clone(), value)).collect()
}

/// Checks a table of a TOML file, and returns it with each setting under its main key, and each list as a list.
/// `unknown` describes a key that `S` lacks.
pub(crate) fn from_toml<'a, 'b: 'a, S: Section>(
    stored: &Stored,
    entries: impl IntoIterator<Item = (&'a Spanned<DeString<'b>>, &'a Spanned<DeValue<'b>>)>,
    unknown: impl Fn(&str) -> String,
) -> Result<(Table, Lines)> {
    let (mut table, mut lines) = (Table::new(), Lines::new());
    for (name, value) in entries {
        let (line, name): (usize, &str) = (stored.line_of(name), name.get_ref());
        let declaration = S::find(name).ok_or_else(|| Error::at_line(line, unknown(name)))?;
        let refusal = |cause: Message| Error::at_line(line, Unreadable { key: name.to_owned(), cause }.describe());
        if table.contains_key(&declaration.key) {
            return Err(refusal(message!["this setting is already given under another name"]));
        }
        let mut value = value_of(value).map_err(refusal)?;
        S::default().assign(declaration, &value).map_err(refusal)?;
        if declaration.arity == Arity::List {
            value = Value::List(declaration.items(&value).to_vec());
        }
        table.insert(declaration.key.clone(), value);
        lines.insert(declaration.key.clone(), line);
        if let Some(redirect) = declaration.redirect {
            lines.entry(redirect.to.to_owned()).or_insert(line);
        }
    }
    Ok((table, lines))
}

pub(crate) fn value_of(value: &Spanned<DeValue>) -> std::result::Result<Value, Message> {
    Value::deserialize(ValueDeserializer::from(value.clone()))
        .map_err(|_| message!["the value must be a number, text, true, false or a list"])
}

/// Returns `table` for a TOML file, in the order of the declarations. Any other keys come last.
pub(crate) fn to_toml<S: Section>(table: &Table) -> toml::Table {
    let mut entries: Vec<(&String, &Value)> = table.iter().collect();
    let rank = |key: &str| S::declarations().iter().position(|own| own.names().any(|name| name == key));
    entries.sort_by_key(|(key, _)| rank(key).unwrap_or(usize::MAX));
    entries.into_iter().map(|(key, value)| (key.clone(), toml_value(value))).collect()
}

pub(crate) fn toml_value(value: &Value) -> toml::Value {
    match value {
        Value::Switch(is_on) => (*is_on).into(),
        Value::Integer(number) => (*number).into(),
        Value::Number(number) => (*number).into(),
        Value::Text(text) => text.as_str().into(),
        Value::List(items) => toml::Value::Array(items.iter().map(toml_value).collect()),
    }
}

/// Serializes every field, given or not, as serde's derive would.
pub(crate) fn serialize<S: Section, Z: Serializer>(
    settings: &S,
    name: &'static str,
    serializer: Z,
) -> std::result::Result<Z::Ok, Z::Error> {
    let mut fields = serializer.serialize_struct(name, S::declarations().len())?;
    for (declaration, field) in S::declarations().iter().zip(settings.fields().0) {
        let absent = match (declaration.form, declaration.arity) {
            (Form::Switch, _) => Some(Value::Switch(false)),
            (_, Arity::List) => Some(Value::List(Vec::new())),
            (_, Arity::One) => None,
        };
        fields.serialize_field(&declaration.key, &field.value().or(absent))?;
    }
    fields.end()
}

/// Deserializes settings. A null means that a key is not given.
pub(crate) fn deserialize<'de, S: Section, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<S, D::Error> {
    let entries = BTreeMap::<String, Option<Value>>::deserialize(deserializer)?;
    let table: Table = entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect();
    read(&table).map_err(|unreadable| serde::de::Error::custom(unreadable.describe()))
}

/// Implements serde's traits for structs of settings.
macro_rules! derive_serde {
    ($($name:ident),+) => {$(
        impl serde::Serialize for $name {
            fn serialize<Z: serde::Serializer>(&self, serializer: Z) -> std::result::Result<Z::Ok, Z::Error> {
                $crate::declare::table::serialize(self, stringify!($name), serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                $crate::declare::table::deserialize(deserializer)
            }
        }
    )+};
}
pub(crate) use derive_serde;
