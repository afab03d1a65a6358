//! Enums whose variants are the values of a setting.

/// One value of such a setting.
#[derive(Debug)]
pub(crate) struct Alternative {
    /// The value's name in flags and files, followed by its aliases.
    pub(crate) names: &'static [&'static str],
    /// The page's label, where the capitalised name would not do.
    #[cfg_attr(not(feature = "page"), expect(dead_code))]
    pub(crate) label: Option<&'static str>,
    #[cfg_attr(not(any(feature = "cli", feature = "page")), expect(dead_code))]
    pub(crate) doc: &'static str,
}

impl Alternative {
    pub(crate) fn name(&self) -> &'static str {
        self.names[0]
    }
}

/// An enum that is declared with [`choices!`].
pub(crate) trait Choices: Copy + PartialEq + Send + Sync + 'static {
    const VARIANTS: &[Self];
    /// The description of each variant, in the same order.
    const ALTERNATIVES: &[Alternative];

    fn alternative(self) -> &'static Alternative;

    fn name(self) -> &'static str {
        self.alternative().name()
    }

    /// Returns the variant with this name or alias, ignoring case.
    fn named(name: &str) -> Option<Self> {
        let is_named = |variant: &Self| variant.alternative().names.iter().any(|own| own.eq_ignore_ascii_case(name));
        Self::VARIANTS.iter().copied().find(is_named)
    }
}

/// Declares public enums, each optionally `default` to one variant. A variant is written as
/// `Variant = "name" | "alias" => "Label"`, and its doc comment is its help.
macro_rules! choices {
    ($(
        $(#[doc = $doc:literal])+
        pub enum $enum:ident $(default $default:ident)? {$(
            $(#[doc = $help:literal])+
            $variant:ident = $name:literal $(| $alias:literal)* $(=> $label:literal)?,
        )+}
    )+) => {$(
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $enum {$(
            $(#[doc = $help])+
            #[serde(rename = $name $(, alias = $alias)*)]
            $variant,
        )+}

        $(impl Default for $enum {
            fn default() -> Self {
                Self::$default
            }
        })?

        impl $crate::choices::Choices for $enum {
            const VARIANTS: &[Self] = &[$(Self::$variant),+];
            const ALTERNATIVES: &[$crate::choices::Alternative] = &[$($crate::choices::Alternative {
                names: &[$name $(, $alias)*],
                label: [$(Some($label),)? None][0],
                doc: concat!($($help),+),
            }),+];

            fn alternative(self) -> &'static $crate::choices::Alternative {
                &Self::ALTERNATIVES[self as usize]
            }
        }

        #[cfg(feature = "cli")]
        impl clap::ValueEnum for $enum {
            fn value_variants<'a>() -> &'a [Self] {
                <Self as $crate::choices::Choices>::VARIANTS
            }

            fn to_possible_value(&self) -> Option<clap::builder::PossibleValue> {
                Some($crate::choices::Choices::alternative(*self).possible_value())
            }
        }
    )+};
}
pub(crate) use choices;

#[cfg(feature = "cli")]
impl Alternative {
    pub(crate) fn possible_value(&self) -> clap::builder::PossibleValue {
        let help = crate::diagnostic::Message::from_doc(self.doc).to_string();
        clap::builder::PossibleValue::new(self.name()).aliases(&self.names[1..]).help(help)
    }
}
