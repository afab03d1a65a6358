//! Linking a mill's strokes and holes.

use kurbo::Point;

use super::linker::Linker;
use crate::gcode::{Instruction, Role, Toolpath};
use crate::setup::{Kind, Milling};

/// After a peck, the drill comes back at rapid speed to this height above the bottom of the hole, in mm. It leaves
/// room for chips, and costs little time at the plunge feed.
const PECK_CLEARANCE: f64 = 0.25;

impl<'a> Linker<'a> {
    pub(super) fn link_mill(&mut self, toolpath: &'a Toolpath, milling: Milling) {
        if !self.is_withdrawn {
            self.rapid_to_height(milling.safe_height);
        } else if !self.is_retracted {
            self.go_to_clearance_height(&milling);
        }
        if self.spindle_speed.replace(milling.spindle_speed) != Some(milling.spindle_speed) {
            self.push(Instruction::ToolOn { power: milling.spindle_speed });
            self.dwell(self.machine.spin_up);
        }
        self.set_air(self.operation.has_air);
        let mut is_down = false;
        if let Kind::Drill(drill) = &self.operation.kind {
            for hole in &toolpath.holes {
                let at = self.formatting.grid.snap(*hole);
                if is_down {
                    self.lift_for(at, &milling);
                }
                self.drill(at, milling, drill.peck);
                is_down = !self.machine.canned_cycles;
            }
            self.push(Instruction::EndCycle);
        }
        for stroke in &toolpath.strokes {
            let (height, moves) = match stroke.split_first() {
                Some((first, rest)) if first.role == Role::Travel => (first.z, rest),
                _ => (milling.approach(), &stroke[..]),
            };
            let start = self.start_of(moves);
            if is_down {
                self.lift_for(start, &milling);
            }
            self.travel_to(start, &milling);
            self.rapid_to_height(height);
            self.push(Instruction::Feed { start, height, moves, power: milling.spindle_speed });
            is_down = true;
        }
        if is_down {
            self.rapid_to_height(milling.safe_height);
        }
    }

    /// Lifts the tool out of a cut, as high as the rapid to `next` needs.
    fn lift_for(&mut self, next: Point, milling: &Milling) {
        let direct = self.direct_distance(next);
        self.rapid_to_height(direct.map_or(milling.safe_height, |length| milling.height_of_rapid(length)));
    }

    /// Moves in X and Y. A tool that was retracted then comes down to the clearance height.
    fn travel_to(&mut self, point: Point, milling: &Milling) {
        self.rapid_to(point);
        if std::mem::take(&mut self.is_retracted) {
            self.go_to_clearance_height(milling);
        }
        self.is_withdrawn = false;
    }

    fn go_to_clearance_height(&mut self, milling: &Milling) {
        if std::mem::take(&mut self.needs_tool_length) {
            self.push(Instruction::ApplyToolLength);
            if self.machine.after_tool_change.contains("Z{safe-height}") {
                return;
            }
        }
        self.rapid_to_height(self.formatting.clearance(milling));
    }

    /// Drills one hole. A canned cycle ends at the safe height; without one, the drill is left at the bottom.
    fn drill(&mut self, at: Point, milling: Milling, peck: Option<f64>) {
        let (retract, feed) = (milling.retract_plane(), milling.plunge_feed);
        // A cycle returns to the height that it starts from, so it must start from the safe height.
        if self.is_retracted || (self.is_withdrawn && self.formatting.clearance(&milling) > milling.safe_height) {
            self.travel_to(at, &milling);
            self.rapid_to_height(milling.safe_height);
        }
        self.is_withdrawn = false;
        let peck = peck.filter(|peck| *peck < milling.depth - milling.start_depth);
        if self.machine.canned_cycles {
            return self.push(Instruction::DrillCycle { at, retract, bottom: -milling.depth, peck, feed });
        }
        self.rapid_to(at);
        let mut drilled_to: Option<f64> = None;
        for bottom in milling.levels(milling.depth, peck.unwrap_or(milling.depth)) {
            self.rapid_to_height(retract);
            if let Some(drilled_to) = drilled_to {
                self.rapid_to_height(retract.min(drilled_to + PECK_CLEARANCE));
            }
            self.push(Instruction::Drill { at, bottom, feed });
            drilled_to = Some(bottom);
        }
    }
}
