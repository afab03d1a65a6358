//! Rolling the largest inscribed circle along the walls.
//!
//! Each point of the axis is found twice, once from each wall that its circle touches. It is kept from the wall that
//! has the lower number. Where the other wall changes to one that is not its smooth neighbour, branches meet.

use kurbo::{Point, Vec2};
use rayon::prelude::*;

use super::Disc;
use crate::budget;
use crate::distance::{Stopped, inscribed, touching};
use crate::path::{ArcPath, Segment, SegmentIndex, Taper, bounds_of, turn_between};

/// A joint that turns by less than this, in radians, is smooth.
const SMOOTH: f64 = 1e-5;
/// A corner that turns by more than this, 160°, may be a cusp whose sides the fit has crossed. It is treated as both
/// convex and concave.
const CUSP: f64 = 2.8;
/// The maximum bisection depth along a wall. Near a shallow corner, a tiny step along the wall moves far along the
/// axis.
const MOST_HALVINGS: usize = 44;
/// A circle shows whether its neighbours can be joined by a straight line only if it lies at least this fraction of the
/// way from each.
const WELL_BETWEEN: f64 = 0.2;

/// How far a wall may intrude undetected between two circles, as a multiple of the accuracy. Verification finds any
/// intrusion that matters.
const HIDDEN: f64 = 4.0;
/// Circles smaller than this multiple of the accuracy are spaced as if they were that large, because a sliver may be
/// long.
const THINNEST: f64 = 300.0;

/// The two sides of a rib may cross by this fraction of the tolerance: the fit error of each side.
const RIB: f64 = 2.0 * budget::CARVED_WALLS;

/// A circle that extends this fraction of the tolerance beyond all the kept circles has been missed.
const MISSED: f64 = 0.1;

/// A circle, and the second wall that it touches. `other` is `None` outside the area.
#[derive(Clone, Copy)]
struct Contact {
    disc: Disc,
    own: usize,
    other: Option<usize>,
    /// Whether this is the first contact of its site, or bisection could not connect it to the previous one.
    is_abrupt: bool,
}

impl Contact {
    fn is_kept(&self) -> bool {
        self.other.is_some_and(|other| self.own <= other)
    }
}

/// A wall, or the corner after it where that juts into the area.
#[derive(Clone, Copy)]
struct Site {
    wall: usize,
    /// The angle through which the normal swings round the corner; zero for the wall itself.
    fan: f64,
}

struct Tracer<'a> {
    walls: &'a SegmentIndex,
    /// The wall after each, and how far the joint turns: to the right, and so negative, in a corner of the area.
    joints: Vec<(usize, f64)>,
    before: Vec<usize>,
    /// An upper bound on the radius of any circle inside the area.
    largest: f64,
    /// The smallest radius of interest.
    least: f64,
    accuracy: f64,
    /// How far two walls may have crossed.
    rib: f64,
}

/// The stretches of the axis of the area on the right of `rings`, whose segments are `walls`.
pub(super) fn stretches(rings: &[&ArcPath], walls: &SegmentIndex, least: f64, tolerance: f64) -> Vec<Vec<Disc>> {
    let mut joints: Vec<(usize, f64)> = Vec::new();
    let mut before = vec![0; walls.segments.len()];
    let mut sites: Vec<Site> = Vec::new();
    for ring in rings {
        let first = joints.len();
        for (index, (arriving, leaving)) in ring.joints().enumerate() {
            let (wall, next) = (first + index, first + (index + 1) % ring.segments.len());
            let turn = turn_between(arriving.end_tangent, leaving.start_tangent);
            joints.push((next, turn));
            before[next] = wall;
            sites.push(Site { wall, fan: 0.0 });
            if turn > SMOOTH {
                sites.push(Site { wall, fan: turn });
            } else if turn < -CUSP {
                sites.push(Site { wall, fan: std::f64::consts::TAU + turn });
            }
        }
    }
    let largest = bounds_of(&walls.segments).unwrap_or_default().size().min_side();
    let tracer =
        Tracer { walls, joints, before, largest, least, rib: RIB * tolerance, accuracy: budget::AXIS * tolerance };
    let contacts: Vec<Contact> = sites.par_iter().with_min_len(16).flat_map_iter(|site| tracer.along(*site)).collect();
    let rows: Vec<&[Contact]> = contacts.chunk_by(|a, b| tracer.runs_on(a, b) && !tracer.leaps(a, b)).collect();
    let inside = |is_kept: bool| -> Vec<Vec<Disc>> {
        let rows = rows.par_iter().filter(|row| row[0].other.is_some() && row[0].is_kept() == is_kept);
        rows.flat_map_iter(|row| tracer.inside(row)).collect()
    };
    let mut stretches = inside(true);
    let missed = missed(&stretches, inside(false), least, tolerance);
    stretches.extend(missed);
    stretches
}

/// Returns the parts of `others`, the stretches found from the other wall, that `kept` does not cover. There are none
/// unless walls cross.
fn missed(kept: &[Vec<Disc>], others: Vec<Vec<Disc>>, least: f64, tolerance: f64) -> Vec<Vec<Disc>> {
    let pairs = kept.iter().flat_map(|discs| discs.windows(2).chain((discs.len() == 1).then_some(&discs[..])));
    let ways: Vec<&[Disc]> = pairs.filter(|pair| pair[0].radius.max(pair[pair.len() - 1].radius) >= least).collect();
    let index =
        SegmentIndex::new(ways.iter().map(|way| Segment::line(way[0].centre, way[way.len() - 1].centre)).collect());
    let is_missed = |disc: &Disc| {
        let covers = |number: usize, way: &Segment| {
            let radii = [ways[number][0].radius, ways[number][ways[number].len() - 1].radius];
            Taper { segment: *way, radii }.cover(disc.centre, 0.0) >= disc.radius - MISSED * tolerance
        };
        let centre = Segment::point(disc.centre);
        disc.radius >= least + MISSED * tolerance
            && [MISSED * tolerance, disc.radius]
                .into_iter()
                .all(|reach| index.find_near(&centre, reach, covers).is_none())
    };
    let missed_of = |discs: &Vec<Disc>| {
        let marks: Vec<bool> = discs.iter().map(is_missed).collect();
        let mut parts: Vec<Vec<Disc>> = Vec::new();
        let mut first = 0;
        for run in marks.chunk_by(|a, b| a == b) {
            if run[0] {
                parts.push(discs[first.max(1) - 1..(first + run.len() + 1).min(discs.len())].to_vec());
            }
            first += run.len();
        }
        parts
    };
    others.par_iter().flat_map_iter(missed_of).collect()
}

impl Tracer<'_> {
    /// Returns whether two walls are the same, or are consecutive with no corner of the area between them.
    fn is_same_side(&self, a: usize, b: usize) -> bool {
        a == b
            || (a.abs_diff(b) == 1
                && matches!(self.joints[a.min(b)], (next, turn) if next == a.max(b) && turn > -SMOOTH))
    }

    fn runs_on(&self, a: &Contact, b: &Contact) -> bool {
        a.is_kept() == b.is_kept()
            && self.is_same_side(a.own, b.own)
            && a.other.zip(b.other).map_or(a.other == b.other, |(a, b)| self.is_same_side(a, b))
    }

    /// Returns the parts of `row` that lie in the area. Where fitting has made two walls cross, a row may pass between
    /// them and leave the area.
    fn inside(&self, row: &[Contact]) -> Vec<Vec<Disc>> {
        let radius = |index: usize| row[index].disc.radius;
        let is_pinch = |index: &usize| {
            radius(*index) < 2.0 * self.rib && radius(*index) <= radius(index - 1).min(radius(index + 1))
        };
        let mut parts: Vec<Vec<Disc>> = Vec::new();
        let mut first = 0;
        for last in (1..row.len() - 1).filter(is_pinch).chain([row.len() - 1]) {
            let widest = (first..=last).max_by(|a, b| radius(*a).total_cmp(&radius(*b))).unwrap_or(first);
            if radius(widest) > self.rib.max(self.least) && self.walls.winding(row[widest].disc.centre) < 0 {
                parts.push(row[first..=last].iter().map(|contact| contact.disc).collect());
            } else if radius(widest) > self.rib && radius(widest) <= self.least {
                parts.push(vec![row[widest].disc]);
            }
            first = last;
        }
        parts
    }

    /// Returns whether two consecutive circles cannot be joined by a straight line, as where walls cross.
    fn leaps(&self, a: &Contact, b: &Contact) -> bool {
        let apart = a.disc.centre.distance(b.disc.centre);
        let is_nested = apart <= (a.disc.radius - b.disc.radius).abs() + self.accuracy;
        b.is_abrupt && apart > self.accuracy && !(is_nested && a.disc.radius.min(b.disc.radius) > 2.0 * self.rib)
    }

    /// Returns the point at the given fraction along a site, and the normal into the area there.
    fn pose(&self, site: Site, fraction: f64) -> (Point, Vec2) {
        let wall: &Segment = &self.walls.segments[site.wall];
        if site.fan > 0.0 {
            return (wall.end, -wall.end_tangent.turn_90().rotate_scale(Vec2::from_angle(site.fan * fraction)));
        }
        let point = wall.point_along(fraction * wall.length());
        (point, -wall.tangent_near(point).turn_90())
    }

    /// Returns the inscribed circle at the given fraction along a site. `hint` is a wall that it is likely to touch.
    fn contact(&self, site: Site, fraction: f64, hint: Option<usize>) -> Contact {
        let (point, normal) = self.pose(site, fraction);
        let (own, wall) = (site.wall, &self.walls.segments[site.wall]);
        let mut limit = (self.largest, None);
        if site.fan == 0.0 && wall.curvature < 0.0 && wall.radius() < limit.0 {
            limit = (wall.radius(), Some(own));
        }
        if let Some(hint) = hint.filter(|hint| ![own, self.before[own], self.joints[own].0].contains(hint)) {
            let radius = touching(&self.walls.segments[hint], point, normal);
            if radius < limit.0 {
                limit = (radius, Some(hint));
            }
        }
        if site.fan == 0.0 && fraction == 0.0 && self.joints[self.before[own]].1 <= -SMOOTH {
            limit = (0.0, Some(self.before[own]));
        } else if site.fan == 0.0 && fraction == 1.0 && self.joints[own].1 <= -SMOOTH {
            limit = (0.0, Some(self.joints[own].0));
        }
        let (radius, stopper) = inscribed(self.walls, point, normal, limit.0, Stopped::PastRib(self.rib));
        let centre = point + normal * radius;
        // A corner that juts out counts with the wall before it, also where a ring starts.
        let is_at_start = |other: usize| {
            let wall = &self.walls.segments[other];
            other != own && self.joints[self.before[other]].1 > SMOOTH && wall.nearest(centre) == wall.start
        };
        let other = stopper
            .or(limit.1)
            .map(|other| if radius > 0.0 && is_at_start(other) { self.before[other] } else { other });
        Contact { disc: Disc { centre, radius, pruned: 0.0 }, own, other, is_abrupt: fraction == 0.0 }
    }

    /// Returns the circles along a site, spaced closely enough to be joined by straight lines.
    fn along(&self, site: Site) -> Vec<Contact> {
        let first = self.contact(site, 0.0, None);
        let mut contacts = vec![first];
        self.fill(site, (0.0, first), (1.0, self.contact(site, 1.0, first.other)), 0, &mut contacts);
        contacts
    }

    /// Appends the circles after `a`, up to `b`.
    fn fill(&self, site: Site, a: (f64, Contact), b: (f64, Contact), halvings: usize, out: &mut Vec<Contact>) {
        let (from, to) = (a.1.disc, b.1.disc);
        let span = from.gap(to.circle());
        // The ends of a whole site may share a circle that its middle does not have.
        let is_too_small = from.radius.max(to.radius) + 2.0 * span < self.least;
        if halvings > 0 && (span <= self.accuracy || is_too_small) {
            return out.push(b.1);
        }
        if halvings == MOST_HALVINGS {
            return out.push(Contact { is_abrupt: true, ..b.1 });
        }
        let fraction = 0.5 * (a.0 + b.0);
        let middle = self.contact(site, fraction, a.1.other);
        if self.runs_on(&a.1, &middle) && self.runs_on(&middle, &b.1) {
            let (before, after) = (from.gap(middle.disc.circle()), to.gap(middle.disc.circle()));
            let way = before / (before + after);
            let is_straight = (WELL_BETWEEN..=1.0 - WELL_BETWEEN).contains(&way)
                && middle.disc.gap(from.lerp(&to, way).circle()) <= 4.0 * self.accuracy;
            // Between two empty circles h apart, another wall can reach in by h²/8r at most.
            let step = 0.5
                * self
                    .pose(site, a.0)
                    .0
                    .distance(self.pose(site, b.0).0)
                    .max(site.fan * (b.0 - a.0) * middle.disc.radius);
            let hides_nothing =
                step * step <= 8.0 * HIDDEN * self.accuracy * middle.disc.radius.max(THINNEST * self.accuracy);
            let is_wanted = middle.other.is_some() && middle.disc.radius + before.max(after) >= self.least;
            if (middle.other.is_none() && halvings > 3) || (hides_nothing && (is_straight || !is_wanted)) {
                return out.extend([middle, b.1]);
            }
        }
        self.fill(site, a, (fraction, middle), halvings + 1, out);
        self.fill(site, (fraction, middle), b, halvings + 1, out);
    }
}
