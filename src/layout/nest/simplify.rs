//! Simplifying a silhouette for nesting. Every step adds area, so parts that clear each other's simple forms also clear
//! each other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use kurbo::Point;

use crate::layout::silhouette::{Ring, ring_area};

/// A step is always taken if it adds less than this fraction of the ring's area. A circle keeps about 35 sides.
const SLIGHT: f64 = 3e-4;
/// A ring keeps at most this many vertices. The time for a collision test grows with their square.
const MOST_VERTICES: usize = 72;
const FEWEST_VERTICES: usize = 4;

/// A ring as a linked list.
struct Linked {
    points: Vec<Point>,
    previous: Vec<usize>,
    next: Vec<usize>,
    is_removed: Vec<bool>,
}

impl Linked {
    /// Returns the area that the removal of a vertex adds, and the new position of the next vertex. A reflex vertex is
    /// cut off. An edge between two convex vertices is replaced by the point where its neighbours meet.
    fn removal(&self, vertex: usize) -> Option<(f64, Point)> {
        let next = self.next[vertex];
        let [a, b, c, d] = [self.previous[vertex], vertex, next, self.next[next]].map(|index| self.points[index]);
        let turn = (b - a).cross(c - b);
        if turn <= 0.0 {
            return Some((-0.5 * turn, c));
        }
        let (next_turn, convergence) = ((c - b).cross(d - c), (b - a).cross(d - c));
        if next_turn <= 0.0 || convergence <= 0.0 {
            return None;
        }
        let corner = b + (b - a) * (next_turn / convergence);
        Some((0.5 * (corner - b).cross(c - b).abs(), corner))
    }

    /// Returns the cost of a removal in a form that sorts as the area does.
    fn rank(&self, vertex: usize) -> Option<u64> {
        self.removal(vertex).map(|(area, _)| area.abs().to_bits())
    }
}

/// Returns a ring with few vertices that has all of the material on the left of `ring` on its own left. It may cross
/// itself.
pub(super) fn simplified(ring: &[Point]) -> Ring {
    let (count, slight) = (ring.len(), SLIGHT * ring_area(ring).abs());
    let mut linked = Linked {
        points: ring.to_vec(),
        previous: (0..count).map(|index| (index + count - 1) % count).collect(),
        next: (0..count).map(|index| (index + 1) % count).collect(),
        is_removed: vec![false; count],
    };
    let mut cheapest: BinaryHeap<Reverse<(u64, usize)>> =
        (0..count).filter_map(|vertex| Some(Reverse((linked.rank(vertex)?, vertex)))).collect();
    let mut remaining = count;
    while remaining > FEWEST_VERTICES
        && let Some(Reverse((rank, vertex))) = cheapest.pop()
    {
        // An entry is stale if its neighbours have changed since.
        let is_current = !linked.is_removed[vertex] && linked.rank(vertex) == Some(rank);
        let Some((area, corner)) = linked.removal(vertex).filter(|_| is_current) else { continue };
        if area > slight && remaining <= MOST_VERTICES {
            break;
        }
        let (previous, next) = (linked.previous[vertex], linked.next[vertex]);
        (linked.next[previous], linked.previous[next], linked.points[next]) = (next, previous, corner);
        linked.is_removed[vertex] = true;
        remaining -= 1;
        for changed in [linked.previous[previous], previous, next, linked.next[next]] {
            cheapest.extend(linked.rank(changed).map(|rank| Reverse((rank, changed))));
        }
    }
    linked
        .points
        .into_iter()
        .zip(linked.is_removed)
        .filter(|(_, is_removed)| !is_removed)
        .map(|(point, _)| point)
        .collect()
}
