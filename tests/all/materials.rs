//! Material libraries, and the kinds of work that they have settings for.

use std::fs;
use std::process::Command;

use arcwright::job::MaterialLibrary;

use crate::support::machine::feeds;
use crate::support::shapes::{circle, rectangle};
use crate::support::{assert_refused, laser, layered, page, sample, try_cut};

const DRAWING: &str = r#"<g fill="none"><path stroke="red" d="M10 10H50V40H10Z"/><circle stroke="red" cx="40" cy="25" r="5"/><path stroke="blue" d="M15 15H25V25H15Z"/></g>"#;
const JOB: &str = "[[operation]]\ncolours = ['blue']\noperation = 'score'\npower = 20\n[[operation]]\ncolours = ['red']\npower = 100\npasses = 5\n";

/// Runs the binary with the stored library of format 1, and returns the file `out` or the error.
fn run(arguments: &str, job: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("in.svg"), page(DRAWING)).unwrap();
    fs::write(folder.path().join("job.toml"), format!("version = 1\n{job}")).unwrap();
    fs::copy(sample("../tests/stored/material-library-1.toml"), folder.path().join("materials.toml")).unwrap();
    fs::copy(sample("../tests/stored/tool-library-1.toml"), folder.path().join("tools.toml")).unwrap();
    fs::copy(sample("photo.jpg"), folder.path().join("photo.jpg")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_arcwright"));
    let output = command
        .current_dir(&folder)
        .env("ARCWRIGHT_CONFIG", folder.path())
        .args(arguments.split(' '))
        .output()
        .unwrap();
    fs::read_to_string(folder.path().join("out")).map_err(|_| String::from_utf8(output.stderr).unwrap())
}

#[track_caller]
fn assert_has(text: Result<String, String>, wanted: &[&str], unwanted: &[&str]) {
    let text = text.unwrap();
    assert!(
        wanted.iter().all(|word| text.contains(word)) && !unwanted.iter().any(|word| text.contains(word)),
        "{text}"
    );
}

#[test]
fn a_library_of_format_1_gives_every_one_of_its_values() {
    let cut = |flags: &str| run(&format!("cut in.svg -o out --material-name {flags}"), "");
    assert_has(cut("birch"), &["S850", "F300", "M8", "X9.9"], &[]);
    assert_eq!(cut("birch").unwrap().matches("I").count(), 2 * cut("birch --passes 1").unwrap().matches("I").count());
    assert_has(cut("birch --operation score"), &["S120", "F1800", "X10"], &["M8", "X9.9"]);
    assert_has(cut("birch --operation hatch"), &["S330", "F4200"], &[]);
    assert_has(cut("birch -m linuxcnc --tool-diameter 3"), &["F1100", "F330", "S17000", "Z-1 ", "Z-3.175"], &[]);
    assert_has(cut("steel -m grbl-plasma"), &["F2400", "P0.7", "Z4.2", "Z1.6"], &[]);
}

#[test]
fn a_flag_wins_over_the_material_which_wins_over_the_file_only_if_a_flag_names_it() {
    let cut = |flags: &str, job: &str| run(&format!("cut in.svg --job job.toml -o out{flags}"), job);
    assert_has(cut(" --material-name birch", JOB), &["S120", "S850", "F300"], &["S200", "S1000"]);
    assert_has(cut(" --material-name birch --feed 444", JOB), &["S850", "F444"], &["F300", "F1800"]);
    let named = format!("material-library = 'materials.toml'\n[stock]\nmaterial-name = 'Birch'\n{JOB}");
    assert_has(cut("", &named), &["S200", "F1800", "S1000", "F300"], &["S850"]);
    // A job from before `operation = "score"` must not have its marks burnt through.
    assert_has(cut(" --material-name birch", &JOB.replace("operation = 'score'\n", "")), &["S120", "S850"], &[]);
    assert_has(cut(" --material-name birch", &format!("{JOB}kerf = 0")), &["X10"], &["X9.9"]);
}

#[test]
fn a_named_tool_and_the_material_give_the_lower_of_their_values() {
    assert_has(
        run("cut in.svg -o out --material-name birch -m linuxcnc --tool-name rougher", ""),
        &["F1100", "F304.8", "S16000", "Z-1 ", "6.35 mm"],
        &[],
    );
}

#[test]
fn a_first_job_starts_from_the_material() {
    let job = run("info in.svg --job out --material-name birch", "");
    assert_has(job, &["stock-thickness = \"1/8in\"", "power = 12", "power = 85", "tool-diameter = 0.2"], &[]);
}

#[test]
fn a_material_that_is_unknown_or_lacks_the_machine_is_refused() {
    let refusal = |flags: &str| run(&format!("cut in.svg -o out --material-name {flags}"), "").unwrap_err();
    assert!(refusal("birh").contains("did you mean \"Birch\"?"));
    assert!(refusal("steel --feed 900").contains("has no settings to cut on grbl-laser"));
    assert_refused(
        try_cut(&layered(&[("a", circle(0., 0., 5.))]), "grbl-laser", "power = 50;[stock];material-name = 'oak'"),
        "no material is called",
    );
}

#[test]
fn a_mistake_in_a_library_is_named_with_its_line() {
    for (text, words) in [
        ("version = 2", "line 1: its format version is 2"),
        ("version = 1\n[[material]]\nthickness = 3", "line 2: a material needs a name"),
        ("version = 1\n[[material]]\nname = 'a'\nthickness = -3", "line 4: `thickness`"),
        ("version = 1\n[[material]]\nname = 'a'\n[[material]]\nname = 'A'", "line 4: there are two materials"),
        (
            "version = 1\n[[material]]\nname = 'a'\n[material.machine.m.cutt]",
            "line 4: unknown key \"cutt\"; did you mean \"cut\"?",
        ),
        ("version = 1\n[[material]]\nname = 'a'\n[material.machine.m.cut]\npower = 150", "line 5: `power` must be"),
        ("version = 1\n[[material]]\nname = 'a'\n[material.machine.m.cut]\ntabs = 2", "line 5: unknown key \"tabs\""),
    ] {
        assert_refused(MaterialLibrary::from_toml(text.as_bytes()), words);
    }
    MaterialLibrary::from_toml(&fs::read(sample("materials.toml")).unwrap()).unwrap();
}

#[test]
fn a_score_runs_on_the_line_and_frees_nothing_however_strong_it_is() {
    let drawing = layered(&[("plate", rectangle(0., 0., 30., 20.))]);
    let loose =
        |keys: &str| laser(&drawing, &format!("{keys};[stock];stock-thickness = 3")).report().loose_pieces.len();
    assert_eq!((loose("operation = 'profile'"), loose("operation = 'score';power = 100")), (1, 0));
    assert_refused(try_cut(&drawing, "grbl-laser", "operation = 'score'"), "a score needs its");
    assert_refused(try_cut(&drawing, "grbl-plasma", "operation = 'score'"), "is for a laser, a mill or a pen");
    let groove = try_cut(&drawing, "linuxcnc", "operation = 'score';tool-diameter = 3;depth = 1").unwrap();
    assert_eq!(groove.report().program.bounds[3..5], [30.0, 20.0]);
    assert_refused(try_cut(&drawing, "linuxcnc", "operation = 'score';[stock];stock-thickness = 3"), "needs `depth`");
    for keys in ["tabs = 2", "side = 'outside';kerf = 1", "lead = 2"] {
        assert_refused(
            try_cut(&drawing, "grbl-laser", &format!("operation = 'score';{keys}")),
            "a score runs on the line",
        );
    }
}

#[test]
fn a_moved_job_takes_its_tabs_starts_and_picks_along() {
    let drawing = layered(&[("a", rectangle(0., 0., 30., 20.)), ("a", rectangle(40., 0., 70., 20.))]);
    let keys = "kerf = 0.2;at = [[30, 10]];tab-at = [[12, 0]];start-at = [[0, 7]]";
    let ends = |keys: &str, [x, y]: [f64; 2]| -> Vec<[i64; 2]> {
        let steps = feeds(laser(&drawing, keys).text());
        steps.iter().map(|step| [step.to[0] - x, step.to[1] - y].map(|mm| (1000.0 * mm).round() as i64)).collect()
    };
    assert_eq!(ends(&format!("{keys};[drawing];move = [-40, 5]"), [-40.0, 5.0]), ends(keys, [0.0; 2]));
}

#[test]
fn a_raster_takes_the_settings_of_a_fill_and_is_never_left_at_full_power() {
    let engrave = |material: &str| {
        let flags = "--width 10 --operation raster --material-library materials.toml -o out --material-name";
        run(&format!("cut photo.jpg {flags} {material}"), "")
    };
    assert_has(engrave("Birch"), &["S330", "F4200", "Y0.25", "Y0.75"], &["S1000", "Y0.35"]);
    assert!(engrave("Steel").unwrap_err().contains("has no settings to fill"));
}
