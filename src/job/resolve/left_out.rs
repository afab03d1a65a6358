//! Notices about the geometry that a job does not cut, and about what that does to the rest.

use std::collections::{BTreeMap, BTreeSet};

use kurbo::Rect;

use crate::budget;
use crate::diagnostic::{Level, Message, Notice, NoticeKind, fix, fix_to, message, mm, setting};
use crate::drawing::{Contour, ContourStyle, Drawing, bounds_of_all, healed};
use crate::job::select::frames::sheet_frames;
use crate::job::select::layer_names::{LayerName, Meaning, forbids_cutting};
use crate::job::{Job, Origin};
use crate::path::{ArcPath, BoxIndex, Segment};
use crate::setup::Setup;
use crate::words::{count, quoted};

/// An open path whose gap is under this fraction of its length was probably meant to be a closed outline.
const NEARLY_CLOSED: f64 = 0.2;

pub(crate) struct LeftOut<'a> {
    pub(crate) job: &'a Job,
    pub(crate) setup: &'a Setup,
    /// The part of the drawing that the job's own selection takes.
    pub(crate) drawing: &'a Drawing,
}

impl LeftOut<'_> {
    /// Returns whether an operation that runs selects `style`.
    fn is_cut(&self, style: &ContourStyle) -> bool {
        self.job.operations.iter().any(|operation| !operation.disabled && operation.choice().takes(style))
    }

    /// `unselected` is what the job's own selection leaves out, and `unpicked` what selection by position does.
    pub(crate) fn report(&self, unselected: Vec<Contour>, unpicked: Vec<Contour>, notices: &mut Vec<Notice>) {
        let mut counts: BTreeMap<&ContourStyle, usize> = BTreeMap::new();
        for style in self.drawing.styles() {
            *counts.entry(style).or_default() += 1;
        }
        counts.retain(|style, _| !self.is_cut(style));
        let (uncut, cut): (Vec<&Contour>, Vec<&Contour>) =
            self.drawing.contours.iter().partition(|contour| counts.contains_key(&contour.style));
        if uncut.len() + unselected.len() > 0 && !cut.iter().any(|contour| self.drawing.hints.is_off_page(contour)) {
            notices.retain(|notice| notice.id != NoticeKind::OffPage);
        }
        if let Some(first) = unpicked.first() {
            let contours = count(unpicked.len(), "contour");
            let message = message![setting("at"), " and ", setting("not-at"), " leave out {contours}, the first here"];
            notices.push(Notice::note(NoticeKind::Unpicked, message).at(first.start()));
        }
        notices.extend(self.origin_note(&uncut, &cut));
        notices.extend(self.unwanted_layers(&cut));

        let mut named: BTreeSet<&str> = BTreeSet::new();
        for contour in unselected.iter().filter(|contour| named.insert(&contour.style.layer)) {
            if LayerName::read(&contour.style.layer).meaning == Some(Meaning::LeaveOut) {
                notices.push(self.unchosen(&contour.style, 1, false).at(contour.start()));
            }
        }

        let all = unselected.into_iter().chain(uncut.into_iter().cloned()).chain(unpicked).collect();
        let mut left_out = healed(all, self.setup.tolerance, 0.0, &mut Vec::new());
        left_out.retain(|contour| !contour.style.is_image);
        let frames = self.take_frames(&mut left_out);
        for (style, items) in counts {
            if !self.job.operations.iter().any(|operation| operation.choice().takes(style)) {
                let is_frame = frames.iter().any(|frame| frame.style == *style)
                    && left_out.iter().all(|other| other.style != *style);
                notices.push(self.unchosen(style, items, is_frame));
            }
        }
        left_out.retain(|contour| LayerName::read(&contour.style.layer).meaning != Some(Meaning::LeaveOut));
        notices.extend(likely_holes(self.setup, &left_out));
    }

    /// Returns a warning for each layer that is cut against its name, unless the job names that layer in full.
    fn unwanted_layers(&self, cut: &[&Contour]) -> Vec<Notice> {
        let named =
            || self.job.operations.iter().flat_map(|operation| &operation.layers).chain(&self.job.geometry.layers);
        let mut seen: BTreeSet<&str> = BTreeSet::new();
        let firsts = cut.iter().filter(|contour| seen.insert(&contour.style.layer));
        let is_unwanted = |contour: &&&Contour| {
            let layer = &*contour.style.layer;
            forbids_cutting(layer) && !named().any(|name| name.eq_ignore_ascii_case(layer))
        };
        let warning = |first: &&Contour| {
            let layer = quoted(&first.style.layer);
            let message =
                message!["the layer {layer} is cut, despite its name; ", fix("layer"), " chooses the layers to cut"];
            Notice::warning(NoticeKind::UnwantedLayer, message).at(first.start())
        };
        firsts.filter(is_unwanted).map(warning).collect()
    }

    /// Removes the frames that stand for the sheet from `left_out`, and returns them.
    fn take_frames(&self, left_out: &mut Vec<Contour>) -> Vec<Contour> {
        if left_out.is_empty() {
            return Vec::new();
        }
        let walls = self.setup.operations.iter().flat_map(|operation| {
            let features = &operation.features;
            let own = |index: &usize| features.is_own_wall.as_ref().is_none_or(|is_own| is_own[*index]);
            (0..features.walls.len()).filter(own).map(|index| &features.walls[index]).chain(&features.traced)
        });
        let mut is_frame = sheet_frames(&left_out.iter().chain(walls).collect::<Vec<&Contour>>()).into_iter();
        left_out.extract_if(.., |_| is_frame.next() == Some(true)).collect()
    }

    fn unchosen(&self, style: &ContourStyle, items: usize, is_frame: bool) -> Notice {
        let layer = quoted(&style.layer);
        let notice = if is_frame {
            Notice::note(
                NoticeKind::Unchosen,
                format!("the frame on the layer {layer} is taken as the sheet, and is not cut"),
            )
        } else if LayerName::read(&style.layer).meaning == Some(Meaning::LeaveOut) {
            Notice::note(NoticeKind::Unchosen, format!("the layer {layer} is not cut, as its name asks"))
        } else {
            let line_type =
                style.line_type.as_ref().map_or_else(String::new, |name| format!(" and line type {}", quoted(name)));
            let (items, colour) = (count(items, "item"), style.colour);
            Notice::warning(
                NoticeKind::Unchosen,
                format!("no operation selects the {items} of colour {colour}{line_type} on the layer {layer}"),
            )
        };
        match self.drawing.contours.iter().find(|contour| contour.style == *style) {
            Some(first) => notice.at(first.start()).of_size(items as f64),
            None => notice,
        }
    }

    /// Returns a note if the origin or the width is measured on geometry that is not cut.
    fn origin_note(&self, uncut: &[&Contour], cut: &[&Contour]) -> Option<Notice> {
        let geometry = &self.job.geometry;
        let key = match geometry.origin {
            Some(origin) if origin != Origin::Drawing => "origin",
            _ => geometry.width.map(|_| "width")?,
        };
        uncut.first()?;
        let bounds = bounds_of_all(cut.iter().copied())?.inflate(self.setup.tolerance, self.setup.tolerance);
        let beyond = uncut.iter().filter(|contour| !bounds.contains_rect(contour.bounds()));
        let largest = beyond.max_by(|a, b| a.bounds().area().total_cmp(&b.bounds().area()))?;
        let message = message![
            setting(key),
            " is measured on the whole drawing, including the layer ",
            quoted(&largest.style.layer),
            ", which is not cut; to measure only what is cut, select that for the whole job with ",
            fix("layer")
        ];
        Some(Notice::note(NoticeKind::Origin, message).at(largest.start()))
    }
}

/// Returns a notice about contours that are cut as parts, but would be holes if an outline around them counted: one in
/// `left_out`, one that is open, or one that is cut through on the line.
fn likely_holes(setup: &Setup, left_out: &[Contour]) -> Option<Notice> {
    let tolerance = setup.tolerance;
    let mut rims = setup.parts.all.iter().filter(|part| !part.is_on_the_line).peekable();
    rims.peek()?;
    let mut outlines: Vec<(ArcPath, Message)> = Vec::new();
    let mut consider = |contour: &Contour, what: Message| {
        let mut path = ArcPath::ring(contour.reference(budget::REFERENCE * tolerance));
        if contour.gap() < NEARLY_CLOSED * path.length() {
            path.segments.push(Segment::line(contour.end(), contour.start()));
            outlines.push((path, what));
        }
    };
    for contour in left_out.iter().filter(|contour| contour.closed) {
        consider(
            contour,
            message!["that is left out; select that too, or if they are all holes, give ", fix_to("side", "inside")],
        );
    }
    for operation in setup.operations.iter().filter(|operation| operation.cuts_through) {
        for contour in &operation.features.traced {
            consider(
                contour,
                if contour.closed {
                    message!["that is cut on the line; give ", fix_to("side", "inside")]
                } else {
                    message!["that is open; ", fix("join"), " closes it"]
                },
            );
        }
    }
    let boxes = BoxIndex::new(outlines.iter().map(|(path, _)| path.bounds()));
    let mut holes = rims.filter_map(|part| {
        let point = part.rim.segments[0].middle();
        let mut around: Vec<usize> = Vec::new();
        boxes.for_each(Rect::from_points(point, point), 0.0, |outline| {
            let (path, _) = &outlines[outline];
            if path.bounds().inflate(-tolerance, -tolerance).contains_rect(part.bounds) && path.winding(point) != 0 {
                around.push(outline);
            }
        });
        (around.len() % 2 == 1).then(|| (part, &outlines[around[0]].1))
    });
    let (first, what) = holes.next()?;
    let operation = &setup.operations[first.operation];
    let (contours, wider) = (count(holes.count() + 1, "contour"), mm(2.0 * operation.tool.diameter));
    let message = message![
        "the tool runs outside {contours}, the first here, and leaves openings ",
        wider,
        " wider than drawn: they look like holes of an outline ",
        what
    ];
    let level =
        if operation.profile().is_some_and(|profile| profile.is_side_given) { Level::Note } else { Level::Warning };
    Some(Notice::new(level, NoticeKind::LikelyHole, message).at(first.rim.start()).in_operation(operation.number))
}
