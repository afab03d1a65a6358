//! The size of the page, and viewports within it.

use super::exporter::{CSS_DPI, OLD_INKSCAPE_DPI, Resolution};
use crate::diagnostic::{Notice, message};
use kurbo::{Affine, Rect, Size};
use svgtypes::{Align, AspectRatio, ViewBox};

use super::context::{Length, length_of};
use super::css::Element;
use crate::drawing::{ReadOptions, Units};
use crate::error::{Error, Result};
use crate::units::MM_PER_INCH;
use crate::words::{number, quoted};

/// The viewport that a browser gives an SVG with no size, in pixels; it only matters for percentages.
const DEFAULT_VIEWPORT: Size = Size::new(300.0, 150.0);

pub(super) struct Page {
    /// The transform from the root's user units to millimetres, Y down.
    pub(super) map: Affine,
    pub(super) viewport: Size,
    /// The page's width and height in millimetres, if the file gives them.
    pub(super) width: Option<f64>,
    pub(super) height: Option<f64>,
    /// User units per inch, for lengths inside the file.
    pub(super) inner_dpi: f64,
    pub(super) units: Units,
    pub(super) notice: Option<Notice>,
}

impl Page {
    pub(super) fn new(root: &Element, options: &ReadOptions) -> Result<Self> {
        let (width, height, view) = (length_of(root, "width")?, length_of(root, "height")?, view_box(root)?);
        let pixels = match (width, height) {
            (Some(Length::Pixels(width)), Some(Length::Pixels(height))) => Some(Size::new(width, height)),
            (None | Some(Length::Percent(_)), None | Some(Length::Percent(_))) => view.map(|view| view.size()),
            _ => None,
        };
        let Resolution { dpi: native, reason, notice } = Resolution::of(root.node, pixels);
        let (dpi, reason) = options.dpi.map_or((native, reason), |dpi| (dpi, "as requested".to_owned()));
        let pixel = MM_PER_INCH / dpi;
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
        let mm_per_unit = map.as_coeffs()[0];
        let is_fixed = is_physical && view.is_some();
        let mut units = if is_fixed {
            Units::new(mm_per_unit, "from the page's physical size", &["scale", "width"])
        } else {
            Units::new(mm_per_unit, message!["pixels at ", number(dpi, 3), " an inch, ", reason], &["dpi"])
        };
        if let Some(unit) = options.input_units {
            let (across, down) = (unit.millimetres() / map.as_coeffs()[0], unit.millimetres() / map.as_coeffs()[3]);
            (map, width, height) =
                (map.then_scale_non_uniform(across, down), width.map(|mm| mm * across), height.map(|mm| mm * down));
            units = crate::import::units_as_asked(unit);
        }
        let inner_dpi = if !is_fixed {
            dpi
        } else if native == OLD_INKSCAPE_DPI {
            native
        } else {
            CSS_DPI
        };
        let notice = notice.filter(|_| !is_fixed && options.dpi.is_none() && options.input_units.is_none());
        Ok(Self { map, viewport, width, height, inner_dpi, units, notice })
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

/// Returns the transform that fits `view` into `port`, according to the element's `preserveAspectRatio`.
pub(super) fn fitted(element: &Element, view: Rect, port: Rect) -> Affine {
    let aspect: AspectRatio = element.get("preserveAspectRatio").and_then(|text| text.parse().ok()).unwrap_or_default();
    let (mut across, mut down) = (port.width() / view.width(), port.height() / view.height());
    if aspect.align != Align::None {
        across = if aspect.slice { across.max(down) } else { across.min(down) };
        down = across;
    }
    let (x_fraction, y_fraction) = match aspect.align {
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
        port.x0 + x_fraction * (port.width() - across * view.width()),
        port.y0 + y_fraction * (port.height() - down * view.height()),
    );
    Affine::translate(corner) * Affine::scale_non_uniform(across, down) * Affine::translate(-view.origin().to_vec2())
}
