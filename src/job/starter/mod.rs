//! A first job for a drawing, for `info` and the page alike, and the edits that keep a job right as it changes.

#[cfg(feature = "page")]
pub(crate) mod edits;
#[cfg(feature = "page")]
pub(crate) mod follow;
mod groups;
#[cfg(feature = "page")]
pub(crate) mod items;
mod operations;
#[cfg(feature = "page")]
pub(crate) mod order;
mod reading;
#[cfg(feature = "page")]
pub(crate) mod reselect;
mod roles;
mod selection;
mod survey;
mod templates;

pub(crate) use self::reading::{first_reading, improve_reading};
pub(crate) use self::survey::Survey;
pub(crate) use self::templates::Shop;
#[cfg(feature = "page")]
pub(crate) use self::templates::{operation_for, stock_for};
