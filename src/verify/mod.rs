//! Measuring a result against its source. Nothing here fits or offsets: it only takes distances.

mod distance;
mod distant;
mod filled;
mod merged;
mod ordered;
mod program;
mod reference;
mod spatial;
#[cfg(test)]
mod tests;

pub(crate) use self::distance::{Gauge, Peak, Survey};
pub(crate) use self::distant::{Distant, MeantCorner, Wanted};
pub(crate) use self::merged::merge_fault;
pub(crate) use self::ordered::ordered_deviation;
pub(crate) use self::program::{Expected, Filling, verify_program};
pub(crate) use self::reference::{REFERENCE_SHARE, push_reference, reference};
pub(crate) use self::spatial::{Strokes, ordered_deviation_in_space};
use crate::error::Error;
use crate::path::SegmentIndex;
use crate::words::mm;

/// The share of the tolerance to which the largest deviation is found.
pub(crate) const PRECISION_SHARE: f64 = 0.002;

/// The largest distance that is no fault: the tolerance, less what the reference may itself be off by.
fn limit(tolerance: f64) -> f64 {
    tolerance * (1.0 - REFERENCE_SHARE)
}

/// A place where the result is wrong.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub(crate) peak: Peak,
    /// What the result does there.
    pub(crate) what: &'static str,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let amount =
            if fault.peak.distance.is_finite() { format!(" by {}", mm(fault.peak.distance)) } else { String::new() };
        Self::verification(fault.peak.at, format!("the result {}{amount}", fault.what))
    }
}

/// The largest deviation, and the faults.
#[derive(Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) peak: Peak,
    pub(crate) faults: Vec<Fault>,
}

impl Verdict {
    fn add(&mut self, survey: Survey, what: &'static str) {
        self.peak = self.peak.max(survey.peak);
        self.faults.extend(survey.faults.into_iter().map(|peak| Fault { peak, what }));
    }

    /// Adds a fault that has no size.
    fn fail(&mut self, at: kurbo::Point, what: &'static str) {
        self.faults.push(Fault { peak: Peak { distance: f64::INFINITY, at }, what });
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.peak = self.peak.max(other.peak);
        self.faults.extend(other.faults);
    }

    pub(crate) fn first_fault(&self) -> Option<Fault> {
        self.faults.first().copied()
    }
}

/// Measures a result that is meant to lie on its source: all of `result` must be near the source, and
/// all of the source near `complete`.
pub(crate) fn on_the_line(
    source: &SegmentIndex,
    result: &[crate::path::Segment],
    complete: &SegmentIndex,
    tolerance: f64,
) -> Verdict {
    let gauge = |target| Gauge {
        target,
        meant: 0.0,
        limit: limit(tolerance),
        precision: PRECISION_SHARE * tolerance,
        excused: &|_| false,
    };
    let (stray, missed) = rayon::join(|| gauge(source).survey(result), || gauge(complete).survey(&source.segments));
    let mut verdict = Verdict::default();
    verdict.add(stray, "strays from its source");
    verdict.add(missed, "misses part of its source");
    verdict
}
