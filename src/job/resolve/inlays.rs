//! The outlines of an inlay's two halves.

use kurbo::{Affine, Line, Shape as _};

use crate::budget;
use crate::curve::{Curve, MEETING_GAP};
use crate::diagnostic::{Notice, NoticeKind, message, mm};
use crate::distance::OffsetSide;
use crate::drawing::{Contour, Fill, material};
use crate::error::{Fallible, Result};
use crate::fit::Style;
use crate::job::shaper::Shaper;
use crate::offset::CornerStyle;
use crate::path::Segment;
use crate::progress::Progress;

/// Returns `contours` with their inside corners rounded to `radius`, and narrower gaps filled.
///
/// A bit with a flat tip of that radius cannot cut such corners into the plug, so the socket must not have them either.
pub(super) fn filleted(
    contours: Vec<Contour>,
    radius: f64,
    tolerance: f64,
    progress: &Progress,
    notices: &mut Vec<Notice>,
) -> Fallible<Vec<Contour>> {
    let (outlines, mut strokes) = material(contours, tolerance, notices)?;
    let mut outlines: Vec<Contour> = outlines.into_iter().map(|outline| outline.contour).collect();
    let offset = |contours: Vec<Contour>, side: OffsetSide, unreached: &mut Vec<Notice>| -> Fallible<Vec<Contour>> {
        let Some(mut like) = contours.first().cloned() else { return Ok(contours) };
        like.fill = Fill::default();
        let shaper = Shaper {
            tolerance: budget::INLAY_FILLETS * tolerance,
            style: Style::Arcs,
            offset: Some((side, radius)),
            corners: CornerStyle::default(),
        };
        let (polylines, _) = shaper.verified(contours, progress, unreached)?;
        let curves = polylines.iter().map(|polyline| polyline.path.segments.iter().map(as_curve).collect());
        Ok(curves.map(|curves| like.with_curves(curves)).collect())
    };
    let mut unreached: Vec<Notice> = Vec::new();
    let grown = offset(outlines.clone(), OffsetSide::Outside, &mut unreached)?;
    let is_change =
        |notice: &&Notice| matches!(notice.id, NoticeKind::InsideCorner | NoticeKind::NarrowGap | NoticeKind::Vanished);
    if let Some([x, y]) = unreached.iter().find(is_change).and_then(|notice| notice.at) {
        outlines = offset(grown, OffsetSide::Inside, &mut Vec::new())?;
        let message = message![
            "inside corners and gaps narrower than the bit's tip of ",
            mm(2.0 * radius),
            ", as here, are filled in on both halves of the inlay, so that the plug seats"
        ];
        notices.push(Notice::note(NoticeKind::InlayFit, message).at(kurbo::Point::new(x, y)));
    }
    outlines.append(&mut strokes);
    Ok(outlines)
}

/// The inward offset shrinks each arc of the outward one to a point, whose radius is then only rounding error.
fn as_curve(segment: &Segment) -> Curve {
    if segment.radius() < MEETING_GAP { Line::new(segment.start, segment.end).into() } else { (*segment).into() }
}

/// Returns the area around a plug: `contours` mirrored within their own bounds, as holes in a rectangle that is
/// `border` larger.
pub(super) fn around_plug(
    contours: Vec<Contour>,
    border: f64,
    tolerance: f64,
    notices: &mut Vec<Notice>,
) -> Result<Vec<Contour>> {
    // Outlines that cross are merged first, as they are for the socket.
    let (outlines, strokes) = material(contours, tolerance, notices)?;
    let Some(first) = outlines.first() else { return Ok(strokes) };
    let bounds = outlines.iter().fold(first.bounds, |all, outline| all.union(outline.bounds));
    let frame = bounds.inflate(border, border);
    let mut all = vec![first.contour.with_curves(frame.path_segments(tolerance).map(Curve::from).collect())];
    all[0].fill = Fill::default();
    let mirror = Affine::new([-1.0, 0.0, 0.0, 1.0, bounds.x0 + bounds.x1, 0.0]);
    for mut contour in outlines.into_iter().map(|outline| outline.contour).chain(strokes) {
        for curve in &mut contour.curves {
            curve.transform(mirror);
        }
        all.push(contour);
    }
    let message = "the plug is mirrored left to right; saw it out inside its sloped border, which would otherwise rest on the socket's board";
    notices.push(Notice::note(NoticeKind::Plug, message).at(frame.origin()));
    Ok(all)
}
