//! Starting values, which are conservative for a hobby machine in wood or thin steel.

use crate::choices::Choices;
use crate::declare::{OperationKind, Table, Value};
use crate::gcode::{Machine, MachineKind};

/// The purpose of a new operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Do(OperationKind),
    /// A profile on the line that does not cut through.
    Score,
}

impl Task {
    pub(crate) const CUT: Self = Self::Do(OperationKind::Profile);

    /// Returns the closest task that `machine` can do.
    pub(super) fn adapted_to(self, machine: &Machine) -> Self {
        use OperationKind::{Chamfer, Drill, Hatch, Pocket, Profile, Vcarve};
        let Self::Do(kind) = self else { return self };
        match (machine.controller().kind, kind) {
            (MachineKind::Mill, Hatch) => Self::Do(Pocket),
            (MachineKind::Mill, _) | (_, Profile) => self,
            (MachineKind::Laser | MachineKind::Pen, Hatch | Pocket | Vcarve) => Self::Do(Hatch),
            (_, Chamfer) => Self::Score,
            (_, Drill | Hatch | Pocket | Vcarve) => Self::CUT,
        }
    }
}

macro_rules! table {
    ($($key:literal: $value:expr),*) => { Table::from([$(($key.to_owned(), Value::from($value))),*]) };
}

/// Returns the settings of a new operation.
pub(crate) fn operation_for(task: Task, machine: &Machine) -> Table {
    use OperationKind::{Chamfer, Drill, Hatch, Pocket, Profile, Vcarve};
    let mut operation = match (machine.controller().kind, task) {
        (MachineKind::Mill, Task::Do(Pocket)) => {
            table! {"tool-diameter": 3, "depth": 2, "step-down": 1.5, "entry": "ramp"}
        }
        (MachineKind::Mill, Task::Do(Drill)) => table! {"tool-diameter": 3},
        (MachineKind::Mill, Task::Do(Vcarve)) => {
            table! {"tool-diameter": 12, "tool-angle": 90, "depth": 3, "step-down": 2}
        }
        (MachineKind::Mill, Task::Do(Chamfer)) => table! {"tool-diameter": 12, "tool-angle": 90, "chamfer-width": 1},
        (MachineKind::Mill, Task::Score) => table! {"tool-diameter": 3, "side": "on", "depth": 1},
        (MachineKind::Mill, Task::Do(Profile | Hatch)) => {
            table! {"tool-diameter": 3, "step-down": 1.5, "entry": "ramp", "tabs": 4}
        }
        (MachineKind::Laser, Task::Do(Hatch)) => table! {"power": 30, "feed": 3000},
        (MachineKind::Laser, Task::Score) => table! {"power": 20, "feed": 1500},
        (MachineKind::Laser, Task::Do(_)) => table! {"tool-diameter": 0.15, "power": 100},
        (MachineKind::Plasma, Task::Do(Profile)) => table! {"tool-diameter": 1.5},
        (MachineKind::Plasma | MachineKind::Pen, _) => Table::new(),
    };
    let kind = match task {
        Task::Do(kind) => kind,
        Task::Score => Profile,
    };
    operation.insert("operation".to_owned(), kind.name().into());
    operation
}

pub(super) fn stock_for(machine: &Machine) -> Table {
    match machine.controller().kind {
        MachineKind::Mill => table! {"stock-thickness": 6},
        MachineKind::Laser | MachineKind::Plasma => table! {"stock-thickness": 3},
        MachineKind::Pen => Table::new(),
    }
}
