//! A decoded bitmap.

use kurbo::Rect;

use crate::error::{Error, Result};

/// The grey levels and opacities of an image, row by row from the top. Black and transparent are 0.
pub(crate) struct Bitmap {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) greys: Vec<u8>,
    /// `None` if every pixel is opaque.
    pub(crate) alphas: Option<Vec<u8>>,
}

/// Returns the grey level of a colour, with the weights that JPEG uses.
pub(crate) fn luminance([red, green, blue]: [u8; 3]) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000) as u8
}

impl Bitmap {
    /// The most pixels in an image. Decoding that many takes up to 1 GB.
    pub(crate) const MOST_PIXELS: u64 = 100_000_000;

    /// Refuses an image of this size if it is empty or too large to decode.
    pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
        match u64::from(width) * u64::from(height) {
            0 => Err(Error::input("the image has no pixels")),
            1..=Self::MOST_PIXELS => Ok(()),
            _ => Err(Error::input(format!(
                "the image has {width} × {height} pixels, over the limit of {} million; scale it down in an image editor",
                Self::MOST_PIXELS / 1_000_000
            ))),
        }
    }

    /// Returns the mean grey level of what is opaque in `area`, and the fraction that is opaque. The area is in pixels,
    /// and is clipped to the bitmap.
    #[inline]
    pub(crate) fn mean(&self, area: Rect) -> (f64, f64) {
        let (mut grey, mut opaque, mut all) = (0.0, 0.0, 0.0);
        for (row, height) in overlaps(area.y0, area.y1, self.height) {
            for (column, width) in overlaps(area.x0, area.x1, self.width) {
                let index = row * self.width + column;
                let opacity = self.alphas.as_ref().map_or(1.0, |alphas| f64::from(alphas[index]) / 255.0);
                grey += width * height * opacity * f64::from(self.greys[index]);
                opaque += width * height * opacity;
                all += width * height;
            }
        }
        if opaque > 0.0 { (grey / opaque, opaque / all) } else { (0.0, 0.0) }
    }

    /// Returns the fraction of the pixels whose grey level is not one of the commonest few. It is small in a logo or a
    /// drawing, and large in a photo.
    pub(crate) fn share_of_shades(&self) -> f64 {
        /// Grey levels are counted in bands of this width, which take in the noise of paper and of JPEG.
        const BAND: usize = 16;
        /// A logo may have this many flat tones, its background included.
        const FLAT_TONES: usize = 4;
        let mut counts = [0usize; 256 / BAND + 1];
        for (index, grey) in self.greys.iter().enumerate() {
            let is_clear = self.alphas.as_ref().is_some_and(|alphas| alphas[index] == 0);
            counts[if is_clear { 256 / BAND } else { usize::from(*grey) / BAND }] += 1;
        }
        counts.sort_unstable_by(|a, b| b.cmp(a));
        counts[FLAT_TONES..].iter().sum::<usize>() as f64 / self.greys.len() as f64
    }

    /// Returns whether the image has the continuous tones of a photo.
    pub(crate) fn is_photo(&self) -> bool {
        /// Smoothed edges and JPEG noise give a logo less than half of this.
        const SHADES_OF_A_PHOTO: f64 = 0.15;
        self.share_of_shades() > SHADES_OF_A_PHOTO
    }
}

/// Returns each of `count` pixels that the span from `low` to `high` overlaps, with the length of the overlap.
#[inline]
fn overlaps(low: f64, high: f64, count: usize) -> impl Iterator<Item = (usize, f64)> {
    let pixels = (low as usize).min(count)..(high as usize + 1).min(count);
    pixels.map(move |pixel| (pixel, (high.min((pixel + 1) as f64) - low.max(pixel as f64)).max(0.0)))
}
