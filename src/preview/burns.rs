//! Pictures of what a job's rasters burn.

use kurbo::{Affine, Rect};
use serde::Serialize;

use super::relief::png_address;
use crate::setup::Engraving;

/// The most pixels along a side of a picture. A larger engraving is averaged down.
const MOST_PIXELS: usize = 2000;
/// The colour of burnt wood.
const BURNT: [u8; 3] = [0x2b, 0x17, 0x0a];

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Burn {
    pub(super) operation: usize,
    /// The picture, as a `data:` address. Its first row is burnt first.
    pub(super) picture: String,
    /// The transform from the unit square that the picture fills to the program's coordinates.
    pub(super) map: [f64; 6],
    /// The indexes of the first of its moves, and of the one after its last.
    pub(super) moves: [usize; 2],
}

impl Burn {
    pub(super) fn new(engraving: &Engraving, shift: Affine, operation: usize, moves: [usize; 2]) -> Self {
        let (columns, rows) = (engraving.columns, engraving.rows());
        let factor = columns.max(rows).div_ceil(MOST_PIXELS);
        let (width, height) = (columns.div_ceil(factor), rows.div_ceil(factor));
        let shades = engraving.powers.map(|power| (255.0 * power / engraving.highest_power()).round() as u32);
        let mut sums = vec![0u32; width * height];
        for row in 0..rows {
            for (sum, levels) in sums[row / factor * width..].iter_mut().zip(engraving.row(row).chunks(factor)) {
                *sum += levels.iter().map(|level| shades[usize::from(*level)]).sum::<u32>();
            }
        }
        let opacities: Vec<u8> = sums.into_iter().map(|sum| (sum / (factor * factor) as u32) as u8).collect();
        let picture = png_address(&opacities, [width, height], |encoder| {
            encoder.set_color(png::ColorType::Indexed);
            encoder.set_palette(BURNT.repeat(256));
            encoder.set_trns((0..=255).collect::<Vec<u8>>());
            encoder.set_compression(png::Compression::Fast);
        });
        let size = Affine::scale_non_uniform((width * factor) as f64, (height * factor) as f64);
        Self { operation, picture, map: (shift * engraving.map * size).as_coeffs(), moves }
    }

    pub(super) fn bounds(&self) -> Rect {
        Affine::new(self.map).transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0))
    }
}
