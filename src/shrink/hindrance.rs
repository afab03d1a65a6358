//! The reasons for which lines are left unchanged.

use crate::diagnostic::{Message, fix_to, message};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Hindrance {
    LoneCarriageReturn,
    LatheCycle,
    ContourCycles,
    BlockDelete,
    CannedCycles,
    Checksums,
    Compensation,
    Extrusion,
    InverseTime,
    JumpTargets,
    LongLines,
    UnknownModes,
    UnknownPosition,
    Transformed,
    Retractions,
    OtherAxes,
    Subroutines,
    Unreadable,
    SystemCommands,
    Variables,
}

impl Hindrance {
    /// Describes the lines that are left unchanged.
    pub(super) fn description(self) -> Message {
        match self {
            Self::LoneCarriageReturn => message!["a bare CR, which only some controllers treat as a line ending"],
            Self::LatheCycle => message!["a G90, G92 or G94 that may be a lathe's cycle"],
            Self::ContourCycles => message!["a lathe's contour cycles, which run lines out of order"],
            Self::BlockDelete => message!["block delete"],
            Self::CannedCycles => message!["canned cycles"],
            Self::Checksums => message!["checksums"],
            Self::Compensation => message!["cutter compensation"],
            Self::Extrusion => {
                message!["extruder moves, which ", fix_to("extrusion", true), " refits for firmware that has arcs"]
            }
            Self::InverseTime => message!["inverse-time feed"],
            Self::JumpTargets => message!["line numbers that may be jumped to"],
            Self::LongLines => message!["lines of over a megabyte"],
            Self::UnknownModes => message!["modes that subroutines, macros or a restored state may have changed"],
            Self::UnknownPosition => message!["moves from an unknown position"],
            Self::Transformed => message!["polar, scaled or diameter coordinates"],
            Self::Retractions => message!["retractions, wipes, or extruder moves whose E may be relative or absolute"],
            Self::OtherAxes => message!["rotary or secondary axes"],
            Self::Subroutines => message!["subroutines, loops or branches"],
            Self::Unreadable => message!["text that is not G-code"],
            Self::SystemCommands => message!["the controller's own $ commands"],
            Self::Variables => message!["variables or expressions"],
        }
    }
}
