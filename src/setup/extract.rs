//! Sorts an operation's contours into its features.

use super::features::without_strays;
use super::{Chamfer, Features, Kind, Operation};
use crate::diagnostic::{Level, Notice, NoticeKind};
use crate::distance::OffsetSide;
use crate::drawing::Contour;
use crate::error::Result;
use crate::path::{SegmentIndex, parents};
use crate::words::count;
use kurbo::Point;

impl Features {
    /// Builds an operation's features from its contours and points.
    pub(crate) fn new(
        contours: Vec<Contour>,
        points: Vec<Point>,
        operation @ Operation { kind, tool, .. }: &Operation,
        tolerance: f64,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let radius = tool.radius();
        if let Some(first) = points.first()
            && !matches!(kind, Kind::Drill(_))
        {
            let message =
                format!("left out {}, the first here; only drilling uses points", count(points.len(), "point"));
            notices.push(Notice::note(NoticeKind::Point, message).at(*first));
        }
        let mut features = Self { tolerance, ..Self::default() };
        match kind {
            Kind::Profile(profile) => {
                let first = notices.len();
                let features = Self::to_follow(contours, profile.side, radius, tolerance, notices)?;
                // Tabs say that the outlines are meant to be parts, which a gap prevents.
                for gap in notices[first..]
                    .iter_mut()
                    .filter(|notice| profile.tabs.is_some() && notice.id == NoticeKind::OpenEnd)
                {
                    gap.level = Level::Warning;
                }
                return Ok(features);
            }
            Kind::Chamfer(Chamfer { side: side @ (OffsetSide::Left | OffsetSide::Right), offset, .. }) => {
                return Self::to_follow(contours, Some(*side), *offset, tolerance, notices);
            }
            Kind::Pocket(_) | Kind::Hatch(_) | Kind::Carve(_) | Kind::Chamfer(_) => {
                let side = if let Kind::Chamfer(chamfer) = kind { chamfer.side } else { OffsetSide::Inside };
                let strokes = features.take_outlines(contours, side, operation.offset(), notices)?;
                let (lines, strays) = without_strays(strokes, 0.0, "left out", notices);
                features.ignored = [lines, strays].concat();
            }
            Kind::Raster(_) => {
                features.images = contours.iter().filter_map(|frame| frame.image.as_deref().cloned()).collect();
                features.ignored = contours;
            }
            Kind::Drill(_) => features.take_holes(contours, points, tool, notices),
        }
        if operation.plug_border.is_some() && !features.outlines.is_empty() {
            let outlines = &features.outlines;
            let around = parents(&outlines.iter().map(|outline| &outline.reference).collect::<Vec<_>>(), tolerance);
            let frames = || (0..outlines.len()).filter(|index| around[*index].is_none());
            features.plug_frames = Some(SegmentIndex::of_paths(frames().map(|frame| &outlines[frame].reference)));
            let plugs = frames().filter_map(|frame| around.iter().position(|own| *own == Some(frame)));
            features.points_in_plugs = plugs.map(|plug| outlines[plug].point_beside(-1.0, tolerance)).collect();
        }
        Ok(features)
    }
}
