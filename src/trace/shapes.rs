//! Replacing a drawing's filled shapes by their centre lines.

use std::collections::BTreeMap;

use kurbo::Affine;

use super::centreline::centrelines;
use crate::curve::Curve;
use crate::diagnostic::{Notice, NoticeKind};
use crate::drawing::{Contour, ContourStyle, Drawing, Material, PaintRole, STROKE, as_painted, healed, material};
use crate::error::Fallible;
use crate::fit::{Fitter, Style};
use crate::path::ArcPath;
use crate::units::DEFAULT_TOLERANCE;
use crate::words::count;

/// Outlines are followed to this fraction of the mean width of their shapes.
const ACCURACY: f64 = 0.005;

/// Returns a path as a contour, after `map`.
pub(super) fn contour_of(path: &ArcPath, map: Affine, style: &ContourStyle) -> Contour {
    Contour::new(path.segments.iter().map(|segment| Curve::from(*segment).transformed(map)).collect(), style.clone())
}

/// Replaces the shapes that are filled and not stroked by their centre lines, and returns whether there were any. In a
/// format that has no paint, all outlines count.
pub(crate) fn shapes_to_centrelines(drawing: &mut Drawing) -> Fallible<bool> {
    let has_paint = drawing.hints.page.is_some() || drawing.contours.iter().any(|contour| contour.fill.paint.is_some());
    if !has_paint {
        drawing.contours = healed(std::mem::take(&mut drawing.contours), DEFAULT_TOLERANCE, 0.0, &mut drawing.notices);
    }
    let is_shape =
        |contour: &mut Contour| contour.closed && contour.fill.paint.map_or(!has_paint, |paint| !paint.is_stroked);
    let shapes: Vec<Contour> = drawing.contours.extract_if(.., is_shape).collect();
    if shapes.is_empty() {
        return Ok(false);
    }
    let mut by_style: BTreeMap<ContourStyle, Vec<Contour>> =
        shapes.iter().map(|own| (own.style.clone(), Vec::new())).collect();
    let styles: Vec<ContourStyle> = by_style.keys().cloned().collect();
    let role = |own: &Contour| PaintRole {
        is_named: false,
        picture: 0,
        work: styles.partition_point(|style| *style < own.style),
    };
    for shape in as_painted(shapes, Material::Paint, &role, &mut Vec::new())? {
        by_style.entry(shape.style.clone()).or_default().push(shape);
    }
    let before = drawing.contours.len();
    for (style, shapes) in by_style {
        let (outlines, mut others) = material(shapes, DEFAULT_TOLERANCE, &mut Vec::new())?;
        drawing.contours.append(&mut others);
        let total = |of: fn(&ArcPath) -> f64| outlines.iter().map(|outline| of(&outline.reference)).sum::<f64>();
        let accuracy = ACCURACY * 2.0 * total(ArcPath::area) / total(ArcPath::length);
        if accuracy > 0.0 {
            let fitter = Fitter::new(accuracy, Style::Arcs, None);
            let rings: Vec<ArcPath> =
                outlines.iter().map(|own| fitter.fit(own.contour.pieces(), true).reversed()).collect();
            let (strokes, style) =
                (centrelines(&rings, accuracy), ContourStyle { line_type: Some(STROKE.into()), ..style });
            drawing.contours.extend(strokes.iter().map(|stroke| contour_of(stroke, Affine::IDENTITY, &style)));
        }
    }
    let lines = count(drawing.contours.len() - before, "centre line");
    drawing.notices.push(Notice::note(NoticeKind::Traced, format!("the filled shapes are replaced by {lines}")));
    Ok(true)
}
