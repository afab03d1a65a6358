//! Toolpaths to a program's text.

use kurbo::{Point, Vec2};

use super::machine::{Controller, MachineKind};
use super::moves::Role;
use super::numbers::Precision;
use super::printer::{Printer, Tag};
use crate::path::{Grid, Printed};
use crate::toolpath::{Cutting, Stroke, Toolpath};
use crate::words::number;

/// A mill comes down at rapid speed to this height above the stock, in mm.
const APPROACH_HEIGHT: f64 = 1.0;
/// A peck comes back down at rapid speed to this height above the bottom of the hole, in mm.
const PECK_CLEARANCE: f64 = 0.25;

#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub(crate) precision: Precision,
    pub(crate) grid: Grid,
    pub(crate) tolerance: f64,
    pub(crate) is_compact: bool,
}

/// The text of a program, and a tag for each of its lines.
pub(crate) fn write(toolpaths: &[Toolpath], machine: &Controller, layout: Layout, title: &str) -> (Vec<u8>, Vec<Tag>) {
    let mut writer = Writer {
        printer: Printer::new(machine, layout.precision, layout.is_compact),
        machine,
        layout,
        tool: None,
        spindle: None,
        has_air: false,
    };
    let Some(first) = toolpaths.first() else { return Default::default() };
    writer.template(&machine.header, Tag::Template, &first.cutting);
    writer.printer.comment("arcwright: ", title);
    if machine.kind != MachineKind::Mill {
        // Whatever ran before may have left the tool on.
        writer.template(&machine.tool_off, Tag::ToolOff, &first.cutting);
    }
    for (number, toolpath) in toolpaths.iter().enumerate() {
        if let Some(name) = &toolpath.cutting.name {
            writer.printer.comment("operation: ", name);
        }
        writer.operation(toolpath, number as u16);
    }
    writer.set_air(false, &first.cutting);
    writer.stop_spindle(&first.cutting);
    writer.template(&machine.footer, Tag::Template, &first.cutting);
    (writer.printer.text, writer.printer.tags)
}

fn tool_description(cutting: &Cutting) -> String {
    let diameter = if cutting.radius > 0.0 {
        format!(" of diameter {} mm", number(2.0 * cutting.radius, 3))
    } else {
        String::new()
    };
    format!("{}{diameter}", cutting.tool.unwrap_or(1))
}

struct Writer<'a> {
    printer: Printer<'a>,
    machine: &'a Controller,
    layout: Layout,
    tool: Option<u32>,
    /// The speed of a mill's spindle, while it turns.
    spindle: Option<f64>,
    has_air: bool,
}

impl Writer<'_> {
    fn template(&mut self, template: &str, tag: Tag, cutting: &Cutting) {
        let mut parts = template.split('{');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for (name, rest) in parts.map(|part| part.split_once('}').unwrap_or((part, ""))) {
            let is_mill = self.machine.kind == MachineKind::Mill;
            text += &match name {
                "units" => if self.layout.precision.in_inches { "G20" } else { "G21" }.to_owned(),
                "beam" => if cutting.is_dynamic { "M4" } else { "M3" }.to_owned(),
                "tolerance" => self.printer.length_text(self.layout.tolerance),
                "safe-height" => self.printer.length_text(cutting.safe_height),
                "tool" => cutting.tool.unwrap_or(1).to_string(),
                "power" if !is_mill => self.printer.power_text(cutting.power),
                "speed" if is_mill => self.printer.power_text(cutting.power),
                _ => String::new(),
            };
            text += rest;
        }
        self.printer.template(&text, tag);
    }

    fn set_air(&mut self, is_on: bool, cutting: &Cutting) {
        if std::mem::replace(&mut self.has_air, is_on) != is_on {
            self.template(if is_on { &self.machine.air_on } else { &self.machine.air_off }, Tag::Template, cutting);
        }
    }

    fn stop_spindle(&mut self, cutting: &Cutting) {
        if self.spindle.take().is_some() {
            self.template(&self.machine.tool_off, Tag::ToolOff, cutting);
        }
    }

    fn operation(&mut self, toolpath: &Toolpath, index: u16) {
        let (cutting, travel) = (&toolpath.cutting, Tag::Move(index, Role::Travel));
        if cutting.tool.is_some() && cutting.tool != self.tool {
            self.set_air(false, cutting);
            self.stop_spindle(cutting);
            self.printer.comment("tool: ", &tool_description(cutting));
            // A pause for the first tool would only stop a job that the operator has just started.
            if self.tool.is_some() || self.machine.tool_change.contains("{tool}") {
                self.template(&self.machine.tool_change, Tag::Template, cutting);
            }
            self.printer.forget_position();
            self.tool = cutting.tool;
        }
        if self.machine.kind == MachineKind::Mill {
            self.printer.rapid(None, Some(cutting.safe_height), travel);
            if self.spindle.replace(cutting.power) != Some(cutting.power) {
                self.template(&self.machine.tool_on, Tag::ToolOn, cutting);
                self.printer.dwell(self.machine.spin_up);
            }
        }
        self.set_air(cutting.has_air, cutting);
        toolpath.holes.iter().for_each(|hole| self.drill(self.layout.grid.snap(*hole), cutting, index));
        self.printer.end_cycle();
        for stroke in toolpath.strokes.iter().filter(|stroke| !stroke.is_empty()) {
            // A loop's start is one of its joints, and is rounded as the fit measured it.
            let first =
                &stroke.iter().find(|step| step.segment.start != step.segment.end).unwrap_or(&stroke[0]).segment;
            let closing =
                stroke.iter().rev().find(|step| step.segment.end == first.start && step.segment.start != first.start);
            let start = closing.map_or_else(
                || self.layout.grid.snap(first.start),
                |last| self.layout.grid.joint(&last.segment, Some(first)),
            );
            self.printer.rapid(Some(start), None, travel);
            if self.machine.kind == MachineKind::Mill {
                self.printer.rapid(None, Some(APPROACH_HEIGHT.min(cutting.safe_height)), travel);
                self.follow(stroke, start, cutting, index);
                self.printer.rapid(None, Some(cutting.safe_height), travel);
            } else {
                self.burn(stroke, start, cutting, index);
            }
        }
    }

    /// A stroke of a laser, torch or pen. The tool is switched off after it by a code, not left to the rapid:
    /// a GRBL that is not in laser mode keeps the beam on through G0.
    fn burn(&mut self, stroke: &Stroke, start: Point, cutting: &Cutting, index: u16) {
        let starts_dark = stroke[0].role == Role::Travel;
        self.template(
            &self.machine.tool_on,
            Tag::ToolOn,
            &Cutting { power: if starts_dark { 0.0 } else { cutting.power }, name: None, ..*cutting },
        );
        self.printer.dwell(cutting.pierce_delay);
        if self.machine.forgets_power {
            self.printer.forget_power();
        }
        if !self.follow(stroke, start, cutting, index) {
            // All of it rounds to one point, and a beam that does not move may not fire.
            for end in [start + Vec2::new(self.layout.grid.step, 0.0), start] {
                let settings = (cutting.feed, self.machine.power_on_moves.then_some(cutting.power));
                self.printer.feed(
                    Printed { end, centre: None, share: 1.0 },
                    false,
                    None,
                    settings,
                    Tag::Move(index, stroke[0].role),
                );
            }
        }
        self.template(&self.machine.tool_off, Tag::ToolOff, cutting);
        if self.machine.forgets_power {
            self.printer.forget_power();
        }
    }

    /// Prints a stroke's moves, and answers whether there were any.
    fn follow(&mut self, stroke: &Stroke, first: Point, cutting: &Cutting, index: u16) -> bool {
        let (grid, is_mill) = (self.layout.grid, self.machine.kind == MachineKind::Mill);
        let (mut start, mut height, mut has_moved) = (first, if is_mill { APPROACH_HEIGHT } else { 0.0 }, false);
        for (number, step) in stroke.iter().enumerate() {
            let segment = &step.segment;
            let end = match segment.end {
                end if end == segment.start => start,
                // Each pass must come back to the point where the first one started.
                end if end == stroke[0].segment.start => first,
                _ => grid.joint(segment, stroke.get(number + 1).map(|next| &next.segment)),
            };
            // Going down, no more than the plunge feed is spent on Z.
            let drop = height - step.z;
            let feed = if drop > 0.0 && cutting.feed * drop > cutting.plunge_feed * segment.length() {
                cutting.plunge_feed
            } else {
                cutting.feed
            };
            let power =
                self.machine.power_on_moves.then_some(if step.role == Role::Travel { 0.0 } else { cutting.power });
            grid.print(segment, start, end, |printed| {
                let z = is_mill.then_some(height + (step.z - height) * printed.share);
                has_moved |=
                    self.printer.feed(printed, segment.curvature < 0.0, z, (feed, power), Tag::Move(index, step.role));
            });
            (start, height) = (end, step.z);
        }
        has_moved
    }

    fn drill(&mut self, at: Point, cutting: &Cutting, index: u16) {
        let (travel, drilling) = (Tag::Move(index, Role::Travel), Tag::Move(index, Role::Drill));
        let approach = APPROACH_HEIGHT.min(cutting.safe_height);
        let peck = cutting.peck.filter(|peck| *peck < cutting.depth);
        if self.machine.canned_cycles {
            return self.printer.cycle(at, (approach, -cutting.depth), peck, cutting.plunge_feed, drilling);
        }
        self.printer.rapid(Some(at), None, travel);
        let mut reached: Option<f64> = None;
        for z in crate::toolpath::levels(cutting.depth, peck) {
            self.printer.rapid(None, Some(approach), travel);
            self.printer.rapid(None, reached.replace(z).map(|bottom| approach.min(bottom + PECK_CLEARANCE)), travel);
            self.printer.feed(
                Printed { end: at, centre: None, share: 1.0 },
                false,
                Some(z),
                (cutting.plunge_feed, None),
                drilling,
            );
        }
        self.printer.rapid(None, Some(cutting.safe_height), travel);
    }
}
