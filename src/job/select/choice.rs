//! Choosing from a drawing by layer, colour and line type.

use std::collections::{BTreeMap, BTreeSet};

use wildmatch::WildMatch;

use crate::diagnostic::{NoticeKind, fix_to, message};
use crate::drawing::{Colour, ContourStyle, Drawing, PaintRole};
use crate::error::{Checked, SettingError};
use crate::job::{Geometry, Operation, OperationKind};
use crate::words::{quoted, suggestion};

/// The most names that a message lists.
const MOST_LISTED: usize = 12;
/// The name for the line type of a line that has none.
pub(crate) const CONTINUOUS: &str = "continuous";

/// A selection filter. An empty list selects everything; colours and spot colours count as one list.
#[derive(Clone, Copy)]
pub(crate) struct Choice<'a> {
    pub(crate) layers: &'a [String],
    pub(crate) colours: &'a [Colour],
    pub(crate) spots: &'a [String],
    pub(crate) line_types: &'a [String],
    /// Whether only images are selected, or only all else. `None` selects both.
    pub(crate) images: Option<bool>,
}

/// Whether a layer's name matches. Case is ignored, a space matches an underscore, and a layer includes its sublayers.
/// In `wanted`, `*` stands for any text and `?` for one character.
fn is_layer(name: &str, wanted: &str) -> bool {
    let plain = |text: &str| format!("/{}/", text.trim().to_lowercase().replace('_', " "));
    let matches_pattern = || WildMatch::new(&format!("*{}*", plain(wanted))).matches(&plain(name));
    name == wanted || plain(name).contains(&plain(wanted)) || (wanted.contains(['*', '?']) && matches_pattern())
}

fn listed(names: Vec<String>) -> String {
    names[..names.len().min(MOST_LISTED)].join(", ") + if names.len() > MOST_LISTED { ", …" } else { "" }
}

impl Choice<'_> {
    pub(crate) fn takes(&self, style: &ContourStyle) -> bool {
        ((self.colours.is_empty() && self.spots.is_empty()) || self.names_colour(style))
            && self.images.is_none_or(|images| images == style.is_image)
            && self.takes_layer(style)
            && (self.line_types.is_empty()
                || self.line_types.iter().any(|wanted| is_line_type(line_type(style), wanted)))
    }

    pub(crate) fn takes_layer(&self, style: &ContourStyle) -> bool {
        self.layers.is_empty() || self.layers.iter().any(|wanted| is_layer(&style.layer, wanted))
    }

    fn names_colour(&self, style: &ContourStyle) -> bool {
        let is_spot = |wanted: &String| style.spot.as_ref().is_some_and(|spot| spot.eq_ignore_ascii_case(wanted));
        self.colours.contains(&style.colour) || self.spots.iter().any(is_spot)
    }

    pub(crate) fn takes_all(&self) -> bool {
        self.layers.is_empty() && self.colours.is_empty() && self.spots.is_empty() && self.line_types.is_empty()
    }

    /// Refuses the first name that matches nothing. An empty drawing gets an error of its own, later.
    pub(crate) fn validate(&self, drawing: &Drawing) -> Checked<()> {
        if self.images == Some(true)
            && drawing.styles().next().is_some()
            && !drawing.styles().any(|style| style.is_image)
        {
            let advice = match drawing.notices.iter().find(|notice| notice.id == NoticeKind::Image) {
                Some(unusable) => unusable.with_position(),
                None if drawing.hints.is_bitmap => {
                    message!["it was traced, which ", fix_to("trace", "none"), " prevents"]
                }
                None => message![fix_to("operation", "hatch"), " fills shapes"],
            };
            return Err(SettingError::new(
                "operation",
                message!["a raster needs an image, and the drawing has none; ", advice],
            ));
        }
        if self.takes_all() || drawing.styles().next().is_none() {
            return Ok(());
        }
        let styles: BTreeSet<&ContourStyle> = drawing.styles().collect();
        require(
            ("layers", "visible layer"),
            self.layers,
            styles.iter().map(|style| &*style.layer).collect(),
            is_layer,
        )?;
        let spots = styles.iter().filter_map(|style| style.spot.as_deref()).collect();
        require(("spots", "colour or spot colour"), self.spots, spots, str::eq_ignore_ascii_case)?;
        let line_types = styles.iter().map(|style| line_type(style)).collect();
        require(("line-types", "line type"), self.line_types, line_types, is_line_type)?;
        let colours: BTreeSet<Colour> = styles.iter().map(|style| style.colour).collect();
        if let Some(wanted) = self.colours.iter().find(|wanted| !colours.contains(wanted)) {
            let nearest = colours.iter().min_by_key(|colour| colour.difference(*wanted)).copied().unwrap_or_default();
            let all = listed(colours.iter().map(Colour::to_string).collect());
            let message = format!("nothing has the colour {wanted}; did you mean {nearest}? (the drawing has {all})");
            return Err(SettingError::new("colours", message));
        }
        if !styles.iter().any(|style| self.takes(style)) {
            return Err(SettingError::new(
                "layers",
                if self.images == Some(true) {
                    "the selection has no image for a raster to engrave"
                } else if self.line_types.is_empty() {
                    "nothing on those layers has those colours"
                } else {
                    "nothing in the selection has those line types"
                },
            ));
        }
        Ok(())
    }

    pub(crate) fn of(&self, drawing: &Drawing) -> Drawing {
        Drawing {
            contours: drawing.contours.iter().filter(|contour| self.takes(&contour.style)).cloned().collect(),
            points: drawing.points.iter().filter(|(_, style)| self.takes(style)).cloned().collect(),
            images: drawing.images.iter().filter(|frame| self.takes(&frame.style)).cloned().collect(),
            hints: drawing.hints,
            ..Drawing::empty(drawing.units.clone())
        }
    }
}

fn line_type(style: &ContourStyle) -> &str {
    style.line_type.as_deref().unwrap_or(CONTINUOUS)
}

fn is_line_type(name: &str, wanted: &str) -> bool {
    name.eq_ignore_ascii_case(wanted) || (name == CONTINUOUS && wanted.eq_ignore_ascii_case("solid"))
}

/// Refuses the first of `wanted` that is not among the drawing's `names`.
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
    pub(crate) fn choice(&self) -> Choice<'_> {
        let Self { layers, colours, spots, line_types, .. } = self;
        Choice { layers, colours, spots, line_types, images: None }
    }
}

impl Operation {
    pub(crate) fn choice(&self) -> Choice<'_> {
        let Self { layers, colours, spots, line_types, .. } = self;
        let images = Some(self.operation == Some(OperationKind::Raster));
        Choice { layers, colours, spots, line_types, images }
    }
}

/// Returns the role that `choices` give each contour style of a drawing. With `keeps_styles`, as in a drawing for CAD,
/// every style gets a distinct role.
pub(crate) fn roles(drawing: &Drawing, choices: &[Choice], keeps_styles: bool) -> BTreeMap<ContourStyle, PaintRole> {
    let mut numbers: BTreeMap<Vec<bool>, usize> = BTreeMap::new();
    let mut roles: BTreeMap<ContourStyle, PaintRole> = BTreeMap::new();
    for style in drawing.styles() {
        if roles.contains_key(style) {
            continue;
        }
        let mut number = |takers: Vec<bool>| {
            let next = numbers.len();
            *numbers.entry(takers).or_insert(next)
        };
        let picture = number(choices.iter().map(|choice| choice.takes_layer(style)).collect());
        let work =
            if keeps_styles { roles.len() } else { number(choices.iter().map(|choice| choice.takes(style)).collect()) };
        let is_named = choices.iter().any(|choice| choice.takes_layer(style) && choice.names_colour(style));
        roles.insert(style.clone(), PaintRole { is_named, picture, work });
    }
    roles
}
