//! The stock as a mill leaves it: a grid of depths, and a shaded picture of that.

use base64::Engine as _;
use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;

use crate::path::Taper;
use crate::setup::Cone;

/// The most cells along a side, and the most that all the cuts may cover between them, which is about a second's work.
const MOST_CELLS: f64 = 1200.0;
const MOST_WORK: f64 = 2e8;
/// The rows that one thread fills.
const BAND: usize = 16;
/// The colours of the highest and the deepest that is cut, and the way to the light, from the top left.
const SHALLOW: [f64; 3] = [222.0, 186.0, 135.0];
const DEEP: [f64; 3] = [140.0, 92.0, 48.0];
const LIGHT: [f64; 3] = [-0.5, 0.5, 0.707];

/// A move below the top of the stock.
pub(super) struct Groove {
    /// With the tool's radius at the top of the stock if it is a cone, and otherwise with the depths.
    taper: Taper,
    cone: Option<Cone>,
    radius: f64,
    deepest: f64,
}

impl Groove {
    /// `radius` is the widest that the tool cuts.
    pub(super) fn new(segment: crate::path::Segment, heights: [f64; 2], radius: f64, cone: Option<Cone>) -> Self {
        let radii = heights.map(|z| cone.map_or(-z, |cone| cone.tip_radius - z * cone.flare));
        Self { taper: Taper { segment, radii }, cone, radius, deepest: -heights[0].min(heights[1]) }
    }

    fn bounds(&self) -> Rect {
        self.taper.segment.bounds().inflate(self.radius, self.radius)
    }

    fn depth_at(&self, point: Point) -> f64 {
        let segment = &self.taper.segment;
        match self.cone {
            _ if segment.distance(point) > self.radius => 0.0,
            Some(cone) => self.taper.cover(point, cone.tip_radius) / cone.flare,
            None if self.taper.radii[0] == self.taper.radii[1] || segment.start == segment.end => self.deepest,
            None => self.taper.radius_at((segment.distance_along(point) / segment.length()).clamp(0.0, 1.0)),
        }
    }
}

pub(super) struct Relief {
    pub(super) area: Rect,
    columns: usize,
    /// Row by row, from the top of the picture.
    depths: Vec<f32>,
}

impl Relief {
    pub(super) fn new(mut grooves: Vec<Groove>) -> Option<Self> {
        let area = grooves.iter().map(Groove::bounds).reduce(|a, b| a.union(b)).filter(|area| area.area() > 0.0)?;
        let covered: f64 = grooves.iter().map(|groove| groove.bounds().area()).sum();
        let cell = (area.size().max_side() / MOST_CELLS).max((covered / MOST_WORK).sqrt());
        let [columns, rows] = [area.width(), area.height()].map(|side| (side / cell) as usize + 1);
        let area = Rect::new(area.x0, area.y1 - cell * rows as f64, area.x0 + cell * columns as f64, area.y1);
        // The deepest first, as they hide the most.
        grooves.sort_by(|a, b| b.deepest.total_cmp(&a.deepest));
        let boxes: Vec<Rect> = grooves.iter().map(Groove::bounds).collect();
        let mut depths = vec![0.0f32; columns * rows];
        depths.par_chunks_mut(BAND * columns).enumerate().for_each(|(band, cells)| {
            let top = area.y1 - cell * (band * BAND) as f64;
            for (groove, bounds) in grooves.iter().zip(&boxes) {
                let across =
                    ((bounds.x0 - area.x0) / cell) as usize..(((bounds.x1 - area.x0) / cell) as usize + 1).min(columns);
                for row in ((top - bounds.y1) / cell) as usize
                    ..(((top - bounds.y0) / cell + 1.0) as usize).min(cells.len() / columns)
                {
                    for column in across.clone() {
                        let known = &mut cells[row * columns + column];
                        if *known < groove.deepest as f32 {
                            let point =
                                Point::new(area.x0, top) + Vec2::new(column as f64 + 0.5, -0.5 - row as f64) * cell;
                            *known = known.max(groove.depth_at(point) as f32);
                        }
                    }
                }
            }
        });
        Some(Self { area, columns, depths })
    }

    /// A data URL of the picture, which is clear where nothing is cut.
    pub(super) fn picture(&self) -> String {
        let (rows, cell) = (self.depths.len() / self.columns, self.area.width() / self.columns as f64);
        let deepest = f64::from(self.depths.iter().copied().fold(f32::MIN_POSITIVE, f32::max));
        let depth = |row: usize, column: usize| {
            if row < rows && column < self.columns { f64::from(self.depths[row * self.columns + column]) } else { 0.0 }
        };
        let mut pixels: Vec<u8> = Vec::with_capacity(4 * self.depths.len());
        for row in 0..rows {
            for column in 0..self.columns {
                let east = (depth(row, column + 1) - depth(row, column.wrapping_sub(1))) / (2.0 * cell);
                let north = (depth(row.wrapping_sub(1), column) - depth(row + 1, column)) / (2.0 * cell);
                let lit = (east * LIGHT[0] + north * LIGHT[1] + LIGHT[2]) / (east * east + north * north + 1.0).sqrt();
                let share = depth(row, column) / deepest;
                pixels.extend([0, 1, 2].map(|channel| {
                    ((SHALLOW[channel] + (DEEP[channel] - SHALLOW[channel]) * share) * (0.55 + 0.6 * lit)) as u8
                }));
                pixels.push(if share > 0.0 { u8::MAX } else { 0 });
            }
        }
        let mut file: Vec<u8> = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.columns as u32, rows as u32);
        encoder.set_color(png::ColorType::Rgba);
        // Writing to memory fails only on a size of zero.
        _ = encoder.write_header().and_then(|mut writer| writer.write_image_data(&pixels));
        format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(file))
    }
}
