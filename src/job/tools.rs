//! Which operations share a tool.

use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, MachineKind};
use crate::setup::Operation;

/// Where a mill's operations use more than one tool, gives a number to each that has none: that of another
/// operation with the same diameter, or the next one free.
pub(super) fn number_tools(operations: &mut [Operation], machine: &Controller) -> Checked<()> {
    let is_one_tool = operations
        .iter()
        .all(|other| other.tool.diameter == operations[0].tool.diameter && other.tool.number.is_none());
    if machine.kind != MachineKind::Mill || (is_one_tool && !machine.always_changes_tool) {
        return Ok(());
    }
    for index in 0..operations.len() {
        let diameter = operations[index].tool.diameter;
        let same =
            operations.iter().filter(|other| other.tool.diameter == diameter).find_map(|other| other.tool.number);
        let free = (1..).find(|number| operations.iter().all(|other| other.tool.number != Some(*number)));
        let number = operations[index].tool.number.or(same).or(free);
        operations[index].tool.number = number;
        for other in operations[..index].iter().map(|other| &other.tool) {
            let are_known = other.diameter > 0.0 && diameter > 0.0;
            if other.number == number && are_known && other.diameter != diameter {
                let message =
                    format!("tool {} has two diameters, {} and {diameter} mm", number.unwrap_or(1), other.diameter);
                return Err(SettingError::new("tool", message).in_operation(index));
            }
        }
    }
    Ok(())
}
