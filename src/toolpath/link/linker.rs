//! The machine's state during linking, and the steps that all kinds of machine share.

use kurbo::Point;

use super::detour::Detours;
use crate::gcode::{Controller, Formatting, Instruction, LinkedToolpath, MachineKind, Move};
use crate::setup::{Operation, Sheet};
use crate::stock::graze;

pub(super) struct Linker<'a> {
    pub(super) instructions: LinkedToolpath<'a>,
    pub(super) machine: &'a Controller,
    pub(super) formatting: Formatting,
    pub(super) operation: &'a Operation,
    pub(super) tool: Option<u32>,
    /// The speed of a mill's spindle, while it turns.
    pub(super) spindle_speed: Option<f64>,
    has_air: bool,
    /// Whether a mill is yet to come in over the clamps, as at the start and after a change of tool.
    pub(super) is_withdrawn: bool,
    /// Whether Z is at the top of its travel, so that the tool moves in X and Y before it comes down.
    pub(super) is_retracted: bool,
    pub(super) needs_tool_length: bool,
    /// The percentage of the material's feed that is in force, if the controller's own table gives the feed.
    pub(super) material_percent: Option<f64>,
    detours: Detours<'a>,
    /// The tool's position. Before the first move it is assumed to be X0 Y0.
    position: Point,
    /// The height of the last rapid in Z.
    pub(super) height: f64,
}

impl<'a> Linker<'a> {
    pub(super) fn new(
        operation: &'a Operation,
        machine: &'a Controller,
        formatting: Formatting,
        sheet: &'a Sheet,
    ) -> Self {
        Self {
            instructions: Vec::new(),
            machine,
            formatting,
            operation,
            tool: None,
            spindle_speed: None,
            has_air: false,
            is_withdrawn: true,
            is_retracted: false,
            needs_tool_length: false,
            material_percent: None,
            // Verification allows twice this slack, which leaves room for rounding.
            detours: Detours { sheet, work_area: machine.reachable_area(), slack: 0.5 * graze(formatting.tolerance) },
            position: Point::ZERO,
            height: 0.0,
        }
    }

    /// Adds an instruction. One that travels is preceded by a way past any keep-outs.
    pub(super) fn push(&mut self, instruction: Instruction<'a>) {
        match instruction {
            Instruction::Rapid { to, .. } | Instruction::DrillCycle { at: to, .. } => self.pass_keep_outs(to),
            Instruction::RapidToHeight(z) => self.height = z,
            Instruction::Feed { moves: [.., last], .. } => self.position = last.segment.end,
            Instruction::Scan(scan) => self.position = scan.stations()[2],
            _ => {}
        }
        self.instructions.push(instruction);
    }

    /// Leads the tool over or round the keep-outs between its position and `to`. Where there is no way, it goes straight,
    /// and verification refuses the program.
    fn pass_keep_outs(&mut self, to: Point) {
        let (from, radius) = (std::mem::replace(&mut self.position, to), self.operation.body_radius());
        if self.is_retracted || self.detours.is_clear(from, to, radius) {
            return;
        }
        let rapid = |to: Point| Instruction::Rapid { to, is_whole: false };
        match self.detours.sheet.clear_height {
            Some(height) if self.height >= height => {}
            Some(height) => {
                let over = [Instruction::RapidToHeight(height), rapid(to), Instruction::RapidToHeight(self.height)];
                self.instructions.extend([Instruction::EndCycle].into_iter().chain(over));
            }
            None => {
                // The tool may start over a keep-out, as at X0 Y0, and must still go round the others.
                let mut others = self.detours.sheet.clone();
                others
                    .keep_outs
                    .retain(|keep_out| !keep_out.inflate(radius, radius).contains(from) || from != Point::ZERO);
                let round = Detours { sheet: &others, ..self.detours }.waypoints(from, to, radius).unwrap_or_default();
                self.instructions.extend([Instruction::EndCycle].into_iter().chain(round.into_iter().map(rapid)));
            }
        }
    }

    /// Returns the distance to `to`, unless a keep-out is in the way.
    pub(super) fn direct_distance(&self, to: Point) -> Option<f64> {
        self.detours.is_clear(self.position, to, self.operation.body_radius()).then(|| self.position.distance(to))
    }

    pub(super) fn rapid_to(&mut self, to: Point) {
        self.push(Instruction::Rapid { to, is_whole: false });
    }

    pub(super) fn rapid_to_height(&mut self, z: f64) {
        self.push(Instruction::RapidToHeight(z));
    }

    pub(super) fn dwell(&mut self, seconds: f64) {
        if seconds > 0.0 {
            self.push(Instruction::Dwell { seconds });
        }
    }

    pub(super) fn set_air(&mut self, is_on: bool) {
        if self.has_air != is_on {
            self.has_air = is_on;
            self.push(Instruction::Air(is_on));
        }
    }

    pub(super) fn retract(&mut self) {
        if self.machine.kind == MachineKind::Mill && !self.machine.retract.trim().is_empty() {
            self.push(Instruction::Retract);
            self.is_retracted = true;
        }
    }

    /// Takes the tool away from the work and stops it, for a tool change or at the end.
    pub(super) fn withdraw(&mut self) {
        if let Some(milling) = self.operation.milling()
            && !self.is_retracted
        {
            self.rapid_to_height(self.formatting.clearance(&milling));
        }
        self.set_air(false);
        if self.spindle_speed.take().is_some() {
            self.push(Instruction::ToolOff);
        }
        self.retract();
        if let Some(park) = self.formatting.park {
            self.rapid_to(park - self.formatting.offset.xy().to_vec2());
        }
        self.is_withdrawn = true;
    }

    pub(super) fn change_tool(&mut self, number: u32) {
        // A pause for the first tool would only stop a job that the operator has just started.
        let stops = self.tool.is_some() || self.machine.tool_change.contains("{tool}");
        self.push(Instruction::ChangeTool { number, stops });
        self.needs_tool_length |= stops;
        self.tool = Some(number);
    }

    /// Returns the printable point at which a stroke starts. A loop's start is one of its joints, and is rounded as the
    /// fit measured it.
    pub(super) fn start_of(&self, stroke: &[Move]) -> Point {
        let first = &stroke.iter().find(|step| step.segment.start != step.segment.end).unwrap_or(&stroke[0]).segment;
        match stroke.iter().rev().find(|step| step.segment.end == first.start && step.segment.start != first.start) {
            Some(closing) => self.formatting.grid.joint(&closing.segment, Some(first)),
            None => self.formatting.grid.snap(first.start),
        }
    }
}
