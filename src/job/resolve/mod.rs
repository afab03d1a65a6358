//! Resolving settings into a setup: validating each, and filling in the defaults.

#[cfg(feature = "app")]
mod applicability;
pub(super) mod carving;
pub(super) mod clearing;
pub(super) mod depths;
mod drilling;
mod enclosures;
mod geometry;
mod inlays;
mod left_out;
mod material;
pub(super) mod operation;
pub(super) mod take;
pub(super) mod tools;
pub(super) mod unused;
pub(super) mod validation;
pub(super) mod warnings;
pub(super) mod whole_job;
pub(super) mod workload;
