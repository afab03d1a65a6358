//! Reading a program in chunks of whole lines, and writing it back in its own encoding.

use std::io::{Read, Seek, Write};

use encoding_rs::{UTF_8, UTF_16BE};

/// Bytes read at a time. When shrinking, a run ends at each chunk's end, which costs about one move.
const CHUNK_BYTES: usize = 1 << 20;

/// The input's encoding. UTF-16 is processed as bytes: each code unit, paired or not, becomes one to three bytes as in
/// UTF-8, so that any line round-trips exactly.
#[derive(Clone, Copy, PartialEq)]
enum Width {
    Bytes,
    Units { is_big_endian: bool },
}

pub(crate) struct Chunks<R> {
    input: R,
    width: Width,
    /// The byte-order mark, which is not part of the first line.
    mark: Vec<u8>,
    /// The start of a line that the last chunk did not finish, and a trailing half of a UTF-16 code unit.
    carried: Vec<u8>,
    odd_byte: Option<u8>,
    pub(crate) bytes_read: usize,
}

impl<R: Read + Seek> Chunks<R> {
    pub(crate) fn new(mut input: R) -> std::io::Result<Self> {
        let mut head: Vec<u8> = Vec::new();
        input.rewind()?;
        input.by_ref().take(64).read_to_end(&mut head)?;
        let (encoding, mark) = crate::text::marked_encoding(&head).unwrap_or((UTF_8, 0));
        input.seek(std::io::SeekFrom::Start(mark as u64))?;
        let width = if encoding == UTF_8 { Width::Bytes } else { Width::Units { is_big_endian: encoding == UTF_16BE } };
        Ok(Self { input, width, mark: head[..mark].to_vec(), carried: Vec::new(), odd_byte: None, bytes_read: mark })
    }

    /// Returns the next chunk, and whether it ends with a whole line. One that does not is part of a line longer than a
    /// chunk.
    pub(crate) fn next(&mut self) -> std::io::Result<Option<(Vec<u8>, bool)>> {
        let mut chunk = std::mem::take(&mut self.carried);
        let before = chunk.len();
        chunk.reserve(CHUNK_BYTES);
        let read = self.input.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut chunk)?;
        self.bytes_read += read;
        if let Width::Units { is_big_endian } = self.width {
            let raw = chunk.split_off(before);
            self.odd_byte = raw.chunks_exact(2).remainder().first().copied().or(self.odd_byte);
            for unit in raw.chunks_exact(2).map(|pair| {
                if is_big_endian {
                    u16::from_be_bytes([pair[0], pair[1]])
                } else {
                    u16::from_le_bytes([pair[0], pair[1]])
                }
            }) {
                if unit < 0x80 {
                    chunk.push(unit as u8)
                } else {
                    chunk.extend([0xe0 | (unit >> 12) as u8, 0x80 | (unit >> 6) as u8 & 0x3f, 0x80 | unit as u8 & 0x3f])
                }
            }
        }
        if read < CHUNK_BYTES {
            return Ok((!chunk.is_empty()).then_some((chunk, true)));
        }
        // Trailing carriage returns may still be followed by their line feed.
        let body = &chunk[..chunk.iter().rposition(|byte| *byte != b'\r').map_or(0, |last| last + 1)];
        let last_end = memchr::memrchr(b'\n', body).or_else(|| memchr::memrchr(b'\r', body));
        let Some(last_end) = last_end else { return Ok(Some((chunk, false))) };
        self.carried = chunk.split_off(last_end + 1);
        Ok(Some((chunk, true)))
    }

    pub(crate) fn is_utf16(&self) -> bool {
        self.width != Width::Bytes
    }

    pub(crate) fn mark(&self) -> &[u8] {
        &self.mark
    }

    pub(crate) fn odd_byte(&self) -> &[u8] {
        self.odd_byte.as_slice()
    }

    /// Writes `text` in the input's encoding, and returns the number of bytes.
    pub(crate) fn write(&self, mut text: &[u8], output: &mut impl Write) -> std::io::Result<usize> {
        let Width::Units { is_big_endian } = self.width else { return output.write_all(text).map(|()| text.len()) };
        let mut raw: Vec<u8> = Vec::with_capacity(2 * text.len());
        while let Some(&first) = text.first() {
            let (unit, length) = match text {
                [0xe0..=0xef, second, third, ..] => {
                    (u16::from(first) << 12 | u16::from(second & 0x3f) << 6 | u16::from(third & 0x3f), 3)
                }
                _ => (u16::from(first), 1),
            };
            raw.extend(if is_big_endian { unit.to_be_bytes() } else { unit.to_le_bytes() });
            text = &text[length..];
        }
        output.write_all(&raw).map(|()| raw.len())
    }
}
