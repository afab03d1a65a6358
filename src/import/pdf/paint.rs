//! Converting painted paths to shapes of the drawing, clipped to the active clip paths.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use hayro_syntax::object::Stream;
use kurbo::{Affine, BezPath, Point};

use super::colour::Space;
use super::image::source_of;
use super::state::{Clips, Painting, Walker, Window, checked};
use crate::bitmap::Image;
use crate::diagnostic::{Message, NoticeKind};
use crate::drawing::{Colour, Contour, ContourStyle, DASHED, Fill, Paint, Shape, bounds_of_all};
use crate::error::{Error, Result};
use crate::import::DEEPEST;
use crate::import::page::{PATTERN_WARNING, as_rectangle, contours_of};
use crate::import::strokes::remarks_on;
use crate::import::tally::Remark;
use crate::words::quoted;

const SHADING_WARNING: &str =
    "shapes that are painted with a gradient are cut along their outline, without the shading";

impl Walker<'_> {
    pub(super) fn clip_to(&mut self, path: &BezPath, even_odd: bool) -> Result<()> {
        let mut outlines =
            contours_of(path, &ContourStyle::new("", Colour::default()), Fill { even_odd, ..Fill::default() });
        for outline in &mut outlines {
            outline.close();
        }
        let is_rectangle = matches!(&outlines[..], [only] if as_rectangle(only).is_some());
        let bounds = bounds_of_all(&outlines).unwrap_or_default();
        let outer = self.state.clips.clone();
        if is_rectangle && outer.windows().any(|window| bounds.contains_rect(window.bounds)) {
            return Ok(());
        }
        let depth = outer.0.as_ref().map_or(1, |window| window.depth + 1);
        if depth > 2 * DEEPEST {
            return Err(Error::input(format!("clips are nested over the limit of {} deep", 2 * DEEPEST)));
        }
        let window =
            Window { outlines: checked(outlines)?, bounds, is_rectangle, clip: RefCell::default(), outer, depth };
        self.state.clips = Clips(Some(Rc::new(window)));
        Ok(())
    }

    /// `path` is in millimetres on the page.
    pub(super) fn paint(&mut self, path: &BezPath, painting: Painting) -> Result<()> {
        let state = &self.state;
        let fill = Some(&state.fill).filter(|ink| painting.fills && ink.is_seen());
        let stroke = Some(&state.stroke).filter(|ink| painting.strokes && ink.is_seen());
        let Some(ink) = stroke.or(fill) else {
            self.remark(Remark::note(NoticeKind::Unpainted), "shapes with neither stroke nor fill are not cut", None);
            return Ok(());
        };
        let line_type = (stroke.is_some() && !state.pen.dashes.is_solid()).then(|| DASHED.into());
        let style = ContourStyle { spot: ink.spot(), line_type, ..ContourStyle::new(self.layer.name(), ink.colour) };
        let is_sheer = state.has_mask || state.blends || state.group_is_sheer;
        let paint = fill.map(|ink| Paint {
            colour: ink.colour,
            is_stroked: stroke.is_some(),
            is_opaque: ink.is_opaque() && !is_sheer,
            covers_page: false,
        });
        let mut contours = checked(contours_of(path, &style, Fill { shape: 0, even_odd: painting.even_odd, paint }))?;
        if stroke.is_none() {
            for contour in &mut contours {
                contour.close();
            }
        }
        let mut warnings: Vec<(NoticeKind, Message)> = Vec::new();
        for ink in fill.into_iter().chain(stroke) {
            match ink.space {
                Space::Pattern => warnings.push((NoticeKind::Pattern, PATTERN_WARNING.into())),
                Space::Shading => warnings.push((NoticeKind::Shading, SHADING_WARNING.into())),
                _ => {}
            }
        }
        let shape = Shape { contours, is_filled: paint.is_some() };
        let Some(is_opaque) = stroke.filter(|_| self.layer.is_seen).map(|ink| ink.is_opaque() && !is_sheer) else {
            return self.add(shape, &warnings);
        };
        let shapes = {
            let mut remark = remarks_on(&mut self.tally, &shape.contours, 0);
            self.stroker.draw(shape, (&state.pen, state.map), is_opaque, &mut remark)?
        };
        shapes.into_iter().try_for_each(|shape| self.add(shape, &warnings))
    }

    /// Fills the current clip path with a gradient, which is how Illustrator paints a gradient-filled shape.
    pub(super) fn shade(&mut self) -> Result<()> {
        let mut contours = self.state.clips.0.as_ref().map_or_else(Vec::new, |window| window.outlines.clone());
        if contours.is_empty() && self.layer.is_seen {
            self.remark(Remark::warning(NoticeKind::Shading), "shadings that fill the whole page are not cut", None);
        }
        self.spend(contours.iter().map(|contour| 1 + contour.curves.len()).sum())?;
        for contour in &mut contours {
            contour.style.layer = self.layer.name();
            contour.fill.paint =
                Some(Paint { colour: contour.style.colour, is_stroked: false, is_opaque: false, covers_page: false });
        }
        self.add(Shape { contours, is_filled: true }, &[(NoticeKind::Shading, SHADING_WARNING.into())])
    }

    /// Adds the frame of an image object. An inline image has no object, and is only reported.
    pub(super) fn show_image(&mut self, object: Option<&Stream>) -> Result<()> {
        if !self.layer.is_seen {
            return Ok(());
        }
        self.has_images = true;
        let at = Some(self.state.map * Point::ZERO);
        let Some(number) = object.map(Stream::obj_id) else {
            self.remark(Remark::warning(NoticeKind::Image), "an image cannot be used: it is stored inline", at);
            return Ok(());
        };
        let source = self.images.entry(number).or_insert_with(|| source_of(Arc::clone(&self.bytes), number));
        // A PDF's image has its first row at the top of the unit square.
        let image = Image::new(Arc::clone(source), self.state.map * Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, 1.0]));
        let mut shape = Shape { contours: checked(vec![Contour::frame(image, self.layer.name())])?, is_filled: true };
        self.spend(shape.contours[0].curves.len())?;
        shape.contours[0].fill.shape = self.shapes.len() as u32 + 1;
        for window in self.state.clips.windows() {
            window.apply(&mut shape)?;
        }
        self.shapes.extend((!shape.contours.is_empty()).then_some(shape));
        self.remark(Remark::warning(NoticeKind::Image), crate::import::images::left_out(), at);
        Ok(())
    }

    fn add(&mut self, mut shape: Shape, warnings: &[(NoticeKind, Message)]) -> Result<()> {
        let Some(at) = shape.contours.first().map(Contour::start) else { return Ok(()) };
        if !self.layer.is_seen {
            self.remark(
                Remark::note(NoticeKind::Hidden),
                format!("the hidden layer {} is not cut", quoted(&self.layer.name())),
                None,
            );
            return Ok(());
        }
        self.spend(shape.contours.len())?;
        for contour in &mut shape.contours {
            contour.fill.shape = self.shapes.len() as u32 + 1;
        }
        let mut is_clipped = false;
        for window in self.state.clips.windows() {
            is_clipped |= window.apply(&mut shape)?;
        }
        if is_clipped {
            self.remark(Remark::note(NoticeKind::Clipped), "shapes were trimmed to their clip path", Some(at));
        }
        for (id, message) in warnings {
            self.remark(Remark::warning(*id), message, Some(at));
        }
        if self.state.has_mask {
            self.remark(Remark::warning(NoticeKind::Mask), "masks are not applied, so what they hide is cut", Some(at));
        }
        if !self.strokes_last_fill(&shape) && !shape.contours.is_empty() {
            self.shapes.push(shape);
        }
        Ok(())
    }

    /// Merges `stroke` into the previous shape if that is a fill of the same path, and returns whether it did. Programs
    /// often fill a path and then stroke it separately. The merged shape takes the stroke's style.
    fn strokes_last_fill(&mut self, stroke: &Shape) -> bool {
        let Some(last) = self.shapes.last_mut().filter(|last| last.is_filled && !stroke.is_filled) else {
            return false;
        };
        let is_same = |(fill, stroke): (&Contour, &Contour)| {
            fill.fill.paint.is_some_and(|paint| !paint.is_stroked)
                && fill.style.layer == stroke.style.layer
                && fill.curves == stroke.curves
        };
        if last.contours.len() != stroke.contours.len() || !last.contours.iter().zip(&stroke.contours).all(is_same) {
            return false;
        }
        for (fill, stroke) in last.contours.iter_mut().zip(&stroke.contours) {
            fill.style = stroke.style.clone();
            fill.fill.paint = fill.fill.paint.map(|paint| Paint { is_stroked: true, ..paint });
        }
        true
    }
}
