//! An image as amounts of ink, and the level that divides ink from paper.

use kurbo::{Affine, Rect};
use rayon::prelude::*;

use crate::bitmap::{Bitmap, Image};

/// An image has a dark background if this fraction of its border is inked. A tightly cropped shape covers less.
const MOST_OF_BORDER: f64 = 0.8;
/// A photo is averaged down to about this many pixels. Its edges are several pixels wide, so little is lost.
const PHOTO_PIXELS: f64 = 3e6;
/// Ink and paper must differ by this much, of 255. Anything less is a flat tone with noise.
const LEAST_CONTRAST: f64 = 24.0;
/// The image is blurred while its noise is over this fraction of its contrast, but at most `MOST_BLURS` times.
const MOST_NOISE: f64 = 0.02;
const MOST_BLURS: usize = 3;
/// The level half way between ink and paper is used unless over this fraction of the rarer of them lies between it and
/// Otsu's level, widened by `NEAR_LEVEL`. That many pixels are a third tone, and not edges.
const THIRD_TONE: f64 = 0.25;
const NEAR_LEVEL: f64 = 8.0;

/// The amount of ink in each pixel, from 0 to 255, row by row from the top.
pub(super) struct Ink {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) amounts: Vec<u8>,
    /// Whether the image is blank but for its transparency, so that all that is opaque counts as ink.
    pub(super) is_from_opacity: bool,
}

/// Amounts of ink.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    pub(super) paper: f64,
    pub(super) ink: f64,
    pub(super) threshold: f64,
}

impl Levels {
    pub(super) fn contrast(&self) -> f64 {
        self.ink - self.paper
    }
}

impl Ink {
    pub(super) fn of(image: &Image, bitmap: &Bitmap) -> Self {
        let pixels = bitmap.greys.len() as f64;
        let is_reduced = pixels > 2.0 * PHOTO_PIXELS && bitmap.is_photo();
        let factor = if is_reduced { (pixels / PHOTO_PIXELS).sqrt().round() as usize } else { 1 };
        let mut ink = Self::sampled(image, bitmap, factor, |grey| if image.is_inverted { grey } else { 255.0 - grey });
        if bitmap.alphas.is_some() && ink.amounts.iter().all(|amount| f64::from(*amount) < LEAST_CONTRAST) {
            ink = Self { is_from_opacity: true, ..Self::sampled(image, bitmap, factor, |_| 255.0) };
        }
        ink
    }

    fn sampled(image: &Image, bitmap: &Bitmap, factor: usize, amount_of: impl Fn(f64) -> f64 + Sync) -> Self {
        let (width, height) = (bitmap.width.div_ceil(factor), bitmap.height.div_ceil(factor));
        let (across, down) = (bitmap.width as f64 / width as f64, bitmap.height as f64 / height as f64);
        let visible = image.visible_cells(Affine::scale_non_uniform(width as f64, height as f64), (width, height));
        let mut amounts = vec![0u8; width * height];
        amounts.par_chunks_mut(width).zip(visible).enumerate().for_each(|(row, (own, spans))| {
            for column in spans.into_iter().flatten() {
                let (grey, opacity) = if factor == 1 {
                    let index = row * width + column;
                    let alpha = bitmap.alphas.as_ref().map_or(255, |alphas| alphas[index]);
                    (f64::from(bitmap.greys[index]), f64::from(alpha) / 255.0)
                } else {
                    bitmap.mean(Rect::from_origin_size((column as f64 * across, row as f64 * down), (across, down)))
                };
                own[column] = (amount_of(grey) * opacity + 0.5) as u8;
            }
        });
        Self { width, height, amounts, is_from_opacity: false }
    }

    /// Finds the levels, by Otsu's method. A smoothed edge lies half way between the tones on its two sides, so that
    /// level is preferred.
    pub(super) fn levels(&self) -> Levels {
        let mut counts = [0.0; 256];
        for amount in &self.amounts {
            counts[usize::from(*amount)] += 1.0;
        }
        let split = otsu(&counts);
        let (paper, ink) = (median(&counts[..split]), split as f64 + median(&counts[split..]));
        let rarer = counts[..split].iter().sum::<f64>().min(counts[split..].iter().sum());
        if ink - paper < LEAST_CONTRAST || rarer == 0.0 {
            return Levels { paper: 0.0, ink: 255.0, threshold: 127.5 };
        }
        let (half_way, by_otsu) = (0.5 * (paper + ink), split as f64 - 0.5);
        let between =
            (half_way.min(by_otsu) - NEAR_LEVEL) as usize..((half_way.max(by_otsu) + NEAR_LEVEL) as usize).min(255);
        let has_third_tone = counts[between].iter().sum::<f64>() > THIRD_TONE * rarer;
        // A pixel exactly at the threshold would put two points of an outline in one position.
        Levels { paper, ink, threshold: if has_third_tone { by_otsu } else { half_way.floor() + 0.5 } }
    }

    /// Blurs a grainy image, whose edges would be ragged, and whose paper would be full of specks.
    pub(super) fn remove_grain(&mut self, contrast: f64) {
        for _ in 0..MOST_BLURS {
            if self.noise() <= MOST_NOISE * contrast {
                return;
            }
            self.blur();
        }
    }

    /// Returns the median difference between neighbouring pixels.
    fn noise(&self) -> f64 {
        /// One row in this many is enough for a median.
        const STRIDE: usize = 5;
        let mut counts = [0.0; 256];
        for pair in self.amounts.chunks(self.width).step_by(STRIDE).flat_map(|row| row.windows(2)) {
            counts[usize::from(pair[0].abs_diff(pair[1]))] += 1.0;
        }
        median(&counts)
    }

    /// Applies a 3 × 3 binomial filter.
    fn blur(&mut self) {
        let (source, width, height) = (self.amounts.clone(), self.width, self.height);
        self.amounts.par_chunks_mut(width).enumerate().for_each(|(row, own)| {
            let rows = [row.saturating_sub(1), row, row, (row + 1).min(height - 1)];
            let down = |column: usize| rows.iter().map(|row| u16::from(source[row * width + column])).sum::<u16>();
            let sums: Vec<u16> = (0..width).map(down).collect();
            for (column, amount) in own.iter_mut().enumerate() {
                let sum = sums[column.saturating_sub(1)] + 2 * sums[column] + sums[(column + 1).min(width - 1)];
                *amount = ((sum + 8) / 16) as u8;
            }
        });
    }

    /// Returns whether most of the pixels along the image's edges are ink.
    pub(super) fn has_inked_border(&self, threshold: f64) -> bool {
        let sides = self.amounts.chunks(self.width).flat_map(|row| [&row[0], &row[self.width - 1]]);
        let border =
            self.amounts[..self.width].iter().chain(&self.amounts[self.amounts.len() - self.width..]).chain(sides);
        border.filter(|amount| f64::from(**amount) > threshold).count() as f64
            > MOST_OF_BORDER * 2.0 * (self.width + self.height) as f64
    }
}

/// Returns the median of the indexes, each of which occurs `counts` times.
fn median(counts: &[f64]) -> f64 {
    let mut rest = 0.5 * counts.iter().sum::<f64>();
    let passes_middle = |count: &f64| {
        rest -= count;
        rest <= 0.0
    };
    counts.iter().position(passes_middle).unwrap_or(0) as f64
}

/// Returns the first level of the upper class, for the split that leaves the most variance between the classes. Of equal
/// splits, it is the middle one.
fn otsu(counts: &[f64; 256]) -> usize {
    let (all, moment) = (counts.iter().sum::<f64>(), (0..256).map(|level| level as f64 * counts[level]).sum::<f64>());
    let (mut below, mut lower_moment, mut best, mut splits) = (0.0, 0.0, 0.0, [128; 2]);
    for split in 1..256 {
        below += counts[split - 1];
        lower_moment += (split - 1) as f64 * counts[split - 1];
        let variance = (moment * below - lower_moment * all).powi(2) / (below * (all - below));
        if variance > best {
            (best, splits) = (variance, [split; 2]);
        } else if variance == best && best > 0.0 {
            splits[1] = split;
        }
    }
    (splits[0] + splits[1]) / 2
}
