//! Damaged files may be refused or read, but must never panic or hang. A refusal must say why, what is accepted
//! must be right, and so much damage is harmless that a fair share must be accepted.

use std::sync::atomic::{AtomicUsize, Ordering};

use arcwright::Error;
use arcwright::check::check;
use arcwright::drawing::{Contour, Drawing};
use arcwright::job::{Format, Geometry, Job, Machine, Shaping, convert, cut, info};
use arcwright::shrink::{ShrinkOptions, shrink};
use fastrand::Rng;

use crate::require;
use crate::support::machine::{Place, bad_arc, feeds};
use crate::support::measure::{distance, flattened};
use crate::support::{for_seeds, laser, mill, read_sample, sample, seeds, try_cut, try_read};

const NUMBERS: [&str; 12] =
    ["0", "-0", "1", "-1", "3", "0.0000001", "1e-300", "99999", "1e9", "1e308", "nan", "18446744073709551616"];

fn mutated(original: &[u8], random: &mut Rng) -> Vec<u8> {
    mutated_in(random.usize(1..4), original, random)
}

fn mutated_in(places: usize, original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..places {
        let at = random.usize(0..bytes.len().max(1)).min(bytes.len());
        let end = (at + random.usize(1..40)).min(bytes.len());
        match random.usize(0..9) {
            0 => _ = bytes.splice(at..(at + 1).min(end), [random.u8(..)]),
            1 => _ = bytes.drain(at..end),
            2 => _ = bytes.splice(at..at, bytes[at..end].to_vec()),
            3 if random.bool() => bytes.truncate(at),
            _ => {
                let is_number = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
                let from = at + bytes[at..].iter().take_while(|byte| !is_number(byte)).count();
                let to = from + bytes[from..].iter().take_while(|byte| is_number(byte)).count();
                bytes.splice(from..to, NUMBERS[random.usize(0..NUMBERS.len())].bytes());
            }
        }
    }
    bytes
}

/// Runs a property that answers whether its mutant was accepted. At least a fifth must be, and not all.
fn for_mutants(quick: u64, property: impl Fn(&mut Rng) -> Result<bool, String> + Sync) {
    let accepted = AtomicUsize::new(0);
    for_seeds(quick, |random| {
        accepted.fetch_add(usize::from(property(random)?), Ordering::Relaxed);
        Ok(())
    });
    let (accepted, all) = (accepted.into_inner(), seeds(quick).count());
    assert!(5 * accepted >= all && accepted < all, "{accepted} of {all} were accepted");
}

/// A refusal must blame the input, not the result.
fn refused(error: Error) -> Result<bool, String> {
    require!(matches!(error, Error::Input { .. } | Error::Setting(_) | Error::NothingToCut(_)), "{error:?}");
    Ok(false)
}

/// Returns the chosen contours as polylines.
fn outlines(drawing: &Drawing, is_chosen: impl Fn(&Contour) -> bool) -> Vec<Vec<Place>> {
    let outline = |contour: &Contour| {
        let mut points: Vec<Place> = contour.curves().iter().flat_map(|curve| flattened(curve, 5e-4)).collect();
        points.extend(points.first().copied().filter(|_| contour.is_closed()));
        points
    };
    drawing.contours().iter().filter(|contour| is_chosen(contour)).map(outline).collect()
}

/// Returns the distance to `outlines`, seen from above, of the middle and the end of up to 100 feed moves.
fn distances(program: &str, outlines: &[Vec<Place>]) -> Vec<f64> {
    let moves = feeds(program);
    let points = moves.iter().step_by(moves.len() / 100 + 1).flat_map(|step| {
        let points = step.places(0.4 * step.start().distance(step.end()).max(1.0), 1e9);
        [points[(points.len() - 1) / 2], step.to]
    });
    points.map(|[x, y, _]| distance([x, y, 0.0], outlines)).collect()
}

#[test]
fn drawings() {
    let mut files =
        ["lettering.svg", "bracket.dxf", "coaster.svg"].map(|name| std::fs::read(sample(name)).unwrap()).to_vec();
    files.push(read_sample("bracket.dxf").to_json().into_bytes());
    files.push(include_bytes!("../stored/drawing-1.json").to_vec());
    files.push(crate::pdf::sticker());
    for_mutants(400, |random| {
        let drawing = match try_read(mutated(&files[random.usize(0..files.len())], random)) {
            Ok(drawing) => drawing,
            Err(error) => return refused(error),
        };
        let is_right = match random.usize(0..5) {
            0 => info(&drawing, &Geometry::default()).map(|info| {
                info.layers.iter().map(|layer| layer.closed + layer.open).sum::<usize>() == info.closed + info.open
            }),
            1 => convert(&drawing, &Geometry::default(), &Shaping::default(), Format::Dxf, &Default::default())
                .map(|converted| converted.report().deviation.largest <= 0.01 && try_read(converted.bytes()).is_ok()),
            kind => {
                let kerf = [0.0, 0.2, 3.0][kind - 2];
                try_cut(&drawing, "grbl-laser", &format!("kerf = {kerf}")).map(|program| {
                    let found = distances(program.text(), &outlines(&drawing, |_| true));
                    found.iter().all(|distance| *distance <= 0.5 * kerf + 0.011) && bad_arc(program.text()).is_none()
                })
            }
        };
        match is_right {
            Ok(true) => Ok(true),
            Ok(false) => Err("a wrong result".to_owned()),
            Err(error) => refused(error),
        }
    });
}

#[test]
fn programs() {
    let drawing = read_sample("bracket.dxf");
    let programs = [laser(&drawing, "[program];no-arcs = true"), mill(&drawing, "kerf = 3;depth = 2;entry = 'helix'")];
    for_mutants(200, |random| {
        let bytes = mutated(programs[random.usize(0..2)].text().as_bytes(), random);
        let (mut options, mut output) = (ShrinkOptions::default(), Vec::new());
        options.no_arcs = random.bool();
        let shrunk = shrink(std::io::Cursor::new(&bytes), &mut output, &options);
        if let Ok(mut inspection) = check(&bytes, &Machine::named("grbl-mill").unwrap()) {
            if shrunk.is_ok() && inspection.report().faults.is_empty() {
                inspection.against_program(&output, None).map_err(|error| error.to_string())?;
                require!(
                    inspection.report().faults.is_empty(),
                    "shrinking changed it: {:?}",
                    inspection.report().faults
                );
            } else {
                inspection
                    .against_drawing(&drawing, &Geometry::default(), 0.0, None)
                    .map_err(|error| error.to_string())?;
            }
            require!(inspection.preview("mutant").svg(Default::default()).ends_with("</svg>\n"), "no picture");
        }
        require!(shrunk.is_err() || options.no_arcs || output.len() <= bytes.len(), "it grew");
        Ok(shrunk.is_ok())
    });
}

#[test]
fn jobs_and_profiles() {
    let (drawing, job) = (read_sample("sign.svg"), std::fs::read(sample("sign.toml")).unwrap());
    let profile = Machine::built_in().find(|(name, _)| *name == "linuxcnc").unwrap().1.as_bytes();
    for_mutants(60, |random| {
        // These files are checked so strictly that few would get as far as planning with more than one fault.
        let is_job_damaged = random.bool();
        let (job, profile) = if is_job_damaged {
            (mutated_in(1, &job, random), profile.to_vec())
        } else {
            (job.clone(), mutated_in(1, profile, random))
        };
        let (job, machine) = match (Job::from_toml(&job), Machine::from_toml(&profile)) {
            (Ok(job), Ok(machine)) => (job, machine),
            (Err(error), _) | (_, Err(error)) => return refused(error),
        };
        let program = match cut(&drawing, &job, &machine) {
            Ok(program) => program,
            // A profile's own lines are part of the program, so damage to them may well fail verification.
            Err(Error::Verification { .. }) if !is_job_damaged => return Ok(false),
            Err(error) => return refused(error),
        };
        if let Some(last) = job.operations.last().filter(|last| last.layers == ["outline"])
            && let Some(diameter) = last.tool_diameter
            && let Some((_, cut_out)) = program.text().split_once("(tool: 2 ")
        {
            let found = distances(&format!("({cut_out}"), &outlines(&drawing, |contour| contour.layer() == "outline"));
            let nearest = found.into_iter().fold(f64::INFINITY, f64::min);
            require!(
                (nearest - 0.5 * diameter).abs() <= 0.011,
                "the {diameter} mm tool runs {nearest} mm from the part"
            );
        }
        let inspection = check(program.text().as_bytes(), &machine).map_err(|error| error.to_string())?;
        require!(inspection.report().faults.is_empty(), "{:?}", inspection.report().faults);
        Ok(true)
    });
}

#[test]
fn images() {
    let files = crate::bitmaps::in_each_format(crate::support::images::shape(40, 30, |x, y| {
        (x - 20.0).hypot(y - 15.0) % 8.0 < 4.0
    }));
    for_mutants(300, |random| {
        let mut bytes = files[random.usize(0..files.len())].clone();
        for _ in 0..random.usize(1..4) {
            // Most of what a decoder decides by is in the header.
            let reach = if random.bool() { 64 } else { bytes.len() };
            let at = random.usize(0..reach);
            bytes[at] ^= 1 << random.u8(0..8);
        }
        let mut options = arcwright::drawing::ReadOptions::default();
        options.trace = random.bool().then_some(arcwright::drawing::Trace::Centreline);
        let keys = if options.trace.is_none() && random.bool() {
            "operation = 'raster'; line-interval = 1"
        } else {
            "kerf = 0.1"
        };
        let made = Drawing::read(&bytes, &options)
            .and_then(|drawing| try_cut(&drawing, "grbl-laser", &format!("{keys}; [drawing]; width = 20")));
        made.map_or_else(refused, |_| Ok(true))
    });
}
