//! Holding merged outlines to the outlines that were drawn.

use crate::budget;
use crate::distance::{Fault, Hausdorff, Peak};
use crate::path::{ArcPath, Segment, SegmentIndex};

/// Two references of one curve may differ by twice their accuracy; polygons, as a last resort, by this much more, in mm.
const POLYGON_ERROR: f64 = 1.5e-4;
/// Drawn segments from one that is tested for being covered to the next, from the first of each outline.
const STRIDE: usize = 4;

/// Each merged outline must run along what was drawn, and what was drawn must lie on or within them,
/// unless it is drawn over again and so may have cancelled.
pub(super) fn merge_fault(drawn: &[&ArcPath], merged: &[&ArcPath], tolerance: f64) -> Option<Fault> {
    let is_tested = drawn.iter().flat_map(|path| (0..path.segments.len()).map(|index| index % STRIDE == 0));
    let [drawn, merged] = [drawn, merged].map(|paths| SegmentIndex::of_paths(paths.iter().copied()));
    let limit = 2.0 * budget::REFERENCE * tolerance + POLYGON_ERROR;
    let stray =
        Hausdorff { target: &drawn, meant: 0.0, limit, precision: limit, excused: &|_| false }.survey(&merged.segments);
    if let Some(peak) = stray.faults.first() {
        return Some(Fault { peak: *peak, what: "of merging outlines strays from them" });
    }
    let is_lost = |segment: &&Segment| {
        let middle = segment.middle();
        let is_double = |_, other: &Segment| !std::ptr::eq(other, *segment) && other.distance(middle) < limit;
        merged.any_within(middle, tolerance).is_none()
            && merged.winding(middle) == 0
            && drawn.find_near(segment, limit, is_double).is_none()
    };
    let (lost, _) = drawn.segments.iter().zip(is_tested).find(|(segment, is_tested)| *is_tested && is_lost(segment))?;
    Some(Fault {
        peak: Peak { distance: f64::INFINITY, at: lost.middle() },
        what: "of merging outlines loses part of them",
    })
}
