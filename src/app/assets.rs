//! The page's files, embedded in the executable.

use crate::preview::page::{MODULES, PANEL, STAGE, STYLE};

macro_rules! embedded {
    ($folder:literal: $($name:literal),*) => { &[$(($name, include_str!(concat!($folder, $name)))),*] };
}

const OWN: &[(&str, &str)] = embedded!("page/": "index.html", "app.css", "icon.svg", "bar.js", "calls.js", "card-body.js",
    "cards.js", "choosing.js", "contours.js", "dom.js", "edits.js", "fields.js", "forms.js", "frame.js", "arranging.js", "history.js", "image.js", "test-card.js", "layout.js", "maps.js", "part-actions.js", "parts.js", "sheets.js", "keeping.js", "lengths.js",
    "library.js", "library-dialog.js", "machine-form.js", "main.js", "material-form.js", "naming.js", "notices.js", "opening.js",
    "picture.js", "rulers.js", "runs.js", "saving.js", "setup.js", "store.js", "table.js", "tool-form.js", "tools.js", "types.js",
    "values.js", "welcome.js", "wording.js", "zip.js");

fn among(files: &[(&str, &'static str)], wanted: &str) -> Option<&'static str> {
    files.iter().find(|(name, _)| *name == wanted).map(|(_, text)| *text)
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
