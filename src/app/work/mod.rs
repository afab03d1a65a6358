//! The user's work on one file: its document, the consequences of each edit to it, and its storage.
//!
//! The page changes only what the user touched. `revise` then derives the rest from the documents before and after, so
//! that one edit gives one consistent document.

mod adapt;
mod begin;
mod cards;
mod marks;
mod redraw;
mod revise;
mod rivals;
mod sources;
mod store;
