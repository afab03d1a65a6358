//! No part of `src` uses one above it. docs/architecture.md gives the rows.

use std::path::{Path, PathBuf};

/// From the bottom up. A module may use only those that stand before it.
const ORDER: [&str; 28] = [
    "words", "budget", "error", "notice", "progress", "text", "units", "stored", "path", "curve", "distance", "fit",
    "offset", "medial", "drawing", "export", "import", "setup", "gcode", "verify", "toolpath", "job", "shrink",
    "check", "summary", "preview", "app", "cli",
];

fn files(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| files(entry.unwrap().path())).collect();
    }
    if path.extension().is_some_and(|extension| extension == "rs") { vec![path] } else { Vec::new() }
}

#[test]
fn no_module_uses_one_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut uses = 0;
    for file in files(source.clone()) {
        let module =
            file.strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        if module == "lib" || module == "main" {
            continue;
        }
        let rank = ORDER.iter().position(|name| *name == module).unwrap_or_else(|| panic!("{module} has no row"));
        let text = std::fs::read_to_string(&file).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for rest in line.split("crate::").skip(1) {
                let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                let is_planner_checking_itself = (module, used) == ("toolpath", "verify");
                assert!(!ORDER[rank + 1..].contains(&used) && !is_planner_checking_itself, "{file:?} uses {used}");
                uses += 1;
            }
        }
    }
    assert!(uses > 100);
}
