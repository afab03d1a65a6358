//! Resolving the limit on an end mill's engagement.

use super::operation::Resolver;
use super::take::key;
use crate::diagnostic::{fix, message, mm};
use crate::error::{Checked, SettingError};
use crate::job::Clearing;
use crate::setup::{Load, Trochoids};
use crate::units::Bounds;

/// The default feed of linking moves is the machine's rapid rate, within these multiples of the cutting feed. The upper
/// one limits the lag of a controller that rounds corners.
const LINK_FEEDS: [f64; 2] = [2.0, 5.0];
/// A slot is cut at the feed that matches the material removal rate at the engagement limit, but at no less than this
/// fraction of the cutting feed.
const SLOWEST: f64 = 0.25;
/// The width of a trochoidal slot, in tool diameters. Above the maximum, the first circle would leave a core.
const SLOT_WIDTHS: Bounds = Bounds(1.1, 1.9);
const SLOT_WIDTH: f64 = 1.5;
/// The largest allowance, as a fraction of the widest cut within the engagement limit. The finishing pass also has to
/// remove the scallops.
const LARGEST_ALLOWANCE: f64 = 0.5;

impl Resolver<'_> {
    pub(crate) fn load(&mut self) -> Checked<Option<Load>> {
        if !self.given.is_adaptive() {
            self.given.clearing.take_if(|clearing| *clearing == Clearing::Offsets);
            return Ok(None);
        }
        self.given.clearing = None;
        self.given.entry.get_or_insert(crate::job::Entry::Helix);
        let engagement = self.given.take_or_default(key!(engagement))?.to_radians();
        let width = 0.5 * (1.0 - engagement.cos());
        let largest = LARGEST_ALLOWANCE * width * self.diameter;
        if self.given.allowance.is_some_and(|allowance| allowance > largest) {
            let message = message![
                "at this ",
                fix("engagement"),
                ", the finishing pass can take an ",
                fix("allowance"),
                " of at most ",
                mm(largest)
            ];
            return Err(SettingError::new("allowance", message));
        }
        let usual = self.machine.rapid_feed.clamp(LINK_FEEDS[0] * self.feed, LINK_FEEDS[1] * self.feed);
        let link_feed = self.given.take(key!(link_feed))?.unwrap_or(usual.min(Bounds::FEED.1));
        Ok(Some(Load { engagement, link_feed, slow_feed: self.feed * width.max(SLOWEST) }))
    }

    pub(crate) fn trochoids(&mut self) -> Checked<Option<Trochoids>> {
        let link_feed = self.given.link_feed.take();
        let load = self.load()?;
        // A slot has no links.
        self.given.link_feed = link_feed;
        let Some(load) = load else { return Ok(None) };
        let bounds = Bounds(SLOT_WIDTHS.0 * self.diameter, SLOT_WIDTHS.1 * self.diameter);
        let width = self.given.take_within(key!(slot_width), bounds)?.unwrap_or(SLOT_WIDTH * self.diameter);
        Ok(Some(Trochoids { load, radius: 0.5 * (width - self.diameter) }))
    }
}

impl crate::job::Operation {
    pub(crate) fn is_adaptive(&self) -> bool {
        self.clearing.map_or(self.engagement.is_some(), |clearing| clearing == Clearing::Adaptive)
    }
}
