//! The calls that lay parts out.

use kurbo::Point;

use super::drawings::borrowed;
use super::protocol::answers::{Laid, LaidCopy, LaidPart};
use super::{Answer, App};
use crate::choices::Choices;
use crate::declare::{Table, table};
use crate::job::lay_out::placing::{Instance, Reason};
use crate::job::{Document, fixed_placements};

/// An item that begins within this distance of a part's contour, in mm, belongs to that part.
const NEAR: f64 = 0.1;

fn flat(ring: &[Point]) -> Vec<f64> {
    /// Outlines are only for showing and choosing parts, so a hundredth of a millimetre is enough.
    const SCALE: f64 = 100.0;
    ring.iter().flat_map(|point| [point.x, point.y]).map(|length| (length * SCALE).round() / SCALE).collect()
}

impl App {
    /// Returns the job's parts and their positions. Overlaps are not refused here, so that the page can show them.
    pub(super) fn layout(&self, files: &[usize], given: &Document, tab: u64) -> Answer<Laid> {
        let (run, (mut job, machine)) = (self.begin(tab), self.load(given)?);
        job.progress = run.progress.clone();
        let parted = job.parted(&borrowed(&self.drawings(files, &job)?), machine.controller())?;
        let (placer, items) = (parted.placer(machine.controller()), self.items(files, given)?);
        let instances = placer.instances(&mut Vec::new())?;
        let mut parts: Vec<LaidPart> = Vec::new();
        for (index, part) in parted.kit.parts.iter().enumerate() {
            parts.push(LaidPart {
                drawing: part.drawing,
                rings: part.silhouette.rings().map(|ring| flat(ring)).collect(),
                items: Vec::new(),
                naming: table::of(&placer.naming(index)),
                copies: job.copies_of(part.drawing),
            });
        }
        let starts = items.drawing.contours.iter().map(|contour| contour.start());
        for (item, start) in starts.chain(items.drawing.points.iter().map(|(point, _)| *point)).enumerate() {
            if let Some(part) = parted.kit.part_at(start, NEAR) {
                parts[part].items.push(item);
            }
        }
        let copy = |instance: &Instance| LaidCopy {
            part: instance.part,
            sheet: instance.sheet,
            map: instance.map.as_coeffs(),
            placement: table::of(&instance.placement),
            is_as_drawn: instance.reason == Reason::AsDrawn,
        };
        Ok(Laid {
            copies: instances.iter().map(copy).collect(),
            parts,
            arrange: job.arrangement(files.len()).name(),
            gap: parted.room.gap,
            margin: parted.room.margin,
        })
    }

    /// Returns the placements with which a saved job repeats its layout. If it cannot be laid out, it keeps its own.
    pub(super) fn saved_placements(&self, files: &[usize], given: &Document) -> Vec<Table> {
        let fixed = || -> Answer<Vec<Table>> {
            let (job, machine) = self.load(given)?;
            let placements = fixed_placements(&borrowed(&self.drawings(files, &job)?), &job, &machine)?;
            Ok(if placements == job.placements {
                given.placements.clone()
            } else {
                placements.iter().map(table::of).collect()
            })
        };
        fixed().unwrap_or_else(|_| given.placements.clone())
    }
}
