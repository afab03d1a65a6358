//! Reading a generated program back, with its figures and times.
//!
//! A raster has millions of moves, which would take gigabytes as a listing. Its program is therefore read a part at a
//! time. Each move of a scan line is timed and handed to the caller, and the listing keeps the whole line as one move.

use super::motion::{Motion, Position};
use super::moves::Role;
use super::post::printer::Tag;
use super::profile::controller::Controller;
use super::read::listing::Listing;
use super::read::reader::Reader;
use super::statistics::{Figures, Totals};
use super::timing::{Timer, move_times};

/// The bytes of text in a part. Its moves then fit in the processor's cache.
const PART_BYTES: usize = 128 << 10;
/// Two moves continue each other unless the cosine between them is below this. Rounding turns a short move a little.
const IN_LINE: f64 = 0.9;

#[derive(Clone, Default)]
pub(crate) struct ReadBack {
    /// The moves, in the setup's coordinates.
    pub(crate) listing: Listing,
    /// The figures, without times, in the program's coordinates.
    pub(crate) figures: Figures,
    /// The seconds that each move of the listing takes.
    pub(crate) move_times: Vec<f64>,
}

impl ReadBack {
    /// Reads a program that adds `offset` to each position of its setup. `on_scan` gets each move of a scan line, with
    /// the operation that its tag names.
    pub(crate) fn of(
        (text, tags): (&[u8], &[Tag]),
        machine: &Controller,
        offset: Position,
        on_scan: &mut (dyn FnMut(usize, &Motion) + Send),
    ) -> Self {
        if !tags.iter().any(|tag| matches!(tag, Tag::Move(_, Role::Scan))) {
            let mut listing = Listing::read(text, Some(machine));
            let (figures, move_times) =
                rayon::join(|| Figures::without_times(&listing, text.len()), || move_times(&listing, machine));
            listing.remove_offset(offset);
            return Self { listing, figures, move_times };
        }
        let (timer, totals) = (Timer::new(machine, 0), Totals::default());
        let mut condenser =
            Condenser { tags, offset, on_scan, timer, totals, kept: Listing::default(), last_scan: None };
        let (mut reader, mut rest) = (Reader::new(Some(machine)), text);
        while !rest.is_empty() {
            let from = PART_BYTES.min(rest.len());
            let (piece, after) =
                rest.split_at(memchr::memchr(b'\n', &rest[from..]).map_or(rest.len(), |at| from + at + 1));
            let mut part = reader.take_part();
            rayon::join(|| reader.read(piece), || condenser.add(&mut part));
            rest = after;
        }
        let mut last = reader.finish();
        condenser.add(&mut last);
        let Condenser { timer, totals, kept, .. } = condenser;
        let Listing { motions, dwells, stops, probes, unfollowed, tool_changes, .. } = kept;
        let mut move_times = timer.finish();
        move_times.resize(motions.len(), 0.0);
        let listing = Listing { motions, dwells, stops, probes, unfollowed, tool_changes, ..last };
        Self { listing, figures: totals.figures(text.len()), move_times }
    }
}

struct Condenser<'a> {
    tags: &'a [Tag],
    offset: Position,
    on_scan: &'a mut (dyn FnMut(usize, &Motion) + Send),
    timer: Timer<'a>,
    totals: Totals,
    kept: Listing,
    /// The line of the last move, if that was part of a scan line.
    last_scan: Option<usize>,
}

impl Condenser<'_> {
    fn add(&mut self, part: &mut Listing) {
        self.totals.add(part);
        let labels: Vec<usize> = part.motions.iter().map(|motion| self.keep(*motion)).collect();
        self.timer.follow(part, |index, _| labels[index]);
        self.kept.dwells.append(&mut part.dwells);
        self.kept.stops.append(&mut part.stops);
        self.kept.probes.append(&mut part.probes);
        self.kept.unfollowed.append(&mut part.unfollowed);
        self.kept.tool_changes.append(&mut part.tool_changes);
    }

    /// Adds a move to the listing, or extends the scan line that ends there. Returns the index that it gets.
    fn keep(&mut self, mut motion: Motion) -> usize {
        motion.translate(Position::default().minus(self.offset));
        let follows_scan = self.last_scan.take() == Some(motion.line - 1);
        if let Some(Tag::Move(operation, Role::Scan)) = self.tags.get(motion.line - 1) {
            (self.on_scan)(usize::from(*operation), &motion);
            let is_plain = motion.turn.is_none() && !motion.is_rapid && motion.start.z == motion.end.z;
            self.last_scan = is_plain.then_some(motion.line);
            if let Some(line) =
                self.kept.motions.last_mut().filter(|line| follows_scan && is_plain && continues(line, &motion))
            {
                line.end = motion.end;
                return self.kept.motions.len() - 1;
            }
        }
        self.kept.motions.push(motion);
        self.kept.motions.len() - 1
    }
}

fn continues(line: &Motion, next: &Motion) -> bool {
    let (before, after) = (line.end.minus(line.start), next.end.minus(next.start));
    before.dot(after) > 0.0 && before.dot(after).powi(2) > IN_LINE.powi(2) * before.dot(before) * after.dot(after)
}
