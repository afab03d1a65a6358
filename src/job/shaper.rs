//! Turns contours into verified lines and arcs, on the line or offset, independently of any tool.

use crate::budget;
use crate::diagnostic::Notice;
use crate::distance::{OffsetSide, Verdict, on_the_line};
use crate::drawing::Contour;
use crate::error::{Fallible, Result};
use crate::export::Polyline;
use crate::fit::{Fitter, Style};
use crate::offset::{CornerStyle, Offsetter, Walls};
use crate::path::{ArcPath, SegmentIndex};
use crate::progress::Progress;
use crate::setup::Features;
use crate::toolpath::Retry;

pub(super) struct Shaper {
    pub(super) tolerance: f64,
    pub(super) style: Style,
    /// The side and distance of the offset, if there is one.
    pub(super) offset: Option<(OffsetSide, f64)>,
    pub(super) corners: CornerStyle,
}

#[derive(Default)]
struct Shaped {
    polylines: Vec<Polyline>,
    notices: Vec<Notice>,
}

fn index_of(polylines: &[Polyline]) -> SegmentIndex {
    SegmentIndex::of_paths(polylines.iter().map(|polyline| &polyline.path))
}

impl Shaper {
    pub(super) fn verified(
        &self,
        contours: Vec<Contour>,
        progress: &Progress,
        notices: &mut Vec<Notice>,
    ) -> Fallible<(Vec<Polyline>, Verdict)> {
        let features = self.features(contours, notices)?;
        let (shaped, verdict) =
            Retry::until_verified(self.tolerance, progress, |retry| self.attempt(&features, retry))?;
        notices.extend(shaped.notices);
        Ok((shaped.polylines, verdict))
    }

    /// Returns the offset of the contours that enclose an area, and the other contours unchanged.
    pub(super) fn outlines(&self, contours: Vec<Contour>) -> Fallible<(Vec<ArcPath>, Vec<Contour>)> {
        let mut features = self.features(contours, &mut Vec::new())?;
        let strokes = std::mem::take(&mut features.traced);
        let (shaped, _) =
            Retry::until_verified(self.tolerance, &Progress::default(), |retry| self.attempt(&features, retry))?;
        Ok((shaped.polylines.into_iter().map(|polyline| polyline.path).collect(), strokes))
    }

    fn features(&self, contours: Vec<Contour>, notices: &mut Vec<Notice>) -> Result<Features> {
        let (side, distance) = self.offset.unzip();
        Features::to_follow(contours, side, distance.unwrap_or(0.0), self.tolerance, notices)
    }

    fn attempt(&self, features: &Features, retry: &Retry) -> Fallible<(Shaped, Verdict)> {
        let tolerance = self.tolerance * (1.0 - budget::FILE_DECIMALS);
        let mut shaped = Shaped::default();
        let traced = retry.fit(&features.traced, Fitter::new(tolerance, self.style, None), 0.0)?;
        for (path, contour) in traced.into_iter().zip(&features.traced) {
            shaped.polylines.push(Polyline { path, style: contour.style.clone() });
        }
        let result = index_of(&shaped.polylines);
        let mut verdict = on_the_line(features.traced_reference(), &result.segments, &result, tolerance);

        if let Some((side, distance)) = self.offset
            && let Some(exact) = &features.offset
        {
            let fitter = Fitter::new(tolerance * (1.0 - budget::OFFSET), self.style, None);
            let fitted = retry.fit(&features.walls, fitter, distance)?;
            let walls =
                Walls::new(fitted, side, retry.offsetter(Offsetter::exact(tolerance), &features.walls, distance));
            let finished = walls.finished(distance, self.corners)?;
            let first = shaped.polylines.len();
            for path in finished.paths {
                let style = features.walls[walls.source.path_near(path.segments[0].middle())].style.clone();
                // An inward offset runs in the opposite direction to its source outline.
                let path = if side == OffsetSide::Inside { path.reversed() } else { path };
                shaped.polylines.push(Polyline { path, style });
            }
            let result = index_of(&shaped.polylines[first..]);
            verdict.merge(exact.measure(&result, &finished.corners, tolerance));
            shaped.notices = finished.notices;
        }
        Ok((shaped, verdict))
    }
}
