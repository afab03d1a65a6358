//! Resolving a job, as the user gave it, into a setup.

use std::sync::Arc;

use kurbo::{Affine, Point};

use super::enclosures::Selected;
use super::geometry::Selection;
use super::left_out::LeftOut;
use super::operation::ResolvedOperation;
use super::tools::{number_tools, refuse_conflicts};
use super::validation::{refuse_for_other_machines, require_machine};
use super::workload::refuse_too_many_moves;
use super::{unused, warnings};
use crate::choices::Choices;
use crate::declare::{Machines, Section};
use crate::diagnostic::{Message, Notice, NoticeKind, fix, message, setting};
use crate::drawing::Drawing;
use crate::error::{Checked, Failure, Fallible, SettingError};
use crate::fit::Style;
use crate::gcode::{Controller, Formatting, Machine, MachineKind, Position, Precision};
use crate::job::select::choice::Choice;
use crate::job::select::placement::{PaintGroups, Placed, explained, farthest_coordinate, too_far_out};
use crate::job::{Extent, Job, SheetReport, ZZero};
use crate::setup::{self, Kind, Operation, Setup, Sheet};
use crate::units::{Bounds, Unit, tolerance_of};
use crate::words::quoted;

/// The most operations in a job.
const MOST_OPERATIONS: usize = 1000;

/// The result of resolving a job's settings and drawing.
pub(crate) struct Resolved {
    pub(crate) setup: Arc<Setup>,
    pub(crate) formatting: Formatting,
    pub(crate) style: Style,
    pub(crate) size: Extent,
    pub(crate) notices: Vec<Notice>,
    /// The job's part of its layout, if it has one.
    pub(crate) sheet: Option<SheetReport>,
    /// The transform from the coordinates of the job's positions. A layout has one for each part instead.
    pub(crate) pose: Affine,
}

/// The part of a resolved job that depends only on its settings.
pub(crate) struct Settings {
    pub(crate) formatting: Formatting,
    pub(crate) style: Style,
    pub(crate) stock: setup::Stock,
    pub(crate) sheet: Sheet,
    pub(crate) operations: Vec<Operation>,
    pub(crate) notices: Vec<Notice>,
}

impl Job {
    /// Checks each setting as [`cut`](crate::job::cut) would, but plans nothing. This suits a form that shows an error
    /// beside its field.
    ///
    /// # Errors
    /// If a setting is invalid, missing, incompatible with the machine, or selects nothing in the drawing.
    pub fn validate(&self, drawing: &Drawing, machine: &Machine) -> std::result::Result<(), SettingError> {
        self.effective(&self.view_of(drawing), machine.controller()).map(drop)
    }

    /// Returns the job with its material's settings filled in, and that job's resolved settings.
    pub(crate) fn effective(&self, drawing: &Drawing, machine: &Controller) -> Checked<(Self, Settings)> {
        let mut job = self.clone();
        let note = job.apply_material(machine).map_err(|error| self.located(error))?;
        let mut settings = job.settings(drawing, machine).map_err(|error| self.located(error))?;
        settings.notices.extend(note);
        Ok((job, settings))
    }

    /// Returns a setup with the tools and the stock but no drawing, and the offset that a program adds to each
    /// position.
    pub(crate) fn bare_setup(&self, machine: &Controller) -> Fallible<(Arc<Setup>, Position)> {
        let (_, Settings { formatting, stock, sheet, operations, .. }) =
            self.effective(&Drawing::default(), machine)?;
        Ok((Setup::without_drawing(formatting.tolerance, (stock, sheet), operations), formatting.offset))
    }

    /// Resolves a job that has no layout.
    pub(crate) fn resolved_as_drawn(&self, drawing: &Drawing, machine: &Controller) -> Fallible<Resolved> {
        let drawing = &*self.view_of(drawing);
        let (mut job, mut settings) = self.effective(drawing, machine)?;
        let Placed { drawing: mut placed, bounds, unselected, pose, .. } =
            job.geometry_of(0).placed(drawing, PaintGroups::ByOperation(&job.choices()))?;
        let Settings { formatting, style, .. } = settings;
        if farthest_coordinate(bounds) > formatting.precision.range() {
            return Err(explained(too_far_out(farthest_coordinate(bounds)), &placed.notices).into());
        }
        for position in job.operations.iter_mut().flat_map(crate::job::Operation::positions_mut) {
            let posed = pose * Point::new(position[0], position[1]);
            *position = [posed.x, posed.y];
        }
        for position in settings.operations.iter_mut().flat_map(Operation::marks_mut).flat_map(|(_, marks)| marks) {
            *position = pose * *position;
        }
        let mut notices = std::mem::take(&mut placed.notices);
        notices.append(&mut settings.notices);
        let Selection { all, unpicked } =
            job.selection(std::mem::take(&mut settings.operations), &placed, formatting.tolerance, &mut notices)?;
        let setup = job.setup(all, &settings, Some(machine), &mut notices)?;
        LeftOut { job: &job, setup: &setup, drawing: &placed }.report(unselected, unpicked, &mut notices);
        Ok(Resolved { setup, formatting, style, size: Extent::new(bounds, &placed.units), notices, sheet: None, pose })
    }

    /// Returns the setup for cutting `all`. With a machine, the tools are yet to be numbered for it.
    pub(crate) fn setup(
        &self,
        all: Vec<Selected>,
        settings: &Settings,
        machine: Option<&Controller>,
        notices: &mut Vec<Notice>,
    ) -> Fallible<Arc<Setup>> {
        let tolerance = settings.formatting.tolerance;
        let (mut operations, drawn) = self.with_features(all, tolerance, notices)?;
        refuse_too_many_moves(&operations).map_err(|error| self.located(error))?;
        if let Some(machine) = machine {
            number_tools(&mut operations, machine, &self.tools).map_err(|error| self.located(error))?;
        }
        Setup::new(tolerance, (settings.stock, settings.sheet.clone()), operations, drawn, notices).map_err(|failure| {
            match failure {
                Failure::Setting(error) if error.key == "line-interval" => {
                    explained(self.located(error), notices).into()
                }
                Failure::Setting(error) => self.located(error).into(),
                other => other,
            }
        })
    }

    pub(crate) fn choices(&self) -> Vec<Choice<'_>> {
        self.operations.iter().map(crate::job::Operation::choice).collect()
    }

    fn settings(&self, drawing: &Drawing, machine: &Controller) -> Checked<Settings> {
        let stock = self.stock.resolved(machine)?;
        let (formatting, style) = self.formatting(machine)?;
        if !(1..=MOST_OPERATIONS).contains(&self.operations.len()) {
            let message = format!("a job needs 1 to {MOST_OPERATIONS} operations, not {}", self.operations.len());
            return Err(SettingError::new("operation", message));
        }
        let mut operations: Vec<Operation> = Vec::new();
        let mut unused: Vec<(usize, Vec<&'static str>)> = Vec::new();
        let mut notices = [self.stock.warnings(), self.output.warnings()].concat();
        let sheet = self.sheet(machine, &formatting, &mut notices)?;
        for (number, given) in self.operations.iter().enumerate() {
            if given.disabled {
                let name = given.name.as_deref().map_or_else(String::new, |name| format!(" ({})", quoted(name)));
                let message = format!("operation {}{name} is disabled, and left out", number + 1);
                notices.push(Notice::note(NoticeKind::Disabled, message).in_operation(number).of_size(1.0));
                continue;
            }
            let filled = self.tools.filled_in(given).map_err(|error| error.in_operation(number))?;
            let ResolvedOperation { operation, unused: keys, notices: assumptions } =
                filled.resolved(machine, &self.stock).map_err(|error| error.in_operation(number))?;
            let floor = self.floor_of(given, &operation, machine).map_err(|error| error.in_operation(number))?;
            operations.extend(floor.into_iter().chain([operation]).map(|operation| Operation { number, ..operation }));
            refuse_rest_of_nothing(&operations).map_err(|error| error.in_operation(number))?;
            unused.push((number, keys));
            let about_values = warnings::about_values(given, &filled, machine, formatting.precision.in_inches);
            for notice in assumptions.into_iter().chain(about_values) {
                match notices.iter_mut().find(|known| known.repeats(&notice)) {
                    Some(known) => known.operation = None,
                    None => notices.push(notice.in_operation(number)),
                }
            }
        }
        if self.operations.len() > 1 {
            warnings::name_operations(&mut notices);
        }
        if operations.is_empty() {
            return Err(SettingError::new("disabled", "every operation is disabled"));
        }
        refuse_conflicts(&operations)?;
        self.geometry.validate(drawing)?;
        for (number, choice) in self.choices().iter().enumerate() {
            if !self.operations[number].disabled {
                choice.validate(drawing).map_err(|error| error.in_operation(number))?;
            }
        }
        notices.extend(unused::warnings(&operations, &unused, &self.origins));
        if machine.laser_mode == Some(true) && matches!(machine.kind, MachineKind::Mill | MachineKind::Plasma) {
            let message = format!(
                "{} is in GRBL's laser mode, which switches the tool off in each rapid and dwell; set $32=0, and \
                laser-mode = false in its profile",
                machine.name()
            );
            notices.push(Notice::warning(NoticeKind::LaserMode, message));
        }
        Ok(Settings { formatting, style, stock, sheet, operations, notices })
    }

    /// Returns the pocket that precedes a carving with a floor tool.
    fn floor_of(
        &self,
        given: &crate::job::Operation,
        carving: &Operation,
        machine: &Controller,
    ) -> Checked<Option<Operation>> {
        let Kind::Carve(carve) = &carving.kind else { return Ok(None) };
        if !given.has_floor_tool() {
            return Ok(None);
        }
        let for_floor = |error: SettingError| {
            let key = if given.floor_tool_name.is_some() { "floor-tool-name" } else { "floor-tool-diameter" };
            SettingError::new(key, message!["for the floor tool, ", error.parts])
        };
        let pocket = self.tools.filled_in(&given.floor_pocket(carve)?).map_err(for_floor)?;
        let pocket = pocket.resolved(machine, &self.stock).map_err(for_floor)?.operation;
        Ok(Some(Operation {
            standoff: carve.widest() - carve.cone.tip_radius,
            plug_border: carving.plug_border,
            inlay_half: carving.inlay_half,
            inlay_fillet: carving.inlay_fillet,
            ..pocket
        }))
    }

    fn formatting(&self, machine: &Controller) -> Checked<(Formatting, Style)> {
        let tolerance = tolerance_of(self.geometry.tolerance)?;
        let output = &self.output;
        let refusal = |message: Message| Err(SettingError::new("output-units", message));
        let in_inches = match output.output_units {
            None | Some(Unit::Mm) => false,
            Some(Unit::In) if machine.inches => true,
            Some(Unit::In) => return refusal(format!("{} accepts only millimetres", machine.name()).into()),
            Some(other) => return refusal(message![setting("output-units"), " must be mm or in, not ", other.name()]),
        };
        if let Some(message) = machine.unit_conflict(in_inches) {
            return refusal(message.into());
        }
        let precision = Precision::new(tolerance, in_inches);
        let has_arcs = machine.arcs && !output.no_arcs;
        let longest = Bounds::longest_line(tolerance).check("max-segment", output.max_segment)?;
        let style = if has_arcs { self.geometry.style() } else { Style::Lines };
        if output.clearance_height.is_some() && machine.probes() {
            let message =
                message![setting("clearance-height"), " is for a mill; a torch travels at its ", fix("safe-height")];
            return Err(SettingError::new("clearance-height", message));
        }
        refuse_for_other_machines(output, machine)?;
        output.check_ranges()?;
        let park = output.park.or(machine.park);
        for coordinate in park.into_iter().flatten() {
            Bounds(-precision.range(), precision.range()).check("park", Some(coordinate))?;
        }
        let park = park.map(|[x, y]| Point::new(x, y));
        if let Some(park) = park
            && machine.beyond_work_area((park, park).into()).is_some()
        {
            return Err(SettingError::new(
                "park",
                message![fix("park"), " lies outside the work area of ", machine.name()],
            ));
        }
        let top = if self.stock.z_zero == Some(ZZero::Bed) { self.stock.stock_thickness.unwrap_or(0.0) } else { 0.0 };
        let formatting = Formatting {
            precision,
            grid: precision.grid(machine, tolerance, has_arcs, longest),
            tolerance,
            is_compact: output.compact,
            offset: Position { x: 0.0, y: 0.0, z: (top / precision.step()).round() * precision.step() },
            clearance_height: output.clearance_height.or(machine.clearance_height),
            park,
        };
        Ok((formatting, style))
    }
}

/// Refuses the last of `operations` if it is rest machining with no suitable earlier operation.
fn refuse_rest_of_nothing(operations: &[Operation]) -> Checked<()> {
    let Some((last, earlier)) = operations.split_last() else { return Ok(()) };
    if last.is_rest && !earlier.iter().any(|earlier| last.takes_rest_of(earlier)) {
        let kind = last.kind.name().to_lowercase();
        let message = message![
            setting("rest"),
            " needs an earlier {kind} in the same job, as deep as this one and with a larger tool"
        ];
        return Err(SettingError::new("rest", message));
    }
    Ok(())
}

impl crate::job::Stock {
    fn resolved(&self, machine: &Controller) -> Checked<setup::Stock> {
        self.check_ranges()?;
        refuse_for_other_machines(self, machine)?;
        let (thickness, is_from_bed) = (self.stock_thickness, self.z_zero == Some(ZZero::Bed));
        if is_from_bed {
            require_machine("z-zero", setting("z-zero"), Machines::Mills, machine)?;
        }
        for (key, is_given) in [("break-through", self.break_through.is_some()), ("z-zero", is_from_bed)] {
            if is_given && thickness.is_none() {
                return Err(SettingError::new(key, message![setting(key), " needs the ", fix("stock-thickness")]));
            }
        }
        Ok(setup::Stock { thickness, is_thickness_given: thickness.is_some() })
    }
}
