//! Grouping the faults that one mistake causes on many lines.

use std::collections::HashMap;

use super::{CheckReport, LineFault};
use crate::diagnostic::NoticeKind;

/// A group of up to this many faults lists all its lines.
const MOST_LISTED: usize = 5;

impl CheckReport {
    /// Returns the first of each group of faults that differ only in their lines and measurements. Its message says
    /// how often it occurs.
    pub fn distinct_faults(&self) -> Vec<LineFault> {
        let mut groups: Vec<(&LineFault, Vec<usize>)> = Vec::new();
        let mut index: HashMap<(NoticeKind, String), usize> = HashMap::new();
        for fault in &self.faults {
            let group = *index.entry((fault.id, without_measurements(&fault.message))).or_insert(groups.len());
            if group == groups.len() {
                groups.push((fault, Vec::new()));
            }
            groups[group].1.push(fault.line);
        }
        groups.into_iter().map(|(first, lines)| summed_up(first, &lines)).collect()
    }
}

fn summed_up(first: &LineFault, lines: &[usize]) -> LineFault {
    let others = match lines {
        [] | [_] => return first.clone(),
        [_, rest @ ..] if lines.len() <= MOST_LISTED => {
            let numbers: Vec<String> = rest.iter().map(usize::to_string).collect();
            format!("also on line{} {}", if rest.len() > 1 { "s" } else { "" }, numbers.join(", "))
        }
        [.., last] => format!("the last on line {last}"),
    };
    first.extended(&format!(" ({} times, {others})", lines.len()))
}

/// Drops a message's numbers, except those of G and M codes.
fn without_measurements(message: &str) -> String {
    let mut text = String::with_capacity(message.len());
    let mut is_in_code = false;
    for character in message.chars() {
        let is_numeric = character.is_ascii_digit() || matches!(character, '.' | '-');
        if !is_numeric {
            is_in_code = matches!(character, 'G' | 'M');
        }
        if !is_numeric || is_in_code {
            text.push(character);
        }
    }
    text
}
