//! Parallel paths with their loops trimmed, arcs kept as arcs.
//!
//! ```
//! use arcwright::curve::EllipticArc;
//! use arcwright::kurbo::Point;
//! use arcwright::offset::offset;
//!
//! // A counter-clockwise circle has its inside on the left.
//! let circle = EllipticArc::circle(Point::ZERO, 10.0).into();
//! let inner = offset(&circle, 3.0, 0.01)?;
//! assert!((inner.paths[0].bounds().width() - 14.0).abs() < 1e-6);
//! # Ok::<(), arcwright::Error>(())
//! ```

mod corners;
mod fallback;
mod loops;
mod recess;
mod round;
mod source;
mod stitch;
mod trim;
mod unreached;
mod walls;

use kurbo::Point;

pub(crate) use self::corners::{CornerStyle, Relief};
pub(crate) use self::loops::Offsetter;
pub(crate) use self::round::rounded;
use self::source::Size;
pub(crate) use self::source::Source;
pub(crate) use self::unreached::Reporting;
pub(crate) use self::walls::{Finished, Walls};
use crate::budget;
use crate::curve::Curve;
use crate::distance::{ExactOffset, OffsetSide, reference};
use crate::error::{Error, Result};
use crate::fit::{Fitter, Style};
use crate::path::{ArcPath, SegmentIndex};

/// Tangents whose dot product is under this, about 2.5°, make a cusp.
const CUSP: f64 = 0.999;

/// The result of an offset.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Offset {
    /// The paths that remain after trimming, in the curve's own direction. There may be several, or none.
    pub paths: Vec<ArcPath>,
    /// The cusps at which a loop, or an inside corner, was trimmed away.
    pub trimmed: Vec<Point>,
}

/// The path at `distance` to the left of `curve`, or to its right if negative, less whatever comes
/// nearer than that to any part of it. The result is verified against the curve to `tolerance`.
///
/// # Errors
/// If the distance is zero or not finite, the tolerance is too fine, or no result passes verification.
pub fn offset(curve: &Curve, distance: f64, tolerance: f64) -> Result<Offset> {
    crate::fit::require_workable(curve, tolerance)?;
    if distance == 0.0 || !distance.is_finite() {
        return Err(Error::setting(format!("cannot offset a curve by {distance}")));
    }
    let (pieces, closed) = (curve.pieces(), curve.is_closed());
    let side = if distance > 0.0 { OffsetSide::Left } else { OffsetSide::Right };
    let source = ArcPath { segments: reference(&pieces, budget::REFERENCE * tolerance), closed };
    let exact = ExactOffset::new([&source], distance.abs(), side);
    let fitter = Fitter::new(tolerance * (1.0 - budget::OFFSET), Style::Arcs, None);
    let mut failure = curve.start();
    for attempt in 0..Fitter::TRIES {
        let fitted = fitter.for_retry(attempt).fit(pieces.clone(), closed);
        let paths = Walls::new(vec![fitted], side, Offsetter::exact(tolerance)).offset(distance.abs())?;
        let result = SegmentIndex::of_paths(&paths);
        match exact.measure(&result, &[], tolerance).first_fault() {
            Some(fault) => failure = fault.peak.at,
            None => return Ok(Offset::of(paths)),
        }
    }
    Err(Error::verification(failure, "no offset of the curve stays within the tolerance"))
}

impl Offset {
    pub(crate) fn of(paths: Vec<ArcPath>) -> Self {
        let mut trimmed: Vec<Point> = Vec::new();
        for (before, after) in paths.iter().flat_map(ArcPath::joints) {
            if before.end_tangent.dot(after.start_tangent) < CUSP {
                trimmed.push(before.end);
            }
        }
        Self { paths, trimmed }
    }
}
