//! V-carving along the medial axis.

pub(super) mod axis;
pub(super) mod trails;

pub(super) use self::axis::{notices, plan, plan_ridges};
