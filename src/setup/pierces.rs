//! Prepares common lines for a tool that pierces. A pierce blows a hole wider than the kerf, and a torch cannot start
//! in a kerf, so each line should be pierced once, in the waste.
//!
//! 1. Join the lines that continue each other across a junction.
//! 2. Extend one end of each into the waste, as its lead-in.

use std::f64::consts::FRAC_PI_4;

use kurbo::{Line, Point, Rect, Vec2};

use super::Parts;
use crate::budget;
use crate::drawing::Contour;
use crate::path::{BoxIndex, Segment, SegmentIndex};

/// Lines are joined across a junction of up to this many kerfs. A wider one has room for a lead.
const WIDEST_JUNCTION: f64 = 2.0;
/// Two directions are in line if their dot product is above this, which is 10°.
const IN_LINE: f64 = 0.985;
/// The lengths tried for a lead, as fractions of the requested size.
const SIZES: [f64; 3] = [1.0, 0.6, 0.3];
/// A lead must draw away from the walls by this much for each millimetre, as it does at 45° to a straight edge.
const DRAWING_AWAY: f64 = 0.7;
/// The distance between the points at which a lead or a junction is tested, in kerfs.
const SPACING: f64 = 0.25;

pub(super) struct Pierces<'a> {
    pub(super) parts: &'a Parts,
    pub(super) kerf: f64,
    pub(super) lead_size: f64,
    pub(super) tolerance: f64,
}

impl Pierces<'_> {
    /// Returns the joined lines, each with whether it begins with a lead.
    pub(super) fn prepare(&self, lines: Vec<Contour>) -> Vec<(Contour, bool)> {
        let lines = self.joined(lines);
        let accuracy = budget::REFERENCE * self.tolerance;
        let cuts = SegmentIndex::new(lines.iter().flat_map(|line| line.reference(accuracy)).collect());
        let mut leads: Vec<Segment> = Vec::new();
        let mut prepared: Vec<(Contour, bool)> = Vec::new();
        for mut line in lines {
            let found = self.lead(&line, &cuts, &leads);
            if let Some((lead, is_at_end)) = found {
                if is_at_end {
                    line.reverse();
                }
                line.curves.insert(0, Line::new(lead.end, lead.start).into());
                leads.push(lead);
            }
            prepared.push((line, found.is_some()));
        }
        prepared
    }

    /// Returns points along `segment`, each with its distance from the start.
    fn samples(&self, segment: Segment) -> impl Iterator<Item = (f64, Point)> {
        let length = segment.length();
        let count = (length / (SPACING * self.kerf)) as usize + 1;
        (1..=count).map(move |step| length * step as f64 / count as f64).map(move |at| (at, segment.point_along(at)))
    }

    fn is_in_part(&self, point: Point) -> bool {
        self.parts.at(point, self.tolerance, false).is_some()
    }

    /// Returns whether a cut can go straight on from one line's tip to another's.
    fn continues(&self, (from, onward): (Point, Vec2), (to, back): (Point, Vec2)) -> bool {
        let gap = from.distance(to);
        let is_bridged = || {
            (to - from).dot(onward) >= IN_LINE * gap
                && !self.samples(Segment::line(from, to)).any(|(_, point)| self.is_in_part(point))
        };
        onward.dot(back) <= -IN_LINE && gap <= WIDEST_JUNCTION * self.kerf && (gap <= self.tolerance || is_bridged())
    }

    fn joined(&self, lines: Vec<Contour>) -> Vec<Contour> {
        // Line n has the tips 2n and 2n + 1.
        let tips: Vec<(Point, Vec2)> = lines.iter().flat_map(|line| [line.tip(false), line.tip(true)]).collect();
        let index = BoxIndex::of_points(tips.iter().map(|(point, _)| *point));
        let mut is_free: Vec<bool> = lines.iter().map(|line| !line.closed).collect();
        let mut joined: Vec<Contour> = Vec::new();
        for (number, line) in lines.iter().enumerate() {
            if line.closed {
                joined.push(line.clone());
            }
            if !std::mem::take(&mut is_free[number]) {
                continue;
            }
            let mut line = line.clone();
            for mut tip in [2 * number + 1, 2 * number] {
                loop {
                    let mut next: Option<usize> = None;
                    let at = tips[tip].0;
                    index.for_each(Rect::from_points(at, at), WIDEST_JUNCTION * self.kerf, |other| {
                        let is_nearer = next.is_none_or(|next| at.distance(tips[other].0) < at.distance(tips[next].0));
                        if is_free[other / 2] && is_nearer && self.continues(tips[tip], tips[other]) {
                            next = Some(other);
                        }
                    });
                    let Some(next) = next else { break };
                    is_free[next / 2] = false;
                    let mut onward = lines[next / 2].clone();
                    if next % 2 == 1 {
                        onward.reverse();
                    }
                    if at != onward.start() {
                        line.curves.push(Line::new(at, onward.start()).into());
                    }
                    line.curves.append(&mut onward.curves);
                    tip = next ^ 1;
                }
                line.reverse();
            }
            joined.push(line);
        }
        joined
    }

    /// Returns a lead that leaves `line` through the waste, and whether it does so at the line's end. Its pierce keeps
    /// clear of all `cuts`, and of the `leads` so far.
    fn lead(&self, line: &Contour, cuts: &SegmentIndex, leads: &[Segment]) -> Option<(Segment, bool)> {
        if line.closed {
            return None;
        }
        // Where one part reaches beyond the other, the way into the waste is the diagonal.
        for turn in [0.0, FRAC_PI_4, -FRAC_PI_4] {
            for size in SIZES.map(|fraction| 0.5 * self.kerf + fraction * self.lead_size) {
                for is_at_end in [false, true] {
                    let (tip, onward) = line.tip(is_at_end);
                    let lead = Segment::line(tip, tip + onward.rotate_scale(Vec2::from_angle(turn)) * size);
                    let is_in_solid_stock = self.parts.walls().any_within(lead.end, self.kerf).is_none()
                        && cuts.any_within(lead.end, self.kerf).is_none()
                        && leads.iter().all(|other| other.nearest_to(&lead).0 > self.kerf);
                    if is_in_solid_stock && self.stays_in_waste(lead) {
                        return Some((lead, is_at_end));
                    }
                }
            }
        }
        None
    }

    fn stays_in_waste(&self, lead: Segment) -> bool {
        let walls = self.parts.walls();
        let at_tip = walls.distance(lead.start);
        self.samples(lead).all(|(along, point)| {
            let clearance = at_tip.max(DRAWING_AWAY * along).min(0.5 * self.kerf) - self.tolerance;
            walls.any_within(point, clearance).is_none() && !self.is_in_part(point)
        })
    }
}
