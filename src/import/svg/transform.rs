//! An element's transform, from its attribute or from CSS.

use kurbo::{Affine, Rect, Vec2};

use super::context::{Axis, Context, Length};
use super::css::Element;
use crate::error::{Error, Result};
use crate::words::quoted;

/// Returns an element's transform. One that cannot be parsed is an error: ignoring it would cut the shape at the wrong
/// size or position.
pub(super) fn transform_of(element: &Element, context: &Context) -> Result<Affine> {
    let Some(text) = element.get("transform").filter(|text| *text != "none") else { return Ok(Affine::IDENTITY) };
    let refusal = |what: &str, text: &str| {
        Error::at_line(element.line(), format!("cannot apply the {what} {} of <{}>", quoted(text), element.name()))
    };
    let plain = text.parse::<svgtypes::Transform>().ok().map(|t| Affine::new([t.a, t.b, t.c, t.d, t.e, t.f]));
    let map = plain
        .or_else(|| css_transform(text, context))
        .filter(Affine::is_finite)
        .ok_or_else(|| refusal("transform", text))?;
    let Some(text) = element.get("transform-origin") else { return Ok(map) };
    let origin = css_origin(text, context).ok_or_else(|| refusal("transform-origin", text))?;
    Ok(Affine::translate(origin) * map * Affine::translate(-origin))
}

/// Returns whether an element's transform is relative to its own bounding box, and so depends on its content.
pub(super) fn uses_own_bounding_box(element: &Element) -> Result<bool> {
    let Some(name) = element.get("transform-box").filter(|name| *name != "view-box" && element.has("transform")) else {
        return Ok(false);
    };
    // A stroke widens the box equally on all sides, so it does not move the centre.
    let is_middle = |origin: &str| origin.split_whitespace().all(|word| matches!(word, "center" | "50%"));
    if matches!(name, "fill-box" | "content-box") || element.get("transform-origin").is_some_and(is_middle) {
        return Ok(true);
    }
    let cause = format!(
        "cannot apply the transform-box {} of <{}> about any point other than its centre",
        quoted(name),
        element.name()
    );
    Err(Error::at_line(element.line(), cause))
}

/// Returns the transform of an element relative to its own bounding box, `bounds`.
pub(super) fn transform_in_box(element: &Element, context: &Context, bounds: Rect) -> Result<Affine> {
    let mut in_box = context.clone();
    in_box.viewport = bounds.size();
    let corner = Affine::translate(bounds.origin().to_vec2());
    Ok(corner * transform_of(element, &in_box)? * corner.inverse())
}

fn css_origin(text: &str, context: &Context) -> Option<Vec2> {
    let mut words = text.split_whitespace();
    let (first, second) = (words.next()?, words.next().unwrap_or("center"));
    let (x, y) = if matches!(first, "top" | "bottom") || matches!(second, "left" | "right") {
        (second, first)
    } else {
        (first, second)
    };
    let length = |word: &str| match word {
        "left" | "top" => Some(Length::Percent(0.0)),
        "center" => Some(Length::Percent(50.0)),
        "right" | "bottom" => Some(Length::Percent(100.0)),
        _ => Length::parse(word),
    };
    Some(Vec2::new(context.user_units(length(x)?, Axis::X), context.user_units(length(y)?, Axis::Y)))
}

/// Parses a transform in CSS syntax, which has units and additional functions.
fn css_transform(text: &str, context: &Context) -> Option<Affine> {
    let length = |text: &str, axis: Axis| Length::parse(text).map(|length| context.user_units(length, axis));
    let factor = |text: &str| text.parse::<f64>().ok();
    let angle = |text: &str| {
        let units = [("deg", 1.0), ("grad", 0.9), ("rad", 180.0 / std::f64::consts::PI), ("turn", 360.0), ("", 1.0)];
        units.into_iter().find_map(|(unit, degrees)| Some((factor(text.strip_suffix(unit)?)? * degrees).to_radians()))
    };
    text.split_terminator(')').try_fold(Affine::IDENTITY, |map, call| {
        let (name, arguments) = call.split_once('(')?;
        let arguments: Vec<&str> = arguments.split([',', ' ']).filter(|argument| !argument.is_empty()).collect();
        let step = match (name.trim().to_ascii_lowercase().as_str(), &arguments[..]) {
            ("translate", [x, y]) | ("translate3d", [x, y, _]) => {
                Affine::translate((length(x, Axis::X)?, length(y, Axis::Y)?))
            }
            ("translate" | "translatex", [x]) => Affine::translate((length(x, Axis::X)?, 0.0)),
            ("translatey", [y]) => Affine::translate((0.0, length(y, Axis::Y)?)),
            ("scale", [both]) => Affine::scale(factor(both)?),
            ("scale", [x, y]) => Affine::scale_non_uniform(factor(x)?, factor(y)?),
            ("scalex", [x]) => Affine::scale_non_uniform(factor(x)?, 1.0),
            ("scaley", [y]) => Affine::scale_non_uniform(1.0, factor(y)?),
            ("rotate" | "rotatez", [turn]) => Affine::rotate(angle(turn)?),
            ("skew", [x, y]) => Affine::skew(angle(x)?.tan(), angle(y)?.tan()),
            ("skew" | "skewx", [x]) => Affine::skew(angle(x)?.tan(), 0.0),
            ("skewy", [y]) => Affine::skew(0.0, angle(y)?.tan()),
            ("matrix", [a, b, c, d, e, f]) => {
                Affine::new([factor(a)?, factor(b)?, factor(c)?, factor(d)?, factor(e)?, factor(f)?])
            }
            _ => return None,
        };
        Some(map * step)
    })
}
