//! Carvings, inlays and chamfers, held to a model of the stock that shares no code with the product.

use arcwright::check::check;
use arcwright::curve::Curve;
use arcwright::job::{Job, Machine};
use arcwright::kurbo::Point;
use fastrand::Rng;

use crate::require;
use crate::support::machine::{Place, bad_arc, feeds, moves};
use crate::support::measure::{distance, flat, flattened, is_material};
use crate::support::shapes::{between, blob, circle, comb, glyph, rectangle};
use crate::support::*;

/// The places of a V-bit's tip, so close that its cones leave under 0.002 mm between them.
struct Carved {
    tips: Vec<Place>,
    flare: f64,
    tip_radius: f64,
}

impl Carved {
    fn new(text: &str, angle: f64, tip: f64) -> Self {
        let tips = feeds(text).iter().flat_map(|step| step.places(0.003, 1e-4)).filter(|tip| tip[2] < 0.0).collect();
        Self { tips, flare: (0.5 * angle).to_radians().tan(), tip_radius: 0.5 * tip }
    }

    fn depth(&self, x: f64, y: f64) -> f64 {
        let at = |tip: &Place| {
            -tip[2] - (((tip[0] - x).powi(2) + (tip[1] - y).powi(2)).sqrt() - self.tip_radius).max(0.0) / self.flare
        };
        self.tips.iter().map(at).fold(0.0, f64::max)
    }
}

fn shapes(random: &mut Rng) -> Vec<Curve> {
    match random.usize(0..4) {
        0 => vec![blob(random), circle(between(random, -1.0, 1.0), 0.0, 3.0)],
        1 => vec![glyph(random), rectangle(-3.0, -2.0, 2.0, 1.0)],
        2 => vec![glyph(random)],
        _ => {
            let width = between(random, 1.0, 4.0);
            vec![comb(random, width)]
        }
    }
}

/// How far a point lies inside the shapes; negative outside them.
fn inside_by(x: f64, y: f64, rings: &[Vec<Place>]) -> f64 {
    let place = flat(Point::new(x, y));
    distance(place, rings) * if is_material(place, rings) { 1.0 } else { -1.0 }
}

fn rings(curves: &[Curve]) -> Vec<Vec<Place>> {
    curves.iter().map(|curve| flattened(curve, 2e-4)).collect()
}

#[test]
fn any_bit_carves_any_shape_to_its_slopes_and_floor() {
    for_seeds(12, |random| {
        let curves = shapes(random);
        let (angle, tip) = ([30.0, 60.0, 90.0, 120.0][random.usize(0..4)], [0.0, 0.0, 0.4][random.usize(0..3)]);
        let flare = (0.5f64 * angle).to_radians().tan();
        let depth = if random.bool() { between(random, 2.0, 6.0) / flare } else { 90.0 };
        let step = between(random, 0.3, 1.5) * 6.0 / flare;
        let keys = format!(
            "operation = 'vcarve'; tool-angle = {angle}; tip-diameter = {tip}; depth = {depth}; step-down = {step}; step-over = 1.2"
        );
        let program = try_cut(&drawing_of(&curves), "grbl-mill", &keys).map_err(|error| format!("{keys}: {error}"))?;
        require!(bad_arc(program.text()).is_none(), "{keys}: {:?}", bad_arc(program.text()));
        let (carved, rings) = (Carved::new(program.text(), angle, tip), rings(&curves));
        let ridge = (0.72 - 0.5 * tip) / flare;
        for _ in 0..60 {
            let (x, y) = (between(random, -20.0, 20.0), between(random, -20.0, 20.0));
            let ideal = (inside_by(x, y, &rings) / flare).clamp(0.0, depth);
            let over = carved.depth(x, y) - ideal;
            require!(over * flare <= 0.0105, "{keys}: {over} too deep at {x} {y}");
            // A flat tip stays out of the very bottom of each groove.
            let left = 0.012 / flare + if ideal > depth - 0.5 * tip / flare - 1e-9 { ridge } else { 0.5 * tip / flare };
            require!(-over <= left, "{keys}: {over} too shallow at {x} {y}");
        }
        Ok(())
    });
}

#[test]
fn a_rectangle_is_its_spine_and_four_ribs_up_into_the_corners() {
    let program = mill(&drawing_of(&[rectangle(0.0, 0.0, 30.0, 4.0)]), "operation = 'vcarve'; tool-angle = 90");
    let cuts = feeds(program.text());
    for corner in
        [[0.0, 0.0, 0.0], [30.0, 0.0, 0.0], [30.0, 4.0, 0.0], [0.0, 4.0, 0.0], [2.0, 2.0, -2.0], [28.0, 2.0, -2.0]]
    {
        assert!(cuts.iter().any(|step| measure::apart(step.to, corner) < 0.003), "{corner:?} in {}", program.text());
    }
    assert!(cuts.len() <= 8 && cuts.iter().filter(|step| step.start().distance(step.end()) > 20.0).count() == 1);
}

#[test]
fn a_plug_seats_in_its_socket_with_the_gaps_asked_for() {
    for_seeds(4, |random| {
        let curves = shapes(random);
        let (angle, glue, saw) =
            ([60.0, 90.0][random.usize(0..2)], between(random, 0.2, 0.8), between(random, 1.0, 2.0));
        let drawing = drawing_of(&curves);
        let half = |half: &str| {
            let keys = format!(
                "inlay = '{half}'; tool-angle = {angle}; depth = 3; glue-gap = {glue}; saw-gap = {saw}; step-over = 0.6"
            );
            try_cut(&drawing, "grbl-mill", &keys)
                .map(|program| Carved::new(program.text(), angle, 0.0))
                .map_err(|error| format!("{keys}: {error}"))
        };
        let (socket, plug, rings, bounds) = (half("socket")?, half("plug")?, rings(&curves), drawing.bounds());
        let (flare, seated) = (socket.flare, 3.0 - glue);
        let mut slopes = 0;
        for _ in 0..150 {
            let (x, y) = (between(random, bounds.x0, bounds.x1), between(random, bounds.y0, bounds.y1));
            // Turned over, with its face `seated` below the top of the socket's board.
            let room = socket.depth(x, y) - (seated - plug.depth(bounds.x0 + bounds.x1 - x, y));
            let (level, ridge, close) = (inside_by(x, y, &rings) / flare, 0.36 / flare, 0.025 / flare);
            let (least, most) = match level {
                _ if level > 3.0 => (glue - ridge, glue),
                _ if level < -saw => (saw - ridge, saw),
                _ if level > seated => (level - seated, level - seated),
                _ if level < 0.0 => (-level, -level),
                _ => {
                    slopes += 1;
                    (0.0, 0.0)
                }
            };
            require!((least - close..=most + close).contains(&room), "{room} of room at {x} {y}, and not {most}");
        }
        require!(slopes > 3, "only {slopes} places on the slopes");
        Ok(())
    });
}

#[test]
fn no_pass_takes_more_than_a_step_even_on_a_plug() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 12.0, 8.0)]);
    for kind in ["operation = 'vcarve'", "inlay = 'plug'; inlay-border = 3"] {
        let program = mill(&drawing, &format!("{kind}; tool-angle = 90; depth = 3.5; step-down = 1; step-over = 1"));
        let mut carved = Carved::new("", 90.0, 0.0);
        for step in moves(program.text()) {
            let places = step.places(0.05, 1e-3);
            for tip in places.iter().step_by(20).chain(places.last()) {
                let bite = -tip[2] - carved.depth(tip[0], tip[1]);
                assert!(bite <= if step.code == 0 { 0.0 } else { 1.05 }, "{kind}: line {} bites {bite}", step.line);
            }
            carved.tips.extend(places);
        }
    }
}

#[test]
fn an_end_mill_clears_the_floor_first_and_leaves_the_slopes() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 60.0, 40.0)]);
    let keys = "operation = 'vcarve'; tool-angle = 90; kerf = 12; depth = 3";
    let (alone, both) = (mill(&drawing, keys), mill(&drawing, &format!("{keys}; floor-tool-diameter = 6")));
    let (end_mill, v_bit) = both.text().split_once("tool: 2").unwrap();
    let floor = feeds(end_mill)
        .iter()
        .flat_map(|step| step.places(0.5, 1e-3))
        .map(|at| at[0].min(at[1]))
        .fold(f64::MAX, f64::min);
    assert_near(floor, 6.0, 0.002);
    let length: f64 = feeds(&format!(";{v_bit}")).iter().map(|step| step.start().distance(step.end())).sum();
    assert!(length < 0.1 * alone.report().program.cut_length, "{length}");
    assert!(of_kind(&alone.report().notices, "flat-floor")[0].message.contains("ridges of 0.2 mm"));
}

#[test]
fn a_chamfer_bevels_the_part_and_countersinks_its_hole() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 30.0, 20.0), circle(15.0, 10.0, 2.0)]);
    for (keys, angle, tip) in [("chamfer-width = 1", 90.0, 0.0), ("depth = 1.732; tip-diameter = 1", 60.0, 1.0)] {
        let program = mill(&drawing, &format!("operation = 'chamfer'; tool-angle = {angle}; {keys}"));
        let carved = Carved::new(program.text(), angle, tip);
        for inside in [0.0, 0.4, 0.9, 1.1] {
            for (x, y) in [(inside, 7.0), (15.0, 12.0 + inside), (inside, inside)] {
                assert_near(carved.depth(x, y), (1.0f64 - inside).max(0.0) / carved.flare, 0.02);
            }
        }
    }
}

#[test]
fn what_cannot_be_carved_is_refused_or_named() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 40.0, 40.0), rectangle(50.0, 0.0, 60.0, 0.5)]);
    for (keys, words) in [
        ("operation = 'vcarve'", "needs a V-bit"),
        ("inlay = 'plug'; tool-angle = 90", "needs its `depth`"),
        ("inlay = 'plug'; tool-angle = 90; depth = 3; glue-gap = 3", "less than the inlay's depth"),
        ("inlay = 'plug'; tool-angle = 90; depth = 3; kerf = 6", "at least 8 mm across"),
        ("operation = 'chamfer'; tool-angle = 90", "either its `chamfer-width` or its `depth`"),
        ("operation = 'vcarve'; tool-angle = 90; [stock]; stock-thickness = 10", "20 mm deep, through stock of 10 mm"),
        ("operation = 'vcarve'; tool-angle = 90; floor-tool-diameter = 3", "needs the carving's `depth`"),
    ] {
        assert_refused(try_cut(&drawing, "grbl-mill", keys), words);
    }
    assert_refused(try_cut(&drawing, "grbl-laser", "operation = 'vcarve'"), "\"vcarve\"` is for a mill");
    let program = mill(&drawing, "operation = 'vcarve'; tool-angle = 90; tip-diameter = 1");
    let notices = &program.report().notices;
    assert!(of_kind(notices, "vanished")[0].at.unwrap()[0] >= 50.0);
    assert_eq!([of_kind(notices, "too-fine").len(), of_kind(notices, "deep-carving").len()], [1, 1]);
}

#[test]
fn a_spoiled_carving_is_caught() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 30.0, 4.0), rectangle(0.0, 10.0, 30.0, 30.0)]);
    let keys = "operation = 'vcarve'; tool-angle = 90; depth = 3";
    let good = mill(&drawing, keys).text().to_owned();
    let faults = |text: &str, keys: &str| {
        let job =
            Job::from_toml(format!("version = 1\n[[operation]]\n{}", keys.replace(';', "\n")).as_bytes()).unwrap();
        let machine = Machine::named("grbl-mill").unwrap();
        let mut inspection = check(text.as_bytes(), &machine).unwrap();
        inspection.against_job(&drawing, &job, &machine).unwrap();
        inspection.report().faults.iter().map(|fault| fault.message.clone()).collect::<String>()
    };
    assert_eq!(faults(&good, keys), "");
    let sparse = mill(&drawing, &format!("{keys}; step-over = 1.5")).text().to_owned();
    for (text, keys, words) in [
        (good.replace("Z-2\n", "Z-2.02\n").replace("Z-2 ", "Z-2.02 "), keys.to_owned(), "carves past its outline"),
        (good.replace("Z-2\n", "Z-1.98\n").replace("Z-2 ", "Z-1.98 "), keys.to_owned(), "carves short of its outline"),
        (sparse, keys.to_owned(), "leaves material"),
        (good.clone(), format!("{keys}; step-down = 1"), "the step-down is 1 mm"),
    ] {
        assert!(faults(&text, &keys).contains(words), "{words}: {}", faults(&text, &keys));
    }
}
