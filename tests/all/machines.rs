use arcwright::check::check;
use arcwright::job::{Job, Machine, cut};

use crate::support::machine::{feeds, moves, run, words};
use crate::support::shapes::{circle, rectangle};
use crate::support::{assert_near, assert_refused, drawing_of, read_sample, try_cut};

const MILLS: [&str; 8] =
    ["grbl-mill", "linuxcnc", "mach3", "fanuc", "grblhal", "carbide-motion", "duet-mill", "marlin-mill"];
const LASERS: [&str; 4] = ["grbl-laser", "marlin-laser", "smoothieware", "duet-laser"];

fn program(machine: &str, keys: &str) -> String {
    let keys = format!("kerf = 2;{};{keys}", if MILLS.contains(&machine) { "depth = 2" } else { "" });
    try_cut(&read_sample("bracket.dxf"), machine, &keys).unwrap().text().to_owned()
}

#[test]
fn every_profile_passes_its_own_check_in_plain_short_lines() {
    for (name, _) in Machine::built_in() {
        let operation = if MILLS.contains(&name) { "operation = 'drill';peck = 1" } else { "lead = 1" };
        for keys in ["", "tabs = 3;[program];compact = true", operation, "[drawing];tolerance = 0.001"] {
            let text = program(name, keys);
            let inspection = check(text.as_bytes(), &Machine::named(name).unwrap()).unwrap();
            assert_eq!(
                (&inspection.report().faults[..], &inspection.report().notices[..]),
                (&[][..], &[][..]),
                "{name} {keys}"
            );
            assert!(
                text.is_ascii()
                    && text.lines().all(|line| line.len() <= 79 && !line.contains("-0 ") && !line.ends_with("-0")),
                "{name}"
            );
        }
    }
}

#[test]
fn a_laser_is_switched_off_for_every_rapid() {
    for name in LASERS.iter().chain(&["linuxcnc-plasma"]) {
        let text = program(name, "tabs = 2");
        assert!(
            moves(&text).iter().all(|step| step.is_on == (step.code > 0) && (step.code == 0 || step.power > 0.0)),
            "{name}"
        );
        assert!(
            text.find("M5 ").or(text.find("M5\n")).unwrap() < text.find("G0 ").unwrap()
                && !run(&text).1.last().unwrap().is_on
        );
    }
    assert_eq!(LASERS.map(|name| feeds(&program(name, "power = 40"))[0].power), [400.0, 102.0, 0.4, 102.0]);
}

#[test]
fn no_word_repeats_what_is_in_force() {
    for name in ["grbl-laser", "grbl-mill", "linuxcnc"] {
        let text = program(name, "passes = 2");
        let history = run(&text).1;
        for (line, (before, after)) in text.lines().skip(1).zip(history.iter().zip(&history[1..])).skip(6) {
            let is_needless = |(letter, value): &(char, f64)| match letter {
                'G' => *value == f64::from(before.motion),
                'X'..='Z' => {
                    before.place[*letter as usize - 'X' as usize] == after.place[*letter as usize - 'X' as usize]
                }
                'I' | 'J' => *value == 0.0,
                'F' => *value == before.feed,
                'S' => *value == before.power,
                _ => false,
            };
            assert!(!words(line).iter().any(is_needless), "{name}: {line}");
        }
    }
}

#[test]
fn each_controller_gets_its_own_needs() {
    let fanuc = program("fanuc", "");
    assert!(
        fanuc.starts_with("%\nO0001\n")
            && fanuc.ends_with("M30\n%\n")
            && fanuc.contains("G4 P3000\n")
            && fanuc.contains("G43 H1 Z5.\n")
    );
    assert!(!fanuc.bytes().any(|byte| byte.is_ascii_lowercase()) && fanuc.contains(" F200.\n"));
    let marlin = program("marlin-laser", "feed = 900");
    assert!(
        marlin.lines().all(|line| line.starts_with(['G', 'M', ';']))
            && !marlin.contains("M30")
            && !marlin.contains('(')
    );
    assert!(moves(&marlin).iter().all(|step| step.feed == if step.code == 0 { 6000.0 } else { 900.0 }));
    assert!(program("linuxcnc", "").contains("G64 P0.01 Q0\n") && program("mach3", "").contains("G91.1\n"));
    assert!(!program("linuxcnc-plasma", "").contains('Z'));
    assert!(
        moves(&program("pen-plotter", ""))
            .iter()
            .all(|step| step.start() == step.end() || (step.code == 0) == (step.to[2] > 0.0))
    );
}

#[test]
fn inches_are_the_same_job() {
    let text = try_cut(
        &drawing_of(&[circle(25.4, 25.4, 12.7)]),
        "grbl-mill",
        "depth = '0.1in';feed = '20in';[program];output-units = 'in'",
    )
    .unwrap()
    .text()
    .to_owned();
    assert!(text.contains("G20") && text.contains("Z-0.1 ") && text.contains("I0.5 F20\n"));
    assert_near(feeds(&text)[1].radials()[0].hypot(), 12.7, 1e-9);
    assert_refused(
        try_cut(&read_sample("bracket.dxf"), "marlin-laser", "[program];output-units = 'in'"),
        "only millimetres",
    );
}

#[test]
fn a_name_changes_no_command_in_any_profile() {
    for (machine, _) in Machine::built_in() {
        let plain = program(machine, "name = 'plain'");
        for name in [r"(abort,x) Ä!~\nM3", r"msg,hello?%\r) G0 Z-9 \u003b", &"long ".repeat(40)] {
            let named = program(machine, &format!("name = \"{name}\""));
            let changed: Vec<&str> =
                named.lines().zip(plain.lines()).filter(|(a, b)| a != b).map(|(line, _)| line).collect();
            assert_eq!((changed.len(), named.lines().count()), (1, plain.lines().count()));
            let comment = changed[0].to_lowercase();
            let inside = comment.strip_prefix("; ").or_else(|| comment.strip_prefix('(')?.strip_suffix(')')).unwrap();
            assert!(
                inside.starts_with("operation: ")
                    && inside.is_ascii()
                    && inside.len() < 77
                    && !inside.contains(['(', ')', ';', '%', '!', '?', '~'])
                    && !inside.contains("msg"),
                "{comment}"
            );
        }
    }
}

#[test]
fn an_edited_profile_is_obeyed_and_its_work_area_kept() {
    let edited =
        |from: &str, to: &str| Machine::from_toml(Machine::built_in().next().unwrap().1.replace(from, to).as_bytes());
    let run = |machine: Machine, kerf| {
        let mut job = Job::default();
        job.operations[0].tool_diameter = Some(kerf);
        cut(&drawing_of(&[rectangle(0., 0., 50., 50.), circle(9.0, 9.0, 3.0)]), &job, &machine)
    };
    assert!(run(edited("# work-area", "work-area").unwrap(), 0.0).is_ok());
    assert_refused(run(edited("# work-area", "work-area").unwrap(), 1.0), "goes outside the work area of X0 to 400");
    assert!(run(edited("power-scale = 1000", "power-scale = 255").unwrap(), 0.0).unwrap().text().contains("M4 S255\n"));
    assert!(
        feeds(run(edited("greatest-radius = 9999", "greatest-radius = 2").unwrap(), 0.0).unwrap().text())
            .iter()
            .all(|step| step.code == 1)
    );
    assert_refused(edited("feed = 1000", "fede = 1000"), "unknown key \"fede\"; did you mean \"feed\"?");
    assert_refused(edited("{power}", "{powr}"), "did you mean \"power\"?");
    // Verification reads the profile's own lines too.
    assert_refused(run(edited("G90 G17", "G91 G17").unwrap(), 0.0), "verification failed");
    assert_refused(run(edited("tool-off = \"M5\"", "tool-off = \"M9\"").unwrap(), 0.0), "travels with the tool on");
}
