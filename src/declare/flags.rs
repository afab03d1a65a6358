//! Command-line flags, built from declarations.

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command};

use super::declaration::{Arity, Declaration, Form};
use super::field::Field;
use super::plausibility::Ambiguities;

/// Returns the declarations that have flags, each with its field.
fn with_flags<T>(declarations: &'static [Declaration], fields: Vec<T>) -> Vec<(&'static Declaration, T)> {
    declarations.iter().zip(fields).filter(|(declaration, _)| !declaration.has_no_flag).collect()
}

/// Adds a flag for each setting to `command`, in a group called `name`.
pub(crate) fn add(
    mut command: Command,
    name: &'static str,
    declarations: &'static [Declaration],
    fields: Vec<&dyn Field>,
) -> Command {
    let id_of = |key: &str| declarations.iter().find(|other| other.key == key).map(|other| other.field);
    let mut group = ArgGroup::new(name).multiple(true);
    for (declaration, field) in with_flags(declarations, fields) {
        let action = match (declaration.form, declaration.arity) {
            (Form::Switch, _) => ArgAction::SetTrue,
            (_, Arity::One) => ArgAction::Set,
            (_, Arity::List) => ArgAction::Append,
        };
        let mut flag = Arg::new(declaration.field)
            .long(declaration.flag_name())
            .aliases(&declaration.aliases)
            .visible_aliases(declaration.second_name)
            .action(action)
            .value_name(declaration.placeholder())
            .value_parser(field.parser(declaration))
            .help(declaration.help().to_string())
            .help_heading((!declaration.heading.is_empty()).then_some(declaration.heading))
            .hide(declaration.is_hidden)
            // A length such as -5mm is a value to validate, and not an unknown flag.
            .allow_hyphen_values(matches!(declaration.form, Form::Number | Form::Point | Form::Rectangle))
            .value_delimiter(declaration.is_comma_separated.then_some(','))
            .ignore_case(matches!(declaration.form, Form::Choice(_)))
            .conflicts_with_all(declaration.excludes.and_then(id_of));
        if let Some(id) = declaration.requires.and_then(id_of) {
            flag = flag.requires(id);
        }
        group = group.arg(declaration.field);
        command = command.arg(flag);
    }
    command.group(group)
}

/// Sets each field whose flag was given.
pub(crate) fn take(
    matches: &ArgMatches,
    declarations: &'static [Declaration],
    (fields, ambiguities): (Vec<&mut dyn Field>, &mut Ambiguities),
) {
    for (declaration, field) in with_flags(declarations, fields) {
        let id = declaration.field;
        let is_absent = match matches.value_source(id) {
            None => true,
            // clap gives every switch the default of false.
            Some(ValueSource::DefaultValue) => matches!(declaration.form, Form::Switch) && !matches.get_flag(id),
            Some(_) => false,
        };
        if is_absent {
            continue;
        }
        field.take_flag(matches, id);
        if matches!(declaration.form, Form::Number) {
            // clap keeps only the number, so its text is read again to see whether it was ambiguous.
            for text in matches.get_raw(id).into_iter().flatten().filter_map(|text| text.to_str()) {
                _ = declaration.read_number(&text.into(), ambiguities);
            }
        }
    }
}

/// Implements clap's traits for structs of settings.
macro_rules! derive_args {
    ($($name:ident),+) => {$(
        impl clap::Args for $name {
            fn group_id() -> Option<clap::Id> {
                Some(stringify!($name).into())
            }

            fn augment_args(command: clap::Command) -> clap::Command {
                use $crate::declare::Section;
                $crate::declare::flags::add(command, stringify!($name), Self::declarations(), Self::default().fields().0)
            }

            fn augment_args_for_update(command: clap::Command) -> clap::Command {
                Self::augment_args(command)
            }
        }

        impl clap::FromArgMatches for $name {
            fn from_arg_matches(matches: &clap::ArgMatches) -> std::result::Result<Self, clap::Error> {
                let mut settings = Self::default();
                settings.update_from_arg_matches(matches)?;
                Ok(settings)
            }

            fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> std::result::Result<(), clap::Error> {
                use $crate::declare::Section;
                $crate::declare::flags::take(matches, Self::declarations(), self.fields_mut());
                Ok(())
            }
        }
    )+};
}
pub(crate) use derive_args;
