//! Finding the runs of plain feed moves in a program, and counting what must be left alone.

use super::ShrinkOptions;
use super::extruder::{Extruder, FLOW_RANGE};
use super::hindrance::Hindrance;
use super::joined::Joined;
use super::run::{Run, SourceMove};
use super::survey::Survey;
use std::collections::BTreeMap;
use std::ops::Range;

use crate::error::{Error, Result};
use crate::gcode::{
    AXES, Block, CENTRE, Letters, Motion, OTHER_AXES, Plane, Position, State, Turn, Uncertainty, lines,
};
use crate::gcode::{Modality, SettingsInForce, g, m, sets_unit};

/// The most moves in one run, so that a long one still spreads over the cores.
const LONGEST_RUN: usize = 4096;
/// The words of a move that does nothing else.
const PLAIN: Letters = Letters::of(b"NGXYZFS");
const IN_PLANE_CENTRE: Letters = Letters::of(b"IJR");
const EXTRUDER: Letters = Letters::of(b"E");
const LATHE_STEPS: Letters = Letters::of(b"UVW");
/// An arc whose two radii differ by more than this, in mm, is cut differently by each controller, so it is left
/// unchanged.
const SPIRAL: f64 = 0.002;

pub(super) enum Task {
    Refit(Run),
    /// A line that `--no-arcs` or `--max-segment` must turn into several, and the state before it.
    Expand {
        bytes: Range<usize>,
        state: State,
        motion: Motion,
    },
}

/// Counts of the moves, and of what prevents moves from being fitted together.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Census {
    pub(super) moves: usize,
    pub(super) arcs: usize,
    pub(super) after_change: usize,
    pub(super) with_comment: usize,
    pub(super) extruding: usize,
    pub(super) sloping: usize,
    pub(super) words: usize,
    pub(super) unreadable: usize,
}

#[derive(Default)]
pub(super) struct Scanner {
    state: State,
    modality: Modality,
    settings: SettingsInForce,
    block: Block,
    line: usize,
    /// The direction in which the last move ended, if it was a feed move.
    direction: Option<Position>,
    /// The nesting depth in subroutines, loops and branches, and the state on entering the outermost.
    nesting: usize,
    outside: State,
    has_seen_body: bool,
    /// Whether any such body sets the unit, plane or distance mode.
    bodies_set_modes: bool,
    /// Whether those modes may differ from what was last read.
    are_modes_uncertain: bool,
    has_ended: bool,
    /// Whether the program jumps to line numbers, so that each numbered line must stay.
    has_jumps: bool,
    /// Whether every move is known to have its own G word, so that no mode need be restored after an arc.
    states_every_mode: bool,
    has_contour_cycles: bool,
    is_for_printer: bool,
    may_be_lathe: bool,
    /// Whether a G90, G92 or G94 that may be a lathe's cycle is the last code to have used the axis words.
    is_in_lathe_cycle: bool,
    expands_arcs: bool,
    merges_arcs: bool,
    longest_line: Option<f64>,
    /// The extruder state, with `--extrusion`; and the minimum and maximum flow of the current run, if it extrudes.
    extruder: Option<Extruder>,
    flows: Option<(f64, f64)>,
    pub(super) census: Census,
    /// For each reason to leave lines untouched: the number of lines, and the first line.
    pub(super) untouched: BTreeMap<Hindrance, (usize, usize)>,
}

impl Scanner {
    pub(super) fn new(survey: &Survey, options: &ShrinkOptions, modality: Modality, withholds_arcs: bool) -> Self {
        let keeps_arcs = options.keep_arcs || withholds_arcs || options.least_radius.is_some();
        Self {
            modality,
            has_jumps: survey.has_jumps,
            states_every_mode: options.compact && !survey.habits.relies_on_motion_mode && !survey.has_jumps,
            has_contour_cycles: survey.has_contour_cycles,
            is_for_printer: survey.is_for_printer,
            may_be_lathe: !survey.has_y && !survey.is_for_printer,
            expands_arcs: options.expands_arcs(),
            merges_arcs: !keeps_arcs && !options.expands_arcs() && options.max_segment.is_none(),
            longest_line: options.max_segment,
            extruder: options.extrusion.then(Extruder::default),
            ..Self::default()
        }
    }

    /// Whether an arc may be refitted with its neighbours.
    fn is_mergeable(&self, motion: &Motion) -> bool {
        let is_round = |turn: Turn| {
            let (from, to) = turn.radials(motion);
            turn.plane == Plane::Xy
                && (from.hypot() - to.hypot()).abs() <= SPIRAL
                && turn.sweep(motion).abs() < std::f64::consts::PI
        };
        // A relative run is refitted from an origin of its own, which its arcs' centres do not share.
        self.merges_arcs
            && !self.state.is_relative
            && motion.start.z == motion.end.z
            && motion.turn.is_some_and(is_round)
    }

    /// Returns whether a move with this flow, or with none, ends the current run. If so, the move starts the next run.
    fn changes_flow(&mut self, flow: Option<f64>, is_in_run: bool) -> bool {
        let widened = flow.zip(self.flows).map(|(flow, (least, most))| (least.min(flow), most.max(flow)));
        let changes =
            flow.is_some() != self.flows.is_some() || widened.is_some_and(|(least, most)| most > FLOW_RANGE * least);
        self.flows = if changes || !is_in_run { flow.map(|flow| (flow, flow)) } else { widened };
        changes
    }

    /// Returns the tasks in a chunk that may start or end within a line that is too long to read.
    pub(super) fn scan_part(
        &mut self,
        chunk: &[u8],
        starts_mid_line: bool,
        is_whole: bool,
        is_last: bool,
    ) -> Result<Vec<Task>> {
        if !starts_mid_line && is_whole {
            return self.scan(chunk, 0, is_last);
        }
        (self.state.is_known, self.are_modes_uncertain) = ([false; 3], true);
        self.untouched.entry(Hindrance::LongLines).or_insert((0, self.line + 1)).0 += usize::from(is_whole);
        self.line += usize::from(is_whole);
        self.scan(chunk, lines(chunk).next().map_or(0, <[u8]>::len), is_last)
    }

    /// Returns the tasks in `chunk` from byte `at` on, in order.
    fn scan(&mut self, chunk: &[u8], mut at: usize, is_last: bool) -> Result<Vec<Task>> {
        let (mut tasks, mut run): (Vec<Task>, Option<Run>) = (Vec::new(), None);
        // The run whose next move has not come yet.
        let mut waiting: Option<usize> = None;
        // The first task that no travel has followed yet.
        let mut unfollowed = 0;
        let mut joined = Joined::default();
        for text in lines(&chunk[at..]) {
            let is_joined = joined.is_part_of_joined_line(chunk, at, text);
            let (bytes, before) = (at..at + text.len(), self.state);
            (at, self.line) = (bytes.end, self.line + 1);
            self.block.read(text);
            let motion = self.state.execute(&self.block, self.line).motion();
            let keeps_settings = self.settings.continues(&self.block, &self.modality);
            self.settings.update(&self.block, self.state.mode, &self.modality);
            let filament = self.extruder.as_mut().and_then(|extruder| extruder.execute(&self.block));
            // Retractions, wipes and primes stay as they are.
            let filament = filament
                .filter(|filament| filament.to > filament.from && motion.is_some_and(|motion| !motion.is_vertical()));
            let mut hindrance = self.hindrance(text, &before, motion.as_ref(), filament.is_some());
            if is_joined {
                hindrance = Some(Hindrance::LoneCarriageReturn);
                (self.state.is_known, self.state.mode) = ([false; 3], None);
                self.are_modes_uncertain |= self.block.g_codes.iter().any(|code| *code > g::COUNTER_CLOCKWISE);
            }
            self.forget_uncertain_axes();
            let is_arc = motion.is_some_and(|motion| self.is_mergeable(&motion));
            let mut letters = if is_arc { PLAIN.with(IN_PLANE_CENTRE) } else { PLAIN };
            if filament.is_some() {
                letters = letters.with(EXTRUDER);
            }
            let block = &self.block;
            let is_bare = hindrance.is_none()
                && !block.has_comment
                && !block.is_percent
                && block.letters.is_within(letters)
                && block.g_codes.iter().all(|code| *code == g::LINEAR || (is_arc && Some(*code) == self.state.mode));
            let mut changes = block.get(b'F').is_some_and(|feed| Some(feed) != before.feed)
                || block.get(b'S').is_some_and(|power| Some(power) != before.power);
            let is_linear = self.state.mode == Some(g::LINEAR);
            let repeats_mode = !block.g_codes.is_empty()
                && !changes
                && self.flows.is_none()
                && run.as_ref().is_some_and(|run| run.moves[run.moves.len() - 1].turn.is_none());
            let is_move = is_bare && (is_arc || (is_linear && (motion.is_some() || repeats_mode)));
            let is_idle = is_bare && !changes && motion.is_none() && block.g_codes.is_empty();
            // A repeated F or S may still be a change, on a controller that has cleared or ignored the earlier one.
            changes |= is_move && !keeps_settings;
            if is_move && self.extruder.is_some() {
                changes |= self.changes_flow(
                    filament.zip(motion).map(|(filament, motion)| filament.flow(&motion)),
                    run.is_some() && !changes,
                );
            }
            let block = &self.block;
            if !is_idle
                && (!is_move || changes || run.as_ref().is_some_and(|run| run.moves.len() >= LONGEST_RUN))
                && let Some(ended) = run.take()
            {
                waiting = Some(tasks.len());
                tasks.push(Task::Refit(ended));
            }
            let sets_mode =
                block.g_codes.iter().any(|code| *code <= g::COUNTER_CLOCKWISE) && block.uncertainty.is_none();
            if let Some(Task::Refit(ended)) = waiting
                .take_if(|_| {
                    sets_mode || block.uncertainty.is_some() || hindrance.is_some() || block.letters.meets(AXES)
                })
                .map(|task| &mut tasks[task])
            {
                ended.is_mode_restated = (sets_mode || self.states_every_mode) && !is_joined;
            }
            let (travel, direction) =
                (motion.filter(|motion| motion.turn.is_some() || motion.start != motion.end), self.direction);
            if let Some(motion) = travel {
                let directions = (!motion.is_rapid && motion.is_certain).then(|| motion.directions());
                follow(&mut tasks[unfollowed..], directions.map(|[start, _]| start));
                (unfollowed, self.direction) = (tasks.len(), directions.map(|[_, end]| end));
            }
            if let Some(motion) = travel.filter(|motion| !motion.is_rapid) {
                self.census.moves += 1;
                self.census.arcs += usize::from(motion.turn.is_some());
                self.census.after_change += usize::from(is_linear && changes);
                self.census.with_comment += usize::from(is_linear && block.has_comment);
                self.census.extruding += usize::from(block.letters.has(b'E'));
                self.census.sloping += usize::from(motion.start.z != motion.end.z && !motion.is_vertical());
            }
            let is_code = block.is_code(text);
            self.census.words += usize::from(is_code);
            self.census.unreadable += usize::from(block.uncertainty.is_some() && !is_code);
            if is_move {
                let step = SourceMove {
                    bytes,
                    end: self.state.position,
                    turn: motion.and_then(|motion| motion.turn),
                    filament,
                    has_g_word: !block.g_codes.is_empty(),
                    decimals: block.decimals,
                };
                run.get_or_insert_with(|| Run {
                    state: before,
                    moves: Vec::new(),
                    is_mode_restated: self.states_every_mode,
                    neighbours: [direction, None],
                })
                .moves
                .push(step);
            } else if let Some(motion) = self.to_expand(motion, hindrance)? {
                tasks.push(Task::Expand { bytes, state: before, motion });
            } else if let Some(reason) = hindrance {
                self.untouched.entry(reason).or_insert((0, self.line)).0 += 1;
            }
        }
        tasks.extend(run.map(Task::Refit));
        // The next chunk is not read yet, so the path is assumed to continue straight on.
        follow(&mut tasks[unfollowed..], self.direction.filter(|_| !is_last));
        Ok(tasks)
    }

    /// Forgets the axes that the line leaves at different positions on different controllers.
    #[inline]
    fn forget_uncertain_axes(&mut self) {
        let Self { block, state, .. } = self;
        // Cycles differ in where they retract to and how they repeat, and a printer's change of tool may go anywhere.
        if state.is_in_cycle() || (self.is_for_printer && block.letters.has(b'T') && block.m_codes.is_empty()) {
            state.is_known = [false; 3];
        }
        // RepRapFirmware's `G1 H1` stops at a switch, and a lathe's cycle returns to its start.
        if (block.letters.has(b'H') && block.g_codes[..] == [g::LINEAR]) || self.is_in_lathe_cycle {
            state.is_known = [false; 3];
        }
        // On a lathe, U, V and W are incremental moves along X, Y and Z.
        if block.letters.meets(LATHE_STEPS) && block.m_codes.is_empty() {
            for (axis, letter) in (b'U'..=b'W').enumerate() {
                state.is_known[axis] &= !block.letters.has(letter);
            }
        }
    }

    /// Returns the line's move, if it must be expanded into several. An arc that must be expanded but cannot be is an
    /// error: the program would fail on its target controller.
    fn to_expand(&self, motion: Option<Motion>, hindrance: Option<Hindrance>) -> Result<Option<Motion>> {
        let block = &self.block;
        // A stop comes after its line's move, and P counts turns.
        let is_simple = hindrance.is_none()
            && !block.letters.meets(Letters::of(b"PE"))
            && block
                .m_codes
                .iter()
                .all(|code| matches!(*code, m::SPINDLE_CLOCKWISE..=m::SPINDLE_OFF | m::MIST..=m::COOLANT_OFF));
        let is_arc = matches!(self.state.mode, Some(g::CLOCKWISE | g::COUNTER_CLOCKWISE))
            && (motion.is_some()
                || (block.uncertainty.is_some() && block.letters.meets(CENTRE))
                || (block.uncertainty.is_some()
                    && block.g_codes.iter().any(|code| matches!(*code, g::CLOCKWISE | g::COUNTER_CLOCKWISE))));
        if self.expands_arcs && is_arc {
            let refusal = || {
                Error::at_line(
                    self.line,
                    format!(
                        "cannot turn this arc into lines, because of {}",
                        hindrance
                            .map_or_else(|| "its other words, or its lack of a centre".into(), Hindrance::description)
                    ),
                )
            };
            return motion.filter(|motion| is_simple && motion.turn.is_some()).map(Some).ok_or_else(refusal);
        }
        Ok(motion.filter(|motion| {
            is_simple
                && self.state.mode == Some(g::LINEAR)
                && self.longest_line.is_some_and(|longest| motion.length() > longest)
        }))
    }

    /// Returns the reason that the line must be left unchanged, if any.
    fn hindrance(&mut self, text: &[u8], before: &State, motion: Option<&Motion>, extrudes: bool) -> Option<Hindrance> {
        let is_in_body = self.follow_structure(text, before);
        self.follow_lathe_cycles();
        let (block, state) = (&self.block, &self.state);
        if let Some(uncertainty) = block.uncertainty {
            return Some(match uncertainty {
                _ if block.letters.has(b'O') || block.has_uncertainty(Uncertainty::Subroutines) => {
                    Hindrance::Subroutines
                }
                Uncertainty::Variables => Hindrance::Variables,
                Uncertainty::BlockDelete => Hindrance::BlockDelete,
                Uncertainty::Checksums => Hindrance::Checksums,
                Uncertainty::SystemCommand => Hindrance::SystemCommands,
                _ => Hindrance::Unreadable,
            });
        }
        if block.letters.meets(OTHER_AXES.without(EXTRUDER)) && block.m_codes.is_empty() {
            return Some(Hindrance::OtherAxes);
        }
        if block.letters.meets(EXTRUDER) && block.m_codes.is_empty() && !extrudes {
            return Some(if self.extruder.is_some() { Hindrance::Retractions } else { Hindrance::Extrusion });
        }
        let motion = motion.filter(|motion| !motion.is_rapid || state.is_in_cycle())?;
        let reasons = [
            (self.has_contour_cycles, Hindrance::ContourCycles),
            (self.is_in_lathe_cycle, Hindrance::LatheCycle),
            (is_in_body, Hindrance::Subroutines),
            (self.are_modes_uncertain, Hindrance::UnknownModes),
            (self.has_jumps && block.letters.has(b'N'), Hindrance::JumpTargets),
            (state.is_in_cycle(), Hindrance::CannedCycles),
            (state.is_compensating, Hindrance::Compensation),
            (state.is_inverse_time(), Hindrance::InverseTime),
            (state.is_warped, Hindrance::Transformed),
            (
                !motion.is_certain
                    || (state.is_relative && state.has_absolute_centres && state.is_known[..2] != [true; 2]),
                Hindrance::UnknownPosition,
            ),
        ];
        reasons.into_iter().find(|(applies, _)| *applies).map(|(_, reason)| reason)
    }

    /// On a Fanuc lathe, G90, G92 and G94 with axes are cycles, and each later line with axes is another pass.
    #[inline]
    fn follow_lathe_cycles(&mut self) {
        let codes = &self.block.g_codes;
        if self.may_be_lathe && !codes.is_empty() {
            let is_cycle = codes.iter().any(|code| matches!(*code, g::ABSOLUTE | g::SET_POSITION | g::FEED_PER_MINUTE));
            self.is_in_lathe_cycle |= is_cycle && self.block.letters.meets(AXES.with(LATHE_STEPS));
            self.is_in_lathe_cycle &= !codes.iter().any(|code| *code <= g::COUNTER_CLOCKWISE);
        }
    }

    /// Tracks subroutines, loops and calls. Returns whether the line may run out of order.
    fn follow_structure(&mut self, text: &[u8], before: &State) -> bool {
        let block = &self.block;
        let sets_modes = block.g_codes.iter().any(|code| {
            matches!(*code, g::PLANE_XY..=g::MILLIMETRES | g::ABSOLUTE..=g::RELATIVE_CENTRES)
                || sets_unit(*code, block)
                || matches!(*code, g::INVERSE_TIME..=g::FEED_PER_TURN)
                || matches!(*code, g::COMPENSATION_LEFT..=g::DYNAMIC_COMPENSATION_RIGHT)
        });
        let mut calls = block.m_codes.iter().any(|code| matches!(*code, m::LOCAL_CALL | m::CALL))
            || block.g_codes.iter().any(|code| matches!(*code, g::MACRO_CALL | g::MODAL_MACRO_CALL));
        let mut restores = block.m_codes.iter().any(|code| matches!(*code, m::RESTORE_MODES | m::POP_MODES));
        if block.uncertainty.is_some() {
            let words = crate::gcode::without_comments(text).to_ascii_lowercase();
            let has = |word: &[u8]| memchr::memmem::find(&words, word).is_some();
            calls |= has(b"call");
            // Klipper's RESTORE_GCODE_STATE restores modes, and any macro that is called in G91 may switch out of G91.
            restores |= has(b"restore") || (before.is_relative && block.has_uncertainty(Uncertainty::Unreadable));
            // A `do` loop closes with `while`, so its end is never detected, and everything after it is left unchanged.
            if has(b"end") && self.nesting > 0 {
                self.nesting -= 1;
                if self.nesting == 0 {
                    self.are_modes_uncertain |= self.bodies_set_modes;
                    self.state = State {
                        is_known: [false; 3],
                        mode: None,
                        feed: self.state.feed,
                        power: self.state.power,
                        ..self.outside
                    };
                }
            } else if !has(b"else")
                && !has(b"goto")
                && !has(b"then")
                && [&b"sub"[..], b"while", b"repeat", b"if", b"do"].into_iter().any(has)
            {
                self.outside = if self.nesting == 0 { *before } else { self.outside };
                (self.nesting, self.has_seen_body) = (self.nesting + 1, true);
            }
        }
        self.bodies_set_modes |= sets_modes && self.nesting > 0;
        self.are_modes_uncertain &=
            !(block.g_codes.iter().any(|code| matches!(*code, g::ABSOLUTE | g::RELATIVE)) && self.nesting == 0);
        self.are_modes_uncertain |= (calls && (self.bodies_set_modes || !self.has_seen_body))
            || (sets_modes && block.uncertainty == Some(Uncertainty::BlockDelete));
        self.are_modes_uncertain |= restores;
        if let Some(extruder) = self.extruder.as_mut().filter(|_| restores) {
            extruder.forget_mode();
        }
        // In a program that makes calls, the lines after its end are subprograms.
        self.has_ended |=
            block.m_codes.iter().any(|code| matches!(*code, m::END | m::END_AND_REWIND | m::RETURN)) && self.has_jumps;
        self.nesting > 0 || self.has_ended
    }
}

/// Records, in each run among `tasks`, the direction of the following move.
fn follow(tasks: &mut [Task], direction: Option<Position>) {
    for task in tasks {
        if let Task::Refit(run) = task {
            run.neighbours[1] = direction;
        }
    }
}
