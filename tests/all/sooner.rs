//! The planning that shortens a job's running time, and the report of that time.

use std::io::Cursor;

use arcwright::check::{check, check_stream};
use arcwright::curve::Curve;
use arcwright::job::{Job, Machine, Program, cut};
use arcwright::shrink::{ShrinkOptions, shrink};

use crate::require;
use crate::support::machine::{Move, feeds, moves};
use crate::support::shapes::{circle, glyph, rectangle};
use crate::support::stock::{Stock, Tool};
use crate::support::*;

/// Three squares in a row. The first two are 5 mm apart, and the third is 100 mm further on.
fn squares() -> [Curve; 3] {
    [0.0, 15.0, 125.0].map(|x| rectangle(x, 0.0, x + 10.0, 10.0))
}

/// Returns the height of each sideways rapid after the first cut.
fn rapid_heights(program: &Program) -> Vec<f64> {
    let after_first_cut = moves(program.text()).into_iter().skip_while(|step| step.code == 0);
    after_first_cut.filter(|step| step.code == 0 && step.start() != step.end()).map(|step| step.to[2]).collect()
}

#[test]
fn only_a_short_rapid_within_an_operation_is_low() {
    let drawing = drawing_of(&squares());
    let heights = |keys: &str| rapid_heights(&mill(&drawing, &format!("operation = 'score'; depth = 1; {keys}")));
    assert_eq!(heights(""), [1.0, 5.0]);
    assert_eq!(heights("hop-height = 2"), [2.0, 5.0]);
    assert_eq!(heights("safe-height = 8"), [8.0, 8.0]);
    assert_eq!(heights("safe-height = 8; hop-height = 0.5"), [0.5, 8.0]);
    assert_eq!(heights("[[operation]]; operation = 'score'; depth = 2")[2], 5.0);
    assert_refused(try_cut(&drawing, "grbl-mill", "depth = 1; hop-height = 6"), "must not be above the `safe-height`");
}

#[test]
fn a_profiles_hop_height_is_not_used_once_a_piece_may_be_loose() {
    let drawing = drawing_of(&squares());
    let keys = "kerf = 2; [[operation]]; operation = 'score'; kerf = 2; depth = 1; [stock]; stock-thickness = 3";
    assert!(rapid_heights(&mill(&drawing, keys)).iter().all(|height| *height == 5.0));
    // With no thickness, any profile may go through.
    for keys in ["side = 'on'", "kerf = 2; side = 'inside'"] {
        assert_eq!(rapid_heights(&mill(&drawing, &format!("depth = 3; {keys}"))), [5.0, 5.0]);
    }
    let given = mill(&drawing, "kerf = 2; hop-height = 2; [stock]; stock-thickness = 3");
    assert_eq!(rapid_heights(&given), [2.0, 5.0]);
}

#[test]
fn a_laser_that_has_stepped_down_rises_before_it_travels() {
    assert_eq!(rapid_heights(&laser(&drawing_of(&squares()), "passes = 3; z-step = 2")), [0.0, 0.0]);
}

#[test]
fn a_slope_is_limited_only_by_its_vertical_speed() {
    for_seeds(4, |random| {
        let keys = "operation = 'vcarve'; tool-angle = 60; kerf = 12; depth = 5; feed = 1500; plunge-feed = 200";
        let program = mill(&drawing_of(&[glyph(random)]), keys);
        let descents: Vec<Move> = feeds(program.text()).into_iter().filter(|step| step.to[2] < step.from[2]).collect();
        for step in &descents {
            let vertical = step.feed * (step.from[2] - step.to[2]) / step.length();
            require!(vertical <= 200.1, "line {} descends at {vertical}", step.line);
            require!(vertical > 160.0 || step.feed == 1500.0 || step.length() < 0.5, "line {} is slow", step.line);
        }
        require!(descents.iter().any(|step| step.feed > 200.0), "every descent is at the plunge feed");
        Ok(())
    });
}

#[test]
fn a_laser_that_is_known_to_be_in_laser_mode_stays_on_between_cuts() {
    let job = Job::from_toml(b"version = 1\n[[operation]]\nfeed = 3000").unwrap();
    let on = |keys: &str| {
        let text = format!("version = 1\nkind = 'laser'\nrules = 'grbl'\npower-on-moves = true\n{keys}");
        cut(&drawing_of(&squares()), &job, &Machine::from_toml(text.as_bytes()).unwrap()).unwrap()
    };
    let (known, unknown) = (on("laser-mode = true"), on(""));
    let is_live_rapid = |step: &Move| step.code == 0 && step.is_on && step.power > 0.0;
    let switchings = |program: &Program| program.text().lines().filter(|line| line.starts_with(['M'])).count();
    assert!(switchings(&known) + 4 <= switchings(&unknown), "{}", known.text());
    assert!(!moves(known.text()).iter().chain(&moves(unknown.text())).any(is_live_rapid));
    assert!(known.report().program.seconds < unknown.report().program.seconds);
}

#[test]
fn a_v_bit_roughs_a_floor_in_wide_steps_and_leaves_the_same_floor() {
    let drawing = drawing_of(&[rectangle(0.0, 0.0, 20.0, 20.0)]);
    let program = mill(&drawing, "operation = 'vcarve'; tool-angle = 60; kerf = 12; depth = 4; step-down = 1");
    let at_level = |z: f64| {
        let level = feeds(program.text()).into_iter().filter(|step| step.from[2] == z && step.to[2] == z);
        level.map(|step| step.length()).sum::<f64>()
    };
    assert!(at_level(-2.0) > 0.0 && at_level(-2.0) < 0.4 * at_level(-4.0));
    let mut stock = Stock::new(drawing.bounds(), 0.1);
    for step in moves(program.text()) {
        stock.cut(&step, Tool::cone(12.0, 60.0, 0.0), |_| ()).unwrap();
    }
    let floor = stock.cells().filter(|(at, _)| (3.0..17.0).contains(&at[0]) && (3.0..17.0).contains(&at[1]));
    assert!(floor.map(|(_, height)| height).fold(-4.0, f64::max) <= -3.79);
}

#[test]
fn a_rest_pass_comes_down_where_the_larger_tool_has_cleared() {
    let keys = "operation = 'pocket'; kerf = 10; depth = 3; [[operation]]; operation = 'pocket'; kerf = 3; depth = 3; rest = true";
    let program = mill(&drawing_of(&[rectangle(0.0, 0.0, 40.0, 40.0)]), keys);
    let rest = feeds(&format!(";{}", program.text().split_once("tool: 2").unwrap().1));
    let ramps = rest.iter().filter(|step| step.to[2] < step.from[2] && (step.is_arc() || step.start() != step.end()));
    assert_eq!(ramps.count(), 0, "{}", program.text());
}

#[test]
fn a_hatch_crosses_narrow_gaps_and_sweeps_either_side_of_a_wide_one_apart() {
    // Two upright bars, which a thin strip joins into one area.
    let crossings = |gap: f64| {
        let outline = [(0.0, 0.0), (gap + 10.0, 0.0), (gap + 10.0, 20.0), (gap + 5.0, 20.0), (gap + 5.0, 0.3)];
        let shape = shapes::polygon(&[&outline[..], &[(5.0, 0.3), (5.0, 20.0), (0.0, 20.0)]].concat());
        let program = laser(&drawing_of(&[shape]), "operation = 'hatch'; hatch-spacing = 0.2; feed = 6000");
        let middle = 5.0 + 0.5 * gap;
        let crosses = |step: &&Move| (step.from[0] < middle) != (step.to[0] < middle) && step.to[1] > 1.0;
        moves(program.text()).iter().filter(crosses).count()
    };
    assert!(crossings(0.5) >= 90);
    assert!(crossings(150.0) <= 2);
}

#[test]
fn the_time_is_split_by_operation_and_by_kind_of_move() {
    let drawing = layered(&[("a", rectangle(0.0, 0.0, 100.0, 100.0)), ("b", circle(200.0, 0.0, 50.0))]);
    let keys = "name = 'Square'; layers = 'a'; feed = 600; pierce-delay = 2; [[operation]]; layers = 'b'; feed = 1200";
    let program = laser(&drawing, keys);
    let (whole, [square, circle]) = (&program.report().program, &program.report().operations[..]) else { panic!() };
    assert_eq!((square.name.as_str(), circle.name.as_str(), circle.operation), ("Square", "Profile 2", 1));
    assert_near(square.time.cutting, 40.0, 0.1);
    assert_near(circle.time.cutting, 5.0 * std::f64::consts::PI, 0.1);
    assert_eq!((square.time.dwells, circle.time.dwells, whole.time.air), (2.0, 0.0, 0.0));
    assert!(circle.time.rapids > 0.5);
    assert_near(square.seconds + circle.seconds, whole.seconds, 1e-9);
    assert_near(whole.time.cutting + whole.time.rapids + whole.time.dwells, whole.seconds, 1e-9);
    assert!(program.report().to_string().contains("\"Square\", 42 s: 40 s cutting, 2 s of dwells"));
}

#[test]
fn feeds_with_the_tool_off_or_above_the_stock_count_as_air() {
    let time = |machine: &str, text: &str| {
        check(text.as_bytes(), &Machine::named(machine).unwrap()).unwrap().report().program.time
    };
    let burnt = time("grbl-laser", "G0 X0 Y0\nM4 S0\nG1 X100 F600\nX300 S500\nM5\n");
    assert_near(burnt.air, 10.0, 0.05);
    assert_near(burnt.cutting, 20.0, 0.05);
    let milled = time("grbl-mill", "G0 X0 Y0 Z2\nM3 S9000\nG1 X100 F600\nZ-1\nX300\nM5\n");
    assert_near(milled.air, 10.0, 0.05);
    assert_near(milled.cutting, 20.3, 0.1);
}

#[test]
fn shrink_times_both_programs_on_a_named_machine() {
    let machine = Machine::named("grbl-laser").unwrap();
    let keys = "feed = 6000; [drawing]; tolerance = 0.001; [program]; no-arcs = true";
    let lines = laser(&drawing_of(&[circle(20.0, 20.0, 10.0)]), keys);
    let (mut options, mut arcs) = (ShrinkOptions::default(), Vec::new());
    assert_eq!(shrink(Cursor::new(lines.text()), Vec::new(), &options).unwrap().seconds, None);
    options.machine = Some(machine.clone());
    let report = shrink(Cursor::new(lines.text()), &mut arcs, &options).unwrap();
    assert_near(report.original_seconds.unwrap(), lines.report().program.seconds, 1e-6);
    assert_near(report.seconds.unwrap(), check(&arcs, &machine).unwrap().report().program.seconds, 1e-6);
}

#[test]
fn a_streamed_check_gives_the_same_report_across_its_chunks() {
    // Over two chunks of a megabyte, with faults and warnings in each.
    let block = "(a comment that makes this block longer, so that the test needs fewer moves)\nM3 S2000\nG1 X10 Y5 F900\n\
        G2 X20 Y5 I5\nG2 X30.2 Y5 I5\nG4 P0.5\nM5\nG0 X0 Y0\n#1 = 2\nG1 X1\n";
    let text = format!("G21 G90\nG0 X0 Y0 Z0\n{}M2\nG1 X5\n", block.repeat(15_000));
    for name in ["grbl-laser", "linuxcnc"] {
        let machine = Machine::named(name).unwrap();
        let (streamed, whole) = (check_stream(Cursor::new(&text), &machine), check(text.as_bytes(), &machine));
        let (mut streamed, whole) = (streamed.unwrap(), whole.unwrap().report().clone());
        assert!(whole.faults.len() >= 15_000 && !whole.notices.is_empty());
        assert_near(streamed.program.seconds, whole.program.seconds, 1e-6 * whole.program.seconds);
        assert_near(streamed.program.cut_length, whole.program.cut_length, 1e-6);
        assert_eq!((streamed.program.moves, streamed.program.bounds), (whole.program.moves, whole.program.bounds));
        streamed.program = whole.program.clone();
        assert!(streamed == whole, "{:?}\n{:?}", streamed.notices, whole.notices);
    }
}
