//! Scaling and positioning the selected part of a drawing.

use super::choice::{Choice, roles};
use super::window;
use crate::declare::Section;
use crate::drawing::ContourStyle;
use crate::fit::Style;
use crate::path::rectangle;
use kurbo::{Affine, Point, Rect};

use crate::curve::{Chain, Curve, End};
use crate::diagnostic::{Level, Message, Notice, NoticeKind, fix, fix_to, message, mm};
use crate::drawing::{Contour, Drawing, LARGEST_MACHINE, as_painted, healed};
use crate::error::{Checked, Error, Failure, Fallible, SettingError};
use crate::job::{Geometry, Origin};
use crate::units::tolerance_of;
use crate::words::number;

/// The largest drawing size and the farthest coordinate, as multiples of the tolerance: 1 km and 100 km at the default.
/// Beyond them 64-bit rounding uses up part of the tolerance, and no machine is that large.
const LARGEST: f64 = 1e8;
const FARTHEST: f64 = 1e10;
/// The most notices that an error repeats as its likely causes.
const MOST_CAUSES: usize = 3;

/// Returns the error for a drawing with nothing to cut, including notices on what was left out of it.
pub(crate) fn nothing_to_cut(reason: &str, notices: &[Notice]) -> Failure {
    let is_cause = |notice: &&Notice| {
        !has_uncertain_size(notice)
            && !matches!(notice.id, NoticeKind::NoUnits | NoticeKind::Joined | NoticeKind::Doubled | NoticeKind::Merged)
    };
    let causes = notices
        .iter()
        .filter(|notice| has_uncertain_size(notice))
        .chain(notices.iter().filter(is_cause).take(MOST_CAUSES));
    let messages = std::iter::once(reason.into()).chain(causes.map(Notice::with_position));
    Failure::NothingToCut(Message::joined(messages, "; "))
}

fn has_uncertain_size(notice: &Notice) -> bool {
    matches!(notice.id, NoticeKind::ImplausibleSize | NoticeKind::GuessedUnits)
}

/// Extends an error about the job's size or position with the notices that may explain it.
pub(crate) fn explained(mut error: SettingError, notices: &[Notice]) -> SettingError {
    for notice in notices.iter().filter(|notice| has_uncertain_size(notice)) {
        error = error.extended(&message!["; ", notice.with_position()]);
    }
    error
}

/// The treatment of paint of different colours.
#[derive(Clone, Copy)]
pub(crate) enum PaintGroups<'a> {
    /// Paint that the same operations select is merged. With no operations, all of it is.
    ByOperation(&'a [Choice<'a>]),
    /// Each style stays separate, as in a drawing for CAD.
    ByStyle,
}

/// The selected part of a drawing, scaled and moved.
pub(crate) struct Placed {
    pub(crate) drawing: Drawing,
    pub(crate) bounds: Rect,
    /// The transform from the drawing as it was read.
    pub(crate) map: Affine,
    /// The last part of that transform: the mirroring, the turn and the move, which a job's positions leave out.
    pub(crate) pose: Affine,
    /// The contours that are not selected but could be outlines, with the same transform.
    pub(crate) unselected: Vec<Contour>,
}

impl Geometry {
    pub(crate) fn style(&self) -> Style {
        Style::of(self.method.unwrap_or_default(), self.keep_arcs)
    }

    pub(crate) fn validate(&self, drawing: &Drawing) -> Checked<()> {
        self.check_ranges()?;
        self.check_exclusions()?;
        self.choice().validate(drawing)
    }

    /// Returns the part of the drawing that these settings select, with its paint resolved in `groups`.
    fn chosen(&self, drawing: &Drawing, groups: PaintGroups) -> Fallible<Drawing> {
        let (operations, keeps_styles) = match groups {
            PaintGroups::ByOperation(operations) => (operations, false),
            PaintGroups::ByStyle => (&[][..], true),
        };
        let own = self.choice();
        // White paint still erases when its colour is not selected, whereas an unselected layer is treated as hidden.
        let on_layers = Choice { colours: &[], spots: &[], line_types: &[], ..own };
        let mut chosen = Drawing { notices: drawing.notices.clone(), ..on_layers.of(drawing) };
        let choices = [&[own], operations].concat();
        let roles = roles(&chosen, &choices, keeps_styles);
        let role = |contour: &Contour| roles[&contour.style];
        chosen.contours = as_painted(chosen.contours, self.material.unwrap_or_default(), &role, &mut chosen.notices)?;
        chosen.contours.retain(|contour| own.takes(&contour.style));
        chosen.points.retain(|(_, style)| own.takes(style));
        if chosen.styles().next().is_none() {
            return Err(nothing_to_cut("everything selected is hidden by other shapes", &chosen.notices));
        }
        let is_unmeant = |style: &ContourStyle| {
            let takes_blindly = |choice: &Choice| choice.line_types.is_empty() && choice.takes(style);
            style.is_dashed()
                && own.line_types.is_empty()
                && (operations.is_empty() || operations.iter().any(takes_blindly))
        };
        if !chosen.styles().any(is_unmeant) {
            chosen.notices.retain(|notice| notice.id != NoticeKind::Dashed || notice.level == Level::Note);
        }
        Ok(chosen)
    }

    pub(crate) fn placed(&self, drawing: &Drawing, groups: PaintGroups) -> Fallible<Placed> {
        self.validate(drawing)?;
        if drawing.styles().next().is_none() {
            return Err(nothing_to_cut("the drawing has no visible lines or shapes", &drawing.notices));
        }
        let mut placed = self.chosen(drawing, groups)?;
        placed.notices.extend(self.warnings());
        let (window, tolerance) = (self.window.map(rectangle), tolerance_of(self.tolerance)?);
        let cut_off =
            window.map(|window| window::apply(&mut placed, window, tolerance, self.join.unwrap_or(0.0))).transpose()?;
        let bounds = placed.bounds();
        // A drawing in millimetres is often vast only through notes or spare parts, which this job leaves out.
        let is_vast = |bounds: kurbo::Rect| bounds.size().max_side() > LARGEST_MACHINE;
        if (!self.choice().takes_all() || window.is_some())
            && placed.units.mm_per_unit == 1.0
            && !is_vast(bounds)
            && is_vast(drawing.bounds())
        {
            placed.notices.retain(|notice| notice.id != NoticeKind::ImplausibleSize);
        }
        let scale = match self.width {
            Some(_) if bounds.width() <= 0.0 => {
                return Err(SettingError::new(
                    "width",
                    message![fix("width"), " cannot scale a drawing that has no width"],
                )
                .into());
            }
            Some(width) => width / bounds.width(),
            None => self.scale.unwrap_or(1.0),
        };
        if scale != 1.0 {
            placed.notices.retain(|notice| !has_uncertain_size(notice));
            placed.units.note_scale(scale);
        }
        let origin =
            if matches!(self.origin, None | Some(Origin::Drawing)) { Point::ZERO } else { self.anchor(bounds) };
        let sizing = Affine::scale(scale) * Affine::translate(-origin.to_vec2());
        placed.transform(sizing);
        let (pose, bounds) = self.pose(&placed, sizing.transform_rect_bbox(bounds));
        placed.reposition(pose);
        let map = pose * sizing;
        refuse_vast(bounds, tolerance, &placed).map_err(|error| explained(error, &placed.notices))?;
        // A page background or a centre line cannot be the missing outline around a hole.
        let may_be_outline = |contour: &&Contour| {
            !contour.style.is_dashed()
                && contour.fill.paint.is_none_or(|paint| !paint.covers_page || !paint.colour.is_white())
        };
        let contours = drawing
            .contours
            .iter()
            .filter(|contour| !self.choice().takes(&contour.style) && !contour.style.is_image)
            .filter(|contour| window.is_none_or(|window| window.contains_rect(contour.bounds())))
            .chain(cut_off.iter().flatten())
            .filter(may_be_outline)
            .cloned()
            .collect();
        let mut rest = Drawing { contours, ..Drawing::default() };
        rest.reposition(map);
        Ok(Placed { drawing: placed, bounds, map, pose, unselected: rest.contours })
    }

    /// Returns `contours` with duplicates removed, joined, and extended.
    pub(crate) fn healed(&self, contours: Vec<Contour>, notices: &mut Vec<Notice>) -> Fallible<Vec<Contour>> {
        let mut contours = healed(contours, tolerance_of(self.tolerance)?, self.join.unwrap_or(0.0), notices);
        let Some(length) = self.extend.filter(|length| *length > 0.0) else { return Ok(contours) };
        for contour in contours.iter_mut().filter(|contour| !contour.closed) {
            let mut curve = Curve::from(Chain::joined(contour.curves.clone()));
            let before = curve.length();
            for end in [End::End, End::Start] {
                let position = if end == End::End { curve.end() } else { curve.start() };
                let refusal = |error: Error| {
                    Error::curve(format!(
                        "cannot extend the path at X{} Y{}: {error}",
                        number(position.x, 3),
                        number(position.y, 3)
                    ))
                };
                if !curve.is_closed() {
                    curve = curve.extended(end, length, self.extend_by.unwrap_or_default(), true).map_err(refusal)?;
                }
            }
            if curve.is_closed() {
                notices.push(
                    Notice::note(
                        NoticeKind::Extended,
                        message!["the extension closes this path after ", mm(curve.length() - before)],
                    )
                    .at(contour.end()),
                );
            }
            *contour = contour.with_curves(curve.into_links());
        }
        Ok(contours)
    }
}

fn refuse_vast(bounds: Rect, tolerance: f64, drawing: &Drawing) -> Checked<()> {
    let (size, farthest) = (bounds.size().max_side(), farthest_coordinate(bounds));
    if size.is_nan() || size > LARGEST * tolerance {
        return Err(SettingError::new(
            "tolerance",
            message![
                "the drawing is ",
                mm(size),
                " across, too large for a tolerance of ",
                mm(tolerance),
                "; its unit is ",
                &drawing.units.basis,
                ", which ",
                fix("input-units"),
                " or ",
                fix("scale"),
                " changes"
            ],
        ));
    }
    if farthest.is_nan() || farthest > FARTHEST * tolerance {
        return Err(too_far_out(farthest));
    }
    Ok(())
}

pub(crate) fn farthest_coordinate(bounds: Rect) -> f64 {
    bounds.x0.abs().max(bounds.x1.abs()).max(bounds.y0.abs()).max(bounds.y1.abs())
}

pub(crate) fn too_far_out(farthest: f64) -> SettingError {
    SettingError::new(
        "origin",
        message![
            "the job reaches ",
            mm(farthest),
            " from its origin, too far to print at this tolerance; try ",
            fix_to("origin", "bottom-left"),
            ", or check its unit"
        ],
    )
}
