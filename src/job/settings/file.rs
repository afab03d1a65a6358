//! Reading job files. docs/jobs.md gives the format.

use toml::Spanned;
use toml::de::DeValue;

use super::document::{Document, VERSION};
use super::layout::{Layout, Placement, Source};
use super::operation::Operation;
use super::origins::Origins;
use super::sections::{Geometry, Output, Stock};
use crate::declare::table::{self, Lines};
use crate::declare::{Section, Table};
use crate::drawing::ReadOptions;
use crate::error::{Error, Result};
use crate::stored::Stored;
use crate::words::quoted;

/// The top-level keys that are not read options.
const OWN_KEYS: [&str; 11] = [
    "version",
    "machine",
    "tool-library",
    "material-library",
    "drawing",
    "stock",
    "layout",
    "program",
    "source",
    "operation",
    "placement",
];

/// Reads a job file, and checks that each key is known and each value readable. Also returns the line of each key.
pub(crate) fn read(bytes: &[u8]) -> Result<(Document, Origins)> {
    let text = crate::text::decode(bytes, |_| None);
    let stored = Stored::parse(&text, VERSION)?;
    let root = stored.root();
    let name = |key: &str| -> Result<Option<String>> {
        let Some(value) = root.get(key) else { return Ok(None) };
        let refusal = || Error::at_line(stored.line_of(value), format!("`{key}` must be a name in quotes"));
        Ok(Some(value.get_ref().as_str().ok_or_else(refusal)?.to_owned()))
    };
    let options = root.iter().filter(|(key, _)| !OWN_KEYS.contains(&key.get_ref().as_ref()));
    let known = || table::names::<ReadOptions>().chain(OWN_KEYS);
    let (read, read_lines) = table::from_toml::<ReadOptions>(&stored, options, |key| misplaced(key, known()))?;
    let (drawing, drawing_lines) = section::<Geometry>(&stored, root.get("drawing"), "[drawing]")?;
    let (stock, stock_lines) = section::<Stock>(&stored, root.get("stock"), "[stock]")?;
    let (program, program_lines) = section::<Output>(&stored, root.get("program"), "[program]")?;
    let (layout, layout_lines) = section::<Layout>(&stored, root.get("layout"), "[layout]")?;
    let mut origins = Origins::new([read_lines, drawing_lines, stock_lines, layout_lines, program_lines]);
    let sources =
        stored.items_of("source")?.iter().map(|item| source(&stored, item)).collect::<Result<Vec<Table>>>()?;
    let mut placements: Vec<Table> = Vec::new();
    for item in stored.items_of("placement")? {
        placements.push(section::<Placement>(&stored, Some(item), "[[placement]]")?.0);
        origins.add_placement(stored.line_of(item));
    }
    let mut operations: Vec<Table> = Vec::new();
    for item in stored.items_of("operation")? {
        let (operation, lines) = section::<Operation>(&stored, Some(item), "[[operation]]")?;
        origins.add_operation(stored.line_of(item), lines);
        operations.push(operation);
    }
    if operations.is_empty() {
        return Err(Error::input("a job needs at least one [[operation]]"));
    }
    let document = Document {
        version: Some(VERSION),
        machine: name("machine")?,
        tool_library: name("tool-library")?,
        material_library: name("material-library")?,
        read,
        drawing,
        stock,
        program,
        layout,
        sources,
        placements,
        operations,
    };
    Ok((document, origins))
}

fn section<S: Section>(stored: &Stored, value: Option<&Spanned<DeValue>>, header: &str) -> Result<(Table, Lines)> {
    let Some(value) = value else { return Ok(Default::default()) };
    let Some(entries) = value.get_ref().as_table() else {
        return Err(Error::at_line(stored.line_of(value), format!("these settings must follow a line {header}")));
    };
    table::from_toml::<S>(stored, entries, |key| misplaced(key, table::names::<S>()))
}

/// Reads a `[[source]]`, which may also have read options and keys of `[drawing]`.
fn source(stored: &Stored, value: &Spanned<DeValue>) -> Result<Table> {
    let Some(entries) = value.get_ref().as_table() else {
        return Ok(section::<Source>(stored, Some(value), "[[source]]")?.0);
    };
    let with_keys = |is_wanted: fn(&str) -> bool| entries.iter().filter(move |(key, _)| is_wanted(key.get_ref()));
    let unknown = |key: &str| {
        misplaced(key, table::names::<Source>().chain(table::names::<ReadOptions>()).chain(table::names::<Geometry>()))
    };
    let is_own = |key: &str| ReadOptions::find(key).is_none() && !Source::has_geometry_key(key);
    let (own, _) = table::from_toml::<Source>(stored, with_keys(is_own), unknown)?;
    let (read, _) =
        table::from_toml::<ReadOptions>(stored, with_keys(|key| ReadOptions::find(key).is_some()), unknown)?;
    let (geometry, _) = table::from_toml::<Geometry>(stored, with_keys(Source::has_geometry_key), unknown)?;
    Ok([own, read, geometry].into_iter().flatten().collect())
}

/// Describes a key that is not among those `known` where it stands.
fn misplaced(key: &str, known: impl Iterator<Item = &'static str>) -> String {
    let home = if Geometry::find(key).is_some() {
        "under [drawing]"
    } else if Stock::find(key).is_some() {
        "under [stock]"
    } else if Layout::find(key).is_some() {
        "under [layout]"
    } else if Output::find(key).is_some() {
        "under [program]"
    } else if Operation::find(key).is_some() {
        "under an [[operation]]"
    } else if ReadOptions::find(key).is_some() || OWN_KEYS.contains(&key) {
        "at the top of the file, before any [table]"
    } else {
        return table::unknown_key(key, known);
    };
    format!("unknown key {} here; it belongs {home}", quoted(key))
}
