//! Converts SVG, DXF and PDF drawings to verified, tool-compensated G-code with the fewest arcs.
//!
//! [`job`] runs the whole pipeline. [`curve`], [`fit`] and [`offset`] are its geometry modules, and are usable alone.
//! [`shrink`] and [`check`] work on programs from any source. Lengths are in millimetres, with Y up.
//!
//! ```
//! use arcwright::drawing::{Colour, Drawing};
//! use arcwright::job::{Job, Machine, cut};
//! use arcwright::kurbo::CubicBez;
//!
//! let mut drawing = Drawing::default();
//! drawing.add(CubicBez::new((0.0, 0.0), (100.0, -50.0), (50.0, 150.0), (100.0, 100.0)), "cut", Colour::default());
//!
//! let program = cut(&drawing, &Job::default(), &Machine::named("grbl-laser")?)?;
//! assert!(program.report().deviation.largest <= 0.01);
//! # Ok::<(), arcwright::Error>(())
//! ```
//!
//! [`fit_path`] converts a kurbo path to arcs, and [`offset_paths`] offsets those with their holes and islands.
//!
//! All features are on by default: `cli` builds the program, `app` adds its page in the browser, and `lyon` converts
//! lyon_geom's curves. `page` is the part of `app` that also builds for WebAssembly.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// This module exists for the `arcwright` program, and is not part of the library's API.
#[cfg(feature = "page")]
#[doc(hidden)]
pub mod app;
mod bitmap;
mod budget;
pub mod check;
mod choices;
pub mod curve;
mod declare;
mod diagnostic;
mod distance;
pub mod drawing;
mod error;
mod export;
pub mod fit;
mod gcode;
#[cfg(test)]
mod generated;
mod import;
pub mod job;
mod layout;
mod medial;
mod motion;
pub mod offset;
pub mod path;
pub mod preview;
mod progress;
#[cfg(all(test, feature = "cli"))]
mod reference;
mod setup;
pub mod shrink;
mod stock;
mod stored;
mod summary;
mod text;
mod toolpath;
mod trace;
mod units;
mod verify;
mod words;

/// The point, vector and Bézier types that the library's API uses.
pub use kurbo;
/// Segments and arcs that convert into a [`curve::Curve`].
#[cfg(feature = "lyon")]
pub use lyon_geom;

pub use self::diagnostic::{Fix, FixValue, Level, Notice};
pub use self::error::{Error, SettingError};
pub use self::job::paths::{fit_path, offset_paths};
pub use self::progress::Progress;
pub use self::units::{Unit, parse_length};

/// Compiles and runs the README's example.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
