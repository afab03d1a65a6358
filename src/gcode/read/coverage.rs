//! The lines whose effect the reader cannot work out, and why.

use super::block::{Block, Letters, Uncertainty};
use super::state::{self, AXES, Action, OTHER_AXES, State};
use crate::gcode::codes::{Code, g, m};

/// The reason that a line is not checked in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    Variables,
    Subroutines,
    BlockDelete,
    Unreadable,
    UnknownCode,
    SplineOrThread,
    Compensation,
    WarpedCoordinates,
    OtherAxes,
    ArcFromUnknownStart,
    MachineMoveInStock,
    OffsetCorner,
    RestoredModes,
    HeightShift,
    TooManyMoves,
}

impl Obstacle {
    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Variables => "variables or expressions",
            Self::Subroutines => "subroutines, loops or jumps",
            Self::BlockDelete => "block delete, which the operator may switch on or off",
            Self::Unreadable => "text that is not G-code",
            Self::UnknownCode => "a G code whose moves are not known, such as a lathe's cycle or a rotation",
            Self::SplineOrThread => "splines, threads or back boring",
            Self::Compensation => "cutter compensation, which moves the tool off the programmed path",
            Self::WarpedCoordinates => "polar, scaled, mirrored or diameter coordinates",
            Self::OtherAxes => "rotary or secondary axes",
            Self::ArcFromUnknownStart => "an arc from an unknown position",
            Self::MachineMoveInStock => "an XY move to a machine position, with the tool below Z0",
            Self::OffsetCorner => "a straight move with R, which rounds a corner or is relative to a stored point",
            Self::RestoredModes => "a restore of saved modal state",
            Self::HeightShift => "a change of the Z offset that does not follow a probe, a pause or a tool change",
            Self::TooManyMoves => "too many repeats, pecks or turns to expand",
        }
    }

    /// Returns the obstacle to following a line, if any. `before` and `after` are the states on either side of it.
    #[inline]
    pub(crate) fn of(block: &Block, before: &State, after: &State, action: &Action) -> Option<Self> {
        if let Some(uncertainty) = block.uncertainty.filter(|_| block.loses_track()) {
            return match uncertainty {
                _ if block.has_uncertainty(Uncertainty::Subroutines) => Some(Self::Subroutines),
                Uncertainty::Variables => Some(Self::Variables),
                Uncertainty::Subroutines => Some(Self::Subroutines),
                Uncertainty::BlockDelete => Some(Self::BlockDelete),
                Uncertainty::Unreadable => Some(Self::Unreadable),
                Uncertainty::Checksums | Uncertainty::SystemCommand => None,
            };
        }
        if block.m_codes.iter().any(|code| matches!(*code, m::LOCAL_CALL..=m::RETURN))
            || block.g_codes.iter().any(|code| matches!(*code, g::MACRO_CALL | g::MODAL_MACRO_CALL))
        {
            return Some(Self::Subroutines);
        }
        if block.g_codes.iter().any(|code| !is_understood(*code, block)) {
            return Some(Self::UnknownCode);
        }
        if moves_other_axes(block) {
            return Some(Self::OtherAxes);
        }
        if block.m_codes.iter().any(|code| matches!(*code, m::RESTORE_MODES | m::POP_MODES)) {
            return Some(Self::RestoredModes);
        }
        match action {
            Action::Move(_) if after.ends_elsewhere(block) => Some(Self::OffsetCorner),
            Action::Unfollowed => Some(Self::SplineOrThread),
            Action::None if crosses_to_machine_position(block, before) => Some(Self::MachineMoveInStock),
            Action::None | Action::Probe => None,
            _ if after.is_compensating => Some(Self::Compensation),
            _ if after.is_warped => Some(Self::WarpedCoordinates),
            Action::Move(motion) if !motion.is_certain && after.mode >= Some(g::CLOCKWISE) => {
                Some(Self::ArcFromUnknownStart)
            }
            Action::Move(_) | Action::Cycle(_) => None,
        }
    }
}

/// Whether the reader knows all that a code does to the tool's path.
#[inline]
fn is_understood(code: Code, block: &Block) -> bool {
    state::is_motion(code)
        || state::sets_unit(code, block)
        || matches!(code, g::DWELL | g::DIAMETER_MODE..=g::EXACT_STOP | g::POLAR_OFF..=g::PLANE_XY)
        || matches!(code, g::PLANE_ZX | g::PLANE_YZ | g::HOME..=g::STORE_HOME | g::SECOND_HOME..=g::SKIP_PROBE)
        || matches!(code, g::COMPENSATION_OFF..=g::ADDED_TOOL_LENGTH | g::NEGATIVE_TOOL_LENGTH | g::TOOL_LENGTH_OFF)
        || matches!(code, g::SCALING_OFF..=g::MACHINE_COORDINATES | g::FIRST_WORK_OFFSET..=g::LAST_WORK_OFFSET)
        || matches!(code, g::EXACT_PATH..=g::BLENDING | g::MODAL_MACRO_OFF | g::ROTATION_OFF | g::CANCEL_CYCLE)
        || matches!(code, g::ABSOLUTE..=g::RETURN_TO_R | g::LOOK_AHEAD | g::HAAS_WORK_OFFSET | g::SMOOTHNESS)
        // The R of a G10 L2 rotates the coordinates.
        || (code == g::SET_OFFSETS && !(block.get(b'L') == Some(2.0) && block.get(b'R').is_some_and(|r| r != 0.0)))
}

/// Many post-processors send every rotary axis to zero, whether or not the job uses it, so a zero does not count.
#[inline]
fn moves_other_axes(block: &Block) -> bool {
    let axes = OTHER_AXES.without(Letters::of(b"E"));
    block.letters.meets(axes)
        && block.m_codes.is_empty()
        && !block.g_codes.contains(&g::DWELL)
        && axes.iter().any(|letter| block.get(letter).is_some_and(|value| value != 0.0))
}

fn crosses_to_machine_position(block: &Block, before: &State) -> bool {
    let has = |code: Code| block.g_codes.contains(&code);
    let is_homing = has(g::HOME) || has(g::SECOND_HOME);
    let moves_across = block.letters.meets(Letters::of(b"XY")) || (is_homing && !block.letters.meets(AXES));
    (is_homing || has(g::MACHINE_COORDINATES)) && moves_across && before.is_known[2] && before.position.z < 0.0
}
