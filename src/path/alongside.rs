//! Finding collinear lines that overlap.

use std::ops::ControlFlow;

use kurbo::{Line, ParamCurve, Point};

use super::{BoxIndex, Segment, SegmentIndex};

/// An overlap shorter than this multiple of the gap does not count: the lines only meet.
const LEAST_SHARED: f64 = 8.0;
/// The fraction along a line at which it is probed for overlap with others. It is off centre because rays and diameters
/// meet at their ends and midpoints.
const OFF_CENTRE: f64 = 0.382;

/// The stretch of `line`, as distances from its start, that `other` runs along within `gap`.
pub(crate) fn shared_stretch(line: &Segment, other: &Segment, gap: f64) -> Option<(f64, f64)> {
    let (a, b) = (line.distance_along(other.start), line.distance_along(other.end));
    let (from, to) = (a.min(b).max(0.0), a.max(b).min(line.chord()));
    let is_on = |distance: f64| other.side_distance(line.point_along(distance)).abs() <= gap;
    (to - from > LEAST_SHARED * gap && is_on(from) && is_on(to)).then_some((from, to))
}

/// An index for finding overlapping lines. Where two overlap, a probe point of one lies on the core of the other.
pub(crate) struct Lines {
    gap: f64,
    numbers: Vec<usize>,
    cores: SegmentIndex,
    probes: BoxIndex,
}

impl Lines {
    const PROBES: [f64; 3] = [OFF_CENTRE, 0.0, 1.0];

    /// Builds the index. Each line is paired with the number that identifies it.
    pub(crate) fn new(lines: &[(usize, Line)], gap: f64) -> Self {
        let probes: Vec<Point> =
            lines.iter().flat_map(|(_, line)| Self::PROBES.map(|fraction| line.eval(fraction))).collect();
        Self {
            gap,
            numbers: lines.iter().map(|(number, _)| *number).collect(),
            cores: SegmentIndex::new(lines.iter().map(|(_, line)| Self::core(line, gap)).collect()),
            probes: BoxIndex::of_points(probes.into_iter()),
        }
    }

    /// Returns the line without its tips, where any number of other lines may meet it.
    fn core(line: &Line, gap: f64) -> Segment {
        let tip = (0.375 * LEAST_SHARED * gap / line.length()).min(OFF_CENTRE);
        Segment::line(line.eval(tip), line.eval(1.0 - tip))
    }

    /// Calls `visit` with each line that may overlap `line`, until it returns true. Returns whether it did.
    pub(crate) fn any(&self, line: &Line, mut visit: impl FnMut(usize) -> bool) -> bool {
        // An overlap's ends are measured perpendicular to one line, and the other may be slightly slanted.
        let reach = 1.5 * self.gap;
        for fraction in Self::PROBES {
            let probe = Segment::point(line.eval(fraction));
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
