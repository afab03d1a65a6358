//! A model of the whole sheet for tab placement, which decides whether a bridge fits at a given position.
//!
//! A bridge runs perpendicular to its track, across the kerf, to a tab's width of solid stock. If another kerf comes
//! sooner, it crosses that too, to the part beyond. A bridge fits if it crosses each nearby track squarely, clear of
//! that track's start and other tabs, and if no lead, pocket or hole is in its way.

use kurbo::{Point, Vec2};

use super::bridges::Bridge;
use crate::distance::ShapedCorner;
use crate::gcode::Role;
use crate::path::{Segment, SegmentIndex, Span, united};
use crate::setup::{Kind, Operation, Setup, Tabs};
use crate::stock::{Kerf, Pieces};
use crate::toolpath::profile::routes::Routes;
use crate::toolpath::{Plan, Track};

/// Tabs take at most this fraction of a track, so that its last pass still cuts.
const LARGEST_FRACTION: f64 = 0.5;
/// The cosine of the largest angle by which a track may deviate from perpendicular to a bridge: 25°.
const SQUARE: f64 = 0.906;
/// A track that curves round a bridge may lift for this many times as long as a straight one.
const LONGEST_GAP: f64 = 1.6;
/// A bridge extends past an offset track by this fraction of the tool's radius plus this many tolerances, so that it
/// also crosses the exact offset.
const OVERHANG: f64 = 0.1;
const OVERHANG_TOLERANCES: f64 = 4.0;
/// A web of waste that is thinner than twice this fraction of a tab's width is not trusted to hold a part.
const THIN_WEB: f64 = 0.25;
/// A piece is looked for this many rows beyond the edge of a kerf.
const ROWS_BEYOND: f64 = 1.5;
/// A mitre that reaches less than this many radii from its corner is so slight that a tab may span it.
const SLIGHT_MITRE: f64 = 1.05;

/// A track that is deep enough to meet a tab.
pub(crate) struct Lane<'a> {
    pub(crate) track: &'a Track,
    pub(crate) number: usize,
    pub(crate) operation: &'a Operation,
    pub(crate) length: f64,
    /// The lane's first segment in the index.
    first: usize,
    corners: &'a [ShapedCorner],
    /// The spans over which the lane already lifts.
    pub(crate) gaps: Vec<Span>,
}

impl Lane<'_> {
    fn is_on_the_line(&self) -> bool {
        self.track.role == Role::Trace
    }

    /// Returns whether the lane may have tabs. An open line that separates nothing is decoration, and must stay
    /// unbroken.
    fn takes_tabs(&self) -> bool {
        self.track.path.closed || self.track.is_parting
    }

    fn reaches(&self, tabs: &Tabs) -> bool {
        self.operation.milling().is_none_or(|milling| -milling.depth < tabs.top)
    }

    /// Returns the normal to `heading` that points to the waste, or to the left if the lane has no waste side.
    fn outward(&self, heading: Vec2) -> Vec2 {
        heading.turn_90() * if self.track.waste < 0.0 { -1.0 } else { 1.0 }
    }
}

/// A feasible bridge.
pub(crate) struct Site {
    pub(crate) bridge: Bridge,
    /// The lanes that would lift for the bridge, and where.
    pub(crate) gaps: Vec<(usize, Span)>,
    /// The pieces that the bridge would join: on its track's side, and across the kerf.
    pub(crate) pieces: [usize; 2],
}

/// The crossing of a lane and the line of a bridge.
struct Crossing {
    /// The distance from the bridge's own track.
    distance: f64,
    lane: usize,
    along: f64,
    /// The cosine of the angle between the bridge and the lane's normal towards its waste.
    facing: f64,
}

/// A cut that does not lift for tabs.
struct Obstacle {
    radius: f64,
    z: f64,
}

pub(crate) struct Lanes<'a> {
    pub(crate) all: Vec<Lane<'a>>,
    index: SegmentIndex,
    /// The lane of each segment in the index, and the distance along that lane at which the segment starts.
    positions: Vec<(usize, f64)>,
    obstacle_index: SegmentIndex,
    obstacles: Vec<Obstacle>,
    /// The points at which an earlier attempt failed verification.
    avoided: SegmentIndex,
    /// The pieces that the sheet would fall into with no tabs.
    pub(crate) pieces: Pieces,
    widest_radius: f64,
    /// The most that the model in `pieces` trims off any piece.
    trimmed: f64,
    tolerance: f64,
}

impl<'a> Lanes<'a> {
    pub(crate) fn new(setup: &'a Setup, routes: &'a [Routes], plans: &'a [Plan], avoided: SegmentIndex) -> Self {
        let highest_top = setup.tabs().map(|tabs| tabs.top).fold(f64::MIN, f64::max);
        let web = THIN_WEB * setup.tabs().map(|tabs| tabs.width).fold(f64::MAX, f64::min);
        let mut lanes: Vec<Lane> = Vec::new();
        let mut positions: Vec<(usize, f64)> = Vec::new();
        let mut fixed: Vec<(Segment, Obstacle)> = Vec::new();
        let mut kerfs: Vec<Kerf> = Vec::new();
        for (number, operation) in setup.operations.iter().enumerate() {
            let is_through = operation.cuts_through || operation.tabs().is_some();
            if !operation.milling().map_or(is_through, |milling| -milling.depth < highest_top) {
                continue;
            }
            let (radius, toolpath) = (operation.radius(), &plans[number].toolpath);
            if let Kind::Carve(_) = operation.kind {
                for step in toolpath.strokes.iter().flatten().filter(|step| step.z < highest_top) {
                    fixed.push((step.segment, Obstacle { radius: operation.tool.radius_at(-step.z), z: step.z }));
                }
                continue;
            }
            let floor = operation.milling().map_or(f64::MIN, |milling| -milling.depth);
            let mut cuts: Vec<Segment> = toolpath.holes.iter().map(|hole| Segment::point(*hole)).collect();
            cuts.extend(toolpath.strokes.iter().flatten().filter(|step| step.z == floor).map(|step| step.segment));
            for track in routes[number].finishing() {
                let first = positions.len();
                let mut length = 0.0;
                for segment in &track.path.segments {
                    positions.push((lanes.len(), length));
                    length += segment.length();
                }
                lanes.push(Lane {
                    track,
                    number,
                    operation,
                    length,
                    first,
                    corners: &plans[number].corners,
                    gaps: Vec::new(),
                });
                cuts.extend(track.leads.iter().flat_map(|leads| [leads.inward].into_iter().chain(leads.outward)));
                if is_through {
                    push_kerfs(track, radius, operation.widening() + web, &mut kerfs);
                }
            }
            for segment in cuts {
                fixed.push((segment, Obstacle { radius, z: floor }));
                if is_through {
                    kerfs.push(Kerf { segment, radius: radius + web, time: 0 });
                }
            }
        }
        let uncarved = setup.operations.iter().filter(|other| !matches!(other.kind, Kind::Carve(_)));
        let radii = uncarved
            .map(|other| other.radius() + other.widening())
            .chain(fixed.iter().map(|(_, obstacle)| obstacle.radius));
        let widest_radius = radii.fold(0.0, f64::max);
        let (segments, obstacles) = fixed.into_iter().unzip();
        Self {
            index: SegmentIndex::of_paths(lanes.iter().map(|lane| &lane.track.path)),
            all: lanes,
            positions,
            obstacle_index: SegmentIndex::new(segments),
            obstacles,
            avoided,
            pieces: setup.pieces(&kerfs),
            widest_radius,
            trimmed: web + setup.operations.iter().map(Operation::widening).fold(0.0, f64::max),
            tolerance: setup.tolerance,
        }
    }

    /// Returns the point at a distance along a lane, and the direction of the waste there.
    pub(crate) fn pose(&self, lane: usize, along: f64) -> (Point, Vec2) {
        let lane = &self.all[lane];
        let positions = &self.positions[lane.first..lane.first + lane.track.path.segments.len()];
        let index = positions.partition_point(|(_, start)| *start <= along).saturating_sub(1);
        let segment = &lane.track.path.segments[index];
        let point = segment.point_along(along - positions[index].1);
        (point, lane.outward(segment.tangent_near(point)))
    }

    /// Returns the distance along a lane at which it passes nearest to `point`.
    pub(crate) fn along(&self, lane: usize, point: Point) -> f64 {
        let lane = &self.all[lane];
        let Some((index, foot)) = lane.track.path.nearest(point) else { return 0.0 };
        self.positions[lane.first + index].1 + lane.track.path.segments[index].distance_along(foot)
    }

    /// Returns the piece that begins at the `edge` of a kerf, in the direction `onward`.
    fn piece_beyond(&self, edge: Point, onward: Vec2) -> Option<usize> {
        let first = edge + onward * (ROWS_BEYOND * self.pieces.pitch);
        self.pieces.at(first).or_else(|| self.pieces.at(first + onward * self.trimmed))
    }

    /// Returns the pieces on a lane's part side and waste side, at a distance along it.
    pub(crate) fn pieces_beside(&self, lane: usize, along: f64) -> [Option<usize>; 2] {
        let (point, outward) = self.pose(lane, along);
        let radius = self.all[lane].operation.radius();
        [-outward, outward].map(|onward| self.piece_beyond(point + onward * radius, onward))
    }

    fn overhang(&self, lane: &Lane) -> f64 {
        lane.operation.radius() * if lane.is_on_the_line() { 1.0 } else { OVERHANG }
            + OVERHANG_TOLERANCES * self.tolerance
    }

    /// Returns the crossings of the line through `point`, in order, from the wall behind it to a bridge's longest
    /// reach.
    fn crossings(&self, point: Point, outward: Vec2, radius: f64, tabs: &Tabs) -> Vec<Crossing> {
        let farthest = 2.0 * (2.0 * self.widest_radius + tabs.width);
        let ray = Segment::line(point - outward * (radius + self.tolerance), point + outward * farthest);
        let mut crossings: Vec<Crossing> = Vec::new();
        self.index.for_each(ray.bounds(), 0.0, |number, segment| {
            let (lane, start) = self.positions[number];
            if self.all[lane].reaches(tabs) {
                crossings.extend(segment.crossings(&ray).into_iter().map(|at| Crossing {
                    distance: (at - point).dot(outward),
                    lane,
                    along: start + segment.distance_along(at),
                    facing: self.all[lane].outward(segment.tangent_near(at)).dot(outward),
                }));
            }
        });
        crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        crossings
    }

    /// Returns the bridge for a tab at a distance along a lane, if one fits there.
    pub(crate) fn site(&self, lane: usize, along: f64, tabs: &Tabs) -> Option<Site> {
        let own = &self.all[lane];
        if !own.reaches(tabs) {
            return None;
        }
        let (point, outward) = self.pose(lane, along);
        let half_width = 0.5 * tabs.width;
        let kerf_of = |lane: &Lane| lane.operation.radius() + lane.operation.widening();
        let crossings = self.crossings(point, outward, own.operation.radius(), tabs);
        let (mut from, mut to) = (-self.overhang(own), kerf_of(own) + half_width);
        // The edge of the stock that the bridge ends in.
        let mut edge = kerf_of(own);
        for crossing in &crossings {
            let other = &self.all[crossing.lane];
            if crossing.distance - kerf_of(other) - half_width >= to {
                break;
            }
            from = from.min(crossing.distance - self.overhang(other));
            if crossing.facing < 0.0 || (other.is_on_the_line() && crossing.distance > self.tolerance) {
                to = crossing.distance.max(0.0) + self.overhang(other).max(self.overhang(own));
                edge = crossing.distance + other.operation.radius();
            } else if crossing.distance + kerf_of(other) > edge {
                edge = crossing.distance + kerf_of(other);
                to = edge + half_width;
            }
        }
        let bridge =
            Bridge { axis: Segment::line(point + outward * from, point + outward * to), half_width, top: tabs.top };
        let near = self.piece_beyond(point - outward * own.operation.radius(), -outward)?;
        let far = self.piece_beyond(point + outward * edge, outward)?;
        let longest_lift = LONGEST_GAP * (tabs.width + 2.0 * own.operation.radius());
        if near == far || self.is_obstructed(&bridge) || !self.avoided.clears(&bridge.axis, 0.5 * longest_lift) {
            return None;
        }
        let gaps = self.gaps(&bridge, tabs);
        let is_crossed_squarely = |&(lane, (start, end)): &(usize, Span)| {
            let mut within =
                crossings.iter().filter(|crossing| crossing.lane == lane && (start..=end).contains(&crossing.along));
            within.any(|crossing| (from..=to).contains(&crossing.distance) && crossing.facing.abs() >= SQUARE)
        };
        let fits = gaps.iter().all(|gap| is_crossed_squarely(gap) && self.has_room(*gap, &gaps, tabs));
        fits.then_some(Site { bridge, gaps, pieces: [near, far] })
    }

    fn is_obstructed(&self, bridge: &Bridge) -> bool {
        let mut is_obstructed = false;
        self.obstacle_index.for_each(
            bridge.axis.bounds(),
            self.widest_radius + bridge.half_width,
            |number, segment| {
                let Obstacle { radius, z } = self.obstacles[number];
                is_obstructed |= z < bridge.top && bridge.axis.nearest_to(segment).0 < radius + bridge.half_width;
            },
        );
        is_obstructed
    }

    /// Returns the spans over which each lane would lift for `bridge`.
    fn gaps(&self, bridge: &Bridge, tabs: &Tabs) -> Vec<(usize, Span)> {
        let mut found: Vec<(usize, Span)> = Vec::new();
        self.index.for_each(bridge.axis.bounds(), self.widest_radius + bridge.half_width, |number, segment| {
            let (lane, start) = self.positions[number];
            if self.all[lane].reaches(tabs) {
                let spans = segment.spans_near(&bridge.axis, self.all[lane].operation.radius() + bridge.half_width);
                found.extend(spans.into_iter().map(|(from, to)| (lane, (start + from, start + to))));
            }
        });
        found.sort_by_key(|(lane, _)| *lane);
        let mut gaps: Vec<(usize, Span)> = Vec::new();
        for on_lane in found.chunk_by(|a, b| a.0 == b.0) {
            let spans = united(on_lane.iter().map(|(_, span)| *span).collect(), crate::curve::MEETING_GAP);
            gaps.extend(spans.into_iter().map(|span| (on_lane[0].0, span)));
        }
        gaps
    }

    /// Returns whether a lane can lift over this span, which is one of the `new` gaps of a bridge.
    fn has_room(&self, (number, (from, to)): (usize, Span), new: &[(usize, Span)], tabs: &Tabs) -> bool {
        let lane = &self.all[number];
        let radius = lane.operation.radius();
        let others = || {
            let siblings =
                new.iter().filter(|(other, span)| *other == number && *span != (from, to)).map(|(_, span)| span);
            lane.gaps.iter().chain(siblings)
        };
        // The tool needs floor on each side to ramp down on.
        let to_start = radius + 0.5 * tabs.width;
        let is_apart = |(start, end): &Span| (start - to).max(from - end) >= radius + to_start;
        let is_shaped = |shaped: &ShapedCorner| {
            let reach = shaped.reach + OVERHANG_TOLERANCES * self.tolerance;
            (shaped.is_relief || shaped.reach > SLIGHT_MITRE * radius)
                && self.pose(number, from).0.distance(shaped.corner) < reach + to - from
                && lane.track.path.stretch(from, to).iter().any(|segment| segment.distance(shaped.corner) < reach)
        };
        lane.takes_tabs()
            && to - from <= LONGEST_GAP * (tabs.width + 2.0 * radius)
            && from >= to_start
            && to <= lane.length - to_start
            && to - from + others().map(|(start, end)| end - start).sum::<f64>() <= LARGEST_FRACTION * lane.length
            && others().all(is_apart)
            && !lane.corners.iter().any(is_shaped)
    }
}

/// Appends the kerf of a track, widened by `wider` on its waste side.
fn push_kerfs(track: &Track, radius: f64, wider: f64, kerfs: &mut Vec<Kerf>) {
    for segment in &track.path.segments {
        kerfs.push(Kerf { segment: *segment, radius, time: 0 });
        if track.waste != 0.0
            && let Some(parallel) = segment.parallel(0.5 * wider * track.waste)
        {
            kerfs.push(Kerf { segment: parallel, radius: radius + 0.5 * wider, time: 0 });
        }
    }
}
