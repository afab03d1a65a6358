//! Seeded jobs from every ordered pair of milling operations, run over a brute-force height map and compared with a
//! target shape that shares no code with the product.

mod features;
mod jobs;
mod target;

use arcwright::Level;
use arcwright::check::check;
use arcwright::job::{Machine, Program, cut};
use arcwright::kurbo::{Point, Rect};
use fastrand::Rng;

use self::features::{KINDS, Kind};
use self::jobs::Pair;
use crate::require;
use crate::support::machine::{Move, moves};
use crate::support::shapes::between;
use crate::support::stock::{Stock, Tool};
use crate::support::{for_numbered_seeds, of_kind};

const CELL: f64 = 0.2;
/// The error allowed in a depth or a bite.
const DEPTH_SLACK: f64 = 0.04;

/// Returns the job for a seed. Each 600 seeds in a row have every ordered pair of kinds in every relation.
fn pair(seed: u64, random: &mut Rng) -> Pair {
    let kinds = [seed % 10, seed / 10 % 10].map(|index| KINDS[index as usize]);
    Pair::random(random, kinds, seed / 100 + seed % 10 + seed / 10 % 10)
}

/// Returns each move of a program, with the index of its feature and its tool.
fn steps(pair: &Pair, text: &str) -> Vec<(Move, usize, Tool)> {
    let (mut feature, mut is_end_mill) = (0, false);
    let mut tools: Vec<(usize, Tool)> = Vec::new();
    for line in text.lines() {
        if let Some(name) = line.strip_prefix("(operation: ") {
            feature = usize::from(name.contains('1'));
        } else if line.starts_with("(tool: ") {
            is_end_mill = !line.contains("V-bit");
        }
        let own = &pair.features[feature];
        tools.push((feature, own.floor_tool.filter(|_| is_end_mill).unwrap_or(own.tool)));
    }
    moves(text).into_iter().map(|step| (step.clone(), tools[step.line - 1].0, tools[step.line - 1].1)).collect()
}

fn blank_stock(pair: &Pair) -> Stock {
    let area: Rect = pair.features[0].shape.bounds.union(pair.features[1].shape.bounds);
    Stock::new(area.inflate(12.013, 12.027), CELL)
}

/// Returns the position and the depth of the deepest cut into stock that must stay.
fn deepest_gouge(pair: &Pair, stock: &Stock) -> (Point, f64) {
    let cut_cells = stock.cells().filter(|(_, height)| *height < 0.0);
    let gouges = cut_cells.map(|([x, y, _], height)| (Point::new(x, y), -height - pair.deepest_at(Point::new(x, y))));
    gouges.fold((Point::ZERO, 0.0), |worst, gouge| if gouge.1 > worst.1 { gouge } else { worst })
}

fn simulate(pair: &Pair, program: &Program) -> Result<(), String> {
    let assumes_floor = !of_kind(&program.report().notices, "assumed-floor").is_empty();
    let mut stock = blank_stock(pair);
    for (step, index, tool) in steps(pair, program.text()) {
        let feature = &pair.features[index];
        if assumes_floor && feature.start > 0.0 {
            // The user is told that this stock must be gone already, which is wrong if the job itself cuts it.
            let (mut cells, other) = (Vec::new(), &pair.features[1 - index]);
            let lifted = |[x, y, z]: [f64; 3]| [x, y, z + feature.start];
            let mut below_floor = blank_stock(pair);
            below_floor.cut(
                &Move { from: lifted(step.from), to: lifted(step.to), code: step.code.max(1), ..step },
                tool,
                |cell| cells.push(cell),
            )?;
            let in_other = cells.iter().find(|cell| other.depth_at(stock.middle(**cell), -target::SLACK) > 0.0);
            require!(in_other.is_none(), "line {} assumes a floor that the other operation cuts", step.line);
            continue;
        }
        stock.cut(&step, tool, |_| ())?;
        let bite = stock.loads.pop().map_or(0.0, |load| load.bite);
        require!(bite <= feature.step + DEPTH_SLACK, "line {} bites {bite}", step.line);
        if let Some((flutes, radius)) = feature.shank.filter(|(flutes, _)| step.to[2] + flutes < 0.0) {
            let hits = step.places(0.5, 0.002).iter().any(|[x, y, z]| stock.touches([*x, *y, z + flutes], radius));
            require!(!hits, "the shank hits the stock on line {}", step.line);
        }
    }
    let (at, gouge) = deepest_gouge(pair, &stock);
    require!(gouge <= DEPTH_SLACK, "gouges {gouge} at {at:?}");
    for ([x, y, _], height) in stock.cells().step_by(7).filter(|_| !assumes_floor) {
        let left = height + pair.shallowest_at(Point::new(x, y));
        require!(left <= DEPTH_SLACK, "leaves {left} at {x} {y}");
    }
    Ok(())
}

fn described(pair: &Pair, cause: String) -> String {
    let [first, second] = &pair.features;
    format!("{:?} then {:?}, {:?}: {cause}\n    {}", first.kind, second.kind, pair.relation, pair.text())
}

#[test]
fn no_program_gouges_or_overloads_and_no_sensible_job_is_refused_or_warned_of() {
    let machine = Machine::named("grbl-mill").unwrap();
    for_numbered_seeds(600, |seed, random| {
        let pair = pair(seed, random);
        let judged = || match cut(&pair.drawing(), &pair.job(), &machine) {
            Ok(program) => {
                let warning = program.report().notices.iter().find(|notice| notice.level == Level::Warning);
                require!(warning.is_none() || !pair.is_sensible(), "warned: {}", warning.unwrap().message);
                simulate(&pair, &program)
            }
            // A conflict must be refused with a fix, and not end in a failure of verification.
            Err(error @ arcwright::Error::Verification { .. }) => Err(format!("failed: {error}")),
            Err(error) if pair.is_sensible() => Err(format!("refused: {error}")),
            Err(_) => Ok(()),
        };
        judged().map_err(|cause| described(&pair, cause))
    });
}

/// Returns `step` as a line of G-code that depends on no modes.
fn spelt_out(step: &Move) -> String {
    let [x, y, z] = step.to;
    let centre = format!(" I{:.4} J{:.4}", step.centre[0] - step.from[0], step.centre[1] - step.from[1]);
    format!(
        "G{} X{x:.4} Y{y:.4} Z{z:.4}{} F{}",
        step.code,
        if step.is_arc() { &centre } else { "" },
        step.feed.max(1.0)
    )
}

/// Returns the moves that take the tool along `step`, displaced by `by`, and then along `step` itself. Nothing is left
/// uncut, so only the displaced move can be found at fault.
fn with_detour(step: &Move, by: [f64; 3]) -> [Move; 4] {
    let moved = |place: [f64; 3]| [0, 1, 2].map(|axis| place[axis] + by[axis]);
    let straight = |from, to| Move { code: step.code.min(1), from, to, ..step.clone() };
    let displaced = Move { from: moved(step.from), to: moved(step.to), centre: moved(step.centre), ..step.clone() };
    [straight(step.from, displaced.from), displaced.clone(), straight(displaced.to, step.from), step.clone()]
}

#[test]
fn verification_catches_any_move_that_is_displaced_into_the_part() {
    /// The height map must show at least this deep a gouge for a displacement to count.
    const GOUGE: f64 = 0.05;
    let machine = Machine::named("grbl-mill").unwrap();
    for_numbered_seeds(100, |seed, random| {
        let kind: Kind = KINDS[seed as usize % 10];
        let pair = loop {
            let (other, relation) = (KINDS[random.usize(0..10)], random.u64(0..6));
            let pair = Pair::random(random, if seed % 20 < 10 { [kind, other] } else { [other, kind] }, relation);
            if pair.is_sensible() {
                break pair;
            }
        };
        let (drawing, job) = (pair.drawing(), pair.job());
        let faults = |text: &str| {
            let mut inspection = check(text.as_bytes(), &machine).unwrap();
            inspection.against_job(&drawing, &job, &machine).unwrap();
            inspection.report().faults.clone()
        };
        let mut judged = || {
            let program = cut(&drawing, &job, &machine).map_err(|error| error.to_string())?;
            let found = faults(program.text());
            require!(found.is_empty(), "the good program has a fault: {:?}", found[0]);
            let mut own = steps(&pair, program.text());
            own.retain(|(step, feature, _)| pair.features[*feature].kind == kind && step.to[2].min(step.from[2]) < 1.5);
            for attempt in 0..500 {
                let (step, _, tool) = &own[random.usize(0..own.len())];
                let size = between(random, 0.1, 0.6 + 0.02 * f64::from(attempt)).min(4.0);
                let (sine, cosine) = between(random, 0.0, std::f64::consts::TAU).sin_cos();
                let by = if random.u8(..4) == 0 { [0.0, 0.0, -size] } else { [size * cosine, size * sine, 0.0] };
                let detour = with_detour(step, by);
                let mut stock = blank_stock(&pair);
                _ = stock.cut(&detour[1], *tool, |_| ());
                let (at, gouge) = deepest_gouge(&pair, &stock);
                // A wider cut in the scrap around a part harms nothing.
                let is_in_scrap = kind == Kind::CutOut && !(0..2).any(|index| pair.is_in_part(index, at));
                if gouge > GOUGE && !is_in_scrap {
                    let mut lines: Vec<String> = program.text().lines().map(str::to_owned).collect();
                    lines[step.line - 1] = detour.each_ref().map(spelt_out).join("\n");
                    let found = faults(&lines.join("\n"));
                    require!(!found.is_empty(), "missed {gouge} at {at:?}, from line {} moved by {by:?}", step.line);
                    return Ok(());
                }
            }
            Err("no displacement gouges".to_owned())
        };
        judged().map_err(|cause| described(&pair, cause))
    });
}
