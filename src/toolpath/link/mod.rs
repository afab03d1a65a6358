//! Linking: adds the rapids, retracts, pecks, dwells, switching and tool changes round the planners' cutting moves.

mod beam;
mod detour;
mod linker;
mod mill;

use std::collections::BTreeSet;

pub(super) use self::beam::stays_on;
use self::linker::Linker;
use crate::gcode::{Controller, Formatting, Instruction, LinkedToolpath, MachineKind, Toolpath};
use crate::setup::{Operation, Process, Sheet};

/// Returns all that the machine does to run these operations, each of which has its cutting moves in `toolpaths`.
pub(crate) fn link<'a>(
    operations: &'a [Operation],
    toolpaths: &[&'a Toolpath],
    machine: &'a Controller,
    formatting: Formatting,
    sheet: &'a Sheet,
) -> LinkedToolpath<'a> {
    let mut linker = Linker::new(&operations[0], machine, formatting, sheet);
    let mut running: Vec<(u16, &Operation, &Toolpath)> = Vec::new();
    for (index, (operation, toolpath)) in (0..).zip(operations.iter().zip(toolpaths)) {
        if !is_left_out(operation, toolpath) {
            running.push((index, operation, toolpath));
        }
    }
    if machine.kind == MachineKind::Mill {
        let mut listed: BTreeSet<u32> = BTreeSet::new();
        for &(index, operation, _) in &running {
            if let Some(number) = operation.tool.number.filter(|number| listed.insert(*number)) {
                linker.push(Instruction::ListTool { operation: index, number });
            }
        }
    } else {
        // Whatever ran before may have left the tool on.
        linker.push(Instruction::HeightControl(false));
        linker.push(Instruction::ToolOff);
    }
    // A job that was stopped in a small hole leaves the feed slowed.
    linker.push(Instruction::ResetFeed);
    linker.retract();
    for (position, &(index, operation, toolpath)) in running.iter().enumerate() {
        if let Some(name) = &operation.name {
            linker.push(Instruction::Announce(name));
        }
        if let Some(half) = operation.inlay_half {
            linker.push(Instruction::AnnounceInlay(half));
        }
        let new_tool = operation.tool.number.filter(|number| linker.tool != Some(*number));
        if position > 0 && new_tool.is_some() {
            linker.withdraw();
        }
        linker.operation = operation;
        linker.push(Instruction::SelectOperation(index));
        if let Some(number) = new_tool {
            linker.change_tool(number);
        }
        match operation.process() {
            Process::Mill(milling) => linker.link_mill(toolpath, milling),
            Process::Beam(beam) => linker.link_beam(toolpath, beam),
        }
    }
    linker.withdraw();
    linker.push(Instruction::ResetFeed);
    linker.instructions
}

/// Returns whether the program omits an operation, with its tool change. Only a floor tool with nothing to do is
/// omitted.
pub(crate) fn is_left_out(operation: &Operation, toolpath: &Toolpath) -> bool {
    operation.is_floor() && toolpath.is_empty()
}
