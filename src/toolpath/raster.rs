//! Plans a raster's scan lines, and warns if the controller cannot keep up with them.

use std::ops::Range;
use std::sync::Arc;

use kurbo::Point;

use super::{Plan, order};
use crate::diagnostic::{Notice, NoticeKind, fix, fix_to, message, value_of};
use crate::gcode::{Controller, Scan};
use crate::setup::{Engraving, Operation, Raster};
use crate::words::number;

/// A blank is crossed by a rapid if that is at least this long, in mm, and this many times as fast as the feed. A shorter
/// one has no room to speed up.
const SHORTEST_RAPID: f64 = 5.0;
const FASTER: f64 = 1.2;
/// The lines a second that are assumed where the profile gives none: those of GRBL on an 8-bit processor.
const USUAL_LINE_RATE: f64 = 400.0;
/// The controller keeps up if no more than this fraction of the moves come too fast. It rides those out unseen.
const RARE: f64 = 0.02;
/// A suggested feed is a multiple of this, in mm a minute.
const FEED_STEP: f64 = 50.0;

pub(super) fn plan(plan: &mut Plan, operation: &Operation, settings: &Raster, machine: &Controller) {
    let engravings = &operation.features.engravings;
    let is_rapid_faster = 60.0 * machine.limits().top_speed_along(settings.angle) >= FASTER * operation.feed;
    let widest_blank = if is_rapid_faster {
        ((2.0 * settings.overscan + SHORTEST_RAPID) / settings.interval) as usize
    } else {
        usize::MAX
    };
    for number in order::ordered_points(engravings.iter().map(|own| own.map * Point::ZERO), plan.position()) {
        for pass in 0..settings.beam.passes {
            add_scans(
                &mut plan.toolpath.scans,
                &engravings[number],
                widest_blank,
                0.0 - settings.beam.z_step * pass as f64,
            );
        }
    }
    if plan.toolpath.scans.is_empty() && !operation.features.images.is_empty() {
        let message = message![
            "the image is white or transparent all over, or is smaller than the ",
            fix("line-interval"),
            "; ",
            fix("invert"),
            " burns what is white"
        ];
        plan.notices.push(Notice::warning(NoticeKind::Vanished, message));
    }
    plan.notices.extend(line_rate_warning(&plan.toolpath.scans, operation.feed, settings, machine));
}

fn add_scans(scans: &mut Vec<Scan>, engraving: &Arc<Engraving>, widest_blank: usize, z: f64) {
    let mut is_backwards = false;
    for row in 0..engraving.rows() {
        let mut spans = burnt_spans(engraving.row(row), widest_blank);
        if spans.is_empty() {
            continue;
        }
        if is_backwards {
            spans.reverse();
        }
        scans.extend(spans.into_iter().map(|columns| Scan {
            engraving: Arc::clone(engraving),
            row,
            columns,
            is_backwards,
            z,
        }));
        is_backwards = !is_backwards && !engraving.settings.is_one_way;
    }
}

/// Returns the spans of a row that begin and end with a burnt cell, and have no blank wider than `widest_blank`.
fn burnt_spans(levels: &[u8], widest_blank: usize) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    for column in (0..levels.len()).filter(|column| levels[*column] > 0) {
        match spans.last_mut().filter(|span| column - span.end <= widest_blank) {
            Some(span) => span.end = column + 1,
            None => spans.push(column..column + 1),
        }
    }
    spans
}

/// Returns a warning if the moves come faster than the controller can take them in, or are too short for its buffer to
/// hold the distance that it needs to stop.
fn line_rate_warning(scans: &[Scan], feed: f64, settings: &Raster, machine: &Controller) -> Option<Notice> {
    let limits = machine.limits();
    // The cells that each bufferful of moves covers, with its scan line.
    let mut bufferfuls: Vec<(usize, usize)> = Vec::new();
    for (number, scan) in scans.iter().enumerate() {
        let runs: Vec<usize> = scan.levels().chunk_by(|a, b| a == b).map(<[u8]>::len).collect();
        bufferfuls.extend(runs.chunks_exact(limits.look_ahead).map(|runs| (runs.iter().sum(), number)));
    }
    if bufferfuls.is_empty() {
        return None;
    }
    let rank = (RARE * bufferfuls.len() as f64) as usize;
    let (cells, scan) = *bufferfuls.select_nth_unstable(rank).1;
    let move_length = cells as f64 * settings.interval / limits.look_ahead as f64;
    let rate = machine.lines_per_second.unwrap_or(USUAL_LINE_RATE);
    let in_buffer = move_length * (limits.look_ahead - 1).max(1) as f64;
    let (by_rate, by_buffer) =
        (move_length * rate, (2.0 * limits.acceleration_along(settings.angle) * in_buffer).sqrt());
    let fastest = 60.0 * by_rate.min(by_buffer);
    if feed <= fastest {
        return None;
    }
    let cause = if feed <= 60.0 * by_rate {
        format!("the {} moves in its buffer are too short to stop within", limits.look_ahead + 1)
    } else if machine.lines_per_second.is_some() {
        format!("it takes {}", number(rate, 0))
    } else {
        format!("an 8-bit GRBL takes about {rate}, which is assumed as the profile gives no lines-per-second")
    };
    let message = message![
        "at ",
        value_of("feed", feed, "mm/min"),
        " the raster needs up to ",
        number(feed / 60.0 / move_length, 0),
        " lines a second, and the controller will stutter and burn unevenly: {cause}; give ",
        fix_to("feed", ((fastest / FEED_STEP).floor() * FEED_STEP).max(FEED_STEP)),
        " or a wider ",
        fix("line-interval")
    ];
    Some(Notice::warning(NoticeKind::LineRate, message).at(scans[scan].stations()[1]))
}
