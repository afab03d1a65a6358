//! Verifies rest machining: an operation and those before it must together leave no more than it would leave alone.

use std::f64::consts::TAU;

use kurbo::{Point, Vec2};

use super::floors::FLAT_SPACING;
use super::paths::Uncut;
use super::sweep::{Cut, Sweep};
use crate::distance::Gaps;
use crate::gcode::Role;
use crate::path::Segment;

/// The stock allowed between two tools' walls, in tolerances: the probe line's distance, both fits, and rounding.
const SLACK: f64 = 4.5;
/// The number of points around the tool's rim at which the stock is queried.
const RIM_POINTS: i32 = 24;

/// Removes what earlier operations have cut from each rest operation's gaps.
pub(super) fn examine(sweep: &Sweep, uncut: &mut [Uncut]) {
    let (operations, tolerance) = (&sweep.setup.operations, sweep.setup.tolerance);
    for (number, operation) in operations.iter().enumerate() {
        if operation.is_floor() {
            // The carving that follows is verified to finish the floor.
            uncut[number].gaps = Gaps::default();
        }
        if !operation.is_rest {
            continue;
        }
        let (radius, slack) = (operation.radius(), SLACK * tolerance);
        let is_cleared = |point: Point| sweep.ends_cleared(point, tolerance - operation.depth());
        // An earlier pass along the same wall is verified against its own depth and tabs.
        let beside_wall = |_, cut: &Cut| {
            (cut.role == Role::Edge && cut.operation < number && operation.takes_rest_of(sweep.operation(cut)))
                .then_some(cut.swath.radius - radius + slack)
        };
        let meets_stock = |gap: &Segment| {
            let (length, stops) = (gap.length(), (gap.length() / (FLAT_SPACING * radius)) as usize + 1);
            let rim = |centre: Point| {
                (0..RIM_POINTS).map(move |step| {
                    centre + Vec2::from_angle(TAU * f64::from(step) / f64::from(RIM_POINTS)) * (radius - slack).max(0.0)
                })
            };
            (0..=stops)
                .flat_map(|stop| rim(gap.point_along(length * stop as f64 / stops as f64)))
                .any(|point| !is_cleared(point))
        };
        let gaps = &mut uncut[number].gaps;
        for stretches in [&mut gaps.sure, &mut gaps.tight] {
            *stretches = stretches
                .iter()
                .flat_map(|gap| gap.without(sweep.spans_near(gap, slack, beside_wall)))
                .filter(meets_stock)
                .collect();
        }
    }
}
