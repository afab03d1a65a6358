//! The geometry that an operation works on, grouped by how it is cut, with the reference paths used to measure it.

use std::sync::{Arc, OnceLock};

use kurbo::{Circle, Point};
use rayon::prelude::*;

use super::{Engraving, Mitre};
use crate::bitmap::Image;
use crate::budget;
use crate::diagnostic::{Level, Notice, NoticeKind, message, mm};
use crate::distance::{ExactOffset, OffsetSide};
use crate::drawing::{Contour, OpenPaths, Outline, material, slivers_as_lines};
use crate::error::Result;
use crate::path::{ArcPath, Segment, SegmentIndex};

/// A round hole that is larger than the tool.
#[derive(Clone, Copy)]
pub(crate) struct Bore {
    pub(crate) centre: Point,
    pub(crate) radius: f64,
}

/// A single cut between two parts.
#[derive(Clone, Copy, Debug)]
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
    /// A raster's images, and the burns that they should become.
    pub(crate) images: Vec<Image>,
    pub(crate) engravings: Vec<Arc<Engraving>>,
    /// A chamfer's sharp corners in order of X, and the farthest that the tool goes from any of them.
    pub(crate) mitres: Vec<Mitre>,
    pub(super) longest_mitre: f64,
    /// For an inlay's plug: the frame around each copy, and a point in each.
    pub(super) plug_frames: Option<SegmentIndex>,
    pub(super) points_in_plugs: Vec<Point>,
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

/// Reports what becomes of `strokes`, which enclose nothing: they are given this `treatment`. Returns them without the
/// stray fragments, and then those.
pub(super) fn without_strays(
    strokes: Vec<Contour>,
    tool_radius: f64,
    treatment: &str,
    notices: &mut Vec<Notice>,
) -> (Vec<Contour>, Vec<Contour>) {
    let open = OpenPaths::of(&strokes);
    notices.extend(open.gap_notices(Level::Warning, &format!(", so it has no inside and is {treatment}")));
    let (mut kept, mut strays): (Vec<Contour>, Vec<Contour>) = (Vec::new(), Vec::new());
    for (index, contour) in strokes.into_iter().enumerate() {
        let at = contour.start();
        if open.is_stray(index, &contour, tool_radius) {
            let message = message!["a stray line of ", mm(contour.gap()), " is left out"];
            notices.push(Notice::note(NoticeKind::Stray, message).at(at).of_size(contour.gap()));
            strays.push(contour);
            continue;
        }
        if contour.closed {
            let message = format!("an outline encloses no area, so it is {treatment}");
            notices.push(Notice::warning(NoticeKind::NoArea, message).at(at));
        } else if open.is_line(index, &contour) {
            let message = format!("an open line has no inside, so it is {treatment}");
            notices.push(Notice::note(NoticeKind::OpenLine, message).at(at));
        }
        kept.push(contour);
    }
    (kept, strays)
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
                notices.extend(OpenPaths::of(&contours).gap_notices(Level::Note, ""));
                features.traced = contours;
                slivers_as_lines(&mut features.traced, tolerance, notices);
            }
            Some(side @ (OffsetSide::Outside | OffsetSide::Inside)) => {
                let strokes = features.take_outlines(contours, side, radius, notices)?;
                (features.traced, features.ignored) = without_strays(strokes, radius, "cut on the line", notices);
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
        self.traced.is_empty() && self.offset.is_none() && self.holes.is_empty() && self.images.is_empty()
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
}
