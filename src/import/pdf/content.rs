//! Interpreting the operators of a page, and of the form XObjects that it draws.

use hayro_syntax::xref::XRef;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use hayro_font::FontCache;
use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Array, Dict, Name, Object, Stream, dict_or_stream};
use hayro_syntax::page::{Page, Resources};
use kurbo::{Affine, BezPath, Cap, Join, PathEl, Point, Rect, Shape as _};

use super::colour::{Ink, Space};
use super::layers::{Layer, Visibility};
use super::objects::{broken, name, numbers, one_or_many};
use super::state::{Clips, Painting, State, TextState, Walker};
use super::streams::{LARGEST_STREAM, too_large, unpacked};
use crate::diagnostic::Message;
use crate::error::{Error, Result};
use crate::import::DEEPEST;
use crate::import::dashes::Pattern;
use crate::import::strokes::{Pen, Stroker};
use crate::import::tally::{Remark, Tally};
use crate::words::quoted;

/// The maximum number of segments and subpaths. With their containers, they take about 700 MB.
const MOST_SEGMENTS: usize = 4_000_000;
/// The maximum amount of content to interpret, after forms are expanded: a few seconds' work. Each visit to a form
/// counts as an extra `FORM_BYTES`, for finding its resources.
const MOST_BYTES: u64 = 256 << 20;
const FORM_BYTES: u64 = 200;
/// The maximum number of saved states and open marked-content sequences. Some programs never close theirs, so `DEEPEST`
/// does not apply.
const MOST_OPEN: usize = 100_000;
const DEFAULT_MITRE_LIMIT: f64 = 10.0;
/// A sentinel operator appended to all content. The parser stops silently at damage, and then never reaches it.
const END: &[u8] = b"arcwrightEnd";

/// The state that is local to one content stream.
#[derive(Default)]
struct Frame<'a> {
    saved: Vec<State<'a>>,
    outer_layers: Vec<Layer>,
    /// The current path, in millimetres on the page.
    path: BezPath,
    start: Point,
    /// Set if the path is to become a clip path: true for the even-odd rule, false for nonzero.
    clips: Option<bool>,
    /// Whether unknown operators are allowed, as they are between BX and EX.
    is_lenient: bool,
}

fn ended(mut content: Vec<u8>) -> Rc<[u8]> {
    content.push(b'\n');
    content.extend(END);
    content.into()
}

impl<'a> Walker<'a> {
    pub(super) fn new((file, bytes): (&'a XRef, Arc<Vec<u8>>), map: Affine, stroker: Stroker) -> Self {
        let state = State {
            map,
            fill: Ink::BLACK,
            stroke: Ink::BLACK,
            pen: Pen::new(DEFAULT_MITRE_LIMIT),
            has_mask: false,
            blends: false,
            group_is_sheer: false,
            clips: Clips::default(),
            text: TextState::default(),
        };
        Self {
            state,
            file,
            bytes,
            images: HashMap::new(),
            visibility: Visibility::of(&file.get(file.root_id()).unwrap_or_default()),
            layer: Layer::NONE,
            fonts: FontCache::new(),
            forms: HashMap::new(),
            depth: 0,
            bytes_walked: 0,
            segments_made: 0,
            shapes: Vec::new(),
            tally: Tally::default(),
            stroker,
            has_paths: false,
            has_images: false,
            first_words: String::new(),
        }
    }

    pub(super) fn remark(&mut self, remark: Remark, message: impl Into<Message>, at: Option<Point>) {
        self.tally.add(remark, message, 0, at);
    }

    pub(super) fn spend(&mut self, segments: usize) -> Result<()> {
        self.segments_made += segments;
        if self.segments_made > MOST_SEGMENTS {
            return Err(Error::input(
                "the drawing is over the limit of 4 million segments, once its forms are expanded",
            ));
        }
        Ok(())
    }

    pub(super) fn walk_page(&mut self, page: &Page<'a>) -> Result<()> {
        let missing = || broken("its content is missing");
        let parts = match page.raw().get::<Object>(b"Contents") {
            Some(Object::Array(parts)) if parts.raw_iter().count() != parts.iter::<Stream>().count() => {
                return Err(missing());
            }
            Some(parts) => one_or_many(parts),
            None if page.raw().contains_key(b"Contents") => return Err(missing()),
            None => Vec::new(),
        };
        let mut content: Vec<u8> = Vec::new();
        for part in parts {
            content.extend(unpacked(&part.into_stream().ok_or_else(missing)?)?);
            content.push(b'\n');
            if content.len() as u64 > LARGEST_STREAM {
                return Err(too_large());
            }
        }
        self.walk(&ended(content), page.resources())
    }

    /// Interprets a form or a Type 3 glyph procedure, and then restores the state.
    pub(super) fn walk_stream(&mut self, stream: &Stream<'a>, map: Affine, outer: &Resources<'a>) -> Result<()> {
        if self.depth >= DEEPEST {
            return Err(Error::input(format!(
                "forms are nested over the limit of {DEEPEST} deep, or a form contains itself"
            )));
        }
        let content = match self.forms.get(&stream.obj_id()) {
            Some(content) => Rc::clone(content),
            None => ended(unpacked(stream)?),
        };
        self.forms.insert(stream.obj_id(), Rc::clone(&content));
        let settings = stream.dict();
        let (state, layer) = (self.state.clone(), self.layer.clone());
        self.state.map = map * Affine::new(settings.get(b"Matrix").unwrap_or(Affine::IDENTITY.as_coeffs()));
        if let Some(group) = settings.get::<Dict>(b"OC") {
            self.layer = self.visibility.within(&layer, &group);
        }
        if settings.contains_key(b"Group") {
            self.state.group_is_sheer |= state.fill.alpha < 1.0 || state.has_mask || state.blends;
        }
        if let Some([x0, y0, x1, y1]) = settings.get::<[f64; 4]>(b"BBox") {
            self.clip_to(&(self.state.map * Rect::new(x0, y0, x1, y1).to_path(0.0)), false)?;
        }
        self.depth += 1;
        self.walk(&content, settings.get(b"Resources").map(Resources::new).as_ref().unwrap_or(outer))?;
        self.depth -= 1;
        (self.state, self.layer) = (state, layer);
        Ok(())
    }

    fn walk(&mut self, content: &[u8], resources: &Resources<'a>) -> Result<()> {
        self.bytes_walked += content.len() as u64 + FORM_BYTES;
        if self.bytes_walked > MOST_BYTES {
            return Err(Error::input("the content is over the limit of 256 MB, once its forms are expanded"));
        }
        let mut frame = Frame::default();
        let mut instructions = UntypedIter::new(content);
        while let Some(instruction) = instructions.next() {
            let operator: &[u8] = instruction.operator;
            if operator == END {
                return Ok(());
            }
            let operands: Vec<&Object> = instruction.operands().collect();
            let is_known = self.build_path(operator, &operands, &mut frame)?
                || self.end_path(operator, &mut frame)?
                || self.set_state(operator, &operands, resources, &mut frame)?
                || self.set_colour(operator, &operands, resources)
                || self.set_text(operator, &operands, resources)?
                || self.show_object(operator, &operands, resources)?;
            if !is_known && !frame.is_lenient {
                return Err(broken(&format!(
                    "its content has the unknown operator {}",
                    quoted(&String::from_utf8_lossy(operator))
                )));
            }
            if frame.saved.len() + frame.outer_layers.len() > MOST_OPEN / (1 + self.depth) {
                return Err(Error::input("saved states and marked content are nested over the limit"));
            }
        }
        Err(broken("its content cannot be read to the end"))
    }

    /// Handles a path construction operator. Like the handlers below, returns whether it recognises the operator.
    fn build_path(&mut self, operator: &[u8], operands: &[&Object], frame: &mut Frame) -> Result<bool> {
        let map = self.state.map;
        let at = |x: f64, y: f64| map * Point::new(x, y);
        let last = frame.path.elements().last().copied();
        let current_point = last.and_then(|element| element.end_point()).unwrap_or(frame.start);
        let element = match operator {
            b"m" => numbers(operator, operands).map(|[x, y]| PathEl::MoveTo(at(x, y)))?,
            b"l" => numbers(operator, operands).map(|[x, y]| PathEl::LineTo(at(x, y)))?,
            b"c" => {
                numbers(operator, operands).map(|[a, b, c, d, x, y]| PathEl::CurveTo(at(a, b), at(c, d), at(x, y)))?
            }
            b"v" => {
                numbers(operator, operands).map(|[c, d, x, y]| PathEl::CurveTo(current_point, at(c, d), at(x, y)))?
            }
            b"y" => numbers(operator, operands).map(|[a, b, x, y]| PathEl::CurveTo(at(a, b), at(x, y), at(x, y)))?,
            b"h" => PathEl::ClosePath,
            b"re" => {
                let [x, y, width, height] = numbers(operator, operands)?;
                frame.start = at(x, y);
                frame.path.move_to(frame.start);
                for (across, up) in [(width, 0.0), (width, height), (0.0, height)] {
                    frame.path.line_to(at(x + across, y + up));
                }
                frame.path.close_path();
                return self.spend(5).map(|()| true);
            }
            _ => return Ok(false),
        };
        match (element, last) {
            (PathEl::MoveTo(start), _) => frame.start = start,
            (PathEl::ClosePath, None | Some(PathEl::ClosePath)) => return Ok(true),
            (_, None) => return Err(broken("a path has no start")),
            (_, Some(PathEl::ClosePath)) => frame.path.move_to(current_point),
            _ => {}
        }
        frame.path.push(element);
        self.spend(1).map(|()| true)
    }

    fn end_path(&mut self, operator: &[u8], frame: &mut Frame) -> Result<bool> {
        let even_odd = operator.ends_with(b"*");
        let (fills, strokes) = match operator {
            b"W" | b"W*" => {
                frame.clips = Some(even_odd);
                return Ok(true);
            }
            b"f" | b"F" | b"f*" => (true, false),
            b"S" | b"s" => (false, true),
            b"B" | b"B*" | b"b" | b"b*" => (true, true),
            b"n" => (false, false),
            _ => return Ok(false),
        };
        if matches!(operator[0], b's' | b'b') {
            self.build_path(b"h", &[], frame)?;
        }
        let path = std::mem::take(&mut frame.path);
        if fills || strokes {
            self.has_paths = true;
            self.paint(&path, Painting { fills, strokes, even_odd })?;
        }
        if let Some(even_odd) = frame.clips.take().filter(|_| !path.elements().is_empty()) {
            self.clip_to(&path, even_odd)?;
        }
        Ok(true)
    }

    fn set_state(
        &mut self,
        operator: &[u8],
        operands: &[&Object],
        resources: &Resources<'a>,
        frame: &mut Frame<'a>,
    ) -> Result<bool> {
        match operator {
            b"q" => frame.saved.push(self.state.clone()),
            b"Q" => {
                if let Some(saved) = frame.saved.pop() {
                    self.state = saved;
                }
            }
            b"cm" => self.state.map *= Affine::new(numbers(operator, operands)?),
            b"d" | b"w" | b"J" | b"j" | b"M" => set_pen(&mut self.state.pen, operator, operands),
            b"gs" => self
                .set_parameters(&name(operands).and_then(|name| resources.get_ext_g_state(name)).unwrap_or_default())?,
            b"BMC" | b"BDC" => {
                frame.outer_layers.push(self.layer.clone());
                let properties = match operands {
                    [Object::Name(tag), _] if !matches!(&**tag, b"OC" | b"Layer") => None,
                    [_, Object::Name(name)] => resources
                        .properties
                        .get::<Dict>(name.clone())
                        .map(|found| self.visibility.within(&self.layer, &found)),
                    [_, Object::Dict(own)] => Some(self.visibility.within(&self.layer, own)),
                    _ => None,
                };
                if let Some(layer) = properties {
                    self.layer = layer;
                }
            }
            b"EMC" => {
                if let Some(outer) = frame.outer_layers.pop() {
                    self.layer = outer;
                }
            }
            b"BX" | b"EX" => frame.is_lenient = operator == b"BX",
            b"ri" | b"i" | b"MP" | b"DP" | b"d0" | b"d1" => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn set_parameters(&mut self, settings: &Dict<'a>) -> Result<()> {
        let state = &mut self.state;
        state.fill.alpha = settings.get(b"ca").unwrap_or(state.fill.alpha);
        state.stroke.alpha = settings.get(b"CA").unwrap_or(state.stroke.alpha);
        if let Some(mask) = settings.get::<Object>(b"SMask") {
            state.has_mask = mask.into_dict().is_some();
        }
        if let Some(mode) = settings.get::<Name>(b"BM") {
            state.blends = !matches!(&*mode, b"Normal" | b"Compatible");
        }
        if let Some(dashes) = settings.get::<Array>(b"D") {
            set_pen(&mut state.pen, b"d", &dashes.iter::<Object>().collect::<Vec<Object>>().iter().collect::<Vec<_>>());
        }
        for (key, operator) in [(b"LW", b"w"), (b"LC", b"J"), (b"LJ", b"j"), (b"ML", b"M")] {
            if let Some(value) = settings.get::<Object>(key) {
                set_pen(&mut state.pen, operator, &[&value]);
            }
        }
        if let Some(font) = settings.get::<Array>(b"Font") {
            let mut items = font.flex_iter();
            self.set_font(items.next(), items.next().unwrap_or(1.0))?;
        }
        Ok(())
    }

    fn set_colour(&mut self, operator: &[u8], operands: &[&Object], resources: &Resources) -> bool {
        let ink = if operator[0].is_ascii_uppercase() { &mut self.state.stroke } else { &mut self.state.fill };
        let space = match (operator, name(operands)) {
            (b"g" | b"G" | b"rg" | b"RG" | b"k" | b"K", _) => Space::Device,
            (b"cs" | b"CS", Some(name)) => Space::named(name, resources),
            (b"scn" | b"SCN", Some(name)) => {
                let pattern = resources.get_pattern(name);
                let kind = pattern
                    .as_ref()
                    .and_then(dict_or_stream)
                    .and_then(|(settings, _)| settings.get::<u8>(b"PatternType"));
                if kind == Some(2) { Space::Shading } else { Space::Pattern }
            }
            (b"sc" | b"SC" | b"scn" | b"SCN", None) => ink.space.clone(),
            _ => return false,
        };
        let number =
            |operand: &&Object| if let Object::Number(number) = operand { Some(number.as_f64()) } else { None };
        ink.set(space, &operands.iter().filter_map(number).collect::<Vec<f64>>());
        true
    }

    fn show_object(&mut self, operator: &[u8], operands: &[&Object], resources: &Resources<'a>) -> Result<bool> {
        match operator {
            b"sh" => self.shade()?,
            b"BI" => self.show_image(None)?,
            b"Do" => {
                // Fetch by object number: the parser will not follow a reference back to an object that contains it,
                // which happens with shared resources.
                let number = name(operands).and_then(|name| resources.x_objects.get_ref(name.clone()));
                let object: Option<Stream> = number.and_then(|number| self.file.get(number.into()));
                let object = object.ok_or_else(|| broken("a referenced form or image is missing"))?;
                match object.dict().get::<Name>(b"Subtype").as_deref() {
                    Some(b"Form") => self.walk_stream(&object, self.state.map, resources)?,
                    Some(b"Image") => self.show_image(Some(&object))?,
                    _ => return Err(broken("a referenced object is neither a form nor an image")),
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// Applies an operator that sets a stroke's appearance. Operands that make no sense are ignored.
fn set_pen(pen: &mut Pen, operator: &[u8], operands: &[&Object]) {
    match (operator, operands) {
        (b"d", [Object::Array(lengths), rest @ ..]) => {
            let offset = if let [Object::Number(offset)] = rest { offset.as_f64() } else { 0.0 };
            pen.dashes = Pattern::repeating(&lengths.iter::<f64>().collect::<Vec<f64>>(), offset);
        }
        (b"w", [Object::Number(width)]) => pen.width = width.as_f64(),
        (b"M", [Object::Number(limit)]) => pen.mitre_limit = limit.as_f64(),
        (b"J", [Object::Number(cap)]) => pen.cap = [Cap::Butt, Cap::Round, Cap::Square][(cap.as_f64() as usize).min(2)],
        (b"j", [Object::Number(join)]) => {
            pen.join = [Join::Miter, Join::Round, Join::Bevel][(join.as_f64() as usize).min(2)]
        }
        _ => {}
    }
}
