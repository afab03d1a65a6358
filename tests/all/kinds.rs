//! Every kind of notice and fault in docs/notices.md, triggered through the real binary by a case in tests/kinds.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::process::Command;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use crate::support::{page, sample};

#[derive(Deserialize)]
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

fn triggers(case: &Case) -> bool {
    let folder = tempfile::tempdir().unwrap();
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
    command.current_dir(&folder).env("ARCWRIGHT_CONFIG", folder.path().join("config")).args(case.run.split(' '));
    if let Some(words) = &case.says {
        return String::from_utf8_lossy(&command.output().unwrap().stderr).contains(words);
    }
    command.args(["--report", "report.json"]).output().unwrap();
    let Ok(report) = fs::read(folder.path().join("report.json")) else { return false };
    let report: Value = serde_json::from_slice(&report).unwrap();
    ["notices", "faults"]
        .iter()
        .filter_map(|list| report[list].as_array())
        .flatten()
        .any(|own| own["kind"] == case.kind)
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

#[test]
fn every_case_triggers_its_kind() {
    let failed: Vec<String> = cases().into_par_iter().filter(|case| !triggers(case)).map(|case| case.kind).collect();
    assert_eq!(failed, [""; 0]);
}
