//! Chooses the order of a hatch's lines that the machine finishes soonest.
//!
//! Whole rows waste time over wide gaps, and sweeping each island alone wastes it in turning round. Between the two are
//! strips, which cross only the gaps below some width:
//!
//! 1. Split each row into *runs* at the wider gaps.
//! 2. Stack each run on the one in the row below that it overlaps most.
//! 3. Order the stacks, or strips, for short travel.
//!
//! Several widths are tried, and timed with the machine's own limits.

use kurbo::Point;
use rayon::prelude::*;

use super::rows::Line;
use crate::motion::{Limits, Stopwatch};
use crate::setup::Hatch;
use crate::toolpath::order::tour::{Stop, improved, nearest_first};

/// The widest gaps to cross that are tried, in multiples of the gap whose crossing takes as long as turning round.
const CROSSED_GAPS: [f64; 6] = [0.0, 0.125, 0.25, 0.5, 1.0, 2.0];
/// Strips must take less than this fraction of the time of whole rows, which burn more evenly: they have no seams.
const WORTHWHILE: f64 = 0.98;

/// What decides the time of a hatch, besides its lines.
#[derive(Clone, Copy)]
pub(in crate::toolpath) struct Pace {
    pub(in crate::toolpath) limits: Limits,
    pub(in crate::toolpath) feed: f64,
    /// Whether the machine stops at each end of a stroke, to switch the beam.
    pub(in crate::toolpath) stops_at_strokes: bool,
}

/// Neighbouring lines of one row, from left to right.
type Run<'a> = &'a [Line];
/// Runs from the bottom up.
type Strip<'a> = Vec<Run<'a>>;

pub(super) struct Sweeper<'a> {
    pub(super) settings: &'a Hatch,
    pub(super) pace: Pace,
}

impl Sweeper<'_> {
    /// Returns `lines` in the fastest order from `start`, each in the direction in which it is burnt.
    pub(super) fn fastest(&self, lines: &[Line], start: Point) -> Vec<Line> {
        let Some(lowest) = lines.first().map(|line| line.row) else { return Vec::new() };
        let mut whole_rows: Vec<Line> = Vec::with_capacity(lines.len());
        for (number, row) in lines.chunk_by(|a, b| a.row == b.row).enumerate() {
            push_run(row, number % 2 == 1, &mut whole_rows);
        }
        let timed = |gap: &f64| {
            let gap = 2.0 * self.settings.overscan + gap * self.turning_distance();
            let order = self.in_order(&strips(lines, gap, self.settings.spacing), lowest, start);
            (self.seconds(&order, start), order)
        };
        let fastest = CROSSED_GAPS.par_iter().map(timed).min_by(|a, b| a.0.total_cmp(&b.0));
        match fastest {
            Some((seconds, order)) if seconds < WORTHWHILE * self.seconds(&whole_rows, start) => order,
            _ => whole_rows,
        }
    }

    /// Splits ordered lines into strokes. Lines that are too close together for their overscans share one.
    pub(super) fn strokes<'a>(&self, lines: &'a [Line]) -> impl Iterator<Item = &'a [Line]> {
        let overscans = 2.0 * self.settings.overscan;
        lines.chunk_by(move |a, b| {
            let gap = (b.from - a.to) * (a.to - a.from).signum();
            a.row == b.row && (0.0..overscans).contains(&gap)
        })
    }

    /// Returns the distance that the head covers at its rapid speed, in the time that it loses by turning round.
    fn turning_distance(&self) -> f64 {
        let Limits { speeds: [rapid, ..], accelerations: [acceleration, ..], .. } = self.pace.limits;
        rapid * (self.pace.feed / 60.0).min(rapid) / acceleration
    }

    /// Returns the lines of `strips`, in a short tour. Rows alternate in direction, from the `lowest` one on.
    fn in_order(&self, strips: &[Strip], lowest: i64, start: Point) -> Vec<Line> {
        let middle = |run: Run| extent(run).ends(self.settings.spacing).into_iter().reduce(Point::midpoint);
        let stop = |(item, strip): (usize, &Strip)| {
            Some(Stop { item, entry: middle(strip.first()?)?, exit: middle(strip.last()?)? })
        };
        let stops: Vec<Stop> = strips.iter().enumerate().filter_map(stop).collect();
        let mut order: Vec<Line> = Vec::new();
        for stop in improved(nearest_first(stops, start), start) {
            let (strip, is_downwards) = (&strips[stop.item], stop.exit.y < stop.entry.y);
            for step in 0..strip.len() {
                let run = strip[if is_downwards { strip.len() - 1 - step } else { step }];
                push_run(run, (run[0].row - lowest) % 2 == 1, &mut order);
            }
        }
        order
    }

    fn seconds(&self, lines: &[Line], start: Point) -> f64 {
        let mut stopwatch = Stopwatch::new(self.pace.limits, start, 0.0);
        for stroke in self.strokes(lines) {
            let Line { row, from, to } = extent(stroke);
            let overscan = self.settings.overscan.copysign(to - from);
            let [from, to] = Line { row, from: from - overscan, to: to + overscan }.ends(self.settings.spacing);
            stopwatch.rapid(from, 0.0);
            if self.pace.stops_at_strokes {
                stopwatch.stop();
            }
            stopwatch.feed(to, 0.0, self.pace.feed);
            if self.pace.stops_at_strokes {
                stopwatch.stop();
            }
        }
        stopwatch.seconds()
    }
}

/// Returns the line from the start of the first of `lines` to the end of the last.
fn extent(lines: &[Line]) -> Line {
    Line { to: lines[lines.len() - 1].to, ..lines[0] }
}

fn push_run(run: Run, is_leftwards: bool, order: &mut Vec<Line>) {
    if is_leftwards {
        order.extend(run.iter().rev().map(Line::reversed));
    } else {
        order.extend_from_slice(run);
    }
}

/// Divides `lines` into strips, within which no gap is wider than `gap`.
fn strips(lines: &[Line], gap: f64, spacing: f64) -> Vec<Strip<'_>> {
    let mut strips: Vec<Strip> = Vec::new();
    // The runs of the row before, from left to right, each with its strip.
    let mut below: Vec<(Line, usize)> = Vec::new();
    for row in lines.chunk_by(|a, b| a.row == b.row) {
        let runs: Vec<Run> = row.chunk_by(|a, b| b.from - a.to <= gap).collect();
        below.retain(|(run, _)| run.row + 1 == row[0].row);
        let mut strip_of: Vec<Option<usize>> = vec![None; runs.len()];
        // The runs of a thin stroke that is nearly level do not overlap, but they are close.
        for (_, run, strip) in neighbours(&runs, &below, gap.max(spacing)) {
            if strip_of[run].is_none() && strips[strip].last().is_some_and(|last| last[0].row < row[0].row) {
                strips[strip].push(runs[run]);
                strip_of[run] = Some(strip);
            }
        }
        below.clear();
        for (run, strip) in runs.into_iter().zip(strip_of) {
            below.push((extent(run), strip.unwrap_or(strips.len())));
            if strip.is_none() {
                strips.push(vec![run]);
            }
        }
    }
    strips
}

/// Returns each of `runs` with each strip `below` that is within `reach` of it, as their overlap and their indexes. The
/// greatest overlap comes first.
fn neighbours(runs: &[Run], below: &[(Line, usize)], reach: f64) -> Vec<(f64, usize, usize)> {
    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (number, run) in runs.iter().map(|run| extent(run)).enumerate() {
        let first = below.partition_point(|(other, _)| other.to < run.from - reach);
        for (other, strip) in below[first..].iter().take_while(|(other, _)| other.from <= run.to + reach) {
            pairs.push((run.to.min(other.to) - run.from.max(other.from), number, *strip));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}
