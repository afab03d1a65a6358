//! The flags that describe a job, for `cut` and `check`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::drawing::{Drawing, ReadOptions};
use arcwright::job::{Geometry, Job, Layout, Machine, MaterialLibrary, Operation, Output, Source, Stock, ToolLibrary};

use super::files;

#[derive(clap::Args, Default)]
pub(super) struct JobFlags {
    /// A built-in profile or a TOML file; `arcwright machines` lists them (default: grbl-laser)
    #[arg(short, long, value_name = "NAME|FILE")]
    pub(super) machine: Option<String>,
    /// Operations by layer or colour; `arcwright info --job` writes one to start from. Flags override it
    #[arg(long, value_name = "FILE.toml")]
    pub(super) job: Option<PathBuf>,
    /// Named tools, for --tool-name (default: those that `arcwright app` remembers)
    #[arg(long, value_name = "FILE.toml")]
    pub(super) tool_library: Option<PathBuf>,
    /// Named materials, for --material-name (default: those that `arcwright app` remembers)
    #[arg(long, value_name = "FILE.toml")]
    pub(super) material_library: Option<PathBuf>,
    #[command(flatten)]
    pub(super) geometry: Geometry,
    #[command(flatten)]
    pub(super) read: ReadOptions,
    #[command(flatten)]
    pub(super) stock: Stock,
    #[command(flatten)]
    pub(super) layout: Layout,
    #[command(flatten)]
    pub(super) operation: Operation,
    #[command(flatten)]
    pub(super) output_settings: Output,
}

impl JobFlags {
    pub(super) fn load(&self) -> Result<(Job, Machine)> {
        let mut job = match &self.job {
            Some(path) => Job::from_toml(&files::read_settings(path)?).with_context(|| files::name(path))?,
            None => Job::default(),
        };
        let of_sources = job.sources.iter_mut().flat_map(|source| &mut source.read.font_dirs);
        for folder in job.read.font_dirs.iter_mut().chain(of_sources) {
            *folder = self.folder().join(&*folder);
        }
        job = job
            .overridden(&self.read, &self.geometry, &self.output_settings, &self.operation)?
            .with_stock(&self.stock)?
            .with_layout(&self.layout);
        if let Some(path) = self.library_path(&job) {
            job.tools = ToolLibrary::from_toml(&files::read_settings(&path)?).with_context(|| files::name(&path))?;
        }
        job.materials = materials(self.materials_path(&job).as_deref())?;
        let machine = match (&self.machine, job.machine.as_ref().zip(self.job.as_deref())) {
            (None, Some((name, path))) => files::machine(name, self.folder()).with_context(|| files::name(path))?,
            (name, _) => files::machine(name.as_deref().unwrap_or("grbl-laser"), Path::new(""))?,
        };
        Ok((job, machine))
    }

    /// Returns the paths of the job's drawings: those `given`, or else those that its file lists.
    pub(super) fn drawings(&self, job: &Job, given: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let name = || self.job.as_deref().map(files::name).unwrap_or_default();
        if !given.is_empty() {
            if job.sources.len() > 1 && job.sources.len() != given.len() {
                bail!(
                    "{}: the job lists {} drawings; give as many, in their order, or none",
                    name(),
                    job.sources.len()
                );
            }
            return Ok(given.to_vec());
        }
        let listed: Option<Vec<PathBuf>> =
            job.sources.iter().map(|source| Some(self.folder().join(source.file.as_ref()?))).collect();
        listed
            .filter(|listed| !listed.is_empty())
            .with_context(|| format!("{}: give a drawing, or a `file` for each [[source]] of the job", name()))
    }

    /// Returns `job` as the text of a file at `path`, from which the paths that it names are then measured.
    pub(super) fn job_text(&self, mut job: Job, drawings: &[PathBuf], path: &Path) -> String {
        let from_there = |target: &Path| files::relative(target, path.parent().unwrap_or(Path::new("")));
        job.tool_library = self
            .tool_library
            .clone()
            .or_else(|| Some(self.folder().join(job.tool_library.as_ref()?)))
            .map(|own| from_there(&own));
        job.material_library = self
            .material_library
            .clone()
            .or_else(|| Some(self.folder().join(job.material_library.as_ref()?)))
            .map(|own| from_there(&own));
        job.machine = match self.machine_path(&job) {
            Some(profile) => Some(from_there(&profile)),
            None => self.machine.clone().or(job.machine),
        };
        for (source, drawing) in job.sources.iter_mut().zip(drawings) {
            source.file = (!files::is_standard(drawing)).then(|| from_there(drawing));
        }
        job.layout.only_sheet = None;
        job.to_toml()
    }

    fn machine_path(&self, job: &Job) -> Option<PathBuf> {
        let named = || job.machine.as_ref().map(|name| self.folder().join(name));
        self.machine.as_ref().map(PathBuf::from).or_else(named).filter(|path| path.is_file())
    }

    /// Returns the folder that paths in the job file are relative to.
    fn folder(&self) -> &Path {
        self.job.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    fn library_path(&self, job: &Job) -> Option<PathBuf> {
        let given =
            self.tool_library.clone().or_else(|| job.tool_library.as_ref().map(|name| self.folder().join(name)));
        #[cfg(feature = "app")]
        if given.is_none() && job.operations.iter().any(|own| own.tool_name.is_some() || own.floor_tool_name.is_some())
        {
            return arcwright::app::Config::find().tool_library();
        }
        given
    }

    fn materials_path(&self, job: &Job) -> Option<PathBuf> {
        let named = || job.material_library.as_ref().map(|name| self.folder().join(name));
        let remembered = || job.stock.material_name.as_ref().and_then(|_| remembered_materials());
        self.material_library.clone().or_else(named).or_else(remembered)
    }

    /// Returns the files that `job` came from, which no output may overwrite.
    pub(super) fn paths(&self, job: &Job) -> Vec<PathBuf> {
        [self.job.clone(), self.library_path(job), self.materials_path(job), self.machine_path(job)]
            .into_iter()
            .flatten()
            .collect()
    }
}

/// Reads the drawings of one layout, and gives the job a source with each one's name.
pub(super) fn read_drawings(job: &mut Job, paths: &[PathBuf]) -> Result<Vec<Drawing>> {
    job.sources.resize_with(paths.len(), Source::default);
    for (source, path) in job.sources.iter_mut().zip(paths) {
        source.file = Some(files::title(path));
    }
    paths.iter().enumerate().map(|(index, path)| files::read_drawing(path, &job.read_options(index))).collect()
}

/// Returns the path of the material library that the page keeps, if there is one.
pub(super) fn remembered_materials() -> Option<PathBuf> {
    #[cfg(feature = "app")]
    return arcwright::app::Config::find().material_library();
    #[cfg(not(feature = "app"))]
    None
}

/// Reads a material library, which is empty if there is no file.
pub(super) fn materials(path: Option<&Path>) -> Result<MaterialLibrary> {
    let Some(path) = path else { return Ok(MaterialLibrary::default()) };
    MaterialLibrary::from_toml(&files::read_settings(path)?).with_context(|| files::name(path))
}
