//! The lines at which a controller empties its planner, so that the machine stands still.

use super::block::Block;
use super::state::{Action, State};
use crate::gcode::codes::{g, m};
use crate::gcode::motion::Spindle;
use crate::gcode::profile::controller::{Controller, MachineKind};

/// The outputs of M7 and M8, which also switch a laser's air.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Coolant {
    has_mist: bool,
    has_flood: bool,
}

impl Coolant {
    /// Applies a line's codes, and returns whether they switch an output.
    pub(super) fn follow(&mut self, block: &Block) -> bool {
        let before = *self;
        for code in block.m_codes.iter() {
            match *code {
                m::MIST => self.has_mist = true,
                m::FLOOD => self.has_flood = true,
                m::COOLANT_OFF => *self = Self::default(),
                _ => {}
            }
        }
        *self != before
    }
}

/// Returns whether a line dwells, pauses, probes, or changes the spindle or the beam. A laser changes its power on the
/// move, if the line has one and the controller is in laser mode. So does Marlin's inline power, on any line.
pub(super) fn waits_for_standstill(
    machine: Option<&Controller>,
    block: &Block,
    [before, after]: [&State; 2],
    action: &Action,
) -> bool {
    let is_laser =
        machine.is_some_and(|machine| machine.kind == MachineKind::Laser && machine.laser_mode != Some(false));
    let changes_power = after.spindle != Spindle::Off && block.letters.has(b'S') && after.power != before.power;
    let changes_tool =
        after.spindle != before.spindle || (changes_power && !(is_laser && matches!(action, Action::Move(_))));
    (changes_tool && !(before.has_inline_power && after.has_inline_power))
        || matches!(action, Action::Probe | Action::Unfollowed)
        || block.g_codes.contains(&g::DWELL)
        || block.m_codes.iter().any(|code| matches!(*code, m::PAUSE | m::TOOL_CHANGE))
}
