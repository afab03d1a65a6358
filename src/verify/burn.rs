//! Verifies rasters. Their printed moves are burnt into a grid of cells, which must come out as the intended engraving.

use kurbo::{Affine, Point};

use super::Finding;
use crate::diagnostic::NoticeKind;
use crate::gcode::Motion;
use crate::setup::{Engraving, Setup};
use crate::words::number;

/// Powers are printed in thousandths, and feeds in thousandths of an inch a minute at worst.
const POWER_ROUNDING: f64 = 1e-3;
const FEED_ROUNDING: f64 = 0.03;
/// However coarse the tolerance, a move must end within this fraction of a cell of its position.
const IN_CELL: f64 = 0.25;

/// One engraving, and the number of times that each of its cells has been burnt at the right power.
struct Canvas<'a> {
    engraving: &'a Engraving,
    to_grid: Affine,
    counts: Vec<u16>,
}

/// The burns of all of a setup's rasters.
pub(crate) struct Burns<'a> {
    setup: &'a Setup,
    /// The canvases of each operation, the last one used first.
    canvases: Vec<Vec<Canvas<'a>>>,
    /// The first fault of each operation.
    faults: Vec<Option<Finding>>,
}

fn fault(operation: usize, line: Option<usize>, at: Point, message: String) -> Finding {
    Finding { id: NoticeKind::WrongBurn, is_fault: true, operation, line, at, message: message.into() }
}

impl<'a> Burns<'a> {
    pub(crate) fn new(setup: &'a Setup) -> Self {
        let blank = |engraving: &'a std::sync::Arc<Engraving>| Canvas {
            engraving,
            to_grid: engraving.map.inverse(),
            counts: vec![0; engraving.levels.len()],
        };
        let canvases = setup.operations.iter().map(|own| own.features.engravings.iter().map(blank).collect()).collect();
        Self { setup, canvases, faults: vec![None; setup.operations.len()] }
    }

    /// Burns one move of a raster.
    pub(crate) fn add(&mut self, operation: usize, motion: &Motion) {
        if !motion.is_tool_on() || self.faults[operation].is_some() {
            return;
        }
        let (canvases, feed) = (&mut self.canvases[operation], self.setup.operations[operation].feed);
        let found = canvases.iter().position(|canvas| {
            let [start, end] = canvas.ends(motion);
            canvas.engraving.area().contains(start.midpoint(end))
        });
        let result = match found {
            None => Err("the beam is on outside the image".to_owned()),
            Some(_) if motion.is_rapid || motion.turn.is_some() || (motion.feed - feed).abs() > FEED_ROUNDING => {
                Err("the beam is on in a move that is not a line at the raster's feed".to_owned())
            }
            Some(found) => {
                canvases.swap(0, found);
                canvases[0].burn(motion, self.setup.tolerance)
            }
        };
        self.faults[operation] =
            result.err().map(|cause| fault(operation, Some(motion.line), motion.start.xy(), cause));
    }

    /// Returns the first fault of each raster.
    pub(crate) fn faults(self) -> Vec<Finding> {
        let of_operation = |(operation, (found, canvases)): (usize, (Option<Finding>, Vec<Canvas>))| {
            found.or_else(|| {
                canvases.iter().find_map(Canvas::miscounted).map(|(at, cause)| fault(operation, None, at, cause))
            })
        };
        self.faults.into_iter().zip(self.canvases).enumerate().filter_map(of_operation).collect()
    }
}

impl Canvas<'_> {
    /// Returns the ends of a move's burn on the grid.
    #[inline]
    fn ends(&self, motion: &Motion) -> [Point; 2] {
        let (start, end, settings) =
            (self.to_grid * motion.start.xy(), self.to_grid * motion.end.xy(), &self.engraving.settings);
        let lag = settings.scan_offset / settings.interval * (end.x - start.x).signum();
        [start, end].map(|point| Point::new(point.x + lag, point.y))
    }

    fn burn(&mut self, motion: &Motion, tolerance: f64) -> Result<(), String> {
        let (Engraving { settings, columns, powers, .. }, [start, end]) = (self.engraving, self.ends(motion));
        let (row, slack) = (start.midpoint(end).y as usize, (tolerance / settings.interval).min(IN_CELL));
        let [first, last] = [start.x.min(end.x), start.x.max(end.x)].map(|x| (x + 0.5) as usize);
        let is_on_grid = (start.x.min(end.x) - first as f64).abs() <= slack
            && (start.x.max(end.x) - last as f64).abs() <= slack
            && [start, end].iter().all(|point| (point.y - 0.5 - row as f64).abs() <= slack);
        if !is_on_grid || last > *columns {
            return Err("the beam is on in a move that does not follow the image's lines and dots".to_owned());
        }
        let cells = row * columns + first..row * columns + last;
        for (level, count) in self.engraving.levels[cells.clone()].iter().zip(&mut self.counts[cells]) {
            let (power, wanted) = (f64::from(motion.power), powers[usize::from(*level)]);
            if *level == 0 || (power - wanted).abs() > 0.5 * POWER_ROUNDING + 1e-6 * wanted {
                return Err(format!(
                    "the beam burns at S{}, where the image needs S{}",
                    number(power, 3),
                    number(wanted, 3)
                ));
            }
            *count = count.saturating_add(1);
        }
        Ok(())
    }

    /// Returns the first cell that is not burnt once in each pass.
    fn miscounted(&self) -> Option<(Point, String)> {
        let Engraving { settings, columns, levels, map, .. } = self.engraving;
        let passes = settings.beam.passes;
        let cell =
            levels.iter().zip(&self.counts).position(|(level, count)| *level > 0 && usize::from(*count) != passes)?;
        let at = *map * Point::new((cell % columns) as f64 + 0.5, (cell / columns) as f64 + 0.5);
        Some((at, format!("a dot of the image is burnt {} times instead of {passes}", self.counts[cell])))
    }
}
