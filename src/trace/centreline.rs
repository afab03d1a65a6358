//! The strokes of a pen that would have drawn an area.
//!
//! The medial axis follows a stroke well, except where strokes end, turn sharply or meet. There it has spurs and detours.
//!
//! 1. Join the axis's branches into *limbs*, which run between its ends and its junctions.
//! 2. Drop the limbs that only lead into a corner. Unite junctions that lie within each other's discs.
//! 3. Cut each limb back from its junctions, and continue it straight: into the limb opposite, or to the corner that it
//!    makes with the only other one, or to the middle of the junction.
//! 4. An area that is left with no limb is a dot.

use kurbo::{Point, Vec2};

use super::run::{Run, fitted};
use super::samples::{Ray, Sharpness, distances_along};
use crate::medial::{Axis, Disc};
use crate::path::{ArcPath, Groups, SegmentIndex, unit};

/// The axis itself drops a branch that reaches less than this many radii beyond the disc at its root: a bump in the edge.
const BUMP: f64 = 0.2;
/// A dead end that reaches less than this many radii beyond its junction's disc leads into a corner.
const SPUR: f64 = 0.9;
/// So does one that tapers to under `TAPER` of its radius by half way, within this many radii: the tip of a V.
const LONGEST_TIP: f64 = 5.0;
const TAPER: f64 = 0.72;
/// A free end is cut back to where it is this fraction as wide as the stroke, if that is within `BLUNT_END` radii. The axis
/// of a slanted end runs off into its corner. A longer taper is part of the stroke.
const FULL_WIDTH: f64 = 0.85;
const BLUNT_END: f64 = 3.5;
/// The tip of a corner keeps this fraction of the stroke's radius from the outline.
const TIP_CLEARANCE: f64 = 0.4;
/// Junctions are one if the limb between them is shorter than this fraction of the sum of their radii.
const SAME_JUNCTION: f64 = 0.9;
/// A limb is cut back by this many of its junction's radii, but by at most `MOST_CUT` of its length.
const CUT_BACK: f64 = 1.3;
const MOST_CUT: f64 = 0.4;
/// One limb continues another if the cosine of the turn between them is over this: 40°.
const CONTINUES: f64 = 0.77;
/// A dot is drawn as a circle of this fraction of its radius.
const DOT: f64 = 0.3;
/// A stroke's blur and noise, in its radii.
const BLUR: f64 = 0.5;
const NOISE: f64 = 0.06;

struct Limb {
    nodes: [usize; 2],
    discs: Vec<Disc>,
}

impl Limb {
    fn centres(&self) -> Vec<Point> {
        self.discs.iter().map(|disc| disc.centre).collect()
    }

    fn length(&self) -> f64 {
        self.discs.windows(2).map(|pair| pair[0].centre.distance(pair[1].centre)).sum()
    }

    /// Returns the disc at this distance from one end, and the number of discs before it.
    fn disc_at(&self, end: usize, mut distance: f64) -> (Disc, usize) {
        let last = self.discs.len() - 1;
        let nth = |step: usize| self.discs[if end == 0 { step } else { last - step }];
        for step in 0..last {
            let gap = nth(step).centre.distance(nth(step + 1).centre);
            if distance < gap {
                return (nth(step).lerp(&nth(step + 1), distance / gap), step + 1);
            }
            distance -= gap;
        }
        (nth(last), last)
    }

    fn trim_slanted_end(&mut self, end: usize) {
        let length = self.length();
        let radius = self.disc_at(end, 0.5 * length).0.radius;
        let reach = (BLUNT_END * radius).min(MOST_CUT * length);
        let (width, steps) = (FULL_WIDTH * self.disc_at(end, reach).0.radius, 16);
        let mut cuts = (0..steps).map(|step| self.disc_at(end, reach * f64::from(step) / f64::from(steps)));
        if let Some((disc, lost)) = cuts.find(|(disc, _)| disc.radius >= width).filter(|_| width >= TAPER * radius) {
            let count = self.discs.len();
            self.discs.splice(if end == 0 { 0..lost } else { count - lost..count }, [disc]);
        }
    }

    /// Returns whether the limb, which is a dead end from its `root` end, only leads into a corner.
    fn is_spur(&self, root: usize, siblings: usize) -> bool {
        let (base, tip, length) = (self.disc_at(root, 0.0).0, self.disc_at(1 - root, 0.0).0, self.length());
        let reach = length + tip.radius + tip.pruned - base.radius;
        let tapers = self.disc_at(root, 0.5 * length).0.radius < TAPER * base.radius && tip.radius < 0.5 * base.radius;
        reach < SPUR * base.radius || (siblings == 2 && tapers && length < LONGEST_TIP * base.radius)
    }
}

/// One end of a limb, as `2 × limb + end`.
type End = usize;

/// Returns the strokes of the area on the right of `rings`, which are good to `accuracy`.
pub(super) fn centrelines(rings: &[ArcPath], accuracy: f64) -> Vec<ArcPath> {
    let axis = Axis::new(rings, 0.0, accuracy, |excess, radius| excess < (BUMP * radius).max(2.0 * accuracy));
    let (mut limbs, mut areas) = (limbs_of(&axis), Groups::new(axis.nodes.len()));
    for limb in &limbs {
        areas.unite(limb.nodes[0], limb.nodes[1]);
    }
    let degree = |node: usize| axis.nodes[node].branches.len();
    limbs.retain(|limb| match limb.nodes.map(degree) {
        [1, 1] => limb.length() > SPUR * limb.discs.iter().map(|disc| disc.radius).fold(0.0, f64::max),
        [1, junction] => !limb.is_spur(1, junction - 1),
        [junction, 1] => !limb.is_spur(0, junction - 1),
        _ => true,
    });
    for limb in &mut limbs {
        let nodes = limb.nodes;
        (0..2).filter(|end| degree(nodes[*end]) == 1).for_each(|end| limb.trim_slanted_end(end));
    }
    let walls = SegmentIndex::of_paths(rings);
    let mut junctions = Groups::new(axis.nodes.len());
    let is_link = |limb: &mut Limb| {
        let radii: f64 = limb.nodes.iter().map(|node| axis.nodes[*node].disc.radius).sum();
        limb.nodes.iter().all(|node| degree(*node) > 2) && limb.length() < SAME_JUNCTION * radii
    };
    for link in limbs.extract_if(.., is_link) {
        junctions.unite(link.nodes[0], link.nodes[1]);
    }
    let mut strokes = dots(&axis, &limbs, areas);
    let mut ends_at: Vec<Vec<End>> = vec![Vec::new(); axis.nodes.len()];
    for end in 0..2 * limbs.len() {
        ends_at[limbs[end / 2].nodes[end % 2]].push(end);
    }
    let mut web = Web {
        lines: limbs.iter().map(Limb::centres).collect(),
        partners: vec![None; 2 * limbs.len()],
        cuts: vec![None; 2 * limbs.len()],
    };
    for nodes in junctions.members() {
        let discs: Vec<Disc> = nodes.iter().map(|node| axis.nodes[*node].disc).collect();
        let ends: &Vec<End> = &nodes.iter().flat_map(|node| &ends_at[*node]).copied().collect();
        match (degree(nodes[0]), &ends[..]) {
            (1, _) | (_, []) => {}
            (2, &[first, second]) => web.join(first, second, false),
            _ => web.resolve(&limbs, ends, &discs, &walls),
        }
    }
    strokes.extend(web.strokes(&limbs, accuracy));
    strokes
}

/// Returns a dot for each connected area that has no limb.
fn dots(axis: &Axis, limbs: &[Limb], mut areas: Groups) -> Vec<ArcPath> {
    let mut has_limb = vec![false; axis.nodes.len()];
    for limb in limbs {
        has_limb[areas.leader(limb.nodes[0])] = true;
    }
    // The nodes within a limb belong to its area too.
    let mut widest: Vec<Option<Disc>> = vec![None; axis.nodes.len()];
    for (number, node) in axis.nodes.iter().enumerate().filter(|(_, node)| node.branches.len() != 2) {
        let own = &mut widest[areas.leader(number)];
        *own = own.filter(|other| other.radius >= node.disc.radius).or(Some(node.disc));
    }
    let bare = widest.into_iter().zip(has_limb).filter_map(|(disc, has_limb)| disc.filter(|_| !has_limb));
    bare.filter(|disc| disc.radius > 0.0)
        .map(|disc| ArcPath::circle(disc.centre, Vec2::new(DOT * disc.radius, 0.0)))
        .collect()
}

fn limbs_of(axis: &Axis) -> Vec<Limb> {
    let mut is_used = vec![false; axis.branches.len()];
    let mut limbs: Vec<Limb> = Vec::new();
    let is_through = |node: usize| axis.nodes[node].branches.len() == 2;
    // What is left after the first pass are plain loops.
    let nodes = 0..axis.nodes.len();
    for start in nodes.clone().filter(|node| !is_through(*node)).chain(nodes.filter(|node| is_through(*node))) {
        for &first in &axis.nodes[start].branches {
            let mut limb = Limb { nodes: [start; 2], discs: vec![axis.nodes[start].disc] };
            let mut next = Some(first).filter(|branch| !is_used[*branch]);
            while let Some(branch) = next {
                is_used[branch] = true;
                limb.discs.extend(&axis.branches[branch].from(limb.nodes[1])[1..]);
                limb.nodes[1] = axis.branches[branch].beyond(limb.nodes[1]);
                let onward = axis.nodes[limb.nodes[1]].branches.iter().copied().find(|branch| !is_used[*branch]);
                next = onward.filter(|_| is_through(limb.nodes[1]));
            }
            if limb.discs.len() > 1 {
                limbs.push(limb);
            }
        }
    }
    limbs
}

/// The limbs' centre lines, and how their ends are joined.
struct Web {
    lines: Vec<Vec<Point>>,
    /// The end that each end is joined to, and whether they meet in a corner.
    partners: Vec<Option<(End, bool)>>,
    /// For each end that is cut back: the number of points that it loses, and the two that replace them, from the inside out.
    cuts: Vec<Option<(usize, [Point; 2])>>,
}

impl Web {
    fn join(&mut self, first: End, second: End, is_corner: bool) {
        (self.partners[first], self.partners[second]) = (Some((second, is_corner)), Some((first, is_corner)));
    }

    /// Decides how the `ends` at a junction of these `discs` go on.
    fn resolve(&mut self, limbs: &[Limb], ends: &[End], discs: &[Disc], walls: &SegmentIndex) {
        let middle =
            (discs.iter().fold(Vec2::ZERO, |sum, disc| sum + disc.centre.to_vec2()) / discs.len() as f64).to_point();
        let radius = discs.iter().map(|disc| disc.radius).fold(0.0, f64::max);
        // Each limb's ray runs into the junction, through the point to which the limb is cut back.
        let approach = |end: &End| {
            let limb = &limbs[end / 2];
            let cut = (CUT_BACK * radius).min(MOST_CUT * limb.length());
            let ((near, lost), (far, _)) = (limb.disc_at(end % 2, cut), limb.disc_at(end % 2, 2.0 * cut));
            (lost, Ray { through: near.centre, direction: unit(near.centre - far.centre) })
        };
        let (lost, rays): (Vec<usize>, Vec<Ray>) = ends.iter().map(approach).unzip();
        let meeting = |a: &Ray, b: &Ray| {
            let is_ahead = |at: &Point| [a, b].iter().all(|ray| ray.direction.dot(*at - ray.through) > 0.0);
            let crossing = a.crossing(b).filter(|at| is_ahead(at) && at.distance(middle) < LONGEST_TIP * radius)?;
            let (clearance, steps) = (TIP_CLEARANCE * walls.distance(a.through), 32);
            let on_the_way = (0..=steps).map(|step| middle.lerp(crossing, f64::from(step) / f64::from(steps)));
            on_the_way.take_while(|at| walls.distance(*at) >= clearance).last()
        };
        let mut tips: Vec<Option<Point>> = vec![None; ends.len()];
        let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
        for a in 0..ends.len() {
            pairs.extend((0..a).map(|b| (-rays[a].direction.dot(rays[b].direction), a, b)));
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut bridge: Option<Ray> = None;
        for (cosine, a, b) in pairs {
            let is_corner = cosine < CONTINUES;
            if tips[a].is_some() || tips[b].is_some() || (is_corner && ends.len() > 2) {
                continue;
            }
            let (from, to) = (rays[a].through, rays[b].through);
            let tip = if is_corner { meeting(&rays[a], &rays[b]).unwrap_or(middle) } else { from.midpoint(to) };
            (tips[a], tips[b]) = (Some(tip), Some(tip));
            bridge.get_or_insert(Ray { through: from, direction: unit(to - from) });
            self.join(ends[a], ends[b], is_corner);
        }
        for (index, end) in ends.iter().enumerate() {
            let on_bridge = bridge.map(|bridge| {
                let crossing = bridge.crossing(&rays[index]).filter(|at| at.distance(middle) < 2.0 * radius);
                crossing.unwrap_or(bridge.foot(middle))
            });
            let free = if ends.len() == 1 { rays[index].foot(middle) } else { middle };
            self.cuts[*end] = Some((lost[index], [rays[index].through, tips[index].or(on_bridge).unwrap_or(free)]));
        }
    }

    /// Returns a limb's points, from the end `from` on.
    fn line_from(&self, from: End) -> Vec<Point> {
        let (whole, [first, last]) = (&self.lines[from / 2], [self.cuts[from & !1], self.cuts[from | 1]]);
        let [head, tail] = [first, last].map(|cut| cut.map_or(0, |(lost, _)| lost));
        let kept = whole.get(head..whole.len() - tail).unwrap_or_default();
        let mut points: Vec<Point> = first.iter().flat_map(|(_, [inner, outer])| [*outer, *inner]).collect();
        points.extend(kept.iter().chain(last.iter().flat_map(|(_, both)| both)));
        if from % 2 == 1 {
            points.reverse();
        }
        points
    }

    fn strokes(&self, limbs: &[Limb], accuracy: f64) -> Vec<ArcPath> {
        let mut is_used = vec![false; limbs.len()];
        let mut strokes: Vec<ArcPath> = Vec::new();
        let all = 0..self.partners.len();
        for start in all.clone().filter(|end| self.partners[*end].is_none()).chain(all) {
            // The polylines between the stroke's corners, and the radii along it.
            let (mut polylines, mut radii): (Vec<Vec<Point>>, Vec<f64>) = (Vec::new(), Vec::new());
            let mut next = Some((start, true));
            while let Some((end, is_corner)) = next.filter(|(end, _)| !is_used[end / 2]) {
                is_used[end / 2] = true;
                radii.push(limbs[end / 2].disc_at(0, 0.5 * limbs[end / 2].length()).0.radius);
                match polylines.last_mut().filter(|_| !is_corner) {
                    Some(polyline) => polyline.extend(self.line_from(end)),
                    None => polylines.push(self.line_from(end)),
                }
                next = self.partners[end ^ 1];
            }
            polylines.iter_mut().for_each(Vec::dedup);
            polylines.retain(|polyline| distances_along(polyline).last() > Some(&accuracy));
            if polylines.is_empty() {
                continue;
            }
            let radius = radii.into_iter().fold(f64::INFINITY, f64::min);
            let sharpness =
                Sharpness { blur: (BLUR * radius).max(5.0 * accuracy), noise: (NOISE * radius).max(accuracy) };
            let is_smooth_loop = polylines.len() == 1 && next.is_some_and(|(_, is_corner)| !is_corner);
            let runs = polylines.iter().map(|polyline| Run::new(polyline, sharpness, is_smooth_loop));
            strokes.push(fitted(runs.collect(), next.is_some()));
        }
        strokes
    }
}
