//! What paint says of the material.

use std::f64::consts::PI;

use arcwright::drawing::Drawing;
use arcwright::job::{Format, Geometry, Material, Program, Shaping, convert, info};
use arcwright::kurbo::{Point, Shape};

use crate::require;
use crate::support::machine::{feeds, strokes};
use crate::support::shapes::between;
use crate::support::{assert_near, for_seeds, laser, of_kind, page, read, try_cut};

const HATCH: &str = "operation = 'hatch';hatch-spacing = 0.1";

fn burnt_area(program: &Program) -> f64 {
    0.1 * feeds(program.text())
        .iter()
        .filter(|step| step.power > 0.0)
        .map(|step| step.start().distance(step.end()))
        .sum::<f64>()
}

fn kinds(program: &Program) -> Vec<&'static str> {
    program.report().notices.iter().map(|notice| notice.kind).collect()
}

#[test]
fn a_background_is_left_out_and_a_plate_that_fills_its_page_is_not() {
    let art = "<rect x='20' y='20' width='40' height='30'/>";
    for paper in ["<rect width='100%' height='100%' fill='#fff'/>", "<path d='M-9-9H109V109H-9Z' fill='wheat'/>"] {
        let program = laser(&read(page(&format!("{paper}{art}"))), "kerf = 1;[drawing];origin = 'bottom-left'");
        assert_eq!(program.report().program.bounds, [-0.5, -0.5, 0.0, 40.5, 30.5, 0.0]);
        assert_eq!(of_kind(&program.report().notices, "background").len(), 1);
    }
    let width = |body: &str, keys: &str| laser(&read(page(body)), keys).report().size.width;
    assert_eq!(
        width(&format!("<rect width='100' height='100' fill='#fff'/>{art}"), "[drawing];material = 'nesting'"),
        100.0
    );
    assert_eq!(width("<rect width='100' height='100'/><circle cx='50' cy='50' r='9' fill='white'/>", ""), 100.0);
    assert_eq!(width(&format!("<rect width='100' height='100' fill='white' stroke='red'/>{art}"), ""), 100.0);
    assert_eq!(width("<rect width='100' height='100' fill='white'/>", ""), 100.0);
}

#[test]
fn white_takes_away_only_from_paint_that_it_hides() {
    let area = |bite: &str, keys: &str| {
        let body = format!(
            "<rect x='10' y='10' width='40' height='40'/><g id='top'><circle cx='50' cy='30' r='10' {bite}/></g>"
        );
        burnt_area(&laser(&read(page(&body)), &format!("{HATCH};{keys}")))
    };
    let half = 50.0 * PI;
    assert_near(area("fill='#fff'", ""), 1600.0 - half, 2.0);
    assert_near(area("fill='#fff'", "colours = ['black']"), 1600.0 - half, 2.0);
    assert_near(area("fill='#fff'", "[drawing];colours = ['black']"), 1600.0 - half, 2.0);
    assert_near(area("fill='#fff' stroke='red'", "[drawing];material = 'paint'"), 1600.0 - half, 2.0);
    for not_blank in ["fill='#fff' stroke='red'", "fill='#fff' opacity='.5'", "fill='#ccc'"] {
        assert_near(area(not_blank, ""), 1600.0 + half, 2.0);
    }
    // White that an operation is there for is its work.
    for chosen in
        ["colours = ['black'];[[operation]];colours = ['white']", "layers = ['default'];[[operation]];layers = ['top']"]
    {
        assert_near(area("fill='#fff'", &format!("{chosen};{HATCH}")), 1600.0 + 2.0 * half, 2.0);
    }
    assert_near(
        burnt_area(&laser(&read(page("<circle cx='50' cy='30' r='10' fill='#fff'/>")), HATCH)),
        2.0 * half,
        2.0,
    );
}

#[test]
fn a_white_hole_stays_an_exact_circle() {
    let drawing = read(page("<circle cx='50' cy='50' r='30'/><circle cx='40' cy='50' r='5' fill='white'/>"));
    let report = laser(&drawing, "").report().clone();
    assert!(report.program.arcs == 4 && report.deviation.largest < 1e-6, "{report:?}");
}

#[test]
fn nesting_that_disagrees_with_the_picture_is_noted() {
    let (plate, disc) = ("<rect x='10' y='10' width='40' height='40'/>", "<circle cx='30' cy='30' r='10' fill='red'/>");
    let wound_alike = "<path d='M10 10H50V50H10Z M20 20H40V40H20Z'/>";
    for (body, hole) in
        [([plate, disc].concat(), 100.0 * PI), ([disc, plate].concat(), 100.0 * PI), (wound_alike.to_owned(), 400.0)]
    {
        let drawing = read(page(&body));
        let nested = laser(&drawing, HATCH);
        assert_near(burnt_area(&nested), 1600.0 - hole, 2.0);
        assert_eq!(kinds(&nested), ["in-paint"]);
        assert_near(burnt_area(&laser(&drawing, &format!("{HATCH};[drawing];material = 'paint'"))), 1600.0, 1.0);
    }
    assert!(kinds(&laser(&read(page("<path d='M10 10H50V50H10Z M20 20V40H40V20Z'/>")), HATCH)).is_empty());
    let hidden = read(page(&format!("<path d='M0 30H70' stroke='red'/>{plate}")));
    assert_near(laser(&hidden, "[drawing];material = 'paint'").report().program.cut_length, 190.0, 0.01);
}

/// Whether `point` is inside an odd number of the drawing's outlines.
fn is_material(drawing: &Drawing, point: Point) -> bool {
    let around = drawing.contours().iter().filter(|contour| {
        let places =
            contour.curves().iter().flat_map(|curve| (0..64).map(move |step| curve.point(f64::from(step) / 64.0)));
        let mut path = arcwright::kurbo::BezPath::new();
        for place in places {
            if path.elements().is_empty() { path.move_to(place) } else { path.line_to(place) }
        }
        path.close_path();
        path.winding(point) != 0
    });
    around.count() % 2 == 1
}

#[test]
fn paint_is_what_is_seen() {
    for_seeds(40, |random| {
        let discs: Vec<(Point, f64, &str)> = (0..8)
            .map(|number| {
                let centre = Point::new(between(random, 30.0, 70.0).round(), between(random, 30.0, 70.0).round());
                (
                    centre,
                    between(random, 4.0, 25.0),
                    ["black", "red", "white"][if number == 0 { 0 } else { random.usize(..3) }],
                )
            })
            .collect();
        let body: String = discs
            .iter()
            .map(|(at, r, fill)| format!("<circle cx='{}' cy='{}' r='{r}' fill='{fill}'/>", at.x, 100.0 - at.y))
            .collect();
        let (mut geometry, mut shaping) = (Geometry::default(), Shaping::default());
        (geometry.material, shaping.offset) = (Some(Material::Paint), Some(0.02));
        let result = convert(&read(page(&body)), &geometry, &shaping, Format::Json, &Default::default());
        let result = read(result.map_err(|error| format!("{error}: {body}"))?.bytes());
        for _ in 0..200 {
            let point = Point::new(between(random, 5.0, 95.0), between(random, 5.0, 95.0));
            let top = discs.iter().rfind(|(at, radius, _)| at.distance(point) < *radius);
            let is_clear = discs.iter().all(|(at, radius, _)| (at.distance(point) - radius).abs() > 0.1);
            require!(
                !is_clear || is_material(&result, point) == top.is_some_and(|disc| disc.2 != "white"),
                "at {point}: {body}"
            );
        }
        Ok(())
    });
}

#[test]
fn a_sliver_is_cut_once_and_a_speck_not_at_all() {
    let slivers = [
        ("<rect x='5' y='5' width='80' height='0.004' transform='rotate(9)'/>", 80.0),
        ("<ellipse cx='50' cy='50' rx='30' ry='0.002'/>", 60.0),
        ("<path d='M10 50A20 20 0 0 1 50 50H49.997A19.997 19.997 0 0 0 10.003 50Z'/>", 20.0 * PI),
        ("<rect x='5' y='5' width='80' height='0.02'/>", 160.04),
    ];
    for (shape, length) in slivers {
        let program = laser(&read(page(&format!("{shape}<circle cx='90' cy='90' r='0.004'/>"))), "");
        assert_near(program.report().program.cut_length, length, 0.02);
        assert!(strokes(program.text()).len() == 1 && kinds(&program).contains(&"speck"));
        assert_eq!(kinds(&program).contains(&"sliver"), length < 100.0);
    }
    // A crack in a part is no line for a cutter to follow.
    let cracked = read(page("<path fill-rule='evenodd' d='M10 10H60V60H10Z M20 30H50V30.005H20Z'/>"));
    assert_eq!(strokes(try_cut(&cracked, "grbl-mill", "kerf = 3;depth = 1").unwrap().text()).len(), 1);
}

#[test]
fn a_pattern_is_warned_of() {
    let drawing = read(page(
        "<pattern id='p' width='1' height='1'><circle r='3'/></pattern><rect width='40' height='30' fill='url(#p)'/>",
    ));
    assert_eq!(of_kind(&info(&drawing, &Geometry::default()).unwrap().notices, "pattern").len(), 1);
}
