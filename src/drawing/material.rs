//! Deciding which side of each outline is material.
//!
//! Among outlines that do not cross, nesting decides: the outermost is a part, the next a hole, the next an island,
//! regardless of winding direction. Outlines that cross or touch are first merged by their fill rules.

use std::collections::BTreeMap;
use std::sync::Arc;

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::merge_check::merge_fault;
use super::{Contour, Engine, Region};
use crate::budget;
use crate::diagnostic::{Notice, NoticeKind};
use crate::error::Result;
use crate::path::{ArcPath, BoxIndex, Groups, Segment, SegmentIndex, depths, parents};
use crate::words::count;

/// Outlines closer than this, in mm, are considered to touch.
const TOUCHING: f64 = 1e-6;
/// An outline whose area is less than its length times this width, in mm, encloses nothing: it is a retraced line.
const NO_WIDTH: f64 = 1e-5;

/// A closed contour with the material on its left.
pub(crate) struct Outline {
    pub(crate) contour: Contour,
    /// The approximation of the contour that is used for measuring.
    pub(crate) reference: ArcPath,
    pub(crate) bounds: Rect,
    pub(crate) is_hole: bool,
    /// The outlines that this one was merged from, if they only touched. Any other outlines from the
    /// same merge follow this one.
    pub(crate) touching: Option<Arc<[ArcPath]>>,
}

impl Outline {
    /// Returns a point just left of the outline (in its material) if `sign` is positive, or else just right of it.
    pub(crate) fn point_beside(&self, sign: f64, tolerance: f64) -> Point {
        /// The distance from the outline, in tolerances: enough to clear any copy of the same line.
        const BESIDE: f64 = 3.0;
        let longest = self.reference.segments.iter().max_by(|a, b| a.chord().total_cmp(&b.chord()));
        longest.map_or(Point::ZERO, |segment| {
            segment.middle() + segment.tangent_near(segment.middle()).turn_90() * (sign * BESIDE * tolerance)
        })
    }
}

/// Returns the outlines of the material, and the contours that enclose nothing: open ones and those of zero width.
pub(crate) fn material(
    contours: Vec<Contour>,
    tolerance: f64,
    notices: &mut Vec<Notice>,
) -> Result<(Vec<Outline>, Vec<Contour>)> {
    let (closed, mut strokes): (Vec<Contour>, Vec<Contour>) = contours.into_iter().partition(|contour| contour.closed);
    let outlines: Vec<Outline> = measured(closed, tolerance);
    let groups = intersecting_groups(&outlines, tolerance);
    let members_of = |members: &[usize]| members.iter().map(|member| &outlines[*member]).collect::<Vec<&Outline>>();
    let merged: Vec<Result<Vec<Outline>>> =
        groups.par_iter().map(|(members, _)| verified_merge(&members_of(members), tolerance, merge)).collect();
    let mut outlines: Vec<Option<Outline>> = outlines.into_iter().map(Some).collect();
    for ((members, at), merged) in groups.iter().zip(merged) {
        let mut merged = merged?;
        merged.retain(|outline| has_width(&outline.reference));
        let before: Vec<Outline> = members.iter().filter_map(|member| outlines[*member].take()).collect();
        if merged.is_empty() {
            strokes.extend(before.into_iter().map(|outline| outline.contour));
            continue;
        }
        if only_touch(&before, &merged, tolerance) {
            let group: Arc<[ArcPath]> = before.into_iter().map(|outline| outline.reference).collect();
            for outline in &mut merged {
                outline.touching = Some(Arc::clone(&group));
            }
        }
        let what = if members.len() == 1 {
            "an outline that crosses or touches itself was".to_owned()
        } else {
            format!("{} outlines that cross or touch were", members.len())
        };
        notices.push(
            Notice::note(NoticeKind::Merged, format!("{what} merged into {}", count(merged.len(), "outline"))).at(*at),
        );
        outlines.extend(merged.into_iter().map(Some));
    }
    let (mut outlines, flat): (Vec<Outline>, Vec<Outline>) =
        outlines.into_iter().flatten().partition(|outline| has_width(&outline.reference));
    strokes.extend(flat.into_iter().map(|outline| outline.contour));
    let depths = depths(&parents(&outlines.iter().map(|outline| &outline.reference).collect::<Vec<_>>(), tolerance));
    outlines.par_iter_mut().zip(depths).for_each(|(outline, depth)| {
        outline.is_hole = depth % 2 == 1;
        if (outline.reference.area() < 0.0) != outline.is_hole {
            outline.contour.reverse();
            outline.reference.reverse();
        }
    });
    Ok((outlines, strokes))
}

/// Returns whether `drawn` is several outlines that only touch: merging lost no more area than their shared edges would
/// account for if they overlapped by one tolerance.
fn only_touch(drawn: &[Outline], merged: &[Outline], tolerance: f64) -> bool {
    let before: f64 = drawn.iter().map(|outline| outline.reference.area().abs()).sum();
    let after: f64 = merged.iter().map(|outline| outline.reference.area()).sum();
    let length = |outlines: &[Outline]| outlines.iter().map(|outline| outline.reference.length()).sum::<f64>();
    // Outlines that meet at a point lose no edge length, and only as much area as the error of their references.
    let slack = tolerance * ((length(drawn) - length(merged)).abs() + budget::REFERENCE * length(drawn));
    drawn.len() > 1 && (before - after.abs()).abs() <= slack
}

fn has_width(path: &ArcPath) -> bool {
    path.area().abs() > NO_WIDTH * path.segments.iter().map(Segment::chord).sum::<f64>()
}

fn measured(contours: Vec<Contour>, tolerance: f64) -> Vec<Outline> {
    let measure = |contour: Contour| {
        let reference = ArcPath::ring(contour.reference(budget::REFERENCE * tolerance));
        Outline { bounds: reference.bounds(), reference, contour, is_hole: false, touching: None }
    };
    contours.into_par_iter().map(measure).collect()
}

/// Merges the outlines, and verifies the result against the drawn ones. This is necessary because offsets are verified
/// against the merged outlines.
fn verified_merge(
    members: &[&Outline],
    tolerance: f64,
    merge: impl Fn(&[&Outline], Engine) -> Result<Vec<Contour>>,
) -> Result<Vec<Outline>> {
    let drawn: Vec<&ArcPath> = members.iter().map(|member| &member.reference).collect();
    let attempt = |engine: Engine| -> Result<Vec<Outline>> {
        let merged = measured(merge(members, engine)?, tolerance);
        let fault =
            merge_fault(&drawn, &merged.iter().map(|outline| &outline.reference).collect::<Vec<_>>(), tolerance);
        fault.map_or(Ok(merged), |fault| Err(fault.into()))
    };
    attempt(Engine::Sweep).or_else(|_| attempt(Engine::Polygons))
}

fn merge(members: &[&Outline], engine: Engine) -> Result<Vec<Contour>> {
    let mut shapes: BTreeMap<(u32, usize), Vec<&Contour>> = BTreeMap::new();
    for (index, Outline { contour, .. }) in members.iter().enumerate() {
        shapes.entry((contour.fill.shape, if contour.fill.shape == 0 { index } else { 0 })).or_default().push(contour);
    }
    let regions: Result<Vec<Region>> = shapes
        .par_iter()
        .map(|(_, shape)| Region::filled(shape.iter().copied(), shape[0].fill.even_odd, engine))
        .collect();
    let union = Region::union(regions?, engine)?;
    Ok(shapes.values().next().map_or_else(Vec::new, |shape| union.contours(shape[0])))
}

/// Returns the groups of outlines that cross or touch, each with one point of contact.
fn intersecting_groups(outlines: &[Outline], tolerance: f64) -> Vec<(Vec<usize>, Point)> {
    let bounds: Vec<Rect> = outlines.iter().map(|outline| outline.bounds).collect();
    let mut tangled = Groups::new(outlines.len());
    let contacts = contacts(outlines, tolerance);
    let boxes = BoxIndex::new(bounds.iter().copied());
    for &(a, b, _) in &contacts {
        tangled.unite(a, b);
        // A hole that another shape crosses must be merged with the outline around it, or it would not be a hole.
        let shape = |outline: usize| outlines[outline].contour.fill.shape;
        for crossed in [a, b].into_iter().filter(|crossed| shape(a) != shape(b) && shape(*crossed) != 0) {
            boxes.for_each(bounds[crossed], 0.0, |outer| {
                if shape(outer) == shape(crossed) && bounds[outer].contains_rect(bounds[crossed]) {
                    tangled.unite(a, outer);
                }
            });
        }
    }
    let mut groups: BTreeMap<usize, (Vec<usize>, Point)> = BTreeMap::new();
    for &(a, _, at) in &contacts {
        groups.entry(tangled.leader(a)).or_insert((Vec::new(), at));
    }
    for member in 0..outlines.len() {
        groups.entry(tangled.leader(member)).and_modify(|(members, _)| members.push(member));
    }
    groups.into_values().collect()
}

/// Returns the pairs of outlines that meet, including an outline that meets itself, each with a point of contact.
fn contacts(outlines: &[Outline], tolerance: f64) -> Vec<(usize, usize, Point)> {
    let mut firsts: Vec<usize> = vec![0];
    outlines.iter().for_each(|outline| firsts.push(firsts[firsts.len() - 1] + outline.reference.segments.len()));
    let index = SegmentIndex::of_paths(outlines.iter().map(|outline| &outline.reference));
    let owner = |segment: usize| firsts.partition_point(|first| *first <= segment) - 1;
    let mut contacts: Vec<(usize, usize, Point)> = index.filter_pairs(TOUCHING, |a, b| {
        let (first, second) = (&index.segments[a], &index.segments[b]);
        let (distance, at) = first.nearest_to(second);
        if distance > TOUCHING {
            return None;
        }
        let (this, that) = (owner(a), owner(b));
        // Within one outline, adjacent segments always touch, and a loop within the tolerance is harmless.
        let is_near = |point: Point, between: &mut dyn Iterator<Item = usize>, ends: [Point; 2]| {
            ends.into_iter()
                .chain(between.map(|segment| index.segments[segment].end))
                .all(|end| end.distance(point) <= tolerance)
        };
        let is_own_joint = |point: Point| {
            is_near(point, &mut (a + 1..b), [first.end, second.start])
                || is_near(point, &mut (b + 1..firsts[this + 1]).chain(firsts[this]..a), [second.end, first.start])
        };
        if this != that {
            return Some((this, that, at));
        }
        first
            .crossings(second)
            .into_iter()
            .chain([at])
            .find(|point| !is_own_joint(*point))
            .map(|point| (this, that, point))
    });
    contacts.sort_by_key(|(a, b, _)| (*a, *b));
    contacts.dedup_by_key(|(a, b, _)| (*a, *b));
    contacts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::EllipticArc;
    use crate::drawing::{Colour, Drawing};
    use crate::error::Error;

    fn circles(circles: &[(f64, f64)]) -> Vec<Contour> {
        let mut drawing = Drawing::default();
        for (x, radius) in circles {
            drawing.add(EllipticArc::circle(Point::new(*x, 0.0), *radius), "", Colour::default());
        }
        drawing.contours
    }

    /// Merges two crossing circles, with each of the `broken` engines returning `wrong` instead of the true result.
    fn merged(broken: &[Engine], wrong: &[(f64, f64)]) -> Result<Vec<Outline>> {
        let drawn = measured(circles(&[(0.0, 5.0), (-6.0, 5.0)]), 0.01);
        let merge = |members: &[&Outline], engine| {
            if broken.contains(&engine) { Ok(circles(wrong)) } else { merge(members, engine) }
        };
        verified_merge(&drawn.iter().collect::<Vec<_>>(), 0.01, merge)
    }

    #[test]
    fn a_failed_merge_is_made_again_with_polygons() {
        let lens = 50.0 * 0.6f64.acos() - 24.0;
        let outlines = merged(&[Engine::Sweep], &[(0.0, 5.0)]).unwrap();
        assert!((outlines[0].reference.area().abs() - (50.0 * std::f64::consts::PI - lens)).abs() < 0.01);
    }

    #[test]
    fn a_merge_that_fails_both_ways_is_an_error() {
        for (wrong, words) in [((0.0, 5.0), "loses part"), ((-3.0, 8.0), "strays")] {
            let result = merged(&[Engine::Sweep, Engine::Polygons], &[wrong]);
            assert!(matches!(result, Err(Error::Verification { cause, .. }) if cause.contains(words)));
        }
    }
}
