//! The arc of a new disc that lies beyond a cleared one, and the tool's engagement along it.
//!
//! All discs here are areas covered by the tool's centre. With the tool at a distance u from the centre of a cleared
//! disc of radius ρ, its rim is in stock for an angle β on each side of the outward direction, where (ρ + r)² = u² + r²
//! + 2ur cos β. The tool has already cleared everything behind the normal of its path.

use std::f64::consts::{PI, TAU};

use kurbo::{Circle, Point, Vec2};

use crate::path::{Segment, turn_between, unit};
use crate::setup::Direction;

/// The number of intervals along an arc at which the engagement is sampled. Its peak is broad.
const POSITIONS: usize = 12;
/// The margin below the cap, in radians, for a peak between samples and for rounding.
const MARGIN: f64 = 0.003;
/// A controller runs a small arc as chords of about this length, in mm. Each chord starts out pointing too far outward,
/// by half its turn.
const CHORD: f64 = 0.05;
/// A passage narrower than this many tool radii is a neck: clearing it with discs would take too many steps.
const NECK: f64 = 0.08;
/// A corner is still cleared with discs if it ends within this many neck widths.
const LONGEST_CORNER: f64 = 16.0;

/// The range of angles over which a disc is cut, measured from the direction of advance in the direction of the cut.
pub(super) type Front = (f64, f64);

#[derive(Clone, Copy)]
pub(in crate::toolpath) struct Cap {
    /// The largest engagement angle, in radians.
    engagement: f64,
    /// The tool's radius.
    pub(in crate::toolpath) radius: f64,
    pub(in crate::toolpath) skin: f64,
    /// 1 if circles run counter-clockwise, and otherwise -1.
    pub(in crate::toolpath) hand: f64,
}

impl Cap {
    pub(in crate::toolpath) fn new(engagement: f64, radius: f64, skin: f64, direction: Direction) -> Self {
        Self {
            engagement: engagement - MARGIN,
            radius,
            skin,
            hand: if direction == Direction::Climb { 1.0 } else { -1.0 },
        }
    }

    /// Returns the radius of the smallest disc that is not a neck, and how far a corner may continue with smaller
    /// discs.
    pub(in crate::toolpath) fn neck(&self) -> (f64, f64) {
        (NECK * self.radius, LONGEST_CORNER * NECK * self.radius)
    }

    /// Returns the angle β, with the tool at `distance` from the centre of a disc of radius `cleared`.
    fn contact(&self, cleared: f64, distance: f64) -> f64 {
        let reach = cleared + self.radius;
        ((reach * reach - distance * distance - self.radius * self.radius) / (2.0 * distance * self.radius))
            .clamp(-1.0, 1.0)
            .acos()
    }

    /// Returns how much wider the next turn of a spiral may be, around a disc of radius `cleared`.
    pub(super) fn growth(&self, cleared: f64) -> f64 {
        let (reach, along) = (cleared + self.radius, self.radius * self.engagement.cos());
        (reach * reach - self.radius * self.radius + along * along).sqrt() - along - cleared
    }

    /// Returns the radius of the smallest cleared disc that lets the next turn of a spiral have the radius `turn`.
    pub(super) fn before(&self, turn: f64) -> f64 {
        let along = self.radius * self.engagement.cos();
        (turn * turn + 2.0 * turn * along + self.radius * self.radius).sqrt() - self.radius
    }

    /// Returns whether the finishing pass, at the fraction `fraction` of the cap, can cut a corner that extends
    /// `excess` beyond a disc of radius `cleared`.
    pub(in crate::toolpath) fn finishes(&self, cleared: f64, excess: f64, fraction: f64) -> bool {
        /// The fraction of the skin that is reserved for rounding and chords.
        const ROUNDING: f64 = 0.5;
        let (distance, cleared) = (cleared + excess, cleared + (1.0 - ROUNDING) * self.skin);
        distance <= cleared
            || self.contact(cleared, distance) + (cleared / distance).acos() <= fraction * self.engagement
    }

    /// Returns the arc of `next` that lies outside `cleared`, if any.
    pub(super) fn front(cleared: Circle, next: Circle) -> Option<Front> {
        let half = Self::half_outside(cleared, next);
        (half > 0.0).then_some((-half, half))
    }

    /// Returns half the angle of `next` that lies outside `other`.
    pub(super) fn half_outside(other: Circle, next: Circle) -> f64 {
        let distance = other.center.distance(next.center);
        if distance * next.radius == 0.0 {
            return if distance + next.radius > other.radius { PI } else { 0.0 };
        }
        let cosine =
            (other.radius.powi(2) - distance * distance - next.radius.powi(2)) / (2.0 * distance * next.radius);
        cosine.clamp(-1.0, 1.0).acos()
    }

    /// Returns the angle from the direction of advance to `direction`, positive in the direction of the cut.
    pub(super) fn angle(&self, cleared: Circle, next: Circle, direction: Vec2) -> f64 {
        self.hand * turn_between(unit(next.center - cleared.center), direction)
    }

    /// Returns whether the engagement stays within the cap along this front of `next`.
    pub(super) fn is_within_cap(&self, cleared: Circle, next: Circle, (from, to): Front) -> bool {
        let distance = cleared.center.distance(next.center);
        // Past the direction of advance, the engagement only falls.
        let to = to.min(from.max(0.0));
        let most = self.engagement - (0.5 * CHORD / next.radius).min(0.5 * self.engagement);
        (0..=POSITIONS).all(|position| {
            let (sine, cosine) = (from + (to - from) * position as f64 / POSITIONS as f64).sin_cos();
            let outward = Vec2::new(next.radius + distance * cosine, -distance * sine);
            let contact = self.contact(cleared.radius, outward.hypot());
            (contact + outward.atan2()).min(2.0 * contact) <= most
        })
    }

    /// Returns whether the engagement stays within the cap all around `next`.
    pub(in crate::toolpath) fn reaches(&self, cleared: Circle, next: Circle) -> bool {
        Self::front(cleared, next).is_none_or(|front| self.is_within_cap(cleared, next, front))
    }

    /// Returns the angle through which the tool turns around `centre`, from one point to another.
    pub(super) fn sweep(&self, centre: Point, from: Point, to: Point) -> f64 {
        (self.hand * turn_between(from - centre, to - centre)).rem_euclid(TAU)
    }

    /// Returns arcs around `circle` that turn through `sweep`, starting in the direction `first` from its centre.
    pub(in crate::toolpath) fn arcs(&self, circle: Circle, first: Vec2, sweep: f64) -> Vec<Segment> {
        /// A sweep that exceeds half a turn by less than this, in radians, counts as half a turn.
        const ROUNDING: f64 = 1e-9;
        let parts = ((sweep - ROUNDING) / PI).ceil().max(1.0) as usize;
        let turn = self.hand * sweep / parts as f64;
        let at = |part: usize| circle.center + first.rotate_scale(Vec2::from_angle(turn * part as f64)) * circle.radius;
        (0..parts).map(|part| Segment::with_bulge(at(part), at(part + 1), (0.25 * turn).tan())).collect()
    }
}
