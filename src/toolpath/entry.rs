//! Taking a mill down to the next pass.

use kurbo::Point;

use crate::gcode::{Move, Role, Stroke};
use crate::path::{ArcPath, Segment};
use crate::setup::Entry;

/// The most laps of a helix, or trips along a ramp, for one pass. A path too short for that is plunged more steeply.
const MOST_LAPS: f64 = 60.0;
/// A path shorter than this, in mm, is a point, and is plunged.
const NO_ROOM: f64 = 0.05;

/// A drop that is over a whole count of laps by less than this share of one is rounding.
const ROUNDING: f64 = 1e-9;

/// A segment of a path, and what a move along it is for.
pub(super) type Leg = (Segment, Role);

/// Goes down from `from` to `to` at the start of `ahead`: by ramping along it and back, or else straight.
pub(super) fn descend(stroke: &mut Stroke, ahead: &[Leg], (from, to): (f64, f64), entry: Entry) {
    let plunge = Move::vertical(ahead[0].0.start, to, ahead[0].1);
    let Some(slope) = entry.slope() else { return stroke.push(plunge) };
    let wanted = 0.5 * ((from - to) / slope);
    let mut out: Vec<Leg> = Vec::new();
    let mut length = 0.0;
    for (segment, role) in ahead {
        out.extend(ArcPath::open(vec![*segment]).stretch(0.0, wanted - length).into_iter().map(|part| (part, *role)));
        length = (length + segment.length()).min(wanted);
        if length >= wanted {
            break;
        }
    }
    if length < NO_ROOM {
        return stroke.push(plunge);
    }
    let back = out.iter().rev().map(|(segment, role)| (segment.reversed(), *role));
    spiral(
        stroke,
        &out.iter().copied().chain(back).collect::<Vec<_>>(),
        (from, to),
        laps(2.0 * length, from - to, slope),
    );
}

/// The laps of a loop of this length that a drop takes at the ramp's slope.
pub(super) fn laps(length: f64, drop: f64, slope: f64) -> usize {
    (drop / (slope * length) - ROUNDING).ceil().clamp(1.0, MOST_LAPS) as usize
}

/// Goes `laps` times round a loop, evenly down from `from` to `to`.
pub(super) fn spiral(stroke: &mut Stroke, lap: &[Leg], (from, to): (f64, f64), laps: usize) {
    if stroke.is_empty() {
        stroke.push(Move::vertical(lap[0].0.start, from, lap[0].1));
    }
    let total = laps as f64 * lap.iter().map(|(segment, _)| segment.length()).sum::<f64>();
    let mut passed = 0.0;
    for (segment, role) in lap.iter().cycle().take(laps * lap.len()) {
        passed += segment.length();
        stroke.push(Move::new(*segment, from + (to - from) * (passed / total).min(1.0), *role));
    }
}

/// A circle about `centre` that starts at `start`, as a lap.
pub(super) fn circle(centre: Point, start: Point, is_clockwise: bool, role: Role) -> Vec<Leg> {
    let circle = ArcPath::circle(centre, start - centre);
    let mut segments = if is_clockwise { circle.reversed() } else { circle }.segments;
    (segments[0].start, segments[1].end) = (start, start);
    segments.into_iter().map(|segment| (segment, role)).collect()
}
