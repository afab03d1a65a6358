//! What an operator finds on the table after a milled job, by the tests' own simulator.

use arcwright::Level;
use arcwright::curve::Curve;
use arcwright::drawing::{Colour, Drawing};
use arcwright::job::Program;
use arcwright::kurbo::{Point, Rect};

use crate::support::machine::{feeds, moves, strokes};
use crate::support::shapes::{circle, polyline, rectangle};
use crate::support::stock::{CELL, Stock};
use crate::support::{assert_near, assert_refused, drawing_of, layered, mill, of_kind, try_cut};

fn square() -> Drawing {
    drawing_of(&[rectangle(0., 0., 40., 40.)])
}

fn milled(program: &Program, radius: f64) -> Stock {
    let [x0, y0, _, x1, y1, _] = program.report().program.bounds;
    Stock::milled(program.text(), Rect::new(x0, y0, x1, y1).inflate(radius + 2.0, radius + 2.0), radius).unwrap()
}

fn warnings(program: &Program) -> Vec<&'static str> {
    program.report().notices.iter().filter(|notice| notice.level == Level::Warning).map(|notice| notice.kind).collect()
}

fn is_whole(stock: &Stock, area: Rect) -> bool {
    stock.cells().all(|([x, y, _], height)| height == 0.0 || !area.inflate(-0.02, -0.02).contains(Point::new(x, y)))
}

/// The lengths of the stretches from one point to another that are not cut down to `floor`.
fn standing(stock: &Stock, from: (f64, f64), to: (f64, f64), floor: f64) -> Vec<f64> {
    let (from, to) = (Point::from(from), Point::from(to));
    let count = (from.distance(to) / CELL) as usize;
    let places = (0..count).map(|cell| from.lerp(to, (cell as f64 + 0.5) / count as f64));
    let heights: Vec<f64> = places.map(|place| stock.height(place.x, place.y)).collect();
    heights.split(|height| *height <= floor).filter(|run| !run.is_empty()).map(|run| run.len() as f64 * CELL).collect()
}

#[test]
fn leads_are_cut_a_step_at_a_time() {
    for more in ["", "entry = 'ramp'", "entry = 'helix';lead-shape = 'line'", "overcut = 4;tabs = 2"] {
        let program = mill(&square(), &format!("kerf = 6;depth = 18;step-down = 3;lead = 5;{more}"));
        assert!(milled(&program, 3.0).deepest_bite() <= 3.01, "{more}");
    }
}

#[test]
fn a_lead_keeps_off_another_operations_part() {
    let (left, right) = (Rect::new(0., 0., 30., 30.), Rect::new(37., 0., 67., 30.));
    let drawing = layered(&[("a", rectangle(0., 0., 30., 30.)), ("b", rectangle(37., 0., 67., 30.))]);
    let keys = "kerf = 6;depth = 3;lead = 5;tabs = 2";
    let program = mill(&drawing, &format!("layers = ['b'];{keys};[[operation]];layers = ['a'];{keys}"));
    let stock = milled(&program, 3.0);
    assert!(is_whole(&stock, left) && is_whole(&stock, right) && warnings(&program).is_empty());
    assert!(stock.is_held(15.0, 15.0, 3.0) && stock.is_held(50.0, 15.0, 3.0));
}

#[test]
fn a_hole_on_its_own_layer_is_a_hole_unless_the_user_says_otherwise() {
    let drawing = layered(&[("holes", circle(20.0, 20.0, 6.0)), ("outline", rectangle(0., 0., 40., 40.))]);
    let job = |side: &str| {
        let keys = "kerf = 6;depth = 6;step-down = 3";
        mill(&drawing, &format!("layers = ['holes'];{keys};{side};[[operation]];layers = ['outline'];{keys};tabs = 4"))
    };
    let program = job("");
    assert_eq!(standing(&milled(&program, 3.0), (1., 20.), (39., 20.), -6.0).iter().sum::<f64>().round(), 26.0);
    assert!(warnings(&program).is_empty());
    let program = job("side = 'outside'");
    assert_eq!((milled(&program, 3.0).height(31.0, 20.0), warnings(&program)), (-6.0, vec!["cuts-part"]));
    assert_eq!(warnings(&mill(&drawing, "kerf = 6;depth = 6;[drawing];layers = ['holes']")), ["likely-hole"]);
}

#[test]
fn a_hole_in_an_outline_that_is_open_stays_a_hole_and_the_gap_is_warned_of() {
    let outline = polyline(&[(0.08, 0.), (80., 0.), (80., 50.), (0., 50.), (0., 0.)]);
    let program = mill(&drawing_of(&[outline, circle(20.0, 25.0, 5.0)]), "kerf = 3;depth = 3");
    assert!(of_kind(&program.report().notices, "open-end")[0].message.contains("--join 0.09"));
    let start = crate::support::machine::strokes(program.text())[0][0].start();
    crate::support::assert_near(start.distance((20.0, 25.0).into()), 3.5, 0.01);
}

#[test]
fn every_part_of_a_close_sheet_is_held() {
    for gap in [6.0, 8.0, 12.0, 13.0, 20.0] {
        let corners: Vec<(f64, f64)> =
            (0..9).map(|cell| (f64::from(cell % 3) * (40.0 + gap), f64::from(cell / 3) * (25.0 + gap))).collect();
        let parts: Vec<Curve> = corners.iter().map(|(x, y)| rectangle(*x, *y, x + 40.0, y + 25.0)).collect();
        let program = mill(&drawing_of(&parts), "kerf = 6;depth = 6;step-down = 3;tabs = 3");
        let stock = milled(&program, 3.0);
        let is_joined = stock.joined_to(0, 6.0);
        assert!(corners.iter().all(|(x, y)| is_joined[stock.index(x + 20.0, y + 12.0)]), "{gap}");
        assert!(warnings(&program).is_empty() && !program.report().loose_pieces.iter().any(|piece| piece.is_part));
    }
}

#[test]
fn a_part_in_a_hole_is_held_through_its_slug_and_large_slugs_on_request() {
    let frame = [rectangle(-50., -50., 50., 50.), circle(0.0, 0.0, 38.0)];
    let keys = "kerf = 6;depth = 6;step-down = 3;tabs = 4";
    let nested = drawing_of(&[&frame[..], &[rectangle(-18., -18., 18., 18.)]].concat());
    assert!(milled(&mill(&nested, keys), 3.0).is_held(0.0, 0.0, 6.0));
    for (more, is_held) in [("", false), ("hold-slugs = 80", false), ("hold-slugs = 70", true)] {
        let program = mill(&drawing_of(&frame), &format!("{keys};{more}"));
        assert_eq!(milled(&program, 3.0).is_held(0.0, 0.0, 6.0), is_held, "{more}");
        let loose = &program.report().loose_pieces;
        assert_eq!(loose.len(), usize::from(!is_held));
        for piece in loose {
            assert_near(piece.area, 32.0 * 32.0 * std::f64::consts::PI, 10.0);
        }
    }
}

#[test]
fn tabs_on_the_line_stand_at_their_width() {
    let stock = milled(&mill(&square(), "kerf = 6;depth = 6;step-down = 3;tabs = 4;side = 'on'"), 3.0);
    let corners = [(0., 0.), (40., 0.), (40., 40.), (0., 40.), (0., 0.)];
    let tabs: Vec<f64> = corners.windows(2).flat_map(|side| standing(&stock, side[0], side[1], -6.0)).collect();
    assert!(tabs.len() == 4 && tabs.iter().all(|width| (width - 4.0).abs() <= 0.11), "{tabs:?}");
}

#[test]
fn tabs_and_starts_go_where_they_are_put() {
    let program = mill(&square(), "kerf = 4;depth = 4;tab-at = [[12, -5], '45,30'];start-at = [[-9, 7]]");
    let stock = milled(&program, 2.0);
    assert_eq!([stock.height(12.0, -2.0), stock.height(42.0, 30.0), stock.height(20.0, 42.0)], [-2.5, -2.5, -4.0]);
    assert_eq!(strokes(program.text())[0][0].end(), Point::new(-2.0, 7.0));
    assert_eq!(warnings(&mill(&square(), "kerf = 4;depth = 4;start-at = [[400, 7]]")), ["far-place"]);
}

#[test]
fn with_no_step_down_a_pass_is_at_most_the_diameter() {
    let program = mill(&drawing_of(&[rectangle(0., 0., 8., 8.)]), "kerf = 1;depth = 9.5");
    assert_near(milled(&program, 0.5).deepest_bite(), 0.95, 0.002);
    assert_eq!(of_kind(&program.report().notices, "step-down").len(), 1);
}

#[test]
fn a_pocket_ramps_along_a_ring_that_has_room() {
    for side in [30.0, 30.05, 30.5, 9.0] {
        let pocket = drawing_of(&[rectangle(0., 0., side, side)]);
        let program = mill(&pocket, "operation = 'pocket';kerf = 6;depth = 3;entry = 'ramp'");
        assert!(milled(&program, 3.0).steepest_descent() <= 5.05 && program.report().program.moves < 70, "{side}");
    }
}

#[test]
fn a_helix_keeps_its_angle_or_warns() {
    let keys = "kerf = 3;side = 'inside';depth = 6;entry = 'helix';ramp-angle = 2";
    let program = mill(&drawing_of(&[circle(0.0, 0.0, 2.5)]), keys);
    assert!(milled(&program, 1.5).steepest_descent() <= 2.02 && warnings(&program).is_empty());
    assert_eq!(warnings(&mill(&drawing_of(&[circle(0.0, 0.0, 1.6)]), keys)), ["steep-entry"]);
}

#[test]
fn finishing_takes_only_the_allowance_at_its_own_feed_and_ramps_follow_tabs() {
    let keys =
        "kerf = 6;depth = 12;step-down = 3;tabs = 4;tab-height = 3;allowance = 0.3;entry = 'ramp';finish-feed = 333";
    let stock = milled(&mill(&square(), keys), 3.0);
    assert!(stock.steepest_descent() <= 5.05);
    // The wall is 160 mm long and 12 mm high, and the tabs keep a little of it.
    let finished: f64 = stock.loads.iter().filter(|load| load.step.feed == 333.0).map(|load| load.volume).sum();
    assert_near(finished, 0.3 * 12.0 * 160.0, 40.0);
}

#[test]
fn a_lead_gives_way_to_a_relief() {
    let mortise = drawing_of(&[rectangle(0., 0., 40., 40.), rectangle(15., 15., 25., 25.)]);
    for relief in ["tbone", "dogbone"] {
        let program = mill(&mortise, &format!("kerf = 6;depth = 5;{relief} = true;lead = 3"));
        assert!(of_kind(&program.report().notices, "short-lead").len() == 1 && warnings(&program).is_empty());
    }
}

#[test]
fn a_pocket_does_not_feed_down_through_what_it_has_cleared() {
    let shapes = [rectangle(0., 0., 70., 40.), circle(18.0, 20.0, 8.0), rectangle(40., 12., 55., 28.)];
    let program =
        mill(&drawing_of(&shapes), "operation = 'pocket';kerf = 6;depth = 12;step-down = 1.5;entry = 'helix'");
    for step in feeds(program.text()).iter().filter(|step| step.start() == step.end() && step.from[2] < 1.0) {
        assert!(step.from[2] - step.to[2] <= 0.31, "{step:?}");
    }
    let from_the_top = feeds(program.text()).into_iter().filter(|step| step.from[2] == 1.0);
    assert!(from_the_top.into_iter().all(|step| step.to[2] == 0.0));
}

#[test]
fn the_stock_sets_the_depth_the_tabs_and_z0() {
    let stock = "[stock];stock-thickness = 10;break-through = 0.5";
    let heights = |keys: &str| {
        let mut heights: Vec<f64> = moves(mill(&square(), keys).text()).iter().map(|step| step.to[2]).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        heights
    };
    assert_eq!(heights(&format!("kerf = 6;tabs = 2;{stock}")), [-10.5, -8.5, -5.25, 1.0, 5.0]);
    assert_eq!(heights(&format!("kerf = 6;tabs = 2;{stock};z-zero = 'bed'")), [-0.5, 1.5, 4.75, 11.0, 15.0]);
    assert_eq!(warnings(&mill(&square(), &format!("kerf = 6;depth = 15;passes = 3;{stock}")))[0], "into-bed");
    assert_refused(try_cut(&square(), "grbl-mill", "kerf = 6;depth = 1;[stock];z-zero = 'bed'"), "`stock-thickness`");
}

#[test]
fn an_operation_starts_on_a_floor_only_where_there_is_one() {
    let drawing = |x: f64| layered(&[("wide", rectangle(0., 0., 30., 30.)), ("deep", circle(x, 15.0, 6.0))]);
    let pocket = "operation = 'pocket';kerf = 4;step-down = 2";
    let keys = format!(
        "layers = ['wide'];{pocket};depth = 4;[[operation]];layers = ['deep'];{pocket};start-depth = 4;depth = 6"
    );
    let program = mill(&drawing(15.0), &keys);
    assert!(strokes(program.text()).last().unwrap().iter().all(|step| step.to[2] == -6.0));
    assert_eq!(milled(&program, 2.0).deepest_bite(), 2.0);
    assert_refused(try_cut(&drawing(28.0), "grbl-mill", &keys), "clears this area down to `start-depth`");
}

#[test]
fn the_tool_clears_the_clamps_and_parks_at_each_change_and_at_the_end() {
    let mut drawing = square();
    drawing.add(circle(20.0, 20.0, 4.0), "holes", Colour::default());
    let keys = "layers = ['holes'];kerf = 3;depth = 2;[[operation]];layers = ['cut'];kerf = 6;depth = 2";
    let program = mill(&drawing, &format!("{keys};[program];clearance-height = 30;park = [5, 200]"));
    let steps = moves(program.text());
    let is_far = |place: [f64; 3]| place[1] == 200.0 || place[..2] == [0.0, 0.0];
    let long_moves: Vec<f64> = steps
        .iter()
        .filter(|step| step.start() != step.end() && (is_far(step.from) || is_far(step.to)))
        .map(|step| step.from[2].min(step.to[2]))
        .collect();
    assert_eq!((long_moves, steps.last().unwrap().to), (vec![30.0; 4], [5.0, 200.0, 30.0]));
}

#[test]
fn a_step_over_may_be_a_share_of_the_tool() {
    let text = |step: &str| {
        mill(&square(), &format!("operation = 'pocket';kerf = 5;depth = 1;step-over = {step}")).text().to_owned()
    };
    assert!(text("'60%'") == text("3") && text("'60%'") != text("'40%'"));
    let too_wide = try_cut(&square(), "grbl-mill", "operation = 'pocket';kerf = 3.3;depth = 1;step-over = 3.2");
    assert_refused(too_wide, "2.97,");
}

#[test]
fn a_bare_feed_with_inch_output_says_which_unit_it_took() {
    let job = |feed: &str| mill(&square(), &format!("kerf = 6;depth = 1;feed = {feed};[program];output-units = 'in'"));
    assert_eq!((warnings(&job("40")), warnings(&job("'40in'"))), (vec!["feed-unit"], vec![]));
}

#[test]
fn widely_spaced_tabs_are_at_least_two_and_avoid_rounded_corners() {
    use crate::support::{page, read};
    let drawing = read(page("<rect x='10' y='10' width='20' height='80' rx='3'/>"));
    let program = crate::support::mill(&drawing, "kerf = 6;depth = 4;tab-width = 10;tab-spacing = 400");
    let steps = crate::support::machine::feeds(program.text());
    let over_tabs: Vec<_> = steps.iter().filter(|step| step.from[2] == -2.5 && step.to[2] == -2.5).collect();
    assert_eq!(over_tabs.iter().map(|step| step.code).collect::<Vec<_>>(), [1, 1]);
}
