//! Starting values, which are conservative for a hobby machine in wood or thin steel.

use crate::choices::Choices;
use crate::declare::{OperationKind, Table, Value};
use crate::diagnostic::{Message, message};
use crate::gcode::{Machine, MachineKind};
use crate::job::settings::materials::{NamedMaterial, Process};
use crate::words::quoted;

/// The machine and the material that a job is for.
#[derive(Clone, Copy)]
pub(crate) struct Shop<'a> {
    pub(crate) machine: &'a Machine,
    pub(crate) material: Option<&'a NamedMaterial>,
}

impl Shop<'_> {
    pub(crate) fn kind(&self) -> MachineKind {
        self.machine.controller().kind
    }

    /// Returns the closest kind of operation that the machine can do.
    pub(crate) fn nearest_kind(&self, kind: OperationKind) -> OperationKind {
        use OperationKind::{Chamfer, Drill, Hatch, Pocket, Profile, Raster, Score, Vcarve};
        match (self.kind(), kind) {
            // Nothing else works on an image.
            (_, Raster) => Raster,
            (MachineKind::Mill, Hatch) => Pocket,
            (MachineKind::Mill, _) | (_, Profile | Score) => kind,
            (MachineKind::Laser | MachineKind::Pen, Hatch | Pocket | Vcarve) => Hatch,
            (_, Chamfer) => Score,
            (_, Drill | Hatch | Pocket | Vcarve) => Profile,
        }
    }

    /// Returns the material's settings for this kind of operation.
    pub(crate) fn recipe(&self, kind: OperationKind) -> Option<Table> {
        self.material?.recipe(self.machine.name(), kind)
    }

    /// Returns whether a material could have settings for this kind of operation, and this one has none.
    fn lacks_recipe(&self, kind: OperationKind) -> bool {
        self.material.is_some() && Process::of(kind).is_some() && self.recipe(kind).is_none()
    }

    /// Returns a sentence if the material has no settings for some of these operations.
    pub(crate) fn missing_recipes(&self, mut kinds: impl Iterator<Item = OperationKind>) -> Option<Message> {
        let material = self.material.filter(|_| kinds.any(|kind| self.lacks_recipe(kind)))?;
        let name = quoted(&material.name);
        Some(message![
            "{name} has no settings for some of these operations on this machine, so check their power and feed."
        ])
    }

    /// Gives an operation the material's settings for its kind.
    pub(crate) fn apply_recipe(&self, operation: &mut Table, kind: OperationKind) {
        let Some(recipe) = self.recipe(kind) else { return };
        // A count of passes belongs to the power and the feed that are being replaced.
        if self.kind() != MachineKind::Mill || recipe.contains_key("step-down") {
            operation.remove("passes");
        }
        if recipe.contains_key("passes") {
            operation.remove("step-down");
        }
        // A kerf of zero says that the drawing already allows for it.
        let has_no_kerf = operation.get("tool-diameter").and_then(Value::as_number) == Some(0.0);
        // On a mill the width of the cut is the tool's, which no material changes.
        let keeps_width = has_no_kerf || self.kind() == MachineKind::Mill;
        let taken = recipe.into_iter().filter(|(key, _)| !(keeps_width && key == "tool-diameter"));
        operation.extend(taken);
    }
}

macro_rules! table {
    ($($key:literal: $value:expr),*) => { Table::from([$(($key.to_owned(), Value::from($value))),*]) };
}

/// Returns the settings of a new operation.
pub(crate) fn operation_for(kind: OperationKind, shop: Shop) -> Table {
    use OperationKind::{Chamfer, Drill, Hatch, Pocket, Profile, Raster, Score, Vcarve};
    let mut operation = match (shop.kind(), kind) {
        // An 8-bit GRBL keeps up with dots of 0.1 mm at this feed.
        (MachineKind::Laser, Raster) => table! {"power": 30, "feed": 2000},
        (_, Raster) => Table::new(),
        (MachineKind::Mill, Pocket) => table! {"tool-diameter": 3, "depth": 2, "step-down": 1.5, "entry": "ramp"},
        (MachineKind::Mill, Drill) => table! {"tool-diameter": 3},
        (MachineKind::Mill, Vcarve) => table! {"tool-diameter": 12, "tool-angle": 90, "depth": 3, "step-down": 2},
        (MachineKind::Mill, Chamfer) => table! {"tool-diameter": 12, "tool-angle": 90, "chamfer-width": 1},
        (MachineKind::Mill, Score) => table! {"tool-diameter": 3, "depth": 1},
        (MachineKind::Mill, Profile | Hatch) => {
            table! {"tool-diameter": 3, "step-down": 1.5, "entry": "ramp", "tabs": 4}
        }
        (MachineKind::Laser, Hatch) => table! {"power": 30, "feed": 3000},
        (MachineKind::Laser, Score) => table! {"power": 20, "feed": 1500},
        (MachineKind::Laser, _) => table! {"tool-diameter": 0.15, "power": 100},
        (MachineKind::Plasma, Profile) => table! {"tool-diameter": 1.5},
        (MachineKind::Plasma | MachineKind::Pen, _) => Table::new(),
    };
    shop.apply_recipe(&mut operation, kind);
    // A torch cuts through whatever it follows, which verification must know.
    let is_torch_score = shop.kind() == MachineKind::Plasma && kind == Score;
    operation.insert("operation".to_owned(), if is_torch_score { Profile } else { kind }.name().into());
    operation
}

pub(crate) fn stock_for(shop: Shop) -> Table {
    let mut stock = match shop.kind() {
        MachineKind::Mill => table! {"stock-thickness": 6},
        MachineKind::Laser | MachineKind::Plasma => table! {"stock-thickness": 3},
        MachineKind::Pen => return Table::new(),
    };
    stock.extend(shop.material.map(NamedMaterial::stock).unwrap_or_default());
    stock
}
