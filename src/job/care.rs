//! Fitting and offsetting, more carefully each time that verification finds a fault.

use kurbo::Point;
use rayon::prelude::*;

use crate::distance::Verdict;

use crate::drawing::Contour;
use crate::error::Result;
use crate::fit::Fitter;
use crate::offset::Offsetter;
use crate::path::ArcPath;
use crate::progress::Progress;

/// Where each try so far went wrong.
#[derive(Default)]
pub(super) struct Care {
    failures: Vec<Vec<Point>>,
    progress: Progress,
}

impl Care {
    /// Runs `attempt` until its result verifies.
    pub(super) fn until_verified<T>(
        progress: &Progress,
        mut attempt: impl FnMut(&Self) -> Result<(T, Verdict)>,
    ) -> Result<(T, Verdict)> {
        let mut care = Self { failures: Vec::new(), progress: progress.clone() };
        loop {
            let (result, verdict) = attempt(&care)?;
            match verdict.first_fault() {
                None => return Ok((result, verdict)),
                Some(fault) if care.failures.len() >= Fitter::TRIES => return Err(fault.into()),
                Some(_) => care.failures.push(verdict.faults.iter().map(|fault| fault.peak.at).collect()),
            }
        }
    }

    /// Fits each contour; more tightly for each try that failed within `reach` of its box.
    pub(super) fn fit(&self, contours: &[Contour], fitter: Fitter, reach: f64) -> Vec<ArcPath> {
        self.progress
            .expect(contours.iter().flat_map(|contour| &contour.curves).map(|curve| curve.piece_count()).sum());
        let fit_one = |contour: &Contour| {
            let bounds =
                if self.failures.is_empty() { kurbo::Rect::ZERO } else { contour.bounds().inflate(reach, reach) };
            let failures =
                self.failures.iter().filter(|places| places.iter().any(|place| bounds.contains(*place))).count();
            fitter
                .for_retry(failures)
                .fit_reporting(contour.pieces(), contour.closed, &|pieces| self.progress.advance(pieces))
        };
        contours.par_iter().map(fit_one).collect()
    }

    /// The offsetter for this try. The last one goes to the fallback, which the tighter fits have left room for.
    pub(super) fn offsetter(&self, first: Offsetter) -> Offsetter {
        let tries = self.failures.len();
        first.for_retry(tries, tries >= Fitter::TRIES)
    }
}
