//! Rest machining: finding the stock that earlier, larger tools have left.
//!
//! A tool has nothing to cut where its distance from an earlier tool's centre is within the difference of their radii.

use std::f64::consts::TAU;

use kurbo::{Circle, Point, Rect, Vec2};

use super::rings::Ring;
use crate::path::{ArcPath, Groups, Segment, SegmentIndex, Span, uncovered};
use crate::toolpath::entry::SIDE_CLEARANCE;

/// Two tools' cuts along one wall count as the same if they differ by this many tolerances, as each has its own fit.
const SAME_WALL: f64 = 1.0;
/// Stretches that are within this many tool radii of each other are cut together.
const TOGETHER: f64 = 4.0;
/// The lines tried from a landing point to a cut: these multiples of the side clearance long, in this many directions.
const WAYS_IN: [f64; 3] = [1.25, 2.5, 5.0];
const DIRECTIONS: u32 = 16;

/// The paths of one earlier tool's centre.
pub(crate) struct Cleared {
    pub(crate) paths: SegmentIndex,
    /// Whether the tool also covered the area within those paths, as in a pocket.
    pub(crate) is_filled: bool,
    pub(crate) radius: f64,
}

pub(crate) struct Rest {
    pub(crate) earlier: Vec<Cleared>,
    pub(crate) tolerance: f64,
}

impl Rest {
    /// Returns the stretches of `path` along which a tool of `radius` still cuts.
    pub(crate) fn of_path(&self, path: ArcPath, radius: f64) -> Vec<ArcPath> {
        if self.earlier.is_empty() {
            return vec![path];
        }
        let length = path.length();
        let mut done: Vec<Span> = Vec::new();
        for cleared in &self.earlier {
            let reach = (cleared.radius - radius).max(0.0) + SAME_WALL * self.tolerance;
            if length < crate::curve::MEETING_GAP && cleared.contains(path.start(), reach) {
                return Vec::new();
            }
            let near = path.spans(|segment| cleared.paths.spans_near(segment, reach));
            let away = uncovered(length, near.clone(), 0.0).into_iter();
            done.extend(away.filter(|(from, to)| cleared.contains(path.point_along(0.5 * (from + to)), 0.0)));
            done.extend(near);
        }
        if done.is_empty() {
            vec![path]
        } else {
            path.into_stretches(uncovered(length, done, crate::curve::MEETING_GAP))
        }
    }

    /// Returns the radius of the largest cleared circle around `point`. It is negative if the point is not cleared.
    pub(crate) fn cleared_radius(&self, point: Point) -> f64 {
        let radius = |cleared: &Cleared| {
            cleared.radius + cleared.paths.distance(point) * if cleared.contains(point, 0.0) { 1.0 } else { -1.0 }
        };
        self.earlier.iter().map(radius).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Returns whether all of `circle` is cleared.
    pub(crate) fn has_cleared(&self, circle: Circle) -> bool {
        self.cleared_radius(circle.center) >= circle.radius - SAME_WALL * self.tolerance
    }

    /// Returns a short line to `start` through the cleared area, from a point at which a tool of `radius` can come
    /// down without touching the stock.
    pub(crate) fn way_in(&self, start: Point, radius: f64) -> Option<Segment> {
        // The ends of a stretch are found to the tolerance of both tools' walls.
        if !self.has_cleared(Circle::new(start, radius - SAME_WALL * self.tolerance)) {
            return None;
        }
        if self.cleared_radius(start) >= radius + SIDE_CLEARANCE {
            return Some(Segment::point(start));
        }
        WAYS_IN.into_iter().find_map(|length| {
            let ends = (0..DIRECTIONS).map(|step| {
                start + Vec2::from_angle(TAU * f64::from(step) / f64::from(DIRECTIONS)) * (length * SIDE_CLEARANCE)
            });
            let (room, from) = ends.map(|end| (self.cleared_radius(end), end)).max_by(|a, b| a.0.total_cmp(&b.0))?;
            (room >= radius + SIDE_CLEARANCE).then(|| Segment::line(from, start))
        })
    }

    /// Returns the parts of a pocket's rings that still cut. Each leftover, such as a corner, becomes its own pocket.
    /// `radius_of` gives the distance from a ring within which it cuts, or `None` to keep the whole ring.
    pub(crate) fn of_rings(&self, rings: Vec<Ring>, radius_of: impl Fn(&Ring) -> Option<f64>) -> Vec<Ring> {
        if self.earlier.is_empty() {
            return rings;
        }
        let together = TOGETHER * rings.iter().filter_map(&radius_of).fold(0.0, f64::max);
        let mut left: Vec<Ring> = Vec::new();
        let mut firsts: Vec<usize> = vec![0];
        for ring in rings {
            let paths = match radius_of(&ring) {
                Some(radius) => self.of_path(ring.path, radius),
                None => vec![ring.path],
            };
            left.extend(paths.into_iter().map(|path| Ring { path, outer: ring.outer.clone(), ..ring }));
            firsts.push(left.len());
        }
        let bounds: Vec<Rect> = left.iter().map(|ring| ring.path.bounds()).collect();
        let mut groups = Groups::of_boxes(&bounds, together);
        for (number, ring) in left.iter_mut().enumerate() {
            ring.pocket = groups.leader(number);
            // Only the nearby parts of an outer ring wait, so that each corner is finished before the next is begun.
            let surroundings = bounds[number].inflate(together, together);
            let parts = ring.outer.iter().flat_map(|outer| firsts[*outer]..firsts[outer + 1]);
            ring.outer = parts
                .filter(|part| groups.leader(*part) == ring.pocket && bounds[*part].overlaps(surroundings))
                .collect();
        }
        left
    }
}

impl Cleared {
    fn contains(&self, point: Point, reach: f64) -> bool {
        self.paths.any_within(point, reach).is_some() || (self.is_filled && self.paths.winding(point) != 0)
    }
}
