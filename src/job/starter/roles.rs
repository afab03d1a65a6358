//! Inferring what each layer, colour and line type of a drawing is for.
//!
//! A layer's name counts first, then the conventions of laser artwork: what is filled within an outline is engraved,
//! and a second colour on a part is scored.

use std::collections::BTreeMap;

use kurbo::{Point, Rect};

use crate::drawing::{Colour, Contour, ContourStyle, Drawing};
use crate::job::select::frames::sheet_frames;
use crate::job::select::layer_names::{LayerName, Meaning};
use crate::path::BoxIndex;

/// Line types that describe a part in a technical drawing, and are never part of it.
const REFERENCE_LINES: [&str; 4] = ["CENTER", "CENTRE", "PHANTOM", "HIDDEN"];
/// At least this many open lines of one colour, most of them parallel, are the slits of a living hinge.
const FEWEST_SLITS: usize = 40;
/// Lines are parallel if the sine of the angle between them is below this.
const PARALLEL: f64 = 0.02;
/// A contour counts as a circle within this fraction of the diameter.
const ROUNDNESS: f64 = 0.02;
/// A style is not meant to be cut if more than this fraction of its contours lie wholly off the page.
const OFF_PAGE: f64 = 0.9;
/// The colour in which Boxes.py draws the holes of a part. It marks parts in red and green.
const BOXES_INNER_CUT: [u8; 3] = [0, 0, 255];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Text,
    /// The meaning that the layer's name gives, other than cutting.
    Named(Meaning),
    Fill,
    Score,
    Points,
    Cut,
    Sheet,
    Unwanted,
}

impl Role {
    pub(super) fn is_left_out(self) -> bool {
        matches!(self, Self::Sheet | Self::Unwanted)
    }
}

/// The contours and points of one style.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Member {
    pub(super) style: ContourStyle,
    pub(super) role: Role,
    /// The reason for the role, if it is not the obvious one.
    pub(super) reason: Option<&'static str>,
    pub(super) name: LayerName,
    /// The bounding boxes of the closed contours, and of the open ones.
    pub(super) closed: Vec<Rect>,
    pub(super) open: Vec<Rect>,
    pub(super) points: usize,
    /// The smallest and the largest diameter of the contours, if they are all circles.
    pub(super) diameters: Option<(f64, f64)>,
    /// A point on each frame that stands for the sheet, if the style has other contours too.
    pub(super) frames: Vec<Point>,
    /// Whether its contours are completed or repeated by those of another style.
    pub(super) shares_outlines: bool,
}

impl Member {
    pub(super) fn boxes(&self) -> impl Iterator<Item = Rect> {
        self.closed.iter().chain(&self.open).copied()
    }

    fn take(&mut self, role: Role, reason: &'static str) {
        (self.role, self.reason) = (role, Some(reason));
    }
}

/// Returns how many of the `inner` boxes lie in one of the `outer` ones.
pub(super) fn surrounded(outer: &[Rect], inner: impl Iterator<Item = Rect>) -> usize {
    let index = BoxIndex::new(outer.iter().copied());
    let is_surrounded = |bounds: &Rect| {
        let mut is_within = false;
        index.for_each(*bounds, 0.0, |other| {
            is_within |= outer[other] != *bounds && outer[other].contains_rect(*bounds)
        });
        is_within
    };
    inner.filter(is_surrounded).count()
}

fn is_fill(contour: &Contour) -> bool {
    contour.bounds_hatch || contour.fill.paint.is_some_and(|paint| !paint.is_stroked)
}

fn diameters(contours: &[&Contour]) -> Option<(f64, f64)> {
    let diameter_of = |contour: &&Contour| {
        let (size, length) = (contour.bounds().size(), contour.length());
        let is_near = |width: f64| (width - size.max_side()).abs() <= ROUNDNESS * size.max_side();
        (contour.closed && is_near(size.min_side()) && is_near(length / std::f64::consts::PI))
            .then_some(size.max_side())
    };
    let all: Vec<f64> = contours.iter().map(diameter_of).collect::<Option<_>>()?;
    all.iter().copied().reduce(f64::min).zip(all.iter().copied().reduce(f64::max))
}

/// Returns the stock's thickness, if the name of a sheet's layer or of a through cut's gives it.
pub(super) fn named_thickness(members: &[Member]) -> Option<f64> {
    let depth = |meaning: Meaning| {
        let named = members.iter().filter(|member| member.name.meaning == Some(meaning));
        named.filter_map(|member| member.name.depth).reduce(f64::max)
    };
    depth(Meaning::Sheet).or(depth(Meaning::Cut))
}

/// Tells blind holes from through holes. A size in their layer's name is a depth unless it is their diameter.
fn find_blind_holes(members: &mut [Member]) {
    let thickness = named_thickness(members).unwrap_or(f64::INFINITY);
    for member in members.iter_mut().filter(|it| it.role == Role::Cut && it.name.meaning == Some(Meaning::Holes)) {
        let is_diameter =
            |size: &f64| member.diameters.is_some_and(|(least, _)| (least - size).abs() <= ROUNDNESS * size);
        member.name.depth = member.name.depth.filter(|size| !is_diameter(size));
        if member.name.depth.is_some_and(|depth| depth < thickness) {
            member.take(Role::Named(Meaning::Holes), "blind holes, by the layer's name");
        }
    }
}

fn is_living_hinge(contours: &[&Contour]) -> bool {
    let direction = |contour: &Contour| (contour.end() - contour.start()).normalize();
    let along = direction(contours[contours.len() / 2]);
    let slits = contours.iter().filter(|contour| direction(contour).cross(along).abs() < PARALLEL).count();
    slits >= FEWEST_SLITS && 2 * slits > contours.len()
}

/// Returns a member for each style. `contours` holds each style's contours, and `sharing` the styles that share
/// outlines.
pub(super) fn members(
    drawing: &Drawing,
    contours: &BTreeMap<ContourStyle, Vec<Contour>>,
    sharing: &[ContourStyle],
) -> Vec<Member> {
    let mut is_frame = sheet_frames(&contours.values().flatten().collect::<Vec<&Contour>>()).into_iter();
    let mut members: Vec<Member> = Vec::new();
    let mut kept: Vec<Vec<&Contour>> = Vec::new();
    for (style, all) in contours {
        let (frames, own): (Vec<&Contour>, Vec<&Contour>) = all.iter().partition(|_| is_frame.next() == Some(true));
        let boxes = |closed: bool| own.iter().filter(|it| it.closed == closed).map(|it| it.bounds()).collect();
        let mut member = Member {
            style: style.clone(),
            role: Role::Cut,
            reason: None,
            name: LayerName::read(&style.layer),
            closed: boxes(true),
            open: boxes(false),
            points: drawing.points.iter().filter(|(_, own)| own == style).count(),
            diameters: diameters(&own),
            frames: frames.iter().map(|frame| frame.curves[0].point(0.5)).collect(),
            shares_outlines: sharing.contains(style),
        };
        let on_layer = contours.keys().filter(|other| other.layer == style.layer);
        by_name_and_line_type(&mut member, on_layer.into_iter().all(|other| other.colour == style.colour));
        let off_page =
            member.boxes().filter(|bounds| drawing.hints.page.is_some_and(|page| !page.overlaps(*bounds))).count();
        if member.role != Role::Unwanted && own.is_empty() && !frames.is_empty() {
            member.frames.clear();
            member.take(Role::Sheet, "a frame around the parts is taken as the sheet");
        } else if off_page as f64 > OFF_PAGE * own.len() as f64 {
            member.take(Role::Unwanted, "it lies off the page, as the notes of a template do");
        }
        members.push(member);
        kept.push(own);
    }
    if members.iter().all(|member| member.role.is_left_out()) {
        members.iter_mut().for_each(|member| (member.role, member.reason) = (Role::Cut, None));
    }
    find_blind_holes(&mut members);
    if drawing.hints.has_cut_dashes {
        for member in members.iter_mut().filter(|member| member.role == Role::Score) {
            member.take(Role::Cut, "the dashes are a perforation");
        }
    }
    if drawing.hints.has_centrelines {
        let is_traced = |member: &&mut Member| drawing.hints.is_bitmap || member.open.len() > member.closed.len();
        for member in members.iter_mut().filter(|member| is_undecided(member)).filter(is_traced) {
            member.take(Role::Score, "centre lines are taken as marks");
        }
    }
    find_fills(&mut members, &kept);
    find_scores(&mut members, &kept, drawing.hints.is_compensated);
    members
}

/// A layer that is named for cutting but has several colours leaves the colours to say which of them is cut.
fn by_name_and_line_type(member: &mut Member, is_layer_one_colour: bool) {
    let line_type = member.style.line_type.as_deref().unwrap_or_default().to_uppercase();
    match member.name.meaning {
        Some(Meaning::LeaveOut) => member.take(Role::Unwanted, "the layer's name says that it is not for cutting"),
        Some(Meaning::OtherFace) => member.take(Role::Unwanted, "the layer's name puts it on the other face"),
        Some(Meaning::Sheet) if member.style.is_text() => member.take(Role::Sheet, "it describes the sheet"),
        _ if member.style.is_text() => member.role = Role::Text,
        _ if member.boxes().next().is_none() && member.points > 0 => member.role = Role::Points,
        Some(Meaning::Cut | Meaning::Holes)
            if !member.style.is_dashed() && (is_layer_one_colour || member.name.side.is_some()) =>
        {
            member.take(Role::Cut, "read from the layer's name")
        }
        None | Some(Meaning::Cut | Meaning::Holes | Meaning::Sheet) => {
            if REFERENCE_LINES.iter().any(|name| line_type.contains(name)) {
                member.take(Role::Unwanted, "its line type marks centre lines or hidden edges");
            } else if member.style.is_dashed() {
                member.take(Role::Score, "dashed lines are taken as folds");
            }
        }
        Some(meaning) => member.take(Role::Named(meaning), "read from the layer's name"),
    }
}

fn is_undecided(member: &Member) -> bool {
    member.role == Role::Cut && member.reason.is_none()
}

/// Takes filled shapes as engravings if something else is cut, or if they form a picture in several colours.
fn find_fills(members: &mut [Member], contours: &[Vec<&Contour>]) {
    let is_filled = |index: &usize| {
        let own = &contours[*index];
        is_undecided(&members[*index]) && 2 * own.iter().filter(|contour| is_fill(contour)).count() > own.len()
    };
    let filled: Vec<usize> = (0..members.len()).filter(is_filled).collect();
    let outlines = (0..members.len()).filter(|index| members[*index].role == Role::Cut && !filled.contains(index));
    let outlines: Vec<Rect> = outlines.flat_map(|index| members[index].closed.iter().copied()).collect();
    let mut colours: Vec<Colour> = filled.iter().map(|index| members[*index].style.colour).collect();
    colours.retain(|colour| !colour.is_white());
    let is_picture = colours.iter().any(|colour| *colour != colours[0]);
    let is_on_a_part = filled.iter().any(|index| surrounded(&outlines, members[*index].boxes()) > 0);
    if !is_picture && !is_on_a_part {
        return;
    }
    // In a picture, strokes are drawn lines unless they go around all of it.
    let picture = filled.iter().flat_map(|index| members[*index].boxes()).reduce(|a, b| a.union(b));
    let fills: usize = filled.iter().map(|index| contours[*index].len()).sum();
    let within: usize = filled.iter().map(|index| surrounded(&outlines, members[*index].boxes())).sum();
    for (index, member) in members.iter_mut().enumerate() {
        if filled.contains(&index) {
            member.take(Role::Fill, "filled shapes on a part, or in several colours, are taken as engraving");
        } else if is_undecided(member)
            && 2 * within < fills
            && member.boxes().all(|bounds| picture.is_some_and(|picture| picture.overlaps(bounds)))
        {
            member.take(Role::Score, "these lines belong to a picture");
        }
    }
}

/// Takes a second colour on the parts as marking. The first colour is the one with the largest contour.
fn find_scores(members: &mut [Member], contours: &[Vec<&Contour>], is_from_boxes: bool) {
    let largest = |member: &&Member| member.boxes().map(|bounds| bounds.area()).fold(0.0, f64::max);
    let cuts = members.iter().filter(|member| member.role == Role::Cut);
    let Some(first) = cuts.max_by(|a, b| largest(a).total_cmp(&largest(b))).map(|member| member.style.colour) else {
        return;
    };
    let in_first = members.iter().filter(|member| member.role == Role::Cut && member.style.colour == first);
    let outlines: Vec<Rect> = in_first.flat_map(|member| member.closed.iter().copied()).collect();
    let has_own_holes = surrounded(&outlines, outlines.iter().copied()) > 0;
    for (member, own) in members.iter_mut().zip(contours) {
        if !is_undecided(member) || member.style.colour == first || member.shares_outlines || own.is_empty() {
            continue;
        }
        if is_from_boxes {
            if member.style.colour.0 != BOXES_INNER_CUT {
                member.take(Role::Score, "Boxes.py marks parts in this colour");
            }
        } else if member.closed.is_empty() && is_living_hinge(own) {
            member.take(Role::Cut, "close parallel lines are taken as a living hinge");
        } else if member.open.len() > member.closed.len() {
            member.take(Role::Score, "open lines in a second colour are taken as marking");
        } else if has_own_holes && member.diameters.is_none() && surrounded(&outlines, member.boxes()) == own.len() {
            member
                .take(Role::Score, "the parts have holes in their own colour, so a second colour is taken as marking");
        }
    }
}
