//! Times whole runs of the real binary, verification included, on generated input: `cargo bench`.
//!
//! A word after `--` keeps only the cases whose names hold it. Memory needs GNU time at /usr/bin/time.

use std::f64::consts::TAU;
use std::fmt::Write as _;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use arcwright::kurbo::{Point, Vec2};
use fastrand::Rng;

const RUNS: usize = 3;
const TIME: &str = "/usr/bin/time";

/// A smooth closed path of cubics, as SVG path data: the uniform B-spline on `ring`.
fn smooth_path(ring: &[Point]) -> String {
    let at = |index: usize| ring[index % ring.len()];
    let node = |index: usize| at(index).lerp(at(index + 2), 0.5).lerp(at(index + 1), 2.0 / 3.0);
    let pair = |point: Point| format!("{:.4} {:.4}", point.x, point.y);
    let cubic = |index: usize| {
        let [first, second] = [1.0, 2.0].map(|third| pair(at(index + 1).lerp(at(index + 2), third / 3.0)));
        format!("C{first} {second} {}", pair(node(index + 1)))
    };
    format!("M{}{}Z", pair(node(0)), (0..ring.len()).map(cubic).collect::<String>())
}

fn wavy_ring(random: &mut Rng, centre: Point, radius: f64, wave: f64, count: usize) -> Vec<Point> {
    (0..count)
        .map(|index| centre + Vec2::from_angle(TAU * index as f64 / count as f64) * (radius + wave * random.f64()))
        .collect()
}

fn svg(side: f64, paths: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{side}mm" height="{side}mm" viewBox="0 0 {side} {side}"><path d="{paths}"/></svg>"#
    )
}

/// The middles of the parts on a sheet, and the sheet's side.
fn layout(parts: usize) -> (Vec<Point>, f64) {
    let (mut random, columns) = (Rng::with_seed(1), (parts as f64).sqrt().ceil() as usize);
    let mut place = |cell: usize| 30.0 * cell as f64 + 10.0 + 10.0 * random.f64();
    ((0..parts).map(|part| Point::new(place(part % columns), place(part / columns))).collect(), 30.0 * columns as f64)
}

/// The rings of each part on a sheet: a hole of 6 curves, and an outline of 14.
fn parts(count: usize) -> (Vec<[Vec<Point>; 2]>, f64) {
    let (mut random, (middles, side)) = (Rng::with_seed(2), layout(count));
    (
        middles
            .into_iter()
            .map(|middle| [wavy_ring(&mut random, middle, 2.0, 1.0, 6), wavy_ring(&mut random, middle, 6.0, 3.0, 14)])
            .collect(),
        side,
    )
}

fn sheet(count: usize) -> String {
    let (parts, side) = parts(count);
    svg(side, &parts.iter().flatten().map(|ring| smooth_path(ring)).collect::<String>())
}

/// A full sheet of plywood, 25 parts across, each with a hole. Neighbours are close enough to share their tabs.
fn plywood(count: usize) -> String {
    let mut random = Rng::with_seed(5);
    let mut paths = String::new();
    for part in 0..count {
        let middle = Point::new(96.0 * (part % 25) as f64 + 48.0, 60.0 * (part / 25) as f64 + 30.0);
        let mut outline = wavy_ring(&mut random, Point::ZERO, 1.0, 0.08, 14);
        for point in &mut outline {
            *point = middle + Vec2::new(42.0 * point.x, 25.0 * point.y);
        }
        paths += &smooth_path(&outline);
        paths += &smooth_path(&wavy_ring(&mut random, middle, 8.0, 1.0, 6));
    }
    svg(2400.0, &paths)
}

fn one_contour(curves: usize) -> String {
    let radius = 3.0 * curves as f64 / TAU;
    svg(
        2.0 * radius + 10.0,
        &smooth_path(&wavy_ring(&mut Rng::with_seed(3), Point::new(radius + 5.0, radius + 5.0), radius, 3.0, curves)),
    )
}

fn slanted_lines(count: usize) -> String {
    svg(
        1000.0,
        &(0..count).map(|line| format!("M{:.4} 0l500 1000", 500.0 * line as f64 / count as f64)).collect::<String>(),
    )
    .replace("<path", r#"<path fill="none" stroke="black""#)
}

fn rays(count: usize) -> String {
    let ray = |ray: usize| {
        let way = Vec2::from_angle(TAU * ray as f64 / count as f64) * 490.0;
        format!("M500 500l{:.4} {:.4}", way.x, way.y)
    };
    svg(1000.0, &(0..count).map(ray).collect::<String>()).replace("<path", r#"<path fill="none" stroke="black""#)
}

/// Circles half a millimetre apart.
fn concentric_circles(count: usize) -> String {
    let circle = |circle: usize| {
        let radius = 5.0 + 0.5 * circle as f64;
        format!("M{} 2000a{radius} {radius} 0 0 0 {1} 0a{radius} {radius} 0 0 0 -{1} 0Z", 2000.0 - radius, 2.0 * radius)
    };
    svg(4000.0, &(0..count).map(circle).collect::<String>()).replace("<path", r#"<path fill-rule="evenodd""#)
}

/// One outline that goes 31 times round, and crosses itself some thousands of times.
fn spirograph(points: usize) -> String {
    let point = |point: usize| {
        let turn = TAU * point as f64 / points as f64;
        let place =
            Point::new(500.0, 500.0) + Vec2::from_angle(31.0 * turn) * 300.0 + Vec2::from_angle(-97.0 * turn) * 180.0;
        format!("{:.4} {:.4} ", place.x, place.y)
    };
    svg(1000.0, &format!("M{}Z", (0..points).map(point).collect::<String>()))
        .replace("<path", r#"<path fill-rule="evenodd""#)
}

/// A program of wavy loops in lines of a quarter of a millimetre.
fn lines(loops: usize) -> String {
    let (mut random, mut text) = (Rng::with_seed(4), "G21 G90\n".to_owned());
    for _ in 0..loops {
        let (lobes, depth) = (random.u32(2..7), 1.0 + 2.0 * random.f64());
        for step in 0..=500 {
            let angle = TAU * f64::from(step) / 500.0;
            let point = Vec2::from_angle(angle) * (20.0 + depth * (f64::from(lobes) * angle).sin());
            _ = writeln!(text, "G{} X{:.4} Y{:.4} F900", step.min(1), 50.0 + point.x, 50.0 + point.y);
        }
    }
    text
}

/// The rapids of a program's strokes if each were the nearest allowed one, entered at its nearest joint.
/// On a sheet each hole comes just before its outline, which must wait for it.
fn nearest_neighbour_rapids(program: &str) -> f64 {
    let (mut strokes, mut at): (Vec<Vec<Point>>, Point) = (Vec::new(), Point::ZERO);
    for line in program.lines().filter(|line| line.contains(['X', 'Y'])) {
        let word = |letter: char| line.split(' ').find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok());
        at = Point::new(word('X').unwrap_or(at.x), word('Y').unwrap_or(at.y));
        strokes.extend(line.starts_with("G0 ").then(Vec::new));
        strokes.last_mut().into_iter().for_each(|stroke| stroke.push(at));
    }
    let (mut allowed, mut total, mut at): (Vec<usize>, f64, Point) =
        ((0..strokes.len()).step_by(2).collect(), 0.0, Point::ZERO);
    loop {
        let joints = allowed
            .iter()
            .enumerate()
            .flat_map(|(place, stroke)| strokes[*stroke].iter().map(move |joint| (place, *joint)));
        let Some((place, joint)) = joints.min_by(|a, b| a.1.distance_squared(at).total_cmp(&b.1.distance_squared(at)))
        else {
            return total;
        };
        (total, at) = (total + at.distance(joint), joint);
        let done = allowed.swap_remove(place);
        allowed.extend((done % 2 == 0).then_some(done + 1));
    }
}

/// The least time of a few runs, in seconds, and the peak memory in MB.
fn measure(folder: &Path, arguments: &str) -> std::io::Result<(f64, Option<f64>)> {
    let (binary, mut best) = (env!("CARGO_BIN_EXE_arcwright"), (f64::INFINITY, None));
    let has_time = Command::new(TIME).arg("--version").output().is_ok_and(|output| output.status.success());
    for _ in 0..RUNS {
        let mut command = Command::new(if has_time { TIME } else { binary });
        command.args(["-f", "%M", binary].into_iter().filter(|_| has_time)).current_dir(folder);
        let began = Instant::now();
        let output = command
            .args(arguments.split(' '))
            .args(["input", "-q", "-o", "out.nc", "--report", "report.json"])
            .output()?;
        let (seconds, messages) = (began.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stderr));
        assert!(output.status.success(), "{arguments}: {messages}");
        best = (
            best.0.min(seconds),
            messages
                .lines()
                .last()
                .and_then(|kilobytes| kilobytes.parse::<f64>().ok())
                .map(|kilobytes| kilobytes / 1000.0),
        );
    }
    Ok(best)
}

fn main() -> anyhow::Result<()> {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir()?;
    type Case = (&'static str, fn(usize) -> String, &'static [usize], &'static str);
    let cases: [Case; 12] = [
        ("sheet of parts, 20 curves each", sheet, &[500, 5000], "cut"),
        ("sheet, biarcs", sheet, &[500, 5000], "cut --method biarc"),
        ("sheet, offset", sheet, &[500, 5000], "cut --kerf 0.2"),
        ("one contour, in curves", one_contour, &[10_000, 100_000], "cut"),
        ("one contour, offset", one_contour, &[10_000, 100_000], "cut --kerf 0.2"),
        ("plywood, tabbed", plywood, &[500], "cut -m grbl-mill --kerf 6 --depth 18 --step-down 6 --tabs 4 --lead 3"),
        ("slanted lines", slanted_lines, &[2000, 20_000], "cut"),
        ("rays from one point", rays, &[2000, 20_000], "cut"),
        ("concentric circles", concentric_circles, &[300, 3000], "cut --kerf 3"),
        ("spirograph", spirograph, &[6000, 60_000], "cut --kerf 0.2"),
        ("order of a sheet", sheet, &[1000], "cut"),
        ("shrink, in loops of 500 lines", lines, &[300, 3000], "shrink"),
    ];
    println!("{:32}{:>8}{:>10}{:>9}{:>9}", "case", "size", "seconds", "MB", "moves");
    for (name, generate, sizes, arguments) in cases.into_iter().filter(|case| case.0.contains(&wanted)) {
        for size in sizes {
            let input = generate(*size);
            std::fs::write(folder.path().join("input"), &input)?;
            let (seconds, memory) = measure(folder.path(), arguments)?;
            let report: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.path().join("report.json"))?)?;
            let remark = match (arguments, name.starts_with("order")) {
                ("shrink", _) => format!("  {:.1} MB/s", input.len() as f64 / 1e6 / seconds),
                (_, true) => {
                    let greedy = nearest_neighbour_rapids(&std::fs::read_to_string(folder.path().join("out.nc"))?);
                    format!(
                        "  rapids are {:.3} of nearest neighbour's",
                        report["rapid_length"].as_f64().unwrap_or(f64::NAN) / greedy
                    )
                }
                _ => String::new(),
            };
            println!(
                "{name:32}{size:>8}{seconds:>10.3}{:>9}{:>9}{remark}",
                memory.map_or("-".to_owned(), |memory| format!("{memory:.0}")),
                report["moves"].to_string()
            );
        }
    }
    Ok(())
}
