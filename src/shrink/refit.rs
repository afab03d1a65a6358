//! The geometry of shrinking: from a sequence of points to arcs, helices and lines.

use std::ops::Range;

use kurbo::{Line, Point, Vec2};

use super::polyline::{Polyline, turns_sharply};
use super::straighten::Straightener;
use crate::budget;
use crate::curve::{EllipticArc, MEETING_GAP, Piece};
use crate::fit::{Fitter, Style};
use crate::gcode::{Motion, Plane, Position};
use crate::path::{Grid, Segment};

/// The fewest moves that are tried as arcs.
const FEWEST_MOVES: usize = 2;
/// The relative difference in length allowed between a fitted path and the moves that it replaces, when searching for a
/// shared vertex.
const LENGTH_SLACK: f64 = 0.05;
/// A new move counts as identical to an old one with the same ends if their midpoints are within this fraction of the
/// tolerance.
const AS_DRAWN: f64 = 0.02;

/// One new move.
#[derive(Clone, Copy, Debug)]
pub(super) struct Leg {
    /// The move projected onto `plane`.
    pub(super) segment: Segment,
    pub(super) plane: Plane,
    pub(super) end: Position,
    /// The original vertex that the move ends on, if any.
    pub(super) vertex: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Refitter {
    pub(super) tolerance: f64,
    pub(super) grid: Grid,
    pub(super) planes: &'static [Plane],
    pub(super) is_thorough: bool,
    /// The number of attempts that have failed verification.
    pub(super) retry_count: usize,
}

impl Refitter {
    /// Returns legs from the first point to the last.
    pub(super) fn legs(&self, polyline: &Polyline) -> Vec<Leg> {
        let points = polyline.points;
        let mut legs: Vec<Leg> = Vec::new();
        // No arcs were useful from `straight_from` up to `at`.
        let (mut straight_from, mut at) = (0, 0);
        while at + FEWEST_MOVES < points.len() {
            let rest = polyline.part(at..points.len() - 1);
            let flats = self.planes.iter().map(|plane| (*plane, self.flat_length(&rest, *plane)));
            let Some((plane, (length, is_level))) = flats.rev().max_by_key(|(_, (length, _))| *length) else { break };
            let fitted = (length >= FEWEST_MOVES)
                .then(|| self.in_plane(&polyline.part(at..at + length), plane, is_level))
                .flatten();
            if let Some(fitted) = fitted {
                self.push_lines(polyline, straight_from..at, &mut legs);
                legs.extend(fitted.into_iter().map(|leg| Leg { vertex: leg.vertex.map(|vertex| at + vertex), ..leg }));
                straight_from = at + length;
            }
            at += if length >= FEWEST_MOVES { length } else { 1 };
        }
        self.push_lines(polyline, straight_from..points.len() - 1, &mut legs);
        legs
    }

    /// Refits level moves that include arcs. Returns the legs, in stretches that can each replace their moves.
    pub(super) fn merged(&self, moves: &[Motion], neighbours: [Option<Position>; 2]) -> Vec<Vec<Leg>> {
        let piece = |motion: &Motion| match motion.turn {
            Some(turn) => Piece::Arc(EllipticArc::with_bulge(
                motion.start.xy(),
                motion.end.xy(),
                (0.25 * turn.sweep(motion)).tan(),
            )),
            None => Piece::Line(Line::new(motion.start.xy(), motion.end.xy())),
        };
        let fitter = Fitter::new(self.tolerance, Style::Program, Some(self.grid))
            .between(neighbours.map(|direction| Some(direction?.xy().to_vec2()).filter(|flat| *flat != Vec2::ZERO)))
            .for_retry(self.retry_count);
        let fitter = if self.is_thorough { fitter.thorough() } else { fitter };
        let z = moves[0].start.z;
        let leg =
            |segment: Segment| Leg { segment, plane: Plane::Xy, end: Plane::Xy.join(segment.end, z), vertex: None };
        let mut legs: Vec<Leg> =
            fitter.fit(moves.iter().map(piece).collect(), false).segments.into_iter().map(leg).collect();
        let points: Vec<Point> =
            [moves[0].start.xy()].into_iter().chain(moves.iter().map(|motion| motion.end.xy())).collect();
        self.match_vertices(&mut legs, &points, moves.iter().map(Motion::length));
        let is_as_drawn = |number: usize| {
            let from = number.checked_sub(1).map_or(Some(0), |before| legs[before].vertex);
            from.filter(|from| legs[number].vertex == Some(from + 1)).is_some_and(|from| {
                legs[number].segment.middle().distance(moves[from].position(0.5).xy()) < AS_DRAWN * self.tolerance
            })
        };
        let mut stretches: Vec<Vec<Leg>> = vec![Vec::new()];
        for (number, leg) in legs.iter().enumerate() {
            let end = leg.vertex.map_or(leg.end, |vertex| moves[vertex - 1].end);
            let last = stretches.len() - 1;
            stretches[last].push(Leg { end, ..*leg });
            if let Some(vertex) = leg.vertex.filter(|vertex| *vertex < moves.len())
                && (is_as_drawn(number)
                    || is_as_drawn(number + 1)
                    || turns_sharply(moves[vertex - 1].directions()[1], moves[vertex].directions()[0]))
            {
                stretches.push(Vec::new());
            }
        }
        stretches
    }

    fn straightened(&self, polyline: &Polyline) -> Vec<usize> {
        // Lines that are cut up for `--max-segment` end on rounded points.
        let tolerance = (1.0 - budget::REFERENCE) * self.tolerance * [1.0, 0.7, 0.3, 0.0][self.retry_count.min(3)]
            - if self.grid.longest_line.is_finite() { self.grid.step } else { 0.0 };
        Straightener { tolerance, may_kink: !self.grid.has_arcs() }.straightened(polyline)
    }

    fn push_lines(&self, polyline: &Polyline, moves: Range<usize>, legs: &mut Vec<Leg>) {
        let (points, mut from) = (polyline.points, moves.start);
        for to in (!moves.is_empty()).then(|| self.straightened(&polyline.part(moves.clone()))).into_iter().flatten() {
            let to = moves.start + to;
            legs.push(Leg {
                segment: Segment::line(points[from].xy(), points[to].xy()),
                plane: Plane::Xy,
                end: points[to],
                vertex: Some(to),
            });
            from = to;
        }
    }

    /// Returns the number of moves that stay level in `plane` or, in XY, on one even ramp; and whether they are level.
    fn flat_length(&self, polyline: &Polyline, plane: Plane) -> (usize, bool) {
        let points = polyline.points;
        let height = plane.split(points[0]).1;
        let level = points[1..].iter().take_while(|point| plane.split(**point).1 == height).count();
        if level > 1 || plane != Plane::Xy {
            return (level, true);
        }
        let smooth_slopes = |vertex: usize| {
            if self.grid.has_arcs() {
                polyline.slopes(vertex, self.tolerance)
            } else {
                (f64::NEG_INFINITY, f64::INFINITY)
            }
        };
        let (slack, mut along, mut slopes, mut longest) =
            (budget::RAMP_HEIGHT * self.tolerance, 0.0, smooth_slopes(0), level);
        for (index, pair) in points.windows(2).enumerate() {
            let (step, rise) = (pair[0].xy().distance(pair[1].xy()), pair[1].z - height);
            along += step;
            slopes = (slopes.0.max((rise - slack) / along), slopes.1.min((rise + slack) / along));
            if step == 0.0 || slopes.0 > slopes.1 {
                break;
            }
            let is_within = |(least, most): (f64, f64)| (least..=most).contains(&(rise / along));
            longest = if is_within(slopes) && (index == 0 || is_within(smooth_slopes(index + 1))) {
                index + 1
            } else {
                longest
            };
        }
        (longest, longest == level)
    }

    /// Returns the legs for moves that lie in one plane or on one ramp; none if straightening them is better.
    fn in_plane(&self, polyline: &Polyline, plane: Plane, is_level: bool) -> Option<Vec<Leg>> {
        let (points, neighbours) = (polyline.points, polyline.smooth_neighbours());
        let flat: Vec<Point> = points.iter().map(|point| plane.split(*point).0).collect();
        let style = if self.grid.has_arcs() { Style::Program } else { Style::Lines };
        let fitter =
            Fitter::new(self.tolerance * if is_level { 1.0 } else { budget::RAMP_IN_PLANE }, style, Some(self.grid))
                .between(neighbours.map(|direction| Some(plane.split(direction?).0.to_vec2())))
                .for_retry(self.retry_count);
        let is_jittery = polyline.is_jittery(self.tolerance);
        let fitter = if self.is_thorough && !is_jittery { fitter.thorough() } else { fitter };
        let segments =
            fitter.fit(flat.windows(2).map(|pair| Piece::Line(Line::new(pair[0], pair[1]))).collect(), false).segments;
        // A smooth planar run is left to the arc fit. Lines may do better for jitter, or for part of a 3D curve.
        let leaves_plane =
            !is_level || neighbours.into_iter().flatten().any(|direction| plane.split(direction).1 != 0.0);
        let may_be_lines = style == Style::Lines || leaves_plane || is_jittery;
        if may_be_lines && segments.len() >= self.straightened(polyline).len() {
            return None;
        }
        let mut legs: Vec<Leg> = segments
            .into_iter()
            .map(|segment| Leg { segment, plane, end: Position::default(), vertex: None })
            .collect();
        self.match_vertices(&mut legs, &flat, flat.windows(2).map(|pair| pair[0].distance(pair[1])));
        let mut from = plane.split(points[0]).1;
        for stretch in legs.split_inclusive_mut(|leg| leg.vertex.is_some()) {
            let (last, whole) =
                (points[stretch.last()?.vertex?], stretch.iter().map(|leg| leg.segment.length()).sum::<f64>());
            let (to, mut passed) = (plane.split(last).1, 0.0);
            for leg in stretch {
                passed += leg.segment.length();
                leg.end = if leg.vertex.is_some() {
                    last
                } else {
                    plane.join(leg.segment.end, if from == to { to } else { from + (to - from) * passed / whole })
                };
            }
            from = to;
        }
        Some(legs)
    }

    /// Marks the legs that end on an original vertex. Where a path crosses itself, the distance along it picks the
    /// vertex.
    fn match_vertices(&self, legs: &mut [Leg], points: &[Point], lengths: impl Iterator<Item = f64>) {
        let mut positions: Vec<f64> = vec![0.0];
        for length in lengths {
            positions.push(positions[positions.len() - 1] + length);
        }
        let (mut matched, mut since) = (0, 0.0);
        for leg in legs.iter_mut() {
            since += leg.segment.length();
            let slack = LENGTH_SLACK * since + 4.0 * self.tolerance;
            let first =
                positions.partition_point(|position| *position < positions[matched] + since - slack).max(matched + 1);
            let mut near =
                (first..points.len() - 1).take_while(|vertex| positions[*vertex] <= positions[matched] + since + slack);
            leg.vertex =
                near.find(|vertex| points[*vertex].distance_squared(leg.segment.end) < MEETING_GAP * MEETING_GAP);
            (matched, since) = leg.vertex.map_or((matched, since), |vertex| (vertex, 0.0));
        }
        legs.last_mut().into_iter().for_each(|leg| leg.vertex = Some(points.len() - 1));
    }
}

/// Splits the legs that follow `polyline` into stretches that can each be applied or skipped independently. Legs that
/// meet smoothly at a vertex stay together, because either one alone would form a kink with the old moves.
pub(super) fn stretches<'a>(legs: &'a [Leg], polyline: &Polyline) -> Vec<&'a [Leg]> {
    let is_as_drawn = |number: usize| {
        let from = number.checked_sub(1).map_or(Some(0), |before| legs[before].vertex);
        legs[number].segment.is_line() && from.is_some_and(|from| legs[number].vertex == Some(from + 1))
    };
    let may_end = |next: &usize| {
        let (Some(vertex), Some(after)) = (legs[next - 1].vertex, legs.get(*next)) else { return *next == legs.len() };
        is_as_drawn(next - 1)
            || is_as_drawn(*next)
            || (legs[next - 1].segment.is_line() && after.segment.is_line())
            || polyline.is_sharp(vertex)
    };
    let mut first = 0;
    (1..=legs.len()).filter(may_end).map(|next| &legs[std::mem::replace(&mut first, next)..next]).collect()
}
