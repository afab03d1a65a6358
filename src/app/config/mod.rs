//! The files saved in the user's configuration folder. docs/app.md lists them.
//!
//! They use the formats that the command line reads, and may be edited by hand: comments are kept, and a file that
//! cannot be read is never overwritten.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
mod disk;
mod folder;
mod libraries;
mod listing;
mod machines;
mod preferences;

pub use self::folder::Config;
pub(super) use self::libraries::{MATERIALS, TOOLS};
