//! Tests that verification catches each way of corrupting a program.

use crate::drawing::{Drawing, ReadOptions};
use crate::gcode::Listing;
use crate::job::{Job, Machine, cut};
use crate::verify::{claimed, verify};

const DRAWING: &str = r#"<svg width="60mm" height="60mm" viewBox="0 0 60 60" fill-rule="evenodd">
    <path d="M5 5H55C60 30 40 55 5 55Z M15 20a5 5 0 0 0 10 0a5 5 0 0 0-10 0Z"/></svg>"#;

/// Returns what verification reports for a job's program after `spoil` has edited its lines. `spoil` may empty a line,
/// but must not remove one.
fn verdict(machine: &str, keys: &str, spoil: impl FnOnce(&mut Vec<String>)) -> String {
    let (drawing, machine) =
        (Drawing::read(DRAWING.as_bytes(), &ReadOptions::default()).unwrap(), Machine::named(machine).unwrap());
    let job = Job::from_toml(format!("version = 1\n[[operation]]\n{}", keys.replace(';', "\n")).as_bytes()).unwrap();
    let program = cut(&drawing, &job, &machine).unwrap();
    let mut lines: Vec<String> = program.text().lines().map(str::to_owned).collect();
    spoil(&mut lines);
    let listing = Listing::read(lines.join("\n").as_bytes(), Some(machine.controller()));
    let outcome = match claimed(&listing, &program.tags, &program.setup, 0, machine.controller()) {
        Ok(steps) => verify(&program.setup, &steps, &[]),
        Err(error) => return error.to_string(),
    };
    let faults = outcome.verdict.faults.iter().map(|fault| fault.what);
    faults.chain(outcome.findings.iter().map(|finding| finding.id.name())).collect::<Vec<_>>().join("; ")
}

fn edit(lines: &mut [String], from: &str, to: &str) {
    let line = lines.iter_mut().find(|line| line.contains(from)).unwrap_or_else(|| panic!("no {from}"));
    *line = line.replace(from, to);
}

/// Empties the feed moves of the stroke after the first line that starts with `after`.
fn lose_stroke(lines: &mut [String], after: &str) {
    let stroke = lines
        .iter_mut()
        .skip_while(|line| !line.starts_with(after))
        .skip(1)
        .take_while(|line| !line.starts_with(['M']) && !line.starts_with("G0"));
    stroke.for_each(|line| *line = if line.contains(" F") { "F1000".to_owned() } else { String::new() });
}

#[test]
fn a_sound_program_has_no_fault() {
    for keys in ["", "kerf = 2", "operation = 'hatch'"] {
        assert_eq!(verdict("grbl-laser", keys, |_| ()), "");
    }
}

#[test]
fn a_flipped_arc_is_caught() {
    for keys in ["", "kerf = 2"] {
        let flip_one = |lines: &mut Vec<String>| {
            let at = lines.iter().position(|line| line.starts_with("G2 ") || line.starts_with("G3 ")).unwrap();
            lines[at + 1] = format!("{} {}", &lines[at][..2], lines[at + 1]);
            lines[at] = format!("G{}{}", if lines[at].starts_with("G2") { 3 } else { 2 }, &lines[at][2..]);
        };
        assert!(
            verdict("grbl-laser", keys, flip_one).contains(if keys.is_empty() { "misses" } else { "uncut" }),
            "{keys}"
        );
    }
}

#[test]
fn a_lost_contour_is_caught() {
    assert!(verdict("grbl-laser", "", |lines| lose_stroke(lines, "M4")).contains("misses part of its source"));
    assert!(verdict("grbl-laser", "kerf = 2", |lines| lose_stroke(lines, "M4")).contains("uncut"));
}

#[test]
fn a_centre_moved_by_twice_the_tolerance_is_caught() {
    // Move the centre perpendicular to the chord, so that both radii still agree and only the deviation check can
    // detect it.
    assert!(verdict("grbl-laser", "", |lines| edit(lines, " I5", " I5 J0.02")).contains("strays"));
    let moved = ["0.02", "-0.02"]
        .map(|by| verdict("grbl-laser", "kerf = 2", |lines| edit(lines, " I4", &format!(" I4 J{by}"))));
    assert!(
        moved.iter().any(|found| found.contains("cuts into the part"))
            && moved.iter().any(|found| found.contains("strays")),
        "{moved:?}"
    );
    assert!(verdict("grbl-laser", "", |lines| edit(lines, " I5", " I5.02")).contains("radii differ"));
}

#[test]
fn unsafe_moves_are_caught() {
    let mill = |from: &'static str, to: &'static str| {
        verdict("grbl-mill", "kerf = 3;depth = 3", |lines| edit(lines, from, to))
    };
    assert!(mill("G0 Z5", "G0 Z1").contains("rapid below the safe height"));
    let grooves = |keys: &str, from: &'static str, to: &'static str| {
        let lower = |lines: &mut Vec<String>| {
            let first_cut = lines.iter().position(|line| line.starts_with("G1")).unwrap();
            edit(&mut lines[first_cut..], from, to);
        };
        verdict("grbl-mill", &format!("operation = 'score';depth = 1;{keys}"), lower)
    };
    assert!(grooves("", "G0 Z1", "G0 Z0.5").contains("rapid below the safe height"));
    assert!(grooves("safe-height = 5", "G0 Z5", "G0 Z1").contains("rapid below the safe height"));
    assert!(mill("M3 ", "").contains("tool off"));
    assert!(mill("Z-3", "Z-3.1").contains("below the depth"));
    assert!(mill("Z-3", "Z-2.9").contains("uncut"));
    let leave_on = |lines: &mut Vec<String>| lines.iter_mut().filter(|line| *line == "M5").for_each(String::clear);
    assert!(verdict("grbl-laser", "", leave_on).contains("travels with the tool on"));
}

#[test]
fn a_fill_with_part_left_out_is_caught() {
    let found = verdict("marlin-laser", "operation = 'hatch'", |lines| {
        let first = 300 + lines[300..].iter().position(|line| line.starts_with("G0")).unwrap();
        lines[first..first + 100].iter_mut().for_each(String::clear);
    });
    assert!(found.contains("unhatched"), "{found}");
    // Raising part of a pocket's inner rings above the floor leaves material in its middle.
    let found = verdict("grbl-mill", "operation = 'pocket';kerf = 4;depth = 1", |lines| {
        edit(lines, "Z-1", "Z-0.5");
        let later = lines.iter().position(|line| line.contains("Z-0.5")).unwrap() + 40;
        lines[later] += " Z-1";
    });
    assert!(found.contains("leaves material in the pocket"), "{found}");
}
