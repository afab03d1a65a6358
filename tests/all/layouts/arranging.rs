//! Parts, copies, grids, nests and placements.

use arcwright::Error;
use arcwright::job::{Format, Job, Machine, Shaping, convert_sheets, cut_sheets, lay_out};

use super::{cuts, job, on_laser, on_mill, parts, placed, try_sheets, warnings};
use crate::support::machine::strokes;
use crate::support::measure::{distance, length};
use crate::support::shapes::{circle, polygon, polyline, rectangle};
use crate::support::{assert_near, assert_refused, drawing_of, laser, layered, of_kind, read, read_sample};

fn plate() -> arcwright::drawing::Drawing {
    drawing_of(&[rectangle(5.0, 5.0, 45.0, 25.0), circle(15.0, 15.0, 2.0)])
}

#[test]
fn a_grid_has_the_given_gap_and_margin_and_goes_on_to_further_sheets() {
    let sheets = on_laser(&[plate()], "sheet = '100x50';copies = 5;arrange = 'grid';gap = 4;margin = 3", "");
    let corners: Vec<Vec<[f64; 2]>> =
        sheets.iter().map(|sheet| parts(sheet).iter().map(|part| [part.bounds[0], part.bounds[1]]).collect()).collect();
    assert_eq!(corners, [vec![[3.0, 3.0], [3.0, 27.0], [47.0, 3.0], [47.0, 27.0]], vec![[3.0, 3.0]]]);
    let report = sheets[1].report().sheet.as_ref().unwrap();
    assert_eq!((report.number, report.sheets, report.used_length), (2, 2, 43.0));
    assert_near(report.share.unwrap(), (800.0 - 4.0 * std::f64::consts::PI) / 5000.0, 1e-4);
    assert!(sheets[1].text().contains("sheet 2 of 2") && cuts(&sheets[0]).len() == 8);
}

#[test]
fn parts_that_fill_a_sheet_exactly_take_one() {
    for arrange in ["grid", "nest"] {
        let layout = format!("sheet = '84x68';copies = 6;gap = 4;margin = 0;arrange = '{arrange}'");
        assert_eq!(on_laser(&[plate()], &layout, "").len(), 1, "{arrange}");
    }
}

#[test]
fn a_nest_interlocks_outlines_and_turns_only_as_allowed() {
    let triangle = [drawing_of(&[polygon(&[(0.0, 0.0), (60.0, 0.0), (0.0, 40.0)])])];
    let used = |rotations: &str| {
        let sheets =
            on_laser(&triangle, &format!("sheet = '400x40';copies = 4;gap = 1;margin = 0;rotations = {rotations}"), "");
        let cosines: Vec<f64> = parts(&sheets[0]).iter().map(|part| part.transform[0]).collect();
        (sheets[0].report().sheet.as_ref().unwrap().used_length, cosines)
    };
    let ((upright, none), (paired, half)) = (used("'none'"), used("180"));
    assert!(upright > 240.0 && none == [1.0; 4]);
    assert!(paired < 126.0 && half.iter().all(|cosine| cosine.abs() == 1.0), "{paired}");
}

#[test]
fn a_part_that_fits_no_sheet_is_named_with_the_turn_that_would_fit() {
    let drawings = [plate(), drawing_of(&[rectangle(0.0, 0.0, 120.0, 6.0)])];
    let refusal = |layout: &str| try_sheets(&drawings, "grbl-laser", layout, "");
    assert_refused(refusal("sheet = '60x60'"), "the part of 120 mm × 6 mm at X0 Y0 in drawing 2 fits no sheet");
    assert_refused(refusal("sheet = '60x130';rotations = 180"), "with `rotations = \"90\"`");
    assert_refused(refusal("sheet = '100x100'"), "with `rotations = \"any\"`");
    assert!(refusal("sheet = '100x100';rotations = 'any'").is_ok());
    assert_refused(refusal("sheet = '130x30';keep-out = [60, 0, 70, 30]"), "leaves it no room");
}

#[test]
fn a_small_part_goes_in_a_hole_and_is_cut_before_that() {
    let drawings = [
        drawing_of(&[rectangle(0.0, 0.0, 80.0, 80.0), circle(40.0, 40.0, 25.0)]),
        drawing_of(&[circle(0.0, 0.0, 22.0), circle(0.0, 0.0, 3.0)]),
    ];
    for operation in ["kerf = 0.2", "", "kerf = 0.2;side = 'outside'"] {
        let sheets = on_laser(&drawings, "sheet = '300x90'", operation);
        let kerf = if operation.is_empty() { 0.0 } else { 0.1 };
        let radii: Vec<f64> = cuts(&sheets[0]).iter().take(3).map(|cut| length(cut) / std::f64::consts::TAU).collect();
        radii
            .into_iter()
            .zip([3.0 - kerf, 22.0 + kerf, 25.0 - kerf])
            .for_each(|(found, radius)| assert_near(found, radius, 0.01));
        assert!(sheets[0].report().size.width < 80.1 && warnings(&sheets[0]).is_empty());
    }
    // The slug would be loose by the time that the small part is cut.
    let holes_first = "kerf = 0.2;at = [65, 40];[[operation]];kerf = 0.2;not-at = [65, 40]";
    assert!(on_laser(&drawings, "sheet = '300x90'", holes_first)[0].report().size.width > 120.0);
    // On a mill, the slug gets tabs too, as the small part hangs from it.
    let drawings = [drawing_of(&[rectangle(0.0, 0.0, 110.0, 110.0), circle(55.0, 55.0, 42.0)]), drawings[1].clone()];
    let sheets = on_mill(&drawings, "sheet = '400x130'", "tool-diameter = 3;depth = 3;tabs = 3");
    assert!(
        sheets[0].report().size.width < 110.1 && sheets[0].report().loose_pieces.iter().all(|piece| !piece.is_part)
    );
}

#[test]
fn a_part_takes_its_engraving_tabs_and_start_to_each_copy() {
    let drawing = layered(&[
        ("cut", rectangle(0.0, 0.0, 50.0, 30.0)),
        ("mark", polyline(&[(5.0, 5.0), (12.0, 5.0)])),
        ("cut", circle(80.0, 10.0, 8.0)),
    ]);
    let operations = "layers = 'mark';operation = 'score';power = 10;[[operation]];layers = 'cut';kerf = 0.2;tab-at = [40, -3];tab-width = 2;start-at = [0, 20]";
    let sheets = on_laser(&[drawing], "sheet = '130x100';copies = 3;rotations = 'any'", operations);
    let (all, lines) = (strokes(sheets[0].text()), cuts(&sheets[0]));
    let plates: Vec<_> = parts(&sheets[0]).iter().filter(|part| part.bounds[2] - part.bounds[0] > 20.0).collect();
    assert_eq!((plates.len(), parts(&sheets[0]).len()), (3, 6));
    for plate in plates {
        assert!(distance(placed(plate, [5.0, 5.0, 0.0]), &lines[..3]) < 0.002);
        assert!(distance(placed(plate, [40.0, -0.1, 0.0]), &lines) > 0.9);
        let [x, y, _] = placed(plate, [-0.1, 20.0, 0.0]);
        assert!(all.iter().any(|stroke| stroke[0].start().distance((x, y).into()) < 0.01));
    }
}

#[test]
fn lettering_and_outlines_of_strokes_stay_whole() {
    let count = |drawing, layout: &str, operation: &str| {
        parts(&on_laser(&[drawing], &format!("copies = 2;{layout}"), operation)[0]).len()
    };
    let letters = drawing_of(&[rectangle(0.0, 0.0, 5.0, 9.0), rectangle(30.0, 0.0, 35.0, 9.0)]);
    assert_eq!(count(letters.clone(), "", ""), 4);
    assert_eq!(count(letters.clone(), "keep-together = true", ""), 2);
    assert_eq!(count(letters.clone(), "", "operation = 'hatch'"), 2);
    assert_eq!(count(letters, "", "kerf = 0.2;side = 'inside'"), 2);
    let crossing = [
        [(-2.0, 0.0), (42.0, 0.0)],
        [(40.0, -2.0), (40.0, 32.0)],
        [(42.0, 30.0), (-2.0, 30.0)],
        [(0.0, 32.0), (0.0, -2.0)],
    ];
    let framed: Vec<_> = crossing.iter().map(|ends| polyline(ends)).chain([circle(20.0, 15.0, 3.0)]).collect();
    assert_eq!(count(drawing_of(&framed), "", "kerf = 0.2"), 2);
    let with_gap = polyline(&[(1.0, 0.0), (40.0, 0.0), (40.0, 30.0), (0.0, 30.0), (0.0, 1.0)]);
    assert_eq!(count(drawing_of(&[with_gap, circle(20.0, 15.0, 3.0)]), "", ""), 2);
}

#[test]
fn every_copy_has_the_moves_of_the_part_alone() {
    let (side, keys) = (read_sample("kit-side.svg"), "colours = 'red'");
    let alone = laser(&side, keys).report().program.clone();
    let program = on_laser(&[side], "sheet = '600x400';copies = 5", keys).remove(0);
    assert_eq!((program.report().program.moves, program.report().program.arcs), (5 * alone.moves, 5 * alone.arcs));
}

#[test]
fn every_kind_of_operation_works_on_turned_copies() {
    let cases = [
        ("grbl-mill", "sign.svg", "sign.toml"),
        ("grbl-mill", "carved-sign.svg", "carved-sign.toml"),
        ("grbl-laser", "coaster.svg", "coaster.toml"),
    ];
    for (machine, drawing, file) in cases {
        let mut given = Job::from_toml(&std::fs::read(crate::support::sample(file)).unwrap()).unwrap();
        given.tools =
            arcwright::job::ToolLibrary::from_toml(&std::fs::read(crate::support::sample("tools.toml")).unwrap())
                .unwrap();
        let (drawings, machine) = ([read_sample(drawing)], Machine::named(machine).unwrap());
        let alone = cut_sheets(&drawings, &given, &machine, false).unwrap().remove(0);
        let mut twice = given.with_layout(&job("sheet = '700x700';copies = 2", "").layout);
        (twice.geometry.rotate, twice.geometry.mirror) = (Some(30.0), Some(arcwright::job::Mirror::X));
        let laid = cut_sheets(&drawings, &twice, &machine, false).unwrap().remove(0);
        assert_eq!((parts(&laid).len(), warnings(&laid).len()), (2, 2 * warnings(&alone).len()), "{drawing}");
        assert_near(laid.report().program.cut_length / alone.report().program.cut_length, 2.0, 0.1);
    }
    let plug = "inlay = 'plug';tool-angle = 60;tool-diameter = 12;depth = 3;[drawing];rotate = 30";
    let ell = [drawing_of(&[polygon(&[(0.0, 0.0), (20.0, 0.0), (20.0, 6.0), (6.0, 6.0), (6.0, 15.0), (0.0, 15.0)])])];
    let [one, three] = [1, 3]
        .map(|copies| on_mill(&ell, &format!("sheet = '200x200';arrange = 'nest';copies = {copies}"), plug).remove(0));
    assert_near(three.report().program.cut_length / one.report().program.cut_length, 3.0, 0.1);
}

#[test]
fn the_gap_is_never_narrower_than_the_cut_unless_parts_share_it() {
    let (layout, mill) =
        ("sheet = '200x60';copies = 2;arrange = 'grid'", "tool-diameter = 3;depth = 2;not-at = [15, 17]");
    assert_refused(try_sheets(&[plate()], "grbl-mill", &format!("{layout};gap = 2"), mill), "narrower than the cut");
    let [apart, shared] =
        ["", ";common-line = true"].map(|more| on_mill(&[plate()], layout, &format!("{mill}{more}")).remove(0));
    let gap = |program| parts(program)[1].bounds[1] - parts(program)[0].bounds[3];
    assert_near(gap(&apart), 8.0, 1e-9);
    assert_near(gap(&shared), 3.0, 0.02);
    assert!(shared.report().program.cut_length < apart.report().program.cut_length - 30.0);
    assert!(
        warnings(&shared).is_empty() && shared.report().loose_pieces.iter().filter(|piece| piece.is_part).count() == 2
    );
}

#[test]
fn a_layout_is_the_same_on_any_number_of_threads_and_repeats_from_its_placements() {
    let (drawings, machine) =
        ([read_sample("kit-side.svg"), read_sample("kit-rail.svg")], Machine::named("grbl-laser").unwrap());
    let given = job("sheet = '300x200';copies = [4, 5];rotations = 'any'", "colours = 'red';kerf = 0.2");
    let texts = |job: &Job| -> Vec<String> {
        cut_sheets(&drawings, job, &machine, false).unwrap().iter().map(|program| program.text().to_owned()).collect()
    };
    let on_threads = |threads: usize| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| texts(&Job::from_toml(given.to_toml().as_bytes()).unwrap()))
    };
    let first = on_threads(1);
    assert!(first.len() > 1 && first == on_threads(3));
    let mut saved = Job::from_toml(lay_out(&drawings, &given, &machine).unwrap().to_toml().as_bytes()).unwrap();
    saved.layout.rotations = Some(arcwright::job::Rotations::None);
    assert_eq!((saved.placements.len(), texts(&saved)), (9, first));
}

#[test]
fn placements_pin_add_and_remove_single_parts() {
    let drawing = [drawing_of(&[rectangle(0.0, 0.0, 40.0, 20.0), circle(70.0, 10.0, 10.0)])];
    let with = |placements: &str| {
        try_sheets(&drawing, "grbl-laser", "sheet = '200x100'", &format!("kerf = 0.2;[[placement]];{placements}"))
    };
    let bounds = |placements: &str| {
        parts(&with(placements).unwrap()[0]).iter().map(|part| part.bounds.map(f64::round)).collect::<Vec<_>>()
    };
    let disc = [60.0, 0.0, 80.0, 20.0];
    assert_eq!(bounds("from = [0, 0];to = [120, 30];rotate = 90"), [[100.0, 30.0, 120.0, 70.0], disc]);
    assert_eq!(bounds("from = [5, 5];to = [120, 30];mirror = 'x'"), [[85.0, 25.0, 125.0, 45.0], disc]);
    assert_eq!(bounds("from = [0, 0];copies = 3").len(), 4);
    assert_eq!(of_kind(&with("from = [0, 0];copies = 0").unwrap()[0].report().notices, "no-copies").len(), 1);
    assert_eq!(with("from = [0, 0];to = [5, 5];sheet = 7").unwrap().len(), 2);
    assert_refused(with("from = [0, 0];to = [50, 5]"), "line 7 of the job file: two parts overlap at");
    assert_refused(with("from = [0, 0];to = [170, 5]"), "by 10 mm on the right");
    assert_refused(with("to = [1, 1]"), "needs `from`");
    assert_refused(with("from = [0, 0];drawing = 2"), "only 1 drawing");
}

#[test]
fn an_export_has_the_layout_with_its_arcs_and_layers() {
    let (drawings, machine) =
        ([read_sample("kit-side.svg"), read_sample("kit-clip.svg")], Machine::named("grbl-laser").unwrap());
    let given = job(
        "sheet = '300x150';copies = 3",
        "colours = 'blue';operation = 'score';power = 9;[[operation]];colours = 'red';kerf = 3",
    );
    let exported = |machine| convert_sheets(&drawings, &given, machine, &Shaping::default(), Format::Dxf).unwrap();
    let programs = cut_sheets(&drawings, &given, &machine, false).unwrap();
    for (file, program) in exported(Some(&machine)).iter().zip(&programs) {
        assert_eq!(file.report().sheet, program.report().sheet);
        let (found, bounds) = (read(file.bytes()).bounds(), program.report().size.bounds);
        [found.x0, found.y0, found.x1, found.y1].into_iter().zip(bounds).for_each(|(a, b)| assert_near(a, b, 0.02));
    }
    let own = exported(None);
    let alone = |index: usize| {
        convert_sheets(&drawings[index..=index], &Job::default(), None, &Shaping::default(), Format::Dxf).unwrap()[0]
            .report()
            .arcs
    };
    assert_eq!(own.iter().map(|file| file.report().arcs).sum::<usize>(), 3 * (alone(0) + alone(1)));
}

#[test]
fn nesting_reports_its_progress_and_can_be_cancelled() {
    let mut given = job("sheet = '2000x600';copies = 40", "colours = 'red'");
    given.layout.effort = Some(arcwright::job::Effort::Best);
    std::thread::scope(|scope| {
        let run = scope.spawn(|| {
            cut_sheets(&[read_sample("kit-side.svg")], &given, &Machine::named("grbl-laser")?, false).map(drop)
        });
        while given.progress.stage().0 != "nesting" && !run.is_finished() {
            std::thread::yield_now();
        }
        given.progress.cancel();
        assert!(matches!(run.join().unwrap(), Err(Error::Cancelled)));
    });
}

#[test]
fn a_label_that_is_too_long_stays_with_its_part() {
    let stroke = |x: f64| ("label", polyline(&[(x, 5.0), (x + 6.0, 15.0)]));
    let drawing = [layered(&[
        ("cut", rectangle(0.0, 0.0, 40.0, 20.0)),
        stroke(37.0),
        stroke(46.0),
        stroke(55.0),
        stroke(90.0),
        stroke(130.0),
    ])];
    let sheets = on_laser(
        &drawing,
        "sheet = '200x100';arrange = 'nest'",
        "layers = 'label';operation = 'score';power = 9;[[operation]];layers = 'cut'",
    );
    let sizes =
        parts(&sheets[0]).iter().map(|part| (part.bounds[2] - part.bounds[0]).max(part.bounds[3] - part.bounds[1]));
    assert_eq!(sizes.map(f64::round).filter(|size| *size > 10.0).collect::<Vec<_>>(), [61.0]);
    assert!(of_kind(&sheets[0].report().notices, "loose-marks")[0].to_string().contains("as are 1 more"));
}

#[test]
fn a_part_that_may_not_lie_in_a_hole_is_told_why() {
    let drawing = [layered(&[
        ("a", circle(50.0, 50.0, 45.0)),
        ("a", circle(50.0, 50.0, 35.0)),
        ("b", rectangle(110.0, 10.0, 130.0, 30.0)),
    ])];
    let keys = "layers = 'a';[[operation]];layers = 'b';[[placement]];from = [110, 10];to = [40, 40]";
    assert_refused(try_sheets(&drawing, "grbl-laser", "", keys), "if the last operation cuts the hole");
}

#[test]
fn a_torch_never_pierces_in_the_lead_of_a_neighbour() {
    let square = [drawing_of(&[rectangle(0.0, 0.0, 40.0, 40.0)])];
    for keys in ["kerf = 1.5", "kerf = 1.5;tabs = 2"] {
        let lines = cuts(&try_sheets(&square, "grbl-plasma", "sheet = '300x200';copies = 12", keys).unwrap()[0]);
        let lines: Vec<_> = lines.into_iter().filter(|line| length(line) > 1.0).collect();
        assert!(lines.len() >= 12);
        for (index, line) in lines.iter().enumerate() {
            assert!(distance(line[0], &lines[..index]) > 2.0, "{keys}: the pierce at {:?}", line[0]);
        }
    }
}

#[test]
fn the_margin_has_room_for_the_overscan() {
    let sheets = on_laser(&[plate()], "sheet = '200x100';copies = 2", "operation = 'hatch';overscan = 10");
    assert!(crate::support::machine::moves(sheets[0].text()).iter().all(|step| step.end().x >= 0.0));
}
