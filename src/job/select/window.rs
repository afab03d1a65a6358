//! Choosing the contours that lie wholly inside a rectangle.
//!
//! A file may have an outline as separate lines and arcs. Those inside the window are left out too if the outline that
//! they belong to crosses its edge, or the job would cut a fragment of the neighbouring part.

use kurbo::Rect;

use crate::diagnostic::{Notice, NoticeKind, coordinate, fix, message, setting};
use crate::drawing::{Contour, Drawing, healed};
use crate::error::{Checked, SettingError};
use crate::path::{Segment, SegmentIndex};
use crate::words::count;

fn index_of<'a>(contours: impl Iterator<Item = &'a Contour>, accuracy: f64) -> SegmentIndex {
    SegmentIndex::new(contours.flat_map(|contour| contour.reference(accuracy)).collect())
}

/// Removes from `drawing` all that is not wholly inside `window`. Returns the outlines that the window's edge crosses.
pub(super) fn apply(drawing: &mut Drawing, window: Rect, tolerance: f64, join: f64) -> Checked<Vec<Contour>> {
    let (area, whole) = (window.inflate(tolerance, tolerance), drawing.bounds());
    let is_inside = |contour: &Contour| area.contains_rect(contour.bounds());
    let joined = |contours: Vec<Contour>| healed(contours, tolerance, join, &mut Vec::new());
    let reaches_in = |contour: &Contour| {
        let is_in = |segment: &Segment| segment.contact_with(window, 0.0).is_some();
        contour.bounds().overlaps(window) && contour.reference(tolerance).iter().any(is_in)
    };
    let mut crossing = joined(drawing.contours.clone());
    crossing.retain(|contour| !is_inside(contour) && reaches_in(contour));
    let before = drawing.styles().count();
    drawing.contours.retain(is_inside);
    drawing.points.retain(|(point, _)| area.contains(*point));
    if !crossing.is_empty() {
        // An outline stays although a line outside the window, such as a dimension's, joins it.
        let inside = joined(drawing.contours.clone());
        let (cut_off, closed) =
            (index_of(crossing.iter(), tolerance), index_of(inside.iter().filter(|own| own.closed), tolerance));
        let lies_on = |index: &SegmentIndex, contour: &Contour| {
            contour.curves.iter().all(|curve| index.any_within(curve.point(0.5), 3.0 * tolerance).is_some())
        };
        drawing.contours.retain(|contour| contour.closed || !lies_on(&cut_off, contour) || lies_on(&closed, contour));
    }
    if drawing.styles().next().is_none() {
        let [x0, y0, x1, y1] = [whole.x0, whole.y0, whole.x1, whole.y1].map(coordinate);
        let message = message![
            "no contour lies wholly inside the ",
            fix("window"),
            "; the drawing spans X",
            x0,
            " to ",
            x1,
            ", Y",
            y0,
            " to ",
            y1
        ];
        return Err(SettingError::new("window", message));
    }
    let left_out = before - drawing.styles().count();
    if left_out > 0 {
        let mut message = message![setting("window"), " leaves out ", count(left_out, "item"), " of the drawing"];
        if !crossing.is_empty() {
            message.append(format!("; its edge crosses {}, the first here", count(crossing.len(), "contour")));
        }
        let mut note = Notice::note(NoticeKind::Window, message);
        if let Some(first) = crossing.first() {
            note = note.at(first.start());
        }
        drawing.notices.push(note);
    }
    crossing.retain(|contour| contour.closed);
    Ok(crossing)
}
