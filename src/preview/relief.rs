//! The stock as a job leaves it: a grid of depths, and a shaded picture of that.

use std::io::Write as _;

use base64::Engine as _;
use kurbo::{Affine, Point, Rect, Vec2};
use rayon::prelude::*;
use serde_json::{Value, json};

use super::grooves::{Groove, Grooves};
use super::remains::Remains;
use crate::setup::Engraving;

/// The most cells along a side, and the most that all the cuts may cover between them, which is about a second's work.
const MOST_CELLS: f64 = 1000.0;
const MOST_WORK: f64 = 3e8;
/// The margin of stock shown around the cuts, as a fraction of their longer side.
const MARGIN: f64 = 0.04;
/// The number of rows that one thread fills. Cuts are split into parts of about this length, because each part is
/// evaluated over its whole bounding box.
const BAND: usize = 16;
/// The colours of the shallowest and deepest cuts, and the direction to the light, which is at the top left.
const SHALLOW: [f64; 3] = [222.0, 186.0, 135.0];
const DEEP: [f64; 3] = [140.0, 92.0, 48.0];
const LIGHT: [f64; 3] = [-0.5, 0.5, 0.707];
/// For the page, a cell is 16 bits: its depth, in this many steps to the thickness, times four, plus its `Surface`.
const STEPS: f64 = 16383.0;

#[derive(Clone, Copy)]
enum Surface {
    Held,
    LoosePart,
    LooseWaste,
    Marked,
}

pub(super) struct Relief {
    pub(super) area: Rect,
    columns: usize,
    /// Row by row, from the top of the picture.
    depths: Vec<f32>,
}

impl Relief {
    pub(super) fn new(grooves: &[Groove]) -> Option<Self> {
        let area = grooves.iter().map(|groove| groove.swath.bounds()).reduce(|a, b| a.union(b))?;
        let margin = MARGIN * area.size().max_side().max(1.0);
        let area = area.inflate(margin, margin);
        let swept = |groove: &Groove| 4.0 * groove.swath.radius * (groove.swath.segment.chord() + groove.swath.radius);
        let cell =
            (area.size().max_side() / MOST_CELLS).max((grooves.iter().map(swept).sum::<f64>() / MOST_WORK).sqrt());
        let [columns, rows] = [area.width(), area.height()].map(|side| (side / cell) as usize + 1);
        let area = Rect::new(area.x0, area.y1 - cell * rows as f64, area.x0 + cell * columns as f64, area.y1);
        let mut bands: Vec<Vec<usize>> = vec![Vec::new(); rows.div_ceil(BAND)];
        let mut parts: Vec<Groove> = Vec::new();
        for groove in grooves {
            let count =
                (groove.swath.segment.length() / (cell * BAND as f64).max(2.0 * groove.swath.radius)) as usize + 1;
            let part = |part: usize| Groove {
                swath: groove.swath.part(part as f64 / count as f64, (part + 1) as f64 / count as f64),
                ..*groove
            };
            if count == 1 { parts.push(*groove) } else { parts.extend((0..count).map(part)) }
        }
        // Cut the deepest first, as they hide the most.
        parts.sort_by(|a, b| b.deepest().total_cmp(&a.deepest()));
        let boxes: Vec<Rect> = parts.iter().map(|part| part.swath.bounds().inflate(1.5 * cell, 1.5 * cell)).collect();
        for (number, bounds) in boxes.iter().enumerate() {
            let [first, last] = [bounds.y1, bounds.y0].map(|y| ((area.y1 - y) / cell) as usize / BAND);
            for band in bands.iter_mut().take(last + 1).skip(first) {
                band.push(number);
            }
        }
        let mut depths = vec![0.0f32; columns * rows];
        depths.par_chunks_mut(BAND * columns).enumerate().for_each(|(band, cells)| {
            let corner = Point::new(area.x0, area.y1 - cell * (band * BAND) as f64);
            for &part in &bands[band] {
                cut(cells, columns, corner, cell, &parts[part], boxes[part]);
            }
        });
        Some(Self { area, columns, depths })
    }

    /// Returns the data that page/stock.js reads.
    pub(super) fn data(&self, grooves: &Grooves) -> Value {
        let cell = self.area.width() / self.columns as f64;
        let loose_at = grooves.loose_at();
        let deepest_mark = grooves.all.iter().find(|groove| groove.is_mark).map_or(0.0, Groove::deepest) as f32;
        let middle_of = |number: usize| {
            let position = Vec2::new((number % self.columns) as f64 + 0.5, -0.5 - (number / self.columns) as f64);
            Point::new(self.area.x0, self.area.y1) + position * cell
        };
        let engravings = grooves.setup.operations.iter().flat_map(|operation| &operation.features.engravings);
        let engravings: Vec<(&Engraving, Affine)> = engravings.map(|own| (own.as_ref(), own.map.inverse())).collect();
        let shade_at = |point: Point| engravings.iter().find_map(|(own, to_grid)| shade_of(own, *to_grid * point));
        let packed = |(number, depth): (usize, &f32)| {
            let is_mark = *depth > 0.5 * deepest_mark && *depth <= deepest_mark;
            // Scan lines cover all of an engraving, so its shades are shown by the density of the marked cells.
            let shade = if is_mark { shade_at(middle_of(number) - grooves.shift) } else { None };
            let is_spared = shade.is_some_and(|shade| shade <= fastrand::Rng::with_seed(number as u64).f64());
            let depth = if shade.is_some() { &0.0 } else { depth };
            let surface = match loose_at(middle_of(number)) {
                _ if is_mark && !is_spared => Surface::Marked,
                Some(true) => Surface::LoosePart,
                Some(false) => Surface::LooseWaste,
                None => Surface::Held,
            };
            let steps = ((f64::from(*depth) / grooves.thickness).min(1.0) * STEPS).round() as u16;
            (4 * steps + surface as u16).to_le_bytes()
        };
        let cells: Vec<[u8; 2]> = self.depths.par_iter().enumerate().map(packed).collect();
        let remains = Remains::new(grooves, cell);
        let remnants: Vec<u8> =
            (0..self.depths.len()).into_par_iter().map(|number| remains.at(middle_of(number)) as u8).collect();
        json!({
            "bounds": [self.area.x0, self.area.y0, self.area.x1, self.area.y1],
            "columns": self.columns,
            "thickness": grooves.thickness,
            "cells": deflated(cells.as_flattened()),
            "remnants": deflated(&remnants),
        })
    }

    /// Returns a data URL of the picture, which is transparent where nothing is cut.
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
                let fraction = depth(row, column) / deepest;
                pixels.extend([0, 1, 2].map(|channel| {
                    ((SHALLOW[channel] + (DEEP[channel] - SHALLOW[channel]) * fraction) * (0.55 + 0.6 * lit)) as u8
                }));
                pixels.push(if fraction > 0.0 { u8::MAX } else { 0 });
            }
        }
        png_address(&pixels, [self.columns, rows], |encoder| encoder.set_color(png::ColorType::Rgba))
    }
}

/// Returns the power at a point of an engraving's grid, as a fraction of its highest, if the point is within the grid.
fn shade_of(engraving: &Engraving, at: Point) -> Option<f64> {
    if !engraving.area().contains(at) {
        return None;
    }
    let level = engraving.row(at.y as usize)[at.x as usize];
    Some(engraving.powers[usize::from(level)] / engraving.highest_power())
}

/// Returns a `data:` address for a PNG file of these pixels, whose format `configure` gives.
pub(super) fn png_address(
    pixels: &[u8],
    [width, height]: [usize; 2],
    configure: impl FnOnce(&mut png::Encoder<&mut Vec<u8>>),
) -> String {
    let mut file: Vec<u8> = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    configure(&mut encoder);
    // Writing to memory fails only on a size of zero.
    _ = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels));
    format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(file))
}

/// Returns `bytes` compressed, in Base64.
fn deflated(bytes: &[u8]) -> String {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    // Writing to memory does not fail.
    _ = encoder.write_all(bytes);
    base64::engine::general_purpose::STANDARD.encode(encoder.finish().unwrap_or_default())
}

/// Deepens the `cells` that `groove` passes, within its `bounds`. The first has its top left at `corner`.
fn cut(cells: &mut [f32], columns: usize, corner: Point, cell: f64, groove: &Groove, bounds: Rect) {
    let [left, right] = [bounds.x0, bounds.x1 + cell].map(|x| (((x - corner.x) / cell) as usize).min(columns));
    let [top, bottom] =
        [bounds.y1, bounds.y0 - cell].map(|y| (((corner.y - y) / cell) as usize).min(cells.len() / columns));
    for row in top..bottom {
        for column in left..right {
            let known = &mut cells[row * columns + column];
            if *known < groove.deepest() as f32 {
                let point = corner + Vec2::new(column as f64 + 0.5, -0.5 - row as f64) * cell;
                *known = known.max(groove.depth_at(point, cell) as f32);
            }
        }
    }
}
