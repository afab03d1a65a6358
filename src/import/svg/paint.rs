//! Converting an outline and its paint to a shape of the drawing.

use kurbo::Affine;
use roxmltree::Node;
use svgtypes::{Paint, PaintFallback};

use super::context::Context;
use super::css::Element;
use super::shapes::Outline;
use super::walk::Walker;
use crate::diagnostic::NoticeKind;
use crate::drawing::{self, Colour, Contour, ContourStyle, DASHED, Fill, Shape};
use crate::error::{Error, Result};
use crate::import::page::PATTERN_WARNING;
use crate::import::strokes::remarks_on;
use crate::import::tally::Remark;
use crate::import::{OUT_OF_RANGE, is_in_range};
use crate::units::MM_PER_INCH;

/// Returns whether `paint` is one opaque colour.
fn is_plain(paint: &str) -> bool {
    match Paint::from_str(paint) {
        Ok(Paint::Color(colour)) => colour.alpha == u8::MAX,
        other => !matches!(other, Ok(Paint::FuncIRI(..))),
    }
}

impl<'a> Walker<'a> {
    /// Returns the stroke colour and the fill colour, each `None` if it is not painted.
    pub(super) fn paints(&self, context: &Context<'a>) -> (Option<Colour>, Option<Colour>) {
        if context.is_clip {
            return (None, Some(Colour::default()));
        }
        let opaque = |colour: svgtypes::Color| (colour.alpha > 0).then(|| Colour::from_css(colour));
        let current = || context.colour.parse().map_or(Some(Colour::default()), opaque);
        let colour = |paint: &str| match Paint::from_str(paint) {
            Ok(Paint::None) => None,
            Ok(Paint::Color(colour)) => opaque(colour),
            Ok(Paint::CurrentColor) => current(),
            Ok(Paint::FuncIRI(id, fallback)) => match (self.ids.get(id), fallback) {
                (Some(server), _) => Some(self.first_stop(*server).unwrap_or_default()),
                (None, Some(PaintFallback::Color(colour))) => opaque(colour),
                (None, Some(PaintFallback::CurrentColor)) => current(),
                (None, _) => None,
            },
            // A colour that is not understood, such as one with an ICC profile after it, is still paint.
            _ if paint.eq_ignore_ascii_case("none") => None,
            _ => Some(paint.split_whitespace().next().and_then(|first| first.parse().ok()).unwrap_or_default()),
        };
        (
            colour(context.stroke).filter(|_| !context.stroke_is_clear && context.stroke_has_width),
            colour(context.fill).filter(|_| !context.fill_is_clear),
        )
    }

    /// Returns the colour of a gradient's first stop, which represents the whole gradient.
    fn first_stop(&self, gradient: Node<'a, 'a>) -> Option<Colour> {
        let stop = [Some(gradient), self.target(gradient)]
            .into_iter()
            .flatten()
            .find_map(|node| node.first_element_child())?;
        self.sheets.element(stop).get("stop-color")?.parse().ok()
    }

    pub(super) fn add_shape(&mut self, outline: Outline, element: &Element<'a>, context: &Context<'a>) -> Result<()> {
        if let Some(fault) = &outline.fault {
            let message = format!(
                "path data is broken ({}); as in a browser, only the part before the error is used",
                fault.escape_debug()
            );
            self.remark(Remark::warning(NoticeKind::BrokenPath), message, element);
        }
        let (stroke, fill) = self.paints(context);
        let fill = fill.filter(|_| element.name() != "line");
        let unseen = match () {
            () if !context.visible => Some((NoticeKind::Hidden, "hidden shapes and groups are not cut")),
            () if stroke.or(fill).is_none() => {
                Some((NoticeKind::Unpainted, "shapes with neither stroke nor fill are not cut"))
            }
            () if outline.subpaths.is_empty() || context.map.determinant() == 0.0 => {
                Some((NoticeKind::ZeroLength, "zero-size shapes are not cut"))
            }
            () => None,
        };
        if let Some((id, message)) = unseen {
            self.remark(Remark::note(id), message, element);
            return Ok(());
        }
        let shape = self.shape(outline, element, context, (stroke, fill))?;
        let at = shape.contours.first().map(Contour::start);
        let is_pattern = |paint: &str| match Paint::from_str(paint) {
            Ok(Paint::FuncIRI(id, _)) => {
                self.ids.get(id).is_some_and(|server| matches!(server.tag_name().name(), "pattern" | "hatch"))
            }
            _ => false,
        };
        if !context.is_clip
            && ((fill.is_some() && is_pattern(context.fill)) || (stroke.is_some() && is_pattern(context.stroke)))
        {
            self.tally.add(Remark::warning(NoticeKind::Pattern), PATTERN_WARNING, element.byte_offset(), at);
        }
        if context.has_markers && !context.is_clip {
            self.tally.add(
                Remark::note(NoticeKind::Marker),
                "markers, such as arrowheads, are not cut",
                element.byte_offset(),
                at,
            );
        }
        if stroke.is_none() {
            self.shapes.push(shape);
            return Ok(());
        }
        self.add_stroked(shape, element, context)
    }

    fn add_stroked(&mut self, shape: Shape, element: &Element, context: &Context) -> Result<()> {
        let is_opaque = is_plain(context.stroke) && !context.stroke_is_translucent && !context.group_is_sheer;
        let map = match element.get("vector-effect") {
            Some("non-scaling-stroke") => Affine::scale(MM_PER_INCH / context.dpi),
            _ => context.map,
        };
        let mut remark = remarks_on(&mut self.tally, &shape.contours, element.byte_offset());
        let drawn = self
            .stroker
            .draw(shape, (&context.pen, map), is_opaque, &mut remark)
            .map_err(|error| error.on_line(element.line()))?;
        for (index, mut shape) in drawn.into_iter().enumerate() {
            self.shapes_made += index as u32;
            shape.contours.iter_mut().for_each(|contour| contour.fill.shape = self.shapes_made);
            self.shapes.push(shape);
        }
        Ok(())
    }

    pub(super) fn shape(
        &mut self,
        outline: Outline,
        element: &Element,
        context: &Context,
        (stroke, fill): (Option<Colour>, Option<Colour>),
    ) -> Result<Shape> {
        self.shapes_made += 1;
        let line_type = (stroke.is_some() && !context.pen.dashes.is_solid()).then(|| DASHED.into());
        let style =
            ContourStyle { line_type, ..ContourStyle::new(context.layer.clone(), stroke.or(fill).unwrap_or_default()) };
        let is_opaque = is_plain(context.fill) && !context.fill_is_translucent && !context.group_is_sheer;
        let paint =
            fill.map(|colour| drawing::Paint { colour, is_stroked: stroke.is_some(), is_opaque, covers_page: false });
        let mut contours: Vec<Contour> = Vec::with_capacity(outline.subpaths.len());
        for mut curves in outline.subpaths {
            curves.iter_mut().for_each(|curve| curve.transform(context.map));
            if !curves.iter().all(is_in_range) {
                return Err(Error::at_line(element.line(), OUT_OF_RANGE));
            }
            let mut contour = Contour {
                fill: Fill { shape: self.shapes_made, even_odd: context.even_odd, paint },
                ..Contour::new(curves, style.clone())
            };
            if stroke.is_none() {
                contour.close();
            }
            contours.push(contour);
        }
        Ok(Shape { contours, is_filled: fill.is_some() })
    }
}
