//! The library as kurbo's and lyon's users meet it.

use std::f64::consts::PI;

use arcwright::curve::Curve;
use arcwright::drawing::{Colour, Drawing};
use arcwright::fit::{Method, fit};
use arcwright::kurbo::{BezPath, ParamCurve, Point, Shape};
use arcwright::path::ArcPath;
use arcwright::{fit_path, offset_paths};
use lyon_geom::{Angle, Arc, ArcFlags, CubicBezierSegment, LineSegment, QuadraticBezierSegment, SvgArc, point, vector};

use crate::require;
use crate::support::measure::{distance, flat, flattened, point_of};
use crate::support::shapes::{awkward_cubic, between, glyph};
use crate::support::{assert_near, assert_refused, for_seeds};

fn arcs(data: &str) -> Vec<ArcPath> {
    fit_path(&BezPath::from_svg(data).unwrap(), 0.01, Method::Fewest).unwrap()
}

fn area(paths: &[ArcPath]) -> f64 {
    paths.iter().map(ArcPath::area).sum()
}

#[test]
fn a_bez_path_gives_a_path_for_each_subpath() {
    let paths = arcs("M0 0H10V10Z L-5 0 M50 50 M20 0Q30 10 40 0");
    assert_eq!(paths.iter().map(ArcPath::is_closed).collect::<Vec<_>>(), [true, false, false]);
    assert_near(paths[0].area(), 50.0, 1e-9);
    assert_near(paths[1].length(), 5.0, 1e-9);

    let mut path = BezPath::from_svg("M0 0C10 0 10 10 0 10Z").unwrap();
    assert_eq!(Curve::from(path.get_seg(1).unwrap()).point(0.5), Point::new(7.5, 5.0));
    let mut drawing = Drawing::default();
    drawing.add_path(&path, "cut", Colour::default()).unwrap();
    assert!(drawing.contours()[0].is_closed());
    path.line_to((f64::NAN, 0.0));
    assert_refused(fit_path(&path, 0.01, Method::Fewest), "not finite");
}

#[test]
fn arcs_come_back_as_cubics_within_the_tolerance() {
    for_seeds(200, |random| {
        let bulge = 10f64.powf(between(random, -9.0, 0.0));
        let tolerance = 10f64.powf(between(random, -7.0, 0.0));
        let path = ArcPath::from_bulges(&[(Point::new(1.0, 2.0), bulge), (Point::new(90.0, 40.0), 0.0)], false);
        let (arc, cubics) = (path.segments()[0], path.to_bez_path(tolerance));
        require!(cubics.current_position() == Some(arc.end()), "the end moved");
        for cubic in cubics.segments() {
            let worst = (0..=20).map(|step| arc.distance(cubic.eval(f64::from(step) / 20.0))).fold(0.0, f64::max);
            require!(worst <= tolerance, "{worst} against {tolerance}");
        }
        Ok(())
    });
}

#[test]
fn outlines_grow_holes_shrink_and_islands_grow() {
    let nested = arcs("M0 0H60V60H0Z M10 10H50V50H10Z M25 25V35H35V25Z");
    let grown = offset_paths(&nested, 2.0, 0.01).unwrap();
    assert_near(area(&grown.paths), (3600.0 + 480.0 + 4.0 * PI) - 36.0 * 36.0 + (100.0 + 80.0 + 4.0 * PI), 1e-3);
    assert_eq!((grown.paths.len(), grown.trimmed.len()), (3, 4));
    // The island and the hole's corners do not come back.
    let shrunk = offset_paths(&nested, -5.5, 0.01).unwrap().paths;
    assert!(shrunk.len() == 4 && shrunk.iter().all(|corner| corner.area() > 0.0 && corner.area() < 2.0));
    let again = offset_paths(&grown.paths, -2.0, 0.01).unwrap().paths;
    assert_near(area(&again), 3600.0 - 1600.0 + 100.0 + 4.0 * (4.0 - PI), 1e-2);
    assert_near(again.iter().flat_map(|path| path.to_bez_path(1e-6)).collect::<BezPath>().area(), area(&again), 1e-4);
}

#[test]
fn crossing_outlines_merge_and_open_paths_move_right() {
    let merged = offset_paths(&arcs("M0 0H20V20H0Z M10 0H30V20H10Z"), -1.0, 0.01).unwrap().paths;
    assert_near(area(&merged), 28.0 * 18.0, 1e-3);
    let beside = offset_paths(&arcs("M0 0H20"), 1.0, 0.01).unwrap().paths;
    assert_near(beside[0].bounds().y0, -1.0, 1e-6);
    assert!(offset_paths(&[ArcPath::default()], 1.0, 0.01).unwrap().paths.is_empty());
    assert_refused(offset_paths(&merged, f64::NAN, 0.01), "cannot offset");
}

#[test]
fn an_offset_of_a_fit_keeps_its_distance_from_the_curve() {
    for_seeds(20, |random| {
        let (curve, by) = (glyph(random), between(random, -3.0, 3.0));
        let fitted = [fit(&curve, 0.01, Method::Fewest).unwrap()];
        let source = [flattened(&curve, 1e-4)];
        for path in offset_paths(&fitted, by, 0.01).map_err(|error| error.to_string())?.paths {
            let off = path.segments().iter().map(|segment| distance(flat(segment.end()), &source) - by.abs());
            require!(off.map(f64::abs).fold(0.0, f64::max) <= 0.0201, "too far off");
        }
        Ok(())
    });
}

#[test]
fn lyons_curves_are_the_same_curves() {
    let (from, ctrl, ctrl2, to) = (point(1.0f32, 2.0), point(9.0, 14.0), point(20.0, -6.0), point(31.0, 5.0));
    let (line, quadratic) = (LineSegment { from, to }, QuadraticBezierSegment { from, ctrl, to });
    let cubic = CubicBezierSegment { from, ctrl1: ctrl, ctrl2, to };
    let (radii, x_rotation) = (vector(30.0, 12.0), Angle::degrees(25.0));
    let arc =
        Arc { center: ctrl, radii, start_angle: Angle::radians(1.0), sweep_angle: Angle::radians(-4.0), x_rotation };
    let svg = SvgArc { from, to, radii, x_rotation, flags: ArcFlags { large_arc: true, sweep: false } };
    for t in [0.0, 0.3, 1.0] {
        let pairs = [
            (Curve::from(line), line.sample(t)),
            (quadratic.into(), quadratic.sample(t)),
            (cubic.into(), cubic.sample(t)),
            (arc.into(), arc.sample(t)),
            (svg.into(), svg.to_arc().sample(t)),
        ];
        for (curve, theirs) in pairs {
            // lyon finds an SVG arc's angles with a fast, rough arctangent.
            assert_near(curve.point(t.into()).distance(theirs.to_f64().to_tuple().into()), 0.0, 0.02);
        }
    }
    assert_near(Curve::from(svg).end().distance(Point::new(31.0, 5.0)), 0.0, 1e-9);
}

#[test]
fn lengths_and_nearest_points_of_cubics_agree_with_lyon() {
    for_seeds(200, |random| {
        let curve = Curve::from(awkward_cubic(random));
        let points: Vec<Point> = (0..=4000).map(|step| point_of(&curve, f64::from(step) / 4000.0)).collect();
        let length: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        require!((curve.length() - length).abs() < 1e-5, "{} against {length}", curve.length());
        let target = Point::new(random.f64(), random.f64());
        let least = points.iter().map(|point| point.distance(target)).fold(f64::MAX, f64::min);
        require!(curve.point(curve.nearest(target)).distance(target) <= least + 1e-9, "a nearer point is missed");
        Ok(())
    });
}
