//! Adaptive clearing: cutting a pocket at a capped engagement.
//!
//! The tool's centre clears a row of discs on the medial axis, each as far from the last as the cap allows. This
//! follows Held and Pfeiffer (2025), but supports islands and cuts only the new arc of each disc.
//!
//! 1. In each long open area (`cores`), clear a narrow slot in this same way, and widen it with laps that run all round
//!    it (`laps`).
//! 2. Descend on a helix at the other widest points, and spiral out to their discs.
//! 3. Walk every branch from there (`walk`). Link through the cleared area between two arcs, and back from a dead end
//!    (`cutter`), or lift where that is quicker (`lifts`).
//! 4. Where a branch leads to a disc that is already cleared, cut the two corners between the discs in turn.
//! 5. Finish the walls. The discs touch them and shrink into each corner, so only scallops are left.

mod cores;
mod cutter;
mod front;
mod laps;
mod lifts;
mod walk;

use std::collections::BTreeSet;

use self::cores::Estimator;
use self::cutter::Cutter;
pub(super) use self::front::Cap;
use self::laps::{Boundary, Laps};
use self::lifts::Lifts;
use self::walk::Walk;
use super::Plan;
use super::order;
use super::pocket::levels::{Chain, Clearing};
use super::pocket::rest::Rest;
use super::pocket::rings::Ring;
use crate::budget;
use crate::medial::{Axis, Disc};
use crate::motion::Limits;
use crate::offset::Walls;
use crate::path::{ArcPath, Groups, SegmentIndex};
use crate::setup::Direction;

/// A disc under this many tool radii has no room for a helix, and the finishing pass clears all of it.
const LEAST_ENTRY: f64 = 0.2;
/// A disc of at least this many tool radii gets its own helix: a spiral clears it in less than half the length of arcs.
const WORTH_A_HELIX: f64 = 4.0;

/// Stock that extends less than this many tool radii beyond a cleared disc is left to the finishing pass.
const SCRAP: f64 = 0.05;

/// A core's outline is at least this far from its axis, in mm and in tolerances. A thinner outline would come and go
/// with the error of the walls' fit.
const CORE_HALF_WIDTH: f64 = 0.05;
const CORE_HALF_WIDTH_IN_TOLERANCES: f64 = 4.0;

/// All that adaptive clearing reads, besides the axis and the finishing paths.
pub(super) struct Adaptive<'a> {
    pub(super) clearing: &'a Clearing<'a>,
    pub(super) cap: Cap,
    pub(super) rest: &'a Rest,
    pub(super) walls: &'a Walls,
    /// The finishing loops, without any shaped corners.
    pub(super) plain_loops: &'a [ArcPath],
    /// The distance by which a printed arc may stray towards its centre, if it is printed as chords.
    pub(super) chord_sag: f64,
    pub(super) limits: Limits,
    pub(super) feed: f64,
    pub(super) link_feed: f64,
}

impl Adaptive<'_> {
    fn estimator(&self) -> Estimator {
        let Clearing { settings, tolerance, .. } = self.clearing;
        Estimator {
            cap: self.cap,
            clearance: self.clearing.distance() + budget::AXIS * tolerance + settings.allowance + self.chord_sag,
            half_width: CORE_HALF_WIDTH.max(CORE_HALF_WIDTH_IN_TOLERANCES * tolerance),
            link_cost: self.feed / self.link_feed,
        }
    }

    /// Clears the discs of a connected `axis`, whose widest node is its first. They are `inset` from the real walls.
    /// Without a `boundary`, it makes no laps.
    fn clear(&self, mut axis: Axis, inset: f64, boundary: Option<&Boundary>, cutter: &mut Cutter) {
        let mut lapped: Vec<usize> = Vec::new();
        if let Some(boundary) = boundary {
            let estimator = self.estimator();
            for core in estimator.cores(&axis) {
                let first_new = axis.nodes.len();
                for &node in &core.nodes {
                    axis.split_branches(node, core.threshold);
                }
                let branches: BTreeSet<usize> =
                    core.nodes.iter().flat_map(|node| &axis.nodes[*node].branches).copied().collect();
                let nodes: Vec<usize> = core.nodes.iter().copied().chain(first_new..axis.nodes.len()).collect();
                let mut slot = axis.subset(&nodes, |branch| branches.contains(&branch));
                if let Some(laps) = Laps::new(boundary, &slot, (core.threshold, inset), &estimator) {
                    slot.shrink(laps.depth);
                    self.clear(slot, inset + laps.depth, Some(boundary), cutter);
                    cutter.add_chains(laps.chains);
                    lapped.extend(branches);
                }
            }
        }
        let mut walk = Walk::new(&axis, self.clearing, self.cap, self.rest, inset == 0.0);
        walk.skip(&lapped);
        walk.clear(&self.seeds(&axis, &lapped), cutter);
    }

    /// Returns the nodes to enter at: the widest, and others that are wide, reached by long branches, and far from each
    /// other and from the `lapped` branches.
    fn seeds(&self, axis: &Axis, lapped: &[usize]) -> Vec<usize> {
        let mut seeds = vec![0];
        let mut cleared: Vec<Disc> = lapped.iter().flat_map(|branch| &axis.branches[*branch].discs).copied().collect();
        cleared.push(axis.nodes[0].disc);
        for node in (1..axis.nodes.len()).filter(|_| self.rest.earlier.is_empty()) {
            let own = axis.nodes[node].disc;
            if own.radius - self.clearing.distance() < WORTH_A_HELIX * self.clearing.radius {
                break;
            }
            let is_apart = |other: &Disc| own.centre.distance(other.centre) >= own.radius + other.radius;
            let is_long = |branch: &usize| {
                let branch = &axis.branches[*branch];
                axis.nodes[branch.beyond(node)].branches.len() == 1 || branch.length() >= own.radius
            };
            if cleared.iter().all(is_apart) && axis.nodes[node].branches.iter().all(is_long) {
                seeds.push(node);
                cleared.push(own);
            }
        }
        seeds
    }
}

/// Plans the adaptive clearing of all pockets. `rings` are the finishing paths.
pub(super) fn plan(plan: &mut Plan, axis: &Axis, mut rings: Vec<Ring>, adaptive: &Adaptive) {
    let &Adaptive { clearing, cap, rest, walls, limits, link_feed, .. } = adaptive;
    let owners: Vec<usize> =
        rings.iter().flat_map(|ring| std::iter::repeat_n(ring.pocket, ring.path.segments.len())).collect();
    let index = SegmentIndex::of_paths(rings.iter().map(|ring| &ring.path));
    let mut pockets: Vec<Pocket> = rings.iter().map(|_| Pocket::default()).collect();
    for mut nodes in trees(axis) {
        nodes.sort_by(|a, b| axis.nodes[*b].disc.radius.total_cmp(&axis.nodes[*a].disc.radius));
        let widest = axis.nodes[nodes[0]].disc;
        if widest.radius - clearing.distance() >= LEAST_ENTRY * cap.radius
            && let Some((nearest, _)) = index.nearest(widest.centre, widest.radius)
        {
            pockets[owners[nearest]].trees.push(nodes);
        }
    }
    for path in adaptive.plain_loops {
        if let Some((nearest, _)) = index.nearest(path.segments[0].middle(), f64::INFINITY) {
            pockets[owners[nearest]].plain_loops.push(path.clone());
        }
    }
    for ring in &mut rings {
        if clearing.settings.direction == Direction::Climb {
            ring.path.reverse();
        }
    }
    for ring in rings {
        pockets[ring.pocket].middle = ring.path.bounds().center();
        pockets[ring.pocket].rings.push(ring);
    }
    pockets.retain(|pocket| !pocket.rings.is_empty());
    let lifts = Lifts { limits, milling: clearing.settings.milling, link_feed };
    for number in order::ordered_points(pockets.iter().map(|pocket| pocket.middle), plan.position()) {
        let pocket = std::mem::take(&mut pockets[number]);
        let mut cutter = Cutter::new(cap, clearing, lifts);
        let boundary = Boundary { walls, loops: &pocket.plain_loops, distance: clearing.distance() };
        for nodes in whole_trees(axis, pocket.trees, cap) {
            // An earlier tool has already cleared the open areas.
            let boundary = Some(&boundary).filter(|_| rest.earlier.is_empty());
            adaptive.clear(axis.subset(&nodes, |_| true), 0.0, boundary, &mut cutter);
        }
        let paths = pocket.rings.into_iter().flat_map(|ring| rest.of_path(ring.path, cap.radius));
        let chains: Vec<Chain> = cutter.finish(paths.collect());
        clearing.cut_chains(&chains, None, clearing.settings.milling.top(), plan);
    }
}

#[derive(Default)]
struct Pocket {
    /// The nodes of each connected component of the pocket's axis, widest first. Only rounding produces more than one.
    trees: Vec<Vec<usize>>,
    rings: Vec<Ring>,
    plain_loops: Vec<ArcPath>,
    middle: kurbo::Point,
}

fn trees(axis: &Axis) -> Vec<Vec<usize>> {
    let mut groups = Groups::new(axis.nodes.len());
    for branch in &axis.branches {
        groups.unite(branch.nodes[0], branch.nodes[1]);
    }
    groups.members()
}

/// Returns a pocket's trees, largest last, without those that lie within the largest. Crossed walls leave such scraps.
fn whole_trees(axis: &Axis, mut trees: Vec<Vec<usize>>, cap: Cap) -> Vec<Vec<usize>> {
    trees.sort_by_key(Vec::len);
    let Some(largest) = trees.pop() else { return trees };
    let discs =
        || largest.iter().flat_map(|node| &axis.nodes[*node].branches).flat_map(|branch| &axis.branches[*branch].discs);
    let is_within = |node: &usize| {
        let own = axis.nodes[*node].disc;
        discs().any(|disc| disc.centre.distance(own.centre) + own.radius - disc.radius < SCRAP * cap.radius)
    };
    trees.retain(|nodes| !nodes.iter().all(is_within));
    trees.push(largest);
    trees
}
