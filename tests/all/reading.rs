//! `check` must follow all that a program does, and say what it cannot follow.

use arcwright::Level;
use arcwright::check::{CheckReport, check};
use arcwright::job::{Job, Machine};

use crate::support::{assert_near, of_kind};

/// Lines are parted by `|`.
fn checked_on(lines: &str, machine: &Machine) -> CheckReport {
    check((lines.replace('|', "\n") + "\n").as_bytes(), machine).unwrap().report().clone()
}

fn checked(lines: &str, machine: &str) -> CheckReport {
    checked_on(lines, &Machine::named(machine).unwrap())
}

/// Sweeps a 6 mm tool through 12 mm of stock.
fn swept_on(lines: &str, machine: &Machine) -> CheckReport {
    let mut inspection = check(lines.replace('|', "\n").as_bytes(), machine).unwrap();
    let job = Job::from_toml(b"version = 1\n[stock]\nstock-thickness = 12\n[[operation]]\ntool-diameter = 6").unwrap();
    inspection.through_stock(&job, machine).unwrap();
    inspection.report().clone()
}

fn swept(lines: &str) -> CheckReport {
    swept_on(lines, &Machine::named("linuxcnc").unwrap())
}

fn faults(report: &CheckReport) -> Vec<(usize, &'static str)> {
    report.faults.iter().map(|fault| (fault.line, fault.kind)).collect()
}

fn warnings(report: &CheckReport) -> Vec<&'static str> {
    report.notices.iter().filter(|notice| notice.level == Level::Warning).map(|notice| notice.kind).collect()
}

fn with_keys(keys: &str) -> Machine {
    Machine::from_toml(format!("version = 1\nkind = 'mill'\nrules = 'linuxcnc'\n{keys}").as_bytes()).unwrap()
}

#[test]
fn repeats_turns_pecks_and_dwells_count_in_full() {
    let figures = |lines: &str, machine| checked(&format!("M3 S900|G0 X0. Y0. Z5.|{lines}|M2"), machine).program;
    let row = figures("G91 G81 X10 Z-8 R-3 L40 F200", "linuxcnc");
    assert_eq!((row.moves, row.cut_length, row.bounds[3], row.bounds[2]), (40, 320.0, 400.0, -6.0));
    assert_eq!(figures("G91 G81 X10. Z-8. R-3. K4 F200.", "fanuc").moves, 4);
    assert_near(
        figures("G2 X0 Y0 Z-5 I5 P10 F200", "linuxcnc").cut_length,
        (100.0 * std::f64::consts::PI).hypot(10.0),
        1e-9,
    );
    // Three pecks of 4, 4 and 2 mm; the last two start 0.254 mm above the bottom.
    for (cycle, rapids) in [("G83", 4.0 + 4.0 + 3.746 + 8.0 + 7.746 + 14.0), ("G73", 4.0 + 0.508 + 14.0)] {
        let pecked = figures(&format!("G98 {cycle} Z-9 R1 Q4 F200"), "linuxcnc");
        assert_eq!(pecked.moves, 3);
        assert_near(pecked.cut_length, 10.508, 1e-9);
        assert_near(pecked.rapid_length, 5.0 + rapids, 1e-9);
    }
    assert_eq!(figures("G85 Z-9 R1 F200", "linuxcnc").cut_length, 20.0);
    let seconds = |lines: &str, machine| figures(lines, machine).seconds;
    assert_near(
        seconds("G82 X1 Z-1 R1 P2 F60|X2", "linuxcnc") - seconds("G81 X1 Z-1 R1 F60|X2", "linuxcnc"),
        4.0,
        1e-9,
    );
    for (dwell, machine) in
        [("G4 P1500", "fanuc"), ("G4 X1.5", "fanuc"), ("G4 P1500.0", "marlin-mill"), ("G4 S1.5", "duet-mill")]
    {
        assert_near(seconds(dwell, machine) - seconds("", machine), 1.5, 1e-9);
    }
}

#[test]
fn each_feed_mode_gives_its_own_time() {
    let seconds = |lines: &str| checked(&format!("M3 S1000|G0 X0 Y0|{lines}|M2"), "linuxcnc").program.seconds;
    assert_near(seconds("G93 G1 X100 F2"), seconds("G1 X100 F200"), 1e-9);
    assert_near(seconds("G95 G1 X100 F0.2"), seconds("G1 X100 F200"), 1e-9);
}

#[test]
fn a_senseless_repeat_count_is_not_expanded() {
    for line in ["G91 G81 X1 Z-1 R0 L999999999 F9", "G83 Z-900 R1 Q0.000001 F9", "G2 X0 Y0 I1 P999999999 F9"] {
        let report = checked(&format!("M3 S1|G0 X0 Y0 Z1|{line}|M2"), "linuxcnc");
        assert!(report.unchecked_lines == 1 && report.notices[0].message.contains("too many"), "{report:?}");
    }
}

#[test]
fn cutting_without_the_spindle_is_found() {
    let slot = "G0 Z5|G0 X10 Y10|G1 Z-6 F200|G1 X100|G0 Z5|M2";
    assert_eq!((faults(&swept(slot)), warnings(&swept(slot))), (vec![(3, "spindle-off")], vec![]));
    assert_eq!(faults(&swept(&format!("M3 S0|{slot}"))), [(4, "spindle-off")]);
    assert_eq!(faults(&swept_on(slot, &with_keys("tool-on = 'M0'"))), []);
    let cases = [
        ("", vec!["spindle-off"]),
        ("M3 S900", vec![]),
        ("M4 S900", vec!["spindle-reversed"]),
        ("M3 S900|G1 X1 F9|T2 M6", vec!["spindle-off"]),
        ("M3 S900 T2 M6", vec![]),
    ];
    for (start, wanted) in cases {
        assert_eq!(warnings(&checked(&format!("{start}|{slot}"), "linuxcnc")), wanted, "{start}");
    }
    assert_eq!(faults(&swept(&format!("M3 S900|G1 X1 F9|T2 M6|{slot}")))[0], (6, "rapid-in-stock"));
}

#[test]
fn a_beam_that_goes_dark_on_this_controller_is_found() {
    let program = |on: &str| format!("{on}|G0 X0 Y0|G1 X10 S200 F900|G1 Y10|G0 X20|G1 X30");
    let dark = |on: &str, machine| {
        of_kind(&checked(&program(on), machine).notices, "beam-off").first().map(|notice| notice.message.clone())
    };
    assert_eq!(
        [dark("M3 S0", "grbl-laser"), dark("M4 I", "marlin-laser"), dark("", "smoothieware")],
        [None, None, None]
    );
    assert!(dark("M3 I S0", "marlin-laser").unwrap().starts_with("1 feed move, the first on line 6"));
    assert!(dark("", "duet-laser").unwrap().starts_with("2 feed moves, the first on line 4"));
    assert!(dark("", "grbl-laser").unwrap().contains("off in every feed move"));
}

#[test]
fn a_slot_in_one_work_offset_is_not_there_in_another() {
    let program = |change: &str, x: i32| {
        format!("M3 S900|G0 Z5|G0 X10 Y10|G1 Z-6 F200|G1 X50|G0 Z5|{change}|G0 X{x} Y10 Z5|G0 Z-6|G0 Z5|M2")
    };
    for change in ["G55", "G10 L2 P1 X100", "G10 L20 P0 X0 Y0", "G28|G92 X0 Y0", "M0|G92 X50"] {
        let report = swept(&program(change, 30));
        assert!(report.faults.len() == 1 && warnings(&report).contains(&"work-offsets"), "{change}: {report:?}");
    }
    for change in ["G54", "G55|G54", "G10 L2 P2 X100", "G92 X0|G92.1", "G38.2 Z0|G92 Z0"] {
        let report = swept(&program(change, 30));
        assert!(report.faults.is_empty() && report.notices.is_empty(), "{change}: {report:?}");
    }
    // These shift X by a known 50 mm, so X-20 is in the slot and X30 is beyond it.
    for change in ["G92 X0", "G52 X50"] {
        assert_eq!(faults(&swept(&program(change, -20))), []);
        assert_eq!(faults(&swept(&program(change, 30))), [(9, "rapid-in-stock")]);
    }
}

#[test]
fn rapids_and_arcs_keep_to_the_work_area() {
    let machine = with_keys("work-area = [10, 10, 300, 300]");
    let outside = |lines: &str| faults(&checked_on(&format!("{lines}|M2"), &machine));
    assert_eq!(outside("G0 Z5|G0 X5000"), [(2, "work-area")]);
    assert_eq!(outside("G0 X20 Y20|G3 X60 I20 F9|G0 X20"), [(2, "work-area")]);
    assert_eq!(outside("G0 X200 Y20|G1 X210 F9|G92 X20|G0 X200"), [(4, "work-area")]);
    assert_eq!(outside("G0 X200 Y20|G92 X0|G1 X150 F9"), [(3, "work-area")]);
    assert_eq!(outside("G0 X50 Y50|G92 X0 Y0|G1 X-10 F9"), []);
    assert_eq!(outside("G0 Z5|G0 X20|G1 X300 F9|G0 Y300|G53 G0 X0 Y0"), []);
}

#[test]
fn commercial_habits_are_no_faults() {
    let long_comment = format!("({})", "A NOTE ON THE TOOL ".repeat(8));
    let cases = [
        ("fanuc", format!("%|O0001|{long_comment}|G0 X0. Y0. Z5. S2000 M3|G81 Z-2. R1. F100.|G80|X20.|M30|%")),
        (
            "fanuc",
            "%|O1|G90 G54.1 P3 X0. Y0. A0. S900 M3|G5.1 Q1|G43 H1 Z5.|G187 P3|G1 X9. F90.|G5.1 Q0|G53 G0 Z0.|M30|%"
                .to_owned(),
        ),
        ("smoothieware", "%|G90 G94|G1 X10 F300 S0.5|%".to_owned()),
        ("mach3", "G71 G91.1|G1 X10 F300|N30 M30|N40%".to_owned()),
        ("mach3", "(a note)|%|G70|G0 X1|M30|%".to_owned()),
        ("grblhal", "%|$HX|M6 T1|M3 S900|G0 X0 Y0 Z5 A0|G98 G83 Z-5 R1 Q2 F90|G80|M30|%".to_owned()),
        ("carbide-motion", "%|G53G0Z-5.000|M6T390|G43 H1 Z5|M03S18000|G0X1Y1|G1Z-1F200|M05|M02|%".to_owned()),
        ("marlin-mill", "M117 Layer 1 of 2, X is fine|M0 Change to tool 2|G0 X1".to_owned()),
        ("duet-mill", "M291 P\"Change the tool\" S3|M3 S900|G0 X1|X2|M0".to_owned()),
        ("linuxcnc-plasma", "#<holes> = 1|G0 X1 Y1|M3 $0 S1|G3 X1 Y1 I2 F900|M5 $0|M2".to_owned()),
    ];
    for (machine, lines) in cases {
        let report = checked(&lines, machine);
        assert!(report.faults.is_empty() && report.notices.is_empty(), "{lines}: {report:?}");
    }
    assert_eq!(checked("G70|G0 X0|G1 X1 F9|M30", "mach3").program.cut_length, 25.4);
    assert_eq!(faults(&checked("G0 X1|G80|X2|M30", "mach3")), [(3, "syntax")]);
    assert_eq!(
        faults(&checked("G1 X1 S9 F9|M4 S9|M3|(note)", "duet-laser")),
        [(2, "unknown-code"), (3, "missing-word"), (4, "comment")]
    );
}

#[test]
fn moves_after_the_end_are_not_run_but_subprograms_are_checked() {
    let report = checked("M3 S900|G1 X1 F9|M0|G1 X50", "duet-mill");
    assert_eq!((warnings(&report), report.program.cut_length), (vec!["after-end"], 1.0));
    assert_eq!(faults(&checked("M98 P7|M30|O7|G1 X5 F9.|M99", "fanuc")), [(4, "decimal-point")]);
}

#[test]
fn what_cannot_be_followed_is_named_and_is_not_called_clean() {
    let cases = [
        ("G0 X#1", "variables"),
        ("M98 P1", "subroutines"),
        ("/G0 X5", "block delete"),
        ("G41 D1|G1 X5", "cutter compensation"),
        ("G1 A90", "rotary"),
        ("G5 X5 Y5 I1 J0 P-1 Q0", "splines"),
        ("G10 L2 P1 R30", "rotation"),
        ("G28|G2 X9 Y0 I1", "an arc from an unknown position"),
        ("G10 L20 P1 Z15", "Z offset"),
        ("G43.1 Z-10", "Z offset"),
        ("M70|G91|M72", "saved modal state"),
        ("G1 Z-1|G53 G0 X0", "machine position"),
    ];
    for (lines, reason) in cases {
        let report = checked(&format!("M3 S900 F90|G0 X0 Y0 Z1|{lines}|M2"), "linuxcnc");
        assert_eq!(
            (faults(&report), warnings(&report), report.unchecked_lines),
            (vec![], vec!["unread"], 1),
            "{lines}"
        );
        assert!(
            report.notices[0].message.contains(reason) && report.to_string().contains("faults     not known; 1 line")
        );
    }
}

#[test]
fn a_repeated_fault_is_given_once_with_its_count() {
    let moves: String = (1..=1000).map(|x| format!("G1 X{x}|")).collect();
    let report = checked(&format!("G0 X0 Y0|{moves}F9|G64|M7|M7|G0 X0 Y0|G2 X2.5 I1|G2 X5.2 I1"), "grbl-mill");
    let messages: Vec<String> = report.distinct_faults().into_iter().map(|fault| fault.message).collect();
    assert_eq!((report.faults.len(), messages.len()), (1005, 4), "{messages:?}");
    assert!(messages[0].ends_with("(1000 times, the last on line 1001)") && messages[1].starts_with("G64"));
    assert!(messages[2].ends_with("(2 times, also on line 1005)") && messages[3].contains("(2 times"));
}

#[test]
fn profiles_that_accept_a_refused_dialect_are_named() {
    let report = checked("%|M6 T1|G1 X10 F300|M30", "grbl-mill");
    assert!(
        of_kind(&report.notices, "other-machines")[0]
            .message
            .contains("passes the check for grblhal, carbide-motion, ")
    );
    // Marlin would take this arc, and cut it wrongly.
    assert!(of_kind(&checked("G0 X0 Y0|G2 X11 I5 F9", "grbl-mill").notices, "other-machines").is_empty());
}

#[test]
fn a_torch_or_beam_that_burns_where_it_should_not_is_found() {
    assert_eq!(
        warnings(&checked("G0 X0 Y0|M3 S1000|G1 X50 F900|G0 X90|G1 Y50", "grbl-plasma")),
        ["lit-rapid", "left-on"]
    );
    assert_eq!(warnings(&checked("G0 X0 Y0|G1 X10 F100 S1000", "duet-laser")), ["power-scale"]);
    assert_eq!(warnings(&checked("G0 X0 Y0 Z5|M3|G1 Z-1 F100|M2", "grbl-mill")), ["no-speed"]);
}

#[test]
fn a_duet_repeats_a_motion_code_only_straight_after_a_move() {
    assert_eq!(faults(&checked("G0 Z5|X1|M3 S900|X35|G1 X1|F300", "duet-mill")), [(4, "syntax"), (6, "syntax")]);
}

#[test]
fn a_controllers_own_statements_are_unread_and_no_faults() {
    let cases = [("duet-mill", "G0 X0|if true|  G0 X1|else|  G0 X2"), ("fanuc", "G0 X0. Y0.|N5 END1|G0 X9. ,R2.|M30")];
    for (machine, lines) in cases {
        let report = checked(lines, machine);
        assert_eq!((faults(&report), report.unchecked_lines), (vec![], 2), "{lines}");
    }
}
