//! Reading a printed program back, and holding it to what each operation was meant to do.

use kurbo::Point;

use super::filled;
use crate::distance::{ShapedCorner, Verdict, on_the_line};
use crate::error::{Error, Result};
use crate::gcode::{Controller, Listing, MachineKind, Motion, Role, Tag};
use crate::path::{Segment, SegmentIndex};
use crate::setup::{Kind, Operation};

/// What one operation must do.
pub(crate) struct Expected<'a> {
    pub(crate) operation: &'a Operation,
    /// Stretches that are meant to be left for tabs, and corners that are meant to be mitred or relieved.
    pub(crate) tabs: &'a [Segment],
    pub(crate) corners: &'a [ShapedCorner],
}

/// An operation's moves in the plane: all of them, and those on the floor.
#[derive(Default)]
struct Moves {
    all: Vec<Segment>,
    floor: Vec<Segment>,
}

/// `tags` says for each line which operation wrote it, and as what. A move that is unsafe, or that the
/// controller would refuse, is an error; one that is merely too far off is a fault that a closer fit may mend.
pub(crate) fn verify_program(
    listing: &Listing,
    tags: &[Tag],
    operations: &[Expected],
    machine: &Controller,
    tolerance: f64,
) -> Result<Verdict> {
    if let Some(fault) = listing.faults.first() {
        let place = listing
            .motions
            .iter()
            .find(|motion| motion.line >= fault.line)
            .map_or(Point::ZERO, |motion| motion.start.xy());
        return Err(Error::verification(
            place,
            format!("{} would refuse or misread line {}: {}", machine.name(), fault.line, fault.message),
        ));
    }
    let mut sorted: Vec<[Moves; Role::COUNT]> = operations.iter().map(|_| Default::default()).collect();
    let mut safety =
        Safety { switches_by_code: machine.switches_by_code(), is_switched_on: false, read_to: 0, drilled: None };
    for motion in &listing.motions {
        let tag = tags.get(motion.line - 1).copied();
        let (number, role) = match tag {
            Some(Tag::Move(number, role)) => (usize::from(number), role),
            Some(Tag::Template | Tag::ToolOn | Tag::ToolOff) => continue,
            _ => {
                return Err(Error::verification(
                    motion.end.xy(),
                    format!("line {} moves, and was not meant to", motion.line),
                ));
            }
        };
        let expected = &operations[number];
        safety
            .check(motion, role, tags, expected, tolerance)
            .map_err(|what| Error::verification(motion.end.xy(), format!("line {} {what}", motion.line)))?;
        let is_on_floor = |z: f64| machine.kind != MachineKind::Mill || z <= tolerance - expected.operation.depth();
        let moves = &mut sorted[number][role as usize];
        let first = moves.all.len();
        if !motion.is_rapid {
            motion.push_segments(&mut moves.all);
        }
        if is_on_floor(motion.end.z) && (is_on_floor(motion.start.z) || motion.start.xy() == motion.end.xy()) {
            moves.floor.extend(&moves.all[first..]);
        }
    }
    let mut verdict = Verdict::default();
    for (expected, moves) in operations.iter().zip(sorted) {
        verdict.merge(measure(expected, moves, tolerance));
    }
    Ok(verdict)
}

fn measure(expected: &Expected, moves: [Moves; Role::COUNT], tolerance: f64) -> Verdict {
    let [trace, edge, clear, fill, drill, _travel] = moves;
    let Operation { features, kind, .. } = expected.operation;
    let with_tabs = |floor: Vec<Segment>| {
        SegmentIndex::new(if expected.tabs.is_empty() { floor } else { [&floor, expected.tabs].concat() })
    };
    let mut verdict = on_the_line(features.traced_reference(), &trace.all, &with_tabs(trace.floor), tolerance);
    let holes = SegmentIndex::new(features.holes.iter().map(|hole| Segment::point(*hole)).collect());
    verdict.merge(on_the_line(&holes, &drill.all, &SegmentIndex::new(drill.floor), tolerance));
    match (&features.offset, kind) {
        (Some(offset), Kind::Hatch(hatch)) => {
            verdict.merge(filled::hatch(offset, &SegmentIndex::new(fill.all), hatch.spacing, tolerance))
        }
        (Some(offset), _) => {
            if matches!(kind, Kind::Pocket(_) | Kind::Drill(_)) {
                verdict.merge(filled::pocket(
                    offset,
                    &SegmentIndex::new([edge.floor.as_slice(), &clear.floor].concat()),
                    tolerance,
                ));
            }
            verdict.merge(offset.measure(&edge.all, &clear.all, &with_tabs(edge.floor), expected.corners, tolerance));
        }
        (None, _) => {
            for lead in clear.all.chunk_by(|a, b| a.end == b.start) {
                for segment in lead {
                    if crosses_drawing(segment, lead, features.traced_reference(), tolerance) {
                        verdict.fail(segment.start, "leads across the drawing");
                    }
                }
            }
        }
    }
    verdict
}

/// A lead on a cut with no width may touch the drawing only where it joins it.
fn crosses_drawing(segment: &Segment, lead: &[Segment], drawing: &SegmentIndex, tolerance: f64) -> bool {
    /// A tangent lead may graze its track. A crossing whose sine is over this, 30°, is none of that.
    const SQUARE_ON: f64 = 0.5;
    /// A crossing this many tolerances from an end of a lead is where it joins: for the fit, and rounding twice.
    const AT_THE_JOINT: f64 = 3.0;
    let is_inner = |at: Point| {
        lead.iter().all(|part| at.distance(part.start).min(at.distance(part.end)) > AT_THE_JOINT * tolerance)
    };
    let crosses = |wall: &Segment| {
        let is_square_on = |at: Point| wall.tangent_near(at).cross(segment.tangent_near(at)).abs() > SQUARE_ON;
        segment.crossings(wall).into_iter().any(|at| is_inner(at) && is_square_on(at))
    };
    drawing.find(segment.bounds(), 0.0, crosses).is_some()
}

/// The rules that hold wherever the tool goes.
struct Safety {
    /// Whether the reader can tell that the tool is on. Otherwise the profile's own lines are trusted to do it.
    switches_by_code: bool,
    is_switched_on: bool,
    read_to: usize,
    /// The place and depth that the tool last plunged to.
    drilled: Option<(Point, f64)>,
}

impl Safety {
    fn check(
        &mut self,
        motion: &Motion,
        role: Role,
        tags: &[Tag],
        expected: &Expected,
        tolerance: f64,
    ) -> std::result::Result<(), &'static str> {
        let switches =
            tags[self.read_to..motion.line].iter().rev().find(|tag| matches!(tag, Tag::ToolOn | Tag::ToolOff));
        (self.is_switched_on, self.read_to) =
            (switches.map_or(self.is_switched_on, |tag| *tag == Tag::ToolOn), motion.line);
        let is_on = if self.switches_by_code { motion.is_tool_on } else { self.is_switched_on };
        let is_dark = motion.is_rapid || role == Role::Travel;
        if !is_dark && !is_on {
            return Err("cuts with the tool off");
        }
        let Some(milling) = expected.operation.milling() else {
            return if is_dark && is_on { Err("travels with the tool on") } else { Ok(()) };
        };
        let (start, end) = (motion.start, motion.end);
        if end.z < -expected.operation.depth() - tolerance {
            return Err("goes below the depth");
        }
        if !is_dark {
            let deepest = self.drilled.filter(|(at, _)| *at == end.xy()).map_or(end.z, |(_, z)| z.min(end.z));
            self.drilled = Some((end.xy(), deepest));
            return Ok(());
        }
        let is_safe = if start.xy() == end.xy() {
            end.z >= start.z.min(0.0) || self.drilled.is_some_and(|(at, z)| at == end.xy() && end.z >= z)
        } else {
            start.z.min(end.z) >= milling.safe_height - tolerance
        };
        if is_safe { Ok(()) } else { Err("makes a rapid below the safe height") }
    }
}
