//! Decides once, for the whole job, which areas are parts, holes and waste.
//!
//! 1. Take the profiles that are offset from outlines. Those about as deep as the deepest cut through. So does a
//!    shallower one, unless it lies within the others' outlines, in which case it is a groove.
//! 2. Nest the outlines of all through cuts together.
//! 3. Give each of those operations its own outlines from the result, and the nearby outlines that it must avoid. A
//!    side that the user gave is kept even if it disagrees with the nesting, and verification then warns of it.
//! 4. Unless the stock thickness is given, take it from the depth at which the parts are cut out.

use kurbo::{Point, Rect};

use super::{Kind, Operation, Parts, Process, Profile, Purpose, Stock, common_lines};
use crate::diagnostic::{Notice, NoticeKind, fix, message};
use crate::distance::{ExactOffset, OffsetSide};
use crate::drawing::{Contour, Outline, healed, material};
use crate::error::Result;
use crate::path::{ArcPath, BoxIndex, Segment};
use crate::words::count;

/// An operation with this fraction of the strongest one's depth or beam energy also cuts through: holes often get a
/// little more or less than their outline, and a groove or a score far less.
const NEARLY_AS_DEEP: f64 = 0.75;
/// Another operation's outline matters within this many tool radii, beyond any allowance and lead: two for the tool,
/// plus the usual mitre limit.
const NEAR_RADII: f64 = 6.0;
/// Outlines that meet at an angle whose sine is under this, about 3°, only touch. So do those that meet within this
/// distance of a vertex, in mm, as an outline and its own copy do at each corner.
const CROSSING: f64 = 0.05;
const AT_AN_END: f64 = 1e-3;

/// An operation's closed contours as drawn, and the outlines that they form without regard to other operations.
#[derive(Default)]
pub(crate) struct Drawn {
    pub(crate) contours: Vec<Contour>,
    pub(crate) outlines: Vec<Outline>,
}

/// Returns how hard a profile cuts: a mill's depth, or a beam's energy per millimetre.
fn strength(operation: &Operation) -> f64 {
    match operation.process() {
        Process::Mill(milling) => milling.depth,
        Process::Beam(beam) => beam.power * beam.passes as f64 / operation.feed,
    }
}

fn runs_on(operation: &Operation, side: Option<OffsetSide>) -> bool {
    operation.profile().is_some_and(|profile| profile.side == side)
}

pub(super) fn decide(
    operations: &mut [Operation],
    drawn: &mut [Drawn],
    stock: &mut Stock,
    tolerance: f64,
    notices: &mut Vec<Notice>,
) -> Result<Parts> {
    let is_deep = deep_ones(operations, stock, tolerance);
    let members = members(operations, drawn, &is_deep, tolerance);
    let outlines: Vec<(Outline, usize)> = if let [only] = members[..] {
        operations[only].purpose = Purpose::CutsOut;
        std::mem::take(&mut drawn[only].outlines).into_iter().map(|outline| (outline, only)).collect()
    } else {
        let contours: Vec<Contour> =
            members.iter().flat_map(|member| std::mem::take(&mut drawn[*member].contours)).collect();
        let mut merges: Vec<Notice> = Vec::new();
        let (outlines, _) = material(healed(contours, tolerance, 0.0, &mut Vec::new()), tolerance, &mut merges)?;
        merges.retain(|merge| !notices.iter().any(|known| known.repeats(merge)));
        notices.extend(merges);
        assign_outlines(outlines, operations, &members, tolerance, notices)
    };
    let mut parts = Parts::of_outlines(outlines, tolerance);
    for (number, operation) in operations.iter_mut().enumerate() {
        if !members.contains(&number) {
            find_groove(operation, &drawn[number].outlines, &parts, tolerance, notices);
        }
    }
    common_lines::add(operations, &parts, tolerance, notices);
    if !stock.is_thickness_given {
        stock.thickness = thickness(operations, &parts);
    }
    for (number, operation) in operations.iter_mut().enumerate() {
        let is_on_the_line = runs_on(operation, None)
            || runs_on(operation, Some(OffsetSide::Left))
            || runs_on(operation, Some(OffsetSide::Right));
        operation.cuts_through = match operation.milling() {
            Some(_) if matches!(operation.kind, Kind::Carve(_) | Kind::Chamfer(_)) => false,
            Some(milling) => stock.thickness.is_some_and(|thickness| milling.depth >= thickness - tolerance),
            // A beam with no kerf may only be scoring, so it cuts through only if tabs or a given thickness imply it.
            None if is_on_the_line => operation.tabs().is_some() || (stock.is_thickness_given && is_deep[number]),
            None => is_deep[number],
        };
        if runs_on(operation, None) && operation.cuts_through {
            parts.add_on_the_line(operation.features.traced_loops(), number, tolerance);
        }
    }
    Ok(parts)
}

/// Returns, for each operation, whether it is a profile that cuts through, is about as deep as any, or has tabs.
pub(super) fn deep_ones(operations: &[Operation], stock: &Stock, tolerance: f64) -> Vec<bool> {
    let is_cut = |operation: &Operation| operation.profile().is_some_and(|profile| !profile.is_score);
    let strongest_of = |side_matters: bool| {
        let profiles = operations.iter().filter(|operation| is_cut(operation));
        profiles
            .filter(|operation| !side_matters || runs_on(operation, Some(OffsetSide::Outside)))
            .map(strength)
            .reduce(f64::max)
    };
    let strongest = strongest_of(true).or(strongest_of(false)).unwrap_or(0.0);
    let is_deep = |operation: &Operation| {
        let is_through = stock.thickness.is_some_and(|thickness| operation.depth() >= thickness - tolerance);
        is_cut(operation)
            && (is_through || operation.tabs().is_some() || strength(operation) >= NEARLY_AS_DEEP * strongest)
    };
    operations.iter().map(is_deep).collect()
}

/// Returns the operations whose outlines are nested together.
fn members(operations: &[Operation], drawn: &[Drawn], is_deep: &[bool], tolerance: f64) -> Vec<usize> {
    let with_side = |side: OffsetSide| {
        (0..operations.len())
            .filter(move |number| runs_on(&operations[*number], Some(side)) && !drawn[*number].outlines.is_empty())
    };
    let lies_within = |number: usize, others: &[usize]| {
        drawn[number].outlines.iter().filter(|outline| !outline.is_hole).all(|outline| {
            let point = outline.point_beside(1.0, tolerance);
            let mut around = others.iter().flat_map(|other| &drawn[*other].outlines);
            around.any(|other| !other.is_hole && other.bounds.contains(point) && other.reference.winding(point) != 0)
        })
    };
    let deep: Vec<usize> = with_side(OffsetSide::Outside).filter(|number| is_deep[*number]).collect();
    let mut members: Vec<usize> =
        with_side(OffsetSide::Outside).filter(|number| is_deep[*number] || !lies_within(*number, &deep)).collect();
    // An opening outside all parts is in the sheet itself, so its contents do not become parts.
    let is_hole = |number: &usize| {
        let rims = || members.iter().flat_map(|member| &drawn[*member].outlines);
        // An opening across a part's edge is a notch. Nesting would merge the two into one larger part.
        let is_notch = |opening: &Outline| rims().any(|rim| cross(opening, rim));
        is_deep[*number] && lies_within(*number, &members) && !drawn[*number].outlines.iter().any(is_notch)
    };
    let holes: Vec<usize> = with_side(OffsetSide::Inside).filter(is_hole).collect();
    members.extend(holes);
    members.sort_unstable();
    members
}

/// Returns whether two outlines cross, rather than only touch or coincide.
fn cross(a: &Outline, b: &Outline) -> bool {
    let crosses_a = |other: &Segment| {
        a.reference.segments.iter().any(|own| {
            let is_crossing = |at: &Point| own.tangent_near(*at).cross(other.tangent_near(*at)).abs() > CROSSING;
            let is_between_ends =
                |at: &Point| [own, other].iter().all(|segment| segment.projects_onto(*at, -AT_AN_END));
            own.crossings(other).iter().any(|at| is_crossing(at) && is_between_ends(at))
        })
    };
    a.bounds.overlaps(b.bounds)
        && b.reference.segments.iter().filter(|other| other.bounds().overlaps(a.bounds)).any(crosses_a)
}

/// Returns `None` unless `outline` runs along `walls`, and otherwise whether it runs in their direction.
fn runs_along(outline: &Outline, walls: &ExactOffset, tolerance: f64) -> Option<bool> {
    outline.reference.segments.iter().find_map(|segment| {
        let middle = segment.middle();
        let (wall, _) = walls.source.nearest(middle, tolerance)?;
        Some(walls.source.segments[wall].tangent_near(middle).dot(segment.tangent_near(middle)) > 0.0)
    })
}

/// Returns, for each member, the result of `runs_along` for each outline that it is to cut. An outline merged from
/// several members' contours is cut by the members that have all of it, or else only by the last.
fn claims(
    outlines: &[Outline],
    walls: &[Option<&ExactOffset>],
    tolerance: f64,
    notices: &mut Vec<Notice>,
) -> Vec<Vec<Option<bool>>> {
    let mut claims: Vec<Vec<Option<bool>>> = Vec::new();
    for walls in walls {
        claims.push(outlines.iter().map(|outline| runs_along(outline, (*walls)?, tolerance)).collect());
    }
    let mut shared: Vec<Point> = Vec::new();
    for (number, outline) in outlines.iter().enumerate() {
        let claimants: Vec<usize> = (0..walls.len()).filter(|member| claims[*member][number].is_some()).collect();
        let [_, .., last] = claimants[..] else { continue };
        let has_all = |member: &usize| {
            let is_on = |segment: &Segment| {
                walls[*member].and_then(|own| own.source.nearest(segment.middle(), tolerance)).is_some()
            };
            outline.reference.segments.iter().all(is_on)
        };
        let mut cutters: Vec<usize> = claimants.iter().copied().filter(has_all).collect();
        if cutters.is_empty() {
            cutters.push(last);
            shared.push(outline.contour.start());
        }
        for member in claimants.into_iter().filter(|member| !cutters.contains(member)) {
            claims[member][number] = None;
        }
    }
    if let Some(first) = shared.first() {
        let message = format!(
            "an outline merged from several operations' contours is cut by the last of those operations: {}, the first here",
            count(shared.len(), "outline")
        );
        notices.push(Notice::note(NoticeKind::SharedOutline, message).at(*first));
    }
    claims
}

/// Assigns each member the outlines that lie on its own walls. Returns each outline with the last member that cuts it.
fn assign_outlines(
    outlines: Vec<Outline>,
    operations: &mut [Operation],
    members: &[usize],
    tolerance: f64,
    notices: &mut Vec<Notice>,
) -> Vec<(Outline, usize)> {
    let boxes = BoxIndex::new(outlines.iter().map(|outline| outline.bounds));
    let mut last_member = vec![members.first().copied().unwrap_or(0); outlines.len()];
    let walls: Vec<Option<&ExactOffset>> =
        members.iter().map(|member| operations[*member].features.offset.as_ref()).collect();
    for (&member, runs) in members.iter().zip(claims(&outlines, &walls, tolerance, notices)) {
        let operation = &mut operations[member];
        let (Kind::Profile(profile), Some(walls)) = (&mut operation.kind, &operation.features.offset) else { continue };
        for (outline, _) in runs.iter().enumerate().filter(|(_, runs)| runs.is_some()) {
            last_member[outline] = member;
        }
        let is_outside = profile.side == Some(OffsetSide::Outside);
        if profile.is_side_given && runs.iter().flatten().any(|is_alike| *is_alike != is_outside) {
            continue;
        }
        let own: Vec<Rect> = (0..outlines.len())
            .filter(|outline| runs[*outline].is_some())
            .map(|outline| outlines[outline].bounds)
            .collect();
        let mut is_near = vec![false; outlines.len()];
        for bounds in own {
            boxes.for_each(bounds, reach(profile, walls.radius), |other| is_near[other] = true);
        }
        let near: Vec<usize> = (0..outlines.len()).filter(|outline| is_near[*outline]).collect();
        let is_own: Vec<bool> = near.iter().map(|outline| runs[*outline].is_some()).collect();
        let references: Vec<&ArcPath> = near.iter().map(|outline| &outlines[*outline].reference).collect();
        let offset = ExactOffset::of_some(&references, &is_own, walls.radius, OffsetSide::Outside);
        profile.side = Some(OffsetSide::Outside);
        operation.purpose = Purpose::CutsOut;
        operation.features.offset = Some(offset);
        operation.features.walls = near.iter().map(|outline| outlines[*outline].contour.clone()).collect();
        operation.features.is_own_wall = is_own.contains(&false).then_some(is_own);
    }
    outlines.into_iter().zip(last_member).collect()
}

fn reach(profile: &Profile, radius: f64) -> f64 {
    let mitre = profile.corners.mitre_limit.unwrap_or(0.0) * radius;
    NEAR_RADII * radius + mitre + 2.0 * (profile.allowance + profile.lead.map_or(0.0, |lead| lead.size))
}

/// Treats a shallow profile whose outlines all lie in parts' material as a groove around a recess, unless its side says
/// otherwise.
fn find_groove(
    operation: &mut Operation,
    outlines: &[Outline],
    parts: &Parts,
    tolerance: f64,
    notices: &mut Vec<Notice>,
) {
    let Some(first) = outlines.first() else { return };
    let rims = || outlines.iter().filter(|outline| !outline.is_hole);
    if !rims().all(|rim| parts.is_material(rim.point_beside(-1.0, tolerance))) {
        return;
    }
    let Kind::Profile(Profile { side: Some(side), is_side_given, .. }) = &mut operation.kind else { return };
    if *side == OffsetSide::Outside && !*is_side_given {
        *side = OffsetSide::Inside;
        let references = outlines.iter().map(|outline| &outline.reference);
        operation.features.offset = Some(ExactOffset::new(references, operation.offset(), OffsetSide::Inside));
        let message = message![
            "this outline lies in a part, so it is cut on the inside, as a hole is; ",
            fix("side"),
            " chooses otherwise"
        ];
        notices.push(Notice::note(NoticeKind::CutAsHole, message).at(first.contour.start()));
    }
    if runs_on(operation, Some(OffsetSide::Inside)) {
        operation.purpose = Purpose::Recess;
    }
}

/// Infers the stock thickness from the deepest tabbed cut. Without tabs, it is the depth of the deepest cut around a
/// part, unless a pocket is deeper.
fn thickness(operations: &[Operation], parts: &Parts) -> Option<f64> {
    let tabbed = operations.iter().filter(|operation| operation.tabs().is_some());
    if let Some(depth) = tabbed.map(Operation::depth).reduce(f64::max) {
        return Some(depth);
    }
    let depth = parts.all.iter().map(|part| operations[part.operation].depth()).reduce(f64::max)?;
    let has_deeper_pocket =
        operations.iter().any(|other| matches!(other.kind, Kind::Pocket(_)) && other.depth() > depth);
    (!has_deeper_pocket).then_some(depth)
}
