//! Verifies the heights of a plasma torch, on a table whose program moves Z.
//!
//! Each cut must follow this sequence: travel at the safe height, probe, rise to the pierce height, fire, wait for the
//! pierce delay, feed down to the cut height, and only then switch height control on. Height control is off again
//! before the torch is.

use crate::diagnostic::{Message, message, mm};
use crate::error::{Failure, Fallible};
use crate::gcode::{Controller, Listing, Motion, Role, Tag};
use crate::setup::{Beam, Operation, Process, Torch};
use crate::words::number;

/// A dwell is printed to the millisecond, so it may fall short by half of one.
const DWELL_ROUNDING: f64 = 5e-4;

/// The progress of the sequence since the last travel.
#[derive(Default)]
struct Sequence {
    has_probed: bool,
    is_on: bool,
    /// The height at which the torch fired, if the program gave one, and the seconds that it then waited there.
    pierce_height: Option<f64>,
    pierce_seconds: f64,
    has_left_pierce: bool,
    has_height_control: bool,
    /// The height at which height control came on, if that is known.
    height_control_from: Option<f64>,
}

pub(super) fn verify_sequence(
    listing: &Listing,
    tags: &[Tag],
    operations: &[Operation],
    machine: &Controller,
    tolerance: f64,
) -> Fallible<()> {
    let mut sequence = Sequence::default();
    let mut motions = listing.motions.iter().peekable();
    let mut dwells = listing.dwells.iter().peekable();
    let mut last: Option<&Motion> = None;
    let mut height: Option<f64> = None;
    for (line, tag) in (1..).zip(tags) {
        let position = last.map(|motion| motion.end.xy()).unwrap_or_default();
        let refusal = |cause: Message| Failure::Verification {
            at: position,
            cause: message!["on line {line}, the torch of ", machine.name(), " ", cause],
            operation: None,
        };
        if listing.probes.binary_search(&line).is_ok() {
            (sequence.has_probed, height) = (true, None);
        }
        match tag {
            Tag::ToolOn if !sequence.is_on => (sequence.is_on, sequence.pierce_height) = (true, height),
            Tag::ToolOff if sequence.has_height_control => {
                return Err(refusal("turns off with height control still on".into()));
            }
            Tag::ToolOff => sequence = Sequence::default(),
            Tag::HeightControlOn if !sequence.is_on => {
                return Err(refusal("has height control on before it has pierced".into()));
            }
            Tag::HeightControlOn => (sequence.has_height_control, sequence.height_control_from) = (true, height),
            Tag::HeightControlOff => sequence.has_height_control = false,
            Tag::ToolOn | Tag::Move(..) | Tag::TorchHeight | Tag::Template | Tag::Still => {}
        }
        if let Some((_, seconds)) = dwells.next_if(|(own, _)| *own == line)
            && sequence.is_on
            && !sequence.has_left_pierce
        {
            sequence.pierce_seconds += seconds;
        }
        while let Some(motion) = motions.next_if(|motion| motion.line == line) {
            height = motion.knows_height()[1].then_some(motion.end.z);
            sequence.has_left_pierce |= sequence.is_on;
            last = Some(motion);
            if let Tag::Move(operation, role) = *tag
                && let Process::Beam(beam @ Beam { torch: Some(torch), .. }) =
                    operations[usize::from(operation)].process()
            {
                let is_travel = motion.is_rapid || role == Role::Travel;
                sequence.has_probed &= !is_travel;
                sequence.verify_move(is_travel, height, beam, torch, tolerance).map_err(refusal)?;
            }
        }
    }
    Ok(())
}

impl Sequence {
    /// Returns what is wrong with a move in X and Y at this height.
    fn verify_move(
        &self,
        is_travel: bool,
        height: Option<f64>,
        beam: Beam,
        torch: Torch,
        tolerance: f64,
    ) -> Result<(), Message> {
        let is_at =
            |height: Option<f64>, wanted: f64| height.is_some_and(|height| (height - wanted).abs() <= tolerance);
        if is_travel {
            let is_clear = height.is_some_and(|height| height >= torch.safe_height - tolerance);
            return if is_clear {
                Ok(())
            } else {
                Err(message!["travels below the safe height of ", mm(torch.safe_height)])
            };
        }
        if !self.has_probed {
            Err("cuts without having probed the plate; its probe lines need a G38.2 or G31".into())
        } else if !is_at(self.pierce_height, torch.pierce_height) {
            Err(message!["does not pierce at the height of ", mm(torch.pierce_height)])
        } else if self.pierce_seconds < beam.pierce_delay - DWELL_ROUNDING {
            Err(format!("moves before the pierce delay of {} s is over", number(beam.pierce_delay, 3)).into())
        } else if !is_at(height, torch.cut_height) {
            Err(message!["does not cut at the height of ", mm(torch.cut_height)])
        } else if self.has_height_control && !is_at(self.height_control_from, torch.cut_height) {
            Err("has height control on before it is at the cut height".into())
        } else {
            Ok(())
        }
    }
}
