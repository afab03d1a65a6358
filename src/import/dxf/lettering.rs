//! Glyph shapes, scaled to a cap height of 1: single-line strokes, or the outlines of an installed font.
//!
//! The single-line font is Dr. A. V. Hershey's Roman Simplex, in James Hurt's format: see LICENSE-HERSHEY.

use kurbo::{Affine, BezPath, Point, Shape as _};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, MetadataProvider};
use usvg::fontdb::{Family, Query};

use crate::diagnostic::message;
use crate::drawing::ReadOptions;
use crate::error::{Fallible, SettingError};
use crate::import::fonts::{Fonts, how_to_add};
use crate::words::{quoted, suggestion};

/// The font data: one line for each ASCII character, starting at the space. After eight columns of numbers come pairs
/// of letters: the left and right edges, and then points. Each letter encodes its offset from R, with Y down, and " R"
/// lifts the pen.
const SIMPLEX: &str = include_str!("roman-simplex.jhf");
const BASELINE: f64 = 9.0;
const CAPITAL: f64 = 21.0;
/// Symbols that the font lacks, in the same format.
const SIGNS: [(char, &str); 7] = [
    ('°', "KYQFOGNINKOMQNSNUMVKVIUGSFQF"),
    ('±', "H\\RJRV RLPXP RL[X["),
    ('×', "H\\MMWW RWMMW"),
    ('µ', "I\\MMMb RMWNZP[S[UZXW RXMX["),
    ('ß', "I\\M[MJNGPFSFUGVJUMRO RROVPXSXWWZT[R["),
    ('ı', "NVRMR["),
    ('€', "H]YHVFRFOHMLLQMVOYR[V[YY RIOUO RISTS"),
];
/// Accents as drawn for a lowercase letter, each with the accented letters that use it and their base letters.
const ACCENTS: [(&str, &str, &str); 8] = [
    ("OGOI RUGUI", "äëïöüÿÄËÏÖÜ", "aeıouyAEIOU"),
    ("QJTF", "áéíóúýćńśźÁÉÍÓÚÝĆŃŚŹ", "aeıouycnszAEIOUYCNSZ"),
    ("PFSJ", "àèìòùÀÈÌÒÙ", "aeıouAEIOU"),
    ("OJRFUJ", "âêîôûÂÊÎÔÛ", "aeıouAEIOU"),
    ("OFRJUF", "čěňřšžČĚŇŘŠŽ", "cenrszCENRSZ"),
    ("NIPGTIVG", "ãñõÃÑÕ", "anoANO"),
    ("RFPHRJTHRF", "åůÅŮ", "auAU"),
    ("R[R]T^T`Qa", "çÇ", "cC"),
];
/// The extra height of an accent over a capital.
const ACCENT_RISE: f64 = 7.0;

#[derive(Clone)]
pub(super) struct Glyph {
    pub(super) path: BezPath,
    pub(super) advance: f64,
}

pub(super) enum Lettering {
    SingleLine,
    /// The contents of a font file, and the index of the face in it.
    Outline(Vec<u8>, u32),
}

impl Lettering {
    /// Returns the lettering that `options` ask for, or `None` if text is to be omitted.
    pub(super) fn of(options: &ReadOptions) -> Fallible<Option<Self>> {
        let Some(wanted) = &options.text_font else { return Ok(options.text.then_some(Self::SingleLine)) };
        let database = Fonts::load(&options.font_dirs)?.database;
        let names = || database.faces().flat_map(|face| &face.families).map(|(name, _)| name.as_str());
        let family = match wanted.as_str() {
            "sans-serif" => Family::SansSerif,
            "serif" => Family::Serif,
            "monospace" => Family::Monospace,
            _ => Family::Name(names().find(|name| name.eq_ignore_ascii_case(wanted)).unwrap_or(wanted)),
        };
        let face = database.query(&Query { families: &[family], ..Query::default() });
        let font =
            face.and_then(|face| database.with_face_data(face, |data, number| Self::Outline(data.to_vec(), number)));
        let (name, nearest) = (quoted(wanted), suggestion(wanted, names()));
        let message = message!["the font {name} is not installed{nearest} (", how_to_add(), ")"];
        Ok(Some(font.ok_or_else(|| SettingError::new("text-font", message))?))
    }

    pub(super) fn glyph(&self, character: char) -> Option<Glyph> {
        match self {
            Self::SingleLine => single_line(character),
            Self::Outline(data, number) => outline(&FontRef::from_index(data, *number).ok()?, character),
        }
    }
}

/// Returns a line of text in the single-line font, and its width.
pub(crate) fn single_line_text(text: &str) -> (BezPath, f64) {
    let (mut path, mut width) = (BezPath::new(), 0.0);
    for glyph in text.chars().filter_map(single_line) {
        path.extend(Affine::translate((width, 0.0)) * glyph.path);
        width += glyph.advance;
    }
    (path, width)
}

fn strokes(pairs: &[u8]) -> BezPath {
    let mut path = BezPath::new();
    for stroke in pairs.as_chunks::<2>().0.split(|pair| pair == b" R") {
        for (number, pair) in stroke.iter().enumerate() {
            let [x, y] = pair.map(|letter| f64::from(letter) - f64::from(b'R'));
            let point = Point::new(x, BASELINE - y);
            if number == 0 { path.move_to(point) } else { path.line_to(point) }
        }
    }
    path
}

fn single_line(character: char) -> Option<Glyph> {
    let (plain, mut marks) = match character {
        'Ø' | '⌀' | '∅' => ('O', strokes(b"ZEJ\\")),
        'ø' => ('o', strokes(b"XLL\\")),
        'μ' => ('µ', BezPath::new()),
        '–' | '—' | '−' => ('-', BezPath::new()),
        '‘' | '’' => ('\'', BezPath::new()),
        '“' | '”' => ('"', BezPath::new()),
        _ => (character, BezPath::new()),
    };
    let mut plain = plain;
    for (mark, marked, unmarked) in ACCENTS {
        if let Some((_, letter)) = marked.chars().zip(unmarked.chars()).find(|(marked, _)| *marked == character) {
            let rise =
                if letter.is_uppercase() && letter != 'C' || "ĆČ".contains(character) { ACCENT_RISE } else { 0.0 };
            (plain, marks) = (letter, Affine::translate((0.0, rise)) * strokes(mark.as_bytes()));
        }
    }
    let pairs = match plain {
        ' '..='~' => SIMPLEX.lines().nth(plain as usize - ' ' as usize)?.get(8..)?,
        _ => SIGNS.iter().find(|(sign, _)| *sign == plain)?.1,
    };
    let ([left, right], points) = pairs.as_bytes().split_first_chunk::<2>()?;
    marks.extend(strokes(points));
    let map = Affine::scale(CAPITAL.recip()) * Affine::translate((f64::from(b'R') - f64::from(*left), 0.0));
    Some(Glyph { path: map * marks, advance: f64::from(right - left) / CAPITAL })
}

fn outline(font: &FontRef, character: char) -> Option<Glyph> {
    let (size, position) = (Size::unscaled(), LocationRef::default());
    let draw = |character: char| {
        let mut tracer = Tracer(BezPath::new());
        font.outline_glyphs().get(font.charmap().map(character)?)?.draw((size, position), &mut tracer).ok()?;
        Some(tracer.0)
    };
    let capital = draw('H').map_or(f64::from(font.metrics(size, position).ascent), |path| path.bounding_box().y1);
    let advance = font.glyph_metrics(size, position).advance_width(font.charmap().map(character)?)?;
    Some(Glyph { path: Affine::scale(capital.recip()) * draw(character)?, advance: f64::from(advance) / capital })
}

struct Tracer(BezPath);

impl OutlinePen for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, handle_x: f32, handle_y: f32, x: f32, y: f32) {
        self.0.quad_to((handle_x, handle_y), (x, y));
    }

    fn curve_to(&mut self, first_x: f32, first_y: f32, second_x: f32, second_y: f32, x: f32, y: f32) {
        self.0.curve_to((first_x, first_y), (second_x, second_y), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
