//! A setting's texts for the help, the page and the manual.

use super::declaration::{Arity, Declaration, Form};
use super::value::Value;
use crate::choices::Alternative;
use crate::diagnostic::{Message, message};
use crate::units::Quantity;

impl Declaration {
    pub(crate) fn flag_name(&'static self) -> &'static str {
        self.flag.unwrap_or(&self.key)
    }

    /// Returns the name of the value in the help, such as `DEGREES`.
    pub(crate) fn placeholder(&'static self) -> &'static str {
        self.value_name.unwrap_or(match (self.form, self.quantity) {
            (Form::Point, _) => "X,Y",
            (Form::Size, _) => "WxH",
            (Form::Rectangle, _) => "X0,Y0,X1,Y1",
            (Form::Text, _) => "NAME",
            (_, Some(Quantity::Length)) => "L",
            (_, Some(Quantity::Feed)) => "RATE",
            (_, Some(Quantity::Angle)) => "DEGREES",
            (_, Some(Quantity::Percent)) => "PERCENT",
            (_, Some(Quantity::Time)) => "SECONDS",
            (_, Some(Quantity::SpindleSpeed)) => "RPM",
            (_, Some(Quantity::Factor)) => "F",
            (_, Some(Quantity::Resolution | Quantity::Count)) => "N",
            (_, None) => &self.upper_case_field,
        })
    }

    pub(crate) fn offers(&self, choice: &Alternative) -> bool {
        self.allowed_choices.is_none_or(|names| names.contains(&choice.name()))
    }

    pub(crate) fn offered_choices(&self) -> impl Iterator<Item = &'static Alternative> {
        let all = if let Form::Choice(all) = self.form { all } else { &[] };
        all.iter().filter(|choice| self.offers(choice))
    }

    pub(crate) fn described_default(&'static self) -> Option<Message> {
        let fixed = self.default.as_ref().map(|value| match value {
            Value::Text(name) => name.into(),
            other => other.as_number().map_or_else(|| other.to_string().into(), |number| self.amount(number)),
        });
        let parts: Vec<Message> = fixed.into_iter().chain(self.default_note.map(Message::from_doc)).collect();
        (!parts.is_empty()).then(|| Message::joined(parts, ", "))
    }

    /// Returns the description, followed by the default.
    pub(crate) fn help(&'static self) -> Message {
        let repeats = if self.arity == Arity::List && !self.is_comma_separated { "; may be repeated" } else { "" };
        let default = self.described_default().map(|default| message![" (default: ", default, ")"]);
        message![Message::from_doc(self.doc), repeats, default.unwrap_or_default()]
    }
}
