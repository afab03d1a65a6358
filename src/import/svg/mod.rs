//! SVG: what is seen is cut.
//!
//! Shapes are walked here rather than by usvg, which turns arcs into cubics, rounds points and transforms to
//! 32 bits, and drops layer names. usvg lays out text.

mod census;
mod clip;
mod context;
mod css;
mod layers;
mod page;
mod shapes;
mod text;
mod transform;
mod walk;
mod xml;

use kurbo::{Affine, Rect};

use self::context::Context;
use self::page::Page;
use self::walk::Walker;
use crate::drawing::{Contour, Drawing, ReadOptions};
use crate::error::{Error, Result};
use crate::notice::Notice;
use crate::words::{count, line_at, quoted};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
/// A contour may overhang the page by this much, in mm, unremarked: programs round the page's size.
const PAGE_SLACK: f64 = 0.5;

/// The subpaths of one element, in millimetres.
struct Shape {
    contours: Vec<Contour>,
    is_filled: bool,
}

impl Shape {
    fn is_even_odd(&self) -> bool {
        self.contours.first().is_some_and(|contour| contour.fill.even_odd)
    }

    fn fills(&self, winding: i32) -> bool {
        if self.is_even_odd() { winding % 2 != 0 } else { winding != 0 }
    }
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Drawing> {
    xml::with_document(bytes, |document| {
        let mut walker = Walker::new(document, options);
        let root = walker.sheets.element(document.root_element());
        if root.name() != "svg" || !walk::is_svg(root.node) {
            return Err(Error::at_line(
                root.line(),
                format!("not an SVG drawing: its root element is {}", quoted(root.name())),
            ));
        }
        walker.refuse_excess(root.node)?;
        let page = Page::new(&root, options)?;
        let mut context =
            Context::new(page.map, page.viewport, page.inner_dpi, layers::root_layer(root.node)).within(&root);
        context.map *= transform::transform_of(&root, &context)?;
        walker.visit_children(&root, &context)?;
        walker.apply_effects(&root, &context, 0)?;

        let mut drawing = Drawing::empty(page.units);
        drawing.contours = walker.shapes.into_iter().flat_map(|shape| shape.contours).collect();
        drawing.notices = walker.tally.notices("line", |place| line_at(document.input_text(), place));
        let substitutions = walker.fonts.and_then(|fonts| fonts.substitutions.into_inner().ok());
        drawing.notices.extend(substitutions.into_iter().flatten().map(|message| Notice::warning("font", message)));
        if let Some((width, height)) = page.width.zip(page.height) {
            drawing.notices.extend(off_page(&drawing.contours, Rect::new(0.0, 0.0, width, height)));
        }
        // With no page, the drawing stands on its own lowest point.
        let bottom = page.height.unwrap_or_else(|| drawing.bounds().y1);
        drawing.transform(Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, bottom]));
        Ok(drawing)
    })
}

/// What lies beside the page is seen in an editor and not in a browser. It is kept, since losing it is worse.
fn off_page(contours: &[Contour], page: Rect) -> Option<Notice> {
    let page = page.inflate(PAGE_SLACK, PAGE_SLACK);
    let outside: Vec<&Contour> = contours.iter().filter(|contour| !page.contains_rect(contour.bounds())).collect();
    let message =
        format!("{} partly or wholly off the page, the first here; all is kept", count(outside.len(), "contour"));
    outside.first().map(|first| Notice::warning("off-page", message).at(first.start()))
}
