//! Common lines: one cut down the middle, where two parts touch or lie closer than the tool is wide.
//!
//! 1. Find the stretches of each part's outlines that are that close to a later part's.
//! 2. Split them opposite the other part's vertices, and keep the pieces that face it.
//! 3. Move each of their points halfway across the gap, and join the points into lines.

use kurbo::{Line, Point};

use super::pierces::Pierces;
use super::{CommonLine, Operation, Part, Parts};
use crate::diagnostic::{Notice, NoticeKind, message, mm};
use crate::drawing::{Contour, healed};
use crate::path::{BoxIndex, Segment, SegmentIndex, united};
use crate::words::count;

/// Two edges face each other if the dot product of their directions is below this, which is a V of about 70°. In a
/// wider V, the outside profile comes close enough.
const FACING: f64 = -0.3;
/// The fraction of the tolerance by which the chords of a curved common line may sag. The line is off the drawing by
/// half the gap in any case.
const SAG: f64 = 0.1;

/// Adds common lines between parts to each operation that asks for them.
pub(super) fn add(operations: &mut [Operation], parts: &Parts, tolerance: f64, notices: &mut Vec<Notice>) {
    let wants = |operation: &Operation| operation.profile().is_some_and(|profile| profile.has_common_lines);
    if !operations.iter().any(wants) {
        return;
    }
    let widest = operations.iter().map(|operation| operation.tool.diameter).fold(0.0, f64::max);
    let boxes = BoxIndex::new(parts.all.iter().map(|part| part.bounds));
    let outlines = |part: &Part| SegmentIndex::of_paths([&part.rim].into_iter().chain(&part.holes));
    let outlines: Vec<SegmentIndex> = parts.all.iter().map(outlines).collect();
    let mut positions: Vec<Point> = Vec::new();
    let mut most_lost = 0.0;
    let mut lines: Vec<Vec<Contour>> = vec![Vec::new(); operations.len()];
    for (number, part) in parts.all.iter().enumerate() {
        let mut near: Vec<usize> = Vec::new();
        boxes.for_each(part.bounds, widest, |other| near.push(other));
        near.sort_unstable();
        for other in near.into_iter().filter(|other| *other > number) {
            // The earlier of the two operations cuts the line, while both parts are still held.
            let cutters = [part.operation, parts.all[other].operation];
            let Some(cutter) = cutters.into_iter().filter(|cutter| wants(&operations[*cutter])).min() else { continue };
            let operation = &operations[cutter];
            let Some(like) = operation.features.walls.first().cloned() else { continue };
            let width = operation.tool.diameter;
            let mut chords: Vec<Contour> = Vec::new();
            for segment in &outlines[number].segments {
                for (chord, gap) in middle_chords(segment, &outlines[other], width, tolerance) {
                    chords.push(like.with_curves(vec![chord.into()]));
                    most_lost = f64::max(most_lost, 0.5 * (width - gap));
                }
            }
            for line in healed(chords, tolerance, 0.0, &mut Vec::new()) {
                positions.push(line.start());
                lines[cutter].push(line);
            }
        }
    }
    for (operation, lines) in operations.iter_mut().zip(lines) {
        let lines: Vec<(Contour, bool)> = match operation.piercing_lead() {
            Some(lead) => {
                Pierces { parts, kerf: operation.tool.diameter, lead_size: lead.size, tolerance }.prepare(lines)
            }
            None => lines.into_iter().map(|line| (line, false)).collect(),
        };
        for (line, has_lead) in lines {
            operation.features.traced.push(line);
            operation.features.common_lines.push(CommonLine { has_lead });
        }
    }
    if let Some(first) = positions.first() {
        let (lines, lost) = (count(positions.len(), "edge"), mm(most_lost));
        let message = message![
            "common-line cutting is used on {lines} shared by two parts, the first here, and takes up to ",
            lost,
            " off each part"
        ];
        notices.push(Notice::note(NoticeKind::CommonLine, message).at(*first));
    }
}

/// Returns chords midway between `segment` and `other` where they are closer than `width`, each with the local gap.
fn middle_chords(segment: &Segment, other: &SegmentIndex, width: f64, tolerance: f64) -> Vec<(Line, f64)> {
    let mut chords: Vec<(Line, f64)> = Vec::new();
    for (from, to) in united(other.spans_near(segment, width - tolerance), 0.0) {
        let mut stops: Vec<f64> = vec![from, to];
        let mut curvature = segment.curvature.abs();
        other.for_each_near(segment, width, |_, wall| {
            stops.extend([wall.start, wall.end].map(|vertex| segment.distance_along(vertex).clamp(from, to)));
            curvature = curvature.max(wall.curvature.abs());
        });
        let parts = ((to - from) * (curvature / (8.0 * SAG * tolerance)).sqrt()) as usize + 1;
        stops.extend((1..parts).map(|part| from + (to - from) * part as f64 / parts as f64));
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|a, b| *a - *b < SAG * tolerance);
        for pair in stops.windows(2) {
            let middle = segment.point_along(0.5 * (pair[0] + pair[1]));
            let Some((nearest, gap)) = other.nearest(middle, width) else { continue };
            let wall = &other.segments[nearest];
            if wall.projects_onto(middle, tolerance)
                && wall.tangent_near(middle).dot(segment.tangent_near(middle)) < FACING
            {
                let half_way = |distance: f64| {
                    let point = segment.point_along(distance);
                    point.midpoint(wall.nearest(point))
                };
                chords.push((Line::new(half_way(pair[0]), half_way(pair[1])), gap));
            }
        }
    }
    chords
}
