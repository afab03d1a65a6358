//! Job files, and flags laid over them.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use toml::Spanned;

use super::{Geometry, Operation, Output};
use crate::drawing::ReadOptions;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::stored::{from_toml, line_of};
use crate::units::Unit;

pub(super) const VERSION: i64 = 1;

/// Settings of which only one may be given, so that a flag for one puts the job file's other aside.
const RIVALS: [[&str; 2]; 4] =
    [["scale", "width"], ["tabs", "tab-spacing"], ["dogbone", "tbone"], ["passes", "step-down"]];

/// All that is to be done with a drawing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The machine that a job file names: a built-in profile, or a file beside it. It is for the caller to load.
    pub machine: Option<String>,
    /// How a job file asks for the drawing to be read. It is for the caller to pass on.
    pub read: ReadOptions,
    /// What is used of the drawing, and how closely.
    pub geometry: Geometry,
    /// How the program is printed.
    pub output: Output,
    /// What is done, in order.
    pub operations: Vec<Operation>,
    /// Advances as the job runs.
    pub progress: Progress,
    /// A job file's text, and where each operation starts in it.
    source: Option<(String, Vec<usize>)>,
}

impl Default for Job {
    /// One operation, which cuts everything on the line.
    fn default() -> Self {
        let (machine, read, geometry, output, progress, source) = Default::default();
        Self { machine, read, geometry, output, operations: vec![Operation::default()], progress, source }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct JobFile {
    #[serde(rename = "version")]
    _version: i64,
    machine: Option<String>,
    dpi: Option<f64>,
    input_units: Option<Unit>,
    #[serde(default)]
    drawing: Geometry,
    #[serde(default)]
    program: Output,
    #[serde(default)]
    operation: Vec<Spanned<Operation>>,
}

impl Job {
    /// Reads a job from the bytes of a TOML file. docs/jobs.md gives the format.
    ///
    /// # Errors
    /// If it is broken, is of a later format version, has an unknown key, or has no operation.
    pub fn from_toml(bytes: &[u8]) -> Result<Self> {
        let text = crate::text::decode(bytes, |_| None);
        let file: JobFile = from_toml(&text, VERSION)?;
        if file.operation.is_empty() {
            return Err(Error::input("a job needs at least one [[operation]]"));
        }
        if let Some((line, _)) = (1..)
            .zip(text.lines())
            .find(|(_, line)| line.split_once('=').is_some_and(|(_, value)| is_not_finite(value)))
        {
            return Err(Error::at_line(line, "a number must be finite"));
        }
        let starts = file.operation.iter().map(|operation| operation.span().start).collect();
        Ok(Self {
            machine: file.machine,
            read: ReadOptions { dpi: file.dpi, input_units: file.input_units, font_dirs: Vec::new() },
            geometry: file.drawing,
            output: file.program,
            operations: file.operation.into_iter().map(Spanned::into_inner).collect(),
            progress: Progress::default(),
            source: Some((text.into_owned(), starts)),
        })
    }

    /// This job, with each setting that is given in these in place of its own. `operation` applies to every operation.
    ///
    /// # Errors
    /// If the result is no valid setting.
    pub fn overridden(
        self,
        read: &ReadOptions,
        geometry: &Geometry,
        output: &Output,
        operation: &Operation,
    ) -> Result<Self> {
        Ok(Self {
            read: ReadOptions {
                dpi: read.dpi.or(self.read.dpi),
                input_units: read.input_units.or(self.read.input_units),
                font_dirs: read.font_dirs.clone(),
            },
            geometry: overlaid(&self.geometry, geometry)?,
            output: overlaid(&self.output, output)?,
            operations: self.operations.iter().map(|own| overlaid(own, operation)).collect::<Result<_>>()?,
            ..self
        })
    }

    /// `error`, with the line of the job file that it is about: that of `key` in the operation, or of the
    /// setting that the error names.
    pub(super) fn blame(&self, operation: usize, key: &str, error: Error) -> Error {
        let Some((text, starts)) = self.source.as_ref().filter(|(_, starts)| operation < starts.len()) else {
            return error;
        };
        let message = error.to_string();
        let named = message.strip_prefix("--").and_then(|rest| rest.split(' ').next()).filter(|_| key.is_empty());
        let own = &text[..starts.get(operation + 1).copied().unwrap_or(text.len())];
        Error::setting(format!(
            "line {} of the job file: {message}",
            line_of(own, starts[operation], named.unwrap_or(key))
        ))
    }
}

fn is_not_finite(value: &str) -> bool {
    matches!(value.split('#').next().unwrap_or_default().trim().trim_start_matches(['+', '-']), "inf" | "nan")
}

fn overlaid<T: Serialize + DeserializeOwned>(base: &T, over: &T) -> Result<T> {
    let refusal = |error: serde_json::Error| Error::setting(error.to_string());
    let (mut merged, over) =
        (serde_json::to_value(base).map_err(refusal)?, serde_json::to_value(over).map_err(refusal)?);
    let is_given = |value: &Value| {
        !matches!(value, Value::Null | Value::Bool(false)) && value.as_array().is_none_or(|items| !items.is_empty())
    };
    if let (Value::Object(merged), Value::Object(over)) = (&mut merged, over) {
        for pair in RIVALS.iter().filter(|pair| pair.iter().any(|key| over.get(*key).is_some_and(is_given))) {
            merged.retain(|key, _| !pair.contains(&key.as_str()));
        }
        merged.extend(over.into_iter().filter(|(_, value)| is_given(value)));
    }
    serde_json::from_value(merged).map_err(refusal)
}
