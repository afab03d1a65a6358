//! Choosing from a drawing by layer, colour and line type.

use std::collections::{BTreeMap, BTreeSet};

use super::{Geometry, Operation};
use crate::drawing::{Colour, Drawing, Pen, Role};
use crate::error::{Checked, SettingError};
use crate::words::{quoted, suggestion};

/// The most names that a message lists.
const MOST_LISTED: usize = 12;
/// What a line that has no line type is called.
pub(super) const CONTINUOUS: &str = "continuous";

/// What to take. None of a sort means all, where colours and spot colours are one sort.
#[derive(Clone, Copy)]
pub(super) struct Choice<'a> {
    pub(super) layers: &'a [String],
    pub(super) colours: &'a [Colour],
    pub(super) spots: &'a [String],
    pub(super) line_types: &'a [String],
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
        ((self.colours.is_empty() && self.spots.is_empty()) || self.names_colour(pen))
            && self.takes_layer(pen)
            && (self.line_types.is_empty() || self.line_types.iter().any(|wanted| is_line_type(line_type(pen), wanted)))
    }

    pub(super) fn takes_layer(&self, pen: &Pen) -> bool {
        self.layers.is_empty() || self.layers.iter().any(|wanted| is_layer(&pen.layer, wanted))
    }

    fn names_colour(&self, pen: &Pen) -> bool {
        let is_spot = |wanted: &String| pen.spot.as_ref().is_some_and(|spot| spot.eq_ignore_ascii_case(wanted));
        self.colours.contains(&pen.colour) || self.spots.iter().any(is_spot)
    }

    pub(super) fn takes_all(&self) -> bool {
        self.layers.is_empty() && self.colours.is_empty() && self.spots.is_empty() && self.line_types.is_empty()
    }

    /// Refuses the first name that matches nothing. An empty drawing gets an error of its own, later.
    pub(super) fn validate(&self, drawing: &Drawing) -> Checked<()> {
        if self.takes_all() || drawing.pens().next().is_none() {
            return Ok(());
        }
        let pens: BTreeSet<&Pen> = drawing.pens().collect();
        require(("layers", "visible layer"), self.layers, pens.iter().map(|pen| &*pen.layer).collect(), is_layer)?;
        let spots = pens.iter().filter_map(|pen| pen.spot.as_deref()).collect();
        require(("spots", "colour or spot colour"), self.spots, spots, str::eq_ignore_ascii_case)?;
        let line_types = pens.iter().map(|pen| line_type(pen)).collect();
        require(("line-types", "line type"), self.line_types, line_types, is_line_type)?;
        let colours: BTreeSet<Colour> = pens.iter().map(|pen| pen.colour).collect();
        if let Some(wanted) = self.colours.iter().find(|wanted| !colours.contains(wanted)) {
            let nearest = colours.iter().min_by_key(|colour| colour.difference(*wanted)).copied().unwrap_or_default();
            let all = listed(colours.iter().map(Colour::to_string).collect());
            let message = format!("nothing has the colour {wanted}; did you mean {nearest}? (the drawing has {all})");
            return Err(SettingError::new("colours", message));
        }
        if !pens.iter().any(|pen| self.takes(pen)) {
            return Err(SettingError::new(
                "layers",
                if self.line_types.is_empty() {
                    "nothing on those layers has those colours"
                } else {
                    "nothing that is chosen has those line types"
                },
            ));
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

fn line_type(pen: &Pen) -> &str {
    pen.line_type.as_deref().unwrap_or(CONTINUOUS)
}

fn is_line_type(name: &str, wanted: &str) -> bool {
    name.eq_ignore_ascii_case(wanted) || (name == CONTINUOUS && wanted.eq_ignore_ascii_case("solid"))
}

/// Refuses the first of `wanted` that is none of the drawing's `names`.
fn require(
    (key, what): (&'static str, &str),
    wanted: &[String],
    names: BTreeSet<&str>,
    is_same: impl Fn(&str, &str) -> bool,
) -> Checked<()> {
    let Some(wanted) = wanted.iter().find(|wanted| !names.iter().any(|name| is_same(name, wanted))) else {
        return Ok(());
    };
    let all =
        if names.is_empty() { "none".to_owned() } else { listed(names.iter().map(|name| quoted(name)).collect()) };
    let message =
        format!("no {what} is called {}{} (the drawing has {all})", quoted(wanted), suggestion(wanted, names));
    Err(SettingError::new(key, message))
}

impl Geometry {
    pub(super) fn choice(&self) -> Choice<'_> {
        Choice { layers: &self.layers, colours: &self.colours, spots: &self.spots, line_types: &self.line_types }
    }
}

impl Operation {
    pub(super) fn choice(&self) -> Choice<'_> {
        Choice { layers: &self.layers, colours: &self.colours, spots: &self.spots, line_types: &self.line_types }
    }
}

/// What `choices` make of each pen of a drawing. With `keeps_pens`, as in a drawing for CAD, no two are alike.
pub(super) fn roles(drawing: &Drawing, choices: &[Choice], keeps_pens: bool) -> BTreeMap<Pen, Role> {
    let mut numbers: BTreeMap<Vec<bool>, usize> = BTreeMap::new();
    let mut roles: BTreeMap<Pen, Role> = BTreeMap::new();
    for pen in drawing.pens() {
        if roles.contains_key(pen) {
            continue;
        }
        let mut number = |takers: Vec<bool>| {
            let next = numbers.len();
            *numbers.entry(takers).or_insert(next)
        };
        let picture = number(choices.iter().map(|choice| choice.takes_layer(pen)).collect());
        let work =
            if keeps_pens { roles.len() } else { number(choices.iter().map(|choice| choice.takes(pen)).collect()) };
        let is_named = choices.iter().any(|choice| choice.takes_layer(pen) && choice.names_colour(pen));
        roles.insert(pen.clone(), Role { is_named, picture, work });
    }
    roles
}
