//! Diagnostics as data: a kind, a position, and a message whose references to settings each front end words itself.

mod kind;
mod message;
mod notice;

pub(crate) use self::kind::NoticeKind;
pub use self::message::{Fix, FixValue};
pub(crate) use self::message::{Message, also_called, fix, fix_to, message, setting, setting_as};
pub use self::notice::{Level, Notice};
