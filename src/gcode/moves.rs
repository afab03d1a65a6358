//! What a planner hands to the post-processor.

/// What a move is for, which decides how it is verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// On the drawing.
    Trace,
    /// On its offset.
    Edge,
    /// Anywhere in the waste: roughing, a lead, a link.
    Clear,
    /// A hatch line.
    Fill,
    Drill,
    /// Not cutting.
    Travel,
}

impl Role {
    pub(crate) const COUNT: usize = Self::Travel as usize + 1;
}
