//! The feed of each move that has none of its own, of each that goes down, and of each that is over a cap on its load.

use super::Plan;
use crate::distance::{Swath, engagements};
use crate::gcode::{Move, Role, Toolpath};
use crate::setup::{Load, Operation};

/// A move is slowed once it is this far over the cap, in radians. It is less than verification lets pass.
const OVER: f64 = 0.01;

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

/// Measures the last of `plans`, if its operation has a cap on the load. Slows each move that is over it, and each
/// link that meets stock.
pub(super) fn keep_load(plans: &mut [Plan], operations: &[Operation], tolerance: f64) {
    let operation = &operations[plans.len() - 1];
    let (Some(load), Some(milling)) = (operation.load(), operation.milling()) else { return };
    let mut swaths: Vec<Swath> = Vec::new();
    let mut first = 0;
    for (plan, other) in plans.iter().zip(operations).filter(|(_, other)| other.tool.cone().is_none()) {
        first = swaths.len();
        for stroke in &plan.toolpath.strokes {
            let mut from = milling.approach();
            for step in stroke {
                let radius = if step.role == Role::Travel { 0.0 } else { other.radius() };
                swaths.push(Swath { segment: step.segment, from, to: step.z, radius });
                from = step.z;
            }
        }
    }
    // Rounding may thicken a skin.
    let angles = engagements(&swaths, first, milling.step_down, Load::PLANNED_SKIN * Load::skin(tolerance));
    let Some(plan) = plans.last_mut() else { return };
    for (step, angle) in plan.toolpath.strokes.iter_mut().flatten().zip(angles) {
        let most = match angle {
            _ if angle > load.engagement + OVER => load.slow_feed,
            _ if angle > 0.0 && is_link(step, &load) => operation.feed,
            _ => step.feed,
        };
        step.feed = step.feed.min(most);
    }
}

fn is_link(step: &Move, load: &Load) -> bool {
    step.role == Role::Clear && step.feed == load.link_feed
}
