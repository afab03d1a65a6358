use std::f64::consts::{PI, TAU};

use arcwright::curve::{Curve, Spline};
use arcwright::drawing::Drawing;
use arcwright::job::{Geometry, info};
use arcwright::kurbo::{Point, Vec2};

use crate::support::machine::{feeds, strokes};
use crate::support::{assert_bounds, assert_near, assert_refused, laser, of_kind, read, sample, try_read};

/// A DXF from its sections, each as codes and values parted by spaces.
pub fn dxf(header: &str, layers: &str, blocks: &str, entities: &str) -> String {
    let sections = [("HEADER", header), ("TABLES", layers), ("BLOCKS", blocks), ("ENTITIES", entities)];
    let words = sections.map(|(name, body)| format!("0 SECTION 2 {name} {body} 0 ENDSEC ")).concat() + "0 EOF";
    words.split_whitespace().map(|word| format!("{word}\n")).collect()
}

fn model(entities: &str) -> Drawing {
    read(dxf("9 $INSUNITS 70 4", "", "", entities))
}

fn only_curve(drawing: &Drawing) -> &Curve {
    assert_eq!((drawing.contours().len(), drawing.contours()[0].curves().len()), (1, 1));
    &drawing.contours()[0].curves()[0]
}

fn lines(points: &[(f64, f64, f64, f64)]) -> String {
    points.iter().map(|(x0, y0, x1, y1)| format!("0 LINE 10 {x0} 20 {y0} 11 {x1} 21 {y1} ")).collect()
}

#[test]
fn each_entity_lands_where_autocad_draws_it() {
    let cases = [
        ("0 ARC 10 10 20 0 40 5 50 270 51 90", [10.0, -5.0, 15.0, 5.0]),
        ("0 ARC 10 10 20 0 40 5 50 270 51 90 230 -1", [-15.0, -5.0, -10.0, 5.0]),
        ("0 ELLIPSE 10 1 20 1 11 0 21 10 40 0.5 41 0 42 3.14159265358979", [-4.0, -9.0, 1.0, 11.0]),
        ("0 ELLIPSE 10 1 20 1 11 0 21 10 40 0.5 41 0 42 3.14159265358979 230 -1", [1.0, -9.0, 6.0, 11.0]),
        ("0 LWPOLYLINE 70 1 10 0 20 0 42 1 10 10 20 0", [0.0, -5.0, 10.0, 0.0]),
        ("0 LWPOLYLINE 10 0 20 0 42 -2 10 8 20 0 230 -1", [-9.0, 0.0, 1.0, 8.0]),
        (
            "0 POLYLINE 70 9 0 VERTEX 10 0 20 0 30 7 0 VERTEX 10 5 20 0 30 7 0 VERTEX 10 5 20 4 30 7 0 SEQEND",
            [0.0, 0.0, 5.0, 4.0],
        ),
        (
            "0 POLYLINE 70 4 0 VERTEX 10 99 20 99 70 16 0 VERTEX 10 0 20 0 70 8 0 VERTEX 10 5 20 4 70 8 0 SEQEND",
            [0.0, 0.0, 5.0, 4.0],
        ),
        (
            "0 HATCH 91 1 92 1 93 2 72 1 10 -5 20 0 11 5 21 0 72 2 10 0 20 0 40 5 50 0 51 180 73 0 97 0 75 1 98 1 10 99 20 99",
            [-5.0, -5.0, 5.0, 0.0],
        ),
        ("0 HATCH 91 1 92 2 72 1 73 1 93 2 10 0 20 0 42 1 10 6 20 0 42 1 97 0 75 1", [0.0, -3.0, 6.0, 3.0]),
    ];
    for (entity, bounds) in cases {
        assert_bounds(model(entity).bounds(), bounds);
        assert!(model(entity).notices().iter().all(|notice| notice.kind == "hatch"), "{entity}");
    }
}

#[test]
fn splines_follow_their_knots_and_weights_not_their_flags() {
    let quarter = model(
        "0 SPLINE 70 11 71 2 40 0 40 0 40 0 40 1 40 1 40 1 10 10 20 0 41 1 10 10 20 10 41 0.7071067811865476 10 0 20 10 41 1",
    );
    assert_near(only_curve(&quarter).length(), 5.0 * PI, 1e-9);
    let ring = [(0.0, 0.0), (-10.0, 30.0), (30.0, 10.0), (10.0, 0.0)];
    let listed = |code: u32| ring.iter().map(|(x, y)| format!("{code} {x} {} {y} ", code + 10)).collect::<String>();
    let periodic = model(&format!("0 SPLINE 70 3 71 3 40 0 40 1 40 2 40 3 40 4 {}", listed(10)));
    assert_near(
        only_curve(&periodic).length(),
        Curve::from(Spline::periodic(4, &ring.map(Point::from)).unwrap()).length(),
        1e-9,
    );
    for degree in 1..=11 {
        let knots: String = (0..13 + degree).map(|knot| format!("40 {knot} ")).collect();
        let controls: String = (0..12).map(|x| format!("10 {x} 20 {x} ")).collect();
        assert_near(
            only_curve(&model(&format!("0 SPLINE 71 {degree} {knots} {controls}"))).length(),
            f64::from(12 - degree) * 2f64.sqrt(),
            1e-9,
        );
    }
    let (natural, aimed) = (
        model(&format!("0 SPLINE 71 3 {}", listed(11))),
        model(&format!("0 SPLINE 71 3 12 0 22 -1 13 1 23 0 {}", listed(11))),
    );
    let chords = [1000f64.sqrt(), 2000f64.sqrt(), 500f64.sqrt()];
    assert_near(only_curve(&natural).point(chords[0] / chords.iter().sum::<f64>()).distance(ring[1].into()), 0.0, 1e-9);
    assert_near(only_curve(&natural).curvature(0.0), 0.0, 1e-12);
    assert_near((only_curve(&aimed).derivative(0.0) - Vec2::new(0.0, -chords.iter().sum::<f64>())).hypot(), 0.0, 1e-9);
    let closed = model(&format!("0 SPLINE 70 3 71 3 {}", listed(11)));
    assert!(
        only_curve(&closed).is_closed()
            && (only_curve(&closed).curvature(0.0) - only_curve(&closed).curvature(1.0)).abs() < 1e-9
    );
}

#[test]
fn blocks_nest_mirror_stretch_and_repeat_and_layer_0_inherits() {
    let blocks = "0 BLOCK 2 dot 10 1 20 0 0 CIRCLE 8 0 10 3 20 0 40 1 0 ENDBLK 0 BLOCK 2 Pair 0 INSERT 2 DOT 41 -2 42 1 43 0 0 LINE 8 own 62 0 11 0 21 3 0 ENDBLK";
    let drawing =
        read(dxf("", "0 LAYER 2 Outer 62 1", blocks, "0 INSERT 8 outer 62 5 2 pair 10 100 20 0 50 90 70 2 44 20"));
    assert_bounds(drawing.bounds(), [97.0, -6.0, 101.0, 20.0]);
    let pens: Vec<String> =
        drawing.contours().iter().map(|contour| format!("{} {}", contour.layer(), contour.colour())).collect();
    assert_eq!(pens, ["Outer #ff0000", "own #0000ff", "Outer #ff0000", "own #0000ff"]);
}

#[test]
fn all_that_is_left_out_is_counted() {
    let circles: String = ["8 off", "8 frozen", "8 Defpoints", "67 1", "60 1", "8 0"]
        .map(|group| format!("0 CIRCLE {group} 40 9 "))
        .concat();
    let drawing = read(dxf(
        "",
        "0 LAYER 2 off 62 -7 0 LAYER 2 frozen 70 1",
        "",
        &format!("{circles} 0 TEXT 0 TEXT 0 DIMENSION 0 NOVELTY 0 INSERT 2 gone 0 LINE 31 4 11 1"),
    ));
    assert_eq!(drawing.contours().len(), 2);
    let counts = ["hidden", "text", "annotation", "unsupported", "reference", "not-flat", "no-units"]
        .map(|kind| of_kind(drawing.notices(), kind).len());
    assert_eq!(counts, [5, 1, 1, 1, 1, 1, 1]);
    assert!(of_kind(drawing.notices(), "text")[0].message.contains("2 in all"));
}

#[test]
fn units_come_from_the_header_and_a_hardly_plausible_size_names_the_fix() {
    let sized =
        |unit: u32, radius: f64| read(dxf(&format!("9 $INSUNITS 70 {unit}"), "", "", &format!("0 CIRCLE 40 {radius}")));
    assert_eq!([0, 1, 4, 5, 6].map(|unit| sized(unit, 0.5).bounds().width()), [1.0, 25.4, 1.0, 10.0, 1000.0]);
    assert!(of_kind(sized(1, 150.0).notices(), "implausible-size")[0].message.contains("--input-units mm for 300 mm"));
    assert!(of_kind(sized(0, 1.0).notices(), "implausible-size")[0].message.contains("--input-units in"));
    assert!(sized(1, 12.0).notices().is_empty());
}

#[test]
fn loose_pieces_join_and_doubles_are_cut_once() {
    let square = lines(&[
        (0., 0., 10., 0.),
        (10., 10., 10., 0.008),
        (0., 0., 0., 10.),
        (10., 10., 0., 10.),
        (0., 10., 0., 0.),
        (2., 0., 7., 0.),
        (0., 0., -5., 0.),
    ]);
    let found = info(&model(&square), &Geometry::default()).unwrap();
    assert_eq!((found.closed, found.open, of_kind(&found.notices, "doubled").len()), (1, 1, 1));
    let program = laser(
        &model(&format!(
            "{square} 0 CIRCLE 10 5 20 5 40 2 0 CIRCLE 10 5 20 5 40 2 0 HATCH 92 2 10 3 20 5 42 1 10 7 20 5 42 1"
        )),
        "",
    );
    assert_eq!(feeds(program.text()).len(), 7);
    assert_near(program.report().program.cut_length, 45.0 + 2.0 * TAU, 0.01);
}

#[test]
fn a_wider_gap_is_reported_or_closed_at_its_corner() {
    let drawing = model(&lines(&[
        (0., 0., 9.6, 0.),
        (10., 0.3, 10., 10.),
        (10., 10., -0.2, 10.),
        (0., 10.3, 0., 5.2),
        (0., 5., 0., 0.),
    ]));
    assert!(
        of_kind(&laser(&drawing, "").report().notices, "open-end")
            .iter()
            .any(|notice| notice.to_string().contains("X9.6 Y0"))
    );
    let strokes = strokes(laser(&drawing, "[drawing];join = 0.5").text());
    let mut corners: Vec<(i64, i64)> =
        strokes[0].iter().map(|side| ((side.to[0] * 1e3) as i64, (side.to[1] * 1e3) as i64)).collect();
    corners.sort_unstable();
    assert_eq!((strokes.len(), &corners[..]), (1, &[(0, 0), (0, 10_000), (10_000, 0), (10_000, 10_000)][..]));
}

#[test]
fn open_paths_extend_at_both_ends() {
    let arc = model("0 ARC 40 10 50 0 51 90");
    for (by, reach) in [("tangent", -5.0), ("arc", -10.0 * 0.5f64.sin()), ("natural", -10.0 * 0.5f64.sin())] {
        let figures = laser(&arc, &format!("[drawing];extend = 5;extend-by = '{by}'")).report().program.clone();
        assert_near(figures.cut_length, 5.0 * PI + 10.0, 0.003);
        assert_near(figures.bounds[0], reach, 0.001);
    }
}

fn binary(text: &str, is_r12: bool) -> Vec<u8> {
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    for pair in text.lines().collect::<Vec<_>>().chunks(2).filter(|pair| pair[0].trim() != "999") {
        let code: u16 = pair[0].trim().parse().unwrap();
        bytes.extend(&code.to_le_bytes()[..if is_r12 { 1 } else { 2 }]);
        match code {
            10..=59 => bytes.extend(pair[1].parse::<f64>().unwrap().to_le_bytes()),
            60..=79 => bytes.extend(pair[1].parse::<i16>().unwrap().to_le_bytes()),
            90..=99 => bytes.extend(pair[1].parse::<i32>().unwrap().to_le_bytes()),
            _ => bytes.extend(pair[1].bytes().chain([0])),
        }
    }
    bytes
}

#[test]
fn however_it_was_saved_it_reads_as_the_clean_file() {
    let clean = std::fs::read_to_string(sample("bracket.dxf")).unwrap();
    let variants = [
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace('\n', " \t\n").into_bytes(),
        clean.replace('\n', "\n\n").into_bytes(),
        clean.replace("\n 20\n", "\n\n 20\n\n").replace("  8\n", "  8\n\n").into_bytes(),
        format!("\u{feff}\n\n{}", clean.replace("LINE", "line")).into_bytes(),
        clean.replace('.', ",").into_bytes(),
        clean.replace("  0\nEOF\n", "").into_bytes(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        binary(&clean, true),
        binary(&clean, false),
    ];
    variants
        .iter()
        .enumerate()
        .for_each(|(number, variant)| assert!(read(variant).contours() == read(&clean).contours(), "variant {number}"));
    let named = dxf("9 $DWGCODEPAGE 3 ANSI_1250", "", "", "0 CIRCLE 8 @ez\\U+00E1 40 9");
    assert_eq!(
        read(named.bytes().map(|byte| if byte == b'@' { 0xf8 } else { byte }).collect::<Vec<u8>>()).contours()[0]
            .layer(),
        "řezá"
    );
}

#[test]
fn broken_and_boundless_files_are_refused_with_their_line() {
    let block = |name: &str, inner: &str| format!("0 BLOCK 2 {name} {inner} 0 ENDBLK ");
    let deep: String =
        (0..300).map(|level| block(&format!("b{level}"), &format!("0 INSERT 2 b{}", level + 1))).collect();
    let whole = dxf("", "", "", "0 CIRCLE 40 5");
    let cases = [
        (dxf("", "", "", "0 CIRCLE 40 nan"), "line 26: group code 40 needs a finite number"),
        (dxf("", "", "", "0 LINE 10 1.000,5"), "\"1.000,5\""),
        (dxf("", "", "", "0 SPLINE 71 3 40 0 10 0 20 0 10 1 20 0 10 2 20 1 10 3 20 0"), "line 24: bad spline"),
        (whole[..whole.rfind("0\nENDSEC").unwrap()].to_owned(), "ends in the middle"),
        (whole.replace("40\n", "forty\n"), "line 25: expected a group code"),
        (dxf("", "", &(block("a", "0 INSERT 2 b") + &block("b", "0 INSERT 2 a")), "0 INSERT 2 a"), "cycle"),
        (dxf("", "", &block("a", "0 CIRCLE 40 1"), "0 INSERT 2 a 70 30000 71 30000"), "10 million segments"),
        (dxf("", "", &deep, "0 INSERT 2 b0"), "nested over the limit"),
    ];
    cases.iter().for_each(|(text, words)| assert_refused(try_read(text), words));
    assert_eq!(
        read(dxf("9 $LIMMAX 10 junk", "", &block("unused", "0 CIRCLE 40 junk"), "0 CIRCLE 40 5")).contours().len(),
        1
    );
}

#[test]
fn slanted_lines_are_doubles_only_where_they_run_together() {
    let cut_length =
        |others: &str| laser(&model(&format!("0 LINE 10 0 20 0 11 30 21 40 {others}")), "").report().program.cut_length;
    assert_near(cut_length("0 LINE 10 45 20 60 11 15.001 21 20"), 75.0, 0.01);
    assert_near(cut_length("0 LINE 10 0.05 20 0 11 30.05 21 40"), 100.0, 0.01);
    assert_near(cut_length("0 LINE 10 0 20 40 11 30 21 0"), 100.0, 0.01);
}

#[test]
fn line_types_come_from_the_entity_its_layer_or_its_block_and_can_be_chosen() {
    let tables = "0 LTYPE 2 Fold 73 2 49 5 49 -2 0 LTYPE 2 Thick 73 1 49 5 0 LAYER 2 axes 6 CENTER";
    let line = |y: u32, more: &str| format!("0 LINE {more} 10 0 20 {y} 11 50 21 {y} ");
    let block = format!("0 BLOCK 2 B {} 0 ENDBLK", line(4, "6 BYBLOCK"));
    let entities = [line(0, "6 Thick"), line(1, "6 FOLD"), line(2, "8 axes"), line(3, "8 axes 6 Continuous")].concat()
        + "0 INSERT 2 B 6 Fold";
    let drawing = read(dxf("9 $INSUNITS 70 4", tables, &block, &entities));
    let types = |drawing: &Drawing| {
        drawing.contours().iter().map(|contour| contour.line_type().unwrap_or("-").to_uppercase()).collect::<Vec<_>>()
    };
    assert_eq!(types(&drawing), ["-", "FOLD", "CENTER", "-", "FOLD"]);
    let cut = |keys: &str| {
        let program = laser(&drawing, keys);
        (strokes(program.text()).len(), of_kind(&program.report().notices, "dashed").len())
    };
    assert_eq!(cut(""), (5, 2));
    assert_eq!(cut("[drawing];line-types = ['continuous']"), (2, 0));
    assert_eq!(cut("line-types = ['fold'];power = 9;[[operation]];line-types = ['solid']"), (4, 0));
    assert_refused(crate::support::try_cut(&drawing, "grbl-laser", "line-types = ['flod']"), "did you mean \"Fold\"?");
    for format in [arcwright::job::Format::Dxf, arcwright::job::Format::Json] {
        let written =
            arcwright::job::convert(&drawing, &Geometry::default(), &Default::default(), format, &Default::default());
        let mut kept = types(&read(written.unwrap().bytes()));
        kept.sort();
        assert_eq!(kept, ["-", "-", "CENTER", "FOLD", "FOLD"]);
    }
}

#[test]
fn a_layer_that_does_not_plot_is_left_out() {
    let drawing = read(dxf("9 $INSUNITS 70 4", "0 LAYER 2 frame 290 0", "", "0 CIRCLE 8 frame 40 90 0 CIRCLE 40 5"));
    assert!(drawing.bounds().width() == 10.0 && of_kind(drawing.notices(), "hidden").len() == 1);
}

#[test]
fn xclip_cuts_a_block_down_wherever_it_has_been_moved_since() {
    let clipped = |is_on: u8| {
        // It was clipped to X100..110 while it stood at X100, and now stands at X300 at twice the size.
        let matrices: String = [1, 0, 0, -100, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]
            .map(|number| format!("40 {number} "))
            .concat();
        let objects = format!(
            "0 ENDSEC 0 SECTION 2 OBJECTS 0 DICTIONARY 5 A 3 ACAD_FILTER 360 B 0 DICTIONARY 5 B 3 SPATIAL 360 C \
             0 SPATIAL_FILTER 5 C 70 2 10 100 20 -9 10 110 20 9 71 {is_on} {matrices}"
        );
        let block = "0 BLOCK 2 B 0 LINE 10 -5 11 50 0 CIRCLE 10 40 40 3 0 POINT 10 30 0 ENDBLK";
        read(dxf("9 $INSUNITS 70 4", "", block, &format!("0 INSERT 360 a 2 B 10 300 41 2 42 2 {objects}"))).bounds()
    };
    assert_bounds(clipped(1), [300., 0., 320., 0.]);
    assert_bounds(clipped(0), [290., -6., 400., 6.]);
}

#[test]
fn a_doubt_about_the_unit_is_a_warning_and_explains_an_error() {
    let doubts = |radius: u32| {
        of_kind(read(dxf("9 $MEASUREMENT 70 0", "", "", &format!("0 CIRCLE 40 {radius}"))).notices(), "guessed-units")
            .len()
    };
    assert_eq!((doubts(6), doubts(200)), (1, 0));
    let in_metres = read(dxf("9 $INSUNITS 70 6", "", "", "0 CIRCLE 40 150"));
    assert_refused(crate::support::try_cut(&in_metres, "grbl-laser", ""), "--input-units mm");
}
