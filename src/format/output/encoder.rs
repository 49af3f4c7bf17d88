//! The compression that a file's name asks for. Each codec is behind the feature of its name.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use super::suffix::Compression;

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

/// An encoder of lzma, a format that cannot be flushed before its end.
#[cfg(feature = "xz")]
struct Unflushed(liblzma::write::XzEncoder<File>);

#[cfg(feature = "xz")]
impl Write for Unflushed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(feature = "xz")]
impl Encoder for Unflushed {
    fn finish(self: Box<Self>) -> io::Result<()> {
        self.0.finish().map(drop)
    }
}

/// The levels are low ones, since the file is usually read once, and soon.
pub fn for_name(path: &Path, file: File) -> io::Result<Box<dyn Encoder>> {
    let Some(compression) = Compression::of(path) else { return Ok(Box::new(Plain(file))) };
    match compression {
        #[cfg(feature = "gzip")]
        Compression::Gzip => {
            Ok(Box::new(flate2::write::GzEncoder::new(file, flate2::Compression::new(3))))
        }
        #[cfg(feature = "xz")]
        Compression::Xz => Ok(Box::new(liblzma::write::XzEncoder::new(file, 1))),
        #[cfg(feature = "xz")]
        Compression::Lzma => {
            use liblzma::stream::{LzmaOptions, Stream};
            let stream = Stream::new_lzma_encoder(&LzmaOptions::new_preset(1)?)?;
            Ok(Box::new(Unflushed(liblzma::write::XzEncoder::new_stream(file, stream))))
        }
        #[cfg(feature = "bzip2")]
        Compression::Bzip2 => Ok(Box::new(bzip2::write::BzEncoder::new(file, Default::default()))),
        #[cfg(feature = "zstd")]
        Compression::Zstd => {
            let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
            encoder.include_checksum(true)?;
            Ok(Box::new(encoder))
        }
        #[allow(unreachable_patterns, reason = "it is reached in a build without some codec")]
        _ => Err(crate::format::lacking(compression.feature())),
    }
}
