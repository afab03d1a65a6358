//! The sheet's edges and its keep-outs: what the tool must avoid, and what holds the pieces.

use arcwright::check::check;
use arcwright::drawing::Drawing;
use arcwright::job::{Machine, Program};
use arcwright::kurbo::Rect;

use super::{job, on_laser, on_mill, try_sheets, warnings};
use crate::support::machine::{moves, strokes};
use crate::support::shapes::{circle, polyline, rectangle};
use crate::support::{assert_refused, drawing_of};

const MILL: &str = "tool-diameter = 4;depth = 3";
/// A clamp between the two plates.
const CLAMP: &str = "keep-out = [45, 0, 55, 40]";

fn pair() -> [Drawing; 1] {
    [drawing_of(&[rectangle(10.0, 10.0, 30.0, 30.0), rectangle(70.0, 10.0, 90.0, 30.0)])]
}

/// Returns the lowest Z at which the tool's axis is in `area`.
fn lowest_in(program: &Program, area: Rect) -> Option<f64> {
    let places = moves(program.text()).into_iter().flat_map(|step| step.places(0.2, 0.01));
    places.filter(|[x, y, _]| area.contains((*x, *y))).map(|[.., z]| z).reduce(f64::min)
}

#[test]
fn a_drawing_that_overhangs_the_sheet_is_refused_with_a_fix() {
    let refusal = |layout: &str| try_sheets(&pair(), "grbl-laser", layout, "");
    assert_refused(refusal("sheet = '85x50'"), "by 5 mm on the right; --move -7,0 brings it in");
    assert_refused(refusal("sheet = '50x100'"), "fits when turned, with --rotate 90");
    assert_refused(
        try_sheets(&pair(), "grbl-laser", "sheet = '99x99'", "[program];shift-to-origin = true"),
        "away from its",
    );
}

#[test]
fn rapids_go_round_a_keep_out_or_over_it() {
    let near_clamp = Rect::new(43.05, -1.95, 56.95, 41.95);
    let drill = "operation = 'drill';tool-diameter = 4;depth = 3";
    let holes = [drawing_of(&[circle(20.0, 20.0, 2.0), circle(80.0, 20.0, 2.0), circle(85.0, 25.0, 2.0)])];
    for (drawings, machine, keys) in [
        (&pair(), "grbl-mill", MILL),
        (&pair(), "fanuc", MILL),
        (&holes, "grbl-mill", drill),
        (&pair(), "grbl-plasma", "kerf = 4"),
    ] {
        let round = try_sheets(drawings, machine, CLAMP, keys).unwrap().remove(0);
        assert_eq!((lowest_in(&round, near_clamp), warnings(&round)), (None, Vec::new()), "{machine} {keys}");
    }
    let cycles = try_sheets(&holes, "linuxcnc", CLAMP, drill).unwrap().remove(0);
    assert!(cycles.text().contains("G80\nG0 X41 Y44\nX59\n"), "{}", cycles.text());
    let over = on_mill(&pair(), CLAMP, &format!("{MILL};[program];clearance-height = 30")).remove(0);
    assert_eq!(lowest_in(&over, near_clamp), Some(30.0));
    assert_eq!(lowest_in(&on_laser(&pair(), CLAMP, "")[0], Rect::new(45.05, 0.05, 54.95, 39.95)), None);
}

#[test]
fn a_cut_in_a_keep_out_or_a_rapid_with_no_way_is_refused() {
    assert_refused(
        try_sheets(&pair(), "grbl-mill", "keep-out = [33, 0, 55, 40]", MILL),
        "cuts into --keep-out number 1",
    );
    let shank = format!("{MILL};flute-length = 10;shank-diameter = 12");
    assert!(try_sheets(&pair(), "grbl-mill", "keep-out = [35, 0, 55, 40]", MILL).is_ok());
    assert_refused(try_sheets(&pair(), "grbl-mill", "keep-out = [35, 0, 55, 40]", &shank), "cuts into");
    let walls = "keep-out = [[45, 0, 55, 45], [45, 40, 110, 45], [105, 0, 110, 45]]";
    assert_refused(try_sheets(&pair(), "grbl-mill", walls, MILL), "below the --clearance-height");
    assert_refused(try_sheets(&pair(), "grbl-laser", CLAMP, "[program];park = [50, 5]"), "lies in a");
}

#[test]
fn check_finds_another_programs_moves_in_a_keep_out() {
    let (machine, program) = (Machine::named("grbl-mill").unwrap(), on_mill(&pair(), "", MILL).remove(0));
    let mut inspection = check(program.text().as_bytes(), &machine).unwrap();
    inspection.against_job(&pair()[0], &job(CLAMP, MILL), &machine).unwrap();
    assert_eq!(inspection.report().faults.iter().map(|fault| fault.kind).collect::<Vec<_>>(), ["keep-out"]);
}

#[test]
fn a_torch_pierces_on_the_sheet_and_leads_avoid_keep_outs() {
    let disc = [drawing_of(&[rectangle(1.0, 1.0, 31.0, 31.0)])];
    let program =
        try_sheets(&disc, "grbl-plasma", "sheet = '60x60';keep-out = [33, 0, 60, 35]", "kerf = 1.5").unwrap().remove(0);
    let pierce = strokes(program.text())[0][0].start();
    assert!(pierce.y > 35.0 && warnings(&program).is_empty(), "{pierce:?}");
}

#[test]
fn tabs_go_where_there_is_stock_to_hold_on_to() {
    let (plate, keys) = ([drawing_of(&[rectangle(0.0, 0.0, 40.0, 40.0)])], "kerf = 0.2;tabs = 4;tab-width = 2");
    let program = on_laser(&plate, "sheet = '60x60'", keys).remove(0);
    let all = strokes(program.text());
    assert!(all.len() == 5 && all[1..].iter().all(|stroke| stroke[0].start().x.max(stroke[0].start().y) > 40.0));
    assert!(program.report().loose_pieces.is_empty());
    assert!(!warnings(&on_laser(&plate, "sheet = '40x40'", keys)[0]).is_empty());
}

#[test]
fn only_what_is_joined_to_a_clamp_is_held() {
    let (across, through) = (polyline(&[(40.0, 0.0), (40.0, 50.0)]), "[stock];stock-thickness = 3");
    let loose = |layout: &str| {
        let program =
            on_laser(&[drawing_of(std::slice::from_ref(&across))], &format!("sheet = '100x50';{layout}"), through)
                .remove(0);
        program.report().loose_pieces.iter().map(|piece| (piece.area / 100.0).round() as u32).collect::<Vec<u32>>()
    };
    assert_eq!(loose(""), [20]);
    assert_eq!(loose("keep-out = [0, 20, 10, 30]"), [30]);
    assert_eq!(loose("keep-out = [-10, 20, 0, 30]"), [30]);
    assert_eq!(loose("keep-out = [[0, 20, 10, 30], [90, 20, 100, 30]]"), [0; 0]);
    // A screw through a part holds it without tabs.
    let screwed = on_mill(&pair(), "sheet = '100x50';keep-out = [[18, 18, 22, 22], [0, 45, 5, 50]]", MILL).remove(0);
    assert!(matches!(&screwed.report().loose_pieces[..], [only] if only.at[0] > 50.0));
}

#[test]
fn a_detour_that_leaves_the_sheet_has_a_note() {
    let leaves = |top: u32| {
        let program = on_laser(&pair(), &format!("sheet = '100x50';keep-out = [45, 0, 55, {top}]"), "").remove(0);
        program.report().notices.iter().any(|notice| notice.to_string().contains("a rapid leaves the sheet"))
    };
    assert_eq!((leaves(40), leaves(60)), (false, true));
}
