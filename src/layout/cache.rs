//! The last few nests, so that an editor need not wait for one again after an edit that leaves the parts as they are.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use super::nest::nest;
use super::request::{Position, Refusal, Request};
use crate::progress::Progress;

/// The number of nests that are kept: enough for a few steps of undo.
const KEPT: usize = 8;

#[derive(Debug, Default)]
pub(crate) struct NestCache(Mutex<VecDeque<(Request, Vec<Position>)>>);

impl NestCache {
    pub(crate) fn nest(&self, request: &Request, progress: &Progress) -> Result<Vec<Position>, Refusal> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, positions)) = known().iter().find(|(own, _)| own == request) {
            return Ok(positions.clone());
        }
        let positions = nest(request, progress)?;
        let mut known = known();
        known.push_front((request.clone(), positions.clone()));
        known.truncate(KEPT);
        Ok(positions)
    }
}
