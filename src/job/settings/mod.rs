//! Settings as users give them: their declarations, job files, and the libraries of tools and materials.
//!
//! A field that is `None`, `false` or empty takes its default. Lengths are in millimetres.

pub(super) mod choices;
pub(super) mod document;
pub(super) mod file;
pub(super) mod job;
pub(super) mod layout;
pub(super) mod library;
pub(crate) mod materials;
pub(super) mod operation;
pub(super) mod origins;
pub(super) mod sections;
