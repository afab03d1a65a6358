//! What an operation works on, sorted by how it is treated, and in the form that it is measured in.

use std::sync::OnceLock;

use kurbo::Point;
use rayon::prelude::*;

use super::place::open_end;
use super::{OperationKind, Side};
use crate::budget;
use crate::distance::{ExactOffset, OffsetSide, ShapedCorner};
use crate::drawing::{Contour, material};
use crate::error::Result;
use crate::notice::Notice;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, parents};
use crate::toolpath::Cutting;
use crate::verify::{Expected, Filling};
use crate::words::{count, mm};

#[derive(Default)]
pub(crate) struct Subject {
    /// Cut on the line.
    pub(crate) traced: Vec<Contour>,
    traced_reference: OnceLock<SegmentIndex>,
    tolerance: f64,
    /// Kept at a distance; closed ones have their material on the left.
    pub(crate) walls: Vec<Contour>,
    pub(crate) distant: Option<ExactOffset>,
    pub(crate) holes: Vec<Point>,
    /// Centres and radii.
    pub(super) bores: Vec<(Point, f64)>,
    /// Drawn, and left alone with a notice.
    pub(crate) ignored: Vec<Contour>,
}

impl Side {
    pub(crate) fn wanted(self) -> Option<OffsetSide> {
        match self {
            Self::Outside => Some(OffsetSide::Outside),
            Self::Inside => Some(OffsetSide::Inside),
            Self::Left => Some(OffsetSide::Left),
            Self::Right => Some(OffsetSide::Right),
            Self::On => None,
        }
    }
}

fn references(contours: &[Contour], tolerance: f64) -> Vec<ArcPath> {
    contours
        .par_iter()
        .map(|contour| ArcPath { segments: contour.reference(budget::REFERENCE * tolerance), closed: contour.closed })
        .collect()
}

impl Subject {
    /// Contours to follow at `radius` on the side `wanted`, or on the line.
    pub(crate) fn to_follow(
        contours: Vec<Contour>,
        wanted: Option<OffsetSide>,
        radius: f64,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let mut subject = Self { tolerance, ..Self::default() };
        match wanted {
            None => {
                notices
                    .extend(contours.iter().filter(|contour| !contour.closed).map(|contour| open_end(contour, None)));
                subject.traced = contours;
            }
            Some(wanted @ (OffsetSide::Outside | OffsetSide::Inside)) => {
                subject.traced = subject.take_material(contours, wanted, radius, tolerance, notices)?;
                notices.extend(
                    subject
                        .traced
                        .iter()
                        .map(|contour| open_end(contour, Some("it has no side, and is cut on the line"))),
                );
            }
            Some(wanted) => {
                subject.distant = Some(ExactOffset::new(&references(&contours, tolerance), radius, wanted));
                subject.walls = contours;
            }
        }
        Ok(subject)
    }

    /// What is cut on the line, as it is measured. It is made on first use, which a job can time for when cores are idle.
    pub(crate) fn traced_reference(&self) -> &SegmentIndex {
        self.traced_reference.get_or_init(|| {
            let mut segments: Vec<Segment> = Vec::new();
            // A few at a time, so that the reference is not held twice over.
            for batch in self.traced.chunks(1024) {
                for path in references(batch, self.tolerance) {
                    if segments.is_empty() { segments = path.segments } else { segments.extend(path.segments) }
                }
            }
            SegmentIndex::new(segments)
        })
    }

    /// What a program for it must do.
    pub(crate) fn expected<'a>(
        &'a self,
        cutting: &Cutting,
        tabs: &'a [Segment],
        corners: &'a [ShapedCorner],
    ) -> Expected<'a> {
        let filling = match cutting.kind {
            OperationKind::Pocket | OperationKind::Drill => Filling::Pocket,
            OperationKind::Hatch => Filling::Hatch { spacing: cutting.hatching.spacing },
            OperationKind::Profile => Filling::Nothing,
        };
        Expected {
            traced: self.traced_reference(),
            distant: self.distant.as_ref(),
            filling,
            holes: &self.holes,
            tabs,
            corners,
            depth: cutting.depth,
            safe_height: cutting.safe_height,
        }
    }

    /// Makes walls of the outlines, and returns what encloses nothing.
    fn take_material(
        &mut self,
        contours: Vec<Contour>,
        wanted: OffsetSide,
        radius: f64,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Contour>> {
        let (outlines, strokes) = material(contours, tolerance, notices)?;
        self.distant = Some(ExactOffset::new(outlines.iter().map(|outline| &outline.reference), radius, wanted));
        self.walls = outlines.into_iter().map(|outline| outline.contour).collect();
        Ok(strokes)
    }

    pub(super) fn new(
        contours: Vec<Contour>,
        points: Vec<Point>,
        cutting: &Cutting,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        if let Some(first) = points.first().filter(|_| cutting.kind != OperationKind::Drill) {
            notices.push(
                Notice::note(
                    "point",
                    format!("left out {}, the first here; only drilling uses points", count(points.len(), "point")),
                )
                .at(*first),
            );
        }
        let mut subject = Self { tolerance, ..Self::default() };
        match cutting.kind {
            OperationKind::Profile => {
                return Self::to_follow(contours, cutting.side.wanted(), cutting.radius, tolerance, notices);
            }
            OperationKind::Pocket | OperationKind::Hatch => {
                subject.ignored =
                    subject.take_material(contours, OffsetSide::Inside, cutting.radius, tolerance, notices)?;
                notices.extend(
                    subject.ignored.iter().map(|contour| open_end(contour, Some("it has no inside, and is left out"))),
                );
            }
            OperationKind::Drill => subject.take_holes(contours, points, cutting.radius, tolerance, notices),
        }
        Ok(subject)
    }

    fn take_holes(
        &mut self,
        contours: Vec<Contour>,
        points: Vec<Point>,
        radius: f64,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) {
        let paths = references(&contours, tolerance);
        let mut holds_another = vec![false; paths.len()];
        parents(&paths.iter().collect::<Vec<_>>(), tolerance)
            .into_iter()
            .flatten()
            .for_each(|outer| holds_another[outer] = true);
        let (mut holes, mut bored): (Vec<Point>, Vec<ArcPath>) = (points, Vec::new());
        for ((contour, path), holds_another) in contours.into_iter().zip(paths).zip(holds_another) {
            // A circle with something inside it is a part's outline, and boring it would destroy the part.
            match path.as_circle(budget::ROUND_HOLE * tolerance).filter(|_| !holds_another) {
                Some((centre, drawn)) if radius > 0.0 && drawn > radius + tolerance => {
                    self.bores.push((centre, drawn));
                    bored.push(if path.area() > 0.0 { path } else { path.reversed() });
                    self.walls.push(contour);
                }
                Some((centre, drawn)) => {
                    let message = format!(
                        "a hole drawn {} across is drilled with a tool of {}",
                        mm(2.0 * drawn),
                        mm(2.0 * radius)
                    );
                    notices.extend(
                        (drawn < radius - tolerance).then(|| Notice::warning("oversize-hole", message).at(centre)),
                    );
                    holes.push(centre);
                    self.ignored.push(contour);
                }
                None => {
                    let reason =
                        if holds_another { "an outline with others inside it" } else { "a contour that is no circle" };
                    notices.push(Notice::note("not-drilled", format!("{reason} is not drilled")).at(contour.start()));
                    self.ignored.push(contour);
                }
            }
        }
        self.distant = (!bored.is_empty()).then(|| ExactOffset::new(&bored, radius, OffsetSide::Inside));
        // A centre mark and its circle are one hole.
        let index = BoxIndex::of_points(holes.iter().copied());
        for (number, hole) in holes.iter().enumerate() {
            let mut is_first = true;
            index
                .for_each(kurbo::Rect::from_points(*hole, *hole), 0.5 * tolerance, |other| is_first &= other >= number);
            self.holes.extend(is_first.then_some(*hole));
        }
    }
}
