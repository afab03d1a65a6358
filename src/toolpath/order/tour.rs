//! Finds a short tour through a set of stops, with the usual travelling salesman heuristics.
//!
//! 1. Go from each stop to the nearest unvisited one.
//! 2. For each pair of nearby stops, try reversing the run between them (2-opt).
//! 3. Try moving a short run of stops next to a nearby one (Or-opt), and repeat from 2 while the tour improves.

use kurbo::Point;
use smallvec::SmallVec;

use crate::path::BoxIndex;

/// The number of nearest ends that each stop tries to link to.
const NEIGHBOURS: usize = 8;
/// The limit on improvement sweeps. Nearly all of the gain comes in the first three.
const MOST_SWEEPS: usize = 10;
/// The most stops that one change may shift, which keeps the time linear in the number of stops.
const LONGEST_SHIFT: usize = 2000;
/// The most consecutive stops that Or-opt moves.
const LONGEST_ROW: usize = 3;
/// A change must save this much, in mm, so that rounding cannot make two changes undo each other.
const LEAST_GAIN: f64 = 1e-6;

/// An item to visit. It may be reversed, to be entered at its exit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    pub(crate) item: usize,
    pub(crate) entry: Point,
    pub(crate) exit: Point,
}

impl Stop {
    fn turned(self) -> Self {
        Self { entry: self.exit, exit: self.entry, ..self }
    }
}

/// Orders the stops by always going to the nearest unvisited one.
pub(crate) fn nearest_first(mut left: Vec<Stop>, mut at: Point) -> Vec<Stop> {
    let mut order: Vec<Stop> = Vec::with_capacity(left.len());
    while !left.is_empty() {
        // Visited stops slow the search down, so the index is rebuilt whenever half of the rest are visited.
        let ends: Vec<Point> = left.iter().flat_map(|stop| [stop.entry, stop.exit]).collect();
        let (index, mut is_visited) = (BoxIndex::of_points(ends.iter().copied()), vec![false; left.len()]);
        for _ in 0..left.len().div_ceil(2) {
            let mut best = (f64::INFINITY, None);
            index.approach(at, f64::INFINITY, |end| {
                if !is_visited[end / 2] && at.distance(ends[end]) < best.0 {
                    best = (at.distance(ends[end]), Some(end));
                }
                best.0
            });
            let end =
                best.1.or_else(|| is_visited.iter().position(|visited| !visited).map(|stop| 2 * stop)).unwrap_or(0);
            is_visited[end / 2] = true;
            order.push(if end % 2 == 0 { left[end / 2] } else { left[end / 2].turned() });
            at = ends[end ^ 1];
        }
        left = left.into_iter().zip(is_visited).filter(|(_, is_visited)| !is_visited).map(|(stop, _)| stop).collect();
    }
    order
}

/// Shortens the tour from `start` through `stops`.
pub(crate) fn improved(stops: Vec<Stop>, start: Point) -> Vec<Stop> {
    let items: Vec<usize> = stops.iter().map(|stop| stop.item).collect();
    // Position 0 is the start, which never moves. Within this function, stops are numbered by their initial position.
    let renamed = stops.into_iter().zip(1..).map(|(stop, item)| Stop { item, ..stop });
    let order: Vec<Stop> = [Stop { item: 0, entry: start, exit: start }].into_iter().chain(renamed).collect();
    let neighbours = neighbours(&order);
    let mut tour = Tour { positions: (0..order.len()).collect(), order };
    for _ in 0..MOST_SWEEPS {
        let mut has_gained = false;
        for (stop, others) in neighbours.iter().enumerate() {
            for other in others {
                let (here, there) = (tour.positions[stop], tour.positions[*other]);
                let (low, high) = (here.min(there), here.max(there));
                has_gained |= tour.try_reversal(low + 1, high)
                    || (low > 0 && tour.try_reversal(low, high - 1))
                    || tour.try_moves(here, there);
            }
        }
        if !has_gained {
            break;
        }
    }
    tour.order[1..].iter().map(|stop| Stop { item: items[stop.item - 1], ..*stop }).collect()
}

fn neighbours(stops: &[Stop]) -> Vec<SmallVec<[usize; NEIGHBOURS]>> {
    let mut ends: Vec<(usize, Point)> = Vec::new();
    for stop in stops {
        ends.push((stop.item, stop.entry));
        if stop.exit != stop.entry {
            ends.push((stop.item, stop.exit));
        }
    }
    let index = BoxIndex::of_points(ends.iter().map(|(_, point)| *point));
    let mut neighbours: Vec<SmallVec<[usize; NEIGHBOURS]>> = vec![SmallVec::new(); stops.len()];
    for (stop, point) in &ends {
        let mut nearest = [(f64::INFINITY, *stop); NEIGHBOURS];
        index.approach(*point, f64::INFINITY, |end| {
            let found = (point.distance(ends[end].1), ends[end].0);
            if found.1 != *stop && found.0 < nearest[NEIGHBOURS - 1].0 {
                let position = nearest.partition_point(|(distance, _)| *distance <= found.0);
                nearest[position..].rotate_right(1);
                nearest[position] = found;
            }
            nearest[NEIGHBOURS - 1].0
        });
        neighbours[*stop].extend(nearest.into_iter().map(|(_, other)| other).filter(|other| other != stop));
    }
    neighbours
}

struct Tour {
    order: Vec<Stop>,
    /// The position of each stop in `order`.
    positions: Vec<usize>,
}

impl Tour {
    /// Returns the distance from `point` to the stop at position `position`; zero past the last stop.
    fn to_entry(&self, point: Point, position: usize) -> f64 {
        self.order.get(position).map_or(0.0, |stop| point.distance(stop.entry))
    }

    fn link_after(&self, position: usize) -> f64 {
        self.to_entry(self.order[position].exit, position + 1)
    }

    fn reverse(&mut self, first: usize, last: usize) {
        self.order[first..=last].reverse();
        for position in first..=last {
            self.order[position] = self.order[position].turned();
            self.positions[self.order[position].item] = position;
        }
    }

    /// 2-opt: reverses the positions `first..=last`, if that shortens the tour.
    fn try_reversal(&mut self, first: usize, last: usize) -> bool {
        if first > last || last - first > LONGEST_SHIFT {
            return false;
        }
        let after = self.order[first - 1].exit.distance(self.order[last].exit)
            + self.to_entry(self.order[first].entry, last + 1);
        let gains = after + LEAST_GAIN < self.link_after(first - 1) + self.link_after(last);
        if gains {
            self.reverse(first, last);
        }
        gains
    }

    /// Or-opt: moves a run of stops starting at `first` to either side of position `beside`, if that shortens the tour.
    fn try_moves(&mut self, first: usize, beside: usize) -> bool {
        if first == 0 || first.abs_diff(beside) > LONGEST_SHIFT {
            return false;
        }
        for last in first..(first + LONGEST_ROW).min(self.order.len()) {
            let (entry, exit) = (self.order[first].entry, self.order[last].exit);
            let saved = self.link_after(first - 1) + self.link_after(last)
                - self.to_entry(self.order[first - 1].exit, last + 1);
            for after in
                [beside, beside.saturating_sub(1)].into_iter().filter(|after| !(first - 1..=last).contains(after))
            {
                let cost = |entry: Point, exit: Point| {
                    self.order[after].exit.distance(entry) + self.to_entry(exit, after + 1) - self.link_after(after)
                };
                let (forwards, backwards) = (cost(entry, exit), cost(exit, entry));
                if forwards.min(backwards) + LEAST_GAIN < saved {
                    // Two reversals move the run and leave it reversed; one more beforehand preserves its direction.
                    if forwards <= backwards {
                        self.reverse(first, last);
                    }
                    let (passed, whole) = if after > last {
                        ((last + 1, after), (first, after))
                    } else {
                        ((after + 1, first - 1), (after + 1, last))
                    };
                    self.reverse(passed.0, passed.1);
                    self.reverse(whole.0, whole.1);
                    return true;
                }
            }
        }
        false
    }
}
