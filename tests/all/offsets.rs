use std::f64::consts::{PI, SQRT_2};

use arcwright::Error;
use arcwright::curve::Curve;
use arcwright::job::Program;
use arcwright::kurbo::{Point, Rect, Vec2};
use fastrand::Rng;

use crate::require;
use crate::support::machine::{Place, bad_arc, feeds, polyline, strokes};
use crate::support::measure::{distance, flat, flattened, is_material, length};
use crate::support::shapes::{self, between, circle, dumbbell, polygon, rectangle, with_bulges};
use crate::support::stock::Stock;
use crate::support::{assert_near, assert_refused, drawing_of, for_seeds, laser, mill, of_kind, page, read, try_cut};

/// The tolerance, and the flattening of both sides.
const ALLOWED: f64 = 0.0106;

fn loops(program: &Program) -> Vec<Vec<Place>> {
    strokes(program.text()).iter().map(|stroke| polyline(stroke, f64::MAX, 2e-4)).collect()
}

/// Cuts at `offset`, positive outside, and holds the program to the shapes by brute force.
fn check_offset(shapes: &[Curve], offset: f64, is_simple: bool) -> Result<(), String> {
    let (radius, side) = (offset.abs(), if offset > 0.0 { "outside" } else { "inside" });
    let cut = match try_cut(&drawing_of(shapes), "grbl-laser", &format!("kerf = {:?};side = '{side}'", 2.0 * radius)) {
        Err(Error::NothingToCut(_)) => Vec::new(),
        Err(error) => return Err(format!("refused at {offset}: {error}")),
        Ok(program) if bad_arc(program.text()).is_some() => return Err("bad arc".to_owned()),
        Ok(program) => loops(&program),
    };
    let rings: Vec<Vec<Place>> = shapes.iter().map(|shape| flattened(shape, 3e-4)).collect();
    let clearance =
        |point: Place| distance(point, &rings) * if is_material(point, &rings) == (offset < 0.0) { 1.0 } else { -1.0 };
    let every = |lines: &[Vec<Place>]| lines.iter().map(Vec::len).sum::<usize>() / 120 + 1;
    for pair in cut.iter().flat_map(|ring| ring.windows(2).step_by(every(&cut))) {
        for point in [pair[0], [0.5 * (pair[0][0] + pair[1][0]), 0.5 * (pair[0][1] + pair[1][1]), 0.0]] {
            // Inside a tangle, the stretches that merging has removed are no walls.
            let found = if is_simple || offset > 0.0 { clearance(point) } else { radius * clearance(point).signum() };
            require!((found - radius).abs() <= ALLOWED, "at {point:?} the clearance is {found}, not {radius}");
        }
    }
    require!(
        cut.iter().all(|ring| crate::support::measure::apart(ring[0], ring[ring.len() - 1]) < 1e-9),
        "a loop is open"
    );
    for pair in
        rings.iter().flat_map(|ring| ring.windows(2).step_by(every(&rings))).filter(|_| is_simple || offset > 0.0)
    {
        let [a, b] = [pair[0], pair[1]].map(|[x, y, _]| Point::new(x, y));
        for probe in
            [1.0, -1.0].map(|side| flat(a.midpoint(b) + (b - a).normalize().turn_90() * (side * (radius + 0.0125))))
        {
            require!(
                a == b || distance(probe, &cut) <= 0.0125 + ALLOWED || clearance(probe) < radius + 0.012,
                "the tool fits at {probe:?} for {offset}"
            );
        }
    }
    Ok(())
}

/// A distance at or just off a critical one.
fn near(random: &mut Rng, critical: f64) -> f64 {
    critical
        + [0.0, 1e-9, 1e-7, 1e-6, 1e-5, 2e-5, 1e-4, 1e-3, 0.01][random.usize(0..9)]
            * if random.bool() { 1.0 } else { -1.0 }
}

#[test]
fn seeded_shapes_give_no_wrong_result_and_no_refusal() {
    for_seeds(240, |random| {
        let (kind, place, sign) =
            (random.usize(0..6), shapes::anywhere(random), if random.bool() { 1.0 } else { -1.0 });
        let mut distance = 10f64.powf(between(random, -1.5, 1.0));
        let shapes = match kind {
            0 => {
                let blob = shapes::blob(random);
                let sharpest =
                    (0..400).map(|step| -sign * blob.curvature(f64::from(step) / 400.0)).fold(0.05, f64::max);
                distance = if random.bool() { near(random, sharpest.recip().max(0.03)) } else { distance };
                vec![blob]
            }
            1 => {
                let hole = between(random, 0.5, 4.0);
                distance = if random.bool() { near(random, hole) } else { distance };
                vec![shapes::glyph(random), circle(0.0, 0.0, hole)]
            }
            2 | 3 => {
                let width = [1.0, 3.175, 6.0][random.usize(0..3)];
                let critical = [0.5, 0.5, 1.0, 0.5 * SQRT_2, 1.5][random.usize(0..5)];
                distance = near(random, critical * width);
                vec![shapes::comb(random, width)]
            }
            4 => {
                let dense = flattened(&shapes::blob(random), between(random, 0.0005, 0.01));
                vec![polygon(
                    &dense[1..]
                        .iter()
                        .map(|[x, y, _]| ((x * 1e3).round() / 1e3, (y * 1e3).round() / 1e3))
                        .collect::<Vec<_>>(),
                )]
            }
            _ => vec![shapes::tangle(random)],
        };
        let shapes: Vec<Curve> = shapes.iter().map(|shape| shape.transformed(place)).collect();
        check_offset(&shapes, sign * distance, kind != 5).map_err(|cause| format!("kind {kind}: {cause}"))
    });
}

/// Run with ARCWRIGHT_TRAPS naming a file of shapes: one JSON object a line, with `offset` (positive inward)
/// and `loops_x_y_bulge`.
#[test]
#[ignore = "needs a file of shapes"]
fn trap_shapes_come_out_right() {
    let text = std::fs::read_to_string(std::env::var("ARCWRIGHT_TRAPS").unwrap()).unwrap();
    assert!(!text.is_empty());
    for (number, line) in text.lines().enumerate() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let rings: Vec<Vec<[f64; 3]>> = serde_json::from_value(case["loops_x_y_bulge"].clone()).unwrap();
        let shapes: Vec<Curve> = rings
            .iter()
            .map(|ring| with_bulges(&ring.iter().map(|[x, y, bulge]| (Point::new(*x, *y), *bulge)).collect::<Vec<_>>()))
            .collect();
        assert_eq!(check_offset(&shapes, -case["offset"].as_f64().unwrap(), true), Ok(()), "shape {}", number + 1);
    }
}

#[test]
fn holes_are_found_by_nesting_however_they_wind_and_are_cut_first() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 30.0), circle(0.0, 0.0, 10.0).reversed(), circle(0.0, 0.0, 20.0)]);
    for (side, radii) in [("outside", [11.0, 19.0, 31.0]), ("inside", [9.0, 21.0, 29.0])] {
        let strokes = strokes(laser(&drawing, &format!("kerf = 2;side = '{side}'")).text());
        assert!(strokes.iter().all(|stroke| stroke.len() == 2));
        assert_eq!(strokes.iter().map(|stroke| stroke[0].radials()[0].hypot()).collect::<Vec<_>>(), radii);
    }
}

#[test]
fn a_square_gets_four_arcs_or_four_mitres_and_no_more() {
    let square = drawing_of(&[polygon(&[(0., 0.), (4., 0.), (10., 0.), (10., 10.), (0., 10.)])]);
    let (round, sharp) = (laser(&square, "kerf = 2"), laser(&square, "kerf = 2;corners = 'sharp'"));
    assert_eq!((feeds(round.text()).len(), feeds(sharp.text()).len()), (8, 4));
    assert_near(length(&loops(&round)[0]), 40.0 + 2.0 * PI, 0.001);
    assert_near(length(&loops(&sharp)[0]), 48.0, 1e-9);
    let spike = laser(&drawing_of(&[polygon(&[(0., 0.), (30., 2.), (0., 4.)])]), "kerf = 2;corners = 'sharp'");
    assert_eq!(feeds(spike.text()).iter().filter(|step| step.is_arc()).count(), 1);
    assert_near(of_kind(&spike.report().notices, "round-corner")[0].at.unwrap()[0], 30.0, 1e-3);
}

#[test]
fn a_dumbbell_splits_and_its_neck_is_reported() {
    let program = laser(&drawing_of(&[dumbbell(2.5)]), "kerf = 4;side = 'inside'");
    assert_eq!(loops(&program).len(), 2);
    let gaps = of_kind(&program.report().notices, "narrow-gap");
    assert!(
        !gaps.is_empty()
            && gaps.iter().all(|gap| gap.message.contains("2.5 mm") && (gap.at.unwrap()[1] - 10.0).abs() < 1e-6)
    );
    assert_near(program.report().largest_tool.unwrap(), 2.5, 1e-6);
    assert!(of_kind(&program.report().notices, "inside-corner").is_empty(), "a beam leaves less than its kerf");
    let milled = crate::support::mill(&drawing_of(&[dumbbell(2.5)]), "kerf = 4;side = 'inside';depth = 1");
    let corners = of_kind(&milled.report().notices, "inside-corner")[0];
    assert!(corners.message.contains("8 inside corners") && corners.message.contains("0.828 mm"), "{corners}");
    assert_eq!(loops(&laser(&drawing_of(&[dumbbell(4.0)]), "kerf = 4;side = 'inside'")).len(), 1);
}

#[test]
fn parts_closer_than_the_tool_share_one_loop() {
    let program = laser(&drawing_of(&[rectangle(0., 0., 10., 10.), circle(16.0, 5.0, 5.0)]), "kerf = 3");
    assert_eq!(loops(&program).len(), 1);
    assert_near(program.report().largest_tool.unwrap(), 1.0, 1e-6);
    assert_eq!(of_kind(&program.report().notices, "narrow-gap").len(), 1);
}

#[test]
fn a_slot_and_a_hole_of_the_tools_own_size_are_cut() {
    let drawing = drawing_of(&[rectangle(0., 0., 40., 20.), rectangle(5., 5., 20., 8.), circle(30.0, 10.0, 1.5)]);
    let program = mill(&drawing, "tool-diameter = 3;depth = 2");
    let stock = Stock::milled(program.text(), Rect::new(0., 0., 40., 20.), 1.5).unwrap();
    assert_eq!(
        [stock.height(12.0, 5.1), stock.height(12.0, 7.9), stock.height(31.3, 10.0), stock.height(31.6, 10.0)],
        [-2.0, -2.0, -2.0, 0.0]
    );
    assert_eq!(program.report().largest_tool, None);
}

#[test]
fn a_smaller_tool_on_other_contours_does_not_hide_what_is_left_uncut() {
    let drawing = crate::support::layered(&[
        ("outline", rectangle(0., 0., 60., 30.)),
        ("holes", circle(10.0, 6.0, 2.5)),
        ("holes", circle(25.0, 15.0, 8.0)),
        ("holes", rectangle(40., 5., 55., 25.)),
    ]);
    let job = |last: &str| {
        let first = "layers = 'holes'; kerf = 8; depth = 3";
        let program = crate::support::mill(&drawing, &format!("{first}; [[operation]]; kerf = 3; depth = 3; {last}"));
        ["vanished", "inside-corner"].map(|kind| {
            of_kind(&program.report().notices, kind).iter().filter(|notice| notice.operation == Some(0)).count()
        })
    };
    assert_eq!(job("layers = 'outline'"), [1, 1]);
    assert_eq!(job("layers = ['outline', 'holes']"), [0, 0]);
}

#[test]
fn what_vanishes_is_named_and_nothing_left_is_an_error() {
    let program = laser(
        &drawing_of(&[rectangle(0., 0., 40., 20.), circle(30.0, 10.0, 1.0), rectangle(5., 5., 20., 7.5)]),
        "kerf = 3",
    );
    let vanished = of_kind(&program.report().notices, "vanished");
    assert_eq!(vanished.len(), 2);
    assert!(
        vanished
            .iter()
            .any(|notice| Point::from(<(f64, f64)>::from(notice.at.unwrap())).distance(Point::new(30.0, 10.0)) < 1e-3)
    );
    assert_near(program.report().largest_tool.unwrap(), 2.0, 1e-3);
    assert_refused(
        try_cut(&drawing_of(&[circle(0.0, 0.0, 1.0)]), "grbl-laser", "kerf = 3;side = 'inside'"),
        "the tool fits nowhere",
    );
}

#[test]
fn outlines_that_cross_or_share_an_edge_are_merged_by_their_fill_rule() {
    let count = |body: &str| {
        let program = laser(&read(page(body)), "kerf = 0.2");
        assert_eq!(of_kind(&program.report().notices, "merged").len(), 1);
        loops(&program).len()
    };
    let star = |rule: &str| format!(r#"<path fill-rule="{rule}" d="M50 10L74 82L12 38H88L26 82Z"/>"#);
    assert_eq!((count(&star("nonzero")), count(&star("evenodd"))), (1, 2));
    assert_eq!(count(r#"<rect x="10" y="10" width="20" height="20"/><rect x="30" y="15" width="20" height="20"/>"#), 1);
    assert_eq!(
        count(r#"<circle cx="40" cy="50" r="20"/><circle cx="60" cy="50" r="20"/><circle cx="35" cy="50" r="3"/>"#),
        2
    );
    assert_eq!(count(r#"<path d="M10 50C40 0 60 100 90 50C60 0 40 100 10 50Z"/>"#), 1);
    // A shape that reaches into a hole adds material to it.
    let program = laser(
        &read(page(
            r#"<path fill-rule="evenodd" d="M10 10H90V90H10ZM30 30H70V70H30Z"/><rect x="20" y="40" width="20" height="20"/>"#,
        )),
        "kerf = 0.2;corners = 'sharp'",
    );
    assert_near(length(&loops(&program)[0]), 180.0 - 0.8, 1e-6);
}

#[test]
fn an_open_contour_is_cut_on_the_line_first_with_a_note() {
    let program = laser(
        &drawing_of(&[rectangle(0., 0., 40., 20.), shapes::polyline(&[(5., 5.), (9., 9.), (8., 5.)])]),
        "kerf = 1",
    );
    assert!(loops(&program)[0].contains(&[9.0, 9.0, 0.0]));
    assert_eq!(of_kind(&program.report().notices, "open-line").len(), 1);
}

#[test]
fn open_paths_go_left_or_right_with_their_loops_trimmed() {
    let drawing = drawing_of(&[shapes::polyline(&[(0., 0.), (10., 0.), (10., 10.)])]);
    assert_eq!(
        loops(&laser(&drawing, "kerf = 2;side = 'left'")),
        [[[0.0, 1.0, 0.0], [9.0, 1.0, 0.0], [9.0, 10.0, 0.0]]]
    );
    let right = &loops(&laser(&drawing, "kerf = 2;side = 'right'"))[0];
    assert_eq!((right[0], right[right.len() - 1]), ([0.0, -1.0, 0.0], [11.0, 10.0, 0.0]));
    for_seeds(100, |random| {
        let curve = Curve::from(shapes::awkward_cubic(random)).transformed(arcwright::kurbo::Affine::scale(40.0));
        let (radius, side) = (between(random, 0.1, 5.0), ["left", "right"][random.usize(0..2)]);
        let source = [flattened(&curve, 3e-4)];
        match try_cut(&drawing_of(&[curve]), "grbl-laser", &format!("kerf = {};side = '{side}'", 2.0 * radius)) {
            Err(Error::NothingToCut(_)) => {}
            Err(error) => return Err(error.to_string()),
            Ok(program) => require!(
                loops(&program)
                    .concat()
                    .iter()
                    .step_by(5)
                    .all(|point| (distance(*point, &source) - radius).abs() <= ALLOWED),
                "it strays"
            ),
        }
        Ok(())
    });
}

#[test]
fn reliefs_let_a_square_tenon_into_its_mortise() {
    let drawing = drawing_of(&[rectangle(0., 0., 40., 30.), rectangle(10., 10., 30., 18.)]);
    let milled = |keys: &str| {
        Stock::milled(
            mill(&drawing, &format!("tool-diameter = 4;depth = 2;{keys}")).text(),
            Rect::new(0., 0., 40., 30.),
            2.0,
        )
        .unwrap()
    };
    let is_clear = |stock: &Stock| {
        stock
            .cells()
            .filter(|([x, y, _], _)| Rect::new(10., 10., 30., 18.).contains(Point::new(*x, *y)))
            .all(|(_, height)| height == -2.0)
    };
    let (plain, dogbone, tbone) = (milled(""), milled("dogbone = true"), milled("tbone = true"));
    assert!(!is_clear(&plain) && is_clear(&dogbone) && is_clear(&tbone));
    // A dogbone bites r(1 - 1/√2) from both walls, and a T-bone a whole radius from the long one.
    let bite = Vec2::new(10.0 + SQRT_2, 10.0 - 2.0 + SQRT_2);
    assert_eq!([dogbone.height(bite.x, bite.y + 0.1), dogbone.height(bite.x, bite.y - 0.1)], [-2.0, 0.0]);
    assert_eq!([tbone.height(12.0, 8.1), tbone.height(12.0, 7.9), tbone.height(9.9, 12.0)], [-2.0, 0.0, 0.0]);
}

#[test]
fn one_side_of_a_path_with_cusps_is_cut() {
    // Box makers draw each inside corner as a small loop, on which the path turns back twice.
    for angle in 0..24 {
        let path = r#"d="M0 0H20.1A.1 .1 0 0 0 20 -.1V15.1A.1 .1 0 0 0 20.1 15H0""#;
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="99mm" height="99mm" viewBox="0 0 99 99"><path {path} fill="none" stroke="red" transform="rotate({})"/></svg>"#,
            7.3 * f64::from(angle)
        );
        for side in ["left", "right"] {
            let program =
                crate::support::laser(&crate::support::read(svg.as_bytes()), &format!("kerf = 3;side = '{side}'"));
            assert!(program.report().program.cut_length > 45.0);
        }
    }
}
