use arcwright::Error;
use arcwright::curve::Curve;
use arcwright::job::{Job, Machine, cut, cut_by_tool};
use arcwright::kurbo::{Point, Rect};

use crate::require;
use crate::support::machine::{Move, Place, feeds, moves, polyline, strokes};
use crate::support::measure::{distance, flattened, is_material, length};
use crate::support::shapes::{self, between, circle, dumbbell, rectangle};
use crate::support::stock::{CELL, Stock};
use crate::support::{
    assert_near, assert_refused, drawing_of, for_seeds, laser, mill, of_kind, page, read, read_sample, sample, try_cut,
};

fn rings(shapes: &[Curve]) -> Vec<Vec<Place>> {
    shapes.iter().map(|shape| flattened(shape, 0.002)).collect()
}

fn signed_area(stroke: &[Move]) -> f64 {
    polyline(stroke, f64::MAX, 0.001)
        .windows(2)
        .map(|pair| 0.5 * (pair[0][0] * pair[1][1] - pair[0][1] * pair[1][0]))
        .sum()
}

#[test]
fn a_mill_steps_down_with_its_spindle_at_speed_and_rapids_only_on_high() {
    let program = mill(&read_sample("bracket.dxf"), "tool-diameter = '1/8in';depth = 5;step-down = 2");
    let (text, moves) = (program.text(), moves(program.text()));
    assert!(text.find("M3 S10000\nG4 P3\n").unwrap() < text.find("G1 Z").unwrap());
    let mut levels: Vec<f64> = strokes(text)[0].iter().map(|step| step.to[2]).collect();
    levels.dedup();
    assert_eq!(levels, [-2.0, -4.0, -5.0]);
    assert!(moves.iter().all(|step| if step.code == 0 {
        step.start() == step.end() || step.from[2].min(step.to[2]) == 5.0
    } else {
        step.is_on
    }));
    assert!(moves.iter().filter(|step| step.code == 1 && step.to[2] < step.from[2]).all(|step| step.feed == 200.0));
    assert_eq!(moves.last().unwrap().to[2], 5.0);
}

#[test]
fn climbing_runs_clockwise_round_a_part_and_the_other_way_in_a_hole() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 20.0), circle(0.0, 0.0, 8.0)]);
    for (keys, signs) in [("", [1.0, -1.0]), ("direction = 'conventional'", [-1.0, 1.0])] {
        let strokes = strokes(mill(&drawing, &format!("tool-diameter = 3;depth = 1;{keys}")).text());
        assert_eq!([0, 1].map(|stroke| signed_area(&strokes[stroke]).signum()), signs);
    }
}

#[test]
fn no_profile_touches_a_part_whatever_its_entry_leads_and_tabs() {
    for_seeds(24, |random| {
        let shapes = [
            if random.bool() { shapes::glyph(random) } else { shapes::blob(random) },
            circle(0.0, 0.0, between(random, 1.0, 4.0)),
            rectangle(26.0, -8.0, 30.0, 9.0),
        ];
        let mut keys = format!(
            "tool-diameter = 2;depth = 3;step-down = 2;entry = '{}'",
            ["plunge", "ramp", "helix"][random.usize(0..3)]
        );
        for option in [
            "tabs = 3",
            "lead = 4",
            "lead-shape = 'line'",
            "overcut = 2",
            "allowance = 0.3",
            "direction = 'conventional'",
            "corners = 'sharp'",
            "[program];no-arcs = true",
        ] {
            keys += &if random.bool() { format!(";{option}") } else { String::new() };
        }
        let program = try_cut(&drawing_of(&shapes), "grbl-mill", &keys).map_err(|error| format!("{keys}: {error}"))?;
        let (stock, rings) = (Stock::milled(program.text(), Rect::new(-28.0, -28.0, 32.0, 28.0), 1.0)?, rings(&shapes));
        let touched = stock
            .cells()
            .filter(|(_, height)| *height < 0.0)
            .step_by(7)
            .find(|(cell, _)| is_material(*cell, &rings) && distance(*cell, &rings) > 0.013);
        require!(touched.is_none(), "{keys}: touches {touched:?}");
        require!(
            stock.height(30.5, 8.5) <= -1.5 && stock.cells().all(|(_, height)| height >= -3.0),
            "{keys}: the depth is wrong"
        );
        Ok(())
    });
}

#[test]
fn ramps_and_helices_keep_to_their_slope() {
    for entry in ["ramp", "helix"] {
        let program = mill(
            &drawing_of(&[rectangle(0., 0., 12., 8.)]),
            &format!("tool-diameter = 3;depth = 6;step-down = 3;entry = '{entry}';ramp-angle = 3"),
        );
        for step in feeds(program.text()).iter().filter(|step| step.to[2] < step.from[2].min(0.0)) {
            let (drop, slant) =
                (step.from[2] - step.to[2], length(&polyline(std::slice::from_ref(step), f64::MAX, 1e-4)));
            assert!(drop <= slant * 3f64.to_radians().sin() + 0.002, "{step:?}");
        }
    }
}

#[test]
fn tabs_stand_at_their_size_and_off_the_corners() {
    for entry in ["plunge", "ramp", "helix"] {
        let keys = format!(
            "tool-diameter = 3;depth = 6;step-down = 2.5;tabs = 4;tab-width = 5;tab-height = 1.5;allowance = 0.2;overcut = 20;entry = '{entry}'"
        );
        let program = mill(&drawing_of(&[rectangle(0., 0., 40., 30.)]), &keys);
        let stock = Stock::milled(program.text(), Rect::new(-5., -5., 45., 35.), 1.5).unwrap();
        // Along the middle of each side's kerf, where a tab is narrowest.
        let along = |count: usize, place: &dyn Fn(f64) -> (f64, f64)| {
            (0..count)
                .map(|cell| place((cell as f64 + 0.5) * CELL))
                .map(|(x, y)| stock.height(x, y))
                .collect::<Vec<f64>>()
        };
        let sides = [
            along(400, &|x| (x, -1.45)),
            along(400, &|x| (x, 31.45)),
            along(300, &|y| (-1.45, y)),
            along(300, &|y| (41.45, y)),
        ];
        let tabs: Vec<&[f64]> =
            sides.iter().flat_map(|side| side.split(|height| *height == -6.0)).filter(|tab| !tab.is_empty()).collect();
        assert_eq!(tabs.len(), 4, "{entry}");
        assert!(
            tabs.iter().all(|tab| tab.len().abs_diff(50) <= 1 && tab.iter().all(|height| *height == -4.5)),
            "{entry}"
        );
        assert!(sides.iter().all(|side| side[0] == -6.0 && side[side.len() - 1] == -6.0));
    }
}

#[test]
fn tabs_never_swallow_a_small_part() {
    let program = mill(&drawing_of(&[circle(0.0, 0.0, 2.0)]), "tool-diameter = 3;depth = 3;tabs = 6");
    let on_floor: f64 = feeds(program.text())
        .iter()
        .filter(|step| step.from[2] == -3.0 && step.to[2] == -3.0)
        .map(|step| 3.5 * step.sweep().abs())
        .sum();
    assert!(on_floor >= 3.5 * std::f64::consts::PI);
    assert!(of_kind(&program.report().notices, "fewer-tabs")[0].message.contains("1 tab of the 6"));
}

#[test]
fn a_lasers_tabs_are_gaps_in_every_pass() {
    let program = laser(
        &drawing_of(&[rectangle(0., 0., 50., 50.)]),
        "tab-spacing = 50;tab-width = 1;passes = 2;power = 40;air = true",
    );
    let burnt: f64 = strokes(program.text()).iter().map(|stroke| length(&polyline(stroke, f64::MAX, 1.0))).sum();
    assert_near(burnt, 2.0 * 196.0, 0.01);
    assert!(
        feeds(program.text()).iter().all(|step| step.power == 400.0)
            && program.text().contains("M8\n")
            && program.text().contains("M9\n")
    );
}

#[test]
fn leads_are_tangent_in_the_waste_and_shrink_to_fit() {
    let program = try_cut(
        &drawing_of(&[rectangle(0., 0., 50., 50.), circle(25.0, 25.0, 3.0)]),
        "linuxcnc-plasma",
        "kerf = 1;lead = 5;pierce-delay = 0.4",
    )
    .unwrap();
    let strokes = strokes(program.text());
    for stroke in &strokes {
        assert!(
            [0, stroke.len() - 2]
                .iter()
                .all(|joint| stroke[*joint].headings()[1].dot(stroke[joint + 1].headings()[0]) > 0.9999)
        );
    }
    assert!(
        polyline(&strokes[0], 0.1, 0.001)
            .iter()
            .all(|[x, y, _]| Point::new(*x, *y).distance(Point::new(25.0, 25.0)) <= 2.502)
    );
    assert_near(strokes[1][0].radials()[0].hypot(), 5.0, 0.002);
    assert_eq!(
        (of_kind(&program.report().notices, "short-lead").len(), program.text().matches("M3 $0 S1\nG4 P0.4\n").count()),
        (1, 2)
    );
}

#[test]
fn pockets_leave_nothing_that_the_tool_can_reach() {
    for_seeds(12, |random| {
        let outline = match random.usize(0..3) {
            0 => shapes::glyph(random),
            1 => shapes::blob(random),
            _ => dumbbell(between(random, 1.0, 8.0)).transformed(arcwright::kurbo::Affine::translate((-10.0, -10.0))),
        };
        let (shapes, step) =
            ([outline, circle(0.0, 0.0, between(random, 0.5, 3.0))], [1.2, 1.5, 2.1, 2.7][random.usize(0..4)]);
        let keys = format!(
            "operation = 'pocket';tool-diameter = 3;depth = 2;step-down = 1;step-over = {step};entry = '{}';allowance = {}",
            ["plunge", "ramp", "helix"][random.usize(0..3)],
            [0.0, 0.3][random.usize(0..2)]
        );
        let program = try_cut(&drawing_of(&shapes), "grbl-mill", &keys).map_err(|error| format!("{keys}: {error}"))?;
        let (stock, rings) = (Stock::milled(program.text(), Rect::new(-26.0, -26.0, 42.0, 26.0), 1.5)?, rings(&shapes));
        for (cell, height) in stock.cells().step_by(11) {
            let depth = distance(cell, &rings) * if is_material(cell, &rings) { 1.0 } else { -1.0 };
            require!(height == 0.0 || depth > -0.013, "{keys}: cuts the wall at {cell:?}");
            let is_under_tool_clear = || {
                [(1.4, 0.0), (-1.4, 0.0), (0.0, 1.4), (0.0, -1.4), (0.0, 0.0)]
                    .iter()
                    .all(|(x, y)| stock.height(cell[0] + x, cell[1] + y) == -2.0)
            };
            require!(depth < 1.52 || is_under_tool_clear(), "{keys}: leaves material at {cell:?}");
        }
        Ok(())
    });
}

#[test]
fn a_plain_pocket_is_cleared_without_lifting() {
    let program = mill(
        &drawing_of(&[rectangle(0., 0., 20., 16.)]),
        "operation = 'pocket';tool-diameter = 3;depth = 4;step-down = 2",
    );
    assert_eq!(strokes(program.text()).len(), 1);
}

#[test]
fn holes_are_pecked_or_bored_and_the_outline_is_spared() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 25.0), circle(-10.0, 0.0, 1.5), circle(10.0, 0.0, 7.0)]);
    let keys = "operation = 'drill';tool-diameter = 3;depth = 5;peck = 2";
    let program = mill(&drawing, keys);
    let stock = Stock::milled(program.text(), Rect::new(-30., -30., 30., 30.), 1.5).unwrap();
    for ([x, y, _], height) in stock.cells() {
        let inside = (1.5 - (x + 10.0).hypot(y)).max(7.0 - (x - 10.0).hypot(y));
        assert!(inside.abs() < 0.02 || height == if inside > 0.0 { -5.0 } else { 0.0 }, "{x} {y} {height}");
    }
    let pecks: Vec<f64> =
        feeds(program.text()).iter().filter(|step| step.end().x == -10.0).map(|step| step.to[2]).collect();
    assert_eq!(pecks, [-2.0, -4.0, -5.0]);
    assert_eq!(of_kind(&program.report().notices, "not-drilled").len(), 1);
    assert!(try_cut(&drawing, "linuxcnc", keys).unwrap().text().contains("G98 G83 X-10 Y0 Z-5 R1 Q2 F200\nG80\n"));
}

#[test]
fn a_hatch_covers_its_area_and_overscans_dark() {
    let shapes = [circle(0.0, 0.0, 10.0), rectangle(-3., -3., 3., 3.)];
    let program = laser(&drawing_of(&shapes), "operation = 'hatch';hatch-angle = 30;hatch-spacing = 0.25;overscan = 2");
    let (lit, dark): (Vec<Move>, Vec<Move>) = feeds(program.text()).into_iter().partition(|step| step.power > 0.0);
    let total: f64 = lit.iter().map(|step| step.start().distance(step.end())).sum();
    assert_near(total * 0.25, 100.0 * std::f64::consts::PI - 36.0, 1.0);
    assert!(
        lit.iter()
            .all(|step| is_material(crate::support::measure::flat(step.start().midpoint(step.end())), &rings(&shapes)))
    );
    assert!(dark.iter().all(|step| (step.headings()[0].cross((3f64.sqrt() / 2.0, 0.5).into())).abs() < 0.01));
    assert!(
        strokes(program.text())
            .iter()
            .all(|stroke| stroke[0].power == 0.0 && (stroke[0].start().distance(stroke[0].end()) - 2.0).abs() < 0.002)
    );
    for_seeds(20, |random| {
        let keys = format!(
            "operation = 'hatch';hatch-angle = {};kerf = {};overscan = {};passes = {}",
            random.u32(0..4) * 45,
            [0.0, 0.3][random.usize(0..2)],
            random.u32(0..3),
            random.u32(1..3)
        );
        try_cut(
            &drawing_of(&[shapes::glyph(random), shapes::tangle(random), shapes::comb(random, 1.0)]),
            "grbl-laser",
            &keys,
        )
        .map(drop)
        .map_err(|error| format!("{keys}: {error}"))
    });
}

#[test]
fn an_edge_that_two_outlines_share_is_cut_once() {
    let program = laser(&drawing_of(&[rectangle(0., 0., 10., 10.), rectangle(10., 2., 20., 14.)]), "");
    assert_near(program.report().program.cut_length, 40.0 + 44.0 - 8.0, 1e-9);
}

#[test]
fn rapids_are_a_tenth_shorter_than_nearest_neighbours() {
    let mut random = fastrand::Rng::with_seed(5);
    let part = |cell: usize| {
        let (x, y) = (
            (cell % 40) as f64 * 25.0 + between(&mut random, 0.0, 14.0),
            (cell / 40) as f64 * 25.0 + between(&mut random, 0.0, 14.0),
        );
        rectangle(x, y, x + between(&mut random, 4.0, 10.0), y + between(&mut random, 4.0, 10.0))
    };
    let parts: Vec<Curve> = (0..1000).map(part).collect();
    let (mut left, mut at, mut greedy) = (rings(&parts), [0.0; 3], 0.0);
    while !left.is_empty() {
        let corners = left.iter().enumerate().flat_map(|(part, ring)| ring.iter().map(move |corner| (part, *corner)));
        let (part, corner) = corners.min_by(|a, b| length(&[at, a.1]).total_cmp(&length(&[at, b.1]))).unwrap();
        (greedy, at) = (greedy + length(&[at, corner]), corner);
        left.swap_remove(part);
    }
    let found = laser(&drawing_of(&parts), "").report().program.rapid_length;
    assert!(found <= 0.9 * greedy, "{found} against {greedy}");
}

#[test]
fn the_sample_sign_changes_tools_or_splits_by_them() {
    let job = Job::from_toml(&std::fs::read(sample("sign.toml")).unwrap()).unwrap();
    let (drawing, machine) = (read_sample("sign.svg"), Machine::named("linuxcnc").unwrap());
    let whole = cut(&drawing, &job, &machine).unwrap();
    assert!(
        whole.text().contains("T1 M6\nG43\nG0 Z5\nM3")
            && whole.text().contains("M5\n(tool: 2 of diameter 6 mm, end mill)\nT2 M6\n")
    );
    let files = cut_by_tool(&drawing, &job, &machine).unwrap();
    assert_eq!(
        files.iter().map(|file| (file.tool(), file.text().matches("M6").count())).collect::<Vec<_>>(),
        [(Some(1), 1), (Some(2), 1)]
    );
}

#[test]
fn a_job_says_what_it_leaves_out_and_what_it_does_too_late() {
    let drawing = read(page(
        r#"<g fill="none"><rect id="r" x="5" y="5" width="80" height="80" stroke="red"/><circle cx="30" cy="30" r="5" stroke="blue"/><path d="M1 1H3" stroke="lime"/></g>"#,
    ));
    let program = laser(&drawing, "colours = ['red'];kerf = 0.2;[[operation]];colours = ['blue']");
    assert!(of_kind(&program.report().notices, "unchosen")[0].message.contains("#00ff00"));
    assert_eq!(of_kind(&program.report().notices, "order").len(), 1);
    assert_refused(
        try_cut(&drawing, "grbl-laser", "power = 5;colours = ['#f01']"),
        "line 4 of the job file: nothing has the colour #ff0011; did you mean #ff0000?",
    );
    assert_refused(try_cut(&read_sample("sign.svg"), "grbl-laser", "layers = ['outlin']"), "did you mean \"outline\"?");
    assert!(
        matches!(try_cut(&drawing, "grbl-laser", "powr = 5"), Err(Error::Input { line: Some(3), cause, .. }) if cause.contains("did you mean \"power\"?"))
    );
}
