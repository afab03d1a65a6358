//! Verifies a printed program against its setup. Nothing here plans, fits or offsets.
//!
//! The text is read into steps, each with the operation and role that it claims (`claims`) or appears to have
//! (`attribute`). The steps are then verified against two things:
//!
//! - **The path** (`paths`): each operation follows its features within the tolerance, and skips only tabs (`tabs`).
//! - **The result.** The tool is swept through the stock for all operations in order (`sweep`). No move cuts into the
//!   target shape (`gouges`) or overloads the tool (`load`, `engagement`), and nothing stays that should have gone
//!   (`floors`, `slopes`, `rest`). Parts come apart (`joined`), nothing loose is machined (`loose`), and the tool
//!   stays out of the keep-outs (`keep_outs`).
//!
//! A raster's moves are too many to keep, so the caller hands them to `burn` as they are read.

mod attribute;
mod burn;
mod claims;
mod engagement;
mod floors;
mod gouges;
mod hatch;
mod joined;
mod keep_outs;
mod load;
mod loose;
mod outcome;
mod paths;
mod rest;
mod slopes;
mod spatial;
mod step;
mod sweep;
mod tabs;
mod torch;

pub(crate) use self::attribute::attributed;
pub(crate) use self::burn::Burns;
pub(crate) use self::claims::claimed;
pub use self::outcome::LoosePiece;
pub(crate) use self::outcome::{Finding, Outcome};
pub(crate) use self::spatial::{Chords, frechet_bound_in_space};
pub(crate) use self::step::Step;
use self::sweep::Sweep;
use crate::distance::ShapedCorner;
use crate::setup::Setup;

/// Runs all checks. `corners` contains, for each operation, the corners that it claims to mitre or relieve.
pub(crate) fn verify(setup: &Setup, steps: &[Step], corners: &[Vec<ShapedCorner>]) -> Outcome {
    let target = setup.target();
    let ((verdict, mut uncut), cuts) =
        rayon::join(|| paths::measure(setup, steps, corners), || sweep::cuts(&target, steps));
    let sweep = Sweep::new(setup, &target, &cuts);
    let mut outcome = Outcome { findings: keep_outs::faults(setup, steps), ..Outcome::default() };
    gouges::examine(&sweep, corners, &mut outcome);
    outcome.verdict.merge(verdict);
    slopes::examine(&sweep, &mut outcome.verdict);
    floors::examine(&sweep, &uncut, &mut outcome.verdict);
    rest::examine(&sweep, &mut uncut);
    let tabs = tabs::judge(&sweep, uncut, &mut outcome);
    load::examine(&sweep, &mut outcome);
    engagement::examine(&sweep, &mut outcome);
    outcome.findings.extend(joined::joined_parts(&sweep));
    loose::examine(&sweep, &tabs, &mut outcome);
    outcome
}

/// Runs the checks that need no drawing: the load on the tool, and loose pieces.
pub(crate) fn verify_stock(setup: &Setup, steps: &[Step]) -> Outcome {
    let target = setup.target();
    let cuts = sweep::cuts(&target, steps);
    let sweep = Sweep::new(setup, &target, &cuts);
    let mut outcome = Outcome { findings: keep_outs::faults(setup, steps), ..Outcome::default() };
    load::examine(&sweep, &mut outcome);
    loose::examine(&sweep, &[], &mut outcome);
    outcome
}
