//! Resolving one operation's settings: checking each, and filling in the defaults.
//!
//! Each setting is taken out of a copy as it is used. What is left at the end had no effect, and is reported.

use super::file::given_keys;
use super::{Corners, Direction, Entry, LeadShape, Operation, OperationKind, PowerMode, Side};
use crate::distance::OffsetSide;
use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, MachineKind};
use crate::offset::{CornerStyle, Relief};
use crate::setup::{
    self, Beam, Drill, Features, Hatch, Kind, Lead, Milling, Pocket, Process, Profile, TabCount, Tabs, Tool,
};
use crate::units::Bounds;

/// Each range is far wider than any real job's, and narrow enough to catch a slip of the unit.
const FEED: Bounds = Bounds(0.1, 99_999.0);
const LONGEST: f64 = 1e4;
const MOST_PASSES: f64 = 1000.0;
/// Step-overs, as shares of the tool's diameter. Beyond the widest, a ring leaves ridges that no other reaches.
const FINEST_STEP_OVER: f64 = 0.02;
const DEFAULT_STEP_OVER: f64 = 0.4;
const WIDEST_STEP_OVER: f64 = 0.9;
/// The defaults that `--help` gives, in mm, degrees and tool radii.
const RAMP_ANGLE: f64 = 5.0;
const MITRE_LIMIT: f64 = 4.0;
const HATCH_SPACING: f64 = 0.2;
const MILLED_TAB_WIDTH: f64 = 4.0;
const BURNT_TAB_WIDTH: f64 = 0.5;
const TAB_HEIGHT: f64 = 1.5;
/// A tab takes at most this share of the depth, so that the outline still shows across it.
const TALLEST_TAB: f64 = 0.99;

/// The limit of a mitre, if corners are sharp.
pub(super) fn mitre_limit(corners: Option<Corners>, limit: Option<f64>) -> Checked<Option<f64>> {
    let limit = Bounds(1.0, 100.0).check("mitre-limit", limit)?.unwrap_or(MITRE_LIMIT);
    Ok((corners == Some(Corners::Sharp)).then_some(limit))
}

impl Side {
    /// None is on the line.
    pub(crate) fn of_offset(self) -> Option<OffsetSide> {
        match self {
            Self::Outside => Some(OffsetSide::Outside),
            Self::Inside => Some(OffsetSide::Inside),
            Self::Left => Some(OffsetSide::Left),
            Self::Right => Some(OffsetSide::Right),
            Self::On => None,
        }
    }
}

impl Operation {
    /// The operation, as yet with no features, and the keys that had no effect on it.
    pub(super) fn resolved(&self, machine: &Controller) -> Checked<(setup::Operation, Vec<String>)> {
        // Layers and colours choose the features.
        let mut given = Self { layers: Vec::new(), colours: Vec::new(), operation: None, ..self.clone() };
        let diameter = length("tool-diameter", given.tool_diameter.take())?;
        self.refuse_misfits(machine)?;
        let number = given.tool.take();
        Bounds(1.0, 9999.0).check("tool", number.map(f64::from))?;
        let feed = FEED.check("feed", given.feed.take())?.unwrap_or(machine.feed);
        let mut resolver = Resolver { given, machine, diameter, feed };
        let kind = match self.kind() {
            OperationKind::Profile => Kind::Profile(resolver.profile()?),
            OperationKind::Pocket => Kind::Pocket(resolver.pocket()?),
            OperationKind::Hatch => Kind::Hatch(resolver.hatch()?),
            OperationKind::Drill => Kind::Drill(resolver.drill()?),
        };
        let operation = setup::Operation {
            name: resolver.given.name.take(),
            tool: Tool { number, diameter },
            feed,
            has_air: std::mem::take(&mut resolver.given.air),
            kind,
            features: Features::default(),
        };
        Ok((operation, resolver.unused()))
    }
}

/// A length whose default is zero.
fn length(key: &'static str, value: Option<f64>) -> Checked<f64> {
    Ok(Bounds::LENGTH_OR_ZERO.check(key, value)?.unwrap_or(0.0))
}

struct Resolver<'a> {
    /// What is not yet used.
    given: Operation,
    machine: &'a Controller,
    diameter: f64,
    feed: f64,
}

impl Resolver<'_> {
    fn unused(mut self) -> Vec<String> {
        // These ask for nothing, or for what every kind but a profile does anyway.
        self.given.side = None;
        self.given.tabs.take_if(|count| *count == 0);
        self.given.entry.take_if(|entry| *entry == Entry::Plunge);
        self.given.corners.take_if(|corners| *corners == Corners::Round);
        for length in [&mut self.given.lead, &mut self.given.overcut, &mut self.given.allowance] {
            length.take_if(|length| *length == 0.0);
        }
        given_keys(&self.given)
    }

    fn profile(&mut self) -> Checked<Profile> {
        let is_mill = self.machine.kind == MachineKind::Mill;
        let process = if is_mill { Process::Mill(self.milling()?) } else { Process::Beam(self.beam()?) };
        let side = if self.diameter == 0.0 { None } else { self.given.side.unwrap_or(Side::Outside).of_offset() };
        // A cutter and a torch's swirl both leave a better edge on one hand.
        let has_hand = matches!(self.machine.kind, MachineKind::Mill | MachineKind::Plasma)
            && matches!(side, Some(OffsetSide::Outside | OffsetSide::Inside));
        Ok(Profile {
            process,
            side,
            direction: if has_hand || self.given.direction.is_some() { Some(self.direction()) } else { None },
            corners: if side.is_some() { self.corners()? } else { CornerStyle::default() },
            entry: self.entry()?,
            allowance: self.allowance()?,
            tabs: self.tabs(process)?,
            lead: self.lead()?,
            overcut: Bounds(0.0, 1000.0).check("overcut", self.given.overcut.take())?.unwrap_or(0.0),
        })
    }

    fn pocket(&mut self) -> Checked<Pocket> {
        Ok(Pocket {
            milling: self.milling()?,
            direction: self.direction(),
            corners: self.corners()?,
            entry: self.entry()?,
            allowance: self.allowance()?,
            step_over: self.step_over()?,
        })
    }

    fn hatch(&mut self) -> Checked<Hatch> {
        let angle = Bounds(-360.0, 360.0).check("hatch-angle", self.given.hatch_angle.take())?;
        let spacing = Bounds(0.005, LONGEST).check("hatch-spacing", self.given.hatch_spacing.take())?;
        Ok(Hatch {
            beam: self.beam()?,
            angle: angle.unwrap_or(0.0).to_radians(),
            spacing: spacing.unwrap_or(HATCH_SPACING),
            overscan: length("overscan", self.given.overscan.take())?,
        })
    }

    fn drill(&mut self) -> Checked<Drill> {
        let milling = self.milling()?;
        // A bore is always a helix.
        self.given.entry.take_if(|entry| *entry == Entry::Helix);
        Ok(Drill {
            milling,
            peck: Bounds(milling.depth / MOST_PASSES, LONGEST).check("peck", self.given.peck.take())?,
            direction: self.direction(),
            slope: self.slope()?,
            step_over: self.step_over()?,
        })
    }

    fn passes(&mut self) -> Checked<Option<f64>> {
        Bounds(1.0, MOST_PASSES).check("passes", self.given.passes.take().map(f64::from))
    }

    fn milling(&mut self) -> Checked<Milling> {
        let machine = self.machine;
        let Some(depth) = Bounds(0.001, LONGEST).check("depth", self.given.depth.take())? else {
            let name = machine.name();
            let message = format!("{name} is a mill, so it needs --depth: how far below the top of the stock to cut");
            return Err(SettingError::new("depth", message));
        };
        let passes = self.passes()?;
        let step_down = Bounds(depth / MOST_PASSES, LONGEST).check("step-down", self.given.step_down.take())?;
        let speed = Bounds(1.0, 1e6).check("spindle-speed", self.given.spindle_speed.take())?;
        let plunge_feed = FEED.check("plunge-feed", self.given.plunge_feed.take())?;
        let safe_height = Bounds(0.1, LONGEST).check("safe-height", self.given.safe_height.take())?;
        Ok(Milling {
            spindle_speed: speed.unwrap_or(machine.spindle_speed).round(),
            plunge_feed: plunge_feed.unwrap_or(machine.plunge_feed.min(self.feed)),
            safe_height: safe_height.unwrap_or(machine.safe_height),
            depth,
            step_down: step_down.or(passes.map(|passes| depth / passes)),
        })
    }

    fn beam(&mut self) -> Checked<Beam> {
        let percent = Bounds(0.1, 100.0).check("power", self.given.power.take())?.unwrap_or(100.0);
        let pierce_delay = Bounds(0.0, 600.0).check("pierce-delay", self.given.pierce_delay.take())?.unwrap_or(0.0);
        let is_dynamic = match self.given.power_mode.take() {
            Some(mode) => mode == PowerMode::Dynamic,
            // A beam that follows the speed is off while it stands, and would pierce nothing.
            None => self.machine.dynamic_power && pierce_delay == 0.0,
        };
        let passes = self.passes()?.unwrap_or(1.0) as usize;
        Ok(Beam { power: self.machine.power_scale * percent / 100.0, is_dynamic, pierce_delay, passes })
    }

    fn direction(&mut self) -> setup::Direction {
        match self.given.direction.take() {
            Some(Direction::Conventional) => setup::Direction::Conventional,
            Some(Direction::Climb) | None => setup::Direction::Climb,
        }
    }

    fn corners(&mut self) -> Checked<CornerStyle> {
        let mut style = CornerStyle::default();
        if self.given.corners == Some(Corners::Sharp) {
            style.mitre_limit = mitre_limit(self.given.corners.take(), self.given.mitre_limit.take())?;
        }
        if std::mem::take(&mut self.given.tbone) {
            style.relief = Some(Relief::Tbone);
        } else if std::mem::take(&mut self.given.dogbone) {
            style.relief = Some(Relief::Dogbone);
        }
        Ok(style)
    }

    fn slope(&mut self) -> Checked<f64> {
        let angle = Bounds(0.5, 60.0).check("ramp-angle", self.given.ramp_angle.take())?;
        Ok(angle.unwrap_or(RAMP_ANGLE).to_radians().tan())
    }

    fn entry(&mut self) -> Checked<setup::Entry> {
        Ok(match self.given.entry.take() {
            Some(Entry::Ramp) => setup::Entry::Ramp { slope: self.slope()? },
            Some(Entry::Helix) => setup::Entry::Helix { slope: self.slope()? },
            Some(Entry::Plunge) | None => setup::Entry::Plunge,
        })
    }

    fn allowance(&mut self) -> Checked<f64> {
        Ok(Bounds(0.0, 0.5 * self.diameter).check("allowance", self.given.allowance.take())?.unwrap_or(0.0))
    }

    fn step_over(&mut self) -> Checked<f64> {
        let bounds = Bounds(FINEST_STEP_OVER * self.diameter, WIDEST_STEP_OVER * self.diameter);
        Ok(bounds.check("step-over", self.given.step_over.take())?.unwrap_or(DEFAULT_STEP_OVER * self.diameter))
    }

    fn tabs(&mut self, process: Process) -> Checked<Option<Tabs>> {
        let spacing = Bounds::LENGTH.check("tab-spacing", self.given.tab_spacing.take())?;
        let count = match (self.given.tabs.take(), spacing) {
            (Some(count @ 1..), _) => TabCount::EachPart(count as usize),
            (_, Some(spacing)) => TabCount::Spaced(spacing),
            _ => return Ok(None),
        };
        let width = Bounds(0.01, LONGEST).check("tab-width", self.given.tab_width.take())?;
        let Process::Mill(Milling { depth, .. }) = process else {
            return Ok(Some(Tabs { count, width: width.unwrap_or(BURNT_TAB_WIDTH), height: 0.0 }));
        };
        let height = Bounds(0.001, TALLEST_TAB * depth).check("tab-height", self.given.tab_height.take())?;
        Ok(Some(Tabs {
            count,
            width: width.unwrap_or(MILLED_TAB_WIDTH),
            height: height.unwrap_or(TAB_HEIGHT.min(0.5 * depth)),
        }))
    }

    fn lead(&mut self) -> Checked<Option<Lead>> {
        let size = length("lead", self.given.lead.take())?;
        if size == 0.0 {
            return Ok(None);
        }
        let shape = match self.given.lead_shape.take() {
            Some(LeadShape::Line) => setup::LeadShape::Line,
            Some(LeadShape::Arc) | None => setup::LeadShape::Arc,
        };
        Ok(Some(Lead { size, shape }))
    }
}
