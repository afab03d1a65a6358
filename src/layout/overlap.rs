//! Checking that two placed parts do not overlap. It uses polygon clipping, and so shares nothing with nesting.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;
use kurbo::Point;

use super::part::ACCURACY;
use super::silhouette::{Silhouette, as_pairs, bounds_of, from_pairs, ring_area};

/// A common area that is thinner than this, in mm, comes from the silhouettes' own error: the parts only touch.
const TOUCHING: f64 = 4.0 * ACCURACY;

/// Returns a point where two silhouettes overlap. Each comes with whether it may lie in the other's holes.
pub(crate) fn overlap((a, a_may_enter): (&Silhouette, bool), (b, b_may_enter): (&Silhouette, bool)) -> Option<Point> {
    let rings = |silhouette: &Silhouette, has_holes: bool| -> Vec<Vec<[f64; 2]>> {
        silhouette.rings().take(if has_holes { usize::MAX } else { 1 }).map(|ring| as_pairs(ring)).collect()
    };
    let common = rings(a, b_may_enter).overlay(&rings(b, a_may_enter), OverlayRule::Intersect, FillRule::NonZero);
    common.into_iter().find_map(|shape| {
        let rings: Vec<Vec<Point>> = shape.into_iter().map(from_pairs).collect();
        let area: f64 = rings.iter().map(|ring| ring_area(ring)).sum();
        let extent = bounds_of(rings.iter().flatten().copied()).size();
        (area.abs() > TOUCHING * (extent.width + extent.height)).then(|| rings[0][0])
    })
}
