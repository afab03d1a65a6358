//! A printer's deviation from the new arcs, if its firmware splits them into chords of a fixed length.

use kurbo::Point;

use crate::diagnostic::{Notice, NoticeKind, fix_to, message, mm};
use crate::gcode::Motion;
use crate::words::count;

/// Klipper's default `resolution`, in mm. It rounds the number of chords down, so one may be nearly twice as long.
const CHORD: f64 = 1.0;

/// The new arcs whose chords deviate by more than the tolerance.
#[derive(Clone, Copy, Default)]
pub(super) struct CoarseArcs {
    count: usize,
    /// The worst arc's chord deviation, radius and midpoint.
    stray: f64,
    radius: f64,
    at: Point,
}

impl CoarseArcs {
    pub(super) fn measure(&mut self, motion: &Motion, tolerance: f64) {
        let Some(turn) = motion.turn else { return };
        let radius = turn.radials(motion).0.hypot();
        let chords = (motion.length() / CHORD).floor().max(1.0);
        let stray = radius * (1.0 - (0.5 * turn.sweep(motion) / chords).cos());
        if stray > tolerance {
            self.add(Self { count: 1, stray, radius, at: motion.position(0.5).xy() });
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        let worst = if other.stray > self.stray { other } else { *self };
        *self = Self { count: self.count + other.count, ..worst };
    }

    /// Returns a note rather than a warning, because the file does not say how the printer's firmware is configured.
    pub(super) fn notice(self, tolerance: f64) -> Option<Notice> {
        // A chord of length c sags by about c² / 8r.
        let safe_radius = ((2.0 * CHORD).powi(2) / (8.0 * tolerance)).ceil();
        let finding = message![
            "the deviation is that of exact arcs. With Klipper's default chords of ",
            mm(CHORD),
            ", ",
            count(self.count, "new arc"),
            " would be out of tolerance, \
            the worst by ",
            mm(self.stray),
            " at a radius of ",
            mm(self.radius)
        ];
        let message = message![
            finding,
            "; set a finer resolution in [gcode_arcs], or give ",
            fix_to("least-radius", safe_radius)
        ];
        (self.count > 0).then(|| Notice::note(NoticeKind::ArcChords, message).at(self.at))
    }
}
