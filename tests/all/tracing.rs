//! Tracing images of shapes whose true outlines are known.

use std::f64::consts::TAU;

use arcwright::drawing::{Drawing, ReadOptions, Trace};
use arcwright::job::{Format, Job, Shaping, convert};
use arcwright::kurbo::{Point, Vec2};
use image::{GrayImage, ImageFormat};

use crate::require;
use crate::support::images::*;
use crate::support::machine::{Place, feeds};
use crate::support::measure::{distance, flat, flattened, to_segment, winding};
use crate::support::shapes::between;
use crate::support::*;

fn traced(image: GrayImage) -> Drawing {
    read_image(&png(image), 1.0, |_| ())
}

fn centrelines(image: GrayImage) -> Vec<Vec<Place>> {
    polylines(&read_image(&png(image), 1.0, |options| options.trace = Some(Trace::Centreline)))
}

fn polylines(drawing: &Drawing) -> Vec<Vec<Place>> {
    drawing
        .contours()
        .iter()
        .map(|own| own.curves().iter().flat_map(|curve| flattened(curve, 0.01)).collect())
        .collect()
}

/// Returns an image of strokes from a round pen.
fn penned(strokes: &[Vec<Place>], radius: f64) -> GrayImage {
    let is_near =
        |at: Place| strokes.iter().flat_map(|own| own.windows(2)).any(|ends| to_segment(at, ends[0], ends[1]) < radius);
    shape(100, 100, |x, y| is_near([x, y, 0.0]))
}

fn line(points: &[(f64, f64)]) -> Vec<Place> {
    points.iter().map(|(x, y)| [*x, *y, 0.0]).collect()
}

#[test]
fn a_polygon_comes_out_as_its_own_sides_and_corners() {
    for_seeds(12, |random| {
        let (sides, turn) = (random.usize(3..9), between(random, 0.0, TAU));
        let centre = Point::new(between(random, 48.0, 52.0), between(random, 48.0, 52.0));
        let corners: Vec<Point> = (0..=sides)
            .map(|side| centre + Vec2::from_angle(turn + TAU * (side % sides) as f64 / sides as f64) * 40.0)
            .collect();
        let ring: Vec<Place> = corners.iter().copied().map(flat).collect();
        let moves = feeds(laser(&traced(shape(100, 100, |x, y| winding([x, y, 0.0], &ring) != 0)), "").text());
        require!(
            moves.len() == sides && moves.iter().all(|step| !step.is_arc()),
            "{} moves for {sides} sides",
            moves.len()
        );
        for corner in corners {
            require!(moves.iter().any(|step| step.end().distance(corner) < 0.1), "no corner at {corner}");
        }
        Ok(())
    });
}

#[test]
fn a_round_hole_comes_out_as_a_circle_even_from_a_staircase_or_a_jpeg() {
    for_seeds(8, |random| {
        let (centre, radius) =
            (Point::new(between(random, 29.0, 31.0), between(random, 29.0, 31.0)), between(random, 5.0, 20.0));
        let smooth = shape(60, 60, |x, y| centre.distance((x, y).into()) > radius && x.min(y) > 3.0 && x.max(y) < 57.0);
        let staircase = greys(60, 60, |x, y| if smooth.get_pixel(x, y)[0] > 127 { 255 } else { 0 });
        for (file, within) in
            [(png(smooth.clone()), 0.05), (encoded(smooth.clone(), ImageFormat::Jpeg), 0.08), (png(staircase), 0.2)]
        {
            let drawing = read_image(&file, 1.0, |_| ());
            require!(drawing.contours().len() == 2, "{} contours", drawing.contours().len());
            let arcs: Vec<_> = feeds(laser(&drawing, "").text()).into_iter().filter(|step| step.is_arc()).collect();
            let is_true = |step: &machine::Move| {
                centre.distance((step.centre[0], step.centre[1]).into()) < within
                    && (step.radials()[0].hypot() - radius).abs() < within
            };
            require!(arcs.len() == 2 && arcs.iter().all(is_true), "radius {radius}, within {within}: {arcs:?}");
        }
        Ok(())
    });
}

#[test]
fn a_free_curve_is_followed_to_a_third_of_a_pixel() {
    for_seeds(6, |random| {
        let (lobes, depth) = (f64::from(random.u32(2..6)), between(random, 2.0, 7.0));
        let radius = |angle: f64| 35.0 + depth * (lobes * angle).sin();
        let at = |step: i32| {
            flat(
                Point::new(50.0, 50.0)
                    + Vec2::from_angle(TAU * f64::from(step) / 720.0) * radius(TAU * f64::from(step) / 720.0),
            )
        };
        let truth = [(0..=720).map(at).collect::<Vec<Place>>()];
        let found =
            polylines(&traced(shape(100, 100, |x, y| (x - 50.0).hypot(y - 50.0) < radius((y - 50.0).atan2(x - 50.0)))));
        let worst = found
            .iter()
            .flatten()
            .map(|at| distance(*at, &truth))
            .chain(truth[0].iter().map(|at| distance(*at, &found)))
            .fold(0.0, f64::max);
        require!(found.len() == 1 && worst < 0.34, "{worst}");
        Ok(())
    });
}

#[test]
fn squares_of_whole_pixels_are_exact() {
    // Modules of four pixels, as in a QR code.
    let is_dark = |x: u32, y: u32| [(1, 1), (2, 1), (2, 2), (4, 1), (4, 3), (1, 4)].contains(&(x / 4, y / 4));
    let moves = feeds(laser(&traced(greys(24, 24, |x, y| if is_dark(x, y) { 0 } else { 255 })), "").text());
    assert_eq!(moves.len(), 18);
    assert!(moves.iter().all(|step| !step.is_arc() && step.to[0] % 4.0 == 0.0 && step.to[1] % 4.0 == 0.0));
}

#[test]
fn the_threshold_suits_a_faint_image_unless_one_is_given() {
    let faint = shape(60, 60, |x, y| (x - 30.0).hypot(y - 30.0) < 20.0);
    let faint = greys(60, 60, |x, y| 170 + faint.get_pixel(x, y)[0] / 4);
    assert_near(traced(faint.clone()).bounds().width(), 40.0, 0.1);
    assert!(read_image(&png(faint), 1.0, |options| options.threshold = Some(50.0)).contours().is_empty());
    let ramp = png(greys(255, 20, |x, _| x as u8));
    assert_near(read_image(&ramp, 1.0, |options| options.threshold = Some(20.0)).bounds().x1, 52.0, 1.0);
    let inverted = read_image(&ramp, 1.0, |options| (options.threshold, options.invert) = (Some(20.0), true));
    assert_near(inverted.bounds().x0, 52.0, 1.0);
}

#[test]
fn uneven_lighting_is_evened_out_and_a_large_inked_area_is_not_hollowed() {
    let ink = shape(160, 160, |x, y| [25.0, 135.0].iter().any(|middle| (x - middle).hypot(y - 80.0) < 12.0));
    let lit = greys(160, 160, |x, y| ((40 + u32::from(ink.get_pixel(x, y)[0]) * 215 / 255) * (80 + x) / 240) as u8);
    let drawing = traced(lit);
    assert_eq!(drawing.contours().len(), 2);
    assert_near(drawing.bounds().width(), 134.0, 0.3);
    assert_eq!(traced(shape(160, 160, |x, y| (x - 80.0).hypot(y - 80.0) < 70.0)).contours().len(), 1);
}

#[test]
fn specks_are_dropped_with_a_note() {
    let file =
        png(greys(
            60,
            60,
            |x, y| if (x > 20 && y > 20) != [(5, 5), (40, 40), (9, 50)].contains(&(x, y)) { 0 } else { 255 },
        ));
    let drawing = read_image(&file, 1.0, |_| ());
    assert_eq!(drawing.contours().len(), 1);
    assert!(of_kind(drawing.notices(), "speck")[0].message.contains("3 specks"));
    assert_eq!(read_image(&file, 1.0, |options| options.despeckle = Some(0)).contours().len(), 4);
}

#[test]
fn centre_lines_are_the_pens_strokes_with_no_spur_and_no_lost_dot() {
    let cases = [
        vec![line(&[(15.0, 20.0), (85.0, 70.0)])],
        vec![line(&[(15.0, 20.0), (85.0, 70.0)]), line(&[(20.0, 80.0), (70.0, 15.0)])],
        vec![line(&[(15.0, 80.0), (85.0, 80.0)]), line(&[(50.0, 80.0), (50.0, 15.0)])],
        vec![line(&[(25.0, 85.0), (50.0, 15.0), (75.0, 85.0)])],
        vec![line(&[(50.0, 15.0), (50.0, 60.0)]), line(&[(50.0, 80.0), (50.01, 80.0)])],
        vec![
            (0..=40)
                .map(|step| flat(Point::new(50.0, 50.0) + Vec2::from_angle(TAU * f64::from(step) / 40.0) * 30.0))
                .collect(),
        ],
    ];
    for (number, strokes) in cases.iter().enumerate() {
        for radius in [1.5, 3.5] {
            let found = centrelines(penned(strokes, radius));
            assert_eq!(found.len(), strokes.len(), "case {number} at {radius}");
            let worst =
                |these: &[Vec<Place>], those| these.iter().flatten().map(|at| distance(*at, those)).fold(0.0, f64::max);
            let (stray, missed) = (worst(&found, strokes), worst(strokes, &found));
            assert!(stray < 0.6 * radius && missed < 1.2 * radius, "case {number} at {radius}: {stray}, {missed}");
        }
    }
    let sample = read_image(&std::fs::read(sample("handwriting.png")).unwrap(), 0.1, |options| {
        options.trace = Some(Trace::Centreline)
    });
    assert_eq!(sample.contours().iter().filter(|own| own.is_closed()).count(), 2);
    // A stroke that nearly closes is no outline with a gap, and a dot is no stray fragment.
    let hook = line(&[(48.0, 20.0), (15.0, 20.0), (15.0, 70.0), (85.0, 70.0), (85.0, 20.0), (56.0, 20.0)]);
    let image = png(penned(&[hook, line(&[(50.0, 90.0), (50.01, 90.0)])], 2.0));
    let strokes = read_image(&image, 0.1, |options| options.trace = Some(Trace::Centreline));
    let program = laser(&strokes, "kerf = 0.15");
    assert!(of_kind(&program.report().notices, "open-end").iter().all(|notice| !notice.message.contains("gap")));
    assert_eq!(program.text().matches("G0 ").count(), 2);
}

#[test]
fn filled_shapes_get_centre_lines_and_stroked_ones_stay() {
    let text = page(
        "<path d='M10 10H60V14H37V50H33V14H10Z'/><rect x='5' y='5' width='70' height='60' fill='none' stroke='red'/>",
    );
    let mut options = ReadOptions::default();
    options.trace = Some(Trace::Centreline);
    let drawing = Drawing::read(text.as_bytes(), &options).unwrap();
    let (frame, strokes) = (&drawing.contours()[0], &polylines(&drawing)[1..]);
    assert!(frame.is_closed() && strokes.len() == 2);
    let tee = [line(&[(12.0, 88.0), (58.0, 88.0)]), line(&[(35.0, 88.0), (35.0, 52.0)])];
    assert!(
        strokes.iter().flatten().all(|at| distance(*at, &tee) < 0.05)
            && tee.iter().flatten().all(|at| distance(*at, strokes) < 0.05)
    );
}

#[test]
fn every_operation_and_fit_work_on_a_traced_logo() {
    let logo = read_sample("logo.png");
    for keys in
        ["kerf = 0.15; tabs = 3", "operation = 'hatch'", "operation = 'score'; power = 20; [layout]; copies = 2"]
    {
        assert!(laser(&logo, keys).report().to_string().contains("from the traced outline"), "{keys}");
    }
    for keys in ["operation = 'vcarve'; tool-angle = 60; depth = 2", "operation = 'pocket'; kerf = 1; depth = 1"] {
        assert!(mill(&logo, keys).report().deviation.largest <= 0.01, "{keys}");
    }
    let fitted =
        convert(&logo, &Job::default().geometry, &Shaping::default(), Format::Dxf, &arcwright::Progress::default())
            .unwrap();
    assert_eq!((fitted.report().contours, read(fitted.bytes()).contours().len()), (8, 8));
    assert!(fitted.report().moves <= 105 && fitted.report().to_string().contains("from the traced outline"));
}
