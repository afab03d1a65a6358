//! Text as outlines, following section 9.4 of ISO 32000.

use std::sync::Arc;

use hayro_font::{CMapResolverFn, Font, FontGlyph, FontQuery, FontResolverFn, GlyphId};
use hayro_syntax::object::{Array, Dict, Name, Object};
use hayro_syntax::page::Resources;
use kurbo::{Affine, Vec2};

use super::objects::{broken, name, numbers};
use super::state::{Painting, Walker};
use crate::diagnostic::NoticeKind;
use crate::error::Result;
use crate::import::tally::Remark;
use crate::words::quoted;

/// Glyphs and their advances are in thousandths of the font's size.
const GLYPH_UNIT: f64 = 1e-3;
/// How much of a page's text is kept, to recognise Illustrator's placeholder page.
const FIRST_WORDS: usize = 400;
/// The text rendering mode that paints nothing, and the first of the modes that also clip.
const INVISIBLE: u8 = 3;
const CLIPPING: u8 = 4;

impl<'a> Walker<'a> {
    /// Handles a text operator. Returns whether it recognises the operator.
    pub(super) fn set_text(
        &mut self,
        operator: &[u8],
        operands: &[&Object],
        resources: &Resources<'a>,
    ) -> Result<bool> {
        let text = &mut self.state.text;
        let number = || numbers(operator, operands).map(|[number]| number);
        match operator {
            b"BT" => text.start_line(Affine::IDENTITY),
            b"ET" => {
                let clip = std::mem::take(&mut text.clip);
                if !clip.is_empty() {
                    self.clip_to(&clip, false)?;
                }
            }
            b"Tc" => text.letter_spacing = number()?,
            b"Tw" => text.word_spacing = number()?,
            b"Tz" => text.widening = number()? / 100.0 - 1.0,
            b"TL" => text.leading = number()?,
            b"Ts" => text.rise = number()?,
            b"Tr" => text.mode = number()? as u8,
            b"Tf" => self.set_font(name(operands).and_then(|name| resources.get_font(name)), number()?)?,
            b"Tm" => text.start_line(Affine::new(numbers(operator, operands)?)),
            b"Td" | b"TD" => {
                let [x, y] = numbers(operator, operands)?;
                if operator == b"TD" {
                    text.leading = -y;
                }
                text.start_line(text.line * Affine::translate((x, y)));
            }
            b"T*" => text.next_line(),
            b"Tj" | b"TJ" | b"'" | b"\"" => {
                if operator == b"\"" {
                    [text.word_spacing, text.letter_spacing] =
                        numbers(operator, &operands[..operands.len().saturating_sub(1)])?;
                }
                if operator.len() == 1 {
                    text.next_line();
                }
                for item in operands.last().map_or_else(Vec::new, |last| super::one_or_many((*last).clone())) {
                    match item {
                        Object::String(string) => self.show(string.as_bytes(), resources)?,
                        Object::Number(back) => {
                            self.state.text.advance(-back.as_f64() * GLYPH_UNIT * self.state.text.size)
                        }
                        _ => {}
                    }
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn set_font(&mut self, settings: Option<Dict<'a>>, size: f64) -> Result<()> {
        let settings = settings.ok_or_else(|| broken("a referenced font is missing"))?;
        let stand_ins: FontResolverFn = Arc::new(|query| match query {
            FontQuery::Standard(font) => Some(font.get_font_data()),
            FontQuery::Fallback(wanted) => Some(wanted.pick_standard_font().get_font_data()),
        });
        let character_maps: CMapResolverFn = Arc::new(hayro_cmap::load_embedded);
        let text = &mut self.state.text;
        text.font = self.fonts.font(&settings, &stand_ins, &character_maps);
        text.size = size;
        let name = || settings.get::<Name>(b"BaseFont").map_or("".into(), |name| String::from_utf8_lossy(&name).into());
        text.stand_in_for = (!is_embedded(&settings)).then(name);
        Ok(())
    }

    fn show(&mut self, codes: &[u8], resources: &Resources<'a>) -> Result<()> {
        let at = Some(self.state.map * self.state.text.matrix * kurbo::Point::ZERO);
        let is_seen = self.state.text.mode != INVISIBLE;
        let Some(font) = self.state.text.font.clone() else {
            self.remark(
                Remark::warning(NoticeKind::Text),
                "text whose font cannot be read is not cut; convert it to outlines",
                at,
            );
            return Ok(());
        };
        if !is_seen {
            self.remark(Remark::note(NoticeKind::Hidden), "invisible text is not cut", at);
        } else if let Some(name) = self.state.text.stand_in_for.clone().filter(|_| self.layer.is_seen) {
            let message = format!(
                "the font {} is not embedded, so a standard font is substituted; embed it, or convert the text to outlines",
                quoted(&name)
            );
            self.remark(Remark::warning(NoticeKind::Font), message, at);
        }
        let mut offset = 0;
        while offset < codes.len() {
            let (code, length) = font.read_code(codes, offset);
            offset += length.max(1);
            self.spend(1)?;
            if is_seen {
                self.show_glyph(&font, code, resources)?;
            }
            let text = &mut self.state.text;
            let Vec2 { x, y } = font.code_advance(code) * GLYPH_UNIT * text.size;
            let word_spacing = if code == u32::from(b' ') && length == 1 { text.word_spacing } else { 0.0 };
            text.advance(if font.is_horizontal() { x } else { y } + text.letter_spacing + word_spacing);
        }
        Ok(())
    }

    fn show_glyph(&mut self, font: &Font<'a>, code: u32, resources: &Resources<'a>) -> Result<()> {
        let text = &self.state.text;
        let id = font.map_code(code);
        let sized = Affine::new([text.size * (1.0 + text.widening), 0.0, 0.0, text.size, 0.0, text.rise]);
        let map = self.state.map * text.matrix * sized;
        let glyph = match font.glyph(id, code) {
            FontGlyph::Outline(glyph) => glyph,
            FontGlyph::Type3(glyph) => {
                let own = glyph.font().resources().map(Resources::new);
                let Some(procedure) = glyph.program() else { return Ok(()) };
                return self.walk_stream(procedure, map * glyph.font().matrix(), own.as_ref().unwrap_or(resources));
            }
        };
        let stretch = Affine::scale_non_uniform(font.glyph_stretch(id, code), 1.0);
        let outline = map
            * Affine::scale(GLYPH_UNIT)
            * Affine::translate(font.origin_displacement(code))
            * stretch
            * glyph.outline();
        let mode = text.mode;
        if self.first_words.len() < FIRST_WORDS {
            self.first_words.extend(char::from_u32(code).filter(char::is_ascii_graphic));
        }
        if id == GlyphId::NOTDEF && self.layer.is_seen && code != u32::from(b' ') {
            let message = "some characters have no outline in their font, and come out as boxes or not at all";
            self.remark(Remark::warning(NoticeKind::Text), message, Some(map * kurbo::Point::ZERO));
        }
        self.spend(outline.elements().len())?;
        if mode >= CLIPPING {
            self.state.text.clip.extend(&outline);
        }
        // The modes are fill, stroke, both and neither; and then the same with a clip.
        match mode % CLIPPING {
            INVISIBLE => Ok(()),
            way => self.paint(&outline, Painting { fills: way != 1, strokes: way != 0, even_odd: false }),
        }
    }
}

fn is_embedded(font: &Dict) -> bool {
    let inner = font.get::<Array>(b"DescendantFonts").and_then(|fonts| fonts.iter::<Dict>().next());
    let descriptor: Dict = inner.as_ref().unwrap_or(font).get(b"FontDescriptor").unwrap_or_default();
    font.contains_key(b"CharProcs")
        || [&b"FontFile"[..], b"FontFile2", b"FontFile3"].iter().any(|key| descriptor.contains_key(key))
}
