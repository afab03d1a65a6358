//! A controller's modal state, and what each block does to it.

use kurbo::{Point, Vec2};

use super::block::{Block, Doubt, Letters};
use super::codes::{Code, g, m};
use super::motion::{Motion, Plane, Position, Turn};
use crate::units::MM_PER_INCH;

pub(crate) const AXES: Letters = Letters::of(b"XYZ");
pub(crate) const CENTRE: Letters = Letters::of(b"IJKR");
pub(super) const CENTRE_OFFSETS: Letters = Letters::of(b"IJK");
/// Rotary, secondary and extruder axes.
pub(crate) const OTHER_AXES: Letters = Letters::of(b"ABCUVWE");

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct State {
    pub(crate) position: Position,
    /// Whether the program has said where each axis is.
    pub(crate) is_known: [bool; 3],
    /// Whether Z has gone home, or to a height in machine coordinates, and has not moved since.
    pub(crate) is_retracted: bool,
    /// The code that axis words alone would use.
    pub(crate) mode: Option<Code>,
    pub(crate) plane: Plane,
    pub(crate) in_inches: bool,
    pub(crate) is_relative: bool,
    pub(crate) has_absolute_centres: bool,
    /// As written: the F and S numbers.
    pub(crate) feed: Option<f64>,
    pub(crate) power: Option<f64>,
    pub(crate) is_spindle_on: bool,
    pub(crate) is_inverse_time: bool,
    pub(crate) is_compensating: bool,
    /// Whether coordinates are polar, scaled or a lathe's diameters, so that an arc would not be one.
    pub(crate) is_warped: bool,
    /// A canned cycle's R and Z, and whether it returns to R.
    pub(crate) cycle: (f64, f64),
    pub(crate) returns_to_r: bool,
}

/// Codes that change nothing about where axis words lead.
fn is_harmless(code: Code) -> bool {
    matches!(
        code,
        g::DWELL | g::EXACT_STOP | g::EXACT_PATH | g::EXACT_STOP_MODE | g::BLENDING | g::SURFACE_SPEED | g::SPINDLE_RPM
    )
}

fn is_cycle(code: Code) -> bool {
    matches!(code, g::CHIP_BREAKING | g::LEFT_HAND_TAPPING | g::THREADING_CYCLE | g::DRILLING..=g::LAST_BORING)
}

fn is_motion(code: Code) -> bool {
    is_cycle(code)
        || matches!(code, g::RAPID | g::LINEAR | g::CLOCKWISE | g::COUNTER_CLOCKWISE)
        || matches!(code, g::CUBIC_SPLINE | g::QUADRATIC_SPLINE | g::NURBS)
        || matches!(code, g::THREADING | g::RIGID_TAPPING | g::FIRST_PROBE..=g::LAST_PROBE)
}

/// A radius may fall short of half the chord by this much, in mm, and still mean a half circle.
pub(super) const SHORT_RADIUS: f64 = 0.003;
/// An F or S that is in force, with a value that cannot be known by reading.
const UNKNOWN: f64 = f64::NAN;

impl State {
    #[inline]
    pub(crate) fn unit(&self) -> f64 {
        if self.in_inches { MM_PER_INCH } else { 1.0 }
    }

    pub(crate) fn is_in_cycle(&self) -> bool {
        self.mode.is_some_and(is_cycle)
    }

    /// Obeys a block, passing each move that it makes to `emit`.
    #[inline]
    pub(crate) fn obey(&mut self, block: &Block, line: usize, emit: impl FnMut(Motion)) {
        self.obey_up_to_stop(block, line, emit);
        if block.m_codes.contains(&m::PALLET_CHANGE) {
            self.is_known = [false; 3];
        }
    }

    /// A stop comes after its line's move.
    #[inline]
    fn obey_up_to_stop(&mut self, block: &Block, line: usize, mut emit: impl FnMut(Motion)) {
        let (before, mut takes_axes) = (self.mode, false);
        for &code in &block.g_codes {
            takes_axes |= self.obey_g(code, block);
        }
        let mut is_printer_setting = false;
        for &code in &block.m_codes {
            is_printer_setting |= self.obey_m(code, block);
        }
        if !is_printer_setting {
            self.feed = block.get(b'F').or(self.feed);
            // Marlin gives a dwell's seconds as S.
            if !block.g_codes.contains(&g::DWELL) {
                self.power = block.get(b'S').or(self.power);
            }
        }
        if block.loses_track() {
            return self.lose_track(block, before);
        }
        if block.computed.has(b'F') {
            self.feed = Some(UNKNOWN);
        }
        let is_arc = matches!(self.mode, Some(g::CLOCKWISE | g::COUNTER_CLOCKWISE));
        let is_stated = self.mode.is_some_and(|mode| block.g_codes.contains(&mode));
        let is_circle = is_arc && block.letters.meets(if is_stated { CENTRE } else { CENTRE_OFFSETS });
        if takes_axes || is_printer_setting || !(block.letters.meets(AXES) || is_circle) {
            return;
        }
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
        let is_tool_on = self.is_spindle_on && self.power != Some(0.0);
        let feed = self.feed.unwrap_or(0.0) * unit;
        let motion = Motion {
            line,
            start,
            end: self.position,
            turn: None,
            feed,
            is_rapid: false,
            is_tool_on,
            is_certain,
            is_retracted: self.is_retracted,
            knows_place: [was_known, self.is_known].map(|[x, y, _]| x && y),
            knows_height: [was_known[2], self.is_known[2]],
        };
        match self.mode {
            Some(g::RAPID) | None => emit(Motion { is_rapid: true, ..motion }),
            Some(g::LINEAR) => emit(motion),
            Some(g::CLOCKWISE | g::COUNTER_CLOCKWISE) => {
                let [u, v, _] = self.plane.axes();
                emit(Motion {
                    turn: self.turn(block, &motion),
                    is_certain: self.is_relative || (was_known[u] && was_known[v]),
                    ..motion
                });
            }
            Some(_) if self.is_in_cycle() => self.drill(block, motion, &mut emit),
            // Probing, threading and splines end where the reader cannot follow.
            Some(_) => self.is_known = [false; 3],
        }
    }

    /// After a line that may or may not run, and may go anywhere.
    fn lose_track(&mut self, block: &Block, mode_before: Option<Code>) {
        (self.is_known, self.is_retracted) = ([false; 3], false);
        let is_optional = block.doubt == Some(Doubt::BlockDelete);
        let is_out_of_order = block.has_doubt(Doubt::Subroutines);
        if is_out_of_order || (is_optional && self.mode != mode_before) {
            self.mode = None;
        }
        for (letter, setting) in [(b'F', &mut self.feed), (b'S', &mut self.power)] {
            if block.letters.has(letter) || is_out_of_order || (setting.is_some() && !is_optional) {
                *setting = Some(UNKNOWN);
            }
        }
    }

    /// Answers whether the code takes the line's axis words for itself.
    fn obey_g(&mut self, code: Code, block: &Block) -> bool {
        match code {
            _ if is_motion(code) => self.mode = Some(code),
            // A plain motion code on the same line stands.
            g::CANCEL_CYCLE => {
                self.mode = self.mode.filter(|mode| *mode <= g::COUNTER_CLOCKWISE && block.g_codes.contains(mode))
            }
            g::PLANE_XY => self.plane = Plane::Xy,
            g::PLANE_ZX => self.plane = Plane::Zx,
            g::PLANE_YZ => self.plane = Plane::Yz,
            g::INCHES | g::MILLIMETRES => {
                let in_inches = code == g::INCHES;
                // Controllers differ on what an old F means in the new unit.
                if self.feed.is_some() && in_inches != self.in_inches {
                    self.feed = Some(UNKNOWN);
                }
                self.in_inches = in_inches;
            }
            g::ABSOLUTE | g::RELATIVE => self.is_relative = code == g::RELATIVE,
            g::ABSOLUTE_CENTRES | g::RELATIVE_CENTRES => self.has_absolute_centres = code == g::ABSOLUTE_CENTRES,
            g::INVERSE_TIME | g::FEED_PER_MINUTE | g::FEED_PER_TURN => self.is_inverse_time = code == g::INVERSE_TIME,
            g::COMPENSATION_OFF
            | g::COMPENSATION_LEFT
            | g::DYNAMIC_COMPENSATION_LEFT
            | g::COMPENSATION_RIGHT
            | g::DYNAMIC_COMPENSATION_RIGHT => {
                // After compensation the tool is not where the program says, until it has moved on.
                if self.is_compensating {
                    self.is_known = [false; 3];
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
            g::FIRST_WORK_OFFSET..=g::LAST_WORK_OFFSET => self.is_known = [false; 3],
            g::SET_POSITION => {
                self.set_position(block);
                return true;
            }
            g::HOME | g::SECOND_HOME | g::MACHINE_COORDINATES => {
                let moves_all = code != g::MACHINE_COORDINATES && !block.letters.meets(AXES);
                self.is_retracted |= moves_all || block.letters.has(b'Z');
                self.is_known = [false; 3];
                return true;
            }
            _ if is_harmless(code) => return code == g::DWELL,
            _ => {
                self.is_known = [false; 3];
                return true;
            }
        }
        false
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

    /// Answers whether the code takes the line's other words for itself, as a printer's settings do.
    fn obey_m(&mut self, code: Code, block: &Block) -> bool {
        match code {
            m::SPINDLE_CLOCKWISE | m::SPINDLE_COUNTER_CLOCKWISE => self.is_spindle_on = true,
            m::SPINDLE_OFF | m::END | m::END_AND_REWIND | m::FAN_OFF => self.is_spindle_on = false,
            // A laser on the fan's pin.
            m::FAN_ON => {
                self.is_spindle_on = true;
                self.power = block.get(b'S');
            }
            m::TOOL_CHANGE | m::FILAMENT_CHANGE => self.is_known = [false; 3],
            m::LOCAL_CALL | m::CALL | m::RETURN => {
                self.is_known = [false; 3];
                self.mode = None;
            }
            _ => {}
        }
        code >= m::FIRST_PRINTER_SETTING && block.g_codes.is_empty()
    }

    /// The arc's centre; none if the line gives none, or a radius that is too short.
    fn turn(&self, block: &Block, motion: &Motion) -> Option<Turn> {
        let (plane, is_clockwise, unit) = (self.plane, self.mode == Some(g::CLOCKWISE), self.unit());
        let (start, end) = (plane.split(motion.start).0, plane.split(motion.end).0);
        let [u, v, _] = plane.axes().map(|axis| block.get(b'I' + axis as u8));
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
        Some(Turn { centre, plane, is_clockwise })
    }

    /// A canned cycle, as the rapid over the hole, the rapid down, one feed to the bottom, and the rapid out.
    fn drill(&mut self, block: &Block, motion: Motion, emit: &mut impl FnMut(Motion)) {
        let (unit, height) = (self.unit(), motion.start.z);
        self.cycle =
            (block.get(b'R').map_or(self.cycle.0, |r| r * unit), block.get(b'Z').map_or(self.cycle.1, |z| z * unit));
        let (retract, bottom) =
            if self.is_relative { (height + self.cycle.0, height + self.cycle.0 + self.cycle.1) } else { self.cycle };
        let mut start = motion.start;
        for (z, is_rapid) in [
            (height.max(retract), true),
            (retract, true),
            (bottom, false),
            (if self.returns_to_r { retract } else { height.max(retract) }, true),
        ] {
            let end = Position { z, ..motion.end };
            emit(Motion { start, end, is_rapid, ..motion });
            start = end;
        }
        self.position = start;
        if self.is_relative || self.plane != Plane::Xy {
            self.is_known = [false; 3];
        }
    }
}
