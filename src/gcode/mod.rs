//! G-code: reading it, the rules of controllers, and the post-processor that writes it.

mod block;
mod codes;
mod figures;
mod grammar;
mod interpreter;
mod listing;
mod machine;
mod motion;
mod moves;
mod numbers;
mod post;
mod printer;
mod rules;
mod state;
mod text;
mod values;

pub(crate) use self::block::{Block, Doubt, Letters};
pub(crate) use self::codes::{g, m};
pub use self::figures::Figures;
pub use self::listing::LineFault;
pub(crate) use self::listing::{Listing, Reader};
pub use self::machine::Machine;
pub(crate) use self::machine::{Controller, MachineKind};
pub(crate) use self::motion::{Motion, Plane, Position, Turn};
pub(crate) use self::moves::{Move, Role, Stroke, Toolpath};
pub(crate) use self::numbers::{Precision, in_steps, push_number};
pub(crate) use self::post::{Layout, post_process};
pub(crate) use self::printer::Tag;
pub(crate) use self::rules::check_motion;
pub(crate) use self::state::{AXES, CENTRE, OTHER_AXES, State};
pub(crate) use self::text::{comments, lines, without_comments};
