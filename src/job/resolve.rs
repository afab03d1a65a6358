//! Checking an operation's settings against its machine, and filling in the defaults.

use super::{Corners, Direction, Entry, LeadShape, Operation, OperationKind, PowerMode, Side};
use crate::error::{Error, Result};
use crate::gcode::{Controller, MachineKind};
use crate::offset::Relief;
use crate::toolpath::{Cutting, Hatching, Tabs};
use crate::units::Bounds;

const FEED: Bounds = Bounds(0.1, 99_999.0);
const MOST_PASSES: f64 = 1000.0;
/// A pocket's step-over as shares of the tool's diameter: the least, the default and the most.
const STEP_OVER: [f64; 3] = [0.02, 0.4, 0.9];

/// The limit of a mitre, if corners are sharp.
pub(super) fn mitre_limit(corners: Option<Corners>, limit: Option<f64>) -> Result<Option<f64>> {
    let limit = Bounds(1.0, 100.0).check("mitre-limit", limit)?.unwrap_or(4.0);
    Ok((corners == Some(Corners::Sharp)).then_some(limit))
}

/// Refuses the first of `settings` that is given.
fn refuse_any(settings: &[(&str, bool)], reason: &str) -> Result<()> {
    settings
        .iter()
        .find(|(_, is_given)| *is_given)
        .map_or(Ok(()), |(flag, _)| Err(Error::setting(format!("--{flag} {reason}"))))
}

impl Operation {
    /// A setting that would have no effect is refused: its user expects something that would not happen.
    fn refuse_misfits(&self, machine: &Controller, kind: OperationKind, radius: f64) -> Result<()> {
        let name = machine.name();
        let for_mills = [
            ("depth", self.depth.is_some()),
            ("step-down", self.step_down.is_some()),
            ("entry", self.entry.is_some()),
            ("allowance", self.allowance.is_some()),
            ("plunge-feed", self.plunge_feed.is_some()),
            ("spindle-speed", self.spindle_speed.is_some()),
            ("safe-height", self.safe_height.is_some()),
            ("tab-height", self.tab_height.is_some()),
            ("tool", self.tool.is_some() && machine.kind != MachineKind::Pen),
            ("operation pocket", kind == OperationKind::Pocket),
            ("operation drill", kind == OperationKind::Drill),
        ];
        let for_beams = [
            ("power", self.power.is_some()),
            ("power-mode", self.power_mode.is_some()),
            ("pierce-delay", self.pierce_delay.is_some() && machine.kind == MachineKind::Mill),
            ("operation hatch", kind == OperationKind::Hatch && machine.kind != MachineKind::Pen),
        ];
        if machine.kind != MachineKind::Mill {
            refuse_any(
                &for_mills,
                &format!("is for a mill, and {name} is none; choose one with --machine, such as grbl-mill"),
            )?;
        }
        if machine.kind != MachineKind::Laser {
            refuse_any(&for_beams, &format!("is for a laser, and {name} is none"))?;
        }
        let has_tabs = self.tabs.is_some_and(|count| count > 0) || self.tab_spacing.is_some();
        let unsupported = [
            ("overscan", self.overscan.is_some_and(|length| length > 0.0) && !machine.power_on_moves),
            ("power-mode dynamic", self.power_mode == Some(PowerMode::Dynamic) && !machine.tool_on.contains("{beam}")),
        ];
        refuse_any(&unsupported, &format!("is not possible on {name}"))?;
        let for_profiles = [
            ("tabs", has_tabs),
            ("lead", self.lead.is_some_and(|lead| lead > 0.0)),
            ("overcut", self.overcut.is_some_and(|overcut| overcut > 0.0)),
            ("side", self.side.is_some_and(|side| side != Side::Inside)),
        ];
        let by_kind = [
            (&for_profiles[..], OperationKind::Profile),
            (&[("peck", self.peck.is_some())], OperationKind::Drill),
            (
                &[
                    ("hatch-spacing", self.hatch_spacing.is_some()),
                    ("hatch-angle", self.hatch_angle.is_some()),
                    ("overscan", self.overscan.is_some()),
                ],
                OperationKind::Hatch,
            ),
        ];
        for (settings, wanted) in by_kind.into_iter().filter(|(_, wanted)| *wanted != kind) {
            refuse_any(settings, &format!("is for --operation {}", format!("{wanted:?}").to_lowercase()))?;
        }
        let off_the_line = [
            ("dogbone", self.dogbone),
            ("tbone", self.tbone),
            ("allowance", self.allowance.is_some_and(|allowance| allowance > 0.0)),
        ];
        if radius == 0.0 || self.side == Some(Side::On) {
            refuse_any(&off_the_line, "needs a --tool-diameter, and a side other than on")?;
        }
        let for_widths = [
            ("side", self.side.is_some_and(|side| side != Side::On) && self.tool_diameter.is_none()),
            ("operation pocket", kind == OperationKind::Pocket),
        ];
        refuse_any(
            if radius == 0.0 { &for_widths } else { &[] },
            "needs the width of the cut: give --tool-diameter or --kerf",
        )?;
        let pairs = [
            ("dogbone and --tbone", self.dogbone && self.tbone),
            ("passes and --step-down", self.passes.is_some() && self.step_down.is_some()),
            ("tabs and --tab-spacing", self.tabs.is_some() && self.tab_spacing.is_some()),
        ];
        refuse_any(&pairs, "cannot both be given")
    }

    pub(super) fn resolved(&self, machine: &Controller) -> Result<Cutting> {
        let (kind, is_mill) = (self.operation.unwrap_or(OperationKind::Profile), machine.kind == MachineKind::Mill);
        let length =
            |flag: &str, value: Option<f64>| Bounds::LENGTH_OR_ZERO.check(flag, value).map(Option::unwrap_or_default);
        let diameter = length("tool-diameter (or --kerf)", self.tool_diameter)?;
        self.refuse_misfits(machine, kind, 0.5 * diameter)?;
        let depth = match Bounds(0.001, 1e4).check("depth", self.depth)? {
            None if is_mill => {
                return Err(Error::setting(format!(
                    "{} is a mill, so it needs --depth: how far below the top of the stock to cut",
                    machine.name()
                )));
            }
            depth => depth.unwrap_or(0.0),
        };
        let passes = Bounds(1.0, MOST_PASSES).check("passes", self.passes.map(f64::from))?;
        let steps = Bounds(depth / MOST_PASSES, 1e4);
        let side = match (kind, self.side) {
            (OperationKind::Profile, _) if diameter == 0.0 => Side::On,
            (OperationKind::Profile, side) => side.unwrap_or(Side::Outside),
            _ => Side::Inside,
        };
        let has_hand = matches!(machine.kind, MachineKind::Mill | MachineKind::Plasma)
            && matches!(side, Side::Outside | Side::Inside);
        let percent = Bounds(0.1, 100.0).check("power", self.power)?.unwrap_or(100.0);
        let speed = Bounds(1.0, 1e6).check("spindle-speed", self.spindle_speed)?.unwrap_or(machine.spindle_speed);
        let feed = FEED.check("feed", self.feed)?.unwrap_or(machine.feed);
        let step_over = Bounds(STEP_OVER[0] * diameter, STEP_OVER[2] * diameter).check("step-over", self.step_over)?;
        Bounds(1.0, 9999.0).check("tool", self.tool.map(f64::from))?;
        Ok(Cutting {
            name: self.name.clone(),
            kind,
            is_mill,
            tool: self.tool,
            radius: if side == Side::On { 0.0 } else { 0.5 * diameter },
            side,
            direction: self.direction.or(has_hand.then_some(Direction::Climb)),
            mitre_limit: mitre_limit(self.corners, self.mitre_limit)?,
            relief: if self.tbone { Some(Relief::Tbone) } else { self.dogbone.then_some(Relief::Dogbone) },
            feed,
            plunge_feed: FEED.check("plunge-feed", self.plunge_feed)?.unwrap_or(machine.plunge_feed.min(feed)),
            power: if is_mill { speed.round() } else { machine.power_scale * percent / 100.0 },
            // A beam that follows the speed is off while it stands, and would pierce nothing.
            is_dynamic: self
                .power_mode
                .map_or(machine.dynamic_power && self.pierce_delay.is_none_or(|delay| delay == 0.0), |mode| {
                    mode == PowerMode::Dynamic
                }),
            has_air: self.air,
            pierce_delay: Bounds(0.0, 600.0).check("pierce-delay", self.pierce_delay)?.unwrap_or(0.0),
            passes: passes.unwrap_or(1.0) as usize,
            safe_height: Bounds(0.1, 1e4).check("safe-height", self.safe_height)?.unwrap_or(machine.safe_height),
            depth,
            step_down: steps.check("step-down", self.step_down)?.or(passes.map(|passes| depth / passes)),
            entry: self.entry.unwrap_or(Entry::Plunge),
            ramp_slope: Bounds(0.5, 60.0).check("ramp-angle", self.ramp_angle)?.unwrap_or(5.0).to_radians().tan(),
            allowance: Bounds(0.0, 0.5 * diameter).check("allowance", self.allowance)?.unwrap_or(0.0),
            step_over: step_over.unwrap_or(STEP_OVER[1] * diameter),
            peck: steps.check("peck", self.peck)?,
            tabs: self.resolved_tabs(is_mill, depth)?,
            lead: length("lead", self.lead)?,
            lead_shape: self.lead_shape.unwrap_or(LeadShape::Arc),
            overcut: Bounds(0.0, 1000.0).check("overcut", self.overcut)?.unwrap_or(0.0),
            hatching: Hatching {
                angle: Bounds(-360.0, 360.0).check("hatch-angle", self.hatch_angle)?.unwrap_or(0.0).to_radians(),
                spacing: Bounds(0.005, 1e4).check("hatch-spacing", self.hatch_spacing)?.unwrap_or(0.2),
                overscan: length("overscan", self.overscan)?,
            },
        })
    }

    fn resolved_tabs(&self, is_mill: bool, depth: f64) -> Result<Option<Tabs>> {
        let tabs = Tabs {
            count: self.tabs.map(|count| count as usize),
            spacing: Bounds::LENGTH.check("tab-spacing", self.tab_spacing)?.unwrap_or(0.0),
            width: Bounds(0.01, 1e4).check("tab-width", self.tab_width)?.unwrap_or(if is_mill { 4.0 } else { 0.5 }),
            height: Bounds(0.001, 0.99 * depth).check("tab-height", self.tab_height)?.unwrap_or((0.5 * depth).min(1.5)),
        };
        Ok((tabs.count.is_some_and(|count| count > 0) || tabs.spacing > 0.0).then_some(tabs))
    }
}

/// Where a mill's operations use more than one tool, gives a number to each that has none: that of the
/// operation before with the same diameter, or the next one free.
pub(super) fn number_tools(cuttings: &mut [Cutting], diameters: &[f64], machine: &Controller) -> Result<()> {
    let is_one_tool = diameters.iter().all(|diameter| *diameter == diameters[0])
        && cuttings.iter().all(|cutting| cutting.tool.is_none());
    if machine.kind != MachineKind::Mill || (is_one_tool && !machine.always_changes_tool) {
        return Ok(());
    }
    for index in 0..cuttings.len() {
        let same = (0..cuttings.len())
            .filter(|other| diameters[*other] == diameters[index])
            .find_map(|other| cuttings[other].tool);
        let free = (1..).find(|number| cuttings.iter().all(|other| other.tool != Some(*number)));
        let tool = cuttings[index].tool.or(same).or(free);
        cuttings[index].tool = tool;
        if let Some(other) = (0..index).find(|other| {
            cuttings[*other].tool == tool
                && diameters[*other] != diameters[index]
                && diameters[*other] * diameters[index] > 0.0
        }) {
            return Err(Error::setting(format!(
                "tool {} has two diameters, {} and {} mm",
                tool.unwrap_or(1),
                diameters[other],
                diameters[index]
            )));
        }
    }
    Ok(())
}
