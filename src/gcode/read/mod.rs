//! Reading a program: lines to words, and words to the moves and events that they cause.

pub(super) mod block;
pub(super) mod chunks;
pub(super) mod coverage;
pub(super) mod cycles;
pub(super) mod listing;
pub(super) mod offsets;
pub(super) mod reader;
pub(super) mod state;
mod stops;
pub(super) mod text;
pub(super) mod values;
