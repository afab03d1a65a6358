//! The settings that the page offers, derived from their declarations.

use std::sync::LazyLock;

use serde::Serialize;

use crate::declare::{Ambiguities, Arity, Declaration, Form, Section, Value};
use crate::diagnostic::Message;
use crate::drawing::ReadOptions;
use crate::job::{Geometry, Layout, Operation, Output, Stock};
use crate::shrink::ShrinkOptions;
use crate::units::{Quantity, parse_length};
use crate::words::capitalised;

/// The kind of a setting's field.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
enum FieldKind {
    Switch,
    Choice,
    Length,
    Feed,
    Number,
    #[serde(rename = "place")]
    Point,
    #[serde(rename = "places")]
    Points,
    Size,
    Rectangle,
    Rectangles,
    Text,
    Texts,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Setting {
    key: &'static str,
    /// The setting's table in a job file, or empty for the top level. `shrink` marks that command's options.
    section: &'static str,
    flag: &'static str,
    /// Every name by which a message may refer to the setting.
    names: Vec<&'static str>,
    kind: FieldKind,
    label: String,
    /// The help as the command line words it.
    help: String,
    help_parts: Message,
    /// The name of the value in the command line's help, such as DEGREES.
    unit: &'static str,
    /// The name of each choice, with its help as the command line words it.
    choices: Vec<(&'static str, String)>,
    options: Vec<Choice>,
    /// The default, if it is always the same.
    default: Option<Value>,
    /// Whether the default depends on the machine or on other settings.
    is_automatic: bool,
    /// The setting that this one replaces.
    rival: Option<&'static str>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Choice {
    name: &'static str,
    label: String,
    help: Message,
}

fn label(given: Option<&str>, name: &str) -> String {
    given.map_or_else(|| capitalised(&name.replace('-', " ")), str::to_owned)
}

impl Setting {
    fn of<S: Section>(declaration: &'static Declaration, section: &'static str) -> Self {
        let kind = match (declaration.form, declaration.arity, declaration.quantity) {
            (Form::Switch, ..) => FieldKind::Switch,
            (Form::Choice(_), ..) => FieldKind::Choice,
            (Form::Point, Arity::One, _) => FieldKind::Point,
            (Form::Point, Arity::List, _) => FieldKind::Points,
            (Form::Size, ..) => FieldKind::Size,
            (Form::Rectangle, Arity::One, _) => FieldKind::Rectangle,
            (Form::Rectangle, Arity::List, _) => FieldKind::Rectangles,
            (Form::Text | Form::Path, Arity::One, _) => FieldKind::Text,
            (Form::Text | Form::Path, Arity::List, _) => FieldKind::Texts,
            (Form::Number, _, Some(Quantity::Length)) => FieldKind::Length,
            (Form::Number, _, Some(Quantity::Feed)) => FieldKind::Feed,
            (Form::Number, ..) => FieldKind::Number,
        };
        let options: Vec<Choice> = declaration
            .offered_choices()
            .map(|own| Choice {
                name: own.name(),
                label: label(own.label, own.name()),
                help: Message::from_doc(own.doc),
            })
            .collect();
        Self {
            key: &declaration.key,
            section,
            flag: declaration.flag_name(),
            names: declaration.names().chain(hidden_twin::<S>(declaration)).collect(),
            kind,
            label: label(declaration.label, &declaration.key),
            help: declaration.help().to_string(),
            help_parts: declaration.help(),
            unit: declaration.placeholder(),
            choices: options.iter().map(|option| (option.name, option.help.to_string())).collect(),
            options,
            default: declaration.default.clone().filter(|_| declaration.default_note.is_none()),
            is_automatic: declaration.default_note.is_some(),
            rival: S::rival_of(declaration),
        }
    }
}

/// Returns the hidden setting that is entered in this one's field, as a step-over in percent is.
pub(super) fn hidden_twin<S: Section>(declaration: &Declaration) -> Option<&'static str> {
    declaration.redirect.map(|redirect| redirect.to).filter(|key| S::find(key).is_some_and(|twin| twin.is_hidden))
}

/// Returns the key of the field in which the setting `key` is entered.
pub(super) fn shown_key(key: &str) -> &str {
    let owner = Operation::declarations().iter().find(|own| hidden_twin::<Operation>(own) == Some(key));
    owner.map_or(key, |owner| &owner.key)
}

/// Reads `text` as the setting `key` would, if that is a length or a feed, and otherwise as a plain length.
pub(super) fn read_length(key: &str, text: &str) -> Option<f64> {
    let finders = [Geometry::find, Stock::find, Layout::find, Output::find, Operation::find, ShrinkOptions::find];
    let is_length = |own: &&Declaration| matches!(own.quantity, Some(Quantity::Length | Quantity::Feed));
    match finders.into_iter().find_map(|find| find(key)).filter(is_length) {
        Some(declaration) => declaration.read_number(&text.into(), &mut Ambiguities::default()).ok(),
        None => parse_length(text).ok(),
    }
}

/// Returns the settings of `S` that have a field. The page never supplies a file system path.
pub(super) fn offered<S: Section>() -> impl Iterator<Item = &'static Declaration> {
    // A material is not a field: choosing one writes its values into the job.
    let has_field = |own: &&Declaration| !own.is_hidden && !own.has_no_flag && own.key != "material-name";
    S::declarations().iter().filter(has_field).filter(|own| !matches!(own.form, Form::Path))
}

pub(super) fn settings() -> &'static [Setting] {
    fn of<S: Section>(section: &'static str) -> Vec<Setting> {
        offered::<S>().map(|declaration| Setting::of::<S>(declaration, section)).collect()
    }
    static ALL: LazyLock<Vec<Setting>> = LazyLock::new(|| {
        let sections = [
            of::<ReadOptions>(""),
            of::<Geometry>("drawing"),
            of::<Stock>("stock"),
            of::<Output>("program"),
            of::<Operation>("operation"),
            of::<Layout>("layout"),
            of::<ShrinkOptions>("shrink"),
        ];
        sections.into_iter().flatten().collect()
    });
    &ALL
}
