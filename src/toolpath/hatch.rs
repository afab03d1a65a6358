//! Fills areas with parallel lines, by scan conversion.
//!
//! 1. Flatten the outlines, and rotate them so that the rows are horizontal.
//! 2. Group the areas that lie close together.
//! 3. In each group, find where the edges cross each row, and pair the crossings from left to right (even-odd).
//! 4. Run the rows in alternating directions.

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Rect};

use super::Plan;
use super::order;
use crate::budget;

use crate::diagnostic::{Notice, NoticeKind};
use crate::gcode::{Move, Role, Stroke};
use crate::path::{ArcPath, Groups, Segment};
use crate::setup::Hatch;

/// Areas nearer than this, in mm, beyond their overscan, are swept together: a word rather than each letter.
const GROUPING_DISTANCE: f64 = 2.0;

/// The crossing of an edge and a row. Row n lies at (n + ½) spacings, so that all areas use the same rows.
struct Crossing {
    row: i64,
    x: f64,
}

pub(super) fn plan(plan: &mut Plan, outlines: &[ArcPath], settings: &Hatch) {
    let mut missed = at_one_angle(plan, outlines, settings);
    if settings.is_crossed {
        let across =
            at_one_angle(plan, outlines, &Hatch { angle: settings.angle + std::f64::consts::FRAC_PI_2, ..*settings });
        missed.retain(|outline| across.contains(outline));
    }
    for outline in missed {
        let message = "a detail lies between two hatch lines, and is not hatched";
        plan.notices.push(Notice::warning(NoticeKind::Vanished, message).at(outlines[outline].start()));
    }
}

/// Hatches at one angle, and returns the outlines that no line crosses.
fn at_one_angle(plan: &mut Plan, outlines: &[ArcPath], settings: &Hatch) -> BTreeSet<usize> {
    let mut missed: BTreeSet<usize> = BTreeSet::new();
    let to_rows = Affine::rotate(-settings.angle);
    let sag = budget::HATCH_CHORDS * plan.tolerance;
    let polygons: Vec<Vec<Point>> = outlines
        .iter()
        .map(|outline| outline.flattened(sag).into_iter().map(|point| to_rows * point).collect())
        .collect();
    for group in groups(outlines, settings, plan.position()) {
        let mut crossings: Vec<Crossing> = Vec::new();
        for outline in group {
            let before = crossings.len();
            for edge in polygons[outline].windows(2) {
                push_crossings(edge[0], edge[1], settings.spacing, &mut crossings);
            }
            if crossings.len() == before {
                missed.insert(outline);
            }
        }
        crossings.sort_by(|a, b| a.row.cmp(&b.row).then(a.x.total_cmp(&b.x)));
        for pass in 0..settings.beam.passes {
            run_rows(plan, &crossings, settings, 0.0 - settings.beam.z_step * pass as f64);
        }
    }
    missed
}

/// Returns the groups of outlines that are swept together, ordered for short travel from `start`.
fn groups(outlines: &[ArcPath], settings: &Hatch, start: Point) -> Vec<Vec<usize>> {
    let bounds: Vec<Rect> = outlines.iter().map(ArcPath::bounds).collect();
    let mut groups = Groups::of_boxes(&bounds, GROUPING_DISTANCE + 2.0 * settings.overscan).members();
    let order = order::ordered_points(groups.iter().map(|group| bounds[group[0]].center()), start);
    order.into_iter().map(|group| std::mem::take(&mut groups[group])).collect()
}

/// Appends an edge's crossings. An edge includes its lower end but not its upper, so each row's crossings pair up.
fn push_crossings(from: Point, to: Point, spacing: f64, crossings: &mut Vec<Crossing>) {
    let row_above = |y: f64| (y / spacing - 0.5).ceil() as i64;
    for row in row_above(from.y.min(to.y))..row_above(from.y.max(to.y)) {
        let fraction = ((row as f64 + 0.5) * spacing - from.y) / (to.y - from.y);
        crossings.push(Crossing { row, x: from.lerp(to, fraction.clamp(0.0, 1.0)).x });
    }
}

fn run_rows(plan: &mut Plan, crossings: &[Crossing], settings: &Hatch, z: f64) {
    let from_rows = Affine::rotate(settings.angle);
    let position =
        |crossing: &Crossing| from_rows * Point::new(crossing.x, (crossing.row as f64 + 0.5) * settings.spacing);
    for (number, row) in crossings.chunk_by(|a, b| a.row == b.row).enumerate() {
        let mut lines: Vec<Segment> = Vec::new();
        for pair in row.chunks_exact(2) {
            if pair[1].x - pair[0].x > plan.tolerance {
                lines.push(Segment::line(position(&pair[0]), position(&pair[1])));
            }
        }
        if number % 2 == 1 {
            lines = lines.iter().rev().map(Segment::reversed).collect();
        }
        for near in lines.chunk_by(|a, b| a.end.distance(b.start) < 2.0 * settings.overscan) {
            plan.toolpath.strokes.push(sweep(near, settings.overscan, z));
        }
    }
}

/// Joins lines of one row into one stroke at constant speed, with the beam off before, between and after them.
fn sweep(lines: &[Segment], overscan: f64, z: f64) -> Stroke {
    let run_up = lines[0].start_tangent * overscan;
    let dark = |from: Point, to: Point| Move::new(Segment::line(from, to), z, Role::Travel);
    let mut stroke: Stroke = Vec::new();
    let mut at = lines[0].start - run_up;
    for line in lines {
        if at != line.start {
            stroke.push(dark(at, line.start));
        }
        stroke.push(Move::new(*line, z, Role::Fill));
        at = line.end;
    }
    if overscan > 0.0 {
        stroke.push(dark(at, at + run_up));
    }
    stroke
}
