//! TEXT, MTEXT and attributes: reading them and laying out their letters.

use kurbo::{Affine, BezPath, Vec2};

use super::entities::Plane;
use super::groups::Groups;
use super::lettering::{Glyph, Lettering};
use super::markup::{self, Letter};
use crate::error::Result;

/// In text heights: the distance between an MTEXT's baselines, and the depth of descenders below a baseline.
const LINE_PITCH: f64 = 5.0 / 3.0;
const DESCENT: f64 = 1.0 / 3.0;
/// AutoCAD's default text height.
const DEFAULT_HEIGHT: f64 = 2.5;
/// The group code that separates a multi-line attribute from its embedded MTEXT.
const EMBEDDED: i32 = 101;
/// A wrapped line may be this many times its box's width, as the font is not the author's.
const WRAP_SLACK: f64 = 1.1;

#[derive(Clone, Copy)]
enum Anchor {
    Top,
    Middle,
    Baseline,
    Bottom,
}

#[derive(Clone, Copy)]
enum Width {
    Natural,
    Wrapped(f64),
    /// Fitted to this length by scaling both height and width (`Scaled`), or only the width (`Stretched`).
    Scaled(f64),
    Stretched(f64),
}

pub(super) struct Text {
    pub(super) letters: Vec<Letter>,
    height: f64,
    /// The transform from the text's frame, whose origin is the anchor and whose X axis runs along the lines.
    frame: Affine,
    /// The fraction of each line that lies before the anchor.
    across: f64,
    anchor: Anchor,
    width: Width,
    spacing: f64,
    pub(super) is_tilted: bool,
}

fn height_of(groups: Groups) -> Result<f64> {
    Ok(Some(groups.number(40, 0.0)?).filter(|height| *height > 0.0).unwrap_or(DEFAULT_HEIGHT))
}

impl Text {
    pub(super) fn read(kind: &str, groups: Groups) -> Result<Self> {
        let own = groups.before(EMBEDDED);
        match groups.each(EMBEDDED).next() {
            _ if kind == "MTEXT" => Self::paragraphs(own),
            Some(embedded) => Self::paragraphs(embedded),
            None => Self::line(kind, own),
        }
    }

    fn line(kind: &str, groups: Groups) -> Result<Self> {
        const ALIGNED: i64 = 3;
        const MIDDLE: i64 = 4;
        const FIT: i64 = 5;
        const BACKWARD: i64 = 2;
        const UPSIDE_DOWN: i64 = 4;
        let (plane, height) = (Plane::of(groups, 30)?, height_of(groups)?);
        let horizontal = groups.integer(72, 0)?;
        let vertical = groups.integer(if kind == "TEXT" { 73 } else { 74 }, 0)?;
        let first = groups.point(10)?;
        let second = if groups.find(11).is_some() { groups.point(11)? } else { first };
        let mut angle = groups.number(50, 0.0)?.to_radians();
        let mut origin = if (horizontal, vertical) == (0, 0) { first } else { second };
        let mut width = Width::Natural;
        if matches!(horizontal, ALIGNED | FIT) && first != second {
            (origin, angle) = (first, (second - first).atan2());
            width = if horizontal == FIT {
                Width::Stretched(first.distance(second))
            } else {
                Width::Scaled(first.distance(second))
            };
        }
        let flags = groups.integer(71, 0)?;
        let [x, y] = [BACKWARD, UPSIDE_DOWN].map(|flag| if flags & flag == 0 { 1.0 } else { -1.0 });
        let slant = Affine::skew(groups.number(51, 0.0)?.to_radians().tan(), 0.0);
        let stretch = Some(groups.number(41, 1.0)?).filter(|stretch| *stretch > 0.0).unwrap_or(1.0);
        let words = markup::plain(groups.text(1).unwrap_or_default()).replace('\n', " ");
        Ok(Self {
            letters: words.chars().map(|character| Letter { character, height, stretch, alignment: None }).collect(),
            height,
            frame: plane.map
                * Affine::translate(origin.to_vec2())
                * Affine::rotate(angle)
                * Affine::scale_non_uniform(x, y)
                * slant,
            across: match horizontal {
                1 | MIDDLE => 0.5,
                2 => 1.0,
                _ => 0.0,
            },
            anchor: match vertical {
                _ if horizontal == MIDDLE => Anchor::Middle,
                1 => Anchor::Bottom,
                2 => Anchor::Middle,
                3 => Anchor::Top,
                _ => Anchor::Baseline,
            },
            width,
            spacing: 1.0,
            is_tilted: plane.is_tilted,
        })
    }

    fn paragraphs(groups: Groups) -> Result<Self> {
        let (plane, height) = (Plane::of(groups, 30)?, height_of(groups)?);
        // An MTEXT's position and direction are in world coordinates, but its angle is in object coordinates.
        let direction = groups.point(11)?.to_vec2();
        let along = if direction == Vec2::ZERO {
            (plane.map.with_translation(Vec2::ZERO) * Vec2::from_angle(groups.number(50, 0.0)?.to_radians()).to_point())
                .to_vec2()
        } else {
            direction.normalize()
        };
        let up = along.turn_90() * plane.map.determinant().signum();
        let origin = groups.point(10)?;
        let chunks = groups.0.iter().filter(|group| matches!(group.code, 1 | 3));
        let words = markup::plain(&chunks.map(|group| group.untrimmed()).collect::<String>());
        // Attachment points form a 3 by 3 grid, numbered by rows from the top left.
        let attachment = groups.integer(71, 1)?.clamp(1, 9) as usize - 1;
        let width = groups.number(41, 0.0)?;
        Ok(Self {
            letters: markup::letters(&words, Letter { character: ' ', height, stretch: 1.0, alignment: None }),
            height,
            frame: Affine::new([along.x, along.y, up.x, up.y, origin.x, origin.y]),
            across: 0.5 * (attachment % 3) as f64,
            anchor: [Anchor::Top, Anchor::Middle, Anchor::Baseline][attachment / 3],
            width: if width > 0.0 { Width::Wrapped(width) } else { Width::Natural },
            spacing: Some(groups.number(44, 1.0)?).filter(|spacing| *spacing > 0.0).unwrap_or(1.0),
            is_tilted: plane.is_tilted,
        })
    }

    /// Returns each letter's path, in the coordinates of the text's block, and the characters that the font lacks.
    pub(super) fn set(&self, lettering: &Lettering) -> (Vec<BezPath>, Vec<char>) {
        let mut missing: Vec<char> = Vec::new();
        let mut sized = |letter: &Letter| {
            let character = if letter.character.is_whitespace() { ' ' } else { letter.character };
            let glyph = lettering.glyph(character).or_else(|| {
                missing.push(character);
                lettering.glyph('?')
            });
            let Glyph { path, advance } = glyph.unwrap_or(Glyph { path: BezPath::new(), advance: 1.0 });
            let width = letter.height * letter.stretch;
            (*letter, Glyph { path: Affine::scale_non_uniform(width, letter.height) * path, advance: advance * width })
        };
        let glyphs: Vec<Set> = self.letters.iter().map(&mut sized).collect();
        let lines: Vec<&[Set]> = glyphs
            .split(|(letter, _)| letter.character == '\n')
            .flat_map(|paragraph| self.wrapped(paragraph))
            .collect();
        let heights: Vec<f64> = lines
            .iter()
            .map(|line| line.iter().map(|(letter, _)| letter.height).reduce(f64::max).unwrap_or(self.height))
            .collect();
        let drop = LINE_PITCH * self.spacing * heights[1..].iter().sum::<f64>();
        let mut baseline = match self.anchor {
            Anchor::Top => -heights[0],
            Anchor::Middle => 0.5 * (drop - heights[0]),
            Anchor::Baseline => drop,
            Anchor::Bottom => drop + DESCENT * self.height,
        };
        let box_width = match self.width {
            Width::Wrapped(width) => width,
            _ => lines.iter().map(|line| inked(line)).map(|(start, end)| end - start).fold(0.0, f64::max),
        };
        let mut paths: Vec<BezPath> = Vec::new();
        for (number, line) in lines.into_iter().enumerate() {
            if number > 0 {
                baseline -= LINE_PITCH * self.spacing * heights[number];
            }
            let (start, end) = inked(line);
            let fitted = match self.width {
                Width::Scaled(length) if end > start => Affine::scale(length / (end - start)),
                Width::Stretched(length) if end > start => Affine::scale_non_uniform(length / (end - start), 1.0),
                _ => Affine::IDENTITY,
            };
            let alignment = line.last().and_then(|(letter, _)| letter.alignment).unwrap_or(self.across);
            let mut x = -start - alignment * (end - start) + (alignment - self.across) * box_width;
            for (_, glyph) in line {
                paths.push(self.frame * fitted * Affine::translate((x, baseline)) * &glyph.path);
                x += glyph.advance;
            }
        }
        (paths, missing)
    }

    /// Wraps a paragraph into lines. Returns at least one line.
    fn wrapped<'a>(&self, paragraph: &'a [Set]) -> Vec<&'a [Set]> {
        let Width::Wrapped(width) = self.width else { return vec![paragraph] };
        let mut lines: Vec<&[Set]> = Vec::new();
        let (mut start, mut end, mut length) = (0, 0, 0.0);
        for word in paragraph.split_inclusive(|(letter, _)| letter.character == ' ') {
            if end > start && length + inked(word).1 > WRAP_SLACK * width {
                lines.push(&paragraph[start..end]);
                (start, length) = (end, 0.0);
            }
            end += word.len();
            length += word.iter().map(|(_, glyph)| glyph.advance).sum::<f64>();
        }
        lines.push(&paragraph[start..]);
        lines
    }
}

/// A letter with its scaled glyph.
type Set = (Letter, Glyph);

/// Returns where a line starts and ends, without the side bearings of its first and last letters. Leading spaces count.
fn inked(line: &[Set]) -> (f64, f64) {
    let ink = |glyph: &Glyph| (!glyph.path.is_empty()).then(|| kurbo::Shape::bounding_box(&glyph.path));
    let start = line.first().and_then(|(_, glyph)| ink(glyph)).map_or(0.0, |bounds| bounds.x0);
    let (mut x, mut end) = (0.0, start);
    for (_, glyph) in line {
        end = ink(glyph).map_or(end, |bounds| x + bounds.x1);
        x += glyph.advance;
    }
    (start, end)
}
