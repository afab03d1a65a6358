//! The sheet that is cut. It is taken to reach beyond the job on all sides, and to be held there.

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stock {
    /// A mill that goes this deep goes through; none if nothing does. It is as given, or else the depth at which
    /// the job cuts its parts out.
    pub(crate) thickness: Option<f64>,
    pub(crate) is_thickness_given: bool,
}

impl Stock {
    /// How much of `depth` is stock, rather than the bed under it.
    pub(crate) fn within(&self, depth: f64) -> f64 {
        if self.is_thickness_given { depth.min(self.thickness.unwrap_or(depth)) } else { depth }
    }
}
