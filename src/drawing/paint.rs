//! Deriving the material from a picture's paint.
//!
//! 1. Leave out the page's background.
//! 2. Find the shapes that cover each shape: white ones and, for `paint`, those that are for other work.
//! 3. Subtract them from the shape and, for `paint`, unite the remainders.
//! 4. For `auto`, report where nesting will disagree with the picture.

use std::ops::ControlFlow;

use kurbo::Rect;
use rayon::prelude::*;

use super::picture::PaintRole;
use super::picture::{FilledShape, Picture};
use super::{Clip, Contour};
use crate::choices::choices;
use crate::diagnostic::{Notice, NoticeKind, fix_to, message, setting};
use crate::error::Fallible;
use crate::path::{BoxIndex, Groups};
use crate::words::count;

/// The minimum lightness of a background that is not white.
const LIGHT: f64 = 0.5;

choices! {
    /// What decides which side of an outline is material.
    pub enum Material default Auto {
        /// Nesting, once a page's background is left out and white has taken away from the paint under it.
        Auto = "auto",
        /// Nesting alone, whatever the paint.
        Nesting = "nesting",
        /// Exactly what is seen.
        Paint = "paint",
    }
}

pub(crate) fn as_painted(
    mut contours: Vec<Contour>,
    material: Material,
    role: &(dyn Fn(&Contour) -> PaintRole + Sync),
    notices: &mut Vec<Notice>,
) -> Fallible<Vec<Contour>> {
    if material == Material::Nesting || contours.iter().all(|contour| contour.fill.paint.is_none()) {
        return Ok(contours);
    }
    while has_background(&contours) && !role(&contours[0]).is_named {
        let message = message!["the page's background is left out; ", fix_to("material", "nesting"), " cuts it"];
        notices.push(Notice::note(NoticeKind::Background, message).at(contours.remove(0).start()));
    }
    let picture = Picture::new(&contours, role);
    let covers: Vec<Vec<usize>> =
        (0..picture.patches.len()).into_par_iter().map(|patch| covers(&picture, patch, material)).collect();
    if material == Material::Auto && covers.iter().all(Vec::is_empty) {
        notices.extend(disagreement(&picture, role));
        return Ok(contours);
    }
    // The replacement for each contour, if it has one.
    let mut changes: Vec<Option<Vec<Contour>>> = vec![None; contours.len()];
    let mut replace = |patch: usize, mut outlines: Vec<Contour>| {
        for contour in picture.patches[patch].contours.clone().filter(|contour| contours[*contour].closed) {
            changes[contour] = Some(std::mem::take(&mut outlines));
        }
    };
    let groups = groups(&picture, &covers, material);
    let seen: Vec<Fallible<Vec<Contour>>> = groups.par_iter().map(|members| picture.seen(members, &covers)).collect();
    for (members, seen) in groups.iter().zip(seen) {
        replace(members[0], seen?);
        for member in &members[1..] {
            replace(*member, Vec::new());
        }
    }
    let blanks = blanks(&picture, &covers, material);
    for blank in &blanks {
        replace(*blank, Vec::new());
    }
    if let Some(first) = blanks.first() {
        let message = message![
            "white only erases the paint under it: ",
            count(blanks.len(), "shape"),
            ", the first here; ",
            fix_to("material", "nesting"),
            " cuts white too"
        ];
        notices.push(
            Notice::note(NoticeKind::White, message).at(contours[picture.patches[*first].contours.start].start()),
        );
    }
    if material == Material::Paint {
        hide_strokes(&picture, role, &mut changes);
        if let Some(first) = changes.iter().position(Option::is_some) {
            let message = message!["the outlines are those of the visible paint, as ", setting("material"), " asks"];
            notices.push(Notice::note(NoticeKind::Paint, message).at(contours[first].start()));
        }
    }
    let changed =
        contours.into_iter().zip(changes).flat_map(|(contour, change)| change.unwrap_or_else(|| vec![contour]));
    let contours: Vec<Contour> = changed.collect();
    if material == Material::Auto {
        notices.extend(disagreement(&Picture::new(&contours, role), role));
    }
    Ok(contours)
}

/// Returns whether the bottom shape is only the page's background. A coloured one may instead be a plate
/// that the page was fitted to.
fn has_background(contours: &[Contour]) -> bool {
    let [lowest, art @ ..] = contours else { return false };
    let Some(paper) = lowest.fill.paint.filter(|paint| paint.covers_page && !paint.is_stroked) else { return false };
    let is_darker = |contour: &Contour| contour.style.colour.lightness() < paper.colour.lightness();
    if paper.colour.is_white() {
        return !art.is_empty();
    }
    let is_painted = |contour: &Contour| contour.fill.paint.is_some_and(|paint| !paint.is_stroked);
    paper.colour.lightness() > LIGHT && art.iter().all(is_darker) && art.iter().any(is_painted)
}

/// Returns whether a shape serves only to erase the paint under it.
fn is_blank(patch: &FilledShape, material: Material) -> bool {
    let paint = patch.paint;
    paint.colour.is_white()
        && paint.is_opaque
        && !patch.role.is_named
        && (material == Material::Paint || !paint.is_stroked)
}

/// Returns the later shapes that are subtracted from the shape `under`, in order.
fn covers(picture: &Picture, under: usize, material: Material) -> Vec<usize> {
    let patch = &picture.patches[under];
    let mut covers: Vec<usize> = Vec::new();
    if patch.paint.colour.is_white() && !patch.role.is_named {
        return covers;
    }
    picture.boxes.for_each(patch.bounds, 0.0, |over| {
        let cover = &picture.patches[over];
        let is_other_work = material == Material::Paint && cover.paint.is_opaque && cover.role.work != patch.role.work;
        if over > under
            && cover.role.picture == patch.role.picture
            && (is_blank(cover, material) || is_other_work)
            && picture.meet(under, over)
        {
            covers.push(over);
        }
    });
    covers.sort_unstable();
    covers
}

/// Returns the shapes that must be rebuilt, in groups that are each united into one.
fn groups(picture: &Picture, covers: &[Vec<usize>], material: Material) -> Vec<Vec<usize>> {
    let patches = &picture.patches;
    let mut groups = Groups::new(patches.len());
    let is_paint = |patch: usize| material == Material::Paint && !is_blank(&patches[patch], material);
    for patch in (0..patches.len()).filter(|patch| is_paint(*patch)) {
        picture.boxes.for_each(patches[patch].bounds, 0.0, |other| {
            if other > patch
                && is_paint(other)
                && patches[other].role.work == patches[patch].role.work
                && groups.leader(other) != groups.leader(patch)
                && picture.meet(patch, other)
            {
                groups.unite(patch, other);
            }
        });
    }
    let mut groups = groups.members();
    for members in &mut groups {
        members.sort_unstable();
    }
    let has_subpaths = |patch: usize| is_paint(patch) && patches[patch].contours.len() > 1;
    groups.retain(|members| members.len() > 1 || !covers[members[0]].is_empty() || has_subpaths(members[0]));
    groups
}

/// Returns the white shapes that are not cut themselves.
fn blanks(picture: &Picture, covers: &[Vec<usize>], material: Material) -> Vec<usize> {
    let patches = &picture.patches;
    let mut takes_away = vec![false; patches.len()];
    for cover in covers.iter().flatten() {
        takes_away[*cover] = true;
    }
    // White on the bare page is also invisible, unless the drawing contains nothing else.
    let is_on_show = material == Material::Auto || patches.iter().all(|patch| is_blank(patch, material));
    let is_unseen = |patch: usize| takes_away[patch] || !(is_on_show || patches[patch].paint.is_stroked);
    (0..patches.len()).filter(|patch| is_blank(&patches[*patch], material) && is_unseen(*patch)).collect()
}

fn is_stroke(contour: &Contour) -> bool {
    contour.fill.paint.is_none() || !contour.closed
}

/// Returns whether a patch is painted over the contour with this index and role.
fn hides(patch: &FilledShape, contour: usize, role: PaintRole) -> bool {
    patch.contours.start > contour && patch.paint.is_opaque && patch.role.picture == role.picture
}

fn hide_strokes(picture: &Picture, role: &dyn Fn(&Contour) -> PaintRole, changes: &mut [Option<Vec<Contour>>]) {
    for (number, stroke) in picture.contours.iter().enumerate().filter(|(_, contour)| is_stroke(contour)) {
        let mut covers: Vec<usize> = Vec::new();
        picture.boxes.for_each(stroke.bounds(), 0.0, |patch| {
            if hides(&picture.patches[patch], number, role(stroke)) {
                covers.push(patch);
            }
        });
        changes[number] = Clip::seen_beside(covers.into_iter().map(|patch| picture.shape(patch)).collect(), stroke);
    }
}

/// Returns a note on the contours that have paint on both sides along their whole length, or that paint hides.
fn disagreement(picture: &Picture, role: &(dyn Fn(&Contour) -> PaintRole + Sync)) -> Option<Notice> {
    let contours = picture.contours;
    let bounds: Vec<Rect> = contours.par_iter().map(Contour::bounds).collect();
    let boxes = BoxIndex::new(bounds.iter().copied());
    let is_surrounded = |number: usize| {
        let fill = contours[number].fill;
        boxes.search(bounds[number], 0.0, |other| {
            let around = contours[other].fill;
            let is_around = other != number
                && around.paint.is_some()
                && !(around == fill && fill.even_odd)
                && bounds[other].contains_rect(bounds[number]);
            if is_around { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    };
    let is_unseen = |number: &usize| {
        let (contour, own) = (&contours[*number], role(&contours[*number]));
        let is_line = is_stroke(contour) || contour.fill.paint.is_some_and(|paint| paint.is_stroked);
        let counts = |patch: usize| {
            let patch = &picture.patches[patch];
            let is_outline = patch.paint.colour.is_white() && patch.paint.is_stroked;
            patch.role.work == own.work && if is_line { hides(patch, *number, own) } else { !is_outline }
        };
        // The patch that fills one point usually fills the next too.
        let mut last: Option<usize> = None;
        for point in picture.beside(contour) {
            if !last.is_some_and(|patch| picture.fills(patch, point)) {
                last = picture.painter(point, counts);
            }
            if last.is_none() {
                return false;
            }
        }
        true
    };
    let surrounded: Vec<usize> = (0..contours.len()).into_par_iter().filter(|number| is_surrounded(*number)).collect();
    if !surrounded.is_empty() {
        picture.prepare();
    }
    let unseen: Vec<usize> = surrounded.into_par_iter().filter(is_unseen).collect();
    let message = message![
        "nesting cuts ",
        count(unseen.len(), "contour"),
        ", the first here, lying wholly in or under paint; ",
        fix_to("material", "paint"),
        " cuts only what is visible"
    ];
    unseen.first().map(|first| Notice::note(NoticeKind::InPaint, message).at(contours[*first].start()))
}
