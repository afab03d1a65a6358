//! Fitting curves with few tangent arcs.
//!
//! ```
//! use arcwright::curve::EllipticArc;
//! use arcwright::fit::{Method, fit};
//! use arcwright::kurbo::{Point, Vec2};
//!
//! let (u, v) = (Vec2::new(100.0, 0.0), Vec2::new(0.0, 40.0));
//! let ellipse = EllipticArc::new(Point::ZERO, u, v, 0.0, std::f64::consts::TAU).into();
//! assert!(fit(&ellipse, 0.01, Method::Fewest)?.segments().len() <= 30);
//! # Ok::<(), arcwright::Error>(())
//! ```

mod aim;
mod biarc;
mod boundary;
mod circle;
mod clean;
mod corners;
mod finish;
mod fitter;
mod least_squares;
mod lines;
mod run;
mod scan;
mod search;
mod small_arcs;
mod stations;
mod style;
mod tighten;

use std::ops::Range;

use kurbo::{Affine, Vec2};
use rayon::prelude::*;

use self::boundary::Boundary;
pub(crate) use self::boundary::allowed_turn;
pub(crate) use self::corners::STUBBY;
use self::corners::{Joint, Part, SPECK};
pub(crate) use self::fitter::Fitter;
pub(crate) use self::lines::estimate_lines;
use self::run::Run;
use self::search::Beam;
pub use self::style::Method;
pub(crate) use self::style::Style;
use crate::budget;
use crate::curve::{Curve, Piece};
use crate::distance::{frechet_bound, reference};
use crate::error::{Error, Result};
use crate::path::{ArcPath, Grid, Segment};
use crate::progress::Progress;

/// A longer run is split into runs of at most this many pieces. Each split costs about one move, and keeps time, memory
/// and the cost of a retry proportional to the drawing's size.
const LONGEST_RUN: usize = 512;

/// Lines and tangent arcs within `tolerance` of `curve`, both ways and in the order of travel.
///
/// Corners, lines and true arcs stay as they are. The path is closed if the curve is.
///
/// # Errors
/// If the tolerance is too fine for the curve's size, or no result passes verification.
pub fn fit(curve: &Curve, tolerance: f64, method: Method) -> Result<ArcPath> {
    require_workable(curve, tolerance)?;
    let (pieces, closed) = (curve.pieces(), curve.is_closed());
    let source = reference(&pieces, budget::REFERENCE * tolerance);
    let allowed = budget::limit(tolerance);
    let fitter = Fitter::new(tolerance, Style::of(method, true), None);
    let is_within_tolerance = |path: &ArcPath| {
        let mut aligned = ArcPath::ring(source.clone());
        // A closed result may start elsewhere, and the source may pass there more than once.
        let starts = (0..source.len())
            .filter(|index| if closed { source[*index].distance(path.start()) <= allowed } else { *index == 0 });
        starts.into_iter().any(|index| {
            aligned.segments.clone_from(&source);
            aligned.start_at(index, if closed { source[index].nearest(path.start()) } else { source[0].start });
            frechet_bound(aligned.segments.iter().copied(), &path.segments, allowed) <= allowed
        })
    };
    let mut tries = (0..Fitter::TRIES).map(|attempt| fitter.for_retry(attempt).fit(pieces.clone(), closed));
    tries
        .find(is_within_tolerance)
        .ok_or_else(|| Error::verification(curve.start(), "no fit of the curve stays within the tolerance"))
}

pub(crate) fn require_workable(curve: &Curve, tolerance: f64) -> Result<()> {
    /// The finest tolerance that 64-bit arithmetic allows, as a fraction of the coordinates' magnitude.
    const FINEST: f64 = 1e-11;
    let bounds = curve.bounds();
    let extent = [bounds.x0, bounds.y0, bounds.x1, bounds.y1].into_iter().map(f64::abs).sum::<f64>();
    if !(tolerance.is_finite() && tolerance > FINEST * extent) {
        return Err(Error::setting(format!("cannot fit a curve that spans {bounds} to a tolerance of {tolerance}")));
    }
    Ok(())
}

impl Fitter {
    /// The number of attempts that [`Self::for_retry`] supports.
    pub(crate) const TRIES: usize = budget::FIT_RETRIES.len();

    /// A fitter whose result verifies at `tolerance`.
    pub(crate) fn new(tolerance: f64, style: Style, grid: Option<Grid>) -> Self {
        Self {
            tolerance: tolerance * (1.0 - budget::FIT_MARGIN),
            accuracy: budget::REFERENCE * tolerance,
            style: if style == Style::Merged { Style::Arcs } else { style },
            merges_arcs: style == Style::Merged,
            merges_thoroughly: false,
            grid,
            beam: if style == Style::Program { Beam::NARROW } else { Beam::DRAWING },
            is_thorough: false,
            neighbours: [None; 2],
        }
    }

    /// Enables additional, slower searches for fewer arcs. Meant for small inputs.
    pub(crate) fn thorough(self) -> Self {
        Self { is_thorough: true, ..self }
    }

    /// Adapts the fitter to a drawing with this many pieces. A small drawing can afford the thorough searches on its
    /// sequences of small arcs.
    pub(crate) fn for_size(self, pieces: usize) -> Self {
        /// The thorough searches take about 0.1 ms per piece.
        const SMALL_DRAWING: usize = 2000;
        Self { merges_thoroughly: pieces <= SMALL_DRAWING, ..self }
    }

    /// Adapts the fitter to a result that is also used after each of `maps`. Unless those keep the printable points, it
    /// must leave room for any rounding.
    pub(crate) fn for_copies(self, mut maps: impl Iterator<Item = Affine>) -> Self {
        match self.grid {
            Some(grid) if !maps.all(|map| grid.is_kept_by(map)) => {
                Self { tolerance: self.tolerance - budget::ROUNDING_STEPS * grid.step, grid: None, ..self }
            }
            _ => self,
        }
    }

    /// Sets the directions of the moves before and after an open path.
    pub(crate) fn between(self, neighbours: [Option<Vec2>; 2]) -> Self {
        Self { neighbours, ..self }
    }

    /// Returns the fitter for a contour that failed verification `attempt` times: tighter, and finally with biarcs.
    pub(crate) fn for_retry(self, attempt: usize) -> Self {
        let style = if attempt + 1 >= Self::TRIES && self.style == Style::Arcs { Style::Biarcs } else { self.style };
        Self { tolerance: self.tolerance * budget::FIT_RETRIES[attempt.min(Self::TRIES - 1)], style, ..self }
    }

    /// Returns the tolerance that remains after worst-case rounding.
    fn after_rounding(&self) -> f64 {
        self.less((0.0, budget::ROUNDING_STEPS))
    }

    /// Returns the tolerance less a fraction of itself and a number of printed steps.
    fn less(&self, (fraction, steps): (f64, f64)) -> f64 {
        self.tolerance * (1.0 - fraction) - steps * self.grid.map_or(0.0, |grid| grid.step)
    }

    /// Fits consecutive pieces. `pieces` must not be empty.
    pub(crate) fn fit(&self, pieces: Vec<Piece>, closed: bool) -> ArcPath {
        self.fit_reporting(pieces, closed, None)
    }

    /// Like [`Self::fit`], but reports the pieces done. If `progress` is cancelled, the result is not a valid fit.
    pub(crate) fn fit_reporting(&self, pieces: Vec<Piece>, closed: bool, progress: Option<&Progress>) -> ArcPath {
        let start = pieces[0].start();
        let mut parts = corners::classified(clean::cleaned(pieces, self.tolerance), closed, self.tolerance, self.style);
        if parts.is_empty() {
            return ArcPath { closed, ..ArcPath::dot(start) };
        }
        if self.style == Style::Program {
            small_arcs::loosen(&mut parts, closed, self.tolerance);
        }
        let mut loosened: Option<Vec<Part>> = None;
        if self.merges_arcs
            && self.style == Style::Arcs
            && parts.iter().any(|part| small_arcs::is_small(part, self.tolerance))
        {
            let mut copy = parts.clone();
            loosened = small_arcs::loosen(&mut copy, closed, self.tolerance).then_some(copy);
        }
        let kept = self.fit_parts(parts, closed, progress);
        if progress.is_some_and(Progress::is_cancelled) {
            return kept;
        }
        let fitter = Self { is_thorough: self.merges_thoroughly, ..*self };
        let merged = loosened.map(|parts| fitter.fit_parts(parts, closed, None));
        merged.filter(|merged| merged.segments.len() < kept.segments.len()).unwrap_or(kept)
    }

    fn fit_parts(&self, mut parts: Vec<Part>, closed: bool, progress: Option<&Progress>) -> ArcPath {
        let start = parts[0].piece.start();
        let is_ring = closed && self.choose_seam(&mut parts);
        // A program's runs are already short enough, and splitting them again would add moves.
        let stays_whole = self.style == Style::Program || (is_ring && parts.len() <= 8 * LONGEST_RUN);
        let runs = runs(&parts, if stays_whole { usize::MAX } else { LONGEST_RUN });
        let fit_run = |range: &Range<usize>| -> Vec<Segment> {
            if let Some(progress) = progress {
                if progress.is_cancelled() {
                    return vec![Segment::point(start)];
                }
                progress.advance(range.len());
            }
            let mut segments: Vec<Segment> = Vec::new();
            if parts[range.start].exact {
                parts[range.clone()].iter().for_each(|part| _ = part.piece.push_exact(&mut segments));
                return ArcPath { segments, closed: closed && runs.len() == 1 }
                    .tidied(budget::FIT_TIDYING * self.tolerance)
                    .segments;
            }
            let last = &parts[parts.len() - 1];
            let boundary = |at: usize| match at % parts.len() {
                0 if !closed && at == 0 => Boundary::beside(self.neighbours[0], parts[0].piece.tangents().0),
                0 if !closed => Boundary::beside(self.neighbours[1], last.piece.tangents().1),
                0 => Boundary::between(last, &parts[0], self.style),
                at => Boundary::between(&parts[at - 1], &parts[at], self.style),
            };
            Run {
                parts: &parts[range.clone()],
                start: boundary(range.start),
                end: boundary(range.end),
                is_ring: is_ring && runs.len() == 1,
            }
            .fit(self)
        };
        let fitted: Vec<Vec<Segment>> = runs.par_iter().with_min_len(8).map(fit_run).collect();
        let exact = runs.iter().map(|range| parts[range.start].exact);
        ArcPath { segments: self.welded(fitted.into_iter().zip(exact).collect(), closed), closed }
    }

    /// Fits a path that is already made of lines and arcs.
    pub(crate) fn refit(&self, path: &ArcPath) -> ArcPath {
        self.fit(path.segments.iter().flat_map(|segment| Curve::from(*segment).pieces()).collect(), path.closed)
    }

    /// Rotates a closed contour to begin where a run must start anyway. Returns true if there is no such position.
    fn choose_seam(&self, parts: &mut [Part]) -> bool {
        let starts_run = |index: &usize| {
            parts[*index].exact != parts[(index + parts.len() - 1) % parts.len()].exact
                || parts[*index].joint == Joint::Corner
        };
        let forced = (0..parts.len()).find(starts_run).or(parts[0].exact.then_some(0));
        let drawn = || parts.iter().position(|part| part.joint == Joint::Optional(f64::INFINITY));
        let seam = forced.or_else(drawn);
        parts.rotate_left(seam.unwrap_or(0));
        if seam.is_none() && self.style == Style::Arcs {
            parts[0].joint = Joint::Smooth;
        }
        forced.is_none()
    }

    /// Joins the runs, each marked exact or not. An exact run's end moves to meet a fitted neighbour, whose joint may
    /// have slid along it. A speck between two exact runs is divided between them.
    fn welded(&self, mut runs: Vec<(Vec<Segment>, bool)>, closed: bool) -> Vec<Segment> {
        let count = runs.len();
        for index in (0..count).filter(|index| count > 1 && (closed || (1..count - 1).contains(index))) {
            let (segments, exact) = &runs[index];
            let is_between_exact = !exact && runs[(index + count - 1) % count].1 && runs[(index + 1) % count].1;
            if is_between_exact && segments.iter().map(Segment::chord).sum::<f64>() <= SPECK * self.tolerance {
                let middle = segments[0].start.midpoint(segments[segments.len() - 1].end);
                runs[index].0 = vec![Segment::point(middle)];
            }
        }
        let mut marked: Vec<(Segment, bool)> = runs
            .into_iter()
            .flat_map(|(segments, exact)| segments.into_iter().map(move |segment| (segment, exact)))
            .collect();
        let count = marked.len();
        for index in 0..count - usize::from(!closed) {
            let next = (index + 1) % count;
            let (before, after) = (marked[index].0, marked[next].0);
            if marked[index].1 && !marked[next].1 {
                marked[index].0 = before.with_ends(before.start, after.start);
            } else {
                marked[next].0 = after.with_ends(before.end, after.end);
            }
        }
        let mut segments: Vec<Segment> =
            marked.iter().map(|(segment, _)| *segment).filter(|segment| segment.start != segment.end).collect();
        if segments.is_empty() {
            segments.push(marked[0].0);
        }
        segments
    }
}

/// Stretches that are all exact, or all fitted and free of corners.
fn runs(parts: &[Part], longest: usize) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut first = 0;
    for run in parts.chunk_by(|a, b| a.exact == b.exact && (a.exact || b.joint != Joint::Corner)) {
        let chunks = if run[0].exact { 1 } else { run.len().div_ceil(longest) };
        for chunk in run.chunks(run.len().div_ceil(chunks)) {
            runs.push(first..first + chunk.len());
            first += chunk.len();
        }
    }
    runs
}
