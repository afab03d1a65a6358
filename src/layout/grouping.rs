//! Dividing drawings into parts. A part is an outline with all that lies inside it or touches it, on every layer.
//!
//! 1. Set aside what lies clear inside a closed path, as it adds nothing to the part's boundary.
//! 2. Unite the rest. Each connected area is a part, also where open strokes form its outline.
//! 3. Gather the marks that lie in no cut outline, so that a word of engraved letters stays a word.
//! 4. Find the holes that other parts may lie in.

use std::collections::BTreeMap;

use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;

use super::envelope::{Envelope, Envelopes, as_path};
use super::part::{ACCURACY, Duty, Element, Grouping, KitPart};
use super::silhouette::{Ring, Silhouette, bounds_of, convex_hull, ring_area};
use crate::path::{ArcPath, BoxIndex, Groups, Segment, SegmentIndex, parents};

/// An open stroke outside every outline counts as this wide on each side, in mm, so that strokes which nearly meet form
/// an outline.
const STROKE_RADIUS: f64 = 0.25;
/// Marks outside the parts that are within this distance of each other, in mm, stay together.
const MARK_SPACING: f64 = 10.0;
/// A hole of less than this area, in mm², is not offered to other parts.
const LEAST_HOLE: f64 = 25.0;

/// The elements, and how they lie in one another.
struct Nested<'a> {
    elements: &'a [Element],
    parents: Vec<Option<usize>>,
    /// Whether each element lies clear inside its outermost ancestor.
    is_inner: Vec<bool>,
}

fn polygon(path: &ArcPath) -> Ring {
    /// A point that is computed on a circle lies within this distance of it, in mm.
    const ON_THE_ARC: f64 = 1e-6;
    // Arcs are split at their extremes, so that the polygon has the path's own bounds.
    let mut segments: Vec<Segment> = Vec::new();
    for segment in &path.segments {
        let extremes = segment.centre().into_iter().flat_map(|centre| {
            [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(|way| centre + Vec2::from(way) * segment.radius())
        });
        let mut extremes: Vec<Point> = extremes
            .filter(|point| segment.distance(*point) < ON_THE_ARC && segment.projects_onto(*point, -ACCURACY))
            .collect();
        extremes.sort_by(|a, b| segment.distance_along(*a).total_cmp(&segment.distance_along(*b)));
        let joints = [&[segment.start], &extremes[..], &[segment.end]].concat();
        segments.extend(
            joints
                .windows(2)
                .map(|ends| if extremes.is_empty() { *segment } else { segment.between(ends[0], ends[1]) }),
        );
    }
    let mut points = ArcPath::open(segments).flattened(0.5 * ACCURACY);
    points.dedup();
    points.pop_if(|last| path.closed && *last == path.start());
    points
}

impl<'a> Nested<'a> {
    fn new(elements: &'a [Element]) -> Self {
        let parents = parents(&elements.iter().map(|element| &element.path).collect::<Vec<&ArcPath>>(), ACCURACY);
        let mut by_root: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for element in 0..elements.len() {
            if let Some(root) = std::iter::successors(parents[element], |own| parents[*own]).last() {
                by_root.entry(root).or_default().push(element);
            }
        }
        let mut is_inner = vec![false; elements.len()];
        for (root, inside) in by_root {
            let outline = SegmentIndex::of_paths([&elements[root].path]);
            let is_clear = |element: &usize| {
                let path = &elements[*element].path;
                outline.winding(path.start()) != 0
                    && path.segments.iter().all(|segment| outline.clears(segment, ACCURACY))
            };
            for element in inside.into_par_iter().filter(is_clear).collect::<Vec<usize>>() {
                is_inner[element] = true;
            }
        }
        Self { elements, parents, is_inner }
    }

    /// Returns the connected areas of one drawing's elements, each with its members.
    fn clusters(&self, own: &[usize], gaps: &[Segment]) -> Vec<(Envelope, Vec<usize>)> {
        let mut areas = Envelopes::default();
        let outer = || own.iter().filter(|element| !self.is_inner[**element]);
        for &element in outer() {
            let path = &self.elements[element].path;
            let points = polygon(path);
            if path.closed && ring_area(&convex_hull(points.clone())) > ACCURACY * path.length() {
                areas.add_area(&points);
            } else {
                let radius = if self.parents[element].is_some() { ACCURACY } else { STROKE_RADIUS };
                areas.add_stroke(&[&[path.start()], &points[..], &[path.end()]].concat(), radius);
            }
        }
        let bounds = outer().map(|element| self.elements[*element].path.bounds()).reduce(|a, b| a.union(b));
        for gap in gaps
            .iter()
            .filter(|gap| bounds.is_some_and(|bounds| bounds.inflate(ACCURACY, ACCURACY).contains(gap.start)))
        {
            areas.add_stroke(&[gap.start, gap.end], ACCURACY);
        }
        let envelopes = areas.outermost();
        let outlines: Vec<SegmentIndex> =
            envelopes.iter().map(|envelope| SegmentIndex::of_paths([&as_path(&envelope.outline)])).collect();
        let boxes = BoxIndex::new(envelopes.iter().map(|envelope| bounds_of(envelope.outline.iter().copied())));
        let mut members: Vec<Vec<usize>> = vec![Vec::new(); envelopes.len()];
        for &element in own {
            let (point, mut nearest) = (self.elements[element].path.start(), (f64::INFINITY, 0));
            boxes.approach(point, f64::INFINITY, |index| {
                let distance = if outlines[index].winding(point) != 0 { 0.0 } else { outlines[index].distance(point) };
                if distance < nearest.0 {
                    nearest = (distance, index);
                }
                nearest.0
            });
            if let Some(members) = members.get_mut(nearest.1) {
                members.push(element);
            }
        }
        envelopes.into_iter().zip(members).filter(|(_, members)| !members.is_empty()).collect()
    }

    fn is_cut_out(&self, (envelope, members): &(Envelope, Vec<usize>)) -> bool {
        let mut cuts =
            members.iter().map(|member| &self.elements[*member]).filter(|element| element.duty == Duty::Cuts);
        cuts.any(|element| (element.path.closed && element.path.length() > 0.0) || envelope.encloses)
    }

    /// Returns the cut outlines that lie directly in the cut outline `rim`.
    fn holes_in(&self, rim: usize, members: &[usize]) -> Vec<usize> {
        let is_cut =
            |element: &usize| self.elements[*element].duty == Duty::Cuts && self.elements[*element].path.closed;
        let cut_parent =
            |element: usize| std::iter::successors(self.parents[element], |own| self.parents[*own]).find(is_cut);
        members
            .iter()
            .copied()
            .filter(|own| is_cut(own) && self.is_inner[*own] && cut_parent(*own) == Some(rim))
            .collect()
    }

    /// Returns whether a hole is empty, and a part in it would lie in nothing but that hole and its rim. Any other
    /// outline around it would change which side of the part is material.
    fn is_vacant(&self, hole: usize, members: &[usize], bounds: &[Rect]) -> bool {
        let path = &self.elements[hole].path;
        let (edge, own_bounds) = (SegmentIndex::of_paths([path]), path.bounds().inflate(ACCURACY, ACCURACY));
        let near = members.iter().zip(bounds).filter(|(other, bounds)| **other != hole && bounds.overlaps(own_bounds));
        let mut around = 0;
        for other in near.map(|(other, _)| &self.elements[*other]) {
            if edge.winding(other.path.start()) != 0
                || !other.path.segments.iter().all(|segment| edge.clears(segment, ACCURACY))
            {
                return false;
            }
            around +=
                usize::from(other.duty != Duty::Marks && other.path.closed && other.path.winding(path.start()) != 0);
        }
        around == 1
    }

    fn part(&self, outline: Ring, members: Vec<usize>, is_cut_out: bool, hosting_operation: Option<usize>) -> KitPart {
        let outer: Vec<usize> = members.iter().copied().filter(|member| !self.is_inner[*member]).collect();
        let area_of = |element: &usize| {
            if self.elements[*element].path.closed { self.elements[*element].path.area().abs() } else { 0.0 }
        };
        let is_cut = |element: &&usize| self.elements[**element].duty == Duty::Cuts;
        let rims: Vec<usize> = outer.iter().filter(is_cut).filter(|element| area_of(element) > 0.0).copied().collect();
        let first = rims.first().or(outer.first()).copied().unwrap_or(members[0]);
        let mut silhouette = Silhouette { outline, holes: Vec::new() };
        let (mut area, mut may_enter_holes) = (silhouette.area(), false);
        if let [rim] = rims[..] {
            let holes = self.holes_in(rim, &members);
            area -= holes.iter().map(area_of).sum::<f64>();
            let is_hosting = |element: &usize| Some(self.elements[*element].operation) == hosting_operation;
            let bounds: Vec<Rect> = members.iter().map(|member| self.elements[*member].path.bounds()).collect();
            let is_usable = |hole: &usize| {
                is_hosting(&rim)
                    && is_hosting(hole)
                    && area_of(hole) >= LEAST_HOLE
                    && self.is_vacant(*hole, &members, &bounds)
            };
            for hole in holes.into_iter().filter(is_usable) {
                let mut ring = polygon(&self.elements[hole].path);
                if ring_area(&ring) > 0.0 {
                    ring.reverse();
                }
                silhouette.holes.push(ring);
            }
            let operation = |element: &usize| self.elements[*element].operation;
            may_enter_holes = is_hosting(&rim) && members.iter().all(|member| operation(member) <= operation(&rim));
        }
        let Element { path, drawing, .. } = &self.elements[first];
        KitPart {
            drawing: *drawing,
            anchor: path.start(),
            members,
            outer,
            silhouette,
            area: area.max(0.0),
            is_cut_out,
            may_enter_holes,
        }
    }

    /// Returns one part for several clusters, which occupies their convex hull.
    fn gathered(&self, clusters: &[&(Envelope, Vec<usize>)], is_cut_out: bool) -> KitPart {
        let mut members: Vec<usize> = clusters.iter().flat_map(|(_, members)| members).copied().collect();
        members.sort_unstable();
        let outline = match clusters {
            [(only, _)] => only.outline.clone(),
            several => convex_hull(several.iter().flat_map(|(envelope, _)| &envelope.outline).copied().collect()),
        };
        self.part(outline, members, is_cut_out, None)
    }

    fn parts_of_drawing(&self, own: &[usize], grouping: &Grouping) -> Vec<KitPart> {
        let clusters = self.clusters(own, grouping.gaps);
        let (cut_outs, marks): (Vec<_>, Vec<_>) = clusters.iter().partition(|cluster| self.is_cut_out(cluster));
        if clusters.len() > 1 && (grouping.keeps_drawings_whole || cut_outs.is_empty()) {
            return vec![self.gathered(&clusters.iter().collect::<Vec<_>>(), !cut_outs.is_empty())];
        }
        let bounds: Vec<Rect> = marks.iter().map(|(envelope, _)| bounds_of(envelope.outline.iter().copied())).collect();
        let mut wholes: Vec<Vec<_>> = cut_outs.iter().map(|cluster| vec![*cluster]).collect();
        // Marks beside a part's own marks continue them, as in a label that is too long for it.
        let members = cut_outs
            .iter()
            .enumerate()
            .flat_map(|(part, (_, own))| own.iter().map(move |member| (part, &self.elements[*member])));
        let labels: Vec<(usize, &Element)> = members.filter(|(_, element)| element.duty == Duty::Marks).collect();
        let boxes = BoxIndex::new(labels.iter().map(|(_, mark)| mark.path.bounds()));
        let mut parts: Vec<KitPart> = Vec::new();
        for group in Groups::of_boxes(&bounds, MARK_SPACING).members() {
            let mut near: Vec<usize> = Vec::new();
            for index in &group {
                boxes.for_each(bounds[*index], MARK_SPACING, |mark| near.push(labels[mark].0));
            }
            let group = group.into_iter().map(|index| marks[index]);
            match near.into_iter().min() {
                Some(part) => wholes[part].extend(group),
                None => parts.push(self.gathered(&group.collect::<Vec<_>>(), false)),
            }
        }
        parts.par_extend(wholes.par_iter().map(|clusters| match clusters[..] {
            [(envelope, members)] => {
                self.part(envelope.outline.clone(), members.clone(), true, grouping.hosting_operation)
            }
            _ => self.gathered(clusters, true),
        }));
        parts.sort_by_key(|part| part.members[0]);
        parts
    }
}

/// Returns the parts, drawing by drawing.
pub(super) fn parts_of(elements: &[Element], grouping: &Grouping) -> Vec<KitPart> {
    let mut by_drawing: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, element) in elements.iter().enumerate() {
        by_drawing.entry(element.drawing).or_default().push(index);
    }
    let nested = Nested::new(elements);
    by_drawing.values().flat_map(|own| nested.parts_of_drawing(own, grouping)).collect()
}
