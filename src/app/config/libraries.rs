//! The user's tools and materials. Each library is one TOML file with a list of named entries.

use std::path::PathBuf;

use toml_edit::{ArrayOfTables, DocumentMut, Item};

use super::folder::Config;
use crate::app::{Answer, Problem, samples};
use crate::declare::{Table, table};
use crate::error::Result;
use crate::job::{MaterialLibrary, NamedMaterial, Operation, ToolLibrary};
use crate::words::{is_same_name, quoted};

/// One of the two libraries.
pub(in crate::app) struct Shelf {
    file: &'static str,
    /// The key of its list, which is also the noun for an entry.
    key: &'static str,
    validate: fn(&str) -> Result<()>,
    /// The text that it has until the user changes it.
    first_text: fn() -> &'static str,
}

pub(in crate::app) const TOOLS: Shelf = Shelf {
    file: "tools.toml",
    key: "tool",
    validate: |text| ToolLibrary::from_toml(text.as_bytes()).map(drop),
    first_text: || samples::text("tools.toml").unwrap_or_default(),
};

// No power or feed suits every machine, so there are no materials to start with.
pub(in crate::app) const MATERIALS: Shelf = Shelf {
    file: "materials.toml",
    key: "material",
    validate: |text| MaterialLibrary::from_toml(text.as_bytes()).map(drop),
    first_text: || "version = 1\n",
};

fn name_of(entry: &toml_edit::Table) -> &str {
    entry.get("name").and_then(Item::as_str).unwrap_or_default()
}

/// Returns an entry without its comments and layout.
fn values_of(entry: &toml_edit::Table) -> Option<toml::Table> {
    DocumentMut::from(entry.clone()).to_string().parse().ok()
}

/// Removes and returns the entries of a library, however its file lays them out.
fn take_entries(library: &mut DocumentMut, key: &str) -> ArrayOfTables {
    library.remove(key).and_then(|entries| entries.into_array_of_tables().ok()).unwrap_or_default()
}

/// Gives `own` the keys and values of `new`, and keeps the comments on those that stay.
fn merge(own: &mut toml_edit::Table, new: &toml_edit::Table) {
    own.retain(|key, _| new.contains_key(key));
    for (key, item) in new {
        match (own.get_mut(key), item) {
            (Some(Item::Table(inner)), Item::Table(other)) => merge(inner, other),
            (Some(Item::Value(old)), Item::Value(value)) => {
                let decor = old.decor().clone();
                *old = value.clone();
                *old.decor_mut() = decor;
            }
            _ => _ = own.insert(key, item.clone()),
        }
    }
}

/// Numbers a table and those in it, so that they are written in this order whichever file they came from.
fn renumber(table: &mut toml_edit::Table, next: &mut isize) {
    *next += 1;
    table.set_position(Some(*next));
    for inner in table.iter_mut().filter_map(|(_, item)| item.as_table_mut()) {
        renumber(inner, next);
    }
}

impl Config {
    pub(in crate::app) fn shelf_text(&self, shelf: &Shelf) -> Result<String> {
        let checked = |text: &str| (shelf.validate)(text).map(|()| text.to_owned());
        self.read(shelf.file, checked).unwrap_or_else(|| Ok((shelf.first_text)().to_owned()))
    }

    pub(in crate::app) fn tools(&self) -> Result<ToolLibrary> {
        ToolLibrary::from_toml(self.shelf_text(&TOOLS)?.as_bytes())
    }

    pub(in crate::app) fn materials(&self) -> Result<MaterialLibrary> {
        MaterialLibrary::from_toml(self.shelf_text(&MATERIALS)?.as_bytes())
    }

    /// Returns the path of the tool library, if the user has one.
    pub fn tool_library(&self) -> Option<PathBuf> {
        self.path(TOOLS.file)
    }

    /// Returns the path of the material library, if the user has one.
    pub fn material_library(&self) -> Option<PathBuf> {
        self.path(MATERIALS.file)
    }

    /// Writes the sample tools out if the user has no others, so that the command line finds them too.
    pub(in crate::app) fn publish_tools(&self) -> Answer<()> {
        if self.tool_library().is_some() { Ok(()) } else { self.edit(&TOOLS, |_| Ok(())) }
    }

    fn edit(&self, shelf: &Shelf, edit: impl FnOnce(&mut ArrayOfTables) -> Answer<()>) -> Answer<()> {
        let _editing = self.editing();
        let mut library: DocumentMut = self.shelf_text(shelf)?.parse().map_err(Problem::new)?;
        let mut entries = take_entries(&mut library, shelf.key);
        edit(&mut entries)?;
        let mut position = 0;
        entries.iter_mut().for_each(|entry| renumber(entry, &mut position));
        library[shelf.key] = Item::ArrayOfTables(entries);
        let text = library.to_string();
        (shelf.validate)(&text).map_err(Problem::without_line)?;
        Ok(self.write(shelf.file, text)?)
    }

    /// Adds the entries of a library that the user dropped. One of the user's own that has the same name and other values
    /// is kept, under a new name.
    pub(in crate::app) fn import(&self, shelf: &Shelf, text: &str) -> Answer<()> {
        self.add_all(shelf, text, self.has(shelf.file))
    }

    fn add_all(&self, shelf: &Shelf, text: &str, keeps_earlier: bool) -> Answer<()> {
        (shelf.validate)(text)?;
        let added = take_entries(&mut text.parse().map_err(Problem::new)?, shelf.key);
        self.edit(shelf, |entries| {
            for mut entry in added {
                let name = name_of(&entry).to_owned();
                let mut names = (1..).map(|number| format!("{name} (earlier {number})"));
                let free = names.find(|name| !entries.iter().any(|known| is_same_name(name_of(known), name)));
                let differs = |known: &&mut toml_edit::Table| {
                    is_same_name(name_of(known), &name) && values_of(known) != values_of(&entry)
                };
                if let Some((known, free)) = entries.iter_mut().find(differs).zip(free).filter(|_| keeps_earlier) {
                    known["name"] = toml_edit::value(free);
                }
                entries.retain(|known| !is_same_name(name_of(known), &name));
                entry.decor_mut().set_prefix("\n");
                entries.push(entry);
            }
            Ok(())
        })
    }

    /// Saves an entry in place of the one called `original`, or else as a new one.
    fn save(&self, shelf: &Shelf, original: Option<&str>, entry: toml::Table) -> Answer<()> {
        let text = toml::Table::from_iter([(shelf.key.to_owned(), vec![entry].into())]).to_string();
        let mut new =
            take_entries(&mut text.parse().map_err(Problem::new)?, shelf.key).into_iter().next().unwrap_or_default();
        self.edit(shelf, |entries| {
            let is_original =
                |entry: &toml_edit::Table| original.is_some_and(|name| is_same_name(name_of(entry), name));
            if entries.iter().any(|entry| !is_original(entry) && is_same_name(name_of(entry), name_of(&new))) {
                return Err(Problem::new(format!("there is a {} called {} already", shelf.key, quoted(name_of(&new)))));
            }
            if let Some(own) = entries.iter_mut().find(|entry| is_original(entry)) {
                merge(own, &new);
                return Ok(());
            }
            new.decor_mut().set_prefix("\n");
            entries.push(new);
            Ok(())
        })
    }

    pub(in crate::app) fn add_tool(&self, tool: &Table) -> Answer<()> {
        self.add_all(&TOOLS, &format!("version = 1\n[[tool]]\n{}", toml::to_string(tool).map_err(Problem::new)?), false)
    }

    pub(in crate::app) fn save_tool(&self, original: Option<&str>, tool: &Table) -> Answer<()> {
        self.save(&TOOLS, original, ToolLibrary::entry_to_toml(tool))
    }

    pub(in crate::app) fn save_material(&self, original: Option<&str>, material: &NamedMaterial) -> Answer<()> {
        let mut entry = toml::Table::from_iter([("name".to_owned(), material.name.trim().into())]);
        entry.extend(material.thickness.iter().map(|thickness| ("thickness".to_owned(), table::toml_value(thickness))));
        let mut machines = toml::Table::new();
        for (machine, recipes) in &material.machines {
            let mut processes = toml::Table::new();
            for (process, recipe) in recipes.iter().filter(|(_, recipe)| !recipe.is_empty()) {
                let keys = table::to_toml::<Operation>(recipe).into_iter();
                let renamed =
                    keys.map(|(key, value)| (if key == "tool-diameter" { "kerf".to_owned() } else { key }, value));
                processes.insert(process.clone(), toml::Table::from_iter(renamed).into());
            }
            machines.extend((!processes.is_empty()).then(|| (machine.clone(), processes.into())));
        }
        entry.extend((!machines.is_empty()).then(|| ("machine".to_owned(), machines.into())));
        self.save(&MATERIALS, original, entry)
    }

    pub(in crate::app) fn forget(&self, shelf: &Shelf, name: &str) -> Answer<()> {
        self.edit(shelf, |entries| {
            entries.retain(|entry| !is_same_name(name_of(entry), name));
            Ok(())
        })
    }
}
