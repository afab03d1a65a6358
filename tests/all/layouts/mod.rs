//! Laying parts out: poses and windows, arrangements, the sheet and its keep-outs, and the command line.

mod arranging;
mod commands;
mod holding;
mod poses;
mod seeded;

use arcwright::Error;
use arcwright::drawing::Drawing;
use arcwright::job::{Job, Machine, PlacedPart, Program, cut_sheets};
use arcwright::kurbo::{Affine, Point};

use crate::support::machine::{Place, polyline, strokes};
use crate::support::measure::flat;

/// Reads a job of `layout` keys and then `operation` keys, each parted by semicolons. Nesting is quick.
fn job(layout: &str, operation: &str) -> Job {
    let text = format!("version = 1;[layout];effort = 'quick';{layout};[[operation]];{operation}");
    Job::from_toml(text.replace(';', "\n").as_bytes()).unwrap()
}

fn try_sheets(drawings: &[Drawing], machine: &str, layout: &str, operation: &str) -> Result<Vec<Program>, Error> {
    cut_sheets(drawings, &job(layout, operation), &Machine::named(machine)?, false)
}

#[track_caller]
fn on_laser(drawings: &[Drawing], layout: &str, operation: &str) -> Vec<Program> {
    try_sheets(drawings, "grbl-laser", layout, operation).unwrap()
}

#[track_caller]
fn on_mill(drawings: &[Drawing], layout: &str, operation: &str) -> Vec<Program> {
    try_sheets(drawings, "grbl-mill", layout, operation).unwrap()
}

fn parts(program: &Program) -> &[PlacedPart] {
    &program.report().sheet.as_ref().unwrap().parts
}

fn placed(part: &PlacedPart, [x, y, _]: Place) -> Place {
    flat(Affine::new(part.transform) * Point::new(x, y))
}

/// Returns each stroke of a program as a line, seen from above.
fn cuts(program: &Program) -> Vec<Vec<Place>> {
    let from_above = |line: Vec<Place>| line.into_iter().map(|[x, y, _]| [x, y, 0.0]).collect();
    strokes(program.text()).iter().map(|stroke| from_above(polyline(stroke, 4.0, 0.002))).collect()
}

fn warnings(program: &Program) -> Vec<String> {
    let warnings = program.report().notices.iter().filter(|notice| notice.level == arcwright::Level::Warning);
    warnings.map(ToString::to_string).collect()
}
