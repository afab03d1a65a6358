//! Giving a job the settings of its named material.
//!
//! A key of the job file wins over a material that the file names. A material that a flag names wins over the file, so
//! that one job file serves for several materials. Any other flag wins over the material.

use crate::declare::{Section, Table, Value, table};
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
    let worded = |(declaration, value): (&'static crate::declare::Declaration, Value)| {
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
        let named = Operation { tool_name: self.operations[number].tool_name.clone(), ..Operation::default() };
        let tool = table::of(&self.tools.filled_in(&named)?);
        let (operation, origins) = (&mut self.operations[number], &self.origins);
        let kind = if origins.is_flag("power") { operation.requested_kind() } else { operation.intended_kind() };
        let Some(process) = Process::of(kind).filter(|_| !operation.disabled) else { return Ok(None) };
        let Some(recipe) = &material.recipe(machine.name(), kind) else {
            let is_own = |key: &str| operation.given_keys().contains(&key) && (!overrides || origins.is_flag(key));
            // The defaults would be full power, or a feed that suits no material in particular.
            let needed = match machine.kind {
                MachineKind::Laser => Some("power"),
                MachineKind::Plasma => Some("feed"),
                MachineKind::Mill | MachineKind::Pen => None,
            };
            if let Some(needed) = needed.filter(|key| !is_own(key)) {
                let message = message![
                    "the material ",
                    quoted(&material.name),
                    " has no settings to ",
                    process.name(),
                    " on ",
                    machine.name(),
                    "; add them to its library, or give the ",
                    fix(needed)
                ];
                return Err(SettingError::new("material-name", message));
            }
            return Ok(Some(message!["nothing to ", process.name(), " on ", machine.name()]));
        };
        let numbers = table::of(&table::read::<Operation>(recipe).unwrap_or_default());
        // A named tool's values suit the tool, and the material's suit the material, so the lower is safe for both.
        let yields_to_tool = |key: &str| {
            let [own, tools] = [&numbers, &tool].map(|values| values.get(key).and_then(Value::as_number));
            (key == "tool-diameter" && machine.kind == MachineKind::Mill)
                || tools.is_some_and(|tools| own.is_none_or(|own| tools <= own))
        };
        // A count of passes belongs to the power and the feed that are being replaced.
        if overrides && !origins.is_flag("passes") && machine.kind != MachineKind::Mill {
            operation.passes = None;
        }
        let taken = take(operation, recipe, |own, key| {
            // A kerf of zero says that the drawing already allows for it.
            let is_kept =
                !overrides || origins.is_flag(key) || (key == "tool-diameter" && own.tool_diameter == Some(0.0));
            !(yields_to_tool(key) || (is_kept && own.given_keys().contains(&key)))
        });
        if kind == OperationKind::Score {
            operation.side.get_or_insert(crate::job::Side::On);
        }
        Ok((!taken.is_empty()).then(|| message!["to ", process.name(), ", ", Message::joined(taken, " ")]))
    }
}
