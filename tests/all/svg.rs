use std::io::Write;

use arcwright::drawing::{Drawing, ReadOptions};
use arcwright::job::{Geometry, info};

use crate::support::machine::feeds;
use crate::support::{assert_bounds, assert_near, assert_refused, laser, of_kind, page, read, sample, try_read};

fn length(drawing: &Drawing) -> f64 {
    drawing.contours().iter().flat_map(|contour| contour.curves()).map(|curve| curve.length()).sum()
}

#[test]
fn sizes_come_from_physical_units_or_the_program_that_wrote_the_pixels() {
    let inkscape = |version: &str| {
        format!(r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" inkscape:version="{version}""#)
    };
    let illustrator = "<!-- Generator: Adobe Illustrator 27.0.0, SVG Export Plug-In -->";
    let cases = [
        ("", r#"width="2in" height="2in" viewBox="0 0 72 72""#.to_owned(), 50.8),
        (illustrator, r#"width="100MM" height="100MM" viewBox="0 0 72 72""#.to_owned(), 100.0),
        ("", r#"width="1m" viewBox="0 0 72 72""#.to_owned(), 1000.0),
        ("", r#"width="200mm" height="100mm" viewBox="0 0 72 72""#.to_owned(), 100.0),
        ("", r#"width="100%" height="100%" viewBox="0 0 72 72""#.to_owned(), 19.05),
        ("", r#"width="144" height="144" viewBox="0 0 72 72""#.to_owned(), 38.1),
        ("", String::new(), 19.05),
        (illustrator, r#"viewBox="0 0 72 72""#.to_owned(), 25.4),
        ("", inkscape("0.48.4 r9939") + r#" width="210mm" height="297mm""#, 20.32),
        ("", inkscape("0.91 r13725"), 20.32),
        ("", inkscape("0.92.1"), 19.05),
        (illustrator, inkscape("1.0.1"), 19.05),
    ];
    for (comment, attributes, width) in cases {
        let svg = format!(
            r#"{comment}<svg xmlns="http://www.w3.org/2000/svg" {attributes}><rect width="72" height="72"/></svg>"#
        );
        assert_near(read(&svg).bounds().width(), width, 1e-9);
    }
    let mut options = ReadOptions::default();
    options.dpi = Some(254.0);
    assert_bounds(
        Drawing::read(br#"<svg viewBox="0 0 100 100"><rect width="50" height="20"/></svg>"#, &options)
            .unwrap()
            .bounds(),
        [0.0, 8.0, 5.0, 10.0],
    );
}

#[test]
fn a_large_circle_in_a_small_view_box_is_two_exact_moves() {
    for shape in [r#"<circle cx="1.5" cy="1.5" r="1"/>"#, r#"<path d="M.5 1.5a1 1 0 0 0 2 0a1 1 0 0 0-2 0"/>"#] {
        let moves = feeds(
            laser(&read(format!(r#"<svg width="900mm" height="900mm" viewBox="0 0 3 3">{shape}</svg>"#)), "").text(),
        );
        assert!(
            moves.len() == 2
                && moves.iter().all(|arc| arc.centre[..2] == [450.0, 450.0] && arc.radials()[0].hypot() == 300.0)
        );
    }
}

#[test]
fn a_far_off_origin_loses_nothing() {
    let svg = r#"<svg width="10mm" height="10mm" viewBox="1e8 1e8 10 10"><g transform="translate(100000000.003 0)"><rect x="1.02" y="100000002.001" width="3" height="4"/></g></svg>"#;
    assert_bounds(read(svg).bounds(), [1.023, 3.999, 4.023, 7.999]);
}

#[test]
fn shapes_transforms_clones_and_viewports_land_where_they_are_seen() {
    let square = r#"<rect id="r" width="10" height="10"/>"#;
    let cases = [
        (r#"<ellipse rx="20" ry="5" transform="translate(50 50) rotate(90)"/>"#.to_owned(), [45.0, 30.0, 55.0, 70.0]),
        (r#"<rect x="10%" y="1cm" width="1in" height="5" rx="9"/>"#.to_owned(), [10.0, 57.2047, 106.0, 62.2047]),
        (r#"<path d="m10 10q10 20 20 0t20 0" stroke="red"/>"#.to_owned(), [10.0, 80.0, 50.0, 100.0]),
        (
            format!(r##"<defs>{square}</defs><use xlink:href="#r" x="5" y="5" transform="scale(2)"/>"##),
            [10.0, 70.0, 30.0, 90.0],
        ),
        (
            format!(
                r##"<symbol id="s" viewBox="0 0 10 10">{square}</symbol><use href="#s" x="20" width="40" height="20"/>"##
            ),
            [30.0, 80.0, 50.0, 100.0],
        ),
        (
            r#"<svg x="10" y="10" width="20" height="20" viewBox="0 0 2 2"><rect x="1" width="5" height="1"/></svg>"#
                .to_owned(),
            [20.0, 80.0, 30.0, 90.0],
        ),
        (
            format!(
                r#"<style>g>#r{{transform:translate(5px,5px) rotate(.25turn);transform-origin:10px 10px}}</style><g>{square}</g>"#
            ),
            [15.0, 85.0, 25.0, 95.0],
        ),
        (
            format!(r#"<switch><foreignObject requiredExtensions="x"/>{square}<circle r="50"/></switch>"#),
            [0.0, 90.0, 10.0, 100.0],
        ),
    ];
    cases.into_iter().for_each(|(body, bounds)| assert_bounds(read(page(&body)).bounds(), bounds));
}

#[test]
fn what_is_not_cut_or_not_applied_gets_a_notice() {
    let line = |attributes: &str| format!(r#"<path d="M0 0H50" stroke="red" {attributes}/>"#);
    let cases = [
        (line(r#"display="none""#), "hidden", 0),
        (line(r#"opacity="0""#), "hidden", 0),
        (format!(r#"<style>.a{{visibility:hidden}}</style><g class="b a">{}</g>"#, line("")), "hidden", 0),
        (line(r#"style="-inkscape-x:'y';stroke:none;fill:none""#), "unpainted", 0),
        (line(r#"fill="transparent" stroke-opacity="0""#), "unpainted", 0),
        (r#"<image href="/etc/passwd" width="9" height="9"/>"#.to_owned(), "image", 0),
        (r#"<use href="other.svg#a"/>"#.to_owned(), "reference", 0),
        (line(r#"stroke-dasharray="2 1""#), "dashed", 1),
        (format!(r#"<marker id="m"><circle r="9"/></marker>{}"#, line(r#"marker-end="url(#m)""#)), "marker", 1),
        (format!(r#"<mask id="m"><circle r="9" fill="grey"/></mask>{}"#, line(r#"mask="url(#m)""#)), "mask", 1),
        (line(r#"filter="url(#missing)""#), "filter", 1),
        (r#"<path d="M0 0H50L9" stroke="red"/>"#.to_owned(), "broken-path", 1),
        (line(r#"transform="translate(90)""#), "off-page", 1),
    ];
    for (body, kind, contours) in cases {
        let drawing = read(page(&body));
        assert_eq!((of_kind(drawing.notices(), kind).len(), drawing.contours().len()), (1, contours), "{body}");
        assert_near(length(&drawing), 50.0 * contours as f64, 1e-9);
    }
}

#[test]
fn a_fill_is_closed_and_a_stroke_is_not() {
    let closed = |paint: &str| read(page(&format!(r#"<path d="M0 0H30V40" {paint}/>"#))).contours()[0].is_closed();
    assert!(closed("") && !closed(r#"stroke="red""#));
}

#[test]
fn clip_paths_cut_fills_to_outlines_and_strokes_to_pieces() {
    let clipped = |clip: &str, shape: &str| {
        read(page(&format!(r#"<clipPath id="c" {clip}</clipPath><g clip-path="url(#c)">{shape}</g>"#)))
    };
    let (window, disc) = (r#"><rect width="50" height="100"/>"#, r#"<circle cx="50" cy="50" r="20""#);
    let half = 20.0 * std::f64::consts::PI;
    let (fill, stroke) =
        (clipped(window, &format!("{disc}/>")), clipped(window, &format!(r#"{disc} fill="none" stroke="red"/>"#)));
    assert_near(length(&fill), half + 40.0, 0.01);
    assert_near(length(&stroke), half, 1e-3);
    assert_eq!((feeds(laser(&fill, "").text()).len(), of_kind(fill.notices(), "clipped").len()), (2, 1));
    assert_near(length(&clipped(&format!(">{disc}/>"), r#"<rect width="100" height="100"/>"#)), 2.0 * half, 1e-3);
    assert_bounds(
        clipped(
            r#"clipPathUnits="objectBoundingBox"><rect width="1" height=".25"/>"#,
            r#"<rect x="10" y="20" width="30" height="40"/>"#,
        )
        .bounds(),
        [10.0, 70.0, 40.0, 80.0],
    );
    assert!(clipped(window, r#"<rect width="50" height="100" fill="none" stroke="red"/>"#).notices().is_empty());
}

#[test]
fn text_is_outlined_or_named_as_missing() {
    let drawing =
        read(page(r#"<g font-size="20"><text x="30" y="60" font-family="No Such Font" fill="blue">H</text></g>"#));
    if drawing.contours().is_empty() {
        // This machine has no fonts at all.
        return assert_eq!(of_kind(drawing.notices(), "text").len(), 1);
    }
    let bounds = drawing.bounds();
    assert!(
        (30.0..34.0).contains(&bounds.x0) && (bounds.y0 - 40.0).abs() < 0.5 && (12.0..16.0).contains(&bounds.height()),
        "{bounds}"
    );
    assert!(of_kind(drawing.notices(), "font")[0].message.contains("No Such Font"));
    assert_eq!(drawing.contours()[0].colour().to_string(), "#0000ff");
}

#[test]
fn layer_names_and_colours_are_kept() {
    let names = |body: &str| -> Vec<String> {
        let found = info(&read(page(&body.replace('@', r#"<circle r="1"/>"#))), &Geometry::default()).unwrap();
        found.layers.iter().map(|group| format!("{} {}", group.layer, group.colour)).collect()
    };
    assert_eq!(
        names(
            r#"<g id="_x31__x20_cut" fill="red"><g id="inner">@</g></g><g id="Ebene_2" data-name="Ebene 2" stroke="rgb(0,0,255)">@</g>"#
        ),
        ["1 cut #ff0000", "Ebene 2 #0000ff"]
    );
    assert_eq!(
        names(
            r#"<g inkscape:groupmode="layer" inkscape:label="Größe"><g inkscape:groupmode="layer" inkscape:label="sub">@</g></g><g id="g1">@</g>"#
        ),
        ["Größe/sub #000000", "default #000000"]
    );
}

#[test]
fn any_encoding_or_packing_reads_as_the_clean_file() {
    let clean = std::fs::read_to_string(sample("lettering.svg")).unwrap().replace("\"letters\"", "\"Größe\"");
    let wide = |big: bool| {
        clean
            .encode_utf16()
            .flat_map(|unit| if big { unit.to_be_bytes() } else { unit.to_le_bytes() })
            .collect::<Vec<u8>>()
    };
    let latin = |text: String| text.chars().map(|character| character as u8).collect::<Vec<u8>>();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(clean.as_bytes()).unwrap();
    let variants = [
        format!("\u{feff}{clean}").into_bytes(),
        [&[0xff, 0xfe], &wide(false)[..]].concat(),
        wide(true),
        latin(format!("<?xml version='1.0' encoding='ISO-8859-1'?>{clean}")),
        latin(clean.clone()),
        format!("\n \n<?xml version='1.0'?>\n{clean}\n\u{1a}").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace("<title>", "<title sodipodi:x='1'>&nbsp;").into_bytes(),
        packed.finish().unwrap(),
    ];
    variants.iter().for_each(|variant| assert_eq!(read(variant), read(&clean)));
}

#[test]
fn broken_and_boundless_files_are_refused_with_their_line() {
    let clones: String = (1..12)
        .map(|level| format!("<g id='g{level}'>{}</g>", format!("<use href='#g{}'/>", level - 1).repeat(10)))
        .collect();
    let cases = [
        ("<svg>\n<path d='M0 0H9'>\n</svg>".to_owned(), "line 3: invalid XML"),
        ("<svg>\n<path d='M0 0H9'/>\n".to_owned(), "line 2: the SVG ends too early"),
        ("<html/>".to_owned(), "root element is \"html\""),
        (page("\n<circle r='1,5'/>"), "line 2: the r of <circle> is \"1,5\""),
        (page("<path d='M0 0L1e300 5'/>"), "not finite"),
        (page("<path d='M0 0H9' transform='scale(1,5,2)'/>"), "cannot apply the transform"),
        (page("<g id='a'><use href='#a'/></g>"), "cycle"),
        (page(&format!("<defs><path id='g0' d='M0 0H9V9'/>{clones}</defs><use href='#g11'/>")), "10 million segments"),
        (page(&"<g>".repeat(100_000)), "nested over the limit"),
        (format!("<!DOCTYPE svg [<!ENTITY a '{}'>]>{}", "x".repeat(100_000), page(&"&a;".repeat(10_000))), "entities"),
        ("AC1032\0\0\0".to_owned(), "DWG"),
        ("%PDF-1.5\n".to_owned(), "PDF"),
        ("%!PS-Adobe-3.0 EPSF-3.0\n".to_owned(), "EPS"),
        ("%!PS-Adobe-3.0\n%%Creator: Adobe Illustrator(R)".to_owned(), "Export As > SVG"),
        (" \n".to_owned(), "empty"),
    ];
    cases.iter().for_each(|(text, words)| assert_refused(try_read(text), words));
}

#[test]
fn exporters_that_do_not_sign_are_known_by_their_marks_or_their_page() {
    let inkscape = "xmlns:inkscape='http://www.inkscape.org/namespaces/inkscape' inkscape:version='1.1'";
    let signed = "<!-- Generator: Adobe Illustrator 24.0 -->";
    let saved_last = format!("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{signed}");
    let affinity = "xmlns:serif='http://www.serif.com/' width='100%' height='100%'";
    let cases = [
        ("", "id='Ebene_1' viewBox='0 0 500 500'".to_owned(), "", 72.0, "inferred-units"),
        ("", "viewBox='0 0 500 500'".to_owned(), "<g id='cut_2' data-name='cut 2'/>", 72.0, "inferred-units"),
        ("", "viewBox='0 0 500 500'".to_owned(), "<defs><style>.cls-1{}</style></defs>", 72.0, "inferred-units"),
        ("", "width='842' height='595'".to_owned(), "", 72.0, "inferred-units"),
        ("", format!("{affinity} viewBox='0 0 2550 3300'"), "", 300.0, "inferred-units"),
        ("", format!("{affinity} viewBox='0 0 500 500'"), "", 96.0, "guessed-units"),
        ("", "width='500' height='500'".to_owned(), "<title>OpenSCAD Model</title>", 25.4, "inferred-units"),
        ("", format!("{inkscape} viewBox='0 0 612 792'"), "", 96.0, "guessed-units"),
        (signed, format!("{inkscape} viewBox='0 0 500 500'"), "", 96.0, "guessed-units"),
        (&saved_last, format!("{inkscape} viewBox='0 0 500 500'"), "", 72.0, ""),
        ("", "viewBox='0 0 794 1123'".to_owned(), "", 96.0, ""),
    ];
    for (before, root, inside, dpi, kind) in cases {
        let text = format!("{before}<svg {root}>{inside}<path d='M0 0H100' stroke='red'/></svg>");
        let drawing = read(&text);
        assert_near(drawing.bounds().width(), 2540.0 / dpi, 1e-9);
        assert_eq!(drawing.notices().iter().map(|notice| notice.kind).collect::<String>(), kind, "{text}");
        assert!(drawing.notices().iter().all(|notice| notice.message.contains("--dpi")));
    }
}

#[test]
fn a_transform_may_go_by_the_shapes_own_box() {
    let shape = "<rect x='20' y='20' width='40' height='20'/>";
    let cases = [
        ("transform-box:fill-box;transform-origin:center;transform:rotate(90deg)", [30., 50., 50., 90.]),
        ("transform-box:fill-box;transform:scale(.5)", [20., 70., 40., 80.]),
        ("transform-box:fill-box;transform:translate(50%,100%)", [40., 40., 80., 60.]),
    ];
    for (style, [x0, y0, x1, y1]) in cases {
        assert_bounds(
            read(page(&format!("<g transform='translate(5)'><g style='{style}'>{shape}</g></g>"))).bounds(),
            [x0 + 5.0, y0, x1 + 5.0, y1],
        );
    }
}

#[test]
fn rules_after_an_import_apply() {
    for import in ["url('a?w=4;7')", "url(a?w=4;7)", "\"a;b\" print"] {
        let drawing = read(page(&format!(
            "<style>/* it's */@import {import};.a{{fill:none;stroke:red}}</style><path class='a' d='M1 1H9V9'/>"
        )));
        assert!(!drawing.contours()[0].is_closed() && drawing.contours()[0].colour().0 == [255, 0, 0], "{import}");
    }
}
