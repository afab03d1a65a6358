//! Giving a job the settings of its named material.
//!
//! A key of the job file wins over a material that the file names. A material that a flag names wins over the file, so
//! that one job file serves for several materials. Any other flag, and a named tool, wins over the material.

use crate::declare::{Section, Table, table};
use crate::diagnostic::{Message, Notice, NoticeKind, fix, message, setting_as};
use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, MachineKind};
use crate::job::settings::materials::{NamedMaterial, Process};
use crate::job::{Job, Operation, OperationKind};
use crate::words::quoted;

/// A laser's profile with no kerf and less than this power, in percent, only scores.
const SCORING_POWER: f64 = 50.0;

impl Operation {
    /// Returns the kind of work, counting a weak profile with no kerf as a score. Job files from before
    /// `operation = "score"` have those, and a material's settings for cutting would burn them through.
    pub(crate) fn intended_kind(&self) -> OperationKind {
        let is_faint = self.power.is_some_and(|power| power < SCORING_POWER) && self.tool_diameter.is_none();
        match self.kind() {
            OperationKind::Profile if self.is_score() || is_faint => OperationKind::Score,
            kind => kind,
        }
    }
}

/// Gives `settings` each value of `recipe` that `is_wanted`, and returns those as a message.
fn take<S: Section>(settings: &mut S, recipe: &Table, is_wanted: impl Fn(&S, &'static str) -> bool) -> Vec<Message> {
    // A library has been validated, so its values can be read.
    let mut taken: S = table::read(recipe).unwrap_or_default();
    for (declaration, _) in taken.given() {
        let keys = std::iter::once(declaration.key.as_str()).chain(S::rival_of(declaration));
        if !keys.into_iter().all(|key| is_wanted(settings, key)) {
            taken.clear(&declaration.key);
        }
    }
    settings.overlay(&taken);
    let worded = |(declaration, value): (&'static crate::declare::Declaration, crate::declare::Value)| {
        value
            .as_number()
            .map_or_else(|| setting_as(&declaration.key, true), |number| setting_as(&declaration.key, number))
    };
    taken.given().into_iter().map(worded).collect()
}

impl Job {
    /// Fills in the settings of the stock's material, and returns a note that lists them.
    pub(crate) fn apply_material(&mut self, machine: &Controller) -> Checked<Option<Notice>> {
        let Some(name) = self.stock.material_name.take() else { return Ok(None) };
        let material = self.materials.named(&name)?.clone();
        let overrides = self.origins.is_job_flag("material-name");
        let origins = &self.origins;
        let stock = take(&mut self.stock, &material.stock(), |stock, key| {
            !stock.given_keys().contains(&key) || (overrides && !origins.is_job_flag(key))
        });
        let mut lists: Vec<Message> = Vec::from_iter(stock);
        for number in 0..self.operations.len() {
            let list =
                self.apply_recipe(number, &material, machine, overrides).map_err(|error| error.in_operation(number))?;
            lists.extend(list.filter(|list| !lists.contains(list)));
        }
        let message = if lists.is_empty() {
            "nothing that the job does not set itself".into()
        } else {
            Message::joined(lists, "; ")
        };
        Ok(Some(Notice::note(
            NoticeKind::Material,
            message!["the material ", quoted(&material.name), " gives ", message],
        )))
    }

    fn apply_recipe(
        &mut self,
        number: usize,
        material: &NamedMaterial,
        machine: &Controller,
        overrides: bool,
    ) -> Checked<Option<Message>> {
        let from_tool = self
            .tools
            .filled_in(&Operation { tool_name: self.operations[number].tool_name.clone(), ..Operation::default() });
        let from_tool = from_tool?.given_keys();
        let (operation, origins) = (&mut self.operations[number], &self.origins);
        let kind = if origins.is_flag("power") {
            operation.operation.unwrap_or(operation.kind())
        } else {
            operation.intended_kind()
        };
        let Some(process) = Process::of(kind).filter(|_| !operation.disabled) else { return Ok(None) };
        let Some(recipe) = material.recipe(machine.name(), process) else {
            let is_own = |key: &str| operation.given_keys().contains(&key) && (!overrides || origins.is_flag(key));
            if matches!(machine.kind, MachineKind::Laser | MachineKind::Plasma) && !is_own("power") && !is_own("feed") {
                let message = message![
                    "the material ",
                    quoted(&material.name),
                    " has no settings to ",
                    process.name(),
                    " on ",
                    machine.name(),
                    "; add them to its library, or give the ",
                    fix("feed")
                ];
                return Err(SettingError::new("material-name", message));
            }
            return Ok(None);
        };
        // A count of passes belongs to the power and the feed that are being replaced.
        if overrides && !origins.is_flag("passes") && machine.kind != MachineKind::Mill {
            operation.passes = None;
        }
        let taken = take(operation, recipe, |own, key| {
            // A kerf of zero says that the drawing already allows for it.
            let is_kept =
                !overrides || origins.is_flag(key) || (key == "tool-diameter" && own.tool_diameter == Some(0.0));
            !(from_tool.contains(&key) || (is_kept && own.given_keys().contains(&key)))
        });
        if kind == OperationKind::Score {
            operation.side.get_or_insert(crate::job::Side::On);
        }
        Ok((!taken.is_empty()).then(|| message!["to ", process.name(), ", ", Message::joined(taken, " ")]))
    }
}
