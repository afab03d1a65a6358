//! Parsing an SVG's bytes as XML, fixing the errors that browsers and editors tolerate.

use std::borrow::Cow;

use encoding_rs::Encoding;
use memchr::memmem;
use roxmltree::{Document, ParsingOptions};

use crate::drawing::Drawing;
use crate::error::{Error, Result};
use crate::import::DEEPEST;
use crate::words::line_at;

/// The maximum number of XML nodes. With their attributes, they take about 600 MB.
const MOST_NODES: u32 = 4_000_000;
/// The maximum number of undeclared prefixes and entities to fix. Each costs one more parse.
const MOST_REPAIRS: usize = 16;
/// How many references the XML parser lets one entity expand to.
const ENTITY_FAN_OUT: usize = 255;

/// Parses the bytes and passes the document to `read`. Line numbers are preserved.
pub(super) fn with_document<T>(bytes: &[u8], read: impl FnOnce(&Document) -> Result<T>) -> Result<T> {
    let mut text = crate::text::decode(bytes, declared_encoding);
    // The XML declaration is not needed after decoding, and is an error anywhere but at the very start.
    let lead = text.len() - text.trim_start().len();
    if lead > 0 && text[lead..].starts_with("<?xml ") {
        text.to_mut().replace_range(lead..lead + "<?xml".len(), "<?was");
    }
    refuse_deep_nesting(&text)?;
    refuse_entity_bombs(&text)?;
    let mut repairs = 0;
    loop {
        let options = ParsingOptions { allow_dtd: true, nodes_limit: MOST_NODES, ..ParsingOptions::default() };
        let error = match Document::parse_with_options(&text, options) {
            Ok(document) => return read(&document),
            Err(error) => error,
        };
        repairs += 1;
        text = Cow::Owned(
            healed(&text, &error).filter(|_| repairs <= MOST_REPAIRS).ok_or_else(|| explained(&text, &error))?,
        );
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..memmem::find(bytes, b"?>")?];
    let rest = &head[memmem::find(head, b"encoding")?..];
    Encoding::for_label(rest.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?)
}

fn healed(text: &str, error: &roxmltree::Error) -> Option<String> {
    match error {
        roxmltree::Error::UnknownNamespace(prefix, _) => {
            let uri = match prefix.as_str() {
                "xlink" => super::XLINK,
                "inkscape" => super::INKSCAPE,
                "svg" => super::SVG,
                _ => "urn:undeclared",
            };
            let root = ["<svg:svg", "<svg"].into_iter().find_map(|tag| Some(text.find(tag)? + tag.len()))?;
            Some(format!("{} xmlns:{prefix}=\"{uri}\"{}", &text[..root], &text[root..]))
        }
        roxmltree::Error::UnknownEntityReference(name, _) => {
            const HTML: [(&str, &str); 12] = [
                ("nbsp", "\u{a0}"),
                ("copy", "©"),
                ("reg", "®"),
                ("deg", "°"),
                ("times", "×"),
                ("ndash", "–"),
                ("mdash", "—"),
                ("auml", "ä"),
                ("ouml", "ö"),
                ("uuml", "ü"),
                ("szlig", "ß"),
                ("eacute", "é"),
            ];
            HTML.iter()
                .find(|(known, _)| known == name)
                .map(|(_, character)| text.replace(&format!("&{name};"), character))
        }
        _ => None,
    }
}

fn explained(text: &str, error: &roxmltree::Error) -> Error {
    match error {
        roxmltree::Error::NodesLimitReached => Error::input("the SVG is over the limit of 4 million XML nodes"),
        roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
            Error::at_line(line_at(text, text.trim_end().len()), "the SVG ends too early; the file may be truncated")
        }
        _ => Error::at_line(
            error.pos().row as usize,
            format!("invalid XML: {}", error.to_string().escape_debug().to_string().replace("\\'", "'")),
        ),
    }
}

/// Checks the nesting depth before parsing, because the parser is recursive.
fn refuse_deep_nesting(text: &str) -> Result<()> {
    let (mut depth, mut at) = (0usize, 0);
    while let Some(start) = text[at..].find('<').map(|found| at + found) {
        let rest = &text[start..];
        let closer = if rest.starts_with("<!--") {
            "-->"
        } else if rest.starts_with("<![CDATA[") {
            "]]>"
        } else {
            ">"
        };
        let Some(length) = memmem::find(rest.as_bytes(), closer.as_bytes()) else { break };
        match rest.as_bytes()[1] {
            b'/' => depth = depth.saturating_sub(1),
            b'!' | b'?' => {}
            _ => depth += usize::from(!rest[..length].ends_with('/')),
        }
        if depth > DEEPEST {
            return Err(Error::at_line(
                line_at(text, start),
                format!("elements are nested over the limit of {DEEPEST} deep"),
            ));
        }
        at = start + length;
    }
    Ok(())
}

fn refuse_entity_bombs(text: &str) -> Result<()> {
    let Some(first) = memmem::find(text.as_bytes(), b"<!ENTITY") else { return Ok(()) };
    fn value(declaration: &str) -> Option<&str> {
        let quote = declaration.chars().find(|character| matches!(character, '"' | '\''))?;
        declaration.split(quote).nth(1)
    }
    let starts: Vec<usize> = memmem::find_iter(text.as_bytes(), b"<!ENTITY").chain([text.len()]).collect();
    let values = || starts.windows(2).filter_map(|pair| value(&text[pair[0]..pair[1]]));
    let fan_out = if values().any(|value| value.contains('&')) { ENTITY_FAN_OUT } else { 1 };
    let references = text.split('&').skip(1).filter(|rest| !rest.starts_with('#')).count();
    let expanded = values().map(str::len).max().unwrap_or(0).saturating_mul(fan_out).saturating_mul(references);
    if expanded > Drawing::MOST_BYTES {
        return Err(Error::at_line(line_at(text, first), "the XML entities could expand to over the limit of 256 MB"));
    }
    Ok(())
}
