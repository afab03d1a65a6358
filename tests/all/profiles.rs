//! Machine profiles: the units of their own lines, what the post-processor restates, and profiles made from `$$`.

use arcwright::Error;
use arcwright::check::check;
use arcwright::job::{GrblProfile, Job, Machine, cut};

use crate::support::machine::{feeds, words};
use crate::support::shapes::circle;
use crate::support::{assert_near, assert_refused, drawing_of, of_kind, try_cut};

pub const SETTINGS: &str = "$11=0.010\n$30=255\n$32=1\n$110=6000.000\n$111=3000.000\n$112=600.000\n$120=500.000\n\
    $121=100.000\n$122=50.000\n$130=410.000\n$131=380.500\n$132=80.000\nok\n";

fn program(profile_keys: &str, unit: &str) -> Result<String, Error> {
    let machine =
        Machine::from_toml(format!("version = 1\nkind = 'plasma'\ntakes-macros = true\n{profile_keys}").as_bytes())?;
    let job = Job::from_toml(format!("version = 1\n[program]\noutput-units = '{unit}'\n[[operation]]").as_bytes())?;
    Ok(cut(&drawing_of(&[circle(50.0, 50.0, 30.0)]), &job, &machine)?.text().to_owned())
}

#[test]
fn literal_lengths_are_converted_or_refused() {
    let lines = r#"tool-on = "G38.2 Z-127 F2540 (Z9)\nG92 Z0.\nG0Z25.4\nM3\nG4 P0.6\nG64 P0.254\nG0 Z{safe-height}""#;
    assert!(program(lines, "mm").unwrap().contains("G38.2 Z-127 F2540 (Z9)\nG92 Z0.\nG0Z25.4\n"));
    assert_refused(program(lines, "in"), "has Z-127 with no unit; add literal-units");
    let converted = program(&format!("{lines}\nliteral-units = 'mm'"), "in").unwrap();
    assert!(
        converted.contains("G38.2 Z-5 F100 (Z9)\nG92 Z0.\nG0Z1.\nM3\nG4 P0.6\nG64 P0.01\nG0 Z0.19685\n"),
        "{converted}"
    );
    let in_inches = "tool-off = 'M5\tG0 Z1'\nliteral-units = 'in'";
    assert!(
        program(in_inches, "mm").unwrap().contains("G0 Z25.4\n")
            && program(in_inches, "in").unwrap().contains("G0 Z1\n")
    );
    assert_refused(program("footer = 'G0 Z[#1 + 5]'\nliteral-units = 'mm'", "in"), "computes its Z in millimetres");
    // Zeros, an M code's own words, and lengths after the profile's own G21 need no unit.
    assert!(
        program(r#"footer = "G28 Z0\nM203 X500\nG21\nG53 G0 Z-5""#, "in")
            .unwrap()
            .ends_with("M203 X500\nG21\nG53 G0 Z-5\n")
    );
    assert!(program(r#"header = "G53 G0 Z-5\n{units} G90""#, "mm").unwrap().starts_with("G21\nG53 G0 Z-5\n"));
    assert!(program("footer = 'G1 A180 F360'", "in").unwrap().ends_with("G1 A180 F360\n"));
    assert_refused(program("header = 'G20 G90'", "mm"), "the header of custom does not set G21");
    assert_refused(program("header = 'G90'", "in"), "does not set G20");
    let pen = try_cut(&drawing_of(&[circle(0.0, 0.0, 9.0)]), "pen-plotter", "[program];output-units = 'in'").unwrap();
    assert!(pen.text().contains("G0 Z0.11811\n"));
}

#[test]
fn speed_and_feed_are_restated_after_a_tool_change() {
    let keys =
        "operation = 'drill';tool = 1;kerf = 3;depth = 1;[[operation]];operation = 'drill';tool = 2;kerf = 3;depth = 5";
    for machine in ["fanuc", "grbl-mill", "linuxcnc", "mach3", "grblhal", "carbide-motion", "duet-mill", "marlin-mill"]
    {
        let text = try_cut(&drawing_of(&[circle(9.0, 9.0, 1.5)]), machine, keys).unwrap().text().to_lowercase();
        let after: Vec<(char, f64)> = text.split_once("tool: 2").unwrap().1.lines().skip(1).flat_map(words).collect();
        assert!(
            after.contains(&('F', 200.0)) && after.iter().any(|(letter, speed)| *letter == 'S' && *speed >= 6000.0),
            "{text}"
        );
    }
}

#[test]
fn no_comment_holds_a_code_that_a_sender_looks_for() {
    for name in ["M2 holes", "m30", "6mm2", "M02", "M6 bolts"] {
        let keys = format!("name = '{name}';kerf = 3;depth = 1");
        let program = try_cut(&drawing_of(&[circle(0.0, 0.0, 9.0)]), "grbl-mill", &keys).unwrap();
        let comment = program.text().lines().find(|line| line.starts_with("(operation")).unwrap();
        assert_eq!(comment.replace('_', ""), format!("(operation: {name})"));
        assert!(!["M2", "M02", "M30", "M6"].iter().any(|code| comment.to_uppercase().contains(code)), "{comment}");
    }
}

#[test]
fn a_duet_laser_has_its_power_on_every_move_and_a_duet_mill_pauses_without_ending() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 9.0)]);
    for keys in ["power = 40", "power = 40;operation = 'hatch';hatch-spacing = 2;overscan = 1"] {
        let program = try_cut(&drawing, "duet-laser", keys).unwrap();
        let lines: Vec<&str> = program.text().lines().collect();
        assert!(feeds(program.text()).iter().all(|step| lines[step.line - 1].ends_with(if step.power > 0.0 {
            " S102"
        } else {
            " S0"
        })));
    }
    let program = try_cut(&drawing, "duet-mill", "kerf = 3;depth = 1;[[operation]];kerf = 2;depth = 2").unwrap();
    let codes: Vec<&str> = program.text().lines().filter(|line| line.starts_with('M')).collect();
    assert_eq!(codes, ["M3 P0 S10000", "M5", "M226", "M3 P0 S10000", "M5"]);
    assert!(program.text().lines().all(|line| line.starts_with(['G', 'M', '('])));
}

#[test]
fn grbls_settings_give_the_bed_the_power_and_each_axis_its_limits() {
    let profile = GrblProfile::from_settings(SETTINGS.as_bytes(), "my \"laser\"", None).unwrap();
    let machine = Machine::from_toml(profile.toml.as_bytes()).unwrap();
    assert!(profile.notices.is_empty() && machine.name() == "my \"laser\"");
    let job = Job::default();
    assert!(cut(&drawing_of(&[circle(400.0, 370.0, 10.0)]), &job, &machine).unwrap().text().contains(" S255\n"));
    assert_refused(cut(&drawing_of(&[circle(400.0, 371.0, 10.0)]), &job, &machine), "X0 to 410, Y0 to 380.5");
    let fast = Job::from_toml(b"version = 1\n[[operation]]\nfeed = 9000").unwrap();
    let too_fast = cut(&drawing_of(&[circle(50.0, 50.0, 10.0)]), &fast, &machine).unwrap();
    assert!(of_kind(&too_fast.report().notices, "feed-limit")[0].message.contains("over the 6000"));
    // A move takes its length over its top speed, and that speed over its acceleration.
    let seconds =
        |line: &str| check(format!("G0 X0 Y0\n{line}").as_bytes(), &machine).unwrap().report().program.seconds;
    assert_near(seconds("G0 X300"), 300.0 / 100.0 + 100.0 / 500.0, 1e-9);
    assert_near(seconds("G1 Y300 F9000"), 300.0 / 50.0 + 50.0 / 100.0, 1e-9);

    let described = SETTINGS.replace('=', " = ").replace('\n', " (a setting, mm/min)\r\n");
    for text in [format!(">>> $$\n{described}"), SETTINGS.replace('\n', " "), SETTINGS.replace('\n', ";note\r")] {
        assert_eq!(GrblProfile::from_settings(text.as_bytes(), "my \"laser\"", None).unwrap(), profile);
    }
}

#[test]
fn laser_mode_decides_the_kind_and_is_warned_of_where_it_is_wrong() {
    let make = |text: &str, like| GrblProfile::from_settings(text.as_bytes(), "own", like);
    let machine = |profile: &GrblProfile| Machine::from_toml(profile.toml.as_bytes()).unwrap();
    let (off, drawing) = (SETTINGS.replace("$32=1", "$32=0"), drawing_of(&[circle(50.0, 50.0, 9.0)]));
    let milling = Job::from_toml(b"version = 1\n[[operation]]\ndepth = 1").unwrap();
    assert!(cut(&drawing, &milling, &machine(&make(&off, None).unwrap())).unwrap().text().contains("M3 S255\n"));
    assert!(make(&format!("{off}$341=0"), None).unwrap().toml.contains("rules = \"grblhal\""));
    let laser = make(&off, Some("grbl-laser")).unwrap();
    assert_eq!(of_kind(&laser.notices, "laser-mode").len(), 1);
    assert!(cut(&drawing, &Job::default(), &machine(&laser)).unwrap().text().contains("M3 S255\n"));
    let router = cut(&drawing, &milling, &machine(&make(SETTINGS, Some("grbl-mill")).unwrap())).unwrap();
    assert_eq!(of_kind(&router.report().notices, "laser-mode").len(), 1);

    assert_refused(make("hello", None), "$110 is missing");
    assert_refused(make(&SETTINGS.replace("410.000", "410,5"), None), "line 10: $130 must be a number");
    assert_refused(make(&SETTINGS.replace("$121=100", "$121=-1"), None), "line 8: $121 must be positive");
    assert_refused(make(&SETTINGS.replace("$32=1", "$32=2"), None), "lathe");
    assert_refused(make(SETTINGS, Some("fanuc")), "does not run GRBL");
}
