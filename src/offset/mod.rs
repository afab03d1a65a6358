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
mod level;
mod reach;
mod round;
mod source;
mod stitch;
mod trim;

use kurbo::Point;

pub(crate) use self::corners::{Relief, mitre, relieve};
pub(crate) use self::level::{OFFSET_SHARE, Offsetter, Reach};
pub(crate) use self::reach::unreached;
pub(crate) use self::round::rounded;
pub(crate) use self::source::Source;
use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::fit::{Fitter, Style};
use crate::path::{ArcPath, Segment, SegmentIndex};
use crate::verify::{Distant, REFERENCE_SHARE, Wanted, reference};

/// Tangents whose dot product is under this, about 2.5°, make a cusp.
const CUSP: f64 = 0.999;

/// The offset of one curve.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Offset {
    /// What is left after trimming, in the curve's own direction. It may be several paths, or none.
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
    let (pieces, closed, left) = (curve.pieces(), curve.is_closed(), distance > 0.0);
    let measured = [ArcPath { segments: reference(&pieces, REFERENCE_SHARE * tolerance), closed }];
    let expected = Distant::new(&measured, distance.abs(), if left { Wanted::Left } else { Wanted::Right });
    let mut failure = curve.start();
    for attempt in 0..Fitter::TRIES {
        let fitted = [Fitter::new(tolerance * (1.0 - OFFSET_SHARE), Style::Arcs, None)
            .more_careful(attempt)
            .fit(pieces.clone(), closed)];
        let paths = Source::new(&fitted).one_side(
            Offsetter::exact(tolerance).loops(&fitted, distance.abs(), Reach::Around)?,
            left,
            tolerance,
        );
        let segments: Vec<Segment> = paths.iter().flat_map(|path| &path.segments).copied().collect();
        match expected.measure(&segments, &[], &SegmentIndex::new(segments.clone()), &[], tolerance).first_fault() {
            Some(fault) => failure = fault.peak.at,
            None => {
                let cusps = paths
                    .iter()
                    .flat_map(ArcPath::joints)
                    .filter(|(before, after)| before.end_tangent.dot(after.start_tangent) < CUSP);
                return Ok(Offset { trimmed: cusps.map(|(before, _)| before.end).collect(), paths });
            }
        }
    }
    Err(Error::verification(failure, "no offset of the curve stays within the tolerance"))
}
