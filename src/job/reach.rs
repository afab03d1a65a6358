//! Refusing a job that the machine cannot reach, with the change that would bring it in.

use kurbo::{Rect, Vec2};

use super::pipeline::{File, Pipeline};
use super::select::placement::{farthest_coordinate, too_far_out};
use crate::diagnostic::{Message, fix, fix_to, message, mm};
use crate::error::{Checked, SettingError};
use crate::gcode::{Position, Tag};
use crate::path::{Segment, bounds_of};

/// An offered position is rounded away from the bed's edge to a multiple of this, in mm.
const POSITION_STEP: f64 = 0.1;

/// Returns the shortest shift, in whole steps if there is room, that brings the span `own` into `area`.
fn shift_into(own: [f64; 2], area: [f64; 2]) -> f64 {
    let (least, most) = (area[0] - own[0], area[1] - own[1]);
    let exact = 0f64.max(least).min(most);
    let rounded = exact.signum() * (exact.abs() / POSITION_STEP).ceil() * POSITION_STEP;
    if (least..=most).contains(&rounded) { rounded } else { exact }
}

impl Pipeline<'_> {
    /// `offset` is what the files add to every position of the setup.
    pub(super) fn refuse_out_of_reach(&self, files: &[File], offset: Position) -> Checked<()> {
        let spans =
            files.iter().map(|file| file.figures.bounds).map(|[x0, y0, _, x1, y1, _]| Rect::new(x0, y0, x1, y1));
        let Some(bounds) = spans.reduce(|all, own| all.union(own)) else { return Ok(()) };
        if farthest_coordinate(bounds) > self.resolved.formatting.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)));
        }
        let Some((message, area)) = self.machine.beyond_work_area(bounds).zip(self.machine.reachable_area()) else {
            return Ok(());
        };
        let culprit = self.first_outside(files, area - offset.xy().to_vec2()).filter(|_| self.job.operations.len() > 1);
        let culprit = culprit.map(|label| format!(", first in {label}")).unwrap_or_default();
        Err(SettingError::new("origin", message![message, culprit, "; ", self.advice(bounds, area)]))
    }

    /// Returns the label of the first operation that leaves `area`, which is in the setup's coordinates.
    fn first_outside(&self, files: &[File], area: Rect) -> Option<String> {
        let mut segments: Vec<Segment> = Vec::new();
        for file in files {
            for motion in file.listing.cuts() {
                segments.clear();
                motion.push_segments(&mut segments);
                if let Some(Tag::Move(index, _)) = file.tags.get(motion.line - 1)
                    && bounds_of(segments.iter()).is_some_and(|bounds| !area.contains_rect(bounds))
                {
                    return Some(self.resolved.setup.operations[file.operations.start + usize::from(*index)].label());
                }
            }
        }
        None
    }

    /// Offers a position if the job fits the area, and otherwise says by how much it is too large.
    fn advice(&self, bounds: Rect, area: Rect) -> Message {
        let excess = bounds.size() - area.size();
        if excess.max_side() > 0.0 {
            let sides =
                [(excess.width, "wide"), (excess.height, "deep")].into_iter().filter(|(excess, _)| *excess > 0.0);
            let sides = Message::joined(sides.map(|(excess, side)| message![mm(excess), " too {side}"]), " and ");
            return message![
                "it is ",
                sides,
                " for any position, so it needs a smaller ",
                fix("width"),
                " or a larger machine"
            ];
        }
        if self.job.output.shift_to_origin {
            return message!["the work area does not begin at X0 Y0, so leave out ", fix("shift-to-origin")];
        }
        let shift = Vec2::new(
            shift_into([bounds.x0, bounds.x1], [area.x0, area.x1]),
            shift_into([bounds.y0, bounds.y1], [area.y0, area.y1]),
        );
        let [x, y] = self.job.geometry.move_by.unwrap_or_default();
        message![fix_to("move", [x + shift.x, y + shift.y].map(crate::words::to_ten_digits)), " brings it in"]
    }
}
