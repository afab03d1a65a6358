//! Naming the built-in profiles that accept a program which the chosen one refuses.

use rayon::prelude::*;

use super::LineFault;
use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Controller, Machine, Reader};

/// The kinds of fault that suggest another controller's dialect. The others are mistakes in the program itself, and a
/// laxer controller would only hide them.
const DIALECT_FAULTS: [&str; 9] = [
    "percent",
    "unknown-code",
    "unknown-word",
    "comment",
    "long-line",
    "modal-group",
    "decimal-point",
    "lower-case",
    "no-end",
];
/// A profile is tried on about this many bytes at a time, so that the trial can stop at the first fault.
const PART_BYTES: usize = 1 << 16;

pub(super) fn notice(program: &[u8], chosen: &Controller, faults: &[LineFault]) -> Option<Notice> {
    if !faults.iter().any(|fault| DIALECT_FAULTS.contains(&fault.kind)) {
        return None;
    }
    let machines: Vec<Machine> = Machine::built_in().filter_map(|(name, _)| Machine::named(name).ok()).collect();
    let accepting_among = |is_same_kind: bool| -> Vec<&Controller> {
        let candidates = machines.par_iter().map(Machine::controller);
        candidates.filter(|other| (other.kind == chosen.kind) == is_same_kind && accepts(other, program)).collect()
    };
    let mut accepting = accepting_among(true);
    if accepting.is_empty() {
        accepting = accepting_among(false);
    }
    // The chosen controller's relatives are the likeliest, as grblHAL is for GRBL.
    let family = chosen.rules.as_deref();
    accepting
        .sort_by_key(|other| !other.rules.as_deref().zip(family).is_some_and(|(own, family)| own.starts_with(family)));
    let names: Vec<&str> = accepting.iter().map(|other| other.name()).collect();
    let message = format!("the program may be for another controller; it passes the check for {}", names.join(", "));
    (!names.is_empty()).then(|| Notice::note(NoticeKind::OtherMachines, message))
}

fn accepts(machine: &Controller, mut program: &[u8]) -> bool {
    let mut reader = Reader::new(Some(machine));
    while !program.is_empty() {
        let least = PART_BYTES.min(program.len());
        let length = memchr::memchr(b'\n', &program[least..]).map_or(program.len(), |at| least + at + 1);
        reader.read(program.split_off(..length).unwrap_or_default());
        let read = std::mem::take(&mut reader.listing);
        if !read.faults.is_empty() || read.move_after_end.is_some() {
            return false;
        }
    }
    reader.finish().faults.is_empty()
}
