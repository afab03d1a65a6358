//! Walking the elements that are seen.

use std::collections::HashMap;
use std::rc::Rc;

use kurbo::{Affine, Point, Rect, Vec2};
use roxmltree::{Document, Node};
use svgtypes::{Paint, PaintFallback};

use super::clip::Clip;
use super::context::{Axis, Context, is_zero};
use super::css::{Element, Sheets};
use super::page::{fitted, view_box};
use super::shapes::Outline;
use super::text::{Fonts, text_style};
use super::transform::transform_of;
use super::{Shape, layers};
use crate::drawing::{Colour, Contour, Fill, Pen, ReadOptions};
use crate::error::{Error, Result};
use crate::import::tally::{Remark, Tally};
use crate::import::{DEEPEST, OUT_OF_RANGE, is_in_range};
use crate::words::quoted;

/// Elements that draw nothing where they stand.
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
    ids: HashMap<&'a str, Node<'a, 'a>>,
    options: &'a ReadOptions,
    pub(super) fonts: Option<Fonts>,
    pub(super) shapes: Vec<Shape>,
    pub(super) tally: Tally,
    has_inkscape_layers: bool,
    depth: usize,
    shapes_made: u32,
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
            has_inkscape_layers,
            depth: 0,
            shapes_made: 0,
        }
    }

    /// The element of this file that `node` refers to.
    pub(super) fn target(&self, node: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
        let link = node.attribute((super::XLINK, "href")).or_else(|| node.attribute("href"))?;
        self.ids.get(link.trim().strip_prefix('#')?).copied()
    }

    pub(super) fn clip_path_of(&self, element: &Element<'a>) -> Option<Node<'a, 'a>> {
        let link = svgtypes::FuncIRI::from_str(element.get("clip-path")?).ok()?;
        self.ids.get(link.0).copied().filter(|node| node.tag_name().name() == "clipPath")
    }

    fn remark(&mut self, remark: Remark, message: impl Into<String>, element: &Element) {
        self.tally.add(remark, message, element.place(), None);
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
            self.remark(Remark::note("hidden"), message, &element);
            return Ok(());
        }
        let mut context = outer.within(&element);
        context.map = outer.map * transform_of(&element, &context)?;
        context.layer = layer.unwrap_or(context.layer);
        let first = self.shapes.len();
        self.depth += 1;
        match element.name() {
            "g" | "a" | "switch" => self.visit_children(&element, &context)?,
            "svg" | "symbol" => self.visit_viewport(&element, &context, clone)?,
            "use" => context.map = self.visit_clone(&element, &context)?,
            "text" => self.visit_text(&element, outer, &context)?,
            "image" => self.remark(Remark::warning("image"), "images are not cut; trace them first", &element),
            "flowRoot" if !has_words(node) => {}
            "flowRoot" => self.remark(
                Remark::warning("text"),
                "flowed text is not cut; in Inkscape choose Path > Object to Path",
                &element,
            ),
            name => match Outline::of(&element, &context)? {
                Some(outline) => self.add_shape(outline, &element, &context)?,
                None => self.remark(
                    Remark::warning("unsupported"),
                    format!("{} elements are not cut", quoted(name)),
                    &element,
                ),
            },
        }
        self.apply_effects(&element, &context, first)?;
        self.depth -= 1;
        Ok(())
    }

    /// Returns the map of the clone's content.
    fn visit_clone(&mut self, element: &Element<'a>, context: &Context<'a>) -> Result<Affine> {
        let mut inner = with_text_style(element, context);
        inner.map *= Affine::translate((
            context.length(element, "x", Axis::X)?.unwrap_or(0.0),
            context.length(element, "y", Axis::Y)?.unwrap_or(0.0),
        ));
        match self.target(element.node) {
            Some(target) => self.visit(target, &inner, Some(element))?,
            None => self.remark(
                Remark::warning("reference"),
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

    fn visit_text(&mut self, element: &Element<'a>, outer: &Context<'a>, context: &Context<'a>) -> Result<()> {
        if !has_words(element.node) {
            return Ok(());
        }
        let fonts = self.fonts.take().map_or_else(|| Fonts::load(&self.options.font_dirs), Ok)?;
        let glyphs = self.glyphs(element, outer, &fonts).unwrap_or_default();
        self.fonts = Some(fonts);
        if glyphs.runs.is_empty() && (!context.visible || self.paints(context) == (None, None)) {
            self.remark(Remark::note("hidden"), "hidden shapes and groups are not cut", element);
        } else if glyphs.runs.is_empty() {
            self.remark(
                Remark::warning("text"),
                "text for which there is no font is not cut; give --font-dir, or convert it to paths",
                element,
            );
        } else if glyphs.is_incomplete {
            self.remark(
                Remark::warning("text"),
                "some characters have no outline in any font, and come out as boxes or not at all",
                element,
            );
        }
        if element.has("shape-inside") || element.has("inline-size") {
            self.remark(Remark::note("text"), "wrapped text keeps the line breaks that were saved with it", element);
        }
        for (outline, map, colour) in glyphs.runs {
            let mut placed = context.clone();
            (placed.map, placed.even_odd) = (context.map * map, false);
            let shape = self.shape(outline, element, &placed, (None, Some(colour)))?;
            self.shapes.push(shape);
        }
        Ok(())
    }

    /// The colours of the stroke and of the fill, where they are painted.
    pub(super) fn paints(&self, context: &Context<'a>) -> (Option<Colour>, Option<Colour>) {
        if context.is_clip {
            return (None, Some(Colour::default()));
        }
        let opaque = |colour: svgtypes::Color| (colour.alpha > 0).then(|| Colour::from_css(colour));
        let current = || context.colour.parse().map_or(Some(Colour::default()), opaque);
        let colour = |paint: &str| match Paint::from_str(paint) {
            Ok(Paint::None) => None,
            Ok(Paint::Color(colour)) => opaque(colour),
            Ok(Paint::CurrentColor) => current(),
            Ok(Paint::FuncIRI(id, fallback)) => match (self.ids.get(id), fallback) {
                (Some(server), _) => Some(self.first_stop(*server).unwrap_or_default()),
                (None, Some(PaintFallback::Color(colour))) => opaque(colour),
                (None, Some(PaintFallback::CurrentColor)) => current(),
                (None, _) => None,
            },
            // A colour that is not understood, such as one with an ICC profile after it, is still paint.
            _ if paint.eq_ignore_ascii_case("none") => None,
            _ => Some(paint.split_whitespace().next().and_then(|first| first.parse().ok()).unwrap_or_default()),
        };
        (
            colour(context.stroke).filter(|_| !context.stroke_is_clear && context.stroke_has_width),
            colour(context.fill).filter(|_| !context.fill_is_clear),
        )
    }

    /// A gradient goes by the colour that it starts with.
    fn first_stop(&self, gradient: Node<'a, 'a>) -> Option<Colour> {
        let stop = [Some(gradient), self.target(gradient)]
            .into_iter()
            .flatten()
            .find_map(|node| node.first_element_child())?;
        self.sheets.element(stop).get("stop-color")?.parse().ok()
    }

    fn add_shape(&mut self, outline: Outline, element: &Element<'a>, context: &Context<'a>) -> Result<()> {
        if let Some(fault) = &outline.fault {
            let message = format!(
                "path data is broken ({}); as in a browser, only what comes before the fault is used",
                fault.escape_debug()
            );
            self.remark(Remark::warning("broken-path"), message, element);
        }
        let (stroke, fill) = self.paints(context);
        let fill = fill.filter(|_| element.name() != "line");
        let unseen = match () {
            () if !context.visible => Some(("hidden", "hidden shapes and groups are not cut")),
            () if stroke.or(fill).is_none() => Some(("unpainted", "shapes with neither stroke nor fill are not cut")),
            () if outline.subpaths.is_empty() || context.map.determinant() == 0.0 => {
                Some(("zero-length", "shapes of no size are not cut"))
            }
            () => None,
        };
        if let Some((kind, message)) = unseen {
            self.remark(Remark::note(kind), message, element);
            return Ok(());
        }
        let shape = self.shape(outline, element, context, (stroke, fill))?;
        let at = shape.contours.first().map(Contour::start);
        if stroke.is_some() && context.dashed {
            self.tally.add(Remark::warning("dashed"), "dashed strokes are cut solid", element.place(), at);
        }
        if context.has_markers && !context.is_clip {
            self.tally.add(Remark::note("marker"), "markers, such as arrowheads, are not cut", element.place(), at);
        }
        self.shapes.push(shape);
        Ok(())
    }

    fn shape(
        &mut self,
        outline: Outline,
        element: &Element,
        context: &Context,
        (stroke, fill): (Option<Colour>, Option<Colour>),
    ) -> Result<Shape> {
        self.shapes_made += 1;
        let pen = Pen { layer: context.layer.clone(), colour: stroke.or(fill).unwrap_or_default() };
        let mut contours: Vec<Contour> = Vec::with_capacity(outline.subpaths.len());
        for mut curves in outline.subpaths {
            curves.iter_mut().for_each(|curve| curve.transform(context.map));
            if !curves.iter().all(is_in_range) {
                return Err(Error::at_line(element.line(), OUT_OF_RANGE));
            }
            let mut contour = Contour {
                fill: Fill { shape: self.shapes_made, even_odd: context.even_odd },
                ..Contour::new(curves, pen.clone())
            };
            if stroke.is_none() {
                contour.close();
            }
            contours.push(contour);
        }
        Ok(Shape { contours, is_filled: fill.is_some() })
    }

    /// Applies the element's clip path to the shapes from `first` on, and reports what is not applied.
    pub(super) fn apply_effects(&mut self, element: &Element<'a>, context: &Context<'a>, first: usize) -> Result<()> {
        if first == self.shapes.len() {
            return Ok(());
        }
        if element.has("mask") {
            self.remark(Remark::warning("mask"), "masks are not applied, so what they hide is cut", element);
        }
        if element.has("filter") {
            self.remark(Remark::note("filter"), "filters are not applied", element);
        }
        let Some(clip_path) = self.clip_path_of(element).map(|node| self.sheets.element(node)) else {
            if element.has("clip-path") {
                self.remark(
                    Remark::warning("clipped"),
                    "a clip-path that is no <clipPath> of this file is not applied",
                    element,
                );
            }
            return Ok(());
        };
        let mut inner = Context::new(context.map, context.viewport, context.dpi, context.layer.clone());
        inner.is_clip = true;
        inner = inner.within(&clip_path);
        inner.map *= transform_of(&clip_path, &inner)?;
        if clip_path.get("clipPathUnits") == Some("objectBoundingBox") {
            let curves =
                self.shapes[first..].iter().flat_map(|shape| &shape.contours).flat_map(|contour| &contour.curves);
            let bounds = curves
                .map(|curve| curve.transformed(context.map.inverse()).bounds())
                .reduce(|a, b| a.union(b))
                .unwrap_or_default();
            inner.map *= Affine::new([bounds.width(), 0.0, 0.0, bounds.height(), bounds.x0, bounds.y0]);
        }
        let content = std::mem::take(&mut self.shapes);
        self.visit_children(&clip_path, &inner)?;
        self.apply_effects(&clip_path, context, 0)?;
        let window = std::mem::replace(&mut self.shapes, content);
        self.clip(window, element, first)
    }

    fn clip(&mut self, window: Vec<Shape>, element: &Element, first: usize) -> Result<()> {
        let mut clip = Clip::new(window);
        for shape in &mut self.shapes[first..] {
            let at = shape.contours.first().map(Contour::start);
            if clip.apply(shape)? {
                self.tally.add(
                    Remark::note("clipped"),
                    "shapes were cut down to their clip path or viewport",
                    element.place(),
                    at,
                );
            }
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

/// Whether a `<switch>` takes this child. Illustrator puts its private data first, behind a required extension.
fn passes_conditions(node: Node) -> bool {
    let speaks_english = |languages: &str| languages.split(',').any(|language| language.trim().starts_with("en"));
    node.tag_name().name() != "foreignObject"
        && !node.has_attribute("requiredExtensions")
        && node.attribute("systemLanguage").is_none_or(speaks_english)
}
