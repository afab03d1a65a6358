//! Giving each copy of each part its sheet and position: as drawn, as a placement says, or by an arrangement.

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Rect, Vec2};

use super::assembly::Member;
use super::room::Room;
use crate::declare::Section;
use crate::diagnostic::{Message, Notice, NoticeKind, fix, fix_to, message, mm, position, setting};
use crate::error::{Checked, Error, Failure, Fallible, SettingError};
use crate::job::select::picks::far_off;
use crate::job::select::pose::orientation;
use crate::job::settings::layout::{MOST_PARTS, MOST_SHEETS};
use crate::job::{Arrange, Job, Mirror, Placement};
use crate::layout::{ACCURACY, Demand, Kit, Position, Refusal, Request, Rotations, in_grid};
use crate::progress::Stage;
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
struct Unplaced {
    part: usize,
    placement: Placement,
    copies: usize,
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
fn rounded(point: Point) -> [f64; 2] {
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
    fn map_of(&self, part: usize, placement: &Placement) -> Affine {
        let member = &self.members[self.kit.parts[part].drawing];
        let from = point(placement.from.unwrap_or_default()) + member.shift;
        Affine::translate(point(placement.to.unwrap_or_default()).to_vec2())
            * orientation(placement.mirror, placement.rotate)
            * member.pose.with_translation(Vec2::ZERO)
            * Affine::translate(-from.to_vec2())
    }

    /// Returns a placement that names a part, and gives it no position.
    pub(crate) fn naming(&self, part: usize, mirror: Option<Mirror>) -> Placement {
        let own = &self.kit.parts[part];
        let drawing = (self.members.len() > 1).then_some(own.drawing as u32 + 1);
        Placement {
            drawing,
            from: Some(rounded(own.anchor - self.members[own.drawing].shift)),
            mirror,
            ..Placement::default()
        }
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
        notices.extend(far_off("from", from, at).filter(|_| around.is_none()));
        Ok(around.unwrap_or(part))
    }

    /// Returns the instances that have a position without an arrangement, and the copies that have none.
    fn given(&self, notices: &mut Vec<Notice>) -> Checked<(Vec<Instance>, Vec<Unplaced>)> {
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
            let (placement, mut copies) = (self.naming(part, None), self.job.copies_of(own.drawing));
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

    /// Returns the area of a sheet in which parts are arranged. Without a sheet, it is the machine's work area, or else
    /// about a square that takes them all.
    fn area(&self, demands: &[Demand], gap: f64, notices: &mut Vec<Notice>) -> Rect {
        let margin = self.job.layout.margin.unwrap_or(self.room.margin);
        let inset = |area: Rect, by: f64| Rect::new(area.x0 + by, area.y0 + by, area.x1 - by, area.y1 - by);
        // A margin that the user gives also applies at the bed's edge. The program's own bounds are checked later.
        let reachable = self.bed.map(|bed| inset(bed, self.job.layout.margin.unwrap_or(self.room.clearance)));
        match (self.sheet.bounds, self.bed.zip(reachable)) {
            (Some(sheet), Some((bed, reachable))) => {
                if !bed.inflate(ACCURACY, ACCURACY).contains_rect(sheet) {
                    let message = message![
                        "the machine reaches only some of the ",
                        setting("sheet"),
                        ", so the parts are arranged there"
                    ];
                    notices.push(Notice::note(NoticeKind::SheetOffBed, message));
                }
                inset(sheet, margin).intersect(reachable)
            }
            (Some(sheet), None) => inset(sheet, margin),
            (None, Some((_, reachable))) => reachable,
            (None, None) => {
                let sizes = || demands.iter().map(|demand| (demand.silhouette.bounds().size(), demand.copies as f64));
                let area: f64 = sizes().map(|(size, copies)| copies * (size.width + gap) * (size.height + gap)).sum();
                let height = sizes().map(|(size, _)| size.height).fold(area.sqrt(), f64::max);
                let in_a_row: f64 = sizes().map(|(size, copies)| copies * (size.width + gap)).sum();
                let taken = self.sheet.keep_outs.iter().chain(
                    self.members
                        .first()
                        .map(|member| &member.bounds)
                        .filter(|_| self.job.arrangement(self.members.len()) == Arrange::Keep),
                );
                let past_obstacles = taken.map(|area| area.x1).fold(0.0, f64::max) + self.room.clearance + gap;
                Rect::from_origin_size((margin, margin), (in_a_row + past_obstacles, height))
            }
        }
    }

    fn request(&self, instances: &[Instance], unplaced: &[Unplaced], notices: &mut Vec<Notice>) -> Checked<Request> {
        let layout = &self.job.layout;
        let gap = layout.gap.unwrap_or(self.room.gap);
        if gap < self.room.least_gap - ACCURACY {
            let message = message![
                "a ",
                setting("gap"),
                " of ",
                mm(gap),
                " is narrower than the cut; give ",
                fix_to("gap", to_ten_digits(self.room.least_gap)),
                " or more, or let parts share a cut with ",
                fix_to("common-line", true)
            ];
            return Err(self.job.located(SettingError::new("gap", message)));
        }
        let demand = |own: &Unplaced| {
            let part = &self.kit.parts[own.part];
            Demand {
                silhouette: part.silhouette.transformed(self.map_of(own.part, &own.placement)),
                copies: own.copies,
                may_enter_holes: part.may_enter_holes,
            }
        };
        let demands: Vec<Demand> = unplaced.iter().map(demand).collect();
        let mut parts = instances.iter().map(|own| own.part).chain(unplaced.iter().map(|own| own.part));
        let growth = (self.room.clearance - gap).max(0.0);
        Ok(Request {
            area: self.area(&demands, gap, notices),
            gap,
            error: if parts.any(|part| self.kit.is_curved(part)) { ACCURACY } else { 0.0 },
            keep_outs: self.sheet.keep_outs.iter().map(|area| area.inflate(growth, growth)).collect(),
            pinned: instances
                .iter()
                .map(|own| (own.sheet, self.kit.parts[own.part].silhouette.transformed(own.map)))
                .collect(),
            demands,
            rotations: layout.rotations.unwrap_or_default(),
            effort: layout.effort.unwrap_or_default(),
        })
    }

    fn explained(&self, refusal: Refusal, request: &Request, unplaced: &[Unplaced]) -> Failure {
        let (key, message) = match refusal {
            Refusal::Cancelled => return Error::Cancelled.into(),
            Refusal::Blocked(demand) => (
                "keep-out",
                message![
                    self.name_of(unplaced[demand].part),
                    " fits no sheet, as ",
                    fix("keep-out"),
                    " leaves it no room"
                ],
            ),
            Refusal::TooLarge(demand) => {
                let own = &request.demands[demand].silhouette;
                let others =
                    request.demands.iter().filter(|other| !request.fits(&other.silhouette)).count().saturating_sub(1);
                let others = if others > 0 { format!(", nor do {others} more") } else { String::new() };
                let [width, height] = [request.area.width(), request.area.height()].map(|side| mm(side.max(0.0)));
                let fits_with = |rotations: Rotations| Request { rotations, ..request.clone() }.fits(own);
                let advice = match [(Rotations::Quarter, "90"), (Rotations::Any, "any")]
                    .into_iter()
                    .find(|(own, _)| fits_with(*own))
                {
                    Some((_, name)) => message!["it fits when turned, with ", fix_to("rotations", name)],
                    None => message!["it needs a larger ", fix("sheet"), " or a smaller ", fix("margin")],
                };
                (
                    "sheet",
                    message![
                        self.name_of(unplaced[demand].part),
                        " fits no sheet{others}: the usable area is ",
                        width,
                        " × ",
                        height,
                        "; ",
                        advice
                    ],
                )
            }
        };
        self.job.located(SettingError::new(key, message)).into()
    }

    fn arranged(&self, unplaced: &Unplaced, position: &Position) -> Instance {
        let degrees = to_ten_digits((unplaced.placement.rotate.unwrap_or(0.0) + position.degrees).rem_euclid(360.0));
        let (to, rotate) = (Some(rounded(position.shift.to_point())), (degrees != 0.0).then_some(degrees));
        let placement = Placement { to, rotate, copies: None, ..unplaced.placement.clone() };
        Instance {
            part: unplaced.part,
            sheet: position.sheet,
            map: self.map_of(unplaced.part, &placement),
            placement,
            reason: Reason::Arranged,
        }
    }

    /// Returns every copy of every part, in the order of their sheets. A sheet with no part is skipped in the numbering.
    pub(crate) fn instances(&self, notices: &mut Vec<Notice>) -> Fallible<Vec<Instance>> {
        let (mut instances, unplaced) = self.given(notices)?;
        if !unplaced.is_empty() {
            let request = self.request(&instances, &unplaced, notices)?;
            self.job.progress.begin(Stage::Nesting)?;
            let positions = match self.job.arrangement(self.members.len()) {
                Arrange::Grid => in_grid(&request),
                Arrange::Nest | Arrange::Keep => self.job.nests.nest(&request, &self.job.progress),
            };
            let positions = positions.map_err(|refusal| self.explained(refusal, &request, &unplaced))?;
            instances.extend(positions.iter().map(|position| self.arranged(&unplaced[position.demand], position)));
        }
        let used: Vec<usize> = Vec::from_iter(instances.iter().map(|own| own.sheet).collect::<BTreeSet<usize>>());
        if used.len() > MOST_SHEETS {
            let message = message!["the layout takes ", count(used.len(), "sheet"), "; give fewer ", fix("copies")];
            return Err(self.job.located(SettingError::new("copies", message)).into());
        }
        for own in &mut instances {
            own.sheet = used.partition_point(|other| *other < own.sheet);
            own.placement.sheet = (used.len() > 1).then_some(own.sheet as u32 + 1);
        }
        instances.sort_by_key(|own| own.sheet);
        Ok(instances)
    }
}
