//! The running time of each operation of a generated program.

use super::OperationTime;
use super::pipeline::File;
use crate::gcode::{Motion, Role, Tag, TimeSplit};
use crate::setup::Operation;

/// A level move at less than this engagement, in degrees, only passes through the cleared area.
const IDLE_ENGAGEMENT: f64 = 1.0;

/// Returns the time of each of a file's `operations`. `engagements` are those measured for its lines, in their order.
///
/// A dwell, or a move of the profile's own, counts towards the operation that moves next, as a tool change does.
pub(super) fn split(file: &File, operations: &[Operation], engagements: &[(usize, f64)]) -> Vec<TimeSplit> {
    let mut times = vec![TimeSplit::default(); operations.len()];
    let ends = last_lines(&file.tags);
    let operation_of = |line: usize| {
        ends.get(ends.partition_point(|(_, end)| *end < line)).or(ends.last()).map_or(0, |(operation, _)| *operation)
    };
    for (motion, seconds) in file.listing.motions.iter().zip(&file.move_times) {
        let operation = operation_of(motion.line);
        let cuts = matches!(file.tags.get(motion.line - 1), Some(Tag::Move(_, role)) if *role != Role::Travel);
        let own = &mut times[operation];
        if motion.is_rapid {
            own.rapids += seconds;
        } else if cuts && !is_idle(motion, &operations[operation], engagements) {
            own.cutting += seconds;
        } else {
            own.air += seconds;
        }
    }
    for (line, seconds) in &file.listing.dwells {
        times[operation_of(*line)].dwells += seconds;
    }
    times
}

/// Returns each operation that moves, with the line of its last move.
fn last_lines(tags: &[Tag]) -> Vec<(usize, usize)> {
    let mut ends: Vec<(usize, usize)> = Vec::new();
    for (tag, line) in tags.iter().zip(1..) {
        let &Tag::Move(operation, _) = tag else { continue };
        ends.pop_if(|(last, _)| *last == usize::from(operation));
        ends.push((usize::from(operation), line));
    }
    ends
}

/// Returns whether a mill's cutting move is known to remove nothing.
fn is_idle(motion: &Motion, operation: &Operation, engagements: &[(usize, f64)]) -> bool {
    let from = &engagements[engagements.partition_point(|(line, _)| *line < motion.line)..];
    let peak = from.iter().take_while(|(line, _)| *line == motion.line).map(|(_, angle)| *angle).reduce(f64::max);
    let is_in_cleared_area = motion.start.z <= motion.end.z && peak.is_some_and(|angle| angle < IDLE_ENGAGEMENT);
    operation.milling().is_some() && (motion.stays_above(0.0) || is_in_cleared_area)
}

impl OperationTime {
    pub(super) fn new(operation: &Operation, time: TimeSplit) -> Self {
        Self {
            operation: operation.number,
            name: operation.title(),
            tool: operation.tool.number,
            seconds: time.total(),
            time,
        }
    }
}
