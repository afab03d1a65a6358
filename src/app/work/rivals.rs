//! Telling apart the contours of two drawings that use one layer or colour for different work.
//!
//! Operations select by style across all drawings. If blue is scored in one drawing and cut in another, the added
//! drawing's blue contours are chosen by position for an operation of their own.

use std::collections::BTreeSet;

use super::{begin, cards, sources};
use crate::app::protocol::work::Work;
use crate::app::{Answer, App};
use crate::declare::Table;
use crate::diagnostic::{Message, message};
use crate::job::Document;
use crate::job::starter::Shop;
use crate::job::starter::edits::intended_kind;
use crate::job::starter::items::{Items, positions, set_positions};
use crate::words::count;

/// An operation of a drawing's first job, and the items of all the drawings that it would select.
struct FirstUse {
    operation: Table,
    reason: Option<Message>,
    items: BTreeSet<usize>,
}

impl App {
    fn first_uses(&self, file: usize, drawing: usize, work: &Work, items: &Items, shop: Shop) -> Answer<Vec<FirstUse>> {
        let mut first = Document { operations: Vec::new(), ..sources::alone(&work.job, drawing) };
        let reasons = self.start_as_read(file, &mut first, shop)?.reasons;
        let first_use = |(mut operation, reason): (Table, Option<Message>)| {
            let frames = positions(&operation, "not-at").unwrap_or_default();
            let frames: Vec<_> = frames.into_iter().map(|frame| frame + items.members[drawing].shift).collect();
            set_positions(&mut operation, "not-at", &frames);
            let items = items.selected(&operation);
            operation.remove("not-at");
            FirstUse { operation, reason, items }
        };
        let enabled = first.operations.into_iter().zip(reasons).filter(|(own, _)| !own.contains_key("disabled"));
        Ok(enabled.map(first_use).collect())
    }

    /// Makes the drawing with the index `added` come out as it does alone, where an earlier drawing uses its styles for
    /// other work. A style that both use alike keeps its card, whatever the user has made of that.
    pub(super) fn separate_rivals(
        &self,
        files: &[usize],
        added: usize,
        work: &mut Work,
        items: &Items,
        shop: Shop,
    ) -> Answer<Option<Message>> {
        let uses = (0..=added).map(|drawing| self.first_uses(files[drawing], drawing, work, items, shop));
        let uses: Vec<Vec<FirstUse>> = uses.collect::<Answer<_>>()?;
        let styles: Vec<BTreeSet<_>> =
            (0..added).map(|drawing| items.of_drawing(drawing).map(|item| items.style(item)).collect()).collect();
        let (selected, mut separated) = (cards::selected(work, items), 0);
        for FirstUse { operation, reason, items: own } in &uses[added] {
            let kind = intended_kind(operation);
            let is_rival = |item: &usize| {
                let is_alike = |other: &FirstUse| intended_kind(&other.operation) == kind && other.items.contains(item);
                let mut takers = work.job.operations.iter().zip(&selected).filter(|(_, taken)| taken.contains(item));
                own.contains(item)
                    && styles
                        .iter()
                        .zip(&uses)
                        .any(|(styles, uses)| styles.contains(items.style(*item)) && !uses.iter().any(is_alike))
                    && !takers.any(|(taker, _)| intended_kind(taker) == kind)
            };
            let rivals: Vec<usize> = items.of_drawing(added).filter(is_rival).collect();
            if rivals.is_empty() {
                continue;
            }
            let points = items.points_on(&rivals);
            for (taker, taken) in work.job.operations.iter_mut().zip(&selected) {
                let lost = rivals.iter().zip(&points).filter(|(item, _)| taken.contains(item)).map(|(_, point)| *point);
                let not_at: Vec<_> = positions(taker, "not-at").into_iter().flatten().chain(lost).collect();
                set_positions(taker, "not-at", &not_at);
            }
            let mut operation = operation.clone();
            operation.remove("name");
            set_positions(&mut operation, "at", &points);
            work.push(operation).reason = begin::stored_reason(reason.clone());
            separated += 1;
        }
        let name = &items.members[added].name;
        Ok((separated > 0).then(|| {
            message![
                "Added ",
                count(separated, "operation"),
                " for {name} alone, which uses a layer or a colour for other work than the open drawing does."
            ]
        }))
    }
}
