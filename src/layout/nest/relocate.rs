//! Finding the pose at which one part overlaps the others least.
//!
//! Random poses are tried, some near the present one and some anywhere. The best few are then refined by a pattern
//! search.

use fastrand::Rng;

use super::board::{Board, Occupant};
use super::catalogue::{Kind, Pose};
use super::shape::Work;

/// The number of samples near the present pose, and anywhere. More give better moves, but fewer of them.
const NEAR_SAMPLES: usize = 8;
const FAR_SAMPLES: usize = 20;
/// Samples within this fraction of the part's size of each other would be refined to the same pose.
const ALIKE: f32 = 0.1;
/// The first and the last step of a refinement, as fractions of the part's width. Only the best result gets the fine one.
const COARSE_STEPS: (f32, f32) = (0.2, 0.02);
const FINE_STEPS: (f32, f32) = (0.01, 0.001);
/// The factors on the step after one that gains, and after one that does not.
const STEP_GROWTH: f32 = 1.1;
const STEP_DECAY: f32 = 0.55;
/// The number of the best samples that are refined.
const REFINED: usize = 2;
/// One in this many of the samples anywhere is taken in the middle of a hole, if there are any.
const HOLE_ODDS: u8 = 6;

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
    /// The number of sheets that the item may move to.
    pub(super) sheets: usize,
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
                let weight = weights[occupant.number];
                loss += weight * board.overlap(pose, occupant.pose, (bound - loss) / weight, work);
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
        let (shape, sheet) = (self.random_shape(), self.random.usize(..self.sheets));
        // A hole in which the part only just fits would seldom be hit by chance.
        if self.board.catalogue.has_holes
            && self.random.u8(..HOLE_ODDS) == 0
            && let Some(host) = self.random.choice(&self.board.sheets[sheet])
            && let Some([low, high]) = self.random.choice(&self.board.catalogue.shapes[host.pose.shape].holes)
        {
            return self.board.clamped(Pose {
                shape,
                sheet,
                at: [0, 1].map(|axis| host.pose.at[axis] + low[axis].midpoint(high[axis])),
            });
        }
        let [least, most] = self.board.catalogue.range(shape, self.board.length_of(sheet))?;
        Some(Pose { shape, sheet, at: [0, 1].map(|axis| least[axis] + self.random.f32() * (most[axis] - least[axis])) })
    }

    fn sample_near(&mut self, pose: Pose) -> Option<Pose> {
        let size = self.board.catalogue.shapes[pose.shape].size();
        let at = [0, 1].map(|axis| pose.at[axis] + (self.random.f32() - 0.5) * size[axis]);
        let shape = self.random_shape();
        self.board.clamped(Pose { shape, at, ..pose })
    }

    /// Improves a candidate by steps that start at the fraction `first` of the part's size, and end at `last`.
    fn refined(&mut self, mut best: Candidate, (first, last): (f32, f32)) -> Candidate {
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
                step *= STEP_GROWTH;
            } else {
                step *= STEP_DECAY;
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
                && (0..2).all(|axis| (a.at[axis] - b.at[axis]).abs() < ALIKE * size[axis])
        };
        let mut best = [Candidate { pose: present, loss: f32::INFINITY }; REFINED];
        for sample in 0..=NEAR_SAMPLES + FAR_SAMPLES {
            let pose = match sample {
                0 => Some(present),
                _ if sample <= NEAR_SAMPLES => self.sample_near(present),
                _ => self.sample_anywhere(),
            };
            let Some(pose) = pose else { continue };
            let bound = best[REFINED - 1].loss;
            let loss = Self::loss_among(board, self.weights, &board.sheets[pose.sheet], pose, bound, self.work);
            if loss == 0.0 {
                return pose;
            }
            if loss >= bound {
                continue;
            }
            let rival = best.iter().position(|other| is_alike(other.pose, pose)).unwrap_or(REFINED - 1);
            if loss < best[rival].loss {
                best[rival] = Candidate { pose, loss };
                best.sort_by(|a, b| a.loss.total_cmp(&b.loss));
            }
        }
        let mut winner = best[0];
        for candidate in best.iter().filter(|candidate| candidate.loss.is_finite()) {
            let refined = self.refined(*candidate, COARSE_STEPS);
            if refined.loss < winner.loss {
                winner = refined;
            }
            if winner.loss == 0.0 {
                break;
            }
        }
        self.refined(winner, FINE_STEPS).pose
    }
}
