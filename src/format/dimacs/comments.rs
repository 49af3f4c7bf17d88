//! Skips comments, but for the lines that model counters read, and names if they are wanted.
//!
//! A comment that only starts like such a line, as `c ind 3 of the series` does, is a comment.

use super::Reading;
use super::names::Candidates;
use crate::error::{Error, Result};
use crate::format::{Scanner, Source};
use crate::formula::{Counting, Formula, ListKind, Lit, Statement, Var};

/// The tasks that are known to be tasks even with more words after them.
const KNOWN_TASKS: [&[u8]; 4] = [b"mc", b"wmc", b"pmc", b"pwmc"];
/// What follows the `c` in any line that [`read_statement`] takes.
const FIRST_WORDS: [&[u8]; 6] = [b"t", b"weights", b"MUST", b"p", b"ind", b"max"];

/// What the comments so far have said.
pub struct Comments {
    pub counting: Counting,
    /// `None` if names are not wanted.
    names: Option<Candidates>,
}

impl Comments {
    pub fn new(file: &str, how: &Reading) -> Comments {
        let counting = Counting { file: file.to_owned(), ..Counting::default() };
        Comments { counting, names: how.names.then(|| Candidates::new(how.memory_limit)) }
    }

    /// Reads a comment to the end of its line. After other words it has to start with a lone `c`.
    pub fn read(&mut self, scanner: &mut Scanner) -> Result<()> {
        let fresh = scanner.line_is_fresh();
        refuse_no_break_spaces(scanner)?;
        match scanner.word()? {
            b"c" if fresh => {
                let line = scanner.place().0;
                if let Some(names) = &mut self.names {
                    names.look(scanner)?;
                }
                if let Some(statement) = read_statement(scanner)? {
                    self.counting.push(statement, line);
                }
            }
            word if word != b"c" && !fresh => return Err(scanner.unexpected("a literal")),
            _ => {}
        }
        scanner.skip_line()
    }

    /// Reads Cachet's `w VAR P`.
    pub fn read_chance(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner.word()?;
        let line = scanner.place().0;
        let lit =
            scanner.peek_in_line()?.and_then(|_| scanner.literal().transpose()).transpose()?;
        let Some(lit) = lit.filter(|lit| lit.is_positive()) else {
            return Err(
                scanner.error("Cachet's weight line is `w VAR P`, with a positive variable")
            );
        };
        let text = scanner.rest_of_line()?;
        if !is_numeric(&text) || words(&text).skip(1).any(|word| word != b"0") {
            return Err(scanner.error("expected one number, the weight of the variable"));
        }
        self.counting.push(Statement::Chance(lit.var(), text), line);
        scanner.skip_line()
    }

    /// Gives the formula its counting lines and names. Returns what was odd about them.
    pub fn attach(self, formula: &mut Formula) -> Result<Option<String>> {
        formula.counting = self.counting;
        self.names.map_or(Ok(None), |names| names.attach(formula))
    }
}

/// A counting line that was pasted from a web page would otherwise pass for prose, and be dropped.
fn refuse_no_break_spaces(scanner: &mut Scanner) -> Result<()> {
    const NO_BREAK_SPACE: &str = "\u{a0}";
    const SIGHT: usize = 64;
    let has_one = |text: &[u8]| memchr::memmem::find(text, NO_BREAK_SPACE.as_bytes()).is_some();
    let with_blanks = |text: &[u8]| String::from_utf8_lossy(text).replace(['\u{a0}', '\x0b'], " ");
    let start = scanner.look_ahead(SIGHT)?;
    // Prose may be of any length, and is not held in memory.
    if start.len() == SIGHT
        && let Some(word) = words(with_blanks(start).as_bytes()).nth(1)
        && !FIRST_WORDS.iter().any(|known| known.starts_with(word))
    {
        return Ok(());
    }
    let line = scanner.look_at_line()?;
    if !has_one(line) {
        return Ok(());
    }
    let mut plain = Scanner::new(Source::from_bytes("", with_blanks(line)));
    if plain.word()? == b"c" && !matches!(read_statement(&mut plain), Ok(None)) {
        return Err(scanner.error("this counting line has a no-break space in place of a blank"));
    }
    Ok(())
}

fn read_statement(scanner: &mut Scanner) -> Result<Option<Statement>> {
    let keyword = match scanner.word()? {
        b"t" => return Ok(task(scanner.rest_of_line()?)),
        b"weights" => return Ok(weight_row(&scanner.rest_of_line()?)),
        b"MUST" => return read_factor(scanner),
        b"p" => [b"p ", scanner.word()?].concat(),
        word @ (b"ind" | b"max") => word.to_vec(),
        _ => return Ok(None),
    };
    if !scanner.peek_in_line()?.is_some_and(|byte| byte.is_ascii_digit() || byte == b'-') {
        return Ok(None);
    }
    if keyword == b"p weight" {
        return read_weight(scanner);
    }
    match ListKind::ALL.into_iter().find(|kind| kind.keyword().as_bytes() == keyword) {
        Some(kind) => read_list(scanner, kind),
        None => Ok(None),
    }
}

fn words(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> + Clone {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

fn is_integer(word: &[u8]) -> bool {
    let digits = word.strip_prefix(b"-").or(word.strip_prefix(b"+")).unwrap_or(word);
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

/// Whether a word may be a number of some kind: a decimal, a fraction, a power, a complex number.
fn is_numeric(word: &[u8]) -> bool {
    word.iter().find(|byte| !b"+-.(".contains(byte)).is_some_and(u8::is_ascii_digit)
}

fn task(text: Vec<u8>) -> Option<Statement> {
    let first = words(&text).next()?;
    let is_one_word = first.len() == text.len() && first[0].is_ascii_alphabetic();
    (is_one_word || KNOWN_TASKS.contains(&first)).then_some(Statement::Task(text))
}

fn weight_row(text: &[u8]) -> Option<Statement> {
    let is_row = !text.is_empty() && words(text).all(is_numeric);
    is_row.then(|| Statement::WeightRow(words(text).map(<[u8]>::to_vec).collect()))
}

fn read_factor(scanner: &mut Scanner) -> Result<Option<Statement>> {
    if scanner.word()? != b"MULTIPLY" || scanner.word()? != b"BY" {
        return Ok(None);
    }
    let text = scanner.rest_of_line()?;
    Ok(is_numeric(&text).then_some(Statement::Factor(text)))
}

fn read_weight(scanner: &mut Scanner) -> Result<Option<Statement>> {
    let lit = scanner.literal()?.ok_or_else(|| scanner.error("0 cannot have a weight"))?;
    match scanner.rest_of_line()? {
        text if text.is_empty() => Err(scanner.error("expected a weight, but the line ends")),
        text => Ok(Some(Statement::Weight(lit, text))),
    }
}

fn read_list(scanner: &mut Scanner, kind: ListKind) -> Result<Option<Statement>> {
    let text = scanner.rest_of_line()?;
    let (line, start) = scanner.place();
    let error = |word: &[u8], cause: String| {
        let column = start + (word.as_ptr().addr() - text.as_ptr().addr()) as u64;
        Error::syntax(scanner.name(), line, column, cause)
    };
    let is_zero = |word: &[u8]| word == b"0";
    let listed = || words(&text).take_while(|word| !is_zero(word));
    let is_closed = words(&text).skip(listed().count()).map(is_zero).eq([true]);
    // Prose starts with `max` and a number too often for anything but a perfect list to count.
    let is_lenient = kind != ListKind::Max;
    if let Some(word) = listed().find(|word| !is_integer(word)) {
        let cause = format!("expected a literal, found `{:.24}`", word.escape_ascii().to_string());
        return if is_closed && is_lenient { Err(error(word, cause)) } else { Ok(None) };
    }
    if !is_closed || listed().any(|word| word[0] == b'-') {
        return Ok(is_lenient.then_some(Statement::Doubtful(kind, text)));
    }
    let var = |word: &[u8]| {
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        let cause = || format!("the number is out of range: a variable is 1 to {}", Var::MAX);
        number.and_then(Lit::from_dimacs).map(Lit::var).ok_or_else(|| error(word, cause()))
    };
    Ok(Some(Statement::List(kind, listed().map(var).collect::<Result<_>>()?)))
}
