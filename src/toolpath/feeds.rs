//! Sets the feed of moves that have none, that descend, or that exceed an engagement cap.

use super::{Plan, Retry};
use crate::gcode::{Move, Role, Toolpath};
use crate::setup::{Load, Operation};
use crate::stock::{Swath, engagements};

/// A move is slowed once it exceeds the cap by this much, in radians. This is less than verification allows.
const OVER: f64 = 0.01;
/// A move over this many tool radii long is a pass or a link in the open, and not part of a corner or a neck.
const LONG: f64 = 6.0;
/// Rounding its two ends may shorten a move by this many output steps.
const SHORTENING: f64 = 3.0;
/// The feed on a slope is rounded down to a multiple of this fraction of the plunge feed. Similar slopes then share one F
/// word, for a loss of a few percent.
const FEED_STEP: f64 = 0.125;

/// Gives each move its feed. `output_step` is the size of the program's last decimal.
pub(super) fn set(toolpath: &mut Toolpath, operation: &Operation, output_step: f64) {
    let milling = operation.milling();
    for stroke in &mut toolpath.strokes {
        let mut height = milling.map_or(0.0, |milling| milling.approach());
        for step in stroke {
            if step.feed == 0.0 {
                step.feed = operation.feed;
            }
            if let Some(milling) = milling.filter(|_| step.z < height) {
                let length = step.segment.length();
                step.feed = match fastest_descent(length, height - step.z, milling.plunge_feed, output_step) {
                    _ if length == 0.0 => milling.plunge_feed,
                    fastest => step.feed.min(fastest),
                };
            }
            height = step.z;
        }
    }
}

/// Returns the highest feed at which a slope, however its ends are rounded, descends no faster than `plunge_feed`.
fn fastest_descent(length: f64, drop: f64, plunge_feed: f64, output_step: f64) -> f64 {
    let (run, drop) = ((length - SHORTENING * output_step).max(0.0), drop + output_step);
    let multiple = run.hypot(drop) / drop;
    plunge_feed * ((multiple / FEED_STEP).floor() * FEED_STEP).max(1.0)
}

/// Measures the engagement in the last of `plans`, if its operation has a cap. Slows each move that exceeds the cap,
/// and each link that meets stock.
pub(super) fn limit_engagement(plans: &mut [Plan], operations: &[Operation], tolerance: f64, retry: &Retry) {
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
                swaths.push(Swath { segment: step.segment, from, to: step.z, radius, cone: None });
                from = step.z;
            }
        }
    }
    let Some(plan) = plans.last_mut() else { return };
    // A pocket's long arcs and links meet the cap by construction, and measuring them would be most of the work.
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
