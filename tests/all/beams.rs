//! What lasers and torches need: pierces, shared edges, order and switching.

use arcwright::kurbo::Point;

use crate::support::machine::{feeds, moves, strokes};
use crate::support::shapes::{circle, polyline, rectangle};
use crate::support::{assert_near, drawing_of, laser, of_kind, try_cut};

#[test]
fn a_torch_pierces_in_the_waste_and_slows_in_small_holes() {
    let drawing = drawing_of(&[rectangle(0., 0., 100., 80.), circle(20.0, 40.0, 8.0), circle(65.0, 40.0, 25.0)]);
    let program = try_cut(&drawing, "linuxcnc-plasma", "kerf = 1.5;feed = 2000").unwrap();
    let [small, large, outline] = &strokes(program.text())[..] else { panic!() };
    for (stroke, centre, radius, feed) in [(small, (20., 40.), 7.25, 1200.0), (large, (65., 40.), 24.25, 2000.0)] {
        assert!(stroke[0].start().distance(centre.into()) < radius - 2.0);
        assert_near(stroke.last().unwrap().end().distance(centre.into()), radius, 0.002);
        assert!(stroke.iter().all(|step| step.feed == feed));
    }
    let (pierce, joint) = (outline[0].start(), outline[0].end());
    assert!(!drawing.bounds().inflate(4.0, 4.0).contains(pierce));
    assert!([(0., 0.), (100., 0.), (100., 80.), (0., 80.)].iter().all(|corner| joint.distance((*corner).into()) > 8.0));
    let bare = try_cut(&drawing, "linuxcnc-plasma", "kerf = 1.5;lead = 0").unwrap();
    assert!(strokes(bare.text()).iter().all(|stroke| stroke[0].start() == stroke.last().unwrap().end()));
}

#[test]
fn parts_that_touch_are_warned_of_or_parted_by_one_cut() {
    for gap in [0.0, 0.05] {
        let drawing = drawing_of(&[rectangle(0., 0., 30., 20.), rectangle(30.0 + gap, 0., 60., 20.)]);
        let fused = laser(&drawing, "kerf = 0.15");
        assert!(of_kind(&fused.report().notices, "joined-parts")[0].message.contains("--common-line"));
        assert_eq!(fused.report().loose_pieces.len(), 1);

        let parted = laser(&drawing, "kerf = 0.15;common-line = true");
        assert!(parted.report().notices.iter().all(|notice| notice.level == arcwright::Level::Note));
        assert_eq!(parted.report().loose_pieces.iter().filter(|piece| piece.is_part).count(), 2);
        let shared = &strokes(parted.text())[0];
        assert!(shared.len() == 1 && [shared[0].start().x, shared[0].end().x] == [30.0 + 0.5 * gap; 2]);
        assert_near(parted.report().program.cut_length - fused.report().program.cut_length, 20.0, 0.2);
    }
}

#[test]
fn all_that_crosses_an_outline_comes_before_it() {
    let mut shapes = vec![rectangle(0., 0., 100., 30.), circle(100.0, 15.0, 4.0)];
    shapes.extend((1..10).map(|tick| polyline(&[(10.0 * f64::from(tick), -0.05), (10.0 * f64::from(tick), 7.)])));
    let strokes = strokes(laser(&drawing_of(&shapes), "").text());
    assert!(strokes.len() == 11 && strokes[10].len() == 4);
}

#[test]
fn a_hatch_switches_once_and_may_cross() {
    let drawing = drawing_of(&[rectangle(0., 0., 10., 10.), rectangle(20., 0., 30., 10.)]);
    for keys in ["", "overscan = 3"] {
        let program = laser(&drawing, &format!("operation = 'hatch';hatch-spacing = 0.5;cross-hatch = true;{keys}"));
        let (before, after) = program.text().split_once("M4").unwrap();
        assert_eq!(
            (before.matches("G1 ").count(), after.matches("M4").count(), after.matches("M5").count()),
            (0, 0, 1)
        );
        assert!(moves(program.text()).iter().all(|step| step.code > 0 || step.power == 0.0));
        let mut burnt = [0.0; 2];
        for step in feeds(program.text()).iter().filter(|step| step.power > 0.0) {
            burnt[usize::from(step.from[0] == step.to[0])] += step.start().distance(step.end());
        }
        assert!(burnt.iter().all(|length| (length - 400.0).abs() < 0.1), "{burnt:?}");
    }
}

#[test]
fn a_laser_steps_down_between_passes_and_comes_back_up() {
    let program = laser(&drawing_of(&[circle(0.0, 0.0, 5.0)]), "passes = 3;z-step = 0.4");
    let heights: Vec<f64> = strokes(program.text()).iter().map(|stroke| stroke[0].from[2]).collect();
    assert_eq!((heights, moves(program.text()).last().unwrap().to[2]), (vec![0.0, -0.4, -0.8], 0.0));
}

#[test]
fn the_toolpath_shifts_to_the_origin() {
    let drawing = drawing_of(&[rectangle(0., 0., 40., 30.)]);
    assert_eq!(laser(&drawing, "kerf = 0.2").report().program.bounds[..2], [-0.1, -0.1]);
    let program = laser(&drawing, "kerf = 0.2;lead = 3;[program];shift-to-origin = true");
    let ends: Vec<Point> = feeds(program.text()).iter().map(|step| step.end()).collect();
    let least = ends.iter().fold((f64::MAX, f64::MAX), |(x, y), end| (x.min(end.x), y.min(end.y)));
    assert!(least == (0.0, 0.0) && program.report().to_string().contains("bounds     X0 to "), "{least:?}");
}
