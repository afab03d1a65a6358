//! The tests that use only the public library and the real binary. They are one crate, so that they link once.

mod beams;
mod check;
mod cli;
mod controllers;
mod curves;
mod dxf;
mod export;
mod findings;
mod fitting;
mod json;
mod layout;
mod library;
mod machines;
mod mutations;
mod offsets;
mod operations;
mod preview;
mod settings;
mod sheets;
mod shop;
mod shrink;
mod smoothness;
mod stored;
mod support;
mod svg;
mod tools;
