//! Moving overlapping parts apart, by guided local search.
//!
//! Each part that overlaps moves to where its weighted overlap is least. A pair that goes on overlapping gains weight,
//! until one of the two gives way and overlaps another part instead. This is what leads out of local minima.

use fastrand::Rng;

use super::board::{Board, Occupant};
use super::relocate::Relocation;
use super::shape::Work;
use crate::progress::Progress;

/// The factor on the weight of an overlapping pair in each round: for the slightest overlap, and for the worst. Faster
/// growth shakes the layout apart, and slower growth wastes rounds in a local minimum.
const GROWTH: (f32, f32) = (1.25, 2.0);
/// The factor on the weight of a pair that is clear.
const DECAY: f32 = 0.97;
/// The greatest weight, which keeps sums of them within single precision.
const HEAVIEST: f32 = 1e20;
/// A round makes progress if it brings the overlap below this fraction of the least so far.
const PROGRESS: f32 = 0.98;

/// Two occupants that overlap, or did recently.
#[derive(Clone, Copy)]
struct Contact {
    other: usize,
    overlap: f32,
    weight: f32,
}

pub(super) struct Separator<'a> {
    pub(super) board: Board<'a>,
    /// The contacts of each item. Those between two items are listed for both.
    contacts: Vec<Vec<Contact>>,
    /// The weights of the item that is being moved, by occupant; 1 between moves.
    weights: Vec<f32>,
    neighbours: Vec<Occupant>,
    /// Whether parts on the other sheets must stay off the last.
    pub(super) is_last_sheet_closed: bool,
    pub(super) random: Rng,
    work: Work,
    progress: &'a Progress,
}

impl<'a> Separator<'a> {
    pub(super) fn new(board: Board<'a>, seed: u64, progress: &'a Progress) -> Self {
        let (contacts, weights) = (vec![Vec::new(); board.poses.len()], vec![1.0; board.occupant_count()]);
        Self {
            board,
            contacts,
            weights,
            neighbours: Vec::new(),
            is_last_sheet_closed: false,
            random: Rng::with_seed(seed),
            work: 0,
            progress,
        }
    }

    pub(super) fn may_go_on(&self, limit: Work) -> bool {
        self.work < limit && !self.progress.is_cancelled()
    }

    fn set_overlap(&mut self, item: usize, other: usize, overlap: f32) {
        for (own, other) in [(item, other), (other, item)] {
            let Some(contacts) = self.contacts.get_mut(own) else { continue };
            match contacts.iter_mut().find(|contact| contact.other == other) {
                Some(contact) => contact.overlap = overlap,
                None => contacts.push(Contact { other, overlap, weight: 1.0 }),
            }
        }
    }

    /// Measures an item's overlaps again.
    fn measure(&mut self, item: usize) {
        for index in 0..self.contacts[item].len() {
            let contact = self.contacts[item][index];
            if contact.overlap > 0.0 {
                self.set_overlap(item, contact.other, 0.0);
            }
        }
        let pose = self.board.poses[item];
        self.neighbours.clear();
        self.neighbours.extend(self.board.near(pose, 0.0, &mut self.work).filter(|other| other.number != item));
        for index in 0..self.neighbours.len() {
            let other = self.neighbours[index];
            let overlap = self.board.overlap(pose, other.pose, f32::INFINITY, &mut self.work);
            if overlap > 0.0 {
                self.set_overlap(item, other.number, overlap);
            }
        }
    }

    /// Starts on another board, with all weights back at 1.
    pub(super) fn restart(&mut self, board: Board<'a>) {
        self.board = board;
        self.contacts.iter_mut().for_each(Vec::clear);
        for item in 0..self.contacts.len() {
            self.measure(item);
        }
    }

    fn total_overlap(&self) -> f32 {
        self.contacts.iter().flatten().map(|contact| contact.overlap).sum()
    }

    fn overlaps(&self, item: usize) -> bool {
        self.contacts[item].iter().any(|contact| contact.overlap > 0.0)
    }

    fn relocate(&mut self, item: usize) {
        for contact in &self.contacts[item] {
            self.weights[contact.other] = contact.weight;
        }
        self.board.lift(item);
        let sheets = self.board.sheets.len();
        let mut relocation = Relocation {
            sheets: if self.is_last_sheet_closed && self.board.poses[item].sheet + 1 < sheets {
                sheets - 1
            } else {
                sheets
            },
            board: &self.board,
            kind: self.board.catalogue.kind_of(item),
            weights: &self.weights,
            neighbours: &mut self.neighbours,
            random: &mut self.random,
            work: &mut self.work,
        };
        let pose = relocation.best_pose(self.board.poses[item]);
        self.board.put_down(item, pose);
        for contact in &self.contacts[item] {
            self.weights[contact.other] = 1.0;
        }
        self.measure(item);
    }

    fn update_weights(&mut self) {
        let worst = self.contacts.iter().flatten().map(|contact| contact.overlap).fold(0.0, f32::max);
        for contacts in &mut self.contacts {
            self.work += 10 + 6 * contacts.len() as Work;
            for contact in contacts.iter_mut() {
                let growth = GROWTH.0 + (GROWTH.1 - GROWTH.0) * contact.overlap / worst;
                contact.weight = (contact.weight * if contact.overlap > 0.0 { growth } else { DECAY }).min(HEAVIEST);
            }
            contacts.retain(|contact| contact.weight > 1.0);
        }
    }

    /// Moves parts until none overlap, and returns whether that succeeded. It gives up after `patience` rounds with no
    /// progress, or when the work reaches `limit`. The board is then the one with the least overlap.
    pub(super) fn separate(&mut self, patience: usize, limit: Work) -> bool {
        let (mut least, mut best) = (self.total_overlap(), self.board.poses.clone());
        let mut order: Vec<usize> = Vec::new();
        let mut idle_rounds = 0;
        while least > 0.0 && idle_rounds < patience && self.may_go_on(limit) {
            order.clear();
            order.extend((0..self.contacts.len()).filter(|item| self.overlaps(*item)));
            self.random.shuffle(&mut order);
            for &item in &order {
                if self.overlaps(item) && self.may_go_on(limit) {
                    self.relocate(item);
                }
            }
            let overlap = self.total_overlap();
            idle_rounds = if overlap < PROGRESS * least { 0 } else { idle_rounds + 1 };
            if overlap < least {
                least = overlap;
                best.clone_from(&self.board.poses);
            }
            self.update_weights();
        }
        for (item, pose) in best.into_iter().enumerate() {
            self.board.move_to(item, pose);
        }
        least == 0.0
    }
}
