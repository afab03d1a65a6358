//! G-code: reading it, the rules of controllers, and the post-processor that writes it.

mod codes;
mod instructions;
mod motion;
mod moves;
mod post;
mod profile;
mod read;
mod rules;
mod statistics;
mod timing;

pub(crate) use self::codes::{Code, g, m};
pub(crate) use self::instructions::{Instruction, LinkedToolpath};
pub(crate) use self::motion::{FeedMode, Motion, Plane, Position, Spindle, Turn};
pub(crate) use self::moves::{Move, Role, Stroke, Toolpath};
pub(crate) use self::post::formatting::Formatting;
pub(crate) use self::post::numbers::{Precision, in_steps, push_number};
pub(crate) use self::post::printer::Tag;
pub(crate) use self::post::processor::post_process;
pub(crate) use self::profile::controller::{Controller, MachineKind};
pub use self::profile::grbl_settings::GrblProfile;
pub use self::profile::machine::Machine;
pub(crate) use self::read::block::{Block, Letters, Uncertainty};
pub(crate) use self::read::chunks::Chunks;
pub(crate) use self::read::coverage::Obstacle;
pub use self::read::listing::LineFault;
pub(crate) use self::read::listing::Listing;
pub(crate) use self::read::reader::Reader;
pub(crate) use self::read::state::{AXES, CENTRE, OTHER_AXES, State, sets_unit};
pub(crate) use self::read::text::{comments, lines, starts_with_keyword, without_comments};
pub(crate) use self::rules::lines::check_motion;
pub(crate) use self::rules::modality::{Modality, SettingsInForce};
pub(crate) use self::statistics::Statistics;
pub use self::statistics::{Figures, TimeSplit};
pub(crate) use self::timing::move_times;
