//! The samples that the page offers, embedded in the executable.

macro_rules! embedded {
    ($($name:literal),*) => { &[$(($name, include_bytes!(concat!("../../samples/", $name)))),*] };
}

const SAMPLES: &[(&str, &[u8])] = embedded!(
    "coaster.svg",
    "coaster.toml",
    "sign.svg",
    "sign.toml",
    "carved-sign.svg",
    "carved-sign.toml",
    "bracket.dxf",
    "tools.toml",
    "kit.toml",
    "kit-side.svg",
    "kit-rail.svg",
    "kit-clip.svg",
    "photo-tag.svg",
    "photo-tag.toml",
    "logo.png"
);

pub(super) fn bytes(name: &str) -> Option<&'static [u8]> {
    SAMPLES.iter().find(|(own, _)| *own == name).map(|(_, bytes)| *bytes)
}

pub(super) fn text(name: &str) -> Option<&'static str> {
    str::from_utf8(bytes(name)?).ok()
}
