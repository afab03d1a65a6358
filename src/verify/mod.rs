//! Holding a printed program to what it was meant to do. Nothing here plans, fits or offsets.

mod filled;
mod program;
mod spatial;

pub(crate) use self::program::{Expected, verify_program};
pub(crate) use self::spatial::{Chords, frechet_bound_in_space};
