//! Grouping a drawing's styles into operations, and finding the keys that select each group.

use std::collections::BTreeMap;

use kurbo::Rect;

use super::roles::{Member, Role, surrounded};
use super::selection::{BY_EVERYTHING, By, Styles, exact_keys, keys};
use crate::declare::{Table, table};
use crate::drawing::{Colour, ContourStyle};
use crate::job::Operation;
use crate::job::select::layer_names::Meaning;
use crate::path::BoxIndex;

/// The most operations that a first job should have. Above this, layers are merged, and then colours too.
const MOST_OPERATIONS: usize = 10;
/// The number of powers with which the colours of a picture are engraved.
pub(super) const TONES: u8 = 3;

/// The styles of one operation, which all have one role.
pub(super) struct Group<'a> {
    pub(super) members: Vec<&'a Member>,
    /// The keys that select them, and nothing else.
    pub(super) selection: Table,
}

impl Group<'_> {
    pub(super) fn first(&self) -> &Member {
        self.members[0]
    }

    pub(super) fn total(&self, of: impl Fn(&Member) -> usize) -> usize {
        self.members.iter().map(|member| of(member)).sum()
    }
}

/// Returns 0 for the darkest colours, up to `TONES - 1` for the lightest.
pub(super) fn tone(colour: Colour) -> u8 {
    let [red, green, blue] = colour.0.map(f64::from);
    ((0.299 * red + 0.587 * green + 0.114 * blue) / 256.0 * f64::from(TONES)) as u8
}

/// Returns the groups in a safe order: marking first, and then each cut before those around it. With `has_tones`, fills
/// are divided by their darkness.
pub(super) fn groups(members: &[Member], has_tones: bool) -> Vec<Group<'_>> {
    let mut sets: Vec<Vec<&Member>> = Vec::new();
    for (by_layer, by_colour) in [(true, true), (false, true), (false, false)] {
        let mut keyed: BTreeMap<(Role, String), Vec<&Member>> = BTreeMap::new();
        for member in members {
            let ContourStyle { layer, colour, spot, .. } = &member.style;
            let layer = (by_layer.then_some(layer), member.name);
            let key = match member.role {
                Role::Fill => format!("{}", if has_tones { tone(*colour) } else { 0 }),
                Role::Text => format!("{:?}", member.name.depth),
                Role::Sheet => String::new(),
                Role::Unwanted => format!("{:?}", member.reason),
                Role::Cut if member.shares_outlines => String::new(),
                _ => format!("{layer:?} {:?} {:?}", by_colour.then_some((colour, spot)), member.reason),
            };
            keyed.entry((member.role, key)).or_default().push(member);
        }
        sets = keyed.into_values().collect();
        if sets.len() <= MOST_OPERATIONS {
            break;
        }
    }
    let largest = |set: &[&Member]| set.iter().flat_map(|member| &member.closed).map(Rect::area).fold(0.0, f64::max);
    sets.sort_by(|a, b| rank(a[0]).cmp(&rank(b[0])).then(largest(a).total_cmp(&largest(b))));
    let mut groups: Vec<Group> = Vec::new();
    for set in merged_where_interleaved(sets) {
        select(set, members, &mut groups);
    }
    groups
}

fn rank(member: &Member) -> (Role, bool) {
    // A chamfer follows the pockets whose edges it breaks.
    let role = if member.role == Role::Named(Meaning::Chamfer) { Role::Score } else { member.role };
    (role, member.name.side == Some(crate::job::Side::Outside))
}

/// Merges each set of cuts into a later one that it may cross, that it surrounds part of, or within which its own
/// contours nest. One operation can then order them all.
fn merged_where_interleaved(mut sets: Vec<Vec<&Member>>) -> Vec<Vec<&Member>> {
    let may_merge = |set: &[&Member]| set.first().is_some_and(|it| it.role == Role::Cut && it.name.side.is_none());
    for index in 0..sets.len() {
        let own: Vec<Rect> = sets[index].iter().flat_map(|member| member.closed.iter().copied()).collect();
        let has_islands = surrounded(&own, own.iter().copied()) > 0;
        let is_within = |later: &usize| {
            let is_interleaved = |member: &&Member| {
                surrounded(&own, member.boxes()) > 0
                    || (member.reason.is_none() && cross(&own, &member.closed))
                    || (has_islands && surrounded(&member.closed, own.iter().copied()) > 0)
            };
            may_merge(&sets[*later]) && sets[*later].iter().any(is_interleaved)
        };
        if let Some(later) = (index + 1..sets.len()).rev().filter(|_| may_merge(&sets[index])).find(is_within) {
            let moved = std::mem::take(&mut sets[index]);
            sets[later].extend(moved);
        }
    }
    sets.retain(|set| !set.is_empty());
    sets
}

/// Returns whether one of `these` boxes overlaps one of `those` without lying in it.
fn cross(these: &[Rect], those: &[Rect]) -> bool {
    let index = BoxIndex::new(those.iter().copied());
    these.iter().any(|bounds| {
        let mut crosses = false;
        index.for_each(*bounds, 0.0, |other| crosses |= !those[other].contains_rect(*bounds));
        crosses
    })
}

pub(super) fn styles_of<'a>(members: impl IntoIterator<Item = &'a Member>) -> Styles<'a> {
    members.into_iter().map(|member| &member.style).collect()
}

/// Adds a group for `set`, or several if no keys select it.
fn select<'a>(set: Vec<&'a Member>, all: &[Member], groups: &mut Vec<Group<'a>>) {
    let own = styles_of(set.iter().copied());
    match exact_keys(&own, &styles_of(all)) {
        Some(mut selection) => {
            // Naming the line type shows that the dashes were noticed.
            if set.iter().any(|member| member.style.is_dashed()) {
                selection.extend(keys(&own, &[By::LineType]));
            }
            groups.push(Group { members: set, selection });
        }
        None if set.len() == 1 => groups.push(Group { selection: keys(&own, BY_EVERYTHING), members: set }),
        None => {
            let first = &set[0].style;
            let has_layers = set.iter().any(|member| member.style.layer != first.layer);
            let has_types = set.iter().any(|member| member.style.line_type != first.line_type);
            let is_like_first = |member: &&Member| match (has_layers, has_types) {
                (true, _) => member.style.layer == first.layer,
                (_, true) => member.style.line_type == first.line_type,
                _ => member.style == *first,
            };
            let (like, rest): (Vec<&Member>, Vec<&Member>) = set.iter().copied().partition(is_like_first);
            select(like, all, groups);
            select(rest, all, groups);
        }
    }
}

/// Returns whether some style is selected by two groups, as a sublayer's may be with its layer's.
pub(super) fn have_overlap(groups: &[Group], all: &[Member]) -> bool {
    let operations: Vec<Operation> = groups.iter().filter_map(|group| table::read(&group.selection).ok()).collect();
    all.iter().any(|member| operations.iter().filter(|operation| operation.choice().takes(&member.style)).count() > 1)
}
