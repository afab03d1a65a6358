//! Dividing a contour into its dashes, which stay exact parts of its curves.

use std::rc::Rc;

use crate::curve::Curve;
use crate::drawing::{Contour, Fill};

/// A remainder shorter than this fraction of the pattern is rounding, and starts no dash.
const ROUNDING: f64 = 1e-9;

/// The lengths of dashes and gaps in turn, starting with a dash.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Pattern {
    pub(super) lengths: Rc<[f64]>,
    /// The distance into the pattern at which a contour starts.
    pub(super) offset: f64,
}

impl Pattern {
    /// Returns the pattern of an SVG or a PDF, where a list of odd length is repeated. An invalid list is solid.
    pub(super) fn repeating(lengths: &[f64], offset: f64) -> Self {
        let lengths = lengths.repeat(1 + lengths.len() % 2);
        let is_valid = lengths.iter().all(|length| *length >= 0.0 && length.is_finite()) && offset.is_finite();
        let has_gaps = lengths.iter().skip(1).step_by(2).any(|gap| *gap > 0.0);
        if is_valid && has_gaps { Self { lengths: lengths.into(), offset } } else { Self::default() }
    }

    /// Returns the pattern of a DXF line type, whose gaps are negative.
    pub(super) fn signed(lengths: &[f64], scale: f64) -> Self {
        let mut in_turn: Vec<f64> = vec![0.0];
        for length in lengths {
            if (*length < 0.0) != in_turn.len().is_multiple_of(2) {
                in_turn.push(0.0);
            }
            let last = in_turn.len() - 1;
            in_turn[last] += length.abs() * scale;
        }
        in_turn.resize(in_turn.len().next_multiple_of(2), 0.0);
        Self::repeating(&in_turn, 0.0)
    }

    pub(super) fn is_solid(&self) -> bool {
        self.lengths.is_empty()
    }

    pub(super) fn has_dots(&self) -> bool {
        self.lengths.iter().step_by(2).any(|dash| *dash == 0.0)
    }

    fn period(&self) -> f64 {
        self.lengths.iter().sum()
    }

    /// Returns an upper bound on the number of dashes in `contour`.
    pub(super) fn count(&self, contour: &Contour) -> f64 {
        if self.is_solid() {
            return 0.0;
        }
        (contour.length() / self.period() + 1.0) * 0.5 * self.lengths.len() as f64
    }

    /// Returns the dashes of `contour`. The pattern must not be solid.
    pub(super) fn divide(&self, contour: &Contour) -> Vec<Contour> {
        let slight = ROUNDING * self.period();
        let (mut index, mut left) = (0, self.lengths[0] - self.offset.rem_euclid(self.period()));
        let mut drawn: Vec<Curve> = Vec::new();
        for curve in &contour.curves {
            let (mut from, mut rest) = (0.0, curve.length());
            while rest > slight {
                while left <= slight {
                    index = (index + 1) % self.lengths.len();
                    left += self.lengths[index];
                }
                let step = left.min(rest);
                let to = curve.advance(from, step).filter(|_| rest - step > slight).unwrap_or(1.0);
                if index % 2 == 0 && to > from {
                    drawn.push(curve.part(from, to));
                }
                (from, rest, left) = (to, rest - step, left - step);
            }
        }
        let mut dashes = Contour::unbroken(drawn, &contour.style);
        for dash in &mut dashes {
            dash.fill = Fill { paint: None, ..contour.fill };
        }
        dashes
    }
}
