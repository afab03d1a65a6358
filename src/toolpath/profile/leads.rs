//! Leads: short moves through the waste that bring the tool onto a track and off it.
//!
//! Each size is tried, largest first, at the midpoints of the moves nearest to the start that ordering chose. The first
//! pair that keeps clear of all walls and tracks is used, and the loop then starts there. A beam's leads also keep clear
//! of each other, wherever that is possible.

use kurbo::{Point, Vec2};

use super::taken_leads::TakenLeads;
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm};
use crate::path::{ArcPath, Segment, SegmentIndex, turn_between};
use crate::setup::{Kind, Lead, LeadShape, Parts, Process, Profile, Purpose, Setup, Sheet};
use crate::toolpath::Track;
use crate::toolpath::tabs::bridges::Bridges;
use crate::toolpath::track::Leads;

/// The sizes tried, as fractions of the requested size.
const SIZES: [f64; 7] = [1.0, 0.7, 0.5, 0.35, 0.25, 0.12, 0.06];
/// The starts tried on one loop: this many of the best, and as many again spread over the rest.
const BEST_STARTS: usize = 12;
/// A move's length counts in its favour up to this many times the lead's size.
const LONG_MOVE: f64 = 4.0;
/// The free end of a lead, where the torch pierces, stays this fraction of the lead's size from every track.
const END_CLEARANCE: f64 = 0.5;
/// The fraction of a lead, next to its track, that may graze the track.
const ROOT: f64 = 0.25;
/// The rest of a lead stays this fraction of its size from every track. A quarter circle has 0.076 there.
const BODY_CLEARANCE: f64 = 0.02;
/// A beam's leads stay this many kerfs apart, which leaves a kerf's width of stock between them.
const LEAD_SPACING: f64 = 2.0;
/// The angles tried for the lead-in after a tab, in radians from the track's normal, away from the tab.
const RESTART_ANGLES: [f64; 3] = [0.0, 0.4, 0.8];
/// A joint that turns more than this, about 17°, is a corner.
pub(crate) const CORNER_TURN: f64 = 0.3;
/// An arc whose radius is below this many tool radii is also a corner: it rounds a corner of the part.
const CORNER_RADII: f64 = 1.5;

pub(crate) fn is_corner_arc(segment: &Segment, tool_radius: f64) -> bool {
    segment.radius() < CORNER_RADII * tool_radius && segment.sweep().abs() > CORNER_TURN
}

/// The space available for one operation's leads.
pub(crate) struct Room<'a> {
    /// The operation's own tracks.
    tracks: &'a SegmentIndex,
    /// Walls and other operations' tracks, each with the distance to keep from it.
    obstacles: Vec<(&'a SegmentIndex, f64)>,
    /// Parts whose material a lead must avoid, even though its track may lie in it.
    parts: Option<&'a Parts>,
    sheet: &'a Sheet,
    /// Whether a lead must start on the sheet, as a torch cannot pierce beside it.
    needs_stock: bool,
    tool_radius: f64,
    body_radius: f64,
    tolerance: f64,
}

/// A point on a track, and the direction of travel there.
type Pose = (Point, Vec2);

/// Returns the lead that leaves a track at this pose.
fn leaving((point, heading): Pose, waste: f64, size: f64, shape: LeadShape) -> Segment {
    let aside = heading.turn_90() * waste;
    match shape {
        LeadShape::Line => Segment::line(point, point + aside * size),
        LeadShape::Arc => Segment::leaving(point, heading, point + (heading + aside) * size),
    }
}

impl<'a> Room<'a> {
    /// Returns the room for operation `number`, given its fitted `walls` and every operation's tracks. A lead may come
    /// as near to a wall as a track does, which is `slack` less than the tool's radius.
    pub(crate) fn new(
        setup: &'a Setup,
        number: usize,
        walls: Option<&'a SegmentIndex>,
        all_tracks: &'a [SegmentIndex],
        slack: f64,
    ) -> Self {
        let Setup { operations, parts, sheet, tolerance, .. } = setup;
        let operation = &operations[number];
        let radius = operation.radius();
        let mut obstacles: Vec<(&SegmentIndex, f64)> = walls.into_iter().map(|walls| (walls, radius - slack)).collect();
        let ignores_parts = operation.purpose == Purpose::Other;
        if ignores_parts {
            obstacles.push((parts.walls(), radius + tolerance));
        }
        let starts_on_floor = operation.milling().is_some_and(|milling| milling.start_depth > 0.0);
        let widest = operation.tool.shank.map_or(radius, |shank| shank.radius.max(radius));
        for (other, tracks) in operations.iter().zip(all_tracks) {
            match (&other.kind, &other.features.offset) {
                _ if std::ptr::eq(other, operation) => {}
                (Kind::Carve(_), Some(walls)) if other.plug_border.is_some() => {
                    obstacles.push((&walls.source, radius - slack))
                }
                // Beyond a pocket's walls the stock stands higher than its floor.
                (Kind::Pocket(_), Some(walls)) if starts_on_floor => {
                    obstacles.push((&walls.source, widest + tolerance))
                }
                // Where another operation frees a part on the line, that part begins at the edge of its kerf.
                (Kind::Profile(Profile { side: None, .. }), _) if other.cuts_through => {
                    obstacles.push((tracks, (radius - other.radius()).max(0.0) + tolerance))
                }
                _ => {}
            }
        }
        Self {
            tracks: &all_tracks[number],
            obstacles,
            parts: ignores_parts.then_some(parts),
            sheet,
            needs_stock: operation.piercing_lead().is_some(),
            tool_radius: radius,
            body_radius: operation.body_radius(),
            tolerance: *tolerance,
        }
    }

    /// Returns whether a lead, given as leaving `track`, stays in the waste.
    fn has_room_for(&self, lead: &Segment, size: f64, track: &Track, taken: &TakenLeads) -> bool {
        let (root, body) = lead.split_at(lead.point_along(ROOT * lead.length()));
        let crosses = |other: &Segment| root.crossings(other).iter().any(|at| at.distance(root.start) > self.tolerance);
        // An arc that is flatter than its track leaves it on the wrong side, without ever crossing it.
        let leaves_into_waste = || {
            let nearest = track.path.nearest(root.end);
            nearest.is_some_and(|(index, _)| track.path.segments[index].side_distance(root.end) * track.waste > 0.0)
        };
        self.tracks.any_within(lead.end, END_CLEARANCE * size).is_none()
            && self.tracks.clears(&body, BODY_CLEARANCE * size)
            && self.tracks.find(root.bounds(), 0.0, crosses).is_none()
            && self.obstacles.iter().all(|(obstacle, clearance)| obstacle.clears(lead, *clearance))
            && !self.parts.is_some_and(|parts| parts.is_material(lead.end))
            && self.sheet.keep_out_on(lead, self.body_radius, 0.0).is_none()
            && (!self.needs_stock || self.sheet.has_stock_at(lead.end, -self.tool_radius))
            && leaves_into_waste()
            && taken.clears(lead, LEAD_SPACING * 2.0 * self.tool_radius)
    }

    /// Returns the leads of `track` for this start and end, if they fit.
    fn leads(
        &self,
        track: &Track,
        (start, end): (Pose, Option<Pose>),
        size: f64,
        shape: LeadShape,
        taken: &TakenLeads,
    ) -> Option<Leads> {
        let inward = leaving((start.0, -start.1), -track.waste, size, shape);
        let outward = end.map(|end| leaving(end, track.waste, size, shape));
        let fits = [inward].iter().chain(&outward).all(|lead| self.has_room_for(lead, size, track, taken));
        fits.then(|| Leads { inward: inward.reversed(), outward })
    }

    /// Returns the moves at whose midpoints a loop might start, best first: away from corners, long, and near its
    /// start.
    fn starts(&self, path: &ArcPath, size: f64) -> Vec<usize> {
        let count = path.segments.len();
        let cost = |index: usize| {
            let segment = &path.segments[index];
            let (before, after) = (&path.segments[(index + count - 1) % count], &path.segments[(index + 1) % count]);
            let is_sharp = |a: &Segment, b: &Segment| turn_between(a.end_tangent, b.start_tangent).abs() > CORNER_TURN;
            let ends_in_corner = is_sharp(before, segment)
                || is_sharp(segment, after)
                || is_corner_arc(before, self.tool_radius)
                || is_corner_arc(after, self.tool_radius);
            let is_at_corner =
                is_corner_arc(segment, self.tool_radius) || (ends_in_corner && segment.chord() < 2.0 * size);
            (is_at_corner, segment.middle().distance(path.start()) - segment.chord().min(LONG_MOVE * size), index)
        };
        let mut starts: Vec<(bool, f64, usize)> = (0..count).map(cost).collect();
        starts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let spread = starts.iter().skip(BEST_STARTS).step_by(count.div_ceil(BEST_STARTS));
        starts.iter().take(BEST_STARTS).chain(spread).map(|(.., index)| *index).collect()
    }

    /// Returns the leads that fit, their size, and the move at whose midpoint the loop must then start.
    fn search(
        &self,
        track: &Track,
        lead: Lead,
        settings: &Profile,
        taken: &TakenLeads,
    ) -> Option<(Leads, f64, Option<usize>)> {
        let path = &track.path;
        let leads_out = settings.leads_out_of_holes || !track.is_hole();
        let sizes: Vec<f64> =
            SIZES.into_iter().map(|fraction| fraction * lead.size).filter(|size| *size > self.tolerance).collect();
        let leads_on = |path: &ArcPath, size: f64| {
            let start = (path.start(), path.segments[0].start_tangent);
            let last =
                if path.closed { path.stretch(0.0, settings.overcut).pop() } else { path.segments.last().copied() };
            let end = last.map_or(start, |last| (last.end, last.end_tangent));
            self.leads(track, (start, leads_out.then_some(end)), size, lead.shape, taken)
        };
        let is_placed = !path.closed || track.start.is_some_and(|start| settings.starts.contains(&start));
        if is_placed {
            for &size in &sizes {
                if let Some(leads) = leads_on(path, size) {
                    return Some((leads, size, None));
                }
            }
        }
        let starts = if path.closed { self.starts(path, lead.size) } else { Vec::new() };
        for &size in &sizes {
            for &index in &starts {
                let middle = path.segments[index].middle();
                let tab_room = settings.tabs.as_ref().map_or(0.0, |tabs| tabs.width) + 2.0 * (size + self.tool_radius);
                if track.tab_positions.iter().any(|place| place.distance(middle) < tab_room) {
                    continue;
                }
                let mut moved = path.clone();
                moved.start_at(index, middle);
                if let Some(leads) = leads_on(&moved, size) {
                    return Some((leads, size, Some(index)));
                }
            }
        }
        None
    }

    /// Finds leads for `track`, moving a loop's start to where they fit.
    pub(crate) fn place(
        &self,
        track: &mut Track,
        lead: Lead,
        settings: &Profile,
        taken: &mut TakenLeads,
        notices: &mut Vec<Notice>,
    ) {
        if track.is_common_line() && matches!(settings.process, Process::Beam(_)) {
            if !track.includes_lead {
                let message = "neither end of this common line is in the waste, so its pierce marks the parts";
                notices.push(Notice::warning(NoticeKind::NoLead, message).at(track.path.start()));
            }
            return;
        }
        if track.waste == 0.0 {
            if lead.is_given {
                let message = "an open cut on the line has no waste side, so it has no lead";
                notices.push(Notice::note(NoticeKind::NoLead, message).at(track.path.start()));
            }
            return;
        }
        let search = |own: &TakenLeads| self.search(track, lead, settings, own);
        let Some((leads, size, start)) = search(taken).or_else(|| search(&TakenLeads::default())) else {
            let message = "there is no room for a lead, so the cut starts on the edge";
            return notices.push(Notice::warning(NoticeKind::NoLead, message).at(track.path.start()));
        };
        if self.needs_stock {
            for own in [leads.inward].into_iter().chain(leads.outward) {
                taken.add(own);
            }
        }
        track.leads = Some(Box::new(leads));
        if let Some(index) = start {
            track.path.start_at(index, track.path.segments[index].middle());
            if track.start.is_some_and(|start| settings.starts.contains(&start)) {
                let message =
                    message!["a lead has no room at the position of ", fix("start-at"), ", so the cut starts here"];
                notices.push(Notice::warning(NoticeKind::MovedStart, message).at(track.path.start()));
            }
        }
        if size < lead.size {
            let message = message!["the leads are shortened to ", mm(size), " to avoid cutting into a part"];
            notices.push(Notice::note(NoticeKind::ShortLead, message).at(track.path.start()));
        }
    }

    /// Finds a lead-in for each point at which a beam returns to `track` after a tab, so that it pierces in the waste.
    pub(crate) fn place_restarts(
        &self,
        track: &mut Track,
        lead: Lead,
        bridges: &Bridges,
        taken: &mut TakenLeads,
        notices: &mut Vec<Notice>,
    ) {
        let length = track.path.length();
        for lift in bridges.lifts(&track.path, self.tool_radius, f64::MIN) {
            let Some(onward) = track.path.stretch(lift.span.1, length).first().copied() else { continue };
            let restart =
                |own: &TakenLeads| self.restart(track, (onward.start, onward.start_tangent), lead, bridges, own);
            match restart(taken).or_else(|| restart(&TakenLeads::default())) {
                Some(restart) => {
                    taken.add(restart);
                    track.restarts.push(restart);
                }
                None => {
                    let message = "there is no room for a lead after this tab, so the cut starts again on the edge";
                    notices.push(Notice::warning(NoticeKind::NoLead, message).at(onward.start));
                }
            }
        }
    }

    /// Returns the lead-in to a pose just after a tab. It is straight, because an arc would cut across the tab's root.
    fn restart(
        &self,
        track: &Track,
        (point, heading): Pose,
        lead: Lead,
        bridges: &Bridges,
        taken: &TakenLeads,
    ) -> Option<Segment> {
        if track.waste == 0.0 {
            return None;
        }
        for size in SIZES.map(|fraction| fraction * lead.size).into_iter().filter(|size| *size > self.tool_radius) {
            for angle in RESTART_ANGLES {
                let way = heading.turn_90() * (track.waste * angle.cos()) + heading * angle.sin();
                let leaving = Segment::line(point, point + way * size);
                // The waste beyond the pierce is what the tab hangs from, so it must not be cut through.
                let beyond = Segment::line(leaving.end, leaving.end + way * (3.0 * self.tool_radius));
                let spares_tabs = || {
                    bridges.lifts(&ArcPath::open(vec![leaving]), self.tool_radius - self.tolerance, f64::MIN).is_empty()
                };
                if self.has_room_for(&leaving, size, track, taken)
                    && self.tracks.clears(&beyond, self.tolerance)
                    && spares_tabs()
                {
                    return Some(leaving.reversed());
                }
            }
        }
        None
    }
}
