//! Verifying each block against a profile's modal groups and code rules, as the controller's interpreter would.
//!
//! 1. Put the line's codes in force, at most one from each group.
//! 2. Find the codes that it runs: its own, and the motion in force if no other code uses its axis words.
//! 3. Apply each of their rules, and collect the letters that those accept.
//! 4. Any letter that is left is unused.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::grammar::{CodeRule, Command, Commands};
use super::lines::listed;
use super::lines::{Line, Report};
use crate::diagnostic::NoticeKind;
use crate::gcode::codes::{g, m};
use crate::gcode::profile::controller::Controller;
use crate::gcode::read::block::{Block, Letters, Uncertainty};
use crate::gcode::read::state::{AXES, CENTRE_OFFSETS, State};

/// The first modal group is that of the motion codes.
const MOTION: usize = 0;
/// Words that trigger the motion mode in force. LinuxCNC also cuts a full circle from centre words alone.
const MOVING: Letters = Letters::of(b"XYZABCUVW");
/// A number this close to an integer counts as one.
const NEARLY_WHOLE: f64 = 1e-4;

/// A profile's modal groups and rules for one code.
#[derive(Default)]
struct Known<'a> {
    /// The code's modal groups. It is in force only in the first.
    groups: SmallVec<[usize; 2]>,
    rules: Vec<&'a CodeRule>,
}

pub(crate) struct Interpreter<'a> {
    machine: &'a Controller,
    known: BTreeMap<Command, Known<'a>>,
    for_all_lines: Vec<&'a CodeRule>,
    /// The code in force in each group, after this line and before it.
    modes: Vec<Option<Command>>,
    modes_before: Vec<Option<Command>>,
    /// False after a call or in a subroutine, whose caller may have set any mode and any feed.
    is_in_order: bool,
    has_feed: bool,
    /// A canned cycle's R, and its bottom.
    cycle: [Option<f64>; 2],
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(machine: &'a Controller) -> Self {
        let mut known: BTreeMap<Command, Known> = BTreeMap::new();
        for (number, group) in machine.modal_groups.iter().enumerate() {
            for command in &group.0 {
                known.entry(*command).or_default().groups.push(number);
            }
        }
        for rule in &machine.code_rules {
            for command in &rule.codes.0 {
                known.entry(*command).or_default().rules.push(rule);
            }
        }
        // A code is in force only in its first group. A later group merely says what it may not share a line with.
        let in_force = |group: usize| {
            let is_own = |mode: &Command| known.get(mode).is_some_and(|known| known.groups.first() == Some(&group));
            machine.start_modes.0.iter().copied().find(is_own)
        };
        let modes: Vec<Option<Command>> = (0..machine.modal_groups.len()).map(in_force).collect();
        Self {
            machine,
            known,
            for_all_lines: machine.code_rules.iter().filter(|rule| rule.codes.0.is_empty()).collect(),
            modes,
            modes_before: Vec::new(),
            is_in_order: true,
            has_feed: false,
            cycle: [None; 2],
        }
    }

    pub(crate) fn check(&mut self, line: &Line, report: Report) {
        let block = line.block;
        let is_hidden = block.has_uncertainty(Uncertainty::Subroutines) || block.computed.meets(Letters::of(b"GM"));
        if !is_hidden && !block.has_uncertainty(Uncertainty::Unreadable) && block.letters != Letters::default() {
            self.check_block(line, report);
        }
        if is_hidden || block.m_codes.iter().any(|code| matches!(*code, m::LOCAL_CALL..=m::RETURN)) {
            self.modes.fill(None);
            (self.is_in_order, self.has_feed, self.cycle) = (false, true, [None; 2]);
        }
    }

    fn check_block(&mut self, line: &Line, report: Report) {
        let block = line.block;
        let mut running = self.put_in_force(block, report);
        let is_motion_unknown = self.add_motion_in_force(block, &mut running);
        let mut rules: SmallVec<[(Option<Command>, &CodeRule); 16]> = SmallVec::new();
        for command in &running {
            let own = self.known.get(command).map_or(&[][..], |known| &known.rules);
            rules.extend(own.iter().map(|rule| (Some(*command), *rule)));
        }
        rules.extend(self.for_all_lines.iter().map(|rule| (None, *rule)));
        rules.retain(|(_, rule)| {
            (rule.with.letters == Letters::default() || rule.with.are_in(block))
                && [&rule.in_modes, &rule.and_in]
                    .iter()
                    .all(|modes| modes.0.is_empty() || one_of(modes, &self.modes).is_some())
        });
        if block.letters.has(b'F') {
            self.has_feed = block.get(b'F').is_none_or(|feed| feed > 0.0);
        } else if line.state.is_inverse_time() || rules.iter().any(|(_, rule)| rule.clears_feed) {
            self.has_feed = false;
        }
        let mut taken = Letters::of(b"GM");
        for (command, rule) in rules {
            let subject = || command.map_or_else(|| "a line".to_owned(), |command| command.to_string());
            self.check_words(rule, command, block, &subject, report);
            self.check_modes(rule, &subject, report);
            self.check_move(rule, line, &subject, report);
            taken = taken.with(rule.takes).with(rule.needs).with(rule.needs_one).with(rule.first_needs);
        }
        // An inverse-time feed is for its own line alone.
        self.has_feed &= !line.state.is_inverse_time();
        if let Some(free) = self.machine.free_words
            && !is_motion_unknown
            && !block.letters.is_within(taken.with(free))
        {
            let unused = listed(block.letters.without(taken.with(free)), " and ");
            report(NoticeKind::UnusedWord, format!("no code on the line or active modal code uses {unused}").into());
        }
    }

    /// Puts the line's codes in force and returns them, except any that yields to another.
    fn put_in_force(&mut self, block: &Block, report: Report) -> SmallVec<[Command; 8]> {
        self.modes_before.clone_from(&self.modes);
        let groups = |command: &Command| self.known.get(command).map_or(&[][..], |known| &known.groups);
        let clash = |a: &Command, b: &Command| groups(a).iter().any(|group| groups(b).contains(group));
        let mut running: SmallVec<[Command; 8]> = SmallVec::new();
        for command in Command::all_in(block) {
            let yields = |command: &Command| self.machine.yielding_codes.0.contains(command);
            match running.iter().position(|earlier| clash(earlier, &command)) {
                None => running.push(command),
                Some(_) if yields(&command) => {}
                Some(earlier) if yields(&running[earlier]) => running[earlier] = command,
                Some(earlier) => {
                    report(
                        NoticeKind::ModalGroup,
                        format!("{} and {command} cannot share a line", running[earlier]).into(),
                    );
                }
            }
        }
        for command in &running {
            if let Some(group) = groups(command).first() {
                self.modes[*group] = Some(*command);
            }
        }
        running
    }

    /// Adds the motion code in force to `running`, if the line uses it. Returns whether the line moves in an unknown
    /// mode.
    fn add_motion_in_force(&self, block: &Block, running: &mut SmallVec<[Command; 8]>) -> bool {
        let takes_axes = |command: &Command| {
            self.known.get(command).is_some_and(|known| {
                let has_axes = |rule: &&CodeRule| rule.takes.with(rule.needs).with(rule.needs_one).meets(MOVING);
                known.groups.first() == Some(&MOTION) || known.rules.iter().any(has_axes)
            })
        };
        let Some(mode) = self.modes.get(MOTION) else { return false };
        let is_circle = !self.machine.needs_arc_end
            && block.letters.meets(CENTRE_OFFSETS)
            && mode.is_none_or(|mode| matches!(mode, Command::G(g::CLOCKWISE | g::COUNTER_CLOCKWISE)));
        if !(block.letters.meets(MOVING) || is_circle) || running.iter().any(takes_axes) {
            return false;
        }
        running.extend(*mode);
        mode.is_none() && !self.is_in_order
    }

    fn check_words(
        &self,
        rule: &CodeRule,
        command: Option<Command>,
        block: &Block,
        subject: &dyn Fn() -> String,
        report: Report,
    ) {
        let is_first = self.is_in_order && self.modes_before.get(MOTION) != Some(&command);
        let needed = if is_first { rule.needs.with(rule.first_needs) } else { rule.needs };
        if !needed.is_within(block.letters) {
            report(
                NoticeKind::MissingWord,
                format!("{} needs {}", subject(), listed(needed.without(block.letters), " and ")).into(),
            );
        }
        if rule.needs_one != Letters::default() && !rule.needs_one.meets(block.letters) {
            report(NoticeKind::MissingWord, format!("{} needs {}", subject(), listed(rule.needs_one, " or ")).into());
        }
        if rule.refuses.meets(block.letters) {
            let refused = listed(block.letters.without(block.letters.without(rule.refuses)), " or ");
            let mode =
                one_of(&rule.in_modes, &self.modes).map_or_else(|| "here".to_owned(), |mode| format!("in {mode}"));
            report(NoticeKind::UnusedWord, format!("{} does not accept {refused} {mode}", subject()).into());
        }
        let limited = rule.values.letters.with(rule.whole);
        if !limited.meets(block.letters) {
            return;
        }
        for letter in limited.iter() {
            let Some(value) = block.get(letter) else { continue };
            let name = char::from(letter);
            let of = || command.map_or_else(String::new, |command| format!(" of {command}"));
            if rule.values.letters.has(letter) && !rule.values.allow(letter, value) {
                report(
                    NoticeKind::Value,
                    format!("{name}{} must be {}, not {value}", of(), rule.values.describe(letter)).into(),
                );
            } else if rule.whole.has(letter) && (value - value.round()).abs() > NEARLY_WHOLE {
                report(NoticeKind::Value, format!("{name}{} must be a whole number, not {value}", of()).into());
            }
        }
    }

    fn check_modes(&self, rule: &CodeRule, subject: &dyn Fn() -> String, report: Report) {
        if !rule.only_in.0.is_empty() && self.is_in_order && one_of(&rule.only_in, &self.modes).is_none() {
            report(NoticeKind::Mode, format!("{} needs {} to be active", subject(), rule.only_in).into());
        }
        if let Some(mode) = one_of(&rule.not_in, &self.modes).or_else(|| one_of(&rule.not_after, &self.modes_before)) {
            report(NoticeKind::Mode, format!("{} is not accepted while {mode} is active", subject()).into());
        }
    }

    fn check_move(&mut self, rule: &CodeRule, line: &Line, subject: &dyn Fn() -> String, report: Report) {
        let Line { block, before, state, .. } = line;
        if rule.feeds && !self.has_feed {
            let lack = if state.is_inverse_time() { "its own F word in G93" } else { "a feed rate, and none is set" };
            report(NoticeKind::NoFeed, format!("{} needs {lack}", subject()).into());
        }
        if rule.must_move && stays_put(block, before, state) {
            report(NoticeKind::Value, format!("{} ends where it starts", subject()).into());
        }
        if rule.drills {
            for (known, letter) in self.cycle.iter_mut().zip([b'R', b'X' + state.plane.axes()[2] as u8]) {
                if block.letters.has(letter) {
                    *known = block.get(letter);
                }
            }
            // In G91 the bottom is relative to R.
            if let [Some(retract), Some(bottom)] = self.cycle
                && bottom > if state.is_relative { 0.0 } else { retract }
            {
                report(NoticeKind::Value, format!("the bottom of {} is above its R plane", subject()).into());
            }
        }
    }
}

fn one_of(wanted: &Commands, modes: &[Option<Command>]) -> Option<Command> {
    wanted.0.iter().copied().find(|mode| modes.contains(&Some(*mode)))
}

fn stays_put(block: &Block, before: &State, state: &State) -> bool {
    let stays = |(axis, letter): (usize, u8)| match block.get(letter) {
        Some(value) if state.is_relative => value == 0.0,
        Some(value) => before.is_known[axis] && value * state.unit() == before.position.axes()[axis],
        None => !block.letters.has(letter),
    };
    block.letters.meets(AXES) && !block.letters.meets(MOVING.without(AXES)) && (b'X'..=b'Z').enumerate().all(stays)
}
