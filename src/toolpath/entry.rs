//! Entry moves, which take a mill down to the next pass.

use kurbo::{Point, Rect};

use crate::diagnostic::{Notice, NoticeKind, fix, message, mm};
use crate::gcode::{Move, Role, Stroke};
use crate::path::{ArcPath, Segment};
use crate::setup::Milling;

/// A path that stays within this many tool radii of its start is too short to ramp on: the tool's centre would still
/// plunge.
const LEAST_ROOM: f64 = 0.4;
/// A drop that exceeds a whole number of laps by less than this fraction of a lap needs no extra lap.
const ROUNDING: f64 = 1e-9;
/// The tool comes back down at rapid speed to this height above a floor that it has cut, in mm.
pub(super) const FLOOR_CLEARANCE: f64 = 0.3;
/// A tool that comes down at rapid speed keeps this far from the stock beside it, in mm. It allows for the deflection and
/// wear of the tool that cut there.
pub(super) const SIDE_CLEARANCE: f64 = 0.3;

/// A segment of a path, and the role of a move along it.
pub(super) type Leg = (Segment, Role);

pub(super) fn has_room(ahead: &[Leg], tool_radius: f64) -> bool {
    let start = ahead[0].0.start;
    let least = (LEAST_ROOM * tool_radius).max(crate::curve::MEETING_GAP);
    ahead.iter().any(|(segment, _)| segment.farthest_from(&Segment::point(start)).0 >= least)
}

/// Returns whether a loop with these bounds has room for a ramp, wherever on it the tool starts.
pub(super) fn fits_in(bounds: Rect, tool_radius: f64) -> bool {
    bounds.size().max_side() >= 2.0 * LEAST_ROOM * tool_radius
}

pub(super) fn no_room(at: Point, tool_radius: f64) -> Notice {
    let tool = mm(2.0 * tool_radius);
    let message = message![
        "the tool of ",
        tool,
        " has no room to ramp here, so it plunges; use a smaller ",
        fix("tool-diameter"),
        ", or drill this first"
    ];
    Notice::warning(NoticeKind::SteepEntry, message).at(at)
}

/// Begins a stroke above the `floor` that the last pass left, or above the top of the stock.
pub(super) fn begin(at: Point, floor: f64, milling: &Milling) -> Stroke {
    if floor < milling.top() {
        vec![Move::vertical(at, (floor + FLOOR_CLEARANCE).min(milling.approach()), Role::Travel)]
    } else {
        Vec::new()
    }
}

/// Goes down from `from` to `to` at the start of `ahead`, by ramping along it and back.
pub(super) fn ramp(stroke: &mut Stroke, ahead: &[Leg], (from, to): (f64, f64), slope: f64) {
    let wanted = 0.5 * ((from - to) / slope);
    let mut legs: Vec<Leg> = Vec::new();
    let mut length = 0.0;
    for (segment, role) in ahead {
        legs.extend(ArcPath::open(vec![*segment]).stretch(0.0, wanted - length).into_iter().map(|part| (part, *role)));
        length = (length + segment.length()).min(wanted);
        if length >= wanted {
            break;
        }
    }
    if legs.is_empty() {
        return stroke.push(Move::vertical(ahead[0].0.start, to, ahead[0].1));
    }
    let back: Vec<Leg> = legs.iter().rev().map(|(segment, role)| (segment.reversed(), *role)).collect();
    legs.extend(back);
    spiral(stroke, &legs, (from, to), laps(2.0 * length, from - to, slope));
}

/// Returns the number of laps of a loop of this length needed to descend by `drop` at `slope`.
pub(super) fn laps(length: f64, drop: f64, slope: f64) -> usize {
    (drop / (slope * length) - ROUNDING).ceil().max(1.0) as usize
}

/// Descends straight to `from`, and then evenly to `to` in `laps` circuits of a loop.
pub(super) fn spiral(stroke: &mut Stroke, lap: &[Leg], (from, to): (f64, f64), laps: usize) {
    if stroke.last().is_none_or(|last| last.z > from) {
        stroke.push(Move::vertical(lap[0].0.start, from, lap[0].1));
    }
    let total = laps as f64 * lap.iter().map(|(segment, _)| segment.length()).sum::<f64>();
    let mut passed = 0.0;
    for (segment, role) in lap.iter().cycle().take(laps * lap.len()) {
        passed += segment.length();
        stroke.push(Move::new(*segment, from + (to - from) * (passed / total).min(1.0), *role));
    }
    if let Some(last) = stroke.last_mut() {
        last.z = to;
    }
}

/// Returns a lap around `centre` that starts at `start`.
pub(super) fn circle(centre: Point, start: Point, is_clockwise: bool, role: Role) -> Vec<Leg> {
    let circle = ArcPath::circle(centre, start - centre);
    let mut segments = if is_clockwise { circle.reversed() } else { circle }.segments;
    (segments[0].start, segments[1].end) = (start, start);
    segments.into_iter().map(|segment| (segment, role)).collect()
}
