//! The positions that a tool must take to make its feature, found from the drawing without planning.

use kurbo::{Point, Vec2};
use rayon::prelude::*;

use super::breach::BESIDE;
use super::walls::normal;
use super::{Removal, Target};
use crate::distance::{Stopped, inscribed};
use crate::path::{Segment, turn_between};
use crate::stock::Swath;

/// The distance between positions along a wall, in mm. Each is compared with the nearest points of other walls, so the
/// error is of second order, and verification catches what falls between them.
const SPACING: f64 = 0.5;
/// The largest such distance, as a fraction of that from the wall to the tool's axis.
const SPACING_IN_OFFSET: f64 = 0.4;
/// The most positions along one operation's walls. Longer walls get a wider spacing.
const MOST_POSITIONS: f64 = 2e4;
/// A joint that turns by more than this, in radians, gets positions of its own, at this angle apart.
const FAN_STEP: f64 = 0.3;

impl Removal<'_> {
    /// Returns points along the operation's own walls, each with the direction of the tool's side.
    pub(super) fn wall_points(&self) -> Vec<(Point, Vec2)> {
        let Some(walls) = self.walls else { return Vec::new() };
        let length: f64 = walls.own_paths().flatten().map(Segment::chord).sum();
        // A V-bit's tip fits into details that an end mill passes by.
        let spacing = SPACING.min(SPACING_IN_OFFSET * self.operation.offset()).max(length / MOST_POSITIONS);
        let mut points: Vec<(Point, Vec2)> = Vec::new();
        for path in walls.own_paths() {
            let mut along = 0.0;
            for (number, wall) in path.iter().enumerate() {
                let length = wall.length();
                while along < length {
                    let point = wall.point_along(along);
                    points.push((point, normal(walls, wall, point)));
                    along += spacing;
                }
                along -= length;
                let next = &path[(number + 1) % path.len()];
                let turn = turn_between(wall.end_tangent, next.start_tangent);
                if next.start == wall.end && turn.abs() > FAN_STEP {
                    let (first, steps) = (normal(walls, wall, wall.end), (turn.abs() / FAN_STEP).ceil());
                    let turned = |step: u32| first.rotate_scale(Vec2::from_angle(turn * f64::from(step) / steps));
                    points.extend((0..=steps as u32).map(|step| (wall.end, turned(step))));
                }
            }
        }
        points
    }

    /// Returns the tool at `centre`, as deep as it can be at this distance from the walls, if it fits there.
    fn position(&self, centre: Point, room: f64) -> Option<Swath> {
        let z = self.deepest_z(room + self.tolerance);
        let fits = if self.slopes() && self.clears_areas() {
            z < -self.start
        } else {
            room + self.tolerance >= self.operation.offset()
        };
        let z = if self.clears_areas() { self.deepest_z(room) } else { -self.depth };
        fits.then(|| self.cutter.swath(Segment::point(centre), z, z))
    }

    /// Returns the tool's positions against its walls, on its lines and in its holes.
    pub(super) fn contacts(&self) -> Vec<Swath> {
        let mut contacts: Vec<Swath> = Vec::new();
        if let Some(walls) = self.walls {
            let against = |(point, normal): (Point, Vec2)| {
                let slack = Stopped::Beyond(0.5 * self.tolerance);
                let (room, _) = inscribed(&walls.source, point, normal, self.operation.offset(), slack);
                self.position(point + normal * room, room)
            };
            contacts = self.wall_points().into_par_iter().with_min_len(256).filter_map(against).collect();
        }
        let drawn = self.holes.segments.iter().chain(self.lines().into_iter().flat_map(|lines| &lines.segments));
        contacts.extend(drawn.map(|segment| self.cutter.swath(*segment, -self.depth, -self.depth)));
        contacts
    }
}

impl Target<'_> {
    /// Returns the contacts of operation `index`, and its positions over other operations' walls within its area.
    pub(super) fn positions(&self, index: usize) -> Vec<Swath> {
        let own = &self.removals[index];
        let mut positions = own.contacts();
        if !own.clears_areas() {
            return positions;
        }
        for other in self.near(own.bounds).into_iter().filter(|other| !self.are_one(index, *other)) {
            let other = &self.removals[other];
            let beside = BESIDE * self.tolerance;
            let mut points: Vec<Point> = Vec::new();
            for (point, normal) in other.wall_points() {
                points.extend([point + normal * beside, point - normal * beside]);
            }
            points.extend(other.lines().into_iter().flat_map(|lines| &lines.segments).map(Segment::middle));
            points.retain(|point| own.bounds.contains(*point));
            let over = |point: Point| own.position(point, own.foot(point).filter(|foot| foot.distance > 0.0)?.distance);
            positions.par_extend(points.into_par_iter().with_min_len(256).filter_map(over));
        }
        positions
    }
}
