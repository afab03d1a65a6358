//! Turning shades into dots that are either burnt or not.

use crate::choices::choices;

choices! {
    /// The way that a raster engraves shades.
    pub enum Dither default Jarvis {
        /// No dots: the power follows the shade.
        None = "none" | "greyscale" | "grayscale" => "Greyscale",
        /// Burn all that is darker than mid-grey, as for a logo.
        Threshold = "threshold",
        /// Dots in a regular pattern.
        Ordered = "ordered",
        /// Fine, scattered dots.
        FloydSteinberg = "floyd-steinberg" => "Floyd-Steinberg",
        /// Coarser dots, which suit most photos.
        Jarvis = "jarvis",
        /// Like jarvis, and a little sharper.
        Stucki = "stucki",
    }
}

/// The weights with which a pixel's error goes to its own row and the next two, from two pixels behind to two ahead.
type Kernel = [[u8; 5]; 3];

const FLOYD_STEINBERG: Kernel = [[0, 0, 0, 7, 0], [0, 3, 5, 1, 0], [0; 5]];
const JARVIS: Kernel = [[0, 0, 0, 7, 5], [3, 5, 7, 5, 3], [1, 3, 5, 3, 1]];
const STUCKI: Kernel = [[0, 0, 0, 8, 4], [2, 4, 8, 4, 2], [1, 2, 4, 2, 1]];

impl Dither {
    /// Replaces each darkness in rows of `columns` by 0 or 255, except for [`Self::None`]. White stays 0 and black 255.
    pub(crate) fn apply(self, levels: &mut [u8], columns: usize) {
        match self {
            Self::None => {}
            Self::Threshold => compare(levels, columns, |_, _| 127),
            Self::Ordered => compare(levels, columns, |column, row| 4 * bayer(column, row) + 1),
            Self::FloydSteinberg => diffuse(levels, columns, &FLOYD_STEINBERG),
            Self::Jarvis => diffuse(levels, columns, &JARVIS),
            Self::Stucki => diffuse(levels, columns, &STUCKI),
        }
    }
}

fn compare(levels: &mut [u8], columns: usize, threshold: impl Fn(usize, usize) -> u8) {
    for (row, own) in levels.chunks_mut(columns).enumerate() {
        for (column, level) in own.iter_mut().enumerate() {
            *level = if *level > threshold(column, row) { 255 } else { 0 };
        }
    }
}

/// Returns an entry of the 8 × 8 Bayer matrix, from 0 to 63.
fn bayer(column: usize, row: usize) -> u8 {
    (0..3).fold(0, |entry, bit| entry << 2 | ((column ^ row) >> bit & 1) << 1 | (row >> bit & 1)) as u8
}

/// Diffuses each pixel's error to those ahead of it. Rows are taken in alternate directions, which avoids diagonal streaks.
fn diffuse(levels: &mut [u8], columns: usize, kernel: &Kernel) {
    let total: f32 = kernel.iter().flatten().map(|weight| f32::from(*weight)).sum();
    let forwards = kernel.map(|row| row.map(|weight| f32::from(weight) / total));
    let backwards = forwards.map(|row| [row[4], row[3], row[2], row[1], row[0]]);
    // Each row of errors has two spare entries at each end.
    let mut errors: [Vec<f32>; 3] = std::array::from_fn(|_| vec![0.0; columns + 4]);
    for (row, own) in levels.chunks_mut(columns).enumerate() {
        let weights = if row % 2 == 0 { &forwards } else { &backwards };
        for step in 0..columns {
            let column = if row % 2 == 0 { step } else { columns - 1 - step };
            if matches!(own[column], 0 | 255) {
                continue;
            }
            let wanted = f32::from(own[column]) + errors[0][column + 2];
            own[column] = if wanted > 127.5 { 255 } else { 0 };
            let error = wanted - f32::from(own[column]);
            for (pending, weights) in errors.iter_mut().zip(weights) {
                for (entry, weight) in pending[column..column + 5].iter_mut().zip(weights) {
                    *entry += error * weight;
                }
            }
        }
        errors.rotate_left(1);
        errors[2].fill(0.0);
    }
}
