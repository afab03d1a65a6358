//! Choosing contours by their place, and leaving operations out.

use arcwright::drawing::Drawing;
use arcwright::job::Job;

use crate::support::machine::feeds;
use crate::support::{assert_near, assert_refused, laser, mill, of_kind, page, read, try_cut};

/// A plate from 10,10 to 90,90, with holes of 20 mm about 30,50 and 70,50.
fn plate() -> Drawing {
    read(page(
        "<g fill='none' stroke='red'><rect x='10' y='10' width='80' height='80'/>
        <circle cx='30' cy='50' r='10'/><circle cx='70' cy='50' r='10'/></g>",
    ))
}

#[test]
fn a_place_chooses_the_nearest_contour_and_the_rest_is_named() {
    let program = laser(&plate(), "at = [[38, 51]]");
    assert_near(program.report().program.cut_length, 10.0 * std::f64::consts::TAU, 0.01);
    for step in feeds(program.text()) {
        assert_near(step.end().distance((30.0, 50.0).into()), 10.0, 0.01);
    }
    assert!(!of_kind(&program.report().notices, "unpicked").is_empty());
}

#[test]
fn a_chosen_hole_is_still_a_hole() {
    let program = laser(&plate(), "kerf = 2; at = [[40, 50]]; [[operation]]; kerf = 1; not-at = [[40, 50]]");
    // One hole at a radius of 9 mm, the other at 9.5, and the plate with four round corners of 0.5.
    assert_near(program.report().program.cut_length, 320.0 + 19.0 * std::f64::consts::TAU, 0.02);
    assert!(of_kind(&program.report().notices, "unpicked").is_empty());
}

#[test]
fn a_chosen_hole_can_be_a_pocket() {
    let keys = "operation = 'pocket'; tool-diameter = 4; depth = 2; at = [[60, 50]]
        [[operation]]; tool-diameter = 4; depth = 6; tabs = 4; not-at = [[60, 50]]";
    let program = mill(&plate(), keys);
    assert!(program.text().contains("Z-2") && program.text().contains("Z-6"));
    assert!(of_kind(&program.report().notices, "unpicked").is_empty());
}

#[test]
fn a_place_far_from_everything_gets_a_warning() {
    assert_eq!(of_kind(&laser(&plate(), "at = [[200, 50]]").report().notices, "far-place").len(), 1);
}

#[test]
fn a_disabled_operation_is_kept_in_the_job_and_left_out_of_the_program() {
    let program = laser(&plate(), "power = 33; disabled = true; [[operation]]; power = 44");
    assert!(program.text().contains("S440") && !program.text().contains("S330"));
    assert_eq!(of_kind(&program.report().notices, "disabled").len(), 1);
    assert_refused(try_cut(&plate(), "grbl-laser", "disabled = true"), "disabled");
    let job = Job::from_toml(b"version = 1\n[[operation]]\ndisabled = true\nnot-at = [[1, 2]]").unwrap();
    assert_eq!(Job::from_toml(job.to_toml().as_bytes()).unwrap().operations, job.operations);
}

#[test]
fn an_outline_merged_from_two_operations_is_cut_once() {
    let squares = "<rect x='10' y='10' width='40' height='40' fill='red'/><rect x='30' y='30' width='40' height='40' fill='blue'/>";
    let drawing = read(page(squares));
    let once = laser(&drawing, "kerf = 1").report().program.cut_length;
    let shared = laser(&drawing, "kerf = 1; colours = ['red']; [[operation]]; kerf = 1; colours = ['blue']");
    assert_near(shared.report().program.cut_length, once, 0.01);
    assert_eq!(of_kind(&shared.report().notices, "shared-outline").len(), 1);
    assert_near(laser(&drawing, "kerf = 1; [[operation]]; kerf = 1").report().program.cut_length, 2.0 * once, 0.01);
}
