//! The feed of each move that has none of its own, of each that goes down, and of each that is over a cap on its load.

use super::{Plan, Retry};
use crate::distance::{Swath, engagements};
use crate::gcode::{Move, Role, Toolpath};
use crate::setup::{Load, Operation};

/// A move is slowed once it is this far over the cap, in radians. It is less than verification lets pass.
const OVER: f64 = 0.01;
/// A move is long if it is over this many tool radii.
const LONG: f64 = 6.0;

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
pub(super) fn keep_load(plans: &mut [Plan], operations: &[Operation], tolerance: f64, retry: &Retry) {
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
    let Some(plan) = plans.last_mut() else { return };
    // The long arcs and links of a pocket keep to the cap by their making, and are most of the work.
    let is_long = |step: &Move| step.role == Role::Clear && step.segment.length() > LONG * operation.radius();
    let is_doubtful: Vec<bool> = plan.toolpath.strokes.iter().flatten().map(|step| !is_long(step)).collect();
    // Rounding may thicken a skin.
    let angles = engagements(&swaths, first, milling.step_down, Load::PLANNED_SKIN * Load::skin(tolerance), |step| {
        is_doubtful[step]
    });
    let was_overloaded = retry.overloaded();
    for (step, angle) in plan.toolpath.strokes.iter_mut().flatten().zip(angles) {
        if angle > load.engagement + OVER || was_overloaded(&step.segment) {
            step.feed = step.feed.min(load.slow_feed);
        } else if angle > 0.0 && is_link(step, &load) {
            step.feed = step.feed.min(operation.feed);
        }
    }
}

fn is_link(step: &Move, load: &Load) -> bool {
    step.role == Role::Clear && step.feed == load.link_feed
}
