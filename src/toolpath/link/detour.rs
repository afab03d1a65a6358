//! The shortest way for a rapid round the keep-outs: Dijkstra's algorithm on the corners of their surroundings.

use kurbo::{Point, Rect};

use crate::path::{Segment, corners};
use crate::setup::Sheet;

/// A detour passes a keep-out at this distance, in mm, beyond the tool's radius. Clamps are not measured more exactly.
const BERTH: f64 = 2.0;
/// Where that leaves no way, it passes at this distance, which only covers the rounding of the program's coordinates.
const TIGHT_BERTH: f64 = 0.01;

pub(super) struct Detours<'a> {
    pub(super) sheet: &'a Sheet,
    /// The machine's work area, if it is known.
    pub(super) work_area: Option<Rect>,
    /// The depth to which a tool may graze a keep-out.
    pub(super) slack: f64,
}

impl Detours<'_> {
    pub(super) fn is_clear(&self, from: Point, to: Point, radius: f64) -> bool {
        self.sheet.keep_out_on(&Segment::line(from, to), radius, self.slack).is_none()
    }

    /// Returns the points to pass between `from` and `to`, or `None` if there is no way. A way over the sheet is
    /// preferred, as the machine is known to reach there. None leads below X0 or Y0, unless the work area does.
    pub(super) fn waypoints(&self, from: Point, to: Point, radius: f64) -> Option<Vec<Point>> {
        let ends = Rect::from_points(from, to);
        let reach = self.work_area.unwrap_or_else(|| Rect::new(0.0, 0.0, f64::MAX, f64::MAX).union(ends));
        let over_sheet = self.sheet.bounds.map_or(reach, |sheet| sheet.union(ends).intersect(reach));
        let tries = [(over_sheet, BERTH), (over_sheet, TIGHT_BERTH), (reach, BERTH), (reach, TIGHT_BERTH)];
        tries.into_iter().find_map(|(area, berth)| self.shortest([from, to], radius, area, berth))
    }

    fn shortest(&self, [from, to]: [Point; 2], radius: f64, area: Rect, berth: f64) -> Option<Vec<Point>> {
        let turns =
            self.sheet.keep_outs.iter().flat_map(|keep_out| corners(keep_out.inflate(radius + berth, radius + berth)));
        let points: Vec<Point> = [from, to].into_iter().chain(turns.filter(|point| area.contains(*point))).collect();
        let mut distances = vec![f64::INFINITY; points.len()];
        let (mut before, mut is_done) = (vec![0; points.len()], vec![false; points.len()]);
        distances[0] = 0.0;
        loop {
            let estimate = |index: &usize| distances[*index] + points[*index].distance(to);
            let open = (0..points.len()).filter(|index| !is_done[*index] && distances[*index].is_finite());
            let next = open.min_by(|a, b| estimate(a).total_cmp(&estimate(b)))?;
            if next == 1 {
                let back = std::iter::successors(Some(before[1]), |index| Some(before[*index]))
                    .take_while(|index| *index != 0);
                return Some(back.map(|index| points[index]).collect::<Vec<Point>>().into_iter().rev().collect());
            }
            is_done[next] = true;
            for other in 0..points.len() {
                let distance = distances[next] + points[next].distance(points[other]);
                if distance < distances[other] && self.is_clear(points[next], points[other], radius) {
                    (distances[other], before[other]) = (distance, next);
                }
            }
        }
    }
}
