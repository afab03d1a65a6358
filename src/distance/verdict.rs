//! The outcome of a measurement.

use kurbo::Point;

use super::{Hausdorff, Peak, Survey};
use crate::diagnostic::{message, mm};
use crate::error::{Error, Failure};
use crate::path::{Segment, SegmentIndex};

/// A position where the result is wrong.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    pub(crate) peak: Peak,
    /// A description of the fault, which completes "the result …".
    pub(crate) what: &'static str,
    /// Whether a lower feed fixes the fault, rather than a closer fit.
    pub(crate) is_overload: bool,
}

impl From<Fault> for Failure {
    fn from(Fault { peak, what, .. }: Fault) -> Self {
        let amount = if peak.distance.is_finite() { message![" by ", mm(peak.distance)] } else { "".into() };
        Self::Verification { at: peak.at, cause: message!["the result {what}", amount], operation: None }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Failure::from(fault).into()
    }
}

/// The largest deviation, and the faults.
#[derive(Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) peak: Peak,
    pub(crate) faults: Vec<Fault>,
}

impl Verdict {
    pub(crate) fn add(&mut self, survey: Survey, what: &'static str) {
        self.peak = self.peak.max(survey.peak);
        self.faults.extend(survey.faults.into_iter().map(|peak| Fault { peak, what, is_overload: false }));
    }

    pub(crate) fn fail_by(&mut self, at: Point, distance: f64, what: &'static str) {
        self.faults.push(Fault { peak: Peak { distance, at }, what, is_overload: false });
    }

    /// Adds a fault that has no size.
    pub(crate) fn fail(&mut self, at: Point, what: &'static str) {
        self.fail_by(at, f64::INFINITY, what);
    }

    /// Adds a fault for a move that exceeds the tool's engagement limit.
    pub(crate) fn overload(&mut self, at: Point) {
        let peak = Peak { distance: f64::INFINITY, at };
        self.faults.push(Fault { peak, what: "exceeds the tool's engagement limit", is_overload: true });
    }

    /// Adds a fault for a `gap` that `result` was meant to pass.
    pub(crate) fn miss(&mut self, gap: &Segment, result: &SegmentIndex, what: &'static str) {
        let at = gap.middle();
        self.fail_by(at, result.distance(at), what);
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.peak = self.peak.max(other.peak);
        self.faults.extend(other.faults);
    }

    /// The first fault, as an error.
    pub(crate) fn passed(&self) -> Result<(), Error> {
        match self.first_fault() {
            Some(fault) => Err(fault.into()),
            None => Ok(()),
        }
    }

    pub(crate) fn first_fault(&self) -> Option<Fault> {
        self.faults.first().copied()
    }
}

/// Measures a result that is meant to lie on its source: all of `result` must be near the source, and
/// all of the source near `complete`.
pub(crate) fn on_the_line(
    source: &SegmentIndex,
    result: &[Segment],
    complete: &SegmentIndex,
    tolerance: f64,
) -> Verdict {
    let distance_to = |target| Hausdorff::to(target, tolerance);
    let (stray, missed) =
        rayon::join(|| distance_to(source).survey(result), || distance_to(complete).survey(&source.segments));
    let mut verdict = Verdict::default();
    verdict.add(stray, "strays from its source");
    verdict.add(missed, "misses part of its source");
    verdict
}
