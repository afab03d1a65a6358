//! Replacing lines: each stretch between two original vertices is printed, read back, measured, and only then used.

use super::extruder::{Filament, lays_the_same, shared_out};
use std::cell::Cell;
use std::ops::Range;

use kurbo::Vec2;

use super::chords::CoarseArcs;
use super::dialect::{Dialect, MoveWriter};
use super::polyline::Polyline;
use super::refit::{Leg, Refitter, stretches};
use super::run::{Run, SourceMove};
use super::weld::Welder;
use crate::budget;
use crate::diagnostic::NoticeKind;
use crate::distance::Peak;
use crate::fit::Fitter;
use crate::gcode::g;
use crate::gcode::{Block, Machine, Modality, Motion, Plane, Position, Precision, State, Turn, check_motion, lines};
use crate::path::Grid;
use crate::verify::frechet_bound_in_space;

/// A replacement must end within this distance, in mm, of the original's end.
const SAME_POSITION: f64 = 1e-7;
/// A step under this, in mm, gets no further decimal: eight digits must still span a large machine.
const FINEST_STEP: f64 = 5e-4;
/// The chord error when an old arc is flattened for measuring, as a fraction of the tolerance. It is subtracted from
/// the deviation limit.
const OLD_ARC_SAG: f64 = 0.25 * budget::REFERENCE;

/// The end of a move, and for an arc its plane, the offset of its centre and its motion code.
type Printed = (Position, Option<(Plane, Vec2, u16)>);

/// New text for some bytes of a chunk.
pub(super) struct Patch {
    pub(super) bytes: Range<usize>,
    pub(super) text: Vec<u8>,
    /// The numbers of feed moves and arcs that the patch removes, and the numbers that it adds.
    pub(super) removed: (usize, usize),
    pub(super) added: (usize, usize),
    pub(super) peak: Peak,
    pub(super) coarse_arcs: CoarseArcs,
}

/// The measurements of new text that has passed verification.
pub(super) struct Verified {
    pub(super) peak: Peak,
    /// The number of feed moves, and of arcs among them.
    pub(super) counts: (usize, usize),
    pub(super) coarse_arcs: CoarseArcs,
}

pub(super) struct Rewriter<'a> {
    pub(super) tolerance: f64,
    pub(super) planes: &'static [Plane],
    pub(super) has_arcs: bool,
    pub(super) is_for_printer: bool,
    pub(super) is_thorough: bool,
    pub(super) longest_line: Option<f64>,
    /// The range of radii that the user and the chosen machine allow for new arcs.
    pub(super) least_radius: f64,
    pub(super) greatest_radius: f64,
    /// The strictest common controller, whose rules each new arc must pass.
    pub(super) strictest: &'a Machine,
    pub(super) modality: &'a Modality,
    pub(super) chunk: &'a [u8],
}

/// The context that all stretches of one run share.
struct Setting<'a> {
    run: &'a Run,
    precision: Precision,
    grid: Grid,
    /// The run's points without repeats, from `origin`; and for each, the number of moves up to it.
    points: Vec<Position>,
    moves_to: Vec<usize>,
    /// The origin of the output grid. In a relative program, printable points are counted from the current position.
    origin: Position,
    decimals: u8,
    /// The bytes that the run's stretches have saved so far, which a later stretch may spend to reduce its move count.
    spare: Cell<usize>,
}

impl Rewriter<'_> {
    /// Returns the output precision and grid. A program written with more `decimals` than the tolerance needs gets one
    /// extra decimal, so that rounding uses less of the tolerance.
    pub(super) fn grid(&self, state: &State, decimals: u8) -> (Precision, Grid) {
        let mut precision = Precision::new(self.tolerance, state.in_inches);
        precision.decimals += u32::from(u32::from(decimals) > precision.decimals && precision.step() > FINEST_STEP);
        let mut grid = precision.grid(self.strictest.controller(), self.tolerance, self.has_arcs, self.longest_line);
        grid.least_radius = grid.least_radius.max(self.least_radius);
        grid.greatest_radius = grid.greatest_radius.min(self.greatest_radius);
        (precision, grid)
    }

    /// Returns the S that each move replacing `block` must carry, if S does not persist from one move to the next.
    pub(super) fn power_of_each_move(&self, block: &Block) -> Option<f64> {
        block.get(b'S').filter(|power| self.modality.power_lasts_one_move && *power != 0.0)
    }

    pub(super) fn usual_line_end(&self) -> &[u8] {
        let first = lines(self.chunk).next().unwrap_or_default();
        [&b"\r\r\n"[..], b"\r\n", b"\r"].into_iter().find(|end| first.ends_with(end)).unwrap_or(b"\n")
    }

    /// Refits a run. A level sequence that contains arcs is refitted whole, unless refitting only its lines does as
    /// well. Elsewhere only lines are refitted.
    pub(super) fn refit(&self, run: &Run) -> Vec<Patch> {
        if run.moves.iter().all(|step| step.turn.is_none()) {
            return self.refit_row(run);
        }
        let (mut settled, mut first) = (run.state, Block::default());
        first.read(&self.chunk[run.moves[0].bytes.clone()]);
        settled.execute(&first, 0);
        let lines_in = |moves: Range<usize>| -> Vec<Patch> {
            let rows = rows(moves, |step| run.moves[step].turn.is_none()).into_iter().filter(|(_, is_line)| *is_line);
            rows.flat_map(|(row, _)| self.refit_row(&run.part(row, &settled))).collect()
        };
        let saved = |patches: &[Patch]| {
            patches.iter().map(|patch| patch.removed.0 as isize - patch.added.0 as isize).sum::<isize>()
        };
        let mut patches: Vec<Patch> = Vec::new();
        let mut done = 0;
        for (row, is_level) in rows(0..run.moves.len(), |step| run.moves[step].end.z == run.start_of(step).z) {
            if is_level && run.moves[row.clone()].iter().any(|step| step.turn.is_some()) {
                patches.extend(lines_in(done..row.start));
                let (merged, apart) = (self.refit_row(&run.part(row.clone(), &settled)), lines_in(row.clone()));
                patches.extend(if saved(&merged) > saved(&apart) { merged } else { apart });
                done = row.end;
            }
        }
        patches.extend(lines_in(done..run.moves.len()));
        patches
    }

    /// Refits a sequence that is either all lines or all level moves.
    fn refit_row(&self, run: &Run) -> Vec<Patch> {
        if run.moves.len() < 2 && self.longest_line.is_none() {
            return Vec::new();
        }
        let origin = if run.state.is_relative && !run.state.has_absolute_centres {
            run.state.position
        } else {
            Position::default()
        };
        let (mut points, mut moves_to) = (vec![run.state.position.minus(origin)], vec![0]);
        for (number, step) in run.moves.iter().enumerate() {
            if step.end.minus(origin) != points[points.len() - 1] {
                points.push(step.end.minus(origin));
                moves_to.push(number + 1);
            }
        }
        let last = points.len() - 1;
        moves_to[last] = run.moves.len();
        // The start may come from an earlier line, with more decimals than any here.
        let decimals = run.moves.iter().map(|step| step.decimals).fold(decimals_of(points[0], &run.state), u8::max);
        let (precision, grid) = self.grid(&run.state, decimals);
        let mut patches: Vec<Patch> = Vec::new();
        self.refit_between(
            &Setting { run, precision, grid, points, moves_to, origin, decimals, spare: Cell::new(0) },
            0..last,
            0,
            &mut patches,
        );
        patches
    }

    /// Refits between two of the run's points. A stretch that fails is retried by itself, with a tighter fit.
    fn refit_between(&self, setting: &Setting, span: Range<usize>, retry_count: usize, patches: &mut Vec<Patch>) {
        // An arc needs both axes of its plane, and one that the program has never set cannot be printed.
        let state = &setting.run.state;
        let takes_arcs = |plane: &&Plane| {
            if state.is_relative {
                // Klipper refuses an arc in G91.
                !(self.is_for_printer && self.has_arcs)
            } else {
                plane.axes()[..2].iter().all(|axis| state.is_known[*axis])
            }
        };
        let known = self.planes.iter().take_while(takes_arcs).count();
        let polyline = Polyline { points: &setting.points, neighbours: setting.run.neighbours }.part(span.clone());
        let refitter = Refitter {
            tolerance: self.tolerance,
            grid: setting.grid,
            planes: &self.planes[..known],
            is_thorough: self.is_thorough,
            retry_count,
        };
        let (run, whole) = (setting.run, setting.moves_to[span.start]..setting.moves_to[span.end]);
        let stretches: Vec<Vec<Leg>> = if run.moves.iter().any(|step| step.turn.is_some()) {
            let motions = whole.clone().map(|step| run.moves[step].motion(run.start_of(step)));
            refitter.merged(
                &motions.filter(|motion| motion.start != motion.end).collect::<Vec<Motion>>(),
                run.around(&whole),
            )
        } else {
            let fitted = stretches(&refitter.legs(&polyline), &polyline).into_iter().map(<[Leg]>::to_vec).collect();
            let extrudes = run.moves[0].filament.is_some();
            if extrudes && known > 0 && self.has_arcs && self.longest_line.is_none() {
                let fraction = (1.0 - budget::FIT_MARGIN) * budget::FIT_RETRIES[retry_count];
                let allowed = fraction * self.tolerance - budget::ROUNDING_STEPS * setting.grid.step;
                Welder { polyline, tolerance: self.tolerance, allowed, least_radius: self.least_radius }
                    .improved(fitted)
            } else {
                fitted
            }
        };
        let mut from = span.start;
        for stretch in &stretches {
            let to = stretch[stretch.len() - 1].vertex.map_or(span.end, |vertex| span.start + vertex);
            let moves = setting.moves_to[from]..setting.moves_to[to];
            let is_too_long = self.longest_line.is_some_and(|longest| {
                setting.points[from..=to].windows(2).any(|pair| pair[0].distance(pair[1]) > longest)
            });
            if stretch.len() < moves.len() || is_too_long {
                match self.patch(setting, stretch, from..to, is_too_long) {
                    Ok(Some(patch)) => {
                        setting.spare.set((setting.spare.get() + patch.bytes.len()).saturating_sub(patch.text.len()));
                        patches.push(patch);
                    }
                    Ok(None) => {}
                    Err(()) if retry_count + 1 < Fitter::TRIES => {
                        self.refit_between(setting, from..to, retry_count + 1, patches)
                    }
                    Err(()) => {}
                }
            }
            from = to;
        }
    }

    /// Returns the patch for one stretch: none if it would save no move or make the run longer, and an error if it
    /// fails verification.
    fn patch(
        &self,
        setting: &Setting,
        legs: &[Leg],
        span: Range<usize>,
        may_grow: bool,
    ) -> std::result::Result<Option<Patch>, ()> {
        let Setting { run, grid, points, .. } = setting;
        let range = setting.moves_to[span.start]..setting.moves_to[span.end];
        let moves: &[SourceMove] = &run.moves[range.clone()];
        let line = |step: &SourceMove| &self.chunk[step.bytes.clone()];
        let bytes = moves[0].bytes.start..moves[moves.len() - 1].bytes.end;
        let (mut first, mut block) = (Block::default(), Block::default());
        first.read(line(&moves[0]));
        block.read(line(&moves[moves.len() - 1]));
        let with_g_word = moves.iter().chain(&run.moves[..1]).find(|step| step.has_g_word).map_or(&[][..], line);
        let dialect = Dialect::of(line(&moves[moves.len() - 1]), &block, with_g_word, self.usual_line_end());
        let mode = range.start.checked_sub(1).map_or(run.state.mode, |before| Some(run.moves[before].mode()));
        let before = State { position: points[span.start], mode, ..run.state };
        let mut writer = MoveWriter::new(dialect, &before, setting.precision, setting.decimals, self.modality);
        if !moves[0].has_g_word {
            writer.inherit_mode(moves[0].mode());
        }
        // Lines between the moves change nothing, so they can all come first.
        moves.windows(2).for_each(|pair| writer.keep(&self.chunk[pair[0].bytes.end..pair[1].bytes.start]));
        let mut printed: Vec<Printed> = Vec::new();
        let mut start = points[span.start];
        for (number, leg) in legs.iter().enumerate() {
            print_leg(grid, leg, legs.get(number + 1), &mut start, |end, arc| printed.push((end, arc)));
        }
        let old: Vec<Motion> = range.clone().map(|step| run.moves[step].motion(run.start_of(step))).collect();
        let filament: Option<Vec<(f64, Filament)>> =
            moves.iter().zip(&old).map(|(step, motion)| Some((motion.length(), step.filament?))).collect();
        let extrusion = match &filament {
            Some(filament) => Some(shared_out(filament, &lengths(points[span.start], &printed)).ok_or(())?),
            None => None,
        };
        let is_numbered = block.letters.has(b'N') || first.letters.has(b'N');
        let each_power = self.power_of_each_move(&first);
        let mut written = 0;
        for (number, (end, arc)) in printed.into_iter().enumerate() {
            if !writer.would_move(end) {
                continue;
            }
            if let Some((plane, ..)) = arc {
                writer.select_apart(plane);
            }
            if let Some(step) = moves.get(written).filter(|_| is_numbered) {
                writer.copy(b'N', line(step));
            }
            writer.words(end, arc);
            if let Some((words, decimals)) = &extrusion {
                writer.filament(words[number], *decimals);
            }
            if written == 0 {
                writer.copy(b'F', line(&moves[0]));
            }
            if written == 0 || each_power.is_some() {
                writer.copy(b'S', line(&moves[0]));
            }
            writer.end_line();
            written += 1;
        }
        let is_restated = run.moves.get(range.end).map_or(run.is_mode_restated, |next| next.has_g_word);
        let needed = (!is_restated).then(|| moves[moves.len() - 1].mode());
        // GRBL and LinuxCNC reject a G2 or G3 with no other words.
        if needed.is_some_and(|mode| mode != g::LINEAR && writer.mode() != needed) {
            return Ok(None);
        }
        writer.restore(needed);
        let is_gain = writer.text.len() <= bytes.len() + setting.spare.get() && written < moves.len();
        if written == 0 || !(is_gain || may_grow) || writer.longest_line > self.strictest.controller().longest_line {
            return Ok(None);
        }
        // The state after the original moves. Only the run's first line can have changed F or S.
        let mut after = before;
        after.execute(&first, 0);
        let mut original: Vec<Position> = vec![run.start_of(range.start)];
        for motion in &old {
            motion.push_path(motion.steps(OLD_ARC_SAG * self.tolerance), &mut original);
        }
        for point in &mut original {
            *point = point.minus(setting.origin);
        }
        if filament.is_some_and(|filament| !lays_the_same(&writer.text, &before, &filament)) {
            return Err(());
        }
        let after = State { position: points[span.end], ..after };
        let Verified { peak, counts: added, coarse_arcs } =
            self.verified(&writer.text, [&before, &after], each_power, &original).ok_or(())?;
        let has_arcs = old.iter().any(|motion| motion.turn.is_some());
        if has_arcs && peak.distance > (1.0 - 0.5 * budget::REFERENCE - OLD_ARC_SAG) * self.tolerance {
            return Err(());
        }
        let peak = Peak { at: peak.at + setting.origin.xy().to_vec2(), ..peak };
        Ok(Some(Patch {
            text: ended_like(writer.text, &self.chunk[bytes.clone()]),
            bytes,
            removed: (span.len(), old.iter().filter(|motion| motion.turn.is_some()).count()),
            added,
            peak,
            coarse_arcs,
        }))
    }

    /// Reads `text` from the state `before`. It passes if it follows `original`, leaves the state `after` (its motion
    /// mode aside), and has `each_power` on every move.
    pub(super) fn verified(
        &self,
        text: &[u8],
        [before, after]: [&State; 2],
        each_power: Option<f64>,
        original: &[Position],
    ) -> Option<Verified> {
        let mut coarse_arcs = CoarseArcs::default();
        let (mut state, mut block, mut path, mut counts) = (*before, Block::default(), vec![before.position], (0, 0));
        let mut is_sound = true;
        for line in lines(text) {
            block.read(line);
            let Some(motion) = state.execute(&block, 0).motion() else { continue };
            if self.is_for_printer {
                coarse_arcs.measure(&motion, self.tolerance);
            }
            let steps = motion.steps(0.5 * budget::REFERENCE * self.tolerance);
            motion.push_path(steps, &mut path);
            counts = (counts.0 + 1, counts.1 + usize::from(motion.turn.is_some()));
            is_sound &= !motion.is_rapid
                && block.uncertainty.is_none()
                && is_same(state.feed, after.feed)
                && is_same(state.power, after.power)
                && each_power.is_none_or(|power| block.get(b'S') == Some(power));
            if state.mode != Some(g::LINEAR) {
                check_motion(self.strictest.controller(), &block, &state, &motion, &mut |id, _| {
                    is_sound &= id == NoticeKind::NoFeed
                });
            }
        }
        let peak = frechet_bound_in_space(original, &path);
        let modes = |state: &State| State {
            position: Position::default(),
            mode: None,
            feed: None,
            power: None,
            is_known: [false; 3],
            is_retracted: false,
            ..*state
        };
        is_sound &= modes(&state) == modes(after) && state.position.distance(after.position) <= SAME_POSITION;
        (is_sound && peak.distance <= (1.0 - 0.5 * budget::REFERENCE) * self.tolerance).then_some(Verified {
            peak,
            counts,
            coarse_arcs,
        })
    }
}

/// Returns the fewest decimals that represent a position exactly, in the program's unit.
pub(super) fn decimals_of(location: Position, state: &State) -> u8 {
    /// A value within this fraction of one unit in the last decimal counts as exact.
    const ON_A_DIGIT: f64 = 1e-4;
    const MOST: u8 = 9;
    let is_exact = |decimals: &u8| {
        let digits = location.axes().map(|value| value / state.unit() * 10f64.powi(i32::from(*decimals)));
        digits.iter().all(|value| (value - value.round()).abs() < ON_A_DIGIT)
    };
    (0..MOST).find(is_exact).unwrap_or(MOST)
}

/// Splits `moves` into ranges over which `test` is constant, and returns each with its result.
fn rows(moves: Range<usize>, test: impl Fn(usize) -> bool) -> Vec<(Range<usize>, bool)> {
    let mut rows: Vec<(Range<usize>, bool)> = Vec::new();
    for step in moves {
        match rows.last_mut() {
            Some((row, answer)) if *answer == test(step) => row.end += 1,
            _ => rows.push((step..step + 1, test(step))),
        }
    }
    rows
}

fn lengths(mut start: Position, printed: &[Printed]) -> Vec<f64> {
    let length = |(end, arc): &Printed| {
        let turn =
            arc.map(|(plane, centre, code)| Turn::new(plane.split(start).0 + centre, plane, code == g::CLOCKWISE));
        Motion::between(std::mem::replace(&mut start, *end), *end, turn).length()
    };
    printed.iter().map(length).collect()
}

fn is_same(a: Option<f64>, b: Option<f64>) -> bool {
    a.map(f64::to_bits) == b.map(f64::to_bits)
}

/// Returns `text`, without its last line ending if `original` has none, as at the end of a file.
pub(super) fn ended_like(mut text: Vec<u8>, original: &[u8]) -> Vec<u8> {
    if !original.ends_with(b"\n") && !original.ends_with(b"\r") {
        text.truncate(text.trim_ascii_end().len());
    }
    text
}

/// Emits the printed moves of a leg from `start`, and advances `start` to its end. An original vertex is kept exactly.
pub(super) fn print_leg(
    grid: &Grid,
    leg: &Leg,
    next: Option<&Leg>,
    start: &mut Position,
    mut emit: impl FnMut(Position, Option<(Plane, Vec2, u16)>),
) {
    let (plane, from) = (leg.plane, *start);
    // An axis that does not move keeps its value, which may have more decimals than the grid.
    let snapped = |exact: Position| {
        let axis = |axis: usize| {
            if exact.axes()[axis] == from.axes()[axis] {
                from.axes()[axis]
            } else {
                grid.snap((exact.axes()[axis], 0.0).into()).x
            }
        };
        Position::from_axes([0, 1, 2].map(axis))
    };
    let joint =
        || plane.join(grid.joint(&leg.segment, next.map(|next| &next.segment)), plane.split(snapped(leg.end)).1);
    *start = if leg.vertex.is_some() {
        leg.end
    } else if leg.segment.is_line() {
        snapped(leg.end)
    } else {
        joint()
    };
    let end = *start;
    if leg.segment.is_line() {
        let parts = if from.distance(end) <= grid.longest_line {
            1
        } else {
            (from.distance(end) / (grid.longest_line - 1.8 * grid.step)) as usize + 1
        };
        return (1..=parts).for_each(|part| {
            emit(if part == parts { end } else { snapped(from.lerp(end, part as f64 / parts as f64)) }, None)
        });
    }
    let code = if leg.segment.curvature < 0.0 { g::CLOCKWISE } else { g::COUNTER_CLOCKWISE };
    grid.print(&leg.segment, plane.split(from).0, plane.split(end).0, |printed| {
        let height =
            plane.split(if printed.fraction == 1.0 { end } else { snapped(from.lerp(end, printed.fraction)) }).1;
        emit(plane.join(printed.end, height), printed.centre.map(|centre| (plane, centre, code)));
    });
}
