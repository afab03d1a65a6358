//! Adaptive clearing, trochoids and rest machining, held to a grid of stock.

use std::f64::consts::TAU;

use arcwright::check::check;
use arcwright::curve::Curve;
use arcwright::job::{Job, Machine};
use arcwright::kurbo::{Point, Rect, Vec2};
use fastrand::Rng;

use crate::require;
use crate::support::machine::{Move, Place, bad_arc, feeds, moves, strokes};
use crate::support::measure::{distance, flattened, is_material};
use crate::support::shapes::{between, blob, circle, comb, dumbbell, glyph, polygon, rectangle, with_bulges};
use crate::support::stock::{Stock, Tool};
use crate::support::*;

fn shapes(random: &mut Rng) -> Vec<Curve> {
    match random.usize(0..4) {
        0 => vec![blob(random), circle(between(random, -1.0, 1.0), 0.0, 2.0)],
        1 => vec![glyph(random), rectangle(-3.0, -2.0, 2.0, 1.0)],
        2 => vec![glyph(random)],
        _ => {
            let width = [3.0, 3.1, 4.0, 5.0][random.usize(0..4)];
            vec![comb(random, width)]
        }
    }
}

/// The most of the rim, in degrees, that lies 0.02 mm beyond all earlier places of the tool, on each move at `z`.
fn engagements(text: &str, radius: f64, z: f64) -> Vec<(Move, f64)> {
    let mut earlier: Vec<Point> = Vec::new();
    let mut found = Vec::new();
    for step in
        feeds(text).into_iter().filter(|step| step.to[2] <= z || (step.to[2] < step.from[2] && step.to[2] < z + 1.0))
    {
        let places: Vec<Point> = step.places(0.1, 1e-3).iter().map(|at| Point::new(at[0], at[1])).collect();
        let mut most: f64 = 0.0;
        for index in (1..places.len()).step_by(7).filter(|_| step.from[2] <= z) {
            let (at, ahead) = (places[index], (places[index] - places[index - 1]).atan2());
            let near: Vec<Point> =
                earlier.iter().copied().filter(|other| other.distance_squared(at) < 4.1 * radius * radius).collect();
            let is_engaged = |degree: &i32| {
                let rim = at + Vec2::from_angle(ahead + TAU * f64::from(*degree) / 360.0) * radius;
                near.iter().rev().all(|other| other.distance_squared(rim) > (radius + 0.02).powi(2))
            };
            most = most.max(2.0 * (-88..=88).step_by(2).filter(is_engaged).count() as f64);
        }
        earlier.extend(places);
        found.push((step, most));
    }
    found
}

/// Whether a pocket is cut to `depth` wherever the tool's centre can be, and nowhere beyond its walls.
fn is_cleared(stock: &Stock, rings: &[Vec<Place>], radius: f64, depth: f64) -> Result<(), String> {
    for (place, height) in stock.cells().step_by(37) {
        let inside = distance(place, rings) * if is_material(place, rings) { 1.0 } else { -1.0 };
        require!(inside > -0.015 || height == 0.0, "the wall is cut at {place:?}");
        require!(inside < radius + 0.015 || height == -depth, "stock is left at {place:?}");
    }
    Ok(())
}

fn is_cleared_within_the_cap(curves: &[Curve], random: &mut Rng) -> Result<(), String> {
    let cap = [40.0, 60.0, 90.0][random.usize(0..3)];
    let extra =
        ["", "direction = 'conventional'", "allowance = 0.1", "dogbone = true", "step-down = 1.2"][random.usize(0..5)];
    let keys = format!("operation = 'pocket'; kerf = 3; depth = 2; feed = 1000; engagement = {cap}; {extra}");
    let drawing = drawing_of(curves);
    let program = try_cut(&drawing, "grbl-mill", &keys).map_err(|error| format!("{keys}: {error}"))?;
    require!(bad_arc(program.text()).is_none(), "{keys}: {:?}", bad_arc(program.text()));
    let stock = Stock::milled(program.text(), drawing.bounds().inflate(2.0, 2.0), 1.5)?;
    require!(
        stock.steepest_descent() <= 5.5 || !of_kind(&program.report().notices, "steep-entry").is_empty(),
        "{keys}: it plunges"
    );
    if !extra.starts_with("dogbone") {
        is_cleared(&stock, &curves.iter().map(|curve| flattened(curve, 1e-3)).collect::<Vec<_>>(), 1.5, 2.0)?;
    }
    for (step, angle) in engagements(program.text(), 1.5, -2.0) {
        let most = if step.feed > 1000.0 {
            0.5 * cap
        } else if step.feed > 500.0 {
            cap
        } else {
            180.0
        };
        require!(angle <= most + 4.0, "{keys}: {angle}° on line {}", step.line);
    }
    Ok(())
}

#[test]
fn any_pocket_is_cleared_within_the_cap_or_slowly() {
    for_seeds(10, |random| is_cleared_within_the_cap(&shapes(random), random));
}

/// Returns a pocket with open areas: a tray, an L, a frame round an island, or a long oval.
fn open_shapes(random: &mut Rng) -> Vec<Curve> {
    let (length, width) = (between(random, 45.0, 70.0), between(random, 16.0, 26.0));
    match random.usize(0..4) {
        0 => vec![rectangle(0.0, 0.0, length, width)],
        1 => {
            let arm = between(random, 14.0, 22.0);
            vec![polygon(&[(0.0, 0.0), (length, 0.0), (length, width), (arm, width), (arm, 50.0), (0.0, 50.0)])]
        }
        2 => vec![rectangle(0.0, 0.0, length, 45.0), circle(0.5 * length, between(random, 20.0, 25.0), 4.0)],
        _ => {
            let corners = [(0.0, 0.0, 0.0), (length, 0.0, 1.0), (length, width, 0.0), (0.0, width, 1.0)];
            vec![with_bulges(&corners.map(|(x, y, bulge)| (Point::new(x, y), bulge)))]
        }
    }
}

#[test]
fn laps_clear_an_open_pocket_within_the_cap() {
    for_seeds(6, |random| is_cleared_within_the_cap(&open_shapes(random), random));
}

#[test]
fn an_open_tray_is_cleared_with_little_feeding_in_air() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 120.0, 50.0)]);
    let program = mill(&drawing, "operation = 'pocket'; kerf = 6; depth = 3; engagement = 60; feed = 1000");
    // At 60°, each pass takes a quarter of the tool's diameter. Discs alone, with their return strokes, need twice that.
    let (total, least): (f64, f64) = (feeds(program.text()).iter().map(Move::length).sum(), 120.0 * 50.0 / 1.5);
    assert!(total < 1.75 * least, "{total} mm");
}

#[test]
fn a_pocket_round_an_island_keeps_the_cap_in_few_moves() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 100.0, 100.0), circle(50.0, 50.0, 15.0)]);
    let keys = "operation = 'pocket'; kerf = 6; depth = 3";
    let (adaptive, rings) = (mill(&drawing, &format!("{keys}; clearing = 'adaptive'")), mill(&drawing, keys));
    let report = adaptive.report();
    assert!(
        report.program.moves <= 1500
            && report.program.cut_length <= 14_100.0
            && of_kind(&report.notices, "slowed").is_empty()
    );
    assert!((55.0..=60.0).contains(&report.peak_engagement.unwrap()));
    assert_near(rings.report().peak_engagement.unwrap(), 180.0, 0.5);

    let job =
        Job::from_toml(format!("version = 1\n[[operation]]\n{}\nengagement = 45", keys.replace(';', "\n")).as_bytes())
            .unwrap();
    let machine = Machine::named("grbl-mill").unwrap();
    let mut inspection = check(adaptive.text().as_bytes(), &machine).unwrap();
    inspection.against_job(&drawing, &job, &machine).unwrap();
    assert!(inspection.report().faults.iter().any(|fault| fault.kind == "engagement"));
}

#[test]
fn a_neck_is_slotted_slowly_and_named_without_lifting() {
    let program =
        mill(&drawing_of(&[dumbbell(3.05)]), "operation = 'pocket'; kerf = 3; depth = 1; engagement = 60; feed = 1000");
    let slowed = of_kind(&program.report().notices, "slowed");
    assert!(
        !slowed.is_empty()
            && slowed.iter().all(|notice| notice.at.is_some() && notice.message.contains("drops to 250"))
    );
    assert!(strokes(program.text()).len() <= 2);
}

#[test]
fn trochoids_cut_a_part_out_within_the_cap() {
    for_seeds(6, |random| {
        let curves = [if random.bool() { glyph(random) } else { blob(random) }];
        let extra = ["", "tabs = 3; tab-height = 0.8", "direction = 'conventional'", "lead = 2; overcut = 1"]
            [random.usize(0..4)];
        let keys = format!("kerf = 3; depth = 2; feed = 1000; engagement = 70; {extra}");
        let drawing = drawing_of(&curves);
        let program = try_cut(&drawing, "grbl-mill", &keys).map_err(|error| format!("{keys}: {error}"))?;
        let stock = Stock::milled(program.text(), drawing.bounds().inflate(10.0, 10.0), 1.5)?;
        require!(stock.is_held(0.0, 0.0, 2.0) == extra.starts_with("tabs"), "{keys}: wrongly held or loose");
        let found = engagements(program.text(), 1.5, -2.0);
        let slow = found.iter().filter(|(step, _)| step.feed < 500.0).count();
        require!(slow < found.len() / 8, "{keys}: {slow} of {} moves are slow", found.len());
        for (step, angle) in found {
            require!(angle <= 74.0 || step.feed < 500.0, "{keys}: {angle}° on line {}", step.line);
        }
        Ok(())
    });
}

#[test]
fn trochoids_in_lines_are_as_long_as_in_arcs() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 10.0)]);
    let length = |extra: &str| {
        mill(&drawing, &format!("kerf = 3; depth = 2; engagement = 60; {extra}")).report().program.cut_length
    };
    assert_near(length("[program]; no-arcs = true") / length(""), 1.0, 0.1);
}

#[test]
fn a_smaller_tool_cuts_only_what_is_left() {
    for_seeds(8, |random| {
        let curves = shapes(random);
        let drawing = drawing_of(&[curves.clone(), vec![rectangle(-50.0, 0.0, -25.0, 20.0)]].concat());
        let small = format!(
            "operation = 'pocket'; kerf = 2; depth = 2; {}",
            ["entry = 'ramp'", "engagement = 70", ""][random.usize(0..3)]
        );
        let keys = format!("operation = 'pocket'; kerf = 6; depth = 2; [[operation]]; {small}; rest = true");
        let program = try_cut(&drawing, "grbl-mill", &keys).map_err(|error| format!("{keys}: {error}"))?;
        let change = program.text().lines().position(|line| line.contains("tool: 2")).unwrap();
        let area: Rect = drawing.bounds().inflate(2.0, 2.0);
        let mut stock = Stock::new(area, 0.1);
        for step in moves(program.text()) {
            stock.cut(&step, Tool::flat(if step.line <= change { 3.0 } else { 1.0 }), |_| ())?;
        }
        let alone = Stock::milled(mill(&drawing, &small).text(), area, 1.0)?;
        let differing = stock.cells().zip(alone.cells()).filter(|(both, alone)| both.1 != alone.1).count();
        require!(differing < 120, "{keys}: {differing} cells differ");
        let in_square = |step: &&Move| step.line > change && step.to[0] < -25.0 && step.feed <= 600.0;
        let length: f64 =
            feeds(program.text()).iter().filter(in_square).map(|step| step.start().distance(step.end())).sum();
        require!(length < 150.0, "{keys}: {length} mm in the square's corners");
        Ok(())
    });
}

#[test]
fn a_smaller_tool_sharpens_a_profiles_inside_corners() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 60.0, 40.0), rectangle(20.0, 10.0, 40.0, 30.0)]);
    let program = mill(&drawing, "kerf = 6; depth = 3; tabs = 4; [[operation]]; kerf = 2; depth = 3; rest = true");
    let cuts = feeds(&format!(";{}", program.text().split_once("tool: 2").unwrap().1));
    for corner in [(21.0, 11.0), (39.0, 11.0), (39.0, 29.0), (21.0, 29.0)] {
        assert!(cuts.iter().any(|step| step.end().distance(corner.into()) < 0.002));
    }
    assert!(cuts.iter().map(|step| step.start().distance(step.end())).sum::<f64>() < 40.0);
}

#[test]
fn clearing_that_cannot_be_done_is_refused() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 40.0, 40.0)]);
    for (keys, words) in [
        ("operation = 'pocket'; rest = true", "`rest` needs an earlier pocket"),
        ("operation = 'pocket'; engagement = 180", "from 15 to 150"),
        ("operation = 'pocket'; engagement = 60; clearing = 'offsets'", "is for `clearing = \"adaptive\"`"),
        ("operation = 'pocket'; engagement = 60; allowance = 1", "`allowance` of at most 0.75 mm"),
        ("side = 'on'; clearing = 'adaptive'", "a side other than on"),
        ("engagement = 60; slot-width = 6", "`slot-width` must be from 6.6"),
    ] {
        assert_refused(try_cut(&drawing, "grbl-mill", &format!("kerf = 6; depth = 2; {keys}")), words);
    }
}

#[test]
fn no_arc_ends_at_its_own_centre() {
    use arcwright::check::check;
    use arcwright::job::Machine;

    use crate::support::{page, read};
    let machine = Machine::named("linuxcnc").unwrap();
    let faults = |text: &str| check(text.as_bytes(), &machine).unwrap().report().faults.clone();
    assert_eq!(faults("G0 X0 Y0\nG2 Y-0.002 J-0.003 F100\nM2\n")[0].kind, "arc-radius");
    let drawing = read(page("<path d='M5 96 45 90 5 84Z'/>"));
    let program = try_cut(&drawing, "linuxcnc", "operation = 'pocket';kerf = 6;depth = 4;engagement = 120").unwrap();
    assert_eq!(faults(program.text()), []);
}
