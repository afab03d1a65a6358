//! Decoding a PDF's image objects.

use std::io::Read;
use std::sync::Arc;

use hayro_syntax::object::{Dict, Object, ObjectIdentifier, Stream};
use hayro_syntax::{Filter, Pdf};

use super::colour::Space;
use super::objects::broken;
use super::streams::{bare_data, may_unpack_within};
use crate::bitmap::{Bitmap, Source, luminance};
use crate::error::{Error, Result};
use crate::import::bitmap::Header;

/// Packed data may be this many bytes longer than its pixels need, as some writers pad it.
const SPARE_BYTES: u64 = 1 << 20;

/// Returns a source that opens the PDF again, and decodes the image with this number.
pub(super) fn source_of(file: Arc<Vec<u8>>, number: ObjectIdentifier) -> Arc<Source> {
    Source::new(move || {
        let decode = std::panic::AssertUnwindSafe(|| {
            let pdf = Pdf::new(Arc::clone(&file)).map_err(|_| damaged())?;
            with_mask(&pdf.xref().get::<Stream>(number).ok_or_else(damaged)?)
        });
        std::panic::catch_unwind(decode).unwrap_or_else(|_| Err(damaged()))
    })
}

fn damaged() -> Error {
    broken("one of its images is damaged")
}

fn with_mask(stream: &Stream) -> Result<Bitmap> {
    let mut bitmap = decoded(stream)?;
    // A soft mask is opaque where it is white, and a stencil where it is black.
    let soft = stream.dict().get::<Stream>(b"SMask").map(|mask| (mask, 0));
    if let Some((mask, flip)) = soft.or_else(|| stream.dict().get::<Stream>(b"Mask").map(|mask| (mask, 255))) {
        let (mask, Bitmap { width, height, .. }) = (decoded(&mask)?, &bitmap);
        let alpha = |index: usize| {
            let (column, row) = (index % width * mask.width / width, index / width * mask.height / height);
            mask.greys[row * mask.width + column] ^ flip
        };
        bitmap.alphas = Some((0..width * height).map(alpha).collect());
    }
    Ok(bitmap)
}

fn decoded(stream: &Stream) -> Result<Bitmap> {
    let settings = stream.dict();
    let (width, height) = settings.get::<u32>(b"Width").zip(settings.get::<u32>(b"Height")).ok_or_else(damaged)?;
    Bitmap::check_size(width, height)?;
    let (space, channels) = settings.get::<Object>(b"ColorSpace").map_or((Space::Device, 1), Space::with_channels);
    match stream.filters().last() {
        Some(Filter::DctDecode) => jpeg(stream, channels),
        Some(Filter::JpxDecode | Filter::CcittFaxDecode | Filter::Jbig2Decode) => Err(Error::input(
            "an image in the PDF is packed as JPEG 2000, JBIG2 or a fax, which arcwright does not read; save it as PNG",
        )),
        _ => {
            let bits = settings.get::<usize>(b"BitsPerComponent").unwrap_or(1);
            if !matches!((bits, channels), (1 | 2 | 4 | 8 | 16, 1..=4)) {
                return Err(damaged());
            }
            let (width, height) = (width as usize, height as usize);
            let row_bytes = (width * channels * bits).div_ceil(8);
            // A predictor adds a byte to each row.
            if !may_unpack_within(stream, ((row_bytes + 1) * height) as u64 + SPARE_BYTES) {
                return Err(damaged());
            }
            let data = stream.decoded().map_err(|_| damaged())?;
            let rows = data.get(..row_bytes * height).ok_or_else(damaged)?.chunks_exact(row_bytes);
            let samples = Samples { ranges: ranges(settings, &space, channels, bits), space, bits };
            let greys = rows.flat_map(|row| (0..width).map(|column| samples.grey(row, column))).collect();
            Ok(Bitmap { width, height, greys, alphas: None })
        }
    }
}

fn jpeg(stream: &Stream, channels: usize) -> Result<Bitmap> {
    let mut bytes = bare_data(stream);
    if stream.filters().contains(&Filter::FlateDecode) {
        let mut unpacked: Vec<u8> = Vec::new();
        let mut decoder = flate2::read::ZlibDecoder::new(&bytes[..]).take(super::streams::LARGEST_STREAM);
        decoder.read_to_end(&mut unpacked).map_err(|_| damaged())?;
        bytes = unpacked;
    }
    let mut bitmap = Header::read(&bytes)?.unturned().decoded()?;
    let is_reversed = stream.dict().get::<Vec<f64>>(b"Decode").is_some_and(|ends| ends.first() > ends.get(1));
    // The decoder takes CMYK to be stored reversed, as Adobe's programs store it. A PDF says so if it is.
    if is_reversed != (channels == 4) {
        bitmap.greys.iter_mut().for_each(|grey| *grey = 255 - *grey);
    }
    Ok(bitmap)
}

/// Returns the values of each channel's lowest and highest sample.
fn ranges(settings: &Dict, space: &Space, channels: usize, bits: usize) -> Vec<[f64; 2]> {
    let given = settings.get::<Vec<f64>>(b"Decode").filter(|ends| ends.len() == 2 * channels);
    let usual = |channel: usize| match space {
        Space::Indexed(_) => [0.0, f64::from((1u32 << bits) - 1)],
        Space::Lab => [if channel == 0 { 0.0 } else { -100.0 }, 100.0],
        _ => [0.0, 1.0],
    };
    (0..channels)
        .map(|own| given.as_ref().map_or_else(|| usual(own), |ends| [ends[2 * own], ends[2 * own + 1]]))
        .collect()
}

struct Samples {
    space: Space,
    bits: usize,
    ranges: Vec<[f64; 2]>,
}

impl Samples {
    fn grey(&self, row: &[u8], column: usize) -> u8 {
        /// Keeps a palette's index from being rounded down to the one before.
        const ROUNDING: f64 = 1e-9;
        // Of 16 bits, the first 8 are enough.
        let used = self.bits.min(8);
        let highest = ((1u16 << used) - 1) as u8;
        let mut values = [0.0; 4];
        for (channel, [low, high]) in self.ranges.iter().enumerate() {
            let bit = (column * self.ranges.len() + channel) * self.bits;
            let sample = row[bit / 8] >> (8 - used - bit % 8) & highest;
            values[channel] = low + (high - low) * f64::from(sample) / f64::from(highest) + ROUNDING;
        }
        luminance(self.space.colour(&values[..self.ranges.len()]).0)
    }
}
