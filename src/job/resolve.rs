//! From a job as its user gave it to a setup.

use std::collections::BTreeSet;
use std::sync::Arc;

use kurbo::Point;

use super::place::{Choice, farthest_coordinate, too_far_out};
use super::tools::number_tools;
use super::{Extent, Job};
use crate::drawing::{Contour, Drawing, Pen};
use crate::error::{Checked, Result, SettingError};
use crate::fit::Style;
use crate::gcode::{Controller, Layout, Machine, Precision};
use crate::notice::Notice;
use crate::setup::{Features, Operation, Parts, Setup, Stock};
use crate::units::{Bounds, Unit, tolerance_of};
use crate::words::{count, quoted};

/// The most operations in a job.
const MOST_OPERATIONS: usize = 1000;

/// All that a job's settings and drawing come to.
pub(super) struct Resolved {
    pub(super) setup: Arc<Setup>,
    pub(super) layout: Layout,
    pub(super) style: Style,
    pub(super) size: Extent,
    pub(super) notices: Vec<Notice>,
}

/// What follows from the settings alone.
struct Settings {
    layout: Layout,
    style: Style,
    operations: Vec<Operation>,
    notices: Vec<Notice>,
}

impl Job {
    /// Checks each setting as [`cut`](super::cut) would, but plans nothing: for a form that shows an error beside its field.
    ///
    /// # Errors
    /// If a setting is senseless, missing, at odds with the machine, or chooses nothing in the drawing.
    pub fn validate(&self, drawing: &Drawing, machine: &Machine) -> std::result::Result<(), SettingError> {
        self.settings(drawing, machine.controller()).map(drop).map_err(|error| self.located(error))
    }

    pub(super) fn resolved(&self, drawing: &Drawing, machine: &Controller) -> Result<Resolved> {
        let Settings { layout, style, mut operations, notices: on_settings } =
            self.settings(drawing, machine).map_err(|error| self.located(error))?;
        let tolerance = layout.tolerance;
        let (mut placed, bounds) = self.geometry.placed(drawing)?;
        if farthest_coordinate(bounds) > layout.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)).into());
        }
        let mut notices = std::mem::take(&mut placed.notices);
        notices.extend(on_settings);
        for (operation, choice) in operations.iter_mut().zip(self.choices()) {
            self.progress.go_on()?;
            let chosen = choice.of(&placed);
            let contours = self.geometry.mended(chosen.contours, &mut notices)?;
            let points: Vec<Point> = chosen.points.into_iter().map(|(point, _)| point).collect();
            operation.features =
                Features::new(contours, points, &operation.kind, operation.offset(), tolerance, &mut notices)?;
        }
        notices.extend(unchosen(&placed, &self.choices()));
        let stock = Stock::for_operations(&operations);
        let setup = Setup { tolerance, parts: Parts::new(&operations, &stock), operations };
        notices.extend(work_on_loose_parts(&setup));
        Ok(Resolved { setup: Arc::new(setup), layout, style, size: Extent::new(bounds, &placed.units), notices })
    }

    fn choices(&self) -> Vec<Choice<'_>> {
        self.operations
            .iter()
            .map(|operation| Choice { layers: &operation.layers, colours: &operation.colours })
            .collect()
    }

    fn settings(&self, drawing: &Drawing, machine: &Controller) -> Checked<Settings> {
        let (layout, style) = self.layout(machine)?;
        if !(1..=MOST_OPERATIONS).contains(&self.operations.len()) {
            let message = format!("a job needs 1 to {MOST_OPERATIONS} operations, not {}", self.operations.len());
            return Err(SettingError::new("operation", message));
        }
        let mut operations: Vec<Operation> = Vec::new();
        let mut unused: Vec<Vec<String>> = Vec::new();
        for (number, given) in self.operations.iter().enumerate() {
            let (operation, keys) = given.resolved(machine).map_err(|error| error.in_operation(number))?;
            operations.push(operation);
            unused.push(keys);
        }
        number_tools(&mut operations, machine)?;
        self.geometry.validate(drawing)?;
        for (number, choice) in self.choices().iter().enumerate() {
            choice.validate(drawing).map_err(|error| error.in_operation(number))?;
        }
        let notices = self.unused_settings(&operations, &unused);
        Ok(Settings { layout, style, operations, notices })
    }

    fn layout(&self, machine: &Controller) -> Checked<(Layout, Style)> {
        let tolerance = tolerance_of(self.geometry.tolerance)?;
        let refusal = |message: String| Err(SettingError::new("output-units", message));
        let in_inches = match self.output.output_units {
            None | Some(Unit::Mm) => false,
            Some(Unit::In) if machine.inches => true,
            Some(Unit::In) => return refusal(format!("{} takes only millimetres", machine.name())),
            Some(other) => return refusal(format!("--output-units is mm or in, not {}", other.name())),
        };
        let precision = Precision::new(tolerance, in_inches);
        let has_arcs = machine.arcs && !self.output.no_arcs;
        let longest = Bounds::longest_line(tolerance).check("max-segment", self.output.max_segment)?;
        let grid = precision.grid(machine, tolerance, has_arcs, longest);
        let style = if has_arcs { self.geometry.method.unwrap_or_default().into() } else { Style::Lines };
        Ok((Layout { precision, grid, tolerance, is_compact: self.output.compact }, style))
    }

    /// A warning for each key that had no effect. A flag is laid over every operation, and need only suit one.
    fn unused_settings(&self, operations: &[Operation], unused: &[Vec<String>]) -> Vec<Notice> {
        let mut notices: Vec<Notice> = Vec::new();
        for (number, keys) in unused.iter().enumerate() {
            let kind = operations[number].kind.name().to_lowercase();
            for key in keys {
                let is_flag = self.origins.is_flag(key);
                if is_flag && (number > 0 || !unused.iter().all(|keys| keys.contains(key))) {
                    continue;
                }
                let place = match operations.len() {
                    1 => format!("this {kind}"),
                    _ if is_flag => "any operation of this job".to_owned(),
                    _ => format!("operation {}, a {kind}", number + 1),
                };
                notices
                    .push(Notice::warning("unused-setting", format!("--{key} has no effect on {place}{}", needs(key))));
            }
        }
        notices
    }
}

/// What a setting needs in order to have an effect.
fn needs(key: &str) -> &'static str {
    match key {
        "step-over" => "; it is for --operation pocket",
        "ramp-angle" => "; it needs --entry ramp or helix",
        "tab-width" | "tab-height" => "; it needs --tabs",
        "lead-shape" => "; it needs --lead",
        "mitre-limit" => "; it needs --corners sharp",
        _ => "",
    }
}

fn unchosen(drawing: &Drawing, choices: &[Choice]) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    if choices.iter().any(Choice::takes_all) {
        return notices;
    }
    for pen in drawing.pens().collect::<BTreeSet<&Pen>>() {
        if choices.iter().any(|choice| choice.takes(pen)) {
            continue;
        }
        let items = count(drawing.pens().filter(|other| *other == pen).count(), "item");
        let message =
            format!("no operation chooses the {items} of colour {} on the layer {}", pen.colour, quoted(&pen.layer));
        let notice = Notice::warning("unchosen", message);
        notices.push(match drawing.contours.iter().find(|contour| contour.pen == *pen) {
            Some(first) => notice.at(first.start()),
            None => notice,
        });
    }
    notices
}

/// Operations run in the job's order. This warns of the first one that works on a part which is already cut out.
fn work_on_loose_parts(setup: &Setup) -> Option<Notice> {
    for (later, Operation { features, .. }) in setup.operations.iter().enumerate().skip(1) {
        let starts = features.traced.iter().chain(&features.walls).map(Contour::start);
        for at in starts.chain(features.holes.iter().copied()) {
            if let Some(number) = setup.parts.freed_before(later, at) {
                let message = format!(
                    "operation {} cuts this part out before a later one works on it; put the cut last",
                    number + 1
                );
                return Some(Notice::warning("order", message).at(at));
            }
        }
    }
    None
}
