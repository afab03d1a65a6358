//! lyon_geom's segments and arcs as curves, in 32 or 64 bits.

use kurbo::{CubicBez, Line, Point, QuadBez, Vec2};
use lyon_geom::{Arc, CubicBezierSegment, LineSegment, QuadraticBezierSegment, Scalar, SvgArc};

use super::Curve;

fn point<S: Into<f64>>(point: lyon_geom::Point<S>) -> Point {
    Point::new(point.x.into(), point.y.into())
}

fn vector<S: Into<f64>>(vector: lyon_geom::Vector<S>) -> Vec2 {
    Vec2::new(vector.x.into(), vector.y.into())
}

impl<S: Scalar + Into<f64>> From<LineSegment<S>> for Curve {
    fn from(line: LineSegment<S>) -> Self {
        Line::new(point(line.from), point(line.to)).into()
    }
}

impl<S: Scalar + Into<f64>> From<QuadraticBezierSegment<S>> for Curve {
    fn from(curve: QuadraticBezierSegment<S>) -> Self {
        QuadBez::new(point(curve.from), point(curve.ctrl), point(curve.to)).into()
    }
}

impl<S: Scalar + Into<f64>> From<CubicBezierSegment<S>> for Curve {
    fn from(curve: CubicBezierSegment<S>) -> Self {
        CubicBez::new(point(curve.from), point(curve.ctrl1), point(curve.ctrl2), point(curve.to)).into()
    }
}

impl<S: Scalar + Into<f64>> From<Arc<S>> for Curve {
    fn from(arc: Arc<S>) -> Self {
        let [start, sweep, rotation] =
            [arc.start_angle, arc.sweep_angle, arc.x_rotation].map(|angle| angle.radians.into());
        kurbo::Arc::new(point(arc.center), vector(arc.radii), start, sweep, rotation).into()
    }
}

impl<S: Scalar + Into<f64>> From<SvgArc<S>> for Curve {
    /// The centre is found in 64 bits, so that the ends still meet their neighbours.
    fn from(arc: SvgArc<S>) -> Self {
        let (from, to) = (point(arc.from), point(arc.to));
        let (radii, x_rotation) = (vector(arc.radii), arc.x_rotation.radians.into());
        let svg = kurbo::SvgArc { from, to, radii, x_rotation, large_arc: arc.flags.large_arc, sweep: arc.flags.sweep };
        match kurbo::Arc::from_svg_arc(&svg) {
            Some(arc) => arc.into(),
            None => Line::new(from, to).into(),
        }
    }
}
