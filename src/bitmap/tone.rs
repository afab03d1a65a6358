//! Adjusting an image's tones for engraving.

/// Darkness up to this, of 255, counts as white, and this near to 255 as black. That hides the noise of JPEG and of
/// scanners, which would otherwise burn stray dots on a white background.
const NOISE: f64 = 4.0;

/// The adjustments, which apply in this order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tone {
    pub(crate) is_inverted: bool,
    /// From -1 to 1. At -1 all is mid-grey, and at 1 all is black or white.
    pub(crate) contrast: f64,
    /// From -1 to 1, which make all black and all white.
    pub(crate) brightness: f64,
    /// Above 1, the mid-tones get lighter.
    pub(crate) gamma: f64,
}

/// The darkness, from 0 to 255, that each grey level gives.
pub(crate) struct ToneCurve([f64; 256]);

impl Tone {
    pub(crate) fn curve(&self) -> ToneCurve {
        /// The slope at full contrast, which separates adjacent grey levels completely.
        const STEEPEST: f64 = 255.0;
        let slope = ((1.0 + self.contrast) / (1.0 - self.contrast)).min(STEEPEST);
        ToneCurve(std::array::from_fn(|grey| {
            let grey = grey as f64 / 255.0;
            let light = if self.is_inverted { 1.0 - grey } else { grey };
            let light = (0.5 + (light - 0.5) * slope + self.brightness).clamp(0.0, 1.0);
            255.0 * (1.0 - light.powf(self.gamma.recip()))
        }))
    }
}

impl ToneCurve {
    /// Returns the darkness of an area with this mean `grey` level, of which the fraction `opacity` is opaque.
    #[inline]
    pub(crate) fn darkness(&self, grey: f64, opacity: f64) -> u8 {
        let darkness = self.0[((grey + 0.5) as usize).min(255)] * opacity;
        if darkness <= NOISE {
            0
        } else if darkness >= 255.0 - NOISE {
            255
        } else {
            (darkness + 0.5) as u8
        }
    }
}
