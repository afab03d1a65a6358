//! Asks the resolver which settings apply, so that a form needs no rules of its own.

use super::validation::refuse_kind;
use crate::drawing::Drawing;
use crate::gcode::Machine;
use crate::job::{Job, Operation};

impl Job {
    /// Returns whether `operation`'s own settings are valid, regardless of the geometry that it selects.
    pub(crate) fn resolves(&self, operation: &Operation, machine: &Machine) -> bool {
        let filled = self.tools.filled_in(operation);
        filled.and_then(|filled| filled.resolved(machine.controller(), &self.stock)).is_ok()
    }

    /// Returns whether `key`, which `operation` sets, applies to that operation. The value may still be out of range.
    pub(crate) fn applies(&self, key: &str, operation: &Operation, machine: &Machine) -> bool {
        let machine = machine.controller();
        let Ok(filled) = self.tools.filled_in(operation) else { return true };
        if key == "operation" {
            return refuse_kind(filled.requested_kind(), machine).is_ok();
        }
        if let Err(refusal) = filled.validate_combination(machine) {
            return refusal.key != key;
        }
        match filled.resolved(machine, &self.stock) {
            Ok(resolved) => !resolved.unused.contains(&key),
            // The tool's shape does not suit the operation, and no value of these two keys changes that.
            Err(error) => !(error.key == "tool-shape" && matches!(key, "tool-shape" | "tool-angle")),
        }
    }

    /// Returns the key that validation rejects, if any, when the job is validated without a drawing.
    pub(crate) fn refused_key(&self, machine: &Machine) -> Option<&'static str> {
        self.validate(&Drawing::default(), machine).err().map(|error| error.key)
    }
}
