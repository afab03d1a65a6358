//! Placing parts as far left as they go, and then as low: the first layout, and the tidying of the last.

use std::collections::BTreeMap;
use std::ops::Range;

use super::board::{Board, Occupant};
use super::catalogue::{Catalogue, Pose};
use super::shape::{Work, Xy};
use crate::layout::request::Refusal;
use crate::progress::Progress;

/// A part is tried on this many horizontal lines for each of its own heights, within these limits for a sheet.
const LINES_PER_HEIGHT: f32 = 10.0;
const LINES: (usize, usize) = (24, 400);
/// A part that finds no room on an empty sheet is tried again on this many lines.
const MOST_LINES: usize = 4000;
/// A part is tried on this many lines in a hole. The number is odd, so that one passes through the middle.
const LINES_IN_HOLE: usize = 33;
/// A part slides left and down at most this many times.
const MOST_SLIDES: usize = 6;

impl Board<'_> {
    /// Returns the first free pose from `pose` along `axis`, up to the coordinate `limit`.
    fn first_free(&self, mut pose: Pose, axis: usize, limit: f32) -> Option<Pose> {
        let Catalogue { shapes, gap, epsilon, .. } = self.catalogue;
        let mut work: Work = 0;
        while pose.at[axis] <= limit {
            let mut farthest = 0f32;
            for other in self.near(pose, 0.0, &mut 0) {
                let offset = [pose.at[0] - other.pose.at[0], pose.at[1] - other.pose.at[1]];
                farthest =
                    farthest.max(shapes[pose.shape].escape(&shapes[other.pose.shape], offset, *gap, axis, &mut work));
            }
            if farthest == 0.0 {
                return Some(pose);
            }
            pose.at[axis] += farthest + epsilon;
        }
        None
    }

    /// Moves a free pose down and left, also past other parts, for as long as that gains anything.
    fn settled(&self, mut pose: Pose) -> Pose {
        let Some([least, _]) = self.catalogue.range(pose.shape, self.catalogue.size[0]) else { return pose };
        for _ in 0..MOST_SLIDES {
            let before = pose;
            for axis in [1, 0] {
                let mut start = pose;
                start.at[axis] = least[axis];
                pose = self.first_free(start, axis, pose.at[axis] - self.catalogue.epsilon).unwrap_or(pose);
            }
            if pose == before {
                break;
            }
        }
        pose
    }

    /// Returns the leftmost free pose of a shape between two positions, on one of the evenly spread `lines`. Each has the
    /// X before which its line is known to be full, and is updated.
    fn leftmost_in(&self, shape: usize, sheet: usize, [least, most]: [Xy; 2], lines: &mut [f32]) -> Option<Pose> {
        let (pitch, mut best) = ((most[1] - least[1]) / (lines.len() - 1) as f32, None);
        for (line, known) in lines.iter_mut().enumerate() {
            let limit = best.map_or(most[0], |best: Pose| best.at[0] - self.catalogue.epsilon);
            let start = Pose { shape, sheet, at: [least[0].max(*known), least[1] + pitch * line as f32] };
            let found = self.first_free(start, 0, limit);
            *known = found.map_or(known.max(limit + self.catalogue.epsilon), |pose| pose.at[0]);
            best = found.or(best);
        }
        best
    }

    fn leftmost(&self, shape: usize, sheet: usize, lines: &mut [f32]) -> Option<Pose> {
        let range = self.catalogue.range(shape, self.catalogue.size[0])?;
        Some(self.settled(self.leftmost_in(shape, sheet, range, lines)?))
    }

    /// Returns a free pose of a shape within the box around a hole.
    fn in_hole(&self, shape: usize, sheet: usize, [low, high]: [Xy; 2]) -> Option<Pose> {
        let (own, [least, most]) =
            (&self.catalogue.shapes[shape], self.catalogue.range(shape, self.catalogue.size[0])?);
        let gap = self.catalogue.gap;
        let least = [0, 1].map(|axis| least[axis].max(low[axis] - own.low[axis] + gap));
        let most = [0, 1].map(|axis| most[axis].min(high[axis] - own.high[axis] - gap));
        (least[1] <= most[1]).then(|| self.leftmost_in(shape, sheet, [least, most], &mut [f32::MIN; LINES_IN_HOLE]))?
    }

    /// Returns the sheet and the box of each hole of the occupants on `sheets`.
    fn holes(&self, sheets: Range<usize>) -> impl Iterator<Item = (usize, [Xy; 2])> {
        self.sheets[sheets].iter().flatten().flat_map(|Occupant { pose, .. }| {
            let shifted = |hole: &[Xy; 2]| (pose.sheet, hole.map(|[x, y]| [x + pose.at[0], y + pose.at[1]]));
            self.catalogue.shapes[pose.shape].holes.iter().map(shifted)
        })
    }

    /// Slides each part down and left, from the left of each sheet to its right. A part in a hole stays there.
    pub(super) fn settle(&mut self) {
        let mut order: Vec<usize> = (0..self.poses.len()).collect();
        let left = |pose: Pose| pose.at[0] + self.catalogue.shapes[pose.shape].low[0];
        order.sort_by(|a, b| left(self.poses[*a]).total_cmp(&left(self.poses[*b])));
        for item in order {
            let pose = self.poses[item];
            self.lift(item);
            let surrounds = |(_, [low, high]): (usize, [Xy; 2])| {
                (0..2).all(|axis| (low[axis]..high[axis]).contains(&pose.at[axis]))
            };
            let is_in_hole = self.holes(pose.sheet..pose.sheet + 1).any(surrounds);
            self.put_down(item, if is_in_hole { pose } else { self.settled(pose) });
        }
        self.trim();
    }
}

/// Places each item in a hole, or else on the first sheet that has room for it. The bulkiest go first.
pub(super) fn first_layout<'a>(catalogue: &'a Catalogue, progress: &Progress) -> Result<Board<'a>, Refusal> {
    let mut board = Board::new(catalogue);
    // The lines of each shape on each sheet, and the first sheet that may have room, for the present kind.
    let (mut lines, mut first_sheet): (BTreeMap<[usize; 2], Vec<f32>>, usize) = (BTreeMap::new(), 0);
    // The holes that may have room for that kind.
    let mut holes: Vec<(usize, [Xy; 2])> = Vec::new();
    for (index, item) in catalogue.items.iter().enumerate() {
        if progress.is_cancelled() {
            return Err(Refusal::Cancelled);
        }
        let kind = &catalogue.kinds[item.kind];
        if index == 0 || catalogue.items[index - 1].kind != item.kind {
            (lines, first_sheet) = (BTreeMap::new(), 0);
            holes = board
                .holes(0..board.sheets.len())
                .filter(|_| catalogue.shapes[kind.shapes.start].may_enter_holes)
                .collect();
        }
        let in_hole = |(sheet, hole): &(usize, [Xy; 2])| {
            kind.shapes.clone().take(kind.square).find_map(|shape| board.in_hole(shape, *sheet, *hole))
        };
        let found = holes.iter().enumerate().find_map(|(index, hole)| Some((index, in_hole(hole)?)));
        holes.drain(..found.map_or(holes.len(), |(index, _)| index));
        if let Some((_, pose)) = found {
            board.push(pose);
            continue;
        }
        let right = |pose: &Pose| pose.at[0] + catalogue.shapes[pose.shape].high[0];
        let leftmost = |poses: &mut dyn Iterator<Item = Pose>| poses.min_by(|a, b| right(a).total_cmp(&right(b)));
        loop {
            let (sheet, is_new) = (first_sheet, first_sheet == board.sheets.len());
            if is_new {
                board.add_sheet();
            }
            let mut found = leftmost(&mut kind.shapes.clone().take(kind.square).filter_map(|shape| {
                let count = (LINES_PER_HEIGHT * catalogue.size[1] / catalogue.shapes[shape].size()[1]) as usize;
                let lines =
                    lines.entry([shape, sheet]).or_insert_with(|| vec![f32::MIN; count.clamp(LINES.0, LINES.1)]);
                board.leftmost(shape, sheet, lines)
            }));
            if is_new && found.is_none() {
                let finely = |shape: usize| board.leftmost(shape, sheet, &mut vec![f32::MIN; MOST_LINES]);
                found = Some(kind.shapes.clone().find_map(finely).ok_or(Refusal::Blocked(item.demand))?);
            }
            match found {
                Some(pose) => break board.push(pose),
                None => first_sheet += 1,
            }
        }
    }
    board.trim();
    Ok(board)
}
