//! Mirroring, turning and moving a drawing as a whole.

use kurbo::{Affine, Point, Rect};

use crate::drawing::Drawing;
use crate::job::{Geometry, Mirror, Origin};
use crate::layout::rotation;

/// The keys of a drawing's pose.
#[cfg(feature = "page")]
pub(crate) const POSE_KEYS: [&str; 3] = ["mirror", "rotate", "move"];

/// Returns the transform that mirrors about the origin, and then turns about it.
pub(crate) fn orientation(mirror: Option<Mirror>, degrees: Option<f64>) -> Affine {
    let reflection = match mirror {
        None => Affine::IDENTITY,
        Some(Mirror::X) => Affine::FLIP_X,
        Some(Mirror::Y) => Affine::FLIP_Y,
    };
    rotation(degrees.unwrap_or(0.0)) * reflection
}

impl Geometry {
    /// Returns the point of `bounds` that the `origin` names. For the drawing's own origin, it is the bottom-left corner.
    pub(crate) fn anchor(&self, bounds: Rect) -> Point {
        match self.origin.unwrap_or(Origin::Drawing) {
            Origin::Drawing | Origin::BottomLeft => bounds.origin(),
            Origin::BottomRight => (bounds.x1, bounds.y0).into(),
            Origin::TopLeft => (bounds.x0, bounds.y1).into(),
            Origin::TopRight => (bounds.x1, bounds.y1).into(),
            Origin::Centre => bounds.center(),
        }
    }

    /// Returns the transform that `mirror`, `rotate` and `move` ask for, and the bounds that it gives `drawing`.
    pub(crate) fn pose(&self, drawing: &Drawing, bounds: Rect) -> (Affine, Rect) {
        let (turn, [x, y]) = (orientation(self.mirror, self.rotate), self.move_by.unwrap_or_default());
        let turned = if self.rotate.unwrap_or(0.0) % 90.0 == 0.0 {
            turn.transform_rect_bbox(bounds)
        } else {
            drawing.bounds_after(turn)
        };
        let shift = self.anchor(bounds) - self.anchor(turned) + kurbo::Vec2::new(x, y);
        (Affine::translate(shift) * turn, turned + shift)
    }

    /// Returns these settings without the pose. They give the coordinates in which a job's positions are given.
    pub(crate) fn without_pose(&self) -> Self {
        Self { mirror: None, rotate: None, move_by: None, ..self.clone() }
    }
}
