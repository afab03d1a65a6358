//! The geometry that an operation works on, grouped by how it is cut, with the reference paths used to measure it.

use crate::drawing::slivers_as_lines;
use std::sync::OnceLock;

use kurbo::{Circle, Point, Rect};
use rayon::prelude::*;

use super::{Mitre, Shape, Tool};
use crate::budget;
use crate::diagnostic::{Notice, NoticeKind, fix_to, message};
use crate::distance::{ExactOffset, OffsetSide};
use crate::drawing::{Contour, Outline, material};
use crate::error::Result;
use crate::path::{ArcPath, BoxIndex, Segment, SegmentIndex, parents};
use crate::words::mm;

/// A round hole that is larger than the tool.
#[derive(Clone, Copy)]
pub(crate) struct Bore {
    pub(crate) centre: Point,
    pub(crate) radius: f64,
}

/// A single cut between two parts.
#[derive(Clone, Copy)]
pub(crate) struct CommonLine {
    /// Whether the line's contour begins with a lead-in from the waste.
    pub(crate) has_lead: bool,
}

#[derive(Default)]
pub(crate) struct Features {
    /// Contours that are cut on the line.
    pub(crate) traced: Vec<Contour>,
    /// The common lines, which are the last contours of `traced`.
    pub(crate) common_lines: Vec<CommonLine>,
    pub(super) traced_reference: OnceLock<SegmentIndex>,
    pub(super) tolerance: f64,
    /// Contours that the tool is offset from. Closed ones have their material on the left.
    pub(crate) walls: Vec<Contour>,
    /// Which walls this operation cuts, if some belong to other operations and are only to be avoided.
    pub(crate) is_own_wall: Option<Vec<bool>>,
    /// The offset of the walls that the tool's centre is to follow.
    pub(crate) offset: Option<ExactOffset>,
    pub(crate) holes: Vec<Point>,
    /// The circles that are drilled, at the size that they are drawn.
    pub(super) drilled: Vec<Circle>,
    pub(crate) bores: Vec<Bore>,
    /// A chamfer's sharp corners in order of X, and the farthest that the tool goes from any of them.
    pub(crate) mitres: Vec<Mitre>,
    pub(super) longest_mitre: f64,
    /// For an inlay's plug: the frame around it, and a point in it.
    pub(crate) plug_frame: Option<Rect>,
    pub(super) point_in_plug: Option<Point>,
    /// The walls with their reference paths, kept until the job's parts are decided from them.
    pub(crate) outlines: Vec<Outline>,
    /// Contours that the tool does not follow: those left out with a notice, and circles that are simply drilled.
    pub(crate) ignored: Vec<Contour>,
}

pub(super) fn references(contours: &[Contour], tolerance: f64) -> Vec<ArcPath> {
    contours
        .par_iter()
        .map(|contour| ArcPath { segments: contour.reference(budget::REFERENCE * tolerance), closed: contour.closed })
        .collect()
}

impl Features {
    /// Builds the features for following contours at `radius` on one side, or on the line.
    pub(crate) fn to_follow(
        contours: Vec<Contour>,
        side: Option<OffsetSide>,
        radius: f64,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let mut features = Self { tolerance, ..Self::default() };
        match side {
            None => {
                let open = contours.iter().filter(|contour| !contour.closed && !contour.style.is_text());
                notices.extend(open.map(|contour| contour.open_end(None)));
                features.traced = contours;
                slivers_as_lines(&mut features.traced, tolerance, notices);
            }
            Some(side @ (OffsetSide::Outside | OffsetSide::Inside)) => {
                features.traced = features.take_outlines(contours, side, radius, notices)?;
                for contour in &features.traced {
                    notices.push(contour.open_end(Some("it has no inside or outside and is cut on the line")));
                }
            }
            Some(side) => {
                features.offset = Some(ExactOffset::new(&references(&contours, tolerance), radius, side));
                features.walls = contours;
            }
        }
        Ok(features)
    }

    /// Builds the features for running at `radius` on one side of `outlines`.
    pub(super) fn beside(outlines: &[Outline], side: OffsetSide, radius: f64, tolerance: f64) -> Self {
        let mut features = Self { tolerance, ..Self::default() };
        features.set_walls(outlines, side, radius);
        features
    }

    fn set_walls(&mut self, outlines: &[Outline], side: OffsetSide, radius: f64) {
        self.offset = Some(ExactOffset::new(outlines.iter().map(|outline| &outline.reference), radius, side));
        self.walls = outlines.iter().map(|outline| outline.contour.clone()).collect();
    }

    /// Returns the reference geometry of the contours cut on the line. It is built on first use, which a job can
    /// schedule for when a core is idle.
    pub(crate) fn traced_reference(&self) -> &SegmentIndex {
        self.traced_reference.get_or_init(|| {
            let mut segments: Vec<Segment> = Vec::new();
            for contour in &self.traced {
                segments.extend(contour.reference(budget::REFERENCE * self.tolerance));
            }
            SegmentIndex::new(segments)
        })
    }

    /// Returns whether there is no geometry, as when there is no drawing.
    pub(crate) fn is_empty(&self) -> bool {
        self.traced.is_empty() && self.offset.is_none() && self.holes.is_empty()
    }

    /// Returns the reference paths of the closed contours that are cut on the line.
    pub(crate) fn traced_loops(&self) -> Vec<ArcPath> {
        let closed: Vec<Contour> = self.traced.iter().filter(|contour| contour.closed).cloned().collect();
        references(&closed, self.tolerance)
    }

    /// Turns the outlines into walls, and returns the contours that enclose nothing.
    pub(super) fn take_outlines(
        &mut self,
        contours: Vec<Contour>,
        side: OffsetSide,
        radius: f64,
        notices: &mut Vec<Notice>,
    ) -> Result<Vec<Contour>> {
        let (outlines, strokes) = material(contours, self.tolerance, notices)?;
        self.set_walls(&outlines, side, radius);
        self.outlines = outlines;
        Ok(strokes)
    }

    pub(super) fn take_holes(
        &mut self,
        contours: Vec<Contour>,
        mut holes: Vec<Point>,
        tool: &Tool,
        notices: &mut Vec<Notice>,
    ) {
        let (radius, tolerance) = (tool.radius(), self.tolerance);
        let can_bore = radius > 0.0 && matches!(tool.shape, None | Some(Shape::Flat));
        let paths = references(&contours, tolerance);
        let mut contains_another = vec![false; paths.len()];
        for outer in parents(&paths.iter().collect::<Vec<&ArcPath>>(), tolerance).into_iter().flatten() {
            contains_another[outer] = true;
        }
        let mut bored: Vec<ArcPath> = Vec::new();
        for ((contour, path), contains_another) in contours.into_iter().zip(paths).zip(contains_another) {
            // A circle with something inside it is a part's outline, and boring it would destroy the part.
            let circle = if contains_another { None } else { path.as_circle(budget::ROUND_HOLE * tolerance) };
            match circle {
                Some((centre, drawn)) if can_bore && drawn > radius + tolerance => {
                    self.bores.push(Bore { centre, radius: drawn });
                    bored.push(if path.area() > 0.0 { path } else { path.reversed() });
                    self.walls.push(contour);
                }
                Some((centre, drawn)) => {
                    if radius > 0.0 && (drawn - radius).abs() > tolerance {
                        let (hole, tool) = (mm(2.0 * drawn), mm(2.0 * radius));
                        let message = format!("a hole drawn {hole} across is drilled with a tool of {tool}");
                        let notice = if drawn < radius {
                            Notice::warning(NoticeKind::OversizeHole, message)
                        } else {
                            Notice::warning(
                                NoticeKind::UndersizeHole,
                                message![message, ", which cannot bore; ", fix_to("tool-shape", "flat"), " can"],
                            )
                        };
                        notices.push(notice.at(centre));
                    }
                    holes.push(centre);
                    self.drilled.push(Circle::new(centre, drawn));
                    self.ignored.push(contour);
                }
                None => {
                    let reason = if contains_another {
                        "an outline with others inside it"
                    } else {
                        "a contour that is not a circle"
                    };
                    notices.push(
                        Notice::note(NoticeKind::NotDrilled, format!("{reason} is not drilled")).at(contour.start()),
                    );
                    self.ignored.push(contour);
                }
            }
        }
        if !bored.is_empty() {
            self.offset = Some(ExactOffset::new(&bored, radius, OffsetSide::Inside));
        }
        // A centre mark and its circle are one hole.
        let index = BoxIndex::of_points(holes.iter().copied());
        for (number, hole) in holes.iter().enumerate() {
            let mut is_first = true;
            index.for_each(Rect::from_points(*hole, *hole), 0.5 * tolerance, |other| is_first &= other >= number);
            if is_first {
                self.holes.push(*hole);
            }
        }
    }
}
