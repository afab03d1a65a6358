//! A program's size, lengths and running time.

use kurbo::Rect;
use serde::Serialize;

use super::motion::Motion;
use super::profile::controller::{Controller, MachineKind};
use super::read::listing::Listing;
use super::timing::Timer;

/// The parts of a running time, in seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct TimeSplit {
    /// Feed moves that remove material, or may do so.
    pub cutting: f64,
    /// Feed moves that are known to remove nothing.
    pub air: f64,
    /// Rapids.
    pub rapids: f64,
    /// Dwells, such as for a spindle to reach its speed or a torch to pierce.
    pub dwells: f64,
}

impl TimeSplit {
    pub(crate) fn total(&self) -> f64 {
        self.cutting + self.air + self.rapids + self.dwells
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            cutting: self.cutting + other.cutting,
            air: self.air + other.air,
            rapids: self.rapids + other.rapids,
            dwells: self.dwells + other.dwells,
        }
    }
}

/// Statistics of a program, as read from its text. Lengths are in millimetres.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The number of feed moves: arcs and lines.
    pub moves: usize,
    /// The number of feed moves that are arcs.
    pub arcs: usize,
    /// The size of the program's text.
    pub bytes: usize,
    /// The minimum X, Y and Z, then the maximum. X and Y cover only the feed moves.
    pub bounds: [f64; 6],
    /// The length of the feed moves.
    pub cut_length: f64,
    /// The length of the rapids.
    pub rapid_length: f64,
    /// An estimate of the running time, by a model of the controller's planner with the profile's limits.
    pub seconds: f64,
    /// The parts of that time.
    pub time: TimeSplit,
}

impl Figures {
    pub(crate) fn of(listing: &Listing, bytes: usize, machine: &Controller) -> Self {
        let mut statistics = Statistics::new(machine);
        statistics.add(listing);
        statistics.finish(bytes)
    }

    /// Returns all but the times, for a caller that works those out itself.
    pub(crate) fn without_times(listing: &Listing, bytes: usize) -> Self {
        let mut totals = Totals::default();
        totals.add(listing);
        totals.figures(bytes)
    }

    pub(crate) fn set_time(&mut self, time: TimeSplit) {
        (self.seconds, self.time) = (time.total(), time);
    }
}

/// The counts, lengths and bounds of the moves so far.
#[derive(Default)]
pub(super) struct Totals {
    figures: Figures,
    area: Option<Rect>,
    heights: Option<[f64; 2]>,
}

impl Totals {
    pub(super) fn add(&mut self, listing: &Listing) {
        for motion in &listing.motions {
            let (length, z) = (motion.length(), motion.end.z);
            let sum = if motion.is_rapid { &mut self.figures.rapid_length } else { &mut self.figures.cut_length };
            *sum += if length.is_finite() { length } else { 0.0 };
            self.heights = Some(self.heights.map_or([z, z], |[low, high]| [low.min(z), high.max(z)]));
        }
        for motion in listing.cuts() {
            self.figures.moves += 1;
            self.figures.arcs += usize::from(motion.turn.is_some());
        }
        self.area = self.area.into_iter().chain(listing.bounds()).reduce(|a, b| a.union(b));
    }

    pub(super) fn figures(self, bytes: usize) -> Figures {
        let (area, [low, high]) = (self.area.unwrap_or_default(), self.heights.unwrap_or_default());
        Figures { bytes, bounds: [area.x0, area.y0, low, area.x1, area.y1, high], ..self.figures }
    }
}

/// The timer's labels. A feed move's label is the sum of the first two, where they apply.
const TOOL_OFF: usize = 1;
const ABOVE_ZERO: usize = 2;
const RAPID: usize = 4;

/// Gathers the figures of any program, a part at a time.
///
/// A feed move counts as air if the tool is off, unless the program never switches it on; and on a mill, if it stays
/// above Z0, unless the program never goes below that.
pub(crate) struct Statistics<'a> {
    totals: Totals,
    timer: Timer<'a>,
    is_mill: bool,
    dwells: f64,
}

impl<'a> Statistics<'a> {
    pub(crate) fn new(machine: &'a Controller) -> Self {
        let timer = Timer::new(machine, RAPID + 1);
        Self { totals: Totals::default(), timer, is_mill: machine.kind == MachineKind::Mill, dwells: 0.0 }
    }

    pub(crate) fn add(&mut self, listing: &Listing) {
        let label = |_, motion: &Motion| match motion.is_rapid {
            true => RAPID,
            false => TOOL_OFF * usize::from(!motion.is_tool_on()) + ABOVE_ZERO * usize::from(motion.stays_above(0.0)),
        };
        rayon::join(|| self.totals.add(listing), || self.timer.follow(listing, label));
        self.dwells += listing.dwells.iter().map(|(_, seconds)| seconds).sum::<f64>();
    }

    pub(crate) fn finish(self, bytes: usize) -> Figures {
        let (seconds, mut figures) = (self.timer.finish(), self.totals.figures(bytes));
        let switches_on = seconds[0] + seconds[ABOVE_ZERO] > 0.0;
        let goes_below_zero = self.is_mill && figures.bounds[2] < 0.0;
        let mut time = TimeSplit { rapids: seconds[RAPID], dwells: self.dwells, ..TimeSplit::default() };
        for (label, own) in seconds[..RAPID].iter().enumerate() {
            let is_air = (switches_on && label & TOOL_OFF != 0) || (goes_below_zero && label & ABOVE_ZERO != 0);
            *(if is_air { &mut time.air } else { &mut time.cutting }) += own;
        }
        figures.set_time(time);
        figures
    }
}
