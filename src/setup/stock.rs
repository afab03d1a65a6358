//! The thickness of the stock.

use crate::diagnostic::{Message, fix, message, mm};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stock {
    /// The depth at which a mill cuts through; `None` if nothing does. Unless given, it is the depth at which the job
    /// cuts its parts out.
    pub(crate) thickness: Option<f64>,
    pub(crate) is_thickness_given: bool,
}

impl Stock {
    /// Names the stock in a message, with its thickness and where that comes from.
    pub(crate) fn description(&self) -> Message {
        let thickness = mm(self.thickness.unwrap_or(0.0));
        if self.is_thickness_given {
            message!["stock of ", thickness]
        } else {
            message!["stock of ", thickness, " (the depth of the cut-out, as there is no ", fix("stock-thickness"), ")"]
        }
    }

    /// Returns how much of `depth` is in the stock, rather than in the bed under it.
    pub(crate) fn within(&self, depth: f64) -> f64 {
        if self.is_thickness_given { depth.min(self.thickness.unwrap_or(depth)) } else { depth }
    }
}
