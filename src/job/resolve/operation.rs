//! Resolving one operation's settings: checking each, and filling in the defaults.
//!
//! Each setting is taken out of a copy as it is used. What is left at the end had no effect, and is reported.

use super::take::{default_of, key};

use super::tools::take_tool;
use crate::choices::Choices;
use crate::declare::Section;
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm};
use crate::distance::OffsetSide;
use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, MachineKind};
use crate::job::settings::operation::STEP_OVERS;
use crate::job::{Corners, Direction, Entry, LeadShape, Operation, OperationKind, PowerMode, Side, Stock};
use crate::offset::{CornerStyle, Relief};
use crate::setup::{
    self, Beam, Features, Hatch, Kind, Lead, Milling, Pocket, Process, Profile, Purpose, SmallHoles, TabCount, Tabs,
    Torch,
};
use crate::units::Bounds;

/// The default step-over, as a fraction of the tool's diameter.
const STEP_OVER: f64 = 0.4;
/// The default widths of tabs, in mm. A beam's tab is only a gap in the cut, and must be easy to break.
const MILLED_TAB_WIDTH: f64 = 4.0;
const BURNT_TAB_WIDTH: f64 = 0.5;
/// A plasma table's default lead, in mm, which keeps the pierce's crater clear of the part.
const PLASMA_LEAD: f64 = 4.0;
/// A tab takes at most this fraction of the depth, so that the outline still shows across it.
const TALLEST_TAB: f64 = 0.99;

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

/// The result of resolving one operation's settings.
pub(crate) struct ResolvedOperation {
    /// The operation, with no features yet.
    pub(crate) operation: setup::Operation,
    /// The keys that had no effect.
    pub(crate) unused: Vec<&'static str>,
    pub(crate) notices: Vec<Notice>,
}

impl Operation {
    pub(crate) fn resolved(&self, machine: &Controller, stock: &Stock) -> Checked<ResolvedOperation> {
        // These settings select the features, so they are not resolved here.
        let mut given = Self {
            layers: Vec::new(),
            colours: Vec::new(),
            spots: Vec::new(),
            line_types: Vec::new(),
            operation: None,
            side: if self.is_score() { Some(Side::On) } else { self.side },
            ..self.clone()
        };
        given.take(key!(at))?;
        given.take(key!(not_at))?;
        given.clone().take(key!(tool_diameter))?;
        self.validate_combination(machine)?;
        let tool = take_tool(&mut given, self.kind())?;
        let feed = given.take(key!(feed))?.unwrap_or(machine.feed);
        let kind = self.requested_kind();
        let mut resolver = Resolver { given, kind, machine, stock, diameter: tool.diameter, feed, notices: Vec::new() };
        let mut plug_border: Option<f64> = None;
        let cone = || {
            tool.cone().ok_or_else(|| {
                SettingError::new("tool-angle", message!["this operation needs a V-bit: give its ", fix("tool-angle")])
            })
        };
        let kind = match self.kind() {
            OperationKind::Profile | OperationKind::Score => Kind::Profile(resolver.profile()?),
            OperationKind::Pocket => Kind::Pocket(resolver.pocket()?),
            OperationKind::Hatch => Kind::Hatch(resolver.hatch()?),
            OperationKind::Raster => Kind::Raster(resolver.raster()?),
            OperationKind::Drill => Kind::Drill(resolver.drill(&tool)?),
            OperationKind::Vcarve => {
                let (carve, border) = resolver.carve(cone()?)?;
                plug_border = border;
                Kind::Carve(carve)
            }
            OperationKind::Chamfer => Kind::Chamfer(resolver.chamfer(cone()?)?),
        };
        if self.has_floor_tool() {
            resolver.given.take_floor_settings()?;
        }
        let operation = setup::Operation {
            number: 0,
            standoff: 0.0,
            plug_border,
            inlay_half: self.inlay.map(Choices::name),
            inlay_fillet: self.inlay.and(tool.cone()).map_or(0.0, |cone| cone.tip_radius),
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
        Ok(ResolvedOperation { operation, unused: resolver.unused(), notices: resolver.notices })
    }
}

pub(crate) struct Resolver<'a> {
    /// The settings that have not been used yet.
    pub(crate) given: Operation,
    pub(crate) kind: OperationKind,
    pub(crate) machine: &'a Controller,
    pub(crate) stock: &'a Stock,
    pub(crate) diameter: f64,
    pub(crate) feed: f64,
    pub(crate) notices: Vec<Notice>,
}

impl Resolver<'_> {
    fn unused(&mut self) -> Vec<&'static str> {
        // Validation has refused any side that this kind of operation does not use anyway.
        self.given.side = None;
        let left = self.given.given().into_iter().filter(|(declaration, value)| !declaration.is_neutral(value));
        left.map(|(declaration, _)| declaration.key.as_str()).collect()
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
            is_score: self.kind == OperationKind::Score,
            direction: if has_hand || self.given.direction.is_some() { Some(self.direction()) } else { None },
            corners: if side.is_some() { self.corners()? } else { CornerStyle::default() },
            entry: self.entry()?,
            allowance: self.allowance()?,
            tabs: self.tabs(process)?,
            lead: self.lead()?,
            overcut: self.given.take(key!(overcut))?.unwrap_or(0.0),
            finish_feed: self.finish_feed()?,
            starts: self.given.take_points(key!(start_at))?,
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
        Ok(Hatch {
            angle: self.given.take_or_default(key!(hatch_angle))?.to_radians(),
            spacing: self.given.take_or_default(key!(hatch_spacing))?,
            beam: self.beam()?,
            overscan: self.given.take(key!(overscan))?.unwrap_or(0.0),
            is_crossed: std::mem::take(&mut self.given.cross_hatch),
        })
    }

    pub(super) fn beam(&mut self) -> Checked<Beam> {
        let has_power = self.given.power.is_some();
        let percent = self.given.take_or_default(key!(power))?;
        let pierce_delay = self.given.take(key!(pierce_delay))?;
        let pierce_delay = pierce_delay.unwrap_or(self.machine.pierce_delay);
        let is_dynamic = match self.given.power_mode.take() {
            Some(mode) => mode == PowerMode::Dynamic,
            // With dynamic power the beam is off while stationary, so it would not pierce.
            None => self.machine.dynamic_power && pierce_delay == 0.0,
        };
        if is_dynamic && self.machine.dynamic_ignores_power {
            let message = format!("in dynamic mode, {} sets the power from the feed rate", self.machine.name());
            self.notices.push(Notice::note(NoticeKind::PowerFromFeed, message));
        } else if self.kind == OperationKind::Score && self.machine.kind == MachineKind::Laser && !has_power {
            let message = message!["a score needs its ", fix("power"), ", because full power would cut through"];
            return Err(SettingError::new("power", message));
        }
        let passes = self.given.take_or_default(key!(passes))? as usize;
        let z_step = if passes > 1 { self.given.take(key!(z_step))? } else { None };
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
        let pierce_height = self.given.take(key!(pierce_height))?;
        let cut_height = self.given.take(key!(cut_height))?;
        let safe_height = self.given.take(key!(safe_height))?;
        // A default yields to a height that was given, so that the three stay in order.
        let pierce = pierce_height.unwrap_or(machine.pierce_height.max(cut_height.unwrap_or(0.0)));
        let torch = Torch {
            safe_height: safe_height.unwrap_or(machine.safe_height.max(pierce)),
            pierce_height: pierce,
            cut_height: cut_height.unwrap_or(machine.cut_height.min(pierce)),
            plunge_feed: self.given.take(key!(plunge_feed))?.unwrap_or(machine.plunge_feed),
        };
        if torch.cut_height > pierce {
            let message =
                message![fix("cut-height"), " must not be above the ", fix("pierce-height"), " of ", mm(pierce)];
            return Err(SettingError::new("cut-height", message));
        }
        if torch.safe_height < pierce {
            let message =
                message![fix("safe-height"), " must not be below the ", fix("pierce-height"), " of ", mm(pierce)];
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

    /// Returns the longest mitre, if corners are to be sharp.
    pub(super) fn mitre_limit(&mut self) -> Checked<Option<f64>> {
        let sharp = self.given.corners.take_if(|corners| *corners == Corners::Sharp);
        sharp.map(|_| self.given.take_or_default(key!(mitre_limit))).transpose()
    }

    fn corners(&mut self) -> Checked<CornerStyle> {
        let mut style = CornerStyle { mitre_limit: self.mitre_limit()?, relief: None };
        if std::mem::take(&mut self.given.tbone) {
            style.relief = Some(Relief::Tbone);
        } else if std::mem::take(&mut self.given.dogbone) {
            style.relief = Some(Relief::Dogbone);
        }
        Ok(style)
    }

    pub(super) fn slope(&mut self) -> Checked<f64> {
        Ok(self.given.take_or_default(key!(ramp_angle))?.to_radians().tan())
    }

    fn entry(&mut self) -> Checked<setup::Entry> {
        Ok(match self.given.take_or_default(key!(entry))? {
            Entry::Ramp => setup::Entry::Ramp { slope: self.slope()? },
            Entry::Helix => setup::Entry::Helix { slope: self.slope()? },
            Entry::Plunge => setup::Entry::Plunge,
        })
    }

    fn allowance(&mut self) -> Checked<f64> {
        Ok(self.given.take_within(key!(allowance), Bounds(0.0, 0.5 * self.diameter))?.unwrap_or(0.0))
    }

    pub(crate) fn step_over_of(&mut self, diameter: f64) -> Checked<f64> {
        if let Some(percent) = self.given.take(key!(step_over_percent))? {
            return Ok(diameter * percent / 100.0);
        }
        let bounds = Bounds(STEP_OVERS.0 / 100.0 * diameter, STEP_OVERS.1 / 100.0 * diameter);
        Ok(self.given.take_within(key!(step_over), bounds)?.unwrap_or(STEP_OVER * diameter))
    }

    fn tabs(&mut self, process: Process) -> Checked<Option<Tabs>> {
        let spacing = self.given.take(key!(tab_spacing))?;
        let count = match (self.given.tabs.take(), spacing) {
            (Some(count @ 1..), _) => TabCount::EachPart(count as usize),
            (_, Some(spacing)) => TabCount::Spaced(spacing),
            _ if !self.given.tab_at.is_empty() => TabCount::EachPart(0),
            _ => return Ok(None),
        };
        let positions = self.given.take_points(key!(tab_at))?;
        let held_slug = self.given.take(key!(hold_slugs))?;
        let width = self.given.take(key!(tab_width))?;
        let Process::Mill(Milling { depth, start_depth, .. }) = process else {
            return Ok(Some(Tabs { count, positions, width: width.unwrap_or(BURNT_TAB_WIDTH), top: 0.0, held_slug }));
        };
        let bottom = self.stock.stock_thickness.map_or(depth, |thickness| thickness.min(depth));
        let wall = bottom - start_depth;
        let height = self.given.take_within(key!(tab_height), Bounds(0.001, TALLEST_TAB * wall))?;
        let top = height.unwrap_or(default_of(key!(tab_height))?.min(0.5 * wall)) - bottom;
        Ok(Some(Tabs { count, positions, width: width.unwrap_or(MILLED_TAB_WIDTH), top, held_slug }))
    }

    fn finish_feed(&mut self) -> Checked<f64> {
        Ok(self.given.take(key!(finish_feed))?.unwrap_or(self.feed))
    }

    fn small_holes(&mut self) -> Checked<Option<SmallHoles>> {
        let diameter = self.given.take_or_default(key!(small_hole))?;
        let percent = self.given.take_or_default(key!(small_hole_feed))?;
        Ok((self.machine.kind == MachineKind::Plasma)
            .then_some(SmallHoles { diameter, feed: self.feed * percent / 100.0 }))
    }

    fn lead(&mut self) -> Checked<Option<Lead>> {
        let given = self.given.take(key!(lead))?;
        // A pierce leaves a crater, which must not be on the part.
        let usual = if self.machine.kind == MachineKind::Plasma { PLASMA_LEAD.max(2.0 * self.diameter) } else { 0.0 };
        let size = given.unwrap_or(usual);
        if size == 0.0 {
            return Ok(None);
        }
        let shape = match self.given.take_or_default(key!(lead_shape))? {
            LeadShape::Line => setup::LeadShape::Line,
            LeadShape::Arc => setup::LeadShape::Arc,
        };
        Ok(Some(Lead { size, shape, is_given: given.is_some() }))
    }
}
