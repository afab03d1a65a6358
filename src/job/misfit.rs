//! Describing a job that does not lie within the bed or the sheet, and the move or turn that would bring it in.

use kurbo::{Rect, Size, Vec2};

use super::Geometry;
use crate::diagnostic::{Message, fix, fix_to, message, mm};
use crate::layout::rotation;
use crate::words::to_ten_digits;

/// An offered position is rounded away from the area's edge to a multiple of this, in mm.
const POSITION_STEP: f64 = 0.1;
/// An excess of less than this, in mm, is rounding.
const NO_EXCESS: f64 = 1e-6;

pub(super) struct Misfit<'a> {
    pub(super) geometry: &'a Geometry,
    /// The bounds of the drawing, and those of all that must lie in the area.
    pub(super) drawing: Rect,
    pub(super) bounds: Rect,
    pub(super) area: Rect,
    /// The distance from the area's edge at which a moved job should lie, if there is room.
    pub(super) spare: f64,
}

/// Returns the shortest shift, in whole steps if there is room, that brings the span `own` into `area`.
fn shift_into(own: [f64; 2], area: [f64; 2], spare: f64) -> f64 {
    let (least, most) = (area[0] - own[0], area[1] - own[1]);
    if (least - NO_EXCESS..=most + NO_EXCESS).contains(&0.0) {
        return 0.0;
    }
    let spare = spare.min(0.5 * (most - least)).max(0.0);
    let exact = 0f64.max(least + spare).min(most - spare);
    let rounded = exact.signum() * (exact.abs() / POSITION_STEP).ceil() * POSITION_STEP;
    if (least..=most).contains(&rounded) { rounded } else { exact }
}

impl Misfit<'_> {
    /// Lists the sides of the area that the job crosses, each with its distance.
    pub(super) fn overhangs(&self) -> Message {
        let Self { bounds, area, .. } = self;
        let sides = [
            (area.x0 - bounds.x0, "on the left"),
            (bounds.x1 - area.x1, "on the right"),
            (area.y0 - bounds.y0, "at the bottom"),
            (bounds.y1 - area.y1, "at the top"),
        ];
        Message::joined(
            sides.into_iter().filter(|(by, _)| *by > NO_EXCESS).map(|(by, side)| message![mm(by), " {side}"]),
            " and ",
        )
    }

    fn has_room_for(&self, size: Size) -> bool {
        (size - self.area.size()).max_side() <= NO_EXCESS
    }

    /// Returns the `move` that brings `bounds` into the area, if they are outside it.
    fn move_for(&self, bounds: Rect) -> Option<Message> {
        let Self { area, spare, .. } = *self;
        let shift = Vec2::new(
            shift_into([bounds.x0, bounds.x1], [area.x0, area.x1], spare),
            shift_into([bounds.y0, bounds.y1], [area.y0, area.y1], spare),
        );
        let [x, y] = self.geometry.move_by.unwrap_or_default();
        (shift != Vec2::ZERO).then(|| fix_to("move", [x + shift.x, y + shift.y].map(to_ten_digits)))
    }

    /// Returns the bounds after a further quarter turn.
    fn turned(&self) -> Rect {
        let turn = rotation(90.0);
        let drawing = turn.transform_rect_bbox(self.drawing);
        turn.transform_rect_bbox(self.bounds) + (self.geometry.anchor(self.drawing) - self.geometry.anchor(drawing))
    }

    /// Offers a move or a turn. If the job is too large for those, it says by how much, and names `larger`.
    pub(super) fn advice(&self, larger: Message) -> Message {
        if self.has_room_for(self.bounds.size()) {
            return message![self.move_for(self.bounds).unwrap_or_else(|| fix("move")), " brings it in"];
        }
        let excess = self.bounds.size() - self.area.size();
        let sides =
            [(excess.width, "wide"), (excess.height, "deep")].into_iter().filter(|(excess, _)| *excess > NO_EXCESS);
        let sides = Message::joined(sides.map(|(excess, side)| message![mm(excess), " too {side}"]), " and ");
        if !self.has_room_for(self.turned().size()) {
            return message![
                "it is ",
                sides,
                " for any position, so it needs a smaller ",
                fix("width"),
                " or ",
                larger
            ];
        }
        let turn = fix_to("rotate", to_ten_digits((self.geometry.rotate.unwrap_or(0.0) + 90.0) % 360.0));
        let shift = self.move_for(self.turned()).map(|shift| message![" and ", shift]).unwrap_or_default();
        message!["it is ", sides, ", but fits when turned, with ", turn, shift]
    }
}
