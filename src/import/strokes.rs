//! Turning a stroke's width and dashes into geometry, where the options ask for that.

use kurbo::{Affine, Cap, Join, Stroke, StrokeOpts};

use super::dashes::Pattern;
use super::tally::{Remark, Tally};
use super::{OUT_OF_RANGE, is_in_range};
use crate::diagnostic::{Message, NoticeKind, fix, fix_to, message};
use crate::drawing::{
    Contour, ContourStyle, Dashes, Engine, Fill, Paint, ReadOptions, Region, Shape, Strokes, bezier_path, bounds_of_all,
};
use crate::error::{Error, Result};

/// A stroke up to this wide, in mm, is a hairline: the usual mark of a line to cut.
const HAIRLINE: f64 = 0.1 + 1e-6;
/// A stroke is plainly the artwork if it is at least this wide, in mm, and this fraction of its shape's size.
const WIDE: f64 = 1.5;
const WIDE_FRACTION: f64 = 0.04;
/// The accuracy of a stroke's outline, in mm. It is a hundredth of the default tolerance.
const ACCURACY: f64 = 1e-4;
/// The most dashes in a drawing. As outlines they cost far more each.
const MOST_DASHES: f64 = 1e6;
const OUTLINED_DASH_COST: f64 = 50.0;

/// The appearance of a stroke, in its own user units.
#[derive(Clone)]
pub(super) struct Pen {
    pub(super) width: f64,
    pub(super) cap: Cap,
    pub(super) join: Join,
    pub(super) mitre_limit: f64,
    pub(super) dashes: Pattern,
}

impl Pen {
    /// Returns the initial pen of SVG and PDF, which differ only in this limit.
    pub(super) fn new(mitre_limit: f64) -> Self {
        Self { width: 1.0, cap: Cap::Butt, join: Join::Miter, mitre_limit, dashes: Pattern::default() }
    }
}

pub(super) struct Stroker {
    strokes: Option<Strokes>,
    dashes: Option<Dashes>,
    dashes_made: f64,
    pub(super) has_ordinary_strokes: bool,
}

fn transformed(contour: &Contour, map: Affine) -> Contour {
    Contour { curves: contour.curves.iter().map(|curve| curve.transformed(map)).collect(), ..contour.clone() }
}

impl Stroker {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self { strokes: options.strokes, dashes: options.dashes, dashes_made: 0.0, has_ordinary_strokes: false }
    }

    /// Returns a stroker for the content of a mask, where only the painted area matters.
    pub(super) fn for_mask(&self) -> Self {
        Self { strokes: Some(Strokes::Outline), dashes: Some(Dashes::Cut), ..*self }
    }

    /// Returns the shapes that stand for a stroked `shape`, in the order of painting. `map` takes the pen's units to
    /// the shape's millimetres.
    pub(super) fn draw(
        &mut self,
        mut shape: Shape,
        (pen, map): (&Pen, Affine),
        is_opaque: bool,
        remark: &mut dyn FnMut(Remark, Message),
    ) -> Result<Vec<Shape>> {
        let scale = map.determinant().abs().sqrt();
        let width = pen.width * scale;
        if self.strokes == Some(Strokes::Outline) && width > HAIRLINE && !shape.contours.is_empty() {
            return self.outline(shape, pen, map, is_opaque);
        }
        let size = || bounds_of_all(&shape.contours).unwrap_or_default().size().max_side();
        if width < WIDE || width < WIDE_FRACTION * size() {
            self.has_ordinary_strokes |= width > HAIRLINE && !shape.is_filled;
        } else if self.strokes.is_none() {
            let message = message![
                "wide strokes are taken as their centre lines; ",
                fix_to("strokes", "outline"),
                " takes the area that they paint"
            ];
            remark(Remark::warning(NoticeKind::WideStroke), message);
        }
        if pen.dashes.is_solid() || !scale.is_normal() {
            return Ok(vec![shape]);
        }
        if self.dashes == Some(Dashes::Cut) {
            if std::mem::take(&mut shape.is_filled) && shape.contours.iter().any(|contour| contour.closed) {
                remark(Remark::note(NoticeKind::Dashed), "shapes that are cut as dashes lose their fill".into());
            }
            shape.contours = self.dashed(&shape.contours, &pen.dashes, map, remark)?;
        } else if self.dashes.is_none() {
            let message = message![
                "dashed strokes are cut solid; ",
                fix_to("dashes", "cut"),
                " cuts each dash, and ",
                fix("line-type"),
                " leaves them out or gives them an operation of their own"
            ];
            remark(Remark::warning(NoticeKind::Dashed), message);
        }
        Ok(vec![shape])
    }

    /// Returns the dashes of `contours`. `map` takes the pattern's units to their millimetres.
    pub(super) fn dashed(
        &mut self,
        contours: &[Contour],
        pattern: &Pattern,
        map: Affine,
        remark: &mut dyn FnMut(Remark, Message),
    ) -> Result<Vec<Contour>> {
        if pattern.has_dots() {
            remark(
                Remark::note(NoticeKind::Dashed),
                "the dots of a dash pattern have no length, and are not cut".into(),
            );
        }
        let mut dashes: Vec<Contour> = Vec::new();
        for contour in contours {
            let own = transformed(contour, map.inverse());
            self.spend(pattern.count(&own))?;
            dashes.extend(pattern.divide(&own).iter().map(|dash| transformed(dash, map)));
        }
        Ok(dashes)
    }

    fn spend(&mut self, dashes: f64) -> Result<()> {
        self.dashes_made += dashes;
        if self.dashes_made <= MOST_DASHES {
            return Ok(());
        }
        Err(Error::input("the dashes are over the limit of a million, or of 20,000 as outlines"))
    }

    fn outline(&mut self, mut shape: Shape, pen: &Pen, map: Affine, is_opaque: bool) -> Result<Vec<Shape>> {
        let own: Vec<Contour> = shape.contours.iter().map(|contour| transformed(contour, map.inverse())).collect();
        let mut stroke =
            Stroke::new(pen.width).with_caps(pen.cap).with_join(pen.join).with_miter_limit(pen.mitre_limit.max(1.0));
        if self.dashes != Some(Dashes::Solid) {
            self.spend(OUTLINED_DASH_COST * own.iter().map(|contour| pen.dashes.count(contour)).sum::<f64>())?;
            stroke = stroke.with_dashes(pen.dashes.offset, pen.dashes.lengths.iter());
        }
        let scale = map.determinant().abs().sqrt();
        let reach = pen.width * scale * pen.mitre_limit.max(1.0);
        if reach >= super::FARTHEST || !own.iter().flat_map(|contour| &contour.curves).all(is_in_range) {
            return Err(Error::input(OUT_OF_RANGE));
        }
        let painted = kurbo::stroke(bezier_path(&own), &stroke, &StrokeOpts::default(), ACCURACY / scale);
        let mut area = Region::of_path(&(map * painted))?;
        let first = shape.contours[0].clone();
        let colour = first.style.colour;
        let mut shapes: Vec<Shape> = Vec::new();
        if let Some(fill) = first.fill.paint {
            for contour in &mut shape.contours {
                contour.close();
                contour.style = ContourStyle::new(first.style.layer.clone(), fill.colour);
                contour.fill.paint = Some(Paint { is_stroked: false, ..fill });
            }
            if fill.colour == colour {
                let inside = Region::filled(&shape.contours, first.fill.even_odd, Engine::Sweep)?;
                area = Region::union(vec![area, inside], Engine::Sweep)?;
            } else {
                shapes.push(shape);
            }
        }
        let paint = Paint { colour, is_stroked: false, is_opaque, covers_page: false };
        let like = Contour {
            style: ContourStyle { line_type: None, ..first.style.clone() },
            fill: Fill { even_odd: false, paint: Some(paint), ..first.fill },
            ..first
        };
        shapes.push(Shape { contours: area.contours(&like), is_filled: true });
        Ok(shapes)
    }
}

/// Returns a function that adds a remark about `contours`, which are at `position` in their file.
pub(super) fn remarks_on<'a>(
    tally: &'a mut Tally,
    contours: &[Contour],
    position: usize,
) -> impl FnMut(Remark, Message) + use<'a> {
    let at = contours.first().map(Contour::start);
    move |remark, message| tally.add(remark, message, position, at)
}
