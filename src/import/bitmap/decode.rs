//! Decoding PNG, JPEG, BMP, GIF and WebP.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::headers;
use crate::bitmap::{Bitmap, luminance};
use crate::error::{Error, Result};

/// The most memory that a decoder may ask for: the largest image, in four channels of 16 bits, with some to spare.
const MOST_BYTES: u64 = 10 * Bitmap::MOST_PIXELS;

pub(in crate::import) fn format_of(bytes: &[u8]) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, WebP};
    // "BM" alone could start a text file, which would not go on with the zeros of a header's size.
    let is_plausible = |format: &ImageFormat| *format != Bmp || bytes.get(16..18) == Some(&[0, 0]);
    image::guess_format(bytes)
        .ok()
        .filter(|format| matches!(format, Png | Jpeg | Bmp | Gif | WebP))
        .filter(is_plausible)
}

fn damaged(format: ImageFormat, cause: &str) -> Error {
    Error::input(format!("the {} image is damaged: {cause}", format!("{format:?}").to_uppercase()))
}

fn refusal(format: ImageFormat, error: &ImageError) -> Error {
    match error {
        ImageError::IoError(_) => damaged(format, "it ends too early"),
        ImageError::Limits(_) => Error::input(format!(
            "the image is over the limit of {} million pixels, or is damaged",
            Bitmap::MOST_PIXELS / 1_000_000
        )),
        ImageError::Unsupported(cause) => Error::input(format!("the image cannot be read: {cause}; save it as PNG")),
        other => {
            let cause = std::error::Error::source(other).map_or_else(|| other.to_string(), ToString::to_string);
            damaged(format, cause.trim())
        }
    }
}

/// An image file whose header has been read.
pub(in crate::import) struct Header<'a> {
    format: ImageFormat,
    decoder: Box<dyn ImageDecoder + 'a>,
    orientation: Orientation,
    pub(super) exif: Option<Vec<u8>>,
    bytes: &'a [u8],
}

impl<'a> Header<'a> {
    pub(in crate::import) fn read(bytes: &'a [u8]) -> Result<Self> {
        let format = format_of(bytes).ok_or_else(|| Error::input("the image is not a PNG, JPEG, BMP, GIF or WebP"))?;
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut limits = Limits::no_limits();
        limits.max_alloc = Some(MOST_BYTES);
        reader.limits(limits);
        let mut decoder = reader.into_decoder().map_err(|error| refusal(format, &error))?;
        let (width, height) = decoder.dimensions();
        Bitmap::check_size(width, height)?;
        let exif = decoder.exif_metadata().ok().flatten();
        let orientation = exif.as_deref().and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms);
        Ok(Self { format, decoder: Box::new(decoder), orientation, exif, bytes })
    }

    /// Ignores the EXIF orientation, as a PDF does.
    pub(in crate::import) fn unturned(self) -> Self {
        Self { orientation: Orientation::NoTransforms, ..self }
    }

    /// Returns a pair of values for the stored rows and columns, in the order of the image as it is shown.
    pub(super) fn oriented(&self, [across, down]: [f64; 2]) -> [f64; 2] {
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        match self.orientation {
            Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH => [down, across],
            _ => [across, down],
        }
    }

    /// Returns the width and the height as the image is shown, in pixels.
    pub(in crate::import) fn size(&self) -> [f64; 2] {
        let (width, height) = self.decoder.dimensions();
        self.oriented([width, height].map(f64::from))
    }

    pub(in crate::import) fn decoded(self) -> Result<Bitmap> {
        let format = self.format;
        // The decoder would fill in what is missing with grey.
        if format == ImageFormat::Jpeg && !headers::is_whole_jpeg(self.bytes) {
            return Err(damaged(format, "it ends too early"));
        }
        let decode = std::panic::AssertUnwindSafe(|| DynamicImage::from_decoder(self.decoder));
        let decoded = std::panic::catch_unwind(decode).map_err(|_| damaged(format, "it cannot be decoded"))?;
        let mut grey = in_grey(decoded.map_err(|error| refusal(format, &error))?);
        grey.apply_orientation(self.orientation);
        let (width, height, has_alpha) = (grey.width() as usize, grey.height() as usize, grey.has_alpha());
        let samples = grey.into_bytes();
        if !has_alpha {
            return Ok(Bitmap { width, height, greys: samples, alphas: None });
        }
        let (greys, alphas): (Vec<u8>, Vec<u8>) = samples.chunks_exact(2).map(|pixel| (pixel[0], pixel[1])).unzip();
        Ok(Bitmap { width, height, greys, alphas: Some(alphas).filter(|alphas| alphas.iter().any(|own| *own < 255)) })
    }
}

/// Returns an image in 8-bit grey, with its alpha channel if it has one.
fn in_grey(image: DynamicImage) -> DynamicImage {
    let (width, height, colour) = (image.width(), image.height(), image.color());
    if matches!(colour, ColorType::L8 | ColorType::La8) {
        return image;
    }
    let (channels, depth) = (usize::from(colour.channel_count()), colour.bytes_per_pixel() / colour.channel_count());
    let mut samples = image.into_bytes();
    if depth == 2 {
        let narrowed = |pair: &[u8]| ((u32::from(u16::from_ne_bytes([pair[0], pair[1]])) + 128) / 257) as u8;
        samples = samples.chunks_exact(2).map(narrowed).collect();
    }
    let samples: Vec<u8> = match channels {
        3 => samples.chunks_exact(3).map(|pixel| luminance([pixel[0], pixel[1], pixel[2]])).collect(),
        4 => samples.chunks_exact(4).flat_map(|own| [luminance([own[0], own[1], own[2]]), own[3]]).collect(),
        _ => samples,
    };
    let grey = if colour.has_alpha() {
        image::GrayAlphaImage::from_raw(width, height, samples).map(DynamicImage::from)
    } else {
        image::GrayImage::from_raw(width, height, samples).map(DynamicImage::from)
    };
    grey.expect("each pixel gives one grey level")
}
