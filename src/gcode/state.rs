//! A controller's modal state, and what each block does to it.

use kurbo::{Point, Vec2};

use super::block::{Block, Doubt, Letters};
use super::motion::{Motion, Plane, Position, Turn};
use crate::units::MM_PER_INCH;

pub(crate) const AXES: Letters = Letters::of(b"XYZ");
pub(crate) const CENTRE: Letters = Letters::of(b"IJKR");
/// Rotary, secondary and extruder axes.
pub(crate) const OTHER_AXES: Letters = Letters::of(b"ABCUVWE");
/// Motion modes, in tenths.
pub(crate) const RAPID: u16 = 0;
pub(crate) const LINEAR: u16 = 10;
pub(crate) const CLOCKWISE: u16 = 20;
pub(crate) const COUNTER_CLOCKWISE: u16 = 30;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct State {
    pub(crate) position: Position,
    /// Whether the program has said where each axis is.
    pub(crate) is_known: [bool; 3],
    /// The G number, in tenths, that axis words alone would use.
    pub(crate) mode: Option<u16>,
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

/// Codes, in tenths, that change nothing about where axis words lead.
fn is_harmless(code: u16) -> bool {
    matches!(code, 40 | 90 | 610 | 611 | 640 | 960 | 970)
}

impl State {
    #[inline]
    pub(crate) fn unit(&self) -> f64 {
        if self.in_inches { MM_PER_INCH } else { 1.0 }
    }

    pub(crate) fn is_in_cycle(&self) -> bool {
        matches!(self.mode, Some(730 | 740 | 760 | 810..=890))
    }

    /// Obeys a block, passing each move that it makes to `emit`.
    #[inline]
    pub(crate) fn obey(&mut self, block: &Block, line: usize, mut emit: impl FnMut(Motion)) {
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
            self.power = block.get(b'S').filter(|_| !block.g_codes.contains(&40)).or(self.power);
        }
        if let Some(doubt) = block.doubt.filter(|doubt| *doubt != Doubt::Checksums) {
            // The line may or may not run, and may go anywhere.
            self.is_known = [false; 3];
            self.mode = self
                .mode
                .filter(|_| doubt != Doubt::Subroutines && (doubt != Doubt::BlockDelete || self.mode == before));
            self.feed = self
                .feed
                .map(|feed| if block.letters.has(b'F') || doubt != Doubt::BlockDelete { f64::NAN } else { feed });
            self.power = self
                .power
                .map(|power| if block.letters.has(b'S') || doubt != Doubt::BlockDelete { f64::NAN } else { power });
            return;
        }
        let is_arc = matches!(self.mode, Some(CLOCKWISE | COUNTER_CLOCKWISE));
        if takes_axes || is_printer_setting || !(block.letters.meets(AXES) || (is_arc && block.letters.meets(CENTRE))) {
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
        let is_tool_on = self.is_spindle_on && self.power != Some(0.0);
        let feed = self.feed.unwrap_or(0.0) * unit;
        let motion =
            Motion { line, start, end: self.position, turn: None, feed, is_rapid: false, is_tool_on, is_certain };
        match self.mode {
            Some(RAPID) | None => emit(Motion { is_rapid: true, ..motion }),
            Some(LINEAR) => emit(motion),
            Some(CLOCKWISE | COUNTER_CLOCKWISE) => {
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

    /// Answers whether the code takes the line's axis words for itself.
    fn obey_g(&mut self, code: u16, block: &Block) -> bool {
        match code {
            RAPID
            | LINEAR
            | CLOCKWISE
            | COUNTER_CLOCKWISE
            | 50..=52
            | 330
            | 331
            | 382..=385
            | 730
            | 740
            | 760
            | 810..=890 => self.mode = Some(code),
            800 => self.mode = self.mode.filter(|mode| *mode <= COUNTER_CLOCKWISE && block.g_codes.contains(mode)),
            170 => self.plane = Plane::Xy,
            180 => self.plane = Plane::Zx,
            190 => self.plane = Plane::Yz,
            200 | 210 => {
                let in_inches = code == 200;
                // Controllers differ on what an old F means in the new unit.
                self.feed = self.feed.map(|feed| if in_inches == self.in_inches { feed } else { f64::NAN });
                self.in_inches = in_inches;
            }
            900 | 910 => self.is_relative = code == 910,
            901 | 911 => self.has_absolute_centres = code == 901,
            930 | 940 | 950 => self.is_inverse_time = code == 930,
            400 | 410 | 411 | 420 | 421 => {
                // After compensation the tool is not where the program says, until it has moved on.
                self.is_known = self.is_known.map(|known| known && !self.is_compensating);
                self.is_compensating = code != 400;
            }
            70 | 160 | 510 | 511 | 80 | 150 | 500 | 501 => {
                self.is_warped = matches!(code, 70 | 160 | 510 | 511);
                return code >= 500;
            }
            980 | 990 => self.returns_to_r = code == 990,
            430 | 440 | 490 => self.is_known[2] = false,
            540..=593 => self.is_known = [false; 3],
            920 => {
                let mut axes = self.position.axes();
                for (axis, value) in
                    (b'X'..=b'Z').enumerate().filter_map(|(axis, letter)| Some((axis, block.get(letter)?)))
                {
                    (axes[axis], self.is_known[axis]) = (value * self.unit(), true);
                }
                self.position = Position::from_axes(axes);
                return true;
            }
            _ if is_harmless(code) => return code == 40,
            _ => {
                self.is_known = [false; 3];
                return true;
            }
        }
        false
    }

    /// Answers whether the code takes the line's other words for itself, as a printer's settings do.
    fn obey_m(&mut self, code: u16, block: &Block) -> bool {
        match code {
            30 | 40 => self.is_spindle_on = true,
            50 | 20 | 300 | 1070 => self.is_spindle_on = false,
            1060 => (self.is_spindle_on, self.power) = (true, block.get(b'S')),
            60 | 600 | 6000 => self.is_known = [false; 3],
            970..=990 => (self.is_known, self.mode) = ([false; 3], None),
            _ => {}
        }
        code >= 800 && block.g_codes.is_empty()
    }

    /// The arc's centre; none if the line gives none, or a radius that is too short.
    fn turn(&self, block: &Block, motion: &Motion) -> Option<Turn> {
        /// A radius may fall short of half the chord by this much, in mm, and still mean a half circle.
        const SHORT_RADIUS: f64 = 0.003;
        let (plane, is_clockwise, unit) = (self.plane, self.mode == Some(CLOCKWISE), self.unit());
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
            emit(Motion { start: std::mem::replace(&mut start, end), end, is_rapid, ..motion });
        }
        self.position = start;
        if self.is_relative || self.plane != Plane::Xy {
            self.is_known = [false; 3];
        }
    }
}
