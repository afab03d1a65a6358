//! Reading the TOML files that users keep.

use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::error::{Error, Result};
use crate::words::{line_at, quoted, suggestion};

/// A parsed file that knows the line of each key and value.
pub(crate) struct Stored<'a> {
    text: &'a str,
    root: Spanned<DeTable<'a>>,
}

impl<'a> Stored<'a> {
    /// Parses a file that must say `version = <version>`. The version is checked first, so that a file from a later
    /// release gets a version error rather than errors about unknown keys.
    pub(crate) fn parse(text: &'a str, version: i64) -> Result<Self> {
        let stored = Self { text, root: DeTable::parse(text).map_err(|error| syntax_error(text, &error))? };
        let Some(found) = stored.root().get("version") else {
            return Err(Error::at_line(1, format!("the file must start with `version = {version}`")));
        };
        let number =
            found.get_ref().as_integer().and_then(|number| i64::from_str_radix(number.as_str(), number.radix()).ok());
        if number != Some(version) {
            let cause = match number {
                Some(number) => format!("its format version is {number}, and this arcwright reads version {version}"),
                None => format!("its format version must be a bare whole number, as in `version = {version}`"),
            };
            return Err(Error::at_line(stored.line_of(found), cause));
        }
        Ok(stored)
    }

    pub(crate) fn root(&self) -> &DeTable<'a> {
        self.root.get_ref()
    }

    /// Returns the items of the top-level list `key`, such as each `[[operation]]`.
    pub(crate) fn items_of(&self, key: &str) -> Result<&[Spanned<DeValue<'a>>]> {
        let Some(list) = self.root().get(key) else { return Ok(&[]) };
        let refusal = || Error::at_line(self.line_of(list), format!("write [[{key}]], with double brackets"));
        Ok(list.get_ref().as_array().ok_or_else(refusal)?)
    }

    /// Takes from the TOML text `defaults` each key that the file leaves out.
    pub(crate) fn fill_in_from(&mut self, defaults: &'a str) -> Result<()> {
        for (key, value) in DeTable::parse(defaults).map_err(|error| explained(defaults, &error))?.into_inner() {
            self.root.get_mut().entry(key).or_insert(value);
        }
        Ok(())
    }

    pub(crate) fn read<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(Deserializer::from(self.root.clone())).map_err(|error| explained(self.text, &error))
    }

    pub(crate) fn line_of<T>(&self, item: &Spanned<T>) -> usize {
        line_at(self.text, item.span().start)
    }

    /// Returns the line of a top-level key, or 1 if there is no such key.
    pub(crate) fn line_of_key(&self, key: &str) -> usize {
        self.root().get(key).map_or(1, |value| self.line_of(value))
    }
}

/// Converts a TOML error. serde reports an unknown key, and the known ones, only in the text of its message.
fn explained(text: &str, error: &toml::de::Error) -> Error {
    let message = error.message();
    let mut names = message.split('`').skip(1).step_by(2);
    let cause = match names.next() {
        Some(key) if message.starts_with("unknown field") => {
            format!("unknown key {}{}", quoted(key), suggestion(key, names))
        }
        _ => message.replace('\n', "; ").replace(char::is_control, " "),
    };
    Error::Input { line: error.span().map(|span| line_at(text, span.start)), cause }
}

/// Converts an error in TOML's syntax. The commonest is a value such as `1/8in` or `0,15` without quotes.
fn syntax_error(text: &str, error: &toml::de::Error) -> Error {
    let Some(start) = error.span().map(|span| span.start) else { return explained(text, error) };
    if error.message().contains("escape") || error.message().contains("unicode") {
        let cause =
            "a backslash in double quotes starts an escape; write a path with forward slashes, or in single quotes";
        return Error::at_line(line_at(text, start), cause);
    }
    let Some(value) = unquoted_value_at(text, start) else { return explained(text, error) };
    let cause = format!("a value other than a plain number, true or false needs quotes: write {}", quoted(value));
    Error::at_line(line_at(text, start), cause)
}

/// Returns the value of the `key = value` line that contains byte `offset`, if the offset is past the `=` and the value
/// has no quotes or brackets.
fn unquoted_value_at(text: &str, offset: usize) -> Option<&str> {
    let line_start = text.get(..offset)?.rfind('\n').map_or(0, |end| end + 1);
    if !text[line_start..offset].contains('=') {
        return None;
    }
    let without_comment = text[line_start..].split(['#', '\n']).next()?;
    let value = without_comment.split_once('=')?.1.trim();
    let is_unquoted = !value.is_empty() && !value.contains(['"', '\'', '[', '{']);
    is_unquoted.then_some(value)
}
