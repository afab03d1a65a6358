//! A first job for a drawing, for `info` and the page alike, and the edits that need starting values.

#[cfg(feature = "app")]
pub(crate) mod edits;
mod survey;
mod templates;

pub(crate) use self::survey::Survey;
#[cfg(feature = "app")]
pub(crate) use self::templates::{Task, operation_for};
