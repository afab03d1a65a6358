//! Looks for stock that is left standing on the floor of any area that an operation clears.
//!
//! An island's edge lies at the reach of some pass, so probes just beyond that reach find it. Near a wall, the check of
//! the finishing loop or of the slope applies instead.

use kurbo::Point;

use super::paths::Uncut;
use super::sweep::Sweep;
use crate::distance::{Peak, Survey, Verdict, in_batches};
use crate::path::Segment;
use crate::setup::Removal;

/// The spacing of probes beside a pass, as a multiple of its reach. A V-bit's passes are so close together that an
/// island beside one is many times as long as the reach.
pub(super) const FLAT_SPACING: f64 = 0.25;
const CONE_SPACING: f64 = 6.0;
/// The most probes beside one move.
const MOST_PROBES: f64 = 64.0;
/// A ridge between two passes may be this many tolerances wide on each side: one for each pass.
const RIDGE: f64 = 2.0;

pub(super) fn examine(sweep: &Sweep, uncut: &[Uncut], verdict: &mut Verdict) {
    let (removals, tolerance) = (&sweep.target.removals, sweep.setup.tolerance);
    // The distance from a pass within which it takes the floor down far enough.
    let reach_of = |removal: &Removal| removal.cutter.radius_at(removal.ridge + tolerance);
    for (index, removal) in removals.iter().enumerate() {
        // A carving is responsible for the floor that its floor tool begins.
        let Some(walls) = removal.walls.filter(|_| removal.clears_areas() && !removal.operation.is_floor()) else {
            continue;
        };
        let is_left_standing = |probe: Point| {
            uncut[index].floor.any_within(probe, reach_of(removal) + RIDGE * tolerance).is_none()
                && walls.source.any_within(probe, walls.radius + tolerance).is_none()
                && !sweep.ends_cleared(probe, removal.ridge + tolerance - removal.floor)
                && walls.is_on_its_side(probe)
        };
        let spacing = reach_of(removal) * if removal.slopes() { CONE_SPACING } else { FLAT_SPACING };
        for (other, earlier) in removals[..=index].iter().enumerate() {
            if other == index || removal.operation.takes_rest_of(earlier.operation) {
                let beyond = reach_of(earlier) + (RIDGE + 1.0) * tolerance;
                for island in islands(&uncut[other].floor.segments, beyond, spacing, is_left_standing).faults {
                    verdict.fail(island.at, "leaves material in the pocket");
                }
            }
        }
    }
}

/// Probes for uncut stock at `distance` from each of `moves`, at intervals of `spacing`.
fn islands(
    moves: &[Segment],
    distance: f64,
    spacing: f64,
    is_left_standing: impl Fn(Point) -> bool + Sync + Send,
) -> Survey {
    in_batches(moves, |batch| {
        let mut survey = Survey::default();
        for segment in batch {
            let length = segment.length();
            let count = (length / spacing).min(MOST_PROBES) as usize + 1;
            for probe in 0..=count {
                let point = segment.point_along(length * probe as f64 / count as f64);
                let aside = segment.tangent_near(point).turn_90() * distance;
                for at in [point + aside, point - aside] {
                    if is_left_standing(at) {
                        survey.record(Peak { distance: f64::INFINITY, at }, 0.0);
                    }
                }
            }
        }
        survey
    })
}
