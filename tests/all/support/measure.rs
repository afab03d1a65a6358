//! Distances between polylines, by brute force.

use arcwright::curve::Curve;
use arcwright::kurbo::Point;
use lyon_geom::{CubicBezierSegment, QuadraticBezierSegment};

use super::machine::Place;

pub fn apart(a: Place, b: Place) -> f64 {
    (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

pub fn flat(point: Point) -> Place {
    [point.x, point.y, 0.0]
}

pub fn to_segment(point: Place, a: Place, b: Place) -> f64 {
    let step = [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
    let along = (point[0] - a[0]) * step[0] + (point[1] - a[1]) * step[1] + (point[2] - a[2]) * step[2];
    let t = (along / (step[0] * step[0] + step[1] * step[1] + step[2] * step[2]).max(1e-300)).clamp(0.0, 1.0);
    apart(point, [a[0] + step[0] * t, a[1] + step[1] * t, a[2] + step[2] * t])
}

pub fn distance(point: Place, lines: &[Vec<Place>]) -> f64 {
    lines
        .iter()
        .flat_map(|line| line.windows(2))
        .map(|pair| to_segment(point, pair[0], pair[1]))
        .fold(f64::INFINITY, f64::min)
}

pub fn winding(point: Place, ring: &[Place]) -> i32 {
    let crossing = |pair: &[Place]| {
        let (a, b) = (pair[0], pair[1]);
        let side = (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0]);
        i32::from(a[1] <= point[1] && point[1] < b[1] && side > 0.0)
            - i32::from(b[1] <= point[1] && point[1] < a[1] && side < 0.0)
    };
    ring.windows(2).map(crossing).sum()
}

/// Whether an odd number of `rings` enclose `point`.
pub fn is_material(point: Place, rings: &[Vec<Place>]) -> bool {
    rings.iter().filter(|ring| winding(point, ring) != 0).count() % 2 == 1
}

/// lyon_geom evaluates the Béziers that it knows, so that they are not measured against our own arithmetic.
pub fn point_of(curve: &Curve, t: f64) -> Point {
    let Curve::Bezier(bezier) = curve else { return curve.point(t) };
    let controls: Vec<_> = bezier.points().iter().map(|point| lyon_geom::point(point.x, point.y)).collect();
    match controls[..] {
        [from, ctrl, to] => QuadraticBezierSegment { from, ctrl, to }.sample(t).to_tuple().into(),
        [from, ctrl1, ctrl2, to] => CubicBezierSegment { from, ctrl1, ctrl2, to }.sample(t).to_tuple().into(),
        _ => curve.point(t),
    }
}

/// Points of `curve` whose chords stay within about `sag`.
pub fn flattened(curve: &Curve, sag: f64) -> Vec<Place> {
    fn halve(curve: &Curve, from: f64, to: f64, sag: f64, out: &mut Vec<Place>) {
        let at = |share: f64| flat(point_of(curve, from + (to - from) * share));
        let (start, end) = (at(0.0), at(1.0));
        if to - from > 1e-7 && [0.2, 0.5, 0.8].into_iter().any(|share| to_segment(at(share), start, end) > sag) {
            halve(curve, from, 0.5 * (from + to), sag, out);
            return halve(curve, 0.5 * (from + to), to, sag, out);
        }
        out.push(end);
    }
    let mut points = vec![flat(curve.start())];
    match curve {
        Curve::Chain(chain) => chain.curves().iter().for_each(|link| points.extend(&flattened(link, sag)[1..])),
        Curve::LineString(string) => points.extend(string.points()[1..].iter().map(|point| flat(*point))),
        Curve::Spline(spline) if spline.order() == 2 => {
            points.extend(spline.points()[1..].iter().map(|point| flat(*point)))
        }
        Curve::Line(line) => points.push(flat(line.p1)),
        Curve::Arc(_) => {
            (0..8).for_each(|part| halve(curve, f64::from(part) / 8.0, f64::from(part + 1) / 8.0, sag, &mut points))
        }
        _ => {
            (0..32).for_each(|part| halve(curve, f64::from(part) / 32.0, f64::from(part + 1) / 32.0, sag, &mut points))
        }
    }
    points
}

/// Whether each point of `these` is within `leash` of `those`, at places that never go back by more than a segment.
pub fn follows_in_order(these: &[Place], those: &[Place], leash: f64) -> bool {
    let mut reached = 0;
    these.iter().all(|point| {
        let found =
            (reached..those.len() - 1).find(|index| to_segment(*point, those[*index], those[index + 1]) <= leash);
        found.inspect(|index| reached = *index).is_some()
    })
}

pub fn length(line: &[Place]) -> f64 {
    line.windows(2).map(|pair| apart(pair[0], pair[1])).sum()
}
