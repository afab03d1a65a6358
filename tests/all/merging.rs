//! Rows of small arcs, in drawings and in programs.

use std::f64::consts::TAU;

use arcwright::curve::{Curve, EllipticArc};
use arcwright::kurbo::{Line, Point, Vec2};
use fastrand::Rng;

use crate::require;
use crate::shrink::{shrunk, shrunk_with};
use crate::support::machine::{Move, bad_arc, feeds, polyline, strokes};
use crate::support::measure::{distance, follows_in_order};
use crate::support::shapes::between;
use crate::support::{drawing_of, for_seeds, laser};

/// A wavy polygon as an offsetter leaves it: each side moved out, and an arc round each vertex.
fn offset_polygon(random: &mut Rng) -> Vec<Curve> {
    let (count, radius, wave) = (random.usize(150..400), between(random, 0.3, 2.0), between(random, 0.0, 0.8));
    let vertex = |number: usize| {
        let angle = TAU * (number % count) as f64 / count as f64;
        (Vec2::from_angle(angle) * (12.0 + wave * (3.0 * angle).sin())).to_point()
    };
    let outward = |side: usize| -(vertex(side + 1) - vertex(side)).normalize().turn_90();
    let mut curves: Vec<Curve> = Vec::new();
    for side in 0..count {
        let (own, next) = (outward(side), outward(side + 1));
        curves.push(Line::new(vertex(side) + own * radius, vertex(side + 1) + own * radius).into());
        curves.push(EllipticArc::circular(vertex(side + 1), radius, own.atan2(), own.cross(next).asin()).into());
    }
    curves
}

fn has_no_kink(moves: &[Move]) -> bool {
    moves.windows(2).all(|pair| pair[0].headings()[1].dot(pair[1].headings()[0]) > 0.06f64.cos())
}

#[test]
fn an_offset_polygon_becomes_a_few_arcs_in_a_drawing_and_in_a_program() {
    for_seeds(8, |random| {
        let drawing = drawing_of(&offset_polygon(random));
        let kept = laser(&drawing, "[drawing];keep-arcs = true;tolerance = 0.0002");
        let source = polyline(&feeds(kept.text()), 0.05, 1e-5);
        let merged = laser(&drawing, "");
        let moves = feeds(merged.text());
        let result = [polyline(&moves, 0.05, 1e-5)];
        require!(moves.len() < 40 && has_no_kink(&moves), "{} moves", moves.len());
        require!(source.iter().step_by(7).all(|place| distance(*place, &result) <= 0.0103), "the drawing strays");

        let program = shrunk(kept.text());
        let moves = feeds(&program);
        require!(moves.len() < 40 && has_no_kink(&moves) && bad_arc(&program).is_none(), "{} moves", moves.len());
        let result = polyline(&moves, 0.05, 1e-5);
        require!(follows_in_order(&source, &result, 0.0101) && follows_in_order(&result, &source, 0.0101), "it strays");
        let arcs = |text: &str| feeds(text).into_iter().filter(Move::is_arc).count();
        require!(
            arcs(&shrunk_with(kept.text(), |options| options.keep_arcs = true)) >= arcs(kept.text()),
            "arcs are merged"
        );
        Ok(())
    });
}

#[test]
fn what_is_designed_stays_exact() {
    // A plate with small fillets, one end of three large arcs, and a tiny hole.
    let bulged = [
        (0.2, 0., 0.),
        (30., 0., 0.2),
        (36., 4., 0.3),
        (36., 12., 0.2),
        (30., 16., 0.),
        (0.2, 16., 0.414_213_562),
        (0., 15.8, 0.),
        (0., 0.2, 0.414_213_562),
    ];
    let vertices: String = bulged.iter().map(|(x, y, bulge)| format!("10 {x} 20 {y} 42 {bulge} ")).collect();
    let file =
        crate::dxf::dxf("9 $INSUNITS 70 4", "", "", &format!("0 LWPOLYLINE 70 1 {vertices} 0 CIRCLE 10 9 20 9 40 0.1"));
    let drawing = crate::support::read(file);
    let program = laser(&drawing, "");
    assert_eq!(program.text(), laser(&drawing, "[drawing];keep-arcs = true").text());
    assert_eq!(strokes(program.text()).iter().map(Vec::len).collect::<Vec<_>>(), [2, 8]);
    assert_eq!(shrunk(program.text()), program.text());
}

#[test]
fn a_modal_arc_after_a_merged_row_keeps_its_meaning() {
    let place = |step: u32| Point::new(10.0, 0.0) + Vec2::from_angle(0.02 * f64::from(step)) * 10.0;
    let arc = |step: u32| {
        let (from, to) = (place(step), place(step + 1));
        format!("X{:.5} Y{:.5} I{:.5} J{:.5}\n", to.x, to.y, 10.0 - from.x, -from.y)
    };
    let program = format!(
        "G0 X20 Y0\nG3 F100 {}F200 {}",
        (0..30).map(arc).collect::<String>(),
        (30..32).map(arc).collect::<String>()
    );
    let moves = feeds(&shrunk(&program));
    assert!(moves.len() == 2 && moves.iter().all(|step| step.code == 3) && moves[1].feed == 200.0, "{moves:?}");
}

#[test]
fn a_merge_is_reported_once_when_several_operations_cut_parts_out() {
    use crate::support::shapes::rectangle;
    use crate::support::{laser, layered, of_kind};
    let overlapping = [("a", rectangle(0.0, 0.0, 20.0, 20.0)), ("a", rectangle(10.0, 10.0, 30.0, 30.0))];
    let drawing = layered(&[&overlapping[..], &[("b", rectangle(50.0, 0.0, 70.0, 20.0))]].concat());
    let program = laser(&drawing, "layer = 'a';kerf = 0.2;[[operation]];layer = 'b';kerf = 0.2");
    assert_eq!(of_kind(&program.report().notices, "merged").len(), 1);
}
