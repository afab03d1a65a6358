//! Distances between paths. Nothing here fits or offsets.
//!
//! `fit` and `offset` use these to choose among their own attempts, and `verify` uses them to check the printed
//! program. Both sides share the measuring code, though no results, so a bug here would affect both. That is why the
//! tests measure with their own code.

mod exact_offset;
mod frechet;
mod hausdorff;
mod inscribed;
mod reference;
mod verdict;

pub(crate) use self::exact_offset::{ExactOffset, Gaps, OffsetSide, ShapedCorner};
pub(crate) use self::frechet::frechet_bound;
pub(crate) use self::hausdorff::{FAULT_ACCURACY, Hausdorff, Peak, Survey, in_batches};
pub(crate) use self::inscribed::{Stopped, inscribed, touching};
pub(crate) use self::reference::{push_reference, reference, room_for};
pub(crate) use self::verdict::{Fault, Verdict, on_the_line};
