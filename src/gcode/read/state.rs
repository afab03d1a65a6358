//! A controller's modal state, and what each block does to it.

use kurbo::{Point, Vec2};

use super::block::{Block, Letters, Uncertainty};
use super::cycles::{Cycle, CycleWords};
use crate::gcode::codes::{Code, g, m};
use crate::gcode::motion::SHORT_RADIUS;
use crate::gcode::motion::{FeedMode, Motion, Plane, Position, Spindle, Turn};
use crate::gcode::profile::controller::{Controller, ModalPower};
use crate::gcode::rules::grammar::Command;
use crate::units::MM_PER_INCH;

pub(crate) const AXES: Letters = Letters::of(b"XYZ");
pub(crate) const CENTRE: Letters = Letters::of(b"IJKR");
pub(crate) const CENTRE_OFFSETS: Letters = Letters::of(b"IJK");
/// Rotary, secondary and extruder axes.
pub(crate) const OTHER_AXES: Letters = Letters::of(b"ABCUVWE");

/// The words that make a G70 or G71 a lathe's cycle or a bolt-hole pattern, and not a choice of unit.
const CYCLE_WORDS: Letters = Letters::of(b"PQUWRDIL");

/// Marks an F or S that is in force, but whose value cannot be determined by reading.
const UNKNOWN: f64 = f64::NAN;

/// The ways in which controllers execute the same line differently. The default is for an unknown controller.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Semantics {
    modal_power: ModalPower,
    lit_by_power: bool,
    tool_change_stops_spindle: bool,
    cycles_keep_motion: bool,
    motion_lapses: bool,
    dwells_in_milliseconds: bool,
    /// Whether a number with a decimal point is in whole units, and so a dwell's is in seconds.
    needs_decimal_point: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct State {
    pub(crate) semantics: Semantics,
    pub(crate) position: Position,
    /// Whether the program has given each axis's position.
    pub(crate) is_known: [bool; 3],
    /// Whether Z has gone home, or to a height in machine coordinates, and has not moved since.
    pub(crate) is_retracted: bool,
    /// The code that axis words alone would use.
    pub(crate) mode: Option<Code>,
    /// The last of G0 to G3, on a controller that goes back to it after a canned cycle.
    pub(crate) mode_after_cycle: Option<Code>,
    /// Whether a code such as G80 is the reason that there is no `mode`.
    pub(crate) is_motion_cancelled: bool,
    pub(crate) plane: Plane,
    pub(crate) in_inches: bool,
    pub(crate) is_relative: bool,
    pub(crate) has_absolute_centres: bool,
    /// The F and S values, as written.
    pub(crate) feed: Option<f64>,
    pub(crate) power: Option<f64>,
    pub(crate) feed_mode: FeedMode,
    /// The spindle state set by the last M code, regardless of S.
    pub(crate) spindle: Spindle,
    /// Whether Marlin's `M3 I` is in force, and whether a rapid has since ended the last S.
    pub(crate) has_inline_power: bool,
    pub(crate) has_power_lapsed: bool,
    pub(crate) is_compensating: bool,
    /// Whether coordinates are polar, scaled or a lathe's diameters, so that an arc would not be circular.
    pub(crate) is_warped: bool,
    pub(crate) cycle: CycleWords,
    pub(crate) returns_to_r: bool,
}

/// The movement that a line causes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    None,
    Move(Motion),
    Cycle(Cycle),
    /// A move that ends where a switch closes.
    Probe,
    /// A move whose path the reader does not know: a spline, a thread, or a back-boring cycle.
    Unfollowed,
}

impl Action {
    /// Returns the line's move. A whole cycle counts as one rapid, from its start to its end.
    #[inline]
    pub(crate) fn motion(&self) -> Option<Motion> {
        match self {
            Self::Move(motion) => Some(*motion),
            Self::Cycle(cycle) => Some(cycle.whole),
            Self::None | Self::Probe | Self::Unfollowed => None,
        }
    }
}

/// Whether a code has no effect on the position that axis words move to.
fn is_harmless(code: Code) -> bool {
    matches!(code, g::EXACT_STOP | g::EXACT_PATH | g::EXACT_STOP_MODE | g::BLENDING | g::SURFACE_SPEED | g::SPINDLE_RPM)
        || matches!(code, g::LOOK_AHEAD | g::SMOOTHNESS | g::MODAL_MACRO_OFF)
}

fn is_cycle(code: Code) -> bool {
    matches!(code, g::CHIP_BREAKING | g::LEFT_HAND_TAPPING | g::THREADING_CYCLE | g::DRILLING..=g::LAST_BORING)
}

pub(crate) fn is_motion(code: Code) -> bool {
    is_cycle(code)
        || matches!(code, g::RAPID | g::LINEAR | g::CLOCKWISE | g::COUNTER_CLOCKWISE)
        || matches!(code, g::CUBIC_SPLINE | g::QUADRATIC_SPLINE | g::NURBS)
        || matches!(code, g::THREADING | g::RIGID_TAPPING | g::FIRST_PROBE..=g::LAST_PROBE)
}

/// Whether `code`, on this line, chooses the unit.
pub(crate) fn sets_unit(code: Code, block: &Block) -> bool {
    matches!(code, g::INCHES | g::MILLIMETRES)
        || (matches!(code, g::OLD_INCHES | g::OLD_MILLIMETRES) && !block.letters.meets(CYCLE_WORDS))
}

impl State {
    /// Returns the state in which `machine` starts a program.
    pub(crate) fn at_start(machine: &Controller) -> Self {
        Self {
            semantics: Semantics {
                modal_power: machine.modal_power.unwrap_or_default(),
                lit_by_power: machine.lit_by_power,
                tool_change_stops_spindle: machine.tool_change_stops_spindle,
                cycles_keep_motion: machine.cycles_keep_motion,
                motion_lapses: machine.motion_lapses,
                dwells_in_milliseconds: machine.dwells_in_milliseconds,
                needs_decimal_point: machine.needs_decimal_point,
            },
            mode_after_cycle: machine.cycles_keep_motion.then_some(g::RAPID),
            returns_to_r: machine.start_modes.0.contains(&Command::G(g::RETURN_TO_R)),
            ..Self::default()
        }
    }

    #[inline]
    pub(crate) fn unit(&self) -> f64 {
        if self.in_inches { MM_PER_INCH } else { 1.0 }
    }

    pub(crate) fn is_in_cycle(&self) -> bool {
        self.mode.is_some_and(is_cycle)
    }

    pub(crate) fn is_inverse_time(&self) -> bool {
        self.feed_mode == FeedMode::InverseTime
    }

    /// Executes one line.
    #[inline]
    pub(crate) fn execute(&mut self, block: &Block, line: usize) -> Action {
        let action = self.execute_up_to_stop(block, line);
        if block.m_codes.contains(&m::PALLET_CHANGE) || self.ends_elsewhere(block) {
            self.forget_position();
        }
        if self.semantics.motion_lapses
            && block.letters.meets(Letters::of(b"GMT"))
            && !block.g_codes.iter().any(|code| is_motion(*code))
        {
            (self.mode, self.is_motion_cancelled) = (None, true);
        }
        action
    }

    /// Whether the line is a straight move with an R, which does not end at its coordinates: Fanuc rounds the corner
    /// there, and RepRapFirmware counts them from a stored point.
    #[inline]
    pub(crate) fn ends_elsewhere(&self, block: &Block) -> bool {
        block.letters.has(b'R')
            && block.letters.meets(AXES)
            && matches!(self.mode, Some(g::RAPID | g::LINEAR))
            && block.g_codes.iter().all(|code| *code <= g::LINEAR)
            && block.m_codes.is_empty()
    }

    /// Executes the line up to any stop code, which takes effect after the line's move.
    #[inline]
    fn execute_up_to_stop(&mut self, block: &Block, line: usize) -> Action {
        let (mode_before, mut takes_axes) = (self.mode, false);
        for &code in &block.g_codes {
            takes_axes |= self.execute_g(code, block);
        }
        let mut is_printer_setting = false;
        for &code in &block.m_codes {
            is_printer_setting |= self.execute_m(code, block);
        }
        if !is_printer_setting {
            self.feed = block.get(b'F').or(self.feed);
            // Marlin gives a dwell's seconds as S.
            if let Some(power) = block.get(b'S').filter(|_| !block.g_codes.contains(&g::DWELL)) {
                (self.power, self.has_power_lapsed) = (Some(power), false);
            }
        }
        if block.loses_track() {
            self.lose_track(block, mode_before);
            return Action::None;
        }
        if block.computed.has(b'F') {
            self.feed = Some(UNKNOWN);
        }
        if block.g_codes.contains(&g::SKIP_PROBE) {
            return self.probe(block);
        }
        let is_arc = matches!(self.mode, Some(g::CLOCKWISE | g::COUNTER_CLOCKWISE));
        let is_stated = self.mode.is_some_and(|mode| block.g_codes.contains(&mode));
        let is_circle = is_arc && block.letters.meets(if is_stated { CENTRE } else { CENTRE_OFFSETS });
        self.has_power_lapsed |= self.has_inline_power && is_stated && self.mode == Some(g::RAPID);
        if takes_axes || is_printer_setting || !(block.letters.meets(AXES) || is_circle) {
            return Action::None;
        }
        match self.mode {
            None | Some(g::RAPID | g::LINEAR | g::CLOCKWISE | g::COUNTER_CLOCKWISE) => {
                Action::Move(self.move_to(block, line))
            }
            Some(code) if is_cycle(code) && Cycle::is_followed(code) => {
                Action::Cycle(self.drill(code, block, line, mode_before.is_some_and(is_cycle)))
            }
            Some(g::FIRST_PROBE..=g::LAST_PROBE) => self.probe(block),
            Some(_) => {
                self.forget_position();
                Action::Unfollowed
            }
        }
    }

    /// Executes the line's rapid, line or arc. In a cycle, only the result's position and settings are meaningful.
    #[inline]
    fn move_to(&mut self, block: &Block, line: usize) -> Motion {
        let (start, was_known, unit) = (self.position, self.is_known, self.unit());
        let mut axes = start.axes();
        let mut is_certain = true;
        for (axis, letter) in (b'X'..=b'Z').enumerate() {
            if let Some(value) = block.get(letter) {
                axes[axis] = value * unit + if self.is_relative { axes[axis] } else { 0.0 };
                self.is_known[axis] |= !self.is_relative;
                is_certain &= was_known[axis] || self.is_relative;
            }
        }
        self.position = Position::from_axes(axes);
        self.is_retracted &= !block.letters.has(b'Z');
        let is_rapid = matches!(self.mode, None | Some(g::RAPID));
        let mut motion = Motion {
            line,
            start,
            end: self.position,
            turn: None,
            feed: self.feed.unwrap_or(0.0),
            feed_mode: self.feed_mode,
            is_rapid,
            spindle: self.spindle_during(block, is_rapid),
            power: self.power.unwrap_or(0.0) as f32,
            work_offset: 0,
            is_certain,
            is_retracted: self.is_retracted,
            known_axes: [was_known, self.is_known],
        };
        if matches!(self.mode, Some(g::CLOCKWISE | g::COUNTER_CLOCKWISE)) {
            let [u, v, _] = self.plane.axes();
            motion.turn = self.turn(block, &motion);
            motion.is_certain = self.is_relative || (was_known[u] && was_known[v]);
        }
        motion.feed *= match self.feed_mode {
            FeedMode::PerMinute => unit,
            FeedMode::InverseTime => motion.length(),
            FeedMode::PerRevolution => unit * self.power.unwrap_or(UNKNOWN),
        };
        motion
    }

    #[inline]
    fn spindle_during(&self, block: &Block, is_rapid: bool) -> Spindle {
        let Semantics { modal_power, lit_by_power, .. } = self.semantics;
        let is_per_move = modal_power == ModalPower::Never;
        let is_switched_on = if lit_by_power { !is_rapid } else { self.spindle != Spindle::Off };
        if !is_switched_on || (is_per_move && self.power.is_none()) {
            Spindle::Off
        } else if self.power == Some(0.0) {
            Spindle::Zero
        } else if self.has_power_lapsed || (is_per_move && !block.letters.has(b'S')) {
            Spindle::Lapsed
        } else if self.spindle == Spindle::Reverse {
            Spindle::Reverse
        } else {
            Spindle::Forward
        }
    }

    fn probe(&mut self, block: &Block) -> Action {
        self.forget_named_axes(block);
        self.is_retracted &= !block.letters.has(b'Z');
        Action::Probe
    }

    fn forget_position(&mut self) {
        self.is_known = [false; 3];
    }

    fn forget_named_axes(&mut self, block: &Block) {
        for (axis, letter) in (b'X'..=b'Z').enumerate() {
            self.is_known[axis] &= !block.letters.has(letter);
        }
    }

    /// Forgets the state that a line may have changed, when it may or may not run and may move anywhere.
    fn lose_track(&mut self, block: &Block, mode_before: Option<Code>) {
        self.forget_position();
        self.is_retracted = false;
        let is_optional = block.uncertainty == Some(Uncertainty::BlockDelete);
        let is_out_of_order = block.has_uncertainty(Uncertainty::Subroutines);
        if is_out_of_order || (is_optional && self.mode != mode_before) {
            (self.mode, self.is_motion_cancelled) = (None, false);
        }
        for (letter, setting) in [(b'F', &mut self.feed), (b'S', &mut self.power)] {
            if block.letters.has(letter) || is_out_of_order || (setting.is_some() && !is_optional) {
                *setting = Some(UNKNOWN);
            }
        }
    }

    /// Executes a G code. Returns whether it consumes the line's axis words.
    fn execute_g(&mut self, code: Code, block: &Block) -> bool {
        match code {
            // With no axis, these are Fanuc's look-ahead and not splines.
            g::CUBIC_SPLINE | g::QUADRATIC_SPLINE if !block.letters.meets(AXES.with(CENTRE_OFFSETS)) => {}
            _ if is_motion(code) => {
                (self.mode, self.is_motion_cancelled) = (Some(code), false);
                if self.semantics.cycles_keep_motion && code <= g::COUNTER_CLOCKWISE {
                    self.mode_after_cycle = Some(code);
                }
            }
            g::CANCEL_CYCLE => {
                // A plain motion code on the same line stays in force.
                let stated = self.mode.filter(|mode| *mode <= g::COUNTER_CLOCKWISE && block.g_codes.contains(mode));
                self.mode = stated.or(self.mode_after_cycle);
                self.is_motion_cancelled = self.mode.is_none();
            }
            g::PLANE_XY => self.plane = Plane::Xy,
            g::PLANE_ZX => self.plane = Plane::Zx,
            g::PLANE_YZ => self.plane = Plane::Yz,
            _ if sets_unit(code, block) => {
                let in_inches = matches!(code, g::INCHES | g::OLD_INCHES);
                // Controllers differ on what an old F means in the new unit.
                if self.feed.is_some() && in_inches != self.in_inches {
                    self.feed = Some(UNKNOWN);
                }
                self.in_inches = in_inches;
            }
            g::ABSOLUTE | g::RELATIVE => self.is_relative = code == g::RELATIVE,
            g::ABSOLUTE_CENTRES | g::RELATIVE_CENTRES => self.has_absolute_centres = code == g::ABSOLUTE_CENTRES,
            g::FEED_PER_MINUTE => self.feed_mode = FeedMode::PerMinute,
            g::INVERSE_TIME => self.feed_mode = FeedMode::InverseTime,
            g::FEED_PER_TURN => self.feed_mode = FeedMode::PerRevolution,
            g::COMPENSATION_OFF
            | g::COMPENSATION_LEFT
            | g::DYNAMIC_COMPENSATION_LEFT
            | g::COMPENSATION_RIGHT
            | g::DYNAMIC_COMPENSATION_RIGHT => {
                // After compensation the tool is not where the program says, until it has moved on.
                if self.is_compensating {
                    self.forget_position();
                }
                self.is_compensating = code != g::COMPENSATION_OFF;
            }
            g::DIAMETER_MODE | g::POLAR => self.is_warped = true,
            g::RADIUS_MODE | g::POLAR_OFF => self.is_warped = false,
            g::SCALING | g::MIRROR | g::SCALING_OFF | g::MIRROR_OFF => {
                self.is_warped = matches!(code, g::SCALING | g::MIRROR);
                return true;
            }
            g::RETURN_TO_START | g::RETURN_TO_R => self.returns_to_r = code == g::RETURN_TO_R,
            g::TOOL_LENGTH | g::NEGATIVE_TOOL_LENGTH | g::TOOL_LENGTH_OFF => self.is_known[2] = false,
            g::FIRST_WORK_OFFSET..=g::LAST_WORK_OFFSET | g::HAAS_WORK_OFFSET | g::ROTATION_OFF => {
                self.forget_position();
            }
            g::SET_POSITION => {
                self.set_position(block);
                return true;
            }
            g::HOME | g::SECOND_HOME | g::MACHINE_COORDINATES => {
                self.go_to_machine_position(code, block);
                return true;
            }
            g::DWELL | g::SKIP_PROBE => return true,
            _ if is_harmless(code) => {}
            _ => {
                self.forget_position();
                return true;
            }
        }
        false
    }

    fn go_to_machine_position(&mut self, code: Code, block: &Block) {
        let is_homing = code != g::MACHINE_COORDINATES;
        let moves_all = is_homing && !block.letters.meets(AXES);
        self.is_retracted |= moves_all || block.letters.has(b'Z');
        // A printer's firmware may move other axes to home one. A mill's `G91 G28 Z0` moves only Z.
        if moves_all || block.has_flag || (is_homing && !self.is_relative) {
            self.forget_position();
        }
        self.forget_named_axes(block);
    }

    fn set_position(&mut self, block: &Block) {
        let mut axes = self.position.axes();
        for (axis, letter) in (b'X'..=b'Z').enumerate() {
            if let Some(value) = block.get(letter) {
                axes[axis] = value * self.unit();
                self.is_known[axis] = true;
            }
        }
        self.position = Position::from_axes(axes);
    }

    /// Executes an M code. Returns whether it consumes the line's other words, as a printer's settings do.
    fn execute_m(&mut self, code: Code, block: &Block) -> bool {
        match code {
            m::SPINDLE_CLOCKWISE | m::SPINDLE_COUNTER_CLOCKWISE => {
                let is_forward = code == m::SPINDLE_CLOCKWISE;
                self.spindle = if is_forward { Spindle::Forward } else { Spindle::Reverse };
                self.has_power_lapsed = false;
                // Marlin's flag is I. Under M4 I the power comes from the feed, and never lapses.
                if block.has_flag && self.semantics.modal_power == ModalPower::UntilRapid {
                    self.has_inline_power = is_forward;
                }
            }
            m::SPINDLE_OFF | m::END | m::END_AND_REWIND | m::FAN_OFF => {
                self.spindle = Spindle::Off;
                self.has_inline_power &= !block.has_flag;
            }
            // A laser on the fan's pin.
            m::FAN_ON => (self.spindle, self.power) = (Spindle::Forward, block.get(b'S')),
            m::TOOL_CHANGE | m::FILAMENT_CHANGE => {
                self.forget_position();
                // A line's M3 or M4 runs after its M6, regardless of their order.
                let restarts = block.m_codes.contains(&m::SPINDLE_CLOCKWISE)
                    || block.m_codes.contains(&m::SPINDLE_COUNTER_CLOCKWISE);
                if self.semantics.tool_change_stops_spindle && !restarts {
                    self.spindle = Spindle::Off;
                }
            }
            m::RESTORE_MODES | m::POP_MODES => {
                self.forget_position();
                (self.feed, self.power) = (self.feed.and(Some(UNKNOWN)), self.power.and(Some(UNKNOWN)));
            }
            m::LOCAL_CALL | m::CALL | m::RETURN => {
                self.forget_position();
                (self.mode, self.is_motion_cancelled) = (None, false);
            }
            _ => {}
        }
        code >= m::FIRST_PRINTER_SETTING && block.g_codes.is_empty()
    }

    /// Returns the arc's centre and turns; none if the line gives no centre, or a radius that is too short.
    fn turn(&self, block: &Block, motion: &Motion) -> Option<Turn> {
        let (plane, is_clockwise, unit) = (self.plane, self.mode == Some(g::CLOCKWISE), self.unit());
        let (start, end) = (plane.split(motion.start).0, plane.split(motion.end).0);
        let [u, v, _] = plane.axes().map(|axis| block.get(b"IJK"[axis]));
        let centre: Point = match block.get(b'R').map(|radius| radius * unit) {
            Some(radius) if start == end || radius.abs() + SHORT_RADIUS < 0.5 * start.distance(end) => return None,
            Some(radius) => {
                let rise = (radius * radius - 0.25 * start.distance_squared(end)).max(0.0).sqrt();
                start.midpoint(end)
                    + (end - start).normalize().turn_90() * if is_clockwise == (radius > 0.0) { -rise } else { rise }
            }
            None => {
                let offset = u.or(v).map(|_| Vec2::new(u.unwrap_or(0.0), v.unwrap_or(0.0)) * unit)?;
                if self.has_absolute_centres { offset.to_point() } else { start + offset }
            }
        };
        let extra_turns = block.get(b'P').map_or(0, |turns| (turns.round() - 1.0) as u16);
        Some(Turn { centre, plane, is_clockwise, extra_turns })
    }

    /// Returns the seconds of a line's G4, or of a cycle's P.
    pub(crate) fn dwell_seconds(&self, block: &Block) -> f64 {
        let Semantics { dwells_in_milliseconds, needs_decimal_point, .. } = self.semantics;
        let Some(letter) = [b'P', b'S', b'X', b'U'].into_iter().find(|letter| block.get(*letter).is_some()) else {
            return 0.0;
        };
        let is_whole_unit = letter == b'S' || (needs_decimal_point && block.pointed.has(letter));
        let time = block.get(letter).unwrap_or(0.0).max(0.0);
        if dwells_in_milliseconds && !is_whole_unit { time / 1000.0 } else { time }
    }

    /// Runs one line of a canned cycle. `continues` says that a cycle was already in force.
    fn drill(&mut self, code: Code, block: &Block, line: usize, continues: bool) -> Cycle {
        let (plane, unit) = (self.plane, self.unit());
        let across = plane.axes()[2];
        let (start, height) = plane.split(self.position);
        let knew_height = self.is_known[across];
        let length = |letter: u8, in_force: f64| block.get(letter).map_or(in_force, |value| value * unit);
        self.cycle = CycleWords {
            retract: length(b'R', self.cycle.retract),
            bottom: length(b"XYZ"[across], self.cycle.bottom),
            peck: length(b'Q', self.cycle.peck),
            dwell_seconds: if block.letters.has(b'P') { self.dwell_seconds(block) } else { self.cycle.dwell_seconds },
            initial_level: if continues { self.cycle.initial_level } else { knew_height.then_some(height) },
        };
        let words = self.cycle;
        let mut whole = self.move_to(block, line);
        let first_hole = plane.split(whole.end).0;
        let (retract, bottom) = if self.is_relative {
            let retract = words.initial_level.unwrap_or(height) + words.retract;
            (retract, retract + words.bottom)
        } else {
            (words.retract, words.bottom)
        };
        // Fanuc counts repeats with K, and the others with L.
        let repeats = block.get(b'L').or(block.get(b'K')).map_or(1, |repeats| repeats.round() as usize);
        let stride = if self.is_relative { first_hole - start } else { Vec2::ZERO };
        let clearance = if self.returns_to_r { retract } else { words.initial_level.unwrap_or(retract).max(retract) };
        let knows_heights = !self.is_relative || words.initial_level.is_some();
        if repeats == 0 {
            (self.position, self.is_known) = (whole.start, whole.known_axes[0]);
        } else {
            self.position = plane.join(first_hole + stride * (repeats - 1) as f64, clearance);
            self.is_known[across] = knows_heights && (self.returns_to_r || words.initial_level.is_some());
        }
        (whole.end, whole.is_rapid, whole.known_axes[1]) = (self.position, true, self.is_known);
        Cycle { code, whole, plane, first_hole, stride, repeats, retract, bottom, clearance, words, knows_heights }
    }
}
