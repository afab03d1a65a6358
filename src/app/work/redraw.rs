//! Carrying the operations over to a drawing that has changed: by its settings, or because its file was edited.

use kurbo::Point;

use super::sources;
use crate::app::protocol::work::{Basis, Pause, Work};
use crate::app::{Answer, App};
use crate::declare::{OperationKind, Table, Value, table};
use crate::diagnostic::{Message, message, mm};
use crate::drawing::Drawing;
use crate::job::starter::Shop;
use crate::job::starter::edits::kind_of;
use crate::job::starter::follow::Follower;
use crate::job::starter::items::{Items, MARK_KEYS, PICK_KEYS, STYLE_KEYS, positions, set_positions};
use crate::job::starter::reselect::{for_new_styles, prune, reselect_drawing};
use crate::job::{Document, Placement};
use crate::words::{count, to_ten_digits};

/// The operations of a first job for a drawing that is new or has changed, each with its reason.
#[derive(Default)]
struct Proposals {
    operations: Vec<Table>,
    reasons: Vec<Option<Message>>,
    /// A point on each frame that stands for the sheet, with the index of its drawing.
    frames: Vec<(usize, Point)>,
}

/// Returns the table that has a drawing's own settings.
fn own_settings(job: &mut Document, drawing: usize) -> &mut Table {
    job.sources.get_mut(drawing).unwrap_or(&mut job.drawing)
}

impl App {
    /// Adapts `work` to its drawings. Its selections and positions refer to the drawings of `basis`.
    pub(super) fn redraw(&self, basis: &Basis, files: &[usize], work: &mut Work, shop: Shop) -> Answer<Vec<Message>> {
        let before = self.items(&basis.ids(), &basis.job)?;
        let (mut proposals, mut messages) = (Proposals::default(), Vec::new());
        // Each drawing's index in the basis, unless it is new. A single drawing is the same one under any name.
        let is_single = files.len() == 1 && basis.more_files.is_empty();
        let earlier: Vec<Option<usize>> =
            work.drawings().map(|file| basis.drawings().position(|old| is_single || old.name == file.name)).collect();
        for (index, earlier) in earlier.iter().enumerate() {
            let Some(earlier) = *earlier else {
                messages.extend(self.add_drawing(files[index], index, work, shop, &mut proposals)?);
                continue;
            };
            let (old, new) = ((basis.ids()[earlier], &sources::alone(&basis.job, earlier)), (files[index], index));
            if (old.0, &old.1.read) != (new.0, &sources::alone(&work.job, index).read) {
                self.reread_drawing(old, new, work, shop, &mut proposals)?;
            }
            messages.extend(self.keep_scale(old, new, work)?);
        }
        let after = self.items(files, &work.job)?;
        messages.extend(follow_positions(work, &before, &after));
        follow_placements(work, &before, &after, &earlier);
        if proposals.operations.is_empty() && files.len() == basis.ids().len() {
            return Ok(messages);
        }
        // Selections are checked against the drawings as they are read, before paint hides or healing removes anything.
        let (old, new) = (self.styles(&basis.ids(), &basis.job)?, self.styles(files, &work.job)?);
        messages.extend(add_operations(work, &proposals, &old, &new));
        for (drawing, frame) in proposals.frames {
            for (operation, _) in work.operations_mut() {
                after.exclude(operation, frame + after.members[drawing].shift);
            }
        }
        for added in (0..files.len()).filter(|index| earlier[*index].is_none()) {
            messages.extend(self.separate_rivals(files, added, work, &after, shop)?);
        }
        messages.extend(suspend_vanished(work, &new));
        Ok(messages)
    }

    /// Gives a drawing that was added the settings of its own first job.
    fn add_drawing(
        &self,
        file: usize,
        index: usize,
        work: &mut Work,
        shop: Shop,
        proposals: &mut Proposals,
    ) -> Answer<Vec<Message>> {
        let mut first = Document { stock: work.job.stock.clone(), ..Document::default() };
        // With a move of its own, the drawing gets none to bring it onto the bed, which the layout does.
        first.drawing.insert("move".to_owned(), [0.0, 0.0].into());
        let inferred = self.start_job(file, &mut first, shop)?;
        first.drawing.remove("move");
        own_settings(&mut work.job, index).extend(sources::take_own_settings(&mut first));
        for (key, value) in first.drawing {
            work.job.drawing.entry(key).or_insert(value);
        }
        // Images count only in a job that has a raster, so that must come before their styles can be seen to be new.
        let is_raster = |operation: &Table| kind_of(operation) == OperationKind::Raster;
        if !work.job.operations.iter().any(is_raster)
            && let Some(raster) = first.operations.iter().find(|operation| is_raster(operation))
        {
            work.push(raster.clone());
        }
        for mut operation in first.operations {
            proposals.frames.extend(positions(&operation, "not-at").into_iter().flatten().map(|frame| (index, frame)));
            operation.remove("not-at");
            proposals.operations.push(operation);
        }
        proposals.reasons.extend(inferred.reasons);
        Ok(inferred.general)
    }

    /// Updates the selection of a drawing whose file or whose read options have changed.
    fn reread_drawing(
        &self,
        (old_file, old_job): (usize, &Document),
        (file, index): (usize, usize),
        work: &mut Work,
        shop: Shop,
        proposals: &mut Proposals,
    ) -> Answer<()> {
        let mut first = Document { operations: Vec::new(), ..sources::alone(&work.job, index) };
        let (old, new) = (self.styles(&[old_file], old_job)?, self.styles(&[file], &first)?);
        first.drawing.retain(|key, _| !STYLE_KEYS.contains(&key.as_str()));
        proposals.reasons.extend(self.start_as_read(file, &mut first, shop)?.reasons);
        proposals.operations.append(&mut first.operations);
        reselect_drawing(own_settings(&mut work.job, index), &first.drawing, &old, &new);
        Ok(())
    }

    /// Changes a width that the user gave, so that the contours keep their size when the file or its window changes.
    fn keep_scale(
        &self,
        (old_file, old_job): (usize, &Document),
        (file, index): (usize, usize),
        work: &mut Work,
    ) -> Answer<Option<Message>> {
        /// A smaller relative change of scale is rounding error.
        const SAME_SCALE: f64 = 1e-6;
        let job = sources::alone(&work.job, index);
        let is_unchanged = |key: &str| old_job.drawing.get(key) == job.drawing.get(key);
        if !job.drawing.contains_key("width") || !is_unchanged("width") || (old_file == file && is_unchanged("window"))
        {
            return Ok(None);
        }
        let (before, after) = (self.items(&[old_file], old_job)?, self.items(&[file], &job)?);
        let ratio = before.members[0].map.as_coeffs()[0] / after.members[0].map.as_coeffs()[0];
        if (ratio - 1.0).abs() < SAME_SCALE {
            return Ok(None);
        }
        let width = to_ten_digits(ratio * after.drawing.bounds().width());
        own_settings(&mut work.job, index).insert("width".to_owned(), width.into());
        Ok(Some(message!["The drawing keeps its scale, so it is now ", mm(width), " wide."]))
    }
}

/// Adds the operations that the styles in `new` need, and that no operation has.
fn add_operations(work: &mut Work, proposals: &Proposals, old: &Drawing, new: &Drawing) -> Option<Message> {
    let mut added = 0;
    for (proposal, reason) in proposals.operations.iter().zip(&proposals.reasons) {
        let takers = work.operations_mut().filter(|(_, card)| card.pause != Some(Pause::Empty));
        let mut takers: Vec<&mut Table> = takers.map(|(operation, _)| operation).collect();
        if let Some(mut operation) = for_new_styles(&mut takers, proposal, old, new) {
            if work.job.operations.iter().any(|other| other.get("name") == operation.get("name")) {
                operation.remove("name");
            }
            work.push(operation).reason = super::begin::stored_reason(reason.clone());
            added += 1;
        }
    }
    (added > 0).then(|| message!["Added ", count(added, "operation"), " for what is new in the drawing."])
}

/// Keeps each placement on its part, and drops those of parts that are gone. `earlier` has each drawing's index in
/// `before`.
fn follow_placements(work: &mut Work, before: &Items, after: &Items, earlier: &[Option<usize>]) {
    if work.job.placements.is_empty() {
        return;
    }
    let follower = Follower::new(before, after);
    work.job.placements.retain_mut(|keys| {
        let Ok(Placement { drawing, from: Some([x, y]), .. }) = table::read(keys) else { return true };
        let drawing = (drawing.unwrap_or(1) as usize).saturating_sub(1);
        let Some(Some(earlier)) = earlier.get(drawing) else { return true };
        let old = Point::new(x, y) + before.members[*earlier].shift;
        let Some(new) = follower.followed(&Table::new(), &[old]).pop() else { return false };
        let new = new - after.members[drawing].shift;
        if new.distance(Point::new(x, y)) > after.tolerance {
            keys.insert("from".to_owned(), [new.x, new.y].map(to_ten_digits).into());
        }
        true
    });
}

/// Switches off the operations for which the drawing has nothing, and switches on those for which it has again.
fn suspend_vanished(work: &mut Work, drawing: &Drawing) -> Option<Message> {
    let mut vanished = 0;
    for (operation, card) in work.operations_mut().filter(|(_, card)| card.pause != Some(Pause::Empty)) {
        if prune(operation, drawing) {
            card.resume(operation, Pause::Vanished);
        } else if !operation.contains_key("disabled") {
            card.suspend(operation, Pause::Vanished);
            vanished += 1;
        }
    }
    (vanished > 0)
        .then(|| message!["The drawing has nothing left for ", count(vanished, "operation"), ", now switched off."])
}

/// Moves every position with its contour. Returns a message if some contours were deleted.
fn follow_positions(work: &mut Work, before: &Items, after: &Items) -> Option<Message> {
    let has_positions = |table: &Table| PICK_KEYS.iter().chain(&MARK_KEYS).any(|key| table.contains_key(*key));
    if !work.job.operations.iter().chain(work.cards.iter().map(|card| &card.spare_marks)).any(has_positions) {
        return None;
    }
    let (follower, mut lost) = (Follower::new(before, after), 0);
    let mut follow = |table: &mut Table, key: &str| {
        if let Some(old) = positions(table, key).filter(|old| !old.is_empty()) {
            let new = follower.followed(table, &old);
            lost += if key == "not-at" { 0 } else { old.len() - new.len() };
            set_positions(table, key, &new);
        }
    };
    for (operation, card) in work.operations_mut().filter(|(_, card)| card.pause != Some(Pause::Vanished)) {
        let had_picks = operation.contains_key("at");
        for key in PICK_KEYS {
            follow(operation, key);
        }
        for key in MARK_KEYS {
            follow(operation, key);
            follow(&mut card.spare_marks, key);
        }
        // With no positions left, it would take every contour.
        if had_picks && !operation.contains_key("at") {
            card.pause = Some(Pause::Empty);
            operation.retain(|key, _| !STYLE_KEYS.contains(&key.as_str()) && key != "not-at");
            operation.insert("disabled".to_owned(), Value::Switch(true));
        }
    }
    (lost > 0).then(|| {
        message![
            "Some contours are gone from the drawing, and with them ",
            count(lost, "position"),
            " of tabs, starts or choices."
        ]
    })
}
