//! Diagnostics as data: a kind, a position, and a message whose references to settings each front end words itself.

mod kind;
mod message;
mod notice;

pub(crate) use self::kind::NoticeKind;
pub use self::message::{Fix, FixValue};
pub(crate) use self::message::{
    Message, also_called, coordinate, fix, fix_to, message, mm, mm_to, position, setting, setting_as, value_of,
};
pub use self::notice::{Level, Notice};
