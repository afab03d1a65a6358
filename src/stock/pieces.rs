//! The pieces into which through cuts divide a sheet, and when each comes loose.
//!
//! 1. Lay horizontal rows over the sheet, and find exactly where each row is in a kerf (a dexel model).
//! 2. Split each row into cells, each with the time at which it is first cut, if ever.
//! 3. Connected cells that are never cut form a piece. Those that something holds count as one, [`SHEET`].
//! 4. A cell is held as long as some chain of neighbouring, still uncut cells leads to such a piece. The best chain for
//!    each cell is a widest path, which Dijkstra's algorithm finds from the held pieces on.
//!
//! A kerf is treated as at least one pitch wide, so that it cannot slip between two rows. A web that is thinner than
//! the pitch may therefore appear to be cut.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;

use crate::path::Segment;

/// The time of an event that never happens.
pub(crate) const NEVER: u32 = u32::MAX;
/// The piece that is held.
pub(crate) const SHEET: usize = 0;
/// The limit on crossings of rows and kerfs, about 200 MB. A job that would have more gets a wider pitch.
const MOST_CROSSINGS: f64 = 4e6;
/// The minimum radius of a kerf, in pitches: just over half.
const LEAST_RADIUS: f64 = 0.51;
/// How far the chords of an arc may sag, in pitches.
const SAG: f64 = 0.05;
/// A clamp that comes this near to the sheet, in mm, holds it from the side.
const CLAMP_REACH: f64 = 1.0;

/// The things that hold the stock. Stock with no edges is held beyond the job. A sheet is held under its clamps, or if
/// none touches it, by the largest piece of waste that reaches its edge.
pub(crate) struct Holding<'a> {
    pub(crate) sheet: Option<Rect>,
    pub(crate) clamps: &'a [Rect],
    pub(crate) is_waste: &'a dyn Fn(Point) -> bool,
}

/// A cut through the sheet.
#[derive(Clone, Copy)]
pub(crate) struct Kerf {
    pub(crate) segment: Segment,
    pub(crate) radius: f64,
    pub(crate) time: u32,
}

pub(crate) struct Piece {
    pub(crate) area: f64,
    /// A point in the piece.
    pub(crate) at: Point,
    /// The time of the cut that frees the piece.
    pub(crate) freed: u32,
}

/// An interval of a row, starting at the end of the previous cell.
#[derive(Clone, Copy)]
struct Cell {
    end: f64,
    cut: u32,
}

/// The interval of a row that lies in one kerf.
#[derive(Clone, Copy)]
struct Crossing {
    from: f64,
    to: f64,
    time: u32,
}

pub(crate) struct Pieces {
    pub(crate) pitch: f64,
    /// Row n lies at Y = (`first_row` + n) pitches.
    first_row: f64,
    /// The first cell of each row, followed by the total number of cells.
    rows: Vec<usize>,
    cells: Vec<Cell>,
    /// For each cell, the time until which it is held, and its piece if it is never cut.
    held: Vec<u32>,
    piece: Vec<u32>,
    pub(crate) pieces: Vec<Piece>,
}

impl Pieces {
    /// Divides stock that has no edges.
    pub(crate) fn new(kerfs: &[Kerf], pitch: f64) -> Self {
        Self::held_by(kerfs, pitch, &Holding { sheet: None, clamps: &[], is_waste: &|_| true })
    }

    pub(crate) fn held_by(kerfs: &[Kerf], pitch: f64, holding: &Holding) -> Self {
        let (mut low, mut high, mut climb) = (f64::MAX, f64::MIN, 0.0);
        for kerf in kerfs {
            let bounds = kerf.segment.bounds().inflate(kerf.radius, kerf.radius);
            (low, high) = (low.min(bounds.y0), high.max(bounds.y1));
            climb += bounds.height();
        }
        if kerfs.is_empty() {
            (low, high) = (0.0, 0.0);
        }
        if let Some(sheet) = holding.sheet {
            (low, high) = (low.min(sheet.y0), high.max(sheet.y1));
        }
        let pitch = pitch.max((climb + high - low) / MOST_CROSSINGS);
        // No kerf reaches the first and last rows.
        let first_row = (low / pitch).floor() - 2.0;
        let mut crossings: Vec<Vec<Crossing>> = vec![Vec::new(); ((high / pitch).ceil() - first_row) as usize + 3];
        for kerf in kerfs {
            push_crossings(kerf, pitch, first_row, &mut crossings);
        }
        if let Some(sheet) = holding.sheet {
            // All beyond the sheet's edges counts as cut from the start.
            for (row, crossings) in crossings.iter_mut().enumerate() {
                let is_on_sheet = (sheet.y0..=sheet.y1).contains(&((first_row + row as f64) * pitch));
                let (left, right) = if is_on_sheet { (sheet.x0, sheet.x1) } else { (sheet.x0, sheet.x0) };
                crossings.extend([(f64::NEG_INFINITY, left), (right, f64::INFINITY)].map(|(from, to)| Crossing {
                    from,
                    to,
                    time: 0,
                }));
            }
        }
        let mut rows: Vec<usize> = vec![0];
        let mut cells: Vec<Cell> = Vec::new();
        for row in crossings.into_par_iter().with_min_len(256).map(cells_of).collect::<Vec<Vec<Cell>>>() {
            cells.extend(row);
            rows.push(cells.len());
        }
        let (held, piece) = (vec![0; cells.len()], vec![NEVER; cells.len()]);
        let mut pieces = Self { pitch, first_row, rows, cells, held, piece, pieces: Vec::new() };
        pieces.find_pieces();
        pieces.unite_held(&pieces.held_pieces(holding));
        pieces.find_holds();
        pieces
    }

    /// Returns the piece at `point`, or `None` in a kerf.
    pub(crate) fn at(&self, point: Point) -> Option<usize> {
        let piece = self.piece[self.cell_at(point)];
        (piece != NEVER).then_some(piece as usize)
    }

    /// Returns whether, at `time`, there is stock at `point` that has come loose.
    pub(crate) fn is_loose(&self, point: Point, time: u32) -> bool {
        let cell = self.cell_at(point);
        self.held[cell] < time && self.cells[cell].cut >= time
    }

    fn cell_at(&self, point: Point) -> usize {
        let row = (((point.y / self.pitch).round() - self.first_row) as usize).min(self.rows.len() - 2);
        self.rows[row] + self.cells[self.cells_in(row)].partition_point(|cell| cell.end < point.x)
    }

    fn cells_in(&self, row: usize) -> Range<usize> {
        self.rows[row]..self.rows[row + 1]
    }

    fn start_of(&self, row: usize, cell: usize) -> f64 {
        if cell == self.rows[row] { f64::NEG_INFINITY } else { self.cells[cell - 1].end }
    }

    /// Appends the row and number of each cell that touches this one.
    fn push_neighbours(&self, (row, cell): (usize, usize), out: &mut Vec<(usize, usize)>) {
        for beside in [cell.wrapping_sub(1), cell + 1] {
            if self.cells_in(row).contains(&beside) {
                out.push((row, beside));
            }
        }
        let (from, to) = (self.start_of(row, cell), self.cells[cell].end);
        for other in [row.wrapping_sub(1), row + 1].into_iter().filter(|other| *other < self.rows.len() - 1) {
            let cells = self.cells_in(other);
            let first = cells.start + self.cells[cells.clone()].partition_point(|cell| cell.end <= from);
            out.extend(
                (first..cells.end).take_while(|cell| self.start_of(other, *cell) < to).map(|cell| (other, cell)),
            );
        }
    }

    /// Returns each cell that is never cut, with its row, and its extent as a rectangle of no height.
    fn uncut_cells(&self) -> impl Iterator<Item = ((usize, usize), Rect)> {
        let all = (0..self.rows.len() - 1).flat_map(|row| self.cells_in(row).map(move |cell| (row, cell)));
        all.filter(|(_, cell)| self.cells[*cell].cut == NEVER).map(|(row, cell)| {
            let y = (self.first_row + row as f64) * self.pitch;
            ((row, cell), Rect::new(self.start_of(row, cell), y, self.cells[cell].end, y))
        })
    }

    /// Returns, for each piece, whether something holds it.
    fn held_pieces(&self, holding: &Holding) -> Vec<bool> {
        let mut is_held = vec![false; self.pieces.len()];
        let reach = CLAMP_REACH.max(self.pitch);
        for ((_, cell), extent) in self.uncut_cells().take_while(|_| !holding.clamps.is_empty()) {
            // A part beside a clamp is not held by it, whereas the waste at the sheet's edge is.
            let holds = |clamp: &Rect| {
                let is_beside_sheet = holding.sheet.is_some_and(|sheet| clamp.intersect(sheet).area() == 0.0);
                if is_beside_sheet { clamp.inflate(reach, reach) } else { *clamp }.overlaps(extent)
            };
            is_held[self.piece[cell] as usize] |= holding.clamps.iter().any(holds);
        }
        let Some(sheet) = holding.sheet else {
            is_held[SHEET] = true;
            return is_held;
        };
        if !is_held.contains(&true) {
            let inner = sheet.inflate(-self.pitch, -self.pitch);
            let mut is_edge_waste = vec![false; self.pieces.len()];
            for ((_, cell), extent) in self.uncut_cells().filter(|(_, extent)| !inner.contains_rect(*extent)) {
                let piece = self.piece[cell] as usize;
                let x = if extent.x0 < inner.x0 {
                    extent.x0.midpoint(inner.x0.min(extent.x1))
                } else {
                    extent.x1.midpoint(inner.x1.max(extent.x0).min(extent.x1))
                };
                is_edge_waste[piece] = is_edge_waste[piece] || (holding.is_waste)(Point::new(x, extent.y0));
            }
            let rank = |piece: usize| (is_edge_waste[piece], self.pieces[piece].area.to_bits());
            if let Some(largest) = (0..self.pieces.len()).max_by_key(|piece| rank(*piece)) {
                is_held[largest] = true;
            }
        }
        is_held
    }

    /// Makes the held pieces into the one piece [`SHEET`].
    fn unite_held(&mut self, is_held: &[bool]) {
        let mut united = vec![Piece { area: 0.0, at: Point::ZERO, freed: NEVER }];
        let mut numbers: Vec<u32> = Vec::new();
        for (piece, is_held) in std::mem::take(&mut self.pieces).into_iter().zip(is_held) {
            numbers.push(if *is_held { SHEET } else { united.len() } as u32);
            if *is_held {
                united[SHEET] = Piece { area: united[SHEET].area + piece.area, freed: NEVER, ..piece };
            } else {
                united.push(piece);
            }
        }
        for piece in self.piece.iter_mut().filter(|piece| **piece != NEVER) {
            *piece = numbers[*piece as usize];
        }
        self.pieces = united;
    }

    fn find_holds(&mut self) {
        let mut is_reached: Vec<bool> = self.piece.iter().map(|piece| *piece as usize == SHEET).collect();
        let held = self.uncut_cells().map(|(position, _)| position).filter(|(_, cell)| is_reached[*cell]);
        let mut now: Vec<(usize, usize)> = held.collect();
        let mut later: BinaryHeap<(u32, (usize, usize))> = now.pop().map(|first| (NEVER, first)).into_iter().collect();
        let mut neighbours: Vec<(usize, usize)> = Vec::new();
        while let Some((time, position)) = later.pop() {
            now.push(position);
            while let Some(position) = now.pop() {
                self.held[position.1] = time;
                self.push_neighbours(position, &mut neighbours);
                for (row, cell) in neighbours.drain(..) {
                    if !is_reached[cell] {
                        is_reached[cell] = true;
                        let cut = self.cells[cell].cut;
                        if cut >= time { now.push((row, cell)) } else { later.push((cut, (row, cell))) }
                    }
                }
            }
        }
        for (piece, held) in self.piece.iter().zip(&self.held).filter(|(piece, _)| **piece != NEVER) {
            self.pieces[*piece as usize].freed = *held;
        }
    }

    fn find_pieces(&mut self) {
        let mut pending: Vec<(usize, usize)> = Vec::new();
        for row in 0..self.rows.len() - 1 {
            for first in self.cells_in(row) {
                if self.cells[first].cut != NEVER || self.piece[first] != NEVER {
                    continue;
                }
                let mut piece = Piece { area: 0.0, at: Point::ZERO, freed: NEVER };
                let mut widest = 0.0;
                pending.push((row, first));
                while let Some((row, cell)) = pending.pop() {
                    if self.cells[cell].cut != NEVER || self.piece[cell] != NEVER {
                        continue;
                    }
                    self.piece[cell] = self.pieces.len() as u32;
                    let (from, to) = (self.start_of(row, cell), self.cells[cell].end);
                    piece.area += (to - from) * self.pitch;
                    if to - from > widest {
                        widest = to - from;
                        piece.at = Point::new(0.5 * (from + to), (self.first_row + row as f64) * self.pitch);
                    }
                    self.push_neighbours((row, cell), &mut pending);
                }
                self.pieces.push(piece);
            }
        }
    }
}

fn push_crossings(kerf: &Kerf, pitch: f64, first_row: f64, rows: &mut [Vec<Crossing>]) {
    let segment = &kerf.segment;
    let radius = kerf.radius.max(LEAST_RADIUS * pitch);
    let length = segment.length();
    let chords = (length * (segment.curvature.abs() / (8.0 * SAG * pitch)).sqrt()) as usize + 1;
    let mut start = segment.start;
    for chord in 1..=chords {
        let end =
            if chord == chords { segment.end } else { segment.point_along(length * chord as f64 / chords as f64) };
        let aside = crate::path::unit(end - start).turn_90() * radius;
        let lowest = ((start.y.min(end.y) - radius) / pitch - first_row).ceil() as usize;
        let highest = ((start.y.max(end.y) + radius) / pitch - first_row).floor() as usize;
        for (row, crossings) in rows.iter_mut().enumerate().take(highest + 1).skip(lowest) {
            let (from, to) = across(start, end, aside, radius, (first_row + row as f64) * pitch);
            match crossings.last_mut() {
                _ if from >= to => {}
                Some(last) if last.time == kerf.time && from <= last.to && last.from <= to => {
                    (last.from, last.to) = (last.from.min(from), last.to.max(to));
                }
                _ => crossings.push(Crossing { from, to, time: kerf.time }),
            }
        }
        start = end;
    }
}

/// Returns the X range of a straight cut's kerf at `y`. The kerf is two discs and the two sides between them.
fn across(start: Point, end: Point, aside: Vec2, radius: f64, y: f64) -> (f64, f64) {
    let (mut from, mut to) = (f64::MAX, f64::MIN);
    for centre in [start, end] {
        let square = radius * radius - (y - centre.y).powi(2);
        if square > 0.0 {
            (from, to) = (from.min(centre.x - square.sqrt()), to.max(centre.x + square.sqrt()));
        }
    }
    for side in [aside, -aside] {
        let fraction = (y - start.y - side.y) / (end.y - start.y);
        if (0.0..=1.0).contains(&fraction) {
            let x = start.x + side.x + (end.x - start.x) * fraction;
            (from, to) = (from.min(x), to.max(x));
        }
    }
    (from, to)
}

/// Splits a row into cells. Where kerfs overlap, the earliest counts.
fn cells_of(mut crossings: Vec<Crossing>) -> Vec<Cell> {
    crossings.sort_by(|a, b| a.from.total_cmp(&b.from));
    let mut cells: Vec<Cell> = Vec::new();
    let mut open: BinaryHeap<Reverse<(u32, usize)>> = BinaryHeap::new();
    let mut next = 0;
    let mut x = f64::NEG_INFINITY;
    while x < f64::INFINITY {
        while let Some(crossing) = crossings.get(next)
            && crossing.from <= x
        {
            open.push(Reverse((crossing.time, next)));
            next += 1;
        }
        while open.peek().is_some_and(|Reverse((_, earliest))| crossings[*earliest].to <= x) {
            open.pop();
        }
        x = crossings.get(next).map_or(f64::INFINITY, |crossing| crossing.from);
        let mut cut = NEVER;
        if let Some(Reverse((time, earliest))) = open.peek() {
            cut = *time;
            x = x.min(crossings[*earliest].to);
        }
        match cells.last_mut() {
            Some(last) if last.cut == cut => last.end = x,
            _ => cells.push(Cell { end: x, cut }),
        }
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::path::ArcPath;

    #[test]
    fn a_disc_is_freed_by_its_outline_and_then_halved() {
        let circle = ArcPath::circle(Point::ZERO, Vec2::new(10.0, 0.0)).segments;
        let across = Segment::line(Point::new(0.0, -10.0), Point::new(0.0, 10.0));
        let kerf = |segment: Segment, time: u32| Kerf { segment, radius: 1.0, time };
        let pieces = Pieces::new(&[kerf(circle[0], 1), kerf(circle[1], 4), kerf(across, 7)], 0.05);

        let half = 81.0 * (1.0f64 / 9.0).acos() - 80f64.sqrt();
        assert_eq!(pieces.pieces.iter().map(|piece| piece.freed).collect::<Vec<_>>(), [NEVER, 4, 4]);
        assert!(pieces.pieces[1..].iter().all(|piece| (piece.area - half).abs() < 0.2));
        assert_eq!([4, 5, 7, 8].map(|time| pieces.is_loose(Point::ZERO, time)), [false, true, true, false]);
        assert_eq!((pieces.at(Point::new(99.0, -99.0)), pieces.at(Point::ZERO)), (Some(SHEET), None));
    }

    #[test]
    fn a_cut_of_no_width_parts_the_sheet_and_a_tab_holds() {
        let circle = ArcPath::circle(Point::new(3.3, 0.07), Vec2::new(7.0, 7.0));
        for (gap, count) in [(0.0, 2), (0.5, 1)] {
            let stretch = circle.stretch(gap, circle.length());
            let kerfs: Vec<Kerf> = stretch.into_iter().map(|segment| Kerf { segment, radius: 0.0, time: 0 }).collect();
            assert_eq!(Pieces::new(&kerfs, 0.125).pieces.len(), count);
        }
    }
}
