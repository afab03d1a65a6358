//! What an arrangement is asked to do, and its result.

use kurbo::{Affine, Rect, Size, Vec2};

use super::silhouette::{Silhouette, convex_hull, rotation};
use crate::choices::choices;

/// A part may be this much larger than the area, in mm, and still fit. It covers the rounding of polygons.
pub(super) const FIT_SLACK: f64 = 1e-3;
/// With any rotation allowed, parts are tried in steps of this many degrees.
const ANGLE_STEP: usize = 5;
/// A part that fits at none of those angles is tried at this many angles in a half turn.
const FINE_ANGLES: usize = 3600;

choices! {
    /// The angles by which an arrangement may turn a part.
    pub enum Rotations default Quarter {
        /// Every part keeps its direction.
        None = "none" | "0" | "360",
        /// Half turns, which keep the direction of the grain.
        Half = "180" => "Half turns",
        /// Quarter turns.
        Quarter = "90" => "Quarter turns",
        /// Any angle.
        Any = "any" => "Any angle",
    }
    /// The amount of work that nesting does.
    pub enum Effort default Normal {
        /// Under a second for a usual sheet.
        Quick = "quick",
        /// Several seconds.
        Normal = "normal",
        /// Eight times as much as normal.
        Best = "best",
    }
}

/// A part, and the number of copies of it to arrange.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Demand {
    pub(crate) silhouette: Silhouette,
    pub(crate) copies: usize,
    /// Whether the part may lie in another's hole.
    pub(crate) may_enter_holes: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Request {
    /// The area of each sheet in which the parts' outlines must lie.
    pub(crate) area: Rect,
    /// The least distance between two parts, or a part and an obstacle.
    pub(crate) gap: f64,
    /// The most by which a silhouette cuts into its part, as it does on a curve. Nesting adds that to the gap.
    pub(crate) error: f64,
    pub(crate) demands: Vec<Demand>,
    /// The obstacles on every sheet.
    pub(crate) keep_outs: Vec<Rect>,
    /// The parts that already have a position, each with the index of its sheet.
    pub(crate) pinned: Vec<(usize, Silhouette)>,
    pub(crate) rotations: Rotations,
    pub(crate) effort: Effort,
}

/// The position of one copy: its silhouette is turned about the origin, and then shifted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub(crate) demand: usize,
    pub(crate) sheet: usize,
    pub(crate) degrees: f64,
    pub(crate) shift: Vec2,
}

/// The reason that there is no arrangement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Refusal {
    /// The demand with this index is larger than the area, at every allowed angle.
    TooLarge(usize),
    /// The demand with this index finds no room between the keep-outs of an empty sheet.
    Blocked(usize),
    Cancelled,
}

impl Position {
    pub(crate) fn map(&self) -> Affine {
        Affine::translate(self.shift) * rotation(self.degrees)
    }
}

/// Returns the angle of less than a quarter turn, in degrees, that gives a silhouette its smallest bounding box.
fn upright_angle(hull: &Silhouette) -> f64 {
    /// The number of the hull's longest edges that are tried as a side of the box.
    const EDGES: usize = 32;
    /// The angle is rounded to this many steps in a degree, so that job files have short numbers.
    const STEPS: f64 = 1e4;
    let ends = hull.outline.iter().cycle().skip(1);
    let mut edges: Vec<Vec2> = hull.outline.iter().zip(ends).map(|(start, end)| *end - *start).collect();
    edges.sort_by(|a, b| b.hypot2().total_cmp(&a.hypot2()));
    let angles =
        edges.iter().take(EDGES).map(|edge| ((-edge.atan2().to_degrees() * STEPS).round() / STEPS).rem_euclid(90.0));
    let area = |degrees: f64| hull.bounds_after(rotation(degrees)).area();
    angles.fold(0.0, |best, angle| if area(angle) < area(best) - FIT_SLACK { angle } else { best })
}

/// The angles at which a part fits the area, in degrees.
pub(super) struct Angles {
    /// The angles that square the part with the sheet, followed by the others.
    pub(super) all: Vec<f64>,
    pub(super) square: usize,
}

impl Request {
    pub(super) fn has_room_for(&self, size: Size) -> bool {
        size.width <= self.area.width() + FIT_SLACK && size.height <= self.area.height() + FIT_SLACK
    }

    /// Returns whether a part fits an empty sheet at some allowed angle.
    pub(crate) fn fits(&self, silhouette: &Silhouette) -> bool {
        !self.angles(silhouette).all.is_empty()
    }

    pub(super) fn angles(&self, silhouette: &Silhouette) -> Angles {
        let hull = Silhouette { outline: convex_hull(silhouette.outline.clone()), holes: Vec::new() };
        let fits = |degrees: &f64| self.has_room_for(hull.bounds_after(rotation(*degrees)).size());
        let steps =
            |first: f64, step: usize| (0..360).step_by(step).map(move |angle| (first + f64::from(angle)) % 360.0);
        let (first, step) = match self.rotations {
            Rotations::None => (0.0, 360),
            Rotations::Half => (0.0, 180),
            Rotations::Quarter => (0.0, 90),
            Rotations::Any => (upright_angle(&hull), 90),
        };
        let mut all: Vec<f64> = steps(first, step).filter(fits).collect();
        let square = all.len();
        if self.rotations == Rotations::Any {
            all.extend(
                steps(first, ANGLE_STEP)
                    .enumerate()
                    .filter(|(index, _)| !(index * ANGLE_STEP).is_multiple_of(90))
                    .map(|(_, angle)| angle)
                    .filter(fits),
            );
            if all.is_empty() {
                let fine = (0..FINE_ANGLES).map(|step| 180.0 * step as f64 / FINE_ANGLES as f64).find(fits);
                all.extend(fine.into_iter().flat_map(|angle| [angle, angle + 180.0]));
            }
        }
        Angles { square: if square == 0 { all.len() } else { square }, all }
    }

    /// Returns the number of sheets that `positions` and the pinned parts take, and the length used of the last. Less
    /// is better.
    pub(super) fn cost(&self, positions: &[Position]) -> (usize, f64) {
        let right = |position: &Position| self.demands[position.demand].silhouette.bounds_after(position.map()).x1;
        let own = positions.iter().map(|position| (position.sheet + 1, right(position)));
        let pinned = self.pinned.iter().map(|(sheet, silhouette)| (sheet + 1, silhouette.bounds().x1));
        own.chain(pinned).fold((0, 0.0), |most, own| if own > most { own } else { most })
    }
}
