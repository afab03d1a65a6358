//! Resolving one operation's settings: checking each, and filling in the defaults.
//!
//! Each setting is taken out of a copy as it is used. What is left at the end had no effect, and is reported.

use kurbo::Point;

use super::tools::take_tool;
use crate::diagnostic::{Notice, NoticeKind};
use crate::distance::OffsetSide;
use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, MachineKind};
use crate::job::settings::file::given_keys;
use crate::job::{Corners, Direction, Entry, LeadShape, Operation, OperationKind, PowerMode, Side, Stock};
use crate::offset::{CornerStyle, Relief};
use crate::setup::{
    self, Beam, Drill, Features, Hatch, Kind, Lead, Milling, Pocket, Process, Profile, Purpose, SmallHoles, TabCount,
    Tabs, Torch,
};
use crate::units::Bounds;
use crate::words::mm;

/// Each range is far wider than any real job's, and narrow enough to catch a wrong unit.
pub(crate) const FEED: Bounds = Bounds(0.1, 99_999.0);
pub(crate) const LONGEST: f64 = 1e4;
pub(crate) const MOST_PASSES: f64 = 1000.0;
/// Step-overs, as fractions of the tool's diameter. Beyond the widest, a ring leaves ridges that no other reaches.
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
/// A plasma table's lead in mm, the diameter up to which a hole is small, and its feed in percent. The last two are
/// QtPlasmaC's own defaults.
const PLASMA_LEAD: f64 = 4.0;
const SMALL_HOLE: f64 = 32.0;
const SMALL_HOLE_FEED: f64 = 60.0;
/// No torch pierces from higher than this, in mm; a greater height indicates a wrong unit.
const HIGHEST_TORCH: f64 = 50.0;
/// A tab takes at most this fraction of the depth, so that the outline still shows across it.
const TALLEST_TAB: f64 = 0.99;

/// Returns the mitre limit, if corners are sharp.
pub(crate) fn mitre_limit(corners: Option<Corners>, limit: Option<f64>) -> Checked<Option<f64>> {
    let limit = Bounds(1.0, 100.0).check("mitre-limit", limit)?.unwrap_or(MITRE_LIMIT);
    Ok((corners == Some(Corners::Sharp)).then_some(limit))
}

impl Side {
    /// Returns the side to offset to, or none for a cut on the line.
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
    /// Returns the operation, with no features yet; the keys that had no effect on it; and notices of what was assumed.
    /// `has_floor` says whether an earlier operation may have left a floor to start on.
    pub(crate) fn resolved(
        &self,
        machine: &Controller,
        stock: &Stock,
        has_floor: bool,
    ) -> Checked<(setup::Operation, Vec<String>, Vec<Notice>)> {
        // These settings select the features, so they are not resolved here.
        let mut given = Self {
            layers: Vec::new(),
            colours: Vec::new(),
            spots: Vec::new(),
            line_types: Vec::new(),
            at: Vec::new(),
            not_at: Vec::new(),
            operation: None,
            ..self.clone()
        };
        places("at", &mut self.at.clone())?;
        places("not-at", &mut self.not_at.clone())?;
        length("tool-diameter", self.tool_diameter)?;
        self.validate_combination(machine)?;
        let tool = take_tool(&mut given, self.kind())?;
        let feed = FEED.check("feed", given.feed.take())?.unwrap_or(machine.feed);
        let mut resolver = Resolver {
            given,
            kind: self.kind(),
            machine,
            stock,
            has_floor,
            diameter: tool.diameter,
            feed,
            notices: Vec::new(),
        };
        let mut plug_border: Option<f64> = None;
        let cone = || {
            tool.cone()
                .ok_or_else(|| SettingError::new("tool-angle", "this operation needs a V-bit: give its --tool-angle"))
        };
        let kind = match self.kind() {
            OperationKind::Profile => Kind::Profile(resolver.profile()?),
            OperationKind::Pocket => Kind::Pocket(resolver.pocket()?),
            OperationKind::Hatch => Kind::Hatch(resolver.hatch()?),
            OperationKind::Drill => Kind::Drill(resolver.drill()?),
            OperationKind::Vcarve => {
                let (carve, border) = resolver.carve(cone()?)?;
                plug_border = border;
                Kind::Carve(carve)
            }
            OperationKind::Chamfer => Kind::Chamfer(resolver.chamfer(cone()?)?),
        };
        if self.has_floor_tool() {
            // These settings belong to the floor tool.
            let given = &mut resolver.given;
            (given.floor_tool_diameter, given.floor_tool_name, given.entry, given.ramp_angle) =
                (None, None, None, None);
            (given.clearing, given.engagement, given.link_feed) = (None, None, None);
        }
        let operation = setup::Operation {
            number: 0,
            standoff: 0.0,
            plug_border,
            is_rest: std::mem::take(&mut resolver.given.rest) || self.has_floor_tool(),
            name: resolver.given.name.take(),
            tool,
            feed,
            has_material_feed: self.feed.is_none()
                && machine.kind != MachineKind::Mill
                && !machine.material_feed.is_empty(),
            has_air: !machine.air_on.trim().is_empty() && std::mem::take(&mut resolver.given.air),
            kind,
            features: Features::default(),
            purpose: Purpose::Other,
            cuts_through: false,
        };
        Ok((operation, resolver.unused(), resolver.notices))
    }
}

/// Validates a length whose default is zero.
pub(crate) fn length(key: &'static str, value: Option<f64>) -> Checked<f64> {
    Ok(Bounds::LENGTH_OR_ZERO.check(key, value)?.unwrap_or(0.0))
}

fn places(key: &'static str, given: &mut Vec<[f64; 2]>) -> Checked<Vec<Point>> {
    for coordinate in given.iter().flatten() {
        Bounds(-Bounds::LENGTH.1, Bounds::LENGTH.1).check(key, Some(*coordinate))?;
    }
    Ok(given.drain(..).map(|[x, y]| Point::new(x, y)).collect())
}

pub(crate) struct Resolver<'a> {
    /// The settings that have not been used yet.
    pub(crate) given: Operation,
    pub(crate) kind: OperationKind,
    pub(crate) machine: &'a Controller,
    pub(crate) stock: &'a Stock,
    pub(crate) has_floor: bool,
    pub(crate) diameter: f64,
    pub(crate) feed: f64,
    pub(crate) notices: Vec<Notice>,
}

impl Resolver<'_> {
    fn unused(&mut self) -> Vec<String> {
        // These values request nothing, or only what every kind but a profile does anyway.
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
        // Cut direction affects edge quality, both for a cutter and for a torch's swirl.
        let has_hand = matches!(self.machine.kind, MachineKind::Mill | MachineKind::Plasma)
            && matches!(side, Some(OffsetSide::Outside | OffsetSide::Inside));
        Ok(Profile {
            trochoids: self.trochoids()?,
            process,
            side,
            is_side_given: self.given.side.is_some(),
            direction: if has_hand || self.given.direction.is_some() { Some(self.direction()) } else { None },
            corners: if side.is_some() { self.corners()? } else { CornerStyle::default() },
            entry: self.entry()?,
            allowance: self.allowance()?,
            tabs: self.tabs(process)?,
            lead: self.lead()?,
            overcut: Bounds(0.0, 1000.0).check("overcut", self.given.overcut.take())?.unwrap_or(0.0),
            finish_feed: self.finish_feed()?,
            starts: places("start-at", &mut self.given.start_at)?,
            has_common_lines: side == Some(OffsetSide::Outside) && std::mem::take(&mut self.given.common_line),
            leads_out_of_holes: self.machine.kind != MachineKind::Plasma,
            small_holes: self.small_holes()?,
        })
    }

    fn pocket(&mut self) -> Checked<Pocket> {
        let load = self.load()?;
        Ok(Pocket {
            load,
            milling: self.milling()?,
            direction: self.direction(),
            corners: self.corners()?,
            entry: self.entry()?,
            allowance: self.allowance()?,
            // The width of a straight cut at that engagement.
            step_over: match load {
                Some(load) => 0.5 * self.diameter * (1.0 - load.engagement.cos()),
                None => self.step_over_of(self.diameter)?,
            },
            finish_feed: self.finish_feed()?,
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
            is_crossed: std::mem::take(&mut self.given.cross_hatch),
        })
    }

    fn drill(&mut self) -> Checked<Drill> {
        let is_stepped = self.given.step_down.is_some() || self.given.passes.is_some();
        let milling = self.milling()?;
        // A bore is always a helix.
        self.given.entry.take_if(|entry| *entry == Entry::Helix);
        Ok(Drill {
            milling,
            peck: Bounds(milling.depth / MOST_PASSES, LONGEST).check("peck", self.given.peck.take())?,
            direction: self.direction(),
            slope: if is_stepped && self.given.ramp_angle.is_none() { None } else { Some(self.slope()?) },
            step_over: self.step_over_of(self.diameter)?,
        })
    }

    pub(crate) fn passes(&mut self) -> Checked<Option<f64>> {
        Bounds(1.0, MOST_PASSES).check("passes", self.given.passes.take().map(f64::from))
    }

    fn beam(&mut self) -> Checked<Beam> {
        let percent = Bounds(0.1, 100.0).check("power", self.given.power.take())?.unwrap_or(100.0);
        let pierce_delay = Bounds(0.0, 600.0).check("pierce-delay", self.given.pierce_delay.take())?;
        let pierce_delay = pierce_delay.unwrap_or(self.machine.pierce_delay);
        let is_dynamic = match self.given.power_mode.take() {
            Some(mode) => mode == PowerMode::Dynamic,
            // With dynamic power the beam is off while stationary, so it would not pierce.
            None => self.machine.dynamic_power && pierce_delay == 0.0,
        };
        if is_dynamic && self.machine.dynamic_ignores_power {
            let message = format!("in dynamic mode, {} sets the power from the feed rate", self.machine.name());
            self.notices.push(Notice::note(NoticeKind::PowerFromFeed, message));
        }
        let passes = self.passes()?.unwrap_or(1.0) as usize;
        let z_step = if passes > 1 { Bounds(0.0, 100.0).check("z-step", self.given.z_step.take())? } else { None };
        Ok(Beam {
            z_step: z_step.unwrap_or(0.0),
            power: self.machine.power_scale * percent / 100.0,
            is_dynamic,
            pierce_delay,
            passes,
            torch: self.torch()?,
        })
    }

    fn torch(&mut self) -> Checked<Option<Torch>> {
        let machine = self.machine;
        if !machine.probes() {
            return Ok(None);
        }
        let pierce_height = Bounds(0.1, HIGHEST_TORCH).check("pierce-height", self.given.pierce_height.take())?;
        let cut_height = Bounds(0.0, HIGHEST_TORCH).check("cut-height", self.given.cut_height.take())?;
        let safe_height = Bounds::HEIGHT.check("safe-height", self.given.safe_height.take())?;
        // A default yields to a height that was given, so that the three stay in order.
        let pierce = pierce_height.unwrap_or(machine.pierce_height.max(cut_height.unwrap_or(0.0)));
        let torch = Torch {
            safe_height: safe_height.unwrap_or(machine.safe_height.max(pierce)),
            pierce_height: pierce,
            cut_height: cut_height.unwrap_or(machine.cut_height.min(pierce)),
            plunge_feed: FEED.check("plunge-feed", self.given.plunge_feed.take())?.unwrap_or(machine.plunge_feed),
        };
        if torch.cut_height > pierce {
            let message = format!("--cut-height must not be above the --pierce-height of {}", mm(pierce));
            return Err(SettingError::new("cut-height", message));
        }
        if torch.safe_height < pierce {
            let message = format!("--safe-height must not be below the --pierce-height of {}", mm(pierce));
            return Err(SettingError::new("safe-height", message));
        }
        Ok(Some(torch))
    }

    pub(crate) fn direction(&mut self) -> setup::Direction {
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

    pub(crate) fn step_over_of(&mut self, diameter: f64) -> Checked<f64> {
        let percents = Bounds(100.0 * FINEST_STEP_OVER, 100.0 * WIDEST_STEP_OVER);
        if let Some(percent) = percents.check("step-over-percent", self.given.step_over_percent.take())? {
            return Ok(diameter * percent / 100.0);
        }
        let bounds = Bounds(FINEST_STEP_OVER * diameter, WIDEST_STEP_OVER * diameter);
        Ok(bounds.check("step-over", self.given.step_over.take())?.unwrap_or(DEFAULT_STEP_OVER * diameter))
    }

    fn tabs(&mut self, process: Process) -> Checked<Option<Tabs>> {
        let spacing = Bounds::LENGTH.check("tab-spacing", self.given.tab_spacing.take())?;
        let count = match (self.given.tabs.take(), spacing) {
            (Some(count @ 1..), _) => TabCount::EachPart(count as usize),
            (_, Some(spacing)) => TabCount::Spaced(spacing),
            _ if !self.given.tab_at.is_empty() => TabCount::EachPart(0),
            _ => return Ok(None),
        };
        let places = places("tab-at", &mut self.given.tab_at)?;
        let held_slug = Bounds::LENGTH_OR_ZERO.check("hold-slugs", self.given.hold_slugs.take())?;
        let width = Bounds(0.01, LONGEST).check("tab-width", self.given.tab_width.take())?;
        let Process::Mill(Milling { depth, start_depth, .. }) = process else {
            return Ok(Some(Tabs { count, places, width: width.unwrap_or(BURNT_TAB_WIDTH), top: 0.0, held_slug }));
        };
        let bottom = self.stock.stock_thickness.map_or(depth, |thickness| thickness.min(depth));
        let wall = bottom - start_depth;
        let height = Bounds(0.001, TALLEST_TAB * wall).check("tab-height", self.given.tab_height.take())?;
        let top = height.unwrap_or(TAB_HEIGHT.min(0.5 * wall)) - bottom;
        Ok(Some(Tabs { count, places, width: width.unwrap_or(MILLED_TAB_WIDTH), top, held_slug }))
    }

    fn finish_feed(&mut self) -> Checked<f64> {
        Ok(FEED.check("finish-feed", self.given.finish_feed.take())?.unwrap_or(self.feed))
    }

    fn small_holes(&mut self) -> Checked<Option<SmallHoles>> {
        let diameter = Bounds::LENGTH_OR_ZERO.check("small-hole", self.given.small_hole.take())?.unwrap_or(SMALL_HOLE);
        let percent =
            Bounds(10.0, 100.0).check("small-hole-feed", self.given.small_hole_feed.take())?.unwrap_or(SMALL_HOLE_FEED);
        Ok((self.machine.kind == MachineKind::Plasma)
            .then_some(SmallHoles { diameter, feed: self.feed * percent / 100.0 }))
    }

    fn lead(&mut self) -> Checked<Option<Lead>> {
        let given = Bounds::LENGTH_OR_ZERO.check("lead", self.given.lead.take())?;
        // A pierce leaves a crater, which must not be on the part.
        let usual = if self.machine.kind == MachineKind::Plasma { PLASMA_LEAD.max(2.0 * self.diameter) } else { 0.0 };
        let size = given.unwrap_or(usual);
        if size == 0.0 {
            return Ok(None);
        }
        let shape = match self.given.lead_shape.take() {
            Some(LeadShape::Line) => setup::LeadShape::Line,
            Some(LeadShape::Arc) | None => setup::LeadShape::Arc,
        };
        Ok(Some(Lead { size, shape, is_given: given.is_some() }))
    }
}
