//! Colours, which a job uses to select the contours to cut.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::declare::{Ambiguities, Declaration, Form, Item, Value};
use crate::diagnostic::{Message, message, setting};
use crate::error::Error;
use crate::words::quoted;

/// An RGB colour. Parses from any CSS colour, and prints as `#rrggbb`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Colour(pub [u8; 3]);

impl Colour {
    /// Returns a colour of the AutoCAD Color Index. Index 7, which is white on AutoCAD's dark screen, is black.
    pub(crate) fn indexed(index: u8) -> Self {
        const FIRST: [[u8; 3]; 10] = [
            [0; 3],
            [255, 0, 0],
            [255, 255, 0],
            [0, 255, 0],
            [0, 255, 255],
            [0, 0, 255],
            [255, 0, 255],
            [0; 3],
            [128; 3],
            [192; 3],
        ];
        const GREYS: [u8; 6] = [51, 91, 132, 173, 214, 255];
        const BRIGHTNESS: [f64; 5] = [255.0, 204.0, 153.0, 127.0, 76.0];
        let index = usize::from(index);
        Self(match index {
            0..10 => FIRST[index],
            250.. => [GREYS[index - 250]; 3],
            // Twenty-four hues, each at five brightnesses and at full and half saturation.
            _ => [5.0, 3.0, 1.0].map(|phase: f64| {
                let sector = (phase + (index / 10 - 1) as f64 / 4.0) % 6.0;
                let saturation = if index % 2 == 0 { 1.0 } else { 0.5 };
                (BRIGHTNESS[index % 10 / 2] * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))) as u8
            }),
        })
    }

    pub(crate) fn from_css(colour: svgtypes::Color) -> Self {
        Self([colour.red, colour.green, colour.blue])
    }

    /// Returns the perceived lightness, from 0 to 1, using the weights of ITU-R BT.601.
    pub(crate) fn lightness(self) -> f64 {
        let [red, green, blue] = self.0.map(f64::from);
        (0.299 * red + 0.587 * green + 0.114 * blue) / 255.0
    }

    /// Returns whether the colour is nearly white. Tracers and colour profiles leave white a few steps short of 255.
    pub(crate) fn is_white(self) -> bool {
        self.0.iter().all(|part| *part >= 250)
    }

    /// Returns whether text given as a colour is instead the name of a spot colour. Such names contain capital letters.
    pub fn is_spot_name(text: &str) -> bool {
        !text.starts_with('#') && text.contains(char::is_uppercase) && text.parse::<Self>().is_err()
    }

    fn named(text: &str) -> Result<Self, Message> {
        let parsed = text.parse::<svgtypes::Color>().or_else(|_| format!("#{text}").parse());
        parsed.map(Self::from_css).map_err(|_| {
            message![
                quoted(text),
                " is not a colour; write it like red or #ff0000, or give a spot colour as ",
                setting("spot")
            ]
        })
    }

    pub(crate) fn nearest_index(self) -> u8 {
        (1..=255).min_by_key(|index| self.difference(Self::indexed(*index))).unwrap_or(7)
    }

    pub(crate) fn difference(self, other: Self) -> u32 {
        self.0.into_iter().zip(other.0).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
    }
}

impl FromStr for Colour {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::named(text).map_err(|cause| Error::setting(cause.to_string()))
    }
}

impl TryFrom<String> for Colour {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Colour> for String {
    fn from(colour: Colour) -> Self {
        colour.to_string()
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl Item for Colour {
    const FORM: Form = Form::Text;

    fn read(value: &Value, _: &'static Declaration, _: &mut Ambiguities) -> Result<Self, Message> {
        Self::named(value.as_text().ok_or_else(|| message!["{value} is not a colour; write it like \"red\""])?)
    }

    fn to_value(&self) -> Value {
        Value::Text(self.to_string())
    }
}
