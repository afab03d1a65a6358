//! Selecting contours and points by position: `--at` and `--not-at`.

use kurbo::{Point, Rect};

use crate::budget;
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm};
use crate::drawing::{Contour, Drawing};
use crate::job::Operation;

/// A position farther than this, in mm, from the item that it selects is probably a mistake.
const FAR_OFF: f64 = 25.0;

/// Returns a warning if a position of the setting `key` is far from the `nearest` point of any contour.
pub(crate) fn far_off(key: &'static str, position: Point, nearest: Point) -> Option<Notice> {
    let distance = nearest.distance(position);
    let message = || message!["this position of ", fix(key), " is ", mm(distance), " from the nearest contour"];
    (distance > FAR_OFF).then(|| Notice::warning(NoticeKind::FarPlace, message()).at(position))
}

/// The contour or point nearest to a position.
pub(crate) struct Pick {
    /// The item's index, counting the contours first and then the points.
    pub(crate) item: usize,
    pub(crate) at: Point,
}

/// Finds the nearest item to each of many positions.
pub(crate) struct Picker<'a> {
    drawing: &'a Drawing,
    bounds: Vec<Rect>,
    tolerance: f64,
}

impl<'a> Picker<'a> {
    pub(crate) fn new(drawing: &'a Drawing, tolerance: f64) -> Self {
        Self { drawing, bounds: drawing.contours.iter().map(Contour::bounds).collect(), tolerance }
    }

    pub(crate) fn nearest(&self, position: Point) -> Option<Pick> {
        self.nearest_of(position, |_| true)
    }

    /// Returns the nearest of the items that are `wanted`.
    pub(crate) fn nearest_of(&self, position: Point, is_wanted: impl Fn(usize) -> bool) -> Option<Pick> {
        let mut best: Option<Pick> = None;
        let distance = |best: &Option<Pick>| best.as_ref().map_or(f64::INFINITY, |best| best.at.distance(position));
        // Points come first, as one may lie on a contour.
        for (number, (at, _)) in self.drawing.points.iter().enumerate() {
            if is_wanted(self.bounds.len() + number) && at.distance(position) < distance(&best) {
                best = Some(Pick { item: self.bounds.len() + number, at: *at });
            }
        }
        let to_box = |bounds: &Rect| {
            Point::new(position.x.clamp(bounds.x0, bounds.x1), position.y.clamp(bounds.y0, bounds.y1))
                .distance(position)
        };
        let mut by_box: Vec<(f64, usize)> =
            self.bounds.iter().map(to_box).zip(0..).filter(|(_, item)| is_wanted(*item)).collect();
        by_box.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (least, item) in by_box {
            if least >= distance(&best) {
                break;
            }
            for segment in self.drawing.contours[item].reference(budget::REFERENCE * self.tolerance) {
                let at = segment.nearest(position);
                if at.distance(position) < distance(&best) {
                    best = Some(Pick { item, at });
                }
            }
        }
        best
    }
}

impl Operation {
    /// Returns every position that refers to the drawing.
    pub(crate) fn positions_mut(&mut self) -> impl Iterator<Item = &mut [f64; 2]> {
        [&mut self.at, &mut self.not_at, &mut self.tab_at, &mut self.start_at].into_iter().flatten()
    }

    /// Keeps only the items of `drawing`, which is already healed, that this operation's positions select. Returns the
    /// other contours.
    pub(crate) fn pick(&self, drawing: &mut Drawing, tolerance: f64, notices: &mut Vec<Notice>) -> Vec<Contour> {
        if self.at.is_empty() && self.not_at.is_empty() {
            return Vec::new();
        }
        let mut is_kept = vec![self.at.is_empty(); drawing.contours.len() + drawing.points.len()];
        let picker = Picker::new(drawing, tolerance);
        for (key, positions, keeps) in [("at", &self.at, true), ("not-at", &self.not_at, false)] {
            for position in positions.iter().map(|[x, y]| Point::new(*x, *y)) {
                let Some(pick) = picker.nearest(position) else { continue };
                is_kept[pick.item] = keeps;
                notices.extend(far_off(key, position, pick.at));
            }
        }
        let mut is_kept = is_kept.into_iter();
        let others = drawing.contours.extract_if(.., |_| is_kept.next() != Some(true)).collect();
        drawing.points.retain(|_| is_kept.next() == Some(true));
        others
    }
}

/// Returns, once each, the contours in `passed_over` that no operation has `taken`.
pub(crate) fn unpicked(passed_over: Vec<Contour>, taken: &[[u64; 4]]) -> Vec<Contour> {
    let mut known: std::collections::BTreeSet<[u64; 4]> = taken.iter().copied().collect();
    passed_over.into_iter().filter(|contour| known.insert(identity(contour))).collect()
}

/// Returns a key that identifies a contour whichever operation healed it: its bounding box.
pub(crate) fn identity(contour: &Contour) -> [u64; 4] {
    /// Boxes are compared in steps of this many mm.
    const STEP: f64 = 1e-4;
    let bounds = contour.bounds();
    [bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(|edge| ((edge / STEP).round() + 0.0).to_bits())
}
