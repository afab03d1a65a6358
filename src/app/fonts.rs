//! Fonts that are dropped on the page. The static site cannot read the system's fonts, so it keeps these instead.

use super::config::Config;
use super::problem::{Answer, Problem};
use super::uploads::Upload;

pub(super) const FOLDER: &str = "fonts";

pub(super) fn is_font(extension: &str) -> bool {
    ["ttf", "otf", "ttc", "otc", "woff", "woff2"].contains(&extension)
}

impl Config {
    pub(super) fn add_font(&self, font: &Upload) -> Answer<()> {
        if cfg!(not(target_family = "wasm")) {
            return Err(Problem::new("this is a font; install it on this computer, and start arcwright again"));
        }
        let mut faces = usvg::fontdb::Database::new();
        faces.load_font_data(font.bytes.clone());
        if faces.is_empty() {
            return Err(Problem::new("the font cannot be read; it must be a TrueType or OpenType file, and not WOFF"));
        }
        Ok(self.write(&format!("{FOLDER}/{}", font.key), &font.bytes)?)
    }
}
