//! Checks that the parts come out as drawn: not gouged by other operations, and separate from each other.
//!
//! `paths` verifies that an operation which cuts parts out clears the walls near it, and that a pocket, hole or recess
//! clears its own. That leaves two cases for this module: a move that strays farther, and a profile that ignores other
//! operations' parts.

use std::collections::BTreeMap;

use kurbo::Point;
use rayon::prelude::*;

use super::Finding;
use super::sweep::{Cut, Sweep};
use crate::diagnostic::{NoticeKind, fix, fix_to, message};
use crate::gcode::Role;
use crate::path::{Segment, SegmentIndex};
use crate::setup::{Operation, Purpose};
use crate::words::mm;

pub(super) fn examine(sweep: &Sweep, findings: &mut Vec<Finding>) {
    if sweep.setup.parts.all.iter().all(|part| part.is_on_the_line) {
        return;
    }
    for cuts in sweep.cuts.chunk_by(|a, b| a.operation == b.operation) {
        let operation = sweep.operation(&cuts[0]);
        if operation.profile().is_some() && operation.purpose == Purpose::Other {
            findings.extend(cuts_part(sweep, operation, cuts));
        }
        if operation.purpose == Purpose::CutsOut && sweep.setup.operations.len() > 1 {
            findings.extend(cuts_far_part(sweep, operation, cuts));
        }
    }
    findings.extend(joined_parts(sweep));
}

fn takes_from_part(sweep: &Sweep, cut: &Cut) -> bool {
    let parts = &sweep.setup.parts;
    let clearance = cut.radius - sweep.graze;
    let middle = cut.segment.middle();
    (clearance > 0.0 && !parts.walls().clears(&cut.segment, clearance))
        || (parts.is_material(middle) && parts.walls().any_within(middle, sweep.graze).is_none())
}

/// Reports the first cut into a part whose walls are not among the operation's. A relief, which is meant to cut into a
/// part, is always at one of the operation's walls.
fn cuts_far_part(sweep: &Sweep, operation: &Operation, cuts: &[Cut]) -> Option<Finding> {
    let walls = &operation.features.offset.as_ref()?.source;
    let is_far = |cut: &&Cut| cut.role == Role::Clear && walls.clears(&cut.segment, cut.radius - sweep.graze);
    let cut = cuts.iter().filter(is_far).find(|cut| takes_from_part(sweep, cut))?;
    Some(Finding::fault(NoticeKind::CutsPart, cut, cut.segment.middle(), "the tool cuts into a part".to_owned()))
}

/// Reports the first of an operation's cuts that gouges a part, except for cuts on the line of its own drawing.
fn cuts_part(sweep: &Sweep, operation: &Operation, cuts: &[Cut]) -> Option<Finding> {
    let first_in = |role: Role| cuts.iter().find(|cut| cut.role == role && takes_from_part(sweep, cut));
    // The user chose the side, and roughing follows it, so these only warn. A lead that gouges is an error.
    let by_side = first_in(Role::Edge).or_else(|| first_in(Role::Clear).filter(|_| operation.allowance() > 0.0));
    if let Some(cut) = by_side {
        let message = message![
            "on this side of its contour the tool cuts into a part; choose another ",
            fix("side"),
            ", or give none so that nesting decides"
        ];
        return Some(Finding::warning(NoticeKind::CutsPart, cut, cut.segment.middle(), message));
    }
    let cut = first_in(Role::Clear)?;
    // When a program is read back, a mitre is not on the offset either, and it too follows from the side.
    let may_be_mitre = operation.profile().is_some_and(|profile| profile.corners.mitre_limit.is_some());
    Some(Finding {
        is_fault: !may_be_mitre,
        ..Finding::fault(NoticeKind::CutsPart, cut, cut.segment.middle(), "the tool cuts into a part".to_owned())
    })
}

/// Reports each pair of parts that are closer than the tool is wide, and that no common line separates.
fn joined_parts(sweep: &Sweep) -> Vec<Finding> {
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
        let common_line =
            |_, cut: &Cut| (cut.role == Role::Trace && sweep.operation(cut).features.common_lines > 0).then_some(reach);
        !sweep.spans_near(&Segment::point(at), reach, common_line).is_empty()
    };
    let has_common_lines = setup.operations.iter().any(|operation| operation.features.common_lines > 0);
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
    let finding = |((part, _), (gap, at)): ((usize, usize), (f64, Point))| {
        let how = if gap < setup.tolerance {
            "touch".to_owned()
        } else {
            format!("are {} apart, too close for the tool", mm(gap))
        };
        let message =
            message!["two parts {how}, and come out as one; ", fix_to("common-line", true), " cuts once between them"];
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
