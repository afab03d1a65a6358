//! Reading the TOML files that users keep: job files and machine profiles.

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::words::{line_at, quoted, suggestion};

/// Parses a file that must say `version = <version>`. The version is looked at first, so that a file from a
/// later release is told so, and not that its keys are unknown.
pub(crate) fn from_toml<T: DeserializeOwned>(text: &str, version: i64) -> Result<T> {
    let table: toml::Table = toml::from_str(text).map_err(|error| explained(text, &error))?;
    match table.get("version").map(toml::Value::as_integer) {
        Some(Some(found)) if found == version => toml::from_str(text).map_err(|error| explained(text, &error)),
        Some(_) => Err(Error::at_line(
            line_of(text, 0, "version"),
            format!("its format version is {}, and this arcwright reads version {version}", table["version"]),
        )),
        None => Err(Error::at_line(1, format!("it must start with `version = {version}`"))),
    }
}

/// The first line from byte `from` on that holds `needle` outside a comment.
pub(crate) fn line_of(text: &str, from: usize, needle: &str) -> usize {
    let is_live = |line: &str| !line.trim_start().starts_with('#') && line.contains(needle);
    line_at(text, from) + text[from..].lines().position(is_live).unwrap_or(0)
}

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
