//! The settings for shrinking a program.

use crate::choices::choices;
use crate::declare::{length, plain, settings};
use crate::gcode::Machine;
use crate::progress::Progress;
use crate::units::{Bounds, DEFAULT_TOLERANCE};

choices! {
    /// The planes that new arcs may lie in.
    pub enum Planes default Xy {
        /// G17 only, which every controller with arcs has.
        Xy = "xy" => "XY",
        /// G18 and G19 too, for surfacing jobs.
        All = "all",
    }
}

settings! {
    /// The settings for shrinking a program.
    pub struct ShrinkOptions {
        "" {
            /// The largest distance allowed between the result and the original, in both directions.
            tolerance: Option<f64> =
                length().range(Bounds::TOLERANCE).plausible(Bounds::USUAL_TOLERANCE).defaults_to(DEFAULT_TOLERANCE),
            /// The planes that new arcs may lie in.
            planes: Planes = plain().defaults_to("xy"),
            /// Write the fewest lines instead of arcs, and convert existing arcs to lines.
            no_arcs: bool = plain(),
            /// Split longer lines into parts of at most this length.
            max_segment: Option<f64> = length().range(Bounds::LINE_LENGTH).plausible(Bounds::LINE_LENGTH),
            /// Keep each of the program's own arcs, and merge none with its neighbours.
            keep_arcs: bool = plain(),
            /// Refit a printer's extruding moves too. Firmware without arcs skips the result's G2 and G3.
            extrusion: bool = plain().labelled("Printer's moves too"),
            /// Write no new arc of a smaller radius, for firmware that splits arcs into coarse chords.
            least_radius: Option<f64> = length().alias("min-radius").plausible(Bounds::LENGTH_OR_ZERO),
            /// Also drop spaces, padding zeros, repeated words, line numbers and comments, where the machine does not
            /// need them.
            compact: bool = plain(),
        }
    }
    with {
        /// The controller that the result is for. Words are dropped as far as it allows, and a notice says what it
        /// would refuse. With none, the result means the same as the input on every controller that has a built-in
        /// profile.
        machine: Option<Machine>,
        /// Advances as the program is read.
        progress: Progress,
    }
}

#[cfg(feature = "cli")]
crate::declare::flags::derive_args!(ShrinkOptions);

impl ShrinkOptions {
    pub(super) fn expands_arcs(&self) -> bool {
        self.no_arcs || self.machine.as_ref().is_some_and(|machine| !machine.controller().arcs)
    }
}
