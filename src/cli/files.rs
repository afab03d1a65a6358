//! Reads files, and writes them atomically.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use arcwright::drawing::{Drawing, ReadOptions};
use arcwright::job::Machine;
use tempfile::NamedTempFile;

/// The size in bytes of the largest program that is read into memory, for `check` and for previews.
pub(super) const LARGEST_PROGRAM: usize = 1 << 30;

pub(super) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Formats a path for messages, with any control characters escaped.
pub(super) fn name(path: &Path) -> String {
    let shown = |character: char| {
        if character.is_control() { character.escape_debug().to_string() } else { character.to_string() }
    };
    if is_standard(path) { "standard input".to_owned() } else { path.to_string_lossy().chars().map(shown).collect() }
}

pub(super) fn title(path: &Path) -> String {
    path.file_name()
        .filter(|_| !is_standard(path))
        .map_or_else(|| name(path), |file| file.to_string_lossy().into_owned())
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(super) fn open(path: &Path) -> Result<File> {
    if path.is_dir() {
        bail!("{}: is a folder, not a file", name(path));
    }
    File::open(path).with_context(|| format!("{}: cannot open the file", name(path)))
}

pub(super) fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let (source, size): (Box<dyn Read>, u64) = if is_standard(path) {
        (Box::new(std::io::stdin().lock()), 0)
    } else {
        let file = open(path)?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        (Box::new(file), size)
    };
    let mut bytes: Vec<u8> = Vec::new();
    if size <= limit as u64 {
        bytes.reserve_exact(size as usize + 1);
        source
            .take(limit as u64 + 1)
            .read_to_end(&mut bytes)
            .with_context(|| format!("{}: cannot read the file", name(path)))?;
    }
    if size.max(bytes.len() as u64) > limit as u64 {
        bail!("{}: the file is over the limit of {} MB", name(path), limit >> 20);
    }
    Ok(bytes)
}

/// Opens a file that is read more than once. A pipe is first copied to a temporary file.
pub(super) fn seekable(path: &Path) -> Result<File> {
    let mut stream: Box<dyn Read> = match is_standard(path) {
        true => Box::new(std::io::stdin().lock()),
        false if path.is_file() => return open(path),
        false => Box::new(open(path)?),
    };
    let mut copy = tempfile::tempfile().context("cannot create a temporary file")?;
    std::io::copy(&mut stream, &mut copy).with_context(|| format!("{}: cannot read the file", name(path)))?;
    Ok(copy)
}

/// Names a few files in full, and more by the first and their number.
pub(super) fn names(paths: &[PathBuf], name: fn(&Path) -> String) -> String {
    match paths {
        [first, _, _, _, ..] => format!("{} and {} more", name(first), paths.len() - 1),
        few => few.iter().map(|path| name(path)).collect::<Vec<String>>().join(", "),
    }
}

pub(super) fn read_drawing(path: &Path, options: &ReadOptions) -> Result<Drawing> {
    Drawing::read(&read(path, Drawing::MOST_BYTES)?, options).with_context(|| name(path))
}

/// Reads a settings file, such as a job file or a machine profile.
pub(super) fn read_settings(path: &Path) -> Result<Vec<u8>> {
    read(path, 16 << 20)
}

/// Loads a built-in profile, a file whose path is relative to `folder`, or a machine saved by the app.
pub(super) fn machine(wanted: &str, folder: &Path) -> Result<Machine> {
    let path = folder.join(wanted);
    let is_path = path.is_file() || has_extension(&path, "toml") || wanted.contains(std::path::is_separator);
    if is_path && !Machine::is_reserved(wanted) {
        return Machine::from_toml(&read_settings(&path)?).with_context(|| name(&path));
    }
    #[cfg(feature = "app")]
    if let Some(own) = arcwright::app::Config::find().machine(wanted) {
        return Ok(own?);
    }
    Ok(Machine::named(wanted)?)
}

/// Writes to standard output. A reader that closes the pipe early, such as `head`, is not an error.
pub(super) fn print(bytes: &[u8]) -> Result<()> {
    let mut output = std::io::stdout().lock();
    forgiving_closed_pipe(output.write_all(bytes).and_then(|()| output.flush()))
        .context("cannot write to standard output")
}

fn forgiving_closed_pipe(result: std::io::Result<()>) -> std::io::Result<()> {
    result.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// Returns the path that leads from `folder` to `target`, with forward slashes, which every system reads.
pub(super) fn relative(target: &Path, folder: &Path) -> String {
    let whole = |path: &Path| Path::new(".").join(path).canonicalize().unwrap_or_else(|_| path.to_owned());
    let (target, folder) = (whole(target), whole(folder));
    let shared = target.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return target.to_string_lossy().into_owned();
    }
    let up = folder.components().skip(shared).map(|_| "..".into());
    up.chain(target.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()))
        .collect::<Vec<_>>()
        .join("/")
}

/// Rejects a run that would overwrite one of its inputs, or write one file twice.
pub(super) fn refuse_clashes(inputs: &[&Path], outputs: &[&Path]) -> Result<()> {
    let identity =
        |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned());
    for (index, output) in outputs.iter().enumerate().filter(|(_, output)| is_standard(output) || !is_device(output)) {
        if !is_standard(output) && inputs.iter().any(|input| identity(input) == identity(output)) {
            bail!("{}: the output would overwrite this input file", name(output));
        }
        if outputs[..index].iter().any(|other| identity(other) == identity(output)) {
            bail!(
                "two results would be written to {}",
                if is_standard(output) { "standard output".to_owned() } else { name(output) }
            );
        }
    }
    Ok(())
}

/// Returns whether a path is a special file, such as a pipe or /dev/null, which is written to and never replaced.
fn is_device(path: &Path) -> bool {
    let is_windows_null = cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul");
    is_windows_null || path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// A temporary file being written beside its target. Dropping it leaves the target unchanged.
pub(super) struct Draft {
    target: PathBuf,
    pub(super) file: NamedTempFile,
}

impl Draft {
    pub(super) fn new(path: &Path) -> Result<Self> {
        if path.is_dir() {
            bail!("{}: is a folder, not a file", name(path));
        }
        let is_stream = is_standard(path) || is_device(path);
        // Write through a symbolic link instead of replacing it.
        let target = if is_stream { path.to_owned() } else { path.canonicalize().unwrap_or_else(|_| path.to_owned()) };
        let folder = if is_stream { std::env::temp_dir() } else { target.parent().unwrap_or(Path::new("")).join(".") };
        if !folder.is_dir() {
            bail!("{}: cannot write the file: its folder does not exist", name(path));
        }
        let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let mut drafts = super::interrupt::drafts();
        let file = tempfile::Builder::new()
            .prefix(".arcwright-")
            .make_in(folder, create)
            .with_context(|| format!("{}: cannot write the file", name(path)))?;
        drafts.push(file.path().to_owned());
        drop(drafts);
        if let Some(old) = target.metadata().ok().filter(|_| !is_stream) {
            file.as_file()
                .set_permissions(old.permissions())
                .with_context(|| format!("{}: cannot write the file", name(path)))?;
        }
        Ok(Self { target, file })
    }

    pub(super) fn containing(path: &Path, bytes: &[u8]) -> Result<Self> {
        let draft = Self::new(path)?;
        draft.file.as_file().write_all(bytes).with_context(|| format!("{}: cannot write the file", name(path)))?;
        Ok(draft)
    }

    pub(super) fn commit(self) -> Result<()> {
        let Self { target, mut file } = self;
        let mut stream_to = |mut output: &mut dyn Write| {
            file.rewind().and_then(|()| std::io::copy(&mut file, &mut output)).and_then(|_| output.flush())
        };
        let written = if is_standard(&target) {
            return forgiving_closed_pipe(stream_to(&mut std::io::stdout().lock()))
                .context("cannot write to standard output");
        } else if is_device(&target) {
            File::options().write(true).open(&target).and_then(|mut device| stream_to(&mut device))
        } else {
            file.persist(&target).map(drop).map_err(|error| error.error)
        };
        written.with_context(|| format!("{}: cannot write the file", name(&target)))
    }
}
