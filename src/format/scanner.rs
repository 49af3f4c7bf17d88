//! Splits text into words and numbers, keeping track of lines and columns.

use std::io::BufRead;

use super::Source;
use super::plain::{PIECE, SHORT, Stretch, is_separator, is_space, short_literal};
use crate::error::{Error, Result};
use crate::formula::{Clauses, Lit, Var};
use crate::qcsp::Guard;
use crate::threads::MOST_USEFUL;

/// Longer words are cut to this, and are then no number or keyword.
const LONGEST_WORD: usize = 4096;
/// The most bytes in a line that is taken whole.
const LONGEST_LINE: usize = 1 << 30;
/// The most bytes that each thread gets between two looks at the limits.
const MOST_PER_THREAD: usize = 32 * PIECE;

/// A reader of words separated by blanks, on lines ended by LF, CRLF or CR.
pub struct Scanner {
    source: Source,
    /// The bytes consumed, in all and before this line.
    offset: u64,
    line_start: u64,
    line: u64,
    /// The line and column of the last word looked at.
    place: (u64, u64),
    line_is_fresh: bool,
    word: Vec<u8>,
    /// The bytes of plain clauses since the last word of another kind.
    plain_run: usize,
}

impl Scanner {
    pub fn new(source: Source) -> Scanner {
        Scanner {
            source,
            offset: 0,
            line_start: 0,
            line: 1,
            place: (1, 1),
            line_is_fresh: true,
            word: Vec::new(),
            plain_run: 0,
        }
    }

    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// The guard that is charged for the text.
    pub fn guard(&mut self) -> &mut Guard {
        &mut self.source.guard
    }

    /// The line and column of the last word looked at.
    pub fn place(&self) -> (u64, u64) {
        self.place
    }

    /// The number of bytes read.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether no word has been taken from this line.
    pub fn line_is_fresh(&self) -> bool {
        self.line_is_fresh
    }

    /// An error at the last word looked at.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::syntax(self.name(), self.place.0, self.place.1, message)
    }

    /// An error that says what the last word taken should have been.
    pub fn unexpected(&self, expected: &str) -> Error {
        const SHOWN: usize = 24;
        let more = if self.word.len() > SHOWN { "..." } else { "" };
        self.error(match self.word[..self.word.len().min(SHOWN)].escape_ascii().to_string() {
            shown if shown.is_empty() => format!("expected {expected}, but the line ends"),
            shown => format!("expected {expected}, found `{shown}{more}`"),
        })
    }

    /// The first byte of the next word, on this line or a later one.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            if let Some(byte) = self.peek_in_line()? {
                return Ok(Some(byte));
            }
            match self.source.window(2)? {
                [] => return Ok(None),
                [b'\r', b'\n', ..] => self.advance(2),
                _ => self.advance(1),
            }
            (self.line, self.line_start, self.line_is_fresh) = (self.line + 1, self.offset, true);
        }
    }

    /// The first byte of the next word on this line.
    #[inline]
    pub fn peek_in_line(&mut self) -> Result<Option<u8>> {
        loop {
            match self.source.window(1)?.first().copied() {
                Some(byte) if is_space(byte) => self.advance(1),
                next => {
                    self.place = (self.line, self.offset - self.line_start + 1);
                    return Ok(next.filter(|&byte| !is_separator(byte)));
                }
            }
        }
    }

    /// Takes the next word on this line, which is empty at its end.
    pub fn word(&mut self) -> Result<&[u8]> {
        self.peek_in_line()?;
        let bytes = self.source.window(LONGEST_WORD)?;
        self.word.clear();
        self.word.extend(bytes.iter().take(LONGEST_WORD).take_while(|&&byte| !is_separator(byte)));
        self.advance(self.word.len());
        self.line_is_fresh = false;
        Ok(&self.word)
    }

    /// Takes the next word on this line as an integer.
    pub fn integer(&mut self, expected: &str) -> Result<i64> {
        let word = self.word()?;
        let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return Err(self.unexpected(expected));
        }
        let number = str::from_utf8(word).ok().filter(|word| word.len() < LONGEST_WORD);
        match number.and_then(|word| word.parse().ok()) {
            Some(0) if word[0] == b'-' => Err(self.unexpected(expected)),
            Some(number) => Ok(number),
            None => Err(self.error("the number is out of range")),
        }
    }

    /// Takes the next word on this line as a literal, or as the 0 that ends a list of them.
    #[inline]
    pub fn literal(&mut self) -> Result<Option<Lit>> {
        self.peek_in_line()?;
        let short = self.source.window(SHORT)?.first_chunk().and_then(short_literal);
        if let Some((number, negative, length)) = short {
            self.advance(length - 1);
            self.line_is_fresh = false;
            return Ok(Var::new(number).map(|var| var.lit(!negative)));
        }
        match self.integer("a literal")? {
            number if number.unsigned_abs() > Var::MAX.into() => Err(self.error(format!(
                "the number is out of range: the largest variable is {}",
                Var::MAX
            ))),
            number => Ok(Lit::from_dimacs(number as i32)),
        }
    }

    /// Takes the byte that [`Scanner::peek`] has just shown, which may have a number right behind it.
    pub fn skip_mark(&mut self) {
        self.advance(1);
        self.line_is_fresh = false;
    }

    /// Takes the literals of a proof's step, up to their 0, in place of those in `lits`.
    #[inline]
    pub fn list(&mut self, lits: &mut Vec<Lit>) -> Result<()> {
        lits.clear();
        loop {
            // Most lists are plainly written, with one blank after each literal.
            let (bytes, mut at, mut is_closed) = (self.source.window(SHORT)?, 0, false);
            at += usize::from(bytes.first() == Some(&b' '));
            while !is_closed
                && let Some(next) = bytes.get(at..).and_then(<[u8]>::first_chunk::<SHORT>)
                && let Some((number, negative, length)) = short_literal(next)
            {
                lits.extend(Var::new(number).map(|var| var.lit(!negative)));
                is_closed = number == 0;
                at += length - usize::from(is_closed || next[length - 1] != b' ');
                self.line_is_fresh = false;
            }
            self.advance(at);
            if is_closed {
                return Ok(());
            }
            if self.peek()?.is_none() {
                return Err(self.error("the last step has no closing 0: is the proof cut off?"));
            }
            let Some(lit) = self.literal()? else { return Ok(()) };
            lits.push(lit);
        }
    }

    /// Goes to the end of this line.
    pub fn skip_line(&mut self) -> Result<()> {
        self.take_line(|_| true)
    }

    /// Hands the rest of this line to `keep`, piece by piece, for as long as that says true.
    fn take_line(&mut self, mut keep: impl FnMut(&[u8]) -> bool) -> Result<()> {
        loop {
            let bytes = self.source.window(1)?;
            let (end, length) = (memchr::memchr2(b'\n', b'\r', bytes), bytes.len());
            let goes_on = keep(&bytes[..end.unwrap_or(length)]);
            self.advance(end.unwrap_or(length));
            if end.is_some() || length == 0 || !goes_on {
                return Ok(());
            }
        }
    }

    /// Takes what is left of this line, without the blanks around it.
    pub fn rest_of_line(&mut self) -> Result<Vec<u8>> {
        self.rest_of_line_within(LONGEST_LINE)?.ok_or_else(|| {
            let (name, line) = (self.name(), self.line);
            Error::limit(format!("{name}:{line}: a line that has to be kept is longer than 1 GiB"))
        })
    }

    /// Like [`Scanner::rest_of_line`], but gives `None` for more than `most` bytes.
    fn rest_of_line_within(&mut self, most: usize) -> Result<Option<Vec<u8>>> {
        self.peek_in_line()?;
        let mut text = Vec::new();
        self.take_line(|piece| {
            text.extend_from_slice(piece);
            text.len() <= most
        })?;
        if text.len() > most {
            return Ok(None);
        }
        while text.pop_if(|byte| is_space(*byte)).is_some() {}
        self.line_is_fresh &= text.is_empty();
        Ok(Some(text))
    }

    /// Shows up to `most` bytes of what is left of this line.
    pub fn look_ahead(&mut self, most: usize) -> Result<&[u8]> {
        let bytes = self.source.window(most)?;
        let bytes = &bytes[..bytes.len().min(most)];
        Ok(&bytes[..memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len())])
    }

    /// Shows the next `least` bytes or more, or all that is left, whatever lines they are on.
    pub fn look_at_text(&mut self, least: usize) -> Result<&[u8]> {
        self.source.window(least)
    }

    /// The last word taken.
    pub fn last_word(&self) -> &[u8] {
        &self.word
    }

    /// Shows what is left of this line, as far as a line can be kept.
    pub fn look_at_line(&mut self) -> Result<&[u8]> {
        let mut most = LONGEST_WORD;
        while most < LONGEST_LINE && self.look_ahead(most)?.len() == most {
            most *= 2;
        }
        self.look_ahead(most)
    }

    /// Takes as many plainly written literals and zeros as are at hand, which may be none. Gives
    /// the largest variable number among them.
    pub fn take_clauses(&mut self, clauses: &mut Clauses, threads: usize) -> Result<u32> {
        // What threads scan beyond a comment is wasted, so they get no more than has just been plain.
        let threads = threads.min(MOST_USEFUL);
        let is_shared = threads > 1 && self.plain_run >= 2 * PIECE;
        let most =
            SHORT + if is_shared { self.plain_run.min(threads * MOST_PER_THREAD) } else { PIECE };
        let bytes = self.source.window(if is_shared { most } else { SHORT })?;
        let bytes = &bytes[..bytes.len().min(most)];
        let Stretch { length: at, largest, lines, line_start } = match is_shared {
            true => Stretch::scan_in_pieces(bytes, threads, clauses),
            false => Stretch::scan(bytes, bytes.len(), clauses),
        };
        let is_interrupted = bytes.len() - at >= SHORT;
        self.plain_run = if is_interrupted { 0 } else { self.plain_run.saturating_add(at) };
        let blank = bytes[line_start.unwrap_or(0)..at].iter().all(|&byte| is_separator(byte));
        self.line_is_fresh = blank && (self.line_is_fresh || lines > 0);
        self.line += lines;
        self.line_start = line_start.map_or(self.line_start, |start| self.offset + start as u64);
        self.advance(at);
        Ok(largest)
    }

    #[inline]
    fn advance(&mut self, count: usize) {
        self.source.consume(count);
        self.offset += count as u64;
    }
}
