//! The retry ladder: each time that verification finds a fault, the contours near it are fitted more tightly, and tabs
//! keep away from it.
//!
//! 1. The plain fit and offset.
//! 2. Three tighter fits, the last with biarcs, each with a slightly different easing of the offset.
//! 3. The offset's polygon fallback.
//!
//! A fault after that is an error. A move that only overloads the tool is slowed instead, and its path left as it is.

use kurbo::Point;
use rayon::prelude::*;

use super::copies::{Family, families};
use crate::distance::Verdict;
use crate::drawing::Contour;
use crate::error::{Fallible, Result};
use crate::fit::Fitter;
use crate::offset::Offsetter;
use crate::path::{ArcPath, Segment, SegmentIndex};
use crate::progress::{Progress, Stage};

/// A fault up to this many tolerances beyond a contour's offset is attributed to that contour.
const BLAMED: f64 = 3.0;

/// The factor by which each failure shrinks a carving's tolerance.
const TIGHTENING: f64 = 0.6;

/// The number of attempts that may fail from overload alone. The second reuses the first's path, so it usually passes.
const MOST_OVERLOADS: usize = 3;

pub(crate) struct Retry {
    /// The positions of the faults in each attempt so far.
    failures: Vec<Vec<Point>>,
    /// The positions at which any attempt overloaded the tool.
    overloads: Vec<Point>,
    tolerance: f64,
    pub(crate) progress: Progress,
}

impl Retry {
    /// Runs `attempt` until its result verifies.
    pub(crate) fn until_verified<T>(
        tolerance: f64,
        progress: &Progress,
        mut attempt: impl FnMut(&Self) -> Fallible<(T, Verdict)>,
    ) -> Fallible<(T, Verdict)> {
        let mut retry = Self { failures: Vec::new(), overloads: Vec::new(), tolerance, progress: progress.clone() };
        let mut overloaded_tries = 0;
        loop {
            let (result, verdict) = attempt(&retry)?;
            progress.check_cancelled()?;
            let Some(first) = verdict.first_fault() else { return Ok((result, verdict)) };
            let mut failures: Vec<Point> = Vec::new();
            for fault in &verdict.faults {
                if fault.is_overload { &mut retry.overloads } else { &mut failures }.push(fault.peak.at);
            }
            if failures.is_empty() && overloaded_tries < MOST_OVERLOADS {
                overloaded_tries += 1;
            } else if failures.is_empty() || retry.is_last() {
                return Err(first.into());
            } else {
                retry.failures.push(failures);
            }
        }
    }

    /// Returns everything that distinguishes this attempt from the first.
    pub(super) fn state(&self) -> impl std::fmt::Debug {
        (&self.failures, &self.overloads)
    }

    /// Returns the tolerance multiplier for stages that are not retried per contour.
    pub(crate) fn tightening(&self) -> f64 {
        TIGHTENING.powi(self.failures.len() as i32)
    }

    /// Returns a test of whether an earlier attempt overloaded the tool on a segment.
    pub(crate) fn overloaded(&self) -> impl Fn(&Segment) -> bool {
        let positions = SegmentIndex::new(self.overloads.iter().copied().map(Segment::point).collect());
        move |segment| !positions.clears(segment, BLAMED * self.tolerance)
    }

    /// Returns the positions at which earlier attempts failed.
    pub(crate) fn failed_positions(&self) -> SegmentIndex {
        SegmentIndex::new(self.failures.iter().flatten().copied().map(Segment::point).collect())
    }

    fn is_last(&self) -> bool {
        self.failures.len() >= Fitter::TRIES
    }

    /// Fits each contour, more tightly for each attempt that failed near it or near its offset at `radius`.
    pub(crate) fn fit(&self, contours: &[Contour], fitter: Fitter, radius: f64) -> Result<Vec<ArcPath>> {
        let families = families(contours, |contour| self.failures_near(contour, radius));
        let curves = families.iter().flat_map(|family| &contours[family.first].curves);
        let pieces: usize = curves.map(|curve| curve.piece_count()).sum();
        self.progress.begin(Stage::Fitting)?;
        self.progress.expect(pieces);
        let fitter = fitter.for_size(pieces);
        let fit_one = |family: &Family| {
            let contour = &contours[family.first];
            let fitter = fitter.for_copies(family.others.iter().map(|(_, map)| *map));
            fitter.for_retry(self.failures_near(contour, radius)).fit_reporting(
                contour.pieces(),
                contour.closed,
                Some(&self.progress),
            )
        };
        let mut paths = vec![ArcPath::default(); contours.len()];
        for (family, path) in families.iter().zip(families.par_iter().map(fit_one).collect::<Vec<ArcPath>>()) {
            for (index, map) in &family.others {
                paths[*index] = path.moved(*map);
            }
            paths[family.first] = path;
        }
        self.progress.begin(if radius > 0.0 { Stage::Offsetting } else { Stage::Planning })?;
        Ok(paths)
    }

    /// Returns the offsetter for `contours`. The fallback is slow, so it is used only if one of them is near a fault.
    pub(crate) fn offsetter(&self, first: Offsetter, contours: &[Contour], radius: f64) -> Offsetter {
        let falls_back = self.is_last() && contours.iter().any(|contour| self.failures_near(contour, radius) > 0);
        first.for_retry(self.failures.len(), falls_back)
    }

    /// Returns the number of attempts that failed near `contour`, or near its offset at `radius`.
    fn failures_near(&self, contour: &Contour, radius: f64) -> usize {
        if self.failures.is_empty() {
            return 0;
        }
        let reach = radius + BLAMED * self.tolerance;
        let bounds = contour.bounds().inflate(reach, reach);
        self.failures.iter().filter(|positions| positions.iter().any(|at| bounds.contains(*at))).count()
    }
}

#[cfg(test)]
mod tests {
    use kurbo::Vec2;

    use super::*;
    use crate::curve::EllipticArc;
    use crate::drawing::{Colour, Drawing};
    use crate::error::Error;
    use crate::fit::Style;

    /// Returns the arc counts of two equal ellipses in each attempt. The first `failures` attempts fail on the left
    /// one.
    fn ladder(failures: usize) -> (Vec<[usize; 2]>, Result<()>) {
        let mut drawing = Drawing::default();
        for x in [0.0, 500.0] {
            let (u, v) = (Vec2::new(100.0, 0.0), Vec2::new(0.0, 40.0));
            drawing.add(EllipticArc::new(Point::new(x, 0.0), u, v, 0.0, std::f64::consts::TAU), "", Colour::default());
        }
        let mut counts = Vec::new();
        let result = Retry::until_verified(0.01, &Progress::default(), |retry| {
            let paths = retry.fit(drawing.contours(), Fitter::new(0.01, Style::Arcs, None), 0.0)?;
            counts.push([0, 1].map(|path| paths[path].segments.len()));
            let mut verdict = Verdict::default();
            if counts.len() <= failures {
                verdict.fail(Point::new(100.0, 0.0), "is spoiled");
            }
            Ok(((), verdict))
        });
        (counts, result.map(drop).map_err(Error::from))
    }

    #[test]
    fn only_the_contour_at_fault_is_fitted_more_tightly() {
        let (counts, result) = ladder(3);
        assert!(result.is_ok() && counts.len() == 4);
        assert!(counts.iter().all(|count| count[1] == counts[0][1]));
        assert!(counts[0][0] < counts[2][0] && counts[2][0] < counts[3][0], "{counts:?}");
    }

    #[test]
    fn a_fault_that_outlasts_the_ladder_is_an_error_with_its_place() {
        assert!(ladder(Fitter::TRIES).1.is_ok());
        let (counts, result) = ladder(usize::MAX);
        assert_eq!(counts.len(), Fitter::TRIES + 1);
        assert!(matches!(result, Err(Error::Verification { at, .. }) if at == Point::new(100.0, 0.0)));
    }
}
