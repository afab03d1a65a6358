//! Which words, comments and labels a program needs, on one controller or on all those that are known.

use std::sync::LazyLock;

use super::comment_patterns::CommentPatterns;
use super::grammar::Command;
use crate::gcode::codes::{Code, g, m};
use crate::gcode::profile::controller::{Controller, ModalPower};
use crate::gcode::profile::machine::Machine;
use crate::gcode::read::block::Block;
use crate::gcode::read::state::AXES;

/// The rules that a rewritten program must follow. Each flag that is set makes them stricter.
#[derive(Clone, Debug, Default)]
pub(crate) struct Modality {
    /// An S lasts only for its own move.
    pub(crate) power_lasts_one_move: bool,
    /// G0 sets the power to zero.
    rapids_clear_power: bool,
    /// The F of a G0 may be kept apart from that of feed moves, or ignored.
    rapids_keep_own_feed: bool,
    /// A line that starts with F or S may be ignored.
    pub(crate) ignores_bare_words: bool,
    /// Only a line's first G or M code is run, or any other code ends the motion mode.
    pub(crate) one_command_a_line: bool,
    pub(crate) kept_comments: CommentPatterns,
    /// The codes whose P and Q name N labels.
    label_codes: Vec<Command>,
}

/// Satisfies every built-in profile.
static ANY_CONTROLLER: LazyLock<Modality> = LazyLock::new(|| {
    let mut all = Modality::default();
    for (name, _) in Machine::built_in() {
        let machine = Machine::named(name).expect("the built-in profiles are valid, and tested");
        all.add(machine.controller());
    }
    all
});

impl Modality {
    /// Returns the rules of `machine`, or of every known controller. The latter also apply where a profile omits a key.
    pub(crate) fn of(machine: Option<&Controller>) -> Self {
        let Some(machine) = machine else { return ANY_CONTROLLER.clone() };
        let mut own = Self::default();
        own.add(machine);
        if machine.kept_comments.is_none() {
            own.kept_comments.add(&ANY_CONTROLLER.kept_comments);
        }
        if machine.label_codes.is_none() {
            own.label_codes.clone_from(&ANY_CONTROLLER.label_codes);
        }
        own
    }

    fn add(&mut self, machine: &Controller) {
        self.power_lasts_one_move |= machine.modal_power.is_none_or(|power| power == ModalPower::Never);
        self.rapids_clear_power |= machine.modal_power != Some(ModalPower::Always);
        self.rapids_keep_own_feed |= !machine.rapids_set_feed;
        self.ignores_bare_words |= !machine.free_words.is_some_and(|free| free.has(b'F') && free.has(b'S'));
        self.one_command_a_line |= machine.one_command_a_line || machine.motion_lapses;
        self.kept_comments.add(&machine.live_comments.clone().into());
        if let Some(patterns) = &machine.kept_comments {
            self.kept_comments.add(patterns);
        }
        self.label_codes.extend(machine.label_codes.iter().flat_map(|codes| &codes.0));
    }

    /// Whether a line names a range of other lines by their N labels, as a lathe's `G71 P10 Q20` does.
    pub(crate) fn names_labels(&self, block: &Block) -> bool {
        block.letters.has(b'P')
            && block.letters.has(b'Q')
            && Command::all_in(block).any(|command| self.label_codes.contains(&command))
    }
}

/// The F and S that are certain to be in force, on every controller that a [`Modality`] covers.
#[derive(Clone, Copy, Default)]
pub(crate) struct SettingsInForce {
    feed: Option<f64>,
    rapid_feed: Option<f64>,
    /// The S in force, on controllers where S persists beyond its move.
    power: Option<f64>,
    /// The S of the last feed move, or zero if it had none.
    last_move_power: f64,
}

impl SettingsInForce {
    /// Whether the line has an F that changes nothing. `mode` is the motion code that it runs under.
    pub(crate) fn repeats_feed(&self, block: &Block, mode: Option<Code>) -> bool {
        let in_force = if mode == Some(g::RAPID) { self.rapid_feed } else { self.feed };
        in_force.is_some() && block.get(b'F') == in_force
    }

    /// Whether the line has an S that can be left out.
    pub(crate) fn repeats_power(&self, block: &Block, modality: &Modality) -> bool {
        block
            .get(b'S')
            .is_some_and(|power| self.power == Some(power) && (power == 0.0 || !modality.power_lasts_one_move))
    }

    /// Whether a feed move has the same feed and power as the one before it.
    #[inline]
    pub(crate) fn continues(&self, block: &Block, modality: &Modality) -> bool {
        let power = block.get(b'S');
        block.get(b'F').is_none_or(|feed| self.feed == Some(feed))
            && power.is_none_or(|power| self.power == Some(power))
            && (!modality.power_lasts_one_move || power.unwrap_or(0.0) == self.last_move_power)
    }

    /// Updates the settings from a line. `mode` is the motion code in force after it.
    #[inline]
    pub(crate) fn update(&mut self, block: &Block, mode: Option<Code>, modality: &Modality) {
        let is_motion_line = mode.is_some_and(|mode| block.letters.meets(AXES) || block.g_codes.contains(&mode));
        let is_rapid = is_motion_line && mode == Some(g::RAPID);
        let is_heeded = is_motion_line || !modality.ignores_bare_words;
        // A word that some controllers ignore leaves a setting certain only if it repeats that setting.
        let set = |setting: &mut Option<f64>, value: f64, is_certain: bool| {
            if is_certain {
                *setting = Some(value);
            } else if *setting != Some(value) {
                *setting = None;
            }
        };
        if let Some(feed) = block.get(b'F') {
            let is_shared = !modality.rapids_keep_own_feed;
            set(&mut self.feed, feed, is_heeded && (is_shared || !is_rapid));
            set(&mut self.rapid_feed, feed, is_heeded && (is_shared || is_rapid));
        }
        let switches = block.m_codes.iter().any(|code| (m::SPINDLE_CLOCKWISE..=m::SPINDLE_OFF).contains(code));
        if switches && modality.rapids_clear_power {
            self.power = None;
        } else if let Some(power) = block.get(b'S') {
            set(&mut self.power, power, is_heeded);
        }
        if is_rapid && modality.rapids_clear_power {
            self.power = self.power.filter(|power| *power == 0.0);
        } else if is_motion_line && !is_rapid {
            self.last_move_power = block.get(b'S').unwrap_or(0.0);
        }
    }
}
