//! The time estimate, against values that follow from the equations of motion.

use arcwright::check::check;
use arcwright::job::{GrblProfile, Machine};

use crate::require;
use crate::support::shapes::between;
use crate::support::{assert_near, for_seeds};

/// Returns a laser of 100 mm/s and 500 mm/s², with further keys that are parted by semicolons.
fn laser(keys: &str) -> Result<Machine, arcwright::Error> {
    let text = format!("version = 1;name = 'test';kind = 'laser';rapid-feed = 6000;acceleration = 500;{keys}");
    Machine::from_toml(text.replace(';', "\n").as_bytes())
}

fn seconds(lines: &str, keys: &str) -> f64 {
    let text = format!("G21 G90|G0 X0 Y0|{lines}").replace('|', "\n");
    check(text.as_bytes(), &laser(keys).unwrap()).unwrap().report().program.seconds
}

/// Returns `count` moves along X, each `step` long.
fn row(count: u32, step: f64) -> String {
    (1..=count).map(|index| format!("G1 X{:.3} F6000|", f64::from(index) * step)).collect()
}

#[test]
fn each_axis_has_its_own_top_speed() {
    assert_near(seconds("G1 X400 F20000", ""), 4.2, 1e-9);
    assert_near(seconds("G0 X400 Y400", ""), 4.2, 1e-9);
    assert_near(seconds("G0 X400 Y400", "axis-feeds = [6000, 3000, 100]"), 8.1, 1e-9);
}

#[test]
fn only_codes_that_switch_something_stop_the_machine() {
    let with = |middle: &str, keys: &str| seconds(&format!("M4 S100|G1 X100 F6000|{middle}X200"), keys);
    for middle in ["", "G0 ", "S50 ", "M4|", "S100|", "M9|"] {
        assert_near(with(middle, ""), 2.2, 1e-9);
    }
    for middle in ["M5|", "M3|", "S50|", "M8|", "G4 P0|G1 ", "M0|"] {
        assert_near(with(middle, ""), 2.4, 1e-9);
    }
    assert_near(with("S50 ", "laser-mode = false"), 2.4, 1e-9);
}

#[test]
fn a_corner_is_taken_at_the_speed_of_its_junction_deviation() {
    let corner = |keys: &str| seconds("G1 X100 F6000|Y100", keys);
    assert_near(corner("junction-deviation = 0"), 2.4, 1e-9);
    // The arc's radius is the deviation times (1 + √2), and both axes share its acceleration.
    let speed = (500.0 * 2f64.sqrt() * 0.5 * (1.0 + 2f64.sqrt())).sqrt();
    assert_near(corner("junction-deviation = 0.5"), 2.2 + (100.0 - speed).powi(2) / (500.0 * 100.0), 1e-9);
    assert_near(seconds("G1 X100 F6000|X0", "junction-deviation = 0.5"), 2.4, 1e-9);
}

#[test]
fn short_moves_are_limited_by_the_buffer_and_by_the_rate_of_lines() {
    let raster = row(2000, 0.1);
    // At the end of a move, the machine can brake over 14 more, and it speeds up and slows down within each.
    let (ends, peak) = ((1000.0 * 1.4f64).sqrt(), (1000.0 * 1.45f64).sqrt());
    assert_near(seconds(&raster, ""), 200.0 / (0.5 * (ends + peak)) + ends / 500.0, 0.01);
    assert_near(seconds(&raster, "planner-blocks = 200"), 2.2, 1e-6);
    assert_near(seconds(&raster, "lines-per-second = 100"), 20.0 + 10.0 / 500.0, 1e-6);
}

#[test]
fn an_arc_is_run_as_a_curve_or_as_chords() {
    let circle = |keys: &str| seconds(&"G2 X0 Y0 I5 F6000|".repeat(20), keys);
    let length = 20.0 * std::f64::consts::TAU * 5.0;
    assert_near(circle(""), length / 50.0 + 50.0 / 500.0, 1e-9);
    // Chords with half the sag of the junction deviation allow √2 times the speed, and more where both axes work.
    let chorded = length / circle("arc-tolerance = 0.02;junction-deviation = 0.04;planner-blocks = 99");
    assert!((50.0 * 2f64.sqrt()..100.0).contains(&chorded), "{chorded}");
}

#[test]
fn a_larger_buffer_is_never_slower_and_no_program_beats_its_feed() {
    for_seeds(50, |random| {
        let mut step = || (between(random, -1.0, 3.0), between(random, -0.3, 0.3));
        let steps: Vec<(f64, f64)> = (0..80).map(|_| step()).collect();
        let lines: String = steps.iter().map(|(x, y)| format!("G91 G1 X{x:.6} Y{y:.6} F3000|")).collect();
        let times = [2, 3, 8, 200].map(|blocks| seconds(&lines, &format!("planner-blocks = {blocks}")));
        let at_feed: f64 = steps.iter().map(|(x, y)| x.hypot(*y) / 50.0).sum();
        require!(times.is_sorted_by(|a, b| a + 1e-9 >= *b) && times[0] > times[3] && times[3] > at_feed, "{times:?}");
        Ok(())
    });
}

#[test]
fn the_planners_keys_are_checked_and_read_from_grbls_settings() {
    for keys in [
        "planner-blocks = 1",
        "arc-tolerance = 0",
        "junction-deviation = -1",
        "steps-per-mm = [80, 0, 80]",
        "lines-per-second = 0",
    ] {
        assert!(laser(keys).unwrap_err().to_string().contains(keys.split(' ').next().unwrap()), "{keys}");
    }
    let dump =
        "$11=0.020 $12=0.000 $100=160 $101=160 $102=400 $110=900 $111=900 $112=90 $120=9 $121=9 $122=9 $130=99 $131=99";
    let text = GrblProfile::from_settings(dump.as_bytes(), "mine", None).unwrap().toml;
    assert!(text.contains("junction-deviation = 0.02\n") && text.contains("steps-per-mm = [160, 160, 400]\n"));
    assert!(text.contains("arc-tolerance = 0.002\n"), "{text}");
}
