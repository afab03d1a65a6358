//! Profiles: cuts that follow contours, on the line or offset.

pub(super) mod leads;
pub(super) mod passes;
pub(super) mod roughing;
pub(super) mod routes;
pub(super) mod shared_edges;
pub(super) mod taken_leads;
pub(super) mod trochoids;
