//! The keys of a machine profile: a machine's size and defaults, its own lines, and its controller's rules.

use kurbo::Rect;
use serde::Deserialize;

use super::numbers;
use super::template::{self, LiteralUnits};
use crate::diagnostic::{Message, coordinate, message, mm};
use crate::gcode::codes::{self, Code, m};
use crate::gcode::motion::SHORT_RADIUS;
use crate::gcode::read::block::{Block, Letters};
use crate::gcode::read::text::lines;
use crate::gcode::rules::comment_patterns::CommentPatterns;
use crate::gcode::rules::grammar::{CodeRule, Command, Commands};
use crate::motion::Limits;

/// The format version of machine profiles.
pub(crate) const VERSION: i64 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MachineKind {
    #[default]
    Laser,
    Mill,
    Plasma,
    Pen,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Comments {
    #[default]
    Both,
    Parentheses,
    Semicolon,
}

/// How long an S word stays in force.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ModalPower {
    /// Until the next S.
    #[default]
    Always,
    /// Until the next S or G0, as Marlin's inline power does.
    UntilRapid,
    /// For its own move only, as on RepRapFirmware.
    Never,
}

/// The contents of a machine profile. A key that is left out takes the value that is safest on an unknown controller.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields, default)]
pub(crate) struct Controller {
    version: i64,
    name: String,
    pub(crate) description: String,
    pub(crate) rules: Option<String>,
    pub(crate) kind: MachineKind,
    pub(crate) header: String,
    pub(crate) footer: String,
    pub(crate) tool_on: String,
    pub(crate) tool_off: String,
    pub(crate) tool_change: String,
    pub(crate) air_on: String,
    pub(crate) air_off: String,
    pub(crate) always_changes_tool: bool,
    pub(crate) retract: String,
    pub(crate) after_tool_change: String,
    pub(crate) pierce_on: String,
    pub(crate) material_feed: String,
    pub(crate) feed_share: String,
    pub(crate) feed_reset: Option<String>,
    pub(crate) probe: String,
    pub(crate) height_control_on: String,
    pub(crate) height_control_off: String,
    pub(crate) literal_units: Option<LiteralUnits>,

    #[serde(deserialize_with = "numbers::feed")]
    pub(crate) feed: f64,
    #[serde(deserialize_with = "numbers::feed")]
    pub(crate) plunge_feed: f64,
    #[serde(deserialize_with = "numbers::feed")]
    pub(crate) rapid_feed: f64,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) acceleration: f64,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) power_scale: f64,
    #[serde(deserialize_with = "numbers::spindle_speed")]
    pub(crate) spindle_speed: f64,
    #[serde(deserialize_with = "numbers::time")]
    pub(crate) spin_up: f64,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) safe_height: f64,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) hop_height: Option<f64>,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) work_area: Option<[f64; 4]>,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) clearance_height: Option<f64>,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) park: Option<[f64; 2]>,
    #[serde(deserialize_with = "numbers::feed")]
    pub(crate) axis_feeds: Option<[f64; 3]>,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) axis_accelerations: Option<[f64; 3]>,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) steps_per_mm: Option<[f64; 3]>,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) junction_deviation: f64,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) arc_tolerance: Option<f64>,
    pub(crate) planner_blocks: u32,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) lines_per_second: Option<f64>,
    pub(crate) laser_mode: Option<bool>,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) pierce_height: f64,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) cut_height: f64,
    #[serde(deserialize_with = "numbers::time")]
    pub(crate) pierce_delay: f64,

    pub(crate) arcs: bool,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) least_radius: f64,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) greatest_radius: f64,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) radius_mismatch: f64,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) radius_mismatch_in_inches: Option<f64>,
    pub(crate) radius_arcs: bool,
    #[serde(deserialize_with = "numbers::length")]
    pub(crate) radius_shortfall: f64,
    pub(crate) single_precision: bool,
    pub(crate) needs_arc_end: bool,
    pub(crate) inches: bool,
    pub(crate) modal_motion: bool,
    pub(crate) canned_cycles: bool,
    pub(crate) dynamic_power: bool,
    pub(crate) dynamic_ignores_power: bool,
    pub(crate) dark_dwells: bool,
    pub(crate) power_on_moves: bool,
    pub(crate) forgets_power: bool,
    pub(crate) modal_power: Option<ModalPower>,
    pub(crate) lit_by_power: bool,
    pub(crate) tool_change_stops_spindle: bool,
    pub(crate) cycles_keep_motion: bool,
    pub(crate) motion_lapses: bool,
    pub(crate) rounds_corners: bool,
    #[serde(deserialize_with = "numbers::count")]
    pub(crate) highest_tool: Option<u32>,
    pub(crate) keywords: Vec<String>,
    pub(crate) reads_lines_alone: bool,
    pub(crate) rapids_set_feed: bool,
    pub(crate) rapids_share_feed: bool,
    pub(crate) has_default_feed: bool,
    pub(crate) dwells_in_milliseconds: bool,
    pub(crate) needs_decimal_point: bool,
    pub(crate) needs_capitals: bool,
    pub(crate) needs_end: bool,
    pub(crate) stops_at_end: bool,
    pub(crate) needs_line_feed: bool,
    pub(crate) one_command_a_line: bool,
    pub(crate) takes_percent: bool,
    pub(crate) pairs_percents: bool,
    pub(crate) takes_macros: bool,
    #[serde(deserialize_with = "numbers::count")]
    pub(crate) longest_line: usize,
    pub(crate) counts_only_words: bool,
    pub(crate) comments: Comments,
    pub(crate) needs_closed_comments: bool,
    pub(crate) comment_ends_line: bool,
    pub(crate) obeys_live_characters: bool,
    pub(crate) live_comments: Vec<String>,
    pub(crate) kept_comments: Option<CommentPatterns>,
    pub(crate) label_codes: Option<Commands>,
    pub(crate) text_codes: Commands,
    pub(crate) pause_codes: Commands,
    pub(crate) end_codes: Commands,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) g_codes: Vec<f64>,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) m_codes: Vec<f64>,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) more_g_codes: Vec<f64>,
    #[serde(deserialize_with = "numbers::plain")]
    pub(crate) more_m_codes: Vec<f64>,
    pub(crate) refused_codes: Commands,
    #[serde(deserialize_with = "numbers::count")]
    pub(crate) most_m_codes: Option<usize>,
    pub(crate) letters: Option<Letters>,
    pub(crate) free_words: Option<Letters>,
    pub(crate) needs_number_first: bool,
    pub(crate) numbers_spindles: bool,
    pub(crate) system_commands: Vec<String>,
    #[serde(deserialize_with = "numbers::count")]
    pub(crate) settings: Vec<u32>,
    pub(crate) modal_groups: Vec<Commands>,
    pub(crate) yielding_codes: Commands,
    pub(crate) start_modes: Commands,
    pub(crate) code_rules: Vec<CodeRule>,
}

impl Default for Controller {
    fn default() -> Self {
        Self {
            version: VERSION,
            name: "custom".to_owned(),
            description: String::new(),
            rules: None,
            kind: MachineKind::Laser,
            header: "{units}\nG90\nG17".to_owned(),
            footer: "M2".to_owned(),
            tool_on: "M3 {power}{speed}".to_owned(),
            tool_off: "M5".to_owned(),
            tool_change: "M0".to_owned(),
            air_on: "M8".to_owned(),
            air_off: "M9".to_owned(),
            always_changes_tool: false,
            retract: String::new(),
            after_tool_change: String::new(),
            pierce_on: String::new(),
            material_feed: String::new(),
            feed_share: String::new(),
            feed_reset: None,
            probe: String::new(),
            height_control_on: String::new(),
            height_control_off: String::new(),
            literal_units: None,
            feed: 600.0,
            plunge_feed: 200.0,
            rapid_feed: 3000.0,
            acceleration: 300.0,
            power_scale: 1000.0,
            spindle_speed: 10_000.0,
            spin_up: 3.0,
            safe_height: 5.0,
            hop_height: None,
            work_area: None,
            clearance_height: None,
            park: None,
            axis_feeds: None,
            axis_accelerations: None,
            steps_per_mm: None,
            junction_deviation: 0.01,
            arc_tolerance: None,
            planner_blocks: 16,
            lines_per_second: None,
            laser_mode: None,
            pierce_height: 3.8,
            cut_height: 1.5,
            pierce_delay: 0.0,
            arcs: true,
            least_radius: 0.002,
            greatest_radius: 9999.0,
            radius_mismatch: 0.005,
            radius_mismatch_in_inches: None,
            radius_arcs: true,
            radius_shortfall: SHORT_RADIUS,
            single_precision: false,
            needs_arc_end: false,
            inches: true,
            modal_motion: false,
            canned_cycles: false,
            dynamic_power: false,
            dynamic_ignores_power: false,
            dark_dwells: false,
            power_on_moves: false,
            forgets_power: false,
            modal_power: None,
            lit_by_power: false,
            tool_change_stops_spindle: false,
            cycles_keep_motion: false,
            motion_lapses: false,
            rounds_corners: false,
            highest_tool: None,
            keywords: Vec::new(),
            reads_lines_alone: false,
            rapids_set_feed: false,
            rapids_share_feed: false,
            has_default_feed: false,
            dwells_in_milliseconds: false,
            needs_decimal_point: false,
            needs_capitals: false,
            needs_end: false,
            stops_at_end: false,
            needs_line_feed: false,
            one_command_a_line: false,
            takes_percent: false,
            pairs_percents: false,
            takes_macros: false,
            longest_line: 79,
            counts_only_words: false,
            comments: Comments::Both,
            needs_closed_comments: false,
            comment_ends_line: false,
            obeys_live_characters: false,
            live_comments: Vec::new(),
            kept_comments: None,
            label_codes: None,
            text_codes: Commands::default(),
            pause_codes: Commands(vec![Command::M(m::PAUSE)]),
            end_codes: Commands(vec![Command::M(m::END), Command::M(m::END_AND_REWIND)]),
            g_codes: Vec::new(),
            m_codes: Vec::new(),
            more_g_codes: Vec::new(),
            more_m_codes: Vec::new(),
            refused_codes: Commands::default(),
            most_m_codes: None,
            letters: None,
            free_words: None,
            needs_number_first: false,
            numbers_spindles: false,
            system_commands: Vec::new(),
            settings: Vec::new(),
            modal_groups: Vec::new(),
            yielding_codes: Commands::default(),
            start_modes: Commands::default(),
            code_rules: Vec::new(),
        }
    }
}

impl Controller {
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Applies a machine's own additions and removals to its controller's lists of codes. An empty list allows all.
    pub(crate) fn adjust_codes(&mut self) {
        let lists = [
            (&mut self.g_codes, &mut self.more_g_codes, Command::G as fn(Code) -> Command),
            (&mut self.m_codes, &mut self.more_m_codes, Command::M),
        ];
        for (known, more, command) in lists {
            if !known.is_empty() {
                known.append(more);
                known.retain(|number| {
                    codes::parse(*number).is_none_or(|code| !self.refused_codes.0.contains(&command(code)))
                });
            }
        }
    }

    /// Validates the profile. An error gives the invalid key and the reason.
    pub(crate) fn validate(&self) -> Result<(), (&'static str, String)> {
        let mut positive = vec![
            ("feed", self.feed),
            ("plunge-feed", self.plunge_feed),
            ("rapid-feed", self.rapid_feed),
            ("acceleration", self.acceleration),
            ("power-scale", self.power_scale),
            ("spindle-speed", self.spindle_speed),
            ("safe-height", self.safe_height),
            ("hop-height", self.hop_height.unwrap_or(self.safe_height)),
            ("clearance-height", self.clearance_height.unwrap_or(self.safe_height)),
            ("pierce-height", self.pierce_height),
            ("least-radius", self.least_radius),
            ("greatest-radius", self.greatest_radius),
        ];
        for (key, limits) in [
            ("axis-feeds", self.axis_feeds),
            ("axis-accelerations", self.axis_accelerations),
            ("steps-per-mm", self.steps_per_mm),
        ] {
            positive.extend(limits.into_iter().flatten().map(|limit| (key, limit)));
        }
        for (key, value) in [("arc-tolerance", self.arc_tolerance), ("lines-per-second", self.lines_per_second)] {
            positive.extend(value.map(|value| (key, value)));
        }
        if !(0.0..=1000.0).contains(&self.junction_deviation) {
            return Err(("junction-deviation", format!("must be 0 to 1000 mm, not {}", self.junction_deviation)));
        }
        if self.planner_blocks < 2 {
            return Err(("planner-blocks", format!("must be at least 2, not {}", self.planner_blocks)));
        }
        if let Some((key, value)) = positive.into_iter().find(|(_, value)| !(*value > 0.0 && *value < 1e7)) {
            return Err((key, format!("must be positive and under ten million, not {value}")));
        }
        for (key, seconds) in [("spin-up", self.spin_up), ("pierce-delay", self.pierce_delay)] {
            if !(0.0..=600.0).contains(&seconds) {
                return Err((key, format!("must be 0 to 600 seconds, not {seconds}")));
            }
        }
        if !(0.0..=self.pierce_height).contains(&self.cut_height) {
            return Err(("cut-height", format!("must be from 0 to the pierce-height, not {}", self.cut_height)));
        }
        if self.work_area.is_some_and(|[x0, y0, x1, y1]| !(x0 < x1 && y0 < y1)) {
            return Err(("work-area", "must be [min X, min Y, max X, max Y]".to_owned()));
        }
        if !self.probe.trim().is_empty() && self.kind != MachineKind::Plasma {
            return Err(("probe", "is for a plasma table".to_owned()));
        }
        if self.height_control_on.trim().is_empty() != self.height_control_off.trim().is_empty() {
            return Err(("height-control-on", "and height-control-off must both be given, or neither".to_owned()));
        }
        for (key, lines) in self.templates() {
            template::validate(lines).map_err(|cause| (key, cause))?;
        }
        Ok(())
    }

    /// Returns the profile's own lines of G-code, by key.
    fn templates(&self) -> [(&'static str, &str); 16] {
        [
            ("header", &self.header),
            ("footer", &self.footer),
            ("tool-on", &self.tool_on),
            ("tool-off", &self.tool_off),
            ("tool-change", &self.tool_change),
            ("air-on", &self.air_on),
            ("air-off", &self.air_off),
            ("retract", &self.retract),
            ("after-tool-change", &self.after_tool_change),
            ("pierce-on", &self.pierce_on),
            ("material-feed", &self.material_feed),
            ("feed-share", &self.feed_share),
            ("feed-reset", self.feed_reset.as_deref().unwrap_or_default()),
            ("probe", &self.probe),
            ("height-control-on", &self.height_control_on),
            ("height-control-off", &self.height_control_off),
        ]
    }

    /// Returns the reason, if any, that the profile's own lines cannot be printed in a program in this unit.
    pub(crate) fn unit_conflict(&self, in_inches: bool) -> Option<String> {
        let unit = if in_inches { "G20" } else { "G21" };
        let follows_job = self.templates().iter().any(|(_, lines)| lines.contains("{units}"));
        if !follows_job && template::sets_inches(&self.header) != in_inches {
            return Some(format!(
                "the header of {} does not set {unit}; write {{units}} there instead of G20 or G21",
                self.name
            ));
        }
        self.templates().into_iter().find_map(|(key, lines)| {
            let cause = template::unit_conflict(lines, self.literal_units, in_inches)?;
            Some(format!("the {key} of {} {cause}", self.name))
        })
    }

    /// Whether the program finds the plate and sets the torch's height before each pierce.
    pub(crate) fn probes(&self) -> bool {
        !self.probe.trim().is_empty()
    }

    /// Returns the limits of the controller's planner.
    pub(crate) fn limits(&self) -> Limits {
        Limits {
            speeds: self.axis_feeds.unwrap_or([self.rapid_feed; 3]).map(|feed| feed / 60.0),
            accelerations: self.axis_accelerations.unwrap_or([self.acceleration; 3]),
            junction_deviation: self.junction_deviation,
            // A ring buffer keeps one place empty.
            look_ahead: self.planner_blocks as usize - 1,
        }
    }

    /// Returns the work area, with room for a job that only touches its edge.
    pub(crate) fn reachable_area(&self) -> Option<Rect> {
        /// A job that overhangs by less than this, in mm, only touches the edge.
        const ON_THE_EDGE: f64 = 1e-6;
        self.work_area.map(|[x0, y0, x1, y1]| Rect::new(x0, y0, x1, y1).inflate(ON_THE_EDGE, ON_THE_EDGE))
    }

    /// Returns a message if `bounds` does not lie in the work area.
    pub(crate) fn beyond_work_area(&self, bounds: Rect) -> Option<Message> {
        let area = self.reachable_area().filter(|area| !area.contains_rect(bounds))?;
        let span = |area: Rect| {
            let [x0, y0, x1, y1] = [area.x0, area.y0, area.x1, area.y1].map(coordinate);
            message!["X", x0, " to ", x1, ", Y", y0, " to ", y1]
        };
        let overhangs = [
            (area.x0 - bounds.x0, "on the left"),
            (bounds.x1 - area.x1, "on the right"),
            (area.y0 - bounds.y0, "at the front"),
            (bounds.y1 - area.y1, "at the back"),
        ];
        let overhangs = overhangs.into_iter().filter(|(excess, _)| *excess > 0.0);
        let amounts = Message::joined(overhangs.map(|(excess, side)| message![mm(excess), " {side}"]), " and ");
        Some(message![
            "the job spans ",
            span(bounds),
            ", and goes outside the work area of ",
            span(area),
            ", by ",
            amounts
        ])
    }

    /// Whether the reader can tell from a program when the tool is on. It cannot for a pen, a router that is switched
    /// by hand, or a relay with a code of its own.
    pub(crate) fn switches_by_code(&self) -> bool {
        let mut block = Block::default();
        let switches = |line: &[u8]| {
            block.read(line);
            let mut codes = block.m_codes.iter();
            codes.any(|code| matches!(*code, m::SPINDLE_CLOCKWISE | m::SPINDLE_COUNTER_CLOCKWISE | m::FAN_ON))
        };
        self.kind != MachineKind::Pen
            && (self.lit_by_power || lines(self.tool_on.replace("{beam}", "M3").as_bytes()).any(switches))
    }
}
