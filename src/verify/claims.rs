//! Builds the steps of a generated program from the tags that the post-processor gave its lines. A tag is only a claim,
//! which the rest of `verify` then tests. Anything that is unsafe regardless of position is an error here.

use kurbo::Point;

use super::{Step, torch};
use crate::error::{Error, Result};
use crate::gcode::{Controller, Listing, MachineKind, Motion, Role, Tag};
use crate::setup::{Process, Setup};

/// Returns the steps that `tags` claim. The tags count operations from `first`.
pub(crate) fn claimed<'a>(
    listing: &'a Listing,
    tags: &[Tag],
    setup: &Setup,
    first: usize,
    machine: &Controller,
) -> Result<Vec<Step<'a>>> {
    if let Some(fault) = listing.faults.first() {
        let position = listing
            .motions
            .iter()
            .find(|motion| motion.line >= fault.line)
            .map_or(Point::ZERO, |motion| motion.start.xy());
        let cause = format!("{} would refuse or misread line {}: {}", machine.name(), fault.line, fault.message);
        return Err(Error::verification(position, cause));
    }
    if let Some((_, line)) = listing.move_after_end {
        let cause = format!("{} would stop at the program's end, before line {line}", machine.name());
        return Err(Error::verification(Point::ZERO, cause));
    }
    if machine.probes() {
        torch::verify_sequence(listing, tags, &setup.operations[first..], machine, setup.tolerance)?;
    }
    // Where the reader cannot tell that the tool is on, the profile's own lines are trusted to switch it.
    let switches_by_code = machine.switches_by_code();
    let mut is_switched_on = false;
    let mut read_to = 0;
    // The operation of the last cut, until the tool next moves sideways.
    let mut just_cut: Option<usize> = None;
    let mut steps: Vec<Step> = Vec::with_capacity(listing.motions.len());
    for motion in &listing.motions {
        let refusal = |what: &str| Error::verification(motion.end.xy(), format!("line {} {what}", motion.line));
        for tag in tags.get(read_to..motion.line).unwrap_or_default() {
            if matches!(tag, Tag::ToolOn | Tag::ToolOff) {
                is_switched_on = *tag == Tag::ToolOn;
            }
        }
        read_to = motion.line;
        let is_on = if switches_by_code { motion.is_tool_on() } else { is_switched_on };
        match tags.get(motion.line - 1).copied() {
            Some(Tag::Move(number, role)) => {
                let operation = first + usize::from(number);
                let role = if motion.is_rapid { Role::Travel } else { role };
                let may_hop = just_cut == Some(operation);
                check_move(motion, role, is_on, may_hop, setup.operations[operation].process(), setup.tolerance)
                    .map_err(refusal)?;
                if role != Role::Travel || !motion.is_vertical() {
                    just_cut = (role != Role::Travel).then_some(operation);
                }
                steps.push(Step { motion, operation, role });
            }
            Some(Tag::TorchHeight) if motion.is_vertical() => {}
            Some(tag @ (Tag::Template | Tag::ToolOn | Tag::ToolOff | Tag::HeightControlOn | Tag::HeightControlOff)) => {
                check_template(
                    motion,
                    is_on && (switches_by_code || tag == Tag::Template),
                    machine.kind,
                    setup.tolerance,
                )
                .map_err(|what| refusal(&format!("comes from the profile {}, and {what}", machine.name())))?;
            }
            _ => return Err(refusal("makes an unintended move")),
        }
    }
    Ok(steps)
}

type Checked = std::result::Result<(), &'static str>;

/// Checks a move of an operation. It `may_hop` if it is the first to move sideways after one of that operation's cuts.
fn check_move(motion: &Motion, role: Role, is_on: bool, may_hop: bool, process: Process, tolerance: f64) -> Checked {
    if role != Role::Travel {
        return if is_on { Ok(()) } else { Err("cuts with the tool off") };
    }
    match process {
        Process::Beam(_) if is_on => Err("travels with the tool on"),
        Process::Mill(milling) if !motion.is_vertical() && !motion.is_retracted => {
            let lowest = motion.start.z.min(motion.end.z) + tolerance;
            let is_hop = may_hop && lowest >= milling.height_of_rapid(motion.length() - tolerance);
            if is_hop || lowest >= milling.safe_height { Ok(()) } else { Err("makes a rapid below the safe height") }
        }
        Process::Beam(_) | Process::Mill(_) => Ok(()),
    }
}

/// Checks a move from the machine profile's own lines. They know nothing of the job, so they must not touch the stock.
fn check_template(motion: &Motion, is_on: bool, kind: MachineKind, tolerance: f64) -> Checked {
    if kind != MachineKind::Mill {
        return if is_on && !motion.is_vertical() { Err("travels with the tool on") } else { Ok(()) };
    }
    let [starts_low, ends_low] =
        [(0, motion.start.z), (1, motion.end.z)].map(|(end, z)| motion.knows_height()[end] && z < -tolerance);
    let only_rises = motion.is_vertical() && starts_low && motion.end.z >= motion.start.z;
    if (starts_low || ends_low) && !only_rises { Err("goes below the top of the stock") } else { Ok(()) }
}
