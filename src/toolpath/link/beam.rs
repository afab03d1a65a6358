//! Linking the strokes of a laser, a plasma torch or a pen.

use kurbo::Point;

use super::linker::Linker;
use crate::gcode::{Controller, Instruction, MachineKind, Move, Role, Toolpath};
use crate::setup::{Beam, Kind, Operation};

/// Returns whether the beam is switched on once for an operation, and kept dark between strokes by S0. Each switching
/// brings the machine to a stop. A hatch or a raster has thousands of strokes, so it does this on any laser that takes S on a move.
/// Other operations do so only if the controller is known to be in laser mode, where a rapid is dark in any case.
pub(in crate::toolpath) fn stays_on(operation: &Operation, beam: Beam, machine: &Controller) -> bool {
    let is_in_laser_mode = machine.kind == MachineKind::Laser && machine.laser_mode == Some(true);
    (is_in_laser_mode || matches!(operation.kind, Kind::Hatch(_) | Kind::Raster(_)))
        && machine.power_on_moves
        && machine.switches_by_code()
        && beam.pierce_delay == 0.0
}

impl<'a> Linker<'a> {
    pub(super) fn link_beam(&mut self, Toolpath { strokes, scans, .. }: &'a Toolpath, beam: Beam) {
        self.set_air(self.operation.has_air);
        self.choose_feed_source();
        if stays_on(self.operation, beam, self.machine) {
            let feeds = strokes.iter().map(|moves| {
                let start = self.start_of(moves);
                (start, moves[0].z, Instruction::Feed { start, height: 0.0, moves, power: beam.power })
            });
            let lines = scans.iter().map(|scan| (scan.stations()[0], scan.z, Instruction::Scan(scan)));
            self.sweep(feeds.chain(lines).collect(), beam);
        } else {
            for stroke in strokes {
                self.burn(stroke, beam);
            }
        }
        self.focus(0.0, beam);
    }

    /// Hands the feed to the controller's table of materials, or takes it back, as the operation needs.
    fn choose_feed_source(&mut self) {
        let uses_material = self.operation.has_material_feed;
        if uses_material != self.material_percent.is_some() {
            self.set_feed_percent(100.0);
            self.push(Instruction::MaterialFeed(uses_material));
            self.material_percent = uses_material.then_some(100.0);
        }
    }

    fn set_feed_percent(&mut self, percent: f64) {
        if self.material_percent.is_some_and(|in_force| in_force != percent) {
            self.material_percent = Some(percent);
            self.push(Instruction::FeedPercent(percent));
        }
    }

    /// Links one stroke. The tool is switched off after it by a code, and not by the rapid: a GRBL that is not in laser
    /// mode keeps the beam on through G0.
    fn burn(&mut self, moves: &'a [Move], beam: Beam) {
        let (start, first) = (self.start_of(moves), moves[0]);
        if let Some(torch) = beam.torch {
            self.push(Instruction::TorchHeight { z: torch.safe_height, feed: None });
        }
        self.rise_to(first.z, beam);
        // QtPlasmaC's filter takes each pierce from the last G0 alone, and a table may be restarted at any pierce.
        self.push(Instruction::Rapid { to: start, is_whole: self.machine.kind == MachineKind::Plasma });
        self.focus(first.z, beam);
        self.set_feed_percent(100.0 * (first.feed / self.operation.feed));
        if let Some(torch) = beam.torch {
            self.push(Instruction::Probe);
            self.push(Instruction::TorchHeight { z: torch.pierce_height, feed: None });
        }
        self.switch_on(if first.role == Role::Travel { 0.0 } else { beam.power }, beam.pierce_delay);
        if let Some(torch) = beam.torch {
            self.push(Instruction::TorchHeight { z: torch.cut_height, feed: Some(torch.plunge_feed) });
        }
        // In a small hole the torch is slow and the arc voltage high, so height control would dive into the plate.
        let controls_height = !first.is_in_small_hole && !self.machine.height_control_on.is_empty();
        if controls_height {
            self.push(Instruction::HeightControl(true));
        }
        self.push(Instruction::Feed { start, height: 0.0, moves, power: beam.power });
        if controls_height {
            self.push(Instruction::HeightControl(false));
        }
        self.push(Instruction::ToolOff);
        if let Some(torch) = beam.torch {
            self.push(Instruction::ForgetPosition);
            self.push(Instruction::TorchHeight { z: torch.safe_height, feed: None });
        }
    }

    /// Links cuts between which the beam stays switched on. Each has its start and its height.
    fn sweep(&mut self, cuts: Vec<(Point, f64, Instruction<'a>)>, beam: Beam) {
        let Some((first, ..)) = cuts.first() else { return };
        self.rapid_to(*first);
        self.switch_on(0.0, 0.0);
        self.push(Instruction::DarkenRapids(true));
        for (start, z, cut) in cuts {
            self.rise_to(z, beam);
            self.rapid_to(start);
            self.focus(z, beam);
            self.push(cut);
        }
        self.push(Instruction::DarkenRapids(false));
        self.push(Instruction::ToolOff);
    }

    /// Raises a laser's head for a pass that is higher than the last, so that it does not travel low over loose pieces.
    fn rise_to(&mut self, z: f64, beam: Beam) {
        if z > self.height {
            self.focus(z, beam);
        }
    }

    /// Takes a laser's head to the height of a pass. A head that does not step down has no Z moves at all.
    fn focus(&mut self, z: f64, beam: Beam) {
        if beam.z_step > 0.0 {
            self.rapid_to_height(z);
        }
    }

    fn switch_on(&mut self, power: f64, pierce_delay: f64) {
        if pierce_delay > 0.0 && !self.machine.pierce_on.is_empty() {
            self.push(Instruction::PierceOn { power });
            self.dwell(pierce_delay);
            self.push(Instruction::ToolOn { power });
        } else {
            self.push(Instruction::ToolOn { power });
            self.dwell(pierce_delay);
        }
    }
}
