//! Verifies each operation's moves, as seen from above, against its features.

use kurbo::Point;

use super::{Step, hatch};
use crate::distance::{Gaps, Hausdorff, ShapedCorner, Verdict, on_the_line};
use crate::gcode::Role;
use crate::path::{Segment, SegmentIndex};
use crate::setup::{Kind, Operation, Process, Setup};

/// An operation's moves in the plane: those of each role, and all that are on its floor.
#[derive(Default)]
struct Moves {
    by_role: [Vec<Segment>; Role::COUNT],
    floor: Vec<Segment>,
}

/// The stretches of one operation's outlines that it does not cut to the floor. Some may be tabs.
pub(super) struct Uncut {
    pub(super) gaps: Gaps,
    pub(super) floor: SegmentIndex,
}

/// Returns the verdict on everything but the gaps, and each operation's gaps.
pub(super) fn measure(setup: &Setup, steps: &[Step], corners: &[Vec<ShapedCorner>]) -> (Verdict, Vec<Uncut>) {
    let tolerance = setup.tolerance;
    let mut verdict = Verdict::default();
    let mut sorted: Vec<Moves> = setup.operations.iter().map(|_| Moves::default()).collect();
    for &Step { motion, operation, role } in steps.iter().filter(|step| step.role != Role::Travel) {
        let Moves { by_role, floor } = &mut sorted[operation];
        let moves = &mut by_role[role as usize];
        let first = moves.len();
        motion.push_segments(moves);
        let process = setup.operations[operation].process();
        let is_on_floor = |z: f64| match process {
            Process::Mill(milling) => z <= tolerance - milling.depth,
            Process::Beam(_) => true,
        };
        if is_on_floor(motion.end.z)
            && (is_on_floor(motion.start.z) || motion.is_vertical())
            && !matches!(role, Role::Fill | Role::Scan)
        {
            floor.extend(&moves[first..]);
        }
        let lowest = match process {
            Process::Mill(milling) => -milling.depth,
            Process::Beam(beam) if beam.z_step > 0.0 => -beam.z_step * (beam.passes - 1) as f64,
            Process::Beam(_) => f64::MIN,
        };
        if motion.end.z < lowest - tolerance {
            verdict.fail_by(motion.end.xy(), lowest - motion.end.z, "goes below the depth");
        }
    }
    let has_tabs = setup.tabs().next().is_some();
    let mut gaps: Vec<Uncut> = Vec::new();
    for (number, (operation, moves)) in setup.operations.iter().zip(sorted).enumerate() {
        let corners = corners.get(number).map_or(&[][..], Vec::as_slice);
        gaps.push(measure_one(operation, moves, corners, has_tabs, tolerance, &mut verdict));
    }
    (verdict, gaps)
}

fn measure_one(
    operation: &Operation,
    moves: Moves,
    corners: &[ShapedCorner],
    has_tabs: bool,
    tolerance: f64,
    verdict: &mut Verdict,
) -> Uncut {
    let Operation { features, kind, .. } = operation;
    let [trace, edge, clear, fill, _scan, drill, _travel] = moves.by_role;
    let floor = SegmentIndex::new(moves.floor);
    let drawing = features.traced_reference();
    let mut gaps = Gaps::default();
    if has_tabs {
        verdict.add(Hausdorff::to(drawing, tolerance).survey(&trace), "strays from its source");
        gaps.sure = Hausdorff::to(&floor, tolerance).all_beyond_limit(&drawing.segments);
    } else {
        verdict.merge(on_the_line(drawing, &trace, &floor, tolerance));
    }
    let holes = SegmentIndex::new(features.holes.iter().map(|hole| Segment::point(*hole)).collect());
    verdict.merge(on_the_line(&holes, &drill, &floor, tolerance));
    match (&features.offset, kind) {
        (Some(offset), Kind::Hatch(settings)) => {
            verdict.merge(hatch::verify(offset, &SegmentIndex::new(fill), settings.spacing, tolerance))
        }
        // A carving has no one offset to follow. `gouges` and `slopes` verify it, using the bit's shape.
        (_, Kind::Carve(_)) => {}
        (Some(offset), _) => {
            verdict.merge(offset.keeps_near(&edge, corners, tolerance));
            let beside = offset.gaps(&floor, corners, tolerance);
            gaps.sure.extend(beside.sure);
            if has_tabs {
                gaps.tight = beside.tight;
            }
        }
        (None, _) => {
            for lead in clear.chunk_by(|a, b| a.end == b.start) {
                for segment in lead.iter().filter(|segment| crosses_drawing(segment, drawing, tolerance)) {
                    verdict.fail(segment.start, "has a lead that crosses the drawing");
                }
            }
        }
    }
    Uncut { gaps, floor }
}

/// Returns whether a lead crosses the drawing. On a cut with no width, it may touch only where it joins.
fn crosses_drawing(lead: &Segment, drawing: &SegmentIndex, tolerance: f64) -> bool {
    /// A tangent lead may graze its track. A crossing whose sine is above this (30°) is more than a graze.
    const SQUARE_ON: f64 = 0.5;
    /// A crossing within this many tolerances of a lead's end is its joint. This allows for the fit and two roundings.
    const AT_THE_JOINT: f64 = 3.0;
    let is_inner = |at: Point| at.distance(lead.start).min(at.distance(lead.end)) > AT_THE_JOINT * tolerance;
    let crosses = |wall: &Segment| {
        let is_square_on = |at: Point| wall.tangent_near(at).cross(lead.tangent_near(at)).abs() > SQUARE_ON;
        lead.crossings(wall).into_iter().any(|at| is_inner(at) && is_square_on(at))
    };
    drawing.find(lead.bounds(), 0.0, crosses).is_some()
}
