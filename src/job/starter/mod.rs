//! A first job for a drawing, for `info` and the page alike, and the edits that need starting values.

#[cfg(feature = "app")]
pub(crate) mod edits;
mod groups;
mod operations;
mod reading;
mod roles;
mod survey;
mod templates;

pub(crate) use self::reading::improve_reading;
pub(crate) use self::survey::Survey;
#[cfg(feature = "app")]
pub(crate) use self::templates::{Task, operation_for};
