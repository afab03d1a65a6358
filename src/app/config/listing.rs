//! Listing the machines, tools and materials for the page.

use std::collections::BTreeMap;

use super::folder::Config;
use super::libraries::TOOLS;
use crate::app::protocol::answers::{Controller, Library, MachineEntry};
use crate::gcode::{Machine, MachineKind};

fn entry(name: String, machine: &Machine, is_own: bool) -> MachineEntry {
    let profile = machine.controller();
    let mut values = BTreeMap::from([("feed", profile.feed)]);
    match profile.kind {
        MachineKind::Laser => values.extend([("power-scale", profile.power_scale)]),
        MachineKind::Mill => values.extend([
            ("plunge-feed", profile.plunge_feed),
            ("spindle-speed", profile.spindle_speed),
            ("safe-height", profile.safe_height),
            ("hop-height", profile.hop_height.unwrap_or(profile.safe_height)),
        ]),
        MachineKind::Plasma | MachineKind::Pen => {}
    }
    MachineEntry {
        name,
        description: machine.description().to_owned(),
        is_own,
        profile: machine.name().to_owned(),
        kind: profile.kind,
        bed: profile.work_area,
        runs_grbl: matches!(profile.rules.as_deref(), Some("grbl" | "grblhal")),
        probes: profile.probes(),
        values,
    }
}

impl Config {
    /// Returns everything that the page offers, and the errors for files that could not be read.
    pub(in crate::app) fn listing(&self) -> Library {
        let mut problems: Vec<String> = Vec::new();
        let mut machines: Vec<MachineEntry> = Vec::new();
        let own = self.machine_names().into_iter().filter_map(|name| Some((self.machine(&name)?, name, true)));
        let built_in = Machine::built_in().filter(|(name, _)| self.machine_text(name).is_none());
        for (machine, name, is_own) in
            own.chain(built_in.map(|(name, _)| (Machine::named(name), name.to_owned(), false)))
        {
            match machine {
                Ok(machine) => machines.push(entry(name, &machine, is_own)),
                Err(error) => problems.push(error.to_string()),
            }
        }
        let text = self.shelf_text(&TOOLS).map_err(|error| problems.push(error.to_string())).unwrap_or_default();
        let tools = text.parse::<toml::Table>().ok().and_then(|mut library| library.remove("tool"));
        let materials = self.materials().map_err(|error| problems.push(error.to_string())).unwrap_or_default();
        let controller = |(name, _): (&'static str, &str)| {
            Some(Controller { name, description: Machine::named(name).ok()?.description().to_owned() })
        };
        Library {
            machines,
            controllers: Machine::built_in().filter_map(controller).collect(),
            tools: tools.and_then(|tools| tools.try_into().ok()).unwrap_or_default(),
            materials: materials.0,
            problems,
        }
    }
}
