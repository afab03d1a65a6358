//! Prints each instruction of a linked toolpath in one controller's dialect. It adds no move of its own.

use kurbo::{Point, Vec2};

use super::formatting::Formatting;
use super::printer::{Printer, Tag};
use crate::diagnostic::mm;
use crate::gcode::instructions::Instruction;
use crate::gcode::moves::{Move, Role};
use crate::gcode::profile::controller::{Controller, MachineKind};
use crate::gcode::profile::template;
use crate::gcode::scan::Scan;
use crate::path::Printed;
use crate::setup::{Beam, Operation, Process, Shape, Tool};
use crate::words::number;

/// Returns the text of a program, and a tag for each of its lines.
pub(crate) fn post_process(
    operations: &[Operation],
    toolpath: &[Instruction],
    machine: &Controller,
    formatting: Formatting,
    title: &str,
) -> (Vec<u8>, Vec<Tag>) {
    let printer = Printer::new(machine, &formatting);
    let selection = |instruction: &Instruction| {
        if let Instruction::SelectOperation(index) = instruction { Some(*index) } else { None }
    };
    let first = toolpath.iter().find_map(selection).unwrap_or(0);
    let mut post = PostProcessor { printer, machine, formatting, operations, selected: first, feed_percent: 100.0 };
    if template::has_length_before_units(&machine.header) {
        post.template("{units}", Tag::Template);
    }
    post.template(&machine.header, Tag::Template);
    post.printer.comment("arcwright: ", title);
    for instruction in toolpath {
        post.print(*instruction);
    }
    // The footer takes its values from the first operation, as the header does.
    post.selected = first;
    post.template(&machine.footer, Tag::Template);
    (post.printer.text, post.printer.tags)
}

struct PostProcessor<'a> {
    printer: Printer<'a>,
    machine: &'a Controller,
    formatting: Formatting,
    operations: &'a [Operation],
    /// The index of the operation whose values fill the profile's placeholders.
    selected: u16,
    /// The value of the placeholder `{percent}`.
    feed_percent: f64,
}

impl<'a> PostProcessor<'a> {
    fn operation(&self) -> &'a Operation {
        &self.operations[usize::from(self.selected)]
    }

    fn tag(&self, role: Role) -> Tag {
        Tag::Move(self.selected, role)
    }

    fn print(&mut self, instruction: Instruction) {
        let machine = self.machine;
        match instruction {
            Instruction::ListTool { operation, number } => {
                let tool = &self.operations[usize::from(operation)].tool;
                let size = (tool.diameter > 0.0).then(|| mm(tool.diameter).to_string());
                let details: Vec<String> = size.into_iter().chain(shape_and_name(tool)).collect();
                self.printer.comment("uses tool ", &format!("{number}: {}", details.join(", ")));
            }
            Instruction::SelectOperation(index) => self.selected = index,
            Instruction::Announce(name) => self.printer.comment("operation: ", name),
            Instruction::AnnounceInlay(half) => self.printer.comment("inlay: ", half),
            Instruction::ChangeTool { number, stops } => self.change_tool(number, stops),
            Instruction::ApplyToolLength => self.template(&machine.after_tool_change, Tag::Template),
            Instruction::Retract => {
                self.template(&machine.retract, Tag::Template);
                self.printer.forget_position();
            }
            Instruction::Rapid { to, is_whole } => {
                if is_whole {
                    self.printer.forget_xy();
                }
                self.printer.rapid(Some(to), None, self.tag(Role::Travel));
            }
            Instruction::RapidToHeight(z) => self.printer.rapid(None, Some(z), self.tag(Role::Travel)),
            Instruction::Feed { start, height, moves, power } => self.feed(moves, start, height, power),
            Instruction::Scan(scan) => self.scan(scan),
            Instruction::Drill { at, bottom, feed } => {
                self.printer.feed(Printed::line_to(at), false, Some(bottom), (feed, None), self.tag(Role::Drill));
            }
            Instruction::DrillCycle { at, retract, bottom, peck, feed } => {
                self.printer.cycle(at, (retract, bottom), peck, feed, self.tag(Role::Drill));
            }
            Instruction::EndCycle => self.printer.end_cycle(),
            Instruction::Dwell { seconds } => self.printer.dwell(seconds),
            Instruction::ToolOn { power } => self.switch(&machine.tool_on, power, Tag::ToolOn),
            Instruction::PierceOn { power } => self.switch(&machine.pierce_on, power, Tag::ToolOn),
            Instruction::ToolOff => self.switch(&machine.tool_off, self.operation_power(), Tag::ToolOff),
            Instruction::DarkenRapids(darkens) => self.printer.darken_rapids(darkens),
            Instruction::Air(true) => self.template(&machine.air_on, Tag::Template),
            Instruction::Air(false) => self.template(&machine.air_off, Tag::Template),
            Instruction::Probe => self.template(&machine.probe, Tag::Template),
            Instruction::TorchHeight { z, feed: None } => self.printer.rapid(None, Some(z), Tag::TorchHeight),
            Instruction::TorchHeight { z, feed: Some(feed) } => self.printer.plunge(z, feed, Tag::TorchHeight),
            Instruction::HeightControl(true) => self.template(&machine.height_control_on, Tag::HeightControlOn),
            Instruction::HeightControl(false) => self.template(&machine.height_control_off, Tag::HeightControlOff),
            Instruction::ForgetPosition => self.printer.forget_position(),
            Instruction::MaterialFeed(is_used) => {
                if is_used {
                    self.template(&machine.material_feed, Tag::Template);
                }
                self.printer.leave_out_feeds(is_used);
            }
            Instruction::FeedPercent(percent) => {
                self.feed_percent = percent;
                self.template(&machine.feed_share, Tag::Template);
            }
            Instruction::ResetFeed => {
                self.feed_percent = 100.0;
                self.template(machine.feed_reset.as_deref().unwrap_or_default(), Tag::Template);
            }
        }
    }

    /// Returns the selected operation's laser power or spindle speed.
    fn operation_power(&self) -> f64 {
        match self.operation().process() {
            Process::Mill(milling) => milling.spindle_speed,
            Process::Beam(beam) => beam.power,
        }
    }

    fn switch(&mut self, template: &str, power: f64, tag: Tag) {
        self.template_at_power(template, power, tag);
        self.printer.note_switching();
    }

    fn template(&mut self, template: &str, tag: Tag) {
        self.template_at_power(template, self.operation_power(), tag);
    }

    /// Prints lines of the machine's profile, with their placeholders filled in.
    fn template_at_power(&mut self, template: &str, power: f64, tag: Tag) {
        if template.is_empty() {
            return;
        }
        let (operation, in_inches) = (self.operation(), self.formatting.precision.in_inches);
        let template = template::converted(template, self.machine.literal_units, in_inches);
        let mut parts = template.split('{');
        let mut text = parts.next().unwrap_or_default().to_owned();
        for (name, rest) in parts.map(|part| part.split_once('}').unwrap_or((part, ""))) {
            text += &match (name, operation.process()) {
                ("units", _) => if in_inches { "G20" } else { "G21" }.to_owned(),
                ("beam", Process::Beam(Beam { is_dynamic: true, .. })) => "M4".to_owned(),
                ("beam", _) => "M3".to_owned(),
                ("tolerance", _) => self.printer.length_text(self.formatting.tolerance),
                ("safe-height", Process::Mill(milling)) => {
                    self.printer.length_text(self.formatting.clearance(&milling) + self.formatting.offset.z)
                }
                ("safe-height", Process::Beam(beam)) => {
                    self.printer.length_text(beam.torch.map_or(self.machine.safe_height, |torch| torch.safe_height))
                }
                ("tool", _) => operation.tool.number.unwrap_or(1).to_string(),
                ("power", Process::Beam(_)) | ("speed", Process::Mill(_)) => self.printer.power_text(power),
                ("feed", _) => self.printer.feed_text(operation.feed),
                ("percent", _) => number(self.feed_percent, 1),
                _ => String::new(),
            };
            text += rest;
        }
        self.printer.template(&text, tag);
    }

    fn change_tool(&mut self, tool_number: u32, stops: bool) {
        let tool = &self.operation().tool;
        let mut description = tool_number.to_string();
        if tool.diameter > 0.0 {
            description += &format!(" of diameter {} mm", number(tool.diameter, 3));
        }
        for detail in shape_and_name(tool) {
            description += &format!(", {detail}");
        }
        self.printer.comment("tool: ", &description);
        if stops {
            self.template(&self.machine.tool_change, Tag::Template);
        }
        self.printer.forget_position();
        self.printer.forget_settings();
    }

    fn scan(&mut self, scan: &Scan) {
        let ([_, start, end], feed) = (scan.stations(), self.operation().feed);
        let (dark, lit) = (self.tag(Role::Travel), self.tag(Role::Scan));
        self.printer.feed(Printed::line_to(start), false, None, (feed, Some(0.0)), dark);
        scan.for_each_run(|to, power| {
            self.printer.feed(Printed::line_to(to), false, None, (feed, Some(power)), lit);
        });
        self.printer.feed(Printed::line_to(end), false, None, (feed, Some(0.0)), dark);
    }

    /// Rounds feed moves to the program's decimals, and prints them from the printed point `first` and `height`.
    fn feed(&mut self, moves: &[Move], first: Point, mut height: f64, power: f64) {
        let grid = self.formatting.grid;
        let is_mill = self.machine.kind == MachineKind::Mill;
        let power_on_moves = self.machine.power_on_moves;
        let mut start = first;
        let mut has_moved = false;
        for (index, step) in moves.iter().enumerate() {
            let segment = &step.segment;
            let end = if segment.end == segment.start {
                start
            } else if segment.end == moves[0].segment.start {
                // Each pass must come back to the point where the first one started.
                first
            } else {
                grid.joint(segment, moves.get(index + 1).map(|next| &next.segment))
            };
            let settings = (step.feed, power_on_moves.then_some(if step.role == Role::Travel { 0.0 } else { power }));
            let tag = self.tag(step.role);
            grid.print(segment, start, end, |printed| {
                let z = is_mill.then_some(height + (step.z - height) * printed.fraction);
                has_moved |= self.printer.feed(printed, segment.curvature < 0.0, z, settings, tag);
            });
            start = end;
            height = step.z;
        }
        // A beam that does not move may not fire, so a stroke that rounds to a point is printed one digit long.
        if !has_moved && !is_mill {
            for end in [first + Vec2::new(grid.step, 0.0), first] {
                let settings = (moves[0].feed, power_on_moves.then_some(power));
                self.printer.feed(Printed::line_to(end), false, None, settings, self.tag(moves[0].role));
            }
        }
    }
}

/// Returns what tells a tool from another of the same diameter, as far as it is known.
fn shape_and_name(tool: &Tool) -> Vec<String> {
    let shape = tool.shape.map(|shape| match shape {
        Shape::Flat => "end mill".to_owned(),
        Shape::Drill => "drill".to_owned(),
        Shape::V(cone) => format!("V-bit {} deg", number(2.0 * cone.tan_half_angle.atan().to_degrees(), 1)),
    });
    shape.into_iter().chain(tool.name.clone()).collect()
}
