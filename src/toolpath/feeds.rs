//! The feed of each move that has none of its own, and of each that goes down.

use crate::gcode::Toolpath;
use crate::setup::Operation;

pub(super) fn set(toolpath: &mut Toolpath, operation: &Operation) {
    let milling = operation.milling();
    for stroke in &mut toolpath.strokes {
        let mut height = milling.map_or(0.0, |milling| milling.approach());
        for step in stroke {
            if step.feed == 0.0 {
                step.feed = operation.feed;
            }
            // Going down, no more than the plunge feed is spent on Z.
            let drop = height - step.z;
            if let Some(milling) = milling
                && drop > 0.0
                && step.feed * drop > milling.plunge_feed * step.segment.length()
            {
                step.feed = milling.plunge_feed;
            }
            height = step.z;
        }
    }
}
