//! Clip paths and opaque masks, which are applied, and filters, which are not.

use kurbo::Affine;

use super::context::Context;
use super::css::Element;
use super::transform::transform_of;
use super::walk::Walker;
use crate::diagnostic::NoticeKind;
use crate::drawing::{Clip, Contour, Shape};
use crate::error::Result;
use crate::import::tally::Remark;

impl<'a> Walker<'a> {
    /// Applies the element's clip path to the shapes from `first` on, and reports what is not applied.
    pub(super) fn apply_effects(&mut self, element: &Element<'a>, context: &Context<'a>, first: usize) -> Result<()> {
        if first == self.shapes.len() {
            return Ok(());
        }
        if element.has("mask") {
            match self.mask_window(element, context, first)? {
                Some(window) => self.clip(vec![window], element, first)?,
                None => self.remark(
                    Remark::warning(NoticeKind::Mask),
                    "masks that are not plain black and white are not applied, so what they hide is cut",
                    element,
                ),
            }
        }
        if element.has("filter") {
            self.remark(Remark::note(NoticeKind::Filter), "filters are not applied", element);
        }
        let Some(clip_path) = self.clip_path_of(element).map(|node| self.sheets.element(node)) else {
            if element.has("clip-path") {
                self.remark(
                    Remark::warning(NoticeKind::Clipped),
                    "a clip-path that does not refer to a <clipPath> in this file is not applied",
                    element,
                );
            }
            return Ok(());
        };
        let mut inner = Context::new(context.map, context.viewport, context.dpi, context.layer.clone());
        inner.is_clip = true;
        inner = inner.within(&clip_path);
        inner.map *= transform_of(&clip_path, &inner)?;
        if clip_path.get("clipPathUnits") == Some("objectBoundingBox") {
            let bounds = self.bounds_in(context.map, first);
            inner.map *= Affine::new([bounds.width(), 0.0, 0.0, bounds.height(), bounds.x0, bounds.y0]);
        }
        let content = std::mem::take(&mut self.shapes);
        self.visit_children(&clip_path, &inner)?;
        self.apply_effects(&clip_path, context, 0)?;
        let window = std::mem::replace(&mut self.shapes, content);
        self.clip(window, element, first)
    }

    pub(super) fn clip(&mut self, window: Vec<Shape>, element: &Element, first: usize) -> Result<()> {
        let mut clip = Clip::new(window);
        for shape in &mut self.shapes[first..] {
            let at = shape.contours.first().map(Contour::start);
            let is_image = shape.contours.first().is_some_and(|contour| contour.style.is_image);
            if clip.apply(shape)? && !is_image {
                self.tally.add(
                    Remark::note(NoticeKind::Clipped),
                    "shapes were trimmed to their clip path, mask or viewport",
                    element.byte_offset(),
                    at,
                );
            }
        }
        Ok(())
    }
}
