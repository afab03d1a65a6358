//! Reading bytes as a drawing. The format is detected from the content, never from a name, and no other file is opened.

mod bitmap;
mod dashes;
mod dxf;
mod fonts;
mod images;
mod json;
mod page;
mod pdf;
mod strokes;
mod svg;
mod tally;

use std::borrow::Cow;
use std::io::Read;

pub(crate) use self::dxf::single_line_text;
#[cfg(all(target_family = "wasm", feature = "page"))]
pub(crate) use self::fonts::set_fonts;
use crate::choices::Choices;
use crate::curve::Piece;
use crate::declare::Section;
use crate::diagnostic::{NoticeKind, fix, message, setting};
use crate::drawing::{Dashes, Drawing, ReadOptions, Units};
use crate::error::{Error, Fallible, Result, SettingError};
use crate::units::Unit;

/// The maximum number of segments, after blocks and clones are expanded.
const MOST_SEGMENTS: u64 = 10_000_000;
/// The approximate number of segments in a glyph.
const GLYPH_SEGMENTS: u64 = 25;
/// The maximum nesting depth of elements, clones, blocks or forms.
const DEEPEST: usize = 256;
/// The maximum magnitude of a coordinate, in mm. Beyond it, 64-bit floats are coarser than a machine's step.
pub(crate) const FARTHEST: f64 = 1e11;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Svg,
    Dxf,
    Json,
    Pdf,
    Bitmap,
}

impl Drawing {
    /// The maximum size of a file, after decompression.
    pub const MOST_BYTES: usize = 256 << 20;

    /// Reads an SVG, svgz, DXF, PDF, AI or JSON drawing, or traces a PNG, JPEG, BMP, GIF or WebP image.
    ///
    /// # Errors
    /// If the bytes are in none of these formats, are malformed, or exceed a stated limit.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        Ok(Self::import(bytes, options)?)
    }

    /// Implements [`Self::read`].
    pub(crate) fn import(bytes: &[u8], options: &ReadOptions) -> Fallible<Self> {
        if let Some(dpi) = options.dpi.filter(|dpi| !(*dpi > 0.0 && dpi.is_finite())) {
            return Err(SettingError::new("dpi", message![setting("dpi"), " must be positive, not {dpi}"]).into());
        }
        options.check_ranges()?;
        let bytes = unpacked(bytes)?;
        let format = format_of(&bytes)?;
        if format != Format::Pdf && options.page.is_some_and(|page| page != 1) {
            return Err(SettingError::new(
                "page",
                message![setting("page"), " is for a PDF or AI file, and this drawing has one page"],
            )
            .into());
        }
        let read = || match format {
            Format::Pdf => pdf::read(&bytes, options),
            Format::Svg => Ok(svg::read(&bytes, options)?),
            Format::Dxf => dxf::read(&bytes, options),
            Format::Json => Ok(json::read(&bytes, options)?),
            Format::Bitmap => Ok(bitmap::read(&bytes, options)?),
        };
        let mut drawing = on_a_deep_stack(read)?;
        images::set_apart(&mut drawing);
        images::apply_options(&mut drawing, options)?;
        drawing.hints.has_cut_dashes = options.dashes == Some(Dashes::Cut);
        drawing.notices.extend(options.warnings());
        Ok(drawing)
    }

    /// Returns whether the bytes start like a drawing, rather than like a G-code program.
    pub fn is_drawing(bytes: &[u8]) -> bool {
        bytes.starts_with(GZIP) || format_of(bytes).is_ok()
    }
}

/// Runs a reader on a stack that is large enough for `DEEPEST` levels in any build. WebAssembly has no threads, so its one
/// stack is sized when it is linked.
fn on_a_deep_stack(read: impl FnOnce() -> Fallible<Drawing> + Send) -> Fallible<Drawing> {
    const STACK_BYTES: usize = 64 << 20;
    if cfg!(target_family = "wasm") {
        return read();
    }
    std::thread::scope(|scope| {
        let reader =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, read).map_err(Error::Io)?;
        reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

const GZIP: &[u8] = b"\x1f\x8b";

fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let mut content = Cow::Borrowed(bytes);
    if bytes.starts_with(GZIP) {
        let mut unpacked: Vec<u8> = Vec::new();
        let mut stream = flate2::read::MultiGzDecoder::new(bytes).take(Drawing::MOST_BYTES as u64 + 1);
        stream
            .read_to_end(&mut unpacked)
            .map_err(|error| Error::input(format!("the compressed file is broken: {error}")))?;
        content = unpacked.into();
    }
    if content.len() > Drawing::MOST_BYTES {
        return Err(Error::input("the drawing is over the limit of 256 MB, once unpacked"));
    }
    Ok(content)
}

fn format_of(bytes: &[u8]) -> Result<Format> {
    const HEAD_BYTES: usize = 1 << 16;
    let head = crate::text::decode(&bytes[..bytes.len().min(HEAD_BYTES)], |_| None);
    let head = head.trim_start();
    let foreign = |name: &str, advice: &str| {
        Err(Error::input(format!("this is {name}, which arcwright does not read; {advice}")))
    };
    let first_line = head.lines().next().unwrap_or_default().trim();
    match head.as_bytes() {
        _ if bitmap::format_of(bytes).is_some() => Ok(Format::Bitmap),
        [] => Err(Error::input("the file is empty")),
        _ if bytes.starts_with(dxf::BINARY_MARK) => Ok(Format::Dxf),
        [b'A', b'C', b'1' | b'2', b'0'..=b'9' | b'.', ..] => {
            foreign("a DWG file", "save it as DXF from your CAD program, or convert it with the ODA File Converter")
        }
        _ if pdf::is_pdf(bytes) => Ok(Format::Pdf),
        _ if head.starts_with("%!") && head.contains("Illustrator") => Err(Error::input(pdf::NO_PDF_PART)),
        _ if head.starts_with("%!") || bytes.starts_with(b"\xc5\xd0\xd3\xc6") => {
            foreign("an EPS or PostScript file", "open it in Inkscape or Illustrator and save it as PDF or SVG")
        }
        _ if bytes.starts_with(b"II*\0") || bytes.starts_with(b"MM\0*") => foreign("a TIFF image", "save it as PNG"),
        _ if bytes.get(4..8) == Some(b"ftyp") => foreign("a HEIC or AVIF image, or a video", "save it as JPEG or PNG"),
        _ if bytes.starts_with(b"PK\x03\x04") => {
            foreign("a ZIP archive, or a CorelDRAW file", "unpack it, or publish the drawing as PDF")
        }
        [b'<', ..] => Ok(Format::Svg),
        [b'{' | b'[', ..] => Ok(Format::Json),
        _ if matches!(first_line.parse::<u16>(), Ok(0 | 999)) => Ok(Format::Dxf),
        _ => Err(Error::at_line(
            1,
            format!(
                "not an SVG, DXF, PDF, AI or JSON drawing, or an image: it starts with {}",
                crate::words::quoted(first_line)
            ),
        )),
    }
}

fn too_many_segments(line: usize) -> Error {
    Error::at_line(line, "the drawing is over the limit of 10 million segments, once clones and blocks are expanded")
}

/// Returns whether every point that defines `curve` is finite, with no coordinate beyond `FARTHEST`.
pub(crate) fn is_in_range(curve: &crate::curve::Curve) -> bool {
    let mut is_in_range = true;
    curve.for_each_piece(&mut |piece: Piece, _, _| {
        is_in_range &= piece.polygon().iter().all(|point| point.x.abs() <= FARTHEST && point.y.abs() <= FARTHEST)
    });
    is_in_range
}

const OUT_OF_RANGE: &str = "a coordinate is not finite, or is over 100,000 km from the origin";

fn units_as_asked(unit: Unit) -> Units {
    Units::new(unit.millimetres(), message![unit.name(), ", as ", setting("input-units"), " asks"], &[])
}

fn units_assumed() -> Units {
    Units::new(1.0, "millimetres, assumed", &["input-units"])
}

fn no_unit_notice() -> crate::Notice {
    crate::Notice::note(
        NoticeKind::NoUnits,
        message!["the file names no unit, so it is read as millimetres; ", fix("input-units"), " changes that"],
    )
}
