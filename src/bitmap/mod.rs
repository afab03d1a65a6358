//! Bitmaps as grey levels, their positions in a drawing, and their conversion to a laser's dots.

mod dither;
mod image;
mod pixels;
mod tone;

pub use self::dither::Dither;
pub(crate) use self::image::{Image, Source};
pub(crate) use self::pixels::{Bitmap, luminance};
pub(crate) use self::tone::Tone;
