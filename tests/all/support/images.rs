//! Making image files.

use std::io::Cursor;

use arcwright::drawing::{Drawing, ReadOptions};
use base64::Engine;
use image::{DynamicImage, GrayImage, ImageFormat, Luma};

pub fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn png(image: GrayImage) -> Vec<u8> {
    encoded(image, ImageFormat::Png)
}

pub fn greys(width: u32, height: u32, grey: impl Fn(u32, u32) -> u8) -> GrayImage {
    GrayImage::from_fn(width, height, |x, y| Luma([grey(x, y)]))
}

/// Returns a black shape on white, with smoothed edges. Its coordinates are in pixels, with Y up.
pub fn shape(width: u32, height: u32, is_inked: impl Fn(f64, f64) -> bool) -> GrayImage {
    greys(width, height, |column, row| {
        let at = |index: u32| (f64::from(index) + 0.5) / 8.0;
        let is_blank =
            |index: &u32| !is_inked(f64::from(column) + at(index % 8), f64::from(height - row) - at(index / 8));
        (255 * (0..64).filter(is_blank).count() / 64) as u8
    })
}

/// Reads an image at this many millimetres a pixel.
pub fn read_image(bytes: &[u8], pitch: f64, configure: impl FnOnce(&mut ReadOptions)) -> Drawing {
    let mut options = ReadOptions::default();
    options.dpi = Some(25.4 / pitch);
    configure(&mut options);
    Drawing::read(bytes, &options).unwrap()
}

/// Returns an SVG element that embeds an image.
pub fn embedded(bytes: &[u8], attributes: &str) -> String {
    let text = base64::engine::general_purpose::STANDARD.encode(bytes);
    format!("<image {attributes} href='data:image/png;base64,{text}'/>")
}
