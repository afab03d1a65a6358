//! Tools, and libraries of them.

use arcwright::Error;
use arcwright::drawing::Drawing;
use arcwright::job::{Job, Machine, Program, ToolLibrary, cut, cut_by_tool};

use crate::support::machine::feeds;
use crate::support::shapes::{circle, rectangle};
use crate::support::{assert_near, assert_refused, layered, mill, of_kind, try_cut};

fn drawing() -> Drawing {
    layered(&[("holes", circle(10.0, 10.0, 3.175)), ("plate", rectangle(20., 0., 50., 30.))])
}

/// This is also the test that a library of format 1 opens whole.
fn with_library(keys: &str) -> Result<Program, Error> {
    let mut job = Job::from_toml(format!("version = 1\n[[operation]]\n{}", keys.replace(';', "\n")).as_bytes())?;
    job.tools = ToolLibrary::from_toml(include_bytes!("../stored/tool-library-1.toml"))?;
    cut(&drawing(), &job, &Machine::named("linuxcnc")?)
}

#[test]
fn a_named_tool_brings_its_number_size_and_feeds() {
    let program = with_library("tool-name = 'rougher';layers = ['plate'];depth = 5").unwrap();
    assert!(
        program.text().contains("(tool: 7 of diameter 6.35 mm, end mill, Rougher)\nT7 M6")
            && program.text().contains("S16000")
    );
    let steps: Vec<(f64, f64)> = feeds(program.text()).iter().map(|step| (step.to[2], step.feed)).collect();
    assert_eq!((steps[0], steps[1], steps[steps.len() - 1]), ((-2.5, 304.8), (-2.5, 1400.0), (-5.0, 1400.0)));
    assert!(
        with_library("tool-name = 'Rougher';layers = ['plate'];depth = 5;feed = 777").unwrap().text().contains("F777")
    );

    let drilled = with_library("tool-name = 'Twist drill';operation = 'drill';layers = ['holes'];depth = 9").unwrap();
    assert!(drilled.text().contains("T8 M6") && drilled.text().contains("G83 X10 Y10 Z-9 R1 Q4 F150"));
    let engraved = with_library("tool-name = 'Engraver';layers = ['plate'];depth = 1").unwrap();
    assert!(engraved.text().contains("T9 M6") && engraved.report().program.bounds[0] == 20.0);
}

#[test]
fn a_tool_is_refused_what_it_cannot_do() {
    assert_refused(with_library("tool-name = 'Rougher';depth = 20"), "flutes are only 19 mm");
    assert_refused(with_library("tool-name = 'Twist drill';depth = 2"), "a drill cuts only straight down");
    assert_refused(with_library("tool-name = 'Engraver';depth = 2;operation = 'pocket'"), "V-bit");
    assert_refused(with_library("tool-name = 'Rougher';depth = 2;kerf = 6"), "is 6.35 mm");
    assert_refused(with_library("tool-name = 'Ruogher';depth = 2"), "did you mean \"Rougher\"?");
    let too_wide =
        try_cut(&drawing(), "linuxcnc", "operation = 'drill';kerf = 3;tool-shape = 'drill';depth = 2").unwrap();
    assert_eq!((of_kind(&too_wide.report().notices, "undersize-hole").len(), too_wide.report().program.arcs), (1, 0));
}

#[test]
fn a_drill_is_not_an_end_mill_of_its_size() {
    let changes = |shape: &str| {
        let drill = format!("layers = ['holes'];operation = 'drill';kerf = 6.35;depth = 3;{shape}");
        let keys = format!("{drill};[[operation]];layers = ['plate'];operation = 'pocket';kerf = 6.35;depth = 3");
        try_cut(&drawing(), "linuxcnc", &keys).unwrap().text().matches("M6").count()
    };
    assert_eq!((changes(""), changes("tool-shape = 'flat'")), (2, 0));
}

#[test]
fn a_bad_library_is_refused_by_line() {
    let read = |text: &str| ToolLibrary::from_toml(text.replace(';', "\n").as_bytes());
    assert_refused(read("version = 2"), "format version is 2");
    assert_refused(read("version = 1;[[tool]];name = 'a';diametre = 3"), "did you mean \"diameter\"?");
    assert_refused(read("version = 1;[[tool]];name = 'a';diameter = 3;[[tool]];name = 'A';diameter = 4"), "line 5");
    assert_refused(read("version = 1;[[tool]];name = 'a';diameter = 0"), "must be positive");
}

/// Returns the depth that each plunge of a drilling operation reaches.
fn plunges(keys: &str) -> Vec<f64> {
    let program = mill(&drawing(), &format!("operation = 'drill';layers = 'holes';kerf = 6.35;{keys}"));
    feeds(program.text()).iter().map(|step| -step.to[2]).collect()
}

#[test]
fn a_through_hole_clears_the_drills_point() {
    let stock = "[stock];stock-thickness = 12;break-through = 0.5";
    // The point of a 118° drill is 0.3004 of its diameter long.
    assert_near(plunges(&format!("tool-shape = 'drill';tool-angle = 118;{stock}"))[0], 12.5 + 0.3004 * 6.35, 0.001);
    assert_eq!(plunges(&format!("tool-shape = 'drill';tool-angle = 180;{stock}")), [12.5]);
    assert_eq!(plunges(&format!("tool-shape = 'drill';tool-angle = 118;depth = 8;{stock}")), [8.0]);
}

#[test]
fn a_step_down_or_an_end_mill_pecks() {
    assert_eq!(plunges("depth = 6;step-down = 2"), [2.0, 4.0, 6.0]);
    assert_eq!(plunges("depth = 6;step-down = 2;peck = 3"), [3.0, 6.0]);
    assert_eq!(plunges("depth = 15;tool-shape = 'flat'"), [5.0, 10.0, 15.0]);
    assert_eq!(plunges("depth = 15"), [15.0]);
}

#[test]
fn an_unnamed_tool_gets_a_number_that_the_library_does_not_use() {
    let mut job = Job::from_toml(
        b"version = 1\n[[operation]]\noperation = 'vcarve'\nlayer = 'plate'\ntool-name = '60 degree V-bit'\ndepth = 3\nfloor-tool-diameter = 6",
    )
    .unwrap();
    job.tools = ToolLibrary::from_toml(include_bytes!("../../samples/tools.toml")).unwrap();
    let program = cut(&drawing(), &job, &Machine::named("linuxcnc").unwrap()).unwrap();
    let lines: Vec<&str> = program.text().lines().filter(|line| line.contains("tool") || line.contains("M6")).collect();
    let expected = [
        "(uses tool 5: 6 mm, end mill)",
        "(uses tool 4: 12 mm, V-bit 60 deg, 60 degree V-bit)",
        "(tool: 5 of diameter 6 mm, end mill)",
        "T5 M6",
        "(tool: 4 of diameter 12 mm, V-bit 60 deg, 60 degree V-bit)",
        "T4 M6",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn a_floor_tool_has_its_own_feeds() {
    let carving = "operation = 'vcarve';layer = 'plate';tool-angle = 90;depth = 3;feed = 800;floor-tool-diameter = 6";
    let own = "floor-feed = 1500;floor-plunge-feed = 350;floor-spindle-speed = 14000;floor-step-down = 1";
    let program = mill(&drawing(), &format!("{carving};{own}"));
    let (end_mill, v_bit) = program.text().split_once("(tool: 2").unwrap();
    for word in ["F1500", "F350", "S14000"] {
        assert!(end_mill.contains(word) && !v_bit.contains(word), "{word}");
    }
    let is_level = |z: f64| feeds(end_mill).iter().any(|step| step.from[2] == z && step.to[2] == z);
    assert!([-1.0, -2.0, -3.0].into_iter().all(is_level) && v_bit.contains("F800"));
    let alone = mill(&drawing(), "operation = 'vcarve';tool-angle = 90;depth = 3;floor-feed = 900");
    assert_eq!(of_kind(&alone.report().notices, "unused-setting").len(), 1);
}

#[test]
fn a_floor_tool_with_nothing_to_do_is_left_out() {
    let text = "version = 1\n[[operation]]\noperation = 'vcarve'\nlayer = 'holes'\ntool-angle = 90\ndepth = 2\nfloor-tool-diameter = 6";
    let (job, machine) = (Job::from_toml(text.as_bytes()).unwrap(), Machine::named("grbl-mill").unwrap());
    let [program] = &cut_by_tool(&drawing(), &job, &machine).unwrap()[..] else { panic!("one file") };
    assert_eq!(program.text(), cut(&drawing(), &job, &machine).unwrap().text());
    assert!(!program.text().contains("end mill") && !program.text().contains("M0\n") && program.tool() == Some(2));
    let count = |kind| of_kind(&program.report().notices, kind).len();
    assert_eq!([count("no-floor"), count("tool-change")], [1, 0]);
}
