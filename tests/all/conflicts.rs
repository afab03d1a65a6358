//! Known cases in which operations meet: what is refused and with which fix, and what must simply work.

use arcwright::Level;
use arcwright::drawing::Drawing;
use arcwright::job::Program;
use arcwright::kurbo::Rect;

use crate::support::machine::{feeds, moves};
use crate::support::measure::apart;
use crate::support::shapes::{circle, dumbbell, polygon, rectangle};
use crate::support::stock::{Stock, Tool};
use crate::support::{assert_near, assert_refused, drawing_of, layered, mill, of_kind, try_cut};

const V90: &str = "tool-angle = 90;tool-diameter = 20";
const PLUG: &str = "inlay = 'plug';tool-angle = 60;depth = 3;step-over = 1";

fn job(operations: &[(&str, &str)]) -> String {
    let listed: Vec<String> = operations.iter().map(|(layer, keys)| format!("layers = ['{layer}'];{keys}")).collect();
    listed.join(";[[operation]];") + ";[stock];stock-thickness = 12"
}

#[track_caller]
fn assert_no_warning(program: &Program) {
    let warning = program.report().notices.iter().find(|notice| notice.level == Level::Warning);
    assert!(warning.is_none(), "{warning:?}");
}

/// Returns the stock after only the program's last tool.
fn cut_by_last_tool(program: &Program, tool: Tool, area: Rect) -> Stock {
    let lines: Vec<&str> = program.text().lines().collect();
    let change = lines.iter().rposition(|line| line.starts_with("(tool: ")).unwrap_or(0);
    let mut stock = Stock::new(area, 0.05);
    for step in feeds(program.text()).iter().filter(|step| step.line > change) {
        stock.cut(step, tool, |_| ()).unwrap();
    }
    stock
}

#[test]
fn a_v_bit_or_a_shank_on_a_floor_needs_room_beside_the_walls() {
    let drawing =
        |x: f64| layered(&[("pocket", rectangle(0., 0., 40., 30.)), ("text", rectangle(x, 13., x + 8., 16.))]);
    let pocket = ("pocket", "operation = 'pocket';kerf = 4;depth = 6");
    let carving = job(&[pocket, ("text", &format!("operation = 'vcarve';{V90};start-depth = 6"))]);
    assert_refused(
        try_cut(&drawing(2.0), "grbl-mill", &carving),
        "(carving) would cut 3.98 mm deep into the wall of operation 1",
    );
    assert_no_warning(&mill(&drawing(7.0), &carving));
    let slot = "operation = 'pocket';kerf = 2;start-depth = 6;depth = 8;flute-length = 4;shank-diameter = 6";
    assert_refused(try_cut(&drawing(1.0), "grbl-mill", &job(&[pocket, ("text", slot)])), "the tool's shank hits");
    assert_no_warning(&mill(&drawing(2.1), &job(&[pocket, ("text", slot)])));
}

#[test]
fn a_floor_that_is_cut_later_is_an_error_and_one_that_is_never_cut_is_a_note() {
    let drawing = |x: f64| layered(&[("wide", rectangle(0., 0., 30., 30.)), ("deep", circle(x, 15.0, 2.5))]);
    let keys = job(&[
        ("deep", "operation = 'drill';kerf = 5;start-depth = 10"),
        ("wide", "operation = 'pocket';kerf = 4;depth = 10"),
    ]);
    for x in [15.0, 31.0] {
        assert_refused(try_cut(&drawing(x), "grbl-mill", &keys), "move operation 1 (drill) after operation 2 (pocket)");
    }
    assert_eq!(of_kind(&mill(&drawing(40.0), &keys).report().notices, "assumed-floor").len(), 1);
}

#[test]
fn each_plug_has_its_own_border_and_shares_its_stock_with_nothing() {
    let ell = polygon(&[(0., 0.), (8., 0.), (8., 12.), (30., 12.), (30., 20.), (0., 20.)]);
    let drawing = |x: f64| layered(&[("a", ell.clone()), ("b", rectangle(x, 0., x + 14., 20.))]);
    let profile = "kerf = 3;tabs = 4";
    for (second, words) in [
        (("b", PLUG), "into the plug of operation 2"),
        (("b", profile), "into a part that operation 2 (profile) cuts out"),
        (("a", profile), "a plug is mirrored"),
        (("a", "inlay = 'socket';tool-angle = 60;depth = 3"), "cut them in separate jobs"),
    ] {
        let keys = job(&[("a", PLUG), second]) + ";[drawing];layers = ['a', 'b']";
        assert_refused(try_cut(&drawing(33.0), "grbl-mill", &keys), words);
    }
    let program = mill(&drawing(60.0), &job(&[("a", PLUG), ("b", PLUG)]));
    assert_no_warning(&program);
    let stock = cut_by_last_tool(&program, Tool::cone(20.0, 60.0, 0.0), Rect::new(-10., -10., 84., 30.));
    // Both plugs stand, the first mirrored, and the stock between their borders is whole.
    assert_eq!([(26.0, 5.0), (67.0, 10.0), (45.0, 10.0)].map(|(x, y)| stock.height(x, y)), [0.0; 3]);
    assert!(stock.height(4.0, 5.0) < -3.0);
}

#[test]
fn a_chamfer_runs_in_the_hole_or_pocket_whose_rim_it_bevels() {
    let drawing = drawing_of(&[circle(0.0, 0.0, 2.5)]);
    for first in ["operation = 'drill';kerf = 5", "operation = 'pocket';kerf = 3;depth = 4"] {
        let chamfer = format!("operation = 'chamfer';{V90};chamfer-width = 2");
        let program = mill(&drawing, &job(&[("cut", first), ("cut", &chamfer)]));
        assert_no_warning(&program);
        let stock = cut_by_last_tool(&program, Tool::cone(20.0, 90.0, 0.0), Rect::new(-8.025, -8.025, 8., 8.));
        assert_near(stock.height(3.5, 0.0), -1.0, 0.02);
        assert_eq!(stock.height(4.6, 0.0), 0.0);
    }
}

#[test]
fn a_chamfer_spares_the_bed_its_neighbours_floors_and_tabs_and_the_advised_size_works() {
    let drawing: Drawing = layered(&[("a", rectangle(0., 0., 30., 20.)), ("b", rectangle(34., 0., 60., 20.))]);
    let chamfer = |width: &str| format!("operation = 'chamfer';tool-angle = 90;chamfer-width = {width}");
    let cases = [
        (("a", "operation = 'drill';kerf = 1;disabled = true"), "13", "through stock of 12 mm"),
        (("b", "kerf = 3;tabs = 4"), "5", "into a part that operation 1 (profile) cuts out"),
        (("a", "operation = 'pocket';kerf = 4;depth = 1"), "2", "into the floor of operation 1 (pocket)"),
    ];
    for (other, width, words) in cases {
        let cut_with = |width: &str| try_cut(&drawing, "grbl-mill", &job(&[other, ("a", &chamfer(width))]));
        let message = cut_with(width).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
        let advised = message.split("`chamfer-width = ").nth(1).unwrap().split('`').next().unwrap();
        assert!(cut_with(advised).is_ok(), "{message}");
    }
    let buried = job(&[("a", &chamfer("10.5")), ("a", "kerf = 3;tabs = 4")]);
    assert_refused(try_cut(&drawing, "grbl-mill", &buried), "operation 1 (chamfer) goes 10.75 mm deep all round");
}

#[test]
fn a_chamfer_with_sharp_corners_rises_into_them() {
    for (corners, height) in [("round", 0.0), ("sharp", -0.5)] {
        let keys = format!(
            "operation = 'chamfer';side = 'inside';{V90};chamfer-width = 3;corners = '{corners}';step-down = 1"
        );
        let program = mill(&drawing_of(&[rectangle(0., 0., 20., 10.)]), &keys);
        let stock = cut_by_last_tool(&program, Tool::cone(20.0, 90.0, 0.0), Rect::new(-5.025, -5.025, 25., 15.));
        assert_near(stock.height(-2.5, -2.5), height, 0.02);
        assert_near(stock.height(-2.5, 5.0), -0.5, 0.02);
        assert!(stock.deepest_bite() <= 1.02);
    }
}

#[test]
fn a_plug_from_a_bit_with_a_flat_tip_seats() {
    let star: Vec<(f64, f64)> = (0..10)
        .map(|index| {
            let (radius, angle) =
                (if index % 2 == 0 { 8.0 } else { 2.5 }, f64::from(index) * 0.2 * std::f64::consts::PI);
            (radius * angle.sin(), radius * angle.cos())
        })
        .collect();
    let drawing = drawing_of(&[polygon(&star)]);
    let [socket, plug] = ["socket", "plug"].map(|half| {
        let keys =
            format!("inlay = '{half}';tool-angle = 30;tip-diameter = 0.5;depth = 3;step-over = 1;inlay-border = 2");
        cut_by_last_tool(&mill(&drawing, &keys), Tool::cone(6.0, 30.0, 0.5), Rect::new(-8.525, -7.525, 8.55, 8.5))
    });
    // The plug is turned over, with its face 2.5 mm below the top of the socket's board.
    let proud = socket.cells().map(|([x, y, _], height)| 2.5 + plug.height(-x, y) + height).fold(f64::MIN, f64::max);
    assert!(proud.abs() < 0.08, "the plug stands {proud} proud");
}

#[test]
fn what_a_later_tool_cuts_is_not_reported_as_left() {
    let (drawing, large) = (drawing_of(&[dumbbell(5.0)]), "operation = 'pocket';kerf = 10;depth = 3");
    assert!(!of_kind(&mill(&drawing, large).report().notices, "narrow-gap").is_empty());
    assert_no_warning(&mill(
        &drawing,
        &format!("{large};[[operation]];operation = 'pocket';kerf = 3;depth = 3;rest = true"),
    ));
    // A floor tool leaves a floor to the V-bit if it has no room to ramp there.
    let drawing = drawing_of(&[rectangle(0., 15., 40., 22.), rectangle(0., 0., 7., 7.)]);
    assert_no_warning(&mill(&drawing, "operation = 'vcarve';tool-angle = 60;depth = 3;floor-tool-diameter = 3.175"));
}

#[test]
fn a_neck_that_closes_gradually_has_no_tiny_moves() {
    let drawing = drawing_of(&[polygon(&[(0., -4.), (60., -2.95), (60., 2.95), (0., 4.)])]);
    let program = mill(&drawing, "operation = 'pocket';kerf = 6;depth = 4;engagement = 60");
    let tiny = moves(program.text()).into_iter().find(|step| step.code > 0 && apart(step.from, step.to) < 0.02);
    assert!(tiny.is_none(), "{tiny:?}");
}

#[test]
fn an_opening_across_an_edge_is_cut_as_a_notch_and_not_added_to_the_part() {
    let drawing =
        layered(&[("part", rectangle(0., 0., 40., 30.)), ("notch", polygon(&[(30., 5.), (46., 15.), (30., 25.)]))]);
    let program = mill(&drawing, &job(&[("notch", "kerf = 3;side = 'inside'"), ("part", "kerf = 3")]));
    let stock = Stock::milled(program.text(), Rect::new(-5., -5., 55., 35.), 1.5).unwrap();
    assert_eq!([stock.height(31.0, 15.0), stock.height(47.0, 15.0)], [-12.0, 0.0]);
}

#[test]
fn tabs_stand_on_an_outline_full_of_notches_that_the_tool_cannot_enter() {
    let teeth = (0..24).flat_map(|tooth| {
        let at = |step: f64, radius: f64| {
            let angle = (f64::from(tooth) + step) * std::f64::consts::TAU / 24.0;
            (radius * angle.cos(), radius * angle.sin())
        };
        [at(0.0, 12.0), at(0.08, 12.0), at(0.1, 7.0), at(0.98, 7.0)]
    });
    let program = mill(&drawing_of(&[polygon(&teeth.collect::<Vec<_>>())]), "kerf = 3;depth = 3;tabs = 4");
    assert!(Stock::milled(program.text(), Rect::new(-20., -20., 20., 20.), 1.5).unwrap().is_held(0.0, 0.0, 3.0));
}

#[test]
fn a_forgotten_start_depth_is_warned_of_and_a_wrong_one_is_corrected() {
    let drawing = layered(&[("pocket", rectangle(0., 0., 40., 30.)), ("hole", circle(20.0, 15.0, 2.0))]);
    let pocket = ("pocket", "operation = 'pocket';kerf = 6;depth = 4");
    let countersink = |start: f64| {
        let keys = format!("operation = 'chamfer';side = 'inside';{V90};chamfer-width = 2;start-depth = {start}");
        try_cut(&drawing, "grbl-mill", &job(&[pocket, ("hole", &keys)]))
    };
    assert!(of_kind(&countersink(0.0).unwrap().report().notices, "cuts-air")[0].message.contains("--start-depth 4 "));
    assert_no_warning(&countersink(4.0).unwrap());
    let deeper = |layer: &str, start: f64| {
        let keys = format!("operation = 'pocket';kerf = 3;depth = 7;start-depth = {start}");
        try_cut(&drawing, "grbl-mill", &job(&[pocket, (layer, &keys)]))
    };
    assert_refused(deeper("hole", 4.5), "is at `start-depth = 4`");
    assert_refused(deeper("pocket", 4.0), "the tool of operation 1 (pocket) cannot reach the stock above it");
}

#[test]
fn a_through_hole_given_only_an_angle_is_drilled_past_its_point() {
    let keys = "operation = 'drill';kerf = 5;tool-angle = 118;[stock];stock-thickness = 12";
    assert_near(mill(&drawing_of(&[circle(0.0, 0.0, 2.5)]), keys).report().program.bounds[2], -13.502, 0.001);
}

#[test]
fn a_rapid_that_shaves_the_wall_of_a_drilled_hole_is_a_fault() {
    let keys = "operation = 'drill'\ntool-diameter = 5\ntool-shape = 'drill'\ndepth = 8\npeck = 6";
    let job = arcwright::job::Job::from_toml(format!("version = 1\n[[operation]]\n{keys}").as_bytes()).unwrap();
    let (drawing, machine) =
        (drawing_of(&[circle(0.0, 0.0, 2.5)]), arcwright::job::Machine::named("grbl-mill").unwrap());
    let faults = |x: f64| {
        let text = format!(
            "G21 G90\nM3 S10000\nG0 X0 Y0 Z1\nG1 Z-6 F200\nG0 Z1\nX{x}\nZ-4\nZ1\nX0\nZ-5.75\nG1 Z-8\nG0 Z5\nM5\nM2\n"
        );
        let mut inspection = arcwright::check::check(text.as_bytes(), &machine).unwrap();
        inspection.against_job(&drawing, &job, &machine).unwrap();
        inspection.report().faults.iter().map(|fault| fault.kind).collect::<Vec<_>>()
    };
    assert_eq!(faults(0.0), [""; 0]);
    assert!(faults(0.08).contains(&"rapid-in-stock"));
}
