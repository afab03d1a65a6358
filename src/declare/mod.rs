//! The means of declaring a setting once, so that its flag, its key, its validation, its field on the page and its row
//! in docs/settings.md all follow.
//!
//! `settings!` declares a struct of settings, called a [`Section`]. Each field has a [`Declaration`], and a type that
//! implements [`Field`]. Values arrive from files and from the page as a [`Value`], exactly as the user typed them.

mod declaration;
mod field;
#[cfg(feature = "cli")]
pub(crate) mod flags;
#[cfg(any(feature = "cli", feature = "page"))]
mod help;
mod plausibility;
mod scope;
mod section;
pub(crate) mod table;
mod value;

#[cfg(feature = "page")]
pub(crate) use self::declaration::Arity;
pub(crate) use self::declaration::{
    Declaration, Form, angle, count, factor, feed, length, number, percent, plain, size,
};
pub(crate) use self::field::{Field, Item};
pub(crate) use self::plausibility::Ambiguities;
pub(crate) use self::scope::Machines;
pub use self::scope::OperationKind;
pub(crate) use self::section::{Section, settings};
pub(crate) use self::table::{Table, Unreadable};
pub(crate) use self::value::Value;
