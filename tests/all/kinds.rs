//! Every kind of notice and fault in docs/notices.md, triggered through the real binary by a case in tests/kinds.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use crate::support::{page, sample};

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    kind: String,
    /// The arguments, separated by spaces.
    run: String,
    /// The body of in.svg.
    svg: Option<String>,
    /// The lines of in.dxf, separated by `|`.
    dxf: Option<String>,
    /// The text of in.nc.
    nc: Option<String>,
    /// The text of job.toml, after its version.
    job: Option<String>,
    #[serde(default)]
    files: BTreeMap<String, String>,
    /// Words of the message, for a command that writes no report.
    says: Option<String>,
}

fn cases() -> Vec<Case> {
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let text = fs::read_to_string(entry.unwrap().path()).unwrap();
        toml::from_str::<BTreeMap<String, Vec<Case>>>(&text).unwrap().remove("case").unwrap()
    };
    sample("../tests/kinds").read_dir().unwrap().flat_map(read).collect()
}

/// Runs a case with more arguments, and returns its standard error and its report.
fn run(case: &Case, more: &[String]) -> (String, Option<Value>) {
    run_in(&tempfile::tempdir().unwrap(), case, more)
}

fn run_in(folder: &tempfile::TempDir, case: &Case, more: &[String]) -> (String, Option<Value>) {
    let shorthands = [
        ("in.svg", case.svg.as_deref().map(page)),
        ("in.dxf", case.dxf.as_ref().map(|items| items.replace('|', "\n") + "\n")),
        ("in.nc", case.nc.clone()),
        ("job.toml", case.job.as_ref().map(|text| format!("version = 1\n{text}"))),
    ];
    let others = case.files.iter().map(|(name, text)| (name.as_str(), Some(text.clone())));
    for (name, text) in shorthands.into_iter().chain(others) {
        if let Some(text) = text {
            fs::write(folder.path().join(name), text).unwrap();
        }
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_arcwright"));
    command.current_dir(folder).env("ARCWRIGHT_CONFIG", folder.path().join("config")).args(case.run.split(' '));
    if case.says.is_none() {
        command.args(["--report", "report.json"]);
    }
    let errors = String::from_utf8_lossy(&command.args(more).output().unwrap().stderr).into_owned();
    let report = ["report.json", "report-1-T1.json"].iter().find_map(|name| fs::read(folder.path().join(name)).ok());
    (errors, report.map(|report| serde_json::from_slice(&report).unwrap()))
}

fn listed(report: &Value) -> impl Iterator<Item = &Value> {
    ["notices", "faults"].into_iter().filter_map(|list| report[list].as_array()).flatten()
}

fn triggers(case: &Case) -> bool {
    match (run(case, &[]), &case.says) {
        ((errors, _), Some(words)) => errors.contains(words),
        ((_, report), None) => report.is_some_and(|report| listed(&report).any(|own| own["kind"] == case.kind)),
    }
}

/// Applies each fix that gives a value, and returns the number applied and a line for each that fails.
fn failed_fixes(case: &Case) -> (usize, Vec<String>) {
    let (mut applied, mut failed) = (0, Vec::new());
    let Some(report) = run(case, &[]).1 else { return (applied, failed) };
    let warnings = |report: &Value| -> BTreeSet<String> {
        listed(report).filter(|own| own["level"] == "warning").map(|own| own["kind"].to_string()).collect()
    };
    for notice in listed(&report) {
        for fix in notice["fixes"].as_array().into_iter().flatten().filter(|fix| !fix["value"].is_null()) {
            let (key, value) = (fix["key"].as_str().unwrap(), &fix["value"]);
            let flag = match value.as_str() {
                _ if *value == true => format!("--{key}"),
                Some(choice) => format!("--{key}={choice}"),
                None => format!("--{key}={value}"),
            };
            let mut words: Vec<&str> = case.run.split(' ').collect();
            if let Some(index) = words.iter().position(|word| word.strip_prefix("--") == Some(key)) {
                words.drain(index..index + 2);
            }
            applied += 1;
            let (errors, after) = run(&Case { run: words.join(" "), ..case.clone() }, std::slice::from_ref(&flag));
            let offers_it = |own: &Value| {
                own["kind"] == notice["kind"] && own["fixes"].as_array().is_some_and(|all| all.contains(fix))
            };
            if after
                .is_none_or(|after| listed(&after).any(offers_it) || !warnings(&after).is_subset(&warnings(&report)))
            {
                failed.push(format!("{} with {flag}, for {}: {errors}", case.run, notice["kind"]));
            }
        }
    }
    (applied, failed)
}

#[test]
fn every_documented_kind_has_a_case() {
    let page = fs::read_to_string(sample("../docs/notices.md")).unwrap();
    let documented: BTreeSet<String> =
        page.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once('`')?.0.to_owned())).collect();
    let tested: BTreeSet<String> = cases().into_iter().map(|case| case.kind).collect();
    assert!(tested.len() > 100);
    assert_eq!(documented.symmetric_difference(&tested).collect::<Vec<_>>(), [""; 0]);
}

/// The page can show a length in inches only if its notice has it as data.
#[test]
fn no_notice_has_millimetres_in_its_text() {
    let texts = |case: Case| -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        run_in(&folder, &case, &["--preview=shown.html".to_owned()]);
        let page = fs::read_to_string(folder.path().join("shown.html")).unwrap_or_default();
        let data = page.split_once("id=\"data\"").and_then(|(_, rest)| rest.split_once('>')?.1.split_once("</script>"));
        let data: Value = data.map(|(json, _)| serde_json::from_str(json).unwrap()).unwrap_or_default();
        let parts =
            data["notices"].as_array().into_iter().flatten().flat_map(|notice| notice["parts"].as_array().unwrap());
        parts.filter_map(|part| Some(part.as_str()?.to_owned())).collect()
    };
    let texts: Vec<String> = cases().into_par_iter().flat_map(texts).collect();
    let has_length = |text: &&String| {
        text.match_indices(" mm").any(|(at, _)| text[..at].ends_with(|last: char| last.is_ascii_digit()))
    };
    assert!(texts.len() > 200);
    assert_eq!(texts.iter().filter(has_length).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_case_triggers_its_kind() {
    let failed: Vec<String> = cases().into_par_iter().filter(|case| !triggers(case)).map(|case| case.kind).collect();
    assert_eq!(failed, [""; 0]);
}

#[test]
fn every_offered_fix_removes_its_notice_and_adds_no_warning() {
    let mut cases = cases();
    for name in ["bracket.dxf", "carved-sign.svg", "coaster.svg", "lettering.svg", "sign.svg"] {
        for flags in ["--kerf 0.3", "-m grbl-mill --tool-diameter 3 --stock-thickness 6", "-m plasma --kerf 1.5"] {
            let files = BTreeMap::from([(name.to_owned(), fs::read_to_string(sample(name)).unwrap())]);
            cases.push(Case { run: format!("cut {name} {flags} -o out.nc"), files, ..Case::default() });
        }
    }
    let (applied, failed): (Vec<usize>, Vec<Vec<String>>) = cases.par_iter().map(failed_fixes).unzip();
    assert!(failed.concat().is_empty(), "{}", failed.concat().join("\n"));
    assert!(applied.iter().sum::<usize>() > 20);
}
