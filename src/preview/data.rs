//! A preview as the data that its script draws.

use serde::Serialize;

use super::burns::Burn;
use super::colours::Scale;
use super::grooves::Grooves;
use super::{Colouring, Drawn, Handle, NamedTool, Preview};
use crate::diagnostic::{Message, Notice};
use crate::job::Deviation;
use crate::path::{Segment, edges};

/// Coordinates are written to a hundredth of a micron, and bulges to the equivalent precision over a metre.
const SCALE: (f64, f64) = (1e5, 1e9);

fn rounded(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale
}

/// Returns five numbers for each segment: its start, its end and its bulge.
pub(crate) fn flat<'a>(segments: impl Iterator<Item = &'a Segment>) -> Vec<f64> {
    let numbers = |segment: &Segment| {
        let [x0, y0, x1, y1] =
            [segment.start.x, segment.start.y, segment.end.x, segment.end.y].map(|value| rounded(value, SCALE.0));
        [x0, y0, x1, y1, rounded(segment.bulge(), SCALE.1)]
    };
    segments.flat_map(numbers).collect()
}

/// Everything but the stock, which takes longer to compute. Lists of segments are as [`flat`] writes them, and
/// `is_cut`, `operation` and `line` have an item for each move.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct PreviewData {
    bounds: [f64; 4],
    cut_bounds: [f64; 4],
    sheet: Option<[f64; 4]>,
    keep_outs: Vec<[f64; 4]>,
    cubics: Vec<f64>,
    source: Vec<f64>,
    moves: Vec<f64>,
    /// 0 for travel, 1 for a cut, and 2 for a raster's line.
    is_cut: Vec<u8>,
    operation: Vec<usize>,
    line: Vec<usize>,
    /// The milliseconds from the start of the program to the end of each move. It is empty for a drawing.
    clock: Vec<f64>,
    /// The index of each move before which the machine stands still, and the milliseconds for which it does.
    waits: Vec<(usize, f64)>,
    operations: Vec<NamedTool>,
    has_stock: bool,
    is_carved: bool,
    burns: Vec<Burn>,
    parts: Vec<f64>,
    handles: Vec<Handle>,
    tabs: Vec<f64>,
    scales: Vec<Scale>,
    colouring: Colouring,
    pub(crate) notices: Vec<ShownNotice>,
    figures: Vec<(&'static str, String)>,
    /// Each figure as parts, from which the page words it in its own unit.
    figure_parts: Vec<Message>,
    deviation: Option<Deviation>,
    text: String,
}

impl PreviewData {
    #[cfg(feature = "page")]
    pub(crate) fn shift_handles(&mut self, [x, y]: [f64; 2]) {
        for handle in &mut self.handles {
            handle.at = [handle.at[0] + x, handle.at[1] + y];
        }
    }
}

/// A notice, with the parts from which the page words its message.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct ShownNotice {
    #[serde(flatten)]
    notice: Notice,
    parts: Message,
    /// Notices with the same number have one cause, and are listed together.
    cause: usize,
    /// The line of the preview's own program that the notice is about.
    #[serde(rename = "programLine")]
    program_line: Option<usize>,
}

impl ShownNotice {
    /// Returns the notices in the order in which they are shown.
    pub(crate) fn all(notices: &[Notice]) -> Vec<Self> {
        let mut shown: Vec<Self> = Vec::new();
        for (cause, instances) in Notice::by_cause(notices).into_iter().enumerate() {
            shown.extend(instances.into_iter().map(|own| Self {
                notice: own.clone(),
                parts: own.parts.clone(),
                cause,
                program_line: own.line.filter(|_| own.is_in_program),
            }));
        }
        shown
    }
}

impl Preview {
    pub(crate) fn data(&self, colouring: Colouring) -> PreviewData {
        let cubics = self
            .curves
            .segments()
            .map(|segment| segment.to_cubic())
            .flat_map(|cubic| [cubic.p0, cubic.p1, cubic.p2, cubic.p3]);
        let has_depth = self.moves.iter().any(|drawn| drawn.is_cut && drawn.z != 0.0);
        let is_timed = self.moves.iter().any(|drawn| drawn.speed.is_some());
        let milliseconds = |seconds: f64| (1000.0 * seconds).round();
        let tick = |clock: &mut f64, drawn: &Drawn| {
            *clock += drawn.wait + drawn.seconds;
            Some(milliseconds(*clock))
        };
        let waits = self.moves.iter().enumerate().filter(|(_, drawn)| drawn.wait > 0.0);
        let offered = [
            (Colouring::Moves, true),
            (Colouring::Order, true),
            (Colouring::Depth, has_depth),
            (Colouring::Deviation, self.deviation.is_some()),
            (Colouring::Engagement, self.moves.iter().any(|drawn| drawn.engagement.is_some())),
            (Colouring::Speed, is_timed),
        ];
        let (cuts, all) = self.bounds();
        PreviewData {
            bounds: edges(all),
            cut_bounds: edges(cuts),
            sheet: self.sheet.map(edges),
            keep_outs: self.keep_outs.iter().copied().map(edges).collect(),
            cubics: cubics.flat_map(|point| [point.x, point.y]).map(|value| rounded(value, SCALE.0)).collect(),
            source: flat(self.source.iter()),
            moves: flat(self.moves.iter().map(|drawn| &drawn.segment)),
            is_cut: self.moves.iter().map(|drawn| u8::from(drawn.is_cut) + u8::from(drawn.is_scan)).collect(),
            operation: self.moves.iter().map(|drawn| drawn.operation).collect(),
            line: self.moves.iter().map(|drawn| drawn.line).collect(),
            operations: self.operations.clone(),
            clock: self.moves.iter().filter(|_| is_timed).scan(0.0, tick).collect(),
            waits: waits.map(|(index, drawn)| (index, milliseconds(drawn.wait))).collect(),
            has_stock: self.grooves.is_some(),
            is_carved: self.grooves.as_ref().is_some_and(Grooves::is_carved),
            burns: self.burns.clone(),
            parts: flat(self.parts.iter()),
            handles: self.handles.clone(),
            tabs: flat(self.tabs.iter()),
            scales: offered
                .into_iter()
                .filter(|(_, is_offered)| *is_offered)
                .map(|(name, _)| self.scale(name))
                .collect(),
            colouring,
            notices: ShownNotice::all(&self.notices),
            figures: self.figures.iter().map(|(label, figure)| (*label, figure.to_string())).collect(),
            figure_parts: self.figures.iter().map(|(_, figure)| figure.clone()).collect(),
            deviation: self.deviation,
            text: self.text.clone(),
        }
    }
}
