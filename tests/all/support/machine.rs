//! A plain model of a controller.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use arcwright::kurbo::{Point, Vec2};

pub type Place = [f64; 3];

#[derive(Clone, Debug)]
pub struct Move {
    pub line: usize,
    pub code: u32,
    pub from: Place,
    pub to: Place,
    pub centre: Place,
    pub axes: [usize; 3],
    pub feed: f64,
    pub power: f64,
    pub is_on: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Modes {
    pub motion: u32,
    pub plane: u32,
    pub inches: bool,
    pub relative: bool,
    pub absolute_centres: bool,
    pub feed: f64,
    pub power: f64,
    pub is_on: bool,
    /// In nanometres.
    pub place: [i64; 3],
}

impl Move {
    pub fn start(&self) -> Point {
        Point::new(self.from[0], self.from[1])
    }

    pub fn end(&self) -> Point {
        Point::new(self.to[0], self.to[1])
    }

    pub fn is_arc(&self) -> bool {
        self.code >= 2
    }

    pub fn radials(&self) -> [Vec2; 2] {
        let [u, v, _] = self.axes;
        [self.from, self.to].map(|end| Vec2::new(end[u] - self.centre[u], end[v] - self.centre[v]))
    }

    /// By GRBL's rule.
    pub fn sweep(&self) -> f64 {
        let ([a, b], sign) = (self.radials(), if self.code == 2 { -1.0 } else { 1.0 });
        let angle = sign * a.cross(b).atan2(a.dot(b));
        sign * if angle <= 5e-7 { angle + TAU } else { angle }
    }

    pub fn headings(&self) -> [Vec2; 2] {
        let turn = |radial: Vec2| radial.turn_90().normalize() * self.sweep().signum();
        if self.is_arc() { self.radials().map(turn) } else { [(self.end() - self.start()).normalize(); 2] }
    }

    pub fn length(&self) -> f64 {
        super::measure::length(&[vec![self.from], self.places(1.0, 1e-5)].concat())
    }

    /// Places along it, its start aside, at most `step` apart and with chords within `sag`.
    pub fn places(&self, step: f64, sag: f64) -> Vec<Place> {
        let straight = |t: f64| [0, 1, 2].map(|axis| self.from[axis] + (self.to[axis] - self.from[axis]) * t);
        let ([a, b], [u, v, _]) = (self.radials(), self.axes);
        let count = match self.is_arc() {
            true => self.sweep().abs() * (a.hypot() / step).max((a.hypot() / (8.0 * sag)).sqrt()),
            false => super::measure::apart(self.from, self.to) / step,
        } as usize
            + 1;
        let at = |t: f64| {
            let mut place = straight(t);
            if self.is_arc() {
                let radial = Vec2::from_angle(a.atan2() + self.sweep() * t) * (a.hypot() + (b.hypot() - a.hypot()) * t);
                (place[u], place[v]) = (self.centre[u] + radial.x, self.centre[v] + radial.y);
            }
            place
        };
        (1..=count).map(|index| at(index as f64 / count as f64)).collect()
    }
}

pub fn words(line: &str) -> Vec<(char, f64)> {
    let code: String = line.split(';').next().unwrap().split(['(', ')']).step_by(2).collect();
    let code = code.to_uppercase().replace([' ', '\t'], "");
    let letters = code.match_indices(|c: char| c.is_ascii_alphabetic());
    let number = |at: usize| code[at + 1..].split(|c: char| !"0123456789.+-".contains(c)).next().unwrap().parse().ok();
    letters.filter_map(|(at, letter)| Some((letter.chars().next().unwrap(), number(at)?))).collect()
}

/// The moves of a program, and the modes after each line.
pub fn run(text: &str) -> (Vec<Move>, Vec<Modes>) {
    let (mut modes, mut at, mut moves, mut history) = (Modes::default(), [0.0; 3], Vec::new(), Vec::new());
    for (index, line) in text.lines().enumerate() {
        let words = words(line);
        let value: BTreeMap<char, f64> = words.iter().copied().collect();
        for (letter, number) in &words {
            match (letter, (number * 10.0).round() as u32) {
                ('G', code @ (0 | 10 | 20 | 30)) => modes.motion = code / 10,
                ('G', code @ (170 | 180 | 190)) => modes.plane = code / 10 - 17,
                ('G', code @ (200 | 210)) => modes.inches = code == 200,
                ('G', code @ (900 | 910)) => modes.relative = code == 910,
                ('G', code @ (901 | 911)) => modes.absolute_centres = code == 901,
                ('M', code @ (30 | 40 | 50)) => modes.is_on = code != 50,
                ('F', _) => modes.feed = *number,
                ('S', _) => modes.power = *number,
                _ => {}
            }
        }
        let (unit, from) = (if modes.inches { 25.4 } else { 1.0 }, at);
        for (axis, letter) in ['X', 'Y', 'Z'].iter().enumerate() {
            at[axis] = value.get(letter).map_or(at[axis], |to| to * unit + if modes.relative { at[axis] } else { 0.0 });
        }
        if ['X', 'Y', 'Z'].iter().any(|letter| value.contains_key(letter)) {
            let base = if modes.absolute_centres { [0.0; 3] } else { from };
            let mut centre =
                [0, 1, 2].map(|axis| base[axis] + value.get(&['I', 'J', 'K'][axis]).unwrap_or(&0.0) * unit);
            if let Some(radius) = value.get(&'R').map(|radius| radius * unit) {
                let chord = Vec2::new(at[0] - from[0], at[1] - from[1]);
                let rise = (radius * radius - chord.hypot2() / 4.0).max(0.0).sqrt() * radius.signum();
                let offset = chord / 2.0 + chord.normalize().turn_90() * if modes.motion == 2 { -rise } else { rise };
                centre = [from[0] + offset.x, from[1] + offset.y, 0.0];
            }
            let axes = [[0, 1, 2], [2, 0, 1], [1, 2, 0]][modes.plane as usize];
            let (feed, power, is_on) = (modes.feed * unit, modes.power, modes.is_on);
            moves.push(Move { line: index + 1, code: modes.motion, from, to: at, centre, axes, feed, power, is_on });
        }
        modes.place = at.map(|axis| (axis * 1e6).round() as i64);
        history.push(modes.clone());
    }
    (moves, history)
}

pub fn moves(text: &str) -> Vec<Move> {
    run(text).0
}

pub fn feeds(text: &str) -> Vec<Move> {
    moves(text).into_iter().filter(|step| step.code > 0).collect()
}

/// The feed moves between rapids.
pub fn strokes(text: &str) -> Vec<Vec<Move>> {
    moves(text).split(|step| step.code == 0).filter(|stroke| !stroke.is_empty()).map(<[Move]>::to_vec).collect()
}

pub fn polyline(stroke: &[Move], step: f64, sag: f64) -> Vec<Place> {
    [stroke[0].from].into_iter().chain(stroke.iter().flat_map(|each| each.places(step, sag))).collect()
}

/// The first arc that GRBL would refuse, or that goes over half a turn.
pub fn bad_arc(text: &str) -> Option<Move> {
    feeds(text).into_iter().filter(Move::is_arc).find(|arc| {
        let [a, b] = arc.radials().map(Vec2::hypot);
        (a - b).abs() > 0.005 || a < 0.002 || (arc.sweep().abs() - TAU / 2.0) * a > 0.003
    })
}
