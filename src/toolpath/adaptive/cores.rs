//! Finds the open areas of a pocket, which laps clear sooner than discs do.
//!
//! A *core* is a connected part of the axis whose discs all have at least some threshold radius. Once a slot is cleared
//! along it, laps can run all round that slot until they reach the walls, with no return stroke. A higher threshold
//! leaves more of the width to the laps, and a lower one more of the length. The best is found by estimating the length
//! of the toolpath for each of several.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::front::Cap;
use crate::medial::{Axis, Branch, Disc};
use crate::path::Groups;

/// The first lap's corners have at least this radius, in tool radii. A narrower slot advances in very small steps.
const TIGHTEST_LAP: f64 = 1.0;
/// An area is open if the tool's centre has this many tool radii of room around the axis.
const OPEN: f64 = 2.0;
/// Each threshold that is tried is this fraction of the one before.
const LADDER: f64 = 0.9;
/// The narrowest discs of this many of the longest branches are tried as thresholds too, which suits parallel walls.
const LONGEST_BRANCHES: usize = 12;
/// A core must save at least this fraction of the length that discs would take there. The estimate is rough, and a core's
/// narrow slot adds moves.
const LEAST_SAVING: f64 = 0.1;
/// The length that the two turns add to each return stroke, in tool radii.
const TURNS: f64 = 1.5;

pub(super) struct Core {
    /// The core's nodes, in the axis's order.
    pub(super) nodes: Vec<usize>,
    pub(super) threshold: f64,
    saving: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Estimator {
    pub(super) cap: Cap,
    /// The distance that the tool's centre keeps from the walls.
    pub(super) clearance: f64,
    /// A threshold is this far below the discs that suggest it, so that the area within it has some width.
    pub(super) half_width: f64,
    /// The time for a link, as a fraction of that for a cut of the same length.
    pub(super) link_cost: f64,
}

impl Estimator {
    /// Returns the corner radius of each lap around a core of this `threshold`, from the inside out.
    pub(super) fn lap_radii(&self, threshold: f64) -> Vec<f64> {
        let inwards = std::iter::successors(Some(threshold - self.clearance), |radius| Some(self.cap.before(*radius)));
        let mut radii: Vec<f64> = inwards.take_while(|radius| *radius >= TIGHTEST_LAP * self.cap.radius).collect();
        radii.reverse();
        radii
    }

    /// Returns the cores of a connected axis that save the most, and share no node.
    pub(super) fn cores(&self, axis: &Axis) -> Vec<Core> {
        let mut candidates: Vec<Core> =
            self.thresholds(axis).into_iter().flat_map(|threshold| self.cores_at(axis, threshold)).collect();
        candidates.sort_by(|a, b| b.saving.total_cmp(&a.saving));
        let mut taken: BTreeSet<usize> = BTreeSet::new();
        candidates.retain(|core| {
            let is_free = core.nodes.iter().all(|node| !taken.contains(node));
            if is_free {
                taken.extend(&core.nodes);
            }
            is_free
        });
        candidates
    }

    fn thresholds(&self, axis: &Axis) -> Vec<f64> {
        let least = self.clearance + OPEN * self.cap.radius;
        let widest = axis.nodes.iter().map(|node| node.disc.radius).fold(0.0, f64::max);
        let ladder = std::iter::successors(Some(widest), |radius| Some(LADDER * radius));
        let mut open: Vec<&Branch> = axis.branches.iter().filter(|branch| narrowest(branch) >= least).collect();
        open.sort_by_cached_key(|branch| std::cmp::Reverse(branch.length().to_bits()));
        let of_branches = open.into_iter().take(LONGEST_BRANCHES).map(narrowest);
        ladder.take_while(|radius| *radius >= least).chain(of_branches).map(|radius| radius - self.half_width).collect()
    }

    /// Returns the cores of this threshold that are worth having.
    fn cores_at(&self, axis: &Axis, threshold: f64) -> Vec<Core> {
        let mut groups = Groups::new(axis.nodes.len());
        for branch in axis.branches.iter().filter(|branch| narrowest(branch) >= threshold) {
            groups.unite(branch.nodes[0], branch.nodes[1]);
        }
        let radii = self.lap_radii(threshold);
        let wide = groups.members().into_iter().filter(|nodes| axis.nodes[nodes[0]].disc.radius >= threshold);
        wide.filter_map(|nodes| Some(Core { saving: self.saving(axis, &nodes, threshold, &radii)?, nodes, threshold }))
            .collect()
    }

    /// Returns the length that laps of these `radii` save around the core of `nodes`, if it is worth having.
    fn saving(&self, axis: &Axis, nodes: &[usize], threshold: f64, radii: &[f64]) -> Option<f64> {
        let depth = radii.last()? - radii.first()?;
        let widest = nodes.iter().map(|node| axis.nodes[*node].disc.radius).fold(0.0, f64::max);
        // The widest disc is cleared by a spiral either way.
        let mut with_discs = self.spiral(widest - self.clearance);
        let mut with_laps = self.spiral(widest - self.clearance - depth);
        // Laps that run round the widest disc alone would be circles.
        let mut perimeter = TAU * (widest - threshold);
        for &node in nodes {
            for branch in axis.nodes[node].branches.iter().map(|number| &axis.branches[*number]) {
                // A branch within the core is met from both of its ends.
                let share = if narrowest(branch) >= threshold { 0.5 } else { 1.0 };
                for pair in branch.from(node).windows(2).take_while(|pair| pair[0].radius >= threshold) {
                    let is_last = pair[1].radius < threshold;
                    let pair = [pair[0], if is_last { pair[0].towards_radius(&pair[1], threshold) } else { pair[1] }];
                    with_discs += share * self.discs(pair, self.clearance);
                    with_laps += share * self.discs(pair, self.clearance + depth);
                    perimeter += share * added_perimeter(pair);
                }
            }
        }
        with_laps += radii.iter().map(|radius| perimeter + TAU * radius).sum::<f64>();
        Some(with_discs - with_laps).filter(|saving| *saving > LEAST_SAVING * with_discs)
    }

    fn spiral(&self, radius: f64) -> f64 {
        let turns = std::iter::successors(Some(radius), |turn| Some(self.cap.before(*turn)));
        turns.take_while(|turn| *turn > TIGHTEST_LAP * self.cap.radius).map(|turn| TAU * turn).sum()
    }

    /// Returns the length of the arcs and return strokes from the wider of two discs to the other, with the tool's centre
    /// `inset` from their rims.
    fn discs(&self, pair: [Disc; 2], inset: f64) -> f64 {
        let (advance, half_front) = advance(pair);
        let radius = 0.5 * (pair[0].radius + pair[1].radius) - inset;
        let return_stroke = 2.0 * radius * half_front.sin() + TURNS * self.cap.radius;
        advance / self.cap.growth(radius) * (2.0 * radius * half_front + self.link_cost * return_stroke)
    }
}

fn narrowest(branch: &Branch) -> f64 {
    branch.discs.iter().map(|disc| disc.radius).fold(f64::INFINITY, f64::min)
}

/// Returns how far the narrower of two neighbouring discs reaches beyond the other, and half the angle over which it does.
fn advance([a, b]: [Disc; 2]) -> (f64, f64) {
    let (distance, narrowing) = (a.centre.distance(b.centre), (a.radius - b.radius).abs());
    if distance > narrowing { (distance - narrowing, (narrowing / distance).acos()) } else { (0.0, 0.0) }
}

/// Returns how much the narrower of two neighbouring discs adds to the perimeter of the other.
fn added_perimeter(pair: [Disc; 2]) -> f64 {
    let (_, half_front) = advance(pair);
    2.0 * pair[0].centre.distance(pair[1].centre) * (half_front.sin() - half_front * half_front.cos())
}
