//! The graphics state, and the other state that is needed to interpret a page's content.

use super::colour::Ink;
use super::layers::{Layer, Visibility};
use crate::drawing::{Clip, Contour, Shape, bounds_of_all};
use crate::error::{Error, Result};
use crate::import::strokes::{Pen, Stroker};
use crate::import::tally::Tally;
use crate::import::{OUT_OF_RANGE, is_in_range};
use hayro_font::Font;
use hayro_font::FontCache;
use hayro_syntax::object::ObjectIdentifier;
use hayro_syntax::xref::XRef;
use kurbo::{Affine, BezPath, Rect};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct State<'a> {
    /// The transform from user space to millimetres on the page.
    pub(super) map: Affine,
    pub(super) fill: Ink,
    pub(super) stroke: Ink,
    pub(super) pen: Pen,
    /// Whether a mask, a blend mode or a group's opacity lets the paint below show through.
    pub(super) has_mask: bool,
    pub(super) blends: bool,
    pub(super) group_is_sheer: bool,
    pub(super) clips: Clips,
    pub(super) text: TextState<'a>,
}

pub(super) struct Walker<'a> {
    pub(super) state: State<'a>,
    pub(super) file: &'a XRef,
    /// The whole file, from which an image is decoded if it is used, and each image that has been met.
    pub(super) bytes: Arc<Vec<u8>>,
    pub(super) images: HashMap<ObjectIdentifier, Arc<crate::bitmap::Source>>,
    pub(super) visibility: Visibility,
    pub(super) layer: Layer,
    pub(super) fonts: FontCache<'a>,
    pub(super) forms: HashMap<ObjectIdentifier, Rc<[u8]>>,
    pub(super) depth: usize,
    pub(super) bytes_walked: u64,
    pub(super) segments_made: usize,
    pub(super) shapes: Vec<Shape>,
    pub(super) tally: Tally,
    pub(super) stroker: Stroker,
    pub(super) has_paths: bool,
    pub(super) has_images: bool,
    /// The start of the page's text, without its spaces.
    pub(super) first_words: String,
}

#[derive(Clone, Copy)]
pub(super) struct Painting {
    pub(super) fills: bool,
    pub(super) strokes: bool,
    pub(super) even_odd: bool,
}

/// The stack of active clip paths, as a linked list from the innermost.
#[derive(Clone, Default)]
pub(super) struct Clips(pub(super) Option<Rc<Window>>);

pub(super) struct Window {
    pub(super) outlines: Vec<Contour>,
    pub(super) bounds: Rect,
    pub(super) is_rectangle: bool,
    /// Built when a shape first needs it.
    pub(super) clip: RefCell<Option<Clip>>,
    pub(super) outer: Clips,
    pub(super) depth: usize,
}

impl Clips {
    pub(super) fn windows(&self) -> impl Iterator<Item = &Window> {
        std::iter::successors(self.0.as_deref(), |window| window.outer.0.as_deref())
    }
}

impl Window {
    /// Clips the shape, and returns whether it changed.
    pub(super) fn apply(&self, shape: &mut Shape) -> Result<bool> {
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

pub(super) fn checked(contours: Vec<Contour>) -> Result<Vec<Contour>> {
    if contours.iter().flat_map(|contour| &contour.curves).all(is_in_range) {
        Ok(contours)
    } else {
        Err(Error::input(OUT_OF_RANGE))
    }
}

#[derive(Clone, Default)]
pub(super) struct TextState<'a> {
    pub(super) font: Option<Font<'a>>,
    /// The name of the font, if the file does not embed it.
    pub(super) stand_in_for: Option<Arc<str>>,
    pub(super) size: f64,
    pub(super) letter_spacing: f64,
    pub(super) word_spacing: f64,
    /// The extra width from horizontal scaling, as a fraction of the normal width.
    pub(super) widening: f64,
    pub(super) leading: f64,
    pub(super) rise: f64,
    pub(super) mode: u8,
    /// The text matrix at the next glyph, and at the start of its line.
    pub(super) matrix: Affine,
    pub(super) line: Affine,
    /// The glyph outlines that become a clip path when the text object ends.
    pub(super) clip: BezPath,
}

impl TextState<'_> {
    pub(super) fn start_line(&mut self, line: Affine) {
        (self.line, self.matrix) = (line, line);
    }

    pub(super) fn next_line(&mut self) {
        self.start_line(self.line * Affine::translate((0.0, -self.leading)));
    }

    pub(super) fn advance(&mut self, distance: f64) {
        let is_horizontal = self.font.as_ref().is_none_or(Font::is_horizontal);
        self.matrix *=
            Affine::translate(if is_horizontal { (distance * (1.0 + self.widening), 0.0) } else { (0.0, distance) });
    }
}

/// A shape may overhang a clip by this much, in mm, and stay whole: a PDF rounds the two separately.
pub(super) const ROUNDING: f64 = 2e-3;
