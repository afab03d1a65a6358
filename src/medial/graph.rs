//! The axis as branches that meet at nodes.

use std::collections::BTreeMap;

use kurbo::Rect;
use rayon::prelude::*;

use super::{Disc, split_at_radius, trace};
use crate::budget;
use crate::path::{ArcPath, BoxIndex, Groups, SegmentIndex};

/// Ends of stretches meet if they are within this multiple of the tracing accuracy: each is found to within that
/// accuracy, from either side.
const MEETING: f64 = 4.0;

pub(crate) struct Node {
    pub(crate) disc: Disc,
    /// A loop that starts and ends here is listed twice.
    pub(crate) branches: Vec<usize>,
}

/// A stretch of the axis between two nodes. No disc within it is larger than both of theirs.
#[derive(Default)]
pub(crate) struct Branch {
    pub(crate) nodes: [usize; 2],
    pub(crate) discs: Vec<Disc>,
}

impl Branch {
    pub(crate) fn length(&self) -> f64 {
        self.discs.windows(2).map(|pair| pair[0].centre.distance(pair[1].centre)).sum()
    }

    /// Returns the node at the opposite end from `node`.
    pub(crate) fn beyond(&self, node: usize) -> usize {
        self.nodes[usize::from(self.nodes[0] == node)]
    }

    /// Returns the discs in order, starting at `node`.
    pub(crate) fn from(&self, node: usize) -> Vec<Disc> {
        if self.nodes[0] == node { self.discs.clone() } else { self.discs.iter().rev().copied().collect() }
    }
}

/// The medial axis as a graph. The axis of a circle is a single node with no branches.
#[derive(Default)]
pub(crate) struct Axis {
    pub(crate) nodes: Vec<Node>,
    pub(crate) branches: Vec<Branch>,
    /// The widest disc of each stretch that is too narrow to be part of the axis.
    pub(crate) too_narrow: Vec<Disc>,
}

impl Axis {
    /// The axis of the area on the right of `rings`, where its radius is at least `least`.
    /// A dead end is pruned if `is_needless`, given how far it reaches beyond the disc at its root, and that disc's
    /// radius.
    pub(crate) fn new(
        rings: &[ArcPath],
        least: f64,
        tolerance: f64,
        is_needless: impl Fn(f64, f64) -> bool + Sync,
    ) -> Self {
        // Separate areas are traced one by one, which keeps each search short, and few circles in memory at a time.
        let bounds: Vec<Rect> = rings.iter().map(ArcPath::bounds).collect();
        let of_group = |members: Vec<usize>| {
            let own: Vec<&ArcPath> = members.into_iter().map(|member| &rings[member]).collect();
            Self::of_one_area(&own, least, tolerance, &is_needless)
        };
        let parts: Vec<Self> = Groups::of_boxes(&bounds, tolerance).members().into_par_iter().map(of_group).collect();
        let mut axis = Self::default();
        for part in parts {
            axis.append(part);
        }
        axis
    }

    fn append(&mut self, mut other: Self) {
        for node in &mut other.nodes {
            node.branches.iter_mut().for_each(|branch| *branch += self.branches.len());
        }
        for branch in &mut other.branches {
            branch.nodes = branch.nodes.map(|node| node + self.nodes.len());
        }
        self.nodes.append(&mut other.nodes);
        self.branches.append(&mut other.branches);
        self.too_narrow.append(&mut other.too_narrow);
    }

    fn of_one_area(rings: &[&ArcPath], least: f64, tolerance: f64, is_needless: impl Fn(f64, f64) -> bool) -> Self {
        let walls = &SegmentIndex::of_paths(rings.iter().copied());
        let mut stretches: Vec<Vec<Disc>> = Vec::new();
        let mut too_narrow: Vec<Disc> = Vec::new();
        for stretch in trace::stretches(rings, walls, least, tolerance) {
            for (discs, is_wide) in split_at_radius(&stretch, least) {
                if is_wide { stretches.push(discs) } else { too_narrow.push(discs[discs.len() / 2]) }
            }
        }
        let accuracy = budget::AXIS * tolerance;
        let mut axis = Self::joined(stretches, MEETING * accuracy);
        let is_pruned = axis.prune(is_needless);
        Self { too_narrow, ..axis.simplified(&is_pruned, accuracy) }
    }

    /// Returns the axis of these nodes, numbered in this order, and of their branches that pass `keeps`. Those must
    /// not lead to any other node.
    pub(crate) fn subset(&self, nodes: &[usize], keeps: impl Fn(usize) -> bool) -> Self {
        let new_node: BTreeMap<usize, usize> = nodes.iter().copied().zip(0..).collect();
        let mut new_branch: BTreeMap<usize, usize> = BTreeMap::new();
        let mut subset = Self::default();
        for node in nodes.iter().map(|node| &self.nodes[*node]) {
            let mut branches: Vec<usize> = Vec::new();
            for &number in node.branches.iter().filter(|number| keeps(**number)) {
                branches.push(*new_branch.entry(number).or_insert_with(|| {
                    let Branch { nodes, discs } = &self.branches[number];
                    subset.branches.push(Branch { nodes: nodes.map(|node| new_node[&node]), discs: discs.clone() });
                    subset.branches.len() - 1
                }));
            }
            subset.nodes.push(Node { disc: node.disc, branches });
        }
        subset
    }

    /// Splits each branch of `node`, whose disc is at least `radius`, where its discs first become smaller than that.
    pub(crate) fn split_branches(&mut self, node: usize, radius: f64) {
        for position in 0..self.nodes[node].branches.len() {
            let number = self.nodes[node].branches[position];
            let discs = self.branches[number].from(node);
            let Some(narrow) = discs.iter().position(|disc| disc.radius < radius).filter(|narrow| *narrow > 0) else {
                continue;
            };
            let boundary = discs[narrow - 1].towards_radius(&discs[narrow], radius);
            let (between, beyond) = (self.add_node(boundary), self.branches[number].beyond(node));
            self.branches[number] =
                Branch { nodes: [between, beyond], discs: [&[boundary], &discs[narrow..]].concat() };
            self.nodes[node].branches[position] = self.branches.len();
            self.nodes[between].branches = vec![self.branches.len(), number];
            self.branches.push(Branch { nodes: [node, between], discs: [&discs[..narrow], &[boundary]].concat() });
        }
    }

    /// Makes every disc smaller by `amount`, as if the walls had moved in by that much.
    pub(crate) fn shrink(&mut self, amount: f64) {
        let of_branches = self.branches.iter_mut().flat_map(|branch| &mut branch.discs);
        for disc in of_branches.chain(self.nodes.iter_mut().map(|node| &mut node.disc)) {
            disc.radius -= amount;
        }
    }

    fn add(&mut self, nodes: [usize; 2], discs: Vec<Disc>) {
        for node in nodes {
            self.nodes[node].branches.push(self.branches.len());
        }
        self.branches.push(Branch { nodes, discs });
    }

    fn add_node(&mut self, disc: Disc) -> usize {
        self.nodes.push(Node { disc, branches: Vec::new() });
        self.nodes.len() - 1
    }

    fn joined(stretches: Vec<Vec<Disc>>, reach: f64) -> Self {
        let ends: Vec<Disc> = stretches.iter().flat_map(|discs| [discs[0], discs[discs.len() - 1]]).collect();
        let index = BoxIndex::of_points(ends.iter().map(|end| end.centre));
        let mut groups = Groups::new(ends.len());
        for (number, end) in ends.iter().enumerate() {
            // When a circle is drawn in many pieces, all their stretches end at its centre.
            if groups.leader(number) == number {
                index.for_each(Rect::from_points(end.centre, end.centre), reach, |other| groups.unite(number, other));
            }
        }
        let mut axis = Self::default();
        let mut node_of = vec![0; ends.len()];
        for members in groups.members() {
            let widest = members.iter().map(|end| ends[*end]).max_by(|a, b| a.radius.total_cmp(&b.radius));
            let node = axis.add_node(widest.unwrap_or(ends[members[0]]));
            for end in members {
                node_of[end] = node;
            }
        }
        for (mut discs, nodes) in stretches.into_iter().zip(node_of.chunks_exact(2)) {
            let [first, last] = [nodes[0], nodes[1]].map(|node| axis.nodes[node].disc);
            discs.retain(|disc| disc.centre.distance(first.centre).min(disc.centre.distance(last.centre)) > reach);
            discs.dedup_by(|next, disc| next.centre == disc.centre);
            if nodes[0] != nodes[1] || !discs.is_empty() {
                axis.add([nodes[0], nodes[1]], [vec![first], discs, vec![last]].concat());
            }
        }
        axis
    }

    /// Detaches unneeded dead ends from their nodes. Returns which nodes were removed with them.
    fn prune(&mut self, is_needless: impl Fn(f64, f64) -> bool) -> Vec<bool> {
        let mut is_pruned = vec![false; self.nodes.len()];
        let mut tips: Vec<usize> = (0..self.nodes.len()).collect();
        tips.sort_by(|a, b| self.nodes[*b].disc.radius.total_cmp(&self.nodes[*a].disc.radius));
        while let Some(tip) = tips.pop() {
            let [number] = self.nodes[tip].branches[..] else { continue };
            let root = self.branches[number].beyond(tip);
            let disc = self.nodes[root].disc;
            let beyond = |other: &Disc| other.centre.distance(disc.centre) + other.radius + other.pruned - disc.radius;
            let excess =
                self.branches[number].discs.iter().chain([&self.nodes[tip].disc]).map(beyond).fold(0.0, f64::max);
            if is_needless(excess, disc.radius) {
                is_pruned[tip] = true;
                self.nodes[tip].branches.clear();
                self.nodes[root].branches.retain(|branch| *branch != number);
                self.nodes[root].disc.pruned = disc.pruned.max(excess);
                tips.push(root);
            }
        }
        is_pruned
    }

    /// The same axis, with a node only where it ends, forks or is widest.
    fn simplified(&self, is_pruned: &[bool], accuracy: f64) -> Self {
        let mut axis = Self::default();
        let mut is_taken = vec![false; self.branches.len()];
        let mut kept: Vec<Option<usize>> = vec![None; self.nodes.len()];
        for (number, node) in self.nodes.iter().enumerate() {
            if !is_pruned[number] && node.branches.len() != 2 {
                kept[number] = Some(axis.add_node(node.disc));
            }
        }
        // Anything not reached from a fork is a loop, which gets a node at an arbitrary position.
        let forks: Vec<usize> = (0..kept.len()).filter(|node| kept[*node].is_some()).collect();
        for start in forks.into_iter().chain(0..kept.len()) {
            for &first in &self.nodes[start].branches {
                if is_taken[first] {
                    continue;
                }
                let from = *kept[start].get_or_insert_with(|| axis.add_node(self.nodes[start].disc));
                let mut discs = vec![self.nodes[start].disc];
                let (mut at, mut branch) = (start, first);
                let to = loop {
                    is_taken[branch] = true;
                    discs.extend(&self.branches[branch].from(at)[1..]);
                    at = self.branches[branch].beyond(at);
                    discs.pop();
                    discs.push(self.nodes[at].disc);
                    if let Some(node) = kept[at] {
                        break node;
                    }
                    branch = self.nodes[at].branches[usize::from(self.nodes[at].branches[0] == branch)];
                };
                discs.shrink_to_fit();
                axis.add_split([from, to], discs, accuracy);
            }
        }
        axis
    }

    /// Adds a branch, split in two if its widest disc is between its ends.
    fn add_split(&mut self, [from, to]: [usize; 2], discs: Vec<Disc>, accuracy: f64) {
        let widest = (0..discs.len()).max_by(|a, b| discs[*a].radius.total_cmp(&discs[*b].radius)).unwrap_or(0);
        if discs[widest].radius <= discs[0].radius.max(discs[discs.len() - 1].radius) + accuracy {
            return self.add([from, to], discs);
        }
        let between = self.add_node(discs[widest]);
        self.add([from, between], discs[..=widest].to_vec());
        self.add([between, to], discs[widest..].to_vec());
    }
}
