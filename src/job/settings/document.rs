//! A job exactly as the user typed it, which is what a job file contains and what the page edits.

use serde::{Deserialize, Serialize};

use super::layout::{Layout, Placement, Source};
use super::operation::Operation;
use super::sections::{Geometry, Output, Stock};
use crate::declare::{Table, table};
use crate::drawing::ReadOptions;

/// The version of the job file format.
pub(crate) const VERSION: i64 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    test,
    derive(ts_rs::TS),
    ts(type = "Record<string, any> & { machine?: string, operation: Array<Record<string, any>> }")
)]
#[serde(default)]
pub(crate) struct Document {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) version: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) machine: Option<String>,
    #[serde(rename = "tool-library", skip_serializing_if = "Option::is_none")]
    pub(crate) tool_library: Option<String>,
    #[serde(rename = "material-library", skip_serializing_if = "Option::is_none")]
    pub(crate) material_library: Option<String>,
    /// The [`ReadOptions`], which are at the top level of a file.
    #[serde(flatten)]
    pub(crate) read: Table,
    pub(crate) drawing: Table,
    pub(crate) stock: Table,
    pub(crate) program: Table,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub(crate) layout: Table,
    #[serde(rename = "source", skip_serializing_if = "Vec::is_empty")]
    pub(crate) sources: Vec<Table>,
    #[serde(rename = "placement", skip_serializing_if = "Vec::is_empty")]
    pub(crate) placements: Vec<Table>,
    #[serde(rename = "operation")]
    pub(crate) operations: Vec<Table>,
}

impl Document {
    /// Returns the text of a job file.
    pub(crate) fn to_toml(&self) -> String {
        let operations =
            self.operations.iter().map(|operation| format!("\n[[operation]]\n{}", operation_text(operation)));
        let placements =
            self.placements.iter().map(|own| format!("\n[[placement]]\n{}", table::to_toml::<Placement>(own)));
        std::iter::once(self.text_before_operations()).chain(operations).chain(placements).collect()
    }

    pub(crate) fn text_before_operations(&self) -> String {
        let mut root = toml::Table::from_iter([("version".to_owned(), VERSION.into())]);
        let names = [
            ("machine", &self.machine),
            ("tool-library", &self.tool_library),
            ("material-library", &self.material_library),
        ];
        for (key, name) in names {
            root.extend(name.as_deref().map(|name| (key.to_owned(), name.into())));
        }
        root.extend(table::to_toml::<ReadOptions>(&self.read));
        let sections = [
            ("drawing", table::to_toml::<Geometry>(&self.drawing)),
            ("stock", table::to_toml::<Stock>(&self.stock)),
            ("layout", table::to_toml::<Layout>(&self.layout)),
            ("program", table::to_toml::<Output>(&self.program)),
        ];
        for (name, section) in sections.into_iter().filter(|(_, section)| !section.is_empty()) {
            root.insert(name.to_owned(), section.into());
        }
        let sources = self.sources.iter().map(|own| format!("\n[[source]]\n{}", table::to_toml::<Source>(own)));
        std::iter::once(root.to_string()).chain(sources).collect()
    }
}

/// Returns the lines of one operation in a job file.
pub(crate) fn operation_text(operation: &Table) -> String {
    table::to_toml::<Operation>(operation).to_string()
}
