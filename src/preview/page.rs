//! The page: one file, with its style, script and data inside.

use serde_json::{Value, json};

use super::{Colouring, Preview};
use crate::export::escaped;
use crate::path::Segment;

const TEMPLATE: &str = include_str!("page/page.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPT: [&str; 4] = [
    include_str!("page/geometry.js"),
    include_str!("page/scene.js"),
    include_str!("page/listing.js"),
    include_str!("page/controls.js"),
];
/// Coordinates are written to a hundredth of a micron, and bulges to what matches that on a metre.
const SCALE: (f64, f64) = (1e5, 1e9);

fn rounded(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale
}

/// Five numbers for each: its start, its end and its bulge.
fn flat<'a>(segments: impl Iterator<Item = &'a Segment>) -> Vec<f64> {
    let numbers = |segment: &Segment| {
        let [x0, y0, x1, y1] =
            [segment.start.x, segment.start.y, segment.end.x, segment.end.y].map(|value| rounded(value, SCALE.0));
        [x0, y0, x1, y1, rounded(segment.bulge(), SCALE.1)]
    };
    segments.flat_map(numbers).collect()
}

impl Preview {
    /// A page that needs no other file and no network, starting in this colouring.
    pub fn html(&self, colouring: Colouring) -> String {
        // Within a script element only `<` can end the data, and JSON has an escape for it.
        let data = self.data(colouring).to_string().replace('<', "\\u003c");
        let mut parts = TEMPLATE.split("{{");
        let mut page = parts.next().unwrap_or_default().to_owned();
        for (name, rest) in parts.filter_map(|part| part.split_once("}}")) {
            match name {
                "title" => page += &escaped(&self.title),
                "style" => page += STYLE,
                "data" => page += &data,
                _ => page.extend(SCRIPT),
            }
            page += rest;
        }
        page
    }

    fn data(&self, colouring: Colouring) -> Value {
        let cubics = self
            .curves
            .segments()
            .map(|segment| segment.to_cubic())
            .flat_map(|cubic| [cubic.p0, cubic.p1, cubic.p2, cubic.p3]);
        let has_depth = self.moves.iter().any(|drawn| drawn.is_cut && drawn.z != 0.0);
        let offered = [
            (Colouring::Moves, true),
            (Colouring::Order, true),
            (Colouring::Depth, has_depth),
            (Colouring::Deviation, self.deviation.is_some()),
            (Colouring::Engagement, self.moves.iter().any(|drawn| drawn.engagement.is_some())),
        ];
        let (cuts, all) = self.bounds();
        json!({
            "bounds": [all.x0, all.y0, all.x1, all.y1],
            "cutBounds": [cuts.x0, cuts.y0, cuts.x1, cuts.y1],
            "cubics": cubics.flat_map(|point| [point.x, point.y]).map(|value| rounded(value, SCALE.0)).collect::<Vec<f64>>(),
            "source": flat(self.source.iter()),
            "moves": flat(self.moves.iter().map(|drawn| &drawn.segment)),
            "isCut": self.moves.iter().map(|drawn| u8::from(drawn.is_cut)).collect::<Vec<u8>>(),
            "operation": self.moves.iter().map(|drawn| drawn.operation).collect::<Vec<usize>>(),
            "line": self.moves.iter().map(|drawn| drawn.line).collect::<Vec<usize>>(),
            "operations": self.operations.iter().map(|(name, radius)| json!({"name": name, "radius": radius})).collect::<Vec<Value>>(),
            "relief": self.relief.as_ref().map(|relief| json!({"picture": relief.picture(), "bounds": [relief.area.x0, relief.area.y0, relief.area.x1, relief.area.y1]})),
            "tabs": flat(self.tabs.iter()),
            "scales": offered.into_iter().filter(|(_, is_offered)| *is_offered).map(|(name, _)| self.scale(name)).collect::<Vec<_>>(),
            "colouring": colouring,
            "notices": self.notices,
            "figures": self.figures,
            "deviation": self.deviation,
            "text": self.text,
        })
    }
}
