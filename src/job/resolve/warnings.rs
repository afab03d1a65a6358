//! Warnings about a job as a whole: geometry that it leaves out, and settings that are probably unintended.

use std::collections::BTreeSet;

use kurbo::Rect;

use crate::budget;
use crate::declare::Section;
use crate::diagnostic::{Level, Message, Notice, NoticeKind, fix, fix_to, message};
use crate::drawing::{Contour, ContourStyle, Drawing, healed};
use crate::gcode::Controller;
use crate::job::select::choice::Choice;
use crate::path::{ArcPath, BoxIndex, Segment};
use crate::setup::Setup;
use crate::units::MM_PER_INCH;
use crate::words::{count, mm, number, quoted};

/// An open path whose gap is under this fraction of its length was probably meant to be a closed outline.
const NEARLY_CLOSED: f64 = 0.2;
/// A feed under this, in mm a minute, in a program in inches, was very likely meant in inches.
const CRAWL: f64 = 200.0;

pub(crate) fn unchosen(drawing: &Drawing, choices: &[Choice]) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    if choices.iter().any(Choice::takes_all) {
        return notices;
    }
    for style in drawing.styles().collect::<BTreeSet<&ContourStyle>>() {
        if choices.iter().any(|choice| choice.takes(style)) {
            continue;
        }
        let items = count(drawing.styles().filter(|other| *other == style).count(), "item");
        let message = format!(
            "no operation selects the {items} of colour {}{} on the layer {}",
            style.colour,
            style.line_type.as_ref().map_or_else(String::new, |name| format!(" and line type {}", quoted(name))),
            quoted(&style.layer)
        );
        let notice = Notice::warning(NoticeKind::Unchosen, message);
        notices.push(match drawing.contours.iter().find(|contour| contour.style == *style) {
            Some(first) => notice.at(first.start()),
            None => notice,
        });
    }
    notices
}

/// Returns a notice about contours that are cut as parts, but would be holes if an outline around them counted: one in
/// `left_out`, one that is open, or one that is cut through on the line.
pub(crate) fn likely_holes(setup: &Setup, left_out: Vec<Contour>) -> Option<Notice> {
    let tolerance = setup.tolerance;
    let mut rims = setup.parts.all.iter().filter(|part| !part.is_on_the_line).peekable();
    rims.peek()?;
    let left_out = healed(left_out, tolerance, 0.0, &mut Vec::new());
    let mut outlines: Vec<(ArcPath, Message)> = Vec::new();
    let mut consider = |contour: &Contour, what: Message| {
        let mut path = ArcPath::ring(contour.reference(budget::REFERENCE * tolerance));
        if contour.gap() < NEARLY_CLOSED * path.length() {
            path.segments.push(Segment::line(contour.end(), contour.start()));
            outlines.push((path, what));
        }
    };
    for contour in left_out.iter().filter(|contour| contour.closed) {
        consider(contour, message!["that is left out; select that too, or give ", fix_to("side", "inside")]);
    }
    for operation in setup.operations.iter().filter(|operation| operation.cuts_through) {
        for contour in &operation.features.traced {
            consider(
                contour,
                if contour.closed {
                    message!["that is cut on the line; give ", fix_to("side", "inside")]
                } else {
                    message!["that is open; ", fix("join"), " closes it"]
                },
            );
        }
    }
    let boxes = BoxIndex::new(outlines.iter().map(|(path, _)| path.bounds()));
    let mut holes = rims.filter_map(|part| {
        let point = part.rim.segments[0].middle();
        let mut around: Vec<usize> = Vec::new();
        boxes.for_each(Rect::from_points(point, point), 0.0, |outline| {
            let (path, _) = &outlines[outline];
            if path.bounds().inflate(-tolerance, -tolerance).contains_rect(part.bounds) && path.winding(point) != 0 {
                around.push(outline);
            }
        });
        (around.len() % 2 == 1).then(|| (part, &outlines[around[0]].1))
    });
    let (first, what) = holes.next()?;
    let operation = &setup.operations[first.operation];
    let (contours, wider) = (count(holes.count() + 1, "contour"), mm(2.0 * operation.tool.diameter));
    let message = message![
        "the tool runs outside {contours}, the first here, and leaves openings {wider} wider than drawn: they look like holes of an outline ",
        what
    ];
    let level =
        if operation.profile().is_some_and(|profile| profile.is_side_given) { Level::Note } else { Level::Warning };
    Some(Notice::new(level, NoticeKind::LikelyHole, message).at(first.rim.start()).in_operation(operation.number))
}

/// Returns notices about the values of an operation. `filled` is `given` with the values of its named tool added.
pub(crate) fn about_values(
    given: &crate::job::Operation,
    filled: &crate::job::Operation,
    machine: &Controller,
    in_inches: bool,
) -> Vec<Notice> {
    let mut notices: Vec<Notice> = Vec::new();
    let mut others = filled.clone();
    for (key, feed) in [("feed", given.feed), ("plunge-feed", given.plunge_feed), ("finish-feed", given.finish_feed)] {
        if let Some(notice) = feed.filter(|_| in_inches).and_then(|feed| feed_in_millimetres(key, feed)) {
            // This warning already explains why the feed is implausible.
            if notice.level == Level::Warning {
                others.clear(key);
            }
            notices.push(notice);
        }
    }
    notices.extend(others.warnings());
    notices.extend(feeds_beyond_axes(given, machine));
    notices
}

/// Begins each warning about one operation's value with that operation's number.
pub(crate) fn name_operations(notices: &mut [Notice]) {
    for notice in notices {
        if matches!(notice.id, NoticeKind::AmbiguousNumber | NoticeKind::ImplausibleValue)
            && let Some(index) = notice.operation
        {
            let number = index + 1;
            notice.reword(message!["in operation {number}, ", &notice.parts]);
        }
    }
}

/// Returns a notice that a feed is read as millimetres, the default for feeds whatever the output unit is.
fn feed_in_millimetres(key: &'static str, feed: f64) -> Option<Notice> {
    let inches = feed / MM_PER_INCH;
    // A feed that was given in inches converts back to a round number of inches.
    if (inches * 100.0 - (inches * 100.0).round()).abs() < 1e-6 {
        return None;
    }
    let feed_text = number(feed, 3);
    let message = message![
        fix(key),
        " {feed_text} is read as millimetres a minute, which is ",
        number(inches, 3),
        " inches; write {feed_text}in for inches"
    ];
    Some(if feed < CRAWL && key == "feed" {
        Notice::warning(NoticeKind::FeedUnit, message)
    } else {
        Notice::note(NoticeKind::FeedUnit, message)
    })
}

/// Returns a warning for each feed that is faster than the machine's axes can go.
fn feeds_beyond_axes(given: &crate::job::Operation, machine: &Controller) -> Vec<Notice> {
    let Some([x, y, z]) = machine.axis_feeds else { return Vec::new() };
    let mut notices: Vec<Notice> = Vec::new();
    for (key, feed, limit) in [("feed", given.feed, x.max(y)), ("plunge-feed", given.plunge_feed, z)] {
        if let Some(feed) = feed.filter(|feed| *feed > limit) {
            let [feed, limit] = [feed, limit].map(|rate| number(rate, 0));
            let message =
                message![fix(key), " {feed} is over the {limit} mm a minute that ", machine.name(), " can reach"];
            notices.push(Notice::warning(NoticeKind::FeedLimit, message));
        }
    }
    notices
}
