//! The properties that apply to one element: style sheets, its `style`, and its attributes.

use std::collections::HashMap;

use roxmltree::{Document, Node};
use simplecss::{AttributeOperator, Declaration, DeclarationTokenizer, PseudoClass, StyleSheet};

pub(super) struct Sheets<'a> {
    sheet: StyleSheet<'a>,
    /// Rules indexed by the class that they select, so that matching an element stays fast with a thousand classes.
    by_class: HashMap<String, Vec<usize>>,
    general: Vec<usize>,
    pub(super) has_imports: bool,
}

impl<'a> Sheets<'a> {
    pub(super) fn new(document: &'a Document<'a>) -> Self {
        let mut sheet = StyleSheet::new();
        let styles = document.descendants().filter(|node| node.tag_name().name() == "style");
        let mut has_imports = false;
        for css in styles.flat_map(|style| style.children()).filter(Node::is_text).filter_map(|text| text.text()) {
            let parts = without_imports(css);
            has_imports |= parts.len() > 1;
            for part in parts {
                sheet.parse_more(part);
            }
        }
        let (mut by_class, mut general): (HashMap<String, Vec<usize>>, Vec<usize>) = Default::default();
        for (index, rule) in sheet.rules.iter().enumerate() {
            let selector = rule.selector.to_string();
            match selector
                .strip_prefix("*[class~='")
                .and_then(|rest| rest.strip_suffix("']"))
                .filter(|class| !class.contains('\''))
            {
                Some(class) => by_class.entry(class.to_owned()).or_default().push(index),
                None => general.push(index),
            }
        }
        Self { sheet, by_class, general, has_imports }
    }

    pub(super) fn element(&self, node: Node<'a, 'a>) -> Element<'a> {
        let classes = node.attribute("class").into_iter().flat_map(str::split_whitespace);
        let mut rules: Vec<usize> = classes.filter_map(|class| self.by_class.get(class)).flatten().copied().collect();
        rules.extend(self.general.iter().filter(|rule| self.sheet.rules[**rule].selector.matches(&Subject(node))));
        rules.sort_unstable();
        let mut declarations: Vec<Declaration<'a>> =
            rules.into_iter().flat_map(|rule| self.sheet.rules[rule].declarations.iter().copied()).collect();
        // The tokenizer stops at anything unknown, such as Inkscape's own properties, so give it one
        // declaration at a time.
        let own = node.attribute("style").into_iter().flat_map(|style| style.split(';'));
        declarations.extend(own.filter_map(|one| DeclarationTokenizer::from(one).next()));
        declarations.sort_by_key(|declaration| declaration.important);
        Element { node, declarations }
    }
}

/// Returns the text between a sheet's `@import` rules. The parser would end such a rule at a semicolon within its URL.
fn without_imports(css: &str) -> Vec<&str> {
    let mut parts: Vec<&str> = Vec::new();
    let mut start = 0;
    let mut is_in_import = false;
    let mut at = 0;
    while let Some(rest) = css.as_bytes().get(at..).filter(|rest| !rest.is_empty()) {
        let up_to =
            |end: &[u8]| memchr::memmem::find(&rest[1..], end).map_or(rest.len(), |length| 1 + length + end.len());
        at += match rest {
            [b'/', b'*', ..] => up_to(b"*/"),
            [b'"' | b'\'', ..] => up_to(&rest[..1]),
            [b'(', ..] if is_in_import && !matches!(rest[1..].trim_ascii_start().first(), Some(b'"' | b'\'')) => {
                up_to(b")")
            }
            [b';', ..] if is_in_import => {
                (start, is_in_import) = (at + 1, false);
                1
            }
            [b'@', name @ ..]
                if !is_in_import && name.get(..6).is_some_and(|name| name.eq_ignore_ascii_case(b"import")) =>
            {
                parts.push(&css[start..at]);
                (start, is_in_import) = (css.len(), true);
                1
            }
            _ => 1,
        };
    }
    parts.push(&css[start..]);
    parts
}

pub(super) struct Element<'a> {
    pub(super) node: Node<'a, 'a>,
    /// In order of increasing precedence.
    declarations: Vec<Declaration<'a>>,
}

impl<'a> Element<'a> {
    pub(super) fn name(&self) -> &'a str {
        self.node.tag_name().name()
    }

    /// Returns the element's byte offset in the text.
    pub(super) fn byte_offset(&self) -> usize {
        self.node.range().start
    }

    pub(super) fn line(&self) -> usize {
        crate::words::line_at(self.node.document().input_text(), self.byte_offset())
    }

    /// Returns a property's value from CSS, ignoring the presentation attribute.
    pub(super) fn styled(&self, name: &str) -> Option<&'a str> {
        self.declarations
            .iter()
            .rev()
            .find(|declaration| declaration.name.eq_ignore_ascii_case(name))
            .map(|declaration| declaration.value)
    }

    /// Returns a property's value, or `None` if it is unset or `inherit`.
    pub(super) fn get(&self, name: &str) -> Option<&'a str> {
        let attribute = || {
            self.node
                .attributes()
                .find(|attribute| attribute.name() == name && attribute.namespace().is_none())
                .map(|attribute| attribute.value())
        };
        self.styled(name).or_else(attribute).map(str::trim).filter(|value| !value.is_empty() && *value != "inherit")
    }

    /// Returns whether a property has a value other than `none`.
    pub(super) fn has(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value != "none")
    }
}

struct Subject<'a>(Node<'a, 'a>);

impl simplecss::Element for Subject<'_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Subject)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Subject)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0.attribute(name).is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}

/// The properties that shape and position glyphs.
const TEXT_PROPERTIES: [&str; 19] = [
    "font",
    "font-family",
    "font-size",
    "font-style",
    "font-weight",
    "font-stretch",
    "font-variant",
    "font-kerning",
    "font-variation-settings",
    "letter-spacing",
    "word-spacing",
    "text-anchor",
    "text-decoration",
    "direction",
    "writing-mode",
    "dominant-baseline",
    "alignment-baseline",
    "baseline-shift",
    "white-space",
];

/// Returns an element's own text properties, as CSS.
pub(super) fn text_style(element: &Element) -> String {
    TEXT_PROPERTIES.iter().filter_map(|name| Some(format!("{name}:{};", element.get(name)?))).collect()
}
