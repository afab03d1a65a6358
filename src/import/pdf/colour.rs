//! Colour spaces, as far as is needed to distinguish colours and select by them. No profile is applied, so that pure
//! inks come out as pure colours: magenta is #ff00ff.

use std::rc::Rc;
use std::sync::Arc;

use hayro_syntax::object::{Array, Dict, Name, Object, dict_or_stream};
use hayro_syntax::page::Resources;

use crate::drawing::Colour;

/// The nesting limit of colour spaces. A valid space is built on at most two others, so a deeper one refers to itself.
const DEEPEST_SPACE: usize = 4;

#[derive(Clone)]
pub(super) enum Space {
    /// Grey, RGB or CMYK, depending on the number of components.
    Device,
    Lab,
    Indexed(Rc<[Colour]>),
    /// A Separation or DeviceN space: the name of its only ink, if that is a spot colour, and its colour at full tint.
    Inks(Option<Arc<str>>, Colour),
    /// The ink "None", which paints nothing.
    NoInk,
    Pattern,
    /// A pattern that is a gradient.
    Shading,
}

/// The paint of a stroke or a fill.
#[derive(Clone)]
pub(super) struct Ink {
    pub(super) space: Space,
    pub(super) colour: Colour,
    pub(super) alpha: f64,
}

impl Ink {
    pub(super) const BLACK: Self = Self { space: Space::Device, colour: Colour([0; 3]), alpha: 1.0 };

    pub(super) fn set(&mut self, space: Space, numbers: &[f64]) {
        self.colour = space.colour(numbers);
        self.space = space;
    }

    pub(super) fn is_seen(&self) -> bool {
        self.alpha > 0.0 && !matches!(self.space, Space::NoInk)
    }

    /// Returns whether the paint hides everything under it. A spot colour does not, because it is often an instruction
    /// to a machine rather than an ink.
    pub(super) fn is_opaque(&self) -> bool {
        self.alpha >= 1.0 && !matches!(self.space, Space::Inks(Some(_), _) | Space::Pattern | Space::Shading)
    }

    pub(super) fn spot(&self) -> Option<Arc<str>> {
        if let Space::Inks(spot, _) = &self.space { spot.clone() } else { None }
    }
}

fn from_fractions(fractions: [f64; 3]) -> Colour {
    Colour(fractions.map(|fraction| (255.0 * fraction).round() as u8))
}

impl Space {
    pub(super) fn named(name: &Name, resources: &Resources) -> Self {
        Self::of(resources.get_color_space(name).unwrap_or_else(|| Object::Name(name.clone())), 0).0
    }

    /// Returns an image's colour space and its number of components.
    pub(super) fn with_channels(object: Object) -> (Self, usize) {
        Self::of(object, 0)
    }

    /// Returns the colour space and its number of components.
    fn of(object: Object, depth: usize) -> (Self, usize) {
        let items: Vec<Object> = super::one_or_many(object);
        let item = |position: usize| items.get(position).cloned().filter(|_| depth < DEEPEST_SPACE);
        let inner = |position: usize| item(position).map_or((Self::Device, 1), |inner| Self::of(inner, depth + 1));
        match item(0).and_then(Object::into_name).as_deref() {
            Some(b"DeviceRGB" | b"CalRGB") => (Self::Device, 3),
            Some(b"DeviceCMYK") => (Self::Device, 4),
            Some(b"ICCBased") => (
                Self::Device,
                item(1).and_then(Object::into_stream).and_then(|profile| profile.dict().get(b"N")).unwrap_or(3),
            ),
            Some(b"Lab") => (Self::Lab, 3),
            Some(b"Pattern") => (Self::Pattern, 0),
            Some(b"Indexed") => {
                let (base, count) = inner(1);
                let colour = |entry: &[u8]| {
                    base.colour(&entry.iter().map(|part| f64::from(*part) / 255.0).collect::<Vec<f64>>())
                };
                let table = item(3).map(bytes_of).unwrap_or_default();
                (Self::Indexed(table.chunks(count.max(1)).take(256).map(colour).collect()), 1)
            }
            Some(b"Separation" | b"DeviceN") => {
                let names: Vec<Name> = item(1)
                    .map(super::one_or_many)
                    .unwrap_or_default()
                    .into_iter()
                    .filter_map(Object::into_name)
                    .collect();
                let inks: Vec<String> = names
                    .iter()
                    .map(|name| crate::text::decode(name, |_| None).into_owned())
                    .filter(|name| name != "None")
                    .collect();
                let is_process = |name: &str| matches!(name, "All" | "Cyan" | "Magenta" | "Yellow" | "Black");
                let (alternate, count) = inner(2);
                let full =
                    item(3).and_then(|tint| full_strength(&tint, count)).map(|numbers| alternate.colour(&numbers));
                let space = match &inks[..] {
                    [] => Self::NoInk,
                    [only] if !is_process(only) => Self::Inks(Some(only.as_str().into()), full.unwrap_or_default()),
                    _ => Self::Inks(None, full.unwrap_or_default()),
                };
                (space, names.len())
            }
            _ => (Self::Device, 1),
        }
    }

    /// Returns the colour with these components, or the space's initial colour if there are none.
    pub(super) fn colour(&self, numbers: &[f64]) -> Colour {
        match (self, numbers) {
            (Self::Device, [grey]) => from_fractions([*grey; 3]),
            (Self::Device, [red, green, blue]) => from_fractions([*red, *green, *blue]),
            (Self::Device, [cyan, magenta, yellow, black]) => {
                from_fractions([cyan, magenta, yellow].map(|ink| (1.0 - ink) * (1.0 - black)))
            }
            (Self::Lab, [lightness, a, b]) => from_lab(*lightness, *a, *b),
            (Self::Indexed(table), _) => {
                table.get(numbers.first().map_or(0, |index| *index as usize)).copied().unwrap_or_default()
            }
            (Self::Inks(_, full), _) => {
                let tint = numbers.iter().copied().reduce(f64::max).unwrap_or(1.0);
                from_fractions(full.0.map(|part| 1.0 - tint * (1.0 - f64::from(part) / 255.0)))
            }
            _ => Colour::default(),
        }
    }
}

fn bytes_of(object: Object) -> Vec<u8> {
    match object {
        Object::String(string) => string.as_bytes().to_vec(),
        Object::Stream(stream) => stream.decoded().map(|data| data.into_owned()).unwrap_or_default(),
        _ => Vec::new(),
    }
}

/// Returns the `count` components that a tint function gives at full tint. The function may be exponential, or sampled
/// with 8 bits per sample.
fn full_strength(function: &Object, count: usize) -> Option<Vec<f64>> {
    let (settings, _): (&Dict, _) = dict_or_stream(function)?;
    let numbers = |key: &[u8]| settings.get::<Array>(key).map(|list| list.iter::<f64>().collect::<Vec<f64>>());
    if settings.get::<u8>(b"BitsPerSample") != Some(8) {
        return numbers(b"C1");
    }
    let (samples, ranges) = (bytes_of(function.clone()), numbers(b"Decode").or_else(|| numbers(b"Range"))?);
    let last = samples.chunks_exact(count.max(1)).next_back()?;
    Some(
        last.iter()
            .zip(ranges.chunks_exact(2))
            .map(|(sample, range)| range[0] + f64::from(*sample) / 255.0 * (range[1] - range[0]))
            .collect(),
    )
}

/// Converts CIE L*a*b* under D50 to sRGB, with a plain gamma of 2.2.
fn from_lab(lightness: f64, a: f64, b: f64) -> Colour {
    const FROM_XYZ: [[f64; 3]; 3] = [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.229, 1.4052]];
    let middle = (lightness + 16.0) / 116.0;
    let xyz = [0.9642 * (middle + a / 500.0).powi(3), middle.powi(3), 0.8251 * (middle - b / 200.0).powi(3)];
    from_fractions(FROM_XYZ.map(|row| (row[0] * xyz[0] + row[1] * xyz[1] + row[2] * xyz[2]).max(0.0).powf(1.0 / 2.2)))
}
