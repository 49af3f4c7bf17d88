//! The bytes of an input, whatever its compression and encoding, which are known by content.

mod file;
#[cfg_attr(not(feature = "compression"), allow(unused, reason = "parts serve some codecs only"))]
mod layer;
#[cfg_attr(not(feature = "compression"), allow(unused, reason = "it serves some codecs only"))]
mod members;

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::path::Path;

use crate::error::{Cause, Error, Result};
use crate::qcsp::Guard;
use file::{Mapped, Watched};
use layer::Layer;

/// How much is handed out at a time unless more is asked for, and so how much of a file is in memory.
const WINDOW: usize = 1 << 18;
/// What [`Source::peek`] shows, unless the input is shorter.
pub const HEAD: usize = 1 << 16;
/// The most layers of compression.
const MOST_LAYERS: usize = 4;
/// DOS's mark for the end of a text.
pub const END_OF_TEXT: u8 = 0x1a;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

type Reader = Box<dyn Read + Send>;

enum Bytes {
    Mapped(Mapped),
    /// The reader is dropped at its end.
    Streamed {
        buffer: Vec<u8>,
        reader: Option<Reader>,
    },
}

/// A named input: a file, a stream or bytes in memory. Errors give the name.
///
/// What is read from it is decompressed, in UTF-8 or ASCII, with no byte-order mark.
pub struct Source {
    name: String,
    bytes: Bytes,
    start: usize,
    end: usize,
    decoded: bool,
    /// Is charged for the bytes that come in, since a small compressed file can hold a vast text.
    /// It has no limits unless a reader puts them there.
    pub(crate) guard: Box<Guard>,
}

impl Source {
    /// A file.
    ///
    /// # Errors
    /// If it cannot be opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Source> {
        let path = path.as_ref();
        Ok(Source::from_reader(path.display(), Source::watch(path)?))
    }

    /// Like [`Source::open`], but maps a large regular file into memory, which is faster. Reading
    /// a part that has been truncated away then raises SIGBUS, so `guard` is told the addresses and
    /// the error that such a fault stands for. It returns whether the signal will be handled.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only a program handles signals"))]
    pub(crate) fn map(
        path: &Path,
        guard: impl FnOnce(Range<usize>, Error) -> bool,
    ) -> Result<Source> {
        let (name, file) = (path.display().to_string(), Source::watch(path)?);
        let mapped = if file.length > WINDOW as u64 { Mapped::new(file) } else { Err(file) };
        let mapped = match mapped {
            Ok(mapped) => mapped,
            Err(file) => return Ok(Source::from_reader(name, file)),
        };
        let Range { start, end } = mapped.map.as_ptr_range();
        if !guard(start.addr()..end.addr(), Error::io(&name, io::Error::other(file::TRUNCATED))) {
            return Source::open(path);
        }
        Ok(Source::new(name, Bytes::Mapped(mapped), 0))
    }

    fn new(name: String, bytes: Bytes, end: usize) -> Source {
        Source { name, bytes, start: 0, end, decoded: false, guard: Box::default() }
    }

    fn watch(path: &Path) -> Result<Watched> {
        File::open(path).map(Watched::new).map_err(|error| Error::io(path.display(), error))
    }

    /// A stream, which is read only as far as it is needed.
    pub fn from_reader(name: impl ToString, reader: impl Read + Send + 'static) -> Source {
        let bytes = Bytes::Streamed { buffer: vec![0; WINDOW], reader: Some(Box::new(reader)) };
        Source::new(name.to_string(), bytes, 0)
    }

    /// Bytes in memory.
    pub fn from_bytes(name: impl ToString, bytes: impl Into<Vec<u8>>) -> Source {
        let buffer = bytes.into();
        let (end, bytes) = (buffer.len(), Bytes::Streamed { buffer, reader: None });
        Source::new(name.to_string(), bytes, end)
    }

    /// What errors call this input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its name and all its text, of which the reader keeps so many bytes for each. Bytes that are no UTF-8
    /// can stand only in comments, and are replaced.
    pub(crate) fn into_text(
        mut self,
        bytes_per_byte: usize,
        guard: &mut Guard,
    ) -> Result<(String, String)> {
        const LONGEST: usize = 1 << 30;
        let mut bytes = Vec::new();
        loop {
            let name = self.name.clone();
            let more = self.fill_buf().map_err(|error| Error::io(&name, error))?;
            let count = more.len();
            bytes.extend_from_slice(more);
            self.consume(count);
            guard.spend(count)?;
            if bytes.len() > LONGEST {
                return Err(Error::limit(format!("{name}: the text is longer than 1 GiB")));
            } else if count == 0 {
                guard.reserve(bytes_per_byte * bytes.len())?;
                bytes.pop_if(|&mut last| last == END_OF_TEXT);
                return Ok((
                    name,
                    String::from_utf8(bytes)
                        .unwrap_or_else(|odd| String::from_utf8_lossy(odd.as_bytes()).into_owned()),
                ));
            }
        }
    }

    /// The next 64 KiB or more, or all that is left, without consuming anything.
    pub(crate) fn peek(&mut self) -> Result<&[u8]> {
        self.window(HEAD)
    }

    /// The next `least` bytes or more, or all that is left.
    #[inline]
    pub(crate) fn window(&mut self, least: usize) -> Result<&[u8]> {
        if self.end - self.start < least || !self.decoded {
            self.widen(least)?;
        }
        Ok(self.available())
    }

    #[cold]
    fn widen(&mut self, least: usize) -> Result<()> {
        let before = self.end - self.start;
        self.prepare(least).map_err(|error| Error::io(&self.name, error))?;
        self.guard.spend((self.end - self.start).saturating_sub(before))
    }

    #[inline]
    fn available(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Mapped(mapped) => &mapped.map[self.start..self.end],
            Bytes::Streamed { buffer, .. } => &buffer[self.start..self.end],
        }
    }

    #[cold]
    fn prepare(&mut self, least: usize) -> io::Result<()> {
        if !std::mem::replace(&mut self.decoded, true) {
            self.decode()?;
        }
        self.refill(least)
    }

    fn refill(&mut self, least: usize) -> io::Result<()> {
        match &mut self.bytes {
            Bytes::Mapped(mapped) => {
                self.end = mapped.map.len().min(self.start + WINDOW.max(least));
                mapped.advance_to(self.start)?;
            }
            Bytes::Streamed { reader: None, .. } => {}
            Bytes::Streamed { buffer, reader } => {
                buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
                buffer.resize(buffer.len().max(least), 0);
                while let Some(open) = reader.as_mut().filter(|_| self.end < least) {
                    match open.read(&mut buffer[self.end..]) {
                        Ok(0) => *reader = None,
                        Ok(count) => self.end += count,
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Err(error) => return Err(error),
                    }
                }
            }
        }
        Ok(())
    }

    /// Peels off compression and encoding until plain bytes show.
    fn decode(&mut self) -> io::Result<()> {
        for _ in 0..=MOST_LAYERS {
            self.refill(layer::SIGNATURE)?;
            let Some(layer) = Layer::of(self.available()) else {
                if self.available().starts_with(UTF8_MARK) {
                    self.start += UTF8_MARK.len();
                }
                return Ok(());
            };
            let inner = std::mem::replace(self, Source::from_bytes(&self.name, []));
            let reader = layer.open(inner)?;
            *self = Source { decoded: true, ..Source::from_reader(&self.name, reader) };
        }
        Err(Cause::Limit(format!("there are more than {MOST_LAYERS} layers of compression")).into())
    }
}

impl BufRead for Source {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end || !self.decoded {
            self.prepare(1)?;
        }
        Ok(self.available())
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        debug_assert!(count <= self.end - self.start);
        self.start += count;
    }
}

impl Read for Source {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(into)?;
        self.consume(count);
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_shrinks_is_an_error_whether_it_is_mapped_or_not() {
        for is_guarded in [false, true] {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, "1 2 0\n".repeat(WINDOW)).unwrap();
            let mut source = Source::map(file.path(), |_, _| is_guarded).unwrap();
            source.peek().unwrap();
            file.as_file().set_len(3 * WINDOW as u64).unwrap();
            let error = io::copy(&mut source, &mut io::sink()).unwrap_err();
            assert_eq!(error.to_string(), file::TRUNCATED);
        }
    }
}
