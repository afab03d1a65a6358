//! The response to a call that fails.

use serde::Serialize;

use crate::error::{Error, Failure, SettingError};

/// The reason why a call failed, and the field or position that it refers to.
#[derive(Debug, Default, Serialize)]
pub(super) struct Problem {
    pub(super) message: String,
    pub(super) key: Option<String>,
    pub(super) operation: Option<usize>,
    pub(super) at: Option<[f64; 2]>,
    /// Whether a later run has cancelled this one.
    pub(super) cancelled: bool,
}

pub(super) type Answer<T = serde_json::Value> = Result<T, Problem>;

impl Problem {
    pub(super) fn new(message: impl ToString) -> Self {
        Self { message: message.to_string(), ..Self::default() }
    }

    pub(super) fn of_key(key: &str, message: impl ToString) -> Self {
        Self { key: Some(key.to_owned()), ..Self::new(message) }
    }

    pub(super) fn in_file(name: &str, cause: impl std::fmt::Display) -> Self {
        Self::new(format!("{name}: {cause}"))
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let at = if let Error::Verification { at, .. } = error { Some([at.x, at.y]) } else { None };
        Self { at, cancelled: matches!(error, Error::Cancelled), ..Self::new(error) }
    }
}

impl From<Failure> for Problem {
    fn from(failure: Failure) -> Self {
        Error::from(failure).into()
    }
}

impl From<SettingError> for Problem {
    fn from(error: SettingError) -> Self {
        Self { operation: error.operation, ..Self::of_key(error.key, error.message) }
    }
}
