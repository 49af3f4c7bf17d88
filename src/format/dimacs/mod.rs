//! DIMACS CNF and QDIMACS. docs/formats.md says what is accepted and what is written.

mod comments;
mod foreign;
mod names;
mod read;
mod sat;
#[cfg(test)]
mod tests;
mod write;

use std::io::{self, Write};
use std::path::Path;

pub use foreign::Foreign;
use read::read;
pub use read::{Reading, read_within};

use super::Source;
use crate::error::Result;
use crate::formula::Formula;

impl Formula {
    /// Reads DIMACS CNF, QDIMACS or a DIMACS `p sat` formula from a file, which may be compressed.
    /// XOR lines and `p sat` become clauses, with new variables that no answer shows.
    ///
    /// # Errors
    /// If the file cannot be read, breaks the format, or has fewer clauses than its header says.
    pub fn open(path: impl AsRef<Path>) -> Result<Formula> {
        Ok(read(Source::open(path)?, &Reading::default())?.0)
    }

    /// Reads a formula like [`Formula::open`], from a stream.
    ///
    /// # Errors
    /// As for [`Formula::open`].
    pub fn read(reader: impl io::Read + Send + 'static) -> Result<Formula> {
        Ok(read(Source::from_reader("input", reader), &Reading::default())?.0)
    }

    /// Reads a formula like [`Formula::open`], from memory.
    ///
    /// # Errors
    /// As for [`Formula::open`].
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Formula> {
        Ok(read(Source::from_bytes("input", text.as_ref()), &Reading::default())?.0)
    }

    /// Writes the formula as DIMACS CNF or QDIMACS. The writer needs no buffer.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write(&self, writer: &mut dyn Write) -> io::Result<()> {
        self.write_with_threads(writer, 1)
    }

    /// Writes the same bytes as [`Formula::write`], with up to so many threads for a large formula.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_with_threads(&self, writer: &mut dyn Write, threads: usize) -> io::Result<()> {
        write::write(self, writer, threads)
    }
}
