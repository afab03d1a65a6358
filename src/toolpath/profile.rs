//! Following tracks: passes, tabs, leads and overcut.

use super::leads::{self, Leads};
use super::{Plan, Track, entry, order, shared, tabs};
use crate::gcode::{Move, Role, Stroke};
use crate::path::{Segment, SegmentIndex};
use crate::setup::{Direction, Entry, Milling, Process, Profile, levels};

/// Roughing leaves at most this share of the depth.
const THICKEST_SKIN: f64 = 0.9;

/// A stretch of a pass.
#[derive(Clone, Copy)]
struct Section {
    segment: Segment,
    role: Role,
    is_tab: bool,
}

/// Plans `tracks` after what `plan` already holds. Tracks with the role `Clear` are roughing: they stop
/// above the tabs and the floor, so that the parts are still held for the finishing pass.
pub(super) fn plan(plan: &mut Plan, mut tracks: Vec<Track>, settings: &Profile, radius: f64) {
    let tolerance = plan.tolerance;
    let parents = order::nest(&mut tracks, tolerance);
    for track in &mut tracks {
        orient(track, settings);
    }
    let mut tracks = order::ordered(tracks, &parents, plan.position());
    let is_plain = settings.tabs.is_none() && settings.lead.is_none() && settings.overcut == 0.0;
    if is_plain && tracks.iter().all(|track| track.role == Role::Trace) {
        tracks = shared::without_shared_edges(tracks, tolerance, &mut plan.notices);
    }
    let lead = settings.lead.map(|lead| (lead, SegmentIndex::of_paths(tracks.iter().map(|track| &track.path))));
    for mut track in tracks {
        let is_roughing = track.role == Role::Clear;
        let mut leads = Leads::default();
        if let Some((lead, all)) = &lead
            && !is_roughing
        {
            leads = leads::place(&mut track, all, *lead, settings.overcut, tolerance, &mut plan.notices);
        }
        let holds_part = track.path.closed && track.nesting.is_multiple_of(2) && !is_roughing;
        let gaps = match &settings.tabs {
            Some(tabs) if holds_part => tabs::place(&track.path, tabs, radius, &mut plan.notices),
            _ => Vec::new(),
        };
        let passes = Passes::new(&track, &gaps, leads, settings);
        plan.tabs.extend(passes.lap.iter().filter(|section| section.is_tab).map(|section| section.segment));
        match settings.process {
            Process::Mill(milling) => passes.mill(milling, &mut plan.toolpath.strokes),
            Process::Beam(beam) => passes.burn(beam.passes, &mut plan.toolpath.strokes),
        }
    }
}

/// Finds the waste side of a loop on the line, and turns loops to the direction of cut that is asked for.
fn orient(track: &mut Track, settings: &Profile) {
    if !track.path.closed {
        return;
    }
    if track.waste == 0.0 {
        track.waste = if (track.path.area() > 0.0) == (track.nesting.is_multiple_of(2)) { -1.0 } else { 1.0 };
    }
    // A clockwise spindle climbs when the part is on its right.
    if settings.direction.is_some_and(|direction| (direction == Direction::Climb) != (track.waste > 0.0)) {
        track.reverse();
    }
}

struct Passes<'a> {
    track: &'a Track,
    settings: &'a Profile,
    lap: Vec<Section>,
    /// The lead before a pass, and the overcut and lead after the last one.
    head: Vec<Section>,
    tail: Vec<Section>,
}

impl<'a> Passes<'a> {
    fn new(track: &'a Track, gaps: &[(f64, f64)], leads: Leads, settings: &'a Profile) -> Self {
        let (path, role) = (&track.path, track.role);
        let sections = |until: f64| -> Vec<Section> {
            let marks: Vec<f64> = [0.0]
                .into_iter()
                .chain(gaps.iter().flat_map(|(from, to)| [*from, *to]))
                .chain([until])
                .map(|mark| mark.min(until))
                .collect();
            let parts = marks.windows(2).enumerate().flat_map(|(number, pair)| {
                path.stretch(pair[0], pair[1]).into_iter().map(move |segment| (segment, number % 2 == 1))
            });
            parts.map(|(segment, is_tab)| Section { segment, role, is_tab }).collect()
        };
        let lap = if gaps.is_empty() {
            path.segments.iter().map(|segment| Section { segment: *segment, role, is_tab: false }).collect()
        } else {
            sections(path.length())
        };
        let lead = |segment: Segment| Section { segment, role: Role::Clear, is_tab: false };
        let overcut = if path.closed && settings.overcut > 0.0 {
            sections(if gaps.is_empty() { settings.overcut } else { settings.overcut.min(path.length()) })
        } else {
            Vec::new()
        };
        // With tabs, an overcut of over a lap would cut through them, and the lead out would not be where it ends.
        let outward = leads.outward.filter(|_| gaps.is_empty() || settings.overcut < path.length());
        Self {
            track,
            settings,
            lap,
            head: leads.inward.map(lead).into_iter().collect(),
            tail: overcut.into_iter().chain(outward.map(lead)).collect(),
        }
    }

    /// The sections of pass `number`: an open cut on the line comes back the way it went.
    fn lap(&self, number: usize) -> Vec<Section> {
        if number % 2 == 1 && self.track.is_reversible() {
            return self
                .lap
                .iter()
                .rev()
                .map(|section| Section { segment: section.segment.reversed(), ..*section })
                .collect();
        }
        self.lap.clone()
    }

    fn burn(&self, passes: usize, strokes: &mut Vec<Stroke>) {
        let mut stroke: Stroke = Vec::with_capacity(self.lap.len());
        let laps = (0..passes).flat_map(|number| self.lap(number));
        for Section { segment, role, is_tab } in self.head.iter().copied().chain(laps).chain(self.tail.iter().copied())
        {
            let is_broken = is_tab
                || stroke
                    .last()
                    .is_some_and(|last| last.segment.end.distance(segment.start) > crate::curve::MEETING_GAP);
            if is_broken && !stroke.is_empty() {
                strokes.push(std::mem::take(&mut stroke));
            }
            if !is_tab {
                stroke.push(Move::new(segment, 0.0, role));
            }
        }
        if !stroke.is_empty() {
            strokes.push(stroke);
        }
    }

    fn mill(&self, milling: Milling, strokes: &mut Vec<Stroke>) {
        let settings = self.settings;
        let tab_height = settings.tabs.map_or(0.0, |tabs| tabs.height);
        let skin = if self.track.role == Role::Clear {
            settings.allowance.max(tab_height).min(THICKEST_SKIN * milling.depth)
        } else {
            0.0
        };
        let levels = levels(milling.depth - skin, milling.step_down);
        let top = settings.tabs.map_or(f64::NEG_INFINITY, |tabs| tabs.height - milling.depth);
        let length = self.track.path.length();
        let helix = match settings.entry {
            Entry::Helix { slope } if self.track.path.closed && length > 0.0 => Some(slope),
            _ => None,
        };
        let spirals = helix.is_some();
        let (mut stroke, mut above): (Stroke, f64) = (Vec::new(), 0.0);
        for (number, z) in levels.iter().copied().enumerate() {
            let is_last = number + 1 == levels.len();
            if let Some(slope) = helix {
                if number == 0 {
                    let start = self
                        .head
                        .iter()
                        .chain(&self.lap)
                        .next()
                        .map(|first| Move::vertical(first.segment.start, above, first.role));
                    stroke.extend(start);
                    Self::follow(&mut stroke, top, &self.head, (above, above));
                }
                let laps = entry::laps(length, above - z, slope);
                let height = |lap: usize| above + (z - above) * lap as f64 / laps as f64;
                for lap in 0..laps {
                    Self::follow(&mut stroke, top, &self.lap, (height(lap), height(lap + 1)));
                }
            }
            let head = if spirals { &[] } else { &self.head[..] };
            let pass = [head, &self.lap(number), if is_last { &self.tail } else { &[] }].concat();
            if !spirals {
                // The tool lifts unless it is already where this pass starts.
                if stroke.last().is_some_and(|last| last.segment.end != pass[0].segment.start) {
                    strokes.push(std::mem::take(&mut stroke));
                }
                let ahead: Vec<(Segment, Role)> = pass
                    .iter()
                    .take_while(|section| !section.is_tab)
                    .map(|section| (section.segment, section.role))
                    .collect();
                entry::descend(&mut stroke, &ahead, (above, z), settings.entry);
            }
            if is_last || !spirals {
                Self::follow(&mut stroke, top, &pass, (z, z));
            }
            above = z;
        }
        strokes.push(stroke);
    }

    /// Follows `sections` evenly from one height to another, stepping over the tabs at the height `top`.
    fn follow(stroke: &mut Stroke, top: f64, sections: &[Section], (from, to): (f64, f64)) {
        let total = if from == to { 1.0 } else { sections.iter().map(|section| section.segment.length()).sum() };
        let (mut passed, mut height) = (0.0, from);
        for &Section { segment, role, is_tab } in sections {
            let over_tabs = |z: f64| if is_tab { z.max(top) } else { z };
            if stroke.last().is_some_and(|last| (last.z - over_tabs(height)).abs() > crate::curve::MEETING_GAP) {
                stroke.push(Move::vertical(segment.start, over_tabs(height), role));
            }
            passed += if from == to { 0.0 } else { segment.length() };
            height = from + (to - from) * passed / total;
            stroke.push(Move::new(segment, over_tabs(height), role));
        }
    }
}
