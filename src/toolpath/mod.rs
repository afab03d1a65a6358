//! Planning: from a setup to all that the machine does.
//!
//! The whole job is planned together, as leads and tabs must respect the cuts of every operation:
//!
//! 1. Fit and offset each profile's contours into tracks (`planner`).
//! 2. Take the operations in turn. Put a profile's tracks in order and find their leads (`profile::routes`); plan any
//!    other operation whole.
//! 3. Position the tabs, as bridges over the whole sheet (`tabs`).
//! 4. Turn each track into passes that lift over the bridges (`profile::passes`).
//! 5. Add the rapids, retracts and tool changes between the cuts (`link`).

mod adaptive;
mod cache;
mod carve;
mod chamfer;
mod clearing;
mod copies;
mod drill;
mod entry;
mod feeds;
mod hatch;
mod link;
mod order;
mod plan;
mod planner;
mod pocket;
mod profile;
mod raster;
mod retry;
mod tabs;
mod track;

pub(crate) use self::cache::PlanCache;
pub(crate) use self::link::{is_left_out, link};
pub(crate) use self::plan::Plan;
pub(crate) use self::planner::Planner;
pub(crate) use self::retry::Retry;
use self::track::Track;
