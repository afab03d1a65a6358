use std::fs;
use std::path::Path;

use assert_cmd::Command;
use tempfile::TempDir;

use crate::support::machine::feeds;
use crate::support::{page, sample};

/// A folder with the samples in it.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    for entry in fs::read_dir(sample("")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_arcwright"));
    command.current_dir(folder).env("ARCWRIGHT_CONFIG", folder).args(line.split_whitespace());
    command
}

/// Runs a command line, expecting this exit status, and gives its output and its messages.
#[track_caller]
fn run(folder: &TempDir, line: &str, status: i32) -> (String, String) {
    let output = command(folder.path(), line).output().unwrap();
    let [out, messages] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{line}: {messages}");
    (out, messages)
}

fn text(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

fn json(folder: &TempDir, name: &str) -> serde_json::Value {
    serde_json::from_str(&text(folder, name)).unwrap()
}

#[test]
fn the_main_job_writes_a_program_a_summary_and_a_report() {
    let folder = folder();
    let (out, summary) =
        run(&folder, "cut lettering.svg --kerf 0,15 -o job.nc --report job.json --preview job.html", 0);
    let (program, report) = (text(&folder, "job.nc"), json(&folder, "job.json"));
    assert!(
        out.is_empty()
            && ["136.8 × 47.808 mm", "lines alone", "deviation  0.00"].iter().all(|words| summary.contains(words)),
        "{summary}"
    );
    assert_eq!(
        (report["moves"].as_u64(), report["bytes"].as_u64()),
        (Some(feeds(&program).len() as u64), Some(program.len() as u64))
    );
    assert!(
        report["deviation"]["largest"].as_f64().unwrap() <= 0.01
            && report["lines_alone"]["moves"].as_u64() > report["moves"].as_u64()
    );
    assert!(text(&folder, "job.html").starts_with("<!doctype html>"));
    run(&folder, "check job.nc --against lettering.svg --kerf 0.15 --preview check.svg", 0);
    assert!(run(&folder, "check job.nc --against lettering.svg", 1).0.starts_with("job.nc: line "));
}

#[test]
fn the_same_bytes_come_at_any_thread_count_and_through_pipes() {
    let folder = folder();
    let expected = run(&folder, "cut sign.svg --job sign.toml", 0).0;
    for threads in ["1", "7"] {
        let output = command(folder.path(), "cut - --job sign.toml -o -")
            .env("RAYON_NUM_THREADS", threads)
            .write_stdin(text(&folder, "sign.svg"))
            .output()
            .unwrap();
        assert_eq!(output.stdout, expected.as_bytes());
    }
}

#[test]
fn bad_input_gets_one_error_and_leaves_the_output_untouched() {
    let folder = folder();
    for (name, content) in [
        ("empty.svg", ""),
        ("broken.dxf", "0\nSECTION\nx\n"),
        ("blank.svg", &page("<image/>")),
        ("dashed.svg", &page("<path d='M0 0H9' stroke='red' stroke-dasharray='1'/>")),
        ("old.nc", "old"),
    ] {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let files = fs::read_dir(folder.path()).unwrap().count();
    let cases = [
        ("cut missing.svg", "missing.svg: cannot open the file"),
        ("cut empty.svg", "empty.svg: the file is empty"),
        ("cut broken.dxf", "broken.dxf: line 3: expected a group code"),
        ("cut blank.svg", "nothing to cut: the drawing has no visible lines or shapes; an image cannot be used"),
        ("cut bracket.dxf --tolerance 0", "--tolerance must be positive"),
        ("cut bracket.dxf --kerf -1", "must be zero or positive"),
        ("cut bracket.dxf --width -5mm", "--width must be positive"),
        ("cut bracket.dxf --machine grbl-mill", "needs --depth"),
        ("cut bracket.dxf --depth 3", "--depth is for a mill"),
        ("cut bracket.dxf --machine linuxcn", "did you mean \"linuxcnc\"?"),
        ("cut bracket.dxf --layer hole", "did you mean \"holes\"?"),
        ("cut bracket.dxf --report nowhere/r.json", "its folder does not exist"),
        ("cut bracket.dxf --report old.nc", "two results"),
        ("cut dashed.svg --strict", "--strict"),
        ("cut old.nc", "would overwrite this input file"),
        ("fit bracket.dxf", "must end in .dxf"),
        ("shrink lettering.svg", "no G-code"),
    ];
    for (line, words) in cases {
        let messages = run(&folder, &format!("{line} -o old.nc"), 1).1;
        assert!(messages.contains(words) && messages.matches("error: ").count() == 1, "{line}: {messages}");
        assert_eq!((text(&folder, "old.nc").as_str(), fs::read_dir(folder.path()).unwrap().count()), ("old", files));
    }
    for line in
        ["", "cut", "cut bracket.dxf --kerf wide", "cut bracket.dxf --frobnicate", "cut bracket.dxf --preview p.png"]
    {
        run(&folder, line, 2);
    }
}

#[test]
fn layers_size_and_origin_choose_and_place() {
    let folder = folder();
    run(&folder, "cut sign.svg --layer Screws --width 298 --origin centre -o s.nc --report s.json", 0);
    assert_eq!(json(&folder, "s.json")["bounds"], serde_json::json!([-149.0, -5.0, 0.0, 149.0, 5.0, 0.0]));
}

#[test]
fn a_starter_job_runs_and_flags_override_it() {
    let folder = folder();
    for machine in ["grbl-laser", "linuxcnc", "linuxcnc-plasma", "pen-plotter"] {
        run(&folder, &format!("info coaster.svg --machine {machine} --job {machine}.toml"), 0);
        let program = run(&folder, &format!("cut coaster.svg --job {machine}.toml --feed 123 --strict"), 0).0;
        assert!(program.contains("F123") && program.find("operation: fill") < program.find("operation: cut"));
    }
    assert!(run(&folder, "info coaster.svg --job grbl-laser.toml", 1).1.contains("already exists"));
    assert_eq!(run(&folder, "info coaster.svg --job", 0).0, text(&folder, "grbl-laser.toml"));
    assert!(run(&folder, "info bracket.dxf", 0).0.contains("\"holes\" in #0000ff: 6 closed, 0 open"));
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&run(&folder, "info bracket.dxf --json", 0).0).unwrap()["closed"],
        7
    );
}

#[test]
fn several_drawings_go_into_a_folder_and_tools_into_files() {
    let folder = folder();
    assert!(run(&folder, "cut bracket.dxf missing.svg lettering.svg -o out", 1).1.contains("1 of 3"));
    assert_eq!(text(&folder, "out/lettering.nc"), run(&folder, "cut lettering.svg", 0).0);
    assert!(folder.path().join("out/bracket.nc").exists());
    run(&folder, "cut sign.svg --job sign.toml --machine grbl-mill --split-tools -o sign.nc", 0);
    assert!(["sign-1-T1.nc", "sign-2-T2.nc"].iter().all(|name| !text(&folder, name).contains("M0\n")));
    let fewer = "cut bracket.dxf --machine grbl-mill --depth 1 --split-tools -o sign.nc";
    assert!(run(&folder, &format!("{fewer} --strict"), 1).1.contains("sign-2-T2.nc is from an earlier run"));
    let messages = run(&folder, fewer, 0).1;
    assert!(messages.contains("warning: sign-2-T2.nc is from an earlier run") && !messages.contains("warning: sign-1"));
}

#[test]
fn a_printed_profile_works_as_a_file_and_the_help_is_whole() {
    let folder = folder();
    fs::write(folder.path().join("mine.toml"), run(&folder, "machines linuxcnc", 0).0).unwrap();
    assert_eq!(
        run(&folder, "cut bracket.dxf --machine mine.toml --depth 1", 0).0,
        run(&folder, "cut bracket.dxf --machine linuxcnc --depth 1", 0).0
    );
    assert_eq!(run(&folder, "machines", 0).0.lines().count(), 16);
    assert!(
        run(&folder, "completions bash", 0).0.contains("--step-down")
            && run(&folder, "manual", 0).0.contains("ARCWRIGHT SHRINK")
    );
    assert!(
        ["Mill:", "Tabs and leads:", "Examples:"]
            .iter()
            .all(|heading| run(&folder, "cut --help", 0).0.contains(heading))
    );
}

#[test]
fn a_machine_from_grbls_settings_is_remembered_listed_and_used() {
    let folder = folder();
    fs::write(folder.path().join("settings.txt"), crate::profiles::SETTINGS).unwrap();
    assert!(run(&folder, "machines --from-grbl settings.txt", 0).0.contains("name = \"settings\"\n"));
    run(&folder, "machines --from-grbl settings.txt --save Diode", 0);
    assert!(run(&folder, "machines", 0).0.lines().last().unwrap().starts_with("diode "));
    assert!(run(&folder, "machines diode", 0).0.contains("work-area = [0, 0, 410, 380.5]"));
    assert!(run(&folder, "cut lettering.svg -m diode", 0).0.contains("S255"));
    assert!(run(&folder, "machines grbl-mill --from-grbl settings.txt --save diode", 1).1.contains("already"));
    assert!(run(&folder, "machines --from-grbl lettering.svg", 1).1.contains("lettering.svg: $110 is missing"));
}

#[test]
fn a_users_machine_keeps_its_name_when_a_built_in_profile_takes_it() {
    let folder = folder();
    fs::create_dir(folder.path().join("machines")).unwrap();
    for name in ["grblhal", "grbl-laser"] {
        let own = "version = 1\nkind = 'laser'\npower-scale = 77";
        fs::write(folder.path().join(format!("machines/{name}.toml")), own).unwrap();
    }
    assert!(run(&folder, "cut lettering.svg -m grblhal", 0).0.contains("S77"));
    assert!(run(&folder, "cut lettering.svg -m grbl-laser", 0).0.contains("S1000"));
    assert!(run(&folder, "machines", 0).0.contains("yours, overrides the built-in"));
}

#[test]
fn check_groups_its_faults_and_strict_fails_on_what_it_cannot_follow() {
    let folder = folder();
    fs::write(folder.path().join("no-feed.nc"), "M3 S9\n".to_owned() + &"G1 X1\nG1 X2\n".repeat(50)).unwrap();
    let (faults, _) = run(&folder, "check no-feed.nc", 1);
    assert_eq!(faults, "no-feed.nc: line 2: a feed move comes before any F word (100 times, the last on line 101)\n");
    fs::write(folder.path().join("macro.nc"), "G0 X#1\nM2\n").unwrap();
    assert!(run(&folder, "check macro.nc -m linuxcnc", 0).1.contains("not known"));
    run(&folder, "check macro.nc -m linuxcnc --strict", 1);
}

#[test]
fn shrinking_in_place_keeps_the_program_or_improves_it() {
    let folder = folder();
    run(&folder, "cut lettering.svg --no-arcs --tolerance 0.001 -o lines.nc", 0);
    fs::copy(folder.path().join("lines.nc"), folder.path().join("job.nc")).unwrap();
    #[cfg(unix)]
    {
        // A limit on file size kills the run in mid-write.
        let script = format!("ulimit -f 1; exec '{}' shrink job.nc --in-place", env!("CARGO_BIN_EXE_arcwright"));
        assert!(
            !Command::new("sh").current_dir(folder.path()).args(["-c", &script]).output().unwrap().status.success()
        );
        assert_eq!(text(&folder, "job.nc"), text(&folder, "lines.nc"));
    }
    run(&folder, "shrink job.nc --in-place --preview job.html", 0);
    assert!(4 * feeds(&text(&folder, "job.nc")).len() < feeds(&text(&folder, "lines.nc")).len());
    run(&folder, "check job.nc --against lines.nc", 0);
    run(&folder, "fit lettering.svg -o FITTED.DXF --preview fit.svg", 0);
    assert!(text(&folder, "FITTED.DXF").contains("LWPOLYLINE"));
}

#[test]
fn a_tool_library_and_a_stock_serve_cut_and_check() {
    let folder = folder();
    let job = "version = 1\nmachine = 'linuxcnc'\ntool-library = 'tools.toml'\n[[operation]]\ntool-name = '1/8 in end mill'\ntabs = 3\nlead = 2";
    fs::write(folder.path().join("job.toml"), job).unwrap();
    let flags = "--job job.toml --stock-thickness 6 --z-zero bed --shift-to-origin --park -5,90 --strict";
    run(&folder, &format!("cut bracket.dxf {flags} -o job.nc"), 0);
    run(&folder, &format!("check job.nc --against bracket.dxf {flags}"), 0);
    let sweep = "check job.nc -m linuxcnc --tool-diameter 1/8in --stock-thickness 6 --z-zero bed --step-down";
    run(&folder, &format!("{sweep} 1.5"), 0);
    assert!(run(&folder, &format!("{sweep} 1"), 1).0.contains("the depth of cut is 1.5 mm"));
    run(&folder, "cut bracket.dxf --job job.toml --depth 3 -o tools.toml", 1);
    run(&folder, "cut bracket.dxf -m grbl-mill --operation pocket --kerf 6 --depth 1 --step-over 55%", 0);
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_no_file() {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    let folder = TempDir::new().unwrap();
    let program: String = (0..2_000_000).map(|step| format!("G1 X{} Y{} F900\n", step % 977, step % 31)).collect();
    fs::File::create(folder.path().join("in.nc")).unwrap().write_all(program.as_bytes()).unwrap();
    let mut job = Command::new(env!("CARGO_BIN_EXE_arcwright"));
    let job = job.current_dir(folder.path()).args(["shrink", "in.nc", "-o", "out.nc"]).stderr(Stdio::null());
    let mut job = job.spawn().unwrap();
    let files = || fs::read_dir(folder.path()).unwrap().count();
    while files() == 1 && job.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    assert!(Command::new("sh").arg("-c").arg(format!("kill -INT {}", job.id())).status().unwrap().success());
    assert_eq!((job.wait().unwrap().signal(), files()), (Some(2), 1));
}

#[test]
fn images_are_traced_and_engraved_by_flags_and_by_first_jobs() {
    let folder = folder();
    let (program, summary) =
        run(&folder, "cut photo.jpg --width 30 --operation raster --dither none --power 40 --compact", 0);
    assert!(!summary.contains("traced") && program.len() <= 11 * program.lines().count(), "{summary}");
    run(&folder, "cut photo-tag.svg --job photo-tag.toml --strict -o tag.nc --preview tag.svg", 0);
    assert!(text(&folder, "tag.svg").contains("<image"));
    let snapshot = crate::support::images::greys(9000, 9, |x, _| (x / 36) as u8);
    fs::write(folder.path().join("wide.png"), crate::support::images::png(snapshot)).unwrap();
    for (image, machine, key) in [
        ("wide.png", "grbl-laser", "width = 100"),
        ("photo.jpg", "grbl-laser", "operation = \"raster\""),
        ("logo.png", "grbl-laser", "operation = \"profile\""),
        ("handwriting.png --trace centreline", "grbl-laser", "operation = \"score\""),
        ("photo-tag.svg", "grbl-laser", "disabled = true"),
        ("photo.jpg", "grbl-mill", "trace = \"outline\""),
    ] {
        _ = fs::remove_file(folder.path().join("first.toml"));
        run(&folder, &format!("info {image} --machine {machine} --job first.toml"), 0);
        assert!(text(&folder, "first.toml").contains(key), "{}", text(&folder, "first.toml"));
        run(&folder, &format!("cut {} --job first.toml -o first.nc", image.split(' ').next().unwrap()), 0);
    }
    let (card, _) = run(&folder, "test-card --kind fill --powers 10,20 --feeds 2000,50mm/s", 0);
    assert!(card.find("Power 10, feed 3000").unwrap() < card.find("Power 20, feed 2000").unwrap());
}
