//! The sheet that is cut.

use super::Operation;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stock {
    /// A cut this deep goes through. A beam's cuts have no depth, so for them it is zero.
    pub(crate) thickness: f64,
}

impl Stock {
    /// The stock that the deepest of `operations` just goes through.
    pub(crate) fn for_operations(operations: &[Operation]) -> Self {
        Self { thickness: operations.iter().map(Operation::depth).fold(0.0, f64::max) }
    }
}
