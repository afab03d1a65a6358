//! Turning, mirroring and moving a drawing, and choosing from it with a window.

use arcwright::job::{Job, Machine, cut};

use super::{cuts, warnings};
use crate::support::machine::strokes;
use crate::support::measure::distance;
use crate::support::shapes::{circle, polygon, polyline, rectangle};
use crate::support::{assert_near, assert_refused, drawing_of, laser, of_kind, read, try_cut};

const ELL: [(f64, f64); 6] = [(10.0, 20.0), (70.0, 20.0), (70.0, 30.0), (20.0, 30.0), (20.0, 50.0), (10.0, 50.0)];

#[test]
fn a_turn_or_a_mirror_keeps_the_corner_that_the_origin_names() {
    // Each case has the bounds, and where the far end of the long arm goes.
    let cases = [
        ("rotate = 90", [10.0, 20.0, 40.0, 80.0], [40.0, 80.0]),
        ("rotate = -90", [10.0, 20.0, 40.0, 80.0], [10.0, 20.0]),
        ("mirror = 'x'", [10.0, 20.0, 70.0, 50.0], [10.0, 20.0]),
        ("mirror = 'y'", [10.0, 20.0, 70.0, 50.0], [70.0, 50.0]),
        ("mirror = 'x';rotate = 90;move = [1, 2]", [11.0, 22.0, 41.0, 82.0], [41.0, 22.0]),
        ("rotate = 90;origin = 'centre'", [-15.0, -30.0, 15.0, 30.0], [15.0, 30.0]),
        ("rotate = 180;origin = 'top-right'", [-60.0, -30.0, 0.0, 0.0], [-60.0, 0.0]),
    ];
    for (keys, bounds, [x, y]) in cases {
        let program = laser(&drawing_of(&[polygon(&ELL)]), &format!("[drawing];{keys}"));
        assert_eq!(program.report().size.bounds, bounds, "{keys}");
        assert!(distance([x, y, 0.0], &cuts(&program)) < 1e-3, "{keys}");
    }
    let program = laser(&drawing_of(&[circle(20.0, 20.0, 10.0)]), "[drawing];rotate = 33");
    program
        .report()
        .size
        .bounds
        .into_iter()
        .zip([10.0, 10.0, 30.0, 30.0])
        .for_each(|(found, edge)| assert_near(found, edge, 1e-9));
    assert_eq!((program.report().program.arcs, program.report().program.moves), (2, 2));
}

#[test]
fn tabs_starts_and_sides_stay_with_the_part() {
    let keys = "tab-at = [50, 20];tab-width = 2;start-at = [15, 50];[drawing];mirror = 'x';rotate = 90";
    let all = strokes(laser(&drawing_of(&[polygon(&ELL)]), keys).text());
    let (first, last) = (&all[0], &all[1]);
    assert_near(first[0].start().distance((10.0, 75.0).into()), 0.0, 1e-3);
    assert_near(first[first.len() - 1].end().midpoint(last[0].start()).distance((40.0, 40.0).into()), 0.0, 1e-3);

    let line = drawing_of(&[polyline(&[(0.0, 0.0), (0.0, 30.0), (20.0, 30.0)])]);
    let bounds = laser(&line, "kerf = 2;side = 'left';[drawing];mirror = 'x'").report().program.bounds;
    assert_eq!(bounds, [0.0, 0.0, 0.0, 21.0, 31.0, 0.0]);
}

#[test]
fn a_job_that_misses_the_bed_is_offered_a_turn_that_works() {
    let profile = "version = 1\nkind = 'laser'\nwork-area = [0, 0, 45, 100]";
    let machine = Machine::from_toml(profile.as_bytes()).unwrap();
    let (drawing, mut job) = (drawing_of(&[polygon(&ELL)]), Job::default());
    assert_refused(cut(&drawing, &job, &machine), "it is 15 mm too wide, but fits when turned, with --rotate 90");
    job.geometry.move_by = Some([10.0, 0.0]);
    assert_refused(cut(&drawing, &job, &machine), "with --rotate 90 and --move 5,0");
    (job.geometry.rotate, job.geometry.move_by) = (Some(90.0), Some([5.0, 0.0]));
    assert_eq!(cut(&drawing, &job, &machine).unwrap().report().size.bounds, [15.0, 20.0, 45.0, 80.0]);
}

#[test]
fn a_window_takes_whole_contours_and_no_fragment_of_a_neighbour() {
    let sides = |x0: f64, x1: f64| {
        let corners = [(x0, 10.0), (x1, 10.0), (x1, 30.0), (x0, 30.0), (x0, 10.0)];
        corners.windows(2).map(polyline).collect::<Vec<_>>()
    };
    let others = [circle(20.0, 20.0, 3.0), rectangle(0.0, 0.0, 100.0, 60.0), polyline(&[(10.0, 10.0), (10.0, 2.0)])];
    let drawing = drawing_of(&[sides(10.0, 40.0), sides(44.0, 80.0), others.into()].concat());
    let program = laser(&drawing, "kerf = 0.2;[drawing];window = [50, 35, 5, 5]");
    assert_eq!((program.report().size.bounds, cuts(&program).len()), ([10.0, 10.0, 40.0, 30.0], 2));
    assert!(of_kind(&program.report().notices, "window")[0].message.contains("leaves out 6 items"));
    assert_eq!(warnings(&program), [""; 0]);
    assert_refused(try_cut(&drawing, "grbl-laser", "[drawing];window = [1, 1, 3, 3]"), "spans X0 to 100, Y0 to 60");
    assert_refused(try_cut(&drawing, "grbl-laser", "[drawing];window = [1, 1, 1, 3]"), "no area");
    // The hole alone would come out too large.
    assert!(warnings(&laser(&drawing, "kerf = 0.2;[drawing];window = [15, 5, 25, 25]"))[0].contains("look like holes"));
}

#[test]
fn centre_marks_are_not_cut_across_their_holes() {
    let block =
        "0|SECTION|2|BLOCKS|0|BLOCK|2|SW_CENTERMARKSYMBOL_0|10|0|20|0|0|LINE|10|-9|20|0|11|9|21|0|0|ENDBLK|0|ENDSEC";
    let entities =
        "0|SECTION|2|ENTITIES|0|CIRCLE|10|0|20|0|40|5|0|INSERT|2|SW_CENTERMARKSYMBOL_0|10|0|20|0|0|ENDSEC|0|EOF|";
    let drawing = read(format!("{block}|{entities}").replace('|', "\n"));
    assert_eq!(drawing.contours().len(), 1);
    assert!(of_kind(drawing.notices(), "annotation")[0].message.contains("centre marks"));
}
