//! The leads that a beam already has. A torch must not pierce in their kerfs, nor join two of them across a web.

use std::collections::HashMap;

use kurbo::Rect;

use crate::path::Segment;

/// The side of a cell of the index, in mm, which is a few times a usual lead.
const CELL: f64 = 25.0;

#[derive(Default)]
pub(crate) struct TakenLeads {
    cells: HashMap<(i64, i64), Vec<Segment>>,
}

fn cells(area: Rect) -> impl Iterator<Item = (i64, i64)> {
    let [x0, y0, x1, y1] = [area.x0, area.y0, area.x1, area.y1].map(|length| (length / CELL).floor() as i64);
    (x0..=x1).flat_map(move |x| (y0..=y1).map(move |y| (x, y)))
}

impl TakenLeads {
    pub(super) fn add(&mut self, lead: Segment) {
        for cell in cells(lead.bounds()) {
            self.cells.entry(cell).or_default().push(lead);
        }
    }

    /// Returns whether `lead` is at least `clearance` from all of them.
    pub(super) fn clears(&self, lead: &Segment, clearance: f64) -> bool {
        let mut near =
            cells(lead.bounds().inflate(clearance, clearance)).filter_map(|cell| self.cells.get(&cell)).flatten();
        near.all(|other| other.nearest_to(lead).0 >= clearance)
    }
}
