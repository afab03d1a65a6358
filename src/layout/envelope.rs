//! The outer boundaries of the areas that closed paths cover and open ones enclose.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use kurbo::Point;

use super::silhouette::{Ring, as_pairs, from_pairs};
use crate::path::{ArcPath, Segment, parents, unit};

/// Collects areas, and unites them.
#[derive(Default)]
pub(super) struct Envelopes(Vec<Vec<[f64; 2]>>);

/// One connected area, with all that it surrounds.
pub(super) struct Envelope {
    pub(super) outline: Ring,
    /// Whether the areas that make it up leave a hole, as strokes around a part do.
    pub(super) encloses: bool,
}

pub(super) fn as_path(ring: &[Point]) -> ArcPath {
    ArcPath::ring(
        ring.iter().zip(ring.iter().cycle().skip(1)).map(|(start, end)| Segment::line(*start, *end)).collect(),
    )
}

impl Envelopes {
    /// Adds the area in a ring, which may cross itself and run either way.
    pub(super) fn add_area(&mut self, ring: &[Point]) {
        self.0.extend(
            as_pairs(ring).simplify_shape(FillRule::NonZero).into_iter().filter_map(|shape| shape.into_iter().next()),
        );
    }

    /// Adds a line through `points` that reaches `radius` to each side, and beyond each of its points.
    pub(super) fn add_stroke(&mut self, points: &[Point], radius: f64) {
        for chord in points.windows(2) {
            let ahead = unit(chord[1] - chord[0]) * radius;
            let (start, end, aside) = (chord[0] - ahead, chord[1] + ahead, ahead.turn_90());
            self.0.push(as_pairs(&[start - aside, end - aside, end + aside, start + aside]));
        }
    }

    /// Returns the connected areas that lie in no other's hole.
    pub(super) fn outermost(self) -> Vec<Envelope> {
        let shapes = self.0.simplify_shape(FillRule::NonZero);
        let envelope = |shape: Vec<Vec<[f64; 2]>>| {
            Some(Envelope { encloses: shape.len() > 1, outline: from_pairs(shape.into_iter().next()?) })
        };
        let mut all: Vec<Envelope> = shapes.into_iter().filter_map(envelope).collect();
        let paths: Vec<ArcPath> = all.iter().map(|envelope| as_path(&envelope.outline)).collect();
        let mut around = parents(&paths.iter().collect::<Vec<&ArcPath>>(), 0.0).into_iter();
        all.retain(|_| around.next().flatten().is_none());
        all
    }
}
