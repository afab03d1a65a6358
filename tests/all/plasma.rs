//! Plasma tables: probing, heights, height control, and what QtPlasmaC needs.

use arcwright::job::{Job, Machine, cut};

use crate::support::machine::{moves, polyline as points_of, strokes, words};
use crate::support::measure::{distance, flattened, is_material};
use crate::support::shapes::{circle, polyline, rectangle};
use crate::support::{assert_near, assert_refused, drawing_of, layered, of_kind, try_cut};

fn plate() -> arcwright::drawing::Drawing {
    drawing_of(&[rectangle(0., 0., 120., 80.), circle(20.0, 40.0, 8.0), circle(75.0, 40.0, 25.0)])
}

/// Names each step of a program, with heights in mm. A row of cutting moves is one step.
fn steps(program: &str, [control_on, control_off]: [&str; 2]) -> String {
    let all = moves(program);
    let mut steps: Vec<String> = Vec::new();
    for (number, line) in (1..).zip(program.lines()) {
        let own = all.iter().find(|step| step.line == number);
        steps.push(match (line, own) {
            _ if line.starts_with("G38.2") || line.starts_with("G31") => "probe".to_owned(),
            _ if line.starts_with("G92") => "zero".to_owned(),
            _ if line == control_on => "control-on".to_owned(),
            _ if line == control_off => "control-off".to_owned(),
            _ if words(line).contains(&('M', 3.0)) => "fire".to_owned(),
            ("M5", _) => "off".to_owned(),
            _ if line.starts_with("G4 ") => format!("wait{}", words(line)[1].1),
            (_, Some(step)) if line.contains('Z') => {
                format!("{}{:.2}", if step.code == 0 { "Z" } else { "down" }, step.to[2])
            }
            (_, Some(step)) => if step.code == 0 { "travel" } else { "cut" }.to_owned(),
            (_, None) => continue,
        });
    }
    steps.dedup();
    steps.join(" ")
}

#[test]
fn a_probing_table_pierces_high_cuts_low_and_controls_height_outside_small_holes() {
    for (machine, control) in [("grbl-plasma", ["M8", "M9"]), ("mach3-plasma", ["M101", "M102"])] {
        for more in ["", "small-hole-feed = 100", "[program];output-units = 'in'"] {
            let keys =
                format!("kerf = 1.5;pierce-height = 5;cut-height = 2;pierce-delay = 0.8;safe-height = 30;{more}");
            let program = try_cut(&plate(), machine, &keys).unwrap();
            let pierce = "travel probe zero Z5.00 fire wait0.8 down2.00";
            let (small, large) =
                (format!("{pierce} cut off Z30.00"), format!("{pierce} control-on cut control-off off Z30.00"));
            let found = steps(program.text(), control);
            let orders = [[&small, &large, &large], [&large, &small, &large]];
            assert!(orders.iter().any(|[a, b, c]| found == format!("control-off off Z30.00 {a} {b} {c}")), "{found}");
        }
    }
}

#[test]
fn each_operation_has_its_own_heights_and_a_hole_on_the_line_is_a_hole_too() {
    let drawing = layered(&[
        ("a", circle(20.0, 20.0, 5.0)),
        ("a", circle(20.0, 20.0, 19.0)),
        ("b", polyline(&[(0., 50.), (90., 50.)])),
    ]);
    let keys = "layers = ['a'];lead = 0;[[operation]];layers = ['b'];pierce-height = 1;safe-height = 40";
    let found = steps(try_cut(&drawing, "grbl-plasma", keys).unwrap().text(), ["M8", "M9"]);
    assert_eq!(found.matches("Z3.80 fire wait0.5 down1.50 cut off").count(), 1, "{found}");
    assert!(
        found.ends_with("Z40.00 travel probe zero Z1.00 fire wait0.5 control-on cut control-off off Z40.00"),
        "{found}"
    );
}

#[test]
fn heights_that_make_no_sense_are_refused() {
    let cases = [
        ("grbl-plasma", "pierce-height = 2;cut-height = 3", "must not be above the `pierce-height`"),
        ("grbl-plasma", "safe-height = 2", "must not be below the `pierce-height`"),
        ("linuxcnc-plasma", "cut-height = 2", "has no probe lines"),
        ("grbl-laser", "pierce-height = 2", "is for a plasma table"),
    ];
    for (machine, keys, cause) in cases {
        assert_refused(try_cut(&plate(), machine, keys), cause);
    }
    let with_air = try_cut(&plate(), "grbl-plasma", "air = true").unwrap();
    assert_eq!(of_kind(&with_air.report().notices, "unused-setting").len(), 1);
}

#[test]
fn verification_finds_a_profile_that_breaks_the_sequence() {
    let (_, profile) = Machine::built_in().find(|(name, _)| *name == "grbl-plasma").unwrap();
    let cases = [
        ("G38.2 Z-25 F300\nG92 Z0", "G4 P1", "without having probed"),
        ("on = \"M8\"", "on = \"M8\\nG0 Z9\"", "does not cut at the height of 1.5 mm"),
        ("\"M3 {power}\"", "\"M3 {power}\\nG0 Z1.5\"", "before the pierce delay"),
    ];
    // Some tables back off from the switch, and set Z again there.
    let backs_off = Machine::from_toml(profile.replace("G92 Z0\"", "G92 Z0\nG0 Z0.5\nG92 Z0\"").as_bytes()).unwrap();
    assert!(cut(&plate(), &Job::default(), &backs_off).unwrap().text().contains("G0 Z0.5\n"));
    for (from, to, cause) in cases {
        let machine = Machine::from_toml(profile.replace(from, to).as_bytes()).unwrap();
        assert_refused(cut(&plate(), &Job::default(), &machine), cause);
    }
}

#[test]
fn qtplasmac_gets_a_whole_rapid_before_each_pierce_and_its_feed_reset() {
    // The second cut starts where the first ends, and the third in line with it.
    let lines = [("a", [(0., 0.), (20., 0.)]), ("b", [(20., 0.), (20., 30.)]), ("b", [(50., 30.), (50., 90.)])];
    let drawing = layered(&lines.map(|(layer, ends)| (layer, polyline(&ends))));
    let job = Job::from_toml(b"version = 1\n[[operation]]\nlayers = ['a']\n[[operation]]\nlayers = ['b']").unwrap();
    let stored = Machine::from_toml(include_bytes!("../stored/plasma-machine-1.toml")).unwrap();
    for machine in [Machine::named("linuxcnc-plasma").unwrap(), stored] {
        let program = cut(&drawing, &job, &machine).unwrap();
        let lines: Vec<&str> = program.text().lines().collect();
        let before_pierces: Vec<&str> =
            lines.windows(2).filter(|pair| pair[1].starts_with("M3")).map(|pair| pair[0]).collect();
        assert_eq!(before_pierces, ["G0 X0 Y0", "G0 X20 Y0", "G0 X50 Y30"]);
        let is_reset = |line: &&str| {
            words(line).starts_with(&[('M', 68.0), ('E', 3.0)]) && [0.0, 100.0].contains(&words(line)[2].1)
        };
        assert!(
            is_reset(&lines[lines.len() - 2]) && lines.iter().take_while(|line| !line.starts_with("G0")).any(is_reset)
        );
    }
}

#[test]
fn an_operation_with_its_own_feed_is_not_slowed_by_the_small_hole_before_it() {
    let drawing = layered(&[("hole", circle(20.0, 20.0, 5.0)), ("rim", rectangle(0., 0., 60., 60.))]);
    let keys = "layers = ['hole'];kerf = 1;[[operation]];layers = ['rim'];kerf = 1;feed = 900";
    let program = try_cut(&drawing, "linuxcnc-plasma", keys).unwrap();
    let (before, _) = program.text().split_once("F900").unwrap();
    assert_near(words(before.lines().rfind(|line| line.starts_with("M67")).unwrap())[2].1, 100.0, 0.0);
}

/// Returns the number of pierces, after checking that each is in the waste, clear of the parts and of earlier kerfs.
fn pierces_in_waste(parts: &[arcwright::curve::Curve], keys: &str) -> usize {
    let program = try_cut(&drawing_of(parts), "linuxcnc-plasma", &format!("kerf = 1.5;{keys}")).unwrap();
    assert!(of_kind(&program.report().notices, "no-lead").is_empty(), "{keys}");
    let rings: Vec<_> = parts.iter().map(|part| flattened(part, 0.01)).collect();
    let mut kerfs = Vec::new();
    for stroke in strokes(program.text()) {
        let pierce = stroke[0].from;
        let is_clear = distance(pierce, &rings).min(distance(pierce, &kerfs)) > 1.5;
        assert!(is_clear && !is_material(pierce, &rings), "{keys}: a pierce at {pierce:?}");
        kerfs.push(points_of(&stroke, 1.0, 0.01));
    }
    kerfs.len()
}

#[test]
fn common_lines_are_unbroken_and_every_pierce_is_in_the_waste() {
    for gap in [0.0, 1.0] {
        let square = |cell: usize| {
            let (x, y) = ((cell % 3) as f64 * (40.0 + gap), (cell / 3) as f64 * (40.0 + gap));
            rectangle(x, y, x + 40.0, y + 40.0)
        };
        let mut grid: Vec<_> = (0..9).map(square).collect();
        grid.push(circle(60.0, 60.0, 10.0));
        assert_eq!(pierces_in_waste(&grid, "common-line = true"), 6);
    }
    let stepped = [rectangle(0., 0., 40., 40.), rectangle(40., 10., 70., 30.)];
    assert_eq!(pierces_in_waste(&stepped, "common-line = true"), 2);
}

#[test]
fn the_torch_comes_back_through_the_waste_after_each_tab() {
    assert_eq!(pierces_in_waste(&[rectangle(0., 0., 60., 40.)], "tabs = 2"), 3);
    assert_eq!(pierces_in_waste(&[circle(0.0, 0.0, 40.0), circle(0.0, 0.0, 20.0)], "tabs = 3;hold-slugs = 10"), 8);
}

#[test]
fn a_common_line_that_never_meets_the_waste_is_warned_of() {
    let parts = [(0., 0., 60., 20.), (0., 20., 30., 40.), (30., 20., 60., 40.), (0., 40., 60., 60.)];
    let drawing = drawing_of(&parts.map(|(x0, y0, x1, y1)| rectangle(x0, y0, x1, y1)));
    let program = try_cut(&drawing, "linuxcnc-plasma", "kerf = 1.5;common-line = true").unwrap();
    let warnings = of_kind(&program.report().notices, "no-lead");
    assert_eq!(warnings.iter().map(|warning| warning.at.unwrap()[0]).collect::<Vec<_>>(), [30.0]);
}
