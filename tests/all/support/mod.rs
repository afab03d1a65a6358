//! Ways to make drawings, run jobs and measure programs that share no code with the product.

pub mod dialect;
pub mod images;
pub mod machine;
pub mod measure;
pub mod shapes;
pub mod stock;

use std::path::PathBuf;

use arcwright::curve::Curve;
use arcwright::drawing::{Colour, Drawing, ReadOptions};
use arcwright::job::{Job, Machine, Program, cut};
use arcwright::kurbo::Rect;
use arcwright::{Error, Notice};

pub fn sample(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("samples").join(name)
}

pub fn read(text: impl AsRef<[u8]>) -> Drawing {
    try_read(text).unwrap()
}

pub fn try_read(text: impl AsRef<[u8]>) -> Result<Drawing, Error> {
    Drawing::read(text.as_ref(), &ReadOptions::default())
}

pub fn read_sample(name: &str) -> Drawing {
    read(std::fs::read(sample(name)).unwrap())
}

/// An SVG page of 100 mm, whose user unit is the millimetre.
pub fn page(body: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="100mm" height="100mm" viewBox="0 0 100 100">{body}</svg>"#
    )
}

pub fn drawing_of(curves: &[Curve]) -> Drawing {
    let mut drawing = Drawing::default();
    curves.iter().for_each(|curve| drawing.add(curve.clone(), "cut", Colour::default()));
    drawing
}

pub fn layered(curves: &[(&str, Curve)]) -> Drawing {
    let mut drawing = Drawing::default();
    for (layer, curve) in curves {
        drawing.add(curve.clone(), layer, Colour::default());
    }
    drawing
}

/// Runs a job of one operation, given as the keys of a job file parted by semicolons. Tables may follow them.
pub fn try_cut(drawing: &Drawing, machine: &str, keys: &str) -> Result<Program, Error> {
    let job = Job::from_toml(format!("version = 1\n[[operation]]\n{}", keys.replace(';', "\n")).as_bytes())?;
    cut(drawing, &job, &Machine::named(machine)?)
}

pub fn laser(drawing: &Drawing, keys: &str) -> Program {
    try_cut(drawing, "grbl-laser", keys).unwrap()
}

pub fn mill(drawing: &Drawing, keys: &str) -> Program {
    try_cut(drawing, "grbl-mill", keys).unwrap()
}

pub fn of_kind<'a>(notices: &'a [Notice], kind: &str) -> Vec<&'a Notice> {
    notices.iter().filter(|notice| notice.kind == kind).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "found {found}, expected {expected} within {within}");
}

#[track_caller]
pub fn assert_bounds(found: Rect, expected: [f64; 4]) {
    let edges = [found.x0, found.y0, found.x1, found.y1];
    assert!(edges.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "found {edges:?}, expected {expected:?}");
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, Error>, words: &str) {
    let message = result.err().map_or("no error".to_owned(), |error| error.to_string());
    assert!(message.contains(words), "expected {words:?} in: {message}");
}

/// The seeds of a property test: `quick` of them, or as many as ARCWRIGHT_SEEDS says, from ARCWRIGHT_FIRST_SEED.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let number = |name| std::env::var(name).ok().map(|number: String| number.parse::<u64>().unwrap());
    let first = number("ARCWRIGHT_FIRST_SEED").unwrap_or(0);
    first..first + number("ARCWRIGHT_SEEDS").unwrap_or(quick)
}

/// Runs a property on each seed, and names every seed that fails.
pub fn for_seeds(quick: u64, property: impl Fn(&mut fastrand::Rng) -> Result<(), String> + Sync) {
    for_numbered_seeds(quick, |_, random| property(random));
}

/// Like `for_seeds`, for a property that also counts through cases by the seed's number.
pub fn for_numbered_seeds(quick: u64, property: impl Fn(u64, &mut fastrand::Rng) -> Result<(), String> + Sync) {
    use rayon::prelude::*;
    let run =
        |seed| property(seed, &mut fastrand::Rng::with_seed(seed)).err().map(|cause| format!("seed {seed}: {cause}"));
    let failures: Vec<String> = seeds(quick).into_par_iter().filter_map(run).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures[..failures.len().min(200)].join("\n"));
}

#[macro_export]
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        match $condition {
            true => {}
            false => return Err(format!($($message)*)),
        }
    };
}
