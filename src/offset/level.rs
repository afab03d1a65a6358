//! The loops at one distance from a set of paths.
//!
//! Whatever the shapes, the offset is where the distance to the nearest of them equals the radius. So every
//! piece is kept or dropped by measuring that distance, and a result counts only if all that is kept closes.

use rayon::prelude::*;

use super::{fallback, stitch, trim};
use crate::error::{Error, Result};
use crate::path::{ArcPath, BoxIndex, Groups, SegmentIndex};

/// Ends within this share of the tolerance are stitched.
const GAP_SHARE: f64 = 0.004;
/// The share of the tolerance by which dropping slivers may move the result, twice over.
const TIDY_SHARE: f64 = 0.005;
/// The share of the tolerance that an offset may be off by, all told.
pub(crate) const OFFSET_SHARE: f64 = 0.02;
/// How much less than the radius each try keeps, in multiples of the first. Any such change takes the shapes
/// out of a position where edges coincide; less rather than more lets a tool into a slot of its own width.
const EASINGS: [f64; 5] = [1.0, 1.0, 1.73, 0.41, 2.9];

/// Which loops are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those outside closed outlines that have their material on the left.
    Outside,
    /// Those inside closed outlines that have been reversed, to have their material on the right.
    Inside,
    /// All, round open and closed paths alike.
    Around,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Offsetter {
    pub(crate) tolerance: f64,
    /// How much less than the radius is kept at first, in mm.
    pub(crate) easing: f64,
    /// The error that the fallback may make, in mm.
    pub(crate) fallback_error: f64,
    /// Whether to go straight to the fallback, as when a result has failed verification.
    pub(crate) is_wary: bool,
}

impl Offsetter {
    /// For a toolpath: a slot that a file's rounding has made a hair too narrow still takes the tool.
    pub(crate) fn for_tool(tolerance: f64) -> Self {
        Self { tolerance, easing: 0.002 * tolerance, fallback_error: 0.05 * tolerance, is_wary: false }
    }

    /// For a drawing: exact to the six decimals that CAD programs show.
    pub(crate) fn exact(tolerance: f64) -> Self {
        Self { easing: 2e-7, ..Self::for_tool(tolerance) }
    }

    /// The loops at `radius` from `paths`, each with the paths on its left.
    pub(crate) fn loops(&self, paths: &[ArcPath], radius: f64, reach: Reach) -> Result<Vec<ArcPath>> {
        let clusters = clusters(paths, radius);
        let solve = |members: &Vec<usize>| {
            self.solve(&members.iter().map(|member| &paths[*member]).collect::<Vec<_>>(), radius, reach)
        };
        let loops: Vec<Result<Vec<ArcPath>>> = clusters.par_iter().map(solve).collect();
        Ok(loops.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn solve(&self, paths: &[&ArcPath], radius: f64, reach: Reach) -> Result<Vec<ArcPath>> {
        let source = SegmentIndex::of_paths(paths.iter().copied());
        let is_wanted = |row: &ArcPath| match reach {
            Reach::Outside => source.winding(row.segments[0].middle()) <= 0,
            Reach::Inside => source.winding(row.segments[0].middle()) < 0,
            Reach::Around => true,
        };
        let gap = GAP_SHARE * self.tolerance;
        let mut trouble = paths[0].start();
        for (attempt, easing) in EASINGS.into_iter().enumerate().filter(|_| !self.is_wary) {
            // Where fitting has crossed the two sides of a thin tip, the offset comes from their far sides.
            let rings = rings(paths, attempt > 0 || reach == Reach::Around);
            let easing = if attempt < 2 { self.easing } else { easing * Self::for_tool(self.tolerance).easing };
            let mut rows = stitch::rows(&trim::edges(&rings, &source, radius - easing.min(0.5 * radius), gap), gap);
            rows.retain(is_wanted);
            match rows.iter().find(|row| !row.closed) {
                Some(open) => trouble = open.end(),
                None => return Ok(rows.into_iter().map(|row| row.tidied(TIDY_SHARE * self.tolerance)).collect()),
            }
        }
        let mut loops = fallback::buffer(paths, radius, self.fallback_error)
            .ok_or_else(|| Error::verification(trouble, "the offset does not close"))?;
        loops.retain(is_wanted);
        Ok(loops)
    }
}

/// Closed paths whose right-hand side is each side that is wanted. An open path goes there and back.
fn rings(paths: &[&ArcPath], both_sides: bool) -> Vec<ArcPath> {
    let sides = |path: &ArcPath| match (path.closed, both_sides && path.segments[0].start != path.segments[0].end) {
        (true, false) => vec![path.clone()],
        (true, true) => vec![path.clone(), path.clone().reversed()],
        (false, _) => vec![ArcPath::ring([path.segments.clone(), path.clone().reversed().segments].concat())],
    };
    paths.iter().flat_map(|path| sides(path)).collect()
}

/// Groups of paths whose offsets cannot meet those of any other group.
fn clusters(paths: &[ArcPath], radius: f64) -> Vec<Vec<usize>> {
    let bounds: Vec<kurbo::Rect> = paths.iter().map(ArcPath::bounds).collect();
    let (index, mut groups) = (BoxIndex::new(bounds.iter().copied()), Groups::new(paths.len()));
    for (path, area) in bounds.iter().enumerate() {
        index.for_each(*area, 2.001 * radius, |other| groups.unite(path, other));
    }
    groups.members()
}
