//! Measures an end mill's engagement in pockets and trochoids, and checks that the feed suits it.

use std::f64::consts::FRAC_PI_2;

use super::sweep::Sweep;
use super::{Finding, Outcome};
use crate::diagnostic::NoticeKind;
use crate::gcode::Role;
use crate::setup::{Kind, Load};
use crate::stock::{Swath, engagements};
use crate::words::number;

/// The engagement that rounding, and sampling at other points than the planner's, may add, in radians: 2°.
const OVER: f64 = 0.035;
/// The fraction of the cap that a link's engagement may reach.
const GRAZE: f64 = 0.5;
/// Feeds whose ratio is below this are the same, apart from rounding.
const FEED_ROUNDING: f64 = 1.01;
/// Slowed moves within this many tool radii of each other are reported once.
const SAME_POSITION: f64 = 4.0;
/// The most positions that are reported for one operation.
const MOST_POSITIONS: usize = 100;

pub(super) fn examine(sweep: &Sweep, outcome: &mut Outcome) {
    let setup = sweep.setup;
    for (index, operation) in setup.operations.iter().enumerate() {
        let load = operation.load();
        let Some(milling) = operation.milling().filter(|_| load.is_some() || matches!(operation.kind, Kind::Pocket(_)))
        else {
            continue;
        };
        let own = sweep.cuts_of(index);
        let Some(&first) = own.first() else { continue };
        let earlier = (0..first).filter(|cut| {
            sweep.cuts[*cut].role != Role::Travel && sweep.operation(&sweep.cuts[*cut]).tool.cone().is_none()
        });
        let swaths: Vec<Swath> = earlier.chain(own.iter().copied()).map(|cut| sweep.cuts[cut].swath).collect();
        let angles =
            engagements(&swaths, swaths.len() - own.len(), milling.step_down, Load::skin(setup.tolerance), |_| true);
        let mut findings: Vec<Finding> = Vec::new();
        for (cut, angle) in own.iter().map(|cut| &sweep.cuts[*cut]).zip(angles) {
            outcome.engagements.push((index, cut.line, angle.to_degrees()));
            let Some(load) = load else { continue };
            let (at, feed) = (cut.swath.segment.middle(), f64::from(cut.feed));
            let [found, cap] = [angle, load.engagement].map(|angle| angle.to_degrees());
            let is_over = angle > load.engagement + OVER;
            if is_over && feed > FEED_ROUNDING * load.slow_feed {
                let message = format!(
                    "tool engagement is {}° at full feed, and the limit is {}°",
                    number(found, 0),
                    number(cap, 1)
                );
                outcome.findings.push(Finding::fault(NoticeKind::Engagement, cut, at, message));
            } else if is_too_heavy_for_link(angle, load.engagement, feed / operation.feed)
                && cut.role == Role::Clear
                && feed > FEED_ROUNDING * operation.feed
            {
                let message = "the tool cuts material at the linking feed rate".to_owned();
                outcome.findings.push(Finding::fault(NoticeKind::Engagement, cut, at, message));
            } else if is_over
                && findings.len() < MOST_POSITIONS
                && findings.iter().all(|other| other.at.distance(at) > SAME_POSITION * cut.swath.radius)
            {
                let message = format!(
                    "there is no room here to limit engagement to {}°, so the feed drops to {}",
                    number(cap, 1),
                    number(feed, 0)
                );
                findings.push(Finding::warning(NoticeKind::Slowed, cut, at, message));
            }
        }
        outcome.findings.extend(findings);
    }
}

/// Returns whether an engagement is too much for a link that runs at `speed_up` times the cutting feed. A link may graze
/// the stock, but its chips must be no thicker than those of a cut at the `cap`.
fn is_too_heavy_for_link(angle: f64, cap: f64, speed_up: f64) -> bool {
    let chip = |angle: f64| angle.min(FRAC_PI_2).sin();
    angle > GRAZE * cap || speed_up * chip(angle) > chip(cap)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faster_link_may_graze_less() {
        let is_too_heavy =
            |degrees: f64, speed_up| is_too_heavy_for_link(degrees.to_radians(), 60f64.to_radians(), speed_up);
        assert_eq!([is_too_heavy(25.0, 2.0), is_too_heavy(31.0, 1.1)], [false, true]);
        assert_eq!([is_too_heavy(9.0, 5.0), is_too_heavy(11.0, 5.0)], [false, true]);
    }
}
