//! The library's errors.

use kurbo::Point;

/// Why a job was refused. The library never knows a file's name: its caller adds that.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A drawing, program, job file or machine profile that cannot be read.
    #[error("{}{cause}", line.map(|line| format!("line {line}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The line of the file, from 1, where there is one to name.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// Numbers that describe no curve, or an operation that a curve does not allow.
    #[error("{0}")]
    Curve(String),
    /// A setting that is senseless, missing, or at odds with the machine.
    /// [`Job::validate`](crate::job::Job::validate) gives the same as a [`SettingError`], with its key.
    #[error("{0}")]
    Setting(String),
    /// The job would move no tool.
    #[error("nothing to cut: {0}")]
    NothingToCut(String),
    /// No result passed verification, so there is none.
    #[error("verification failed at X{:.3} Y{:.3}: {cause}", at.x, at.y)]
    #[non_exhaustive]
    Verification {
        /// Where, in millimetres.
        at: Point,
        /// What was measured there.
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
    /// Its key in a job file, such as `step-down`.
    pub key: &'static str,
    /// The operation that it belongs to, from 0.
    pub operation: Option<usize>,
    /// The line of the job file, from 1, if it came from one.
    pub line: Option<usize>,
    /// What is wrong.
    pub message: String,
}

impl SettingError {
    pub(crate) fn new(key: &'static str, message: impl Into<String>) -> Self {
        Self { key, operation: None, line: None, message: message.into() }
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
