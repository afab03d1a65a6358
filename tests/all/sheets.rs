//! Seeded sheets of close, nested and concave parts, with every mix of settings, run through the tests' own simulator.

use arcwright::check::check;
use arcwright::curve::Curve;
use arcwright::drawing::{Colour, Drawing};
use arcwright::job::{Job, Machine, Program, cut};
use arcwright::kurbo::{Affine, Point, Rect};
use fastrand::Rng;

use crate::require;
use crate::support::machine::{Place, moves};
use crate::support::measure::{distance, flat, flattened, is_material, winding};
use crate::support::shapes::{self, between, circle, pick, polygon, rectangle};
use crate::support::stock::{Stock, Tool};
use crate::support::{for_seeds, of_kind};

const THICKNESS: f64 = 4.0;

struct Part {
    /// Its rim, then its holes.
    outlines: Vec<Curve>,
    /// A point well inside its material.
    core: Point,
    layer: &'static str,
}

/// One or two parts that fill the square from -15 to 15, more or less.
fn parts(random: &mut Rng, diameter: f64) -> Vec<(Vec<Curve>, Point)> {
    let square = rectangle(-15.0, -15.0, 15.0, 15.0);
    let half = 0.5 * diameter * pick(random, &[1.0, 1.05, 1.3, 1.9, 2.1, 3.0]);
    let fitted = |curve: Curve| {
        let bounds = curve.bounds();
        curve.transformed(
            Affine::scale_non_uniform(30.0 / bounds.width(), 30.0 / bounds.height())
                * Affine::translate(-bounds.center().to_vec2()),
        )
    };
    let corner = Point::new(-13.0, -13.0);
    match random.usize(0..9) {
        0 => vec![(vec![square], corner)],
        1 => vec![(
            vec![circle(0.0, 0.0, 15.0), circle(2.0, 0.0, between(random, 0.45 * diameter, 9.0))],
            Point::new(-12.0, 0.0),
        )],
        2 => {
            vec![(vec![polygon(&[(-15., -15.), (15., -15.), (15., -3.), (-3., -3.), (-3., 15.), (-15., 15.)])], corner)]
        }
        3 => {
            let mouth =
                [(15., -half), (6., -half), (6., -9.), (-9., -9.), (-9., 9.), (6., 9.), (6., half), (15., half)];
            vec![(
                vec![polygon(&[&[(-15., -15.), (15., -15.)], &mouth[..], &[(15., 15.), (-15., 15.)]].concat())],
                corner,
            )]
        }
        4 => vec![(vec![fitted(shapes::glyph(random))], Point::ZERO)],
        5 => vec![(vec![fitted(shapes::blob(random))], Point::ZERO)],
        6 => vec![(vec![square, rectangle(-half, -8.0, half, 8.0)], corner)],
        _ => {
            let inner = (12.0 - 2.0 * half).max(2.5);
            let island = if random.bool() { circle(0.0, 0.0, inner) } else { rectangle(-inner, -inner, inner, inner) };
            vec![(vec![square, rectangle(-12.0, -12.0, 12.0, 12.0)], corner), (vec![island], Point::ZERO)]
        }
    }
}

struct Sheet {
    parts: Vec<Part>,
    drawing: Drawing,
    job: String,
    diameters: Vec<f64>,
    /// The middle of a round pocket and its radius.
    pocket: Option<(Point, f64)>,
}

fn settings(random: &mut Rng, has_tabs: bool) -> String {
    let mut keys = format!("step-down = 1.7\nentry = '{}'\n", pick(random, &["plunge", "ramp", "helix"]));
    let options = [
        &["", "lead = 3\n", "lead = 2\nlead-shape = 'line'\n"][..],
        &["", "allowance = 0.3\n"],
        &["", "", "", "dogbone = true\n", "tbone = true\n"],
        &["", "", "", "overcut = 2\n", "corners = 'sharp'\n", "direction = 'conventional'\n"],
        if has_tabs {
            &[
                "tabs = 3\n",
                "tabs = 4\ntab-width = 2\n",
                "tab-spacing = 50\ntab-height = 0.8\n",
                "tabs = 2\nhold-slugs = 10\n",
            ]
        } else {
            &[""]
        },
    ];
    for choices in options {
        keys += pick(random, choices);
    }
    keys
}

fn sheet(random: &mut Rng) -> Sheet {
    let diameter = pick(random, &[2.0, 3.0, 3.175, 4.0]);
    let turn = Affine::rotate(pick(random, &[0.0, 0.0, 0.3, 1.0]));
    let pitch = 30.0 + diameter * pick(random, &[0.6, 1.0, 1.1, 1.4, 1.9, 2.0, 2.2, 2.8, 4.0]);
    let (columns, rows) = (random.usize(1..4), random.usize(1..4));
    let (is_split, has_hole_layer) = (random.bool(), random.bool());
    let mut sheet = Sheet {
        parts: Vec::new(),
        drawing: Drawing::default(),
        job: String::new(),
        diameters: Vec::new(),
        pocket: None,
    };
    for cell in 0..columns * rows {
        let place = turn * Affine::translate(((cell % columns) as f64 * pitch, (cell / columns) as f64 * pitch));
        let place = place * Affine::rotate(random.usize(0..4) as f64 * std::f64::consts::FRAC_PI_2);
        let layer = if is_split && cell % 2 == 1 { "b" } else { "a" };
        let group = parts(random, diameter);
        let is_nest = group.len() > 1;
        for (outlines, core) in group {
            let outlines: Vec<Curve> = outlines.iter().map(|outline| outline.transformed(place)).collect();
            for (number, outline) in outlines.iter().enumerate() {
                let is_apart = number > 0 && has_hole_layer && !is_nest;
                sheet.drawing.add(outline.clone(), if is_apart { "holes" } else { layer }, Colour::default());
            }
            sheet.parts.push(Part { outlines, core: place * core, layer });
        }
    }
    let has_layer =
        |sheet: &Sheet, layer: &str| sheet.drawing.contours().iter().any(|contour| contour.layer() == layer);
    let mut operations: Vec<(String, f64)> = Vec::new();
    let first = &sheet.parts[0];
    let room =
        distance(flat(first.core), &first.outlines.iter().map(|outline| flattened(outline, 0.01)).collect::<Vec<_>>());
    if room > 4.0 {
        let (entry, allowance) = (pick(random, &["plunge", "ramp", "helix"]), pick(random, &[0.0, 0.3]));
        sheet.pocket = Some((first.core, room - 1.5));
        sheet.drawing.add(circle(first.core.x, first.core.y, room - 1.5), "pocket", Colour::default());
        let keys =
            format!("operation = 'pocket'\ndepth = 2\nstep-down = 1.2\nentry = '{entry}'\nallowance = {allowance}\n");
        operations.push((format!("layers = ['pocket']\n{keys}"), diameter));
    }
    let has_tabs = random.u8(..4) > 0;
    let is_given = random.bool();
    let depth = if is_given { String::new() } else { format!("depth = {THICKNESS}\n") };
    for layer in ["holes", "a", "b"].into_iter().filter(|layer| has_layer(&sheet, layer)) {
        let keys = settings(random, has_tabs && layer != "holes");
        operations.push((
            format!("layers = ['{layer}']\n{depth}{keys}"),
            if layer == "b" && random.u8(..3) == 0 { 2.5 } else { diameter },
        ));
    }
    sheet.job = "version = 1\n".to_owned();
    if is_given {
        sheet.job += &format!("[stock]\nstock-thickness = {THICKNESS}\nbreak-through = 0.2\n");
    }
    if random.u8(..8) == 0 {
        sheet.job += "[program]\nno-arcs = true\n";
    }
    for (number, (keys, diameter)) in operations.into_iter().enumerate() {
        sheet.job += &format!("[[operation]]\nname = '{number}'\ntool-diameter = {diameter}\n{keys}");
        sheet.diameters.push(diameter);
    }
    sheet
}

fn simulate(sheet: &Sheet, program: &Program) -> Result<(), String> {
    let warns = |kind: &str| !of_kind(&program.report().notices, kind).is_empty();
    let [x0, y0, _, x1, y1, _] = program.report().program.bounds;
    let mut stock = Stock::new(Rect::new(x0, y0, x1, y1).union(sheet.drawing.bounds()).inflate(4.013, 4.027), 0.2);
    let rings: Vec<Vec<Vec<Place>>> = sheet
        .parts
        .iter()
        .map(|part| part.outlines.iter().map(|outline| flattened(outline, 0.005)).collect())
        .collect();
    let starts: Vec<usize> = program
        .text()
        .lines()
        .enumerate()
        .filter(|(_, line)| line.starts_with("(operation"))
        .map(|(line, _)| line)
        .collect();
    let steps = moves(program.text());
    let mut is_held = vec![true; sheet.parts.len()];
    for stroke in steps.chunk_by(|a, b| (a.code == 0) == (b.code == 0)) {
        let mut cells: Vec<usize> = Vec::new();
        for step in stroke {
            let operation = starts.partition_point(|start| *start < step.line) - 1;
            stock.cut(step, Tool::flat(0.5 * sheet.diameters[operation]), |cell| cells.push(cell))?;
            let ramps =
                sheet.job.split("[[operation]]").nth(operation + 1).is_some_and(|keys| !keys.contains("plunge"));
            if let Some(load) = stock.loads.last().filter(|load| load.step.line == step.line) {
                require!(load.bite <= 1.7 + 0.03, "line {} bites {}", step.line, load.bite);
                require!(
                    !ramps || load.descent <= 5.1 || warns("steep-entry"),
                    "line {} descends at {}°",
                    step.line,
                    load.descent
                );
            }
        }
        for part in (0..sheet.parts.len()).filter(|part| !is_held[*part] && !warns("loose-work") && !warns("order")) {
            let touched = cells.iter().step_by(3).map(|cell| stock.middle(*cell)).find(|cell| {
                sheet.parts[part].core.distance(*cell) < 45.0
                    && winding(flat(*cell), &rings[part][0]) != 0
                    && distance(flat(*cell), &rings[part][..1]) > 0.02
            });
            require!(touched.is_none(), "line {} works on a loose part at {touched:?}", stroke[0].line);
        }
        if stroke.iter().any(|step| step.code > 0 && step.to[2] <= -THICKNESS) {
            let joined = stock.joined_to(0, THICKNESS);
            is_held = sheet.parts.iter().map(|part| joined[stock.index(part.core.x, part.core.y)]).collect();
        }
    }

    let has_tabs = sheet.job.contains("tab");
    for (number, (part, rings)) in sheet.parts.iter().zip(&rings).enumerate() {
        let is_excused = if has_tabs {
            warns("fewer-tabs") || warns("loose-part")
        } else {
            warns("joined-parts") || warns("narrow-gap")
        };
        require!(
            is_held[number] == has_tabs || is_excused,
            "part {number} on {} is held: {}",
            part.layer,
            is_held[number]
        );
        // A relief bites into its walls, by up to a radius.
        let margin = if sheet.job.contains("bone") { 2.05 } else { 0.03 };
        let bounds = part.outlines[0].bounds();
        let cut_cells =
            stock.cells().filter(|(cell, height)| *height < 0.0 && bounds.contains(Point::new(cell[0], cell[1])));
        for (cell, height) in cut_cells.step_by(5) {
            let is_pocket = sheet
                .pocket
                .is_some_and(|(middle, radius)| middle.distance(Point::new(cell[0], cell[1])) < radius + 0.03);
            let is_meant = is_pocket && height >= -2.001;
            require!(
                is_meant || !is_material(cell, rings) || distance(cell, rings) < margin,
                "part {number} is cut at {cell:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn no_job_harms_a_tool_or_a_part() {
    for_seeds(24, |random| {
        let sheet = sheet(random);
        let (job, machine) = (Job::from_toml(sheet.job.as_bytes()).unwrap(), Machine::named("grbl-mill").unwrap());
        let judged = || {
            let program = cut(&sheet.drawing, &job, &machine).map_err(|error| error.to_string())?;
            simulate(&sheet, &program)?;
            let mut inspection = check(program.text().as_bytes(), &machine).unwrap();
            inspection.against_job(&sheet.drawing, &job, &machine).map_err(|error| error.to_string())?;
            require!(inspection.report().faults.is_empty(), "check: {:?}", inspection.report().faults[0]);
            Ok(())
        };
        judged().map_err(|cause: String| cause)
    });
}
