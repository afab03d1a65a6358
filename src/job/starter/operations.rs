//! The operation that a first job gives to each group of a drawing's styles.

use super::groups::{Group, TONES, tone};
use super::roles::Role;
use super::templates::{Shop, operation_for};
use crate::choices::Choices;
use crate::declare::{OperationKind, Table, Value};
use crate::diagnostic::{Message, message, mm};
use crate::gcode::MachineKind;
use crate::job::Side;
use crate::job::select::layer_names::Meaning;
use crate::words::count;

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
    /// Whether some outlines are open only because they have gaps.
    pub(super) has_gaps: bool,
    pub(super) is_compensated: bool,
    /// The stock's thickness, if the layers' names give it.
    pub(super) thickness: Option<f64>,
    /// Whether fills of several tones are engraved.
    pub(super) has_tones: bool,
}

/// An operation of a first job.
pub(super) struct Proposal {
    pub(super) settings: Table,
    pub(super) kind: OperationKind,
    /// A word for what it does.
    pub(super) verb: &'static str,
    /// The reason for it, if it is not the obvious one.
    pub(super) reason: Option<Message>,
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

    fn has_outlines(&self, around: &Surroundings) -> bool {
        around.has_gaps || self.total(|member| member.closed.len()) > 0
    }

    fn task(&self, shop: Shop, around: &Surroundings) -> OperationKind {
        let is_mill = shop.kind() == MachineKind::Mill;
        let has_area = self.total(|member| member.closed.len()) > 0;
        let task = match self.first().role {
            Role::Points => OperationKind::Drill,
            _ if is_mill && self.drill_diameter().is_some() => OperationKind::Drill,
            Role::Cut if is_mill && !self.has_outlines(around) && self.first().reason.is_none() => OperationKind::Score,
            Role::Cut => OperationKind::Profile,
            _ if shop.kind() == MachineKind::Plasma || !has_area => OperationKind::Score,
            Role::Fill | Role::Named(Meaning::Fill) => OperationKind::Hatch,
            Role::Named(Meaning::Pocket | Meaning::Holes) => OperationKind::Pocket,
            Role::Named(Meaning::Carve) => OperationKind::Vcarve,
            Role::Named(Meaning::Chamfer) => OperationKind::Chamfer,
            Role::Named(_) | Role::Text | Role::Score | Role::Sheet | Role::Unwanted => OperationKind::Score,
        };
        shop.nearest_kind(task)
    }

    pub(super) fn proposal(&self, shop: Shop, around: &Surroundings) -> Proposal {
        let (kind, first) = (shop.kind(), self.first());
        // A torch cannot mark. With nothing else to cut, the artwork is what it cuts.
        let is_marking = !matches!(first.role, Role::Cut | Role::Points | Role::Sheet | Role::Unwanted);
        let is_torch_marking = kind == MachineKind::Plasma && is_marking;
        let is_picture = first.role == Role::Fill && !around.has_cuts;
        let task = match kind {
            MachineKind::Plasma if is_picture => OperationKind::Profile,
            // A V-bit reaches detail of any size.
            MachineKind::Mill if is_picture => OperationKind::Vcarve,
            _ => self.task(shop, around),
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
            settings: operation_for(task, shop),
            kind: task,
            verb: if left_out.is_some() && first.role != Role::Sheet { "Left out" } else { self.verb(task) },
            reason: left_out.or(first.reason).map(Message::from),
        };
        proposal.settings.extend(self.selection.clone());
        if left_out.is_some() {
            proposal.set("disabled", true);
        } else if kind == MachineKind::Mill {
            self.add_depth_and_tool(task, around, &mut proposal);
        }
        if task == OperationKind::Profile {
            self.add_side(kind, around, &mut proposal);
        }
        let power = proposal.settings.get("power").and_then(Value::as_number);
        if let Some(power) = power.filter(|_| around.has_tones && first.role == Role::Fill) {
            proposal.set("power", power * f64::from(TONES - tone(first.style.colour)) / f64::from(TONES));
        }
        proposal
    }

    fn verb(&self, task: OperationKind) -> &'static str {
        match task {
            _ if self.first().role == Role::Text => "Text",
            _ if self.first().role == Role::Sheet => "Sheet",
            OperationKind::Score => "Score",
            OperationKind::Profile => "Cut",
            OperationKind::Hatch => "Fill",
            OperationKind::Raster => "Engrave",
            OperationKind::Pocket => "Pocket",
            OperationKind::Drill => "Drill",
            OperationKind::Vcarve => "Carve",
            OperationKind::Chamfer => "Chamfer",
        }
    }

    fn add_depth_and_tool(&self, task: OperationKind, around: &Surroundings, proposal: &mut Proposal) {
        let is_through = |depth: f64| around.thickness.is_some_and(|thickness| depth >= thickness);
        if let Some(depth) = self.first().name.depth.filter(|depth| !is_through(*depth)) {
            proposal.set(if task == OperationKind::Chamfer { "chamfer-width" } else { "depth" }, depth);
            proposal.settings.remove("tabs");
            proposal.add_reason(message![mm(depth), " deep"]);
        }
        if let Some(diameter) = self.drill_diameter() {
            proposal.set("tool-diameter", diameter);
            proposal.add_reason(message!["the circles are drilled with a tool of ", mm(diameter)]);
        } else if self.first().role == Role::Text {
            proposal.set("tool-diameter", TEXT_TOOL);
        }
    }

    fn add_side(&self, kind: MachineKind, around: &Surroundings, proposal: &mut Proposal) {
        let is_compensated = kind == MachineKind::Laser && around.is_compensated;
        // Open paths have no side for a kerf.
        let has_no_kerf = is_compensated || (kind != MachineKind::Mill && !self.has_outlines(around));
        if has_no_kerf && proposal.settings.contains_key("tool-diameter") {
            proposal.set("tool-diameter", 0);
        }
        if is_compensated {
            proposal.add_reason("no kerf, because Boxes.py has already allowed for it");
        }
        if let Some(side) =
            self.first().name.side.filter(|_| !has_no_kerf && proposal.settings.contains_key("tool-diameter"))
        {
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

    pub(super) fn add_reason(&mut self, reason: impl Into<Message>) {
        self.reason = Some(Message::joined(self.reason.take().into_iter().chain([reason.into()]), "; "));
    }
}
