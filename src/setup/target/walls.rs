//! The position of a point relative to an operation's walls.

use kurbo::{Point, Vec2};

use crate::distance::{ExactOffset, OffsetSide};
use crate::path::Segment;

/// A point that projects to within this distance of a wall's end, in mm, is treated as facing the corner there.
const AT_THE_CORNER: f64 = 1e-6;

/// The nearest point of the walls to some point.
#[derive(Clone, Copy)]
pub(super) struct Foot {
    pub(super) at: Point,
    /// The unit vector from the wall towards the tool's side.
    pub(super) normal: Vec2,
    /// The distance from the wall: positive on the tool's side, and negative on the other.
    pub(super) distance: f64,
}

/// Returns the unit vector from `wall` towards the tool's side, at a point on it.
pub(super) fn normal(walls: &ExactOffset, wall: &Segment, at: Point) -> Vec2 {
    let left = wall.tangent_near(at).turn_90();
    if matches!(walls.side(), OffsetSide::Inside | OffsetSide::Left) { left } else { -left }
}

/// Returns the nearest point of `walls`, if there are any.
pub(super) fn foot(walls: &ExactOffset, point: Point) -> Option<Foot> {
    let (number, distance) = walls.source.nearest(point, f64::INFINITY)?;
    let wall = &walls.source.segments[number];
    let at = wall.nearest(point);
    let mut towards_tool = normal(walls, wall, at);
    if !wall.projects_onto(point, -AT_THE_CORNER) {
        // At a corner, one wall's normal may point the wrong way, but the sum of both does not.
        towards_tool = Vec2::ZERO;
        walls.source.for_each_near(&Segment::point(at), AT_THE_CORNER, |_, other| {
            if other.distance(at) <= AT_THE_CORNER {
                towards_tool += normal(walls, other, at);
            }
        });
        if matches!(walls.side(), OffsetSide::Inside | OffsetSide::Outside) && towards_tool.hypot() < 1.0 {
            // The corner is so sharp that the sum is unreliable.
            towards_tool = if walls.is_on_its_side(point) { point - at } else { at - point };
        }
        towards_tool = crate::path::unit(towards_tool);
    }
    Some(Foot { at, normal: towards_tool, distance: distance.copysign(towards_tool.dot(point - at)) })
}
