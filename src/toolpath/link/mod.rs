//! Linking: adds the rapids, retracts, pecks, dwells, switching and tool changes round the planners' cutting moves.

mod beam;
mod linker;
mod mill;

use self::linker::Linker;
use crate::gcode::{Controller, Instruction, Layout, LinkedToolpath, MachineKind, Toolpath};
use crate::setup::{Operation, Process};

/// Returns all that the machine does to run these operations, each of which has its cutting moves in `toolpaths`.
pub(crate) fn link<'a>(
    operations: &'a [Operation],
    toolpaths: &[&'a Toolpath],
    machine: &'a Controller,
    layout: Layout,
) -> LinkedToolpath<'a> {
    let mut linker = Linker::new(&operations[0], machine, layout);
    if machine.kind != MachineKind::Mill {
        // Whatever ran before may have left the tool on.
        linker.push(Instruction::HeightControl(false));
        linker.push(Instruction::ToolOff);
    }
    // A job that was stopped in a small hole leaves the feed slowed.
    linker.push(Instruction::ResetFeed);
    linker.retract();
    let running: Vec<(u16, (&Operation, &&Toolpath))> = (0..)
        .zip(operations.iter().zip(toolpaths))
        .filter(|(_, (operation, toolpath))| !is_left_out(operation, toolpath))
        .collect();
    if machine.kind == MachineKind::Mill {
        let mut listed: Vec<u32> = Vec::new();
        for (index, (operation, _)) in &running {
            if let Some(number) = operation.tool.number.filter(|number| !listed.contains(number)) {
                listed.push(number);
                linker.instructions.insert(listed.len() - 1, Instruction::ListTool { operation: *index, number });
            }
        }
    }
    for (position, (index, (operation, toolpath))) in running.into_iter().enumerate() {
        if let Some(name) = &operation.name {
            linker.push(Instruction::Announce(name));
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
            Process::Beam(beam) => linker.link_beam(&toolpath.strokes, beam),
        }
    }
    linker.withdraw();
    linker.push(Instruction::ResetFeed);
    linker.instructions
}

/// Returns whether the program omits an operation, with its tool change. Only a floor tool with nothing to do is omitted.
pub(crate) fn is_left_out(operation: &Operation, toolpath: &Toolpath) -> bool {
    operation.is_floor() && toolpath.is_empty()
}
