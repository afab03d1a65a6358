//! Where each of a job's settings was given: on a line of its file, or as a flag.

use crate::declare::table::Lines;

#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    /// The line of each job-wide key.
    job: Lines,
    /// The first line of each operation, and the line of each of its keys.
    operations: Vec<(usize, Lines)>,
    /// The first line of each placement.
    placements: Vec<usize>,
    /// The keys that flags override in every operation.
    flags: Vec<&'static str>,
    /// The job-wide keys that flags give.
    job_flags: Vec<&'static str>,
}

impl Origins {
    pub(crate) fn new(sections: impl IntoIterator<Item = Lines>) -> Self {
        Self { job: sections.into_iter().flatten().collect(), ..Self::default() }
    }

    pub(crate) fn add_operation(&mut self, first_line: usize, lines: Lines) {
        self.operations.push((first_line, lines));
    }

    pub(crate) fn add_placement(&mut self, first_line: usize) {
        self.placements.push(first_line);
    }

    pub(crate) fn placement_line(&self, placement: usize) -> Option<usize> {
        self.placements.get(placement).copied()
    }

    pub(crate) fn add_flags(&mut self, for_job: &[&'static str], for_operations: &[&'static str]) {
        self.job.retain(|key, _| !for_job.contains(&key.as_str()));
        self.job_flags.extend(for_job);
        self.flags.extend(for_operations);
    }

    pub(crate) fn is_job_flag(&self, key: &str) -> bool {
        self.job_flags.contains(&key)
    }

    pub(crate) fn is_flag(&self, key: &str) -> bool {
        self.flags.contains(&key)
    }

    /// Returns the line that sets `key`, or else the first line of `operation`.
    pub(crate) fn line(&self, operation: Option<usize>, key: &str) -> Option<usize> {
        let Some(operation) = operation else { return self.job.get(key).copied() };
        let (first, lines) = self.operations.get(operation)?;
        Some(*lines.get(key).filter(|_| !self.is_flag(key)).unwrap_or(first))
    }
}
