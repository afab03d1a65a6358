//! The room that a job's tools need around each part, from which the default gap and margin follow.

use crate::distance::OffsetSide;
use crate::setup::{Kind, Operation};

/// The narrowest strip of waste that is left between two kerfs, in mm. A thinner one burns or breaks away.
const WEB: f64 = 2.0;
/// A lead needs this many times its size between two tracks: its own length, and half as much clear of its pierce.
const LEAD_ROOM: f64 = 1.5;
/// The tool passes a keep-out with at least this much to spare, in mm.
const SPARE: f64 = 1.0;
/// Parts share a cut only if they are more than a tolerance nearer than its width. They are set this many nearer.
const SHARED_CUT: f64 = 1.5;
/// The default gap and margin are multiples of this, in mm.
const STEP: f64 = 0.5;

/// Distances from a part's own outline, in mm.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Room {
    /// The default gap to another part, and the default margin to the sheet's edge.
    pub(crate) gap: f64,
    pub(crate) margin: f64,
    /// The smallest gap through which the tool passes.
    pub(crate) least_gap: f64,
    /// The distance to a keep-out, or to the edge of the machine's work area.
    pub(crate) clearance: f64,
}

/// Returns the width of the stock that an operation removes outside a part's outline.
fn slot(operation: &Operation) -> f64 {
    match &operation.kind {
        Kind::Profile(profile) => match profile.side {
            None => operation.radius(),
            Some(OffsetSide::Inside) => 0.0,
            Some(_) => 2.0 * operation.radius() + operation.widening(),
        },
        Kind::Chamfer(chamfer) => chamfer.offset + operation.radius(),
        Kind::Carve(carve) if operation.plug_border.is_some() => carve.widest(),
        Kind::Carve(_) | Kind::Pocket(_) | Kind::Hatch(_) | Kind::Raster(_) | Kind::Drill(_) => 0.0,
    }
}

impl Room {
    /// Returns the room for parts that another program will cut.
    pub(crate) fn for_drawing() -> Self {
        Self { gap: WEB, margin: WEB, least_gap: 0.0, clearance: SPARE }
    }

    pub(crate) fn for_operations(operations: &[Operation], tolerance: f64) -> Self {
        let mut room = Self::for_drawing();
        let mut common_line: Option<f64> = None;
        for operation in operations {
            let (slot, profile) = (slot(operation), operation.profile());
            let lead = profile.and_then(|profile| profile.lead).map_or(0.0, |lead| lead.size);
            let mitre = profile
                .and_then(|profile| profile.corners.mitre_limit)
                .map_or(0.0, |limit| (limit - 1.0) * operation.radius());
            // Tabs hang from the web, so a lead must not use it up.
            let web = operation.tabs().map_or(WEB, |tabs| tabs.width.max(WEB) + lead);
            let overscan = match &operation.kind {
                Kind::Hatch(hatch) => hatch.overscan,
                Kind::Raster(raster) => raster.overscan + raster.scan_offset.abs(),
                _ => 0.0,
            };
            let body = operation.body_radius() - operation.radius();
            room.gap = room.gap.max(2.0 * slot + web).max(slot + mitre + SPARE).max(slot + LEAD_ROOM * lead + SPARE);
            room.margin = room.margin.max(slot + web).max(slot + lead + SPARE).max(overscan + SPARE);
            room.clearance = room.clearance.max(slot + mitre + LEAD_ROOM * lead + overscan + body + SPARE);
            match profile {
                Some(profile) if profile.has_common_lines => common_line = Some(operation.tool.diameter),
                Some(profile) if profile.side.is_some() => room.least_gap = room.least_gap.max(slot),
                _ => {}
            }
        }
        let [gap, margin] = [room.gap, room.margin].map(|length| (length / STEP).ceil() * STEP);
        match common_line {
            Some(kerf) => Self { gap: (kerf - SHARED_CUT * tolerance).max(0.0), margin, least_gap: 0.0, ..room },
            None => Self { gap, margin, ..room },
        }
    }
}
