//! Finding the contours that are copies of one another, so that one fit serves them all.

use std::collections::BTreeMap;

use kurbo::Affine;

use crate::curve::Curve;
use crate::drawing::Contour;

/// Two copies are the same if their control points agree to this, in mm. It is far above the rounding of a transform.
const SAME_POINT: f64 = 1e-7;

/// The contours that share one fit.
pub(super) struct Family {
    /// The index of the contour that is fitted.
    pub(super) first: usize,
    /// The others, each with the transform from the first.
    pub(super) others: Vec<(usize, Affine)>,
}

/// Returns the transform that turns and shifts `first` onto `other`, if there is one. A copy differs from its original
/// if it has been reversed, or merged with a neighbour.
fn transform_between(first: &Contour, other: &Contour) -> Option<Affine> {
    let map = other.copy_of.as_ref()?.map * first.copy_of.as_ref()?.map.inverse();
    let agrees = |(own, theirs): (&Curve, &Curve)| {
        [0.0, 0.3, 1.0]
            .into_iter()
            .all(|fraction| (map * own.point(fraction)).distance(theirs.point(fraction)) <= SAME_POINT)
    };
    let is_copy = first.curves.len() == other.curves.len() && first.curves.iter().zip(&other.curves).all(agrees);
    (is_copy && map.determinant() > 0.0).then_some(map)
}

/// Groups `contours` into families. Copies are kept apart if `variant` gives them different numbers.
pub(super) fn families(contours: &[Contour], variant: impl Fn(&Contour) -> usize) -> Vec<Family> {
    let mut all: Vec<Family> = Vec::new();
    let mut by_original: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for (index, contour) in contours.iter().enumerate() {
        if let Some(copy) = &contour.copy_of {
            let known = by_original.entry([copy.original, variant(contour)]).or_default();
            let with_map = |family: &usize| Some((*family, transform_between(&contours[all[*family].first], contour)?));
            if let Some((family, map)) = known.iter().find_map(with_map) {
                all[family].others.push((index, map));
                continue;
            }
            known.push(all.len());
        }
        all.push(Family { first: index, others: Vec::new() });
    }
    all
}
