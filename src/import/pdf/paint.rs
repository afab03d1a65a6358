//! Painted paths as shapes of the drawing, cut down to the clips in force.

use std::cell::RefCell;
use std::rc::Rc;

use kurbo::{BezPath, Rect};

use super::colour::Space;
use super::content::Walker;
use crate::drawing::{Clip, Colour, Contour, DASHED, Fill, Paint, Pen, Shape, bounds_of_all};
use crate::error::{Error, Result};
use crate::import::page::{DASHED_WARNING, PATTERN_WARNING, as_rectangle, contours_of};
use crate::import::tally::Remark;
use crate::import::{DEEPEST, OUT_OF_RANGE, is_in_range};
use crate::words::quoted;

/// A shape may overhang a clip by this much, in mm, and stay whole: a PDF rounds the two separately.
const ROUNDING: f64 = 2e-3;
const SHADING_WARNING: &str =
    "shapes that are painted with a gradient are cut along their outline, without the shading";

#[derive(Clone, Copy)]
pub(super) struct Painting {
    pub(super) fills: bool,
    pub(super) strokes: bool,
    pub(super) even_odd: bool,
}

/// The innermost clip.
#[derive(Clone, Default)]
pub(super) struct Clips(Option<Rc<Window>>);

struct Window {
    outlines: Vec<Contour>,
    bounds: Rect,
    is_rectangle: bool,
    /// Made when a shape first needs it.
    clip: RefCell<Option<Clip>>,
    outer: Clips,
    depth: usize,
}

impl Clips {
    fn windows(&self) -> impl Iterator<Item = &Window> {
        std::iter::successors(self.0.as_deref(), |window| window.outer.0.as_deref())
    }
}

impl Window {
    /// Answers whether the shape has changed.
    fn apply(&self, shape: &mut Shape) -> Result<bool> {
        let Some(bounds) = bounds_of_all(&shape.contours) else { return Ok(false) };
        let reach = self.bounds.inflate(ROUNDING, ROUNDING);
        if self.is_rectangle && reach.contains_rect(bounds) {
            return Ok(false);
        }
        if self.outlines.is_empty() || !reach.overlaps(bounds) {
            shape.contours.clear();
            return Ok(true);
        }
        let window = || Clip::new(vec![Shape { contours: self.outlines.clone(), is_filled: true }]);
        self.clip.borrow_mut().get_or_insert_with(window).apply(shape)
    }
}

fn checked(contours: Vec<Contour>) -> Result<Vec<Contour>> {
    if contours.iter().flat_map(|contour| &contour.curves).all(is_in_range) {
        Ok(contours)
    } else {
        Err(Error::input(OUT_OF_RANGE))
    }
}

impl Walker<'_> {
    pub(super) fn clip_to(&mut self, path: &BezPath, even_odd: bool) -> Result<()> {
        let mut outlines = contours_of(path, &Pen::new("", Colour::default()), Fill { even_odd, ..Fill::default() });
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
            self.remark(Remark::note("unpainted"), "shapes with neither stroke nor fill are not cut", None);
            return Ok(());
        };
        let line_type = (stroke.is_some() && state.is_dashed).then(|| DASHED.into());
        let pen = Pen { spot: ink.spot(), line_type, ..Pen::new(self.layer.name(), ink.colour) };
        let is_sheer = state.has_mask || state.blends || state.group_is_sheer;
        let paint = fill.map(|ink| Paint {
            colour: ink.colour,
            is_stroked: stroke.is_some(),
            is_opaque: ink.is_opaque() && !is_sheer,
            covers_page: false,
        });
        let mut contours = checked(contours_of(path, &pen, Fill { shape: 0, even_odd: painting.even_odd, paint }))?;
        if stroke.is_none() {
            for contour in &mut contours {
                contour.close();
            }
        }
        let mut warnings: Vec<(&'static str, &str)> = Vec::new();
        for ink in fill.into_iter().chain(stroke) {
            match ink.space {
                Space::Pattern => warnings.push(("pattern", PATTERN_WARNING)),
                Space::Shading => warnings.push(("shading", SHADING_WARNING)),
                _ => {}
            }
        }
        warnings.extend(pen.is_dashed().then_some(("dashed", DASHED_WARNING)));
        self.add(Shape { contours, is_filled: paint.is_some() }, &warnings)
    }

    /// A gradient fills the clip, which is how Illustrator paints a shape with one.
    pub(super) fn shade(&mut self) -> Result<()> {
        let mut contours = self.state.clips.0.as_ref().map_or_else(Vec::new, |window| window.outlines.clone());
        if contours.is_empty() && self.layer.is_seen {
            self.remark(Remark::warning("shading"), "shadings that fill the whole page are not cut", None);
        }
        self.spend(contours.iter().map(|contour| 1 + contour.curves.len()).sum())?;
        for contour in &mut contours {
            contour.pen.layer = self.layer.name();
            contour.fill.paint =
                Some(Paint { colour: contour.pen.colour, is_stroked: false, is_opaque: false, covers_page: false });
        }
        self.add(Shape { contours, is_filled: true }, &[("shading", SHADING_WARNING)])
    }

    fn add(&mut self, mut shape: Shape, warnings: &[(&'static str, &str)]) -> Result<()> {
        let Some(at) = shape.contours.first().map(Contour::start) else { return Ok(()) };
        if !self.layer.is_seen {
            self.remark(
                Remark::note("hidden"),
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
            self.remark(Remark::note("clipped"), "shapes were cut down to their clip path", Some(at));
        }
        for (kind, message) in warnings {
            self.remark(Remark::warning(kind), *message, Some(at));
        }
        if self.state.has_mask {
            self.remark(Remark::warning("mask"), "masks are not applied, so what they hide is cut", Some(at));
        }
        if !self.strokes_last_fill(&shape) && !shape.contours.is_empty() {
            self.shapes.push(shape);
        }
        Ok(())
    }

    /// Programs often fill a path and then stroke it again. That is one shape, which takes the stroke's pen.
    fn strokes_last_fill(&mut self, stroke: &Shape) -> bool {
        let Some(last) = self.shapes.last_mut().filter(|last| last.is_filled && !stroke.is_filled) else {
            return false;
        };
        let is_same = |(fill, stroke): (&Contour, &Contour)| {
            fill.fill.paint.is_some_and(|paint| !paint.is_stroked)
                && fill.pen.layer == stroke.pen.layer
                && fill.curves == stroke.curves
        };
        if last.contours.len() != stroke.contours.len() || !last.contours.iter().zip(&stroke.contours).all(is_same) {
            return false;
        }
        for (fill, stroke) in last.contours.iter_mut().zip(&stroke.contours) {
            fill.pen = stroke.pen.clone();
            fill.fill.paint = fill.fill.paint.map(|paint| Paint { is_stroked: true, ..paint });
        }
        true
    }
}
