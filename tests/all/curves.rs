use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

use arcwright::curve::{Bezier, Chain, Curve, EllipticArc, End, Extension, Spline};
use arcwright::fit::{Method, fit};
use arcwright::kurbo::{Affine, CubicBez, Line, Point, QuadBez, Vec2};
use arcwright::offset::offset;

use crate::support::measure::{distance, flat, flattened};
use crate::support::shapes::{chain, circle, polyline};
use crate::support::{assert_near, assert_refused};

fn points(list: &[(f64, f64)]) -> Vec<Point> {
    list.iter().map(|point| Point::from(*point)).collect()
}

fn s_curve() -> Curve {
    CubicBez::new((0.0, 0.0), (100.0, -50.0), (50.0, 150.0), (100.0, 100.0)).into()
}

fn nurbs_circle(radius: f64) -> Curve {
    let square =
        points(&[(1., 0.), (1., 1.), (0., 1.), (-1., 1.), (-1., 0.), (-1., -1.), (0., -1.), (1., -1.), (1., 0.)]);
    let weights: Vec<f64> = (0..9).map(|index| if index % 2 == 0 { 1.0 } else { FRAC_1_SQRT_2 }).collect();
    let knots = [0., 0., 0., 1., 1., 2., 2., 3., 3., 4., 4., 4.];
    Curve::from(Spline::rational(3, &square, &weights, &knots).unwrap()).transformed(Affine::scale(radius))
}

fn zigzag() -> Vec<Point> {
    points(&[(0., 0.), (10., 20.), (30., 25.), (45., 5.), (60., 0.), (80., 15.)])
}

fn one_of_each() -> Vec<Curve> {
    let unclamped: Vec<f64> = (0..11).map(|knot| f64::from(knot * knot)).collect();
    vec![
        Line::new((1.0, 2.0), (7.0, 10.0)).into(),
        polyline(&[(0., 0.), (10., 0.), (12., 7.)]),
        EllipticArc::new(Point::new(1.0, 1.0), Vec2::new(20.0, 2.0), Vec2::new(6.0, 9.0), 7.0, -2.0).into(),
        QuadBez::new((0.0, 0.0), (10.0, 15.0), (30.0, 0.0)).into(),
        s_curve(),
        Bezier::new(&zigzag()).unwrap().into(),
        Spline::new(5, &zigzag(), &unclamped).unwrap().into(),
        Spline::rational(4, &zigzag(), &[1., 2., 0.7, 1., 1.2, 1.5], &[0., 0., 0., 1., 2.5, 3., 3., 3.])
            .unwrap()
            .into(),
        Spline::through(&zigzag(), None, Some(Vec2::new(0.0, 90.0))).unwrap().into(),
        chain(vec![Line::new((-10.0, 5.0), (0.0, 0.0)).into(), s_curve()]),
    ]
}

#[test]
fn known_lengths() {
    assert_near(circle(3.0, 4.0, 1.0).length(), TAU, 1e-12);
    assert_near(nurbs_circle(25.0).length(), TAU * 25.0, 1e-9);
    assert_near(polyline(&[(0., 0.), (3., 4.), (3., 14.)]).length_between(0.25, 1.0), 12.5, 1e-12);
    // The parabola y = x² from 0 to 1, and the astroid-like cusp of length 2(2√2 - 1)/2.
    let parabola = Curve::from(QuadBez::new((0.0, 0.0), (0.5, 0.0), (1.0, 1.0)));
    assert_near(parabola.length(), 5f64.sqrt() / 2.0 + 2f64.asinh() / 4.0, 1e-12);
    assert_near(
        Curve::from(CubicBez::new((0.0, 0.0), (1.0, 1.0), (0.0, 1.0), (1.0, 0.0))).length(),
        8f64.sqrt() - 1.0,
        1e-9,
    );
    let ellipse = EllipticArc::new(Point::ZERO, Vec2::new(2.0, 0.0), Vec2::new(0.0, 1.0), 0.3, -TAU);
    assert_near(Curve::from(ellipse).length(), 9.688_448_220_547_675, 1e-11);
}

#[test]
fn every_kind_agrees_with_its_own_differences_parts_and_images() {
    let map = Affine::new([1.5, 0.3, -0.4, 0.8, 7.0, -2.0]);
    for curve in one_of_each() {
        for fraction in [0.13, 0.4, 0.77] {
            let (point, h) = (curve.point(fraction), 1e-5);
            let slope = (curve.point(fraction + h) - curve.point(fraction - h)) / (2.0 * h);
            let bend = (curve.derivative(fraction + h) - curve.derivative(fraction - h)) / (2.0 * h);
            assert_near((slope - curve.derivative(fraction)).hypot(), 0.0, 1e-4);
            assert_near((bend - curve.second_derivative(fraction)).hypot(), 0.0, 1e-2);
            assert_near(curve.curvature(fraction), slope.cross(bend) / slope.hypot().powi(3), 1e-6);
            assert_near(curve.nearest(curve.offset_point(fraction, 0.05)), fraction, 1e-7);
            assert_near(curve.reversed().point(1.0 - fraction).distance(point), 0.0, 1e-9);
            let (head, tail) = curve.split(fraction);
            assert_near(head.end().distance(point) + tail.start().distance(point), 0.0, 1e-9);
            assert_near(head.length(), curve.length_between(0.0, fraction), 1e-9);
            assert_near(head.length() + tail.length(), curve.length(), 1e-9);
            for distance in [0.8, -0.8] {
                let reached = curve.advance(fraction, distance).unwrap();
                assert_near(curve.length_between(fraction, reached) * (reached - fraction).signum(), distance, 1e-9);
            }
            let image = curve.transformed(map);
            assert_near(image.point(image.nearest(map * point)).distance(map * point), 0.0, 1e-7);
        }
        assert_eq!(curve.advance(0.5, curve.length()), None);
        let spaced = curve.spaced_points(curve.length() / 7.0).unwrap();
        assert_eq!(spaced.len(), 8);
        assert_near(curve.length_between(0.0, curve.nearest(spaced[3])), curve.length() * 3.0 / 7.0, 1e-7);
    }
}

#[test]
fn a_chains_fraction_is_true_distance() {
    let both = chain(vec![Line::new((-30.0, 0.0), (0.0, 0.0)).into(), s_curve()]);
    assert_near(both.point(15.0 / both.length()).x, -15.0, 1e-9);
    assert_near(both.part(0.0, 0.6).length(), 0.6 * both.length(), 1e-9);
    assert_refused(Chain::new(vec![s_curve(), s_curve()]), "curve 2");
}

#[test]
fn both_knot_conventions_give_one_curve() {
    let knots = [-1.0, 0.0, 1.0, 2.0, 3.5, 4.0, 6.0, 7.0, 8.0, 9.0];
    let [full, short] = [&knots[..], &knots[1..9]].map(|knots| Curve::from(Spline::new(4, &zigzag(), knots).unwrap()));
    (0..=10).for_each(|step| assert_eq!(full.point(f64::from(step) / 10.0), short.point(f64::from(step) / 10.0)));
    assert_refused(Spline::new(4, &zigzag(), &knots[1..]), "10 or 8 knots, not 9");
    assert_refused(Spline::new(4, &zigzag(), &[0., 0., 0., 2., 1., 3., 3., 3.]), "knot 5");
    assert_refused(Spline::rational(4, &zigzag(), &[1., 1., 0., 1., 1., 1.], &knots), "weight 3");
}

#[test]
fn a_splines_derivative_is_a_spline() {
    let spline = Spline::new(4, &zigzag(), &[0., 0., 0., 1., 2.5, 3., 3., 3.]).unwrap();
    let (derivative, curve) = (spline.derivative().unwrap(), Curve::from(spline));
    assert_eq!(derivative.order(), 3);
    for fraction in [0.0, 0.2, 0.6, 1.0] {
        assert_near(
            (Curve::from(derivative.clone()).point(fraction).to_vec2() - curve.derivative(fraction)).hypot(),
            0.0,
            1e-9,
        );
    }
}

#[test]
fn a_spline_through_points_meets_them_and_its_end_conditions() {
    let slope = Vec2::new(40.0, -10.0);
    let curve = Curve::from(Spline::through(&zigzag(), Some(slope), None).unwrap());
    zigzag().into_iter().for_each(|point| assert_near(curve.point(curve.nearest(point)).distance(point), 0.0, 1e-9));
    assert_near((curve.derivative(0.0) - slope).hypot(), 0.0, 1e-9);
    assert_near(curve.second_derivative(1.0).hypot(), 0.0, 1e-9);
}

#[test]
fn the_periodic_cubic_is_a_smooth_closed_egg() {
    let ring = points(&[(0., 0.), (-10., 30.), (30., 10.), (10., 0.)]);
    let knots: Vec<f64> = (0..11).map(f64::from).collect();
    let spline = Spline::new(4, &[&ring[..], &ring[..3]].concat(), &knots).unwrap();
    assert_eq!(spline, Spline::periodic(4, &ring).unwrap());
    let egg = Curve::from(spline);
    assert!(egg.is_closed());
    assert_near(egg.start().distance(Point::new(-10.0 / 6.0, 130.0 / 6.0)), 0.0, 1e-12);
    assert_near(
        (egg.derivative(0.0) - egg.derivative(1.0)).hypot() + (egg.curvature(0.0) - egg.curvature(1.0)).abs(),
        0.0,
        1e-9,
    );
    assert!((0..100).all(|step| egg.curvature(f64::from(step) / 100.0) < 0.0));
    assert_near(fit(&egg, 0.01, Method::Fewest).unwrap().segments().iter().map(|arc| arc.sweep()).sum(), -TAU, 1e-6);
}

#[test]
fn a_nurbs_circle_fits_as_that_circle() {
    let path = fit(&nurbs_circle(25.0), 0.01, Method::Fewest).unwrap();
    assert_eq!(path.segments().len(), 2);
    for arc in path.segments() {
        assert_near(arc.curvature(), 1.0 / 25.0, 1e-9);
        assert_near(arc.centre().unwrap().distance(Point::ZERO), 0.0, 1e-7);
    }
}

#[test]
fn the_cubic_offsets_whole_by_5_and_loses_its_loop_past_its_least_radius() {
    let (curve, source) = (s_curve(), [flattened(&s_curve(), 1e-4)]);
    let tightest = (0..=1000)
        .map(|step| f64::from(step) / 1000.0)
        .min_by(|a, b| curve.curvature(*a).total_cmp(&curve.curvature(*b)))
        .unwrap();
    let least_radius = -1.0 / curve.curvature(tightest);
    assert!(least_radius > 5.0);
    for side in [5.0, -5.0] {
        let near = offset(&curve, side, 0.01).unwrap();
        assert_eq!((near.paths.len(), near.trimmed.len()), (1, 0));
        for point in (0..=50).map(|step| curve.offset_point(f64::from(step) / 50.0, side)) {
            // The ends swing with the fitted tangents, along the offset and not across it.
            assert!(
                near.paths[0].segments().iter().any(|segment| segment.distance(point) <= 0.01)
                    || [0.0, 1.0].iter().any(|end| curve.offset_point(*end, side) == point)
            );
        }
    }
    let far = offset(&curve, -1.5 * least_radius, 0.01).unwrap();
    assert_eq!((far.paths.len(), far.trimmed.len()), (1, 1));
    assert!(far.trimmed[0].distance(curve.offset_point(tightest, -1.5 * least_radius)) < least_radius);
    far.paths[0]
        .segments()
        .iter()
        .for_each(|segment| assert_near(distance(flat(segment.end()), &source), 1.5 * least_radius, 0.01));
}

#[test]
fn each_extension_adds_its_length_with_the_continuity_it_promises() {
    for curve in one_of_each() {
        for (by, end) in [Extension::Tangent, Extension::Arc, Extension::Natural]
            .into_iter()
            .flat_map(|by| [(by, End::End), (by, End::Start)])
        {
            let longer = curve.extended(end, 6.5, by, false).unwrap();
            assert_near(longer.length(), curve.length() + 6.5, 1e-9);
            let Curve::Chain(links) = &longer else { panic!() };
            let own = if let Curve::Chain(own) = &curve { own.curves().to_vec() } else { vec![curve.clone()] };
            let (links, (old, new)) = (links.curves(), if end == End::End { (1.0, 0.0) } else { (0.0, 1.0) });
            let added = if end == End::End { &links[own.len()] } else { &links[links.len() - own.len() - 1] };
            assert!(if end == End::End { links.starts_with(&own) } else { links.ends_with(&own) });
            assert_near(
                added.point(new).distance(curve.point(old)) + (added.tangent(new) - curve.tangent(old)).hypot(),
                0.0,
                1e-9,
            );
            assert_near(added.curvature(new), if by == Extension::Tangent { 0.0 } else { curve.curvature(old) }, 1e-9);
        }
    }
}

#[test]
fn a_natural_extension_is_the_curves_own_equation() {
    let longer = s_curve()
        .part(0.0, 0.5)
        .extended(End::End, s_curve().length_between(0.5, 1.0), Extension::Natural, false)
        .unwrap();
    assert_near(longer.end().distance(s_curve().end()), 0.0, 1e-8);
    let longer = nurbs_circle(10.0).part(0.0, 0.25).extended(End::End, 40.0, Extension::Natural, false).unwrap();
    (0..=40).for_each(|step| assert_near(longer.point(f64::from(step) / 40.0).distance(Point::ZERO), 10.0, 1e-9));
    assert_near(longer.length(), 5.0 * PI + 40.0, 1e-9);
}

#[test]
fn an_extension_stops_on_closing_or_leaves_a_gap() {
    let quarters = [nurbs_circle(10.0).part(0.0, 0.25), EllipticArc::circular(Point::ZERO, 10.0, 0.0, PI / 2.0).into()];
    for (quarter, by) in quarters.iter().flat_map(|quarter| [(quarter, Extension::Arc), (quarter, Extension::Natural)])
    {
        let closed = quarter.extended(End::End, 100.0, by, true).unwrap();
        assert!(closed.is_closed());
        assert_near(closed.length(), 20.0 * PI, 1e-7);
        for length in [15.0 * PI, 100.0] {
            let open = quarter.extended(End::Start, length, by, false).unwrap();
            assert!(open.start().distance(open.end()) > 0.1 && open.length() < 20.0 * PI);
        }
        assert_refused(closed.extended(End::End, 1.0, by, true), "closed");
    }
}

#[test]
fn a_rational_extension_stops_short_of_a_zero_weight() {
    let hyperbola =
        Spline::rational(3, &points(&[(0., 0.), (1., 1.), (2., 0.)]), &[1., 3., 1.], &[0., 0., 1., 1.]).unwrap();
    assert_refused(Curve::from(hyperbola).extended(End::End, 1e7, Extension::Natural, false), "weight nears zero");
}
