//! Nesting: packing parts by their true outlines onto the fewest sheets, with the last as short as possible.
//!
//! 1. `fill` places the parts one by one, as far left as each goes.
//! 2. `shorten` makes the last sheet a little shorter, so that parts overlap, and `separate` moves them apart again, also
//!    onto other sheets. That is repeated until the work is spent.
//!
//! The second step follows J. Gardeyn, G. Vanden Berghe and T. Wauters, "An open-source heuristic to reboot 2D nesting
//! research" (2025), but measures overlap between convex pieces (`shape`), so that holes and gaps need no special case.
//!
//! The constants of the search were tuned on four public strip-packing instances, which docs/figures.md names.
//!
//! Two searches run side by side, with fixed seeds, and count work instead of time. So the layout does not depend on the
//! speed of the computer or on its number of cores.

mod board;
mod catalogue;
mod fill;
mod relocate;
mod separate;
mod shape;
mod shorten;
mod simplify;

use self::board::Board;
use self::catalogue::Catalogue;
use self::shape::Work;
use self::shorten::Search;
use super::grid::{Stance, in_columns};
use super::request::{Effort, Position, Refusal, Request};
use crate::progress::Progress;

/// The work of each search at normal effort, for a usual number of parts. It takes about six seconds.
const NORMAL_WORK: f64 = 5e9;
/// The work at the other efforts, as multiples of that.
const QUICK: f64 = 0.07;
const BEST: f64 = 8.0;
/// Below the first number of parts, the work falls with its square, as few parts have few arrangements. Above the
/// second it grows in proportion, up to `MOST_GROWTH` times.
const USUAL_PARTS: (f64, f64) = (24.0, 150.0);
const MOST_GROWTH: f64 = 2.5;
/// The work is divided into this many rounds. After each, progress is reported.
const ROUNDS: u32 = 20;
/// A first layout that has not improved by this round is taken to be the best, as a block of rectangles is.
const GIVE_UP_ROUND: u32 = 5;
/// Until this round the searches explore apart. From then on, both continue from the better layout.
const SHARING_ROUND: u32 = 10;
/// From this round on they take only small steps, which close the last gaps.
const FINISHING_ROUND: u32 = 16;
/// A grid is preferred to a nest that is less than this much shorter, in mm.
const TIDINESS: f64 = 0.1;

fn budget(parts: usize, effort: Effort) -> f64 {
    let few = (parts as f64 / USUAL_PARTS.0).min(1.0).powi(2);
    let many = (parts as f64 / USUAL_PARTS.1).clamp(1.0, MOST_GROWTH);
    NORMAL_WORK
        * few
        * match effort {
            Effort::Quick => QUICK,
            Effort::Normal => many,
            Effort::Best => BEST * many,
        }
}

fn improved<'a>(first: &Board<'a>, effort: Effort, progress: &'a Progress) -> Result<Board<'a>, Refusal> {
    let budget = budget(first.poses.len(), effort);
    let [mut one, mut other] = [0, 1].map(|seed| Search::new(first, seed, progress));
    for round in 0..ROUNDS {
        let limit = (budget * f64::from(round + 1) / f64::from(ROUNDS)) as Work;
        let finish = round.checked_sub(FINISHING_ROUND).map(|done| done as f32 / (ROUNDS - FINISHING_ROUND) as f32);
        let can_go_on = rayon::join(|| one.run(limit, finish), || other.run(limit, finish));
        if progress.is_cancelled() {
            return Err(Refusal::Cancelled);
        }
        progress.nested(f64::from(round + 1) / f64::from(ROUNDS));
        let is_hopeless =
            round >= GIVE_UP_ROUND && [&one, &other].iter().all(|search| search.best.cost() >= first.cost());
        if can_go_on == (false, false) || is_hopeless {
            break;
        }
        if round >= SHARING_ROUND {
            one.adopt(&other.best);
            other.adopt(&one.best);
        }
    }
    one.adopt(&other.best);
    Ok(one.best)
}

pub(super) fn nest(request: &Request, progress: &Progress) -> Result<Vec<Position>, Refusal> {
    progress.nested(0.0);
    let catalogue = Catalogue::new(request)?;
    let nested = fill::first_layout(&catalogue, progress)
        .and_then(|first| improved(&first, request.effort, progress))
        .map(|mut best| {
            best.settle();
            best.poses.iter().enumerate().map(|(item, pose)| catalogue.position(item, *pose)).collect::<Vec<Position>>()
        });
    // Parts that fill the sheet exactly are found only by a grid, whose arithmetic is exact.
    let grids = [Stance::AsDrawn, Stance::Narrow, Stance::Flat]
        .into_iter()
        .filter_map(|stance| in_columns(request, stance).ok());
    let grid = grids.reduce(|best, own| if request.cost(&own) < request.cost(&best) { own } else { best });
    let is_as_good = |grid: &[Position], nested: &[Position]| {
        let (sheets, length) = request.cost(nested);
        request.cost(grid) <= (sheets, length + TIDINESS)
    };
    match (nested, grid) {
        (Ok(nested), Some(grid)) if is_as_good(&grid, &nested) => Ok(grid),
        (Err(Refusal::Blocked(_)), Some(grid)) => Ok(grid),
        (nested, _) => nested,
    }
}
