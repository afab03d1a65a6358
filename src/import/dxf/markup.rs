//! The control codes in a DXF's text.

use std::iter::Peekable;
use std::str::Chars;

use super::groups::unescaped;

/// A character, with its cap height and width factor.
#[derive(Clone, Copy)]
pub(super) struct Letter {
    pub(super) character: char,
    pub(super) height: f64,
    pub(super) stretch: f64,
    /// The alignment of its paragraph, from 0 for left to 1 for right, if the paragraph has its own.
    pub(super) alignment: Option<f64>,
}

/// Decodes the control codes that TEXT and MTEXT share, such as `%%d` for a degree sign.
pub(super) fn plain(text: &str) -> String {
    let text = unescaped(text).replace("^J", "\n").replace("^I", " ").replace("^M", "").replace("^ ", "^");
    let mut plain = String::new();
    let mut rest = text.as_str();
    while let Some((before, after)) = rest.split_once("%%") {
        plain += before;
        let by_number = after.get(..3).and_then(|digits| digits.parse::<u8>().ok());
        let (sign, length) = match (after.bytes().next().map(|code| code.to_ascii_lowercase()), by_number) {
            (Some(b'c'), _) => (Some('Ø'), 1),
            (Some(b'd'), _) => (Some('°'), 1),
            (Some(b'p'), _) => (Some('±'), 1),
            (Some(b'%'), _) => (Some('%'), 1),
            // Underline, overline and strikethrough.
            (Some(b'u' | b'o' | b'k'), _) => (None, 1),
            (_, Some(number)) => (Some(char::from(number)), 3),
            _ => {
                plain.push('%');
                (Some('%'), 0)
            }
        };
        plain.extend(sign);
        rest = &after[length..];
    }
    plain + rest
}

/// Returns the letters of an MTEXT, with a line feed between paragraphs. Of its formatting, only height, width
/// and alignment are kept.
pub(super) fn letters(text: &str, first: Letter) -> Vec<Letter> {
    let mut letters: Vec<Letter> = Vec::new();
    let (mut style, mut outer): (Letter, Vec<Letter>) = (first, Vec::new());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let shown: String = match (character, characters.next_if(|_| character == '\\')) {
            ('{', _) => {
                outer.push(style);
                continue;
            }
            ('}', _) => {
                style = outer.pop().unwrap_or(style);
                continue;
            }
            (_, None) => character.into(),
            (_, Some('P' | 'N' | 'X')) => '\n'.into(),
            (_, Some('~')) => '\u{a0}'.into(),
            (_, Some('L' | 'l' | 'O' | 'o' | 'K' | 'k')) => continue,
            // A stacked fraction is written on one line, with a space after any whole number before it.
            (_, Some('S')) => {
                let gap = if letters.last().is_some_and(|last| last.character.is_ascii_digit()) { " " } else { "" };
                gap.to_owned() + &argument(&mut characters).replace('#', "/").replace('^', " ")
            }
            (_, Some(code @ ('H' | 'W'))) => {
                let size = if code == 'H' { &mut style.height } else { &mut style.stretch };
                let value = argument(&mut characters);
                let (number, unit) =
                    value.strip_suffix(['x', 'X']).map_or((value.as_str(), 1.0), |factor| (factor, *size));
                *size = number.parse::<f64>().ok().filter(|number| *number > 0.0).map_or(*size, |number| number * unit);
                continue;
            }
            (_, Some('p')) => {
                if let Some((_, after)) = argument(&mut characters).split_once('q') {
                    style.alignment = match after.chars().next() {
                        Some('l' | 'j' | 'd') => Some(0.0),
                        Some('c') => Some(0.5),
                        Some('r') => Some(1.0),
                        _ => None,
                    };
                }
                continue;
            }
            (_, Some('A' | 'C' | 'c' | 'F' | 'f' | 'Q' | 'T')) => {
                argument(&mut characters);
                continue;
            }
            (_, Some(escaped @ ('\\' | '{' | '}'))) => escaped.into(),
            (_, Some(other)) => format!("\\{other}"),
        };
        letters.extend(shown.chars().map(|character| Letter { character, ..style }));
    }
    letters
}

fn argument(characters: &mut Peekable<Chars>) -> String {
    characters.take_while(|character| *character != ';').collect()
}
