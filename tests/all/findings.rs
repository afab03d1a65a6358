//! Each way of harming the stock, done to a good program, and found by `check`.

use arcwright::check::check;
use arcwright::drawing::Drawing;
use arcwright::job::{Job, Machine, cut};

use crate::support::shapes::{circle, rectangle};
use crate::support::{assert_refused, drawing_of, layered, read_sample, sample};

fn job(keys: &str) -> Job {
    Job::from_toml(format!("version = 1\n[[operation]]\n{}", keys.replace(';', "\n")).as_bytes()).unwrap()
}

fn router() -> Machine {
    Machine::named("grbl-mill").unwrap()
}

fn program(drawing: &Drawing, keys: &str) -> String {
    cut(drawing, &job(keys), &router()).unwrap().text().to_owned()
}

/// The kind and message of each fault of `text`, held to a job.
fn faults(text: &str, drawing: &Drawing, keys: &str) -> String {
    let mut inspection = check(text.as_bytes(), &router()).unwrap();
    inspection.against_job(drawing, &job(keys), &router()).unwrap();
    inspection.report().faults.iter().map(|fault| format!("{}: {}\n", fault.kind, fault.message)).collect()
}

/// The job's own program passes, and has this fault once `spoil` has had it.
#[track_caller]
fn assert_caught(drawing: &Drawing, keys: &str, spoil: impl Fn(&str) -> String, words: &str) {
    let good = program(drawing, keys);
    assert_eq!(faults(&good, drawing, keys), "");
    let found = faults(&spoil(&good), drawing, keys);
    assert!(found.contains(words), "expected {words:?} in: {found}");
}

/// Adds a stroke, whose lines are parted by semicolons, after the last one.
fn and_then(stroke: &str) -> impl Fn(&str) -> String {
    move |text| text.replace("M5", &format!("{}\nG0 Z5\nM5", stroke.replace(';', "\n")))
}

fn square() -> Drawing {
    drawing_of(&[rectangle(0., 0., 40., 40.)])
}

const TABBED: &str = "kerf = 6;depth = 6;step-down = 3;tab-at = [[20, -3], [20, 43]]";

#[test]
fn a_cut_into_a_part_even_another_operations() {
    assert_caught(&square(), TABBED, and_then("G0 X-2.9 Y9;G1 Z-1"), "cuts into the part by 0.1 mm");
    assert_caught(&square(), TABBED, and_then("G0 X20 Y20;G1 Z-0.2"), "wrong side");
    let two = layered(&[("a", rectangle(0., 0., 40., 40.)), ("b", rectangle(90., 0., 130., 40.))]);
    let keys = "layers = ['a'];kerf = 6;depth = 3;tabs = 2;[[operation]];layers = ['b'];kerf = 6;depth = 3;tabs = 2";
    // It sets out along the second part's own wall, and ends in the first.
    assert_caught(&two, keys, and_then("G0 X87 Y40;G1 Z-1;Y0;X42"), "part");
    let pocket = "operation = 'pocket';kerf = 6;depth = 2";
    assert_caught(&square(), pocket, and_then("G0 X20 Y20;G1 Z-2.1"), "below the depth");
}

#[test]
fn a_bite_deeper_than_the_step_down() {
    assert_caught(&square(), TABBED, |text| text.replace("Z-3", "Z-3.2"), "deep-bite");
    // Down in the finished kerf, and then out through the whole sheet.
    assert_caught(&square(), TABBED, and_then("G0 X-3 Y9;G1 Z-6;X-3.2"), "the depth of cut is 6 mm");
}

#[test]
fn a_descent_steeper_than_the_ramp() {
    let ramp = |angle: u32| format!("kerf = 6;depth = 4;step-down = 2;entry = 'ramp';ramp-angle = {angle}");
    assert_caught(&square(), &ramp(5), |_| program(&square(), &ramp(6)), "at 6°");
    assert_caught(&square(), &ramp(5), |_| program(&square(), "kerf = 6;depth = 4;step-down = 2"), "at 90°");
}

#[test]
fn a_finishing_pass_that_takes_more_than_the_allowance() {
    let keys = |allowance: f64| format!("kerf = 6;depth = 4;tabs = 2;allowance = {allowance}");
    for allowance in [0.0, 0.6] {
        assert_caught(&square(), &keys(0.3), |_| program(&square(), &keys(allowance)), "heavy-finish");
    }
}

#[test]
fn a_rapid_through_stock() {
    assert_caught(&square(), TABBED, |text| text.replacen("G1 Z-3", "G0 Z-0.1\nG1 Z-3", 1), "rapid-in-stock");
    // Along the finished kerf, and through a tab.
    assert_caught(&square(), TABBED, and_then("G0 X5 Y-3;Z-5;X35"), "0.5 mm deep into the stock");
}

#[test]
fn a_stretch_left_uncut_however_short() {
    let plate = drawing_of(&[rectangle(0., 0., 400., 400.)]);
    for gap in [22.5, 0.1] {
        let skip = format!("\nG1 X190\nG0 Z5\nX{}\nG1 Z-1\n", 190.0 + gap);
        let spoil = |text: &str| text.replacen("\nG1 X400\n", &format!("{skip}X400\n"), 1);
        assert_caught(&plate, "kerf = 2;depth = 1", spoil, "uncut");
    }
}

#[test]
fn a_tab_below_its_size_or_gone() {
    let with = |more: &'static str| move |_: &str| program(&square(), &format!("{TABBED};{more}"));
    assert_caught(&square(), TABBED, with("tab-width = 3.5"), "a tab of 4 mm is left about 3.");
    assert_caught(&square(), TABBED, with("tab-height = 1.2"), "below its height");
    assert_caught(&square(), TABBED, and_then("G0 X12 Y-8.6;G1 Z-3;X28;Z-6;X12"), "cut off at its end");
    assert_caught(&square(), TABBED, |text| text.replacen("Z-4.5", "Z-6", 1), "missing-tab");
}

#[test]
fn a_part_that_comes_loose_with_the_stock_round_it() {
    let frame = "G0 X-20 Y-20;G1 Z-3;X60;Y60;X-20;Y-20;Z-6;X60;Y60;X-20;Y-20";
    assert_caught(&square(), TABBED, and_then(frame), "loose-part");
}

#[test]
fn work_on_a_part_that_is_already_loose() {
    let drawing = layered(&[("hole", circle(20.0, 20.0, 8.0)), ("rim", rectangle(0., 0., 40., 40.))]);
    let keys = |[first, second]: [&str; 2]| {
        format!("layers = ['{first}'];kerf = 6;depth = 3;[[operation]];layers = ['{second}'];kerf = 6;depth = 3")
    };
    assert_caught(
        &drawing,
        &keys(["hole", "rim"]),
        |_| program(&drawing, &keys(["rim", "hole"])),
        "cuts this part out before",
    );
}

#[test]
fn two_parts_that_stay_joined() {
    let drawing = drawing_of(&[rectangle(0., 0., 30., 20.), rectangle(31., 0., 60., 20.)]);
    let keys = "kerf = 2;depth = 2";
    assert_caught(&drawing, &format!("{keys};common-line = true"), |_| program(&drawing, keys), "joined-parts");
}

#[test]
fn a_profiles_own_lines_may_not_touch_the_stock() {
    let two_tools = job("kerf = 6;depth = 1;[[operation]];kerf = 3;depth = 2");
    for key in ["header", "footer", "tool-change", "tool-on"] {
        let profile = format!("version = 1\nkind = 'mill'\n{key} = \"M3\\nG0 Z-10\\nG0 X30 Y35\\nG0 Z5\"");
        assert_refused(cut(&square(), &two_tools, &Machine::from_toml(profile.as_bytes()).unwrap()), "below the top");
    }
}

#[test]
fn a_tool_and_a_stock_are_enough_for_any_program() {
    let text = "G0 Z5\nM3 S9000\nG0 X0 Y0\nG1 Z-5 F100\nX40\nY40\nX0\nY0\nG0 Z5\nX20 Y20\nG1 Z-1\nX25\nG0 X60\nM2\n";
    let mut inspection = check(text.as_bytes(), &router()).unwrap();
    inspection.through_stock(&job("kerf = 4;step-down = 2;[stock];stock-thickness = 5"), &router()).unwrap();
    let report = inspection.report();
    let found: Vec<(usize, &str)> = report.faults.iter().map(|fault| (fault.line, fault.kind)).collect();
    assert!(
        found.starts_with(&[(4, "deep-bite")]) && found.ends_with(&[(11, "loose-work"), (13, "rapid-in-stock")]),
        "{found:?}"
    );
    assert!(matches!(&report.loose_pieces[..], [piece] if piece.line == 8 && (piece.area - 36.0 * 36.0).abs() < 20.0));
}

#[test]
fn the_samples_pass_against_their_own_jobs() {
    for (name, machine) in [("sign", "linuxcnc"), ("sign", "fanuc"), ("coaster", "grbl-laser")] {
        let job = Job::from_toml(&std::fs::read(sample(&format!("{name}.toml"))).unwrap()).unwrap();
        let (drawing, machine) = (read_sample(&format!("{name}.svg")), Machine::named(machine).unwrap());
        let mut inspection = check(cut(&drawing, &job, &machine).unwrap().text().as_bytes(), &machine).unwrap();
        inspection.against_job(&drawing, &job, &machine).unwrap();
        assert_eq!((&inspection.report().faults, &inspection.report().notices), (&vec![], &vec![]), "{name}");
    }
}
