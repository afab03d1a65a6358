//! Carrying the operations over to a drawing that has changed: by its settings, or because its file was edited.

use crate::app::protocol::work::{Basis, Pause, Work};
use crate::app::{Answer, App};
use crate::declare::{Table, Value};
use crate::diagnostic::{Message, message, mm};
use crate::drawing::Drawing;
use crate::job::Document;
use crate::job::starter::Shop;
use crate::job::starter::follow::Follower;
use crate::job::starter::items::{Items, MARK_KEYS, PICK_KEYS, STYLE_KEYS, positions, set_positions};
use crate::job::starter::reselect::{for_new_styles, prune, reselect_drawing};
use crate::words::{count, to_ten_digits};

impl App {
    /// Adapts `work` to its drawing. Its selections and positions refer to the drawing of `basis`.
    pub(super) fn redraw(&self, basis: &Basis, file: usize, work: &mut Work, shop: Shop) -> Answer<Vec<Message>> {
        let before = self.items(basis.file.id, &basis.job)?;
        if (basis.file.id, &basis.job.read) == (file, &work.job.read) {
            return Ok(follow_positions(work, &before, &*self.items(file, &work.job)?).into_iter().collect());
        }
        let mut first = Document { operations: Vec::new(), ..work.job.clone() };
        first.drawing.retain(|key, _| !STYLE_KEYS.contains(&key.as_str()));
        let reasons = self.start_as_read(file, &mut first, shop)?.reasons;
        // Selections are checked against the drawing as it is read, before paint hides or healing removes anything.
        let (old, new) = (self.as_read(basis.file.id, &basis.job)?, self.as_read(file, &work.job)?);
        reselect_drawing(&mut work.job.drawing, &first.drawing, &old, &new);
        let mut messages = Vec::from_iter(self.keep_scale(basis, &before, file, work)?);
        messages.extend(follow_positions(work, &before, &*self.items(file, &work.job)?));

        let takers = work.operations_mut().filter(|(_, card)| card.pause != Some(Pause::Empty));
        let mut takers: Vec<&mut Table> = takers.map(|(operation, _)| operation).collect();
        let added = for_new_styles(&mut takers, &first.operations, &old, &new);
        if !added.is_empty() {
            messages.push(message!["Added ", count(added.len(), "operation"), " for what is new in the drawing."]);
        }
        for (index, mut operation) in added {
            if work.job.operations.iter().any(|other| other.get("name") == operation.get("name")) {
                operation.remove("name");
            }
            work.push(operation).reason = super::begin::stored_reason(reasons.get(index).cloned().flatten());
        }
        messages.extend(suspend_vanished(work, &new));
        Ok(messages)
    }

    /// Changes a width that the user gave, so that a file which has grown or shrunk keeps the size of its other parts.
    fn keep_scale(&self, basis: &Basis, before: &Items, file: usize, work: &mut Work) -> Answer<Option<Message>> {
        /// A smaller relative change of scale is rounding error.
        const SAME_SCALE: f64 = 1e-6;
        if basis.file.id == file || !work.job.drawing.contains_key("width") {
            return Ok(None);
        }
        let after = self.items(file, &work.job)?;
        let ratio = before.map.as_coeffs()[0] / after.map.as_coeffs()[0];
        if (ratio - 1.0).abs() < SAME_SCALE {
            return Ok(None);
        }
        let width = to_ten_digits(ratio * after.drawing.bounds().width());
        work.job.drawing.insert("width".to_owned(), width.into());
        Ok(Some(message!["The drawing keeps its scale, so it is now ", mm(width), " wide."]))
    }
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
