//! Checking a layout, however it was made, and describing it.

use std::collections::BTreeSet;

use kurbo::{Affine, Point, Rect};

use super::assembly::drawing_at;
use super::placing::{Instance, Placer, Reason};
use crate::diagnostic::{Message, Notice, NoticeKind, fix, fix_to, message, position, setting};
use crate::error::{Checked, Fallible, SettingError};
use crate::job::misfit::Misfit;
use crate::job::{Arrange, Origin, PlacedPart, Placement, SheetReport};
use crate::layout::{ACCURACY, Silhouette, overlap};
use crate::path::{BoxIndex, edges};
use crate::words::count;

/// A part may overhang its sheet by this much, in mm: the error of its polygon, and the rounding of its position.
const OVERHANG: f64 = 2.0 * ACCURACY;
const HOLE_RULE: &str = ", but a hole takes a part only if it is empty, and if the last operation cuts the hole, the \
    outline around it and that part";

/// Returns the number of sheets that `instances` take. They are in the order of their sheets.
fn sheet_count(instances: &[Instance]) -> usize {
    instances.last().map_or(0, |last| last.sheet + 1)
}

impl Placer<'_> {
    /// Returns every copy of every part, checked, and adds the notes on that layout.
    pub(crate) fn checked_instances(&self, notices: &mut Vec<Notice>) -> Fallible<Vec<Instance>> {
        let instances = self.instances(notices)?;
        self.check(&instances)?;
        notices.extend(self.notes(&instances));
        Ok(instances)
    }

    fn bounds_of(&self, instance: &Instance) -> Rect {
        self.kit.bounds_after(instance.part, instance.map)
    }

    pub(crate) fn bounds_of_all(&self, instances: &[Instance]) -> Rect {
        instances.iter().map(|own| self.bounds_of(own)).reduce(|a, b| a.union(b)).unwrap_or_default()
    }

    /// Returns the parts of which `instances` have no copy.
    fn unused_parts(&self, instances: &[Instance]) -> Vec<usize> {
        let used: BTreeSet<usize> = instances.iter().map(|own| own.part).collect();
        (0..self.kit.parts.len()).filter(|part| !used.contains(part)).collect()
    }

    /// Returns an error about an instance, at its placement's line if it has one.
    fn blamed(&self, instance: &Instance, cause: Message) -> SettingError {
        match instance.reason {
            Reason::Placed(index) => {
                SettingError::new("placement", cause).on_line(self.job.origins.placement_line(index))
            }
            Reason::AsDrawn | Reason::Arranged => self.job.located(SettingError::new("arrange", cause)),
        }
    }

    fn refuse_overhang(&self, instances: &[Instance]) -> Checked<()> {
        let Some(sheet) = self.sheet.bounds else { return Ok(()) };
        let is_off = |instance: &&Instance| !sheet.inflate(OVERHANG, OVERHANG).contains_rect(self.bounds_of(instance));
        let Some(instance) = instances.iter().find(is_off) else { return Ok(()) };
        let is_whole = self.members.len() == 1 && instances.iter().all(|own| own.reason == Reason::AsDrawn);
        let bounds = if is_whole { self.bounds_of_all(instances) } else { self.bounds_of(instance) };
        let misfit = Misfit {
            geometry: &self.job.geometry_of(0),
            drawing: bounds,
            bounds,
            area: sheet,
            spare: self.room.margin,
        };
        let subject = if is_whole { "the drawing".into() } else { self.name_of(instance.part) };
        let advice = if is_whole { misfit.advice(message!["a larger ", fix("sheet")]) } else { "move it".into() };
        let cause = message![
            subject,
            " overhangs the ",
            setting("sheet"),
            " by ",
            misfit.overhangs(),
            "; ",
            advice,
            "; ",
            fix_to("arrange", "nest"),
            " finds positions for the parts"
        ];
        Err(self.blamed(instance, cause))
    }

    /// Refuses parts that overlap. Marks may lie on a part, and drawings that are only marks may lie on each other.
    fn refuse_overlaps(&self, instances: &[Instance]) -> Checked<()> {
        let silhouettes: Vec<Silhouette> =
            instances.iter().map(|own| self.kit.parts[own.part].silhouette.transformed(own.map)).collect();
        let boxes = BoxIndex::new(silhouettes.iter().map(Silhouette::bounds));
        for (index, (own, silhouette)) in instances.iter().zip(&silhouettes).enumerate() {
            let mut earlier: Vec<usize> = Vec::new();
            boxes.for_each(silhouette.bounds(), 0.0, |other| earlier.push(other));
            earlier.retain(|other| *other < index);
            earlier.sort_unstable();
            for other in earlier {
                let (a, b) = (&self.kit.parts[own.part], &self.kit.parts[instances[other].part]);
                let are_as_drawn = own.reason == Reason::AsDrawn && instances[other].reason == Reason::AsDrawn;
                let may_overlap = if own.part == instances[other].part {
                    false
                } else {
                    !(a.is_cut_out && b.is_cut_out) || (are_as_drawn && a.drawing == b.drawing)
                };
                if !may_overlap
                    && let Some(at) = overlap((silhouette, a.may_enter_holes), (&silhouettes[other], b.may_enter_holes))
                {
                    let sheet = own.placement.sheet.map(|number| format!(" on sheet {number}")).unwrap_or_default();
                    let is_in_hole = |guest: &Silhouette, host: &Instance| {
                        self.kit.is_in_hole(host.part, &guest.transformed(host.map.inverse()).outline)
                    };
                    let (fault, rule) =
                        if is_in_hole(silhouette, &instances[other]) || is_in_hole(&silhouettes[other], own) {
                            ("a part lies in another", HOLE_RULE)
                        } else {
                            ("two parts overlap", "")
                        };
                    let cause = message![
                        "{fault} at ",
                        position(at),
                        "{sheet}{rule}; move one, or let ",
                        fix_to("arrange", "nest"),
                        " find positions for them"
                    ];
                    return Err(self.blamed(if own.reason == Reason::AsDrawn { &instances[other] } else { own }, cause));
                }
            }
        }
        Ok(())
    }

    /// Refuses a part that overhangs its sheet or overlaps another, and a sheet that the job asks for but lacks.
    fn check(&self, instances: &[Instance]) -> Checked<()> {
        let sheets = sheet_count(instances);
        if self.job.layout.only_sheet.is_some_and(|number| number as usize > sheets) {
            let message = message![fix("only-sheet"), " is too high: the layout takes ", count(sheets, "sheet")];
            return Err(self.job.located(SettingError::new("only-sheet", message)));
        }
        self.refuse_overhang(instances)?;
        instances.chunk_by(|a, b| a.sheet == b.sheet).try_for_each(|own| self.refuse_overlaps(own))
    }

    /// Returns the notes on what the layout leaves out, splits off or ignores.
    fn notes(&self, instances: &[Instance]) -> Vec<Notice> {
        let mut notes: Vec<Notice> = Vec::new();
        let unused = self.unused_parts(instances);
        if let Some(&first) = unused.first() {
            let parts = count(unused.len(), "part");
            notes.push(Notice::note(
                NoticeKind::NoCopies,
                message!["left out {parts} with no copies, the first being ", self.name_of(first)],
            ));
        }
        let is_beside_parts =
            |drawing: usize| self.kit.parts.iter().any(|other| other.drawing == drawing && other.is_cut_out);
        let arranged = || instances.iter().filter(|own| own.reason == Reason::Arranged);
        let is_stray =
            |part: &usize| !self.kit.parts[*part].is_cut_out && is_beside_parts(self.kit.parts[*part].drawing);
        let strays: BTreeSet<usize> =
            BTreeSet::from_iter(arranged().map(|own| own.part)).into_iter().filter(is_stray).collect();
        if let Some(&first) = strays.first() {
            let others = if strays.len() > 1 { format!(", as are {} more", strays.len() - 1) } else { String::new() };
            let message = message![
                self.name_of(first),
                " lies in no part's outline, so it is arranged by itself{others}; ",
                fix_to("keep-together", true),
                " moves each drawing as one"
            ];
            notes.push(Notice::note(NoticeKind::LooseMarks, message).at(self.kit.parts[first].anchor));
        }
        let geometry = &self.job.geometry;
        let has_origin = !matches!(geometry.origin, None | Some(Origin::Drawing | Origin::BottomLeft));
        let is_kept = self.job.arrangement(self.members.len()) == Arrange::Keep;
        for (key, _) in [("move", geometry.move_by.is_some()), ("origin", has_origin)]
            .into_iter()
            .filter(|(_, is_given)| *is_given && !is_kept)
        {
            notes.push(Notice::note(
                NoticeKind::Origin,
                message![setting(key), " does not shift arranged parts; ", setting("margin"), " does"],
            ));
        }
        let is_idle = |key: &&str| {
            self.job.origins.is_job_flag(key) && !self.job.placements.is_empty() && arranged().next().is_none()
        };
        for key in ["gap", "margin", "rotations", "effort"].into_iter().filter(is_idle) {
            let message = message![
                setting(key),
                " does not move placed parts; ",
                fix_to("arrange", "nest"),
                " arranges them afresh"
            ];
            notes.push(Notice::note(NoticeKind::Origin, message));
        }
        notes
    }

    /// Returns the placements that repeat a layout: one for each instance, and one for each part that is left out.
    pub(crate) fn placements(&self, instances: &[Instance]) -> Vec<Placement> {
        let mut left_out = self.unused_parts(instances);
        left_out.retain(|part| self.job.copies_of(self.kit.parts[*part].drawing) > 0);
        let left_out = left_out.into_iter().map(|part| Placement { copies: Some(0), ..self.naming(part) });
        instances.iter().map(|own| own.placement.clone()).chain(left_out).collect()
    }

    /// Describes the sheet that has `own`, which are some of `instances`.
    pub(crate) fn report(&self, own: &[Instance], instances: &[Instance]) -> SheetReport {
        let sheets = sheet_count(instances);
        let area = |instances: &[Instance]| instances.iter().map(|own| self.kit.parts[own.part].area).sum::<f64>();
        let part = |instance: &Instance| {
            let drawing = self.kit.parts[instance.part].drawing;
            let transform = (instance.map * Affine::translate(self.members[drawing].shift)).as_coeffs();
            PlacedPart { drawing, bounds: edges(self.bounds_of(instance)), transform }
        };
        let parts: Vec<PlacedPart> = own.iter().map(part).collect();
        SheetReport {
            number: own[0].sheet + 1,
            sheets,
            size: self.job.layout.sheet,
            used_length: parts.iter().map(|part| part.bounds[2]).fold(f64::MIN, f64::max),
            share: self.sheet.bounds.map(|sheet| area(own) / sheet.area()),
            total_share: self.sheet.bounds.map(|sheet| area(instances) / (sheets as f64 * sheet.area())),
            parts,
        }
    }

    /// Returns the notices that belong on the sheet that has `own`, each moved to the first copy of its part there.
    /// The first sheet that is made also gets those about no part, which keep the position in their drawing.
    pub(crate) fn notices_on(&self, notices: &[Notice], own: &[Instance], instances: &[Instance]) -> Vec<Notice> {
        /// A notice this near to a contour, in mm, is about its part.
        const NEAR: f64 = 3.0;
        let is_first = own[0].sheet + 1 == self.job.layout.only_sheet.unwrap_or(1) as usize;
        let moved = |notice: &Notice| {
            let mut notice = notice.clone();
            let Some(at) = notice.at.map(|[x, y]| Point::new(x, y)) else { return is_first.then_some(notice) };
            let part = self.kit.part_at(at, NEAR).filter(|part| instances.iter().any(|own| own.part == *part));
            let member = &self.members[drawing_at(self.members, at)];
            match part {
                Some(part) => notice.transform(own.iter().find(|own| own.part == part)?.map),
                None if !is_first => return None,
                None if instances.iter().all(|own| own.reason == Reason::AsDrawn) => {
                    notice.transform(member.as_drawn())
                }
                None => {
                    notice.reword(message!["at ", position(at - member.shift), " of the drawing: ", &notice.parts]);
                    notice.at = None;
                }
            }
            Some(notice)
        };
        notices.iter().filter_map(moved).collect()
    }

    /// Returns the instances of each sheet that the job makes.
    pub(crate) fn by_sheet<'b>(&self, instances: &'b [Instance]) -> impl Iterator<Item = &'b [Instance]> {
        let only = self.job.layout.only_sheet;
        instances
            .chunk_by(|a, b| a.sheet == b.sheet)
            .filter(move |own| only.is_none_or(|number| number as usize == own[0].sheet + 1))
    }
}
