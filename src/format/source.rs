//! The bytes of an input, whatever its compression and encoding, which are known by content.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use memmap2::Mmap;

use crate::error::{Error, Result};

/// How much is handed out at a time, and so how much of a file is in memory.
const WINDOW: usize = 1 << 18;
/// What [`Source::peek`] shows, unless the input is shorter.
const HEAD: usize = 1 << 16;
/// The most layers of compression.
const MOST_LAYERS: usize = 4;
/// The largest dictionary that a compressed input may ask for.
const LARGEST_DICTIONARY: u64 = 1 << 30;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

type Reader = Box<dyn Read + Send>;

enum Bytes {
    /// A regular file. The pages before `released` have been given back.
    Mapped { map: Mmap, released: usize },
    /// Anything else. The reader is dropped at its end.
    Streamed { buffer: Vec<u8>, reader: Option<Reader> },
}

/// A named input, decompressed, in UTF-8 or ASCII, with no byte-order mark.
pub struct Source {
    name: String,
    bytes: Bytes,
    start: usize,
    end: usize,
    decoded: bool,
}

impl Source {
    pub fn open(path: &Path) -> Result<Source> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| Error::io(&name, error))?;
        if file.metadata().is_ok_and(|data| data.is_file() && data.len() > WINDOW as u64)
            // SAFETY: the map is only read, as plain bytes. That saves a copy of each of them.
            && let Ok(map) = unsafe { Mmap::map(&file) }
        {
            let bytes = Bytes::Mapped { map, released: 0 };
            return Ok(Source { name, bytes, start: 0, end: 0, decoded: false });
        }
        Ok(Source::from_reader(name, file))
    }

    pub fn from_reader(name: impl ToString, reader: impl Read + Send + 'static) -> Source {
        let bytes = Bytes::Streamed { buffer: vec![0; WINDOW], reader: Some(Box::new(reader)) };
        Source { name: name.to_string(), bytes, start: 0, end: 0, decoded: false }
    }

    pub fn from_bytes(name: impl ToString, bytes: impl Into<Vec<u8>>) -> Source {
        let buffer = bytes.into();
        let (end, bytes) = (buffer.len(), Bytes::Streamed { buffer, reader: None });
        Source { name: name.to_string(), bytes, start: 0, end, decoded: false }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The next 64 KiB or more, or all that is left, without consuming anything.
    pub fn peek(&mut self) -> Result<&[u8]> {
        self.window(HEAD)
    }

    /// The next `least` bytes or more, or all that is left. `least` is at most 64 KiB.
    #[inline]
    pub fn window(&mut self, least: usize) -> Result<&[u8]> {
        if self.end - self.start < least || !self.decoded {
            self.prepare(least).map_err(|error| Error::io(&self.name, error))?;
        }
        Ok(self.available())
    }

    #[inline]
    fn available(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Mapped { map, .. } => &map[self.start..self.end],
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
            Bytes::Mapped { map, released } => {
                self.end = map.len().min(self.start + WINDOW);
                let done = self.start / (8 * WINDOW) * (8 * WINDOW);
                if done > *released {
                    release(map, std::mem::replace(released, done)..done);
                }
            }
            Bytes::Streamed { reader: None, .. } => {}
            Bytes::Streamed { buffer, reader } => {
                buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, self.end - self.start);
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
            self.refill(8)?;
            let Some(layer) = Layer::of(self.available()) else {
                if self.available().starts_with(UTF8_MARK) {
                    self.start += UTF8_MARK.len();
                }
                return Ok(());
            };
            let inner = std::mem::replace(self, Source::from_bytes(&self.name, []));
            let reader = Labelled(layer.label(), layer.open(inner)?);
            *self = Source { decoded: true, ..Source::from_reader(&self.name, reader) };
        }
        Err(io::Error::other(format!("more than {MOST_LAYERS} layers of compression")))
    }
}

#[cfg(unix)]
fn release(map: &Mmap, range: std::ops::Range<usize>) {
    let advice = memmap2::UncheckedAdvice::DontNeed;
    // SAFETY: the pages are clean and no longer borrowed. Failure only leaves them in memory.
    let _ = unsafe { map.unchecked_advise_range(advice, range.start, range.len()) };
}

#[cfg(not(unix))]
fn release(_: &Mmap, _: std::ops::Range<usize>) {}

impl BufRead for Source {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.start == self.end || !self.decoded {
            self.prepare(1)?;
        }
        Ok(self.available())
    }

    #[inline]
    fn consume(&mut self, count: usize) {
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

#[derive(Clone, Copy)]
enum Layer {
    Gzip,
    Xz,
    Bzip2,
    Zstd,
    Utf16(&'static encoding_rs::Encoding),
}

impl Layer {
    fn of(head: &[u8]) -> Option<Layer> {
        Some(match head {
            [0x1f, 0x8b, ..] => Layer::Gzip,
            // The second form is the older `.lzma`, in which some competition sets came.
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] | [0x5d, 0, 0, ..] => Layer::Xz,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Layer::Bzip2,
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Layer::Zstd,
            // Binary DRAT can have a zero as its second byte too.
            [b'a' | b'd', 0, ..] => return None,
            [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Layer::Utf16(encoding_rs::UTF_16LE),
            [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Layer::Utf16(encoding_rs::UTF_16BE),
            _ => return None,
        })
    }

    fn label(self) -> &'static str {
        match self {
            Layer::Gzip => "gzip",
            Layer::Xz => "xz",
            Layer::Bzip2 => "bzip2",
            Layer::Zstd => "zstd",
            Layer::Utf16(_) => "UTF-16",
        }
    }

    fn open(self, inner: Source) -> io::Result<Reader> {
        Ok(match self {
            Layer::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(inner)),
            Layer::Xz => {
                use liblzma::stream::{CONCATENATED, Stream};
                let stream = Stream::new_auto_decoder(LARGEST_DICTIONARY, CONCATENATED)?;
                Box::new(liblzma::bufread::XzDecoder::new_stream(inner, stream))
            }
            Layer::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(inner)),
            Layer::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(inner)?;
                decoder.window_log_max(LARGEST_DICTIONARY.ilog2())?;
                Box::new(decoder)
            }
            Layer::Utf16(encoding) => {
                let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
                Box::new(builder.encoding(Some(encoding)).build(inner))
            }
        })
    }
}

/// A decoder whose errors say which format is damaged.
struct Labelled(&'static str, Reader);

impl Read for Labelled {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.1.read(into).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::other(format!("the {} data is damaged or cut off: {error}", self.0)),
        })
    }
}
