//! The loops at one distance from a set of paths.
//!
//! 1. Split the paths into clusters whose offsets cannot meet.
//! 2. Give each segment its parallel and each corner its round join, and cut these where they cross (`trim`).
//! 3. Keep the pieces that are no nearer than the radius to any path, and join them end to end (`stitch`).
//! 4. If any chain stays open, edges coincided: bridge its gap if that is tiny, or else reduce the radius very slightly
//!    (the easing), and try again.
//! 5. If no attempt closes, offset polygons instead (`fallback`).
//!
//! Steps 2 and 3 are the raw offset, slicing and stitching that cavalier_contours also uses.

use kurbo::Rect;
use rayon::prelude::*;

use super::{fallback, stitch, trim};
use crate::budget;
use crate::error::{Error, Result};
use crate::path::{ArcPath, Groups, SegmentIndex};

/// The easings of later attempts, as multiples of a tool's easing. They are not simple ratios of one another, so that
/// edges which coincide at one radius do not at the next. The largest still fits in [`budget::OFFSET`].
const LATER_EASINGS: [f64; 3] = [1.73, 0.41, 2.9];
/// The growth of the first easing with each retry of a job. This too avoids simple ratios.
const EASING_GROWTH: f64 = 0.37;
/// The easing of an offset for CAD, in mm: under the six decimals that such programs show.
const EXACT_EASING: f64 = 2e-7;
/// Paths farther apart than this many radii have offsets that neither cross nor touch.
const APART: f64 = 2.001;

/// Which loops are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keep {
    /// Loops outside closed outlines that have their material on the left.
    Outside,
    /// Loops inside closed outlines that have been reversed, to have their material on the right.
    Inside,
    /// All loops, round open and closed paths alike.
    All,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Offsetter {
    pub(super) tolerance: f64,
    /// The amount subtracted from the radius on the first attempt, in mm. Subtracting rather than adding lets a tool
    /// enter a slot of its own width.
    easing: f64,
    uses_fallback: bool,
}

impl Offsetter {
    pub(crate) fn for_tool(tolerance: f64) -> Self {
        Self { tolerance, easing: budget::OFFSET_EASING * tolerance, uses_fallback: false }
    }

    pub(crate) fn exact(tolerance: f64) -> Self {
        Self { easing: EXACT_EASING, ..Self::for_tool(tolerance) }
    }

    /// The offsetter for when `failures` results have failed verification. The last try goes straight to the fallback.
    pub(crate) fn for_retry(self, failures: usize, is_last: bool) -> Self {
        Self { easing: self.easing * (1.0 + EASING_GROWTH * failures as f64), uses_fallback: is_last, ..self }
    }

    /// The loops at `radius` from `paths`, each with the paths on its left.
    pub(super) fn loops(&self, paths: &[ArcPath], radius: f64, keep: Keep) -> Result<Vec<ArcPath>> {
        let solve = |cluster: &Vec<usize>| {
            let members: Vec<&ArcPath> = cluster.iter().map(|member| &paths[*member]).collect();
            self.solve(&members, radius, keep)
        };
        let solved: Vec<Result<Vec<ArcPath>>> = clusters(paths, radius).par_iter().map(solve).collect();
        let mut loops: Vec<ArcPath> = Vec::new();
        for cluster in solved {
            loops.extend(cluster?);
        }
        Ok(loops)
    }

    fn solve(&self, paths: &[&ArcPath], radius: f64, keep: Keep) -> Result<Vec<ArcPath>> {
        let source = SegmentIndex::of_paths(paths.iter().copied());
        let is_kept = |row: &ArcPath| match keep {
            Keep::Outside => source.winding(row.segments[0].middle()) <= 0,
            Keep::Inside => source.winding(row.segments[0].middle()) < 0,
            Keep::All => true,
        };
        let gap = budget::OFFSET_STITCHING * self.tolerance;
        let mut trouble = paths[0].start();
        for (attempt, easing) in self.easings().into_iter().enumerate() {
            // Where fitting has crossed the two sides of a thin tip, the offset comes from their far sides.
            let rings = rings(paths, attempt > 0 || keep == Keep::All);
            let edges = trim::edges(&rings, &source, radius - easing.min(0.5 * radius), gap);
            let mut rows = stitch::rows(&edges, gap);
            rows.retain(is_kept);
            if attempt > 0 {
                rows = stitch::bridged(rows, budget::OFFSET_FALLBACK * self.tolerance);
            }
            match rows.iter().find(|row| !row.closed) {
                Some(open) => trouble = open.end(),
                None => {
                    let error = budget::OFFSET_TIDYING * self.tolerance;
                    return Ok(rows.into_iter().map(|row| row.tidied(error)).collect());
                }
            }
        }
        let mut loops = fallback::buffer(paths, radius, budget::OFFSET_FALLBACK * self.tolerance)
            .ok_or_else(|| Error::verification(trouble, "the offset does not close"))?;
        loops.retain(is_kept);
        Ok(loops)
    }

    /// The easing of each try. The second repeats the first, with both sides of each path.
    fn easings(&self) -> Vec<f64> {
        if self.uses_fallback {
            return Vec::new();
        }
        let mut easings = vec![self.easing; 2];
        easings.extend(LATER_EASINGS.map(|factor| factor * (budget::OFFSET_EASING * self.tolerance)));
        easings
    }
}

/// Returns closed paths that have each required side on their right. An open path is traversed forward and back.
fn rings(paths: &[&ArcPath], both_sides: bool) -> Vec<ArcPath> {
    let mut rings: Vec<ArcPath> = Vec::new();
    for &path in paths {
        if !path.closed {
            rings.push(ArcPath::ring([path.segments.clone(), path.clone().reversed().segments].concat()));
            continue;
        }
        rings.push(path.clone());
        let is_dot = path.segments[0].start == path.segments[0].end;
        if both_sides && !is_dot {
            rings.push(path.clone().reversed());
        }
    }
    rings
}

/// Groups of paths whose offsets cannot meet those of any other group.
fn clusters(paths: &[ArcPath], radius: f64) -> Vec<Vec<usize>> {
    let bounds: Vec<Rect> = paths.iter().map(ArcPath::bounds).collect();
    Groups::of_boxes(&bounds, APART * radius).members()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use kurbo::Point;

    use super::*;
    use crate::distance::{ExactOffset, OffsetSide};

    #[test]
    fn the_fallback_gives_the_exact_offset_round_an_island() {
        let corners = [(0.0, 0.0), (30.0, 0.0), (30.0, 20.0), (0.0, 20.0)].map(|corner| (Point::from(corner), 0.0));
        let hole = ArcPath::circle(Point::new(15.0, 10.0), (5.0, 0.0).into()).reversed();
        let walls = [ArcPath::from_bulges(&corners, true), hole];
        let loops = Offsetter::for_tool(0.01).for_retry(4, true).loops(&walls, 2.0, Keep::Outside).unwrap();

        let area: f64 = loops.iter().map(ArcPath::area).sum();
        assert_eq!(loops.len(), 2);
        assert!((area - (600.0 + 200.0 + 4.0 * PI - 9.0 * PI)).abs() < 0.05, "{area}");
        let result = SegmentIndex::of_paths(&loops);
        let verdict = ExactOffset::new(&walls, 2.0, OffsetSide::Outside).measure(&result, &[], 0.01);
        assert!(verdict.faults.is_empty() && verdict.peak.distance < 0.001, "{verdict:?}");
        assert_ne!(loops, Offsetter::for_tool(0.01).loops(&walls, 2.0, Keep::Outside).unwrap());
    }
}
