//! The facts in an image file's headers that its decoder does not give: the resolution, and whether a JPEG is whole.

use crate::units::MM_PER_INCH;

const INCHES_PER_METRE: f64 = 1000.0 / MM_PER_INCH;
const CM_PER_INCH: f64 = MM_PER_INCH / 10.0;
/// A resolution outside this range, in pixels an inch, is a placeholder or a mistake.
const PLAUSIBLE: std::ops::RangeInclusive<f64> = 5.0..=20_000.0;
/// The codes of JPEG's markers.
const JFIF: u8 = 0xe0;
const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

/// Reads an unsigned number of `length` bytes.
fn number(bytes: &[u8], at: usize, length: usize, is_big_endian: bool) -> Option<usize> {
    let digits = bytes.get(at..at.checked_add(length)?)?.iter().map(|byte| usize::from(*byte));
    let append = |number: usize, digit: usize| number << 8 | digit;
    Some(if is_big_endian { digits.fold(0, append) } else { digits.rev().fold(0, append) })
}

/// Returns the stored pixels an inch, across and down, if the file gives them.
pub(super) fn resolution(bytes: &[u8], exif: Option<&[u8]>) -> Option<[f64; 2]> {
    let is_plausible = |both: &[f64; 2]| both.iter().all(|own| PLAUSIBLE.contains(own));
    let own = match bytes {
        [0x89, b'P', ..] => of_png(bytes),
        [0xff, 0xd8, ..] => of_jfif(bytes),
        [b'B', b'M', ..] => of_bmp(bytes),
        _ => None,
    };
    own.filter(is_plausible).or_else(|| of_exif(exif?).filter(is_plausible))
}

/// Converts from pixels a metre. Those are whole numbers, so 300 dpi is stored as 299.9994, and is restored here.
fn from_metres(pixels: usize) -> f64 {
    let dpi = pixels as f64 / INCHES_PER_METRE;
    if (dpi.round() * INCHES_PER_METRE - pixels as f64).abs() < 1.0 { dpi.round() } else { dpi }
}

fn of_png(bytes: &[u8]) -> Option<[f64; 2]> {
    let reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().ok()?;
    let density = reader.info().pixel_dims.filter(|density| density.unit == png::Unit::Meter)?;
    Some([density.xppu, density.yppu].map(|pixels| from_metres(pixels as usize)))
}

fn of_bmp(bytes: &[u8]) -> Option<[f64; 2]> {
    /// The oldest kind of header is shorter than this, and has no resolution.
    const INFO_HEADER: usize = 40;
    /// The offsets of the header's length, and of the pixels a metre across and down.
    const LENGTH: usize = 14;
    const ACROSS: usize = 38;
    const DOWN: usize = 42;
    let field = |at: usize| number(bytes, at, 4, false);
    if field(LENGTH)? < INFO_HEADER {
        return None;
    }
    Some([field(ACROSS)?, field(DOWN)?].map(from_metres))
}

/// Returns the marker of each segment of a JPEG up to its first scan, with the rest of the file from its content on.
fn jpeg_segments(bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let mut rest = bytes.get(2..);
    std::iter::from_fn(move || {
        let own = rest.take()?;
        let at = own.windows(2).position(|pair| pair[0] == 0xff && !matches!(pair[1], 0 | 0xff))?;
        let (marker, length) = (own[at + 1], number(own, at + 2, 2, true)?);
        rest = own.get(at + 2 + length..).filter(|_| marker != START_OF_SCAN);
        Some((marker, &own[at + 4..]))
    })
}

pub(super) fn is_whole_jpeg(bytes: &[u8]) -> bool {
    let scan = jpeg_segments(bytes).find(|(marker, _)| *marker == START_OF_SCAN);
    scan.is_some_and(|(_, rest)| memchr::memmem::rfind(rest, &END_OF_IMAGE).is_some())
}

fn of_jfif(bytes: &[u8]) -> Option<[f64; 2]> {
    let (_, header) = jpeg_segments(bytes).find(|(marker, rest)| *marker == JFIF && rest.starts_with(b"JFIF\0"))?;
    let factor = match header.get(7)? {
        1 => 1.0,
        2 => CM_PER_INCH,
        _ => return None,
    };
    Some([number(header, 8, 2, true)?, number(header, 10, 2, true)?].map(|density| density as f64 * factor))
}

/// Reads the first directory of an EXIF block, which is laid out as a TIFF file is.
fn of_exif(exif: &[u8]) -> Option<[f64; 2]> {
    const X_RESOLUTION: usize = 0x11a;
    const Y_RESOLUTION: usize = 0x11b;
    const RESOLUTION_UNIT: usize = 0x128;
    const ENTRY_BYTES: usize = 12;
    let read = |at: usize, length: usize| number(exif, at, length, exif.starts_with(b"MM"));
    let directory = read(4, 4)?;
    let entries = (0..read(directory, 2)?).map(|entry| directory + 2 + ENTRY_BYTES * entry);
    let value_of = |tag: usize| entries.clone().find(|entry| read(*entry, 2) == Some(tag)).map(|entry| entry + 8);
    let factor = match value_of(RESOLUTION_UNIT).and_then(|at| read(at, 2)) {
        None | Some(2) => 1.0,
        Some(3) => CM_PER_INCH,
        Some(_) => return None,
    };
    let fraction = |tag: usize| {
        let at = read(value_of(tag)?, 4)?;
        Some(factor * read(at, 4)? as f64 / read(at + 4, 4)? as f64)
    };
    Some([fraction(X_RESOLUTION)?, fraction(Y_RESOLUTION)?])
}
