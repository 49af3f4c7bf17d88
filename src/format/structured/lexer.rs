//! Names and punctuation, as QCSP, QCIR and judgement proofs write them. `#` starts a comment.

use std::io::BufRead;

use crate::error::{Error, Result};
use crate::format::Source;
use crate::qcsp::Guard;

/// The most bytes in a name.
const MAX_NAME: usize = 255;
/// The most names and punctuation marks in a file.
const MAX_TOKENS: u32 = 1 << 25;

const SYMBOLS: [&str; 12] = ["(", ")", ",", ";", ":", ".", "&", "-", "=", "<", "<=", "!="];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token {
    Name,
    Symbol(&'static str),
    End,
}

/// A line and a column, both from 1.
#[derive(Clone, Copy, Debug)]
pub struct Place(u64, u64);

/// Reads one token ahead.
pub struct Lexer {
    source: Source,
    token: Token,
    text: String,
    /// Where the token starts.
    place: Place,
    /// Where the next byte stands.
    next: Place,
    after_return: bool,
    count: u32,
    /// How many tokens after the last `:` this one is.
    since_colon: u32,
}

impl Lexer {
    pub fn new(source: Source) -> Result<Lexer> {
        let (place, text) = (Place(1, 1), String::new());
        let mut lexer = Lexer {
            source,
            token: Token::End,
            text,
            place,
            next: place,
            after_return: false,
            count: 0,
            since_colon: u32::MAX,
        };
        lexer.advance()?;
        Ok(lexer)
    }

    /// The source's guard. It is charged for each byte, which covers what a reader keeps of it.
    pub fn guard(&mut self) -> &mut Guard {
        &mut self.source.guard
    }

    pub fn place(&self) -> Place {
        self.place
    }

    pub fn at_end(&self) -> bool {
        self.token == Token::End
    }

    /// The next token, if it is a name.
    pub fn peek_name(&self) -> Option<&str> {
        (self.token == Token::Name).then_some(&self.text)
    }

    /// Whether the next token is this name or punctuation mark.
    pub fn at(&self, text: &str) -> bool {
        match self.token {
            Token::Name => self.text == text,
            Token::Symbol(symbol) => symbol == text,
            Token::End => false,
        }
    }

    /// Takes the next token if it is `text`.
    pub fn eat(&mut self, text: &str) -> Result<bool> {
        let found = self.at(text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text)? { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Takes a name, which the grammar calls `what`.
    pub fn name(&mut self, what: &str) -> Result<(String, Place)> {
        let name = (self.peek_name().ok_or_else(|| self.expected(what))?.to_owned(), self.place);
        self.advance()?;
        Ok(name)
    }

    /// Takes a name that may be a negative integer, or a range with such ends, as in `-3..-1`.
    pub fn element(&mut self, what: &str) -> Result<(String, Place)> {
        let (place, mut element) = (self.place, String::new());
        loop {
            if self.eat("-")? {
                self.peek_name()
                    .filter(|name| name.starts_with(|c: char| c.is_ascii_digit()))
                    .ok_or_else(|| self.expected("digits after `-`"))?;
                element.push('-');
            }
            let (name, Place(line, column)) = self.name(what)?;
            element += &name;
            if !self.at("-") || (self.place.0, self.place.1) != (line, column + name.len() as u64) {
                return Ok((element, place));
            } else if !name.ends_with("..") {
                return Err(self.error(
                    self.place,
                    "an element has no `-` within it; a range is written as in `1..9`",
                ));
            }
        }
    }

    /// Whether a name with this mark stands in a tuple further on. The rest of the file is then held in memory.
    pub fn has_later_tuple_with(&mut self, mark: &str) -> Result<bool> {
        let mut guard = std::mem::take(self.guard());
        let source = std::mem::replace(&mut self.source, Source::from_bytes("", []));
        let (file, text) = source.into_text(1, &mut guard)?;
        let code = text
            .split(['\n', '\r'])
            .flat_map(|line| line.split('#').next())
            .collect::<Vec<&str>>()
            .join(" ");
        let is_listed = code
            .split('(')
            .skip(1)
            .filter_map(|rest| rest.split_once(')'))
            .any(|(tuple, _)| tuple.contains(mark) && !tuple.contains(':'));
        self.source = Source::from_bytes(file, text);
        *self.guard() = guard;
        Ok(is_listed)
    }

    pub fn number(&mut self, what: &str) -> Result<usize> {
        let number = self.peek_name().and_then(|name| name.parse().ok());
        let number = number.ok_or_else(|| self.expected(what))?;
        self.advance()?;
        Ok(number)
    }

    /// Reads items with commas between them, perhaps none, and then `close`.
    pub fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Lexer) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close)? {
            if !items.is_empty() && !self.eat(",")? {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn error(&self, Place(line, column): Place, cause: impl Into<String>) -> Error {
        Error::syntax(self.source.name(), line, column, cause)
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.token {
            Token::Name => format!("`{}`", self.text),
            Token::Symbol(symbol) => format!("`{symbol}`"),
            Token::End => "the end of the file".to_owned(),
        };
        self.error(self.place, format!("expected {what}, found {found}"))
    }

    fn advance(&mut self) -> Result<()> {
        self.skip_while(|byte| byte.is_ascii_whitespace())?;
        while self.byte()? == Some(b'#') {
            self.skip_while(|byte| byte != b'\n' && byte != b'\r')?;
            self.skip_while(|byte| byte.is_ascii_whitespace())?;
        }
        self.place = self.next;
        self.count += 1;
        if self.count > MAX_TOKENS {
            return Err(
                self.error(self.place, "the file has more than 2^25 names and punctuation marks")
            );
        }
        let Some(first) = self.byte()? else {
            self.token = Token::End;
            return Ok(());
        };
        let mut bytes = std::mem::take(&mut self.text).into_bytes();
        bytes.clear();
        // A dot may be part of a name, except where it can end a binder, as in `exists x:s.R(x)`.
        self.since_colon = if first == b':' { 0 } else { self.since_colon.saturating_add(1) };
        let marks: &[u8] = if self.since_colon <= 2 { b"_[]" } else { b"_[]." };
        let in_name =
            |byte: u8| byte.is_ascii_alphanumeric() || marks.contains(&byte) || !byte.is_ascii();
        self.skip_while(|byte| {
            let belongs = match bytes.len() {
                0 => true,
                length if in_name(first) => length <= MAX_NAME && in_name(byte),
                length => length == 1 && byte == b'=' && b"<!".contains(&first),
            };
            bytes.extend(belongs.then_some(byte));
            belongs
        })?;
        if bytes.len() > MAX_NAME {
            return Err(self.error(self.place, format!("a name is longer than {MAX_NAME} bytes")));
        }
        self.text = String::from_utf8(bytes)
            .map_err(|_| self.error(self.place, "a name is not valid UTF-8"))?;
        let stray = self.text.chars().find(|&c| !c.is_alphanumeric() && !"_[].".contains(c));
        self.token = match (stray, SYMBOLS.iter().find(|&&symbol| symbol == self.text)) {
            (_, Some(symbol)) => Token::Symbol(symbol),
            (None, None) => Token::Name,
            (Some(stray), None) => {
                return Err(self.error(self.place, format!("unexpected character {stray:?}")));
            }
        };
        Ok(())
    }

    fn byte(&mut self) -> Result<Option<u8>> {
        match self.source.fill_buf() {
            Ok(buffer) => Ok(buffer.first().copied()),
            Err(error) => Err(Error::io(self.source.name(), error)),
        }
    }

    fn skip_while(&mut self, mut skips: impl FnMut(u8) -> bool) -> Result<()> {
        loop {
            let buffer = match self.source.fill_buf() {
                Ok(buffer) => buffer,
                Err(error) => return Err(Error::io(self.source.name(), error)),
            };
            let length = buffer.iter().take_while(|&&byte| skips(byte)).count();
            for &byte in &buffer[..length] {
                match byte {
                    b'\n' if self.after_return => {}
                    b'\n' | b'\r' => self.next = Place(self.next.0 + 1, 1),
                    _ => self.next.1 += 1,
                }
                self.after_return = byte == b'\r';
            }
            let done = length < buffer.len() || buffer.is_empty();
            self.source.consume(length);
            self.guard().spend(length)?;
            if done {
                return Ok(());
            }
        }
    }
}
