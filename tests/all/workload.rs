//! Drawings that crowd the index or the offset, and jobs that are too large.

use arcwright::kurbo::Vec2;

use crate::support::machine::feeds;
use crate::support::shapes::{between, circle, polygon, polyline, rectangle};
use crate::support::*;

#[test]
fn a_job_of_too_many_moves_is_refused_by_the_setting_at_fault() {
    let sheet = drawing_of(&[rectangle(0.0, 0.0, 2000.0, 2000.0)]);
    let hatch = "operation = 'hatch'; hatch-spacing = 0.005; passes = 30";
    assert_refused(try_cut(&sheet, "grbl-laser", hatch), "about 12 million moves, and the limit is 10 million");
    let pocket = "operation = 'pocket'; kerf = 0.1; step-over = '2%'; depth = 5; step-down = 0.1";
    assert_refused(try_cut(&sheet, "grbl-mill", pocket), "give a wider `step-over`");
}

#[test]
fn doubles_are_found_among_crowded_rays() {
    for_seeds(4, |random| {
        let ray = |number: usize, from: f64, to: f64| {
            let way = Vec2::from_angle(0.01 * number as f64);
            polyline(&[(way * from).into(), (way * to).into()])
        };
        let mut lines: Vec<_> = (0..600).map(|number| ray(number, 0.0, 100.0)).collect();
        for number in (0..600).step_by(7) {
            lines.push(ray(number, between(random, 0.0, 99.0), 110.0));
        }
        let length = laser(&drawing_of(&lines), "").report().program.cut_length;
        // Next to the centre, rays lie within the tolerance of each other, and are still cut whole.
        crate::require!((length - (600.0 * 100.0 + 86.0 * 10.0)).abs() < 0.5, "{length}");
        Ok(())
    });
}

#[test]
fn an_outline_with_a_spike_of_no_width_keeps_exact_arcs() {
    let spiked = [(0.0, 0.0), (20.0, 0.0), (20.0, 10.0), (20.004, 10.0), (20.0, 10.0), (20.0, 20.0), (0.0, 20.0)];
    let program = mill(&drawing_of(&[polygon(&spiked), circle(10.0, 10.0, 4.0)]), "kerf = 3; depth = 1");
    assert!(feeds(program.text()).len() <= 16, "{}", program.text());
}

#[test]
fn tabs_stand_beside_notches_that_just_take_the_tool() {
    for_seeds(60, |random| {
        let mut points = vec![(0.0, 0.0)];
        for notch in 0..4 {
            let (x, width) = (6.0 + 12.0 * f64::from(notch), between(random, 3.0, 4.0));
            points.extend([(x, 0.0), (x + 0.5 * width - 1.49, 9.0), (x + 0.5 * width + 1.49, 9.0), (x + width, 0.0)]);
        }
        points.extend([(52.0, 0.0), (52.0, 14.0), (0.0, 14.0)]);
        let wanted = random.usize(4..12);
        let program =
            try_cut(&drawing_of(&[polygon(&points)]), "grbl-mill", &format!("kerf = 3; depth = 3; tabs = {wanted}"))
                .map_err(|error| error.to_string())?;
        // There is one pass, and the tool rises 1.5 mm for each tab.
        let tabs = feeds(program.text()).iter().filter(|step| step.from[2] == -3.0 && step.to[2] == -1.5).count();
        let notices = &program.report().notices;
        let says_fewer = notices.iter().any(|notice| notice.kind.contains("tab"));
        crate::require!(
            tabs == wanted || (says_fewer && (2..wanted).contains(&tabs)),
            "{tabs} of {wanted} tabs: {notices:?}"
        );
        Ok(())
    });
}
