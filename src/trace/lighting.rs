//! Evening out the lighting in a photo of a sheet of paper, where no one threshold divides the ink from the paper.
//!
//! The paper's brightness is fitted with a quadratic surface. That is too stiff to follow a large inked area, which a
//! local threshold would hollow out.

use rayon::prelude::*;

use super::ink::Ink;

/// The image is sampled in this many blocks each way. A block's paper is the level that this fraction of it is lighter than.
const BLOCKS: usize = 16;
const LIGHTEST: f64 = 0.2;
/// A block lies on the surface if it is within this many levels of it. At least `MOST_BLOCKS` of them must.
const ON_SURFACE: f64 = 8.0;
const MOST_BLOCKS: f64 = 0.7;
/// Blocks that are darker than the surface are dropped, and it is fitted again, this many times.
const ROUNDS: usize = 5;
/// Lighting counts as uneven if it varies by this many levels. Paper is never darker than `DARKEST_PAPER`.
const UNEVEN: f64 = 24.0;
const DARKEST_PAPER: f64 = 48.0;
/// The result must have at least this fraction of pixels with `CLEAR_INK`, or the image was only a gradient.
const LEAST_INKED: f64 = 1e-4;
const CLEAR_INK: u8 = 64;

/// The coefficients of the [`terms`] of a surface over the unit square.
type Surface = [f64; 6];

fn terms([x, y]: [f64; 2]) -> Surface {
    [1.0, x, y, x * x, x * y, y * y]
}

fn height(surface: &Surface, at: [f64; 2]) -> f64 {
    surface.iter().zip(terms(at)).map(|(coefficient, term)| coefficient * term).sum()
}

/// Returns the amounts of ink relative to the paper around them, if the image is unevenly lit paper.
pub(super) fn evened(ink: &Ink) -> Option<Vec<u8>> {
    let blocks = paper_of_blocks(ink)?;
    let mut surface = fitted(&blocks);
    for _ in 0..ROUNDS {
        let lit = blocks.iter().filter(|(at, level)| *level >= height(&surface, *at) - 0.5 * ON_SURFACE);
        surface = fitted(&lit.copied().collect::<Vec<_>>());
    }
    let on_surface = blocks.iter().filter(|(at, level)| (level - height(&surface, *at)).abs() <= ON_SURFACE).count();
    let heights = || blocks.iter().map(|(at, _)| height(&surface, *at));
    let (darkest, lightest) = (heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max));
    if (on_surface as f64) < MOST_BLOCKS * blocks.len() as f64 || darkest < DARKEST_PAPER || lightest - darkest < UNEVEN
    {
        return None;
    }
    let mut amounts = ink.amounts.clone();
    amounts.par_chunks_mut(ink.width).enumerate().for_each(|(row, own)| {
        for (column, amount) in own.iter_mut().enumerate() {
            let paper = height(&surface, [column as f64 / ink.width as f64, row as f64 / ink.height as f64]);
            *amount = (255.0 * (1.0 - f64::from(255 - *amount) / paper.max(DARKEST_PAPER))) as u8;
        }
    });
    let inked = amounts.iter().filter(|amount| **amount >= CLEAR_INK).count();
    (inked as f64 >= LEAST_INKED * amounts.len() as f64).then_some(amounts)
}

/// Returns the middle of each block and the brightness of its paper, unless the image is too small for blocks.
fn paper_of_blocks(ink: &Ink) -> Option<Vec<([f64; 2], f64)>> {
    let (width, height) = (ink.width / BLOCKS, ink.height / BLOCKS);
    let block = |index: usize| {
        let (left, top) = (index % BLOCKS * width, index / BLOCKS * height);
        let rows = (top..top + height).map(|row| &ink.amounts[row * ink.width + left..][..width]);
        let mut amounts: Vec<u8> = rows.flatten().copied().collect();
        let paper = *amounts.select_nth_unstable((LIGHTEST * (width * height) as f64) as usize).1;
        let middle = [(left + width / 2) as f64 / ink.width as f64, (top + height / 2) as f64 / ink.height as f64];
        (middle, f64::from(255 - paper))
    };
    (width.min(height) >= 4).then(|| (0..BLOCKS * BLOCKS).into_par_iter().map(block).collect())
}

/// Returns the least-squares surface, by Gauss-Jordan elimination of the normal equations.
fn fitted(samples: &[([f64; 2], f64)]) -> Surface {
    /// Keeps the equations solvable when the samples lie in a line.
    const DAMPING: f64 = 1e-9;
    let mut rows: [[f64; 7]; 6] = [[0.0; 7]; 6];
    for (at, level) in samples {
        let terms = terms(*at);
        for (row, term) in rows.iter_mut().zip(terms) {
            row.iter_mut().zip(terms.iter().chain([level])).for_each(|(entry, other)| *entry += term * other);
        }
    }
    for pivot in 0..6 {
        rows[pivot][pivot] += DAMPING;
        let unit = rows[pivot].map(|entry| entry / rows[pivot][pivot]);
        for (index, row) in rows.iter_mut().enumerate() {
            let factor = row[pivot];
            *row =
                if index == pivot { unit } else { std::array::from_fn(|column| row[column] - factor * unit[column]) };
        }
    }
    rows.map(|row| row[6])
}
