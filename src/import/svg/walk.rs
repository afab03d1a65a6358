//! Traversing the visible elements.

use std::collections::HashMap;
use std::rc::Rc;

use kurbo::{Affine, Point, Rect, Vec2};
use roxmltree::{Document, Node, NodeId};

use super::context::{Axis, Context, is_zero};
use super::css::text_style;
use super::css::{Element, Sheets};
use super::page::{fitted, view_box};
use super::shapes::Outline;
use super::transform::{transform_in_box, transform_of, uses_own_bounding_box};
use super::{image, layers};
use crate::diagnostic::{Message, NoticeKind, message};
use crate::drawing::{Colour, ReadOptions, Shape};
use crate::error::{Error, Result};
use crate::import::fonts::{Fonts, how_to_add};
use crate::import::strokes::Stroker;
use crate::import::tally::{Remark, Tally};
use crate::import::{DEEPEST, OUT_OF_RANGE, is_in_range};
use crate::words::quoted;

/// Returns whether an element with this name is never rendered directly.
pub(super) fn is_definition(name: &str) -> bool {
    const NAMES: [&str; 23] = [
        "defs",
        "symbol",
        "clipPath",
        "mask",
        "marker",
        "pattern",
        "linearGradient",
        "radialGradient",
        "filter",
        "style",
        "script",
        "title",
        "desc",
        "metadata",
        "font",
        "view",
        "animate",
        "animateTransform",
        "animateMotion",
        "set",
        "cursor",
        "color-profile",
        "solidColor",
    ];
    NAMES.contains(&name)
}

pub(super) struct Walker<'a> {
    pub(super) sheets: Sheets<'a>,
    pub(super) ids: HashMap<&'a str, Node<'a, 'a>>,
    options: &'a ReadOptions,
    pub(super) fonts: Option<Fonts>,
    pub(super) shapes: Vec<Shape>,
    pub(super) tally: Tally,
    pub(super) stroker: Stroker,
    /// Each image that has been read, which clones share.
    images: HashMap<NodeId, image::Embedded>,
    has_inkscape_layers: bool,
    depth: usize,
    pub(super) shapes_made: u32,
}

impl<'a> Walker<'a> {
    pub(super) fn new(document: &'a Document<'a>, options: &'a ReadOptions) -> Self {
        let ids = document.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node))).collect();
        let has_inkscape_layers = document.descendants().any(layers::is_inkscape_layer);
        Self {
            sheets: Sheets::new(document),
            ids,
            options,
            fonts: None,
            shapes: Vec::new(),
            tally: Tally::default(),
            stroker: Stroker::new(options),
            images: HashMap::new(),
            has_inkscape_layers,
            depth: 0,
            shapes_made: 0,
        }
    }

    /// Returns the element of this file that `node` refers to.
    pub(super) fn target(&self, node: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
        let link = node.attribute((super::XLINK, "href")).or_else(|| node.attribute("href"))?;
        self.ids.get(link.trim().strip_prefix('#')?).copied()
    }

    pub(super) fn clip_path_of(&self, element: &Element<'a>) -> Option<Node<'a, 'a>> {
        let link = svgtypes::FuncIRI::from_str(element.get("clip-path")?).ok()?;
        self.ids.get(link.0).copied().filter(|node| node.tag_name().name() == "clipPath")
    }

    pub(super) fn mask_of(&self, element: &Element<'a>) -> Option<Node<'a, 'a>> {
        let link = svgtypes::FuncIRI::from_str(element.get("mask")?).ok()?;
        self.ids.get(link.0).copied().filter(|node| node.tag_name().name() == "mask")
    }

    pub(super) fn remark(&mut self, remark: Remark, message: impl Into<Message>, element: &Element) {
        self.tally.add(remark, message, element.byte_offset(), None);
    }

    pub(super) fn visit_children(&mut self, element: &Element<'a>, context: &Context<'a>) -> Result<()> {
        let context = with_text_style(element, context);
        let mut children =
            element.node.children().filter(|child| is_svg(*child) && !is_definition(child.tag_name().name()));
        if element.name() == "switch" {
            return children
                .find(|child| passes_conditions(*child))
                .map_or(Ok(()), |chosen| self.visit(chosen, &context, None));
        }
        children.try_for_each(|child| self.visit(child, &context, None))
    }

    /// `clone` is the `<use>` element that shows `node`, if one does.
    fn visit(&mut self, node: Node<'a, 'a>, outer: &Context<'a>, clone: Option<&Element<'a>>) -> Result<()> {
        let element = self.sheets.element(node);
        if self.depth > DEEPEST {
            return Err(Error::at_line(element.line(), format!("clones are nested over the limit of {DEEPEST} deep")));
        }
        let layer = layers::layer_within(node, &outer.layer, self.has_inkscape_layers).filter(|_| clone.is_none());
        let is_clear = !outer.is_clip && element.get("opacity").is_some_and(is_zero);
        if is_clear || (element.get("display") == Some("none") && element.name() != "symbol") {
            let message = layer.map_or("hidden shapes and groups are not cut".to_owned(), |name| {
                format!("the hidden layer {} is not cut", quoted(&name))
            });
            self.remark(Remark::note(NoticeKind::Hidden), message, &element);
            return Ok(());
        }
        let mut context = outer.within(&element);
        let has_own_box = uses_own_bounding_box(&element)?;
        if !has_own_box {
            context.map = outer.map * transform_of(&element, &context)?;
        }
        context.layer = layer.unwrap_or(context.layer);
        let first = self.shapes.len();
        self.depth += 1;
        match element.name() {
            "g" | "a" | "switch" => self.visit_children(&element, &context)?,
            "svg" | "symbol" => self.visit_viewport(&element, &context, clone)?,
            "use" => context.map = self.visit_clone(&element, &context)?,
            "text" => self.visit_text(&element, outer, &context)?,
            "image" => self.visit_image(&element, &context)?,
            "flowRoot" if !has_words(node) => {}
            "flowRoot" => self.remark(
                Remark::warning(NoticeKind::Text),
                "flowed text is not cut; in Inkscape choose Path > Object to Path",
                &element,
            ),
            name => match Outline::of(&element, &context)? {
                Some(outline) => self.add_shape(outline, &element, &context)?,
                None => self.remark(
                    Remark::warning(NoticeKind::Unsupported),
                    format!("{} elements are not cut", quoted(name)),
                    &element,
                ),
            },
        }
        let own_box = has_own_box.then(|| self.bounds_in(outer.map, first));
        self.apply_effects(&element, &context, first)?;
        if let Some(bounds) = own_box {
            let map = outer.map * transform_in_box(&element, &context, bounds)? * outer.map.inverse();
            for contour in self.shapes[first..].iter_mut().flat_map(|shape| &mut shape.contours) {
                contour.transform(map);
                if !contour.curves.iter().all(is_in_range) {
                    return Err(Error::at_line(element.line(), OUT_OF_RANGE));
                }
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// Returns the bounding box of the shapes from `first` on, in the user units that `map` transforms from.
    pub(super) fn bounds_in(&self, map: Affine, first: usize) -> Rect {
        let curves = self.shapes[first..].iter().flat_map(|shape| &shape.contours).flat_map(|contour| &contour.curves);
        curves.map(|curve| curve.transformed(map.inverse()).bounds()).reduce(|a, b| a.union(b)).unwrap_or_default()
    }

    /// Visits the target of a `<use>` element, and returns the transform of the cloned content.
    fn visit_clone(&mut self, element: &Element<'a>, context: &Context<'a>) -> Result<Affine> {
        let mut inner = with_text_style(element, context);
        inner.map *= Affine::translate((
            context.length(element, "x", Axis::X)?.unwrap_or(0.0),
            context.length(element, "y", Axis::Y)?.unwrap_or(0.0),
        ));
        match self.target(element.node) {
            Some(target) => self.visit(target, &inner, Some(element))?,
            None => self.remark(
                Remark::warning(NoticeKind::Reference),
                "clones of something that is not in this file are not cut; other files are never opened",
                element,
            ),
        }
        Ok(inner.map)
    }

    fn visit_viewport(
        &mut self,
        element: &Element<'a>,
        context: &Context<'a>,
        clone: Option<&Element<'a>>,
    ) -> Result<()> {
        let extent = |name: &str, axis: Axis, whole: f64| -> Result<f64> {
            let given = clone.map(|clone| context.length(clone, name, axis)).transpose()?.flatten();
            Ok(given.or(context.length(element, name, axis)?).unwrap_or(whole))
        };
        let corner = Point::new(
            context.length(element, "x", Axis::X)?.unwrap_or(0.0),
            context.length(element, "y", Axis::Y)?.unwrap_or(0.0),
        );
        let port = Rect::from_origin_size(
            corner,
            (extent("width", Axis::X, context.viewport.width)?, extent("height", Axis::Y, context.viewport.height)?),
        );
        let view = view_box(element)?;
        let mut inner = context.clone();
        inner.map *= view.map_or(Affine::translate(corner.to_vec2()), |view| fitted(element, view, port));
        inner.viewport = view.unwrap_or(port).size();
        let first = self.shapes.len();
        self.visit_children(element, &inner)?;
        if matches!(element.get("overflow"), Some("visible" | "auto")) {
            return Ok(());
        }
        let frame =
            self.shape(Outline::of_rectangle(port, Vec2::ZERO), element, context, (None, Some(Colour::default())))?;
        self.clip(vec![frame], element, first)
    }

    fn visit_image(&mut self, element: &Element<'a>, context: &Context<'a>) -> Result<()> {
        if !context.visible || context.is_clip {
            self.remark(Remark::note(NoticeKind::Hidden), "hidden shapes and groups are not cut", element);
            return Ok(());
        }
        match self.images.entry(element.node.id()).or_insert_with(|| image::embedded(element)).clone() {
            Ok((source, size)) => {
                let mut shape = image::frame(source, size, element, context)?;
                self.shapes_made += 1;
                shape.contours.iter_mut().for_each(|contour| contour.fill.shape = self.shapes_made);
                self.shapes.push(shape);
                self.remark(Remark::warning(NoticeKind::Image), crate::import::images::left_out(), element);
            }
            Err(cause) => {
                self.remark(Remark::warning(NoticeKind::Image), format!("an image cannot be used: {cause}"), element);
            }
        }
        Ok(())
    }

    fn visit_text(&mut self, element: &Element<'a>, outer: &Context<'a>, context: &Context<'a>) -> Result<()> {
        if !has_words(element.node) {
            return Ok(());
        }
        let fonts = self.fonts.take().map_or_else(|| Fonts::load(&self.options.font_dirs), Ok)?;
        let glyphs = self.glyphs(element, outer, &fonts).unwrap_or_default();
        self.fonts = Some(fonts);
        let mut on_paths =
            element.node.descendants().filter(|node| node.tag_name().name() == "textPath" && has_words(*node));
        if on_paths.any(|node| self.text_path(&self.sheets.element(node), context).is_none()) {
            self.remark(
                Remark::warning(NoticeKind::Text),
                "text on a path that is not a shape in this file is not cut",
                element,
            );
        } else if glyphs.runs.is_empty() && (!context.visible || self.paints(context) == (None, None)) {
            self.remark(Remark::note(NoticeKind::Hidden), "hidden shapes and groups are not cut", element);
        } else if glyphs.runs.is_empty() {
            // Without a fix to offer, as in a browser, it would otherwise be listed under other text that is not cut.
            let kind = if cfg!(target_family = "wasm") { NoticeKind::Font } else { NoticeKind::Text };
            self.remark(
                Remark::warning(kind),
                message!["text for which there is no font is not cut; ", how_to_add(), ", or convert it to paths"],
                element,
            );
        } else if glyphs.is_incomplete {
            self.remark(
                Remark::warning(NoticeKind::Text),
                "some characters have no outline in any font, and come out as boxes or not at all",
                element,
            );
        }
        if element.has("shape-inside") || element.has("inline-size") {
            self.remark(
                Remark::note(NoticeKind::Text),
                "wrapped text keeps the line breaks that were saved with it",
                element,
            );
        }
        for (outline, map, colour) in glyphs.runs {
            let mut placed = context.clone();
            (placed.map, placed.even_odd) = (context.map * map, false);
            let shape = self.shape(outline, element, &placed, (None, Some(colour)))?;
            self.shapes.push(shape);
        }
        Ok(())
    }
}

fn with_text_style<'a>(element: &Element<'a>, context: &Context<'a>) -> Context<'a> {
    let (mut inner, style) = (context.clone(), text_style(element));
    if !style.is_empty() {
        Rc::make_mut(&mut inner.text_styles).push(style);
    }
    inner
}

pub(super) fn is_svg(node: Node) -> bool {
    node.is_element() && node.tag_name().namespace().is_none_or(|uri| uri == super::SVG)
}

fn has_words(node: Node) -> bool {
    node.descendants().filter(Node::is_text).filter_map(|text| text.text()).any(|text| !text.trim().is_empty())
}

/// Returns whether a `<switch>` may select this child. Illustrator puts its private data first, behind a
/// required extension.
fn passes_conditions(node: Node) -> bool {
    let speaks_english = |languages: &str| languages.split(',').any(|language| language.trim().starts_with("en"));
    node.tag_name().name() != "foreignObject"
        && !node.has_attribute("requiredExtensions")
        && node.attribute("systemLanguage").is_none_or(speaks_english)
}
