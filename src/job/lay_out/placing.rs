//! The copies of each part, and the positions that the drawing or the job's placements give them.

use kurbo::{Affine, Point, Rect, Vec2};

use super::assembly::Member;
use super::room::Room;
use crate::declare::Section;
use crate::diagnostic::{Message, Notice, fix, message, mm, position};
use crate::error::{Checked, SettingError};
use crate::job::select::picks::far_off;
use crate::job::select::pose::orientation;
use crate::job::settings::layout::MOST_PARTS;
use crate::job::{Arrange, Job, Placement};
use crate::layout::{ACCURACY, Kit};
use crate::setup::Sheet;
use crate::words::{count, to_ten_digits};

/// One copy of a part on a sheet.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) part: usize,
    /// The index of its sheet.
    pub(crate) sheet: usize,
    /// The transform from the assembly to the sheet.
    pub(crate) map: Affine,
    /// The placement that repeats this position.
    pub(crate) placement: Placement,
    pub(crate) reason: Reason,
}

/// The reason that an instance is where it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reason {
    AsDrawn,
    /// The job's placement with this index says so.
    Placed(usize),
    Arranged,
}

/// The copies of a part that are yet to get positions.
pub(super) struct Unplaced {
    pub(super) part: usize,
    pub(super) placement: Placement,
    pub(super) copies: usize,
}

pub(crate) struct Placer<'a> {
    pub(crate) job: &'a Job,
    pub(crate) members: &'a [Member],
    pub(crate) kit: &'a Kit,
    pub(crate) room: Room,
    pub(crate) sheet: &'a Sheet,
    /// The machine's work area, if it is known.
    pub(crate) bed: Option<Rect>,
}

/// Rounds a point to a micrometre, which keeps a job file short, and a copy on the program's own coordinates.
pub(super) fn rounded(point: Point) -> [f64; 2] {
    [point.x, point.y].map(|length| (1000.0 * length).round() / 1000.0 + 0.0)
}

fn point([x, y]: [f64; 2]) -> Point {
    Point::new(x, y)
}

impl Job {
    /// Returns the number of copies of each part of a drawing.
    pub(crate) fn copies_of(&self, drawing: usize) -> usize {
        let shared = self.layout.copies.get(drawing).or(self.layout.copies.first()).copied();
        self.sources.get(drawing).and_then(|source| source.copies).or(shared).unwrap_or(1) as usize
    }

    pub(crate) fn arrangement(&self, drawings: usize) -> Arrange {
        let is_single = drawings == 1 && self.copies_of(0) == 1;
        let tidiest = if self.layout.sheet.is_some() { Arrange::Nest } else { Arrange::Grid };
        self.layout.arrange.unwrap_or(if is_single { Arrange::Keep } else { tidiest })
    }

    /// Returns whether the job has a sheet, or parts that are not simply where one drawing has them.
    pub(crate) fn has_layout(&self, drawings: usize) -> bool {
        let is_as_drawn = drawings == 1
            && self.copies_of(0) == 1
            && self.arrangement(1) == Arrange::Keep
            && self.placements.is_empty();
        !is_as_drawn
            || self.layout.sheet.is_some()
            || self.layout.only_sheet.is_some()
            || self.layout.copies.len() > 1
            || self.sources.len() > 1
    }
}

impl Placer<'_> {
    /// Names a part in a message, with its position in its own drawing.
    pub(super) fn name_of(&self, part: usize) -> Message {
        let (own, bounds) = (&self.kit.parts[part], self.kit.bounds_after(part, Affine::IDENTITY));
        let (member, noun) = (&self.members[own.drawing], if own.is_cut_out { "part" } else { "group of marks" });
        let drawing =
            if self.members.len() > 1 { format!(" in {}", member.name) } else { " in the drawing".to_owned() };
        message![
            "the {noun} of ",
            mm(bounds.width()),
            " × ",
            mm(bounds.height()),
            " at ",
            position(own.anchor - member.shift),
            drawing
        ]
    }

    /// Returns an error in the job's placement with this index.
    pub(super) fn refusal(&self, index: usize, cause: Message) -> SettingError {
        let message = message!["placement ", (index + 1).to_string(), ": ", cause];
        SettingError::new("placement", message).on_line(self.job.origins.placement_line(index))
    }

    /// Returns the transform from the assembly that a placement asks for. With no `to`, its `from` goes to the origin.
    pub(super) fn map_of(&self, part: usize, placement: &Placement) -> Affine {
        let member = &self.members[self.kit.parts[part].drawing];
        let from = point(placement.from.unwrap_or_default()) + member.shift;
        Affine::translate(point(placement.to.unwrap_or_default()).to_vec2())
            * orientation(placement.mirror, placement.rotate)
            * member.pose.with_translation(Vec2::ZERO)
            * Affine::translate(-from.to_vec2())
    }

    /// Returns a placement that names a part, and gives it no position.
    pub(crate) fn naming(&self, part: usize) -> Placement {
        let own = &self.kit.parts[part];
        let drawing = (self.members.len() > 1).then_some(own.drawing as u32 + 1);
        Placement { drawing, from: Some(rounded(own.anchor - self.members[own.drawing].shift)), ..Placement::default() }
    }

    /// Returns the part that the job's placement with this index names.
    pub(crate) fn part_of(&self, index: usize, notices: &mut Vec<Notice>) -> Checked<usize> {
        let placement = &self.job.placements[index];
        placement
            .check_ranges()
            .and(placement.check_exclusions())
            .map_err(|error| self.refusal(index, error.parts.with_keys().into()))?;
        let drawing = placement.drawing.unwrap_or(1) as usize - 1;
        let Some(member) = self.members.get(drawing) else {
            return Err(
                self.refusal(index, format!("the job has only {}", count(self.members.len(), "drawing")).into())
            );
        };
        let from =
            point(placement.from.ok_or_else(|| self.refusal(index, "it needs `from`, a point on its part".into()))?)
                + member.shift;
        let nearest = self.kit.nearest(from, |element| element.drawing == drawing);
        let (part, at) =
            nearest.ok_or_else(|| self.refusal(index, format!("nothing in {} is cut", member.name).into()))?;
        let around = self.kit.part_at(from, ACCURACY).filter(|part| self.kit.parts[*part].drawing == drawing);
        if let Some(mut notice) = far_off("from", from, at).filter(|_| around.is_none()) {
            let number = (index + 1).to_string();
            notice.reword(message![
                "`from` of placement {number} is ",
                mm(at.distance(from)),
                " from the nearest part"
            ]);
            notices.push(notice);
        }
        Ok(around.unwrap_or(part))
    }

    /// Returns the instances that have a position without an arrangement, and the copies that have none.
    pub(super) fn given(&self, notices: &mut Vec<Notice>) -> Checked<(Vec<Instance>, Vec<Unplaced>)> {
        let (mut instances, mut unplaced): (Vec<Instance>, Vec<Unplaced>) = (Vec::new(), Vec::new());
        let mut is_named = vec![false; self.kit.parts.len()];
        for (index, own) in self.job.placements.iter().enumerate() {
            let (part, placement) = (self.part_of(index, notices)?, own.clone());
            is_named[part] = true;
            if own.to.is_some() {
                let sheet = own.sheet.unwrap_or(1) as usize - 1;
                instances.push(Instance {
                    part,
                    sheet,
                    map: self.map_of(part, own),
                    placement,
                    reason: Reason::Placed(index),
                });
            } else {
                unplaced.push(Unplaced { part, placement, copies: own.copies.unwrap_or(1) as usize });
            }
        }
        let is_kept = self.job.arrangement(self.members.len()) == Arrange::Keep;
        for (part, own) in self.kit.parts.iter().enumerate().filter(|(part, _)| !is_named[*part]) {
            let (placement, mut copies) = (self.naming(part), self.job.copies_of(own.drawing));
            if is_kept && copies > 0 {
                let member = &self.members[own.drawing];
                let to = placement.from.map(|from| member.pose * point(from)).map(|to| [to.x, to.y].map(to_ten_digits));
                instances.push(Instance {
                    part,
                    sheet: 0,
                    map: member.as_drawn(),
                    placement: Placement { to, ..placement.clone() },
                    reason: Reason::AsDrawn,
                });
                copies -= 1;
            }
            unplaced.push(Unplaced { part, placement, copies });
        }
        unplaced.retain(|own| own.copies > 0);
        let total = instances.len() + unplaced.iter().map(|own| own.copies).sum::<usize>();
        if !(1..=MOST_PARTS).contains(&total) {
            let message = message![
                "a layout needs 1 to ",
                MOST_PARTS.to_string(),
                " parts, but ",
                fix("copies"),
                " gives {total}"
            ];
            return Err(self.job.located(SettingError::new("copies", message)));
        }
        Ok((instances, unplaced))
    }
}
