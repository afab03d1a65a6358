//! The size of the page, and viewports within it.

use kurbo::{Affine, Rect, Size};
use svgtypes::{Align, AspectRatio, ViewBox};

use super::context::{Length, length_of};
use super::css::Element;
use crate::drawing::{ReadOptions, Units};
use crate::error::{Error, Result};
use crate::units::MM_PER_INCH;
use crate::words::{number, quoted};

const CSS_DPI: f64 = 96.0;
/// The viewport that a browser gives an SVG with no size, in pixels; it only matters for percentages.
const DEFAULT_VIEWPORT: Size = Size::new(300.0, 150.0);

pub(super) struct Page {
    /// From the root's user units to millimetres, Y down.
    pub(super) map: Affine,
    pub(super) viewport: Size,
    /// In millimetres, where the file gives them.
    pub(super) width: Option<f64>,
    pub(super) height: Option<f64>,
    /// User units in an inch, for lengths inside the file.
    pub(super) inner_dpi: f64,
    pub(super) units: Units,
}

/// The pixels per inch of the program that last saved the file, and why.
fn native_dpi(root: &Element) -> (f64, &'static str) {
    let inkscape = root.node.attribute((super::INKSCAPE, "version")).and_then(|version| {
        let mut numbers = version.split(|character: char| !character.is_ascii_digit()).map(str::parse::<u32>);
        Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
    });
    let comments = root.node.document().root().children().chain(root.node.children()).filter(|node| node.is_comment());
    let from_illustrator = comments.filter_map(|comment| comment.text()).any(|comment| comment.contains("Illustrator"))
        || root.node.namespaces().any(|namespace| namespace.uri().contains("AdobeIllustrator"));
    match inkscape {
        Some(version) if version < (0, 92) => (90.0, "as Inkscape before 0.92 wrote it"),
        Some(_) if from_illustrator => (CSS_DPI, "as Inkscape saved it last; Illustrator, which began it, uses 72"),
        Some(_) => (CSS_DPI, "as Inkscape wrote it"),
        None if from_illustrator => (72.0, "as Illustrator wrote it"),
        None => (CSS_DPI, "the SVG standard"),
    }
}

impl Page {
    pub(super) fn new(root: &Element, options: &ReadOptions) -> Result<Self> {
        let (native, reason) = native_dpi(root);
        let (dpi, reason) = options.dpi.map_or((native, reason), |dpi| (dpi, "as asked"));
        let pixel = MM_PER_INCH / dpi;
        let (width, height, view) = (length_of(root, "width")?, length_of(root, "height")?, view_box(root)?);
        let is_physical = [width, height].iter().any(|length| matches!(length, Some(Length::Millimetres(_))));
        let in_mm = |length: Option<Length>| match length? {
            Length::Millimetres(mm) => Some(mm),
            Length::Pixels(pixels) => Some(pixels * pixel),
            Length::Ems(ems) => Some(ems * 16.0 * pixel),
            Length::Percent(_) => None,
        };
        let (mut width, mut height) = (in_mm(width), in_mm(height));
        if width.into_iter().chain(height).any(|length| length <= 0.0) {
            return Err(Error::at_line(root.line(), "the page's width and height must be positive"));
        }
        let mut map = Affine::scale(pixel);
        let mut viewport = Size::new(
            width.map_or(DEFAULT_VIEWPORT.width, |mm| mm / pixel),
            height.map_or(DEFAULT_VIEWPORT.height, |mm| mm / pixel),
        );
        if let Some(view) = view {
            let scale = width.map(|mm| mm / view.width()).or(height.map(|mm| mm / view.height())).unwrap_or(pixel);
            let size =
                Size::new(*width.get_or_insert(scale * view.width()), *height.get_or_insert(scale * view.height()));
            (map, viewport) = (fitted(root, view, size.to_rect()), view.size());
        }
        let mut units = Units {
            mm_per_unit: map.as_coeffs()[0],
            source: format!("pixels at {} an inch, {reason}; --dpi changes it", number(dpi, 3)),
        };
        let is_fixed = is_physical && view.is_some();
        if is_fixed {
            units.source = "from the page's physical size; --scale or --width changes it".to_owned();
        }
        if let Some(unit) = options.input_units {
            let (across, down) = (unit.millimetres() / map.as_coeffs()[0], unit.millimetres() / map.as_coeffs()[3]);
            (map, width, height) =
                (map.then_scale_non_uniform(across, down), width.map(|mm| mm * across), height.map(|mm| mm * down));
            units = crate::import::units_as_asked(unit);
        }
        let inner_dpi = if !is_fixed {
            dpi
        } else if native == 90.0 {
            native
        } else {
            CSS_DPI
        };
        Ok(Self { map, viewport, width, height, inner_dpi, units })
    }
}

pub(super) fn view_box(element: &Element) -> Result<Option<Rect>> {
    let Some(text) = element.get("viewBox").or_else(|| element.get("viewbox")) else { return Ok(None) };
    let view = text.parse::<ViewBox>().ok().filter(|view| (view.x + view.y + view.w + view.h).is_finite());
    let view = view.ok_or_else(|| {
        Error::at_line(element.line(), format!("the viewBox {} is not four numbers with a positive size", quoted(text)))
    })?;
    Ok(Some(Rect::from_origin_size((view.x, view.y), (view.w, view.h))))
}

/// The map that shows `view` in `port`, as the element's `preserveAspectRatio` asks.
pub(super) fn fitted(element: &Element, view: Rect, port: Rect) -> Affine {
    let aspect: AspectRatio = element.get("preserveAspectRatio").and_then(|text| text.parse().ok()).unwrap_or_default();
    let (mut across, mut down) = (port.width() / view.width(), port.height() / view.height());
    if aspect.align != Align::None {
        across = if aspect.slice { across.max(down) } else { across.min(down) };
        down = across;
    }
    let (x_share, y_share) = match aspect.align {
        Align::None | Align::XMinYMin => (0.0, 0.0),
        Align::XMidYMin => (0.5, 0.0),
        Align::XMaxYMin => (1.0, 0.0),
        Align::XMinYMid => (0.0, 0.5),
        Align::XMidYMid => (0.5, 0.5),
        Align::XMaxYMid => (1.0, 0.5),
        Align::XMinYMax => (0.0, 1.0),
        Align::XMidYMax => (0.5, 1.0),
        Align::XMaxYMax => (1.0, 1.0),
    };
    let corner = (
        port.x0 + x_share * (port.width() - across * view.width()),
        port.y0 + y_share * (port.height() - down * view.height()),
    );
    Affine::translate(corner) * Affine::scale_non_uniform(across, down) * Affine::translate(-view.origin().to_vec2())
}
