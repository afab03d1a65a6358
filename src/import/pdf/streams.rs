//! Checks on a file before it is parsed, and stream decompression that rejects incomplete data.

use std::io::Read;

use flate2::read::ZlibDecoder;
use hayro_syntax::object::{Object, Stream};
use hayro_syntax::{Filter, Pdf};
use memchr::memmem;

use super::broken;
use crate::error::{Error, Result};

/// The maximum decompressed size of one stream, and of all streams except images. The parser has no limit of its own.
pub(super) const LARGEST_STREAM: u64 = 128 << 20;
const ALL_STREAMS: u64 = 512 << 20;
/// The compression filters, each with its maximum expansion ratio.
const PACKERS: [(&[u8], u64); 3] = [(b"/Fl", 1032), (b"/LZW", 2600), (b"/RunLength", 64)];

pub(super) fn too_large() -> Error {
    Error::input("the PDF's content may unpack to over the limit of 128 MB per stream, or 512 MB in total")
}

/// Rejects a file that is truncated, or would exhaust memory when decompressed. Returns whether it is encrypted.
pub(super) fn inspect(bytes: &[u8]) -> Result<bool> {
    let end = memmem::rfind(bytes, b"%%EOF");
    if end.is_none_or(|end| memmem::find(&bytes[end..], b" obj").is_some()) {
        return Err(broken("it ends too early"));
    }
    let is_encrypted = mentions_encryption(bytes);
    let mut total: u64 = 0;
    let mut rest = bytes;
    loop {
        let start = memmem::find(rest, b"stream").map_or(rest.len(), |at| at + b"stream".len());
        let (head, after) = rest.split_at(start);
        if after.is_empty() {
            return Ok(is_encrypted);
        }
        rest = after;
        // The word "stream" may also appear in a name or a title.
        if !head[..start - b"stream".len()].trim_ascii_end().ends_with(b">>") {
            continue;
        }
        let length = memmem::find(after, b"endstream").unwrap_or(after.len());
        let dictionary = &head[memmem::rfind(head, b" obj").unwrap_or(0)..];
        let size = unpacked_size(dictionary, after[..length].trim_ascii_start());
        total = total.saturating_add(size);
        // Object streams are unpacked as the file is opened, before an encrypted one can be measured.
        let is_unknown = is_encrypted && memmem::find(dictionary, b"/ObjStm").is_some();
        if size > LARGEST_STREAM || total > ALL_STREAMS || (is_unknown && length as u64 * PACKERS[0].1 > ALL_STREAMS) {
            return Err(too_large());
        }
        rest = after.get(length + b"endstream".len()..).unwrap_or_default();
    }
}

/// Rejects an encrypted file that would exhaust memory when decompressed.
pub(super) fn inspect_decrypted(pdf: &Pdf) -> Result<()> {
    let mut total: u64 = 0;
    for stream in pdf.objects().into_iter().filter_map(Object::into_stream) {
        let size = unpacked_size(stream.dict().data(), &stream.raw_data());
        total = total.saturating_add(size);
        if size > LARGEST_STREAM || total > ALL_STREAMS {
            return Err(too_large());
        }
    }
    Ok(())
}

fn mentions_encryption(text: &[u8]) -> bool {
    let has_value = |at: usize| matches!(text[at + b"/Encrypt".len()..].trim_ascii_start(), [b'0'..=b'9' | b'<', ..]);
    memmem::find_iter(text, b"/Encrypt").any(has_value)
}

/// Returns an upper bound on a stream's decompressed size. An image is measured only when it is used.
fn unpacked_size(dictionary: &[u8], data: &[u8]) -> u64 {
    let has = |name: &[u8]| memmem::find(dictionary, name).is_some();
    if has(b"/Width") && has(b"/Height") && !has(b"/BBox") {
        return 0;
    }
    let ratios = PACKERS
        .iter()
        .flat_map(|(name, ratio)| memmem::find_iter(dictionary, name).filter(is_filter(dictionary)).map(|_| *ratio));
    let ratios: Vec<u64> = ratios.collect();
    if ratios == [PACKERS[0].1] && !has(b"Hex") {
        let bare = if has(b"85Decode") || has(b"/A85") { &from_base_85(data)[..] } else { data };
        return inflated_size(bare, LARGEST_STREAM).0;
    }
    ratios.into_iter().fold(data.len() as u64, u64::saturating_mul)
}

/// Returns a predicate for whether the name at an offset is a filter, rather than a key such as `/Flags`.
fn is_filter(dictionary: &[u8]) -> impl Fn(&usize) -> bool {
    |at: &usize| {
        let name = dictionary[at + 1..].split(|byte| !byte.is_ascii_alphanumeric()).next().unwrap_or_default();
        name.ends_with(b"Decode") || matches!(name, b"Fl" | b"LZW")
    }
}

fn from_base_85(text: &[u8]) -> Vec<u8> {
    let digits = text.iter().take_while(|byte| **byte != b'~').filter(|byte| byte.is_ascii_graphic());
    let digits: Vec<u8> = digits
        .flat_map(|digit| if *digit == b'z' { &b"!!!!!"[..] } else { std::slice::from_ref(digit) })
        .copied()
        .collect();
    let word = |group: &[u8]| {
        let padded = group.iter().copied().chain([b'u'; 4]).take(5);
        padded.fold(0u32, |word, digit| word.wrapping_mul(85).wrapping_add(u32::from(digit - b'!')))
    };
    digits.chunks(5).flat_map(|group| word(group).to_be_bytes()).collect()
}

/// Returns the inflated size, capped just over `limit`, and whether the data is complete.
fn inflated_size(data: &[u8], limit: u64) -> (u64, bool) {
    let mut decoder = ZlibDecoder::new(data).take(limit + 1);
    let is_whole = std::io::copy(&mut decoder, &mut std::io::sink()).is_ok();
    (decoder.get_ref().total_out(), is_whole)
}

/// Decompresses a stream, and fails if it is damaged. The parser would return as much as it could, and a partial
/// drawing is worse than none.
pub(super) fn unpacked(stream: &Stream) -> Result<Vec<u8>> {
    let damaged = || broken("a content stream is damaged");
    let raw = stream.raw_data();
    if stream.filters().first() == Some(&Filter::FlateDecode)
        && !raw.is_empty()
        && !inflated_size(&raw, LARGEST_STREAM).1
    {
        return Err(damaged());
    }
    Ok(stream.decoded().map_err(|_| damaged())?.into_owned())
}

/// Returns a stream's data without any base-85 encoding.
pub(super) fn bare_data(stream: &Stream) -> Vec<u8> {
    let raw = stream.raw_data();
    if stream.filters().first() == Some(&Filter::Ascii85Decode) { from_base_85(&raw) } else { raw.into_owned() }
}

/// Returns whether an image's stream is safe to decompress: deflated to at most `limit` bytes, or else too short to
/// exhaust memory at any ratio.
pub(super) fn may_unpack_within(stream: &Stream, limit: u64) -> bool {
    match stream.filters()[..] {
        [Filter::FlateDecode] | [Filter::Ascii85Decode, Filter::FlateDecode] => {
            inflated_size(&bare_data(stream), limit).0 <= limit
        }
        ref filters => {
            let ratio = |filter: &Filter| match filter {
                Filter::FlateDecode => PACKERS[0].1,
                Filter::LzwDecode => PACKERS[1].1,
                Filter::RunLengthDecode => PACKERS[2].1,
                _ => 1,
            };
            filters.iter().map(ratio).fold(stream.raw_data().len() as u64, u64::saturating_mul)
                <= limit.max(ALL_STREAMS)
        }
    }
}
