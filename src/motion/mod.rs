//! The time that a machine takes, by a model of a look-ahead planner such as GRBL's. It knows nothing of G-code.
//!
//! A program becomes *blocks*, each of one top speed and one acceleration. The machine's `limits` give those, and the
//! speed at each junction. The `planner` then finds how fast the machine can go while it is able to stop within the
//! blocks that it holds. A `stopwatch` times straight moves, so that planners can compare alternatives.

mod limits;
mod planner;
mod stopwatch;

pub(crate) use self::limits::{Limits, Vector};
pub(crate) use self::planner::Planner;
pub(crate) use self::stopwatch::Stopwatch;
