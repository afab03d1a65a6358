//! The stock as the program leaves it at any moment.
//!
//! There is no grid of heights. The height at a point is that of the lowest earlier cut that covers it, which an index
//! of the cuts finds exactly, for a sheet of any size.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use kurbo::{Point, Rect};

use super::Step;
use crate::gcode::Role;
use crate::path::{BoxIndex, Segment, Span, Taper};
use crate::setup::{Kind, Operation, Process, Setup};

/// A wall or floor that is shaved by less than this, in mm, or by less than two tolerances, does not count as cut.
const GRAZE: f64 = 0.02;
/// A beam has no depth. It is given this Z where it cuts through, and half as much where it only marks.
const BEAM_THROUGH: f64 = -1.0;

/// A move below the top of the stock, or a part of such a move, spanning at most a quarter turn.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) segment: Segment,
    /// The Z at the start and at the end.
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) radius: f64,
    pub(super) operation: usize,
    /// A `Travel` move should remove no stock.
    pub(super) role: Role,
    pub(super) line: usize,
    pub(super) feed: f32,
    /// The number of travel moves before this cut.
    pub(super) stroke: u32,
}

impl Cut {
    pub(super) fn low(&self) -> f64 {
        self.from.min(self.to)
    }

    pub(super) fn high(&self) -> f64 {
        self.from.max(self.to)
    }

    pub(super) fn height_along(&self, distance: f64, length: f64) -> f64 {
        if length == 0.0 { self.low() } else { self.from + (self.to - self.from) * distance / length }
    }

    /// Returns the part of the cut that is at or below `z`.
    pub(super) fn below(&self, z: f64) -> Option<Segment> {
        if self.high() <= z || self.low() > z {
            return (self.high() <= z).then_some(self.segment);
        }
        let length = self.segment.length();
        let at = length * (z - self.from) / (self.to - self.from);
        Some(self.segment.part(if self.to < self.from { (at, length) } else { (0.0, at) }))
    }
}

pub(super) struct Sweep<'a> {
    pub(super) setup: &'a Setup,
    pub(super) cuts: Vec<Cut>,
    /// The Z of the stock's underside, if anything reaches it.
    pub(super) bottom: Option<f64>,
    pub(super) graze: f64,
    /// The cuts that shape the stock, and their boxes.
    index: OnceLock<(Vec<usize>, BoxIndex)>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(setup: &'a Setup, steps: &[Step]) -> Self {
        let is_mill = setup.operations[0].milling().is_some();
        let bottom = if is_mill {
            setup.stock.thickness.map(|thickness| -thickness)
        } else {
            setup.operations.iter().any(|operation| operation.cuts_through).then_some(BEAM_THROUGH)
        };
        let cuts = if is_mill || bottom.is_some() { cuts(setup, steps) } else { Vec::new() };
        Self { setup, cuts, bottom, graze: GRAZE.max(2.0 * setup.tolerance), index: OnceLock::new() }
    }

    /// Returns the indexes of an operation's cuts. In a program from other software they may not be consecutive.
    pub(super) fn cuts_of(&self, operation: usize) -> Vec<usize> {
        (0..self.cuts.len())
            .filter(|cut| self.cuts[*cut].operation == operation && self.cuts[*cut].role != Role::Travel)
            .collect()
    }

    pub(super) fn operation(&self, cut: &Cut) -> &Operation {
        &self.setup.operations[cut.operation]
    }

    /// Returns the Z at which the stock is assumed to begin, for a cut's operation.
    pub(super) fn top(&self, cut: &Cut) -> f64 {
        self.operation(cut).milling().filter(|milling| milling.is_start_assumed).map_or(0.0, |milling| milling.top())
    }

    /// Calls `visit` with each cut whose sweep may come within `reach` of `area`, until `visit` breaks. Returns whether
    /// it broke.
    pub(super) fn search(&self, area: Rect, reach: f64, mut visit: impl FnMut(usize, &Cut) -> ControlFlow<()>) -> bool {
        let (numbers, boxes) = self.index.get_or_init(|| {
            let shapes_stock = |cut: &Cut| {
                cut.role != Role::Travel && (self.operation(cut).milling().is_some() || cut.to == BEAM_THROUGH)
            };
            let numbers: Vec<usize> = (0..self.cuts.len()).filter(|number| shapes_stock(&self.cuts[*number])).collect();
            let boxes = numbers
                .iter()
                .map(|number| &self.cuts[*number])
                .map(|cut| cut.segment.bounds().inflate(cut.radius, cut.radius));
            let boxes = BoxIndex::new(boxes);
            (numbers, boxes)
        });
        boxes.search(area, reach, |item| visit(numbers[item], &self.cuts[numbers[item]]))
    }

    /// Returns the spans of `segment` that are near a cut. `reach_of` gives the distance from each cut's path that
    /// counts as near, at most `beyond` outside its sweep, or `None` to ignore the cut.
    pub(super) fn spans_near(
        &self,
        segment: &Segment,
        beyond: f64,
        reach_of: impl Fn(usize, &Cut) -> Option<f64>,
    ) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        self.search(segment.bounds(), beyond, |number, cut| {
            if let Some(reach) = reach_of(number, cut) {
                spans.extend(segment.spans_near(&cut.segment, reach));
            }
            ControlFlow::Continue(())
        });
        spans
    }

    /// Returns the lowest Z to which `cut` takes the stock at `point`, if it covers that point.
    fn floor_at(&self, cut: &Cut, point: Point) -> Option<f64> {
        // Two passes may each be a tolerance off, and leave a negligible ridge between them.
        let reach = cut.radius + 2.0 * self.setup.tolerance;
        if cut.segment.distance(point) >= reach {
            return None;
        }
        if let Some(cone) = self.operation(cut).tool.cone() {
            let radii = [cut.from, cut.to].map(|z| cone.tip_radius - z * cone.tan_half_angle);
            let cover =
                Taper { segment: cut.segment, radii }.cover(point, cone.tip_radius + 2.0 * self.setup.tolerance);
            return Some(-(cover + 2.0 * self.setup.tolerance) / cone.tan_half_angle);
        }
        if cut.from == cut.to {
            return Some(cut.to);
        }
        let length = cut.segment.length();
        let ends = cut.segment.spans_near(&Segment::point(point), reach).into_iter().flat_map(|(from, to)| [from, to]);
        ends.map(|distance| cut.height_along(distance, length)).reduce(f64::min)
    }

    /// Returns whether the cuts before index `before` have taken the stock at `point` down to `z`.
    pub(super) fn is_cleared(&self, point: Point, z: f64, before: usize) -> bool {
        self.search(Rect::from_points(point, point), 2.0 * self.setup.tolerance, |number, cut| {
            let clears = number < before && cut.low() <= z && self.floor_at(cut, point).is_some_and(|floor| floor <= z);
            if clears { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    /// Returns the height of the stock at `point` just before the cut at index `before`.
    pub(super) fn height(&self, point: Point, before: usize) -> f64 {
        let mut height = self.top(&self.cuts[before]);
        self.search(Rect::from_points(point, point), 2.0 * self.setup.tolerance, |number, cut| {
            if number < before
                && let Some(floor) = self.floor_at(cut, point)
            {
                height = height.min(floor);
            }
            ControlFlow::Continue(())
        });
        height
    }
}

fn cuts(setup: &Setup, steps: &[Step]) -> Vec<Cut> {
    let mut cuts: Vec<Cut> = Vec::new();
    let mut segments: Vec<Segment> = Vec::new();
    let mut stroke = 0;
    for &Step { motion, operation: number, role } in steps {
        let operation = &setup.operations[number];
        stroke += u32::from(role == Role::Travel);
        let (from, to) = match operation.process() {
            Process::Beam(_) if role == Role::Travel => continue,
            Process::Beam(_) if operation.cuts_through => (BEAM_THROUGH, BEAM_THROUGH),
            Process::Beam(_) => (0.5 * BEAM_THROUGH, 0.5 * BEAM_THROUGH),
            // Until the program sets the tool's position, the tool is assumed to be clear of the stock.
            Process::Mill(_) if !motion.knows_height()[1] || !motion.knows_xy()[1] => continue,
            Process::Mill(_) => {
                (if motion.knows_height()[0] { motion.start.z } else { motion.end.z.max(0.0) }, motion.end.z)
            }
        };
        // An arc in a vertical plane may dip below both of its ends.
        let is_upright = motion.turn.is_some_and(|turn| turn.plane != crate::gcode::Plane::Xy);
        let only_rises = motion.is_vertical() && to > from;
        if (from.min(to) >= 0.0 && !is_upright) || only_rises {
            continue;
        }
        segments.clear();
        if motion.knows_xy()[0] {
            motion.push_segments(&mut segments)
        } else {
            segments.push(Segment::point(motion.end.xy()))
        }
        let height = |part: usize| {
            let fraction = part as f64 / segments.len() as f64;
            if is_upright {
                motion.position(fraction).z
            } else if part == segments.len() {
                to
            } else {
                from + (to - from) * fraction
            }
        };
        for (part, &segment) in segments.iter().enumerate() {
            let (from, to) = (height(part), height(part + 1));
            cuts.push(Cut {
                segment,
                from,
                to,
                radius: match operation.kind {
                    Kind::Carve(_) => operation.tool.radius_at(-from.min(to)),
                    _ => operation.radius(),
                },
                feed: motion.feed as f32,
                operation: number,
                role,
                line: motion.line,
                stroke,
            });
        }
    }
    cuts
}
