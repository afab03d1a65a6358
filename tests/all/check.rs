use arcwright::check::{Inspection, check};
use arcwright::job::{Geometry, Machine};

use crate::support::shapes::circle;
use crate::support::{assert_near, drawing_of, laser, mill, read_sample};

fn inspect(program: &str, machine: &str) -> Inspection {
    check(program.as_bytes(), &Machine::named(machine).unwrap()).unwrap()
}

#[test]
fn each_controller_finds_its_own_faults_by_line() {
    let long = format!("G1 X1.{}", "0".repeat(80));
    let cases = [
        ("G2 X2.01 I1", "grbl-mill", Some("arc-radius")),
        ("G2 X2.01 I1", "linuxcnc", None),
        ("G2 X200.05 I100", "grbl-mill", None),
        ("G2 X-0.001 Y0.001 I3 J3", "grbl-mill", None),
        ("G3 X-0.001 Y0.001 I3 J3", "grbl-mill", Some("full-circle")),
        ("G2 X0 Y0 I3 J2", "linuxcnc", Some("full-circle")),
        ("G2 X0 Y0 I3", "grbl-mill", None),
        ("G2 I3", "grbl-mill", Some("arc-end")),
        ("G2 X9 R2", "linuxcnc", Some("arc-centre")),
        ("G64 P0.01", "grbl-mill", Some("unknown-code")),
        ("T1 M6", "grbl-laser", Some("unknown-code")),
        ("G1 X#1", "grbl-mill", Some("unknown-code")),
        ("G1 X1,5", "linuxcnc", Some("syntax")),
        ("%", "grbl-mill", Some("percent")),
        (&long, "grbl-mill", Some("long-line")),
        (&long, "linuxcnc", None),
        ("(ready?)", "grbl-mill", Some("live-comment")),
        ("; Ärger", "grbl-mill", Some("live-comment")),
        ("(abort, now)", "linuxcnc", Some("live-comment")),
        ("(a (b) c)", "linuxcnc", Some("comment")),
        ("M30", "marlin-laser", Some("unknown-code")),
        ("X5", "marlin-laser", Some("syntax")),
        ("g1 x5", "smoothieware", Some("lower-case")),
        ("G1 X5", "fanuc", Some("decimal-point")),
    ];
    for (line, machine, kind) in cases {
        let end = if machine == "marlin-laser" { "" } else { "M2\n" };
        let inspection = inspect(&format!("G0 X0 Y0\nG1 F100.\n{line}\n{end}"), machine);
        assert_eq!(
            inspection.report().faults.first().map(|fault| (fault.line, fault.kind)),
            kind.map(|kind| (3, kind)),
            "{line} on {machine}"
        );
    }
    assert_eq!(
        inspect("G0 X0\nG1 X5\n", "linuxcnc").report().faults.iter().map(|fault| fault.kind).collect::<Vec<_>>(),
        ["no-feed", "no-end"]
    );
}

#[test]
fn bounds_lengths_and_time_have_their_known_values() {
    let figures = inspect("G0 X0 Y0\nG1 X100 F600\nG4 P2\nG0 X110\nG4 P0\nG3 X130 I10 Z-1\n", "linuxcnc")
        .report()
        .program
        .clone();
    assert_eq!((figures.moves, figures.arcs, figures.rapid_length), (2, 1, 10.0));
    assert!(figures.bounds.iter().zip([0.0, -10.0, -1.0, 130.0, 0.0, 0.0]).all(|(a, b)| (a - b).abs() < 1e-9));
    let helix = (10.0 * std::f64::consts::PI).hypot(1.0);
    assert_near(figures.cut_length, 100.0 + helix, 1e-9);
    // Each move takes its length over its speed, and one more speed over the acceleration. That is 300 mm/s² on each
    // axis, and so a little more along the helix.
    let ramps = 10.0 / 300.0 + 50.0 / 300.0 + 10.0 / (300.0 * helix / (10.0 * std::f64::consts::PI));
    assert_near(figures.seconds, 2.0 + (100.0 + helix) / 10.0 + 10.0 / 50.0 + ramps, 1e-9);
}

#[test]
fn it_measures_against_a_drawing_or_its_offset() {
    let against = |program: &str, drawing, kerf| {
        let mut inspection = inspect(program, "grbl-mill");
        inspection.against_drawing(&drawing, &Geometry::default(), kerf, None).unwrap();
        (inspection.report().deviation.unwrap().largest, inspection.report().faults.len())
    };
    let diamond = "G0 X10 Y0\nG1 X0 Y10 F9\nX-10 Y0\nX0 Y-10\nX10 Y0\n";
    let (largest, faults) = against(diamond, drawing_of(&[circle(0.0, 0.0, 10.0)]), 0.0);
    assert_near(largest, 10.0 - 50f64.sqrt(), 0.005);
    assert_eq!(faults, 1);
    let bracket = || read_sample("bracket.dxf");
    assert_eq!(against(laser(&bracket(), "").text(), bracket(), 0.0).1, 0);
    assert_eq!(against(mill(&bracket(), "kerf = 3;depth = 2;step-down = 1").text(), bracket(), 3.0).1, 0);
    assert_near(against(mill(&bracket(), "kerf = 3;depth = 2").text(), bracket(), 3.2).0, 0.1, 0.011);
}

#[test]
fn it_measures_against_a_program_in_space_and_between_vertices() {
    let apart = |a: &str, b: &str| {
        let mut inspection = inspect(&format!("G0 X0 Y0 Z0\nG1 F9\n{a}\n"), "grbl-mill");
        inspection.against_program(format!("G0 X0 Y0 Z0\nG1 F9\n{b}\n").as_bytes(), None).unwrap();
        inspection.report().deviation.unwrap().largest
    };
    assert_near(apart("X10", "X3\nX7 Z0.2\nX10 Z0"), 0.2, 1e-3);
    assert_near(apart("X10", "X2\nG0 X6\nG1 X10"), 2.0, 3e-3);
    assert_near(apart("G2 X10 I5", "X5 Y5\nX10 Y0"), 5.0 - 12.5f64.sqrt(), 2e-3);
    assert_near(apart("G20 X1", "X20\nX25.4"), 0.0, 1e-9);
}
