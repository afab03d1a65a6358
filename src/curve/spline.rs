//! B-splines and NURBS.
//!
//! Everything here is built on the blossom (polar form), which gives the control point for any choice of knots. It
//! yields a span's Bézier points, a part of the curve, and the reversed curve, whether clamped or not.

use kurbo::{Affine, Point};

use super::weighted::{Controls, Weighted};
use super::{MAX_ORDER, require_finite};
use crate::error::{Error, Result};

/// The maximum ratio of two weights. Beyond it, the whole shape is squeezed into a tiny parameter range.
const WEIGHT_RATIO: f64 = 1e9;
/// Spans whose ends lie farther apart than this, in drawing units, do not meet.
const BREAK_GAP: f64 = 1e-9;

/// A B-spline, rational or not, of any order: clamped, unclamped or periodic.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    controls: Vec<Weighted>,
    /// The knot vector, whose length is the number of control points plus the order.
    knots: Vec<f64>,
}

impl Spline {
    /// A B-spline of `order` (degree + 1).
    ///
    /// There are either points + order knots, or two fewer: the first and last have no effect,
    /// and some programs leave them out.
    ///
    /// # Errors
    /// If the counts do not agree, a number is not finite, or the knots decrease or span no interval.
    pub fn new(order: usize, points: &[Point], knots: &[f64]) -> Result<Self> {
        Self::rational(order, points, &vec![1.0; points.len()], knots)
    }

    /// A NURBS curve: as [`Spline::new`], with a positive weight for each point.
    ///
    /// # Errors
    /// As [`Spline::new`], and if a weight is missing or not positive.
    pub fn rational(order: usize, points: &[Point], weights: &[f64], knots: &[f64]) -> Result<Self> {
        let count = points.len();
        if !(2..=MAX_ORDER).contains(&order) {
            return Err(Error::curve(format!("the order (degree + 1) must be 2 to {MAX_ORDER}, not {order}")));
        }
        if count < order {
            return Err(Error::curve(format!(
                "a spline of order {order} needs at least {order} control points, not {count}"
            )));
        }
        require_finite(points)?;
        if weights.len() != count {
            return Err(Error::curve(format!("{count} control points need {count} weights, not {}", weights.len())));
        }
        let heaviest = weights.iter().copied().fold(0.0, f64::max);
        if let Some(index) = weights.iter().position(|weight| !(weight.is_finite() && weight * WEIGHT_RATIO > heaviest))
        {
            return Err(Error::curve(format!(
                "weight {} is {}: weights must be positive and of similar magnitude",
                index + 1,
                weights[index]
            )));
        }
        let knots = full_knots(count, order, knots)?;
        let controls =
            points.iter().zip(weights).map(|(point, weight)| Weighted::new(*point, weight / heaviest)).collect();
        Ok(Self { controls, knots })
    }

    /// The smooth closed B-spline on a ring of points, with uniform knots.
    ///
    /// # Errors
    /// As [`Spline::new`].
    pub fn periodic(order: usize, ring: &[Point]) -> Result<Self> {
        let count = ring.len() + order.clamp(1, MAX_ORDER) - 1;
        let points: Vec<Point> = ring.iter().copied().cycle().take(count).collect();
        let knots: Vec<f64> = (0..count + order.min(MAX_ORDER)).map(|knot| knot as f64).collect();
        Self::new(order, &points, &knots)
    }

    /// Builds a spline from file data, which may be incomplete. Missing weights are all 1, and missing knots are
    /// uniform. Knots for more points than are given mean a closed spline whose first points are not repeated.
    pub(crate) fn from_file(
        order: usize,
        points: &[Point],
        weights: &[f64],
        knots: &[f64],
        closed: bool,
    ) -> Result<Self> {
        let count = points.len();
        let mut weights = if weights.is_empty() { vec![1.0; count] } else { weights.to_vec() };
        let (mut points, mut knots) = (points.to_vec(), knots.to_vec());
        if !(2..=MAX_ORDER).contains(&order) || count < 2 || weights.len() != count {
            return Self::rational(order, &points, &weights, &knots);
        }
        let degree = order - 1;
        let is_plain = knots.len() == count + order || knots.len() + 2 == count + order;
        if closed && knots.is_empty() {
            knots = (0..count + degree + order).map(|knot| knot as f64).collect();
        } else if knots.is_empty() {
            knots = (0..count + order).map(|knot| knot.clamp(degree, count.max(degree)) as f64).collect();
        } else if closed && !is_plain && knots.len() == count + 1 && count >= degree {
            let period = knots[count] - knots[0];
            let before = knots[count - degree..count].iter().map(|knot| knot - period);
            let after = knots[1..=degree].iter().map(|knot| knot + period);
            knots = before.chain(knots.iter().copied()).chain(after).collect();
        }
        if closed && !is_plain && (knots.len() == count + degree + order || knots.len() + 2 == count + degree + order) {
            points = points.iter().copied().cycle().take(count + degree).collect();
            weights = weights.iter().copied().cycle().take(count + degree).collect();
        }
        Self::rational(order, &points, &weights, &knots)
    }

    /// Converts one rational Bézier curve to a spline with a single span.
    pub(crate) fn from_bezier(controls: &[Weighted]) -> Self {
        let knots = [0.0, 1.0].into_iter().flat_map(|knot| std::iter::repeat_n(knot, controls.len())).collect();
        Self { controls: controls.to_vec(), knots }
    }

    /// Returns the degree plus one.
    pub fn order(&self) -> usize {
        self.knots.len() - self.controls.len()
    }

    /// Returns the control points.
    pub fn points(&self) -> Vec<Point> {
        self.controls.iter().map(|control| control.point()).collect()
    }

    /// Returns the weights, which are proportional to those given at construction.
    pub fn weights(&self) -> Vec<f64> {
        self.controls.iter().map(|control| control.weight).collect()
    }

    /// Returns the knots. Their count is the number of control points plus the order.
    pub fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// Returns whether the weights differ from each other.
    pub fn is_rational(&self) -> bool {
        self.controls.iter().any(|control| control.weight != self.controls[0].weight)
    }

    /// The B-spline of one order less whose point at each fraction is this one's derivative there.
    /// None for a rational spline, whose derivative is no such curve, and for order 1.
    pub fn derivative(&self) -> Option<Self> {
        let degree = self.order() - 1;
        if degree == 0 || self.is_rational() {
            return None;
        }
        let (low, high) = self.domain();
        let slope = |(index, pair): (usize, &[Weighted])| -> Weighted {
            let width = self.knots[index + degree + 1] - self.knots[index + 1];
            let scale = if width > 0.0 { degree as f64 * (high - low) / width } else { 0.0 };
            Weighted::new(((pair[1].point() - pair[0].point()) * scale).to_point(), 1.0)
        };
        Some(Self {
            controls: self.controls.windows(2).enumerate().map(slope).collect(),
            knots: self.knots[1..self.knots.len() - 1].to_vec(),
        })
    }

    fn domain(&self) -> (f64, f64) {
        (self.knots[self.order() - 1], self.knots[self.controls.len()])
    }

    fn knot_at(&self, fraction: f64) -> f64 {
        let (low, high) = self.domain();
        if fraction >= 1.0 { high } else { low + (high - low) * fraction }
    }

    /// Returns the non-empty span that contains `knot`, as the index of its first knot.
    fn span_of(&self, knot: f64) -> usize {
        let (low, high) = self.domain();
        self.knots.partition_point(|other| *other <= knot.max(low) && *other < high) - 1
    }

    fn blossom(&self, span: usize, argument: impl Fn(usize) -> f64) -> Weighted {
        let degree = self.order() - 1;
        let mut level = Controls::from_slice(&self.controls[span - degree..=span]);
        for step in 1..=degree {
            for index in (step..=degree).rev() {
                let (low, high) = (self.knots[span - degree + index], self.knots[span + 1 + index - step]);
                level[index] = level[index - 1].lerp(level[index], (argument(step - 1) - low) / (high - low));
            }
        }
        level[degree]
    }

    /// The Bézier control points of a span, and the fractions that it covers.
    fn span(&self, span: usize) -> (Controls, f64, f64) {
        let (from, to) = (self.knots[span], self.knots[span + 1]);
        let (low, high) = self.domain();
        let controls =
            (0..self.order()).map(|index| self.blossom(span, |step| if step < index { to } else { from })).collect();
        (controls, (from - low) / (high - low), (to - low) / (high - low))
    }

    pub(crate) fn span_at(&self, fraction: f64) -> (Controls, f64, f64) {
        self.span(self.span_of(self.knot_at(fraction)))
    }

    pub(crate) fn spans(&self) -> impl Iterator<Item = (Controls, f64, f64)> {
        (self.order() - 1..self.controls.len())
            .filter(|span| self.knots[*span] < self.knots[span + 1])
            .map(|span| self.span(span))
    }

    pub(crate) fn span_count(&self) -> usize {
        self.controls.len() + 1 - self.order()
    }

    /// The clamped spline between two fractions, the smaller first.
    pub(crate) fn part(&self, from: f64, to: f64) -> Self {
        self.between_knots(self.knot_at(from), self.knot_at(to))
    }

    pub(super) fn between_knots(&self, low: f64, high: f64) -> Self {
        let order = self.order();
        if high <= low {
            return Self::from_bezier(&vec![self.blossom(self.span_of(low), |_| low); order]);
        }
        let inner = &self.knots
            [self.knots.partition_point(|knot| *knot <= low)..self.knots.partition_point(|knot| *knot < high)];
        let knots: Vec<f64> = std::iter::repeat_n(low, order)
            .chain(inner.iter().copied())
            .chain(std::iter::repeat_n(high, order))
            .collect();
        let control = |index: usize| self.blossom(self.span_of(knots[index]), |step| knots[index + 1 + step]);
        Self { controls: (0..knots.len() - order).map(control).collect(), knots }
    }

    /// Splits the curve at its discontinuities, which can occur at a knot repeated `order` times.
    pub(crate) fn unbroken_parts(self) -> Vec<Self> {
        let (order, (low, high)) = (self.order(), self.domain());
        let is_break = |index: &usize| {
            let knot = self.knots[*index];
            let last_before = self.knots.partition_point(|other| *other < knot).saturating_sub(1);
            low < knot
                && knot < high
                && knot == self.knots[index + order - 1]
                && knot < self.knots[index + order]
                && self.controls[last_before].point().distance(self.controls[*index].point()) > BREAK_GAP
        };
        let breaks: Vec<f64> = (0..self.controls.len()).filter(is_break).map(|index| self.knots[index]).collect();
        if breaks.is_empty() {
            return vec![self];
        }
        let ends: Vec<f64> = [low].into_iter().chain(breaks).chain([high]).collect();
        ends.windows(2).map(|pair| self.between_knots(pair[0], pair[1])).collect()
    }

    pub(crate) fn reverse(&mut self) {
        self.controls.reverse();
        self.knots.reverse();
        self.knots.iter_mut().for_each(|knot| *knot = -*knot);
    }

    pub(crate) fn transform(&mut self, map: Affine) {
        self.controls.iter_mut().for_each(|control| *control = Weighted::new(map * control.point(), control.weight));
    }
}

fn full_knots(count: usize, order: usize, knots: &[f64]) -> Result<Vec<f64>> {
    let full = count + order;
    if knots.len() != full && knots.len() + 2 != full {
        return Err(Error::curve(format!(
            "{count} control points of order {order} need {full} or {} knots, not {}",
            full - 2,
            knots.len()
        )));
    }
    if let Some(index) = knots.iter().position(|knot| !(knot * 4.0).is_finite()) {
        return Err(Error::curve(format!("knot {} is not a finite number", index + 1)));
    }
    if let Some(index) = knots.windows(2).position(|pair| pair[1] < pair[0]) {
        return Err(Error::curve(format!("knot {} is {}, less than the one before it", index + 2, knots[index + 1])));
    }
    let knots =
        if knots.len() == full { knots.to_vec() } else { [&knots[..1], knots, &knots[knots.len() - 1..]].concat() };
    if knots[order - 1] >= knots[count] {
        return Err(Error::curve("the knots span no interval"));
    }
    Ok(knots)
}
