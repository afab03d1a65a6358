//! Fitted walls, and their offsets at any distance.

use kurbo::Point;

use super::corners::{CornerStyle, mitre, relieve};
use super::loops::Keep;
use super::unreached::{Reporting, unreached};
use super::{Offsetter, Size, Source};
use crate::diagnostic::{Notice, NoticeKind};
use crate::distance::{OffsetSide, ShapedCorner};
use crate::error::Result;
use crate::path::{ArcPath, Segment, SegmentIndex};
use crate::words::count;

pub(crate) struct Walls {
    /// The walls. Closed ones are oriented so that the offset lies on their right.
    pub(crate) paths: Vec<ArcPath>,
    pub(crate) source: Source,
    side: OffsetSide,
    offsetter: Offsetter,
    /// Which paths the offset is wanted beside, if not all.
    is_own: Option<Vec<bool>>,
}

/// The offset for a finished edge, with its shaped corners and notices about what it leaves uncut.
#[derive(Default)]
pub(crate) struct Finished {
    pub(crate) paths: Vec<ArcPath>,
    pub(crate) corners: Vec<ShapedCorner>,
    pub(crate) notices: Vec<Notice>,
    /// The diameter of the largest tool that would reach every hole and gap, where this one does not.
    pub(crate) largest_tool: Option<f64>,
}

fn reversed(paths: Vec<ArcPath>) -> Vec<ArcPath> {
    paths.into_iter().map(ArcPath::reversed).collect()
}

impl Walls {
    pub(crate) fn new(paths: Vec<ArcPath>, side: OffsetSide, offsetter: Offsetter) -> Self {
        let paths = if side == OffsetSide::Inside { reversed(paths) } else { paths };
        Self { source: Source::new(&paths), paths, side, offsetter, is_own: None }
    }

    /// Restricts the offsets to those beside the walls marked in `is_own`. They still keep clear of all walls.
    pub(crate) fn only(self, is_own: Option<Vec<bool>>) -> Self {
        Self { is_own, ..self }
    }

    fn own_paths(&self) -> Vec<&ArcPath> {
        let is_own = |number: &usize| self.is_own.as_ref().is_none_or(|is_own| is_own[*number]);
        (0..self.paths.len()).filter(is_own).map(|number| &self.paths[number]).collect()
    }

    /// Returns the stretches of `loops` that run beside the paths marked in `is_own`.
    fn beside_own(&self, loops: Vec<ArcPath>, radius: f64) -> Vec<ArcPath> {
        let Some(is_own) = &self.is_own else { return loops };
        let own = SegmentIndex::of_paths(self.own_paths());
        let own_spans = |segment: &Segment| {
            let touches_own =
                |point: Point| is_own[self.source.path_near(point + segment.tangent_near(point).turn_90() * radius)];
            match [segment.start, segment.middle(), segment.end].map(touches_own) {
                [true, true, true] => vec![(0.0, segment.length())],
                [false, false, false] => Vec::new(),
                // The offsets of two collinear walls were merged into one segment.
                _ => own.spans_near(segment, radius + self.offsetter.tolerance),
            }
        };
        loops
            .into_iter()
            .flat_map(|ring| {
                let spans = ring.spans(own_spans);
                ring.into_stretches(spans)
            })
            .collect()
    }

    /// The plain offset. It has the walls on its left, unless it is to the left of them.
    pub(crate) fn offset(&self, radius: f64) -> Result<Vec<ArcPath>> {
        let loops = |keep: Keep| self.offsetter.loops(&self.paths, radius, keep);
        match self.side {
            OffsetSide::Outside => Ok(self.beside_own(loops(Keep::Outside)?, radius)),
            OffsetSide::Inside => loops(Keep::Inside),
            OffsetSide::Around => loops(Keep::All),
            OffsetSide::Left | OffsetSide::Right => {
                Ok(self.source.one_side(loops(Keep::All)?, self.side == OffsetSide::Left, self.offsetter.tolerance))
            }
        }
    }

    /// The loops that lie `step` farther in than `loops`, which are an inside offset. Deep in a pocket, these have far
    /// fewer parallels to trim than the walls themselves.
    pub(crate) fn further_in(&self, loops: &[ArcPath], step: f64) -> Result<Vec<ArcPath>> {
        self.offsetter.loops(loops, step, Keep::Inside)
    }

    /// The loops that lie `step` outside the area which `loops`, an inside offset, enclose. They have that area on their
    /// left.
    pub(crate) fn further_out(&self, loops: &[ArcPath], step: f64) -> Result<Vec<ArcPath>> {
        self.offsetter.loops(&reversed(loops.to_vec()), step, Keep::Outside)
    }

    pub(crate) fn finished(&self, radius: f64, style: CornerStyle) -> Result<Finished> {
        self.finished_in_job(radius, style, Reporting { is_beam: false, is_cut_otherwise: &|_| false })
    }

    /// Like `finished`, with notices that suit the rest of a job.
    pub(crate) fn finished_in_job(&self, radius: f64, style: CornerStyle, reporting: Reporting) -> Result<Finished> {
        let size = Size { radius, tolerance: self.offsetter.tolerance };
        let paths = self.offset(radius)?;
        Ok(match self.side {
            OffsetSide::Around => Finished { paths, ..Finished::default() },
            // Notices and reliefs follow walls that lie on the offset's left.
            OffsetSide::Left => {
                let walls = reversed(self.paths.clone());
                let finished = finish(
                    reversed(paths),
                    &walls.iter().collect::<Vec<&ArcPath>>(),
                    &Source::new(&walls),
                    size,
                    style,
                    reporting,
                );
                Finished { paths: reversed(finished.paths), ..finished }
            }
            _ => finish(paths, &self.own_paths(), &self.source, size, style, reporting),
        })
    }
}

/// Reports what `paths`, which have the walls on their left, cannot reach, and shapes their corners.
fn finish(
    mut paths: Vec<ArcPath>,
    walls: &[&ArcPath],
    source: &Source,
    size: Size,
    style: CornerStyle,
    reporting: Reporting,
) -> Finished {
    let (mut notices, largest_tool) = unreached(walls, source, &paths, size, style.relief.is_some(), reporting);
    let mut corners: Vec<ShapedCorner> = Vec::new();
    if let Some(limit) = style.mitre_limit {
        let mut stay_round: Vec<Point> = Vec::new();
        for path in &mut paths {
            stay_round.extend(mitre(path, source, limit, size, &mut corners));
        }
        if let Some(first) = stay_round.first() {
            let number = count(stay_round.len(), "corner");
            let message = format!("{number} past the mitre limit or too near another edge, the first here, stay round");
            notices.push(Notice::note(NoticeKind::RoundCorner, message).at(*first));
        }
    }
    if let Some(relief) = style.relief {
        for path in &mut paths {
            relieve(path, source, relief, size, &mut corners);
        }
    }
    Finished { paths, corners, notices, largest_tool }
}
