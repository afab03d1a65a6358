//! Tools, and libraries of them.

use arcwright::Error;
use arcwright::drawing::Drawing;
use arcwright::job::{Job, Machine, Program, ToolLibrary, cut};

use crate::support::machine::feeds;
use crate::support::shapes::{circle, rectangle};
use crate::support::{assert_refused, layered, of_kind, try_cut};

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
        program.text().contains("(tool: 7 of diameter 6.35 mm, Rougher)\nT7 M6") && program.text().contains("S16000")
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
