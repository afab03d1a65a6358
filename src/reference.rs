//! Generates docs/settings.md from the declarations, and tests what the compiler cannot check of them.

use crate::choices::Choices;
use crate::declare::{Declaration, Form, Section};
use crate::diagnostic::{Message, message};
use crate::drawing::ReadOptions;
use crate::job::{Geometry, Layout, Operation, Output, Placement, Shaping, Source, Stock, TestCard};
use crate::shrink::ShrinkOptions;
use crate::units::Bounds;
use crate::words::plain;

const INTRODUCTION: &str = "\
# Settings

<!-- Generated from the declarations in src. -->

A job's settings are flags, keys of [job files](jobs.md#the-job-file) and fields on the page. A key may be any of the names below;
a flag takes the singular, such as `layer`. A list's flag may be repeated. The page never reads a `font-dir`.
A value outside its range is refused, and one outside its usual range gets the warning `implausible-value`. Some ranges are
narrowed by the tool or the depth.

## Numbers

| Quantity | Without a unit | Also |
|---|---|---|
| Length | mm | `1/8in`, `1 1/4\"`, `1-1/4in`, `2cm`, `50um`, and m, ft, pt, mil or thou |
| Feed | mm/min, even for a program in inches | `20mm/s`, `40in/min`, `40in`, `40ipm`, `1.5m/min` |
| Others | Degrees, percent, seconds, rpm | `45deg`, `80%`, `500ms`, `18000rpm`; a factor of `50%` is 0.5 |
| Point | `12.5,40` | `1in,2in`; `12,5;40` with decimal commas; `[12.5, 40]` in a file |
| Size | `600x400` | `24x12in`; `[600, 400]` in a file |
| Rectangle | `0,0,40,25`: two opposite corners | As for a point |

In a file, anything but a plain number goes in quotes. A comma is a decimal mark, unless three digits follow it and only
thousands give a usual value: `1,500` as a feed is 1500, and `3,175` as a tool is 3.175. If both are usual, as `1,200` is for a
width, it is a decimal mark, with the warning `ambiguous-number`. A machine profile refuses any such comma.
A length that is a fraction with no unit, such as `1/8`, is in millimetres and gets the same warning.
";

fn span(declaration: &'static Declaration, Bounds(least, most): Bounds) -> String {
    format!("{} to {}", plain(least), declaration.amount(most))
}

fn values(declaration: &'static Declaration) -> String {
    match declaration.form {
        Form::Switch => "true or false".to_owned(),
        Form::Point => "point".to_owned(),
        Form::Size => "size".to_owned(),
        Form::Rectangle => "rectangle".to_owned(),
        Form::Text => "text".to_owned(),
        Form::Path => "path".to_owned(),
        Form::Choice(_) => declaration.offered_choices().map(|choice| choice.name()).collect::<Vec<&str>>().join(", "),
        Form::Number => {
            let valid = declaration.range.map_or("number".to_owned(), |range| span(declaration, range));
            let range = declaration.range.unwrap_or(Bounds(f64::MIN, f64::MAX));
            match declaration.plausible.map(|usual| Bounds(usual.0.max(range.0), usual.1.min(range.1))) {
                Some(usual) if (usual.0, usual.1) != (range.0, range.1) => {
                    format!("{valid}; usually {}", span(declaration, usual))
                }
                _ => valid,
            }
        }
    }
}

fn row(declaration: &'static Declaration) -> String {
    let names: Vec<String> = declaration.names().map(|name| format!("`{name}`")).collect();
    let mut meaning = message![Message::from_doc(declaration.doc), "."];
    let limits = [
        declaration.has_no_flag.then(|| message!["Only in job files"]),
        declaration.machines.map(|machines| message!["For ", machines.description()]),
        declaration.operation.map(|kind| message!["For a ", kind.name(), " operation"]),
        declaration.needs.map(|needs| message!["Needs ", Message::from_doc(needs)]),
    ];
    for limit in limits.into_iter().flatten() {
        meaning.append(message![" ", limit, "."]);
    }
    let default = declaration.described_default().unwrap_or_default();
    format!("| {} | {} | {} | {} |\n", names.join(", "), meaning.with_keys(), values(declaration), default.with_keys())
}

/// Returns the manual's tables for the settings of `S`, which belong in `home`.
fn tables<S: Section>(home: &str) -> String {
    let mut text = format!("\n## {home}\n");
    let groups: Vec<&[Declaration]> = S::declarations().chunk_by(|a, b| a.heading == b.heading).collect();
    for group in &groups {
        if groups.len() > 1 {
            text += &format!("\n### {}\n", group[0].heading);
        }
        text += "\n| Names | Meaning | Values | Default |\n|---|---|---|---|\n";
        text.extend(group.iter().map(row));
    }
    text
}

/// Asserts that each declaration's references and default are sound.
fn assert_is_sound<S: Section>() {
    for declaration in S::declarations() {
        let key = &declaration.key;
        let others = [declaration.replaces, declaration.requires, declaration.redirect.map(|redirect| redirect.to)];
        for other in others.into_iter().flatten() {
            assert!(S::declarations().iter().any(|own| own.key == other), "{key} refers to {other}");
        }
        for name in declaration.names() {
            assert_eq!(&S::find(name).unwrap().key, key, "two settings are called {name}");
        }
        assert_eq!(matches!(declaration.form, Form::Number), declaration.quantity.is_some(), "{key}");
        for value in declaration.default.iter().chain(&declaration.neutral) {
            let mut settings = S::default();
            assert!(settings.assign(declaration, value).is_ok() && settings.check_ranges().is_ok(), "{key}");
            assert!(settings.warnings().is_empty(), "{key}");
        }
    }
}

#[test]
fn the_declarations_are_sound() {
    assert_is_sound::<ReadOptions>();
    assert_is_sound::<Geometry>();
    assert_is_sound::<Stock>();
    assert_is_sound::<Layout>();
    assert_is_sound::<Source>();
    assert_is_sound::<Placement>();
    assert_is_sound::<Output>();
    assert_is_sound::<Operation>();
    assert_is_sound::<Shaping>();
    assert_is_sound::<ShrinkOptions>();
    assert_is_sound::<TestCard>();
}

#[test]
fn the_reference_in_the_manual_is_current() {
    let page = [
        INTRODUCTION.to_owned(),
        tables::<ReadOptions>("At the top of a job file"),
        tables::<Geometry>("Under `[drawing]`"),
        tables::<Stock>("Under `[stock]`"),
        tables::<Layout>("Under `[layout]`"),
        tables::<Source>("Under each `[[source]]`"),
        tables::<Placement>("Under each `[[placement]]`"),
        tables::<Output>("Under `[program]`"),
        tables::<Operation>("Under each `[[operation]]`"),
        tables::<Shaping>("Flags of `fit` only"),
        tables::<ShrinkOptions>("Flags of `shrink`"),
        tables::<TestCard>("Flags of `test-card`"),
    ];
    crate::generated::assert_is_current("docs/settings.md", &page.concat());
}
