//! Numbers as users type them, which must mean the same in a flag, a job file, a tool library and a machine profile.

use arcwright::job::{Job, Machine, Operation, ToolLibrary, cut};
use arcwright::{FixValue, Level};
use clap::{Args, Command, FromArgMatches};

use crate::support::shapes::rectangle;
use crate::support::{assert_refused, drawing_of, mill, of_kind, try_cut};

fn from_flag(flag: &str, text: &str) -> Operation {
    let command = Operation::augment_args(Command::new("cut"));
    Operation::from_arg_matches(&command.get_matches_from(["cut", &format!("--{flag}={text}")])).unwrap()
}

fn from_key(key: &str, text: &str) -> Operation {
    Job::from_toml(format!("version = 1\n[[operation]]\n{key} = '{text}'").as_bytes()).unwrap().operations.remove(0)
}

fn plate() -> arcwright::drawing::Drawing {
    drawing_of(&[rectangle(0.0, 0.0, 40.0, 20.0)])
}

#[test]
fn a_flag_and_a_key_read_the_same_number() {
    for (key, text, value) in [
        ("feed", "1,500", 1500.0),
        ("feed", "20mm/s", 1200.0),
        ("feed", "40 in/min", 1016.0),
        ("feed", "450,5", 450.5),
        ("spindle-speed", "18,000", 18000.0),
        ("tool-diameter", "3,175", 3.175),
        ("tool-diameter", "1/8in", 3.175),
        ("depth", "1,500", 1.5),
        ("depth", "1 1/4\"", 31.75),
        ("ramp-angle", "2 1/2", 2.5),
        ("pierce-delay", "500ms", 0.5),
        ("power", "80%", 80.0),
        ("passes", "3.0", 3.0),
    ] {
        for operation in [from_flag(key, text), from_key(key, text)] {
            let found = serde_json::to_value(operation).unwrap()[key].as_f64().unwrap();
            assert!((found - value).abs() < 1e-9, "{key} {text}: {found}");
        }
    }
}

#[test]
fn a_number_with_two_plausible_readings_is_a_decimal_with_a_warning() {
    let program = mill(&plate(), "depth = 1;feed = '1,500';kerf = '3,175';spindle-speed = '18,000'");
    assert!(program.text().contains("F1500") && program.text().contains("S18000"));
    assert!(program.report().notices.iter().all(|notice| notice.level == Level::Note));

    let machine = Machine::named("grbl-laser").unwrap();
    let flagged = |job: Job, feed| {
        job.overridden(&Default::default(), &Default::default(), &Default::default(), &from_flag("feed", feed)).unwrap()
    };
    let in_file = Job::from_toml(b"version = 1\n[[operation]]\nfeed = '25,000'").unwrap();
    for job in [in_file.clone(), flagged(Job::default(), "25,000")] {
        let program = cut(&plate(), &job, &machine).unwrap();
        let [notice] = of_kind(&program.report().notices, "ambiguous-number")[..] else { panic!() };
        assert!(program.text().split_whitespace().any(|word| word == "F25"));
        let fixes: Vec<_> = notice.fixes.iter().map(|fix| (fix.key, fix.value)).collect();
        assert_eq!(fixes, [25.0, 25000.0].map(|feed| ("feed", Some(FixValue::Number(feed)))));
    }
    assert!(cut(&plate(), &flagged(in_file, "25"), &machine).unwrap().report().notices.is_empty());
}

#[test]
fn an_implausible_value_gets_a_warning_that_names_its_operation() {
    for (keys, key) in
        [("feed = 1.5", "feed"), ("spindle-speed = '18.000'", "spindle-speed"), ("safe-height = '5m'", "safe-height")]
    {
        let program = mill(&plate(), &format!("depth = 1;[[operation]];depth = 2;{keys}"));
        let [notice] = of_kind(&program.report().notices, "implausible-value")[..] else { panic!("{keys}") };
        assert_eq!((notice.level, notice.operation, notice.fixes[0].key), (Level::Warning, Some(1), key));
    }
}

#[test]
fn a_setting_with_no_effect_may_be_out_of_range() {
    let program = mill(&plate(), "depth = 1;tabs = 0;tab-width = 0");
    assert_eq!(of_kind(&program.report().notices, "unused-setting").len(), 1);
    assert_refused(try_cut(&plate(), "grbl-mill", "depth = 1;tabs = 2;tab-width = 0"), "`tab-width` must be positive");
}

#[test]
fn an_unreadable_value_is_explained_without_rust_types() {
    let job = |line: &str| Job::from_toml(format!("version = 1\n[[operation]]\n{line}").as_bytes()).map(drop);
    let tool = |line: &str| ToolLibrary::from_toml(format!("version = 1\n[[tool]]\n{line}").as_bytes()).map(drop);
    let machine = |line: &str| Machine::from_toml(format!("version = 1\nkind = 'mill'\n{line}").as_bytes()).map(drop);
    for (result, words) in [
        (job("passes = 2.5"), "2.5 is not a whole number"),
        (job("feed = 1,500"), "needs quotes: write \"1,500\""),
        (job("kerf = 1/8 # inch"), "needs quotes: write \"1/8\""),
        (job("tabs = -1"), "-1 is negative"),
        (job("tool = 1e12"), "too large"),
        (job("power = true"), "true is not a percentage"),
        (job("feed = [1]"), "is not a feed"),
        (job("depth = '3mm/s'"), "is not a length"),
        (job("air = 'yes'"), "must be true or false"),
        (job("side = 'outsde'"), "did you mean \"outside\""),
        (job("tolerance = 0.1"), "it belongs under [drawing]"),
        (tool("number = 'T1'"), "is not a whole number"),
        (machine("longest-line = 'long'"), "is not a whole number"),
        (machine("work-area = [0, 0, 300]"), "4 numbers are needed"),
        (machine("feed = '1,500'"), "may be a decimal mark"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.starts_with("line 3: ") && message.contains(words), "{message}");
    }
}

#[test]
fn a_profile_takes_units() {
    let built_in = Machine::built_in().find(|(name, _)| *name == "grbl-laser").unwrap().1;
    let rest: String =
        built_in.lines().filter(|line| !line.starts_with("feed =")).map(|line| format!("{line}\n")).collect();
    let machine =
        Machine::from_toml(format!("feed = '15mm/s'\nwork-area = [0, 0, '2in', '1in']\n{rest}").as_bytes()).unwrap();
    assert!(cut(&plate(), &Job::default(), &machine).unwrap().text().contains("F900"));
    assert_refused(cut(&drawing_of(&[rectangle(0.0, 0.0, 40.0, 26.0)]), &Job::default(), &machine), "work area");
}

#[test]
fn a_value_that_contradicts_a_named_tool_is_refused() {
    let tools = "version = 1\n[[tool]]\nname = 'v'\ndiameter = '1/2in'\nangle = 60\ntip-diameter = 0.2\nflute-length = 9\n\
        [[tool]]\nname = 'flat'\ndiameter = 3";
    let refused_key = |name: &str, key: &str, text: &str| {
        let mut job = Job::default();
        job.tools = ToolLibrary::from_toml(tools.as_bytes()).unwrap();
        job.operations[0] = from_key(key, text);
        (job.operations[0].tool_name, job.operations[0].depth) = (Some(name.to_owned()), Some(1.0));
        job.validate(&plate(), &Machine::named("grbl-mill").unwrap()).err().map(|error| error.key)
    };
    for (key, wrong, right) in [
        ("tool-diameter", "12", "12.7"),
        ("tool-angle", "90", "60"),
        ("tip-diameter", "0", "0.2"),
        ("flute-length", "20", "9"),
        ("tool-shape", "flat", "v"),
    ] {
        assert_eq!([refused_key("v", key, wrong), refused_key("v", key, right)], [Some(key), None]);
    }
    assert_eq!(
        [refused_key("flat", "tool-angle", "90"), refused_key("flat", "feed", "90")],
        [Some("tool-angle"), None]
    );
}

#[test]
fn a_fraction_with_no_unit_offers_inches() {
    let program = mill(&plate(), "kerf = '1/8';depth = '1/4in'");
    let [notice] = of_kind(&program.report().notices, "ambiguous-number")[..] else { panic!() };
    let fixes: Vec<_> = notice.fixes.iter().map(|fix| (fix.key, fix.value)).collect();
    assert_eq!(fixes, [0.125, 3.175].map(|size| ("tool-diameter", Some(FixValue::Number(size)))));
}
