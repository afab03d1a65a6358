//! How the tool removes material: by milling, or as a beam, a torch or a pen.

/// The way in which the tool removes material.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Process {
    Mill(Milling),
    /// A laser, a torch or a pen.
    Beam(Beam),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Milling {
    pub(crate) spindle_speed: f64,
    pub(crate) plunge_feed: f64,
    /// The height of rapids.
    pub(crate) safe_height: f64,
    /// `None` keeps short rapids at the safe height too.
    pub(crate) hop: Option<Hop>,
    /// The depth at which the stock begins, as on the floor of a pocket.
    pub(crate) start_depth: f64,
    /// Whether that floor is only assumed, because no earlier operation of the job cuts one.
    pub(crate) is_start_assumed: bool,
    /// The height of the ridges that an earlier carving leaves on that floor.
    pub(crate) start_ridge: f64,
    pub(crate) depth: f64,
    /// The maximum depth of one pass.
    pub(crate) step_down: f64,
}

/// The lower height of short rapids between two cuts of one operation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub(crate) height: f64,
    /// Whether the user gave the height, rather than the machine's profile.
    pub(crate) is_given: bool,
}

impl Hop {
    /// The length of the longest hop, in mm. It covers the gaps within a word or a pattern. A longer rapid may pass over
    /// a screw or a strip of tape, and gains little from a lower height.
    pub(crate) const LONGEST: f64 = 30.0;
}

impl Milling {
    /// A mill comes down at rapid speed to this height above the stock, in mm.
    const APPROACH: f64 = 1.0;
    /// A stock that is flat enough for low hops is approached to this fraction of their height, if that is lower.
    const APPROACH_IN_HOPS: f64 = 0.25;

    /// Returns the Z at which the stock begins.
    pub(crate) fn top(&self) -> f64 {
        0.0 - self.start_depth
    }

    /// Returns the Z to which the tool may descend at rapid speed before its first pass.
    pub(crate) fn approach(&self) -> f64 {
        let Some(hop) = self.hop else { return self.above_stock(Self::APPROACH, self.safe_height) };
        self.above_stock((Self::APPROACH_IN_HOPS * hop.height + self.start_ridge).min(Self::APPROACH), hop.height)
    }

    /// Returns the Z from which a drill feeds, and to which it retracts to clear its chips.
    pub(crate) fn retract_plane(&self) -> f64 {
        self.above_stock(Self::APPROACH, self.safe_height)
    }

    fn above_stock(&self, clearance: f64, highest: f64) -> f64 {
        let floor = if self.is_start_assumed { 0.0 } else { self.top() };
        (floor + clearance).min(highest)
    }

    /// Returns the height of a rapid of this length between two cuts.
    pub(crate) fn height_of_rapid(&self, length: f64) -> f64 {
        self.hop.filter(|_| length <= Hop::LONGEST).map_or(self.safe_height, |hop| hop.height)
    }

    /// Returns the number of passes of at most `step` needed to cut this `height`.
    pub(crate) fn passes(height: f64, step: f64) -> f64 {
        /// A last pass below this fraction of a step is a rounding error, as in 0.3 / 0.1.
        const ROUNDING: f64 = 1e-6;
        (height / step - ROUNDING).ceil().max(1.0)
    }

    /// Returns the Z of each pass down to `depth`, at intervals of `step`.
    pub(crate) fn levels(&self, depth: f64, step: f64) -> Vec<f64> {
        let passes = Self::passes(depth - self.start_depth, step) as usize;
        (1..=passes).map(|pass| if pass == passes { -depth } else { self.top() - step * pass as f64 }).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Beam {
    /// The power, on the controller's scale.
    pub(crate) power: f64,
    /// Whether the power falls as the machine slows.
    pub(crate) is_dynamic: bool,
    pub(crate) pierce_delay: f64,
    pub(crate) passes: usize,
    /// How much lower the head is on each further pass.
    pub(crate) z_step: f64,
    /// The torch heights, for a plasma table whose program moves Z.
    pub(crate) torch: Option<Torch>,
}

/// A plasma torch's heights above the plate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Torch {
    pub(crate) safe_height: f64,
    pub(crate) pierce_height: f64,
    pub(crate) cut_height: f64,
    /// The feed from the pierce height down to the cut height.
    pub(crate) plunge_feed: f64,
}

/// The cut direction, for a spindle that turns clockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Climb,
    Conventional,
}
