//! Improving a layout by shortening its last sheet, and separating the parts that then overlap.

use fastrand::Rng;

use super::board::Board;
use super::catalogue::Pose;
use super::separate::Separator;
use super::shape::Work;
use crate::progress::Progress;
use crate::tune;

/// One of the searches that run side by side.
pub(super) struct Search<'a> {
    /// The best layout so far, which has no overlap.
    pub(super) best: Board<'a>,
    separator: Separator<'a>,
    /// Whether the separator has a shorter layout that it has failed to separate.
    is_stuck: bool,
    /// The fraction of the total length by which the next attempt shortens the layout.
    step: f32,
}

/// Returns `board` with its last sheet shorter by `amount`. The parts to the right of a random line move left.
fn shortened<'a>(board: &Board<'a>, amount: f32, random: &mut Rng) -> Option<Board<'a>> {
    let (mut board, last) = (board.clone(), board.sheets.len() - 1);
    let line = random.f32() * board.length;
    board.length -= amount;
    for item in 0..board.poses.len() {
        let mut pose = board.poses[item];
        if pose.sheet != last {
            continue;
        }
        if pose.at[0] > line {
            pose.at[0] -= amount;
        }
        let shapes = board.catalogue.kind_of(item).shapes.clone();
        let turned = || shapes.clone().find_map(|shape| board.clamped(Pose { shape, ..pose }));
        let at = board.catalogue.size.map(|side| side * random.f32());
        let on_another_sheet = (last > 0).then(|| Pose { sheet: random.usize(..last), at, ..pose });
        let pose = board.clamped(pose).or_else(turned).or_else(|| board.clamped(on_another_sheet?))?;
        board.move_to(item, pose);
    }
    Some(board)
}

/// Swaps two large parts of different kinds, to get out of an arrangement that cannot be separated.
fn disturbed<'a>(board: &Board<'a>, random: &mut Rng) -> Board<'a> {
    let (mut board, items) = (board.clone(), &board.catalogue.items);
    let area = |item: usize| board.catalogue.kind_of(item).area;
    let mut remaining = f64::from(tune(19, 0.75)) * (0..items.len()).map(area).sum::<f64>();
    let large = (0..items.len()).take_while(|item| {
        remaining -= area(*item);
        remaining + area(*item) > 0.0
    });
    let large = large.count().max(1);
    let first = random.usize(..large);
    let others =
        |count: usize| (0..count).filter(|other| items[*other].kind != items[first].kind).collect::<Vec<usize>>();
    let Some(second) = random.choice(others(large)).or_else(|| random.choice(others(items.len()))) else {
        return board;
    };
    let (a, b) = (board.poses[first], board.poses[second]);
    for (item, pose) in [(first, Pose { shape: a.shape, ..b }), (second, Pose { shape: b.shape, ..a })] {
        if let Some(pose) = board.clamped(pose) {
            board.move_to(item, pose);
        }
    }
    board
}

impl<'a> Search<'a> {
    pub(super) fn new(board: &Board<'a>, seed: u64, progress: &'a Progress) -> Self {
        Self {
            best: board.clone(),
            separator: Separator::new(board.clone(), seed, progress),
            is_stuck: false,
            step: tune(20, 0.01),
        }
    }

    /// Continues from another search's layout, if that is better.
    pub(super) fn adopt(&mut self, other: &Board<'a>) {
        if other.cost() < self.best.cost() {
            (self.best, self.is_stuck) = (other.clone(), false);
        }
    }

    /// Searches until the work reaches `limit`. `finish` is how far the final phase of small steps has come, from 0 to 1.
    /// Returns false if the layout cannot be any shorter.
    pub(super) fn run(&mut self, limit: Work, finish: Option<f32>) -> bool {
        while self.separator.may_go_on(limit) {
            if self.best.length == 0.0 {
                return false;
            }
            let step = finish.map_or(self.step, |done| tune(21, 0.001) * (1.0 - done) + tune(22, 0.0001));
            let Separator { board, random, .. } = &mut self.separator;
            let next = if self.is_stuck && finish.is_none() {
                Some(disturbed(board, random))
            } else {
                let total = self.best.length + (self.best.sheets.len() - 1) as f32 * self.best.catalogue.size[0];
                shortened(&self.best, (step * total).min(self.best.length), random)
            };
            let Some(next) = next else {
                self.step *= 0.5;
                if self.step < 1e-4 || finish.is_some() {
                    return false;
                }
                continue;
            };
            self.separator.restart(next);
            let is_coarse = self.step > tune(23, 0.001);
            let patience = if finish.is_some() {
                tune(24, 100.0)
            } else if is_coarse {
                tune(25, 100.0)
            } else {
                tune(26, 600.0)
            };
            if self.separator.separate(patience as usize, limit) {
                self.best = self.separator.board.clone();
                self.best.trim();
                self.is_stuck = false;
            } else if is_coarse {
                self.step *= tune(27, 0.5);
            } else {
                self.is_stuck = tune(28, 1.0) > 0.0;
            }
        }
        true
    }
}
