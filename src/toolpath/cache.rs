//! Reusing plans between the runs of an editor, so that a change to one operation does not replan the others.
//!
//! A plan is reused only if everything that its planner reads is the same, so the program is the one that a run without
//! the cache gives. Leads, tabs and feeds depend on the whole job, and are always worked out again. So is verification.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kurbo::Point;

use super::Plan;
use super::pocket::rest::Rest;
use super::profile::routes::Routes;
use crate::drawing::Contour;
use crate::path::Segment;
use crate::setup::Operation;

/// Everything that planning one operation reads, except its questions about the other operations.
#[derive(PartialEq)]
pub(super) struct Inputs {
    /// The settings and the state of the retries, in their debug format, which is exact.
    settings: String,
    traced: Vec<Contour>,
    walls: Vec<Contour>,
    /// The paths of earlier tools, for rest machining.
    cleared: Vec<Vec<Segment>>,
}

impl Inputs {
    /// `settings` is whatever the planner reads besides the operation's features.
    pub(super) fn new(operation: &Operation, settings: impl fmt::Debug, rest: &Rest) -> Self {
        let features = &operation.features;
        let radii: Vec<f64> = rest.earlier.iter().map(|cleared| cleared.radius).collect();
        let own =
            (&features.is_own_wall, &features.common_lines, &features.mitres, operation.purpose, operation.is_rest);
        Self {
            settings: format!("{settings:?} {own:?} {radii:?} {}", operation.offset()),
            traced: features.traced.clone(),
            walls: features.walls.clone(),
            cleared: rest.earlier.iter().map(|cleared| cleared.paths.segments.clone()).collect(),
        }
    }
}

struct Entry {
    inputs: Inputs,
    plan: Plan,
    routes: Routes,
}

/// The plans of one run, and those that it may reuse.
#[derive(Default)]
pub(crate) struct PlanCache {
    earlier: Vec<Arc<Entry>>,
    current: Mutex<Current>,
}

#[derive(Default)]
struct Current {
    entries: Vec<Arc<Entry>>,
    /// The numbers of the operations that were planned afresh.
    replanned: BTreeSet<usize>,
}

impl fmt::Debug for PlanCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PlanCache").finish_non_exhaustive()
    }
}

impl PlanCache {
    fn current(&self) -> MutexGuard<'_, Current> {
        self.current.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the earlier plan with these inputs, if the other operations still give the same answers to its questions.
    pub(super) fn find(&self, inputs: &Inputs, is_cut_otherwise: impl Fn(Point) -> bool) -> Option<(Plan, Routes)> {
        let has_same_answers = |plan: &Plan| plan.questions.iter().all(|(at, answer)| is_cut_otherwise(*at) == *answer);
        let entry = self.earlier.iter().find(|entry| entry.inputs == *inputs && has_same_answers(&entry.plan))?;
        self.current().entries.push(Arc::clone(entry));
        Some((entry.plan.clone(), entry.routes.clone()))
    }

    /// Stores the new plan of the job's operation `number`.
    pub(super) fn add(&self, number: usize, inputs: Inputs, plan: &Plan, routes: &Routes) {
        let entry = Arc::new(Entry { inputs, plan: plan.clone(), routes: routes.clone() });
        let mut current = self.current();
        current.entries.push(entry);
        current.replanned.insert(number);
    }

    /// Returns a cache for the next run. The plans of a run that was cancelled or refused are incomplete, so some older
    /// ones are kept too.
    #[cfg(feature = "page")]
    pub(crate) fn next(&self) -> Self {
        /// The most plans that are kept from before the last run.
        const MOST_OLDER: usize = 24;
        let mut earlier = self.current().entries.clone();
        let is_new = |entry: &&Arc<Entry>| !earlier.iter().any(|known| Arc::ptr_eq(known, entry));
        let older: Vec<Arc<Entry>> = self.earlier.iter().filter(is_new).take(MOST_OLDER).cloned().collect();
        earlier.extend(older);
        Self { earlier, current: Mutex::default() }
    }

    #[cfg(feature = "page")]
    pub(crate) fn replanned(&self) -> Vec<usize> {
        self.current().replanned.iter().copied().collect()
    }
}
