//! `shrink --extrusion`: a printer's filament must stay where it was.

use arcwright::kurbo::{Point, Vec2};

use crate::require;
use crate::shrink::{shrunk, shrunk_with, try_shrink};
use crate::support::machine::{moves, words};
use crate::support::shapes::between;
use crate::support::{for_seeds, of_kind};

/// A spiral of short moves. `flow` gives each one's filament a millimetre, and `before` the lines to put before it.
fn spiral(is_relative: bool, flow: impl Fn(usize) -> f64, before: impl Fn(usize) -> &'static str) -> String {
    let place = |step: usize| (Vec2::from_angle(0.03 * step as f64) * (10.0 + 0.02 * step as f64)).to_point();
    let mut text = format!("G90\n{}\nG92 E0\nG1 X10 Y0 F900\n", if is_relative { "M83" } else { "M82" });
    let mut total = 0.0;
    for step in 1..300 {
        text += before(step);
        total = if before(step).contains("G92") { 0.0 } else { total };
        let laid = (flow(step) * place(step).distance(place(step - 1)) * 1e5).round() / 1e5;
        total += laid;
        text +=
            &format!("G1 X{:.3} Y{:.3} E{:.5}\n", place(step).x, place(step).y, if is_relative { laid } else { total });
    }
    text
}

fn refitted(program: &str) -> String {
    shrunk_with(program, |options| options.extrusion = true)
}

/// The end of each move, and all the filament that is laid by then.
fn laid(text: &str) -> Vec<(Point, f64)> {
    let (mut is_relative, mut position, mut total) = (false, 0.0, 0.0);
    let mut totals = Vec::new();
    for line in text.lines() {
        is_relative = (is_relative || line == "M83") && line != "M82";
        if let Some((_, value)) = words(line).into_iter().find(|word| word.0 == 'E') {
            total += if line.starts_with("G92") {
                0.0
            } else if is_relative {
                value
            } else {
                value - position
            };
            position = value;
        }
        totals.push(total);
    }
    moves(text).iter().map(|step| (step.end(), totals[step.line - 1])).collect()
}

#[test]
fn filament_is_kept_exactly_and_stays_where_it_was() {
    for_seeds(20, |random| {
        let (change, growth, reset) = (random.usize(20..280), between(random, 0.0, 2.0), random.usize(20..280));
        let flow = |step: usize| 0.05 * (1.0 + growth * step as f64 / 1000.0) * if step < change { 1.0 } else { 1.3 };
        let program = spiral(random.bool(), flow, |step| if step == reset { "G92 E0\n" } else { "" });
        let (old, new) = (laid(&program), laid(&refitted(&program)));
        require!(new.len() < 45 && (old[old.len() - 1].1 - new[new.len() - 1].1).abs() < 1e-9, "{} moves", new.len());
        require!(new.iter().any(|(place, _)| *place == old[change - 1].0), "a run crosses the change of flow");
        for (place, total) in new {
            let off = |pair: &&[(Point, f64)]| {
                pair[0].0.distance(place) + pair[1].0.distance(place) - pair[0].0.distance(pair[1].0)
            };
            let pair = old.windows(2).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap();
            let wanted =
                pair[0].1 + (pair[1].1 - pair[0].1) * pair[0].0.distance(place) / pair[0].0.distance(pair[1].0);
            require!((total - wanted).abs() < 0.002, "{total} for {wanted} at {place}");
        }
        Ok(())
    });
}

#[test]
fn no_run_crosses_a_retraction_or_a_comment() {
    for between in ["G1 E-0.8\nG1 E0.8\n", ";TYPE:Perimeter\n"] {
        let program = spiral(true, |_| 0.05, |step| if step == 100 { between } else { "" });
        let result = refitted(&program);
        let [old, new] = [&program, &result].map(|text| *laid(text.split_once(between).unwrap().0).last().unwrap());
        assert!(old.0 == new.0 && (old.1 - new.1).abs() < 1e-9 && moves(&result).len() < 30);
    }
}

#[test]
fn it_is_by_choice_and_only_where_e_has_one_meaning() {
    let program = spiral(true, |_| 0.05, |_| "");
    assert_eq!(shrunk(&program), program);
    let notices = try_shrink(program.as_bytes(), |_| ()).unwrap().1.notices;
    let promise = format!("--extrusion would leave {} of 300 moves", moves(&refitted(&program)).len());
    assert!(of_kind(&notices, "untouched")[0].message.contains("--extrusion"));
    assert!(of_kind(&notices, "little-shrunk")[0].message.contains(&promise), "{notices:?}");
    let disputed = program.replace("M83\n", "M83\nG90\n");
    assert_eq!(refitted(&disputed), disputed);
}
