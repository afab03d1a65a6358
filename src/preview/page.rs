//! The HTML preview: one file, with its style, script and data embedded.

use serde_json::{Value, json};

use super::grooves::Grooves;
use super::relief::Relief;
use super::{Colouring, Preview};
use crate::export::escaped;

const TEMPLATE: &str = include_str!("page/page.html");
/// The parts shared with the app's page: the markup of the picture and of its panel, the style, and the modules.
pub(crate) const STAGE: &str = include_str!("page/stage.html");
pub(crate) const PANEL: &str = include_str!("page/panel.html");
pub(crate) const STYLE: &str = include_str!("page/page.css");
/// The script modules, each listed after those that it imports.
pub(crate) const MODULES: [(&str, &str); 10] = [
    ("geometry.js", include_str!("page/geometry.js")),
    ("burns.js", include_str!("page/burns.js")),
    ("sheet.js", include_str!("page/sheet.js")),
    ("stock.js", include_str!("page/stock.js")),
    ("scene.js", include_str!("page/scene.js")),
    ("listing.js", include_str!("page/listing.js")),
    ("solid.js", include_str!("page/solid.js")),
    ("finished.js", include_str!("page/finished.js")),
    ("player.js", include_str!("page/player.js")),
    ("controls.js", include_str!("page/controls.js")),
];
const START: &str = "const given = JSON.parse(byId(\"data\").textContent);\nshow(given, async () => given.stock);\n";

/// Concatenates the modules. This relies on no two sharing a name, and on each import being one line.
fn script() -> String {
    let lines = MODULES.iter().flat_map(|(_, text)| text.split_inclusive('\n'));
    lines.filter(|line| !line.starts_with("import ")).chain([START]).collect()
}

impl Preview {
    /// Returns a page that needs no other file and no network, and that opens in this colouring.
    pub fn html(&self, colouring: Colouring) -> String {
        // Within a script element only `<` can end the data, and JSON has an escape for it.
        let mut data = json!(self.data(colouring));
        data["stock"] = self.stock();
        let data = data.to_string().replace('<', "\\u003c");
        let mut parts = TEMPLATE.split("{{");
        let mut page = parts.next().unwrap_or_default().to_owned();
        for (name, rest) in parts.filter_map(|part| part.split_once("}}")) {
            match name {
                "title" => page += &escaped(&self.title),
                "style" => page += STYLE,
                "data" => page += &data,
                "stage" => page += STAGE,
                "panel" => page += PANEL,
                _ => page += &script(),
            }
            page += rest;
        }
        page
    }

    /// Returns the stock as the job leaves it; null if there is no job.
    pub(crate) fn stock(&self) -> Value {
        let data = |grooves: &Grooves| Some(Relief::new(&grooves.all)?.data(grooves));
        self.grooves.as_ref().and_then(data).unwrap_or_default()
    }
}
