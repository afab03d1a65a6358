//! The two walls of a heart-shaped cookie cutter: `cargo run --example cookie_cutter > heart.svg`.
//!
//! In OpenSCAD: `linear_extrude(15) import("heart.svg", $fn = 96);`

use std::io::Write;

use arcwright::Progress;
use arcwright::drawing::{Colour, Drawing};
use arcwright::job::{Format, Geometry, Origin, Shaping, convert};
use arcwright::kurbo::{Affine, CubicBez};

fn main() -> Result<(), arcwright::Error> {
    let half = [
        CubicBez::new((0.0, 0.0), (12.0, 14.0), (32.0, 24.0), (32.0, 42.0)),
        CubicBez::new((32.0, 42.0), (32.0, 62.0), (6.0, 64.0), (0.0, 46.0)),
    ];
    let mut drawing = Drawing::default();
    for curve in half.into_iter().flat_map(|curve| [curve, Affine::FLIP_X * curve]) {
        drawing.add(curve, "cutter", Colour::default());
    }

    let (mut geometry, mut shaping) = (Geometry::default(), Shaping::default());
    geometry.origin = Some(Origin::BottomLeft);
    (shaping.slot, shaping.round) = (Some(1.2), Some(0.5));
    let cutter = convert(&drawing, &geometry, &shaping, Format::Svg, &Progress::default())?;
    eprint!("{}", cutter.report());
    Ok(std::io::stdout().write_all(cutter.bytes())?)
}
