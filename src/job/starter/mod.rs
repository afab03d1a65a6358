//! A first job for a drawing, for `info` and the page alike, and the edits that keep a job right as it changes.

#[cfg(feature = "app")]
pub(crate) mod edits;
#[cfg(feature = "app")]
pub(crate) mod follow;
mod groups;
#[cfg(feature = "app")]
pub(crate) mod items;
mod operations;
#[cfg(feature = "app")]
pub(crate) mod order;
mod reading;
#[cfg(feature = "app")]
pub(crate) mod reselect;
mod roles;
mod selection;
mod survey;
mod templates;

pub(crate) use self::reading::{first_reading, improve_reading};
pub(crate) use self::survey::Survey;
pub(crate) use self::templates::Shop;
#[cfg(feature = "app")]
pub(crate) use self::templates::{operation_for, stock_for};
