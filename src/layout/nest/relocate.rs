//! Finding the pose at which one part overlaps the others least.
//!
//! Random poses are tried, some near the present one and some anywhere. The best few are then refined by a pattern
//! search.

use fastrand::Rng;

use super::board::{Board, Occupant};
use super::catalogue::{Kind, Pose};
use super::shape::Work;
use crate::tune;

/// The number of the best samples that are refined.
const REFINED: usize = 3;

#[derive(Clone, Copy)]
struct Candidate {
    pose: Pose,
    loss: f32,
}

/// The search for one item, which has been lifted off the board.
pub(super) struct Relocation<'a> {
    pub(super) board: &'a Board<'a>,
    pub(super) kind: &'a Kind,
    /// The factor on the item's overlap with each occupant.
    pub(super) weights: &'a [f32],
    pub(super) neighbours: &'a mut Vec<Occupant>,
    pub(super) random: &'a mut Rng,
    pub(super) work: &'a mut Work,
}

impl Relocation<'_> {
    /// Returns the weighted overlap of `pose` with `occupants`, or any value of at least `bound` if it is no less.
    #[inline]
    fn loss_among(
        board: &Board,
        weights: &[f32],
        occupants: &[Occupant],
        pose: Pose,
        bound: f32,
        work: &mut Work,
    ) -> f32 {
        let (octagon, mut loss) = (board.octagon(pose).grown(board.catalogue.gap), 0.0);
        *work += 30 + 3 * occupants.len() as Work / 2;
        for occupant in occupants {
            if occupant.octagon.meets(octagon) {
                loss += weights[occupant.number] * board.overlap(pose, occupant.pose, work);
                if loss >= bound {
                    break;
                }
            }
        }
        loss
    }

    fn random_shape(&mut self) -> usize {
        let count = if self.random.bool() { self.kind.square } else { self.kind.shapes.len() };
        self.kind.shapes.start + self.random.usize(..count)
    }

    fn sample_anywhere(&mut self) -> Option<Pose> {
        let (shape, sheet) = (self.random_shape(), self.random.usize(..self.board.sheets.len()));
        let [least, most] = self.board.catalogue.range(shape, self.board.length_of(sheet))?;
        Some(Pose { shape, sheet, at: [0, 1].map(|axis| least[axis] + self.random.f32() * (most[axis] - least[axis])) })
    }

    fn sample_near(&mut self, pose: Pose) -> Option<Pose> {
        let size = self.board.catalogue.shapes[pose.shape].size();
        let at = [0, 1].map(|axis| pose.at[axis] + (self.random.f32() - 0.5) * size[axis] * tune(3, 1.0));
        let shape = self.random_shape();
        self.board.clamped(Pose { shape, at, ..pose })
    }

    /// Improves a candidate by steps that start at the fraction `first` of the part's size, and end at `last`.
    fn refined(&mut self, mut best: Candidate, first: f32, last: f32) -> Candidate {
        const DIRECTIONS: [[f32; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [0.7, 0.7], [0.7, -0.7]];
        let board = self.board;
        let [width, height] = board.catalogue.shapes[best.pose.shape].size();
        let size = width.min(height) + board.catalogue.gap;
        let (mut step, least_step) = (first * size, (last * size).max(board.catalogue.epsilon));
        // The neighbours are those within `reach` of the pose `centre`.
        let (mut centre, mut reach) = (best.pose, -1.0);
        let mut direction = self.random.usize(..DIRECTIONS.len());
        while best.loss > 0.0 && step > least_step {
            if (best.pose.at[0] - centre.at[0]).abs() + (best.pose.at[1] - centre.at[1]).abs() + step > reach {
                (centre, reach) = (best.pose, 4.0 * step);
                self.neighbours.clear();
                self.neighbours.extend(board.near(centre, reach, self.work));
            }
            let mut has_improved = false;
            for sign in [step, -step] {
                let at = [0, 1].map(|axis| best.pose.at[axis] + sign * DIRECTIONS[direction][axis]);
                let Some(pose) = board.clamped(Pose { at, ..best.pose }).filter(|pose| pose.at != best.pose.at) else {
                    continue;
                };
                let loss = Self::loss_among(board, self.weights, self.neighbours, pose, best.loss, self.work);
                if loss < best.loss {
                    (best, has_improved) = (Candidate { pose, loss }, true);
                    break;
                }
            }
            if has_improved {
                step *= tune(4, 1.1);
            } else {
                step *= tune(5, 0.7);
                direction = (direction + 1) % DIRECTIONS.len();
            }
        }
        best
    }

    /// Returns the best pose found for an item that was at `present`.
    pub(super) fn best_pose(&mut self, present: Pose) -> Pose {
        let board = self.board;
        let size = board.catalogue.shapes[present.shape].size();
        let is_alike = |a: Pose, b: Pose| {
            (a.shape, a.sheet) == (b.shape, b.sheet)
                && (0..2).all(|axis| (a.at[axis] - b.at[axis]).abs() < tune(6, 0.1) * size[axis])
        };
        let (near, far) = (tune(7, 25.0) as usize, tune(8, 50.0) as usize);
        let mut best = [Candidate { pose: present, loss: f32::INFINITY }; REFINED];
        let keep = tune(9, 3.0) as usize;
        let best = &mut best[..keep];
        for sample in 0..=near + far {
            let pose = match sample {
                0 => Some(present),
                _ if sample <= near => self.sample_near(present),
                _ => self.sample_anywhere(),
            };
            let Some(pose) = pose else { continue };
            let bound = best[keep - 1].loss;
            let loss = Self::loss_among(board, self.weights, &board.sheets[pose.sheet], pose, bound, self.work);
            if loss == 0.0 {
                return pose;
            }
            if loss >= bound {
                continue;
            }
            let rival = best.iter().position(|other| is_alike(other.pose, pose)).unwrap_or(keep - 1);
            if loss < best[rival].loss {
                best[rival] = Candidate { pose, loss };
                best.sort_by(|a, b| a.loss.total_cmp(&b.loss));
            }
        }
        let mut winner = best[0];
        for candidate in best.iter().filter(|candidate| candidate.loss.is_finite()) {
            let refined = self.refined(*candidate, tune(10, 0.25), tune(11, 0.02));
            if refined.loss < winner.loss {
                winner = refined;
            }
            if winner.loss == 0.0 {
                break;
            }
        }
        self.refined(winner, tune(12, 0.01), tune(13, 0.001)).pose
    }
}
