//! The sheets, with the parts and obstacles that lie on them.

use super::catalogue::{Catalogue, Pose};
use super::shape::{Octagon, Work, projections};

/// A part or an obstacle on a sheet. The parts are numbered as the catalogue's items, and the obstacles after them.
#[derive(Clone, Copy)]
pub(super) struct Occupant {
    pub(super) octagon: Octagon,
    pub(super) pose: Pose,
    pub(super) number: usize,
}

#[derive(Clone)]
pub(super) struct Board<'a> {
    pub(super) catalogue: &'a Catalogue,
    /// The pose of each item that has been placed.
    pub(super) poses: Vec<Pose>,
    pub(super) sheets: Vec<Vec<Occupant>>,
    /// The length of the last sheet that parts may use.
    pub(super) length: f32,
}

impl<'a> Board<'a> {
    /// Returns a board with no items, and with the sheets that have pinned parts.
    pub(super) fn new(catalogue: &'a Catalogue) -> Self {
        let mut board = Self { catalogue, poses: Vec::new(), sheets: Vec::new(), length: catalogue.size[0] };
        for (index, pose) in catalogue.pinned.iter().enumerate() {
            while board.sheets.len() <= pose.sheet {
                board.add_sheet();
            }
            board.occupy(catalogue.items.len() + catalogue.keep_outs.len() + index, *pose);
        }
        board
    }

    /// Returns the number of parts and obstacles.
    pub(super) fn occupant_count(&self) -> usize {
        self.catalogue.items.len() + self.catalogue.keep_outs.len() + self.catalogue.pinned.len()
    }

    pub(super) fn add_sheet(&mut self) {
        let (catalogue, sheet) = (self.catalogue, self.sheets.len());
        self.sheets.push(Vec::new());
        for (index, pose) in catalogue.keep_outs.iter().enumerate() {
            self.occupy(catalogue.items.len() + index, Pose { sheet, ..*pose });
        }
    }

    #[inline]
    pub(super) fn octagon(&self, pose: Pose) -> Octagon {
        self.catalogue.shapes[pose.shape].octagon.shifted(projections(pose.at))
    }

    fn occupy(&mut self, number: usize, pose: Pose) {
        let occupant = Occupant { octagon: self.octagon(pose), pose, number };
        self.sheets[pose.sheet].push(occupant);
    }

    /// Places the next item.
    pub(super) fn push(&mut self, pose: Pose) {
        self.occupy(self.poses.len(), pose);
        self.poses.push(pose);
    }

    /// Takes an item off its sheet, until [`Self::put_down`].
    pub(super) fn lift(&mut self, item: usize) {
        let sheet = &mut self.sheets[self.poses[item].sheet];
        if let Some(index) = sheet.iter().position(|occupant| occupant.number == item) {
            sheet.swap_remove(index);
        }
    }

    pub(super) fn put_down(&mut self, item: usize, pose: Pose) {
        self.occupy(item, pose);
        self.poses[item] = pose;
    }

    pub(super) fn move_to(&mut self, item: usize, pose: Pose) {
        self.lift(item);
        self.put_down(item, pose);
    }

    #[inline]
    pub(super) fn length_of(&self, sheet: usize) -> f32 {
        if sheet + 1 == self.sheets.len() { self.length } else { self.catalogue.size[0] }
    }

    /// Returns the nearest pose that lies within its sheet, unless the shape is too long for that.
    #[inline]
    pub(super) fn clamped(&self, pose: Pose) -> Option<Pose> {
        let [least, most] = self.catalogue.range(pose.shape, self.length_of(pose.sheet))?;
        Some(Pose { at: [0, 1].map(|axis| pose.at[axis].max(least[axis]).min(most[axis])), ..pose })
    }

    /// Returns the overlap of a shape at `pose` with one at `other`, or infinity if it exceeds `bound`.
    #[inline]
    pub(super) fn overlap(&self, pose: Pose, other: Pose, bound: f32, work: &mut Work) -> f32 {
        let Catalogue { shapes, gap, .. } = self.catalogue;
        shapes[pose.shape].overlap(
            &shapes[other.shape],
            [pose.at[0] - other.at[0], pose.at[1] - other.at[1]],
            *gap,
            bound,
            work,
        )
    }

    /// Returns the occupants of the pose's sheet that may be within the gap of it, or within `reach` beyond that.
    #[inline]
    pub(super) fn near(&self, pose: Pose, reach: f32, work: &mut Work) -> impl Iterator<Item = &Occupant> + use<'_> {
        let (octagon, occupants) = (self.octagon(pose).grown(self.catalogue.gap + reach), &self.sheets[pose.sheet]);
        *work += 10 + 3 * occupants.len() as Work / 2;
        occupants.iter().filter(move |occupant| occupant.octagon.meets(octagon))
    }

    /// Drops the last sheets while no part lies on them, and sets the length to what the last one uses.
    pub(super) fn trim(&mut self) {
        let parts = || self.poses.iter().chain(&self.catalogue.pinned);
        let last = parts().map(|pose| pose.sheet).max().unwrap_or(0);
        let ends = self.poses.iter().filter(|pose| pose.sheet == last);
        self.length = ends.map(|pose| pose.at[0] + self.catalogue.shapes[pose.shape].high[0]).fold(0.0, f32::max);
        self.sheets.truncate(last + 1);
    }

    /// Returns the items on the last sheet.
    pub(super) fn last_items(&self) -> impl Iterator<Item = usize> {
        (0..self.poses.len()).filter(|item| self.poses[*item].sheet + 1 == self.sheets.len())
    }

    /// Returns the number of sheets, the length of the last, and the area of its parts. Less is better.
    pub(super) fn cost(&self) -> (usize, f32, f64) {
        (self.sheets.len(), self.length, self.last_items().map(|item| self.catalogue.kind_of(item).area).sum())
    }
}
