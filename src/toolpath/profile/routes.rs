//! A profile's tracks: their directions, start points and order.

use std::sync::Arc;

use kurbo::Point;

use super::shared_edges;
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm};
use crate::gcode::Role;
use crate::path::{ArcPath, SegmentIndex};
use crate::setup::{Direction, Operation, Profile};
use crate::toolpath::order;
use crate::toolpath::order::precedence;
use crate::toolpath::{Plan, Track};

/// A user's position that lies farther than this from every track, in mm, is probably a mistake.
const FAR_OFF: f64 = 25.0;

/// The tracks of one operation, cut in this order. Only a profile has any.
#[derive(Clone, Default)]
pub(crate) struct Routes {
    pub(crate) traced: Vec<Track>,
    pub(crate) roughing: Vec<Track>,
    /// The offsets that finish the walls, and any common lines.
    pub(crate) edges: Vec<Track>,
    /// The fitted walls.
    pub(crate) walls: Option<Arc<SegmentIndex>>,
}

impl Routes {
    /// Returns the tracks that cut the final shapes.
    pub(crate) fn finishing(&self) -> impl Iterator<Item = &Track> {
        self.traced.iter().chain(&self.edges)
    }

    pub(crate) fn finishing_mut(&mut self) -> impl Iterator<Item = &mut Track> {
        self.traced.iter_mut().chain(&mut self.edges)
    }

    /// Returns the walls together with the finishing tracks, so that the tracks can change while the walls are read.
    pub(crate) fn walls_and_finishing(&mut self) -> (Option<&SegmentIndex>, impl Iterator<Item = &mut Track>) {
        (self.walls.as_deref(), self.traced.iter_mut().chain(&mut self.edges))
    }

    /// Orders the tracks for a tool that comes from `plan.start`, and returns where it ends up.
    pub(crate) fn order(&mut self, operation: &Operation, settings: &Profile, plan: &mut Plan) -> Point {
        let mut at = plan.start;
        for tracks in [&mut self.traced, &mut self.roughing, &mut self.edges] {
            let parents = order::nest(tracks, plan.tolerance);
            for track in tracks.iter_mut() {
                orient(track, settings);
            }
            let mut waits_for = precedence::overlaps(tracks);
            if operation.cuts_through && settings.tabs.is_none() {
                waits_for.extend(precedence::clusters(
                    tracks,
                    &parents,
                    operation.radius() + operation.widening() - operation.allowance(),
                ));
            }
            *tracks = order::ordered(std::mem::take(tracks), &parents, waits_for, at);
            if operation.piercing_lead().is_some() {
                precedence::common_lines_before_their_loops(tracks, operation.radius());
            }
            at = tracks.last().map_or(at, |track| track.path.end());
        }
        if settings.tabs.is_none() && settings.lead.is_none() && settings.overcut == 0.0 {
            self.traced =
                shared_edges::without_shared_edges(std::mem::take(&mut self.traced), plan.tolerance, &mut plan.notices);
        }
        at
    }
}

/// Finds the waste side of a loop on the line, and gives a track the requested cut direction and start.
fn orient(track: &mut Track, settings: &Profile) {
    if track.path.closed && track.waste == 0.0 {
        track.waste = if (track.path.area() > 0.0) == (track.nesting.is_multiple_of(2)) { -1.0 } else { 1.0 };
    }
    // A clockwise spindle climb-mills when the part is on its right.
    let may_turn = track.path.closed || (track.is_parting && track.waste != 0.0);
    if may_turn && settings.direction.is_some_and(|direction| (direction == Direction::Climb) != (track.waste > 0.0)) {
        track.reverse();
    }
    if track.start.is_none() && !track.tab_positions.is_empty() {
        track.start = farthest_joint(&track.path, &track.tab_positions);
    }
    let Some((index, start)) = track.start.and_then(|start| track.path.nearest(start)) else { return };
    if track.path.closed {
        track.path.start_at(index, start);
    } else if track.is_reversible() && start.distance(track.path.end()) < start.distance(track.path.start()) {
        track.reverse();
    }
}

fn farthest_joint(path: &ArcPath, positions: &[Point]) -> Option<Point> {
    let room = |joint: &Point| positions.iter().map(|position| position.distance(*joint)).fold(f64::INFINITY, f64::min);
    path.segments
        .iter()
        .flat_map(|segment| [segment.start, segment.middle()])
        .max_by(|a, b| room(a).total_cmp(&room(b)))
}

/// Assigns each start point and tab position that the user gave to its nearest track. A position that several
/// operations have in common, as from a flag, goes to the nearest of all their tracks.
pub(crate) fn assign_positions(routes: &mut [Routes], operations: &[Operation], plans: &mut [Plan]) {
    for is_tab in [false, true] {
        let positions_of = |number: usize| match operations[number].profile() {
            Some(profile) if is_tab => profile.tabs.as_ref().map_or(&[][..], |tabs| &tabs.positions),
            Some(profile) => &profile.starts,
            None => &[],
        };
        for number in 0..operations.len() {
            for &position in positions_of(number) {
                let Some((distance, track)) = nearest_track(&routes[number], position) else { continue };
                let is_nearer = |other: usize| {
                    positions_of(other).contains(&position)
                        && nearest_track(&routes[other], position).is_some_and(|(other, _)| other < distance)
                };
                if (0..operations.len()).any(is_nearer) {
                    continue;
                }
                if distance > FAR_OFF {
                    let given = if is_tab { fix("tab-at") } else { fix("start-at") };
                    let message = message!["this position of ", given, " is ", mm(distance), " from the nearest cut"];
                    plans[number].notices.push(Notice::warning(NoticeKind::FarPlace, message).at(position));
                }
                match routes[number].finishing_mut().nth(track) {
                    Some(track) if is_tab => track.tab_positions.push(position),
                    Some(track) => track.start = Some(position),
                    None => {}
                }
            }
        }
    }
}

fn nearest_track(routes: &Routes, position: Point) -> Option<(f64, usize)> {
    let distance =
        |(number, track): (usize, &Track)| Some((track.path.nearest(position)?.1.distance(position), number));
    routes.finishing().enumerate().filter_map(distance).min_by(|a, b| a.0.total_cmp(&b.0))
}

pub(crate) fn tracks(paths: Vec<ArcPath>, role: Role, waste: f64) -> Vec<Track> {
    paths.into_iter().map(|path| Track::new(path, role, waste)).collect()
}
