//! A sheet of stock as a grid of heights, with a tool of any shape swept over it.

use arcwright::kurbo::{Point, Rect, Vec2};

use super::machine::{Move, Place, moves};

pub const CELL: f64 = 0.1;
/// What is shaved by less than this is not cut.
const GRAZE: f64 = 0.045;

/// A tool of revolution: flat out to `tip_radius`, and then a cone out to `radius`.
#[derive(Clone, Copy, Debug)]
pub struct Tool {
    pub radius: f64,
    pub tip_radius: f64,
    /// The cone's rise for each millimetre of radius.
    pub rise: f64,
}

impl Tool {
    pub fn flat(radius: f64) -> Self {
        Self { radius, tip_radius: radius, rise: 0.0 }
    }

    pub fn cone(diameter: f64, angle: f64, tip_diameter: f64) -> Self {
        Self { radius: 0.5 * diameter, tip_radius: 0.5 * tip_diameter, rise: (0.5 * angle).to_radians().tan().recip() }
    }

    /// Returns the height of the tool's surface above its tip, at this distance from its axis.
    pub fn height_at(&self, distance: f64) -> f64 {
        self.rise * (distance - self.tip_radius).max(0.0)
    }

    pub fn radius_at(&self, height: f64) -> f64 {
        if self.rise == 0.0 { self.radius } else { (self.tip_radius + height / self.rise).min(self.radius) }
    }

    /// Returns the lowest Z that the tool reaches over a point, on a straight move of `length` between two heights.
    /// `along` and `across` give the point's position from the start of the move.
    fn floor(&self, (along, across): (f64, f64), length: f64, (from, to): (f64, f64)) -> f64 {
        if length == 0.0 || from == to {
            return from.min(to) + self.height_at((along - along.clamp(0.0, length)).hypot(across));
        }
        let reach = (self.radius * self.radius - across * across).max(0.0).sqrt();
        let (mut first, mut last) = ((along - reach).clamp(0.0, length), (along + reach).clamp(0.0, length));
        let z = |at: f64| from + (to - from) * at / length + self.height_at((along - at).hypot(across));
        // The height is a convex function of the tool's position.
        while self.rise > 0.0 && last - first > 1e-3 {
            let (a, b) = (first + 0.45 * (last - first), first + 0.55 * (last - first));
            if z(a) < z(b) { last = b } else { first = a }
        }
        z(first).min(z(last))
    }
}

/// What one move took.
#[derive(Clone, Debug)]
pub struct Load {
    pub step: Move,
    /// The greatest height of stock that it met, and its slope down in degrees.
    pub bite: f64,
    pub descent: f64,
    /// In mm³.
    pub volume: f64,
}

#[derive(Clone)]
pub struct Stock {
    area: Rect,
    cell: f64,
    columns: usize,
    heights: Vec<f64>,
    pub loads: Vec<Load>,
}

impl Stock {
    pub fn new(area: Rect, cell: f64) -> Self {
        let columns = (area.width() / cell) as usize;
        Self { area, cell, columns, heights: vec![0.0; columns * (area.height() / cell) as usize], loads: Vec::new() }
    }

    /// The stock after a program, or the line of a rapid that goes through it or a cut with the spindle off.
    pub fn milled(text: &str, area: Rect, radius: f64) -> Result<Self, String> {
        let mut stock = Self::new(area, CELL);
        for step in moves(text) {
            stock.cut(&step, Tool::flat(radius), |_| ())?;
        }
        Ok(stock)
    }

    /// Makes one move, and tells `on_cell` of each cell that it cuts.
    pub fn cut(&mut self, step: &Move, tool: Tool, mut on_cell: impl FnMut(usize)) -> Result<(), String> {
        if step.from[2].min(step.to[2]) >= 0.0 {
            return Ok(());
        }
        let mut load = Load { step: step.clone(), bite: 0.0, descent: 0.0, volume: 0.0 };
        let (mut from, mut length) = (step.from, 0.0);
        for to in step.places(if step.start() == step.end() && !step.is_arc() { f64::MAX } else { tool.radius }, 0.002)
        {
            length += (to[0] - from[0]).hypot(to[1] - from[1]);
            self.sweep(from, to, tool, &mut load, &mut on_cell);
            from = to;
        }
        crate::require!(load.bite <= GRAZE || (step.code > 0 && step.is_on), "line {} hits the stock", step.line);
        // Rounding tilts a short move.
        let drop = step.from[2] - step.to[2] - 0.003;
        if load.bite > GRAZE {
            load.descent = drop.max(0.0).atan2(length).to_degrees();
        }
        self.loads.push(load);
        Ok(())
    }

    fn sweep(&mut self, from: Place, to: Place, tool: Tool, load: &mut Load, on_cell: &mut impl FnMut(usize)) {
        let lowest = from[2].min(to[2]);
        let radius = tool.radius_at(-lowest.min(0.0));
        let (start, end) = (Point::new(from[0], from[1]), Point::new(to[0], to[1]));
        let length = start.distance(end);
        let heading = if length > 0.0 { (end - start) / length } else { Vec2::new(1.0, 0.0) };
        let bounds = Rect::from_points(start, end).inflate(radius, radius);
        let first = |edge: f64, origin: f64| ((edge - origin) / self.cell - 0.5).ceil().max(0.0) as usize;
        let rows =
            first(bounds.y0, self.area.y0)..first(bounds.y1, self.area.y0).min(self.heights.len() / self.columns);
        let columns = first(bounds.x0, self.area.x0)..first(bounds.x1, self.area.x0).min(self.columns);
        for row in rows {
            for index in columns.clone().map(|column| row * self.columns + column) {
                if self.heights[index] <= lowest {
                    continue;
                }
                let offset = self.middle(index) - start;
                let (along, across) = (offset.dot(heading), offset.cross(heading));
                let square = (along - along.clamp(0.0, length)).powi(2) + across * across;
                if square > radius * radius || self.heights[index] <= lowest + tool.height_at(square.sqrt()) {
                    continue;
                }
                let floor = tool.floor((along, across), length, (from[2], to[2]));
                let bite = self.heights[index] - floor;
                if bite > 0.0 {
                    self.heights[index] = floor;
                    load.volume += bite * self.cell * self.cell;
                    if square < (radius - GRAZE).powi(2) {
                        load.bite = load.bite.max(bite);
                        if bite > GRAZE {
                            on_cell(index);
                        }
                    }
                }
            }
        }
    }

    /// Returns whether a flat disc would touch the stock at `place`.
    pub fn touches(&self, place: Place, radius: f64) -> bool {
        let steps = (radius / self.cell) as i32;
        let mut offsets = (-steps..=steps).flat_map(|x| (-steps..=steps).map(move |y| (f64::from(x), f64::from(y))));
        offsets.any(|(x, y)| {
            let index = self.index(place[0] + x * self.cell, place[1] + y * self.cell);
            self.heights[index] > place[2] + GRAZE
                && self.middle(index).distance(Point::new(place[0], place[1])) < radius - GRAZE
        })
    }

    pub fn middle(&self, index: usize) -> Point {
        self.area.origin()
            + Vec2::new((index % self.columns) as f64 + 0.5, (index / self.columns) as f64 + 0.5) * self.cell
    }

    pub fn index(&self, x: f64, y: f64) -> usize {
        ((y - self.area.y0) / self.cell) as usize * self.columns + ((x - self.area.x0) / self.cell) as usize
    }

    /// The middle of each cell, at Z0, and its height.
    pub fn cells(&self) -> impl Iterator<Item = (Place, f64)> {
        self.heights.iter().enumerate().map(|(index, height)| (super::measure::flat(self.middle(index)), *height))
    }

    pub fn height(&self, x: f64, y: f64) -> f64 {
        self.heights[self.index(x, y)]
    }

    pub fn deepest_bite(&self) -> f64 {
        self.loads.iter().map(|load| load.bite).fold(0.0, f64::max)
    }

    pub fn steepest_descent(&self) -> f64 {
        self.loads.iter().map(|load| load.descent).fold(0.0, f64::max)
    }

    /// For each cell, whether stock of this thickness joins it to the cell `from`.
    pub fn joined_to(&self, from: usize, thickness: f64) -> Vec<bool> {
        let (mut is_joined, mut pending) = (vec![false; self.heights.len()], vec![from]);
        while let Some(index) = pending.pop() {
            if self.heights.get(index).is_some_and(|height| *height > GRAZE - thickness) && !is_joined[index] {
                is_joined[index] = true;
                pending.extend([
                    index + 1,
                    index.wrapping_sub(1),
                    index + self.columns,
                    index.wrapping_sub(self.columns),
                ]);
            }
        }
        is_joined
    }

    /// Whether the stock at a place is still joined to the edge of the sheet.
    pub fn is_held(&self, x: f64, y: f64, thickness: f64) -> bool {
        self.joined_to(0, thickness)[self.index(x, y)]
    }
}
