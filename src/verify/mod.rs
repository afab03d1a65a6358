//! Verifies a printed program against its setup. Nothing here plans, fits or offsets.
//!
//! The text is read into steps, each with the operation and role that it claims (`claims`) or appears to have
//! (`attribute`). The steps are then verified against two things:
//!
//! - **The path** (`paths`): each operation follows its features within the tolerance, and skips only tabs.
//! - **The stock** (`sweep`): with the tool swept through it for all operations in order, no move removes too much
//!   (`load`), the tabs are intact (`tabs`), no part is gouged or left joined (`parts`), and nothing loose is machined
//!   (`loose`). Carvings (`carved`), rest machining (`rest`) and tool engagement (`engagement`) are measured there too.

mod attribute;
mod carved;
mod claims;
mod engagement;
mod filled;
mod load;
mod loose;
mod outcome;
mod parts;
mod paths;
mod rest;
mod spatial;
mod step;
mod sweep;
mod tabs;
mod torch;

pub(crate) use self::attribute::attributed;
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
    let ((mut verdict, mut gaps), sweep) =
        rayon::join(|| paths::measure(setup, steps, corners), || Sweep::new(setup, steps));
    carved::examine(&sweep, &gaps, &mut verdict);
    rest::examine(&sweep, &mut gaps, &mut verdict);
    let mut outcome = Outcome { verdict, ..Outcome::default() };
    let tabs = tabs::judge(&sweep, gaps, &mut outcome);
    load::examine(&sweep, &mut outcome.findings);
    engagement::examine(&sweep, &mut outcome);
    parts::examine(&sweep, &mut outcome.findings);
    loose::examine(&sweep, &tabs, &mut outcome);
    outcome
}

/// Runs the checks that need no drawing: the load on the tool, and loose pieces.
pub(crate) fn verify_stock(setup: &Setup, steps: &[Step]) -> Outcome {
    let sweep = Sweep::new(setup, steps);
    let mut outcome = Outcome::default();
    load::examine(&sweep, &mut outcome.findings);
    loose::examine(&sweep, &[], &mut outcome);
    outcome
}
