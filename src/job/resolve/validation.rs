//! Refusing settings that are for another machine or operation, or that exclude each other. A user who gives such a
//! setting expects something that would not happen.
//!
//! Most of this follows from the declarations. The rules written out here involve the values of several settings.

use crate::choices::Choices;
use crate::declare::{Machines, Section};
use crate::diagnostic::{Message, also_called, fix, message, setting, setting_as};
use crate::error::{Checked, SettingError};
use crate::gcode::{Controller, MachineKind};
use crate::job::{Operation, OperationKind, PowerMode, Side};

/// Refuses the first of `settings` that is given. Each entry is a key and whether it is given.
fn refuse_any(settings: &[(&'static str, bool)], reason: impl FnOnce() -> Message) -> Checked<()> {
    match settings.iter().find(|(_, is_given)| *is_given) {
        Some((key, _)) => Err(SettingError::new(key, message![setting(key), " ", reason()])),
        None => Ok(()),
    }
}

fn is_among(machine: &Controller, machines: Machines) -> bool {
    match machines {
        Machines::Mills => machine.kind == MachineKind::Mill,
        Machines::MillsAndPens => matches!(machine.kind, MachineKind::Mill | MachineKind::Pen),
        Machines::WithHeight => machine.kind == MachineKind::Mill || machine.probes(),
        Machines::Lasers => machine.kind == MachineKind::Laser,
        Machines::LasersAndPens => matches!(machine.kind, MachineKind::Laser | MachineKind::Pen),
        Machines::Markers => machine.kind != MachineKind::Plasma,
        Machines::Beams => machine.kind != MachineKind::Mill,
        Machines::Plasma => machine.kind == MachineKind::Plasma,
        Machines::ProbingPlasma => machine.probes(),
    }
}

/// Refuses the setting `key`, which `subject` names, unless `machine` is one of `machines`.
pub(crate) fn require_machine(
    key: &'static str,
    subject: Message,
    machines: Machines,
    machine: &Controller,
) -> Checked<()> {
    if is_among(machine, machines) {
        return Ok(());
    }
    let (name, wanted) = (machine.name(), machines.description());
    let message = match machines {
        Machines::ProbingPlasma if machine.kind == MachineKind::Plasma => message![
            subject,
            " is for a program that moves the torch in Z, and {name} has no probe lines; set it in the controller's \
            material or the profile's tool-on, or choose a ",
            setting("machine"),
            " such as grbl-plasma"
        ],
        Machines::Mills | Machines::MillsAndPens | Machines::WithHeight => {
            message![
                subject,
                " is for {wanted}, and {name} is not one; choose another ",
                setting("machine"),
                ", such as grbl-mill"
            ]
        }
        _ => message![subject, " is for {wanted}, and {name} is not one"],
    };
    Err(SettingError::new(key, message))
}

/// Refuses the first of `settings` that is declared for other machines.
pub(crate) fn refuse_for_other_machines(settings: &impl Section, machine: &Controller) -> Checked<()> {
    for (declaration, _) in settings.given() {
        if let Some(machines) = declaration.machines {
            require_machine(&declaration.key, setting(&declaration.key), machines, machine)?;
        }
    }
    Ok(())
}

/// Refuses a kind of operation that `machine` cannot do.
pub(crate) fn refuse_kind(kind: OperationKind, machine: &Controller) -> Checked<()> {
    let machines = match kind {
        OperationKind::Profile => return Ok(()),
        OperationKind::Score => Machines::Markers,
        OperationKind::Hatch => Machines::LasersAndPens,
        OperationKind::Raster => Machines::Lasers,
        OperationKind::Pocket | OperationKind::Drill | OperationKind::Vcarve | OperationKind::Chamfer => {
            Machines::Mills
        }
    };
    require_machine("operation", setting_as("operation", kind.name()), machines, machine)
}

fn is_positive(length: Option<f64>) -> bool {
    length.is_some_and(|length| length > 0.0)
}

impl Operation {
    /// Returns the kind that is planned. A score is planned as a profile.
    pub(crate) fn kind(&self) -> OperationKind {
        match self.operation {
            None if self.inlay.is_some() => OperationKind::Vcarve,
            None | Some(OperationKind::Score) => OperationKind::Profile,
            Some(kind) => kind,
        }
    }

    /// Returns the kind that the user asked for, in which a score is not a profile.
    pub(crate) fn requested_kind(&self) -> OperationKind {
        self.operation.unwrap_or(self.kind())
    }

    pub(crate) fn is_score(&self) -> bool {
        self.operation == Some(OperationKind::Score)
    }

    pub(crate) fn validate_combination(&self, machine: &Controller) -> Checked<()> {
        refuse_kind(self.requested_kind(), machine)?;
        refuse_for_other_machines(self, machine)?;
        self.refuse_for_this_controller(machine)?;
        self.refuse_for_other_kinds()?;
        self.refuse_for_a_score()?;
        self.refuse_for_other_sides()?;
        self.refuse_for_other_clearing()?;
        self.check_exclusions()?;
        refuse_any(&[("passes", self.passes.is_some() && self.step_down.is_some())], || {
            message!["and ", setting("step-down"), " cannot both be given"]
        })
    }

    fn refuse_for_this_controller(&self, machine: &Controller) -> Checked<()> {
        let reason = format!("is not possible on {}", machine.name());
        let is_dark = is_positive(self.pierce_delay) && machine.dark_dwells && machine.pierce_on.is_empty();
        refuse_any(&[("pierce-delay", is_dark)], || {
            message!["{reason}, whose beam is off in any dwell; try more ", fix("passes")]
        })?;
        let is_dynamic = self.power_mode.map_or(machine.dynamic_power, |mode| mode == PowerMode::Dynamic);
        if is_dynamic && machine.dynamic_ignores_power {
            refuse_any(&[("power", self.power.is_some()), ("overscan", is_positive(self.overscan))], || {
                message![
                    "{reason} with ",
                    setting_as("power-mode", "dynamic"),
                    ", which takes the power from the feed and ignores S"
                ]
            })?;
        }
        refuse_any(&[("overscan", is_positive(self.overscan) && !machine.power_on_moves)], || message!["{reason}"])?;
        let lacks_dynamic = self.power_mode == Some(PowerMode::Dynamic)
            && (!machine.tool_on.contains("{beam}") || machine.laser_mode == Some(false));
        refuse_any(&[("power-mode", lacks_dynamic)], || message!["dynamic {reason}"])
    }

    fn refuse_for_other_kinds(&self) -> Checked<()> {
        let is_for = |kind: OperationKind| message!["is for ", setting_as("operation", kind.name())];
        for (declaration, value) in self.given() {
            if let Some(kind) = declaration.operation.filter(|kind| *kind != self.kind()) {
                refuse_any(&[(&declaration.key, !declaration.is_neutral(&value))], || is_for(kind))?;
            }
        }
        let has_lines = matches!(self.kind(), OperationKind::Hatch | OperationKind::Raster);
        refuse_any(&[("overscan", self.overscan.is_some() && !has_lines)], || {
            message![is_for(OperationKind::Hatch), " or raster"]
        })?;
        let is_wrong_side = match self.kind() {
            OperationKind::Profile | OperationKind::Score => false,
            OperationKind::Chamfer => self.side == Some(Side::On),
            OperationKind::Raster => self.side.is_some(),
            OperationKind::Pocket | OperationKind::Hatch | OperationKind::Drill | OperationKind::Vcarve => {
                self.side.is_some_and(|side| side != Side::Inside)
            }
        };
        refuse_any(&[("side", is_wrong_side)], || is_for(OperationKind::Profile))
    }

    /// Refuses the settings of a profile that only make sense for cutting out.
    fn refuse_for_a_score(&self) -> Checked<()> {
        let for_cutting_out = [
            ("side", self.side.is_some_and(|side| side != Side::On)),
            ("tabs", self.tabs.is_some_and(|count| count > 0)),
            ("tab-spacing", self.tab_spacing.is_some()),
            ("tab-at", !self.tab_at.is_empty()),
            ("lead", is_positive(self.lead)),
            ("common-line", self.common_line),
            ("dogbone", self.dogbone),
            ("tbone", self.tbone),
            ("allowance", is_positive(self.allowance)),
            (if self.clearing.is_some() { "clearing" } else { "engagement" }, self.is_adaptive()),
            ("rest", self.rest),
        ];
        refuse_any(&for_cutting_out.map(|(key, is_given)| (key, is_given && self.is_score())), || {
            message!["is for ", setting_as("operation", "profile"), "; a score runs on the line, and cuts nothing out"]
        })
    }

    fn refuse_for_other_clearing(&self) -> Checked<()> {
        let adaptive = if self.clearing.is_some() { "clearing" } else { "engagement" };
        refuse_any(&[("engagement", self.engagement.is_some() && !self.is_adaptive())], || {
            message!["is for ", setting_as("clearing", "adaptive")]
        })?;
        let is_offset = is_positive(self.tool_diameter) && self.side != Some(Side::On) && self.tool_angle.is_none();
        match self.kind() {
            OperationKind::Pocket => Ok(()),
            OperationKind::Profile if is_offset => {
                refuse_any(&[("allowance", self.is_adaptive() && is_positive(self.allowance))], || {
                    message!["cannot be used with trochoids, which finish the wall as they go"]
                })?;
                let with_rest = [
                    ("allowance", is_positive(self.allowance)),
                    (adaptive, self.is_adaptive()),
                    ("common-line", self.common_line),
                ];
                refuse_any(&with_rest.map(|(key, is_given)| (key, is_given && self.rest)), || {
                    message!["cannot be used with ", setting("rest"), " on a profile"]
                })
            }
            OperationKind::Vcarve => {
                refuse_any(&[(adaptive, self.is_adaptive() && !self.has_floor_tool())], || {
                    message!["is for an end mill: give a ", fix("floor-tool-diameter")]
                })?;
                refuse_any(&[("rest", self.rest && !self.has_floor_tool())], || {
                    message!["on a carving is given as ", fix("floor-tool-diameter")]
                })
            }
            OperationKind::Profile
            | OperationKind::Score
            | OperationKind::Hatch
            | OperationKind::Raster
            | OperationKind::Drill
            | OperationKind::Chamfer => refuse_any(&[(adaptive, self.is_adaptive()), ("rest", self.rest)], || {
                message![
                    "is for a pocket, or for a profile with a ",
                    setting("tool-diameter"),
                    " and a side other than on"
                ]
            }),
        }
    }

    fn refuse_for_other_sides(&self) -> Checked<()> {
        let has_width = is_positive(self.tool_diameter);
        if !has_width || self.side == Some(Side::On) {
            let off_the_line =
                [("dogbone", self.dogbone), ("tbone", self.tbone), ("allowance", is_positive(self.allowance))];
            refuse_any(&off_the_line, || message!["needs a ", fix("tool-diameter"), ", and a side other than on"])?;
        }
        if !has_width && !matches!(self.kind(), OperationKind::Vcarve | OperationKind::Chamfer) {
            let reason = || message!["needs the width of the cut: give ", fix("tool-diameter"), also_called("kerf")];
            let has_side = self.side.is_some_and(|side| side != Side::On);
            refuse_any(&[("side", has_side && self.tool_diameter.is_none())], reason)?;
            refuse_any(&[("operation", self.kind() == OperationKind::Pocket)], || message!["pocket ", reason()])?;
        }
        Ok(())
    }
}
