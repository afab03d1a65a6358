//! One line of G-code, split into words.

use smallvec::SmallVec;

use super::codes::{self, Code, g};

/// The byte with which DOS ended a text file.
const END_OF_FILE: u8 = 0x1a;
/// Digits beyond this many cannot change a 64-bit number.
const MOST_DIGITS: u32 = 18;
const POWERS_OF_TEN: [f64; 19] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18];

/// A set of the letters A to Z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Letters(u32);

impl Letters {
    pub(crate) const fn of(letters: &[u8]) -> Self {
        let (mut bits, mut index) = (0, 0);
        while index < letters.len() {
            bits |= 1 << (letters[index] - b'A');
            index += 1;
        }
        Self(bits)
    }

    #[inline]
    pub(crate) fn has(self, letter: u8) -> bool {
        self.0 >> (letter - b'A') & 1 != 0
    }

    #[inline]
    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline]
    pub(crate) fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = u8> {
        (b'A'..=b'Z').filter(move |letter| self.has(*letter))
    }
}

/// Why a line's meaning cannot be known by reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    Variables,
    Subroutines,
    BlockDelete,
    Checksums,
    Unreadable,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    values: [f64; 26],
    pub(crate) letters: Letters,
    /// The letters whose numbers have a decimal point.
    pub(crate) pointed: Letters,
    pub(crate) g_codes: SmallVec<[Code; 8]>,
    pub(crate) m_codes: SmallVec<[Code; 8]>,
    /// The most decimals of any coordinate.
    pub(crate) decimals: u8,
    pub(crate) has_comment: bool,
    pub(crate) is_percent: bool,
    pub(crate) doubt: Option<Doubt>,
}

impl Block {
    #[inline]
    pub(crate) fn get(&self, letter: u8) -> Option<f64> {
        self.letters.has(letter).then(|| self.values[usize::from(letter - b'A')])
    }

    /// Reads a line in place of the last one. Spaces mean nothing, even inside a number.
    pub(crate) fn read(&mut self, line: &[u8]) {
        (self.letters, self.pointed, self.decimals) = Default::default();
        (self.has_comment, self.is_percent, self.doubt) = (false, false, None);
        self.g_codes.clear();
        self.m_codes.clear();
        let mut at = 0;
        while let Some(&byte) = line.get(at) {
            at += 1;
            match byte {
                b'A'..=b'Z' | b'a'..=b'z' => self.read_word(byte.to_ascii_uppercase(), line, &mut at),
                b' ' | b'\t' | b'\r' | b'\n' | END_OF_FILE => {}
                b';' => return self.has_comment = true,
                b'(' => {
                    self.has_comment = true;
                    match memchr::memchr(b')', &line[at..]) {
                        Some(length) => at += length + 1,
                        None => return,
                    }
                }
                b'%' if self.letters == Letters::default() => return self.is_percent = true,
                // LinuxCNC's spindle number.
                b'$' if !self.m_codes.is_empty() => _ = number(line, &mut at),
                b'#' | b'[' | b'<' | b'{' => self.suspect(Doubt::Variables),
                b'/' if self.letters.is_within(Letters::of(b"N")) => self.suspect(Doubt::BlockDelete),
                b'*' => self.suspect(Doubt::Checksums),
                _ => self.suspect(Doubt::Unreadable),
            }
        }
    }

    /// Whether this block, read from `line`, is evidence that the file is a program at all.
    pub(crate) fn is_code(&self, line: &[u8]) -> bool {
        let starts_as_code = || {
            matches!(
                line.trim_ascii_start().first().map(u8::to_ascii_uppercase),
                Some(b'G' | b'M' | b'N' | b'O' | b'/')
            )
        };
        self.letters != Letters::default()
            && self.doubt.is_none_or(|doubt| doubt != Doubt::Unreadable && starts_as_code())
    }

    /// The most telling doubt wins.
    fn suspect(&mut self, doubt: Doubt) {
        self.doubt = Some(self.doubt.map_or(doubt, |known| known.min(doubt)));
    }

    #[inline]
    fn read_word(&mut self, letter: u8, line: &[u8], at: &mut usize) {
        let bit = 1 << (letter - b'A');
        let Some((value, decimals)) = number(line, at) else {
            // Marlin's M codes take bare letters as flags, and its G28 bare axes.
            let is_flag = !self.m_codes.is_empty() || self.g_codes.contains(&g::HOME);
            if !is_flag {
                let is_subroutine = self.letters.has(b'O') || letter == b'O';
                self.suspect(if is_subroutine { Doubt::Subroutines } else { Doubt::Unreadable });
            }
            return;
        };
        match letter {
            b'G' | b'M' => match codes::parse(value) {
                Some(code) if letter == b'G' => self.g_codes.push(code),
                Some(code) => self.m_codes.push(code),
                None => self.suspect(Doubt::Unreadable),
            },
            _ if self.letters.0 & bit != 0 => self.suspect(Doubt::Unreadable),
            b'X'..=b'Z' => self.decimals = self.decimals.max(decimals.unwrap_or(0)),
            _ => {}
        }
        self.values[usize::from(letter - b'A')] = value;
        self.letters.0 |= bit;
        self.pointed.0 |= if decimals.is_some() { bit } else { 0 };
    }
}

/// The number at `at`, and its count of decimals if it has a point.
#[inline]
fn number(line: &[u8], at: &mut usize) -> Option<(f64, Option<u8>)> {
    let (mut mantissa, mut digits, mut decimals, mut sign) = (0u64, 0u32, None::<u8>, None::<f64>);
    while let Some(&byte) = line.get(*at) {
        match byte {
            b'0'..=b'9' if digits < MOST_DIGITS => {
                mantissa = mantissa * 10 + u64::from(byte - b'0');
                digits += 1;
                decimals = decimals.map(|count| count + 1);
            }
            // More decimals change nothing, and so many whole digits are no coordinate.
            b'0'..=b'9' if decimals.is_none() => return None,
            b'0'..=b'9' => {}
            b'.' if decimals.is_none() => decimals = Some(0),
            b'-' | b'+' if digits == 0 && decimals.is_none() && sign.is_none() => {
                sign = Some(if byte == b'-' { -1.0 } else { 1.0 })
            }
            b' ' | b'\t' => {}
            _ => break,
        }
        *at += 1;
    }
    (digits > 0)
        .then(|| (sign.unwrap_or(1.0) * mantissa as f64 / POWERS_OF_TEN[usize::from(decimals.unwrap_or(0))], decimals))
}

/// The lines of a program, each with its line end: LF, CR LF, or CR alone.
pub(crate) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', text)
            .map_or(text.len(), |at| at + 1 + usize::from(text[at..].starts_with(b"\r\n")));
        text.split_off(..end).filter(|line| !line.is_empty())
    })
}

/// The text of each comment in a line, and whether it is in parentheses.
pub(crate) fn comments(mut line: &[u8]) -> impl Iterator<Item = (&[u8], bool)> {
    std::iter::from_fn(move || {
        let start = memchr::memchr2(b'(', b';', line)?;
        let (in_parentheses, rest) = (line[start] == b'(', &line[start + 1..]);
        let length = memchr::memchr(b')', rest).filter(|_| in_parentheses).map_or(rest.len(), |at| at + 1);
        line = &rest[length..];
        Some((&rest[..length], in_parentheses))
    })
}

/// A line without its comments.
pub(crate) fn without_comments(line: &[u8]) -> Vec<u8> {
    let mut is_inside = false;
    let is_kept = |byte: &u8| {
        let was_inside = is_inside || *byte == b'(';
        is_inside = was_inside && *byte != b')';
        !was_inside
    };
    line.iter().copied().filter(is_kept).take_while(|byte| *byte != b';').collect()
}
