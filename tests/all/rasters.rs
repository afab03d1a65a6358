//! Rasters, measured by burning their programs into a grid.

use arcwright::Level;
use arcwright::check::check;
use arcwright::drawing::Drawing;
use arcwright::job::{Job, Machine, Program, cut, cut_sheets};
use arcwright::kurbo::Point;
use image::GrayImage;

use crate::require;
use crate::support::images::*;
use crate::support::machine::{Move, moves};
use crate::support::shapes::{pick, rectangle};
use crate::support::*;

const DITHERS: [&str; 5] = ["none", "ordered", "floyd-steinberg", "jarvis", "stucki"];

/// Returns an image with a pixel for each dot of 0.1 mm.
fn photo(image: GrayImage) -> Drawing {
    read_image(&png(image), 0.1, |_| ())
}

fn raster(drawing: &Drawing, keys: &str) -> Program {
    laser(drawing, &format!("operation = 'raster'; {keys}"))
}

fn lit(program: &Program) -> Vec<Move> {
    moves(program.text())
        .into_iter()
        .filter(|step| step.is_on && step.power > 0.0 && step.start() != step.end())
        .collect()
}

/// Returns the middle of each 0.1 mm that is burnt, with its power.
fn dots(program: &Program) -> Vec<(Point, f64)> {
    let of_move = |step: Move| {
        let count = (step.start().distance(step.end()) / 0.1).round() as u32;
        (0..count)
            .map(move |dot| (step.start().lerp(step.end(), (f64::from(dot) + 0.5) / f64::from(count)), step.power))
    };
    lit(program).into_iter().flat_map(of_move).collect()
}

/// Nine bands, 4 mm wide and high, from white to black.
fn ramp() -> Drawing {
    photo(greys(360, 40, |x, _| (255 - 255 * (x / 40) / 8) as u8))
}

/// Returns the mean power in each band of the ramp, as a fraction of full power.
fn tones(keys: &str) -> [f64; 9] {
    let mut tones = [0.0; 9];
    for (at, power) in dots(&raster(&ramp(), keys)) {
        tones[(at.x / 4.0) as usize] += power / 1000.0 / 1600.0;
    }
    tones
}

#[test]
fn a_ramp_burns_in_rising_tones_with_each_dither_and_white_stays_unburnt() {
    for dither in DITHERS {
        let tones = tones(&format!("dither = '{dither}'"));
        assert_eq!(tones[0], 0.0, "{dither}");
        for (band, tone) in tones.into_iter().enumerate() {
            assert!((tone - band as f64 / 8.0).abs() < 0.03, "{dither}: {tones:?}");
        }
    }
    assert_eq!(tones("dither = 'threshold'").map(f64::round), [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]);
}

#[test]
fn each_adjustment_moves_the_tones_its_own_way() {
    for (keys, [white, quarter, black]) in [
        ("min-power = 20; power = 60", [0.0, 0.3, 0.6]),
        ("dither = 'none'; invert = true", [1.0, 0.75, 0.0]),
        ("dither = 'none'; gamma = 2", [0.0, 1.0 - 0.75f64.sqrt(), 1.0]),
        ("dither = 'none'; brightness = 20", [0.0, 0.05, 0.8]),
        ("dither = 'none'; contrast = 20", [0.0, 0.125, 1.0]),
        ("dither = 'none'; power = 25; passes = 2", [0.0, 0.125, 0.5]),
    ] {
        let tones = tones(keys);
        for (found, expected) in [(tones[0], white), (tones[2], quarter), (tones[8], black)] {
            assert!((found - expected).abs() < 0.007, "{keys}: {tones:?}");
        }
    }
}

#[test]
fn equal_dots_merge_into_one_move_with_a_run_up_that_reaches_the_feed() {
    let program = raster(&ramp(), "dither = 'none'; feed = 3000");
    assert_eq!(lit(&program).len(), 8 * 40);
    // 50 mm/s takes 2.5 mm at 500 mm/s².
    assert_eq!([0, 3].map(|edge| program.report().program.bounds[edge]), [1.5, 38.5]);
    assert_eq!(raster(&ramp(), "dither = 'none'; overscan = 1").report().program.bounds[3], 37.0);
    let checked = check(program.text().as_bytes(), &Machine::named("grbl-laser").unwrap()).unwrap();
    let (own, read) = (&program.report().program, &checked.report().program);
    assert_eq!((own.moves, own.bounds), (read.moves, read.bounds));
    assert_near(own.seconds, read.seconds, 1e-6);
}

#[test]
fn a_wide_blank_is_crossed_by_a_dark_rapid_and_a_blank_row_is_skipped() {
    let drawing = photo(greys(600, 30, |x, y| if (20..580).contains(&x) || (10..20).contains(&y) { 255 } else { 0 }));
    let all = moves(raster(&drawing, "feed = 2000").text());
    let crossings: Vec<&Move> = all.iter().filter(|step| (step.from[0] < 30.0) != (step.to[0] < 30.0)).collect();
    assert_eq!(crossings.len(), 20);
    assert!(crossings.iter().all(|step| step.code == 0 && step.power == 0.0));
    let as_fast_as_rapids = moves(raster(&drawing, "feed = 6000").text());
    assert!(as_fast_as_rapids.iter().all(|step| step.code > 0 || (step.from[0] - step.to[0]).abs() < 20.0));
}

#[test]
fn a_scan_offset_starts_each_line_earlier_and_one_way_lines_all_run_forwards() {
    let square = photo(greys(50, 4, |_, _| 0));
    let spans =
        |keys: &str| lit(&raster(&square, keys)).iter().map(|step| [step.from[0], step.to[0]]).collect::<Vec<_>>();
    assert_eq!(spans("scan-offset = 0.15")[..2], [[-0.15, 4.85], [5.15, 0.15]]);
    assert_eq!(spans("one-way = true"), [[0.0, 5.0]; 4]);
}

#[test]
fn the_burn_is_the_image_at_any_angle_pose_and_unit_and_nothing_else_is_burnt() {
    // A black L, 6 by 4 mm, whose short arm points up at the left.
    let drawing = photo(greys(60, 40, |x, y| if x < 10 || y >= 30 { 0 } else { 255 }));
    for_seeds(24, |random| {
        let angle = pick(random, &[0.0, 90.0, 180.0, 33.0, -45.0]);
        let (pose, to_image): (&str, fn(Point) -> Point) = pick(
            random,
            &[
                ("", (|at| at) as fn(Point) -> Point),
                ("mirror = 'x'", |at| Point::new(6.0 - at.x, at.y)),
                ("rotate = 90", |at| Point::new(at.y, 4.0 - at.x)),
                ("move = [10.03, 7.77]", |at| Point::new(at.x - 10.03, at.y - 7.77)),
            ],
        );
        let machine = pick(random, &["grbl-laser", "marlin-laser", "duet-laser", "smoothieware"]);
        let output =
            pick(random, &["", "compact = true", if machine == "grbl-laser" { "output-units = 'in'" } else { "" }]);
        let keys = format!(
            "operation = 'raster'; dither = 'threshold'; scan-angle = {angle}; [drawing]; {pose}; [program]; {output}"
        );
        let program = try_cut(&drawing, machine, &keys).map_err(|error| format!("{keys} on {machine}: {error}"))?;
        let burnt: Vec<Point> = dots(&program).into_iter().map(|(at, _)| to_image(at)).collect();
        let is_in_image =
            |at: &Point| (0.0..6.0).contains(&at.x) && (0.0..4.0).contains(&at.y) && at.x.min(at.y) < 1.06;
        require!(burnt.iter().all(is_in_image), "{keys} on {machine}: it burns outside");
        require!((800..=910).contains(&burnt.len()), "{keys} on {machine}: {} dots", burnt.len());
        Ok(())
    });
}

#[test]
fn a_feed_that_the_controller_cannot_keep_up_with_gets_a_warning_and_a_fix() {
    let grey = photo(greys(300, 20, |x, _| if x % 2 == 0 { 0 } else { 255 }));
    let warnings =
        |program: &Program| of_kind(&program.report().notices, "line-rate").into_iter().cloned().collect::<Vec<_>>();
    let fast = warnings(&raster(&grey, "feed = 6000"));
    assert!(
        fast[0].level == Level::Warning
            && fast[0].message.contains("1000 lines a second")
            && fast[0].message.contains("2200")
    );
    assert!(
        warnings(&raster(&grey, "feed = 2200")).is_empty()
            && warnings(&raster(&ramp(), "feed = 6000; dither = 'none'")).is_empty()
    );
    let profile = Machine::built_in().find(|(name, _)| *name == "grbl-laser").unwrap().1;
    let quick =
        Machine::from_toml(format!("{profile}lines-per-second = 5000\nplanner-blocks = 200").as_bytes()).unwrap();
    let job = Job::from_toml(b"version = 1\n[[operation]]\noperation = 'raster'\nfeed = 6000").unwrap();
    assert!(warnings(&cut(&grey, &job, &quick).unwrap()).is_empty());
}

#[test]
fn a_program_that_does_not_burn_the_image_is_a_fault() {
    let (drawing, machine) = (ramp(), Machine::named("grbl-laser").unwrap());
    let job = Job::from_toml(b"version = 1\n[[operation]]\noperation = 'raster'\ndither = 'none'").unwrap();
    let text = cut(&drawing, &job, &machine).unwrap().text().to_owned();
    let faults = |from: &str, to: &str| {
        assert!(text.contains(from), "no {from} in {text}");
        let mut inspection = check(text.replacen(from, to, 1).as_bytes(), &machine).unwrap();
        inspection.against_job(&drawing, &job, &machine).unwrap();
        inspection.report().faults.iter().map(|fault| format!("{}: {}", fault.kind, fault.message)).collect::<String>()
    };
    assert_eq!(faults("M5", "M5"), "");
    for (from, to, words) in [
        ("X36 S1000", "X36 S999", "at S999, where the image needs S1000"),
        ("X36 S1000", "X36 S0", "burnt 0 times"),
        ("X36.3 S0", "X36.3", "outside the image"),
        ("X36 S1000", "X35.95 S1000", "does not follow"),
        ("X36 S1000", "X36 S1000 F500", "at the raster's feed"),
    ] {
        assert!(
            faults(from, to).starts_with("wrong-burn") && faults(from, to).contains(words),
            "{to}: {}",
            faults(from, to)
        );
    }
}

#[test]
fn a_clipped_photo_is_engraved_in_its_part_on_every_copy() {
    let image = embedded(&png(greys(8, 8, |_, _| 0)), "x='10' y='10' width='20' height='20' clip-path='url(#round)'");
    let outline = "<rect x='8' y='8' width='24' height='24' fill='none' stroke='red'/>";
    let drawing =
        read(page(&format!("<clipPath id='round'><circle cx='20' cy='20' r='10'/></clipPath>{image}{outline}")));
    let keys = "line-interval = 0.1; [[operation]]; kerf = 0.2";
    let alone = raster(&drawing, keys);
    assert!(alone.report().notices.is_empty(), "{:?}", alone.report().notices);
    let burnt = |program: &Program| dots(program).len() as f64;
    let outline_dots = 96.6 / 0.1;
    assert_near(burnt(&alone) - outline_dots, 100.0 * 100.0 * std::f64::consts::PI, 400.0);
    let is_placed = |(at, _): &(Point, f64)| !(10.0..12.0).contains(&at.distance((20.0, 80.0).into()));
    assert!(dots(&alone).iter().all(is_placed));
    let copies = raster(&drawing, &format!("{keys}; [layout]; copies = 3; sheet = [100, 40]; effort = 'quick'"));
    assert_near(burnt(&copies), 3.0 * burnt(&alone), 600.0);
    assert_eq!(copies.report().loose_pieces.len(), 3);

    let too_late = laser(&drawing, "kerf = 0.2; [[operation]]; operation = 'raster'");
    assert!(
        too_late
            .report()
            .notices
            .iter()
            .any(|notice| notice.level == Level::Warning && ["order", "loose-work"].contains(&notice.kind))
    );
}

#[test]
fn a_photo_and_a_drawing_share_a_sheet() {
    let text = "version = 1\n[layout]\nsheet = [100, 50]\narrange = 'keep'\n[[source]]\nmove = [12, 10]\n[[source]]\n\
        [[operation]]\noperation = 'raster'\npower = 30\n[[operation]]\nkerf = 0.2";
    let drawings = [ramp(), drawing_of(&[rectangle(5.0, 5.0, 55.0, 20.0)])];
    let (job, machine) = (Job::from_toml(text.as_bytes()).unwrap(), Machine::named("grbl-laser").unwrap());
    let program = cut_sheets(&drawings, &job, &machine, false).unwrap().remove(0);
    assert_eq!((program.report().loose_pieces.len(), program.report().operations.len()), (1, 2));
    let engraved: Vec<Point> =
        dots(&program).into_iter().filter(|(_, power)| *power == 300.0).map(|(at, _)| at).collect();
    assert!(
        engraved.len() > 7000 && engraved.iter().all(|at| (16.0..48.0).contains(&at.x) && (10.0..14.0).contains(&at.y))
    );
}

#[test]
fn a_raster_that_cannot_be_done_is_refused() {
    let refused = |drawing: &Drawing, machine: &str, keys: &str, words: &str| {
        assert_refused(try_cut(drawing, machine, &format!("operation = 'raster'; {keys}")), words);
    };
    refused(&drawing_of(&[rectangle(0.0, 0.0, 9.0, 9.0)]), "grbl-laser", "", "a raster needs an image");
    refused(&ramp(), "grbl-mill", "", "is for a laser");
    refused(&ramp(), "grbl-laser", "min-power = 50; power = 40", "must not be above");
    refused(&ramp(), "grbl-laser", "[drawing]; width = 5000", "million dots");
    refused(&ramp(), "grbl-laser", "[layout]; keep-out = [36.1, 0, 40, 4]", "keep-out");
    refused(&photo(greys(9, 9, |_, _| 254)), "grbl-laser", "", "white or transparent");
    assert_refused(
        try_cut(&ramp(), "grbl-laser", "operation = 'hatch'; dither = 'none'"),
        "is for `operation = \"raster\"`",
    );
}

#[test]
fn advice_suits_the_job() {
    assert_refused(try_cut(&ramp(), "grbl-mill", "operation = 'raster'; power = 30"), "raster\"` is for a laser");
    assert_refused(try_cut(&photo(greys(9, 9, |_, _| 255)), "grbl-laser", "operation = 'raster'"), "--invert");
    let on_a_sheet = raster(&photo(greys(90, 90, |_, _| 0)), "[layout]; sheet = [20, 20]");
    assert!(of_kind(&on_a_sheet.report().notices, "overscan")[0].fixes.is_empty());
    let traced = laser(&read_sample("photo.jpg"), "");
    assert!(of_kind(&traced.report().notices, "traced")[0].message.contains("--operation raster"));
}
