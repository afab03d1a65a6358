//! Finds parts that come out joined, because they are too close together for the tool.

use std::collections::BTreeMap;

use kurbo::Point;
use rayon::prelude::*;

use super::Finding;
use super::sweep::{Cut, Sweep};
use crate::diagnostic::{NoticeKind, fix, fix_to, message, mm};
use crate::gcode::Role;
use crate::path::{Segment, SegmentIndex};
use crate::setup::Operation;

/// Reports each pair of parts that are closer than the tool is wide, and that no common line separates.
pub(super) fn joined_parts(sweep: &Sweep) -> Vec<Finding> {
    let setup = sweep.setup;
    if setup.parts.all.len() < 2 {
        return Vec::new();
    }
    let mut owners: Vec<usize> = Vec::new();
    for (number, part) in setup.parts.all.iter().enumerate().filter(|(_, part)| !part.is_on_the_line) {
        owners.extend(std::iter::repeat_n(
            number,
            part.rim.segments.len() + part.holes.iter().map(|hole| hole.segments.len()).sum::<usize>(),
        ));
    }
    let walls: &SegmentIndex = setup.parts.walls();
    let cutter = |wall: usize| &setup.operations[setup.parts.all[owners[wall]].operation];
    let longest_tab = setup.tabs().map(|tabs| tabs.width).fold(0.0, f64::max);
    // A common line stops short of where two edges curve apart, and is broken by tabs.
    let is_parted = |at: Point, operation: &Operation| {
        let reach = 2.0 * operation.tool.diameter + longest_tab;
        let common_line = |_, cut: &Cut| {
            (cut.role == Role::Trace && !sweep.operation(cut).features.common_lines.is_empty()).then_some(reach)
        };
        !sweep.spans_near(&Segment::point(at), reach, common_line).is_empty()
    };
    let has_common_lines = setup.operations.iter().any(|operation| !operation.features.common_lines.is_empty());
    let narrowest_from = |(number, wall): (usize, &Segment)| {
        let mut found: Vec<((usize, usize), (f64, Point))> = Vec::new();
        walls.for_each_near(wall, cutter(number).tool.diameter, |other, beyond| {
            if owners[other] <= owners[number] {
                return;
            }
            let width = cutter(number).tool.diameter.min(cutter(other).tool.diameter);
            let (gap, at) = wall.nearest_to(beyond);
            if gap < width - sweep.graze && !(has_common_lines && is_parted(at, cutter(number))) {
                found.push(((owners[number], owners[other]), (gap, at)));
            }
        });
        found
    };
    let near: Vec<((usize, usize), (f64, Point))> =
        walls.segments.par_iter().enumerate().with_min_len(256).flat_map_iter(narrowest_from).collect();
    let mut narrowest: BTreeMap<(usize, usize), (f64, Point)> = BTreeMap::new();
    for (pair, position) in near {
        let known = narrowest.entry(pair).or_insert(position);
        if position.0 < known.0 {
            *known = position;
        }
    }
    let finding = |((part, other), (gap, at)): ((usize, usize), (f64, Point))| {
        let how = if gap < setup.tolerance {
            "touch".into()
        } else {
            let is_beam = setup.operations[0].milling().is_none();
            message!["are ", mm(gap), " apart, too close for the ", if is_beam { "kerf" } else { "tool" }]
        };
        // A common line needs parts side by side. Within another part, it would leave that part's hole unoffset.
        let is_nested = |own: usize| {
            let bounds = setup.parts.all[own].bounds;
            setup.parts.all.iter().any(|outer| outer.bounds != bounds && outer.bounds.contains_rect(bounds))
        };
        let advice = if is_nested(part) || is_nested(other) {
            message!["move them apart, or give a smaller ", fix("tool-diameter")]
        } else if setup.sheet.bounds.is_some() {
            message![
                fix_to("arrange", "nest"),
                " parts them, or ",
                fix_to("common-line", true),
                " cuts once between them"
            ]
        } else {
            message![fix_to("common-line", true), " cuts once between them"]
        };
        let message = message!["two parts ", how, ", and come out as one; ", advice];
        Finding {
            id: NoticeKind::JoinedParts,
            is_fault: false,
            operation: setup.parts.all[part].operation,
            line: None,
            at,
            message,
        }
    };
    narrowest.into_iter().map(finding).collect()
}
