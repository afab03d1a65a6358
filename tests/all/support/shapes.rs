//! Shapes, fixed and seeded.

use std::f64::consts::TAU;

use arcwright::curve::{Chain, Curve, EllipticArc, LineString, Spline};
use arcwright::kurbo::{Affine, CubicBez, Line, Point, QuadBez, Vec2};
use arcwright::path::ArcPath;
use fastrand::Rng;

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

pub fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(0..choices.len())]
}

pub fn polyline(points: &[(f64, f64)]) -> Curve {
    LineString::new(points.iter().map(|point| Point::from(*point)).collect()).unwrap().into()
}

pub fn polygon(points: &[(f64, f64)]) -> Curve {
    polyline(&[points, &points[..1]].concat())
}

pub fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> Curve {
    polygon(&[(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
}

pub fn circle(x: f64, y: f64, radius: f64) -> Curve {
    EllipticArc::circle(Point::new(x, y), radius).into()
}

pub fn regular(sides: usize, radius: f64) -> Curve {
    polygon(
        &(0..sides)
            .map(|side| (Vec2::from_angle(TAU * side as f64 / sides as f64) * radius).into())
            .collect::<Vec<(f64, f64)>>(),
    )
}

pub fn chain(curves: Vec<Curve>) -> Curve {
    Chain::new(curves).unwrap().into()
}

pub fn with_bulges(vertices: &[(Point, f64)]) -> Curve {
    chain(ArcPath::from_bulges(vertices, true).segments().iter().map(|segment| Curve::from(*segment)).collect())
}

/// Two squares of 20 mm, joined by a neck of this width.
pub fn dumbbell(neck: f64) -> Curve {
    let (low, high) = (10.0 - neck / 2.0, 10.0 + neck / 2.0);
    let lower = [(0.0, 0.0), (20.0, 0.0), (20.0, low), (30.0, low), (30.0, 0.0), (50.0, 0.0)];
    let upper = [(50.0, 20.0), (30.0, 20.0), (30.0, high), (20.0, high), (20.0, 20.0), (0.0, 20.0)];
    polygon(&[lower, upper].concat())
}

fn star(random: &mut Rng, count: usize, inner: f64, outer: f64) -> Vec<Point> {
    (0..count)
        .map(|index| {
            (Vec2::from_angle(TAU * (index as f64 + 0.6 * random.f64()) / count as f64) * between(random, inner, outer))
                .to_point()
        })
        .collect()
}

/// A smooth outline that keeps between about 7 and 20 mm from the origin.
pub fn blob(random: &mut Rng) -> Curve {
    let count = random.usize(8..20);
    Spline::periodic(4, &star(random, count, 8.0, 20.0)).unwrap().into()
}

/// Lines, arcs and Béziers with corners between them, round the origin.
pub fn glyph(random: &mut Rng) -> Curve {
    let count = random.usize(8..16);
    let corners = star(random, count, 9.0, 20.0);
    let side = |index: usize| -> Curve {
        let (a, b) = (corners[index], corners[(index + 1) % count]);
        let mut swollen = |share: f64| (a.lerp(b, share).to_vec2() * between(random, 0.85, 1.25)).to_point();
        let handles = [swollen(0.3), swollen(0.7)];
        match random.usize(0..4) {
            0 => Line::new(a, b).into(),
            1 => QuadBez::new(a, handles[0], b).into(),
            2 => CubicBez::new(a, a, handles[1], b).into(),
            _ => CubicBez::new(a, handles[0], handles[1], b).into(),
        }
    };
    chain((0..count).map(side).collect())
}

/// A comb whose slots and teeth are all `width` wide, some with round ends.
pub fn comb(random: &mut Rng, width: f64) -> Curve {
    let teeth = random.usize(2..6);
    let mut vertices =
        vec![(Point::new(0.0, -3.0 * width), 0.0), (Point::new((2 * teeth - 1) as f64 * width, -3.0 * width), 0.0)];
    for tooth in (0..teeth).rev() {
        let (x, height) = (2.0 * tooth as f64 * width, random.usize(1..5) as f64 * width);
        vertices.extend([(Point::new(x + width, height), f64::from(random.u8(0..2))), (Point::new(x, height), 0.0)]);
        if tooth > 0 {
            vertices.extend([(Point::new(x, 0.0), -f64::from(random.u8(0..2))), (Point::new(x - width, 0.0), 0.0)]);
        }
    }
    with_bulges(&vertices)
}

/// A loop that crosses itself.
pub fn tangle(random: &mut Rng) -> Curve {
    let points: Vec<Point> = (0..random.usize(5..9))
        .map(|_| Point::new(between(random, -20.0, 20.0), between(random, -20.0, 20.0)))
        .collect();
    Spline::periodic(random.usize(2..5), &points).unwrap().into()
}

pub fn anywhere(random: &mut Rng) -> Affine {
    let turn = if random.bool() { between(random, 0.0, TAU) } else { 0.0 };
    Affine::translate((random.i32(-500..500) as f64, random.i32(-500..500) as f64)) * Affine::rotate(turn)
}

/// A cubic of one of the kinds that trouble fitters, in a unit square.
pub fn awkward_cubic(random: &mut Rng) -> CubicBez {
    let mut point = || Point::new(random.f64(), random.f64());
    let [a, b, c, d] = [point(), point(), point(), point()];
    let hair = Vec2::new(0.0, 10f64.powf(between(random, -9.0, -2.0)));
    match random.usize(0..9) {
        0 => CubicBez::new((0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (1.0, 0.0)),
        1 => CubicBez::new(Point::ZERO, Point::new(1.0, 1.0) + hair, Point::new(0.0, 1.0), Point::new(1.0, 0.0)),
        2 => CubicBez::new(a, b, c, a),
        3 => CubicBez::new(a, a, c, d),
        4 => CubicBez::new(a, a + hair, d, d),
        5 => CubicBez::new(a, a.lerp(d, 0.3) + hair, a.lerp(d, 0.7) - hair, d),
        6 => CubicBez::new(a, a.lerp(d, 2.5) + hair, a.lerp(d, -1.5), d),
        _ => CubicBez::new(a, b, c, d),
    }
}
