//! The post-processor, which prints a toolpath as one controller's text.

pub(super) mod formatting;
pub(super) mod numbers;
pub(super) mod printer;
pub(super) mod processor;
