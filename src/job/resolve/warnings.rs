//! Warnings about settings that are probably unintended.

use crate::declare::Section;
use crate::diagnostic::{Level, Notice, NoticeKind, fix, message, value_of};
use crate::gcode::Controller;
use crate::units::MM_PER_INCH;
use crate::words::number;

/// A feed under this, in mm a minute, in a program in inches, was very likely meant in inches.
const CRAWL: f64 = 200.0;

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
            let (feed, limit) = (value_of(key, feed.round(), ""), value_of(key, limit.round(), "mm a minute"));
            let message = message![fix(key), " ", feed, " is over the ", limit, " that ", machine.name(), " can reach"];
            notices.push(Notice::warning(NoticeKind::FeedLimit, message));
        }
    }
    notices
}
