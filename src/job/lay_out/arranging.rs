//! Finding positions for the copies that have none, in a grid or a nest.

use std::collections::BTreeSet;

use kurbo::Rect;

use super::placing::{Instance, Placer, Reason, Unplaced, rounded};
use crate::diagnostic::{Notice, NoticeKind, fix, fix_to, message, mm, setting};
use crate::error::{Checked, Error, Failure, Fallible, SettingError};
use crate::job::settings::layout::MOST_SHEETS;
use crate::job::{Arrange, Placement};
use crate::layout::{ACCURACY, Demand, Position, Refusal, Request, Rotations, in_grid};
use crate::progress::Stage;
use crate::words::{count, to_ten_digits};

impl Placer<'_> {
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
