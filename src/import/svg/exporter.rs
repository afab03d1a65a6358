//! Inferring pixels per inch from the program that wrote the file and the size of its page.

use kurbo::Size;
use roxmltree::Node;

use super::INKSCAPE;
use crate::diagnostic::{Message, Notice, NoticeKind, fix, fix_to, message};
use crate::units::MM_PER_INCH;

pub(super) const CSS_DPI: f64 = 96.0;
pub(super) const OLD_INKSCAPE_DPI: f64 = 90.0;
const POINT_DPI: f64 = 72.0;
const PRINT_DPI: f64 = 300.0;
/// Paper sizes, with their sides in mm.
const PAPERS: [(&str, f64, f64); 9] = [
    ("A5", 148.0, 210.0),
    ("A4", 210.0, 297.0),
    ("A3", 297.0, 420.0),
    ("A2", 420.0, 594.0),
    ("A1", 594.0, 841.0),
    ("A0", 841.0, 1189.0),
    ("Letter", 215.9, 279.4),
    ("Legal", 215.9, 355.6),
    ("Tabloid", 279.4, 431.8),
];
/// Exporters round a paper's size up or down to whole pixels.
const PAPER_SLACK: f64 = 1.01;
/// Illustrator's name for a first layer, in its main languages.
const FIRST_LAYERS: [&str; 7] = ["Layer_", "Ebene_", "Calque_", "Capa_", "Livello_", "Laag_", "Camada_"];

#[derive(Clone, Copy, PartialEq)]
enum Exporter {
    Illustrator,
    /// Illustrator's Export As, which writes no signature.
    IllustratorUnsigned,
    OldInkscape,
    Inkscape,
    InkscapeAfterIllustrator,
    Affinity,
    OpenScad,
    Unknown,
}

impl Exporter {
    fn of(root: Node) -> Self {
        let inkscape = root.attribute((INKSCAPE, "version")).and_then(|version| {
            let mut numbers = version.split(|character: char| !character.is_ascii_digit()).map(str::parse::<u32>);
            Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
        });
        let has_namespace = |part: &str| root.namespaces().any(|namespace| namespace.uri().contains(part));
        let comments = root.document().root().children().chain(root.children()).filter(Node::is_comment);
        let is_signed = comments.filter_map(|comment| comment.text()).any(|comment| comment.contains("Illustrator"))
            || has_namespace("AdobeIllustrator");
        let is_titled = |node: Node| node.tag_name().name() == "title" && node.text() == Some("OpenSCAD Model");
        match inkscape {
            _ if is_signed && (inkscape.is_none() || has_illustrators_head(root)) => Self::Illustrator,
            Some(version) if version < (0, 92) => Self::OldInkscape,
            Some(_) if is_signed => Self::InkscapeAfterIllustrator,
            Some(_) => Self::Inkscape,
            None if has_namespace("www.serif.com") => Self::Affinity,
            None if root.children().any(is_titled) => Self::OpenScad,
            None if has_illustrators_marks(root) => Self::IllustratorUnsigned,
            None => Self::Unknown,
        }
    }
}

/// Returns whether the XML declaration is Illustrator's. Illustrator and Inkscape each keep the other's signature, but
/// write the declaration differently.
fn has_illustrators_head(root: Node) -> bool {
    root.document().input_text().lines().next().is_some_and(|line| line.contains(r#"encoding="utf-8"?>"#))
}

/// Returns whether the file looks like the output of Illustrator's Export As, which gives a layer both an `id` and a
/// `data-name`, or a numbered name, and numbers its style classes from `cls-1`.
fn has_illustrators_marks(root: Node) -> bool {
    let is_layer = |node: Node| {
        let is_numbered = |id: &str| {
            let number = FIRST_LAYERS.iter().find_map(|name| id.strip_prefix(name));
            number.is_some_and(|number| number.starts_with(|first: char| first.is_ascii_digit()))
        };
        node.attribute("id").is_some_and(|id| node.has_attribute("data-name") || (node == root && is_numbered(id)))
    };
    let counts_styles =
        |node: Node| node.tag_name().name() == "style" && node.text().is_some_and(|css| css.contains(".cls-1"));
    is_layer(root) || root.children().any(|child| is_layer(child) || child.descendants().take(4).any(counts_styles))
}

/// Returns the paper size that matches a page of this many pixels, and the resolution at which it matches.
fn paper(pixels: Size) -> Option<(&'static str, f64)> {
    let is_side = |pixels: f64, mm: f64, dpi: f64| (pixels - mm * dpi / MM_PER_INCH).abs() <= PAPER_SLACK;
    [CSS_DPI, POINT_DPI, PRINT_DPI].into_iter().find_map(|dpi| {
        let fits = |(_, short, long): &&(&str, f64, f64)| {
            is_side(pixels.min_side(), *short, dpi) && is_side(pixels.max_side(), *long, dpi)
        };
        PAPERS.iter().find(fits).map(|(name, ..)| (*name, dpi))
    })
}

pub(super) struct Resolution {
    pub(super) dpi: f64,
    pub(super) reason: String,
    /// The notice to report if this resolution determines the drawing's size.
    pub(super) notice: Option<Notice>,
}

impl Resolution {
    /// `pixels` is the page's size, if it is given in pixels.
    pub(super) fn of(root: Node, pixels: Option<Size>) -> Self {
        let exporter = Exporter::of(root);
        let (mut dpi, reason) = match exporter {
            Exporter::Illustrator => (POINT_DPI, "as Illustrator wrote the file"),
            Exporter::IllustratorUnsigned => (POINT_DPI, "as the file appears to come from Illustrator's Export As"),
            Exporter::OldInkscape => (OLD_INKSCAPE_DPI, "as Inkscape before 0.92 wrote the file"),
            Exporter::Inkscape => (CSS_DPI, "as Inkscape wrote the file"),
            Exporter::InkscapeAfterIllustrator => {
                (CSS_DPI, "as Inkscape saved the file last; Illustrator, which created it, uses 72")
            }
            Exporter::OpenScad => (MM_PER_INCH, "as OpenSCAD's units are millimetres"),
            Exporter::Affinity | Exporter::Unknown => (CSS_DPI, "the SVG standard"),
        };
        let mut reason = reason.to_owned();
        let paper = pixels.and_then(paper).filter(|_| exporter != Exporter::OpenScad);
        let is_open = matches!(exporter, Exporter::Affinity | Exporter::Unknown);
        let mut is_inferred = matches!(exporter, Exporter::IllustratorUnsigned | Exporter::OpenScad);
        let mut uncertainty: Option<Message> = None;
        match paper {
            Some((_, own)) if own == dpi => {}
            Some((name, own)) if is_open => {
                (dpi, is_inferred) = (own, true);
                reason = format!("as the page is {name} at that resolution");
            }
            Some((name, own)) => {
                uncertainty = Some(message!["its page is {name} at {own}; if that is meant, give ", fix_to("dpi", own)])
            }
            None if exporter == Exporter::Affinity => {
                uncertainty = Some(message![
                    "Affinity does not record its document's resolution, which is often 72 or 300; give ",
                    fix("dpi")
                ]);
            }
            None if exporter == Exporter::InkscapeAfterIllustrator => {
                uncertainty = Some(message!["if Illustrator's size is meant, give ", fix_to("dpi", 72.0)]);
            }
            None => {}
        }
        let taken = format!("pixels are read at {dpi} dpi, {reason}");
        let notice = match uncertainty {
            Some(uncertainty) => {
                Some(Notice::warning(NoticeKind::GuessedUnits, message!["{taken}; but ", uncertainty]))
            }
            None => is_inferred
                .then(|| Notice::note(NoticeKind::InferredUnits, message!["{taken}; ", fix("dpi"), " changes it"])),
        };
        Self { dpi, reason, notice }
    }
}

/// Returns whether the file comes from Boxes.py, which offsets every outline by its `burn` setting.
pub(super) fn has_kerf_built_in(root: Node) -> bool {
    let comments = root.document().root().children().chain(root.children()).filter(Node::is_comment);
    let metadata =
        root.children().filter(|child| child.tag_name().name() == "metadata").flat_map(|node| node.descendants());
    let text: String = comments.chain(metadata.filter(Node::is_text)).filter_map(|node| node.text()).collect();
    let burn = text.split("burn=").nth(1).and_then(|rest| {
        rest.split(|letter: char| !letter.is_ascii_digit() && letter != '.').next()?.parse::<f64>().ok()
    });
    text.to_lowercase().contains("boxes.py") && burn != Some(0.0)
}
