//! The state that an element inherits: its coordinate system, paint and layer.

use std::rc::Rc;
use std::sync::Arc;

use kurbo::{Affine, Cap, Join, Size};

use super::css::Element;
use crate::choices::Choices;
use crate::error::{Error, Result};
use crate::import::dashes::Pattern;
use crate::import::strokes::Pen;
use crate::units::MM_PER_INCH;
use crate::words::quoted;

/// The default CSS font size, in user units.
const DEFAULT_FONT_SIZE: f64 = 16.0;
const DEFAULT_MITRE_LIMIT: f64 = 4.0;

/// The dimension of the viewport that a percentage refers to.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    X,
    Y,
    Diagonal,
}

/// A length as written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Length {
    Pixels(f64),
    Millimetres(f64),
    Percent(f64),
    Ems(f64),
}

impl Length {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let digits = text.trim_end_matches(|character: char| character.is_ascii_alphabetic() || character == '%');
        let number = digits.trim().parse::<f64>().ok().filter(|number| number.is_finite())?;
        Some(match text[digits.len()..].to_ascii_lowercase().as_str() {
            "" | "px" => Self::Pixels(number),
            "%" => Self::Percent(number),
            "em" | "rem" => Self::Ems(number),
            "ex" => Self::Ems(0.5 * number),
            "q" => Self::Millimetres(0.25 * number),
            "pc" => Self::Millimetres(number * MM_PER_INCH / 6.0),
            unit => Self::Millimetres(number * crate::Unit::named(unit)?.millimetres()),
        })
    }
}

#[derive(Clone)]
pub(super) struct Context<'a> {
    /// The transform from user units to millimetres on the page, Y down.
    pub(super) map: Affine,
    pub(super) viewport: Size,
    /// User units per inch, for lengths with a physical unit.
    pub(super) dpi: f64,
    pub(super) layer: Arc<str>,
    pub(super) fill: &'a str,
    pub(super) stroke: &'a str,
    pub(super) colour: &'a str,
    pub(super) fill_is_clear: bool,
    pub(super) stroke_is_clear: bool,
    /// Whether a fill is translucent through its own opacity, and whether through a group's opacity or effects.
    pub(super) fill_is_translucent: bool,
    pub(super) group_is_sheer: bool,
    pub(super) stroke_has_width: bool,
    pub(super) even_odd: bool,
    pub(super) pen: Pen,
    pub(super) stroke_is_translucent: bool,
    pub(super) has_markers: bool,
    pub(super) visible: bool,
    /// Whether this is inside a clip path, where only geometry and `clip-rule` matter, and paint is ignored.
    pub(super) is_clip: bool,
    font_size: f64,
    /// The text properties of each ancestor that has any, as CSS, the outermost first.
    pub(super) text_styles: Rc<Vec<String>>,
}

pub(super) fn is_zero(value: &str) -> bool {
    matches!(Length::parse(value), Some(Length::Pixels(number) | Length::Millimetres(number) | Length::Percent(number) | Length::Ems(number)) if number <= 0.0)
}

fn is_under_one(opacity: &str) -> bool {
    match Length::parse(opacity) {
        Some(Length::Percent(percent)) => percent < 100.0,
        Some(Length::Pixels(fraction)) => fraction < 1.0,
        _ => false,
    }
}

impl<'a> Context<'a> {
    pub(super) fn new(map: Affine, viewport: Size, dpi: f64, layer: Arc<str>) -> Self {
        Self {
            map,
            viewport,
            dpi,
            layer,
            fill: "black",
            stroke: "none",
            colour: "black",
            fill_is_clear: false,
            stroke_is_clear: false,
            fill_is_translucent: false,
            group_is_sheer: false,
            stroke_has_width: true,
            even_odd: false,
            pen: Pen::new(DEFAULT_MITRE_LIMIT),
            stroke_is_translucent: false,
            has_markers: false,
            visible: true,
            is_clip: false,
            font_size: DEFAULT_FONT_SIZE,
            text_styles: Rc::default(),
        }
    }

    /// Returns the context inside `element`, without applying its transform.
    pub(super) fn within(&self, element: &Element<'a>) -> Self {
        let flag = |name: &str, inherited: bool, test: fn(&str) -> bool| element.get(name).map_or(inherited, test);
        let markers = ["marker", "marker-start", "marker-mid", "marker-end"];
        let font_size = match element.get("font-size").and_then(Length::parse) {
            Some(Length::Percent(percent)) => self.font_size * percent / 100.0,
            other => other.map_or(self.font_size, |size| self.user_units(size, Axis::Diagonal)),
        };
        Self {
            fill: element.get("fill").unwrap_or(self.fill),
            stroke: element.get("stroke").unwrap_or(self.stroke),
            colour: element.get("color").unwrap_or(self.colour),
            fill_is_clear: flag("fill-opacity", self.fill_is_clear, is_zero),
            fill_is_translucent: flag("fill-opacity", self.fill_is_translucent, is_under_one),
            group_is_sheer: self.group_is_sheer
                || flag("opacity", false, is_under_one)
                || flag("mix-blend-mode", false, |mode| mode != "normal")
                || element.has("mask")
                || element.has("filter"),
            stroke_is_clear: flag("stroke-opacity", self.stroke_is_clear, is_zero),
            stroke_has_width: flag("stroke-width", self.stroke_has_width, |width| !is_zero(width)),
            even_odd: flag(if self.is_clip { "clip-rule" } else { "fill-rule" }, self.even_odd, |rule| {
                rule == "evenodd"
            }),
            pen: self.pen_within(element),
            stroke_is_translucent: flag("stroke-opacity", self.stroke_is_translucent, is_under_one),
            has_markers: markers.iter().any(|name| element.has(name))
                || (self.has_markers && element.get("marker").is_none()),
            visible: flag("visibility", self.visible, |visibility| !matches!(visibility, "hidden" | "collapse")),
            font_size,
            ..self.clone()
        }
    }

    /// Returns the pen inside `element`. As in a browser, a value that is not understood is ignored.
    fn pen_within(&self, element: &Element) -> Pen {
        let length = |text: &str| Length::parse(text).map(|length| self.user_units(length, Axis::Diagonal));
        let mut pen = self.pen.clone();
        pen.width = element.get("stroke-width").and_then(length).unwrap_or(pen.width);
        pen.mitre_limit = element.get("stroke-miterlimit").and_then(length).unwrap_or(pen.mitre_limit);
        pen.cap = match element.get("stroke-linecap") {
            Some("butt") => Cap::Butt,
            Some("round") => Cap::Round,
            Some("square") => Cap::Square,
            _ => pen.cap,
        };
        pen.join = match element.get("stroke-linejoin") {
            Some("miter") => Join::Miter,
            Some("round") => Join::Round,
            Some("bevel") => Join::Bevel,
            _ => pen.join,
        };
        if let Some(list) = element.get("stroke-dasharray") {
            let items = list.split([',', ' ', '\t', '\n']).filter(|item| !item.is_empty());
            let lengths: Option<Vec<f64>> = items.map(length).collect();
            pen.dashes.lengths = Pattern::repeating(&lengths.unwrap_or_default(), 0.0).lengths;
        }
        pen.dashes.offset = element.get("stroke-dashoffset").and_then(length).unwrap_or(pen.dashes.offset);
        pen
    }

    pub(super) fn user_units(&self, length: Length, axis: Axis) -> f64 {
        let Size { width, height } = self.viewport;
        match (length, axis) {
            (Length::Pixels(pixels), _) => pixels,
            (Length::Millimetres(mm), _) => mm * self.dpi / MM_PER_INCH,
            (Length::Ems(ems), _) => ems * self.font_size,
            (Length::Percent(percent), Axis::X) => percent * width / 100.0,
            (Length::Percent(percent), Axis::Y) => percent * height / 100.0,
            (Length::Percent(percent), Axis::Diagonal) => {
                percent * (0.5 * (width * width + height * height)).sqrt() / 100.0
            }
        }
    }

    /// Returns the named length of `element` in user units, if it has one.
    pub(super) fn length(&self, element: &Element, name: &str, axis: Axis) -> Result<Option<f64>> {
        Ok(length_of(element, name)?.map(|length| self.user_units(length, axis)))
    }
}

pub(super) fn length_of(element: &Element, name: &str) -> Result<Option<Length>> {
    let Some(text) = element.get(name).filter(|text| *text != "auto") else { return Ok(None) };
    let refusal = || {
        Error::at_line(
            element.line(),
            format!("the {name} of <{}> is {}, which is not a finite length", element.name(), quoted(text)),
        )
    };
    Length::parse(text).map(Some).ok_or_else(refusal)
}
