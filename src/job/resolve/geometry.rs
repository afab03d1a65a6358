//! Giving each operation its share of the drawing, as features.

use std::collections::BTreeSet;

use super::enclosures::{self, Selected};
use super::inlays::{around_plug, filleted};
use crate::diagnostic::{Level, Notice, NoticeKind};
use crate::distance::OffsetSide;
use crate::drawing::{Contour, Drawing, share_join};
use crate::error::Fallible;
use crate::job::Job;
use crate::job::select::picks;
use crate::progress::Stage;
use crate::setup::{Drawn, Features, Kind, Operation};

/// The geometry that each operation selects.
pub(crate) struct Selection {
    pub(crate) all: Vec<Selected>,
    /// The contours that selection by position leaves to no operation.
    pub(crate) unpicked: Vec<Contour>,
}

/// Adds the notices that `work` gives about one operation's geometry. A floor tool's are dropped, because its carving
/// gives the same.
fn noting<T>(
    operation: &Operation,
    notices: &mut Vec<Notice>,
    work: impl FnOnce(&mut Vec<Notice>) -> Fallible<T>,
) -> Fallible<T> {
    let mut own: Vec<Notice> = Vec::new();
    let result = work(&mut own)?;
    if !operation.is_floor() {
        notices.extend(own.into_iter().map(|notice| notice.in_operation(operation.number)));
    }
    Ok(result)
}

impl Job {
    pub(crate) fn selection(
        &self,
        operations: Vec<Operation>,
        drawing: &Drawing,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Fallible<Selection> {
        let mut passed_over: Vec<Contour> = Vec::new();
        let mut all: Vec<Selected> = Vec::new();
        for operation in operations {
            self.progress.begin(Stage::Parts)?;
            let mut chosen = self.operations[operation.number].choice().of(drawing);
            let contours = std::mem::take(&mut chosen.contours);
            noting(&operation, notices, |notices| {
                chosen.contours = self.geometry.healed(contours, notices)?;
                passed_over.extend(self.operations[operation.number].pick(&mut chosen, tolerance, notices));
                Ok(())
            })?;
            let points = chosen.points.into_iter().map(|(point, _)| point).collect();
            all.push(Selected { operation, contours: chosen.contours, points });
        }
        let contours = all.iter().flat_map(|selected| &selected.contours).take_while(|_| !passed_over.is_empty());
        let taken: Vec<[u64; 4]> = contours.map(picks::identity).collect();
        let mut all = enclosures::split(all, notices);
        for Selected { operation, contours, .. } in &mut all {
            *contours = noting(operation, notices, |notices| {
                self.for_inlay(std::mem::take(contours), operation, tolerance, notices)
            })?;
        }
        Ok(Selection { all, unpicked: picks::unpicked(passed_over, &taken) })
    }

    /// Returns the operations with their features, and what each has drawn.
    pub(crate) fn with_features(
        &self,
        all: Vec<Selected>,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Fallible<(Vec<Operation>, Vec<Drawn>)> {
        let (cut_otherwise, has_several) = (starts_outside_drilling(&all), all.len() > 1);
        let (mut operations, mut drawn): (Vec<Operation>, Vec<Drawn>) = (Vec::new(), Vec::new());
        for Selected { mut operation, contours, points } in all {
            self.progress.begin(Stage::Parts)?;
            let may_nest = has_several
                && operation
                    .profile()
                    .is_some_and(|profile| matches!(profile.side, Some(OffsetSide::Outside | OffsetSide::Inside)));
            let closed: Vec<Contour> = contours.iter().filter(|contour| may_nest && contour.closed).cloned().collect();
            operation.features = noting(&operation, notices, |notices| {
                Ok(Features::new(contours, points, &operation, tolerance, notices)?)
            })?;
            drawn.push(Drawn { contours: closed, outlines: std::mem::take(&mut operation.features.outlines) });
            operations.push(operation);
        }
        // A contour that drilling skips is not lost if another operation cuts it.
        for notice in notices.iter_mut().filter(|notice| notice.id == NoticeKind::NotDrilled) {
            if notice.at.is_some_and(|at| cut_otherwise.contains(&at.map(f64::to_bits))) {
                notice.level = Level::Note;
            }
        }
        share_join(notices);
        Ok((operations, drawn))
    }

    fn for_inlay(
        &self,
        mut contours: Vec<Contour>,
        operation: &Operation,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Fallible<Vec<Contour>> {
        if operation.inlay_fillet > 0.0 {
            contours = filleted(contours, operation.inlay_fillet, tolerance, &self.progress, notices)?;
        }
        if let Some(border) = operation.plug_border {
            contours = around_plug(contours, border, tolerance, notices)?;
        }
        Ok(contours)
    }
}

/// Returns the start point of each contour that an operation other than drilling selects, if the job drills at all.
fn starts_outside_drilling(all: &[Selected]) -> BTreeSet<[u64; 2]> {
    let drills = |selected: &&Selected| matches!(selected.operation.kind, Kind::Drill(_));
    if !all.iter().any(|selected| drills(&selected)) {
        return BTreeSet::new();
    }
    let contours = all.iter().filter(|selected| !drills(selected)).flat_map(|selected| &selected.contours);
    contours.map(|contour| [contour.start().x, contour.start().y].map(f64::to_bits)).collect()
}
