//! Refusing a job that the machine cannot reach, with the change that would bring it in.

use kurbo::Rect;

use super::Arrange;
use super::misfit::Misfit;
use super::pipeline::{File, Pipeline};
use super::resolve::whole_job::Resolved;
use super::select::placement::{farthest_coordinate, too_far_out};
use crate::diagnostic::{Message, Notice, NoticeKind, fix, fix_to, message, mm, setting};
use crate::error::{Checked, SettingError};
use crate::gcode::{Listing, Motion, Position, Tag};
use crate::path::{Segment, bounds_of, rectangle};
use crate::setup::Setup;

impl Pipeline<'_> {
    /// `offset` is what the files add to every position of the setup.
    pub(super) fn refuse_out_of_reach(&self, files: &[File], offset: Position) -> Checked<()> {
        let spans =
            files.iter().map(|file| file.figures.bounds).map(|[x0, y0, _, x1, y1, _]| Rect::new(x0, y0, x1, y1));
        let Some(bounds) = spans.reduce(|all, own| all.union(own)) else { return Ok(()) };
        if farthest_coordinate(bounds) > self.resolved.formatting.precision.range() {
            return Err(too_far_out(farthest_coordinate(bounds)));
        }
        let Some((message, area)) = self.machine.beyond_work_area(bounds).zip(self.machine.reachable_area()) else {
            return Ok(());
        };
        let culprit = self.first_outside(files, area - offset.xy().to_vec2()).filter(|_| self.job.operations.len() > 1);
        let culprit = culprit.map(|label| format!(", first in {label}")).unwrap_or_default();
        let has_raster = self.resolved.setup.operations.iter().any(|own| !own.features.engravings.is_empty());
        let overscan = if has_raster { ", with the raster's overscan" } else { "" };
        Err(SettingError::new("origin", message![message, culprit, overscan, "; ", self.advice(bounds, area)]))
    }

    /// Returns the label of the first operation that leaves `area`, which is in the setup's coordinates.
    fn first_outside(&self, files: &[File], area: Rect) -> Option<String> {
        let mut segments: Vec<Segment> = Vec::new();
        for file in files {
            for motion in file.listing.cuts() {
                segments.clear();
                motion.push_segments(&mut segments);
                if let Some(Tag::Move(index, _)) = file.tags.get(motion.line - 1)
                    && bounds_of(segments.iter()).is_some_and(|bounds| !area.contains_rect(bounds))
                {
                    return Some(self.resolved.setup.operations[file.operations.start + usize::from(*index)].label());
                }
            }
        }
        None
    }

    fn advice(&self, bounds: Rect, area: Rect) -> Message {
        let misfit = Misfit {
            geometry: &self.job.geometry_of(0),
            drawing: rectangle(self.resolved.size.bounds),
            bounds,
            area,
            spare: 0.0,
        };
        if self.resolved.sheet.is_some() && self.job.arrangement(self.job.sources.len().max(1)) != Arrange::Keep {
            return message![
                "it is out by ",
                misfit.overhangs(),
                ", which a wider ",
                fix("margin"),
                " or ",
                fix_to("arrange", "nest"),
                " may avoid"
            ];
        }
        if self.job.output.shift_to_origin && (bounds.size() - area.size()).max_side() <= 0.0 {
            return message!["the work area does not begin at X0 Y0, so leave out ", fix("shift-to-origin")];
        }
        misfit.advice("a larger machine".into())
    }

    /// Returns a note if only a raster's overscan takes the program below X0 or Y0, on a machine whose reach is not known.
    pub(super) fn overscan_below_zero(&self, file: &File) -> Option<Notice> {
        let (Resolved { setup, size, .. }, [x0, y0, ..]) = (self.resolved, file.figures.bounds);
        let mut rasters = setup.operations.iter().filter(|operation| !operation.features.engravings.is_empty());
        let (raster, beyond) = (rasters.next()?, -x0.min(y0));
        let is_drawn_above_zero = size.bounds[0].min(size.bounds[1]) > -setup.tolerance;
        if self.machine.reachable_area().is_some() || !is_drawn_above_zero || beyond <= setup.tolerance {
            return None;
        }
        let remedy = if setup.sheet.bounds.is_some() {
            message!["set X0 Y0 that far inside its travel"]
        } else {
            message![fix_to("shift-to-origin", true), " moves the job"]
        };
        let message = message![
            "with the raster's overscan, the head goes ",
            mm(beyond),
            " below X0 or Y0; if the machine cannot, ",
            remedy
        ];
        Some(Notice::note(NoticeKind::Overscan, message).in_operation(raster.number))
    }

    /// Returns a note if a rapid leaves the sheet to pass a keep-out, on a machine whose reach is not known.
    pub(super) fn detour_off_the_sheet(&self, listing: &Listing) -> Option<Notice> {
        let Setup { sheet, tolerance, .. } = self.resolved.setup.as_ref();
        let bounds = sheet.bounds.filter(|_| !sheet.keep_outs.is_empty() && self.machine.reachable_area().is_none())?;
        let cut = listing.cuts().fold(bounds, |all, cut| all.union_pt(cut.start.xy()).union_pt(cut.end.xy()));
        let last_cut = listing.cuts().last()?.line;
        let is_off = |motion: &&Motion| {
            motion.line < last_cut
                && motion.knows_xy()[1]
                && !cut.inflate(*tolerance, *tolerance).contains(motion.end.xy())
        };
        let rapid = listing.motions.iter().find(is_off)?;
        let message = message![
            "a rapid leaves the sheet to pass a ",
            setting("keep-out"),
            "; make sure that the machine reaches here"
        ];
        Some(Notice::note(NoticeKind::KeepOut, message).at(rapid.end.xy()))
    }
}
