//! Turns a profile's tracks into strokes: passes, with their leads, lifts over tabs and overcut.
//!
//! A mill cuts its leads at every level, so that they too are cut one step-down at a time. After each tab it descends
//! as it does at the start: straight through the depth that the last pass cleared, and then on its ramp.

use std::f64::consts::PI;

use super::roughing;
use super::routes::Routes;
use super::trochoids;
use crate::curve::MEETING_GAP;
use crate::gcode::{Move, Role, Stroke};
use crate::path::{ArcPath, Segment, SegmentIndex, Span, uncovered};
use crate::setup::{Beam, Direction, Entry, Load, Milling, Operation, Process, Profile, Stock, Trochoids};
use crate::toolpath::adaptive::Cap;
use crate::toolpath::entry::{self, Leg};
use crate::toolpath::tabs::bridges::{Bridges, Lift};
use crate::toolpath::{Plan, Track};

/// The skin that roughing leaves on the floor is at most this fraction of the cut's depth.
const THICKEST_SKIN: f64 = 0.5;

/// A stretch of a pass.
#[derive(Clone, Copy)]
struct Section {
    segment: Segment,
    role: Role,
    /// The top of the tab that the section crosses, if any.
    tab: Option<f64>,
    /// Whether this pass has already cut the section.
    is_overcut: bool,
    /// Whether the section is half of a trochoid's circle.
    is_circle: bool,
}

impl Section {
    /// Returns the section's height in a pass at `z`.
    fn height(&self, z: f64) -> f64 {
        self.tab.map_or(z, |top| top.max(z))
    }
}

pub(crate) struct Passes<'a> {
    /// How much closer to its wall than the tool's radius a track may be.
    pub(crate) slack: f64,
    pub(crate) operation: &'a Operation,
    pub(crate) settings: &'a Profile,
    pub(crate) stock: &'a Stock,
    pub(crate) bridges: &'a Bridges,
    pub(crate) plan: &'a mut Plan,
}

impl Passes<'_> {
    pub(crate) fn cut(&mut self, routes: Routes) {
        for track in routes.traced {
            self.follow(&track);
        }
        if self.settings.allowance > 0.0 {
            self.rough(routes.roughing, &routes.edges);
        }
        for track in routes.edges {
            let lifts = self.lifts(&track);
            match (self.settings.trochoids, &routes.walls) {
                (Some(settings), Some(walls)) if track.waste != 0.0 => {
                    let lap = self.in_trochoids(&track, &lifts, walls, &settings);
                    self.follow_lap(&track, &lifts, lap);
                }
                _ => self.follow_with(&track, &lifts),
            }
        }
    }

    fn lifts(&self, track: &Track) -> Vec<Lift> {
        let floor = match self.settings.process {
            Process::Mill(milling) => -milling.depth,
            Process::Beam(_) if self.operation.cuts_through => f64::MIN,
            Process::Beam(_) => return Vec::new(),
        };
        self.bridges.lifts(&track.path, self.operation.radius(), floor)
    }

    fn rough(&mut self, tracks: Vec<Track>, edges: &[Track]) {
        let radius = self.operation.radius();
        let spans = |lifts: &[Lift]| lifts.iter().map(|lift| lift.span).collect::<Vec<Span>>();
        let mut roughed: Vec<Segment> = Vec::new();
        for mut track in tracks {
            // Tab placement ignored this track's start, which must have room to ramp.
            if track.path.closed
                && let Some(first) = self.lifts(&track).first()
            {
                let floors = uncovered(track.path.length(), spans(&self.lifts(&track)), 0.0);
                let longest =
                    floors.into_iter().max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0))).unwrap_or(first.span);
                track.path.start_along(0.5 * (longest.0 + longest.1));
            }
            let mut lifts = self.lifts(&track);
            let length = track.path.length();
            if let Some(first) = lifts.first_mut()
                && first.span.0 < radius
            {
                first.span.0 = 0.0;
            }
            if let Some(last) = lifts.last_mut()
                && last.span.1 > length - radius
            {
                last.span.1 = length;
            }
            roughed.extend(
                sections(&track, &lifts, length)
                    .iter()
                    .filter(|section| section.tab.is_none())
                    .map(|section| section.segment),
            );
            self.follow_with(&track, &lifts);
        }
        let roughed = SegmentIndex::new(roughed);
        for edge in edges.iter().filter(|edge| edge.role == Role::Edge) {
            for path in
                roughing::left_over(&edge.path, &spans(&self.lifts(edge)), &roughed, self.settings.allowance, radius)
            {
                self.follow_with(&Track::new(path, Role::Clear, edge.waste), &[]);
            }
        }
    }

    fn follow(&mut self, track: &Track) {
        self.follow_with(track, &self.lifts(track));
    }

    fn follow_with(&mut self, track: &Track, lifts: &[Lift]) {
        self.follow_lap(track, lifts, sections(track, lifts, track.path.length()));
    }

    /// Returns the sections of a track, with its trochoidal circles inserted.
    fn in_trochoids(&self, track: &Track, lifts: &[Lift], walls: &SegmentIndex, settings: &Trochoids) -> Vec<Section> {
        let (radius, tolerance) = (self.operation.radius(), self.plan.tolerance);
        let direction = if track.waste > 0.0 { Direction::Climb } else { Direction::Conventional };
        let cap = Cap::new(settings.load.engagement, radius, Load::skin(tolerance), direction);
        let mut circles = trochoids::circles(track, walls, settings, cap, self.slack).into_iter().peekable();
        let mut lap: Vec<Section> = Vec::new();
        let mut passed = 0.0;
        for section in sections(track, lifts, track.path.length()) {
            let (length, mut rest) = (section.segment.length(), section.segment);
            while let Some((along, mut halves)) = circles.next_if(|(along, _)| *along < passed + length - MEETING_GAP) {
                if along > passed + MEETING_GAP {
                    let (before, after) = rest.split_at(section.segment.point_along(along - passed));
                    lap.push(Section { segment: before, ..section });
                    rest = after;
                }
                (halves[0].start, halves[1].end) = (rest.start, rest.start);
                let over = self.bridges.lifts(&ArcPath::ring(halves.clone()), radius, -self.operation.depth());
                let tab = over.iter().map(|lift| lift.top).chain(section.tab).reduce(f64::max);
                lap.extend(halves.into_iter().map(|segment| Section {
                    segment,
                    role: Role::Clear,
                    tab,
                    is_overcut: false,
                    is_circle: true,
                }));
            }
            lap.push(Section { segment: rest, ..section });
            passed += length;
        }
        lap
    }

    fn follow_lap(&mut self, track: &Track, lifts: &[Lift], lap: Vec<Section>) {
        let lead =
            |segment: Segment| Section { segment, role: Role::Clear, tab: None, is_overcut: false, is_circle: false };
        let head = track.leads.as_ref().map(|leads| lead(leads.inward));
        let mut tail: Vec<Section> = Vec::new();
        if track.path.closed && track.role != Role::Clear && self.settings.overcut > 0.0 {
            tail.extend(
                sections(track, lifts, self.settings.overcut)
                    .into_iter()
                    .map(|section| Section { is_overcut: true, ..section }),
            );
        }
        // A mill's lead-out from a hole would run into the slug that it has just freed.
        let frees_slug =
            || self.operation.milling().is_some() && self.operation.cuts_through && lifts.is_empty() && track.is_hole();
        if let Some(outward) = track.leads.as_ref().and_then(|leads| leads.outward)
            && !frees_slug()
        {
            tail.push(lead(outward));
        }
        let course = Course { track, head, lap, tail };
        match self.settings.process {
            Process::Mill(milling) => self.mill(&course, &milling),
            Process::Beam(beam) => self.burn(&course, &beam),
        }
    }

    fn burn(&mut self, course: &Course, beam: &Beam) {
        let track = course.track;
        let diameter = || track.path.length() / PI + self.operation.tool.diameter;
        let small_hole = self.settings.small_holes.filter(|small| track.is_hole() && diameter() <= small.diameter);
        let (feed, is_in_small_hole) =
            (small_hole.map_or(self.operation.feed, |small| small.feed), small_hole.is_some());
        let strokes = &mut self.plan.toolpath.strokes;
        let mut stroke: Stroke = Vec::with_capacity(course.lap.len());
        for pass in 0..beam.passes {
            let z = 0.0 - beam.z_step * pass as f64;
            let head = course.head.filter(|_| pass == 0);
            let tail = if pass + 1 == beam.passes { &course.tail[..] } else { &[] };
            for section in head.iter().chain(&course.lap(pass)).chain(tail) {
                let runs_on =
                    |last: &Move| last.z == z && last.segment.end.distance(section.segment.start) <= MEETING_GAP;
                if stroke.last().is_some_and(|last| section.tab.is_some() || !runs_on(last)) {
                    strokes.push(std::mem::take(&mut stroke));
                }
                if section.tab.is_some() {
                    continue;
                }
                let start = section.segment.start;
                if stroke.is_empty()
                    && pass == 0
                    && let Some(restart) = track.restarts.iter().find(|lead| lead.end.distance(start) <= MEETING_GAP)
                {
                    let lead = Segment::line(restart.start, start);
                    stroke.push(Move { feed, is_in_small_hole, ..Move::new(lead, z, Role::Clear) });
                }
                stroke.push(Move { feed, is_in_small_hole, ..Move::new(section.segment, z, section.role) });
            }
        }
        if !stroke.is_empty() {
            strokes.push(stroke);
        }
    }

    /// Returns the depth of a course. Unless tabs hold the part, roughing also leaves the allowance on the floor, so
    /// that the part is still held for its finishing pass.
    fn depth(&self, course: &Course, milling: &Milling) -> f64 {
        if course.track.role != Role::Clear || course.lap.iter().any(|section| section.tab.is_some()) {
            return milling.depth;
        }
        let bottom = self.stock.within(milling.depth);
        bottom - self.settings.allowance.min(THICKEST_SKIN * (bottom - milling.start_depth))
    }

    fn mill(&mut self, course: &Course, milling: &Milling) {
        let levels = milling.levels(self.depth(course, milling), milling.step_down);
        let mut stroke: Stroke = Vec::new();
        let mut above = milling.top();
        let spiralled = self.spiral(course, &levels, above, &mut stroke);
        let mut has_warned = false;
        // The last level of a spiral still needs its flat lap.
        for (number, &z) in levels.iter().enumerate().skip(spiralled.saturating_sub(1)) {
            let is_last = number + 1 == levels.len();
            let has_lead_out = course.tail.last().is_some_and(|last| !last.is_overcut);
            let tail = if is_last || has_lead_out { &course.tail[..] } else { &[] };
            let mut pass: Vec<Section> = course.head.iter().chain(&course.lap(number)).chain(tail).copied().collect();
            // Beside a tab, the tool stays on its track. Over it, circles are needed only until the stock is down to
            // its top.
            let is_lifted = |at: usize| {
                pass[..at].iter().rfind(|section| !section.is_circle).is_some_and(|section| section.tab.is_some())
            };
            let stays: Vec<bool> = (0..pass.len())
                .map(|at| {
                    !pass[at].is_circle
                        || pass[at].height(z) == z
                        || (is_lifted(at) && pass[at].height(above) == above && pass[at].height(z) < above)
                })
                .collect();
            let mut stays = stays.into_iter();
            pass.retain(|_| stays.next().unwrap_or(true));
            let start = pass[0].segment.start;
            if stroke.last().is_some_and(|last| last.segment.end != start) {
                self.plan
                    .toolpath
                    .strokes
                    .push(std::mem::replace(&mut stroke, entry::begin(start, pass[0].height(above), milling)));
            }
            let is_finishing = course.track.role != Role::Clear && (is_last || self.settings.allowance > 0.0);
            let first = stroke.len();
            let mut rest = &pass[..];
            for run in pass.chunk_by(|a, b| a.height(z) == b.height(z)) {
                let cleared = run[0].height(if run[0].is_overcut { z } else { above });
                // A ramp onto a tab may run on over the floor beyond it.
                let ahead = &rest[..rest.iter().take_while(|next| next.height(z) <= run[0].height(z)).count()];
                rest = &rest[run.len()..];
                if !self.level_with(ahead, cleared, run[0].height(z), &mut stroke) && !has_warned {
                    self.plan.notices.push(entry::no_room(run[0].segment.start, self.operation.radius()));
                    has_warned = true;
                }
                stroke.extend(run.iter().map(|section| Move::new(section.segment, section.height(z), section.role)));
            }
            for step in stroke[first..].iter_mut().filter(|step| is_finishing && step.role != Role::Clear) {
                step.feed = self.settings.finish_feed;
            }
            above = z;
        }
        self.plan.toolpath.strokes.push(stroke);
    }

    /// Spirals down the loop through the leading `levels` that meet no tab. Returns the number of those levels.
    fn spiral(&self, course: &Course, levels: &[f64], mut above: f64, stroke: &mut Stroke) -> usize {
        let Entry::Helix { slope } = self.settings.entry else { return 0 };
        let lap = legs(&course.lap);
        // With a lead, the lead would be left to slot the whole depth at the end.
        if !course.track.path.closed
            || course.head.is_some()
            || self.settings.trochoids.is_some()
            || !entry::has_room(&lap, self.operation.radius())
        {
            return 0;
        }
        let count = levels.iter().take_while(|z| course.lap.iter().all(|section| section.height(**z) == **z)).count();
        for &z in &levels[..count] {
            entry::spiral(stroke, &lap, (above, z), entry::laps(course.track.path.length(), above - z, slope));
            above = z;
        }
        count
    }

    /// Brings the tool to `z` at the start of `run`, where the stock is gone down to the height `cleared`. Returns
    /// false if the tool had to plunge for lack of room.
    fn level_with(&self, run: &[Section], cleared: f64, z: f64, stroke: &mut Stroke) -> bool {
        let height = stroke.last().map_or(f64::INFINITY, |last| last.z);
        if height == z {
            return true;
        }
        let from = cleared.min(height);
        let straight = Move::vertical(run[0].segment.start, z, run[0].role);
        let ahead = legs(run);
        match self.settings.entry.slope() {
            Some(slope) if from > z && run[0].is_circle && entry::has_room(&ahead[..2], self.operation.radius()) => {
                entry::spiral(stroke, &ahead[..2], (from, z), entry::laps(2.0 * ahead[0].0.length(), from - z, slope))
            }
            Some(slope) if from > z && entry::has_room(&ahead, self.operation.radius()) => {
                entry::ramp(stroke, &ahead, (from, z), slope)
            }
            Some(_) if from > z => {
                stroke.push(straight);
                return false;
            }
            _ => stroke.push(straight),
        }
        true
    }
}

/// All the sections of one track.
struct Course<'a> {
    track: &'a Track,
    /// `head` is the lead-in, `lap` the track itself, and `tail` the overcut and the lead-out.
    head: Option<Section>,
    lap: Vec<Section>,
    tail: Vec<Section>,
}

impl Course<'_> {
    /// Returns the sections of pass `number`. An open cut on the line reverses on alternate passes.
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
}

fn legs(sections: &[Section]) -> Vec<Leg> {
    sections.iter().map(|section| (section.segment, section.role)).collect()
}

/// Returns a track from its start to the distance `until`, split at its lifts. A loop repeats as needed.
fn sections(track: &Track, lifts: &[Lift], until: f64) -> Vec<Section> {
    let length = track.path.length();
    let section = |segment: Segment, tab: Option<f64>| Section {
        segment,
        role: track.role,
        tab,
        is_overcut: false,
        is_circle: false,
    };
    if lifts.is_empty() && until == length {
        return track.path.segments.iter().map(|segment| section(*segment, None)).collect();
    }
    let mut sections: Vec<Section> = Vec::new();
    let mut reached = 0.0;
    let mut go_to = |end: f64, tab: Option<f64>| {
        let end = end.min(until);
        if end > reached {
            sections.extend(track.path.stretch(reached, end).into_iter().map(|segment| section(segment, tab)));
            reached = end;
        }
    };
    let laps = if lifts.is_empty() { 0 } else { (until / length).ceil() as usize };
    for lap in 0..laps {
        for Lift { span: (from, to), top } in lifts {
            go_to(lap as f64 * length + from, None);
            go_to(lap as f64 * length + to, Some(*top));
        }
    }
    go_to(until, None);
    sections
}
