//! A job's settings: read from a document, overridden by flags, and written back.

use std::borrow::Cow;
use std::sync::Arc;

use super::document::Document;
use super::layout::{Layout, Placement, Source};
use super::library::ToolLibrary;
use super::materials::MaterialLibrary;
use super::operation::Operation;
use super::origins::Origins;
use super::sections::{Geometry, Output, Stock};
use crate::declare::{OperationKind, Section, Table, Unreadable, table};
use crate::drawing::{Drawing, ReadOptions, Trace};
use crate::error::{Error, Result, SettingError};
use crate::layout::NestCache;
use crate::progress::Progress;
use crate::toolpath::PlanCache;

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
    /// The material library that a job file names, as a file beside the job file. The caller loads it into `materials`.
    pub material_library: Option<String>,
    /// The materials that the stock may name.
    pub materials: MaterialLibrary,
    /// The sheet that is cut.
    pub stock: Stock,
    /// The job file's options for reading the drawing. The caller passes them to the reader.
    pub read: ReadOptions,
    /// The selection of the drawing's geometry, and how closely it is followed.
    pub geometry: Geometry,
    /// The sheets, and the arrangement of the parts on them.
    pub layout: Layout,
    /// The job's drawings, if it lists them. The caller reads each with [`Self::read_options`].
    pub sources: Vec<Source>,
    /// The positions and quantities of single parts.
    pub placements: Vec<Placement>,
    /// The output format of the program.
    pub output: Output,
    /// The operations, in running order.
    pub operations: Vec<Operation>,
    /// Reports the job's progress, and can cancel the job.
    pub progress: Progress,
    pub(crate) origins: Origins,
    /// The plans of an earlier version of this job, for an editor.
    pub(crate) plans: Option<Arc<PlanCache>>,
    /// The nests that this job and its clones have made.
    pub(crate) nests: Arc<NestCache>,
}

impl Default for Job {
    /// Returns a job with one operation, which cuts everything on the line.
    fn default() -> Self {
        Self {
            machine: None,
            tool_library: None,
            tools: ToolLibrary::default(),
            material_library: None,
            materials: MaterialLibrary::default(),
            stock: Stock::default(),
            read: ReadOptions::default(),
            geometry: Geometry::default(),
            layout: Layout::default(),
            sources: Vec::new(),
            placements: Vec::new(),
            output: Output::default(),
            operations: vec![Operation::default()],
            progress: Progress::default(),
            origins: Origins::default(),
            plans: None,
            nests: Arc::default(),
        }
    }
}

impl Job {
    /// Reads a job from the bytes of a TOML file. docs/jobs.md gives the format.
    ///
    /// # Errors
    /// If the file is malformed, is of a later format version, has an unknown key, or has no operation.
    pub fn from_toml(bytes: &[u8]) -> Result<Self> {
        let (document, origins) = super::file::read(bytes)?;
        let job = Self::from_document(&document).map_err(|(_, unreadable)| Error::input(unreadable.describe()))?;
        Ok(Self { origins, ..job })
    }

    /// Reads each value of `document`. An error comes with the index of its operation, if it is in one.
    pub(crate) fn from_document(document: &Document) -> std::result::Result<Self, (Option<usize>, Unreadable)> {
        fn read<S: Section>(
            keys: &Table,
            operation: Option<usize>,
        ) -> std::result::Result<S, (Option<usize>, Unreadable)> {
            table::read(keys).map_err(|unreadable| (operation, unreadable))
        }
        let mut job = Self {
            machine: document.machine.clone(),
            tool_library: document.tool_library.clone(),
            material_library: document.material_library.clone(),
            read: read(&document.read, None)?,
            geometry: read(&document.drawing, None)?,
            stock: read(&document.stock, None)?,
            layout: read(&document.layout, None)?,
            output: read(&document.program, None)?,
            operations: Vec::new(),
            ..Self::default()
        };
        for keys in &document.sources {
            job.sources.push(Source::from_table(keys).map_err(|unreadable| (None, unreadable))?);
        }
        for keys in &document.placements {
            job.placements.push(read(keys, None)?);
        }
        for (index, keys) in document.operations.iter().enumerate() {
            job.operations.push(read(keys, Some(index))?);
        }
        Ok(job)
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
        let document = Document {
            version: None,
            machine: self.machine.clone(),
            tool_library: self.tool_library.clone(),
            material_library: self.material_library.clone(),
            read: table::of(&ReadOptions { font_dirs: Vec::new(), ..self.read.clone() }),
            drawing: table::of(&self.geometry),
            stock: table::of(&self.stock),
            program: table::of(&self.output),
            layout: table::of(&self.layout),
            sources: self.sources.iter().map(Source::to_table).collect(),
            placements: self.placements.iter().map(table::of).collect(),
            operations: self.operations.iter().map(table::of).collect(),
        };
        document.to_toml()
    }

    /// Returns this job, overridden by each setting given in the arguments. `operation` applies to every operation.
    ///
    /// # Errors
    /// None at present: the merged settings are validated when the job runs.
    pub fn overridden(
        mut self,
        read: &ReadOptions,
        geometry: &Geometry,
        output: &Output,
        operation: &Operation,
    ) -> Result<Self> {
        self.read.overlay(read);
        self.geometry.overlay(geometry);
        self.output.overlay(output);
        for source in &mut self.sources {
            source.read.withdraw(read);
            source.geometry.withdraw(geometry);
        }
        for own in &mut self.operations {
            own.overlay(operation);
        }
        let for_job = [read.given_keys(), geometry.given_keys(), output.given_keys()].concat();
        self.origins.add_flags(&for_job, &operation.given_keys());
        Ok(self)
    }

    /// Returns this job, overridden by each setting given in `stock`.
    ///
    /// # Errors
    /// None at present: the merged settings are validated when the job runs.
    pub fn with_stock(mut self, stock: &Stock) -> Result<Self> {
        self.stock.overlay(stock);
        self.origins.add_flags(&stock.given_keys(), &[]);
        Ok(self)
    }

    /// Returns this job, overridden by each setting given in `layout`. New `copies` replace the job's placements, and a
    /// new `arrange` discards their positions.
    #[must_use]
    pub fn with_layout(mut self, layout: &Layout) -> Self {
        self.layout.overlay(layout);
        self.origins.add_flags(&layout.given_keys(), &[]);
        if !layout.copies.is_empty() {
            self.placements.clear();
            for source in &mut self.sources {
                source.copies = None;
            }
        }
        if layout.arrange.is_some() {
            for placement in self.placements.iter_mut().filter(|placement| placement.to.is_some()) {
                (placement.to, placement.sheet, placement.rotate) = (None, None, None);
            }
        }
        self
    }

    /// Returns the options with which to read the drawing that has this index.
    pub fn read_options(&self, drawing: usize) -> ReadOptions {
        let mut options = self.read.clone();
        if let Some(source) = self.sources.get(drawing) {
            options.overlay(&source.read);
        }
        if self.has_raster() {
            options.trace.get_or_insert(Trace::None);
        }
        options
    }

    pub(crate) fn has_raster(&self) -> bool {
        self.operations.iter().any(|operation| operation.operation == Some(OperationKind::Raster))
    }

    /// Returns a drawing as this job sees it. Its images count only if the job has a raster.
    pub(crate) fn view_of<'a>(&self, drawing: &'a Drawing) -> Cow<'a, Drawing> {
        if self.has_raster() { Cow::Owned(drawing.for_engraving()) } else { Cow::Borrowed(drawing) }
    }

    /// Returns the settings of the drawing that has this index.
    pub(crate) fn geometry_of(&self, drawing: usize) -> Geometry {
        let mut geometry = self.geometry.clone();
        if let Some(source) = self.sources.get(drawing) {
            geometry.overlay(&source.geometry);
        }
        geometry
    }

    /// Returns `error` with the job file's line that it refers to.
    pub(crate) fn located(&self, error: SettingError) -> SettingError {
        let line = self.origins.line(error.operation, error.key);
        if error.operation.is_some() && self.origins.is_flag(error.key) {
            // The line is the operation's, but the user gave this setting as a flag.
            return SettingError { line, ..error };
        }
        error.on_line(line)
    }
}
