//! Structs of settings, and everything that can be done with one without knowing its fields.

use super::declaration::Declaration;
use super::field::Field;
use super::plausibility::Ambiguities;
use super::value::Value;
use crate::diagnostic::{Message, Notice, message, setting};
use crate::error::{Checked, SettingError};

/// Declares a struct of settings, and implements [`Section`] for it.
///
/// The fields are grouped under their headings in the help. Each is written as `name: Type = declaration`, and its doc
/// comment is its help. Fields that are not settings may follow, after `with`. `flags::derive_args!` and
/// `table::derive_serde!` add clap's and serde's traits.
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {$(
            $heading:literal {$(
                $(#[doc = $doc:literal])+
                $field:ident: $type:ty = $declaration:expr,
            )+}
        )+}
        $(with {$($(#[doc = $other_doc:literal])+ $other:ident: $other_type:ty,)+})?
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        $visibility struct $name {
            $($($(#[doc = $doc])+ pub $field: $type,)+)+
            $($($(#[doc = $other_doc])+ pub $other: $other_type,)+)?
            pub(crate) ambiguities: $crate::declare::Ambiguities,
        }

        impl $crate::declare::Section for $name {
            fn declarations() -> &'static [$crate::declare::Declaration] {
                static ALL: std::sync::LazyLock<Vec<$crate::declare::Declaration>> = std::sync::LazyLock::new(|| {
                    let declarations: &[fn() -> $crate::declare::Declaration] = &[$($(|| {
                        let (arity, form) = <$type as $crate::declare::Field>::shape();
                        $declaration.of_field([stringify!($field), $heading, concat!($($doc),+)], arity, form)
                    },)+)+];
                    declarations.iter().map(|declare| declare()).collect()
                });
                &ALL
            }

            fn fields(&self) -> (Vec<&dyn $crate::declare::Field>, &$crate::declare::Ambiguities) {
                (vec![$($(&self.$field,)+)+], &self.ambiguities)
            }

            fn fields_mut(&mut self) -> (Vec<&mut dyn $crate::declare::Field>, &mut $crate::declare::Ambiguities) {
                (vec![$($(&mut self.$field,)+)+], &mut self.ambiguities)
            }
        }
    };
}
pub(crate) use settings;

/// A struct that is declared with `settings!`.
pub(crate) trait Section: Clone + Default {
    fn declarations() -> &'static [Declaration];

    /// Returns the fields, in the order of their declarations.
    fn fields(&self) -> (Vec<&dyn Field>, &Ambiguities);

    fn fields_mut(&mut self) -> (Vec<&mut dyn Field>, &mut Ambiguities);

    /// Returns the declaration of the setting that has this key, flag or alias.
    fn find(name: &str) -> Option<&'static Declaration> {
        Self::declarations().iter().find(|declaration| declaration.names().any(|own| own == name))
    }

    /// Returns the setting that replaces this one, or that this one replaces.
    fn rival_of(declaration: &Declaration) -> Option<&'static str> {
        let other = Self::declarations().iter().find(|other| other.replaces == Some(&declaration.key));
        declaration.replaces.or(other.map(|other| other.key.as_str()))
    }

    /// Returns the settings that are given, with their values.
    fn given(&self) -> Vec<(&'static Declaration, Value)> {
        let pairs = Self::declarations().iter().zip(self.fields().0);
        pairs.filter_map(|(declaration, field)| Some((declaration, field.value()?))).collect()
    }

    fn given_keys(&self) -> Vec<&'static str> {
        self.given().into_iter().map(|(declaration, _)| declaration.key.as_str()).collect()
    }

    /// Sets one setting from a value as the user typed it.
    fn assign(&mut self, declaration: &'static Declaration, value: &Value) -> Result<(), Message> {
        for item in declaration.items(value) {
            let redirect = declaration.redirect.filter(|redirect| item.as_text().is_some_and(redirect.applies));
            let key = redirect.map_or(declaration.key.as_str(), |redirect| redirect.to);
            let (fields, ambiguities) = self.fields_mut();
            if let Some((own, field)) = Self::declarations().iter().zip(fields).find(|(own, _)| own.key == key) {
                field.assign(item, own, ambiguities)?;
            }
        }
        Ok(())
    }

    fn clear(&mut self, key: &str) {
        let (fields, ambiguities) = self.fields_mut();
        if let Some((_, field)) = Self::declarations().iter().zip(fields).find(|(own, _)| own.key == key) {
            field.copy_from(None);
        }
        ambiguities.forget(key);
    }

    /// Discards each setting that is given in `over`, and its rival.
    fn withdraw(&mut self, over: &Self) {
        for (declaration, _) in over.given() {
            self.clear(&declaration.key);
            if let Some(rival) = Self::rival_of(declaration) {
                self.clear(rival);
            }
        }
    }

    /// Replaces each setting that is given in `over`, and discards its rival.
    fn overlay(&mut self, over: &Self) {
        self.withdraw(over);
        let ((fields, ambiguities), (overriding, more)) = (self.fields_mut(), over.fields());
        for (field, other) in fields.into_iter().zip(overriding).filter(|(_, other)| other.value().is_some()) {
            field.copy_from(Some(other));
        }
        ambiguities.extend(more);
    }

    /// Refuses two settings that exclude each other.
    fn check_exclusions(&self) -> Checked<()> {
        let given = self.given();
        for (declaration, _) in &given {
            if let Some(other) = declaration.excludes.filter(|other| given.iter().any(|(own, _)| own.key == *other)) {
                let key: &'static str = &declaration.key;
                let message = message![setting(key), " and ", setting(other), " cannot both be given"];
                return Err(SettingError::new(key, message));
            }
        }
        Ok(())
    }

    /// Refuses a value that is out of range.
    fn check_ranges(&self) -> Checked<()> {
        self.given().into_iter().try_for_each(|(declaration, value)| declaration.check_range(&value))
    }

    /// Returns a warning for each number that was ambiguous or is implausible.
    fn warnings(&self) -> Vec<Notice> {
        let mut warnings: Vec<Notice> = Vec::new();
        for (declaration, value) in self.given() {
            warnings.extend(value.as_number().and_then(|number| declaration.warning_about(number, self.fields().1)));
        }
        warnings
    }
}
