//! SVG in millimetres, with only M, L, A and Z.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use kurbo::Rect;

use super::{LEAST_SAG, Polyline};
use crate::drawing::Colour;
use crate::path::Segment;
use crate::words::number;

/// Near half a turn, an arc's centre moves with the square root of any rounding in its radius or ends,
/// so the file has many more decimals than the tolerance would suggest.
const DECIMALS: usize = 9;
/// For the same reason an arc with a bulge over this, about 170°, is written in halves.
const LARGEST_BULGE: f64 = 0.92;

/// Escapes text for XML or HTML, in content or in a quoted attribute.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' | '\'' | '\t' | '\n' | '\r' => _ = write!(safe, "&#{};", u32::from(character)),
            // XML cannot represent these characters, even escaped.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            _ => safe.push(character),
        }
    }
    safe
}

/// Appends `segments` as path data, with Y measured down from `top`.
pub(crate) fn push_path_data(data: &mut String, segments: &[Segment], top: f64, decimals: usize) {
    let position = |point: kurbo::Point| format!("{} {}", number(point.x, decimals), number(top - point.y, decimals));
    let mut current_point = None;
    for whole in segments {
        if current_point.replace(whole.end) != Some(whole.start) {
            _ = write!(data, "M{}", position(whole.start));
        }
        let middle = (whole.bulge().abs() > LARGEST_BULGE).then(|| whole.middle());
        for end in middle.into_iter().chain([whole.end]) {
            let radius = number(whole.radius(), decimals);
            _ = match whole.sag() < LEAST_SAG {
                true => write!(data, "L{}", position(end)),
                false => write!(data, "A{radius} {radius} 0 0 {} {}", u8::from(whole.curvature < 0.0), position(end)),
            };
        }
    }
}

/// Writes the SVG. The page's bottom-left corner is the drawing's origin, so that the file reads back at
/// the same position.
pub(super) fn write(polylines: &[Polyline], sheet: Option<[f64; 2]>) -> String {
    let page =
        polylines.iter().fold(Rect::new(0.0, 0.0, 1.0, 1.0), |page, polyline| page.union(polyline.path.bounds()));
    let [width, height] = sheet.unwrap_or([(page.x1 + 0.1).ceil(), (page.y1 + 0.1).ceil()]);
    let mut svg = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:inkscape=\"http://www.inkscape.org/namespaces/inkscape\" \
         width=\"{width}mm\" height=\"{height}mm\" viewBox=\"0 0 {width} {height}\" overflow=\"visible\" fill=\"none\" fill-rule=\"evenodd\" stroke-width=\"0.1\">\n"
    );
    // The closed contours of one colour are one path, so that a program that fills them sees the holes.
    let mut layers: BTreeMap<&str, BTreeMap<(Colour, bool, bool), String>> = BTreeMap::new();
    for Polyline { path, style } in polylines {
        let data =
            layers.entry(&style.layer).or_default().entry((style.colour, path.closed, style.is_dashed())).or_default();
        push_path_data(data, &path.segments, height, DECIMALS);
        data.push_str(if path.closed { "Z\n" } else { "\n" });
    }
    for (number, (name, paths)) in layers.into_iter().enumerate() {
        _ = writeln!(
            svg,
            "<g id=\"layer{}\" inkscape:groupmode=\"layer\" inkscape:label=\"{}\">",
            number + 1,
            escaped(name)
        );
        for ((colour, _, is_dashed), data) in paths {
            let dashes = if is_dashed { " stroke-dasharray=\"2 1\"" } else { "" };
            _ = writeln!(svg, "<path stroke=\"{colour}\"{dashes} d=\"{}\"/>", data.trim_end());
        }
        svg.push_str("</g>\n");
    }
    svg + "</svg>\n"
}
