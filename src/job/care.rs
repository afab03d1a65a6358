//! Fitting and offsetting, more carefully each time that verification finds a fault.

use kurbo::Point;
use rayon::prelude::*;

use crate::drawing::Contour;
use crate::error::Result;
use crate::fit::Fitter;
use crate::notice::Notice;
use crate::offset::{Offsetter, Reach, Relief, Source, mitre, relieve, unreached};
use crate::path::ArcPath;
use crate::progress::Progress;
use crate::verify::{MeantCorner, Verdict, Wanted};
use crate::words::count;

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
                .more_careful(failures)
                .fit_reporting(contour.pieces(), contour.closed, &|pieces| self.progress.advance(pieces))
        };
        contours.par_iter().map(fit_one).collect()
    }

    /// The offsetter for this try. The last one goes to the fallback, which the tighter fits have left room for.
    pub(super) fn offsetter(&self, first: Offsetter) -> Offsetter {
        let tries = self.failures.len();
        Offsetter { easing: first.easing * (1.0 + 0.37 * tries as f64), is_wary: tries >= Fitter::TRIES, ..first }
    }
}

/// What is done at the corners of an offset.
#[derive(Clone, Copy, Default)]
pub(super) struct CornerWork {
    pub(super) mitre_limit: Option<f64>,
    pub(super) relief: Option<Relief>,
}

/// Fitted paths, turned so that the offset that is wanted lies on their right.
pub(super) struct Walls {
    pub(super) paths: Vec<ArcPath>,
    pub(super) source: Source,
    wanted: Wanted,
    offsetter: Offsetter,
}

/// An offset, and what it leaves or does on purpose.
#[derive(Default)]
pub(super) struct Offset {
    pub(super) paths: Vec<ArcPath>,
    pub(super) corners: Vec<MeantCorner>,
    pub(super) notices: Vec<Notice>,
    pub(super) largest_tool: Option<f64>,
}

impl Walls {
    pub(super) fn new(mut paths: Vec<ArcPath>, wanted: Wanted, offsetter: Offsetter) -> Self {
        if wanted == Wanted::Inside {
            paths.iter_mut().for_each(ArcPath::reverse);
        }
        Self { source: Source::new(&paths), paths, wanted, offsetter }
    }

    /// The plain offset. It has the walls on its left, unless it is to the left of them.
    pub(super) fn at(&self, radius: f64) -> Result<Vec<ArcPath>> {
        let loops = |reach: Reach| self.offsetter.loops(&self.paths, radius, reach);
        match self.wanted {
            Wanted::Outside => loops(Reach::Outside),
            Wanted::Inside => loops(Reach::Inside),
            Wanted::Around => loops(Reach::Around),
            side => Ok(self.source.one_side(loops(Reach::Around)?, side == Wanted::Left, self.offsetter.tolerance)),
        }
    }

    /// The offset that makes the finished edge.
    pub(super) fn finished(&self, radius: f64, work: CornerWork) -> Result<Offset> {
        let sizes = (radius, self.offsetter.tolerance);
        let mut paths = self.at(radius)?;
        let turn_round = |paths: &mut Vec<ArcPath>| {
            paths.iter_mut().filter(|_| self.wanted == Wanted::Left).for_each(ArcPath::reverse)
        };
        turn_round(&mut paths);
        let mut offset = Offset::default();
        if self.wanted != Wanted::Around {
            // Notices and reliefs follow walls that lie on the offset's left.
            let turned: Option<Vec<ArcPath>> =
                (self.wanted == Wanted::Left).then(|| self.paths.iter().map(|path| path.clone().reversed()).collect());
            let turned_source = turned.as_deref().map(Source::new);
            let source = turned_source.as_ref().unwrap_or(&self.source);
            let left = unreached(turned.as_ref().unwrap_or(&self.paths), source, &paths, sizes, work.relief.is_some());
            (offset.notices, offset.largest_tool) = (left.notices, left.largest_tool);
            let stay_round: Vec<Point> = work.mitre_limit.map_or_else(Vec::new, |limit| {
                paths.iter_mut().flat_map(|path| mitre(path, source, limit, sizes, &mut offset.corners)).collect()
            });
            if let Some(first) = stay_round.first() {
                let message = format!(
                    "{} past the mitre limit or too near another edge, the first here, stay round",
                    count(stay_round.len(), "corner")
                );
                offset.notices.push(Notice::note("round-corner", message).at(*first));
            }
            if let Some(relief) = work.relief {
                paths.iter_mut().for_each(|path| relieve(path, source, relief, sizes, &mut offset.corners));
            }
        }
        turn_round(&mut paths);
        Ok(Offset { paths, ..offset })
    }
}
