//! Laying a job's drawings out on sheets.
//!
//! 1. `assembly` puts the drawings side by side, each selected and scaled.
//! 2. `parts` lets the operations choose their contours there, and divides those into parts.
//! 3. `placing` and `arranging` give each copy a position, with the `room` that the tools need, and `checks` the result.
//! 4. `sheets` copies the contours to their positions, and resolves each sheet as a job of its own.
//!    `fitted` copies lines and arcs instead, for a drawing.

mod arranging;
pub(crate) mod assembly;
mod checks;
pub(crate) mod fitted;
pub(crate) mod parts;
pub(crate) mod placing;
pub(crate) mod room;
mod sheets;
