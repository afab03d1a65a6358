//! SVG to G-code in ten lines: `cargo run --example svg_to_gcode`.

use arcwright::drawing::{Drawing, ReadOptions};
use arcwright::job::{Job, Machine, cut};

fn main() -> Result<(), arcwright::Error> {
    let drawing = Drawing::read(include_bytes!("../samples/lettering.svg"), &ReadOptions::default())?;
    let mut job = Job::default();
    job.operations[0].tool_diameter = Some(0.15);
    print!("{}", cut(&drawing, &job, &Machine::named("grbl-laser")?)?.text());
    Ok(())
}
