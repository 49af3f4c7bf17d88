//! An output that appears whole or not at all, compressed if its name says so.

mod encoder;
mod placement;
mod suffix;

use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};
use encoder::{Encoder, Plain};
use placement::Pending;
#[cfg(feature = "cli")]
pub use placement::folder_of;
pub use suffix::plain_suffix;

/// A file that appears whole or not at all, or a device or pipe. It has no buffer of its own.
/// Dropping it without a commit leaves nothing behind, and an old file as it was.
///
/// ```
/// use prejudge::{Formula, Output};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("f.cnf");
/// let formula = Formula::parse("p cnf 2 1\n1 2 0\n")?;
/// let mut output = Output::create(&path)?;
/// output.fill(|out| formula.write(out))?;
/// assert!(!path.exists());
/// output.commit()?;
/// assert_eq!(Formula::open(&path)?, formula);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Output {
    name: String,
    encoder: Box<dyn Encoder>,
    pending: Option<Pending>,
}

impl Output {
    /// Starts a file, which is compressed if its name ends in `.gz`, `.xz`, `.lzma`, `.bz2`, `.zst`
    /// or `.zstd`, in either case.
    ///
    /// # Errors
    /// If the file cannot be written, or this build lacks the feature for its compression.
    pub fn create(path: impl AsRef<Path>) -> Result<Output> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let opened = placement::open(path)
            .and_then(|(file, pending)| Ok((encoder::for_name(path, file)?, pending)));
        let (encoder, pending) = opened.map_err(|error| Error::io(&name, error))?;
        Ok(Output { name, encoder, pending })
    }

    /// A stream, under a name for its errors.
    pub fn from_writer(name: &str, writer: impl Write + Send + 'static) -> Output {
        Output { name: name.to_owned(), encoder: Box::new(Plain(writer)), pending: None }
    }

    /// What errors call this output.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether what is written can be read before the commit.
    pub fn is_stream(&self) -> bool {
        self.pending.is_none()
    }

    /// Calls `write` on this output, and names it in any error.
    ///
    /// # Errors
    /// If `write` fails.
    pub fn fill(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(self).map_err(|error| Error::io(&self.name, error))
    }

    /// Puts the file under its final name.
    ///
    /// # Errors
    /// If the file cannot be finished.
    pub fn commit(self) -> Result<()> {
        Output::commit_all([self])
    }

    /// Puts files under their final names, but none until all are written.
    ///
    /// # Errors
    /// If a file cannot be finished.
    pub fn commit_all(outputs: impl IntoIterator<Item = Output>) -> Result<()> {
        let mut written = Vec::new();
        for Output { name, encoder, pending } in outputs {
            let ready = encoder.finish().and_then(|()| pending.map(Pending::seal).transpose());
            let ready = ready.map_err(|error| Error::io(&name, error))?;
            written.extend(ready.map(|ready| (name, ready)));
        }
        written
            .into_iter()
            .try_for_each(|(name, file)| file.place().map_err(|e| Error::io(name, e)))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.encoder.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoder.flush()
    }
}
