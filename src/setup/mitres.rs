//! The inside corners at which a chamfer's two bevels meet in a sharp valley, instead of being rounded by the bit.

use kurbo::Point;

use super::{Kind, Mitre, Operation};
use crate::diagnostic::{Notice, NoticeKind};
use crate::distance::OffsetSide;
use crate::path::turn_between;
use crate::words::count;

/// A corner that the bit rounds off by no more than this many tolerances is as good as sharp.
const NEGLIGIBLE: f64 = 2.0;

/// Finds the mitres of a chamfer with sharp corners, and sorts them by X.
pub(super) fn add(operation: &mut Operation, tolerance: f64, notices: &mut Vec<Notice>) {
    let (Kind::Chamfer(chamfer), Some(walls)) = (&operation.kind, &operation.features.offset) else { return };
    let Some(limit) = chamfer.mitre_limit else { return };
    let sign = if matches!(walls.side(), OffsetSide::Inside | OffsetSide::Left) { 1.0 } else { -1.0 };
    let (width, tip) = (chamfer.width(), chamfer.cone.tip_radius);
    let mut mitres: Vec<Mitre> = Vec::new();
    let mut stay_round: Vec<Point> = Vec::new();
    for path in walls.own_paths() {
        for (wall, next) in path.iter().zip(path.iter().cycle().skip(1)).filter(|(wall, next)| wall.end == next.start) {
            let turn = sign * turn_between(wall.end_tangent, next.start_tangent);
            let stretch = (0.5 * turn).cos().recip();
            if turn <= 0.0 || (width + chamfer.offset) * (stretch - 1.0) <= NEGLIGIBLE * tolerance {
                continue;
            }
            let normals = [wall.end_tangent, next.start_tangent].map(|tangent| tangent.turn_90() * sign);
            let mitre = Mitre { corner: wall.end, normals, reach: stretch * tip.max(width - tip) };
            if stretch <= limit && walls.source.any_within(mitre.point_at(tip), tip - tolerance).is_none() {
                mitres.push(mitre);
            } else {
                stay_round.push(wall.end);
            }
        }
    }
    if let Some(first) = stay_round.first() {
        let corners = count(stay_round.len(), "corner");
        let message = format!("{corners} past the mitre limit or too near another edge, the first here, stay round");
        notices.push(Notice::note(NoticeKind::RoundCorner, message).at(*first).in_operation(operation.number));
    }
    mitres.sort_by(|a, b| a.corner.x.total_cmp(&b.corner.x));
    operation.features.longest_mitre = mitres.iter().map(|mitre| mitre.reach).fold(0.0, f64::max);
    operation.features.mitres = mitres;
}
