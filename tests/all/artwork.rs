//! Strokes as shapes, dashes, masks and open paths, against values worked out by hand.

use std::f64::consts::PI;

use arcwright::drawing::{Contour, Dashes, Drawing, ReadOptions, Strokes};
use arcwright::{Level, Notice};

use crate::support::machine::strokes;
use crate::support::{assert_bounds, assert_near, assert_refused, laser, mill, of_kind, page, read};

fn options(strokes: Option<Strokes>, dashes: Option<Dashes>) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.strokes, options.dashes) = (strokes, dashes);
    options
}

fn outlined(body: &str) -> Drawing {
    Drawing::read(page(body).as_bytes(), &options(Some(Strokes::Outline), None)).unwrap()
}

fn dashed(text: &str) -> Drawing {
    Drawing::read(text.as_bytes(), &options(None, Some(Dashes::Cut))).unwrap()
}

fn length(contour: &Contour) -> f64 {
    contour.curves().iter().map(|curve| curve.length()).sum()
}

fn assert_lengths(drawing: &Drawing, expected: &[f64]) {
    let mut found: Vec<f64> = drawing.contours().iter().map(length).collect();
    found.sort_by(f64::total_cmp);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found.iter().zip(expected).for_each(|(found, expected)| assert_near(*found, *expected, 2e-3));
}

fn warnings(notices: &[Notice]) -> Vec<&str> {
    notices.iter().filter(|notice| notice.level == Level::Warning).map(|notice| notice.kind).collect()
}

#[test]
fn a_wide_stroke_is_warned_of_and_its_outline_is_a_ring() {
    let ring = r#"<circle cx="20" cy="20" r="15" fill="none" stroke="black" stroke-width="4"/>"#;
    assert_eq!(warnings(read(page(ring)).notices()), ["wide-stroke"]);
    assert_lengths(&outlined(ring), &[26.0 * PI, 34.0 * PI]);
    assert_lengths(&outlined(&ring.replace("none", "black")), &[34.0 * PI]);
    assert_lengths(&outlined(&ring.replace(r#""4""#, r#""0.05""#)), &[30.0 * PI]);
}

#[test]
fn an_outline_has_its_caps_joins_dashes_and_transform() {
    let line = |attributes: &str| {
        outlined(&format!(r#"<path d="M10 10H30" stroke="red" stroke-width="2" fill="none" {attributes}/>"#))
    };
    assert_lengths(&line(""), &[44.0]);
    assert_lengths(&line(r#"stroke-linecap="square""#), &[48.0]);
    assert_lengths(&line(r#"stroke-linecap="round""#), &[40.0 + 2.0 * PI]);
    assert_lengths(&line(r#"stroke-dasharray="6 4""#), &[16.0, 16.0]);
    assert_bounds(line(r#"transform="scale(1 3)""#).bounds(), [10.0, 67.0, 30.0, 73.0]);
    let square = |join: &str| {
        outlined(&format!(
            r#"<path d="M10 10H30V30H10Z" stroke="red" stroke-width="2" fill="none" stroke-linejoin="{join}"/>"#
        ))
    };
    assert_lengths(&square("miter"), &[72.0, 88.0]);
    assert_lengths(&square("round"), &[72.0, 80.0 + 2.0 * PI]);
}

#[test]
fn dashes_are_cut_one_by_one_and_go_round_corners() {
    let line = dashed(&page(r#"<path d="M10 50H90" fill="none" stroke="black" stroke-dasharray="3 2"/>"#));
    assert_lengths(&line, &[3.0; 16]);
    let program = laser(&line, "tool-diameter = 0.2");
    assert_eq!((strokes(program.text()).len(), warnings(&program.report().notices)), (16, vec![]));
    let corner = r#"<path d="M10 10h4v7" fill="none" stroke="red" stroke-dasharray="5" stroke-dashoffset="-1"/>"#;
    assert_lengths(&dashed(&page(corner)), &[5.0]);
    let circle =
        format!(r#"<circle r="10" cx="50" cy="50" fill="none" stroke="red" stroke-dasharray="{0} {0}"/>"#, 2.5 * PI);
    assert_lengths(&dashed(&page(&circle)), &[2.5 * PI; 4]);
}

#[test]
fn a_dxf_line_type_gives_its_scaled_dashes() {
    let header = "0|SECTION|2|HEADER|9|$LTSCALE|40|2|0|ENDSEC";
    let tables = "0|SECTION|2|TABLES|0|LTYPE|2|FOLD|49|1.5|49|-1|0|ENDSEC";
    let entities = "0|SECTION|2|ENTITIES|0|LINE|6|FOLD|10|0|20|0|11|20|21|0|0|ENDSEC|0|EOF";
    assert_lengths(&dashed(&[header, tables, entities].join("|").replace('|', "\n")), &[3.0; 4]);
}

#[test]
fn a_pattern_of_countless_dashes_is_refused() {
    let text = page(r#"<path d="M10 50H90" stroke="black" stroke-width="2" stroke-dasharray="1e-9"/>"#);
    for options in [options(None, Some(Dashes::Cut)), options(Some(Strokes::Outline), None)] {
        assert_refused(Drawing::read(text.as_bytes(), &options), "dashes are over the limit");
    }
}

#[test]
fn a_black_and_white_mask_is_applied_and_a_grey_one_is_warned_of() {
    let masked = |content: &str| {
        read(page(&format!(
            r#"<mask id="m">{content}</mask><rect x="10" y="10" width="40" height="40" mask="url(#m)"/>"#
        )))
    };
    let holed = masked(r#"<rect width="30" height="99" fill="white"/><circle cx="20" cy="30" r="5"/>"#);
    assert_lengths(&holed, &[10.0 * PI, 120.0]);
    assert_eq!(warnings(holed.notices()), [""; 0]);
    let grey = masked(r#"<rect width="30" height="99" fill="grey"/>"#);
    assert_lengths(&grey, &[160.0]);
    assert_eq!(warnings(grey.notices()), ["mask"]);
    let cycle = page(
        r#"<mask id="m"><rect width="9" height="9" mask="url(#m)"/></mask><rect width="9" height="9" mask="url(#m)"/>"#,
    );
    assert_refused(Drawing::read(cycle.as_bytes(), &ReadOptions::default()), "refers to itself");
}

#[test]
fn gaps_are_measured_to_the_nearest_end_and_one_fix_closes_them_all() {
    let drawing = read(page(r#"<path d="M10 10H70V40 M70 40.1V70H10V10.3" fill="none" stroke="red"/>"#));
    let program = laser(&drawing, "tool-diameter = 0.2");
    let gaps = of_kind(&program.report().notices, "open-end");
    assert_eq!(Notice::by_cause(&program.report().notices).len(), 1);
    assert!(gaps.len() == 2 && gaps.iter().all(|gap| gap.message.contains("--join 0.31")), "{gaps:?}");
    assert_eq!(warnings(&laser(&drawing, "tool-diameter = 0.2;[drawing];join = 0.31").report().notices), [""; 0]);
}

#[test]
fn a_line_is_cut_without_a_warning_and_a_stray_is_left_out() {
    let with = |line: &str| read(page(&format!(r#"<path d="M10 10H70V70H10Z {line}" fill="none" stroke="red"/>"#)));
    let scored = laser(&with("M20 30H40"), "tool-diameter = 0.15");
    assert_eq!((strokes(scored.text()).len(), warnings(&scored.report().notices)), (2, vec![]));
    let keys = "tool-diameter = 6;[stock];stock-thickness = 3";
    let stray = mill(&with("M70 70h-0.25"), keys);
    assert_eq!(strokes(stray.text()).len(), strokes(mill(&with(""), keys).text()).len());
}

#[test]
fn holes_in_an_outline_of_strokes_are_cut_first_and_from_inside() {
    // The second outline has a closed neighbour for one of its sides.
    for outline in ["M9 10H51 M50 9V51 M51 50H9 M10 51V9", "M50 10H10V50H50 M50 5H90V55H50Z"] {
        let body = format!(r#"<g fill="none" stroke="red"><path d="{outline}"/><circle cx="30" cy="30" r="5"/></g>"#);
        let program = laser(&read(page(&body)), "tool-diameter = 0.2");
        assert_near(strokes(program.text())[0][0].start().distance((30.0, 70.0).into()), 4.9, 0.01);
        assert_eq!(warnings(&program.report().notices), [""; 0]);
    }
}

#[test]
fn a_tiny_dxf_is_offered_each_plausible_unit() {
    let drawing = read("0|SECTION|2|ENTITIES|0|LINE|10|0|20|0|11|0.4|21|0|0|ENDSEC|0|EOF".replace('|', "\n"));
    let message = &of_kind(drawing.notices(), "implausible-size")[0].message;
    for offer in ["in for 10.16 mm", "cm for 4 mm", "m for 400 mm"] {
        assert!(message.contains(&format!("--input-units {offer}")), "{message}");
    }
}

#[test]
fn a_paragraph_is_aligned_in_its_box() {
    let mut options = ReadOptions::default();
    options.text = true;
    let bounds = |code: &str| {
        let text = format!("0|SECTION|2|ENTITIES|0|MTEXT|10|0|20|0|40|5|41|100|71|1|1|\\pxq{code};HIH|0|ENDSEC|0|EOF");
        Drawing::read(text.replace('|', "\n").as_bytes(), &options).unwrap().bounds()
    };
    assert_near(bounds("l").x0, 0.0, 1e-6);
    assert_near(bounds("c").center().x, 50.0, 1e-6);
    assert_near(bounds("r").x1, 100.0, 1e-6);
}

#[test]
fn a_student_watermark_is_not_engraved() {
    let mut options = ReadOptions::default();
    options.text = true;
    let text = "0|SECTION|2|ENTITIES|0|TEXT|10|0|20|0|40|5|1|SOLIDWORKS Student Edition.|0|ENDSEC|0|EOF";
    let drawing = Drawing::read(text.replace('|', "\n").as_bytes(), &options).unwrap();
    assert_eq!((drawing.contours().len(), of_kind(drawing.notices(), "annotation").len()), (0, 1));
}
