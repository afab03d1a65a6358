//! A DXF's text, engraved.

use arcwright::drawing::{Drawing, ReadOptions};
use arcwright::kurbo::Rect;

use crate::dxf::dxf;
use crate::support::{assert_near, assert_refused, laser, of_kind, read};

/// An underscore in the entities stands for a space.
fn file(entities: &str) -> String {
    dxf("9 $INSUNITS 70 4", "", "0 BLOCK 2 B 0 ATTDEF 40 5 1 form 0 ENDBLK", entities).replace('_', " ")
}

fn engraved(entities: &str) -> Drawing {
    let mut options = ReadOptions::default();
    options.text = true;
    Drawing::read(file(entities).as_bytes(), &options).unwrap()
}

#[track_caller]
fn assert_box(entities: &str, wanted: Rect) {
    let found = engraved(entities).bounds();
    assert!(
        found.origin().distance(wanted.origin()) + (found.size() - wanted.size()).to_vec2().hypot() < 1e-6,
        "{entities}: {found:?}"
    );
}

#[test]
fn text_stays_out_unless_it_is_asked_for() {
    let drawing = read(file("0 CIRCLE 40 50 0 TEXT 40 7 1 H"));
    assert!(drawing.contours().len() == 1 && of_kind(drawing.notices(), "text")[0].message.contains("--text"));
    let program = laser(&engraved("0 CIRCLE 40 50 0 TEXT 40 21 1 H"), "[drawing];line-types = ['text']");
    assert_near(program.report().program.cut_length, 56.0, 1e-6);
    let mut options = ReadOptions::default();
    options.text_font = Some("No Such Font".to_owned());
    assert_refused(Drawing::read(file("0 CIRCLE 40 5").as_bytes(), &options), "is not installed");
}

/// At a height of 21, Hershey's H is 14 wide, and the next one starts 22 on.
#[test]
fn a_line_is_true_to_height_place_angle_and_alignment() {
    let cases = [
        ("", [10., 20., 46., 41.]),
        ("50 90", [-11., 20., 10., 56.]),
        ("41 0.5", [10., 20., 28., 41.]),
        ("51 45", [10., 20., 67., 41.]),
        ("71 2", [-26., 20., 10., 41.]),
        ("72 1", [64., 20., 100., 41.]),
        ("72 2 73 3", [46., -1., 82., 20.]),
        ("72 4", [64., 9.5, 100., 30.5]),
        ("73 1", [82., 27., 118., 48.]),
        ("72 3", [10., 20., 82., 62.]),
        ("72 5", [10., 20., 82., 41.]),
        ("230 -1", [-46., 20., -10., 41.]),
    ];
    for (more, [x0, y0, x1, y1]) in cases {
        assert_box(&format!("0 TEXT 10 10 20 20 11 82 21 20 40 21 1 %%uHH {more}"), Rect::new(x0, y0, x1, y1));
    }
    assert_box(
        "0 INSERT 2 B 66 1 0 ATTRIB 40 21 1 H 74 3 0 ATTRIB 70 1 40 99 1 H 0 SEQEND",
        Rect::new(0., -21., 14., 0.),
    );
}

#[test]
fn paragraphs_wrap_and_hang_from_their_attachment() {
    let cases = [
        (r"1 H\PHH", [0., -56., 36., 0.]),
        (r"71 9 1 {\fArial|b1;\C1;H}\PHH", [-36., 0., 0., 56.]),
        (r"71 5 44 2 1 H\PH", [-7., -45.5, 7., 45.5]),
        (r"41 40 3 HH_ 1 HH", [0., -56., 36., 0.]),
        (r"11 0 21 1 1 \H2x;H", [0., 0., 42., 28.]),
    ];
    for (more, [x0, y0, x1, y1]) in cases {
        assert_box(&format!("0 MTEXT 40 21 {more}"), Rect::new(x0, y0, x1, y1));
    }
}

#[test]
fn signs_and_accents_are_drawn_and_what_is_missing_is_named() {
    assert!(of_kind(engraved(r"0 TEXT 40 5 1 %%c8_%%p0.1_45%%d_Größe_\U+00E9").notices(), "text").is_empty());
    assert!(of_kind(engraved("0 TEXT 40 5 1 字").notices(), "text")[0].message.contains('字'));
}
