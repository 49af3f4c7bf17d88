//! Files named on the command line, where `-` or no name means standard input or output.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{report, truncation};
use crate::format::folder_of;
use crate::{Error, Output, Problem, Reading, Result, Source};

/// The path, unless it stands for a standard stream.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| path != Path::new("-"))
}

pub fn open(path: Option<&Path>) -> Result<Source> {
    match named(path) {
        Some(path) => Source::map(path, truncation::guard),
        None => Ok(Source::from_reader("standard input", io::stdin())),
    }
}

pub fn create(path: Option<&Path>) -> Result<Output> {
    named(path)
        .map_or_else(|| Ok(Output::from_writer("standard output", io::stdout())), Output::create)
}

/// Creates the file of an option, if that was given.
pub fn create_if(path: Option<&Path>) -> Result<Option<Output>> {
    path.map(|path| create(Some(path))).transpose()
}

/// Reads any input, and passes on its warning unless `quiet`.
pub fn read(path: Option<&Path>, relaxed: bool, quiet: bool) -> Result<Problem> {
    Problem::read(open(path)?, &reading(relaxed)).inspect(|problem| pass_on_warning(problem, quiet))
}

/// How a command with no option for its threads reads.
pub fn reading(relaxed: bool) -> Reading {
    Reading { relaxed, threads: crate::threads::available(), ..Reading::default() }
}

pub fn pass_on_warning(problem: &Problem, quiet: bool) {
    if let Some(warning) = problem.warning().filter(|_| !quiet) {
        report::warn(format_args!("{warning}"));
    }
}

/// Writes to standard output.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut output = create(None)?;
    output.fill(write)?;
    output.commit()
}

/// Standard output, for results that come one at a time. Each goes out at once, and in one piece.
pub struct Printer {
    output: Output,
    text: Vec<u8>,
}

impl Printer {
    pub fn new() -> Result<Printer> {
        Ok(Printer { output: create(None)?, text: Vec::new() })
    }

    pub fn print(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.text.clear();
        self.output.fill(|out| {
            write(&mut self.text)?;
            out.write_all(&self.text)?;
            out.flush()
        })
    }
}

/// The library does not know the name of the file behind a writer, and calls it by its role.
pub fn rename(error: Error, role: &str, file: &str) -> Error {
    match error {
        Error::Io { source, name } if name == role => Error::io(file, source),
        other => other,
    }
}

/// Whether two names are hard links to one file.
#[cfg(unix)]
fn are_linked(first: &Path, second: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &Path| path.metadata().ok().map(|data| (data.dev(), data.ino()));
    identity(first).is_some() && identity(first) == identity(second)
}

#[cfg(not(unix))]
fn are_linked(_: &Path, _: &Path) -> bool {
    false
}

/// Refuses two roles for one file, as one would overwrite the other. `None` is standard output.
pub fn ensure_distinct(roles: &[(&str, Option<&Path>)]) -> Result<()> {
    let place = |path: &Path| -> PathBuf {
        let folder = folder_of(path).canonicalize().unwrap_or_default();
        path.canonicalize().unwrap_or_else(|_| folder.join(path.file_name().unwrap_or_default()))
    };
    let is_device = |path: &Path| path.metadata().is_ok_and(|data| !data.is_file());
    for (at, &(role, path)) in roles.iter().enumerate() {
        let path = named(path);
        let same = |&&(_, other): &&(&str, Option<&Path>)| {
            named(other).map(place) == path.map(place)
                || named(other).zip(path).is_some_and(|(other, path)| are_linked(other, path))
        };
        if let Some((earlier, _)) =
            roles[..at].iter().find(same).filter(|_| !path.is_some_and(is_device))
        {
            let name = path.map_or("standard output".into(), Path::to_string_lossy);
            return Err(Error::invalid(format!("{name} cannot be both {earlier} and {role}")));
        }
    }
    Ok(())
}
