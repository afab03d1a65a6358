//! Following tracks: passes, tabs, leads and overcut.

use super::leads::{self, Leads};
use super::{Cutting, Step, Stroke, Toolpath, Track, entry, levels, order, shared, tabs};
use crate::gcode::Role;
use crate::job::{Direction, Entry};
use crate::path::{Segment, SegmentIndex};

/// A stretch of a pass.
#[derive(Clone, Copy)]
struct Section {
    segment: Segment,
    role: Role,
    is_tab: bool,
}

/// Plans `tracks` after what `toolpath` already holds. Tracks with the role `Clear` are roughing: they stop
/// above the tabs and the floor, so that the parts are still held for the finishing pass.
pub(crate) fn profile(toolpath: &mut Toolpath, mut tracks: Vec<Track>) {
    let (cutting, tolerance) = (toolpath.cutting.clone(), toolpath.tolerance);
    let parents = order::nest(&mut tracks, tolerance);
    tracks.iter_mut().for_each(|track| orient(track, &cutting));
    let mut tracks = order::ordered(tracks, &parents, toolpath.position());
    if cutting.tabs.is_none()
        && cutting.lead == 0.0
        && cutting.overcut == 0.0
        && tracks.iter().all(|track| track.role == Role::Trace)
    {
        tracks = shared::without_shared_edges(tracks, tolerance, &mut toolpath.notices);
    }
    let all = (cutting.lead > 0.0).then(|| SegmentIndex::of_paths(tracks.iter().map(|track| &track.path)));
    for mut track in tracks {
        let is_roughing = track.role == Role::Clear;
        let leads = all.as_ref().filter(|_| !is_roughing).map_or_else(Leads::default, |all| {
            leads::place(&mut track, all, &cutting, tolerance, &mut toolpath.notices)
        });
        let holds_part = track.path.closed && track.nesting.is_multiple_of(2) && !is_roughing;
        let gaps = cutting
            .tabs
            .filter(|_| holds_part)
            .map_or_else(Vec::new, |tabs| tabs::place(&track.path, &tabs, cutting.radius, &mut toolpath.notices));
        let passes = Passes::new(&track, &gaps, leads, &cutting);
        toolpath.tabs.extend(passes.lap.iter().filter(|section| section.is_tab).map(|section| section.segment));
        if cutting.is_mill {
            let skin = if is_roughing {
                cutting.allowance.max(cutting.tabs.map_or(0.0, |tabs| tabs.height)).min(0.9 * cutting.depth)
            } else {
                0.0
            };
            passes.mill(cutting.depth - skin, &mut toolpath.strokes);
        } else {
            passes.burn(&mut toolpath.strokes);
        }
    }
}

/// Finds the waste side of a loop on the line, and turns loops to the direction of cut that is asked for.
fn orient(track: &mut Track, cutting: &Cutting) {
    if !track.path.closed {
        return;
    }
    if track.waste == 0.0 {
        track.waste = if (track.path.area() > 0.0) == (track.nesting.is_multiple_of(2)) { -1.0 } else { 1.0 };
    }
    // A clockwise spindle climbs when the part is on its right.
    if cutting.direction.is_some_and(|direction| (direction == Direction::Climb) != (track.waste > 0.0)) {
        track.reverse();
    }
}

struct Passes<'a> {
    track: &'a Track,
    cutting: &'a Cutting,
    lap: Vec<Section>,
    /// The lead before a pass, and the overcut and lead after the last one.
    head: Vec<Section>,
    tail: Vec<Section>,
}

impl<'a> Passes<'a> {
    fn new(track: &'a Track, gaps: &[(f64, f64)], leads: Leads, cutting: &'a Cutting) -> Self {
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
        let overcut = if path.closed && cutting.overcut > 0.0 {
            sections(if gaps.is_empty() { cutting.overcut } else { cutting.overcut.min(path.length()) })
        } else {
            Vec::new()
        };
        // With tabs, an overcut of over a lap would cut through them, and the lead out would not be where it ends.
        let outward = leads.outward.filter(|_| gaps.is_empty() || cutting.overcut < path.length());
        Self {
            track,
            cutting,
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

    fn burn(&self, strokes: &mut Vec<Stroke>) {
        let mut stroke: Stroke = Vec::with_capacity(self.lap.len());
        let laps = (0..self.cutting.passes).flat_map(|number| self.lap(number));
        for Section { segment, role, is_tab } in self.head.iter().copied().chain(laps).chain(self.tail.iter().copied())
        {
            let is_broken = is_tab
                || stroke
                    .last()
                    .is_some_and(|last| last.segment.end.distance(segment.start) > crate::curve::MEETING_GAP);
            if is_broken && !stroke.is_empty() {
                strokes.push(std::mem::take(&mut stroke));
            }
            stroke.extend((!is_tab).then_some(Step { segment, z: 0.0, role }));
        }
        strokes.extend((!stroke.is_empty()).then_some(stroke));
    }

    fn mill(&self, depth: f64, strokes: &mut Vec<Stroke>) {
        let (cutting, levels) = (self.cutting, levels(depth, self.cutting.step_down));
        let length = self.track.path.length();
        let spirals = cutting.entry == Entry::Helix && self.track.path.closed && length > 0.0;
        let (mut stroke, mut above): (Stroke, f64) = (Vec::new(), 0.0);
        for (number, z) in levels.iter().copied().enumerate() {
            let is_last = number + 1 == levels.len();
            if spirals {
                if number == 0 {
                    let start = self
                        .head
                        .iter()
                        .chain(&self.lap)
                        .next()
                        .map(|first| Step::vertical(first.segment.start, above, first.role));
                    stroke.extend(start);
                    self.follow(&mut stroke, &self.head, (above, above));
                }
                let laps = entry::laps(length, above - z, cutting);
                let height = |lap: usize| above + (z - above) * lap as f64 / laps as f64;
                (0..laps).for_each(|lap| self.follow(&mut stroke, &self.lap, (height(lap), height(lap + 1))));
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
                entry::descend(&mut stroke, &ahead, (above, z), cutting);
            }
            if is_last || !spirals {
                self.follow(&mut stroke, &pass, (z, z));
            }
            above = z;
        }
        strokes.push(stroke);
    }

    /// Follows `sections` evenly from one height to another, stepping over the tabs.
    fn follow(&self, stroke: &mut Stroke, sections: &[Section], (from, to): (f64, f64)) {
        let top = self.cutting.tabs.map_or(f64::NEG_INFINITY, |tabs| tabs.height - self.cutting.depth);
        let total = if from == to { 1.0 } else { sections.iter().map(|section| section.segment.length()).sum() };
        let (mut passed, mut height) = (0.0, from);
        for &Section { segment, role, is_tab } in sections {
            let over_tabs = |z: f64| if is_tab { z.max(top) } else { z };
            if stroke.last().is_some_and(|last| (last.z - over_tabs(height)).abs() > crate::curve::MEETING_GAP) {
                stroke.push(Step::vertical(segment.start, over_tabs(height), role));
            }
            passed += if from == to { 0.0 } else { segment.length() };
            height = from + (to - from) * passed / total;
            stroke.push(Step { segment, z: over_tabs(height), role });
        }
    }
}
