//! Fills areas with parallel lines.
//!
//! 1. Group the areas that lie close together.
//! 2. In each group, find the lines of each row, by scan conversion (`rows`).
//! 3. Sweep the group in whole rows, or in strips if the machine finishes sooner that way (`strips`).

mod rows;
mod strips;

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Rect};
use rayon::prelude::*;

use self::rows::Line;
pub(super) use self::strips::Pace;
use self::strips::Sweeper;
use super::Plan;
use super::order;
use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Move, Role, Stroke};
use crate::path::{ArcPath, Groups, Segment};
use crate::setup::Hatch;

/// Areas nearer than this, in mm, beyond their overscan, are planned together: a word rather than each letter.
const GROUPING_DISTANCE: f64 = 2.0;

pub(super) fn plan(plan: &mut Plan, outlines: &[ArcPath], settings: &Hatch, pace: Pace) {
    let mut missed = at_one_angle(plan, outlines, settings, pace);
    if settings.is_crossed {
        let across = Hatch { angle: settings.angle + std::f64::consts::FRAC_PI_2, ..*settings };
        let missed_again = at_one_angle(plan, outlines, &across, pace);
        missed.retain(|outline| missed_again.contains(outline));
    }
    for outline in missed {
        let message = "a detail lies between two hatch lines, and is not hatched";
        plan.notices.push(Notice::warning(NoticeKind::Vanished, message).at(outlines[outline].start()));
    }
}

/// Hatches at one angle, and returns the outlines that no line crosses.
fn at_one_angle(plan: &mut Plan, outlines: &[ArcPath], settings: &Hatch, pace: Pace) -> BTreeSet<usize> {
    let mut missed: BTreeSet<usize> = BTreeSet::new();
    let sweeper = Sweeper { settings, pace };
    let scan = |group: &Vec<usize>| rows::scan(outlines, group, settings, plan.tolerance);
    let scans: Vec<rows::Scan> = groups(outlines, settings, plan.position()).par_iter().map(scan).collect();
    for scan in scans {
        missed.extend(scan.missed);
        let lines = sweeper.fastest(&scan.lines, Affine::rotate(-settings.angle) * plan.position());
        for pass in 0..settings.beam.passes {
            let z = 0.0 - settings.beam.z_step * pass as f64;
            plan.toolpath.strokes.extend(sweeper.strokes(&lines).map(|near| stroke(near, settings, z)));
        }
    }
    missed
}

/// Returns the groups of outlines that are planned together, ordered for short travel from `start`.
fn groups(outlines: &[ArcPath], settings: &Hatch, start: Point) -> Vec<Vec<usize>> {
    let bounds: Vec<Rect> = outlines.iter().map(ArcPath::bounds).collect();
    let mut groups = Groups::of_boxes(&bounds, GROUPING_DISTANCE + 2.0 * settings.overscan).members();
    let order = order::ordered_points(groups.iter().map(|group| bounds[group[0]].center()), start);
    order.into_iter().map(|group| std::mem::take(&mut groups[group])).collect()
}

/// Joins lines of one row into one stroke at constant speed, with the beam off before, between and after them.
fn stroke(lines: &[Line], settings: &Hatch, z: f64) -> Stroke {
    let from_rows = Affine::rotate(settings.angle);
    let placed = |line: &Line| {
        let [start, end] = line.ends(settings.spacing).map(|end| from_rows * end);
        Segment::line(start, end)
    };
    let first = placed(&lines[0]);
    let run_up = first.start_tangent * settings.overscan;
    let dark = |from: Point, to: Point| Move::new(Segment::line(from, to), z, Role::Travel);
    let mut stroke: Stroke = Vec::with_capacity(if settings.overscan > 0.0 { 2 * lines.len() + 1 } else { 1 });
    let mut at = first.start - run_up;
    for line in lines.iter().map(placed) {
        if at != line.start {
            stroke.push(dark(at, line.start));
        }
        stroke.push(Move::new(line, z, Role::Fill));
        at = line.end;
    }
    if settings.overscan > 0.0 {
        stroke.push(dark(at, at + run_up));
    }
    stroke
}
