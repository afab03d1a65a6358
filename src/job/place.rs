//! Choosing from a drawing, and putting it at its size and place.

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Rect};

use super::{Geometry, Origin};
use crate::curve::{Chain, Curve, End};
use crate::drawing::{Colour, Contour, Drawing, Pen, mended};
use crate::error::{Checked, Error, Result, SettingError};
use crate::notice::Notice;
use crate::units::{Bounds, tolerance_of};
use crate::words::{mm, number, quoted, suggestion};

/// The largest drawing, and the farthest point, in tolerances. Beyond them 64-bit arithmetic eats into the
/// tolerance, and no machine is that large: 1 km and 100 km at the default.
const LARGEST: f64 = 1e8;
const FARTHEST: f64 = 1e10;
/// The most names that a message lists.
const MOST_LISTED: usize = 12;
/// The most notices that an error repeats as its likely causes.
const MOST_CAUSES: usize = 3;

/// Layers and colours to take; none of either means all.
#[derive(Clone, Copy)]
pub(super) struct Choice<'a> {
    pub(super) layers: &'a [String],
    pub(super) colours: &'a [Colour],
}

/// Case does not matter, nor does a space against an underscore, and a layer takes its sublayers with it.
fn is_layer(name: &str, wanted: &str) -> bool {
    let plain = |text: &str| format!("/{}/", text.trim().to_lowercase().replace('_', " "));
    name == wanted || plain(name).contains(&plain(wanted))
}

fn listed(names: Vec<String>) -> String {
    names[..names.len().min(MOST_LISTED)].join(", ") + if names.len() > MOST_LISTED { ", …" } else { "" }
}

impl Choice<'_> {
    pub(super) fn takes(&self, pen: &Pen) -> bool {
        (self.colours.is_empty() || self.colours.contains(&pen.colour))
            && (self.layers.is_empty() || self.layers.iter().any(|wanted| is_layer(&pen.layer, wanted)))
    }

    pub(super) fn takes_all(&self) -> bool {
        self.layers.is_empty() && self.colours.is_empty()
    }

    /// Refuses the first name that matches nothing. An empty drawing gets an error of its own, later.
    pub(super) fn validate(&self, drawing: &Drawing) -> Checked<()> {
        if self.takes_all() || drawing.pens().next().is_none() {
            return Ok(());
        }
        let pens: BTreeSet<&Pen> = drawing.pens().collect();
        let layers: BTreeSet<&str> = pens.iter().map(|pen| &*pen.layer).collect();
        let colours: BTreeSet<Colour> = pens.iter().map(|pen| pen.colour).collect();
        if let Some(wanted) = self.layers.iter().find(|wanted| !layers.iter().any(|name| is_layer(name, wanted))) {
            let all = listed(layers.iter().map(|name| quoted(name)).collect());
            let message = format!(
                "no visible layer is called {}{} (the drawing has {all})",
                quoted(wanted),
                suggestion(wanted, layers)
            );
            return Err(SettingError::new("layers", message));
        }
        if let Some(wanted) = self.colours.iter().find(|wanted| !colours.contains(wanted)) {
            let nearest = colours.iter().min_by_key(|colour| colour.difference(*wanted)).copied().unwrap_or_default();
            let all = listed(colours.iter().map(Colour::to_string).collect());
            let message = format!("nothing has the colour {wanted}; did you mean {nearest}? (the drawing has {all})");
            return Err(SettingError::new("colours", message));
        }
        if !pens.iter().any(|pen| self.takes(pen)) {
            return Err(SettingError::new("layers", "nothing on those layers has those colours"));
        }
        Ok(())
    }

    pub(super) fn of(&self, drawing: &Drawing) -> Drawing {
        Drawing {
            contours: drawing.contours.iter().filter(|contour| self.takes(&contour.pen)).cloned().collect(),
            points: drawing.points.iter().filter(|(_, pen)| self.takes(pen)).cloned().collect(),
            ..Drawing::empty(drawing.units.clone())
        }
    }
}

/// The error for a drawing that gives nothing to do, with what was left out of it.
pub(super) fn nothing_to_cut(reason: &str, notices: &[Notice]) -> Error {
    let causes = notices
        .iter()
        .filter(|notice| !matches!(notice.kind, "no-units" | "joined" | "doubled" | "merged"))
        .take(MOST_CAUSES);
    Error::NothingToCut(causes.fold(reason.to_owned(), |text, notice| format!("{text}; {notice}")))
}

impl Geometry {
    fn choice(&self) -> Choice<'_> {
        Choice { layers: &self.layers, colours: &self.colours }
    }

    pub(super) fn validate(&self, drawing: &Drawing) -> Checked<()> {
        tolerance_of(self.tolerance)?;
        Bounds::LENGTH_OR_ZERO.check("join", self.join)?;
        Bounds::LENGTH_OR_ZERO.check("extend", self.extend)?;
        Bounds(1e-9, 1e9).check("scale", self.scale)?;
        Bounds::LENGTH.check("width", self.width)?;
        if self.scale.is_some() && self.width.is_some() {
            return Err(SettingError::new("scale", "--scale and --width cannot both be given"));
        }
        self.choice().validate(drawing)
    }

    /// What is chosen of `drawing`, scaled and moved, and the box around it.
    pub(crate) fn placed(&self, drawing: &Drawing) -> Result<(Drawing, Rect)> {
        self.placed_with_rest(drawing).map(|(placed, bounds, _)| (placed, bounds))
    }

    /// The same, and the contours that are not chosen, in the same place.
    pub(super) fn placed_with_rest(&self, drawing: &Drawing) -> Result<(Drawing, Rect, Vec<Contour>)> {
        self.validate(drawing)?;
        if drawing.pens().next().is_none() {
            return Err(nothing_to_cut("the drawing has no visible lines or shapes", &drawing.notices));
        }
        let mut placed = Drawing { notices: drawing.notices.clone(), ..self.choice().of(drawing) };
        let bounds = placed.bounds();
        let scale = match self.width {
            Some(_) if bounds.width() <= 0.0 => {
                return Err(SettingError::new("width", "--width cannot scale a drawing that has no width").into());
            }
            Some(width) => width / bounds.width(),
            None => self.scale.unwrap_or(1.0),
        };
        if scale != 1.0 {
            placed.notices.retain(|notice| notice.kind != "implausible-size");
            placed.units.source = format!("{}; then scaled by {}", placed.units.source, number(scale, 6));
        }
        let origin: Point = match self.origin.unwrap_or(Origin::Drawing) {
            Origin::Drawing => Point::ZERO,
            Origin::BottomLeft => bounds.origin(),
            Origin::BottomRight => (bounds.x1, bounds.y0).into(),
            Origin::TopLeft => (bounds.x0, bounds.y1).into(),
            Origin::TopRight => (bounds.x1, bounds.y1).into(),
            Origin::Centre => bounds.center(),
        };
        let map = Affine::scale(scale) * Affine::translate(-origin.to_vec2());
        placed.transform(map);
        let bounds = map.transform_rect_bbox(bounds);
        refuse_vast(bounds, tolerance_of(self.tolerance)?, &placed)?;
        let contours = drawing.contours.iter().filter(|contour| !self.choice().takes(&contour.pen)).cloned().collect();
        let mut rest = Drawing { contours, ..Drawing::default() };
        rest.transform(map);
        Ok((placed, bounds, rest.contours))
    }

    /// `contours` without doubles, joined, and extended.
    pub(crate) fn mended(&self, contours: Vec<Contour>, notices: &mut Vec<Notice>) -> Result<Vec<Contour>> {
        let mut contours = mended(contours, tolerance_of(self.tolerance)?, self.join.unwrap_or(0.0), notices);
        let Some(length) = self.extend.filter(|length| *length > 0.0) else { return Ok(contours) };
        for contour in contours.iter_mut().filter(|contour| !contour.closed) {
            let mut curve = Curve::from(Chain::joined(contour.curves.clone()));
            let before = curve.length();
            for end in [End::End, End::Start] {
                let place = if end == End::End { curve.end() } else { curve.start() };
                let refusal = |error: Error| {
                    Error::curve(format!(
                        "cannot extend the path at X{} Y{}: {error}",
                        number(place.x, 3),
                        number(place.y, 3)
                    ))
                };
                if !curve.is_closed() {
                    curve = curve.extended(end, length, self.extend_by.unwrap_or_default(), true).map_err(refusal)?;
                }
            }
            if curve.is_closed() {
                notices.push(
                    Notice::note(
                        "extended",
                        format!("the extension closes this path after {}", mm(curve.length() - before)),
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
            format!(
                "the drawing is {} across, too large for a tolerance of {}; its unit is {}",
                mm(size),
                mm(tolerance),
                drawing.units.source
            ),
        ));
    }
    if farthest.is_nan() || farthest > FARTHEST * tolerance {
        return Err(too_far_out(farthest));
    }
    Ok(())
}

pub(super) fn farthest_coordinate(bounds: Rect) -> f64 {
    bounds.x0.abs().max(bounds.x1.abs()).max(bounds.y0.abs()).max(bounds.y1.abs())
}

pub(super) fn too_far_out(farthest: f64) -> SettingError {
    SettingError::new(
        "origin",
        format!(
            "the job reaches {} from its origin, too far to print at this tolerance; try --origin bottom-left, or check its unit",
            mm(farthest)
        ),
    )
}
