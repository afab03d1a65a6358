//! A bitmap with its position in a drawing.

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

use kurbo::{Affine, Point};

use super::pixels::Bitmap;
use crate::error::{Error, Result};

type Decoder = Box<dyn Fn() -> Result<Bitmap> + Send + Sync + UnwindSafe + RefUnwindSafe>;

/// A bitmap that is decoded when it is first used. Most images in drawings never are.
pub(crate) struct Source {
    decode: Decoder,
    decoded: OnceLock<std::result::Result<Bitmap, String>>,
}

impl Source {
    pub(crate) fn new(
        decode: impl Fn() -> Result<Bitmap> + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Arc<Self> {
        Arc::new(Self { decode: Box::new(decode), decoded: OnceLock::new() })
    }

    pub(crate) fn bitmap(&self) -> Result<&Bitmap> {
        let decoded = self.decoded.get_or_init(|| (self.decode)().map_err(|error| error.to_string()));
        decoded.as_ref().map_err(|cause| Error::input(cause.clone()))
    }
}

/// A positioned image. Its own coordinates run from (0, 0) at its top left to (1, 1) at its bottom right.
#[derive(Clone)]
pub(crate) struct Image {
    pub(crate) source: Arc<Source>,
    /// The transform from the image's own coordinates to the drawing's.
    pub(crate) map: Affine,
    /// The polygons, in the image's own coordinates, that enclose its visible part by the even-odd rule.
    pub(crate) visible: Arc<[Vec<Point>]>,
    /// Whether light and dark are swapped. Transparent pixels stay blank.
    pub(crate) is_inverted: bool,
}

impl Image {
    pub(crate) const CORNERS: [Point; 4] =
        [Point::new(0.0, 0.0), Point::new(0.0, 1.0), Point::new(1.0, 1.0), Point::new(1.0, 0.0)];

    pub(crate) fn new(source: Arc<Source>, map: Affine) -> Self {
        Self { source, map, visible: Arc::new([Self::CORNERS.to_vec()]), is_inverted: false }
    }

    /// Returns, for each row of a grid of unit cells, the columns whose middle line is wholly visible. `to_grid` is the
    /// transform from the image's own coordinates.
    pub(crate) fn visible_cells(&self, to_grid: Affine, (columns, rows): (usize, usize)) -> Vec<Vec<Range<usize>>> {
        /// A cell may overhang by this fraction of its width, which allows for rounding errors.
        const SLACK: f64 = 1e-3;
        let mut crossings: Vec<Vec<f64>> = vec![Vec::new(); rows];
        for ring in self.visible.iter() {
            for (from, to) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                let (from, to) = (to_grid * *from, to_grid * *to);
                let [first, end] = [from.y.min(to.y), from.y.max(to.y)].map(|y| ((y - 0.5).ceil() as usize).min(rows));
                for (row, own) in crossings.iter_mut().enumerate().take(end).skip(first) {
                    own.push(from.x + (to.x - from.x) * (row as f64 + 0.5 - from.y) / (to.y - from.y));
                }
            }
        }
        let spans = |mut row: Vec<f64>| {
            row.sort_by(f64::total_cmp);
            let cells = |ends: &[f64]| (ends[0] - SLACK).ceil() as usize..((ends[1] + SLACK) as usize).min(columns);
            row.chunks_exact(2).map(cells).filter(|span| !span.is_empty()).collect()
        };
        crossings.into_iter().map(spans).collect()
    }
}

/// Two images are equal if they are in the same position. Their pixels are not compared, as that would decode them.
impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        (self.map, &self.visible, self.is_inverted) == (other.map, &other.visible, other.is_inverted)
    }
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Image").field("map", &self.map).finish_non_exhaustive()
    }
}
