//! The response to a call that fails.

use serde::Serialize;

use crate::declare::Unreadable;
use crate::diagnostic::{Fix, Message, message, position};
use crate::error::{Error, Failure, SettingError};

/// The reason why a call failed, and the field or position that it refers to.
#[derive(Debug, Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Problem {
    /// The reason as the command line words it.
    message: String,
    /// The reason as parts, which the page words itself.
    parts: Message,
    fixes: Vec<Fix>,
    key: Option<String>,
    operation: Option<usize>,
    at: Option<[f64; 2]>,
    /// Whether a later run has cancelled this one.
    cancelled: bool,
}

/// The box keeps successful results small.
pub(super) type Answer<T> = Result<T, Box<Problem>>;

/// An answer as the page receives it.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub(crate) enum Outcome<T> {
    Success(T),
    Failure { problem: Box<Problem> },
}

impl<T> From<Answer<T>> for Outcome<T> {
    fn from(answer: Answer<T>) -> Self {
        answer.map_or_else(|problem| Self::Failure { problem }, Self::Success)
    }
}

impl Problem {
    fn of(parts: Message) -> Box<Self> {
        Box::new(Self { message: parts.to_string(), fixes: parts.fixes(), parts, ..Self::default() })
    }

    pub(super) fn new(cause: impl ToString) -> Box<Self> {
        Self::of(cause.to_string().into())
    }

    pub(super) fn of_key(key: &str, operation: Option<usize>, cause: impl Into<Message>) -> Box<Self> {
        Box::new(Self { key: Some(super::settings::shown_key(key).to_owned()), operation, ..*Self::of(cause.into()) })
    }

    pub(super) fn unreadable((operation, Unreadable { key, cause }): (Option<usize>, Unreadable)) -> Box<Self> {
        Self::of_key(&key, operation, cause)
    }

    /// Returns an error about text that the server wrote from a form, whose lines mean nothing to the user.
    pub(super) fn without_line(error: Error) -> Box<Self> {
        if let Error::Input { cause, .. } = error { Self::new(cause) } else { error.into() }
    }

    /// Returns `problem` with the name of its file in front.
    pub(super) fn in_file(name: &str, problem: impl Into<Box<Self>>) -> Box<Self> {
        let mut problem: Box<Self> = problem.into();
        problem.parts = message!["{name}: ", &problem.parts];
        problem.message = problem.parts.to_string();
        problem
    }
}

impl From<Error> for Box<Problem> {
    fn from(error: Error) -> Self {
        let at = if let Error::Verification { at, .. } = error { Some([at.x, at.y]) } else { None };
        Self::new(Problem { at, cancelled: matches!(error, Error::Cancelled), ..*Problem::new(error) })
    }
}

impl From<Failure> for Box<Problem> {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Setting(error) => error.into(),
            // An error with an empty cause gives the words that precede the cause.
            Failure::NothingToCut(cause) => {
                Problem::of(message![Error::NothingToCut(String::new()).to_string(), cause])
            }
            Failure::Verification { at, cause, operation } => {
                let parts = message!["verification failed at ", position(at), ": ", cause];
                Self::new(Problem { at: Some([at.x, at.y]), operation, ..*Problem::of(parts) })
            }
            Failure::Other(error) => error.into(),
        }
    }
}

impl From<SettingError> for Box<Problem> {
    fn from(error: SettingError) -> Self {
        Problem::of_key(error.key, error.operation, error.parts)
    }
}

/// Returns an answer as the page reads it.
pub(super) fn json_of<T: serde::Serialize>(answer: Answer<T>) -> String {
    // Answers are structs of plain values, which always serialize.
    serde_json::to_string(&Outcome::from(answer)).unwrap_or_default()
}
