//! Laying parts out on sheets. Nothing here knows of tools or settings.
//!
//! A [`Kit`] divides the geometry into parts, each with the [`Silhouette`] that it occupies. A [`Request`] asks for
//! copies of silhouettes, and [`in_grid`] or a [`NestCache`] gives each a [`Position`]. [`overlap`] then checks any
//! layout by other means.

mod cache;
mod envelope;
mod grid;
mod grouping;
mod kit;
mod nest;
mod overlap;
mod part;
mod request;
mod silhouette;

pub(crate) use self::cache::NestCache;
pub(crate) use self::grid::in_grid;
pub(crate) use self::kit::Kit;
pub(crate) use self::overlap::overlap;
pub(crate) use self::part::{ACCURACY, Duty, Element, Grouping};
pub(crate) use self::request::{Demand, Position, Refusal, Request};
pub use self::request::{Effort, Rotations};
pub(crate) use self::silhouette::{Silhouette, rotation};
