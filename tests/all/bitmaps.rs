//! Reading bitmaps: their formats, sizes and orientations, and their faults.

use arcwright::drawing::{Drawing, ReadOptions, Trace};
use arcwright::{Error, Level};
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, GrayImage, ImageEncoder, ImageFormat, LumaA, Rgba};

use crate::support::images::*;
use crate::support::*;

/// A block of 16 × 8 pixels, 8 from the left and the top of an image of 48 × 32.
fn block() -> GrayImage {
    greys(48, 32, |x, y| if (8..24).contains(&x) && (8..16).contains(&y) { 0 } else { 255 })
}

const BLOCK: [f64; 4] = [8.0, 16.0, 24.0, 24.0];

#[track_caller]
fn assert_traced(bytes: &[u8], expected: [f64; 4], within: f64) {
    let bounds = read_image(bytes, 1.0, |_| ()).bounds();
    for (found, expected) in [bounds.x0, bounds.y0, bounds.x1, bounds.y1].into_iter().zip(expected) {
        assert_near(found, expected, within);
    }
}

pub fn in_each_format(image: GrayImage) -> [Vec<u8>; 5] {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, WebP};
    [Png, Jpeg, Bmp, Gif, WebP].map(|format| encoded(DynamicImage::from(image.clone()).into_rgb8(), format))
}

/// Returns a little-endian EXIF block with an orientation, and a resolution of 127 dpi.
fn exif(orientation: u8) -> Vec<u8> {
    let entries = [
        [0x12, 1, 3, 0, 1, 0, 0, 0, orientation, 0, 0, 0],
        [0x1a, 1, 5, 0, 1, 0, 0, 0, 50, 0, 0, 0],
        [0x1b, 1, 5, 0, 1, 0, 0, 0, 50, 0, 0, 0],
    ];
    [&b"II*\0\x08\0\0\0\x03\0"[..], entries.as_flattened(), &[0; 4], &[254, 0, 0, 0, 2, 0, 0, 0]].concat()
}

fn jpeg_with(exif: Vec<u8>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
    encoder.set_exif_metadata(exif).unwrap();
    encoder.encode_image(&block()).unwrap();
    file
}

#[test]
fn each_format_and_depth_gives_the_same_shape() {
    for file in in_each_format(block()) {
        assert_traced(&file, BLOCK, 0.05);
    }
    assert_traced(&encoded(DynamicImage::from(block()).into_luma16(), ImageFormat::Png), BLOCK, 1e-9);
    assert_traced(&encoded(DynamicImage::from(block()).into_rgba16(), ImageFormat::Png), BLOCK, 1e-9);
}

#[test]
fn what_is_transparent_is_blank_whatever_its_colour() {
    let block = block();
    let on_clear = |grey: u8| image::ImageBuffer::from_fn(48, 32, |x, y| LumaA([grey, 255 - block.get_pixel(x, y)[0]]));
    for grey in [0, 255] {
        assert_traced(&encoded(on_clear(grey), ImageFormat::Png), BLOCK, 1e-9);
    }
    let white = image::ImageBuffer::from_fn(48, 32, |x, y| Rgba([255, 255, 255, 255 - block.get_pixel(x, y)[0]]));
    assert_bounds(read_image(&encoded(white, ImageFormat::WebP), 1.0, |options| options.invert = true).bounds(), BLOCK);
}

#[test]
fn an_exif_orientation_turns_the_image() {
    for (orientation, expected) in
        [(1, BLOCK), (3, [24.0, 8.0, 40.0, 16.0]), (6, [16.0, 24.0, 24.0, 40.0]), (2, [24.0, 16.0, 40.0, 24.0])]
    {
        assert_traced(&jpeg_with(exif(orientation)), expected, 0.05);
    }
}

#[test]
fn the_size_comes_from_the_file_or_is_assumed_with_a_note() {
    assert_near(read(jpeg_with(exif(1))).bounds().width(), 3.2, 0.02);
    let stated = read_sample("logo.png");
    assert_near(stated.bounds().center().x, 30.0, 0.02);
    assert!(of_kind(stated.notices(), "guessed-units").is_empty());
    let mut bmp = encoded(block(), ImageFormat::Bmp);
    bmp[38..46].copy_from_slice(&[2000u32.to_le_bytes(), 1000u32.to_le_bytes()].concat());
    assert_bounds(read(bmp).bounds(), [4.0, 16.0, 12.0, 24.0]);

    let assumed = read(png(block()));
    assert_near(assumed.bounds().width(), 16.0 * 25.4 / 96.0, 1e-9);
    assert_eq!(of_kind(assumed.notices(), "guessed-units")[0].level, Level::Note);
    let scaled = laser(&assumed, "[drawing]; width = 50");
    assert_near(scaled.report().size.width, 50.0, 1e-9);
    assert!(of_kind(&scaled.report().notices, "guessed-units").is_empty());
}

#[test]
fn a_broken_or_huge_image_is_refused() {
    for file in in_each_format(greys(64, 64, |x, y| (x * y) as u8)) {
        assert_refused(try_read(&file[..file.len() * 3 / 4]), "image is damaged");
    }
    let mut huge = encoded(block(), ImageFormat::Bmp);
    huge[18..26].copy_from_slice(&[20_000u32.to_le_bytes(); 2].concat());
    assert_refused(try_read(huge), "20000 × 20000 pixels, over the limit of 100 million");
    assert_refused(try_read(b"II*\0\x08\0\0\0"), "a TIFF image");
    assert!(!Drawing::is_drawing(b"BMX frame, operation 1\nG0 X0 Y0\n"));
    let blank = read(png(greys(9, 9, |_, _| 255)));
    assert!(
        matches!(try_cut(&blank, "grbl-laser", ""), Err(Error::NothingToCut(cause)) if cause.contains("0 outlines"))
    );
}

#[test]
fn an_image_in_an_svg_stays_out_unless_it_is_traced() {
    let image = embedded(&png(block()), "x='10' y='20' width='96' height='32' transform='translate(-30 0)'");
    let text = page(&format!("<circle cx='80' cy='80' r='5'/>{image}"));
    let plain = read(&text);
    assert_eq!((plain.contours().len(), of_kind(laser(&plain, "").report().notices.as_slice(), "image").len()), (1, 1));
    let mut options = ReadOptions::default();
    options.trace = Some(Trace::Outline);
    let traced = Drawing::read(text.as_bytes(), &options).unwrap();
    // The image keeps its proportions, in the middle of its box.
    assert_bounds(
        traced.contours()[1]
            .curves()
            .iter()
            .fold(traced.contours()[1].curves()[0].bounds(), |all, own| all.union(own.bounds())),
        [12.0, 64.0, 28.0, 72.0],
    );
    assert!(of_kind(traced.notices(), "image").is_empty());

    for (element, words) in
        [("<image href='photo.png'/>".to_owned(), "it is linked"), (embedded(b"\x89PNG\r\n\x1a\n", ""), "damaged")]
    {
        let drawing = Drawing::read(page(&element).as_bytes(), &options).unwrap();
        assert!(of_kind(drawing.notices(), "image")[0].message.contains(words));
    }
}
