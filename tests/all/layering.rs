//! The structure of `src`: no part uses one above it, and no two files import each other. docs/architecture.md gives
//! the rows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// From the bottom up. A module may use only those that stand before it.
const ORDER: [&str; 37] = [
    "generated",
    "words",
    "budget",
    "diagnostic",
    "error",
    "progress",
    "text",
    "choices",
    "units",
    "stored",
    "declare",
    "path",
    "curve",
    "distance",
    "fit",
    "offset",
    "medial",
    "bitmap",
    "drawing",
    "trace",
    "export",
    "import",
    "layout",
    "stock",
    "setup",
    "motion",
    "gcode",
    "verify",
    "toolpath",
    "job",
    "shrink",
    "check",
    "reference",
    "summary",
    "preview",
    "app",
    "cli",
];

const LONGEST_REEXPORT_CHAIN: usize = 6;

/// The names of a module or an item, from the crate's root.
type ItemPath = Vec<String>;

fn files(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        return path.read_dir().unwrap().flat_map(|entry| files(entry.unwrap().path())).collect();
    }
    if path.extension().is_some_and(|extension| extension == "rs") { vec![path] } else { Vec::new() }
}

/// Returns each path in a `use` tree, such as `crate::{a::{B, C}, d}`.
fn expanded(tree: &str) -> Vec<String> {
    let Some((prefix, rest)) = tree.trim().split_once('{') else {
        return tree.split_whitespace().take(1).map(str::to_owned).collect();
    };
    let mut depth = 0;
    let branches = rest[..rest.len() - 1].split(|character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        character == ',' && depth == 0
    });
    branches.flat_map(expanded).map(|branch| format!("{prefix}{branch}")).collect()
}

fn absolute(module: &[String], path: &str) -> Option<ItemPath> {
    let mut names = module.to_vec();
    for (number, name) in path.split("::").enumerate() {
        match name {
            "crate" => names.clear(),
            "super" => _ = names.pop(),
            "self" | "" => {}
            _ if number == 0 => return None,
            _ => names.push(name.to_owned()),
        }
    }
    Some(names)
}

/// Returns, for each module, the other modules that define what it uses. A re-export alone is not a use.
fn imports(sources: &BTreeMap<ItemPath, String>) -> BTreeMap<ItemPath, BTreeSet<ItemPath>> {
    let mut used: Vec<(&ItemPath, ItemPath)> = Vec::new();
    let mut aliases: BTreeMap<ItemPath, ItemPath> = BTreeMap::new();
    for (module, text) in sources {
        let text = text.split("#[cfg(test)]\nmod tests").next().unwrap();
        let lines: Vec<&str> = text.lines().map(|line| line.split("//").next().unwrap().trim()).collect();
        let mut rest = String::new();
        let mut paths: Vec<ItemPath> = Vec::new();
        for statement in lines.join("\n").split(';') {
            let is_use = |line: &&str| line.starts_with("use ") || (line.starts_with("pub") && line.contains(" use "));
            match statement.lines().find(is_use) {
                Some(line) => {
                    let tree = statement[statement.find(line).unwrap()..].split_once("use ").unwrap().1;
                    paths.extend(expanded(tree).iter().filter_map(|path| absolute(module, path)));
                }
                None if statement.lines().last().is_some_and(|line| line.split(' ').any(|word| word == "mod")) => {}
                None => rest += statement,
            }
        }
        let words: BTreeSet<&str> = rest.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        for path in paths {
            let name = path.last().unwrap();
            if words.contains(name.as_str()) {
                used.push((module, path.clone()));
            }
            aliases.insert([&module[..], std::slice::from_ref(name)].concat(), path);
        }
        let inline = rest.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c)).filter(|word| word.contains("::"));
        used.extend(
            inline.filter_map(|path| Some((module, absolute(module, path).filter(|_| !path.starts_with(':'))?))),
        );
    }
    let mut imports: BTreeMap<ItemPath, BTreeSet<ItemPath>> = BTreeMap::new();
    for (module, mut path) in used {
        let owner_length =
            |path: &ItemPath| (0..=path.len()).rfind(|length| sources.contains_key(&path[..*length])).unwrap();
        for _ in 0..LONGEST_REEXPORT_CHAIN {
            let Some(original) = path.get(..=owner_length(&path)).and_then(|item| aliases.get(item)) else { break };
            path = original.clone();
        }
        let owner = path[..owner_length(&path)].to_vec();
        if owner != *module {
            imports.entry(module.clone()).or_default().insert(owner);
        }
    }
    imports
}

fn violations(sources: &BTreeMap<ItemPath, String>) -> Vec<String> {
    let imports = imports(sources);
    let rank = |module: &ItemPath| ORDER.iter().position(|name| *name == module[0]).expect("each module has a row");
    let mut found = Vec::new();
    for (user, owners) in imports.iter().filter(|(user, _)| !user.is_empty()) {
        for owner in owners.iter().filter(|owner| !owner.is_empty()) {
            let [user_name, owner_name] = [user, owner].map(|module| module.join("::"));
            if rank(owner) > rank(user) || (user[0] == "toolpath" && owner[0] == "verify") {
                found.push(format!("{user_name} uses {owner_name}"));
            }
            if user < owner && imports.get(owner).is_some_and(|back| back.contains(user)) {
                found.push(format!("{user_name} and {owner_name} import each other"));
            }
        }
    }
    found
}

#[test]
fn no_module_uses_one_above_it_and_no_two_files_import_each_other() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut sources = BTreeMap::new();
    for file in files(source.clone()).into_iter().filter(|file| !file.ends_with("main.rs")) {
        let relative = file.strip_prefix(&source).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
        let text = std::fs::read_to_string(&file).unwrap().replace('\r', "");
        sources.insert(names.filter(|name| name != "mod" && name != "lib").collect::<ItemPath>(), text);
    }
    assert!(imports(&sources).values().map(BTreeSet::len).sum::<usize>() > 1000);
    let found = violations(&sources);
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn every_way_of_naming_another_module_is_seen() {
    let with = |fit: &str| {
        let files =
            [("fit", fit), ("job", "pub use self::cut::Cut;"), ("job::cut", "use crate::fit::Fit;\nstruct Cut(Fit);")];
        violations(&files.map(|(name, text)| (name.split("::").map(str::to_owned).collect(), text.to_owned())).into())
    };
    assert_eq!(with("struct Fit; // crate::job::Cut"), [""; 0]);
    for fit in [
        "use crate::job::Cut;\nstruct Fit(Cut);",
        "use crate::{\n    job::{Cut, Other},\n    words,\n};\nstruct Fit(Cut);",
        "use super::job::Cut;\nstruct Fit(Cut);",
        "struct Fit(crate::job::Cut);",
    ] {
        assert_eq!(with(fit), ["fit uses job::cut", "fit and job::cut import each other"], "{fit}");
    }
}

/// Returns the code of each library file, without its comments and tests.
fn library_code() -> Vec<(PathBuf, String)> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let code = |file: PathBuf| {
        let text = std::fs::read_to_string(&file).unwrap().replace('\r', "");
        let lines = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
        (file, lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<&str>>().join("\n"))
    };
    files(source.clone()).into_iter().filter(|file| !file.starts_with(source.join("cli"))).map(code).collect()
}

#[test]
fn the_library_names_settings_as_data_and_only_those_that_exist() {
    let help = |command| std::process::Command::new(env!("CARGO_BIN_EXE_arcwright")).args([command, "-h"]).output();
    let help: String =
        ["cut", "fit", "shrink"].map(|command| String::from_utf8(help(command).unwrap().stdout).unwrap()).concat();
    let flags: BTreeSet<&str> =
        help.split(|c: char| !c.is_ascii_lowercase() && c != '-').filter_map(|word| word.strip_prefix("--")).collect();
    let mut references = 0;
    for (file, code) in library_code() {
        // A starter job's comments quote a command line.
        let spelled = flags.iter().find(|flag| code.contains(&format!("--{flag}")) && !flag.is_empty());
        assert!(spelled.is_none() || file.ends_with("starter/survey.rs"), "{file:?} spells {spelled:?}");
        for call in ["fix(\"", "fix_to(\"", "setting(\"", "setting_as(\""] {
            for (start, _) in code
                .match_indices(call)
                .filter(|(start, _)| !code[..*start].ends_with(|c: char| matches!(c, '_' | ':') || c.is_alphabetic()))
            {
                let key = code[start + call.len()..].split('"').next().unwrap();
                assert!(flags.contains(key), "{file:?} names {key}");
                references += 1;
            }
        }
    }
    assert!(references > 100);
}
