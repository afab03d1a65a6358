//! The tolerance budget. Each constant is a fraction of the tolerance, unless it says otherwise.
//!
//! A result is accepted up to [`limit`], so the errors of the stages that produce it must add up to no more than that:
//!
//! | Result | The fit gets | The rest goes to |
//! |---|---|---|
//! | A cut on the line | All: it measures its own rounding | |
//! | The same with tabs, leads or ramps, which cut moves in two | All but rounding | [`ROUNDING_STEPS`] |
//! | An offset | All but rounding and the offset | [`ROUNDING_STEPS`], [`OFFSET`] |
//! | An offset in lines | [`ARCS_UNDER_LINES`] of that | The lines |
//! | A hatch | [`HATCH_FIT`] of that | [`HATCH_CHORDS`] |
//! | A carving | [`CARVED_WALLS`] of that | [`AXIS`], and the moves along it |
//! | A drawing for CAD | All but the file's decimals and any offset | [`FILE_DECIMALS`], [`OFFSET`] |
//! | A shrunk ramp | [`RAMP_IN_PLANE`] | [`RAMP_HEIGHT`] |
//!
//! The fit itself reserves [`FIT_MARGIN`] of its allowance for measurement error.

// Measuring.

/// The maximum error of the reference that represents a source curve. A smaller value means more reference arcs, and
/// very slightly fewer moves.
pub(crate) const REFERENCE: f64 = 0.01;
/// How closely the largest deviation is found.
pub(crate) const PRECISION: f64 = 0.002;

/// Returns the largest deviation that passes: the tolerance, less the reference's own possible error.
pub(crate) fn limit(tolerance: f64) -> f64 {
    tolerance * (1.0 - REFERENCE)
}

// Fitting.

/// The margin that the fit leaves unused: the reference's error, plus half as much again because the fit measures
/// against a different reference.
pub(crate) const FIT_MARGIN: f64 = 1.5 * REFERENCE;
/// The multiplier on the fit's tolerance for each attempt. A further attempt is made when one fails verification.
pub(crate) const FIT_RETRIES: [f64; 4] = [1.0, 0.93, 0.7, 0.5];
/// Lines and true arcs this near to a single line or arc are merged. This comes out of the margin, so it is tiny.
pub(crate) const FIT_TIDYING: f64 = 5e-4;
/// Points this near to a line are on it. This too is taken from the margin.
pub(crate) const FIT_STRAIGHT: f64 = 2e-4;

// Offsetting.

/// The total error allowed for an offset: easing, stitching, and twice the tidying.
pub(crate) const OFFSET: f64 = 0.02;
/// The amount subtracted from a tool's radius, so that it enters a slot that a file's rounding made slightly too
/// narrow.
pub(crate) const OFFSET_EASING: f64 = 0.002;
/// Ends this near are stitched.
pub(crate) const OFFSET_STITCHING: f64 = 0.004;
/// How far dropping slivers may move an offset.
pub(crate) const OFFSET_TIDYING: f64 = 0.005;
/// The error allowed for the polygon fallback, or for bridging a gap to avoid that. It exceeds [`OFFSET`]; the tighter fits of retries make up the
/// difference.
pub(crate) const OFFSET_FALLBACK: f64 = 0.05;

// Toolpaths.

/// When an offset is output as lines, the fraction for the arcs that it is made from. The lines need the tolerance far
/// more.
pub(crate) const ARCS_UNDER_LINES: f64 = 0.15;
/// The fraction for fitting a hatch's outlines, which are then flattened.
pub(crate) const HATCH_FIT: f64 = 0.5;
/// How far the chords of those outlines may sag.
pub(crate) const HATCH_CHORDS: f64 = 0.2;
/// An outline this near to a circle is drilled or bored as one; the rest is for rounding and chords.
pub(crate) const ROUND_HOLE: f64 = 0.6;
/// Lines of two outlines this near are one edge, and are cut once.
pub(crate) const SHARED_EDGE: f64 = 0.1;

// Carving and clearing.

/// How closely the medial axis is traced.
pub(crate) const AXIS: f64 = 0.03;
/// The fraction for fitting the walls whose axis a V-bit follows. The moves along the axis need the tolerance more.
pub(crate) const CARVED_WALLS: f64 = 0.12;
/// How far a branch of that axis may reach beyond the rest and still be pruned. The moves compensate for it.
pub(crate) const PRUNING: f64 = 0.6;
/// The fraction for fitting the walls of an adaptive pocket. The rest is for its axis, where a neck is as narrow as the
/// tool.
pub(crate) const ADAPTIVE_WALLS: f64 = 0.88;
/// The fraction for the walls of a flat floor. The rest is for the rounding of its depth, which a wide bit magnifies.
pub(crate) const CARVED_FLOOR: f64 = 0.75;

// Printing.

/// The most that rounding moves a path, in printed steps: half a step on each axis.
pub(crate) const ROUNDING_STEPS: f64 = 0.75;
/// The minimum number of printed steps in the tolerance, so that rounding uses only a few percent of it.
pub(crate) const STEPS_IN_TOLERANCE: f64 = 9.9;
/// The maximum sag of the lines that replace an arc which the controller would not accept.
pub(crate) const PRINTED_CHORDS: f64 = 0.1;
/// The fraction for rounding to the decimals of a DXF, SVG or JSON file.
pub(crate) const FILE_DECIMALS: f64 = 0.01;

// Shrinking.

/// A ramp counts as uniform if its heights stay this near to a constant slope.
pub(crate) const RAMP_HEIGHT: f64 = 0.17;
/// The fraction that remains for the XY plane. Combined at right angles with twice the ramp's fraction, it makes one
/// tolerance.
pub(crate) const RAMP_IN_PLANE: f64 = 0.92;

/// The fraction of the tolerance for each of the two offsets that round an inlay's inside corners. The result then
/// replaces the drawing, for both halves.
pub(crate) const INLAY_FILLETS: f64 = 0.1;
