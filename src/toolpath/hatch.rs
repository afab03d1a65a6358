//! Filling areas with parallel lines.

use kurbo::{Affine, Point};

use super::{Step, Stroke, Toolpath, order};
use crate::budget;
use crate::error::{Error, Result};
use crate::gcode::Role;
use crate::notice::Notice;
use crate::path::{ArcPath, BoxIndex, Groups, Segment};

/// The most line ends in one operation: about a gigabyte of program.
const MOST_CROSSINGS: f64 = 2e7;
/// Areas nearer than this, in mm, beyond their overscan, are swept together: a word rather than each letter.
const NEIGHBOURLY: f64 = 2.0;

/// Hatches what `outlines` enclose, even-odd. The lines of all areas lie on one set of rows.
pub(crate) fn hatch(toolpath: &mut Toolpath, outlines: &[ArcPath]) -> Result<()> {
    let hatching = toolpath.cutting.hatching;
    let (to_rows, from_rows) = (Affine::rotate(-hatching.angle), Affine::rotate(hatching.angle));
    let polygons: Vec<Vec<Point>> = outlines
        .iter()
        .map(|outline| {
            outline
                .flattened(budget::HATCH_CHORDS * toolpath.tolerance)
                .into_iter()
                .map(|point| to_rows * point)
                .collect()
        })
        .collect();
    let climb: f64 =
        polygons.iter().flat_map(|polygon| polygon.windows(2)).map(|edge| (edge[1].y - edge[0].y).abs()).sum();
    if climb / hatching.spacing * toolpath.cutting.passes as f64 > MOST_CROSSINGS {
        return Err(Error::setting("the hatch would take over ten million lines; give a wider --hatch-spacing"));
    }
    let bounds: Vec<kurbo::Rect> = outlines.iter().map(ArcPath::bounds).collect();
    let (index, mut groups) = (BoxIndex::new(bounds.iter().copied()), Groups::new(bounds.len()));
    for (outline, area) in bounds.iter().enumerate() {
        index.for_each(*area, NEIGHBOURLY + 2.0 * hatching.overscan, |other| groups.unite(outline, other));
    }
    let groups = groups.members();
    for group in order::ordered_points(groups.iter().map(|group| bounds[group[0]].center()), toolpath.position()) {
        let mut crossings: Vec<(i64, f64)> = Vec::new();
        for outline in &groups[group] {
            let before = crossings.len();
            polygons[*outline]
                .windows(2)
                .for_each(|edge| push_crossings(edge[0], edge[1], hatching.spacing, &mut crossings));
            if crossings.len() == before {
                toolpath.notices.push(
                    Notice::warning("vanished", "a detail lies between two hatch lines, and does not show")
                        .at(outlines[*outline].start()),
                );
            }
        }
        crossings.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for _ in 0..toolpath.cutting.passes {
            for (number, row) in crossings.chunk_by(|a, b| a.0 == b.0).enumerate() {
                let at = |x: f64| from_rows * Point::new(x, (row[0].0 as f64 + 0.5) * hatching.spacing);
                let mut lines: Vec<Segment> = row
                    .chunks_exact(2)
                    .filter(|pair| pair[1].1 - pair[0].1 > toolpath.tolerance)
                    .map(|pair| Segment::line(at(pair[0].1), at(pair[1].1)))
                    .collect();
                if number % 2 == 1 {
                    lines = lines.iter().rev().map(Segment::reversed).collect();
                }
                let sweeps = lines.chunk_by(|a, b| a.end.distance(b.start) < 2.0 * hatching.overscan);
                toolpath.strokes.extend(sweeps.map(|lines| sweep(lines, hatching.overscan)));
            }
        }
    }
    Ok(())
}

/// Row n lies at (n + ½) spacings. An edge owns its lower end and not its upper, so each row's crossings pair up.
fn push_crossings(from: Point, to: Point, spacing: f64, crossings: &mut Vec<(i64, f64)>) {
    let row_above = |y: f64| (y / spacing - 0.5).ceil() as i64;
    for row in row_above(from.y.min(to.y))..row_above(from.y.max(to.y)) {
        let share = ((row as f64 + 0.5) * spacing - from.y) / (to.y - from.y);
        crossings.push((row, from.lerp(to, share.clamp(0.0, 1.0)).x));
    }
}

/// Lines of one row in one move at steady speed, dark before, between and after them.
fn sweep(lines: &[Segment], overscan: f64) -> Stroke {
    let (heading, last) = (lines[0].start_tangent, lines[lines.len() - 1].end);
    let dark = |from: Point, to: Point| {
        (from != to).then(|| Step { segment: Segment::line(from, to), z: 0.0, role: Role::Travel })
    };
    let (mut stroke, mut at): (Stroke, Point) = (Vec::new(), lines[0].start - heading * overscan);
    for line in lines {
        stroke.extend(dark(at, line.start).into_iter().chain([Step { segment: *line, z: 0.0, role: Role::Fill }]));
        at = line.end;
    }
    stroke.extend(dark(last, last + heading * overscan));
    stroke
}
