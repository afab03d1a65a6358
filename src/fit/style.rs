//! The kinds of result that the fit can give.

use crate::choices::choices;

choices! {
    /// How curves become arcs.
    pub enum Method default Fewest {
        /// Search for the fewest tangent arcs, across the ends of curves.
        Fewest = "fewest",
        /// Two arcs for each convex piece of each curve, halved until they fit.
        Biarc = "biarc",
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// Tangent arcs. The source's own arcs are kept unchanged.
    Arcs,
    /// Like `Arcs`, but sequences of small arcs and lines are refitted too.
    Merged,
    /// Arcs for a program's moves: any vertex may remain a vertex, turning by no more than [`allowed_turn`].
    Program,
    Biarcs,
    Lines,
}

impl Style {
    pub(crate) fn of(method: Method, keeps_arcs: bool) -> Self {
        match method {
            Method::Fewest if keeps_arcs => Self::Arcs,
            Method::Fewest => Self::Merged,
            Method::Biarc => Self::Biarcs,
        }
    }
}
