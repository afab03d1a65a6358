//! What is to be made, as plain values: checked, and with every default filled in.
//!
//! Lengths are in mm and feeds in mm a minute. Z0 is the top of the stock, and depths are positive.

mod features;
mod operation;
mod parts;
mod stock;
mod tool;

pub(crate) use self::features::{Bore, Features};
pub(crate) use self::operation::{
    Beam, Direction, Drill, Entry, Hatch, Kind, Lead, LeadShape, Milling, Operation, Pocket, Process, Profile,
    TabCount, Tabs, levels,
};
pub(crate) use self::parts::Parts;
pub(crate) use self::stock::Stock;
pub(crate) use self::tool::Tool;

pub(crate) struct Setup {
    pub(crate) tolerance: f64,
    pub(crate) parts: Parts,
    /// In the order that they run.
    pub(crate) operations: Vec<Operation>,
}
