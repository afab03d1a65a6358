//! Curves built in code, measured, extended, offset and cut: `cargo run --example curves`.

use arcwright::curve::{Chain, Curve, EllipticArc, End, Extension, Spline};
use arcwright::drawing::{Colour, Drawing};
use arcwright::fit::{Method, fit};
use arcwright::job::{Job, Machine, cut};
use arcwright::kurbo::{Point, Vec2};
use arcwright::offset::offset;

fn main() -> Result<(), arcwright::Error> {
    let points = [(0.0, 0.0), (20.0, 15.0), (45.0, -5.0), (70.0, 10.0)].map(Point::from);
    let wave = Spline::through(&points, None, Some(Vec2::new(0.0, 80.0)))?;
    let hook = EllipticArc::circular(Point::new(62.0, 10.0), 8.0, 0.0, 2.5);
    let curve = Curve::from(Chain::new(vec![wave.into(), hook.into()])?);
    eprintln!("{:.3} mm long, and half way along is {:.3}", curve.length(), curve.point(0.5));

    let curve = curve.extended(End::Start, 10.0, Extension::Natural, false)?;
    eprintln!("{} moves at 0.01 mm", fit(&curve, 0.01, Method::Fewest)?.segments().len());
    for cusp in offset(&curve, -14.0, 0.01)?.trimmed {
        eprintln!("14 mm to its right, a loop is trimmed at {cusp:.3}");
    }

    let mut drawing = Drawing::default();
    drawing.add(curve, "wave", Colour::default());
    print!("{}", cut(&drawing, &Job::default(), &Machine::named("pen-plotter")?)?.text());
    Ok(())
}
