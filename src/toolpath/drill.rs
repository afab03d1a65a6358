//! Drilling, and boring holes that are larger than the tool.

use kurbo::{Point, Vec2};

use super::{Step, Stroke, Toolpath, entry, order};
use crate::gcode::Role;
use crate::job::Direction;
use crate::path::Segment;

/// Plans plain `holes`, then `bores`, which are centres and radii.
pub(crate) fn drill(toolpath: &mut Toolpath, holes: &[Point], bores: &[(Point, f64)]) {
    toolpath.holes =
        order::ordered_points(holes.iter().copied(), toolpath.position()).into_iter().map(|hole| holes[hole]).collect();
    for bore in order::ordered_points(bores.iter().map(|(centre, _)| *centre), toolpath.position()) {
        let (cutting, (centre, radius)) = (&toolpath.cutting, bores[bore]);
        // From the middle outward, so that no core is left to come loose.
        let outermost = radius - cutting.radius;
        let count = ((outermost - cutting.radius).max(0.0) / cutting.step_over).ceil() as usize + 1;
        let innermost = if count == 1 { outermost } else { 0.9 * cutting.radius };
        let mut stroke: Stroke = Vec::new();
        for number in 1..=count {
            let orbit = outermost - (outermost - innermost) * (count - number) as f64 / (count - 1).max(1) as f64;
            let (start, role) =
                (centre + Vec2::new(orbit, 0.0), if number == count { Role::Edge } else { Role::Clear });
            let lap = entry::circle(centre, start, cutting.direction == Some(Direction::Conventional), role);
            if let Some(last) = stroke.last().map(|last| last.segment.end) {
                stroke.extend([
                    Step::vertical(last, 0.0, Role::Clear),
                    Step { segment: Segment::line(last, start), z: 0.0, role: Role::Clear },
                ]);
            }
            let by_step = cutting.step_down.map(|step| super::levels(cutting.depth, Some(step)).len());
            let laps = by_step.unwrap_or_else(|| entry::laps(std::f64::consts::TAU * orbit, cutting.depth, cutting));
            entry::spiral(&mut stroke, &lap, (0.0, -cutting.depth), laps);
            stroke.extend(lap.into_iter().map(|(segment, role)| Step { segment, z: -cutting.depth, role }));
        }
        toolpath.strokes.push(stroke);
    }
}
