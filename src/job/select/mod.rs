//! Choosing contours from a drawing, and putting them at their size and position.

pub(super) mod choice;
pub(super) mod frames;
pub(super) mod layer_names;
pub(super) mod picks;
pub(super) mod placement;
pub(super) mod pose;
pub(super) mod window;
