//! An output that appears whole or not at all, compressed if its name says so.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};

type Sink = Box<dyn Write + Send>;

enum Encoder {
    Plain(Sink),
    Gzip(flate2::write::GzEncoder<Sink>),
    Xz(liblzma::write::XzEncoder<Sink>),
    Bzip2(bzip2::write::BzEncoder<Sink>),
    Zstd(zstd::Encoder<'static, Sink>),
}

/// A file being written under a temporary name, or a device or pipe. It has no buffer of its own.
/// Dropping it leaves nothing behind.
pub struct Output {
    name: String,
    encoder: Encoder,
    pending: Option<Pending>,
}

/// A file that is not yet in its place.
struct Pending {
    place: PathBuf,
    /// Its temporary name. Where the system allows, it has none, so that a kill leaves nothing.
    temporary: Result<TempPath, File>,
}

impl Output {
    pub fn create(path: &Path) -> Result<Output> {
        let name = path.display().to_string();
        let opened = open(path).and_then(|(file, pending)| Ok((encoder(path, file)?, pending)));
        let (encoder, pending) = opened.map_err(|error| Error::io(&name, error))?;
        Ok(Output { name, encoder, pending })
    }

    pub fn from_writer(name: &str, writer: impl Write + Send + 'static) -> Output {
        Output { name: name.to_owned(), encoder: Encoder::Plain(Box::new(writer)), pending: None }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether what is written can be read before the commit.
    pub fn is_stream(&self) -> bool {
        self.pending.is_none()
    }

    /// Calls `write` on this output, and names it in any error.
    pub fn fill(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        write(self).map_err(|error| Error::io(&self.name, error))
    }

    /// Puts the file under its final name.
    pub fn commit(self) -> Result<()> {
        Output::commit_all([self])
    }

    /// Puts files under their final names, but none until all are written.
    pub fn commit_all(outputs: impl IntoIterator<Item = Output>) -> Result<()> {
        let mut renames = Vec::new();
        for Output { name, encoder, pending } in outputs {
            let named = encoder.finish().and_then(|()| pending.map(Pending::name).transpose());
            let rename = named.map_err(|error| Error::io(&name, error))?;
            renames.extend(rename.map(|rename| (name, rename)));
        }
        renames.into_iter().try_for_each(|(name, (temporary, place))| {
            temporary.persist(place).map_err(|failure| Error::io(name, failure.error))
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.encoder {
            Encoder::Plain(writer) => writer,
            Encoder::Gzip(writer) => writer,
            Encoder::Xz(writer) => writer,
            Encoder::Bzip2(writer) => writer,
            Encoder::Zstd(writer) => writer,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

impl Encoder {
    fn finish(self) -> io::Result<()> {
        match self {
            Encoder::Plain(writer) => Ok(writer),
            Encoder::Gzip(writer) => writer.finish(),
            Encoder::Xz(writer) => writer.finish(),
            Encoder::Bzip2(writer) => writer.finish(),
            Encoder::Zstd(writer) => writer.finish(),
        }?
        .flush()
    }
}

fn encoder(path: &Path, file: File) -> io::Result<Encoder> {
    let sink: Sink = Box::new(file);
    let suffix = path.extension().unwrap_or_default().to_ascii_lowercase();
    Ok(match suffix.to_str() {
        Some("gz") => {
            Encoder::Gzip(flate2::write::GzEncoder::new(sink, flate2::Compression::new(3)))
        }
        Some("xz") => Encoder::Xz(liblzma::write::XzEncoder::new(sink, 1)),
        Some("bz2") => Encoder::Bzip2(bzip2::write::BzEncoder::new(sink, Default::default())),
        Some("zst" | "zstd") => {
            let mut encoder = zstd::Encoder::new(sink, 0)?;
            encoder.include_checksum(true)?;
            Encoder::Zstd(encoder)
        }
        _ => Encoder::Plain(sink),
    })
}

fn open(path: &Path) -> io::Result<(File, Option<Pending>)> {
    // These name an open descriptor, whose file must not be swapped for another.
    let descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].map(|p| path.starts_with(p));
    let existing = match OpenOptions::new().append(true).open(path) {
        Ok(file) if descriptor.contains(&true) || !file.metadata()?.is_file() => {
            return Ok((file, None));
        }
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let mut place = path.to_owned();
    while let Ok(target) = fs::read_link(&place) {
        place = place.parent().unwrap_or(Path::new("")).join(target);
    }
    let (file, temporary) = match nameless::create(folder_of(&place)) {
        Some(file) => (file.try_clone()?, Err(file)),
        None => {
            let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
            let (file, name) = beside(&place, create)?.into_parts();
            (file, Ok(name))
        }
    };
    existing.map(|permissions| file.set_permissions(permissions)).transpose()?;
    Ok((file, Some(Pending { place, temporary })))
}

/// The folder that holds a file.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes something under a temporary name, in the folder of `place`.
fn beside<T>(
    place: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".prejudge").make_in(folder_of(place), make)
}

impl Pending {
    /// The temporary name, and the final one.
    fn name(self) -> io::Result<(TempPath, PathBuf)> {
        let temporary = match self.temporary {
            Ok(name) => name,
            Err(file) => beside(&self.place, |path| nameless::link(&file, path))?.into_temp_path(),
        };
        Ok((temporary, self.place))
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    use rustix::fs::{AtFlags, CWD, linkat};

    use super::*;

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }

    pub fn create(folder: &Path) -> Option<File> {
        let file = OpenOptions::new().write(true).custom_flags(libc::O_TMPFILE).open(folder);
        file.ok().filter(|file| handle(file).exists())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::*;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
