use std::fmt::Write;
use std::io::Cursor;

use arcwright::kurbo::Vec2;
use arcwright::shrink::{Planes, ShrinkOptions, ShrinkReport, shrink};
use fastrand::Rng;

use crate::require;
use crate::support::machine::{Modes, Place, bad_arc, feeds, moves, polyline, run};
use crate::support::measure::follows_in_order;
use crate::support::shapes::between;
use crate::support::{assert_refused, for_seeds, of_kind};

pub fn try_shrink(
    program: &[u8],
    set: impl FnOnce(&mut ShrinkOptions),
) -> Result<(Vec<u8>, ShrinkReport), arcwright::Error> {
    let (mut options, mut output) = (ShrinkOptions::default(), Vec::new());
    set(&mut options);
    shrink(Cursor::new(program), &mut output, &options).map(|report| (output, report))
}

pub fn shrunk_with(program: &str, set: impl FnOnce(&mut ShrinkOptions)) -> String {
    String::from_utf8(try_shrink(program.as_bytes(), set).unwrap().0).unwrap()
}

pub fn shrunk(program: &str) -> String {
    shrunk_with(program, |_| ())
}

/// A quarter circle of radius 10 from X10 Y0 in 40 lines, each as `line` writes it.
fn quarter(line: impl Fn(usize, f64, f64) -> String) -> String {
    (1..=40)
        .map(|step| (step, Vec2::from_angle(step as f64 * std::f64::consts::PI / 80.0) * 10.0))
        .map(|(step, at)| line(step, at.x, at.y))
        .collect()
}

fn plain_quarter() -> String {
    quarter(|_, x, y| format!("G1 X{x:.4} Y{y:.4}\n"))
}

#[test]
fn it_answers_in_the_programs_own_dialect() {
    let cases = [
        (format!("G0 X10 Y0\nF90\n{}M2", plain_quarter()), "G0 X10 Y0\nF90\nG3 X0. Y10. I-10. J0.\nG1\nM2"),
        (
            format!("n5g00x10y0\r\n{}g00z5\r\n", quarter(|n, x, y| format!("n{}g01x{x:.4}y{y:.4}f90.0\r\n", n + 9))),
            "n5g00x10y0\r\nn10g03x0.y10.i-10.j0.f90.0\r\ng00z5\r\n",
        ),
        (
            format!("G90.1 G0 X10 Y0\rG1 F9\r{}X-5\r", quarter(|_, x, y| format!("X{x:.4} Y{y:.4}\r"))),
            "G90.1 G0 X10 Y0\rG1 F9\rG3 X0. Y10. I0. J0.\rG1\rX-5\r",
        ),
    ];
    cases.iter().for_each(|(program, expected)| assert_eq!(shrunk(program), *expected));
}

#[test]
fn any_encoding_comes_back_as_it_went_in() {
    let program = |moves: &str| format!("\u{feff}(Größe 🙂)\nG0 X0 Y0\n{moves}");
    let (long, short) = (program("G1 X1 F9\nG1 X2\nG1 X3\n"), program("G1 X3 F9\n"));
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.as_bytes().to_vec(),
        |text| {
            text.chars()
                .skip(1)
                .map(|character| character as u8 | if character.is_ascii() { 0 } else { 0x80 })
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().skip(1).flat_map(u16::to_be_bytes).collect(),
    ];
    encodings.iter().for_each(|encode| assert_eq!(try_shrink(&encode(&long), |_| ()).unwrap().0, encode(&short)));
}

#[test]
fn it_never_fits_across_a_change_but_does_across_a_repeat() {
    let with = |between: &str| shrunk(&format!("G0 X0 Y0\nM3 S5\nG1 X1 F90\nG1 X2\n{between}\nG1 X3\nG1 X4\n"));
    for barrier in ["F91", "S6", "M5", "T2", "G18", "G4 P1", "M0", "(note)", "; note", "G55"] {
        assert!(with(barrier).contains(&format!("G1 X2 F90\n{barrier}\n")), "{barrier}");
    }
    for repeat in ["F90", "S5", "G1 X2.5 F90.0", "G1 X2", ""] {
        assert_eq!(feeds(&with(repeat)).len(), 1, "{repeat}");
    }
    // On a Duet, only the move with the S burns.
    let once_lit = "G0 X0 Y0\nM3 S5\nG1 X1 F90\nG1 X2\nG1 X2.5 S5\nG1 X3\nG1 X4\n";
    assert!(shrunk(once_lit).ends_with("G1 X2 F90\nG1 X2.5 S5\nG1 X4\n"));
    let on_grbl = shrunk_with(once_lit, |options| options.machine = arcwright::job::Machine::named("grbl-laser").ok());
    assert!(on_grbl.ends_with("M3 S5\nG1 X4 F90\n"));
}

#[test]
fn what_it_cannot_be_sure_of_stays_and_is_counted() {
    let arc = format!("G0 X10 Y0\n{}", plain_quarter());
    let cases = [
        (format!("G41 D1\n{arc}"), "cutter compensation"),
        (format!("G93\n{arc}"), "inverse-time"),
        (format!("o10 sub\n{arc}o10 endsub\no10 call\n"), "subroutines"),
        (format!("M98 P5\nM30\nO5\n{arc}M99\n"), "subroutines"),
        (format!("G0 X10 Y0\n{}GOTO 20\n", quarter(|n, x, y| format!("N{n} G1 X{x:.4} Y{y:.4}\n"))), "jumped to"),
        (quarter(|n, x, y| format!("G1 X{x:.4} Y{y:.4} E{n}\n")), "extruder"),
        (quarter(|n, x, y| format!("G1 X{x:.4} Y{y:.4} A{n}\n")), "rotary"),
        (quarter(|_, x, y| format!("/G1 X{x:.4} Y{y:.4}\n")), "block delete"),
        (quarter(|n, x, y| format!("N{n} G1 X{x:.4} Y{y:.4}*7\n")), "checksums"),
        (quarter(|_, x, y| format!("G1 X[{x:.4}+#1] Y{y:.4}\n")), "variables"),
        (format!("G0 X0 Y0 Z5\nG81 Z-1 R1 F9\n{}", quarter(|n, _, _| format!("X{n}\n"))), "canned cycles"),
        ("G0 X0 Y0\nG28\nG1 X1 F9\nG1 X2\n".to_owned(), "unknown position"),
    ];
    for (program, reason) in cases {
        let (output, report) = try_shrink(program.as_bytes(), |_| ()).unwrap();
        assert_eq!(output, program.as_bytes(), "{reason}");
        assert!(
            of_kind(&report.notices, "untouched").iter().any(|notice| notice.message.contains(reason)),
            "{reason}: {:?}",
            report.notices
        );
    }
}

#[test]
fn retraced_strokes_and_corners_survive_and_collinear_moves_merge_in_space() {
    let path = |text: &str| {
        feeds(&shrunk(&format!("G0 X0 Y0 Z0\nG1 F9\n{}\n", text.replace(',', "\n"))))
            .iter()
            .map(|step| step.to)
            .collect::<Vec<Place>>()
    };
    assert_eq!(path("X1,X2,X5,X4,X1,X3,X9"), [[5., 0., 0.], [1., 0., 0.], [9., 0., 0.]]);
    assert_eq!(path("X1Y1Z1,X1Y1Z1,X2Y2Z2,X4Y4Z4,Z3,Z1"), [[4., 4., 4.], [4., 4., 1.]]);
}

#[test]
fn ramps_become_helices_and_upright_arcs_need_all_planes() {
    let helix = feeds(&shrunk(&format!(
        "G0 X10 Y0 Z0\nF9\n{}",
        quarter(|n, x, y| format!("G1 X{x:.4} Y{y:.4} Z{:.3}\n", -0.05 * n as f64))
    )));
    assert_eq!((helix.len(), helix[0].code, helix[0].to), (1, 3, [0.0, 10.0, -2.0]));
    let upright = format!("G0 X10 Y3 Z0\nF9\n{}G2 X2 I1\n", quarter(|_, x, z| format!("G1 X{x:.4} Z{z:.4}\n")));
    assert!(!shrunk(&upright).contains("G18"));
    assert_eq!(
        shrunk_with(&upright, |options| options.planes = Planes::All),
        "G0 X10 Y3 Z0\nF9\nG18\nG2 X0. Z10. I-10. K0.\nG17\nG2 X2 I1\n"
    );
}

#[test]
fn no_arcs_expands_arcs_and_keeps_their_other_words() {
    let program = "G0 X10 Y0 Z0\nN7 G3 X0 Y10 Z-1 R10 F90 (round)\nX0 Y10 J-10\nG91 G2 X5 I2.5\nG1 X30\n";
    let lines = shrunk_with(program, |options| (options.no_arcs, options.max_segment) = (true, Some(4.0)));
    assert!(
        lines.contains("N7 (round)\nG1 ")
            && feeds(&lines)
                .iter()
                .all(|step| step.code == 1 && step.feed == 90.0 && step.start().distance(step.end()) <= 4.0)
    );
    let [before, after] = [program, &lines].map(|text| polyline(&feeds(text), 0.1, 1e-4));
    assert!(follows_in_order(&before, &after, 0.0101) && follows_in_order(&after, &before, 0.0101));
    // Chords with their ends on the arcs would take 107.
    assert!(feeds(&shrunk_with(program, |options| options.no_arcs = true)).len() <= 85);
    assert_refused(
        try_shrink(b"G0 X1 Y0\nG2 X0 Y1 I-1 E5\n", |options| options.no_arcs = true),
        "line 2: cannot turn this arc into lines",
    );
}

#[test]
fn when_little_shrinks_it_says_what_would_help() {
    let coarse: String = (1..60)
        .map(|step| Vec2::from_angle(f64::from(step) / 10.0) * 30.0)
        .map(|at| format!("G1 X{:.3} Y{:.3}\n", at.x, at.y))
        .collect();
    let report = try_shrink(format!("G0 X30 Y0\nF9\n{coarse}").as_bytes(), |_| ()).unwrap().1;
    // The chords sag by 0.04 mm, and an arc may lie half of that to each side.
    let moves =
        feeds(&shrunk_with(&format!("G0 X30 Y0\nF9\n{coarse}"), |options| options.tolerance = Some(0.03))).len();
    let advice = &of_kind(&report.notices, "little-shrunk")[0].message;
    assert!(moves < 9 && advice.contains(&format!("--tolerance 0.03 would leave {moves} of 59 moves")), "{advice}");
    assert_refused(try_shrink(b"<svg/>\n", |_| ()), "no G-code");
}

#[test]
fn runs_across_chunks_and_a_line_longer_than_one_lose_nothing() {
    let (comment, arcs) = (
        format!("({})\r\n", "x".repeat(3 << 20)),
        format!("G0 X10 Y0\nF9\n{}", plain_quarter()).replace('\n', "\r\n").repeat(1500),
    );
    let output = shrunk(&format!("{arcs}{comment}G90\r\n{arcs}"));
    assert!(output.contains(&comment) && (3000..3010).contains(&feeds(&output).len()));
    assert_eq!(output.matches('\r').count(), output.matches('\n').count());
}

/// Curves, corners and retraces between all sorts of other lines, in a random dialect. Comments are landmarks.
fn generated(random: &mut Rng) -> String {
    let (inches, is_modal, gap) = (random.bool(), random.bool(), ["", " ", "  "][random.usize(0..3)]);
    let (unit, decimals) = if inches { (25.4, random.usize(4..7)) } else { (1.0, random.usize(2..7)) };
    let mut text = format!(
        "G{} {}\nG0 X0 Y0 Z0\nG1 F100\n",
        if inches { 20 } else { 21 },
        ["G90.1", "G91.1", "G18"][random.usize(0..3)]
    );
    let (mut at, mut printed, mut relative) = ([0.0; 3], [0.0; 3], false);
    for landmark in 0..random.usize(2..7) {
        let (mut heading, mut bend, step) =
            (between(random, 0.0, 6.0), between(random, -0.3, 0.3), 10f64.powf(between(random, -2.0, 0.0)));
        let (kind, slope) = (random.usize(0..5), between(random, -0.2, 0.2));
        for _ in 0..random.usize(1..120) {
            (heading, bend) = (
                heading + bend * step + [0.0, 1.0, std::f64::consts::PI][random.usize(0..60).saturating_sub(57)],
                bend + between(random, -0.1, 0.1) * step,
            );
            let (cos, sin) = (step * heading.cos(), step * heading.sin());
            let delta =
                [[cos, sin, 0.0], [cos, sin, 0.0], [cos, sin, slope * step], [cos, 0.0, sin], [cos, sin, sin * cos]]
                    [kind];
            text += if is_modal { "" } else { "G01" };
            for axis in 0..3 {
                at[axis] += delta[axis] / unit;
                let value: f64 =
                    format!("{:.decimals$}", at[axis] - if relative { printed[axis] } else { 0.0 }).parse().unwrap();
                printed[axis] = value + if relative { printed[axis] } else { 0.0 };
                _ = write!(text, "{gap}{}{value:.decimals$}", ['X', 'Y', 'Z'][axis]);
            }
            text += ["\n", "\n", "\n", "\n\n"][random.usize(0..4)];
        }
        relative ^= random.usize(0..3) == 0;
        let other =
            [format!("F{}", 100 + landmark), format!("M3 S{landmark}"), "G4 P1".to_owned()][random.usize(0..3)].clone();
        _ = writeln!(text, "G{} {other} (landmark {landmark})", if relative { 91 } else { 90 });
    }
    text
}

#[test]
fn the_machine_does_the_same_before_and_after() {
    for_seeds(150, |random| {
        let before = generated(random);
        let (planes, no_arcs) = (if random.bool() { Planes::All } else { Planes::Xy }, random.usize(0..5) == 0);
        let (after, report) =
            try_shrink(before.as_bytes(), |options| (options.planes, options.no_arcs) = (planes, no_arcs))
                .map_err(|error| error.to_string())?;
        let after = String::from_utf8(after).unwrap();
        require!(
            after.len() <= before.len() && report.bytes == after.len() && bad_arc(&after).is_none(),
            "larger, or a bad arc"
        );
        let stages = |text: &str| {
            let (history, moves, mut done) = (run(text).1, moves(text), 0);
            let landmarks = text.lines().enumerate().filter(|(_, line)| line.contains("landmark"));
            let stage = |(index, line): (usize, &str)| {
                let own: Vec<_> =
                    moves.iter().filter(|step| step.code > 0 && (done..=index).contains(&step.line)).cloned().collect();
                done = index + 1;
                // The motion mode shows in the next moves, and need not be the same before they restate it.
                (
                    line.to_owned(),
                    Modes { motion: 0, ..history[index].clone() },
                    polyline(&own, 0.2, 1e-4),
                    own.iter()
                        .all(|step| (step.feed, step.power) == (own[0].feed, own[0].power))
                        .then_some(own[0].feed),
                )
            };
            landmarks.map(stage).collect::<Vec<_>>()
        };
        let (before, after) = (stages(&before), stages(&after));
        require!(before.len() == after.len(), "a line is lost");
        for (old, new) in before.iter().zip(&after) {
            require!(
                (&old.0, &old.1, old.3) == (&new.0, &new.1, new.3),
                "the state at {} was {:?} and is {:?}",
                old.0,
                old.1,
                new.1
            );
            require!(
                follows_in_order(&old.2, &new.2, 0.0102) && follows_in_order(&new.2, &old.2, 0.0102),
                "it strays before {}",
                old.0
            );
        }
        Ok(())
    });
}

#[test]
fn any_mix_of_line_ends_means_the_same_to_each_controller_afterwards() {
    let linuxcnc = arcwright::job::Machine::named("linuxcnc").unwrap();
    let is_taken = |text: &str| arcwright::check::check(text.as_bytes(), &linuxcnc).unwrap().report().faults.is_empty();
    for_seeds(300, |random| {
        let all = ["\n", "\r\n", "\r\r\n", "\r", "\n\r", "\r\r\r\n", "\r \n", "\r\r", "\r(note)\n", " ;\rY0\n"];
        let [usual, other] = [random.usize(..6), random.usize(..all.len())].map(|end| all[end]);
        let rarity = random.usize(1..40);
        let plain = format!("G21 G90\nG0 X10 Y0\nG1 F100\n{}X-5\nM2\n", plain_quarter());
        let program: String =
            plain.lines().flat_map(|line| [line, if random.usize(..rarity) == 0 { other } else { usual }]).collect();
        let result = shrunk(&program);
        require!(!is_taken(&program) || is_taken(&result), "LinuxCNC refuses {result:?}");
        let as_grbl: fn(&str) -> String = |text| text.replace('\r', "\n");
        let as_linuxcnc: fn(&str) -> String = |text| text.replace('\r', "");
        for reading in [as_grbl].into_iter().chain(is_taken(&program).then_some(as_linuxcnc)) {
            let [before, after] = [&program, &result].map(|text| polyline(&feeds(&reading(text)), 0.002, 1e-4));
            require!(follows_in_order(&before, &after, 0.0125), "{program:?} became {result:?}");
        }
        let is_plain = [usual, other].iter().all(|end| end.ends_with("\n") && end.trim_matches('\r') == "\n");
        require!(!is_plain || feeds(&as_grbl(&result)).len() <= 3, "{result:?} is not shrunk");
        Ok(())
    });
}

#[test]
fn a_tiny_arc_becomes_a_line_whatever_its_decimals() {
    let result =
        shrunk_with("G0 X4.1416 Y2.7183\nG2 X4.142 Y2.72 I0.8761 J-0.2061 F9\n", |options| options.no_arcs = true);
    assert!(matches!(&feeds(&result)[..], [line] if line.code == 1 && line.to == [4.142, 2.72, 0.0]), "{result}");
}

#[test]
fn a_mark_and_a_program_of_variables_are_kept_with_a_notice() {
    for (program, kind) in
        [("\u{feff}G0 X1\n", "encoding"), ("#<a> = 1\n#2 = [#<a> * 2]\nX#2 Y#<a>\nG1 X[#2 + 1] F#2\n", "untouched")]
    {
        let (result, report) = try_shrink(program.as_bytes(), |_| ()).unwrap();
        assert!(result == program.as_bytes() && of_kind(&report.notices, kind).len() == 1, "{report:?}");
    }
    assert_refused(try_shrink(b"# Notes\n\n#1 is [this](that)\n", |_| ()), "contains no G-code");
}
