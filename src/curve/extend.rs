//! Extending a curve past its end.

use std::f64::consts::FRAC_PI_2;

use kurbo::{Line, Point};

use super::weighted::{self, Controls, Weighted};
use super::{Bezier, Chain, Curve, EllipticArc, MEETING_GAP, Spline};
use crate::choices::choices;
use crate::error::{Error, Result};

/// The fraction of the closing distance that is left open when closing is not allowed.
const OPEN_FRACTION: f64 = 0.01;
/// An osculating circle that sags less than this over the whole extension, in drawing units, is a line.
const STRAIGHT_SAG: f64 = 1e-9;
/// A denominator that has fallen to this fraction of its value at the curve's end counts as zero.
const LEAST_WEIGHT: f64 = 1e-4;
/// The most steps in one extension: a thousand laps of a circle.
const MOST_STEPS: usize = 4000;

choices! {
    /// How a curve is carried on.
    pub enum Extension default Tangent {
        /// A straight line: the tangent is continuous.
        Tangent = "tangent",
        /// The osculating circle, or a line where the curvature is zero: the curvature is continuous too.
        Arc = "arc",
        /// The curve's own equation: every derivative is continuous.
        Natural = "natural",
    }
}

/// One end of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// At fraction 0.
    Start,
    /// At fraction 1.
    End,
}

impl Curve {
    /// Returns this curve, unchanged, chained with an extension of `length` at one end.
    ///
    /// An extension that runs into the other end stops there if `may_close`. Otherwise it stops a
    /// hundredth of its own length short, so that a gap remains.
    ///
    /// # Errors
    /// If the curve is closed or has no length, `length` is not positive, or a rational curve's
    /// weight nears zero first.
    pub fn extended(&self, end: End, length: f64, by: Extension, may_close: bool) -> Result<Self> {
        let links = match end {
            End::End => [vec![self.clone()], self.extension(length, by, may_close)?].concat(),
            End::Start => {
                let steps = self.reversed().extension(length, by, may_close)?;
                steps.iter().rev().map(Self::reversed).chain([self.clone()]).collect()
            }
        };
        Ok(Chain::joined(links).into())
    }

    fn extension(&self, length: f64, by: Extension, may_close: bool) -> Result<Vec<Self>> {
        if !(length > 0.0 && length.is_finite()) {
            return Err(Error::curve(format!("the length of an extension must be positive, not {length}")));
        }
        if self.is_closed() {
            return Err(Error::curve("a closed curve has no end to extend"));
        }
        let mut onward = Onward::new(self, length, by);
        let (mut steps, mut reached): (Vec<Self>, f64) = (Vec::new(), 0.0);
        let mut wanted = length;
        while reached < wanted {
            if steps.len() == MOST_STEPS {
                return Err(Error::curve(format!("the curve can be extended by only {reached:.3}, not {length}")));
            }
            let step = onward.step(length, reached)?;
            let closing = step.nearest(self.start());
            let to_close = reached + step.length_between(0.0, closing);
            if step.point(closing).distance(self.start()) <= MEETING_GAP {
                wanted = wanted.min(if may_close {
                    to_close
                } else if to_close <= length + MEETING_GAP {
                    to_close * (1.0 - OPEN_FRACTION)
                } else {
                    length
                });
            }
            reached += step.length();
            steps.push(step);
        }
        let all = Self::from(Chain::joined(steps));
        Ok(all.part(0.0, wanted / reached).into_links())
    }
}

/// The source of an extension's steps.
enum Onward {
    Line(Point, kurbo::Vec2),
    Arc(EllipticArc),
    /// The last step's control points, and the fraction of the denominator that remains.
    Equation(Box<Controls>, f64),
}

impl Onward {
    fn new(curve: &Curve, length: f64, by: Extension) -> Self {
        let last = curve.links().iter().rev().find(|link| link.length() > 0.0).unwrap_or(curve);
        let (end, tangent, curvature) = (last.end(), last.tangent(1.0), last.curvature(1.0));
        match (by, last) {
            (Extension::Natural, Curve::Arc(arc)) => Self::Arc(*arc),
            (Extension::Natural, Curve::Bezier(bezier)) => Self::Equation(Box::new(bezier.controls()), 1.0),
            (Extension::Natural, Curve::Spline(spline)) => Self::Equation(Box::new(spline.span_at(1.0).0), 1.0),
            (Extension::Arc, _) if curvature.is_finite() && curvature.abs() * length * length > 2.0 * STRAIGHT_SAG => {
                let radial = -tangent.turn_90() / curvature;
                Self::Arc(EllipticArc::new(
                    end - radial,
                    radial,
                    radial.turn_90(),
                    -curvature.signum(),
                    curvature.signum(),
                ))
            }
            _ => Self::Line(end, tangent),
        }
    }

    fn step(&mut self, length: f64, reached: f64) -> Result<Curve> {
        match self {
            Self::Line(end, tangent) => {
                let line = Line::new(*end, *end + *tangent * (2.0 * length));
                *end = line.p1;
                Ok(line.into())
            }
            Self::Arc(arc) => {
                let least_radius = arc.u.cross(arc.v).abs() / (arc.u.hypot2() + arc.v.hypot2()).sqrt();
                let sweep = FRAC_PI_2.min(2.0 * length / least_radius).copysign(arc.sweep);
                *arc = EllipticArc { start: arc.start + arc.sweep, sweep, ..*arc };
                Ok((*arc).into())
            }
            Self::Equation(controls, weight_left) => {
                // Take the longest trial step whose weights are all positive, so that the denominator is positive too.
                let steps = std::iter::successors(Some(1.5), |step: &f64| Some(step * 0.5)).take(64);
                let is_sound = |next: &Controls| next.iter().all(|control| control.weight > 0.25 * next[0].weight);
                let next = steps.map(|step| weighted::part(controls, 1.0, 1.0 + step)).find(is_sound);
                let Some(next) = next.filter(|_| *weight_left > LEAST_WEIGHT) else {
                    return Err(Error::curve(format!(
                        "the curve's weight nears zero {reached:.3} past its end, short of {length}"
                    )));
                };
                let growth = next[next.len() - 1].weight / next[0].weight;
                *weight_left = (*weight_left * growth).min(1.0);
                **controls = if growth > 1.0 { evened(&next, growth) } else { next };
                if controls.iter().all(|control| control.weight == controls[0].weight) {
                    let points: Vec<Point> = controls.iter().map(|control| control.point()).collect();
                    return Ok(Bezier::new(&points)?.into());
                }
                Ok(Spline::from_bezier(controls).into())
            }
        }
    }
}

/// Returns the same control points with equal end weights. This reparametrisation carries a conic past t = ∞, where a
/// rational circle would otherwise stall before closing.
fn evened(controls: &[Weighted], growth: f64) -> Controls {
    let degree = (controls.len() - 1) as f64;
    let scale = |index: usize| growth.powf(-(index as f64) / degree) / controls[0].weight;
    controls
        .iter()
        .enumerate()
        .map(|(index, control)| Weighted::new(control.point(), control.weight * scale(index)))
        .collect()
}
