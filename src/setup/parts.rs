//! What the job cuts out of the stock.

use kurbo::Point;

use super::{Kind, Operation, Stock};
use crate::distance::OffsetSide;
use crate::path::SegmentIndex;

/// The parts that one operation cuts out.
struct CutOut {
    operation: usize,
    /// With the material on their left.
    outlines: SegmentIndex,
    tool_radius: f64,
}

pub(crate) struct Parts(Vec<CutOut>);

impl Parts {
    /// The parts that come loose before the last of `operations`.
    pub(crate) fn new(operations: &[Operation], stock: &Stock) -> Self {
        let mut parts: Vec<CutOut> = Vec::new();
        for (number, operation) in operations[..operations.len() - 1].iter().enumerate() {
            if let Kind::Profile(profile) = &operation.kind
                && profile.side == Some(OffsetSide::Outside)
                && profile.tabs.is_none()
                && operation.depth() >= stock.thickness
                && let Some(offset) = &operation.features.offset
            {
                let outlines = SegmentIndex::new(offset.source.segments.clone());
                parts.push(CutOut { operation: number, outlines, tool_radius: offset.radius });
            }
        }
        Self(parts)
    }

    /// The first of the operations before `later` that cuts out the part which `point` lies well within.
    pub(crate) fn freed_before(&self, later: usize, point: Point) -> Option<usize> {
        let holds = |cut: &&CutOut| {
            cut.outlines.winding(point) != 0 && cut.outlines.any_within(point, cut.tool_radius).is_none()
        };
        self.0.iter().filter(|cut| cut.operation < later).find(holds).map(|cut| cut.operation)
    }
}
