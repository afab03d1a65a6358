//! What each controller takes, by its source, and what it needs in order to do what was asked.

use arcwright::check::check;
use arcwright::job::{Job, Machine, cut};

use crate::support::machine::{feeds, moves, words};
use crate::support::shapes::{circle, rectangle};
use crate::support::{assert_refused, drawing_of, layered, of_kind, try_cut};

/// The kinds of fault in lines that are parted by `|`.
fn faults(lines: &str, machine: &Machine) -> Vec<&'static str> {
    let text = format!("G21 G90 G17\nG0 X0 Y0 Z5\n{}\nM2\n", lines.replace('|', "\n"));
    check(text.as_bytes(), machine).unwrap().report().faults.iter().map(|fault| fault.kind).collect()
}

#[test]
fn grbl_and_linuxcnc_each_have_their_own_grammar() {
    let cases = [
        ("G17 G18", "modal-group", "modal-group"),
        ("M3 M5", "modal-group", "modal-group"),
        ("G0 G28 Z1", "modal-group", "modal-group"),
        ("G80 G0 X1", "modal-group", ""),
        ("G0 G49 Z9", "modal-group", ""),
        ("G80|Y2", "unused-word", "unused-word"),
        ("G80|G92 X0", "unused-word", ""),
        ("G0 B3", "unknown-word", ""),
        ("G0 V3", "unknown-word", "unknown-word"),
        ("G0 X3 R2", "unused-word", "unused-word"),
        ("G2 X8 I4 K1 F9", "", "unused-word"),
        ("G2 X8 I4 R4 F9", "unused-word", "unused-word"),
        ("G2 X8 R3.9995 F9", "arc-centre", ""),
        ("G2 X8 I4 F9|I-4", "arc-end", ""),
        ("G3 X9 I-200000 J-0.001 F9", "arc-radius", "arc-radius"),
        ("G2 Y1 I-200000 J0.5 F9", "arc-radius", ""),
        ("G4", "missing-word", "missing-word"),
        ("G92", "missing-word", "missing-word"),
        ("G10 L2 P7 X0", "value", ""),
        ("G10 L3 P1 X0", "value", "value"),
        ("S-5", "value", "value"),
        ("T256", "value", ""),
        ("T1.5", "", "value"),
        ("M3 S", "syntax", "syntax"),
        ("M3 $0 S1", "syntax", ""),
        ("G1", "no-feed", "no-feed"),
        ("G93 G1 X1 F9|X2", "no-feed", "no-feed"),
        ("G93 G1 X1 F9|G94 X2", "no-feed", "no-feed"),
        ("F9|G94|G1 X1", "", "no-feed"),
        ("G2 X8 I4 F9|G53 X0", "mode", "mode"),
        ("G53 G2 X10 I5 F100", "mode", "mode"),
        ("G38.2 Z5 F9", "value", "value"),
        ("G83 X1 Z-1 R1 Q1 F9|X2", "unknown-code", ""),
        ("G81 X1 Z-1 R1 F9|X2 Z3", "unknown-code", "value"),
        ("G84 X1 Z-1 R1 F9", "unknown-code", "mode"),
        ("/G0 G1 X1 F9", "syntax", "syntax"),
        ("G0 X1*71", "syntax", "syntax"),
        ("G0 X[1 + #<g20>] Y-sin[30]", "unknown-code", ""),
        ("G0 X#1 Q#2", "unknown-code", "unused-word"),
        ("o1 sub|X#1|G1 Y1|o1 endsub", "unknown-code", ""),
        ("$H|$X|$32=1|$J=G91 X5 F100|(señor, café)", "", "syntax"),
        ("$99=1", "syntax", "syntax"),
        ("G0 X1 !", "live-comment", "syntax"),
        ("G0 X1\rG0 X2", "", "syntax"),
        ("G0 X1\r\r|G0 X2", "", ""),
        ("M2|G0 G1", "syntax", ""),
        ("(voilà)", "live-comment", ""),
    ];
    let machines = ["grbl-mill", "linuxcnc"].map(|name| Machine::named(name).unwrap());
    let mut wrong = Vec::new();
    for (lines, grbl, linuxcnc) in cases {
        for (machine, kind) in machines.iter().zip([grbl, linuxcnc]) {
            let found = faults(lines, machine);
            if !(found.contains(&kind) || (kind.is_empty() && found.is_empty())) {
                wrong.push(format!("{lines:?} on {}: {found:?}", machine.name()));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn smoothieware_drops_or_wraps_without_a_word() {
    let machine = Machine::named("smoothieware").unwrap();
    for (line, kinds) in [
        ("G2 X8 R4", &["arc-centre"][..]),
        ("G1 X1 S255", &["value"]),
        ("G1 (a) X1", &["comment"]),
        ("G1 X1 S1 (a)", &[]),
    ] {
        assert_eq!(faults(line, &machine), kinds, "{line}");
    }
}

#[test]
fn the_rules_are_data_that_a_profile_may_change() {
    let profile = |keys: &str| Machine::from_toml(format!("version = 1\nkind = 'mill'\n{keys}").as_bytes());
    assert!(faults("G0 A1 M7 M8", &profile("").unwrap()).is_empty());
    assert_eq!(faults("G0 A1|M7", &profile("rules = 'grbl'").unwrap()), ["unknown-word", "unknown-code"]);
    assert!(faults("M7", &profile("rules = 'grbl'\nmore-m-codes = [7]").unwrap()).is_empty());
    let own = profile("code-rules = [{ codes = 'M3', needs = 'S', values = 'S8000..24000' }]").unwrap();
    assert_eq!(faults("M3|M3 S100|M3 S9000", &own), ["missing-word", "value"]);
    assert_refused(profile("rules = 'gerbil'"), "line 3: there are no rules");
    assert_refused(profile("modal-groups = ['G0 X1']"), "line 3: \"X1\" is not a G or M code");
    assert_refused(profile("code-rules = [{ values = 'é1' }]"), "not a word or range");
    assert_refused(profile("letters = 'xy'"), "capital letters");
}

#[test]
fn the_beam_is_lit_while_it_pierces_or_the_delay_is_refused() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 5.0), circle(20.0, 0.0, 5.0)]);
    let around_dwells = |machine: &str, keys: &str| {
        let program = try_cut(&drawing, machine, &format!("pierce-delay = 0.5;{keys}")).unwrap();
        let lines: Vec<&str> = program.text().lines().collect();
        lines.windows(3).filter(|three| three[1].starts_with("G4")).map(|three| three.join("|")).collect::<Vec<_>>()
    };
    assert_eq!(around_dwells("grbl-laser", "power = 50"), ["G1 F1000 M3 S500|G4 P0.5|M3", "G1 F1000 M3|G4 P0.5|M3"]);
    assert_eq!(around_dwells("grbl-laser", "power-mode = 'dynamic'")[0], "G1 F1000 M3 S1000|G4 P0.5|M4");
    assert_eq!(around_dwells("marlin-laser", ""), ["M3 S255|G4 P500|M3 I S255"; 2]);
    assert_refused(try_cut(&drawing, "smoothieware", "pierce-delay = 0.5"), "off in any dwell");
    for keys in ["power = 40", "operation = 'hatch';overscan = 2"] {
        assert_refused(try_cut(&drawing, "marlin-laser", &format!("power-mode = 'dynamic';{keys}")), "from the feed");
    }
    let dynamic = try_cut(&drawing, "marlin-laser", "power-mode = 'dynamic'").unwrap();
    assert_eq!(of_kind(&dynamic.report().notices, "power-from-feed").len(), 1);
}

#[test]
fn a_machining_centre_retracts_and_moves_across_before_it_comes_down() {
    let drawing = layered(&[("holes", circle(9.0, 9.0, 2.0)), ("rim", rectangle(0., 0., 40., 40.))]);
    let keys = "layers = ['holes'];operation = 'drill';kerf = 4;[[operation]];layers = ['rim'];kerf = 6;\
        [stock];stock-thickness = 3;z-zero = 'bed';[program];park = [0, 90]";
    for machine in ["fanuc", "mach3"] {
        let program = try_cut(&drawing, machine, keys).unwrap();
        let has = |line: &str, word| words(line).contains(&word);
        let step = |line: &str| match words(line).iter().map(|word| word.0).collect::<String>() {
            _ if has(line, ('G', 28.0)) => has(line, ('G', 91.0)).then_some("home"),
            _ if has(line, ('M', 6.0)) => Some("change"),
            _ if has(line, ('G', 54.0)) => Some("offset"),
            _ if has(line, ('G', 43.0)) => has(line, ('Z', 8.0)).then_some("length"),
            _ if has(line, ('M', 30.0)) => Some("end"),
            letters if letters.contains(['X', 'Y']) => Some("xy"),
            letters => letters.contains('Z').then_some("z"),
        };
        let steps = program.text().lines().filter_map(step).collect::<Vec<_>>().join(" ");
        assert!(
            steps.starts_with("offset home change offset xy length ") && steps.ends_with(" z home xy end"),
            "{steps}"
        );
        assert!(steps.contains(" home xy change offset xy length z "), "{steps}");
    }
}

#[test]
fn a_profile_may_say_where_the_tool_waits() {
    let (_, text) = Machine::built_in().find(|(name, _)| *name == "grbl-mill").unwrap();
    let machine = Machine::from_toml(text.replace("# clearance", "clearance").replace("# park", "park").as_bytes());
    let job = Job::from_toml(b"version = 1\n[[operation]]\nkerf = 3\ndepth = 1\n[[operation]]\nkerf = 2\ndepth = 2");
    let program = cut(&drawing_of(&[circle(20.0, 20.0, 9.0)]), &job.unwrap(), &machine.unwrap()).unwrap();
    let (before, _) = program.text().split_once("M0").unwrap();
    assert_eq!(moves(before).last().unwrap().to, [0.0, 0.0, 40.0]);
}

#[test]
fn qtplasmac_takes_its_materials_feed_unless_one_is_given() {
    let drawing = drawing_of(&[rectangle(0., 0., 60., 60.), circle(20.0, 20.0, 8.0)]);
    let program = try_cut(&drawing, "linuxcnc-plasma", "kerf = 1.5").unwrap();
    let settings: Vec<&str> = program
        .text()
        .lines()
        .filter(|line| line.contains('F') || line.contains("M67") || line.contains("M3"))
        .collect();
    assert_eq!(settings, ["F#<_hal[plasmac.cut-feed-rate]>", "M67 E3 Q60", "M3 $0 S1", "M67 E3 Q100", "M3 $0 S1"]);
    let (preamble, _) = program.text().split_once("G0 ").unwrap();
    assert!(["G40", "G49", "G80", "G92.1", "G97", "M52 P1"].iter().all(|code| preamble.contains(code)));
    let read_back = check(program.text().as_bytes(), &Machine::named("linuxcnc-plasma").unwrap()).unwrap();
    assert!(read_back.report().faults.is_empty() && read_back.report().notices.is_empty());

    let given = try_cut(&drawing, "linuxcnc-plasma", "kerf = 1.5;feed = 1500").unwrap();
    assert!(!given.text().contains('#') && feeds(given.text()).last().unwrap().feed == 1500.0);
}
