//! Placing parts as far left as they go, and then as low: the first layout, and the tidying of the last.

use std::collections::BTreeMap;

use super::board::Board;
use super::catalogue::{Catalogue, Pose};
use super::shape::Work;
use crate::layout::request::Refusal;
use crate::progress::Progress;

/// A part is tried on this many horizontal lines for each of its own heights, within these limits for a sheet.
const LINES_PER_HEIGHT: f32 = 10.0;
const LINES: (usize, usize) = (24, 400);
/// A part that finds no room on an empty sheet is tried again on this many lines.
const MOST_LINES: usize = 4000;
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

    /// Returns the leftmost free pose of a shape on one of `lines`. Each has the X before which its line is known to be
    /// full, and is updated.
    fn leftmost(&self, shape: usize, sheet: usize, lines: &mut [f32]) -> Option<Pose> {
        let [least, most] = self.catalogue.range(shape, self.catalogue.size[0])?;
        let (pitch, mut best) = ((most[1] - least[1]) / (lines.len() - 1) as f32, None);
        for (line, known) in lines.iter_mut().enumerate() {
            let limit = best.map_or(most[0], |best: Pose| best.at[0] - self.catalogue.epsilon);
            let start = Pose { shape, sheet, at: [least[0].max(*known), least[1] + pitch * line as f32] };
            let found = self.first_free(start, 0, limit);
            *known = found.map_or(known.max(limit + self.catalogue.epsilon), |pose| pose.at[0]);
            best = found.or(best);
        }
        best.map(|pose| self.settled(pose))
    }

    /// Slides each part down and left, from the left of each sheet to its right.
    pub(super) fn settle(&mut self) {
        let mut order: Vec<usize> = (0..self.poses.len()).collect();
        let left = |pose: Pose| pose.at[0] + self.catalogue.shapes[pose.shape].low[0];
        order.sort_by(|a, b| left(self.poses[*a]).total_cmp(&left(self.poses[*b])));
        for item in order {
            self.lift(item);
            self.put_down(item, self.settled(self.poses[item]));
        }
        self.trim();
    }
}

/// Places each item on the first sheet that has room for it, the bulkiest first.
pub(super) fn first_layout<'a>(catalogue: &'a Catalogue, progress: &Progress) -> Result<Board<'a>, Refusal> {
    let mut board = Board::new(catalogue);
    // The lines of each shape on each sheet, and the first sheet that may have room, for the present kind.
    let (mut lines, mut first_sheet): (BTreeMap<[usize; 2], Vec<f32>>, usize) = (BTreeMap::new(), 0);
    for (index, item) in catalogue.items.iter().enumerate() {
        if progress.is_cancelled() {
            return Err(Refusal::Cancelled);
        }
        if index > 0 && catalogue.items[index - 1].kind != item.kind {
            (lines, first_sheet) = (BTreeMap::new(), 0);
        }
        let kind = &catalogue.kinds[item.kind];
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
