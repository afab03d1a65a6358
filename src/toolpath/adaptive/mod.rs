//! Adaptive clearing: cutting a pocket at a capped engagement.
//!
//! The tool's centre clears a row of discs on the medial axis, each as far from the last as the cap allows. This
//! follows Held and Pfeiffer (2025), but supports islands and cuts only the new arc of each disc.
//!
//! 1. Descend on a helix at the widest points, and spiral out to their discs.
//! 2. Walk every branch from there (`walk`). Link through the cleared area between two arcs, and back from a dead end
//!    (`cutter`).
//! 3. Where a branch leads to a disc that is already cleared, cut the two corners between the discs in turn.
//! 4. Finish the walls. The discs touch them and shrink into each corner, so only scallops are left.

mod cutter;
mod front;
mod walk;

use kurbo::Circle;

use self::cutter::Cutter;
pub(super) use self::front::Cap;
use self::walk::Walk;
use super::Plan;
use super::order;
use super::pocket::levels::{Chain, Clearing};
use super::pocket::rest::Rest;
use super::pocket::rings::Ring;
use crate::medial::Axis;
use crate::path::{Groups, SegmentIndex};
use crate::setup::Direction;

/// A disc under this many tool radii has no room for a helix, and the finishing pass clears all of it.
const LEAST_ENTRY: f64 = 0.2;
/// A disc of at least this many tool radii gets its own helix: a spiral clears it in less than half the length of arcs.
const WORTH_A_HELIX: f64 = 4.0;

/// Stock that extends less than this many tool radii beyond a cleared disc is left to the finishing pass.
const SCRAP: f64 = 0.05;

/// Plans the adaptive clearing of all pockets. `rings` are the finishing paths.
pub(super) fn plan(plan: &mut Plan, axis: &Axis, mut rings: Vec<Ring>, clearing: &Clearing, cap: Cap, rest: &Rest) {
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
    let mut walk = Walk::new(axis, clearing, cap, rest);
    for number in order::ordered_points(pockets.iter().map(|pocket| pocket.middle), plan.position()) {
        let pocket = std::mem::take(&mut pockets[number]);
        let mut cutter = Cutter::new(cap, clearing);
        for nodes in whole_trees(axis, pocket.trees, cap) {
            walk.clear(&seeds(axis, &nodes, clearing, rest), &mut cutter);
        }
        let paths = pocket.rings.into_iter().flat_map(|ring| rest.of_path(ring.path, cap.radius));
        let chains: Vec<Chain> = cutter.finish(paths.collect());
        clearing.cut_chains(&chains, None, plan);
    }
}

#[derive(Default)]
struct Pocket {
    /// The nodes of each connected component of the pocket's axis, widest first. Only rounding produces more than one.
    trees: Vec<Vec<usize>>,
    rings: Vec<Ring>,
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

/// Returns the nodes to enter at: the widest, and others that are wide, far apart, and reached by long branches.
fn seeds(axis: &Axis, nodes: &[usize], clearing: &Clearing, rest: &Rest) -> Vec<usize> {
    let circle = |node: usize| Circle::new(axis.nodes[node].disc.centre, axis.nodes[node].disc.radius);
    let mut seeds = vec![nodes[0]];
    for &node in nodes[1..].iter().filter(|_| rest.earlier.is_empty()) {
        let own = circle(node);
        if own.radius - clearing.distance() < WORTH_A_HELIX * clearing.radius {
            break;
        }
        let is_apart = |other: &usize| own.center.distance(circle(*other).center) >= own.radius + circle(*other).radius;
        let is_long = |branch: &usize| {
            let branch = &axis.branches[*branch];
            axis.nodes[branch.beyond(node)].branches.len() == 1 || branch.length() >= own.radius
        };
        if seeds.iter().all(is_apart) && axis.nodes[node].branches.iter().all(is_long) {
            seeds.push(node);
        }
    }
    seeds
}
