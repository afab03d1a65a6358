//! Numbers and names as they appear in messages.

/// How alike two names must be (Jaro-Winkler, 0 to 1) for one to be offered as a correction.
const LEAST_LIKENESS: f64 = 0.6;
/// The most characters of a user's text that a message repeats.
const LONGEST_QUOTE: usize = 60;

/// Formats a number with at most `decimals` decimals, no trailing zeros and no `-0`.
pub(crate) fn number(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.to_owned()
}

/// Rounds a setting's value to ten digits, which hides rounding error but nothing that a user typed.
pub(crate) fn to_ten_digits(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value)
}

/// Formats a setting's value to ten digits.
pub(crate) fn plain(value: f64) -> String {
    let rounded = to_ten_digits(value);
    if rounded == 0.0 || (1e-9..1e15).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// Formats a size, as in "812 bytes", "14.2 kB" or "1.3 MB".
pub(crate) fn size(bytes: usize) -> String {
    match bytes {
        ..1000 => count(bytes, "byte"),
        1000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

/// Formats a duration, as in "45 s", "3 min 20 s" or "1 h 5 min".
pub(crate) fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        whole @ ..60 => format!("{whole} s"),
        whole @ 60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
    }
}

/// Formats a count, as in "1 line" or "2 lines".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Returns a user's text quoted and truncated, with control characters escaped so that a terminal cannot execute them.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(LONGEST_QUOTE).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
}

/// Returns whether two names of a library's entries are the same, ignoring case and surrounding space.
pub(crate) fn is_same_name(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

/// Returns `; did you mean "x"?` for the nearest of `names`, or an empty string if none is near.
pub(crate) fn suggestion<'a>(wanted: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    suggestion_at_likeness(LEAST_LIKENESS, wanted, names)
}

/// Like [`suggestion`], for names that are at least this alike (Jaro-Winkler, 0 to 1).
pub(crate) fn suggestion_at_likeness<'a>(least: f64, wanted: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let wanted = wanted.to_lowercase();
    names
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&wanted, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness >= least)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, name)| format!("; did you mean {}?", quoted(name)))
}

/// Returns the line, counted from 1, that contains byte `offset` of `text`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count() + 1
}

#[cfg(feature = "page")]
pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
