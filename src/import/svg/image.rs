//! `<image>` elements whose bitmaps are embedded in the file.

use std::sync::Arc;

use kurbo::{Affine, Rect};

use super::context::{Axis, Context};
use super::css::Element;
use super::namespaces::XLINK;
use super::page::fitted;
use crate::bitmap::{Image, Source};
use crate::drawing::{Clip, Contour, Shape};
use crate::error::{Error, Result};
use crate::import::bitmap::{Header, source_of};
use crate::import::is_in_range;

/// An element's bitmap and its size in pixels, or the reason that it cannot be used.
pub(super) type Embedded = std::result::Result<(Arc<Source>, [f64; 2]), String>;

pub(super) fn embedded(element: &Element) -> Embedded {
    let link = element.node.attribute((XLINK, "href")).or_else(|| element.node.attribute("href")).unwrap_or_default();
    let url =
        data_url::DataUrl::process(link).map_err(|_| "it is linked, and other files are never opened; embed it")?;
    let (bytes, _) = url.decode_to_vec().map_err(|_| "its base64 text is damaged")?;
    let size = Header::read(&bytes).map_err(|error| error.to_string())?.size();
    Ok((source_of(bytes), size))
}

/// Returns the visible part of the frame of an image of `width` × `height` pixels.
pub(super) fn frame(
    source: Arc<Source>,
    [width, height]: [f64; 2],
    element: &Element,
    context: &Context,
) -> Result<Shape> {
    // The width and the height may also be "auto".
    let length = |name: &str, axis: Axis| context.length(element, name, axis).ok().flatten();
    let size = match (length("width", Axis::X), length("height", Axis::Y)) {
        (Some(across), Some(down)) => (across, down),
        (Some(across), None) => (across, across * height / width),
        (None, Some(down)) => (down * width / height, down),
        (None, None) => (width, height),
    };
    if size.0 <= 0.0 || size.1 <= 0.0 || context.map.determinant() == 0.0 {
        return Ok(Shape { contours: Vec::new(), is_filled: true });
    }
    let port = Rect::from_origin_size((length("x", Axis::X).unwrap_or(0.0), length("y", Axis::Y).unwrap_or(0.0)), size);
    let framed = |map: Affine| {
        let contour = Contour::frame(Image::new(Arc::clone(&source), context.map * map), context.layer.clone());
        if !contour.curves.iter().all(is_in_range) {
            return Err(Error::at_line(element.line(), crate::import::OUT_OF_RANGE));
        }
        Ok(Shape { contours: vec![contour], is_filled: true })
    };
    let whole = fitted(element, Rect::new(0.0, 0.0, width, height), port) * Affine::scale_non_uniform(width, height);
    let mut shape = framed(whole)?;
    Clip::new(vec![framed(Affine::new([size.0, 0.0, 0.0, size.1, port.x0, port.y0]))?]).apply(&mut shape)?;
    Ok(shape)
}
