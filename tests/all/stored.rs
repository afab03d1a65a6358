//! Files in each released format version. They are never edited: every later release must open them whole.

use arcwright::job::{Geometry, Job, Machine, cut, info};

use crate::support::{assert_bounds, assert_refused, read};

const DRAWING: &[u8] = include_bytes!("../stored/drawing-1.json");

#[test]
fn version_1_files_open_whole() {
    let drawing = read(DRAWING);
    assert_bounds(drawing.bounds(), [0.0, 0.0, 80.0, 40.0]);
    let groups: Vec<_> = info(&drawing, &Geometry::default())
        .unwrap()
        .layers
        .into_iter()
        .map(|group| (group.layer, group.closed, group.open, group.points))
        .collect();
    assert_eq!(groups, [("cut".into(), 1, 0, 0), ("drill".into(), 0, 0, 1), ("score".into(), 0, 1, 0)]);

    let job = Job::from_toml(include_bytes!("../stored/job-1.toml")).unwrap();
    let program =
        cut(&drawing, &job, &Machine::from_toml(include_bytes!("../stored/machine-1.toml")).unwrap()).unwrap();
    assert_eq!(
        (job.machine.as_deref(), job.read.dpi, program.report().size.bounds),
        (Some("machine-1.toml"), Some(72.0), [-20.0, -10.0, 20.0, 10.0])
    );
    for words in ["G20G90\n", "T3M6\n", "M3S6000\nG4P1500\n", "G98G83X0.3937Y0.Z-0.15748", "T1M6\n", "M7\n", "M30\n"] {
        assert!(program.text().contains(words), "{words}");
    }

    let job = Job::from_toml(include_bytes!("../stored/laser-job-1.toml")).unwrap();
    let program = cut(&drawing, &job, &Machine::named("grbl-laser").unwrap()).unwrap();
    assert!(
        program.report().size.width == 40.0
            && program.text().contains(" S300\n")
            && program.text().contains("G4 P0.2\n")
    );
}

#[test]
fn a_later_or_missing_version_is_named() {
    assert_refused(Job::from_toml(b"\nversion = 2\nnovelty = 1"), "line 2: its format version is 2");
    assert_refused(Machine::from_toml(b"kind = 'mill'"), "version = 1");
    assert_refused(Machine::from_toml(b"version = 1"), "kind");
}
