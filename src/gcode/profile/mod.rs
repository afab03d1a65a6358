//! Machine profiles: their keys, the built-in ones, and their own lines of G-code.

pub(super) mod controller;
pub(super) mod grbl_settings;
pub(super) mod machine;
mod numbers;
pub(super) mod template;
