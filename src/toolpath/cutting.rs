//! An operation's settings, checked and with every default filled in. Lengths are in mm, feeds in mm a minute.

use crate::job::{Direction, Entry, LeadShape, OperationKind, Side};
use crate::offset::Relief;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tabs {
    /// On each part; none to go by `spacing`.
    pub(crate) count: Option<usize>,
    pub(crate) spacing: f64,
    pub(crate) width: f64,
    pub(crate) height: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hatching {
    /// In radians.
    pub(crate) angle: f64,
    pub(crate) spacing: f64,
    pub(crate) overscan: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Cutting {
    pub(crate) name: Option<String>,
    pub(crate) kind: OperationKind,
    pub(crate) is_mill: bool,
    pub(crate) tool: Option<u32>,
    pub(crate) radius: f64,
    pub(crate) side: Side,
    pub(crate) direction: Option<Direction>,
    /// The longest mitre in radii, if outside corners are sharp.
    pub(crate) mitre_limit: Option<f64>,
    pub(crate) relief: Option<Relief>,

    pub(crate) feed: f64,
    pub(crate) plunge_feed: f64,
    /// The S word: a spindle's speed, or a laser's power on the controller's scale.
    pub(crate) power: f64,
    pub(crate) is_dynamic: bool,
    pub(crate) has_air: bool,
    pub(crate) pierce_delay: f64,
    /// A laser's passes. A mill's follow from its depth and step.
    pub(crate) passes: usize,

    pub(crate) safe_height: f64,
    pub(crate) depth: f64,
    pub(crate) step_down: Option<f64>,
    pub(crate) entry: Entry,
    /// The drop of a ramp or helix over its length.
    pub(crate) ramp_slope: f64,
    pub(crate) allowance: f64,
    pub(crate) step_over: f64,
    pub(crate) peck: Option<f64>,

    pub(crate) tabs: Option<Tabs>,
    pub(crate) lead: f64,
    pub(crate) lead_shape: LeadShape,
    pub(crate) overcut: f64,
    pub(crate) hatching: Hatching,
}

impl Cutting {
    /// Whether fitted moves get cut into parts, which then round differently from the whole.
    pub(crate) fn splits_moves(&self) -> bool {
        self.tabs.is_some() || self.lead > 0.0 || self.overcut > 0.0 || self.entry != Entry::Plunge
    }
}
