//! SVG. Everything that is visible is cut.
//!
//! Shapes are traversed here rather than by usvg, which turns arcs into cubics, rounds points and transforms to 32
//! bits, and drops layer names. usvg lays out text.

mod census;
mod context;
mod css;
mod effects;
mod exporter;
mod image;
mod layers;
mod mask;
mod namespaces;
mod page;
mod paint;
mod shapes;
mod text;
mod transform;
mod walk;
mod xml;

use self::namespaces::{INKSCAPE, SVG, XLINK};
use super::fonts::Fonts;
use super::page::lay_on_page;
use kurbo::{Affine, Rect};

use self::context::Context;
use self::page::Page;
use self::walk::Walker;
use crate::diagnostic::{Notice, NoticeKind};
use crate::drawing::{Drawing, ReadOptions};
use crate::error::{Error, Result};
use crate::words::{line_at, quoted};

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
        drawing.hints.has_ordinary_strokes = walker.stroker.has_ordinary_strokes;
        drawing.hints.is_compensated = exporter::has_kerf_built_in(root.node);
        drawing.contours = walker.shapes.into_iter().flat_map(|shape| shape.contours).collect();
        super::images::set_apart(&mut drawing);
        drawing.notices = walker.tally.notices_by_line(|position| line_at(document.input_text(), position));
        drawing.notices.extend(walker.fonts.into_iter().flat_map(Fonts::notices));
        drawing.notices.extend(page.notice);
        if walker.sheets.has_imports {
            let message = "style sheets from @import are not applied; other files are never opened";
            drawing.notices.push(Notice::note(NoticeKind::Reference, message));
        }
        if let Some((width, height)) = page.width.zip(page.height) {
            lay_on_page(&mut drawing, Rect::new(0.0, 0.0, width, height));
        }
        // With no page height, the drawing's lowest point becomes Y = 0.
        let bottom = page.height.unwrap_or_else(|| drawing.bounds().y1);
        drawing.transform(Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, bottom]));
        Ok(drawing)
    })
}
