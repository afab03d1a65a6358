//! Resolving settings into a setup: validating each, and filling in the defaults.

#[cfg(feature = "page")]
mod applicability;
pub(super) mod carving;
pub(super) mod clearing;
pub(super) mod depths;
mod drilling;
pub(super) mod enclosures;
pub(super) mod geometry;
mod inlays;
pub(super) mod left_out;
mod material;
pub(super) mod operation;
mod raster;
mod sheet;
pub(super) mod take;
pub(super) mod tools;
pub(super) mod unused;
pub(super) mod validation;
pub(super) mod warnings;
pub(super) mod whole_job;
pub(super) mod workload;
