//! Outlines that are made of open strokes, which cross or nearly meet.
//!
//! Such strokes are cut on the line, but they still free a piece. A profile is therefore split into up to four
//! operations: that piece's holes, other closed contours in it, the strokes within it, and the rest.

use kurbo::{Point, Rect};

use crate::diagnostic::{Message, Notice, NoticeKind, fix_to, message};
use crate::distance::OffsetSide;
use crate::drawing::{Contour, OpenPaths};
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, parents};
use crate::setup::{Features, Kind, Operation};
use crate::stock::{Kerf, Pieces, SHEET};

/// The pitch of the rows on which pieces are found, in mm. Ends that are closer than this count as meeting.
const PITCH: f64 = 0.5;
/// A point is tested this far to each side of a stroke, in mm, which is clear of its kerf in that model.
const BESIDE: f64 = 2.0 * PITCH;
/// The accuracy of the geometry here, in mm.
const ACCURACY: f64 = 0.1 * PITCH;
/// Strokes of a greater total length, in mm, are a picture and not the outlines of parts. They would be slow to search.
const LONGEST: f64 = 200_000.0;

/// The groups into which a profile is split, in the order in which they are cut.
const HOLES: usize = 0;
const CLOSED_WITHIN: usize = 1;
const STROKES_WITHIN: usize = 2;
const REST: usize = 3;

/// An operation, and the healed geometry that it selects.
pub(crate) struct Selected {
    pub(crate) operation: Operation,
    pub(crate) contours: Vec<Contour>,
    pub(crate) points: Vec<Point>,
}

impl Selected {
    /// Returns the same operation with other geometry.
    pub(crate) fn with_geometry(&self, contours: Vec<Contour>, points: Vec<Point>) -> Self {
        Self { operation: self.operation.with_features(Features::default()), contours, points }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.contours.is_empty() && self.points.is_empty()
    }
}

fn is_stroke(contour: &Contour) -> bool {
    !contour.closed && contour.style.line_type.is_none()
}

fn cuts_outside(operation: &Operation) -> bool {
    operation.profile().is_some_and(|profile| profile.side == Some(OffsetSide::Outside))
}

/// Returns the pieces that the strokes of `selections` free, if there are any.
fn enclosed<'a>(selections: impl Iterator<Item = &'a Selected> + Clone) -> Option<Pieces> {
    let strokes = selections.clone().flat_map(|selected| &selected.contours).filter(|contour| is_stroke(contour));
    let length: f64 = strokes.clone().map(|stroke| stroke.bounds().size().to_vec2().hypot()).sum();
    if length == 0.0 || length > LONGEST {
        return None;
    }
    let ends: Vec<Point> = strokes.clone().flat_map(|stroke| [stroke.start(), stroke.end()]).collect();
    let near_ends = BoxIndex::of_points(ends.iter().copied());
    let mut segments: Vec<Segment> = strokes.flat_map(|stroke| stroke.reference(ACCURACY)).collect();
    // A closed contour on which strokes end is one side of the piece next to it.
    for contour in selections.clone().flat_map(|selected| &selected.contours).filter(|contour| contour.closed) {
        let mut near: Vec<Point> = Vec::new();
        near_ends.for_each(contour.bounds(), ACCURACY, |end| near.push(ends[end]));
        if near.len() >= 2 {
            let own = SegmentIndex::new(contour.reference(ACCURACY));
            if near.iter().filter(|end| own.any_within(**end, ACCURACY).is_some()).count() >= 2 {
                segments.extend(own.segments);
            }
        }
    }
    for selected in selections {
        segments.extend(OpenPaths::of(&selected.contours).gaps.iter().map(|gap| Segment::line(gap.from, gap.to)));
    }
    let kerfs: Vec<Kerf> = segments.into_iter().map(|segment| Kerf { segment, radius: 0.0, time: 0 }).collect();
    Some(Pieces::new(&kerfs, PITCH)).filter(|pieces| pieces.pieces.len() > 1)
}

/// Splits each profile that cuts something within an outline of strokes.
pub(super) fn split(all: Vec<Selected>, notices: &mut Vec<Notice>) -> Vec<Selected> {
    // The operations that cut parts out share their outlines.
    let around_parts = enclosed(all.iter().filter(|selected| cuts_outside(&selected.operation)));
    let holes = around_parts.as_ref().map(|pieces| holes(&all, pieces));
    let mut holes = holes.into_iter().flatten();
    let mut split: Vec<Selected> = Vec::new();
    for selected in all {
        let is_on_the_line = selected.operation.profile().is_some_and(|profile| profile.side.is_none());
        let own = if is_on_the_line { enclosed([&selected].into_iter()) } else { None };
        let Some(pieces) = own.as_ref().or(around_parts.as_ref().filter(|_| cuts_outside(&selected.operation))) else {
            split.push(selected);
            continue;
        };
        let Selected { operation, contours, mut points } = selected;
        let mut groups: [Vec<Contour>; REST + 1] = Default::default();
        for contour in contours {
            let is_hole = !is_on_the_line && contour.closed && holes.next() == Some(true);
            let group = match piece_around(&contour, pieces) {
                Some(_) if is_hole && operation.profile().is_some_and(|profile| !profile.is_side_given) => HOLES,
                Some(_) if contour.closed => CLOSED_WITHIN,
                Some(_) => STROKES_WITHIN,
                None => REST,
            };
            groups[group].push(contour);
        }
        // A mark on a closed contour stays with it, so that the planner cuts the mark first.
        let boxes: Vec<Rect> = groups[CLOSED_WITHIN].iter().map(Contour::bounds).collect();
        let index = BoxIndex::new(boxes.iter().copied());
        let is_mark = |stroke: &mut Contour| {
            let (bounds, mut is_mark) = (stroke.bounds(), false);
            index.for_each(bounds, 0.0, |other| is_mark |= bounds.size().max_side() < boxes[other].size().max_side());
            is_mark
        };
        let marks: Vec<Contour> = groups[STROKES_WITHIN].extract_if(.., is_mark).collect();
        groups[CLOSED_WITHIN].extend(marks);
        if let Some(first) = groups[HOLES].first().or(groups[CLOSED_WITHIN].first()) {
            notices.push(notice(first.start(), !groups[HOLES].is_empty()).in_operation(operation.number));
        }
        for (group, contours) in groups.into_iter().enumerate().filter(|(_, contours)| !contours.is_empty()) {
            let mut operation = operation.with_features(Features::default());
            if let Kind::Profile(profile) = &mut operation.kind
                && group == HOLES
            {
                profile.side = Some(OffsetSide::Inside);
                profile.tabs = profile.tabs.take().filter(|tabs| tabs.held_slug.is_some());
            }
            split.push(Selected { operation, contours, points: std::mem::take(&mut points) });
        }
        if split.last().is_none_or(|last| last.operation.number != operation.number) {
            split.push(Selected { operation, contours: Vec::new(), points });
        }
    }
    split
}

fn notice(at: Point, are_holes: bool) -> Notice {
    let side = if are_holes {
        message![", as holes; ", fix_to("side", "outside"), " on that operation keeps them as parts instead"]
    } else {
        Message::default()
    };
    let message = message!["open strokes form an outline, so the contours in it, the first here, are cut first", side];
    Notice::note(NoticeKind::StrokeOutline, message).at(at)
}

/// Returns a piece that `contour` lies in, if there is one on both of its sides all along.
fn piece_around(contour: &Contour, pieces: &Pieces) -> Option<usize> {
    /// The most curves of a contour that are tested.
    const SAMPLES: usize = 8;
    let mut around: Option<usize> = None;
    for curve in contour.curves.iter().step_by(contour.curves.len().div_ceil(SAMPLES)) {
        for distance in if contour.closed { [0.0; 2] } else { [BESIDE, -BESIDE] } {
            match pieces.at(curve.offset_point(0.5, distance)) {
                Some(SHEET) => return None,
                found => around = around.or(found),
            }
        }
    }
    around
}

/// Returns, for each closed contour of the operations that cut parts out, whether it is a hole in one of `pieces`.
/// Where closed contours nest, the strokes around them are a sheet's border or a score, and nesting decides as usual.
fn holes(all: &[Selected], pieces: &Pieces) -> Vec<bool> {
    let contours =
        all.iter().filter(|selected| cuts_outside(&selected.operation)).flat_map(|selected| &selected.contours);
    let closed: Vec<&Contour> = contours.filter(|contour| contour.closed).collect();
    let paths: Vec<ArcPath> = closed.iter().map(|contour| ArcPath::ring(contour.reference(ACCURACY))).collect();
    let around: Vec<Option<usize>> = closed.iter().map(|contour| piece_around(contour, pieces)).collect();
    let mut has_nesting = vec![false; pieces.pieces.len()];
    for (piece, parent) in around.iter().zip(parents(&paths.iter().collect::<Vec<&ArcPath>>(), ACCURACY)) {
        if let (Some(piece), Some(_)) = (piece, parent) {
            has_nesting[*piece] = true;
        }
    }
    around.into_iter().map(|piece| piece.is_some_and(|piece| !has_nesting[piece])).collect()
}
