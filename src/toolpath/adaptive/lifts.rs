//! Decides whether the tool lifts out of the pocket for a long link, rather than feeding through the cleared area.

use kurbo::{Circle, Point};

use crate::motion::{Limits, Stopwatch};
use crate::path::Segment;
use crate::setup::Milling;
use crate::toolpath::entry::{FLOOR_CLEARANCE, SIDE_CLEARANCE};

/// A lift must take less than this fraction of the link's time, as it adds moves, and works the Z axis.
const WORTHWHILE: f64 = 0.85;

#[derive(Clone, Copy)]
pub(super) struct Lifts {
    pub(super) limits: Limits,
    pub(super) milling: Milling,
    pub(super) link_feed: f64,
}

impl Lifts {
    /// Returns the point at which the tool should come down, if it should lift rather than follow `way`. The point is on
    /// the last segment of `way`, and well within one of the `cleared` discs.
    pub(super) fn landing(&self, way: &[Segment], cleared: impl Iterator<Item = Circle>) -> Option<Point> {
        let (last, before) = way.split_last()?;
        let roomy = cleared.filter(|disc| disc.radius > SIDE_CLEARANCE);
        let spans = roomy.flat_map(|disc| last.spans_near(&Segment::point(disc.center), disc.radius - SIDE_CLEARANCE));
        let (start, landing) = (way[0].start, last.point_along(spans.map(|(_, to)| to).reduce(f64::max)?));
        // Every level makes the same moves, and the deepest has the longest lift.
        let floor = -self.milling.depth;
        let mut linking = Stopwatch::new(self.limits, start, floor);
        for point in before.iter().map(|segment| segment.end).chain([landing]) {
            linking.feed(point, floor, self.link_feed);
        }
        let mut lifting = Stopwatch::new(self.limits, start, floor);
        let height = self.milling.height_of_rapid(start.distance(landing));
        for (point, z) in [(start, height), (landing, height), (landing, floor + FLOOR_CLEARANCE)] {
            lifting.rapid(point, z);
        }
        lifting.feed(landing, floor, self.milling.plunge_feed);
        (lifting.seconds() < WORTHWHILE * linking.seconds()).then_some(landing)
    }
}
