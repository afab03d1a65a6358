//! `shrink` keeps smooth runs smooth.

use std::f64::consts::TAU;

use arcwright::kurbo::{Point, Vec2};
use arcwright::shrink::Planes;
use fastrand::Rng;

use crate::shrink::{shrunk, shrunk_with};
use crate::support::for_seeds;
use crate::support::machine::{Move, Place, feeds};
use crate::support::measure::{apart, to_segment};
use crate::support::shapes::between;

/// A program through `points`, with `between(n)` after the move to point `n`.
fn through(points: &[Point], mut between: impl FnMut(usize) -> String) -> String {
    let line =
        |(number, at): (usize, &Point)| format!("G{} X{:.5} Y{:.5} F9\n{}", number.min(1), at.x, at.y, between(number));
    points.iter().enumerate().map(line).collect()
}

/// A printer's program through `points`, at an even flow.
fn extruded(points: &[Point]) -> String {
    let line =
        |pair: &[Point]| format!("G1 X{:.5} Y{:.5} E{:.5}\n", pair[1].x, pair[1].y, 0.1 * pair[0].distance(pair[1]));
    "G90\nM83\nG0 X0 Y0\nF900\n".to_owned() + &points.windows(2).map(line).collect::<String>()
}

/// The points of steps that each have a length, and then turn.
fn walked(steps: impl IntoIterator<Item = (f64, f64)>) -> Vec<Point> {
    let (mut points, mut heading) = (vec![Point::ZERO], 0.0);
    for (length, turn) in steps {
        points.push(points[points.len() - 1] + Vec2::from_angle(heading) * length);
        heading += turn;
    }
    points
}

/// The direction of a move at its start (0) or end (1), in space.
fn direction(step: &Move, end: usize) -> Place {
    let mut direction = [0, 1, 2].map(|axis| step.to[axis] - step.from[axis]);
    if step.is_arc() {
        let tangent = step.radials()[end].turn_90() * step.sweep();
        (direction[step.axes[0]], direction[step.axes[1]]) = (tangent.x, tangent.y);
    }
    direction.map(|value| value / apart(direction, [0.0; 3]))
}

/// The turn between two moves, in degrees: in all, up or down, and sideways.
fn turns(pair: &[Move]) -> [f64; 3] {
    let (from, to) = (direction(&pair[0], 1), direction(&pair[1], 0));
    let (all, pitch) = (2.0 * (0.5 * apart(from, to)).asin(), (from[2].asin() - to[2].asin()).abs());
    [all, pitch, (all * all - pitch * pitch).max(0.0).sqrt()].map(f64::to_degrees)
}

/// The first joint of `after` that turns over half as hard again as `before` does there, and by over 1°.
fn new_kink(before: &str, after: &str) -> Option<String> {
    let (before, after) = (feeds(before), feeds(after));
    after.windows(2).filter(|pair| turns(pair)[0] > 1.0).find_map(|pair| {
        let (joint, [_, pitch, sideways]) = (pair[0].to, turns(pair));
        let is_on = |step: &Move| to_segment(joint, step.from, step.to) <= 0.0101;
        let old = before.windows(2).filter(|old| old.iter().any(is_on)).map(|old| turns(old)[0]).fold(0.0, f64::max);
        // Rounding to 0.0001 mm turns a short move.
        let rounding: f64 = pair.iter().map(|step| (2e-4 / apart(step.from, step.to)).to_degrees()).sum();
        (old < 31.0 && pitch.max(sideways) > (1.5 * old).max(1.0) + rounding + 0.05)
            .then(|| format!("{pitch}° up and {sideways}° sideways at {joint:?} was {old}°"))
    })
}

#[test]
fn curves_in_space_get_no_kink() {
    for_seeds(60, |random| {
        let (length, mut at, mut heading, mut pitch) =
            (10f64.powf(between(random, -1.5, -0.5)), [0.0; 3], 0.0f64, between(random, -0.3, 0.3));
        let mut before = "G0 X0 Y0 Z0\nF9\n".to_owned();
        for _ in 0..random.usize(1..6) {
            let [bend, lift] = [0.05, 0.01].map(|most| if random.bool() { between(random, -most, most) } else { 0.0 });
            for _ in 0..random.usize(2..60) {
                (heading, pitch) = (heading + bend, (pitch + lift).clamp(-1.0, 1.0));
                let flat = Vec2::from_angle(heading) * length * pitch.cos();
                at = [at[0] + flat.x, at[1] + flat.y, at[2] + length * pitch.sin()];
                before += &format!("G1 X{:.5} Y{:.5} Z{:.5}\n", at[0], at[1], at[2]);
            }
        }
        let planes = if random.bool() { Planes::All } else { Planes::Xy };
        new_kink(&before, &shrunk_with(&before, |options| options.planes = planes)).map_or(Ok(()), Err)
    });
}

#[test]
fn an_upright_curve_becomes_facets_only_on_request_or_if_its_moves_are_under_the_tolerance() {
    let upright = |step: f64| through(&walked(vec![(step, 0.02); 60]), |_| String::new()).replace('Y', "Y0 Z");
    assert_eq!(shrunk(&upright(0.05)), upright(0.05));
    assert!(feeds(&shrunk_with(&upright(0.05), |options| options.no_arcs = true)).len() <= 8);
    assert!(feeds(&shrunk(&upright(0.005))).len() <= 3);
}

#[test]
fn smooth_runs_get_no_kink_beside_lines_comments_or_feed_changes() {
    for_seeds(60, |random| {
        let mut steps: Vec<(f64, f64)> = Vec::new();
        for _ in 0..random.usize(1..8) {
            let (length, count) =
                (10f64.powf(between(random, -1.3, -0.3)), if random.u8(..12) == 0 { 600 } else { random.usize(2..50) });
            let (from, to) = (between(random, -0.07, 0.07), between(random, -0.07, 0.07));
            steps.extend((0..count).map(|step| (length, from + (to - from) * step as f64 / count as f64)));
            steps.extend(random.bool().then(|| (between(random, 1.0, 30.0), between(random, -0.03, 0.03))));
        }
        let before = through(&walked(steps), |_| ["(note)\n", "F8\n", ""][random.usize(..150).min(2)].to_owned());
        new_kink(&before, &shrunk(&before)).map_or(Ok(()), Err)
    });
}

#[test]
fn a_printers_coarse_moves_get_no_kink() {
    for_seeds(60, |random| {
        let steps: Vec<(f64, f64)> =
            (0..200).map(|_| (between(random, 0.05, 0.6), between(random, -0.1, 0.25))).collect();
        let before = extruded(&walked(steps));
        let after = shrunk_with(&before, |options| options.extrusion = true);
        crate::require!(feeds(&after).len() < 190, "{} moves", feeds(&after).len());
        new_kink(&before, &after).map_or(Ok(()), Err)
    });
}

#[test]
fn a_printers_turn_is_a_corner_only_between_moves_of_half_a_bead() {
    let moves_left = |side: f64| {
        let program = extruded(&walked(vec![(side, 0.6); 4]));
        feeds(&shrunk_with(&program, |options| (options.extrusion, options.tolerance) = (true, Some(0.025)))).len()
    };
    assert_eq!([moves_left(0.19), moves_left(0.21)], [1, 4]);
}

#[test]
fn a_curve_leaves_an_old_arc_along_its_tangent() {
    let points = walked((0..40).map(|step| (0.2, 0.0015 * f64::from(step))));
    let before = through(&points, |_| String::new()).replacen("G0 X0.00000 Y0.00000", "G0 X-5 Y5\nG3 X0 Y0 I5 J0", 1);
    let after = shrunk(&before);
    assert!(feeds(&after).len() <= 5 && after.contains("G3 X0 Y0 I5 J0"), "{after}");
    assert_eq!(new_kink(&before, &after), None);
}

#[test]
fn a_curve_stays_smooth_across_chunks() {
    let curve = through(&walked((0..200).map(|step| (0.1, 0.0002 * f64::from(step)))), |_| String::new());
    for within in [1000, 2000, 3000, 4000] {
        let after = shrunk(&format!("({})\n{curve}", "x".repeat((1 << 20) - within)));
        assert_eq!(new_kink(&curve, after.split_once('\n').unwrap().1), None);
    }
}

#[test]
fn a_small_program_gets_fewer_arcs_than_the_search_alone_finds() {
    let wave = |number: u32| {
        let steps = (0..60 + 7 * number).map(|step| (0.15, 0.04 * (0.05 * f64::from(step + 11 * number)).sin()));
        through(&walked(steps), |_| String::new())
    };
    let mut saved = 0;
    for before in (0..20).map(wave) {
        let after = shrunk(&before);
        // A long comment makes it a large program, which gets the search alone.
        let searched = shrunk(&format!("{before}({})\n", "x".repeat(1 << 20)));
        assert_eq!(new_kink(&before, &after), None);
        assert!(feeds(&after).len() <= feeds(&searched).len());
        saved += feeds(&searched).len() - feeds(&after).len();
    }
    assert!(saved > 0);
}

#[test]
fn jitter_within_the_tolerance_is_straightened() {
    let mut random = Rng::with_seed(1);
    let jittery = |step: u32| Point::new(0.003 * f64::from(step) + 0.008 * random.f64(), 0.008 * random.f64());
    let points: Vec<Point> = (0..1000).map(jittery).collect();
    assert_eq!(feeds(&shrunk(&through(&points, |_| String::new()))).len(), 1);
}

#[test]
fn fillets_and_circles_between_tangent_lines_are_true_arcs() {
    for (facets, arcs) in [(16, 1), (64, 2)] {
        let circle =
            (0..=facets).map(|step| Point::new(0.0, 3.0) + Vec2::from_angle(f64::from(step - 16) * TAU / 64.0) * 3.0);
        let away = if arcs == 1 { Point::new(3.0, 30.0) } else { Point::new(30.0, 0.0) };
        let points: Vec<Point> = [Point::new(-30.0, 0.0)].into_iter().chain(circle).chain([away]).collect();
        let after = feeds(&shrunk(&through(&points, |_| String::new())));
        assert_eq!(after.len(), arcs + 2);
        assert!(after[1..=arcs].iter().all(|arc| (arc.radials()[0].hypot() - 3.0).abs() < 0.01), "{after:?}");
    }
}

#[test]
fn a_smooth_run_turns_no_harder_than_it_did() {
    let ellipse: String = (1..=600)
        .map(|step| Vec2::from_angle(f64::from(step) / 100.0))
        .map(|at| format!("G1 X{:.5} Y{:.5}\n", 60.0 * at.x, 25.0 * at.y))
        .collect();
    let program = format!("G0 X60 Y0\nF9\n{ellipse}");
    let sharpest = |text: &str| {
        feeds(text).windows(2).map(|pair| (pair[0].headings()[1] - pair[1].headings()[0]).hypot()).fold(0.0, f64::max)
    };
    assert!(feeds(&shrunk(&program)).len() <= 26 && sharpest(&shrunk(&program)) <= sharpest(&program));
}
