//! Improving a layout by shortening or emptying its last sheet, and separating the parts that then overlap.

use fastrand::Rng;

use super::board::Board;
use super::catalogue::Pose;
use super::separate::Separator;
use super::shape::Work;
use crate::progress::Progress;

/// The steps by which the layout is shortened, as fractions of its length. They are halved after each failure, from the
/// first to the usual. The final phase goes from the finishing step to the least.
const FIRST_STEP: f32 = 0.01;
const USUAL_STEP: f32 = 0.001;
const FINISHING_STEP: f32 = 0.0007;
const LEAST_STEP: f32 = 0.0001;
/// The rounds without progress after which a separation is given up: where there is something else to try, and at the
/// usual step.
const SHORT_PATIENCE: usize = 100;
const LONG_PATIENCE: usize = 900;
/// The large parts are the largest that together have this fraction of the area.
const LARGE_PARTS: f64 = 0.75;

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

/// Returns `board` with a part of its last sheet moved to another. Half of the time it takes the position of a smaller
/// part, which goes to the last sheet in exchange.
fn relieved<'a>(board: &Board<'a>, random: &mut Rng) -> Option<Board<'a>> {
    let (mut board, catalogue, last) = (board.clone(), board.catalogue, board.sheets.len() - 1);
    let item = random.choice(board.last_items().collect::<Vec<usize>>())?;
    let pose = board.poses[item];
    let is_smaller = |other: &usize| {
        board.poses[*other].sheet < last && catalogue.kind_of(*other).area < catalogue.kind_of(item).area
    };
    let smaller =
        random.choice((0..board.poses.len()).filter(is_smaller).collect::<Vec<usize>>()).filter(|_| random.bool());
    let exchange =
        smaller.and_then(|other| Some((other, board.clamped(Pose { shape: board.poses[other].shape, ..pose })?)));
    let target = match exchange {
        Some((other, _)) => Pose { shape: pose.shape, ..board.poses[other] },
        None => Pose { sheet: random.usize(..last), at: catalogue.size.map(|side| side * random.f32()), ..pose },
    };
    board.move_to(item, board.clamped(target)?);
    if let Some((other, pose)) = exchange {
        board.move_to(other, pose);
    }
    Some(board)
}

/// Swaps two large parts of different kinds, to get out of an arrangement that cannot be separated.
fn disturbed<'a>(board: &Board<'a>, random: &mut Rng) -> Board<'a> {
    let (mut board, items) = (board.clone(), &board.catalogue.items);
    let area = |item: usize| board.catalogue.kind_of(item).area;
    let mut remaining = LARGE_PARTS * (0..items.len()).map(area).sum::<f64>();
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
            step: FIRST_STEP,
        }
    }

    /// Continues from another search's layout, if that is better.
    pub(super) fn adopt(&mut self, other: &Board<'a>) {
        if other.cost() < self.best.cost() {
            (self.best, self.is_stuck) = (other.clone(), false);
        }
    }

    /// Separates `board`, and keeps the result if that succeeds.
    fn attempt(&mut self, board: Board<'a>, patience: usize, limit: Work) -> bool {
        self.separator.restart(board);
        let has_succeeded = self.separator.separate(patience, limit);
        if has_succeeded {
            self.best.clone_from(&self.separator.board);
            self.best.trim();
        }
        has_succeeded
    }

    /// Tries to take a part off the last sheet. Shortening alone would force many off at once, where they lie in a column.
    fn relieve(&mut self, limit: Work) {
        let Some(board) = relieved(&self.best, &mut self.separator.random) else { return };
        self.separator.is_last_sheet_closed = true;
        if self.attempt(board, SHORT_PATIENCE, limit) {
            self.step = FIRST_STEP;
        }
        (self.separator.is_last_sheet_closed, self.is_stuck) = (false, false);
    }

    /// Tries a shorter layout. Returns false if some part is too long for any.
    fn shorten(&mut self, limit: Work, finish: Option<f32>) -> bool {
        let step = finish.map_or(self.step, |done| FINISHING_STEP * (1.0 - done) + LEAST_STEP);
        let Separator { board, random, .. } = &mut self.separator;
        let next = if self.is_stuck && finish.is_none() {
            Some(disturbed(board, random))
        } else {
            let total = self.best.length + (self.best.sheets.len() - 1) as f32 * self.best.catalogue.size[0];
            shortened(&self.best, (step * total).min(self.best.length), random)
        };
        let Some(next) = next else {
            self.step *= 0.5;
            return self.step > LEAST_STEP && finish.is_none();
        };
        let is_coarse = self.step > USUAL_STEP;
        let patience =
            if finish.is_some() || is_coarse || self.best.sheets.len() > 1 { SHORT_PATIENCE } else { LONG_PATIENCE };
        let has_succeeded = self.attempt(next, patience, limit);
        self.is_stuck = !has_succeeded && !is_coarse;
        if !has_succeeded && is_coarse {
            self.step *= 0.5;
        }
        true
    }

    /// Searches until the work reaches `limit`. `finish` is how far the final phase of small steps has come, from 0 to 1.
    /// Returns false if the layout cannot be any shorter.
    pub(super) fn run(&mut self, limit: Work, finish: Option<f32>) -> bool {
        while self.separator.may_go_on(limit) {
            if self.best.length == 0.0 {
                return false;
            }
            if self.best.sheets.len() > 1 && finish.is_none() && self.separator.random.bool() {
                self.relieve(limit);
            } else if !self.shorten(limit, finish) {
                return false;
            }
        }
        true
    }
}
