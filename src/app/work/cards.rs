//! Which contours each card works on.

use std::collections::BTreeSet;

use kurbo::Point;

use crate::app::protocol::answers::{Assignment, CardContours};
use crate::app::protocol::work::Work;
use crate::app::{Answer, App, Problem};
use crate::job::starter::edits::separate;
use crate::job::starter::items::Items;
use crate::job::starter::order::safe_order;

/// Returns the items that each card works on, or would if it were enabled.
pub(super) fn selected(work: &Work, items: &Items) -> Vec<BTreeSet<usize>> {
    let pairs = work.job.operations.iter().zip(&work.cards);
    pairs.map(|(operation, card)| if card.is_idle() { BTreeSet::new() } else { items.selected(operation) }).collect()
}

/// Gives the contours at `points` a card of their own, before the one that had them, and returns its id.
pub(super) fn add_own_card(work: &mut Work, items: &Items, points: &[Point]) -> usize {
    let selected = selected(work, items);
    let separated = separate(&mut work.job.operations, &selected, items, points);
    let source = separated.source.map(|index| work.cards[index].clone()).unwrap_or_default();
    let (new, card) = (work.cards.len(), work.push(separated.operation));
    (card.intent, card.other_settings) = (source.intent, source.other_settings);
    card.has_uncounted_tabs = source.has_uncounted_tabs;
    let id = card.id;
    let mut order: Vec<usize> = (0..new).collect();
    order.insert(separated.source.unwrap_or(0), new);
    order.retain(|index| !separated.emptied.contains(index));
    work.reorder(&order);
    id
}

impl App {
    pub(in crate::app) fn assignment(&self, work: &Work) -> Answer<Assignment> {
        let files = work.drawing_ids().ok_or_else(|| Problem::new("no drawing is open"))?;
        let items = self.items(&files, &work.job)?;
        let selected = selected(work, &items);
        Ok(Assignment {
            is_order_safe: work.cards.len() != work.job.operations.len()
                || safe_order(&work.job.operations, &selected, &items).is_sorted(),
            cards: work
                .cards
                .iter()
                .zip(selected)
                .map(|(card, items)| CardContours { id: card.id, items: items.into_iter().collect() })
                .collect(),
            job_text: work.job.to_toml(),
        })
    }
}
