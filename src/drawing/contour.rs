//! Contours: curves joined end to end, with their style and fill.

use std::sync::Arc;

use kurbo::{Affine, Line, Point, Rect, Vec2};

use super::Colour;
use crate::bitmap::Image;
use crate::curve::{Curve, MEETING_GAP, Piece, pieces_of};
use crate::distance::reference;
use crate::path::Segment;

/// The line type of a dashed stroke that has no named line type. `TEXT` is the line type of engraved text.
pub(crate) const DASHED: &str = "dashed";
pub(crate) const TEXT: &str = "text";
/// The line type of a traced centre line. Like text, it is never an outline with a gap, nor a stray fragment.
pub(crate) const STROKE: &str = "stroke";
/// The line type of an image's frame.
const IMAGE: &str = "image";
/// The layer of shapes that their file puts on none.
pub(crate) const DEFAULT_LAYER: &str = "default";

/// The drawing attributes by which a job selects a contour or point.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ContourStyle {
    pub(crate) layer: Arc<str>,
    pub(crate) colour: Colour,
    /// The name of a spot colour, such as CutContour.
    pub(crate) spot: Option<Arc<str>>,
    /// `None` is a continuous line.
    pub(crate) line_type: Option<Arc<str>>,
    /// Whether this is the frame of an image, which only a raster works on.
    pub(crate) is_image: bool,
}

impl ContourStyle {
    pub(crate) fn new(layer: impl Into<Arc<str>>, colour: Colour) -> Self {
        Self { layer: layer.into(), colour, spot: None, line_type: None, is_image: false }
    }

    pub(crate) fn is_text(&self) -> bool {
        self.line_type.as_deref() == Some(TEXT)
    }

    pub(crate) fn is_dashed(&self) -> bool {
        self.line_type.as_deref().is_some_and(|name| name != TEXT && name != STROKE) && !self.is_image
    }
}

/// The fill of a contour, which decides the enclosed area where it crosses itself or other contours of its shape.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fill {
    /// Contours with the same number are subpaths of one shape. Zero means that the contour is a shape by itself.
    pub(crate) shape: u32,
    pub(crate) even_odd: bool,
    /// None if the shape is only stroked, or comes from a format that has no paint.
    pub(crate) paint: Option<Paint>,
}

/// The paint with which a shape is filled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Paint {
    pub(crate) colour: Colour,
    pub(crate) is_stroked: bool,
    /// Whether the paint is a single solid colour that hides everything under it.
    pub(crate) is_opaque: bool,
    /// Whether the shape is a rectangle that covers the whole page.
    pub(crate) covers_page: bool,
}

/// The origin of a contour that a layout has placed. Copies of one original are fitted only once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CopyOf {
    /// A number that identifies the original.
    pub(crate) original: usize,
    /// The transform from the original.
    pub(crate) map: Affine,
}

/// A sequence of connected curves, on one layer and in one colour.
#[derive(Clone, Debug, PartialEq)]
pub struct Contour {
    /// At least one curve, none of which is a chain.
    pub(crate) curves: Vec<Curve>,
    pub(crate) closed: bool,
    pub(crate) style: ContourStyle,
    pub(crate) fill: Fill,
    /// Whether this is a hatch boundary, which usually duplicates an outline that is also drawn.
    pub(crate) bounds_hatch: bool,
    pub(crate) copy_of: Option<Box<CopyOf>>,
    /// The image whose frame this is.
    pub(crate) image: Option<Box<Image>>,
}

impl Contour {
    /// Creates a contour from connected curves. The contour is closed if its ends meet.
    pub(crate) fn new(curves: Vec<Curve>, style: ContourStyle) -> Self {
        let mut contour = Self {
            curves,
            closed: false,
            style,
            fill: Fill::default(),
            bounds_hatch: false,
            copy_of: None,
            image: None,
        };
        contour.closed = contour.gap() <= MEETING_GAP && contour.leaves_its_start();
        contour
    }

    /// Creates the frame around an image.
    pub(crate) fn frame(image: Image, layer: impl Into<Arc<str>>) -> Self {
        let corner = |index: usize| image.map * Image::CORNERS[index % 4];
        let sides = (0..4).map(|index| Line::new(corner(index), corner(index + 1)).into()).collect();
        let plain = ContourStyle::new(layer, Colour::default());
        let style = ContourStyle { line_type: Some(IMAGE.into()), is_image: true, ..plain };
        Self { image: Some(Box::new(image)), ..Self::new(sides, style) }
    }

    /// Splits a sequence of curves into contours, wherever a curve does not start at the end of the previous one.
    pub(crate) fn unbroken(curves: Vec<Curve>, style: &ContourStyle) -> Vec<Self> {
        let mut rows: Vec<Vec<Curve>> = Vec::new();
        let parts = curves.into_iter().flat_map(Curve::into_links).flat_map(|curve| match curve {
            Curve::Spline(spline) => spline.unbroken_parts().into_iter().map(Curve::from).collect(),
            other => vec![other],
        });
        for curve in parts {
            match rows.last_mut().filter(|row| row[row.len() - 1].end().distance(curve.start()) <= MEETING_GAP) {
                Some(row) => row.push(curve),
                None => rows.push(vec![curve]),
            }
        }
        rows.into_iter().map(|row| Self::new(row, style.clone())).collect()
    }

    /// Returns a contour of other curves with the same style and fill.
    pub(crate) fn with_curves(&self, curves: Vec<Curve>) -> Self {
        let (fill, bounds_hatch, image) = (self.fill, self.bounds_hatch, self.image.clone());
        Self { fill, bounds_hatch, image, ..Self::new(curves, self.style.clone()) }
    }

    pub(crate) fn transform(&mut self, map: Affine) {
        self.curves.iter_mut().for_each(|curve| curve.transform(map));
        if let Some(image) = &mut self.image {
            image.map = map * image.map;
        }
    }

    /// Returns the contour's curves, in order.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// Returns whether the contour ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Returns the name of the contour's layer.
    pub fn layer(&self) -> &str {
        &self.style.layer
    }

    /// Returns the name of the contour's spot colour, if it has one.
    pub fn spot(&self) -> Option<&str> {
        self.style.spot.as_deref()
    }

    /// Returns the name of the contour's line type, or `None` for a continuous line.
    pub fn line_type(&self) -> Option<&str> {
        self.style.line_type.as_deref()
    }

    /// Returns the stroke colour, or the fill colour if there is no stroke.
    pub fn colour(&self) -> Colour {
        self.style.colour
    }

    pub(crate) fn start(&self) -> Point {
        self.curves[0].start()
    }

    pub(crate) fn end(&self) -> Point {
        self.curves[self.curves.len() - 1].end()
    }

    /// Returns one endpoint, and the tangent there, pointing away from the contour.
    pub(crate) fn tip(&self, at_end: bool) -> (Point, Vec2) {
        if at_end {
            (self.end(), self.curves[self.curves.len() - 1].tangent(1.0))
        } else {
            (self.start(), -self.curves[0].tangent(0.0))
        }
    }

    pub(crate) fn length(&self) -> f64 {
        self.curves.iter().map(Curve::length).sum()
    }

    pub(crate) fn gap(&self) -> f64 {
        self.start().distance(self.end())
    }

    /// Returns whether the contour is more than a single point.
    pub(crate) fn leaves_its_start(&self) -> bool {
        let start = self.start();
        let is_away = |point: Point| point.distance(start) > MEETING_GAP;
        self.curves
            .iter()
            .any(|curve| is_away(curve.end()) || curve.pieces().iter().flat_map(Piece::polygon).any(is_away))
    }

    /// Closes the contour, adding a straight line if its ends do not meet.
    pub(crate) fn close(&mut self) {
        if self.gap() > MEETING_GAP {
            self.curves.push(Line::new(self.end(), self.start()).into());
        }
        self.closed = true;
    }

    pub(crate) fn reverse(&mut self) {
        self.curves = self.curves.iter().rev().map(Curve::reversed).collect();
    }

    /// Returns a copy of the contour that `original` identifies, after `map`. A mirrored one is also reversed, so that
    /// the same material stays on its left.
    pub(crate) fn copy(&self, original: usize, map: Affine) -> Self {
        let mut copy = Self { copy_of: Some(Box::new(CopyOf { original, map })), ..self.clone() };
        copy.transform(map);
        if map.determinant() < 0.0 {
            copy.reverse();
        }
        copy
    }

    pub(crate) fn pieces(&self) -> Vec<Piece> {
        pieces_of(&self.curves)
    }

    /// Returns segments that approximate the contour within `accuracy`, for measuring.
    pub(crate) fn reference(&self, accuracy: f64) -> Vec<Segment> {
        let mut segments = reference(&self.pieces(), accuracy);
        if self.closed {
            let (start, last) = (segments[0].start, segments.len() - 1);
            segments[last] = segments[last].with_ends(segments[last].start, start);
        }
        segments
    }

    pub(crate) fn bounds(&self) -> Rect {
        self.curves.iter().map(Curve::bounds).reduce(|a, b| a.union(b)).unwrap_or_default()
    }
}

pub(crate) fn bounds_of_all<'a>(contours: impl IntoIterator<Item = &'a Contour>) -> Option<Rect> {
    contours.into_iter().map(Contour::bounds).reduce(|a, b| a.union(b))
}
