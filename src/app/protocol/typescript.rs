//! Generates the page's type declarations.

use std::collections::BTreeMap;

use ts_rs::{Config, TS, TypeVisitor};

use super::requests::{ANSWERS, Call, visit_answers};
use crate::app::problem::Problem;

/// Collects the declaration of each type that it visits, and of the types that those use.
struct Declarations {
    config: Config,
    by_name: BTreeMap<String, String>,
}

impl TypeVisitor for Declarations {
    fn visit<T: TS + 'static + ?Sized>(&mut self) {
        // Only derived types have a declaration.
        let is_new = T::output_path().is_some() && !self.by_name.contains_key(&T::ident(&self.config));
        if is_new {
            self.by_name.insert(T::ident(&self.config), T::decl(&self.config));
            T::visit_dependencies(self);
        }
    }
}

fn kebab_case(variant: &str) -> String {
    let words = variant.chars().flat_map(|letter| letter.is_uppercase().then_some('-').into_iter().chain([letter]));
    words.skip(1).collect::<String>().to_lowercase()
}

#[test]
fn the_pages_types_are_current() {
    let mut declarations = Declarations { config: Config::new().with_large_int("number"), by_name: BTreeMap::new() };
    declarations.visit::<Call>();
    declarations.visit::<Problem>();
    visit_answers(&mut declarations);
    let mut text = "// Generated from src/app/protocol. Do not edit.\n".to_owned();
    for declaration in declarations.by_name.values() {
        let lines: Vec<&str> = declaration.lines().map(str::trim_end).collect();
        text += &format!("\nexport {}\n", lines.join("\n"));
    }
    text += "\nexport type Answers = {\n";
    for (call, answer) in ANSWERS {
        text += &format!("  \"{}\": {answer},\n", kebab_case(call));
    }
    crate::generated::assert_is_current("src/app/page/api.d.ts", &(text + "};\n"));
}
