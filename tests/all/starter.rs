//! The first job for a drawing: what it infers, and that it runs without a warning.

use arcwright::Level;
use arcwright::drawing::Drawing;
use arcwright::job::{Job, Machine, Program, cut, starter_job};
use toml::Table;

use crate::support::{assert_near, page, sample};

/// Returns the first job, and its program, which has no warning.
fn started(text: &str, machine_name: &str) -> (Table, Program) {
    let machine = Machine::named(machine_name).unwrap();
    let file = starter_job(text.as_bytes(), &Job::default(), &machine).unwrap();
    let job = Job::from_toml(file.as_bytes()).unwrap();
    let program = cut(&Drawing::read(text.as_bytes(), &job.read).unwrap(), &job, &machine).unwrap();
    let warning = program.report().notices.iter().find(|notice| notice.level == Level::Warning);
    assert!(warning.is_none(), "{warning:?} from {file}");
    (file.parse().unwrap(), program)
}

/// Returns each operation's value for `key`, or "-".
fn values(job: &Table, key: &str) -> Vec<String> {
    let text = |value: &toml::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    job["operation"]
        .as_array()
        .unwrap()
        .iter()
        .map(|operation| operation.get(key).map_or("-".to_owned(), text))
        .collect()
}

fn dxf(header: &str, entities: &[String]) -> String {
    format!("0|SECTION|2|HEADER|{header}0|ENDSEC|0|SECTION|2|ENTITIES|{}|0|ENDSEC|0|EOF", entities.join("|"))
        .replace('|', "\n")
}

fn rectangle(layer: &str, [x0, y0, x1, y1]: [f64; 4]) -> String {
    format!("0|LWPOLYLINE|8|{layer}|90|4|70|1|10|{x0}|20|{y0}|10|{x1}|20|{y0}|10|{x1}|20|{y1}|10|{x0}|20|{y1}")
}

#[test]
fn filling_and_scoring_come_before_the_cut_which_alone_has_a_kerf() {
    let body = r#"<path d="M5 5H95V95H5Z" fill="none" stroke="red"/><path d="M20 80H80" stroke="blue"/>
        <path d="M20 70H80" stroke="red" stroke-dasharray="2"/><circle cx="50" cy="40" r="10"/>"#;
    let (job, _) = started(&page(body), "grbl-laser");
    assert_eq!(values(&job, "name"), ["Fill", "Score blue", "Score red", "Cut"]);
    assert_eq!(values(&job, "tool-diameter"), ["-", "-", "-", "0.15"]);
    assert_eq!(values(&started(&page(body), "plasma").0, "disabled"), ["true", "true", "true", "-"]);
}

#[test]
fn a_file_from_boxes_py_gets_no_second_kerf() {
    let body = r##"<!-- Created with Boxes.py, burn=0.1 --><g fill="none"><path d="M5 5H95V95H5Z" stroke="#000"/>
        <circle cx="30" cy="30" r="9" stroke="#00f"/><circle cx="60" cy="60" r="9" stroke="#f00"/></g>"##;
    let (job, _) = started(&page(body), "grbl-laser");
    assert_eq!(
        (values(&job, "power"), values(&job, "tool-diameter")),
        (vec!["20".into(), "100".into(), "100".into()], vec!["-".into(), "0".into(), "0".into()])
    );
    assert_eq!(values(&started(&page(&body.replace("0.1", "0")), "grbl-laser").0, "tool-diameter")[2], "0.15");
}

#[test]
fn layer_names_give_operations_sides_and_depths() {
    let entities = [
        rectangle("TOP-CUT-OUTSIDE_18.000MM", [10.0, 10.0, 110.0, 90.0]),
        rectangle("TOP-CUT-INSIDE_18.000MM", [20.0, 20.0, 40.0, 40.0]),
        rectangle("TOP-POCKET-INSIDE_6.000MM", [60.0, 20.0, 80.0, 40.0]),
        "0|CIRCLE|8|SCREWS|10|50|20|70|40|1".to_owned(),
        rectangle("DONOTCUT", [-500.0, -500.0, -400.0, -400.0]),
    ];
    let (job, program) = started(&dxf("", &entities), "grbl-mill");
    assert_eq!(values(&job, "operation"), ["pocket", "drill", "profile", "profile"]);
    assert_eq!(values(&job, "side"), ["-", "-", "inside", "outside"]);
    assert_eq!(values(&job, "depth"), ["6.0", "-", "-", "-"]);
    assert_eq!(job["stock"]["stock-thickness"].as_float(), Some(18.0));
    assert_near(program.report().size.width, 100.0, 1e-9);
    assert!(program.report().notices.iter().any(|notice| notice.message.contains("\"DONOTCUT\" is not cut")));
}

#[test]
fn holes_are_blind_only_where_their_layer_gives_a_depth() {
    let entities = [
        rectangle("CUT_18MM", [10.0, 10.0, 210.0, 90.0]),
        "0|CIRCLE|8|HOLES_12MM|10|50|20|50|40|17.5".to_owned(),
        "0|CIRCLE|8|DRILL_5MM|10|150|20|50|40|2.5".to_owned(),
    ];
    let (job, _) = started(&dxf("", &entities), "grbl-mill");
    assert_eq!(values(&job, "operation"), ["pocket", "drill", "profile"]);
    assert_eq!(values(&job, "depth"), ["12.0", "-", "-"]);
    assert_eq!(values(&started(&dxf("", &entities), "plasma").0, "disabled"), ["true", "-", "-"]);
}

#[test]
fn a_drawing_of_one_dashed_line_is_scored_without_a_warning() {
    let (job, _) = started(&page(r#"<path d="M20 70H80" stroke="red" stroke-dasharray="2"/>"#), "grbl-mill");
    assert_eq!(values(&job, "name"), ["Score"]);
}

#[test]
fn many_layers_that_mean_the_same_share_an_operation() {
    let pair = |number: i32| {
        let x = 30.0 * f64::from(number);
        [
            rectangle(&format!("CUT {number}"), [x, 0.0, x + 20.0, 20.0]),
            rectangle(&format!("ENGRAVE {number}"), [x + 5.0, 5.0, x + 15.0, 15.0]),
        ]
    };
    let (job, _) = started(&dxf("", &(0..20).flat_map(pair).collect::<Vec<_>>()), "grbl-laser");
    assert_eq!(values(&job, "name"), ["Score", "Cut"]);
}

#[test]
fn a_picture_is_engraved_by_tone_carved_or_cut_out() {
    let picture = page(r#"<circle cx="25" cy="50" r="10" fill="navy"/><circle cx="75" cy="50" r="10" fill="yellow"/>"#);
    assert_eq!(values(&started(&picture, "grbl-laser").0, "power"), ["30.0", "10.0"]);
    assert_eq!(values(&started(&picture, "grbl-mill").0, "operation"), ["vcarve"]);
    assert_eq!(values(&started(&picture, "plasma").0, "tool-diameter"), ["1.5"]);
}

#[test]
fn a_sheet_frame_is_not_cut_on_its_own_layer_or_among_the_parts() {
    for layer in ["SHEET", "0"] {
        let entities = [
            rectangle(layer, [-50.0, 0.0, 2390.0, 1220.0]),
            rectangle("0", [100.0, 100.0, 900.0, 350.0]),
            rectangle("0", [200.0, 200.0, 300.0, 300.0]),
        ];
        let (_, program) = started(&dxf("", &entities), "grbl-laser");
        let strokes = crate::support::machine::strokes(program.text());
        let right = strokes.iter().flatten().map(|step| step.end().x).fold(0.0, f64::max);
        assert_eq!(strokes.len(), 2);
        assert_near(right, 950.075, 0.002);
    }
}

#[test]
fn an_outline_that_is_drawn_on_two_layers_is_one_operation_and_its_gap_is_closed() {
    let half =
        |layer: &str, x: f64, end: f64| format!("0|LWPOLYLINE|8|{layer}|90|3|10|50|20|10|10|{x}|20|30|10|50|20|{end}");
    let (job, _) = started(&dxf("", &[half("A", 10.0, 60.0), half("B", 90.0, 60.0)]), "grbl-laser");
    assert_eq!(values(&job, "tool-diameter"), ["0.15"]);
    let (job, _) = started(&dxf("", &[half("A", 10.0, 60.0), half("A", 90.0, 60.2)]), "grbl-laser");
    assert_eq!(job["drawing"]["join"].as_float(), Some(0.21));
}

#[test]
fn the_size_of_the_paper_gives_a_missing_unit() {
    let (_, program) =
        started(&dxf("9|$LIMMAX|10|0.42|20|0.297|", &[rectangle("0", [0.0, 0.0, 0.2, 0.1])]), "grbl-laser");
    assert_near(program.report().size.width, 200.0, 1e-9);
}

#[test]
fn each_sample_starts_without_a_warning_and_with_distinct_names() {
    for name in ["bracket.dxf", "carved-sign.svg", "coaster.svg", "lettering.svg", "sign.svg"] {
        let mut names = values(&started(&std::fs::read_to_string(sample(name)).unwrap(), "grbl-laser").0, "name");
        let count = names.len();
        names.sort();
        names.dedup();
        assert_eq!(names.len(), count, "{name}");
    }
}
