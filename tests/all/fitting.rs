use std::f64::consts::TAU;

use arcwright::curve::{Curve, EllipticArc};
use arcwright::fit::{Method, fit};
use arcwright::kurbo::{self, Affine, CubicBez, Point, Shape, Vec2};
use arcwright::path::ArcPath;

use crate::require;
use crate::support::machine::{bad_arc, feeds, polyline, strokes};
use crate::support::measure::{distance, flattened, follows_in_order};
use crate::support::shapes::{self, awkward_cubic, between, blob, chain, polygon, regular};
use crate::support::{assert_near, drawing_of, for_seeds, laser, page, read, try_cut};

fn ellipse(width: f64, height: f64) -> Curve {
    EllipticArc::new(Point::ZERO, Vec2::new(width / 2.0, 0.0), Vec2::new(0.0, height / 2.0), 0.0, TAU).into()
}

/// The turn at each joint, in radians, and its place.
fn turns(path: &ArcPath) -> Vec<(f64, Point)> {
    let segments = path.segments();
    let afters = segments.iter().skip(1).chain(segments.first().filter(|_| path.is_closed()));
    segments.iter().zip(afters).map(|(a, b)| ((a.end_tangent() - b.start_tangent()).hypot(), a.end())).collect()
}

#[test]
fn the_ellipse_comes_near_the_limit() {
    for (tolerance, most) in [(0.01, 30), (0.001, 62)] {
        let program = laser(&drawing_of(&[ellipse(200.0, 80.0)]), &format!("[drawing];tolerance = {tolerance}"));
        assert!(feeds(program.text()).len() <= most, "{} moves at {tolerance}", feeds(program.text()).len());
    }
}

#[test]
fn an_eccentric_ellipse_stays_an_ellipse_by_either_method() {
    for method in ["biarc", "fewest"] {
        let program = laser(&drawing_of(&[ellipse(200.0, 4.0)]), &format!("[drawing];method = '{method}'"));
        let (source, cut) = ([flattened(&ellipse(200.0, 4.0), 1e-4)], polyline(&feeds(program.text()), 0.5, 1e-4));
        assert!(cut.iter().all(|point| distance(*point, &source) <= 0.0101));
        assert!(source[0].iter().all(|point| distance(*point, std::slice::from_ref(&cut)) <= 0.0101));
    }
}

#[test]
fn four_beziers_and_a_dense_polygon_become_their_circle() {
    let quarters = kurbo::Circle::new((0.0, 0.0), 20.0).path_segments(0.1).map(|segment| segment.to_cubic().into());
    for curve in [chain(quarters.take(4).collect()), regular(180, 20.0)] {
        let path = fit(&curve, 0.01, Method::Fewest).unwrap();
        assert_eq!(path.segments().len(), 2);
        assert_near(1.0 / path.segments()[0].curvature(), 20.0, 1e-6);
    }
}

#[test]
fn a_hexagon_stays_a_hexagon_at_any_size() {
    for radius in [0.1, 1.0, 500.0] {
        let path = fit(&regular(6, radius), 0.01, Method::Fewest).unwrap();
        assert!(path.segments().len() == 6 && path.segments().iter().all(|side| side.is_line()));
    }
}

#[test]
fn lines_true_arcs_and_corners_stay_exact() {
    let drawing = read(page(r#"<path d="M10 10H40A10 10 0 0 1 50 20C50 40 30 30 30 50C28 40 10 60 10 50Z"/>"#));
    for method in ["biarc", "fewest"] {
        let moves = feeds(laser(&drawing, &format!("[drawing];method = '{method}'")).text());
        let has = |code, end: (f64, f64)| moves.iter().any(|step| step.code.min(2) == code && step.end() == end.into());
        assert!(has(1, (40.0, 90.0)) && has(2, (50.0, 80.0)) && has(2, (30.0, 50.0)) && has(1, (10.0, 90.0)));
        assert!(moves.iter().any(|step| step.centre[..2] == [40.0, 80.0]));
    }
}

#[test]
fn a_rounded_rectangle_of_facets_keeps_its_sides_straight() {
    let corner = |index: usize| {
        let centre = Vec2::new([40.0, -40.0, -40.0, 40.0][index / 21], [20.0, 20.0, -20.0, -20.0][index / 21]);
        (centre + Vec2::from_angle(TAU / 4.0 * ((index / 21) as f64 + (index % 21) as f64 / 20.0)) * 4.0).into()
    };
    let path = fit(&polygon(&(0..84).map(corner).collect::<Vec<_>>()), 0.01, Method::Fewest).unwrap();
    assert_eq!((path.segments().len(), path.segments().iter().filter(|segment| segment.is_line()).count()), (8, 4));
}

#[test]
fn a_hairpin_is_followed_to_its_tip() {
    let out_and_back = Curve::from(CubicBez::new((0.0, 0.0), (40.0, 0.001), (40.0, 0.002), (10.0, 0.003)));
    let tip = out_and_back.bounds().x1;
    assert_near(fit(&out_and_back, 0.01, Method::Fewest).unwrap().length(), 2.0 * tip - 10.0, 0.03);
}

#[test]
fn smooth_closed_curves_have_no_kink_even_at_the_seam() {
    for_seeds(40, |random| {
        let (curve, method) = (blob(random), if random.bool() { Method::Fewest } else { Method::Biarc });
        let path = fit(&curve, 0.01, method).map_err(|error| error.to_string())?;
        let is_kink = |(turn, at): &(f64, Point)| *turn > 2e-6 && curve.curvature(curve.nearest(*at)).abs() < 10.0;
        let kink = turns(&path).into_iter().find(is_kink);
        require!(path.is_closed() && kink.is_none(), "{method:?} kinks: {kink:?}");
        Ok(())
    });
}

#[test]
fn awkward_curves_hold_the_tolerance_in_order_as_printed() {
    for_seeds(300, |random| {
        let size = 10f64.powf(between(random, -2.0, 4.0));
        let shift = Vec2::new(random.f64(), random.f64()) * [0.0, 80_000.0][random.usize(0..2)];
        let mut cubics = vec![Affine::translate(shift) * Affine::scale(size) * awkward_cubic(random)];
        while random.bool() {
            let next = Affine::scale(size * random.f64()) * awkward_cubic(random);
            cubics.push(Affine::translate(cubics[cubics.len() - 1].p3 - next.p0) * next);
        }
        let curve = chain(cubics.iter().map(|cubic| (*cubic).into()).collect());
        let keys = ["", "[drawing];method = 'biarc'", "[program];no-arcs = true"][random.usize(0..3)];
        let result = try_cut(&drawing_of(std::slice::from_ref(&curve)), "grbl-laser", keys);
        if curve.bounds().size().max_side() < 0.01 {
            require!(result.is_err_and(|error| error.to_string().contains("speck")), "a speck is cut: {cubics:?}");
            return Ok(());
        }
        let program = result.map_err(|error| format!("{keys} {error} {cubics:?}"))?;
        require!(bad_arc(program.text()).is_none(), "bad arc {:?}", bad_arc(program.text()));
        let (source, strokes) = (flattened(&curve, 1e-4), strokes(program.text()));
        let mut cut = polyline(&strokes[0], size / 50.0, 1e-4);
        let mut holds = strokes.len() == 1 && curve.start().distance(curve.end()) <= 0.01;
        if holds {
            // A loop may start anywhere.
            holds = cut.iter().all(|point| distance(*point, std::slice::from_ref(&source)) <= 0.0102);
            holds &= source.iter().all(|point| distance(*point, std::slice::from_ref(&cut)) <= 0.0102);
        }
        for _ in 0..2 {
            holds |= strokes.len() == 1
                && follows_in_order(&cut, &source, 0.0102)
                && follows_in_order(&source, &cut, 0.0102);
            cut.reverse();
        }
        require!(holds, "{keys} strays from {cubics:?}");
        Ok(())
    });
}

#[test]
fn lines_alone_are_few_and_as_many_as_the_summary_says() {
    let drawing = drawing_of(&[shapes::circle(0.0, 0.0, 50.0), ellipse(200.0, 120.0)]);
    let (arcs, lines) = (laser(&drawing, ""), laser(&drawing, "[program];no-arcs = true"));
    let (estimate, real) = (arcs.report().lines_alone, &lines.report().program);
    assert!(feeds(lines.text()).iter().all(|step| step.code == 1));
    assert_near(estimate.moves as f64 / real.moves as f64, 1.0, 0.06);
    assert_near(estimate.bytes as f64 / real.bytes as f64, 1.0, 0.1);
    // Chords with their ends on the circle would take 158.
    assert!(strokes(lines.text())[0].len() <= 125);
    let capped = laser(&drawing_of(&[regular(4, 30.0)]), "[program];no-arcs = true;max-segment = 2");
    assert!(feeds(capped.text()).iter().all(|step| step.start().distance(step.end()) <= 2.0));
}
