//! Rolling the largest inscribed circle along the walls.
//!
//! Each point of the axis is found twice, once from each wall that its circle touches. It is kept from the wall that has
//! the lower number. Where the other wall changes to one that is not its smooth neighbour, branches meet.

use kurbo::{Point, Vec2};
use rayon::prelude::*;

use super::Disc;
use crate::budget;
use crate::distance::{inscribed, touching};
use crate::path::{ArcPath, Segment, SegmentIndex, bounds_of, turn_between};

/// A joint that turns by less than this, in radians, is smooth.
const SMOOTH: f64 = 1e-5;
/// A wall that is no farther inside a circle than this, in mm, touches it.
const TOUCHING: f64 = 1e-9;
/// The most halvings of a wall. Beside a slight corner the axis runs far for the least step along the wall.
const MOST_HALVINGS: usize = 44;
/// A circle tells whether its neighbours may be joined straight only if it lies this far from both, as a share of the way.
const WELL_BETWEEN: f64 = 0.2;

/// How far a wall may reach in unseen between two circles, in accuracies. Verification finds any that matters.
const HIDDEN: f64 = 4.0;
/// Circles that are smaller than this many accuracies are spaced as if they were that large: a sliver may be long.
const THINNEST: f64 = 300.0;

/// A circle, and the second wall that it touches. None is outside the area.
#[derive(Clone, Copy)]
struct Contact {
    disc: Disc,
    own: usize,
    other: Option<usize>,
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
    /// No circle inside is this large.
    largest: f64,
    /// None that is smaller than this is wanted.
    least: f64,
    accuracy: f64,
}

/// The stretches of the axis of the area on the right of `rings`, whose segments are `walls`.
pub(super) fn stretches(rings: &[ArcPath], walls: &SegmentIndex, least: f64, tolerance: f64) -> Vec<Vec<Disc>> {
    let mut joints: Vec<(usize, f64)> = Vec::new();
    let mut before = vec![0; walls.segments.len()];
    let mut sites: Vec<Site> = Vec::new();
    for ring in rings {
        let first = joints.len();
        for (index, (arriving, leaving)) in ring.joints().enumerate() {
            let (wall, next) = (first + index, first + (index + 1) % ring.segments.len());
            let turn = turn_between(arriving.end_tangent, leaving.start_tangent);
            // Where a wall doubles back, only its curvature says on which hand. A fan outside the area finds nothing.
            let turn = if turn < SMOOTH - std::f64::consts::PI { -turn } else { turn };
            joints.push((next, turn));
            before[next] = wall;
            sites.push(Site { wall, fan: 0.0 });
            if turn > SMOOTH {
                sites.push(Site { wall, fan: turn });
            }
        }
    }
    let largest = bounds_of(&walls.segments).unwrap_or_default().size().min_side();
    let tracer = Tracer { walls, joints, before, largest, least, accuracy: budget::AXIS * tolerance };
    let contacts: Vec<Contact> = sites.par_iter().with_min_len(16).flat_map_iter(|site| tracer.along(*site)).collect();
    let rows: Vec<&[Contact]> = contacts.chunk_by(|a, b| tracer.runs_on(a, b)).filter(|row| row[0].is_kept()).collect();
    // Where a fit has crossed the two sides of a thin tip, their circles lie outside.
    let is_inside = |row: &&[Contact]| {
        let widest = row.iter().max_by(|a, b| a.disc.radius.total_cmp(&b.disc.radius));
        widest.is_some_and(|widest| widest.disc.radius > tracer.accuracy && walls.winding(widest.disc.centre) != 0)
    };
    rows.into_par_iter().filter(is_inside).map(|row| row.iter().map(|contact| contact.disc).collect()).collect()
}

impl Tracer<'_> {
    /// Whether two walls are one, or follow each other with no corner of the area between them.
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

    /// The point at a share of the way along a site, and the way into the area there.
    fn pose(&self, site: Site, share: f64) -> (Point, Vec2) {
        let wall: &Segment = &self.walls.segments[site.wall];
        if site.fan > 0.0 {
            return (wall.end, -wall.end_tangent.turn_90().rotate_scale(Vec2::from_angle(site.fan * share)));
        }
        let point = wall.point_along(share * wall.length());
        (point, -wall.tangent_near(point).turn_90())
    }

    /// `hint` is a wall that the circle is likely to touch.
    fn contact(&self, site: Site, share: f64, hint: Option<usize>) -> Contact {
        let (point, normal) = self.pose(site, share);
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
        if site.fan == 0.0 && share == 0.0 && self.joints[self.before[own]].1 <= -SMOOTH {
            limit = (0.0, Some(self.before[own]));
        } else if site.fan == 0.0 && share == 1.0 && self.joints[own].1 <= -SMOOTH {
            limit = (0.0, Some(self.joints[own].0));
        }
        let (radius, stopper) = inscribed(self.walls, point, normal, limit.0, TOUCHING);
        let centre = point + normal * radius;
        // A corner that juts out counts with the wall before it, also where a ring starts.
        let is_at_start = |other: usize| {
            let wall = &self.walls.segments[other];
            other != own && self.joints[self.before[other]].1 > SMOOTH && wall.nearest(centre) == wall.start
        };
        let other = stopper
            .or(limit.1)
            .map(|other| if radius > 0.0 && is_at_start(other) { self.before[other] } else { other });
        Contact { disc: Disc { centre, radius, pruned: 0.0 }, own, other }
    }

    /// The circles along a site, so close that they may be joined straight.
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
        if (halvings > 0 && (span <= self.accuracy || is_too_small)) || halvings == MOST_HALVINGS {
            return out.push(b.1);
        }
        let share = 0.5 * (a.0 + b.0);
        let middle = self.contact(site, share, a.1.other);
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
            let is_wanted = middle.is_kept() && middle.disc.radius + before.max(after) >= self.least;
            if (middle.other.is_none() && halvings > 3) || (hides_nothing && (is_straight || !is_wanted)) {
                return out.extend([middle, b.1].into_iter().skip(usize::from(!middle.is_kept())));
            }
        }
        self.fill(site, a, (share, middle), halvings + 1, out);
        self.fill(site, (share, middle), b, halvings + 1, out);
    }
}
