//! The library's errors.

use kurbo::Point;

use crate::diagnostic::{Fix, Message, message};

/// The reason that a job failed. The library never knows a file's name: its caller adds that.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A drawing, program, job file or machine profile that cannot be read.
    #[error("{}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The line of the file, counted from 1, if known.
        line: Option<usize>,
        /// A description of the problem.
        cause: String,
    },
    /// Numbers that describe no curve, or an operation that a curve does not allow.
    #[error("{0}")]
    Curve(String),
    /// A setting that is invalid, missing, or incompatible with the machine.
    /// [`Job::validate`](crate::job::Job::validate) returns the same error as a [`SettingError`], with its key.
    #[error("{0}")]
    Setting(String),
    /// The job would move no tool.
    #[error("nothing to cut: {0}")]
    NothingToCut(String),
    /// No result passed verification.
    #[error("verification failed at X{:.3} Y{:.3}: {cause}", at.x, at.y)]
    #[non_exhaustive]
    Verification {
        /// The position of the failure, in millimetres.
        at: Point,
        /// The measurement that failed there.
        cause: String,
    },
    /// A stream could not be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The job was stopped by [`Progress::cancel`](crate::Progress::cancel).
    #[error("cancelled")]
    Cancelled,
}

/// A setting that was refused, and where it was given.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{message}", line.map(|line| format!("line {line} of the job file: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct SettingError {
    /// The setting's key in a job file, such as `step-down`.
    pub key: &'static str,
    /// The index of the setting's operation, counted from 0.
    pub operation: Option<usize>,
    /// The line of the job file, counted from 1, if the setting came from one.
    pub line: Option<usize>,
    /// A description of the problem. It names settings by their keys if this one is from a job file, and otherwise by
    /// their flags.
    pub message: String,
    /// The source of `message`, for front ends with their own wording.
    pub(crate) parts: Message,
}

impl SettingError {
    pub(crate) fn new(key: &'static str, parts: impl Into<Message>) -> Self {
        let parts: Message = parts.into();
        Self { key, operation: None, line: None, message: parts.to_string(), parts }
    }

    /// Returns the changes of settings, any of which may resolve the error.
    pub fn fixes(&self) -> Vec<Fix> {
        self.parts.fixes()
    }

    /// Returns the error with its line in a job file, if it has one, and worded accordingly.
    pub(crate) fn on_line(self, line: Option<usize>) -> Self {
        let message = if line.is_some() { self.parts.with_keys() } else { self.parts.to_string() };
        Self { line, message, ..self }
    }

    /// Returns the error with `more` added to its message.
    pub(crate) fn extended(self, more: &Message) -> Self {
        Self { parts: message![&self.parts, more], ..self }.on_line(self.line)
    }

    pub(crate) fn in_operation(self, operation: usize) -> Self {
        Self { operation: Some(operation), ..self }
    }
}

impl From<SettingError> for Error {
    fn from(error: SettingError) -> Self {
        Self::Setting(error.to_string())
    }
}

/// An error whose references to settings are still data. The public functions convert it to an [`Error`], which words
/// them as flags; the page words them itself.
#[derive(Debug)]
pub(crate) enum Failure {
    Setting(SettingError),
    NothingToCut(Message),
    Verification { at: Point, cause: Message, operation: Option<usize> },
    Other(Error),
}

impl From<SettingError> for Failure {
    fn from(error: SettingError) -> Self {
        Self::Setting(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Setting(error) => error.into(),
            Failure::NothingToCut(cause) => Self::NothingToCut(cause.to_string()),
            Failure::Verification { at, cause, .. } => Self::verification(at, cause.to_string()),
            Failure::Other(error) => error,
        }
    }
}

pub(crate) type Fallible<T> = std::result::Result<T, Failure>;

/// The result of checking settings.
pub(crate) type Checked<T> = std::result::Result<T, SettingError>;

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::Input { line: None, cause: cause.into() }
    }

    pub(crate) fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self::Input { line: Some(line), cause: cause.into() }
    }

    /// Gives an error in the input its line.
    pub(crate) fn on_line(self, line: usize) -> Self {
        match self {
            Self::Input { cause, .. } => Self::at_line(line, cause),
            other => other,
        }
    }

    pub(crate) fn curve(cause: impl Into<String>) -> Self {
        Self::Curve(cause.into())
    }

    pub(crate) fn setting(cause: impl Into<String>) -> Self {
        Self::Setting(cause.into())
    }

    pub(crate) fn verification(at: Point, cause: impl Into<String>) -> Self {
        Self::Verification { at, cause: cause.into() }
    }
}
