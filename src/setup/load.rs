//! A cap on how much of an end mill's rim is in the stock.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    /// In radians.
    pub(crate) engagement: f64,
    /// The feed of moves that go through what is cleared.
    pub(crate) link_feed: f64,
    /// The feed where the cap cannot be kept.
    pub(crate) slow_feed: f64,
}

impl Load {
    /// Stock that is thinner than this, in mm, or than the tolerance, puts no load on the tool.
    const SKIN: f64 = 0.01;

    /// The share of that which a planner may count on.
    pub(crate) const PLANNED_SKIN: f64 = 0.75;

    pub(crate) fn skin(tolerance: f64) -> f64 {
        tolerance.max(Self::SKIN)
    }
}

/// Cutting a profile's slot in small circles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trochoids {
    pub(crate) load: Load,
    /// Of the circles that the tool's centre follows.
    pub(crate) radius: f64,
}
