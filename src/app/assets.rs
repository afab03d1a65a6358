//! The page's files and the samples, embedded in the executable.

use crate::preview::page::{MODULES, PANEL, STAGE, STYLE};

macro_rules! embedded {
    ($folder:literal: $($name:literal),*) => { &[$(($name, include_str!(concat!($folder, $name)))),*] };
}

const OWN: &[(&str, &str)] = embedded!("page/": "index.html", "app.css", "icon.svg", "main.js", "calls.js", "store.js", "dom.js",
    "fields.js", "lengths.js", "wording.js", "cards.js", "setup.js", "library.js", "runs.js", "files.js", "notices.js", "table.js", "types.js");
const SAMPLES: &[(&str, &str)] = embedded!("../../samples/": "coaster.svg", "coaster.toml", "sign.svg", "sign.toml",
    "carved-sign.svg", "carved-sign.toml", "bracket.dxf", "tools.toml");

fn among(files: &[(&str, &'static str)], wanted: &str) -> Option<&'static str> {
    files.iter().find(|(name, _)| *name == wanted).map(|(_, text)| *text)
}

pub(super) fn sample(name: &str) -> Option<&'static str> {
    among(SAMPLES, name)
}

/// Returns the media type and text of the asset at `path`. Paths mirror those in `src`, so that the modules' imports
/// resolve both in the source tree and when served.
pub(super) fn find(path: &str) -> Option<(&'static str, String)> {
    let text = match path.rsplit_once('/').unwrap_or(("", path)) {
        ("", "index.html") => among(OWN, path)?.replace("{{stage}}", STAGE).replace("{{panel}}", PANEL),
        ("app/page", name) => among(OWN, name)?.to_owned(),
        ("preview/page", "page.css") => STYLE.to_owned(),
        ("preview/page", name) => among(&MODULES, name)?.to_owned(),
        _ => return None,
    };
    let kind = match path.rsplit('.').next()? {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((kind, text))
}
