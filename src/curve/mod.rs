//! Exact plane curves of every kind, measured by distance, and extended.
//!
//! A position on a [`Curve`] is a *fraction* from 0 to 1. This is the curve's own parameter, scaled: the angle of an
//! arc, the knot value of a spline, or an equal interval for each segment of a line string. Only on a [`Chain`] is it a
//! fraction of arc length.
//!
//! ```
//! use arcwright::curve::{Curve, EllipticArc, End, Extension};
//! use arcwright::kurbo::Point;
//! use std::f64::consts::PI;
//!
//! let quarter = Curve::from(EllipticArc::circular(Point::ZERO, 10.0, 0.0, PI / 2.0));
//! assert!((quarter.length() - 5.0 * PI).abs() < 1e-12);
//! assert!((quarter.curvature(0.3) - 0.1).abs() < 1e-12);
//!
//! let half = quarter.extended(End::End, 5.0 * PI, Extension::Arc, false)?;
//! assert!(half.end().distance(Point::new(-10.0, 0.0)) < 1e-9);
//! # Ok::<(), arcwright::Error>(())
//! ```

mod bezier;
mod chain;
mod ellipse;
mod extend;
mod interpolate;
mod kurbo_paths;
#[cfg(feature = "lyon")]
mod lyon;
mod measure;
mod piece;
mod spline;
mod weighted;

use kurbo::{Affine, CubicBez, Line, ParamCurve, Point, QuadBez, Vec2};

pub use bezier::Bezier;
pub use chain::Chain;
pub use ellipse::EllipticArc;
pub use extend::{End, Extension};
pub(crate) use piece::Piece;
pub use spline::Spline;

use crate::error::{Error, Result};
use crate::path::{Segment, unit};

/// The highest order of a Bézier curve or spline. The work on a span grows with its cube.
const MAX_ORDER: usize = 64;
/// Ends closer than this, in drawing units, count as meeting: far below any machine's resolution, and far above
/// rounding error.
pub(crate) const MEETING_GAP: f64 = 1e-6;
/// A bulge below this is treated as a straight line: the arc's centre would be too distant to give exact endpoints.
const LEAST_BULGE: f64 = 1e-7;

/// Straight segments through a sequence of points.
#[derive(Clone, Debug, PartialEq)]
pub struct LineString(Vec<Point>);

impl LineString {
    /// The segments from each point to the next.
    ///
    /// # Errors
    /// If there are fewer than two points, or one is not finite.
    pub fn new(points: Vec<Point>) -> Result<Self> {
        if points.len() < 2 {
            return Err(Error::curve(format!("a line string needs at least 2 points, not {}", points.len())));
        }
        require_finite(&points)?;
        Ok(Self(points))
    }

    /// Returns the points.
    pub fn points(&self) -> &[Point] {
        &self.0
    }

    /// Returns the index of the segment that contains `fraction`, the segment, and the parameter along it.
    fn locate(&self, fraction: f64) -> (usize, Line, f64) {
        let position = fraction * (self.0.len() - 1) as f64;
        let index = (position as usize).min(self.0.len() - 2);
        (index, Line::new(self.0[index], self.0[index + 1]), position - index as f64)
    }

    fn part(&self, from: f64, to: f64) -> Self {
        let ((first, head, start), (last, tail, end)) = (self.locate(from), self.locate(to));
        let inner = self.0[first + 1..=last].iter().copied();
        let last_point = (end > 0.0 || first == last).then(|| tail.eval(end));
        Self([head.eval(start)].into_iter().chain(inner).chain(last_point).collect())
    }
}

/// A plane curve of any kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Curve {
    /// A straight segment.
    Line(Line),
    /// Straight segments through points.
    LineString(LineString),
    /// A circular or elliptic arc.
    Arc(EllipticArc),
    /// A Bézier curve.
    Bezier(Bezier),
    /// A B-spline or NURBS curve.
    Spline(Spline),
    /// Several curves acting as one.
    Chain(Chain),
}

macro_rules! curve_from {
    ($($kind:ty => $variant:ident),*) => {$(
        impl From<$kind> for Curve {
            fn from(curve: $kind) -> Self {
                Self::$variant(curve.into())
            }
        }
    )*};
}
curve_from!(Line => Line, LineString => LineString, EllipticArc => Arc, Bezier => Bezier, CubicBez => Bezier,
    QuadBez => Bezier, Spline => Spline, Chain => Chain);

impl From<Segment> for Curve {
    fn from(segment: Segment) -> Self {
        Self::with_bulge(segment.start, segment.end, segment.bulge())
    }
}

impl Curve {
    pub(crate) fn with_bulge(start: Point, end: Point, bulge: f64) -> Self {
        if bulge.abs() < LEAST_BULGE || start == end {
            Line::new(start, end).into()
        } else {
            EllipticArc::with_bulge(start, end, bulge).into()
        }
    }

    /// Returns the piece that contains `fraction`, the piece's parameter there, and that parameter's derivative with
    /// respect to the fraction.
    fn piece_at(&self, fraction: f64) -> (Piece, f64, f64) {
        let fraction = fraction.clamp(0.0, 1.0);
        match self {
            Self::Line(line) => (Piece::Line(*line), fraction, 1.0),
            Self::Arc(arc) => (Piece::Arc(*arc), fraction, 1.0),
            Self::Bezier(bezier) => (bezier.piece(), fraction, 1.0),
            Self::LineString(string) => {
                let (_, line, t) = string.locate(fraction);
                (Piece::Line(line), t, (string.0.len() - 1) as f64)
            }
            Self::Spline(spline) => {
                let (controls, low, high) = spline.span_at(fraction);
                (
                    Piece::from_controls(&controls),
                    (fraction - low) / (high - low).max(f64::MIN_POSITIVE),
                    (high - low).recip(),
                )
            }
            Self::Chain(chain) => {
                let (link, local) = chain.locate(fraction);
                chain.curves()[link].piece_at(local)
            }
        }
    }

    fn jet(&self, fraction: f64) -> (Point, Vec2, Vec2) {
        if let Self::Chain(chain) = self {
            return chain.jet(fraction);
        }
        let (piece, t, rate) = self.piece_at(fraction);
        let (point, velocity, bend) = piece.jet(t);
        (point, velocity * rate, bend * (rate * rate))
    }

    /// The point at `fraction`. Here and below, a fraction beyond 0 or 1 means that end.
    pub fn point(&self, fraction: f64) -> Point {
        let (piece, t, _) = self.piece_at(fraction);
        if t == 1.0 { piece.end() } else { piece.point(t) }
    }

    /// The point at fraction 0.
    pub fn start(&self) -> Point {
        self.point(0.0)
    }

    /// The point at fraction 1.
    pub fn end(&self) -> Point {
        self.point(1.0)
    }

    /// Returns whether the ends meet, to within a millionth of a unit.
    pub fn is_closed(&self) -> bool {
        self.start().distance(self.end()) <= MEETING_GAP
    }

    /// The first derivative with respect to the fraction.
    pub fn derivative(&self, fraction: f64) -> Vec2 {
        self.jet(fraction).1
    }

    /// The second derivative with respect to the fraction.
    pub fn second_derivative(&self, fraction: f64) -> Vec2 {
        self.jet(fraction).2
    }

    /// Returns the unit direction of travel, even where the derivative is zero.
    pub fn tangent(&self, fraction: f64) -> Vec2 {
        match self.piece_at(fraction) {
            (piece, t, _) if t >= 1.0 => piece.tangents().1,
            (piece, t, _) if t <= 0.0 || piece.jet(t).1 == Vec2::ZERO => piece.part(t, 1.0).tangents().0,
            (piece, t, _) => unit(piece.jet(t).1),
        }
    }

    /// The signed curvature, positive where it turns left. It is not finite at a cusp.
    pub fn curvature(&self, fraction: f64) -> f64 {
        let (piece, t, _) = self.piece_at(fraction);
        let (_, velocity, bend) = piece.jet(t);
        velocity.cross(bend) / velocity.hypot().powi(3)
    }

    /// The point at `distance` to the left of the curve at `fraction`; to the right if negative.
    pub fn offset_point(&self, fraction: f64, distance: f64) -> Point {
        self.point(fraction) + self.tangent(fraction).turn_90() * distance
    }

    /// The same kind of curve between two fractions, running backwards if `to` is the smaller.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let [from, to] = [from, to].map(|fraction| if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) });
        match self {
            Self::Line(line) => Line::new(self.point(from), if to == 1.0 { line.p1 } else { line.eval(to) }).into(),
            Self::Arc(arc) => arc.part(from, to).into(),
            Self::Bezier(bezier) => bezier.part(from, to).into(),
            _ if to < from => self.part(to, from).reversed(),
            Self::LineString(string) => string.part(from, to).into(),
            Self::Spline(spline) => spline.part(from, to).into(),
            Self::Chain(chain) => chain.part(from, to).into(),
        }
    }

    /// The parts before and after `fraction`.
    pub fn split(&self, fraction: f64) -> (Self, Self) {
        (self.part(0.0, fraction), self.part(fraction, 1.0))
    }

    /// Returns the same curve in the opposite direction.
    pub fn reversed(&self) -> Self {
        match self {
            Self::LineString(string) => LineString(string.0.iter().rev().copied().collect()).into(),
            Self::Spline(spline) => {
                let mut spline = spline.clone();
                spline.reverse();
                spline.into()
            }
            Self::Chain(chain) => Chain::joined(chain.curves().iter().rev().map(Self::reversed).collect()).into(),
            _ => self.part(1.0, 0.0),
        }
    }

    /// Returns the exact image of the curve under an affine map.
    pub fn transformed(&self, map: Affine) -> Self {
        let mut curve = self.clone();
        curve.transform(map);
        curve
    }

    pub(crate) fn transform(&mut self, map: Affine) {
        match self {
            Self::Line(line) => *line = map * *line,
            Self::LineString(string) => string.0.iter_mut().for_each(|point| *point = map * *point),
            Self::Arc(arc) => *arc = arc.transformed(map),
            Self::Bezier(bezier) => bezier.transform(map),
            Self::Spline(spline) => spline.transform(map),
            Self::Chain(chain) => {
                *chain = Chain::joined(chain.curves().iter().map(|link| link.transformed(map)).collect())
            }
        }
    }

    /// Returns the curves of a chain, or just this curve if it is not a chain.
    pub(crate) fn links(&self) -> &[Self] {
        match self {
            Self::Chain(chain) => chain.curves(),
            _ => std::slice::from_ref(self),
        }
    }

    pub(crate) fn into_links(self) -> Vec<Self> {
        match self {
            Self::Chain(chain) => chain.into_curves(),
            _ => vec![self],
        }
    }

    /// Visits each smooth piece with the range of fractions that it covers. In a chain, the fractions refer to the
    /// member curve.
    pub(crate) fn for_each_piece(&self, visit: &mut dyn FnMut(Piece, f64, f64)) {
        match self {
            Self::Line(line) => visit(Piece::Line(*line), 0.0, 1.0),
            Self::Arc(arc) => visit(Piece::Arc(*arc), 0.0, 1.0),
            Self::Bezier(bezier) => visit(bezier.piece(), 0.0, 1.0),
            Self::LineString(string) => {
                let count = (string.0.len() - 1) as f64;
                for (index, pair) in string.0.windows(2).enumerate() {
                    visit(Piece::Line(Line::new(pair[0], pair[1])), index as f64 / count, (index + 1) as f64 / count);
                }
            }
            Self::Spline(spline) => spline
                .spans()
                .for_each(|(controls, low, high)| Piece::from_controls(&controls).evenly(low, high, visit)),
            Self::Chain(chain) => chain.curves().iter().for_each(|link| link.for_each_piece(visit)),
        }
    }

    pub(crate) fn pieces(&self) -> Vec<Piece> {
        pieces_of(std::slice::from_ref(self))
    }

    /// Estimates the number of pieces without constructing them.
    pub(crate) fn piece_count(&self) -> usize {
        match self {
            Self::LineString(string) => string.0.len() - 1,
            Self::Spline(spline) => spline.span_count(),
            Self::Chain(chain) => chain.curves().iter().map(Self::piece_count).sum(),
            _ => 1,
        }
    }
}

pub(crate) fn pieces_of(curves: &[Curve]) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::with_capacity(curves.len());
    curves.iter().for_each(|curve| curve.for_each_piece(&mut |piece, _, _| pieces.push(piece)));
    pieces
}

fn require_finite(points: &[Point]) -> Result<()> {
    match points.iter().position(|point| !point.is_finite()) {
        Some(index) => Err(Error::curve(format!("point {} is not finite", index + 1))),
        None => Ok(()),
    }
}
