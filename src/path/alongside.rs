//! Lines that run along each other.

use std::ops::ControlFlow;

use kurbo::{Line, ParamCurve, Point};

use super::{BoxIndex, Segment, SegmentIndex};

/// Lines share no stretch that is shorter than this many gaps: they only meet.
const LEAST_SHARED: f64 = 8.0;
/// The share of a line's length at which it is looked for on others. Rays and diameters meet at their ends and middles.
const OFF_CENTRE: f64 = 0.382;

/// The stretch of `line`, as distances from its start, that `other` runs along within `gap`.
pub(crate) fn shared_stretch(line: &Segment, other: &Segment, gap: f64) -> Option<(f64, f64)> {
    let (a, b) = (line.distance_along(other.start), line.distance_along(other.end));
    let (from, to) = (a.min(b).max(0.0), a.max(b).min(line.chord()));
    let is_on = |distance: f64| other.side_distance(line.point_along(distance)).abs() <= gap;
    (to - from > LEAST_SHARED * gap && is_on(from) && is_on(to)).then_some((from, to))
}

/// Lines, findable by the stretches that they share. Where two share one, a probe of one lies on the core of the other.
pub(crate) struct Lines {
    gap: f64,
    numbers: Vec<usize>,
    cores: SegmentIndex,
    probes: BoxIndex,
}

impl Lines {
    const PROBES: [f64; 3] = [OFF_CENTRE, 0.0, 1.0];

    /// Each line comes with a number to be known by.
    pub(crate) fn new(lines: &[(usize, Line)], gap: f64) -> Self {
        let probes: Vec<Point> =
            lines.iter().flat_map(|(_, line)| Self::PROBES.map(|share| line.eval(share))).collect();
        Self {
            gap,
            numbers: lines.iter().map(|(number, _)| *number).collect(),
            cores: SegmentIndex::new(lines.iter().map(|(_, line)| Self::core(line, gap)).collect()),
            probes: BoxIndex::of_points(probes.into_iter()),
        }
    }

    /// A line without its tips, at which any number of others may meet it.
    fn core(line: &Line, gap: f64) -> Segment {
        let tip = (0.375 * LEAST_SHARED * gap / line.length()).min(OFF_CENTRE);
        Segment::line(line.eval(tip), line.eval(1.0 - tip))
    }

    /// Calls `visit` with each line that may share a stretch with `line`, until it answers true. Returns whether it did.
    pub(crate) fn any(&self, line: &Line, mut visit: impl FnMut(usize) -> bool) -> bool {
        // A stretch's ends are measured square to one line, and the other may be a little slanted.
        let reach = 1.5 * self.gap;
        for share in Self::PROBES {
            let probe = Segment::point(line.eval(share));
            if self.cores.find_near(&probe, reach, |found, _| visit(self.numbers[found])).is_some() {
                return true;
            }
        }
        self.probes.search_near(&Self::core(line, self.gap), reach, |probe| {
            if visit(self.numbers[probe / Self::PROBES.len()]) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })
    }
}
