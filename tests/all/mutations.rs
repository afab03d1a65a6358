//! Damaged files may be refused or read, but must never panic or hang.

use arcwright::check::check;
use arcwright::job::{Format, Geometry, Job, Machine, Shaping, convert, cut, info};
use arcwright::shrink::{ShrinkOptions, shrink};
use fastrand::Rng;

use crate::require;
use crate::support::machine::bad_arc;
use crate::support::{for_seeds, laser, mill, read_sample, sample, try_cut, try_read};

const NUMBERS: [&str; 12] =
    ["0", "-0", "1", "-1", "3", "0.0000001", "1e-300", "99999", "1e9", "1e308", "nan", "18446744073709551616"];

fn mutated(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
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

#[test]
fn drawings() {
    let files = ["lettering.svg", "bracket.dxf", "coaster.svg"].map(|name| std::fs::read(sample(name)).unwrap());
    let files = [
        &files[..],
        &[read_sample("bracket.dxf").to_json().into_bytes(), include_bytes!("../stored/drawing-1.json").to_vec()],
    ]
    .concat();
    for_seeds(300, |random| {
        let Ok(drawing) = try_read(mutated(&files[random.usize(0..files.len())], random)) else { return Ok(()) };
        let result = match random.usize(0..5) {
            0 => info(&drawing, &Geometry::default()).map(|_| String::new()),
            1 => convert(&drawing, &Geometry::default(), &Shaping::default(), Format::Dxf, &Default::default())
                .map(|_| String::new()),
            kind => try_cut(&drawing, "grbl-laser", ["", "kerf = 0.2", "kerf = 3"][kind - 2])
                .map(|program| program.text().to_owned()),
        };
        require!(!matches!(result, Err(arcwright::Error::Verification { .. })), "{result:?}");
        require!(result.ok().and_then(|text| bad_arc(&text)).is_none(), "a bad arc");
        Ok(())
    });
}

#[test]
fn programs() {
    let drawing = read_sample("bracket.dxf");
    let programs = [laser(&drawing, "[program];no-arcs = true"), mill(&drawing, "kerf = 3;depth = 2;entry = 'helix'")];
    for_seeds(200, |random| {
        let (bytes, mut options, mut output) =
            (mutated(programs[random.usize(0..2)].text().as_bytes(), random), ShrinkOptions::default(), Vec::new());
        options.no_arcs = random.bool();
        let is_shrunk = shrink(std::io::Cursor::new(&bytes), &mut output, &options).is_ok();
        require!(!is_shrunk || options.no_arcs || output.len() <= bytes.len(), "it grew");
        if let Ok(mut inspection) = check(&bytes, &Machine::named("grbl-mill").unwrap()) {
            _ = if random.bool() {
                inspection.against_program(&output, None)
            } else {
                inspection.against_drawing(&drawing, &Geometry::default(), 0.0, None)
            };
            require!(inspection.preview("mutant").svg(Default::default()).ends_with("</svg>\n"), "no picture");
        }
        Ok(())
    });
}

#[test]
fn jobs_and_profiles() {
    let (drawing, job) = (read_sample("sign.svg"), std::fs::read(sample("sign.toml")).unwrap());
    let profile = Machine::built_in().find(|(name, _)| *name == "linuxcnc").unwrap().1.as_bytes();
    for_seeds(40, |random| {
        let (job, profile) = if random.bool() {
            (mutated(&job, random), profile.to_vec())
        } else {
            (job.clone(), mutated(profile, random))
        };
        if let (Ok(job), Ok(machine)) = (Job::from_toml(&job), Machine::from_toml(&profile))
            && let Ok(program) = cut(&drawing, &job, &machine)
        {
            require!(program.report().deviation.largest <= 0.01, "over the tolerance");
        }
        Ok(())
    });
}
