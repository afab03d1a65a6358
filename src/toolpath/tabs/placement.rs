//! Tab placement for the whole sheet.
//!
//! 1. Place the tabs whose positions the user gave.
//! 2. Spread the rest evenly around each part, away from its corners. A neighbour's bridge counts as one of its own.
//! 3. While any part is not tied to the sheet, as when it is tabbed to a slug, add tabs that tie its group to another.
//! 4. Remove tabs that hold nothing, and warn of each part that has fewer than requested.

use std::collections::{BTreeMap, BTreeSet};

use super::bridges::Bridges;
use super::lanes::{Lane, Lanes, Site};
use crate::diagnostic::{Notice, NoticeKind, fix, message, mm, setting};
use crate::path::{ArcPath, Groups, Segment, SegmentIndex, Span, turn_between};
use crate::setup::{Purpose, Setup, TabCount, Tabs};
use crate::stock::SHEET;
use crate::toolpath::Plan;
use crate::toolpath::profile::leads::{CORNER_TURN, is_corner_arc};
use crate::toolpath::profile::routes::Routes;
use crate::words::count;

/// The number of positions tried for each tab, on each side of its ideal position.
const SHIFTS: i32 = 24;
/// A tab that the user positioned may move by this many of its own lengths.
const HAND_SHIFT: f64 = 2.0;
/// The number of points around a track at which the pieces beside it are looked up.
const SAMPLES: usize = 16;
/// The fewest tabs that are added to tie a piece, which could twist on a single one.
const FEWEST_TIES: usize = 2;

/// Returns the bridges of all operations, and adds notices to `plans`. No tab is placed near a point in `avoided`.
pub(crate) fn place(setup: &Setup, routes: &[Routes], plans: &mut [Plan], avoided: SegmentIndex) -> Bridges {
    if setup.tabs().next().is_none() {
        return Bridges::new(Vec::new());
    }
    let lanes = Lanes::new(setup, routes, plans, avoided);
    let groups = Groups::new(lanes.pieces.pieces.len());
    let mut placer = Placer { lanes, groups, to_hold: BTreeMap::new(), sites: Vec::new(), notices: Vec::new() };
    placer.place_all();
    let Placer { sites, notices, .. } = placer;
    for (operation, notice) in notices {
        plans[operation].notices.push(notice);
    }
    Bridges::new(sites.into_iter().map(|site| site.bridge).collect())
}

/// Returns whether a lane bounds something that the operation's tabs are for: a part, or an opening's slug.
fn holds_part(lane: &Lane) -> bool {
    match lane.operation.purpose {
        _ if !lane.track.path.closed => lane.track.is_parting && lane.track.waste != 0.0,
        Purpose::CutsOut => !lane.track.is_hole(),
        _ => lane.track.nesting.is_multiple_of(2),
    }
}

/// Returns the number of tabs that a lane should have. `cuts_parts` is whether its operation cuts any part's outline.
fn wanted(lane: &Lane, tabs: &Tabs, cuts_parts: bool) -> usize {
    let width = || lane.track.path.bounds().size().min_side() + 2.0 * lane.operation.radius();
    // If an operation cuts only holes and has tabs, they are meant for the slugs.
    let holds_slug = || {
        lane.track.is_hole()
            && ((lane.track.nesting == 0 && !cuts_parts) || tabs.held_slug.is_some_and(|least| width() >= least))
    };
    let each = tabs.wanted(lane.length);
    if holds_part(lane) || holds_slug() {
        each
    } else if lane.track.is_parting {
        // Each of the two parts has other sides too.
        each.div_ceil(4)
    } else {
        0
    }
}

struct Placer<'a> {
    lanes: Lanes<'a>,
    /// The groups of pieces that tabs tie together. The sheet is the leader of its group.
    groups: Groups,
    /// The pieces that are to be held, each with the tabs of its operation.
    to_hold: BTreeMap<usize, &'a Tabs>,
    sites: Vec<Site>,
    notices: Vec<(usize, Notice)>,
}

impl<'a> Placer<'a> {
    fn place_all(&mut self) {
        let mut tabbed: Vec<(usize, &'a Tabs, usize)> = Vec::new();
        let cutting_parts: BTreeSet<usize> =
            self.lanes.all.iter().filter(|lane| holds_part(lane)).map(|lane| lane.number).collect();
        for (number, lane) in self.lanes.all.iter().enumerate() {
            let Some(tabs) = lane.operation.tabs() else { continue };
            let wanted = wanted(lane, tabs, cutting_parts.contains(&lane.number));
            if wanted > 0 || !lane.track.tab_positions.is_empty() {
                tabbed.push((number, tabs, wanted));
                let sides: &[usize] = if lane.track.waste == 0.0 {
                    &[0, 1]
                } else if lane.track.is_hole() {
                    &[1]
                } else {
                    &[0]
                };
                for beside in self.pieces_beside(number) {
                    self.to_hold.extend(sides.iter().filter_map(|side| beside[*side]).map(|piece| (piece, tabs)));
                }
            }
        }
        for &(lane, tabs, _) in &tabbed {
            self.place_by_hand(lane, tabs);
        }
        self.unite_from(0);
        for &(lane, tabs, wanted) in &tabbed {
            self.spread(lane, tabs, wanted, None);
        }
        while self.tie_loose_groups(true) || self.tie_loose_groups(false) {}
        self.remove_useless();
        for &(lane, _, wanted) in &tabbed {
            let lane = &self.lanes.all[lane];
            if holds_part(lane) && lane.gaps.len() < wanted {
                let placed = count(lane.gaps.len(), "tab");
                let message = message![
                    "this part has room for {placed} of the {wanted} asked for; a smaller ",
                    fix("tab-width"),
                    " fits more"
                ];
                self.notices
                    .push((lane.number, Notice::warning(NoticeKind::FewerTabs, message).at(lane.track.path.start())));
            }
        }
    }

    fn pieces_beside(&self, lane: usize) -> [[Option<usize>; 2]; SAMPLES] {
        let length = self.lanes.all[lane].length;
        std::array::from_fn(|sample| self.lanes.pieces_beside(lane, length * (sample as f64 + 0.5) / SAMPLES as f64))
    }

    fn take(&mut self, site: Site) {
        for (lane, gap) in &site.gaps {
            self.lanes.all[*lane].gaps.push(*gap);
        }
        self.sites.push(site);
    }

    /// Unites the pieces that the sites from `first` on tie together.
    fn unite_from(&mut self, first: usize) {
        for site in &self.sites[first..] {
            self.groups.unite(site.pieces[0], site.pieces[1]);
        }
    }

    fn place_by_hand(&mut self, lane: usize, tabs: &Tabs) {
        let Lane { track, number, length, operation, .. } = self.lanes.all[lane];
        for &place in &track.tab_positions {
            let along = self.lanes.along(lane, place);
            let mut nearby = shifts(along, HAND_SHIFT * (tabs.width + 2.0 * operation.radius()))
                .filter(|to| (0.0..length).contains(to));
            let Some((moved, site)) = nearby.find_map(|to| Some((to - along, self.lanes.site(lane, to, tabs)?))) else {
                self.notices.push((
                    number,
                    Notice::warning(NoticeKind::NoTab, message!["no tab fits near this position of ", fix("tab-at")])
                        .at(place),
                ));
                continue;
            };
            if moved != 0.0 {
                let message = message![
                    "no tab fits at this position of ",
                    setting("tab-at"),
                    ", so it is moved by ",
                    mm(moved.abs())
                ];
                self.notices.push((number, Notice::note(NoticeKind::MovedTab, message).at(place)));
            }
            self.take(site);
        }
    }

    /// Adds tabs to a lane until it has `wanted`. With `ties`, only tabs that join those two groups count.
    fn spread(&mut self, lane: usize, tabs: &Tabs, wanted: usize, ties: Option<[usize; 2]>) {
        let Lane { track, number, length, operation, .. } = self.lanes.all[lane];
        let gap = tabs.width + 2.0 * operation.radius();
        let slots = wanted.min(((length / (2.0 * gap)) as usize).max(1));
        let stretch = length / slots as f64;
        let mut is_taken = vec![false; slots];
        if ties.is_none() {
            for (from, to) in &self.lanes.all[lane].gaps {
                let from_gap = |slot: &usize| ((*slot as f64 + 0.5) * stretch - 0.5 * (from + to)).abs();
                if let Some(slot) =
                    (0..slots).filter(|slot| !is_taken[*slot]).min_by(|a, b| from_gap(a).total_cmp(&from_gap(b)))
                {
                    is_taken[slot] = true;
                }
            }
        }
        // A bend tighter than a tab is long is no corner, but a tab is easier to trim off a straight edge.
        let bends = corners(&track.path, |arc| arc.radius() < gap && arc.sweep().abs() > CORNER_TURN);
        let corners = corners(&track.path, |arc| is_corner_arc(arc, operation.radius()));
        let first = self.sites.len();
        let mut missing = 0;
        // A tab that finds no site in its own stretch then searches the whole lane.
        let own_stretches =
            (0..slots).filter(|slot| !is_taken[*slot]).map(|slot| ((slot as f64 + 0.5) * stretch, false));
        for (middle, is_retry) in own_stretches.chain(std::iter::repeat_n((0.5 * length, true), slots)) {
            if is_retry && missing == 0 {
                break;
            }
            // Prefer the nearest position that clears the corners by a tab's length, or else the one that clears them
            // most.
            let spare = |along: f64| (clearance(&corners, along) - 0.5 * gap).min(gap);
            let mut positions: Vec<f64> = shifts(middle, 0.5 * if is_retry { length } else { stretch }).collect();
            let straightness = |along: f64| clearance(&bends, along).clamp(0.0, gap);
            positions
                .sort_by(|a, b| spare(*b).total_cmp(&spare(*a)).then(straightness(*b).total_cmp(&straightness(*a))));
            let Some((along, site)) = self.best_site(lane, &positions, tabs, ties) else {
                if is_retry {
                    break;
                }
                missing += 1;
                continue;
            };
            missing -= usize::from(is_retry);
            if spare(along) < 0.0 {
                let message = "no edge here is long enough for a tab, so the tab spans a corner";
                self.notices
                    .push((number, Notice::note(NoticeKind::TabOnCorner, message).at(self.lanes.pose(lane, along).0)));
            }
            self.take(site);
        }
        // Unite the groups only now, so that the leaders in `ties` stay valid above.
        self.unite_from(first);
    }

    /// Returns the first of `positions` where a bridge fits between held pieces, or else the first where any bridge
    /// fits.
    /// With `ties`, the bridge must join those two groups.
    fn best_site(
        &mut self,
        lane: usize,
        positions: &[f64],
        tabs: &Tabs,
        ties: Option<[usize; 2]>,
    ) -> Option<(f64, Site)> {
        let mut second_best: Option<(f64, Site)> = None;
        for &along in positions {
            let Some(site) = self.lanes.site(lane, along, tabs) else { continue };
            if let Some([one, other]) = ties {
                let groups = site.pieces.map(|piece| self.groups.leader(piece));
                if groups == [one, other] || groups == [other, one] {
                    return Some((along, site));
                }
            } else if site
                .pieces
                .iter()
                .all(|piece| self.groups.leader(*piece) == SHEET || self.to_hold.contains_key(piece))
            {
                return Some((along, site));
            } else if second_best.is_none() {
                second_best = Some((along, site));
            }
        }
        second_best
    }

    /// Ties the groups that must be held to the sheet's group if `to_sheet`, or else to any. Returns whether it tied
    /// any.
    fn tie_loose_groups(&mut self, to_sheet: bool) -> bool {
        let mut loose: BTreeMap<usize, &'a Tabs> = BTreeMap::new();
        for (piece, tabs) in &self.to_hold {
            loose.insert(self.groups.leader(*piece), tabs);
        }
        loose.remove(&SHEET);
        let before = self.sites.len();
        for lane in 0..self.lanes.all.len() {
            if loose.is_empty() {
                break;
            }
            let beside = self.pieces_beside(lane);
            let mut groups = beside.into_iter().flatten().flatten().map(|piece| self.groups.leader(piece));
            let Some((group, tabs)) = groups.find_map(|group| Some((group, *loose.get(&group)?))) else { continue };
            let Some(other) = self.group_across(lane, group, tabs, to_sheet) else { continue };
            let Lane { length, number, track, .. } = self.lanes.all[lane];
            let wanted = match tabs.count {
                TabCount::EachPart(_) if !track.is_hole() => FEWEST_TIES,
                _ => tabs.wanted(length).max(FEWEST_TIES),
            };
            let first = self.sites.len();
            self.spread(lane, tabs, wanted, Some([group, other]));
            if let Some(site) = self.sites.get(first) {
                let added = count(self.sites.len() - first, "tab");
                let message = format!("{added} added, the first here, to secure the material that a part is tabbed to");
                self.notices.push((number, Notice::note(NoticeKind::ExtraTabs, message).at(site.bridge.axis.start)));
                loose.remove(&group);
                loose.remove(&other);
            }
        }
        self.sites.len() > before
    }

    /// Returns another group that a bridge on this lane could tie `group` to.
    fn group_across(&mut self, lane: usize, group: usize, tabs: &Tabs, to_sheet: bool) -> Option<usize> {
        let half = 0.5 * self.lanes.all[lane].length;
        for along in shifts(half, half) {
            let Some(site) = self.lanes.site(lane, along, tabs) else { continue };
            let [near, far] = site.pieces.map(|piece| self.groups.leader(piece));
            let other = if near == group { far } else { near };
            if (near == group) != (far == group) && (other == SHEET || !to_sheet) {
                return Some(other);
            }
        }
        None
    }

    fn remove_useless(&mut self) {
        for site in std::mem::take(&mut self.sites) {
            if self.groups.leader(site.pieces[0]) == SHEET {
                self.sites.push(site);
                continue;
            }
            for (lane, gap) in site.gaps {
                self.lanes.all[lane].gaps.retain(|other| *other != gap);
            }
        }
    }
}

/// Returns positions from `middle` outward, up to `reach` on each side.
fn shifts(middle: f64, reach: f64) -> impl Iterator<Item = f64> {
    let steps = (1..=SHIFTS).flat_map(|step| [step, -step]);
    [0].into_iter().chain(steps).map(move |step| middle + reach * f64::from(step) / f64::from(SHIFTS))
}

/// Returns the distance from a position along a track to the nearest of its `corners`.
fn clearance(corners: &[Span], along: f64) -> f64 {
    let next = corners.partition_point(|(_, to)| *to < along);
    let to_last = next.checked_sub(1).map_or(f64::INFINITY, |last| along - corners[last].1);
    to_last.min(corners.get(next).map_or(f64::INFINITY, |(from, _)| from - along))
}

fn corners(path: &ArcPath, is_corner: impl Fn(&Segment) -> bool) -> Vec<Span> {
    let mut corners: Vec<Span> = Vec::new();
    let mut passed = 0.0;
    let mut is_at_corner = false;
    for (segment, next) in path.joints() {
        let end = passed + segment.length();
        is_at_corner = turn_between(segment.end_tangent, next.start_tangent).abs() > CORNER_TURN;
        if is_corner(segment) {
            corners.push((passed, end));
            is_at_corner = true;
        } else if is_at_corner {
            corners.push((end, end));
        }
        passed = end;
    }
    // The last joint of a loop is also its first.
    if is_at_corner && path.closed {
        corners.insert(0, (0.0, 0.0));
    }
    corners
}
