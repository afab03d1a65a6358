//! Job files: reading them, overriding them with flags, and writing them back.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::origins::Origins;
use crate::drawing::{Colour, ReadOptions};
use crate::error::{Error, Result, SettingError};
use crate::job::{Geometry, Operation, Output, Stock, ToolLibrary};
use crate::progress::Progress;
use crate::stored::Stored;
use crate::units::Unit;

pub(crate) const VERSION: i64 = 1;

/// Pairs of mutually exclusive settings. A flag for one of a pair discards the job file's value for the other.
pub(crate) const RIVALS: [[&str; 2]; 7] = [
    ["depth", "chamfer-width"],
    ["floor-tool-diameter", "floor-tool-name"],
    ["scale", "width"],
    ["tabs", "tab-spacing"],
    ["dogbone", "tbone"],
    ["passes", "step-down"],
    ["step-over", "step-over-percent"],
];

/// The operations and settings to apply to a drawing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The machine that a job file names: a built-in profile, or a file beside the job file. The caller loads it.
    pub machine: Option<String>,
    /// The tool library that a job file names, as a file beside the job file. The caller loads it into `tools`.
    pub tool_library: Option<String>,
    /// The tools that operations may name.
    pub tools: ToolLibrary,
    /// The sheet that is cut.
    pub stock: Stock,
    /// The job file's options for reading the drawing. The caller passes them to the reader.
    pub read: ReadOptions,
    /// The selection of the drawing's geometry, and how closely it is followed.
    pub geometry: Geometry,
    /// The output format of the program.
    pub output: Output,
    /// The operations, in running order.
    pub operations: Vec<Operation>,
    /// Reports the job's progress, and can cancel the job.
    pub progress: Progress,
    pub(crate) origins: Origins,
}

impl Default for Job {
    /// Returns a job with one operation, which cuts everything on the line.
    fn default() -> Self {
        Self {
            machine: None,
            tool_library: None,
            tools: ToolLibrary::default(),
            stock: Stock::default(),
            read: ReadOptions::default(),
            geometry: Geometry::default(),
            output: Output::default(),
            operations: vec![Operation::default()],
            progress: Progress::default(),
            origins: Origins::default(),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct JobFile {
    version: i64,
    machine: Option<String>,
    tool_library: Option<String>,
    dpi: Option<f64>,
    input_units: Option<Unit>,
    page: Option<u32>,
    #[serde(default)]
    text: bool,
    text_font: Option<String>,
    #[serde(default)]
    drawing: Geometry,
    #[serde(default)]
    stock: Stock,
    #[serde(default)]
    program: Output,
    #[serde(default)]
    operation: Vec<Operation>,
}

impl Job {
    /// Reads a job from the bytes of a TOML file. docs/jobs.md gives the format.
    ///
    /// # Errors
    /// If the file is malformed, is of a later format version, has an unknown key, or has no operation.
    pub fn from_toml(bytes: &[u8]) -> Result<Self> {
        let text = crate::text::decode(bytes, |_| None);
        let mut stored = Stored::parse(&text, VERSION)?;
        stored.rename_if("operation", "step-over", "step-over-percent", |value| value.trim_end().ends_with('%'));
        stored.move_items_if(["colours", "colors"], "spots", Colour::is_spot_name);
        let file: JobFile = stored.read()?;
        if file.operation.is_empty() {
            return Err(Error::input("a job needs at least one [[operation]]"));
        }
        stored.refuse_infinities()?;
        Ok(Self {
            machine: file.machine,
            tool_library: file.tool_library,
            tools: ToolLibrary::default(),
            stock: file.stock,
            read: ReadOptions {
                dpi: file.dpi,
                input_units: file.input_units,
                font_dirs: Vec::new(),
                page: file.page,
                text: file.text,
                text_font: file.text_font,
            },
            geometry: file.drawing,
            output: file.program,
            operations: file.operation,
            progress: Progress::default(),
            origins: Origins::of(&stored),
        })
    }

    /// Returns the job as a file that [`Self::from_toml`] reads back to the same settings. The file contains only the
    /// settings that are given, with lengths in millimetres. It omits font folders, which are specific to one computer.
    ///
    /// ```
    /// let mut job = arcwright::job::Job::default();
    /// job.operations[0].tabs = Some(3);
    /// assert_eq!(job.to_toml(), "version = 1\n\n[[operation]]\ntabs = 3\n");
    /// ```
    pub fn to_toml(&self) -> String {
        let file = JobFile {
            version: VERSION,
            machine: self.machine.clone(),
            tool_library: self.tool_library.clone(),
            stock: self.stock.clone(),
            dpi: self.read.dpi,
            input_units: self.read.input_units,
            page: self.read.page,
            text: self.read.text,
            text_font: self.read.text_font.clone(),
            drawing: self.geometry.clone(),
            program: self.output.clone(),
            operation: self.operations.clone(),
        };
        given(&file).to_string()
    }

    /// Returns this job, overridden by each setting given in the arguments. `operation` applies to every operation.
    ///
    /// # Errors
    /// If the merged settings are invalid.
    pub fn overridden(
        mut self,
        read: &ReadOptions,
        geometry: &Geometry,
        output: &Output,
        operation: &Operation,
    ) -> Result<Self> {
        self.read = ReadOptions {
            dpi: read.dpi.or(self.read.dpi),
            input_units: read.input_units.or(self.read.input_units),
            font_dirs: read.font_dirs.clone(),
            page: read.page.or(self.read.page),
            text: read.text || self.read.text,
            text_font: read.text_font.clone().or(self.read.text_font),
        };
        self.geometry = overlaid(&self.geometry, geometry)?;
        self.output = overlaid(&self.output, output)?;
        for own in &mut self.operations {
            *own = overlaid(own, operation)?;
        }
        self.origins.add_flags([given_keys(geometry), given_keys(output)].concat(), given_keys(operation));
        Ok(self)
    }

    /// Returns this job, overridden by each setting given in `stock`.
    ///
    /// # Errors
    /// If the merged settings are invalid.
    pub fn with_stock(mut self, stock: &Stock) -> Result<Self> {
        self.stock = overlaid(&self.stock, stock)?;
        self.origins.add_flags(given_keys(stock), Vec::new());
        Ok(self)
    }

    /// Returns `error` with the job file's line that it refers to.
    pub(crate) fn located(&self, error: SettingError) -> SettingError {
        let line = self.origins.line(error.operation, error.key);
        error.on_line(line)
    }
}

/// Returns the keys and values of `settings`, without those that mean the same as an omitted key.
fn given(settings: &impl Serialize) -> Table {
    // Settings are structs of plain values, which always serialize to a table.
    let mut table = Table::try_from(settings).unwrap_or_default();
    keep_given(&mut table);
    table
}

fn keep_given(table: &mut Table) {
    table.retain(|_, value| match value {
        Value::Boolean(is_set) => *is_set,
        Value::Table(inner) => {
            keep_given(inner);
            !inner.is_empty()
        }
        Value::Array(items) => {
            for inner in items.iter_mut().filter_map(Value::as_table_mut) {
                keep_given(inner);
            }
            !items.is_empty()
        }
        _ => true,
    });
}

pub(crate) fn given_keys(settings: &impl Serialize) -> Vec<String> {
    given(settings).into_iter().map(|(key, _)| key).collect()
}

fn overlaid<T: Serialize + DeserializeOwned>(base: &T, over: &T) -> Result<T> {
    let (mut merged, over) = (given(base), given(over));
    for pair in RIVALS {
        if pair.iter().any(|key| over.contains_key(*key)) {
            merged.retain(|key, _| !pair.contains(&key));
        }
    }
    merged.extend(over);
    merged.try_into().map_err(|error: toml::de::Error| Error::setting(error.message()))
}
