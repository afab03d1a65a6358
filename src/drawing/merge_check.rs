//! Verifying merged outlines against the drawn outlines.

use crate::budget;
use crate::distance::{Fault, Hausdorff, Peak};
use crate::path::{ArcPath, Segment, SegmentIndex};

/// The extra error, in mm, allowed for the polygon fallback. It is added to the amount by which two references of one
/// curve may differ, which is twice their accuracy.
const POLYGON_ERROR: f64 = 1.5e-4;
/// One drawn segment in this many is tested for coverage, starting with the first of each outline.
const STRIDE: usize = 4;

/// Returns a fault unless each merged outline runs along the drawn ones, and the drawn ones lie on or inside the merged
/// ones. A segment that is drawn twice is exempt, because it may have cancelled out.
pub(super) fn merge_fault(drawn: &[&ArcPath], merged: &[&ArcPath], tolerance: f64) -> Option<Fault> {
    let is_tested = drawn.iter().flat_map(|path| (0..path.segments.len()).map(|index| index % STRIDE == 0));
    let [drawn, merged] = [drawn, merged].map(|paths| SegmentIndex::of_paths(paths.iter().copied()));
    let limit = 2.0 * budget::REFERENCE * tolerance + POLYGON_ERROR;
    let stray =
        Hausdorff { target: &drawn, meant: 0.0, limit, precision: limit, excused: &|_| false }.survey(&merged.segments);
    if let Some(peak) = stray.faults.first() {
        return Some(Fault { is_overload: false, peak: *peak, what: "of merging outlines strays from the originals" });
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
        is_overload: false,
        peak: Peak { distance: f64::INFINITY, at: lost.middle() },
        what: "of merging outlines loses part of the originals",
    })
}
