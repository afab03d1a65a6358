//! A raster's settings, and the burn that it should leave: its images resampled to a grid of powers.

use std::sync::Arc;

use kurbo::{Affine, Point, Rect, Vec2};
use rayon::prelude::*;

use super::Beam;
use crate::bitmap::{Dither, Image, Tone};
use crate::diagnostic::{fix, message};
use crate::error::{Fallible, SettingError};
use crate::path::Groups;

/// The most cells in an operation's grids, and the most moves. Those make 500 MB of program, and take a laser a day.
const MOST_CELLS: f64 = 2e8;
const MOST_MOVES: usize = 40_000_000;
/// A power scale of at least this many units is printed in whole units, and a smaller one in thousandths.
const WHOLE_UNITS: f64 = 100.0;
/// An image that overhangs a grid line by less than this fraction of a cell does so by a rounding error.
const ROUNDING: f64 = 1e-6;

/// Settings for engraving images line by line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raster {
    /// Its power is that of black.
    pub(crate) beam: Beam,
    /// The power of the lightest shade that is not white, and the machine's full power.
    pub(crate) least_power: f64,
    pub(crate) power_scale: f64,
    pub(crate) dither: Dither,
    pub(crate) tone: Tone,
    /// The distance between lines, which is also the length of a cell.
    pub(crate) interval: f64,
    /// The direction of the lines, in radians.
    pub(crate) angle: f64,
    pub(crate) overscan: f64,
    /// The distance by which the burn lags behind the program's position. Each line is shifted back by this much.
    pub(crate) scan_offset: f64,
    pub(crate) is_one_way: bool,
}

/// The intended burn of one image, or of several that overlap.
pub(crate) struct Engraving {
    pub(crate) settings: Raster,
    /// The transform from the grid, whose cells are unit squares with the rows along X.
    pub(crate) map: Affine,
    pub(crate) columns: usize,
    /// A level for each cell, row by row. Level 0 is not burnt, and two levels never have the same power.
    pub(crate) levels: Vec<u8>,
    pub(crate) powers: [f64; 256],
}

impl Engraving {
    pub(crate) fn rows(&self) -> usize {
        self.levels.len() / self.columns
    }

    pub(crate) fn row(&self, row: usize) -> &[u8] {
        &self.levels[row * self.columns..][..self.columns]
    }

    pub(crate) fn area(&self) -> Rect {
        Rect::new(0.0, 0.0, self.columns as f64, self.rows() as f64)
    }

    /// Returns the power of black, by which previews divide. It is never 0.
    pub(crate) fn highest_power(&self) -> f64 {
        self.powers[255].max(f64::MIN_POSITIVE)
    }

    /// Returns whether a point of the sheet lies on the grid.
    pub(crate) fn contains(&self, point: Point) -> bool {
        self.area().contains(self.map.inverse() * point)
    }

    fn moves(&self) -> usize {
        self.levels.par_chunks(self.columns).map(|row| row.chunk_by(|a, b| a == b).count()).sum()
    }
}

impl Raster {
    /// Returns the transform from a grid that has a corner at X0 Y0. Every engraving lies on this grid, so that its
    /// coordinates print in few digits.
    fn grid(&self) -> Affine {
        // A right angle must give exact zeros.
        let exact = |value: f64| if (value - value.round()).abs() < 1e-12 { value.round() } else { value };
        let (cos, sin) = (exact(self.angle.cos()), exact(self.angle.sin()));
        Affine::new([cos, sin, -sin, cos, 0.0, 0.0]) * Affine::scale(self.interval)
    }

    /// Returns the engravings of `images`. Where images overlap, the later one covers the earlier.
    pub(super) fn engravings(&self, images: &[Image]) -> Fallible<Vec<Arc<Engraving>>> {
        let groups = separate_groups(images, self.grid().inverse());
        let too_many = |what: String| {
            let advice = message!["give a smaller ", fix("width"), " or a wider ", fix("line-interval")];
            SettingError::new("line-interval", message!["the raster would have {what}; ", advice])
        };
        let cells: f64 = groups.iter().map(|(area, _)| area.area()).sum();
        if cells > MOST_CELLS {
            let (cells, limit) = ((cells / 1e6).ceil(), MOST_CELLS / 1e6);
            return Err(too_many(format!("{cells} million dots, and the limit is {limit} million")).into());
        }
        let mut engravings: Vec<Arc<Engraving>> = Vec::new();
        for (area, members) in groups.into_iter().filter(|(area, _)| area.area() > 0.0) {
            engravings.push(Arc::new(self.engraving(area, members.into_iter().map(|member| &images[member]))?));
        }
        let moves = self.beam.passes * engravings.iter().map(|engraving| engraving.moves()).sum::<usize>();
        if moves > MOST_MOVES {
            let (moves, limit) = (moves.div_ceil(1_000_000), MOST_MOVES / 1_000_000);
            return Err(too_many(format!("{moves} million moves, and the limit is {limit} million")).into());
        }
        Ok(engravings)
    }

    fn engraving<'a>(&self, area: Rect, images: impl Iterator<Item = &'a Image>) -> Fallible<Engraving> {
        let (map, columns) = (self.grid() * Affine::translate(area.origin().to_vec2()), area.width() as usize);
        let mut levels = vec![0u8; columns * area.height() as usize];
        for image in images {
            self.paint(image, map, &mut levels, columns)?;
        }
        self.dither.apply(&mut levels, columns);
        let step = if self.power_scale >= WHOLE_UNITS { 1.0 } else { 1e-3 };
        let powers: [f64; 256] = std::array::from_fn(|level| {
            let power = self.least_power + (self.beam.power - self.least_power) * level as f64 / 255.0;
            if level == 0 { 0.0 } else { ((power / step).round() * step).min(self.beam.power) }
        });
        let first_with_its_power = powers.map(|power| powers.partition_point(|other| *other < power) as u8);
        levels.iter_mut().for_each(|level| *level = first_with_its_power[usize::from(*level)]);
        Ok(Engraving { settings: *self, map, columns, levels, powers })
    }

    /// Gives each cell that an image covers the mean darkness of the pixels under it.
    fn paint(&self, image: &Image, map: Affine, levels: &mut [u8], columns: usize) -> Fallible<()> {
        let (bitmap, to_grid) = (image.source.bitmap()?, map.inverse() * image.map);
        let to_pixels = Affine::scale_non_uniform(bitmap.width as f64, bitmap.height as f64) * to_grid.inverse();
        // A turned cell is averaged over the upright box of the same size.
        let [a, b, c, d, ..] = to_pixels.as_coeffs();
        let half = 0.5 * Vec2::new(a.hypot(c), b.hypot(d));
        let curve = Tone { is_inverted: self.tone.is_inverted || image.is_inverted, ..self.tone }.curve();
        let visible = image.visible_cells(to_grid, (columns, levels.len() / columns));
        levels.par_chunks_mut(columns).zip(visible).enumerate().for_each(|(row, (own, spans))| {
            for column in spans.into_iter().flatten() {
                let middle = to_pixels * Point::new(column as f64 + 0.5, row as f64 + 0.5);
                let (grey, opacity) = bitmap.mean(Rect::from_points(middle - half, middle + half));
                let shows_through = (f64::from(own[column]) * (1.0 - opacity)) as u8;
                own[column] = curve.darkness(grey, opacity).saturating_add(shows_through);
            }
        });
        Ok(())
    }
}

/// Returns areas of whole cells that do not overlap, each with the images that lie in it.
fn separate_groups(images: &[Image], to_grid: Affine) -> Vec<(Rect, Vec<usize>)> {
    let cells = |image: &Image| {
        let corners = image.visible.iter().flatten().map(|point| to_grid * image.map * *point);
        let bounds = corners.map(|point| Rect::from_points(point, point)).reduce(|a, b| a.union(b));
        bounds.unwrap_or_default().inflate(-ROUNDING, -ROUNDING).expand()
    };
    let mut groups: Vec<(Rect, Vec<usize>)> =
        images.iter().map(cells).zip(0..).map(|(area, own)| (area, vec![own])).collect();
    loop {
        let areas: Vec<Rect> = groups.iter().map(|(area, _)| *area).collect();
        let merged = Groups::of_boxes(&areas, 0.0).members();
        if merged.len() == groups.len() {
            return groups;
        }
        let unite = |members: Vec<usize>| {
            let mut images: Vec<usize> = members.iter().flat_map(|member| &groups[*member].1).copied().collect();
            images.sort_unstable();
            (members.iter().fold(areas[members[0]], |all, member| all.union(areas[*member])), images)
        };
        groups = merged.into_iter().map(unite).collect();
    }
}
