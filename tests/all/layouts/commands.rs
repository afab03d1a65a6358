//! Layouts through the real binary.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::sample;

/// Runs the binary in a folder, and returns its standard error. It must exit with `status`.
#[track_caller]
fn run(folder: &Path, arguments: &str, status: i32) -> String {
    let output =
        Command::new(env!("CARGO_BIN_EXE_arcwright")).current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{arguments}: {errors}");
    errors
}

fn with_kit() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in ["kit-side.svg", "kit-rail.svg", "kit-clip.svg", "kit.toml"] {
        fs::copy(sample(name), folder.path().join(name)).unwrap();
    }
    fs::create_dir(folder.path().join("out")).unwrap();
    folder
}

fn listing(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> =
        folder.join("out").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_sample_kit_is_cut_saved_checked_and_exported() {
    let folder = with_kit();
    let (folder, text) =
        (folder.path(), |name: &str| fs::read_to_string(folder.path().join("out").join(name)).unwrap());
    let summary =
        run(folder, "cut --job kit.toml -o out/kit.nc --strict --save-job out/saved.toml --report out/kit.json", 0);
    assert!(summary.contains("sheet      2 of 2, 400 × 300 mm: ") && summary.contains("% of all sheets"));
    assert_eq!(listing(folder), ["kit-sheet1.json", "kit-sheet1.nc", "kit-sheet2.json", "kit-sheet2.nc", "saved.toml"]);
    assert!(
        text("saved.toml").contains("file = \"../kit-side.svg\"")
            && text("saved.toml").matches("[[placement]]").count() == 20
    );

    run(folder, "cut --job out/saved.toml --effort best -o out/again.nc", 0);
    assert_eq!([text("again-sheet1.nc"), text("again-sheet2.nc")], [text("kit-sheet1.nc"), text("kit-sheet2.nc")]);
    run(folder, "check out/kit-sheet2.nc --job out/saved.toml --only-sheet 2", 0);
    run(folder, "check out/kit-sheet2.nc --job out/saved.toml --only-sheet 1", 1);
    assert!(run(folder, "check out/kit-sheet2.nc --job out/saved.toml", 1).contains("choose one with --only-sheet"));
    run(folder, "fit --job out/saved.toml -o out/kit.svg", 0);
    assert!(text("kit-sheet2.svg").contains("width=\"400mm\" height=\"300mm\""));
    assert!(
        run(folder, "cut --job kit.toml --copies 1 -o out/kit.nc", 0).contains("kit-sheet2.nc is from an earlier run")
    );
}

#[test]
fn drawings_share_a_sheet_only_if_there_is_one() {
    let folder = with_kit();
    let folder = folder.path();
    assert!(run(folder, "cut kit-rail.svg kit-clip.svg --copies 2,3 -o out", 0).contains("1 of 1: 3 parts"));
    assert!(
        run(folder, "cut kit-rail.svg kit-clip.svg --copies 2,3 --sheet 8x6in --effort quick -o out", 0)
            .contains("203.2 × 152.4 mm: 5 parts")
    );
    assert_eq!(listing(folder), ["kit-clip.nc", "kit-rail.nc", "layout.nc"]);
}

#[test]
fn a_layout_that_fails_writes_nothing() {
    let folder = with_kit();
    let refusals = [
        ("kit-side.svg kit-clip.svg --sheet 100x100 -o out/a.nc", 1, "in \"kit-side.svg\" fits no sheet"),
        ("kit-side.svg kit-clip.svg --sheet 600x400 --copies 1,2,3 -o out/a.nc", 1, "--copies has 3 numbers"),
        ("kit-side.svg --sheet 160x140 --copies 2", 1, "takes 2 files, so give -o FILE"),
        ("kit-side.svg --copies 0 -o out/a.nc", 1, "needs 1 to 10000 parts"),
        ("kit-side.svg --sheet 600 -o out/a.nc", 2, "write it like 600x400"),
        ("kit-side.svg --sheet 0x5 -o out/a.nc", 1, "--sheet must be positive"),
        ("kit-side.svg --keep-out 1,2,3 -o out/a.nc", 2, "two opposite corners"),
        ("kit-side.svg --sheet 200x200 --only-sheet 2 -o out/a.nc", 1, "takes 1 sheet"),
        ("kit-side.svg kit-clip.svg --job kit.toml -o out/a.nc", 1, "lists 3 drawings"),
        ("kit-side.svg kit-rail.svg --sheet 200x200 --arrange keep -o out/a.nc", 1, "two parts overlap"),
        ("kit-side.svg --copies 2 -o out/a.nc --save-job kit-side.svg", 1, "would overwrite"),
    ];
    for (arguments, status, words) in refusals {
        let errors = run(folder.path(), &format!("cut {arguments}"), status);
        assert!(errors.contains(words), "{arguments}: {errors}");
    }
    assert_eq!(listing(folder.path()), [""; 0]);
}
