//! Infers the operation and role of each move in any program, from the move's geometry.
//!
//! 1. Split the moves into strokes, at rapids and retracts.
//! 2. Assign each stroke to the operation whose features explain most of it, among those that use the current tool and
//!    cut deep enough. In a tie, operations are assumed to run in order.
//! 3. A move that lies on that operation's drawing or offset gets that role. Any other must stay in the waste.

use kurbo::Point;

use super::Step;
use crate::budget;
use crate::gcode::{Listing, Motion, Role};
use crate::path::Segment;
use crate::setup::{Kind, Operation, Setup};

/// The score of a move that merely lies in an operation's area, relative to one that lies on its line.
const IN_AREA: f64 = 0.9;
/// The score of a move away from the holes of an operation that only drills.
const ONLY_AS_A_FAULT: f64 = 0.1;
/// The relative bonus for a move that also has the operation's feed.
const SAME_FEED: f64 = 0.01;
/// Feeds that differ by less than this fraction are the same, apart from rounding.
const FEED_ROUNDING: f64 = 1e-3;

/// Returns a step for each of `motions`, which are some or all of those in `listing`. `left_out` lists the operations
/// that have nothing to do, and so need no tool change.
pub(crate) fn attributed<'a>(
    listing: &Listing,
    motions: &'a [Motion],
    setup: &Setup,
    left_out: &[usize],
) -> Vec<Step<'a>> {
    let is_mill = setup.operations[0].milling().is_some();
    // Some routers are switched by hand, and some lasers by their rapids.
    let switches = listing.motions.iter().any(|motion| motion.is_tool_on());
    let cuts = |motion: &Motion| {
        let is_down = if is_mill { motion.start.z.min(motion.end.z) < 0.0 } else { !motion.is_vertical() };
        !motion.is_rapid && is_down && (motion.is_tool_on() || !switches)
    };
    let first_cut = motions.iter().find(|motion| cuts(motion)).map_or(0, |motion| motion.line);
    let tools = Tools::new(listing, setup, left_out, first_cut);
    let mut steps: Vec<Step> = Vec::with_capacity(motions.len());
    let mut current = 0;
    for stroke in motions.chunk_by(|a, b| cuts(a) == cuts(b)) {
        if !cuts(&stroke[0]) {
            steps.extend(stroke.iter().map(|motion| Step { motion, operation: current, role: Role::Travel }));
            continue;
        }
        if setup.operations.len() > 1 {
            current = likeliest(stroke, setup, current, &tools);
        }
        // The descent belongs with the stroke, as an operation may begin on a floor of its own.
        for step in steps
            .iter_mut()
            .rev()
            .take_while(|step| step.role == Role::Travel && step.motion.end.z < step.motion.start.z)
        {
            step.operation = current;
        }
        let operation = &setup.operations[current];
        steps.extend(stroke.iter().map(|motion| Step {
            motion,
            operation: current,
            role: role(motion, operation, setup.tolerance),
        }));
    }
    steps
}

/// Tells which run of operations uses the current tool, if the program changes tools as often as the job does.
struct Tools {
    changes: Vec<usize>,
    /// For each operation that runs, the number of tool changes before it. The list is empty if the program's and the
    /// job's counts differ.
    runs: Vec<Option<usize>>,
}

impl Tools {
    fn new(listing: &Listing, setup: &Setup, left_out: &[usize], first_cut: usize) -> Self {
        let changes: Vec<usize> = listing.tool_changes.iter().copied().filter(|line| *line > first_cut).collect();
        let mut runs: Vec<Option<usize>> = vec![None; setup.operations.len()];
        let running: Vec<usize> = (0..runs.len()).filter(|index| !left_out.contains(index)).collect();
        let tool_of = |index: &usize| setup.operations[*index].tool.number;
        for (run, operations) in running.chunk_by(|a, b| tool_of(a) == tool_of(b)).enumerate() {
            for index in operations {
                runs[*index] = Some(run);
            }
        }
        if runs.last() != Some(&Some(changes.len())) {
            runs.clear();
        }
        Self { changes, runs }
    }

    fn suits(&self, operation: usize, line: usize) -> bool {
        self.runs.get(operation).is_none_or(|run| *run == Some(self.changes.partition_point(|change| *change < line)))
    }
}

fn likeliest(stroke: &[Motion], setup: &Setup, current: usize, tools: &Tools) -> usize {
    let deepest = stroke.iter().map(|motion| -motion.end.z).fold(0.0, f64::max);
    let mut best = (false, false, f64::MIN, current);
    for number in (current..setup.operations.len()).chain(0..current) {
        let operation = &setup.operations[number];
        let score: f64 =
            stroke.iter().map(|motion| explained(motion, operation, setup.tolerance) * motion.length()).sum();
        let goes_so_deep = operation.milling().is_none_or(|milling| deepest <= milling.depth + setup.tolerance);
        let found = (tools.suits(number, stroke[0].line), goes_so_deep && score > 0.0, score, number);
        if (found.0, found.1, found.2) > (best.0, best.1, best.2) {
            best = found;
        }
    }
    best.3
}

fn points(motion: &Motion) -> [Point; 3] {
    [motion.start, motion.position(0.5), motion.end].map(|position| position.xy())
}

/// Returns how well an operation accounts for a move, from 0 to about 1.
fn explained(motion: &Motion, operation: &Operation, tolerance: f64) -> f64 {
    let middle = motion.position(0.5).xy();
    let offset = operation.features.offset.as_ref();
    let is_on_its_side = || offset.is_some_and(|offset| offset.is_on_its_side(middle));
    let fraction = match (&operation.kind, role(motion, operation, tolerance)) {
        (_, Role::Drill) if is_at_hole(motion, operation, tolerance) => 1.0,
        (_, Role::Drill) => ONLY_AS_A_FAULT,
        (_, Role::Edge) if is_on_its_side() => 1.0,
        (_, Role::Trace) if is_on_drawing(motion, operation, tolerance) => 1.0,
        (Kind::Profile(profile), _) => {
            // A roughing pass; or a mitred side, whose ends leave the offset.
            let is_at =
                |beyond: f64| offset.is_some_and(|offset| offset.is_at(middle, offset.radius + beyond, tolerance));
            if (is_at(profile.allowance) || is_at(0.0)) && is_on_its_side() { 1.0 } else { 0.0 }
        }
        _ if is_on_its_side() || operation.features.engravings.iter().any(|own| own.contains(middle)) => IN_AREA,
        _ => 0.0,
    };
    let has_its_feed = (motion.feed / operation.feed - 1.0).abs() < FEED_ROUNDING;
    if has_its_feed { fraction * (1.0 + SAME_FEED) } else { fraction }
}

fn is_at_hole(motion: &Motion, operation: &Operation, tolerance: f64) -> bool {
    motion.is_vertical() && operation.features.holes.iter().any(|hole| hole.distance(motion.end.xy()) <= tolerance)
}

fn is_on_drawing(motion: &Motion, operation: &Operation, tolerance: f64) -> bool {
    let drawing = operation.features.traced_reference();
    points(motion).into_iter().all(|point| drawing.any_within(point, budget::limit(tolerance)).is_some())
}

fn leaves_offset(motion: &Motion, operation: &Operation, tolerance: f64) -> bool {
    let mut segments: Vec<Segment> = Vec::new();
    motion.push_segments(&mut segments);
    let offset = operation.features.offset.as_ref();
    offset.is_some_and(|offset| !offset.keeps_near(&segments, &[], tolerance).faults.is_empty())
}

fn role(motion: &Motion, operation: &Operation, tolerance: f64) -> Role {
    let features = &operation.features;
    let is_on_offset = || {
        let offset = features.offset.as_ref();
        offset.is_some_and(|offset| {
            points(motion).into_iter().all(|point| offset.is_at(point, offset.radius, budget::limit(tolerance)))
        })
    };
    match &operation.kind {
        Kind::Hatch(_) => Role::Fill,
        Kind::Raster(_) => Role::Scan,
        Kind::Carve(_) => Role::Clear,
        Kind::Drill(_) if is_at_hole(motion, operation, tolerance) => Role::Drill,
        // With no waste area, the move can only have been meant for the drawing.
        Kind::Drill(_) if features.offset.is_none() => Role::Drill,
        Kind::Profile(profile) if profile.side.is_none() && profile.lead.is_none() => Role::Trace,
        _ if is_on_drawing(motion, operation, tolerance) => Role::Trace,
        // A clearing move may touch the finishing loop at three points, and leave it in between.
        Kind::Pocket(_) if is_on_offset() && leaves_offset(motion, operation, tolerance) => Role::Clear,
        _ if is_on_offset() => Role::Edge,
        _ => Role::Clear,
    }
}
