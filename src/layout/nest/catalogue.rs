//! The shapes of a request's parts and obstacles, in the coordinates of nesting: single precision, from the corner of
//! the usable area.

use std::collections::BTreeMap;
use std::ops::Range;

use kurbo::{Affine, Point};
use rayon::prelude::*;

use super::shape::{Decomposition, Shape, Xy};
use crate::layout::request::{Angles, FIT_SLACK, Position, Refusal, Request};
use crate::layout::silhouette::{Silhouette, ring_area, rotation};

/// Parts whose vertices agree to this, in mm, are of one kind.
const SAME_VERTEX: f64 = 1e-3;
/// The most shapes in all. With more kinds of part, each gets fewer of the angles that are not square.
const MOST_SHAPES: usize = 8000;
/// The rounding error of a coordinate, as a fraction of the sheet's size: a few units in the last place.
const ROUNDING: f32 = 4.0 * f32::EPSILON;

/// Parts that have one silhouette.
pub(super) struct Kind {
    /// The kind's shape at each angle. The first `square` are square with the sheet.
    pub(super) shapes: Range<usize>,
    pub(super) square: usize,
    pub(super) area: f64,
    /// The area of the smallest bounding box, which says how hard the part is to place.
    pub(super) bulk: f32,
}

/// A shape at a position on a sheet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Pose {
    pub(super) shape: usize,
    pub(super) sheet: usize,
    pub(super) at: Xy,
}

/// One copy of a part.
pub(super) struct Item {
    pub(super) kind: usize,
    pub(super) demand: usize,
    /// The point of the demand's silhouette that is the origin of its shapes.
    centre: Point,
}

pub(super) struct Catalogue {
    pub(super) shapes: Vec<Shape>,
    /// The angle of each part's shape.
    pub(super) degrees: Vec<f64>,
    pub(super) kinds: Vec<Kind>,
    /// The copies to place, the bulkiest first.
    pub(super) items: Vec<Item>,
    /// The obstacles of every sheet, and the pinned parts.
    pub(super) keep_outs: Vec<Pose>,
    pub(super) pinned: Vec<Pose>,
    pub(super) has_holes: bool,
    pub(super) size: Xy,
    pub(super) gap: f32,
    /// A distance that is just more than the rounding error of any coordinate.
    pub(super) epsilon: f32,
    origin: Point,
}

/// Returns a silhouette about the centre of its bounds, without the holes under `least_hole` in area, and that centre.
fn centred(silhouette: &Silhouette, least_hole: f64) -> (Silhouette, Point) {
    let centre = silhouette.bounds().center();
    let mut centred = silhouette.transformed(Affine::translate(-centre.to_vec2()));
    centred.holes.retain(|hole| ring_area(hole).abs() > least_hole);
    (centred, centre)
}

impl Catalogue {
    pub(super) fn new(request: &Request) -> Result<Self, Refusal> {
        let guests = request.demands.iter().filter(|demand| demand.may_enter_holes && demand.copies > 0);
        let least_hole = guests.map(|demand| ring_area(&demand.silhouette.outline)).fold(f64::INFINITY, f64::min);
        let mut known: BTreeMap<(bool, Vec<[i64; 2]>), usize> = BTreeMap::new();
        let mut distinct: Vec<(Silhouette, bool, Angles)> = Vec::new();
        let mut items: Vec<Item> = Vec::new();
        for (index, demand) in request.demands.iter().enumerate().filter(|(_, demand)| demand.copies > 0) {
            let (silhouette, centre) = centred(&demand.silhouette, least_hole);
            let vertices = silhouette
                .rings()
                .flatten()
                .map(|point| [point.x, point.y].map(|own| (own / SAME_VERTEX).round() as i64));
            let kind = *known.entry((demand.may_enter_holes, vertices.collect())).or_insert(distinct.len());
            if kind == distinct.len() {
                let angles = request.angles(&silhouette);
                if angles.all.is_empty() {
                    return Err(Refusal::TooLarge(index));
                }
                distinct.push((silhouette, demand.may_enter_holes, angles));
            }
            items.extend((0..demand.copies).map(|_| Item { kind, demand: index, centre }));
        }
        let size = [request.area.width() as f32, request.area.height() as f32];
        let mut catalogue = Self {
            shapes: Vec::new(),
            degrees: Vec::new(),
            kinds: Vec::new(),
            items,
            keep_outs: Vec::new(),
            pinned: Vec::new(),
            has_holes: false,
            size,
            gap: (request.gap + 2.0 * request.error) as f32,
            epsilon: ROUNDING * size[0].max(size[1]),
            origin: request.area.origin(),
        };
        catalogue.add_kinds(&distinct);
        let kinds = &catalogue.kinds;
        catalogue.items.sort_by(|a, b| kinds[b.kind].bulk.total_cmp(&kinds[a.kind].bulk).then(a.kind.cmp(&b.kind)));
        for keep_out in &request.keep_outs {
            // Only the part near the area matters, and a vast rectangle would lose precision.
            let reach = request.gap + 1.0;
            let near = keep_out.intersect(request.area.inflate(reach, reach));
            if near.area() > 0.0 {
                let pose = catalogue.add_obstacle(&Silhouette::of_rect(near), 0, least_hole);
                catalogue.keep_outs.push(pose);
            }
        }
        for (sheet, silhouette) in &request.pinned {
            let pose = catalogue.add_obstacle(silhouette, *sheet, least_hole);
            catalogue.pinned.push(pose);
        }
        catalogue.has_holes = catalogue.shapes.iter().any(|shape| !shape.holes.is_empty());
        Ok(catalogue)
    }

    fn add_kinds(&mut self, distinct: &[(Silhouette, bool, Angles)]) {
        let stride = distinct.iter().map(|(.., angles)| angles.all.len()).sum::<usize>().div_ceil(MOST_SHAPES).max(1);
        let shapes_of = |(silhouette, may_enter_holes, angles): &(Silhouette, bool, Angles)| -> Vec<(Shape, f64)> {
            let (decomposition, (square, others)) = (Decomposition::of(silhouette), angles.all.split_at(angles.square));
            let shape = |degrees: &f64| {
                (Shape::new(silhouette, &decomposition, rotation(*degrees), *may_enter_holes), *degrees)
            };
            square.iter().chain(others.iter().step_by(stride)).map(shape).collect()
        };
        let all: Vec<Vec<(Shape, f64)>> = distinct.par_iter().map(shapes_of).collect();
        for (own, (silhouette, _, angles)) in all.into_iter().zip(distinct) {
            let [width, height] = own[0].0.size();
            let shapes = self.shapes.len()..self.shapes.len() + own.len();
            self.kinds.push(Kind { shapes, square: angles.square, area: silhouette.area(), bulk: width * height });
            for (shape, degrees) in own {
                self.shapes.push(shape);
                self.degrees.push(degrees);
            }
        }
    }

    fn add_obstacle(&mut self, silhouette: &Silhouette, sheet: usize, least_hole: f64) -> Pose {
        let (silhouette, centre) = centred(silhouette, least_hole);
        self.shapes.push(Shape::new(&silhouette, &Decomposition::of(&silhouette), Affine::IDENTITY, false));
        let at = centre - self.origin;
        Pose { shape: self.shapes.len() - 1, sheet, at: [at.x as f32, at.y as f32] }
    }

    pub(super) fn kind_of(&self, item: usize) -> &Kind {
        &self.kinds[self.items[item].kind]
    }

    /// Returns the least and the greatest position of a shape on a sheet of this length, if it fits.
    #[inline]
    pub(super) fn range(&self, shape: usize, length: f32) -> Option<[Xy; 2]> {
        let Shape { low, high, .. } = &self.shapes[shape];
        let (least, most) = ([-low[0], -low[1]], [length - high[0], self.size[1] - high[1]]);
        let fits = most[0] >= least[0] - FIT_SLACK as f32 - self.epsilon;
        fits.then_some([least, [most[0].max(least[0]), most[1].max(least[1])]])
    }

    pub(super) fn position(&self, item: usize, pose: Pose) -> Position {
        let (Item { demand, centre, .. }, degrees) = (&self.items[item], self.degrees[pose.shape]);
        let at = self.origin + (f64::from(pose.at[0]), f64::from(pose.at[1]));
        Position { demand: *demand, sheet: pose.sheet, degrees, shift: at - rotation(degrees) * *centre }
    }
}
