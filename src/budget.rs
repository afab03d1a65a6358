//! How the tolerance is spent. Each constant is a share of it, unless it says otherwise.
//!
//! A result is accepted at [`limit`], and the stages that make it must fit under that together:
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
//! The fit itself keeps [`FIT_MARGIN`] of its share back, for measuring.

// Measuring.

/// How far the reference that stands in for a source curve may be from it. Less means more reference arcs, and a
/// hair fewer moves.
pub(crate) const REFERENCE: f64 = 0.01;
/// How closely the largest deviation is found.
pub(crate) const PRECISION: f64 = 0.002;

/// The largest distance that is no fault: the tolerance, less what the reference may itself be off by.
pub(crate) fn limit(tolerance: f64) -> f64 {
    tolerance * (1.0 - REFERENCE)
}

// Fitting.

/// What the fit leaves unused: the reference's error, and half as much again as the fit measures against another.
pub(crate) const FIT_MARGIN: f64 = 1.5 * REFERENCE;
/// What is left of a fit's share on each try, when the one before failed verification.
pub(crate) const FIT_RETRIES: [f64; 4] = [1.0, 0.93, 0.7, 0.5];
/// Lines and true arcs this near to one line or arc are united. It is taken from the margin, so it is tiny.
pub(crate) const FIT_TIDYING: f64 = 5e-4;
/// Points this near to a line are on it. This too is taken from the margin.
pub(crate) const FIT_STRAIGHT: f64 = 2e-4;

// Offsetting.

/// What an offset may be off by, all told: easing, stitching, and tidying twice over.
pub(crate) const OFFSET: f64 = 0.02;
/// How much less than its radius a tool keeps, so that it enters a slot that a file's rounding made a hair narrow.
pub(crate) const OFFSET_EASING: f64 = 0.002;
/// Ends this near are stitched.
pub(crate) const OFFSET_STITCHING: f64 = 0.004;
/// How far dropping slivers may move an offset.
pub(crate) const OFFSET_TIDYING: f64 = 0.005;
/// What the polygon fallback may be off by. It is over [`OFFSET`], and gets its room from the tighter fits of retries.
pub(crate) const OFFSET_FALLBACK: f64 = 0.05;

// Toolpaths.

/// Where an offset ends up as lines, the share for the arcs that it is made from. Lines need the room far more.
pub(crate) const ARCS_UNDER_LINES: f64 = 0.15;
/// For fitting a hatch's outlines, which are then flattened.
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
/// For fitting the walls whose axis a V-bit follows. The moves along the axis need the room more.
pub(crate) const CARVED_WALLS: f64 = 0.12;
/// How far a branch of that axis may reach beyond the rest, and still be left out. The moves make up for it.
pub(crate) const PRUNING: f64 = 0.6;
/// For fitting the walls of an adaptive pocket. The rest is for its axis, where a neck is as narrow as the tool.
pub(crate) const ADAPTIVE_WALLS: f64 = 0.88;
/// For the walls of a flat floor. The rest is for the rounding of its depth, which a wide bit magnifies.
pub(crate) const CARVED_FLOOR: f64 = 0.75;

// Printing.

/// The most that rounding moves a path, in printed steps: half a step on each axis.
pub(crate) const ROUNDING_STEPS: f64 = 0.75;
/// The least count of printed steps in the tolerance, so that rounding takes a few percent of it.
pub(crate) const STEPS_IN_TOLERANCE: f64 = 9.9;
/// How far the lines may sag that stand in for an arc which the controller would not take.
pub(crate) const PRINTED_CHORDS: f64 = 0.1;
/// For the decimals of a DXF, SVG or JSON file.
pub(crate) const FILE_DECIMALS: f64 = 0.01;

// Shrinking.

/// A ramp is even if its heights stay this near to one slope.
pub(crate) const RAMP_HEIGHT: f64 = 0.17;
/// What is then left for the plane: with twice the ramp's share at right angles to it, the two make one tolerance.
pub(crate) const RAMP_IN_PLANE: f64 = 0.92;
