//! A drawing as it is painted: its filled shapes in painting order, with a spatial index.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::{Contour, Engine, Paint, Region, Shape, bounds_of_all};
use crate::diagnostic::{fix_to, message};
use crate::error::{Failure, Fallible, Result};
use crate::path::{BoxIndex, Segment, SegmentIndex};

/// Edges are approximated to this fraction of the drawing's size, so that later scaling does not matter, but no finer
/// than `FINEST` mm, which is how closely the polygon fallback follows them.
const ACCURACY: f64 = 1e-5;
const FINEST: f64 = 2e-4;
/// The distance of a sample point from an edge, as a multiple of the accuracy. A sample counts only if no edge is
/// within half that distance.
const BESIDE: f64 = 6.0;
/// An outline from a boolean operation matches a drawn one if their bounding boxes and lengths differ by
/// less than this, in mm.
const SAME_OUTLINE: f64 = 2e-4;
/// Outlines no thicker than this, in mm, are dropped. It is five times the sweep's own accuracy.
const HAIR: f64 = 1e-5;

/// A shape with more contours than this, as in a traced picture, keeps all cores busy while its edges are built.
const MANY_CONTOURS: usize = 64;

/// A filled shape.
pub(super) struct FilledShape {
    /// The shape's range in the drawing's contours. Open contours in the range fill nothing.
    pub(super) contours: Range<usize>,
    pub(super) paint: Paint,
    pub(super) role: PaintRole,
    pub(super) bounds: Rect,
    edges: OnceLock<SegmentIndex>,
}

pub(super) struct Picture<'a> {
    pub(super) contours: &'a [Contour],
    /// In painting order, from the bottom.
    pub(super) patches: Vec<FilledShape>,
    pub(super) boxes: BoxIndex,
    accuracy: f64,
}

impl<'a> Picture<'a> {
    pub(super) fn new(contours: &'a [Contour], role: &(dyn Fn(&Contour) -> PaintRole + Sync)) -> Self {
        let mut patches: Vec<FilledShape> = Vec::new();
        let mut first = 0;
        for shape in contours.chunk_by(|a, b| a.fill == b.fill) {
            let position = first..first + shape.len();
            first = position.end;
            if let Some(paint) = shape[0].fill.paint
                && let Some(bounds) = bounds_of_all(shape.iter().filter(|contour| contour.closed))
            {
                patches.push(FilledShape {
                    contours: position,
                    paint,
                    role: role(&shape[0]),
                    bounds,
                    edges: OnceLock::new(),
                });
            }
        }
        let whole = patches.iter().map(|patch| patch.bounds).reduce(|a, b| a.union(b)).unwrap_or_default();
        let boxes = BoxIndex::new(patches.iter().map(|patch| patch.bounds));
        Self { contours, patches, boxes, accuracy: FINEST.max(ACCURACY * whole.size().max_side()) }
    }

    pub(super) fn outlines(&self, patch: usize) -> impl Iterator<Item = &'a Contour> + use<'a> {
        self.contours[self.patches[patch].contours.clone()].iter().filter(|contour| contour.closed)
    }

    pub(super) fn shape(&self, patch: usize) -> Shape {
        Shape { contours: self.outlines(patch).cloned().collect(), is_filled: true }
    }

    fn is_even_odd(&self, patch: usize) -> bool {
        self.contours[self.patches[patch].contours.start].fill.even_odd
    }

    /// Builds the edges of each shape that has many contours, which several threads would otherwise all build at once.
    pub(super) fn prepare(&self) {
        for (number, patch) in self.patches.iter().enumerate() {
            if patch.contours.len() > MANY_CONTOURS {
                self.edges(number);
            }
        }
    }

    fn edges(&self, patch: usize) -> &SegmentIndex {
        let make = || {
            let contours = &self.contours[self.patches[patch].contours.clone()];
            let outlines = contours.par_iter().with_min_len(MANY_CONTOURS / 2).filter(|contour| contour.closed);
            SegmentIndex::new(outlines.map(|contour| contour.reference(self.accuracy)).collect::<Vec<_>>().concat())
        };
        // Build outside the lock: another thread may be building too, and waiting for it in a rayon task
        // could deadlock.
        let edges = &self.patches[patch].edges;
        edges.get().unwrap_or_else(|| {
            let made = make();
            edges.get_or_init(|| made)
        })
    }

    pub(super) fn fills(&self, patch: usize, point: Point) -> bool {
        if !self.patches[patch].bounds.contains(point) {
            return false;
        }
        let winding = self.edges(patch).winding(point);
        if self.is_even_odd(patch) { winding % 2 != 0 } else { winding != 0 }
    }

    /// Returns a patch that satisfies `counts` and fills `point`.
    pub(super) fn painter(&self, point: Point, counts: impl Fn(usize) -> bool) -> Option<usize> {
        let mut found: Option<usize> = None;
        self.boxes.search(Rect::from_points(point, point), 0.0, |patch| {
            found = (counts(patch) && self.fills(patch, point)).then_some(patch);
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    pub(super) fn is_painted(&self, point: Point, counts: impl Fn(usize) -> bool) -> bool {
        self.painter(point, counts).is_some()
    }

    /// Returns whether two patches overlap or touch.
    pub(super) fn meet(&self, a: usize, b: usize) -> bool {
        let starts_in =
            |inner: usize, outer: usize| self.outlines(inner).any(|contour| self.fills(outer, contour.start()));
        let [few, many] = if self.edges(a).segments.len() < self.edges(b).segments.len() { [a, b] } else { [b, a] };
        starts_in(few, many)
            || self.edges(few).segments.iter().any(|edge| !self.edges(many).clears(edge, self.accuracy))
            || starts_in(many, few)
    }

    /// Returns sample points on both sides of the middle of each curve of a contour.
    pub(super) fn beside(&self, contour: &'a Contour) -> impl Iterator<Item = Point> + use<'a> {
        let distance = BESIDE * self.accuracy;
        // A contour of only one or two curves is sampled at several points on each.
        let fractions: &[f64] = if contour.curves.len() < 3 { &[0.1, 0.3, 0.5, 0.7, 0.9] } else { &[0.5] };
        let positions =
            contour.curves.iter().flat_map(move |curve| fractions.iter().map(move |fraction| (curve, *fraction)));
        positions.flat_map(move |(curve, fraction)| {
            [distance, -distance].map(|across| curve.point(fraction) + curve.tangent(fraction).turn_90() * across)
        })
    }

    /// Returns the outlines of the area that the `members` fill, each minus its `covers`, verified against the picture.
    pub(super) fn seen(&self, members: &[usize], covers: &[Vec<usize>]) -> Fallible<Vec<Contour>> {
        let mut involved: Vec<usize> =
            members.iter().flat_map(|member| &covers[*member]).chain(members).copied().collect();
        involved.sort_unstable();
        involved.dedup();
        let attempt = |engine: Engine| -> Fallible<Vec<Contour>> {
            let region = |patch: &usize| Region::filled(self.outlines(*patch), self.is_even_odd(*patch), engine);
            let mut parts: Vec<Region> = Vec::new();
            for member in members {
                let hidden =
                    Region::union(covers[*member].iter().map(region).collect::<Result<Vec<Region>>>()?, engine)?;
                let whole = region(member)?;
                parts.push(if covers[*member].is_empty() { whole } else { whole.without(&hidden, engine)? });
            }
            let mut like = self.contours[self.patches[members[0]].contours.start].clone();
            like.fill.even_odd = true;
            let mut outlines = Region::union(parts, engine)?.contours(&like);
            // The sweep leaves a thin sliver where an edge crosses the top of a curve.
            outlines.retain(|outline| outline.bounds().size().min_side() > HAIR);
            self.verify(&outlines, members, covers, &involved)?;
            Ok(self.with_drawn_curves(outlines, &involved))
        };
        attempt(Engine::Sweep).or_else(|_| attempt(Engine::Polygons))
    }

    /// Verifies that on both sides of every edge, old or new, the outlines enclose exactly the area that
    /// the picture shows.
    fn verify(
        &self,
        outlines: &[Contour],
        members: &[usize],
        covers: &[Vec<usize>],
        involved: &[usize],
    ) -> Fallible<()> {
        let made = SegmentIndex::new(outlines.iter().flat_map(|contour| contour.reference(self.accuracy)).collect());
        let edges = involved.iter().map(|patch| self.edges(*patch)).chain([&made]).flat_map(|index| &index.segments);
        let distance = BESIDE * self.accuracy;
        let sides = |edge: &Segment| {
            let middle = edge.middle();
            [distance, -distance].map(|across| middle + edge.tangent_near(middle).turn_90() * across)
        };
        for point in edges.flat_map(sides) {
            let shows = |patch: usize| {
                members.binary_search(&patch).is_ok()
                    && !self.is_painted(point, |cover| covers[patch].binary_search(&cover).is_ok())
            };
            let is_on_an_edge =
                || involved.iter().any(|patch| self.edges(*patch).any_within(point, 0.5 * distance).is_some());
            if self.is_painted(point, shows) != (made.winding(point) != 0) && !is_on_an_edge() {
                let cause =
                    message!["the paint around here could not be resolved; try ", fix_to("material", "nesting")];
                return Err(Failure::Verification { at: point, cause, operation: None });
            }
        }
        Ok(())
    }

    /// Restores the drawn curves of each outline that is unchanged, because boolean operations turn arcs into cubics.
    fn with_drawn_curves(&self, mut outlines: Vec<Contour>, involved: &[usize]) -> Vec<Contour> {
        let drawn: Vec<&Contour> = involved.iter().flat_map(|patch| self.outlines(*patch)).collect();
        let bounds: Vec<Rect> = drawn.iter().map(|contour| contour.bounds()).collect();
        let corners = BoxIndex::of_points(bounds.iter().map(Rect::origin));
        for outline in &mut outlines {
            let own = outline.bounds();
            let mut same: Option<&Contour> = None;
            corners.for_each(Rect::from_points(own.origin(), own.origin()), SAME_OUTLINE, |number| {
                let is_same = (bounds[number].size() - own.size()).to_vec2().hypot() < SAME_OUTLINE
                    && (drawn[number].length() - outline.length()).abs()
                        < SAME_OUTLINE * own.size().max_side().max(1.0)
                    && runs_along(outline, drawn[number]);
                if is_same {
                    same = Some(drawn[number]);
                }
            });
            if let Some(same) = same {
                outline.curves.clone_from(&same.curves);
            }
        }
        outlines
    }
}

fn runs_along(outline: &Contour, drawn: &Contour) -> bool {
    let edges = SegmentIndex::new(drawn.reference(0.25 * SAME_OUTLINE));
    let mut positions = outline.curves.iter().flat_map(|curve| [curve.start(), curve.point(0.5)]);
    positions.all(|position| edges.any_within(position, SAME_OUTLINE).is_some())
}

/// How a job treats a style.
#[derive(Clone, Copy, Default)]
pub(crate) struct PaintRole {
    /// Whether the job selects the style's colour by name. If so, even white is paint to be machined.
    pub(crate) is_named: bool,
    /// Only shapes of the same picture hide each other. Layers for different operations are different pictures.
    pub(crate) picture: usize,
    /// Shapes with the same work number are treated alike, regardless of colour.
    pub(crate) work: usize,
}
