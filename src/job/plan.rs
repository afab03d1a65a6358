//! From an operation's subject to its toolpath.

use super::care::Care;
use super::subject::Subject;
use super::{OperationKind, Side};
use crate::budget;
use crate::error::Result;
use crate::fit::{Fitter, Style};
use crate::gcode::{Layout, Role};
use crate::offset::Offsetter;
use crate::offset::{CornerStyle, Walls};
use crate::path::ArcPath;
use crate::toolpath::{Toolpath, Track, drill, hatch, pocket, profile};

/// Plans one operation into `toolpath`. Returns the largest tool that would reach everywhere, if this one does not.
pub(super) fn plan(
    subject: &Subject,
    toolpath: &mut Toolpath,
    style: Style,
    layout: &Layout,
    care: &Care,
) -> Result<Option<f64>> {
    let (cutting, tolerance) = (toolpath.cutting.clone(), layout.tolerance);
    // Where the printed points are not those that the fit chose, rounding cannot be measured in advance.
    let reserved = tolerance - budget::ROUNDING_STEPS * layout.grid.step;
    let reach = cutting.radius + 3.0 * tolerance;
    if !subject.traced.is_empty() {
        let fitter = if cutting.splits_moves() {
            Fitter::new(reserved, style, None)
        } else {
            Fitter::new(tolerance, style, Some(layout.grid))
        };
        profile(
            toolpath,
            care.fit(&subject.traced, fitter, reach)
                .into_iter()
                .map(|path| Track::new(path, Role::Trace, 0.0))
                .collect(),
        );
    }
    if cutting.kind == OperationKind::Drill {
        drill(toolpath, &subject.holes, &subject.bores);
        return Ok(None);
    }
    let Some(wanted) = cutting.side.wanted().filter(|_| !subject.walls.is_empty()) else { return Ok(None) };
    let budget = reserved - budget::OFFSET * tolerance;
    let share = match (cutting.kind, style) {
        (OperationKind::Hatch, _) => budget::HATCH_FIT,
        (_, Style::Lines) => budget::ARCS_UNDER_LINES,
        _ => 1.0,
    };
    let fitted = care.fit(
        &subject.walls,
        Fitter::new(share * budget, if style == Style::Lines { Style::Arcs } else { style }, None),
        reach,
    );
    let walls = Walls::new(fitted, wanted, care.offsetter(Offsetter::for_tool(tolerance)));
    if cutting.kind == OperationKind::Hatch && cutting.radius == 0.0 {
        return hatch(toolpath, &walls.paths).map(|()| None);
    }
    let as_printed = |paths: Vec<ArcPath>| -> Vec<ArcPath> {
        let in_lines = Fitter::new((1.0 - share) * budget, Style::Lines, None);
        if style == Style::Lines && cutting.kind != OperationKind::Hatch {
            paths.iter().map(|path| in_lines.refit(path)).collect()
        } else {
            paths
        }
    };
    let work = if cutting.kind == OperationKind::Hatch {
        CornerStyle::default()
    } else {
        CornerStyle { mitre_limit: cutting.mitre_limit, relief: cutting.relief }
    };
    let offset = walls.finished(cutting.radius, work)?;
    toolpath.corners = offset.corners;
    toolpath.notices.extend(offset.notices);
    let waste = if cutting.side == Side::Left { 1.0 } else { -1.0 };
    let tracks = |paths: Vec<ArcPath>, role: Role| {
        as_printed(paths).into_iter().map(|path| Track::new(path, role, waste)).collect()
    };
    match cutting.kind {
        OperationKind::Hatch => hatch(toolpath, &offset.paths)?,
        OperationKind::Pocket => pocket(toolpath, as_printed(offset.paths), &walls.source, |distance| {
            walls.offset(distance).map(as_printed)
        })?,
        _ => {
            if cutting.allowance > 0.0 {
                profile(toolpath, tracks(walls.offset(cutting.radius + cutting.allowance)?, Role::Clear));
            }
            profile(toolpath, tracks(offset.paths, Role::Edge));
        }
    }
    Ok(offset.largest_tool)
}
