//! Material libraries: named materials, each with its thickness and with each machine's settings for it.

use std::collections::BTreeMap;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::operation::Operation;
use super::sections::Stock;
use crate::declare::{OperationKind, Section, Table, Value, table};
use crate::diagnostic::{message, setting};
use crate::error::{Checked, Error, Result, SettingError};
use crate::stored::Stored;
use crate::words::{is_same_name, quoted, suggestion};

const VERSION: i64 = 1;
/// The settings of an operation that a recipe may have.
pub(crate) const RECIPE_KEYS: [&str; 12] = [
    "power",
    "feed",
    "passes",
    "tool-diameter",
    "air",
    "hatch-spacing",
    "pierce-delay",
    "pierce-height",
    "cut-height",
    "plunge-feed",
    "spindle-speed",
    "step-down",
];
/// Those that apply to a raster as they are.
const RASTER_KEYS: [&str; 4] = ["power", "feed", "passes", "air"];

/// The kinds of work for which a material has settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Process {
    Cut,
    Score,
    /// Engraving or milling an area.
    Fill,
}

impl Process {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cut => "cut",
            Self::Score => "score",
            Self::Fill => "fill",
        }
    }

    pub(crate) fn of(kind: OperationKind) -> Option<Self> {
        match kind {
            OperationKind::Profile => Some(Self::Cut),
            OperationKind::Score => Some(Self::Score),
            OperationKind::Hatch | OperationKind::Pocket | OperationKind::Raster => Some(Self::Fill),
            OperationKind::Drill | OperationKind::Vcarve | OperationKind::Chamfer => None,
        }
    }
}

/// Named materials, which a job selects by [`Stock::material_name`]. docs/materials.md gives the format.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MaterialLibrary(pub(crate) Vec<NamedMaterial>);

/// One material of a library, with its values as they were typed.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct NamedMaterial {
    pub(crate) name: String,
    pub(crate) thickness: Option<Value>,
    /// The recipes, by the name of a machine's profile and then of a process. A recipe is a table of an operation's
    /// settings.
    pub(crate) machines: BTreeMap<String, BTreeMap<String, Table>>,
}

impl NamedMaterial {
    /// Returns the settings for this kind of operation. A raster takes a fill's, so that its black burns like that fill.
    pub(crate) fn recipe(&self, machine: &str, kind: OperationKind) -> Option<Table> {
        let (_, recipes) = self.machines.iter().find(|(name, _)| is_same_name(name, machine))?;
        let mut recipe = recipes.get(Process::of(kind)?.name()).filter(|recipe| !recipe.is_empty())?.clone();
        if kind == OperationKind::Raster {
            let spacing = recipe.remove("hatch-spacing");
            recipe.retain(|key, _| RASTER_KEYS.contains(&key.as_str()));
            recipe.extend(spacing.map(|spacing| ("line-interval".to_owned(), spacing)));
        }
        Some(recipe)
    }

    /// Returns the settings of the stock.
    pub(crate) fn stock(&self) -> Table {
        self.thickness.iter().map(|thickness| ("stock-thickness".to_owned(), thickness.clone())).collect()
    }
}

impl MaterialLibrary {
    /// Reads a library from the bytes of a TOML file.
    ///
    /// # Errors
    /// If the file is malformed, is of a later format version, or has an unknown key, an invalid value or a duplicate
    /// name.
    pub fn from_toml(bytes: &[u8]) -> Result<Self> {
        let text = crate::text::decode(bytes, |_| None);
        let stored = Stored::parse(&text, VERSION)?;
        refuse_other_keys(&stored, stored.root(), &["version", "material"])?;
        let mut materials: Vec<NamedMaterial> = Vec::new();
        for item in stored.items_of("material")? {
            let material = read_material(&stored, item)?;
            if materials.iter().any(|other| is_same_name(&other.name, &material.name)) {
                let cause = format!("there are two materials called {}", quoted(&material.name));
                return Err(Error::at_line(stored.line_of(item), cause));
            }
            materials.push(material);
        }
        Ok(Self(materials))
    }

    pub(crate) fn named(&self, name: &str) -> Checked<&NamedMaterial> {
        self.0.iter().find(|material| is_same_name(&material.name, name)).ok_or_else(|| {
            let hint = if self.0.is_empty() {
                message!["; give a ", setting("material-library"), " that has it"]
            } else {
                suggestion(name, self.0.iter().map(|material| material.name.as_str())).into()
            };
            SettingError::new("material-name", message!["no material is called ", quoted(name), hint])
        })
    }
}

fn refuse_other_keys(stored: &Stored, keys: &DeTable, known: &[&str]) -> Result<()> {
    match keys.keys().find(|key| !known.contains(&key.get_ref().as_ref())) {
        Some(key) => Err(Error::at_line(stored.line_of(key), table::unknown_key(key.get_ref(), known.iter().copied()))),
        None => Ok(()),
    }
}

fn as_table<'a, 'b>(stored: &Stored, value: &'a Spanned<DeValue<'b>>, header: &str) -> Result<&'a DeTable<'b>> {
    let refusal = || Error::at_line(stored.line_of(value), format!("these settings must follow a line like {header}"));
    value.get_ref().as_table().ok_or_else(refusal)
}

fn read_material(stored: &Stored, item: &Spanned<DeValue>) -> Result<NamedMaterial> {
    let keys = as_table(stored, item, "[[material]]")?;
    refuse_other_keys(stored, keys, &["name", "thickness", "machine"])?;
    let name = keys.get("name").and_then(|name| name.get_ref().as_str()).filter(|name| !name.trim().is_empty());
    let name = name.ok_or_else(|| Error::at_line(stored.line_of(item), "a material needs a name, in quotes"))?;
    let mut material = NamedMaterial { name: name.to_owned(), ..NamedMaterial::default() };
    if let Some(thickness) = keys.get("thickness") {
        let refusal = |cause: String| Error::at_line(stored.line_of(thickness), format!("`thickness`: {cause}"));
        material.thickness = Some(table::value_of(thickness).map_err(|cause| refusal(cause.to_string()))?);
        let stock: Stock =
            table::read(&material.stock()).map_err(|unreadable| refusal(unreadable.cause.with_keys()))?;
        stock.check_ranges().map_err(|error| refusal(error.parts.with_keys()))?;
    }
    let Some(machines) = keys.get("machine") else { return Ok(material) };
    const HEADER: &str = "[material.machine.grbl-laser.cut]";
    for (machine, processes) in as_table(stored, machines, HEADER)? {
        let processes = as_table(stored, processes, HEADER)?;
        refuse_other_keys(stored, processes, &[Process::Cut, Process::Score, Process::Fill].map(Process::name))?;
        let recipes = material.machines.entry(machine.get_ref().to_string()).or_default();
        for (process, recipe) in processes {
            let is_fill = process.get_ref() == Process::Fill.name();
            recipes.insert(
                process.get_ref().to_string(),
                read_recipe(stored, as_table(stored, recipe, HEADER)?, is_fill)?,
            );
        }
    }
    Ok(material)
}

fn read_recipe(stored: &Stored, keys: &DeTable, is_fill: bool) -> Result<Table> {
    let known = RECIPE_KEYS.into_iter().filter(|key| is_fill || *key != "hatch-spacing").chain(["kerf"]);
    refuse_other_keys(stored, keys, &known.collect::<Vec<&str>>())?;
    let (recipe, lines) = table::from_toml::<Operation>(stored, keys, |key| table::unknown_key(key, RECIPE_KEYS))?;
    let refusal = |key: &str, cause: String| Error::Input { line: lines.get(key).copied(), cause };
    let settings: Operation =
        table::read(&recipe).map_err(|unreadable| refusal(&unreadable.key, unreadable.describe()))?;
    settings.check_ranges().map_err(|error| refusal(error.key, error.parts.with_keys()))?;
    if settings.passes.is_some() && settings.step_down.is_some() {
        return Err(refusal("passes", "`passes` and `step-down` cannot both be given".to_owned()));
    }
    Ok(recipe)
}
