//! Settings: those with no effect, errors' keys, writing a job back, and cancelling one.

use arcwright::job::{Format, Job, Machine, Operation, convert, cut};
use arcwright::shrink::{ShrinkOptions, shrink};
use arcwright::{Error, Level};
use clap::{Args, Command, FromArgMatches};
use serde_json::json;

use crate::support::shapes::{circle, rectangle};
use crate::support::{drawing_of, laser, mill, of_kind, page, read, read_sample, sample};

fn job(text: &str) -> Job {
    Job::from_toml(format!("version = 1\n{}", text.replace(';', "\n")).as_bytes()).unwrap()
}

fn with_flags(job: Job, flags: &Operation) -> Job {
    job.overridden(&Default::default(), &Default::default(), &Default::default(), flags).unwrap()
}

#[test]
fn a_setting_with_no_effect_gets_a_warning() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 9.0)]);
    for keys in [
        "step-over = 1",
        "ramp-angle = 3",
        "tab-width = 2",
        "lead-shape = 'line'",
        "mitre-limit = 2",
        "dogbone = true;operation = 'drill'",
    ] {
        let program = mill(&drawing, &format!("kerf = 3;depth = 1;{keys}"));
        let [notice] = of_kind(&program.report().notices, "unused-setting")[..] else { panic!("{keys}") };
        assert!(
            notice.level == Level::Warning
                && notice.message.starts_with(&format!("--{} ", keys.split(' ').next().unwrap()))
        );
    }
    assert!(
        of_kind(
            &mill(&drawing, "kerf = 3;depth = 1;step-over = 1;operation = 'pocket'").report().notices,
            "unused-setting"
        )
        .is_empty()
    );
}

#[test]
fn a_flag_need_only_suit_one_operation() {
    let mut flags = Operation::default();
    (flags.step_over, flags.tool_diameter, flags.depth) = (Some(1.0), Some(3.0), Some(1.0));
    for (first, warnings) in [("pocket", 0), ("profile", 1)] {
        let job = with_flags(job(&format!("[[operation]];operation = '{first}';[[operation]]")), &flags);
        let program =
            cut(&drawing_of(&[rectangle(0., 0., 20., 20.)]), &job, &Machine::named("grbl-mill").unwrap()).unwrap();
        assert_eq!(of_kind(&program.report().notices, "unused-setting").len(), warnings);
    }
}

#[test]
fn an_error_carries_its_key_its_operation_and_its_line() {
    let (drawing, machine) = (read_sample("sign.svg"), Machine::named("grbl-mill").unwrap());
    let cases = [
        ("[[operation]];depth = 1;[[operation]];name = 'kerf';depth = 1;kerf = -1", "tool-diameter", Some(1), 7),
        ("[[operation]];plunge-feed = 5;depth = 1;feed = 0", "feed", Some(0), 5),
        ("[[operation]];depth = 1;colors = ['teal']", "colours", Some(0), 4),
        ("# none;[[operation]];feed = 9", "depth", Some(0), 3),
        ("[drawing];join = 0.1;tolerance = 99;[[operation]];depth = 1", "tolerance", None, 4),
    ];
    for (text, key, operation, line) in cases {
        let error = job(text).validate(&drawing, &machine).unwrap_err();
        assert_eq!((error.key, error.operation, error.line), (key, operation, Some(line)), "{text}");
        assert!(
            matches!(cut(&drawing, &job(text), &machine), Err(Error::Setting(words)) if words == error.to_string())
        );
    }
    assert_eq!(job("[[operation]];depth = 1").validate(&drawing, &machine), Ok(()));
}

#[test]
fn a_job_written_back_reads_the_same() {
    let stored = |name: &str| sample("../tests/stored").join(name);
    for path in [sample("sign.toml"), sample("coaster.toml"), stored("job-1.toml"), stored("laser-job-1.toml")] {
        let mut job = Job::from_toml(&std::fs::read(path).unwrap()).unwrap();
        job.operations[0].name = Some("\"\n[[operation]]\u{7f}".to_owned());
        job.operations.push(Operation::default());
        let again = Job::from_toml(job.to_toml().as_bytes()).unwrap();
        assert_eq!((&again.machine, &again.read, &again.geometry), (&job.machine, &job.read, &job.geometry));
        assert_eq!((&again.output, &again.operations), (&job.output, &job.operations));
    }
}

#[test]
fn a_cancelled_job_gives_no_result() {
    let (drawing, job) = (read_sample("lettering.svg"), Job::default());
    job.progress.clone().cancel();
    assert!(matches!(cut(&drawing, &job, &Machine::named("grbl-laser").unwrap()), Err(Error::Cancelled)));
    let converted = convert(&drawing, &job.geometry, &Default::default(), Format::Svg, &job.progress);
    assert!(matches!(converted, Err(Error::Cancelled)));
    let mut options = ShrinkOptions::default();
    options.progress = job.progress;
    assert!(matches!(shrink(std::io::Cursor::new("G1 X1 F9\n"), Vec::new(), &options), Err(Error::Cancelled)));
}

/// Asserts that each flag of `S`, under each of its names, gives the same settings as that key does under `header`.
fn assert_flags_are_keys<S: Args + FromArgMatches + PartialEq + std::fmt::Debug + Default>(
    header: &str,
    of: fn(Job) -> S,
) {
    let command = S::augment_args(Command::new("cut"));
    assert!(command.get_arguments().count() >= 3);
    for flag in command.get_arguments() {
        let text = match (flag.get_possible_values().last(), flag.get_value_names().map(|names| names[0].as_str())) {
            _ if !flag.get_action().takes_values() => None,
            (Some(choice), _) => Some(choice.get_name().to_uppercase()),
            (_, Some("X,Y")) => Some("1in,2".to_owned()),
            (_, Some("X0,Y0,X1,Y1")) => Some("0,1,1in,2".to_owned()),
            (_, Some("WxH")) => Some("3x2in".to_owned()),
            (_, Some("COLOUR")) => Some("red".to_owned()),
            _ => Some("2".to_owned()),
        };
        for name in flag.get_all_aliases().into_iter().flatten().chain(flag.get_long()) {
            let words = ["cut".to_owned(), format!("--{name}")].into_iter().chain(text.clone());
            let flagged = S::from_arg_matches(&command.clone().get_matches_from(words)).unwrap();
            let value = text.as_ref().map_or("true".to_owned(), |text| format!("'{text}'"));
            assert_ne!(flagged, S::default(), "{name}");
            assert_eq!(of(job(&format!("{header};{name} = {value};[[operation]]"))), flagged, "{name}");
        }
    }
}

#[test]
fn every_flag_works_as_a_key() {
    assert_flags_are_keys("", |job| job.read);
    assert_flags_are_keys("[drawing]", |job| job.geometry);
    assert_flags_are_keys("[stock]", |job| job.stock);
    assert_flags_are_keys("[layout]", |job| job.layout);
    assert_flags_are_keys("[program]", |job| job.output);
    assert_flags_are_keys("[[operation]]", |mut job| job.operations.remove(0));
    let singular = job("[[operation]];layer = 'a';color = 'red';linetype = 'dashed';spot = 'Cut'");
    let plural = job("[[operation]];layers = ['a'];colours = ['red', 'Cut'];line-types = ['dashed']");
    assert_eq!(singular.operations, plural.operations);
}

#[test]
fn an_error_names_a_setting_as_the_user_gave_it() {
    let (drawing, machine) = (read_sample("sign.svg"), Machine::named("grbl-mill").unwrap());
    let message = |job: Job| job.validate(&drawing, &machine).unwrap_err().message;
    assert!(message(job("[[operation]];depth = -1")).starts_with("`depth` must be positive"));
    let mut flags = Operation::default();
    flags.depth = Some(-1.0);
    for base in [Job::default(), job("[[operation]];depth = 1")] {
        assert!(message(with_flags(base, &flags)).starts_with("--depth must be positive"));
    }
}

#[test]
fn applying_a_fix_from_the_report_resolves_its_notice() {
    let drawing = read(page("<path d='M10 10H40V40H10V10.3' fill='none' stroke='red'/>"));
    let report = |keys: &str| {
        serde_json::to_value(laser(&drawing, &format!("disabled = true;[[operation]];kerf = 0.2;{keys}")).report())
            .unwrap()
    };
    let open_end = |report: &serde_json::Value| {
        report["notices"].as_array().unwrap().iter().find(|notice| notice["kind"] == "open-end").cloned()
    };
    let notice = open_end(&report("")).unwrap();
    assert_eq!((&notice["operation"], &notice["fixes"]), (&json!(1), &json!([{"key": "join", "value": 0.31}])));
    assert_eq!(open_end(&report("[drawing];join = 0.31")), None);
}

#[test]
fn a_windows_path_in_double_quotes_gets_advice() {
    for path in [r"..\my parts\side.svg", r"C:\Users\side.svg"] {
        let text = format!("version = 1\n[[source]]\nfile = \"{path}\"\n");
        crate::support::assert_refused(Job::from_toml(text.as_bytes()), "forward slashes");
    }
}
