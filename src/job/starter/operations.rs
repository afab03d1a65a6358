//! The operation that a first job gives to each group of a drawing's styles.

use super::groups::{Group, TONES, tone};
use super::roles::Role;
use super::templates::{Task, operation_for};
use crate::choices::Choices;
use crate::declare::{OperationKind, Table, Value};
use crate::gcode::{Machine, MachineKind};
use crate::job::Side;
use crate::job::select::layer_names::Meaning;
use crate::words::{count, mm};

/// Circles up to this diameter, in mm, are drilled. The first job's end mill has no room to move in them.
const LARGEST_DRILL: f64 = 3.2;
/// The diameter of that end mill, in mm.
const END_MILL: f64 = 3.0;
/// The diameter of the end mill that engraves text, in mm.
const TEXT_TOOL: f64 = 1.0;

/// What the rest of the drawing says about a group.
pub(super) struct Surroundings {
    pub(super) has_cuts: bool,
    pub(super) has_fills: bool,
    pub(super) is_compensated: bool,
    /// The stock's thickness, if the layers' names give it.
    pub(super) thickness: Option<f64>,
    /// Whether fills of several tones are engraved.
    pub(super) has_tones: bool,
}

/// An operation of a first job.
pub(super) struct Proposal {
    pub(super) settings: Table,
    /// A word for what it does.
    pub(super) verb: &'static str,
    /// The reason for it, if it is not the obvious one.
    pub(super) reason: Option<String>,
}

impl Group<'_> {
    /// Returns the diameter of the tool, if the group is drilled. It bores the holes that are larger.
    fn drill_diameter(&self) -> Option<f64> {
        let first = self.first();
        let (least, most) =
            first.diameters.filter(|_| self.members.len() == 1 && first.name.side != Some(Side::Outside))?;
        let tool = if least <= LARGEST_DRILL { (100.0 * least).round() / 100.0 } else { END_MILL };
        let is_drilled = least <= LARGEST_DRILL || first.name.meaning == Some(Meaning::Holes);
        // A bore of more than twice the tool would leave a post.
        (matches!(first.role, Role::Cut | Role::Named(Meaning::Holes)) && is_drilled && most <= 2.0 * tool)
            .then_some(tool)
    }

    fn task(&self, machine: &Machine) -> Task {
        let is_mill = machine.controller().kind == MachineKind::Mill;
        let has_area = self.total(|member| member.closed.len()) > 0;
        let task = match self.first().role {
            Role::Points => Task::Do(OperationKind::Drill),
            _ if is_mill && self.drill_diameter().is_some() => Task::Do(OperationKind::Drill),
            Role::Cut if is_mill && !has_area && self.first().reason.is_none() => Task::Score,
            Role::Cut => Task::CUT,
            _ if machine.controller().kind == MachineKind::Plasma || !has_area => Task::Score,
            Role::Fill | Role::Named(Meaning::Fill) => Task::Do(OperationKind::Hatch),
            Role::Named(Meaning::Pocket | Meaning::Holes) => Task::Do(OperationKind::Pocket),
            Role::Named(Meaning::Carve) => Task::Do(OperationKind::Vcarve),
            Role::Named(Meaning::Chamfer) => Task::Do(OperationKind::Chamfer),
            Role::Named(_) | Role::Text | Role::Score | Role::Sheet | Role::Unwanted => Task::Score,
        };
        task.adapted_to(machine)
    }

    pub(super) fn proposal(&self, machine: &Machine, around: &Surroundings) -> Proposal {
        let (kind, first) = (machine.controller().kind, self.first());
        // A torch cannot mark. With nothing else to cut, the artwork is what it cuts.
        let is_marking = !matches!(first.role, Role::Cut | Role::Points | Role::Sheet | Role::Unwanted);
        let is_torch_marking = kind == MachineKind::Plasma && is_marking;
        let is_picture = first.role == Role::Fill && !around.has_cuts;
        let task = match kind {
            MachineKind::Plasma if is_picture => Task::CUT,
            // A V-bit reaches detail of any size.
            MachineKind::Mill if is_picture => Task::Do(OperationKind::Vcarve),
            _ => self.task(machine),
        };
        let left_out = match first.role {
            Role::Sheet | Role::Unwanted => first.reason,
            Role::Points if kind != MachineKind::Mill => Some("only a mill can drill points"),
            _ if is_torch_marking && !is_picture && (around.has_cuts || around.has_fills) => {
                Some("a torch would cut through along a marking")
            }
            _ => None,
        };
        let mut proposal = Proposal {
            settings: operation_for(task, machine),
            verb: if left_out.is_some() && first.role != Role::Sheet { "Left out" } else { self.verb(task) },
            reason: left_out.or(first.reason).map(str::to_owned),
        };
        proposal.settings.extend(self.selection.clone());
        if left_out.is_some() {
            proposal.set("disabled", true);
        } else if kind == MachineKind::Mill {
            self.add_depth_and_tool(task, around, &mut proposal);
        }
        if task == Task::CUT {
            self.add_side(kind, around, &mut proposal);
        }
        let power = proposal.settings.get("power").and_then(Value::as_number);
        if let Some(power) = power.filter(|_| around.has_tones && first.role == Role::Fill) {
            proposal.set("power", power * f64::from(TONES - tone(first.style.colour)) / f64::from(TONES));
        }
        proposal
    }

    fn verb(&self, task: Task) -> &'static str {
        match task {
            _ if self.first().role == Role::Text => "Text",
            _ if self.first().role == Role::Sheet => "Sheet",
            Task::Score => "Score",
            Task::Do(OperationKind::Profile) => "Cut",
            Task::Do(OperationKind::Hatch) => "Fill",
            Task::Do(OperationKind::Pocket) => "Pocket",
            Task::Do(OperationKind::Drill) => "Drill",
            Task::Do(OperationKind::Vcarve) => "Carve",
            Task::Do(OperationKind::Chamfer) => "Chamfer",
        }
    }

    fn add_depth_and_tool(&self, task: Task, around: &Surroundings, proposal: &mut Proposal) {
        let is_through = |depth: f64| around.thickness.is_some_and(|thickness| depth >= thickness);
        if let Some(depth) = self.first().name.depth.filter(|depth| !is_through(*depth)) {
            proposal.set(if task == Task::Do(OperationKind::Chamfer) { "chamfer-width" } else { "depth" }, depth);
            proposal.settings.remove("tabs");
            proposal.add_reason(format!("{} deep", mm(depth)));
        }
        if let Some(diameter) = self.drill_diameter() {
            proposal.set("tool-diameter", diameter);
            proposal.add_reason(format!("the circles are drilled with a tool of {}", mm(diameter)));
        } else if self.first().role == Role::Text {
            proposal.set("tool-diameter", TEXT_TOOL);
        }
    }

    fn add_side(&self, kind: MachineKind, around: &Surroundings, proposal: &mut Proposal) {
        let is_compensated = kind == MachineKind::Laser && around.is_compensated;
        // Open paths have no side for a kerf.
        if is_compensated || (kind != MachineKind::Mill && self.total(|member| member.closed.len()) == 0) {
            proposal.settings.remove("tool-diameter");
        }
        if is_compensated {
            proposal.add_reason("no kerf, because Boxes.py has already allowed for it".to_owned());
        }
        if let Some(side) = self.first().name.side.filter(|_| proposal.settings.contains_key("tool-diameter")) {
            proposal.set("side", side.name());
            proposal.add_reason(format!("side \"{}\"", side.name()));
            if side != Side::Outside {
                proposal.settings.remove("tabs");
            }
        }
    }

    pub(super) fn contents(&self) -> String {
        match (self.total(|member| member.closed.len()), self.total(|member| member.open.len())) {
            (0, 0) if self.first().role == Role::Points => count(self.total(|member| member.points), "point"),
            (0, 0) if self.first().role == Role::Sheet => "the sheet's frame".to_owned(),
            (closed, open) => format!("{closed} closed and {open} open contours"),
        }
    }
}

impl Proposal {
    pub(super) fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.settings.insert(key.to_owned(), value.into());
    }

    pub(super) fn add_reason(&mut self, reason: String) {
        self.reason = Some(self.reason.take().map_or(reason.clone(), |first| format!("{first}; {reason}")));
    }
}
