//! Masks that either show or hide each point, and so act as clip paths.

use kurbo::{Affine, Rect, Vec2};

use super::context::{Axis, Context, Length, length_of};
use super::css::Element;
use super::shapes::Outline;
use super::walk::Walker;
use crate::drawing::{Colour, Engine, Region, Shape};
use crate::error::Result;

/// The most changes between showing and hiding in a mask. Each one recomputes the whole area.
const MOST_ALTERNATIONS: usize = 200;

fn area_of(shapes: &[Shape]) -> Result<Region> {
    let filled = |shape: &Shape| Region::filled(&shape.contours, shape.contours[0].fill.even_odd, Engine::Sweep);
    Region::union(shapes.iter().map(filled).collect::<Result<Vec<Region>>>()?, Engine::Sweep)
}

impl<'a> Walker<'a> {
    /// Returns the area that the element's mask shows of the shapes from `first` on, unless some of it is translucent.
    pub(super) fn mask_window(
        &mut self,
        element: &Element<'a>,
        context: &Context<'a>,
        first: usize,
    ) -> Result<Option<Shape>> {
        let Some(mask) = self.mask_of(element).map(|node| self.sheets.element(node)) else { return Ok(None) };
        let bounds = self.bounds_in(context.map, first);
        let in_box = Affine::new([bounds.width(), 0.0, 0.0, bounds.height(), bounds.x0, bounds.y0]);
        let mut inner = Context::new(context.map, context.viewport, context.dpi, context.layer.clone());
        for ancestor in mask.node.ancestors().filter(|node| node.is_element()).collect::<Vec<_>>().into_iter().rev() {
            inner = inner.within(&self.sheets.element(ancestor));
        }
        inner.group_is_sheer = mask.has("mask");
        if mask.get("maskContentUnits") == Some("objectBoundingBox") {
            inner.map *= in_box;
        }
        let for_mask = self.stroker.for_mask();
        let content = std::mem::take(&mut self.shapes);
        let (tally, stroker) = (std::mem::take(&mut self.tally), std::mem::replace(&mut self.stroker, for_mask));
        self.visit_children(&mask, &inner)?;
        let is_whole = !std::mem::replace(&mut self.tally, tally).has_warnings();
        self.stroker = stroker;
        let mut painted = std::mem::replace(&mut self.shapes, content);
        painted.retain(|shape| shape.is_filled && !shape.contours.is_empty());

        let is_alpha = mask.get("mask-type") == Some("alpha");
        let shows = |shape: &Shape| {
            let colour = shape.contours[0].fill.paint.filter(|paint| paint.is_opaque)?.colour;
            let shows = is_alpha || colour.is_white();
            (shows || colour == Colour::default()).then_some(shows)
        };
        let runs: Vec<&[Shape]> = painted.chunk_by(|a, b| shows(a) == shows(b)).collect();
        if !is_whole || runs.len() > MOST_ALTERNATIONS {
            return Ok(None);
        }
        let mut shown = Region::default();
        for run in runs {
            shown = match shows(&run[0]) {
                Some(true) => Region::union(vec![shown, area_of(run)?], Engine::Sweep)?,
                Some(false) => shown.without(&area_of(run)?, Engine::Sweep)?,
                None => return Ok(None),
            };
        }
        let limit = limit(&mask, context, in_box)?;
        let outline = Outline::of_rectangle(limit.unwrap_or(Rect::new(0.0, 0.0, 1.0, 1.0)), Vec2::ZERO);
        let frame = self.shape(outline, element, context, (None, Some(Colour::default())))?;
        let Some(like) = frame.contours.first() else { return Ok(Some(frame)) };
        if limit.is_some() {
            shown = shown.intersection(&Region::filled([like], false, Engine::Sweep)?)?;
        }
        let mut contours = shown.contours(like);
        contours.iter_mut().for_each(|contour| contour.fill.even_odd = true);
        Ok(Some(Shape { contours, is_filled: true }))
    }
}

/// Returns the rectangle outside which `mask` hides everything, in user units, if it gives one. The default one is
/// larger than what is masked.
fn limit(mask: &Element, context: &Context, in_box: Affine) -> Result<Option<Rect>> {
    let is_in_box = mask.get("maskUnits") != Some("userSpaceOnUse");
    let sides = [("x", Axis::X, -10.0), ("y", Axis::Y, -10.0), ("width", Axis::X, 120.0), ("height", Axis::Y, 120.0)];
    if !sides.iter().any(|(name, ..)| mask.has(name)) {
        return Ok(None);
    }
    let mut values = [0.0; 4];
    for (value, (name, axis, default)) in values.iter_mut().zip(sides) {
        *value = match length_of(mask, name)?.unwrap_or(Length::Percent(default)) {
            Length::Percent(percent) if is_in_box => percent / 100.0,
            length => context.user_units(length, axis),
        };
    }
    let [x, y, width, height] = values;
    let limit = Rect::new(x, y, x + width, y + height);
    Ok(Some(if is_in_box { in_box.transform_rect_bbox(limit) } else { limit }))
}
