//! Segments and upright rectangles.

use kurbo::{Point, Rect};

use super::Segment;

/// Returns a rectangle's corners, counter-clockwise from the bottom left.
pub(crate) fn corners(rect: Rect) -> [Point; 4] {
    [(rect.x0, rect.y0), (rect.x1, rect.y0), (rect.x1, rect.y1), (rect.x0, rect.y1)].map(Point::from)
}

/// Returns the least X and Y of a rectangle, and then the greatest, as reports list them.
pub(crate) fn edges(rect: Rect) -> [f64; 4] {
    [rect.x0, rect.y0, rect.x1, rect.y1]
}

/// Returns the rectangle between two opposite corners.
pub(crate) fn rectangle([x0, y0, x1, y1]: [f64; 4]) -> Rect {
    Rect::new(x0, y0, x1, y1).abs()
}

impl Segment {
    /// Returns a point at which the segment is inside `rect`, or within `reach` of it.
    pub(crate) fn contact_with(&self, rect: Rect, reach: f64) -> Option<Point> {
        /// The distance between crossing segments is computed as less than this, in mm.
        const CROSSING: f64 = 1e-9;
        if !self.bounds().inflate(reach, reach).overlaps(rect) {
            return None;
        }
        if rect.contains(self.start) {
            return Some(self.start);
        }
        let corners = corners(rect);
        let edges = (0..corners.len()).map(|side| Self::line(corners[side], corners[(side + 1) % corners.len()]));
        edges.map(|edge| self.nearest_to(&edge)).find(|(distance, _)| *distance < reach + CROSSING).map(|(_, at)| at)
    }
}
