//! Naming the built-in profiles that accept a program which the chosen one refuses.

use std::io::{Read, Seek};

use rayon::prelude::*;

use super::LineFault;
use super::reading::Pieces;
use crate::diagnostic::{Notice, NoticeKind};
use crate::error::Result;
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

pub(super) fn notice(mut input: impl Read + Seek, chosen: &Controller, faults: &[LineFault]) -> Result<Option<Notice>> {
    let is_plain_text = faults.first().is_none_or(|fault| fault.id != NoticeKind::Encoding);
    if !is_plain_text || !faults.iter().any(|fault| DIALECT_FAULTS.contains(&fault.kind)) {
        return Ok(None);
    }
    let machines: Vec<Machine> = Machine::built_in().filter_map(|(name, _)| Machine::named(name).ok()).collect();
    let (alike, unlike): (Vec<&Controller>, Vec<&Controller>) =
        machines.iter().map(Machine::controller).partition(|other| other.kind == chosen.kind);
    let mut accepting = accepting_among(alike, &mut input)?;
    if accepting.is_empty() {
        accepting = accepting_among(unlike, &mut input)?;
    }
    // The chosen controller's relatives are the likeliest, as grblHAL is for GRBL.
    let family = chosen.rules.as_deref();
    accepting
        .sort_by_key(|other| !other.rules.as_deref().zip(family).is_some_and(|(own, family)| own.starts_with(family)));
    let names: Vec<&str> = accepting.iter().map(|other| other.name()).collect();
    let message = format!("the program may be for another controller; it passes the check for {}", names.join(", "));
    Ok((!names.is_empty()).then(|| Notice::note(NoticeKind::OtherMachines, message)))
}

fn accepting_among(candidates: Vec<&Controller>, input: impl Read + Seek) -> Result<Vec<&Controller>> {
    let mut pieces = Pieces::new(input, None)?;
    let mut trials: Vec<(&Controller, Reader)> =
        candidates.into_iter().map(|own| (own, Reader::new(Some(own)))).collect();
    while !trials.is_empty()
        && let Some(piece) = pieces.next()?
    {
        let go_on = |(machine, mut reader)| accepts(&mut reader, &piece).then_some((machine, reader));
        trials = trials.into_par_iter().filter_map(go_on).collect();
    }
    Ok(trials
        .into_iter()
        .filter_map(|(machine, reader)| reader.finish().faults.is_empty().then_some(machine))
        .collect())
}

fn accepts(reader: &mut Reader, mut piece: &[u8]) -> bool {
    while !piece.is_empty() {
        let least = PART_BYTES.min(piece.len());
        let length = memchr::memchr(b'\n', &piece[least..]).map_or(piece.len(), |at| least + at + 1);
        reader.read(piece.split_off(..length).unwrap_or_default());
        let read = std::mem::take(&mut reader.listing);
        if !read.faults.is_empty() || read.move_after_end.is_some() {
            return false;
        }
    }
    true
}
