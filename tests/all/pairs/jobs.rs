//! Random jobs of two operations, whose shapes lie apart, close, nested, overlapping or on each other.

use arcwright::drawing::{Colour, Drawing};
use arcwright::job::Job;
use arcwright::kurbo::Vec2;
use fastrand::Rng;

use super::features::{Feature, Kind, Shape, THICKNESS};
use crate::support::shapes::{between, circle, pick};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Apart,
    /// The gap between the two shapes' boxes.
    Close(f64),
    /// The index of the outer feature.
    Nested(usize),
    Overlapping,
    Same,
}

pub struct Pair {
    /// The operations, in running order.
    pub features: [Feature; 2],
    pub relation: Relation,
}

fn shape_for(random: &mut Rng, kind: Kind) -> Shape {
    match kind {
        Kind::Drill => Shape::new(vec![circle(0.0, 0.0, pick(random, &[2.0, 2.5]))]),
        Kind::Bore => Shape::new(vec![circle(0.0, 0.0, pick(random, &[3.0, 4.0]))]),
        // A tool must fit in an opening with its lead, and a part in a part's hole would be a third feature.
        Kind::CutOut | Kind::Opening => loop {
            let shape = Shape::random(random, 7.0, false);
            if shape.curves.len() == 1 {
                break shape;
            }
        },
        _ => Shape::random(random, 5.0, false),
    }
}

impl Pair {
    /// `relation` counts through the kinds of relation.
    pub fn random(random: &mut Rng, kinds: [Kind; 2], relation: u64) -> Self {
        let mut shapes = kinds.map(|kind| shape_for(random, kind));
        let beside = |shapes: &[Shape; 2], gap: f64| Vec2::new(shapes[0].bounds.x1 + gap - shapes[1].bounds.x0, 0.37);
        let relation = match relation % 6 {
            0 => Relation::Apart,
            1 => Relation::Close(between(random, 0.3, 7.0)),
            outer @ (2 | 3) if !kinds[outer as usize - 2].is_hole() => Relation::Nested(outer as usize - 2),
            5 if !(kinds[0].is_hole() && kinds[1].is_hole()) => Relation::Same,
            _ => Relation::Overlapping,
        };
        match relation {
            Relation::Apart => shapes[1] = shapes[1].moved(beside(&shapes, 20.0)),
            Relation::Close(gap) => shapes[1] = shapes[1].moved(beside(&shapes, gap)),
            Relation::Overlapping => shapes[1] = shapes[1].moved(beside(&shapes, -between(random, 1.0, 4.0))),
            Relation::Nested(outer) => {
                let size = 0.6 * shapes[1 - outer].bounds.size().to_vec2().hypot();
                let room = pick(random, &[1.0, 4.0, 10.0, 12.0]);
                shapes[outer] = Shape::random(random, size + room, true).moved(Vec2::new(0.41, 0.23));
            }
            Relation::Same => {
                // The shape must suit both kinds.
                let rank = |kind: Kind| (kind.is_hole(), matches!(kind, Kind::CutOut | Kind::Opening));
                let shape = shapes[usize::from(rank(kinds[1]) > rank(kinds[0]))].clone();
                shapes = [shape.clone(), shape];
            }
        }
        let mut features = [0, 1].map(|index| Feature::random(random, kinds[index], shapes[index].clone(), 0.0));
        // Start one operation on the other's floor, whether or not it fits there or comes later.
        let floor = match relation {
            Relation::Nested(outer) => Some(outer),
            Relation::Overlapping | Relation::Same if random.bool() => Some(random.usize(0..2)),
            _ => None,
        };
        if let Some(floor) = floor.filter(|floor| kinds[*floor] == Kind::Pocket && random.u8(..4) > 0) {
            let (other, start) = (1 - floor, features[floor].depth);
            features[other] = Feature::random(random, kinds[other], shapes[other].clone(), start);
        }
        for index in (0..2).filter(|index| kinds[*index] == Kind::Chamfer) {
            let (other, feature) = (kinds[1 - index], &mut features[index]);
            let is_on_a_rim = matches!(other, Kind::CutOut | Kind::Opening | Kind::Pocket | Kind::Drill | Kind::Bore);
            if relation == Relation::Same && is_on_a_rim {
                feature.is_inside = other != Kind::CutOut;
            } else {
                feature.is_inside = random.bool();
                feature.add(if feature.is_inside { "side = 'inside'" } else { "side = 'outside'" });
            }
        }
        Self { features, relation }
    }

    pub fn drawing(&self) -> Drawing {
        let mut drawing = Drawing::default();
        for (feature, layer) in self.features.iter().zip(self.layers()) {
            if layer == "b" || drawing.contours().is_empty() {
                feature.shape.curves.iter().for_each(|curve| drawing.add(curve.clone(), layer, Colour::default()));
            }
        }
        drawing
    }

    fn layers(&self) -> [&'static str; 2] {
        ["a", if self.relation == Relation::Same { "a" } else { "b" }]
    }

    pub fn text(&self) -> String {
        let mut text = format!("version = 1;[stock];stock-thickness = {THICKNESS};");
        for (number, (feature, layer)) in self.features.iter().zip(self.layers()).enumerate() {
            text += &format!("[[operation]];name = '{number}';layers = ['{layer}'];{}", feature.keys);
        }
        text
    }

    pub fn job(&self) -> Job {
        Job::from_toml(self.text().replace(';', "\n").as_bytes()).unwrap()
    }

    /// Returns whether a machinist would see nothing wrong with the job. If not, it may still be possible.
    pub fn is_sensible(&self) -> bool {
        let [first, second] = &self.features;
        let both = |test: fn(Kind) -> bool| test(first.kind) && test(second.kind);
        let is_from_the_top = first.start == 0.0 && second.start == 0.0;
        match self.relation {
            Relation::Apart => true,
            Relation::Close(gap) => {
                let has_one_plain = first.kind.is_plain() || second.kind.is_plain();
                let reach = |feature: &Feature| if feature.kind == Kind::Plug { 6.0 } else { feature.reach };
                gap > reach(first) + reach(second) + 0.5
                    || (has_one_plain && both(|kind| !matches!(kind, Kind::Plug | Kind::Chamfer)))
            }
            Relation::Nested(outer) => self.is_sensibly_nested(outer),
            Relation::Overlapping => is_from_the_top && both(Kind::is_plain),
            Relation::Same => {
                let (chamfer, other) = if first.kind == Kind::Chamfer { (first, second) } else { (second, first) };
                let has_room = match other.kind {
                    Kind::CutOut => other.has_tabs || first.kind == Kind::Chamfer,
                    Kind::Opening | Kind::Drill | Kind::Bore => true,
                    Kind::Pocket => other.depth >= chamfer.depth,
                    _ => false,
                };
                is_from_the_top && chamfer.kind == Kind::Chamfer && has_room
            }
        }
    }

    fn is_sensibly_nested(&self, outer: usize) -> bool {
        let (around, inner) = (&self.features[outer], &self.features[1 - outer]);
        let margin = around.shape.margin_around(&inner.shape) - inner.reach;
        match around.kind {
            Kind::CutOut => margin > 0.5 && (around.has_tabs || outer == 1),
            Kind::Pocket if inner.start > 0.0 => {
                let flank = inner.shank.map_or(inner.tool.radius_at(inner.depth), |(_, radius)| radius);
                outer == 0 && margin > flank + 1.0
            }
            // The inner operation would cut only air.
            Kind::Pocket if outer == 0 && inner.depth <= around.depth => false,
            _ => around.kind.is_plain() && inner.kind.is_plain(),
        }
    }
}
