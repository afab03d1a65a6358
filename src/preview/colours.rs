//! Colouring the moves of a preview.

use serde::Serialize;

use super::{Drawn, Preview};
use crate::diagnostic::{Message, message, mm, value_of};

/// The number of steps in a colour scale: enough to look smooth, and few enough to draw each in one stroke.
const STEPS: usize = 24;
const COOL_TO_HOT: [[f64; 3]; 4] =
    [[40.0, 130.0, 240.0], [30.0, 175.0, 130.0], [225.0, 170.0, 20.0], [230.0, 50.0, 60.0]];

/// What the colours of moves show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Colouring {
    /// Arcs in one colour and lines in another.
    #[default]
    Moves,
    /// A rainbow, in the order of cutting.
    Order,
    /// The depth of each move.
    Depth,
    /// The distance of each move from its source.
    Deviation,
    /// How much of an end mill's rim is in the stock.
    Engagement,
    /// The mean speed that the machine really reaches in each move.
    Speed,
}

/// One colouring, computed for every move.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Scale {
    pub(super) name: Colouring,
    pub(super) title: &'static str,
    pub(super) colours: Vec<String>,
    /// The labels of the first and last colours.
    pub(super) ends: [String; 2],
    /// The same labels as parts, from which the page words them in its own unit.
    #[serde(rename = "endParts")]
    end_parts: [Message; 2],
    /// The index of each move's colour; past the last colour for a move that has no value.
    pub(super) places: Vec<u8>,
}

/// Returns evenly spaced colours through `stops`. All are of medium lightness, to show on white and on black.
fn gradient(stops: &[[f64; 3]]) -> Vec<String> {
    let colour = |step: usize| {
        let place = step as f64 / (STEPS - 1) as f64 * (stops.len() - 1) as f64;
        let below = (place as usize).min(stops.len() - 2);
        let channel = |channel: usize| {
            (stops[below][channel] + (stops[below + 1][channel] - stops[below][channel]) * (place - below as f64)) as u8
        };
        crate::drawing::Colour([0, 1, 2].map(channel)).to_string()
    };
    (0..STEPS).map(colour).collect()
}

impl Preview {
    pub(super) fn scale(&self, name: Colouring) -> Scale {
        let step =
            |share: Option<f64>| share.map_or(STEPS, |share| ((share * STEPS as f64) as usize).min(STEPS - 1)) as u8;
        let places =
            |share: &mut dyn FnMut(&Drawn) -> Option<f64>| self.moves.iter().map(|drawn| step(share(drawn))).collect();
        let cuts = || self.moves.iter().filter(|drawn| drawn.is_cut);
        let (title, colours, ends, places) = match name {
            Colouring::Moves => {
                let places = self.moves.iter().map(|drawn| u8::from(drawn.segment.is_line())).collect();
                (
                    "Arcs and lines",
                    vec!["#2f81f7".to_owned(), "#e8710a".to_owned()],
                    ["arc", "line"].map(Message::from),
                    places,
                )
            }
            Colouring::Order => {
                let (whole, mut passed) = (cuts().map(|drawn| drawn.segment.length()).sum::<f64>(), 0.0);
                let rainbow = [
                    [226.0, 48.0, 48.0],
                    [238.0, 140.0, 10.0],
                    [170.0, 175.0, 10.0],
                    [30.0, 170.0, 80.0],
                    [10.0, 165.0, 200.0],
                    [70.0, 100.0, 245.0],
                    [180.0, 70.0, 225.0],
                ];
                let places = places(&mut |drawn| {
                    let length = if drawn.is_cut { drawn.segment.length() } else { 0.0 };
                    passed += length;
                    Some((passed - 0.5 * length) / whole)
                });
                ("Cutting order", gradient(&rainbow), ["first", "last"].map(Message::from), places)
            }
            Colouring::Depth => {
                let (lowest, highest) = cuts()
                    .fold((0.0f64, 0.0f64), |(lowest, highest), drawn| (lowest.min(drawn.z), highest.max(drawn.z)));
                let colours = gradient(&[[225.0, 170.0, 20.0], [30.0, 170.0, 140.0], [120.0, 80.0, 235.0]]);
                (
                    "Depth",
                    colours,
                    [highest, lowest].map(|z| message!["Z ", mm(z)]),
                    places(&mut |drawn| Some((highest - drawn.z) / (highest - lowest))),
                )
            }
            Colouring::Engagement => (
                "Engagement",
                gradient(&COOL_TO_HOT),
                ["0°", "180°"].map(Message::from),
                places(&mut |drawn| drawn.engagement.map(|angle| angle / 180.0)),
            ),
            Colouring::Speed => {
                let fastest = cuts().filter_map(|drawn| drawn.speed).fold(0.0, f64::max).round();
                (
                    "Real speed",
                    gradient(&COOL_TO_HOT).into_iter().rev().collect(),
                    ["0".into(), value_of("feed", fastest, "mm/min")],
                    places(&mut |drawn| drawn.speed.map(|speed| speed / fastest)),
                )
            }
            Colouring::Deviation => {
                let most = self.deviation.map_or(0.0, |deviation| deviation.tolerance);
                let colours = gradient(&COOL_TO_HOT);
                (
                    "Deviation",
                    colours,
                    ["0".into(), mm(most)],
                    places(&mut |drawn| drawn.deviation.map(|deviation| deviation / most)),
                )
            }
        };
        Scale { name, title, colours, ends: ends.each_ref().map(Message::to_string), end_parts: ends, places }
    }
}
