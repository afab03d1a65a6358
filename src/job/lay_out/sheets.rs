//! Resolving each sheet of a layout as a job of its own.

use kurbo::{Affine, Point};

use super::parts::Parted;
use super::placing::{Instance, Placer};
use crate::diagnostic::{Notice, fix, message};
use crate::drawing::Drawing;
use crate::error::{Failure, Fallible, SettingError};
use crate::gcode::Controller;
use crate::job::resolve::enclosures::Selected;
use crate::job::resolve::whole_job::Resolved;
use crate::job::select::picks::far_off;
use crate::job::select::placement::{farthest_coordinate, too_far_out};
use crate::job::{Extent, Job};
use crate::path::rectangle;
use crate::words::count;

impl Parted {
    pub(crate) fn placer(&self, machine: &Controller) -> Placer<'_> {
        let bed = machine.work_area.map(rectangle);
        Placer {
            job: &self.job,
            members: &self.members,
            kit: &self.kit,
            room: self.room,
            sheet: &self.settings.sheet,
            bed,
        }
    }

    /// Returns the checked layout, and all the notices so far, with their positions in the assembly.
    pub(crate) fn laid_out(&self, machine: &Controller) -> Fallible<(Vec<Instance>, Vec<Notice>)> {
        let mut notices = self.notices.clone();
        let instances = self.placer(machine).checked_instances(&mut notices)?;
        Ok((instances, notices))
    }

    /// Returns the positions of an operation's tabs or starts on each of `instances`. Each is first moved onto its own
    /// contour, as a neighbour on the sheet might otherwise be nearer.
    fn marks_on(
        &self,
        number: usize,
        (key, marks): (&'static str, &[Point]),
        instances: &[Instance],
        notices: &mut Vec<Notice>,
    ) -> Vec<Point> {
        let mut placed: Vec<Point> = Vec::new();
        for mark in marks {
            let nearest =
                self.kit.nearest(*mark, |element| self.selected[element.operation].operation.number == number);
            let Some((part, at)) = nearest else { continue };
            let first = placed.len();
            placed.extend(instances.iter().filter(|own| own.part == part).map(|own| own.map * at));
            if let Some((warning, on_sheet)) = far_off(key, *mark, at).zip(placed.get(first)) {
                notices.push(warning.at(*on_sheet).in_operation(number));
            }
        }
        placed
    }

    /// Returns each operation with the geometry that it has on one sheet. One that has none there is left out.
    fn selected_on(&self, instances: &[Instance], notices: &mut Vec<Notice>) -> Vec<Selected> {
        let mut all: Vec<Selected> =
            self.selected.iter().map(|own| own.with_geometry(Vec::new(), Vec::new())).collect();
        // The index of each operation's first element.
        let mut firsts: Vec<usize> = vec![0];
        for own in &self.selected {
            firsts.push(firsts[firsts.len() - 1] + own.contours.len() + own.points.len());
        }
        let shapes =
            self.selected.iter().flat_map(|own| &own.contours).map(|contour| contour.fill.shape).max().unwrap_or(0);
        for (number, instance) in (0u32..).zip(instances) {
            for &element in &self.kit.parts[instance.part].members {
                let operation = self.kit.elements[element].operation;
                let (source, index) = (&self.selected[operation], element - firsts[operation]);
                match source.contours.get(index).map(|contour| contour.copy(element, instance.map)) {
                    Some(mut copy) => {
                        // The subpaths of one shape stay one shape, which is not that of any other copy.
                        if copy.fill.shape != 0 {
                            copy.fill.shape = copy.fill.shape.wrapping_add(number.wrapping_mul(shapes)).max(1);
                        }
                        all[operation].contours.push(copy);
                    }
                    None => all[operation].points.push(instance.map * source.points[index - source.contours.len()]),
                }
            }
        }
        let mut sources = self.selected.iter();
        all.retain(|own| sources.next().is_some_and(Selected::is_empty) || !own.is_empty());
        for Selected { operation, .. } in &mut all {
            let number = operation.number;
            for (key, marks) in operation.marks_mut() {
                *marks = self.marks_on(number, (key, marks), instances, notices);
            }
        }
        all
    }

    fn resolved(
        &self,
        placer: &Placer,
        own: &[Instance],
        instances: &[Instance],
        notices: &[Notice],
    ) -> Fallible<Resolved> {
        let mut notices = placer.notices_on(notices, own, instances);
        let bounds = placer.bounds_of_all(own);
        if farthest_coordinate(bounds) > self.settings.formatting.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)).into());
        }
        let selected = self.selected_on(own, &mut notices);
        Ok(Resolved {
            setup: self.job.setup(selected, &self.settings, None, &mut notices)?,
            formatting: self.settings.formatting,
            style: self.settings.style,
            size: Extent::new(bounds, &self.units),
            notices,
            sheet: Some(placer.report(own, instances)),
            pose: Affine::IDENTITY,
        })
    }
}

impl Job {
    /// Resolves each sheet in turn, and returns what `work` makes of them. A job with no layout has one sheet.
    pub(crate) fn for_each_sheet<T>(
        &self,
        drawings: &[&Drawing],
        machine: &Controller,
        mut work: impl FnMut(Resolved) -> Fallible<T>,
    ) -> Fallible<Vec<T>> {
        if let [only] = drawings
            && !self.has_layout(1)
        {
            return Ok(vec![work(self.resolved_as_drawn(only, machine)?)?]);
        }
        let parted = self.parted(drawings, machine)?;
        let ((instances, notices), placer) = (parted.laid_out(machine)?, parted.placer(machine));
        let make = |own: &[Instance]| {
            let made = parted.resolved(&placer, own, &instances, &notices).and_then(&mut work);
            made.map_err(|failure| match (&failure, own[0].placement.sheet) {
                (Failure::Setting(SettingError { key: "only-sheet", .. }), _) | (_, None) => failure,
                (_, Some(number)) => failure.about(message!["on sheet {number}, "]),
            })
        };
        placer.by_sheet(&instances).map(make).collect()
    }

    /// Resolves a job that takes one sheet.
    pub(crate) fn resolved(&self, drawings: &[&Drawing], machine: &Controller) -> Fallible<Resolved> {
        let only = |resolved: Resolved| match resolved.sheet.as_ref().map_or(1, |sheet| sheet.sheets) {
            sheets @ 2.. if self.layout.only_sheet.is_none() => {
                let message =
                    message!["the layout takes ", count(sheets, "sheet"), "; choose one with ", fix("only-sheet")];
                Err(SettingError::new("only-sheet", message).into())
            }
            _ => Ok(resolved),
        };
        Ok(self.for_each_sheet(drawings, machine, only)?.remove(0))
    }
}
