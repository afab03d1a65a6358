//! Reading a file as a program, whole or a part at a time.

use std::io::{Cursor, Read, Seek};

use crate::diagnostic::NoticeKind;
use crate::error::{Error, Result};
use crate::gcode::{Chunks, Controller, LineFault, Listing, Machine, Reader, lines};

/// The text of a program, in pieces that end where one controller ends a line. UTF-16 is converted.
pub(super) struct Pieces<R> {
    chunks: Chunks<R>,
    needs_line_feed: bool,
}

impl<R: Read + Seek> Pieces<R> {
    pub(super) fn new(input: R, machine: Option<&Controller>) -> Result<Self> {
        Ok(Self { chunks: Chunks::new(input)?, needs_line_feed: machine.is_some_and(|own| own.needs_line_feed) })
    }

    pub(super) fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let mut piece: Vec<u8> = Vec::new();
        while let Some((mut chunk, ends_line)) = self.chunks.next()? {
            if piece.is_empty() {
                piece = chunk
            } else {
                piece.append(&mut chunk)
            }
            if ends_line && (!self.needs_line_feed || piece.ends_with(b"\n")) {
                break;
            }
        }
        Ok((!piece.is_empty()).then_some(piece))
    }
}

/// The counts that show whether a file contains G-code.
#[derive(Default)]
struct Census {
    moves: usize,
    unfollowed: usize,
    has_text: bool,
    /// The first line that ends with a CR alone, on a controller that does not end a line there.
    joined: Option<usize>,
    lines: usize,
}

impl Census {
    fn add_text(&mut self, piece: &[u8], joins_lines: bool) {
        self.has_text =
            self.has_text || piece.iter().any(|byte| !byte.is_ascii_whitespace() && !b"\0\x1a".contains(byte));
        for line in lines(if joins_lines && self.joined.is_none() { piece } else { &[] }) {
            self.lines += 1;
            if line.ends_with(b"\r") && !line.trim_ascii().is_empty() {
                self.joined.get_or_insert(self.lines);
            }
        }
    }

    fn add_part(&mut self, part: &Listing) {
        self.moves += part.motions.len();
        self.unfollowed += part.unfollowed.len();
    }
}

/// Reads a program as `machine` would, and returns its listing and its size. With `parts`, the moves and events go to
/// that a part at a time, and the listing has only the last of them.
pub(super) fn read(
    input: &mut (impl Read + Seek),
    machine: Option<&Controller>,
    mut parts: Option<&mut (dyn FnMut(&Listing) + Send)>,
) -> Result<(Listing, usize)> {
    let (mut pieces, mut reader) = (Pieces::new(&mut *input, machine)?, Reader::new(machine));
    let (mut census, is_utf16) = (Census::default(), pieces.chunks.is_utf16());
    if !is_utf16 && !pieces.chunks.mark().is_empty() {
        reader.read_mark();
    }
    while let Some(piece) = pieces.next()? {
        census.add_text(&piece, pieces.needs_line_feed && !is_utf16);
        if let Some(take) = &mut parts {
            let part = reader.take_part();
            census.add_part(&part);
            rayon::join(|| reader.read(&piece), || take(&part));
        } else {
            reader.read(&piece);
        }
    }
    let (mut listing, bytes) = (reader.finish(), pieces.chunks.bytes_read);
    census.add_part(&listing);
    if listing.blocks == 0 || (census.moves == 0 && census.unfollowed > 2 * listing.blocks) {
        if census.joined.is_none() {
            return Err(Error::input(if census.has_text {
                "the file contains no G-code"
            } else {
                "the file is empty"
            }));
        }
        // The file may be a program all the same, which this controller reads as one line.
        read(input, None, Some(&mut |_| {}))?;
    }
    // A lone CR is not itself a fault, as the joined line may be valid, but it explains the faults that follow.
    if let Some(line) = census.joined
        && let Some(first) = listing.faults.iter_mut().find(|fault| fault.line >= line)
    {
        *first = first.extended("; this controller ends a line only at LF, and the file has a bare CR");
    }
    if is_utf16 {
        let message = "the file is UTF-16; save it as plain text".to_owned();
        listing.faults.insert(0, LineFault::new(1, NoticeKind::Encoding, message));
    }
    if let Some(take) = parts {
        take(&listing);
    }
    Ok((listing, bytes))
}

/// Returns the text and the whole listing of a program.
pub(crate) fn listed(program: &[u8], machine: Option<&Machine>) -> Result<(String, Listing)> {
    let (listing, _) = read(&mut Cursor::new(program), machine.map(Machine::controller), None)?;
    Ok((crate::text::decode(program, |_| None).into_owned(), listing))
}
