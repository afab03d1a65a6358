//! A drawing: contours of exact curves, in millimetres with Y up, on named layers.
//!
//! ```
//! use arcwright::drawing::{Drawing, ReadOptions};
//!
//! let svg = r#"<svg width="40mm" height="20mm" viewBox="0 0 4 2"><circle cx="1" cy="1" r="1"/></svg>"#;
//! let drawing = Drawing::read(svg.as_bytes(), &ReadOptions::default())?;
//! assert_eq!(drawing.bounds().width().round(), 20.0);
//! assert!(drawing.contours()[0].is_closed());
//! # Ok::<(), arcwright::Error>(())
//! ```

mod boolean;
mod clip;
mod colour;
mod contour;
mod cubics;
mod doubles;
mod join;
mod material;
mod merge_check;
mod open_paths;
mod options;
mod paint;
mod picture;
mod slivers;

use std::borrow::Cow;

use kurbo::{Affine, BezPath, Point, Rect};
use serde::Serialize;

pub(crate) use self::boolean::{Engine, Region};
pub(crate) use self::clip::{Clip, Shape};
pub use self::colour::Colour;
pub use self::contour::Contour;
pub(crate) use self::contour::{ContourStyle, DASHED, DEFAULT_LAYER, Fill, Paint, STROKE, TEXT, bounds_of_all};
pub(crate) use self::cubics::bezier_path;

pub(crate) use self::material::{Outline, material};
pub(crate) use self::open_paths::{OpenPaths, share_join};
pub use self::options::{Dashes, ReadOptions, Strokes, Trace};
pub use self::paint::Material;
pub(crate) use self::paint::as_painted;
pub(crate) use self::picture::PaintRole;
pub(crate) use self::slivers::slivers_as_lines;
use crate::curve::Curve;
use crate::diagnostic::{Message, Notice, NoticeKind, setting};
use crate::error::Error;
use crate::units::Unit;

/// The conversion from a file's units to millimetres.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Units {
    /// The length of one of the file's units, in mm.
    pub mm_per_unit: f64,
    /// A description of where the unit came from, and of the flag that changes it.
    pub source: String,
    /// The same description, without the hint on how to change the unit.
    #[serde(skip)]
    pub(crate) basis: Message,
}

impl Units {
    /// `changed_by` lists the settings that would change the unit.
    pub(crate) fn new(mm_per_unit: f64, basis: impl Into<Message>, changed_by: &[&'static str]) -> Self {
        let basis: Message = basis.into();
        let settings = Message::joined(changed_by.iter().copied().map(setting), " or ");
        let source = if changed_by.is_empty() { basis.to_string() } else { format!("{basis}; {settings} changes it") };
        Self { mm_per_unit, source, basis }
    }

    /// Records that the drawing was scaled after it was read.
    pub(crate) fn note_scale(&mut self, scale: f64) {
        let remark = format!("; then scaled by {}", crate::words::number(scale, 6));
        self.source += &remark;
        self.basis.append(remark);
    }
}

/// What a file says about itself, beyond its geometry.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Hints {
    /// The page, in a format that has one.
    pub(crate) page: Option<Rect>,
    /// Whether the outlines are already offset for a laser's kerf.
    pub(crate) is_compensated: bool,
    /// The unit that a file with none evidently has.
    pub(crate) evident_unit: Option<Unit>,
    /// Whether there are unfilled shapes whose strokes are neither hairlines nor wide enough to be the artwork.
    pub(crate) has_ordinary_strokes: bool,
    /// Whether dashed lines were read as their separate dashes.
    pub(crate) has_cut_dashes: bool,
    /// Whether the file is a bitmap, and whether the contours were traced from it without being asked for.
    pub(crate) is_bitmap: bool,
    pub(crate) is_traced_by_default: bool,
    /// Whether centre lines were traced.
    pub(crate) has_centrelines: bool,
}

/// A drawing larger than this, in mm, is suspect in any unit.
pub(crate) const LARGEST_MACHINE: f64 = 10_000.0;
/// A contour may overhang the page by this much, in mm, because programs round a page's size.
pub(crate) const PAGE_SLACK: f64 = 0.5;

impl Hints {
    pub(crate) fn is_off_page(&self, contour: &Contour) -> bool {
        self.page.is_some_and(|page| !page.inflate(PAGE_SLACK, PAGE_SLACK).contains_rect(contour.bounds()))
    }
}

/// Contours and points, with the notices from reading them.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    pub(crate) contours: Vec<Contour>,
    /// Points to drill.
    pub(crate) points: Vec<(Point, ContourStyle)>,
    /// The frames of the drawing's images. A frame joins the contours only for a job that engraves its image.
    pub(crate) images: Vec<Contour>,
    pub(crate) units: Units,
    pub(crate) notices: Vec<Notice>,
    pub(crate) hints: Hints,
}

impl Default for Drawing {
    fn default() -> Self {
        Self::empty(Units::new(1.0, "millimetres", &[]))
    }
}

impl Drawing {
    pub(crate) fn empty(units: Units) -> Self {
        Self {
            contours: Vec::new(),
            points: Vec::new(),
            images: Vec::new(),
            units,
            notices: Vec::new(),
            hints: Hints::default(),
        }
    }

    /// Adds a curve, in millimetres. Curves that meet are joined when the drawing is used.
    pub fn add(&mut self, curve: impl Into<Curve>, layer: &str, colour: Colour) {
        self.contours.extend(Contour::unbroken(vec![curve.into()], &ContourStyle::new(layer, colour)));
    }

    /// Adds each subpath of `path`, in millimetres.
    ///
    /// # Errors
    /// As [`Curve::subpaths`].
    pub fn add_path(&mut self, path: &BezPath, layer: &str, colour: Colour) -> Result<(), Error> {
        for curve in Curve::subpaths(path)? {
            self.add(curve, layer, colour);
        }
        Ok(())
    }

    /// Returns the contours as they were drawn: open pieces are not yet joined.
    pub fn contours(&self) -> &[Contour] {
        &self.contours
    }

    /// Returns the notices of anything that was left out or assumed in reading the drawing.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Returns the axis-aligned bounding box of the contours and points, or of the images if there are only those.
    pub fn bounds(&self) -> Rect {
        let points = self.points.iter().map(|(point, _)| Rect::from_points(*point, *point));
        let bounds = bounds_of_all(&self.contours).into_iter().chain(points).reduce(|a, b| a.union(b));
        bounds.or_else(|| bounds_of_all(&self.images)).unwrap_or_default()
    }

    /// Returns the bounding box that the drawing has after `map`.
    pub(crate) fn bounds_after(&self, map: Affine) -> Rect {
        let points = self.points.iter().map(|(point, _)| Rect::from_points(map * *point, map * *point));
        let curves =
            self.contours.iter().flat_map(|contour| &contour.curves).map(|curve| curve.transformed(map).bounds());
        curves.chain(points).reduce(|a, b| a.union(b)).unwrap_or_default()
    }

    pub(crate) fn transform(&mut self, map: Affine) {
        if map == Affine::IDENTITY {
            return;
        }
        self.contours.iter_mut().chain(&mut self.images).for_each(|contour| contour.transform(map));
        self.points.iter_mut().for_each(|(point, _)| *point = map * *point);
        self.notices.iter_mut().for_each(|notice| notice.transform(map));
        self.hints.page = self.hints.page.map(|page| map.transform_rect_bbox(page));
    }

    /// Transforms the drawing. If that mirrors it, its contours are reversed, so that the same material stays on their
    /// left.
    pub(crate) fn reposition(&mut self, map: Affine) {
        self.transform(map);
        if map.determinant() < 0.0 {
            self.contours.iter_mut().for_each(Contour::reverse);
        }
    }

    /// Withdraws the warning that images are left out. One about an image that cannot be used offers no fix, and stays.
    pub(crate) fn withdraw_image_warning(&mut self) {
        self.notices.retain(|notice| notice.id != NoticeKind::Image || notice.fixes.is_empty());
    }

    /// Returns the drawing as a job with a raster sees it: with the frames of its images among its contours, and
    /// without outlines that nobody asked to trace.
    pub(crate) fn for_engraving(&self) -> Self {
        let mut drawing = self.clone();
        if std::mem::take(&mut drawing.hints.is_traced_by_default) {
            drawing.contours.clear();
            drawing.notices.retain(|notice| !matches!(notice.id, NoticeKind::Traced | NoticeKind::Speck));
        }
        drawing.contours.append(&mut drawing.images);
        drawing.withdraw_image_warning();
        drawing
    }

    /// Returns the drawing, or the frames of its images if it has nothing else.
    pub(crate) fn or_images(&self) -> Cow<'_, Self> {
        if self.styles().next().is_none() { Cow::Owned(self.for_engraving()) } else { Cow::Borrowed(self) }
    }

    /// Returns the style of each contour, then of each point.
    pub(crate) fn styles(&self) -> impl Iterator<Item = &ContourStyle> {
        self.contours.iter().map(|contour| &contour.style).chain(self.points.iter().map(|(_, style)| style))
    }
}

/// Removes duplicates and specks, and joins ends within `tolerance`, or within `reach` if that is larger. The
/// frames of images are left as they are.
pub(crate) fn healed(
    mut contours: Vec<Contour>,
    tolerance: f64,
    reach: f64,
    notices: &mut Vec<Notice>,
) -> Vec<Contour> {
    let frames: Vec<Contour> = contours.extract_if(.., |contour| contour.image.is_some()).collect();
    let (contours, dots): (Vec<Contour>, Vec<Contour>) = contours.into_iter().partition(Contour::leaves_its_start);
    if let Some(first) = dots.first() {
        let message = format!("left out {} of zero length, the first here", crate::words::count(dots.len(), "path"));
        notices.push(Notice::note(NoticeKind::ZeroLength, message).at(first.start()));
    }
    let joined = join::joined(doubles::without_doubles(contours, tolerance, notices), tolerance, reach, notices);
    let mut contours = slivers::without_specks(joined, tolerance, notices);
    contours.extend(frames);
    contours
}
