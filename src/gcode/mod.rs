//! G-code: reading it, the rules of controllers, and writing it.

mod block;
mod figures;
mod listing;
mod machine;
mod motion;
mod numbers;
mod printer;
mod rules;
mod state;
mod write;

pub(crate) use self::block::{Block, Doubt, Letters, lines, without_comments};
pub use self::figures::Figures;
pub use self::listing::LineFault;
pub(crate) use self::listing::Listing;
pub use self::machine::Machine;
pub(crate) use self::machine::{Kind, Profile};
pub(crate) use self::motion::{Motion, Plane, Position};
pub(crate) use self::numbers::{Precision, in_steps, push_number};
pub(crate) use self::printer::{Role, Tag};
pub(crate) use self::rules::check_motion;
pub(crate) use self::state::{AXES, CENTRE, CLOCKWISE, COUNTER_CLOCKWISE, LINEAR, OTHER_AXES, State};
pub(crate) use self::write::{Layout, write};
