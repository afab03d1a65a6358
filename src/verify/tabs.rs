//! Distinguishes tabs from stretches that were simply left uncut, and measures them.
//!
//! A gap in an outline is a tab if the job has tabs of about its length, and a mill has cut it down to their top. The
//! tab has its full size if some point of it is half a width from every deeper cut, and the stock is intact from there
//! right across the kerf.

use std::ops::ControlFlow;

use kurbo::{Point, Vec2};

use super::paths::Uncut;
use super::sweep::{Cut, Sweep};
use super::{Finding, Outcome};
use crate::diagnostic::{NoticeKind, message, mm};
use crate::path::{BoxIndex, Groups, Segment, SegmentIndex, bounds_of, united};
use crate::setup::Tabs;

/// The error allowed in a tab's size, in tolerances: the probe line's distance from the offset, the fit, and rounding.
const SLACK: f64 = 4.0;
/// A gap may be this many times as long as a tab's on a straight track.
const LONGEST_GAP: f64 = 2.0;
/// A gap shorter than the tool's radius plus this fraction of a tab's width was never meant as a tab.
const SHORTEST_GAP: f64 = 0.25;
/// At a slight mitre, the tool passes this fraction of its radius off the round offset.
const MITRE_ALLOWANCE: f64 = 0.06;
/// A tab may cross a kerf at a skew of up to this many steps of this many radians: 30°.
const SKEWS: i32 = 4;
const SKEW_STEP: f64 = 0.131;
/// Bisection steps in measuring a tab that is too narrow, for the message.
const HALVINGS: usize = 10;

/// The middle of an intact tab.
pub(super) struct Tab {
    pub(super) at: Point,
    pub(super) operation: usize,
}

/// Finds the tabs among each operation's gaps. Any other gap is a fault.
pub(super) fn judge(sweep: &Sweep, uncut: Vec<Uncut>, outcome: &mut Outcome) -> Vec<Tab> {
    let mut tabs: Vec<Tab> = Vec::new();
    for (number, Uncut { gaps, floor }) in uncut.into_iter().enumerate() {
        let operation = &sweep.setup.operations[number];
        let all = [gaps.sure.clone(), entered(sweep, number, gaps.tight)].concat();
        let mut found: Vec<(Point, Vec<Segment>)> = Vec::new();
        for members in joined(&all, SLACK * sweep.setup.tolerance) {
            let mut stretches: Vec<Segment> = members.iter().map(|member| all[*member]).collect();
            let sure: Vec<&Segment> = members.iter().filter_map(|member| gaps.sure.get(*member)).collect();
            let radius = operation.radius();
            let mut gap = Gap { sweep, stretches: &stretches, operation: number, radius };
            let mut middle = gap.tab();
            if middle.is_none() && !sure.is_empty() && operation.milling().is_some() && !gap.has_width_for_tab() {
                stretches = whole_lift(sweep, number, stretches, &floor);
                gap = Gap { sweep, stretches: &stretches, operation: number, radius };
                middle = gap.tab();
            }
            if let Some(at) = middle {
                found.push((at, stretches));
            } else if let Some(tabs) = gap.likely_tabs().first()
                && !sure.is_empty()
            {
                outcome.findings.push(gap.too_small(tabs));
            } else {
                for stretch in sure {
                    outcome.verdict.miss(stretch, &floor, "leaves part of an outline uncut");
                }
            }
        }
        for (at, stretches) in distinct(found, SLACK * sweep.setup.tolerance) {
            tabs.push(Tab { at, operation: number });
            outcome.tab_positions.push((number, middle_of(&stretches)));
            outcome.tabs.extend(stretches.iter().map(|stretch| (number, *stretch)));
        }
    }
    tabs
}

/// Returns each tab once. Several gaps may lead to the same lift, and the middle of its tab then lies on each.
fn distinct(found: Vec<(Point, Vec<Segment>)>, reach: f64) -> Vec<(Point, Vec<Segment>)> {
    let middles = BoxIndex::of_points(found.iter().map(|(at, _)| *at));
    let mut groups = Groups::new(found.len());
    for (number, (_, stretches)) in found.iter().enumerate() {
        for stretch in stretches {
            middles.for_each(stretch.bounds(), reach, |other| {
                if stretch.distance(found[other].0) <= reach {
                    groups.unite(number, other);
                }
            });
        }
    }
    found.into_iter().enumerate().filter(|(number, _)| groups.leader(*number) == *number).map(|(_, tab)| tab).collect()
}

/// Returns the parts of `tight` slots that a mill passes over. It may avoid the rest, as at the tip of a narrow notch.
fn entered(sweep: &Sweep, operation: usize, tight: Vec<Segment>) -> Vec<Segment> {
    if sweep.setup.operations[operation].milling().is_none() {
        return tight;
    }
    let reach = SLACK * sweep.setup.tolerance;
    let mut parts: Vec<Segment> = Vec::new();
    for stretch in tight {
        let spans = sweep.spans_near(&stretch, reach, |_, cut| (cut.operation == operation).then_some(reach));
        parts.extend(united(spans, 0.0).into_iter().map(|span| stretch.part(span)));
    }
    parts
}

/// Extends a gap's `stretches` with the adjoining moves that pass at a tab's height and are not cut to the `floor`. A
/// lift may continue where this operation has no gaps: beside another operation's wall, or past a narrow notch.
fn whole_lift(sweep: &Sweep, operation: usize, mut stretches: Vec<Segment>, floor: &SegmentIndex) -> Vec<Segment> {
    let (first, tolerance) = (stretches[0], sweep.setup.tolerance);
    let mut lifted: Vec<Segment> = Vec::new();
    for tabs in sweep.setup.tabs() {
        let reach = LONGEST_GAP * (tabs.width + 2.0 * sweep.setup.operations[operation].radius());
        sweep.stock.search(first.bounds(), reach, |_, cut| {
            if cut.operation == operation
                && (cut.swath.high() - tabs.top).abs().max(tabs.top - cut.swath.low()) <= tolerance
            {
                lifted.push(cut.swath.segment);
            }
            ControlFlow::Continue(())
        });
    }
    for segment in lifted {
        stretches.extend(segment.without(floor.spans_near(&segment, SLACK * tolerance)));
    }
    let groups = joined(&stretches, SLACK * tolerance);
    groups.into_iter().filter(|members| members.contains(&0)).flatten().map(|member| stretches[member]).collect()
}

/// Groups the stretches that meet, within `reach`. At a slight inside corner they cross, rather than end together.
fn joined(stretches: &[Segment], reach: f64) -> Vec<Vec<usize>> {
    let index = BoxIndex::new(stretches.iter().map(Segment::bounds));
    let mut groups = Groups::new(stretches.len());
    for (number, stretch) in stretches.iter().enumerate() {
        index.for_each(stretch.bounds(), reach, |other| {
            if other < number && stretch.nearest_to(&stretches[other]).0 <= reach {
                groups.unite(number, other);
            }
        });
    }
    groups.members()
}

struct Gap<'a> {
    sweep: &'a Sweep<'a>,
    stretches: &'a [Segment],
    operation: usize,
    radius: f64,
}

impl Gap<'_> {
    fn slack(&self) -> f64 {
        SLACK * self.sweep.setup.tolerance
    }

    /// Returns the middle of the tab in this gap, if it has one of full size.
    fn tab(&self) -> Option<Point> {
        self.likely_tabs().into_iter().find_map(|tabs| self.standing(tabs))
    }

    fn has_width_for_tab(&self) -> bool {
        self.likely_tabs().iter().any(|tabs| !self.middles(tabs.width, tabs.top).is_empty())
    }

    /// Returns the tabs that this gap appears to be meant for. A neighbour's tabs may cross this kerf too.
    fn likely_tabs(&self) -> Vec<&Tabs> {
        let operation = &self.sweep.setup.operations[self.operation];
        let all = operation.tabs().into_iter().chain(self.sweep.setup.tabs());
        all.filter(|tabs| operation.profile().is_some() && self.is_left_for(tabs)).collect()
    }

    /// Returns whether this gap appears to be meant for one of these tabs.
    fn is_left_for(&self, tabs: &Tabs) -> bool {
        let extent = bounds_of(self.stretches).map_or(0.0, |bounds| bounds.size().to_vec2().hypot());
        let is_its_length = (self.radius + SHORTEST_GAP * tabs.width - self.slack()
            ..=LONGEST_GAP * (tabs.width + 2.0 * self.radius))
            .contains(&extent);
        let reach = self.slack() + MITRE_ALLOWANCE * self.radius;
        let at_its_top = |_, cut: &Cut| {
            (cut.operation == self.operation && cut.swath.high() <= tabs.top + self.sweep.setup.tolerance)
                .then_some(reach)
        };
        let is_cut_down =
            |stretch: &Segment| stretch.without(self.sweep.spans_near(stretch, reach, at_its_top)).is_empty();
        is_its_length
            && (self.sweep.setup.operations[self.operation].milling().is_none()
                || self.stretches.iter().all(is_cut_down))
    }

    /// Returns the parts of `segment` that are more than `margin` from every cut below `top`.
    fn whole_parts(&self, segment: &Segment, top: f64, margin: f64) -> Vec<Segment> {
        let below =
            |_, cut: &Cut| (cut.swath.low() < top - self.sweep.setup.tolerance).then_some(cut.swath.radius + margin);
        segment.without(self.sweep.spans_near(segment, margin, below))
    }

    /// Returns the midpoint and normal of each stretch where a tab is at least this wide.
    fn middles(&self, width: f64, top: f64) -> Vec<(Point, Vec2)> {
        let parts = self
            .stretches
            .iter()
            .flat_map(|stretch| self.whole_parts(stretch, top, (0.5 * width - self.slack()).max(0.0)));
        parts.map(|part| (part.middle(), part.tangent_near(part.middle()).turn_90())).collect()
    }

    /// Returns the middle of the tab in this gap, if it has the full size of `tabs`.
    fn standing(&self, tabs: &Tabs) -> Option<Point> {
        let is_whole = |from: Point, across: Vec2| {
            (-SKEWS..=SKEWS).any(|skew| {
                let line = Segment::line(
                    from,
                    from + across.rotate_scale(Vec2::from_angle(SKEW_STEP * f64::from(skew))) * self.radius,
                );
                self.whole_parts(&line, tabs.top, 0.0) == [line]
            })
        };
        let mut middles = self.middles(tabs.width, tabs.top).into_iter();
        middles
            .find(|(middle, across)| is_whole(*middle, *across) && is_whole(*middle, -*across))
            .map(|(middle, _)| middle)
    }

    fn too_small(&self, tabs: &Tabs) -> Finding {
        let (mut low, mut high) = (0.0, tabs.width);
        let what = if !self.middles(high, tabs.top).is_empty() {
            "is cut off at its end by another kerf".into()
        } else if self.middles(low, tabs.top).is_empty() {
            "is cut below its height".into()
        } else {
            for _ in 0..HALVINGS {
                let width = 0.5 * (low + high);
                if self.middles(width, tabs.top).is_empty() { high = width } else { low = width }
            }
            message!["is left about ", mm((low - 2.0 * self.slack()).max(0.0)), " wide"]
        };
        let message = message!["a tab of ", mm(tabs.width), " ", what];
        Finding {
            id: NoticeKind::SmallTab,
            is_fault: true,
            operation: self.operation,
            line: None,
            at: self.stretches[0].middle(),
            message,
        }
    }
}

/// Returns the point of `stretches` that is nearest to their centre of gravity.
fn middle_of(stretches: &[Segment]) -> Point {
    let length: f64 = stretches.iter().map(Segment::length).sum();
    let mut centre = Point::ZERO;
    for stretch in stretches {
        centre += stretch.middle().to_vec2() * (stretch.length() / length);
    }
    let nearest = stretches.iter().map(|stretch| stretch.nearest(centre));
    nearest.min_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre))).unwrap_or(centre)
}
