//! The compression that a file's name asks for. Each codec is behind the feature of its name.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

pub trait Encoder: Write + Send {
    /// Writes all that is held back, and the end of the stream.
    fn finish(self: Box<Self>) -> io::Result<()>;
}

pub struct Plain<W>(pub W);

impl<W: Write> Write for Plain<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write + Send> Encoder for Plain<W> {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.flush()
    }
}

macro_rules! codec {
    ($feature:literal, $encoder:ty) => {
        #[cfg(feature = $feature)]
        impl Encoder for $encoder {
            fn finish(self: Box<Self>) -> io::Result<()> {
                <$encoder>::finish(*self).map(drop)
            }
        }
    };
}

codec!("gzip", flate2::write::GzEncoder<File>);
codec!("xz", liblzma::write::XzEncoder<File>);
codec!("bzip2", bzip2::write::BzEncoder<File>);
codec!("zstd", zstd::Encoder<'static, File>);

fn suffix(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The feature for the compression that the name asks for.
fn compression(path: &Path) -> Option<&'static str> {
    match suffix(path).as_str() {
        "gz" => Some("gzip"),
        "xz" => Some("xz"),
        "bz2" => Some("bzip2"),
        "zst" | "zstd" => Some("zstd"),
        _ => None,
    }
}

/// The suffix in lower case, or the one before it if it only names a compression.
#[cfg(feature = "cli")]
pub fn plain_suffix(path: &Path) -> String {
    if compression(path).is_some() { suffix(&path.with_extension("")) } else { suffix(path) }
}

/// The levels are low ones, since the file is usually read once, and soon.
pub fn for_name(path: &Path, file: File) -> io::Result<Box<dyn Encoder>> {
    let Some(feature) = compression(path) else { return Ok(Box::new(Plain(file))) };
    match feature {
        #[cfg(feature = "gzip")]
        "gzip" => Ok(Box::new(flate2::write::GzEncoder::new(file, flate2::Compression::new(3)))),
        #[cfg(feature = "xz")]
        "xz" => Ok(Box::new(liblzma::write::XzEncoder::new(file, 1))),
        #[cfg(feature = "bzip2")]
        "bzip2" => Ok(Box::new(bzip2::write::BzEncoder::new(file, Default::default()))),
        #[cfg(feature = "zstd")]
        "zstd" => {
            let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
            encoder.include_checksum(true)?;
            Ok(Box::new(encoder))
        }
        _ => Err(crate::format::lacking(feature)),
    }
}
