//! The feed of each move.

use crate::gcode::{APPROACH_HEIGHT, Toolpath};
use crate::setup::Operation;

pub(super) fn set(toolpath: &mut Toolpath, operation: &Operation) {
    let plunge_feed = operation.milling().map(|milling| milling.plunge_feed);
    for stroke in &mut toolpath.strokes {
        let mut height = APPROACH_HEIGHT;
        for step in stroke {
            // Going down, no more than the plunge feed is spent on Z.
            let drop = height - step.z;
            step.feed = match plunge_feed {
                Some(plunge) if drop > 0.0 && operation.feed * drop > plunge * step.segment.length() => plunge,
                _ => operation.feed,
            };
            height = step.z;
        }
    }
}
