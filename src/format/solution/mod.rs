//! Solvers' answers. docs/formats.md lists the forms that are read.

mod colour;
mod named;
mod several;
#[cfg(test)]
mod tests;

use std::io::{self, BufWriter, Write};

use super::source::HEAD;
use super::{Scanner, Source};
use crate::error::{Error, Result};
use crate::formula::{Answer, HashSet, Lit, Var, Verdict};
use colour::{Filter, Uncoloured};
pub use named::read_named;
pub use several::read_several;

/// The most characters on a `v` line.
const LINE: usize = 78;
const BUFFER: usize = 1 << 16;

/// Whether a file that starts with these bytes is a solution and not a proof.
pub fn recognise(head: &[u8]) -> bool {
    let mut filter = Filter::default();
    let plain: Vec<u8> = head.iter().copied().filter(|&byte| filter.keeps(byte)).collect();
    let lines = plain.split(|&byte| byte == b'\n' || byte == b'\r').map(<[u8]>::trim_ascii);
    match lines.into_iter().find(|line| !matches!(line, [] | [b'c', ..])) {
        // No step of a proof starts with a capital, and a solver's banner may.
        Some(line) => {
            b"svr<".contains(&line[0]) || line[0].is_ascii_uppercase() || verdict_of(line).is_some()
        }
        // Only a solver's log has more comments than are in sight.
        None => head.len() >= HEAD,
    }
}

/// What a solver wrote.
#[derive(Debug, Default)]
pub struct Solution {
    /// The verdict, if one was stated.
    pub verdict: Option<Verdict>,
    pub assignment: Vec<Lit>,
    /// The name of the text, and the line and column at which it ends.
    end: (String, u64, u64),
    /// Whether the last list of values lacks its 0.
    is_open: bool,
}

/// Reads a solution that states its verdict. Values with no final 0 must cover the `needed` variables.
pub fn read(source: Source, needed: impl IntoIterator<Item = Var>) -> Result<Answer> {
    scan(source)?.into_answer(needed)
}

impl Solution {
    fn into_answer(self, needed: impl IntoIterator<Item = Var>) -> Result<Answer> {
        let Some(verdict) = self.verdict else {
            return Err(self.error("there is no `s` line: is the output cut off?".into()));
        };
        self.ensure_whole(needed)?;
        Ok(Answer::new(verdict, self.assignment))
    }

    /// Z3 ends no model with 0, so such values count as cut off only if a `needed` variable has none.
    pub fn ensure_whole(&self, needed: impl IntoIterator<Item = Var>) -> Result<()> {
        if !self.is_open {
            return Ok(());
        }
        let given: HashSet<Var> = self.assignment.iter().map(|lit| lit.var()).collect();
        match needed.into_iter().find(|var| !given.contains(var)) {
            Some(var) => Err(self.error(format!(
                "the values do not end with 0, and variable {var} has none: is the output cut off?"
            ))),
            None => Ok(()),
        }
    }

    fn error(&self, cause: String) -> Error {
        Error::syntax(&self.end.0, self.end.1, self.end.2, cause)
    }
}

/// Reads a solver's output. Lines of any other form are its chatter, and are skipped.
pub fn scan(source: Source) -> Result<Solution> {
    let mut reader = Reader::new(source);
    reader.bare_model()?;
    while let Some(first) = reader.scanner.peek()? {
        reader.line(first)?;
    }
    reader.finish()
}

struct Reader {
    scanner: Scanner,
    solution: Solution,
    /// The different verdicts found in comments, which count only if no other line gives one.
    hints: Vec<Verdict>,
    /// Whether a line of bare numbers holds values.
    bare: bool,
    /// Whether the answer is in the form for a QBF.
    quantified: bool,
}

fn starts_number(byte: u8) -> bool {
    byte == b'-' || byte.is_ascii_digit()
}

fn is_list(line: &[u8]) -> bool {
    line.iter().all(|&byte| starts_number(byte) || byte.is_ascii_whitespace())
}

impl Reader {
    fn new(source: Source) -> Reader {
        let name = source.name().to_owned();
        Reader {
            scanner: Scanner::new(Source::from_reader(name, Uncoloured(source, Filter::default()))),
            solution: Solution::default(),
            hints: Vec::new(),
            bare: false,
            quantified: false,
        }
    }

    fn finish(self) -> Result<Solution> {
        let Reader { scanner, mut solution, hints, quantified, .. } = self;
        if let (None, &[hint]) = (solution.verdict, &hints[..]) {
            solution.verdict = Some(hint);
        }
        // A QBF solver's move may be partial, so there only an unfinished line shows a cut.
        if quantified && solution.is_open && !scanner.line_is_fresh() {
            return Err(scanner.error("the last line of values stops short: is it cut off?"));
        }
        solution.is_open &= !quantified;
        solution.end = (scanner.name().to_owned(), scanner.place().0, scanner.place().1);
        Ok(solution)
    }

    /// Glucose's result file is one list of literals and nothing else.
    fn bare_model(&mut self) -> Result<()> {
        let (scanner, mut model) = (&mut self.scanner, Vec::new());
        let mut is_open = true;
        while is_open && scanner.peek()?.is_some() && is_list(scanner.look_ahead(LINE)?) {
            is_open = literals(scanner, &mut model)?;
        }
        if !is_open && !model.is_empty() && scanner.peek()?.is_none() {
            (self.solution.verdict, self.solution.assignment) = (Some(Verdict::True), model);
        }
        Ok(())
    }

    fn line(&mut self, first: u8) -> Result<()> {
        let Reader { scanner, solution, .. } = self;
        if self.bare && starts_number(first) {
            solution.is_open = literals(scanner, &mut solution.assignment)?;
            self.bare = solution.is_open;
            return Ok(());
        }
        let verdict = match scanner.word()? {
            tag @ (b"v" | b"V") => {
                self.quantified |= tag == b"V";
                solution.is_open = literals(scanner, &mut solution.assignment)?;
                None
            }
            b"s" => Some(status(scanner, &mut self.quantified)?),
            b"r" => verdict_of(scanner.word()?),
            b"c" => {
                let word = scanner.word()?;
                let hint = HINTS.iter().find(|hint| hint.0 == word).map(|hint| hint.1);
                if let Some(hint) = hint.filter(|hint| !self.hints.contains(hint))
                    && scanner.peek_in_line()?.is_none()
                {
                    self.hints.push(hint);
                }
                None
            }
            word => {
                // A word in capitals is a verdict whatever follows. Any other must stand alone.
                let (verdict, is_loud) =
                    (verdict_of(word), word.iter().all(u8::is_ascii_uppercase));
                let starts_model = word.eq_ignore_ascii_case(b"sat");
                let is_alone = scanner.peek_in_line()?.is_none();
                let verdict = verdict.filter(|_| is_loud || is_alone);
                self.bare |= starts_model && verdict.is_some();
                verdict
            }
        };
        if verdict.is_some() {
            if solution.verdict.is_some() && solution.verdict != verdict {
                return Err(scanner.error("this verdict contradicts an earlier one"));
            }
            solution.verdict = verdict;
        }
        scanner.skip_line()
    }
}

/// The comments that are all the answer that CaDiCaL gives when it gives up, and CAQE by default.
const HINTS: [(&[u8], Verdict); 4] = [
    (b"UNKNOWN", Verdict::Unknown),
    (b"Unknown", Verdict::Unknown),
    (b"Satisfiable", Verdict::True),
    (b"Unsatisfiable", Verdict::False),
];

fn verdict_of(word: &[u8]) -> Option<Verdict> {
    match word {
        b"SATISFIABLE" | b"SAT" | b"sat" => Some(Verdict::True),
        b"UNSATISFIABLE" | b"UNSAT" | b"unsat" => Some(Verdict::False),
        b"UNKNOWN" | b"INDETERMINATE" | b"INDET" | b"UNDEF" | b"unknown" | b"timeout" => {
            Some(Verdict::Unknown)
        }
        _ => None,
    }
}

/// Reads the verdict of an `s` line.
fn status(scanner: &mut Scanner, quantified: &mut bool) -> Result<Verdict> {
    let word = scanner.word()?;
    // splr goes on with a colon and the name of the file.
    let verdict = match word.strip_suffix(b":").unwrap_or(word) {
        b"TRUE" => Some(Verdict::True),
        b"FALSE" => Some(Verdict::False),
        b"cnf" => {
            *quantified = true;
            return match scanner.word()? {
                b"1" => Ok(Verdict::True),
                b"0" => Ok(Verdict::False),
                b"-1" => Ok(Verdict::Unknown),
                _ => Err(scanner.unexpected("1, 0 or -1")),
            };
        }
        word => verdict_of(word),
    };
    verdict.ok_or_else(|| scanner.unexpected("SATISFIABLE, UNSATISFIABLE, UNKNOWN or cnf"))
}

/// Reads the rest of a line. Returns whether it did not end with 0.
fn literals(scanner: &mut Scanner, into: &mut Vec<Lit>) -> Result<bool> {
    let mut open = true;
    while scanner.peek_in_line()?.is_some() {
        let lit = scanner.literal()?;
        open = lit.is_some();
        into.extend(lit);
    }
    Ok(open)
}

/// Writes an answer for a CNF formula, or for a QBF with these counts of variables and clauses.
pub fn write(answer: &Answer, qbf: Option<(u32, u64)>, sink: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER, sink);
    write_verdict(answer.verdict, qbf, &mut out)?;
    if qbf.is_some() {
        answer.assignment.iter().try_for_each(|lit| writeln!(out, "V {lit} 0"))?;
    } else if answer.verdict == Verdict::True {
        write_values(&answer.assignment, &mut out)?;
    }
    out.flush()
}

/// Writes the `s` line of such an answer.
pub fn write_verdict(
    verdict: Verdict,
    qbf: Option<(u32, u64)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (number, word) = match verdict {
        Verdict::True => (1, "SATISFIABLE"),
        Verdict::False => (0, "UNSATISFIABLE"),
        Verdict::Unknown => (-1, "UNKNOWN"),
    };
    match qbf {
        Some((vars, clauses)) => writeln!(out, "s cnf {number} {vars} {clauses}"),
        None => writeln!(out, "s {word}"),
    }
}

/// Writes `v` lines, the last of which ends in 0.
pub fn write_values(model: &[Lit], out: &mut dyn Write) -> io::Result<()> {
    let (mut line, mut digits) = (String::from("v"), itoa::Buffer::new());
    for number in model.iter().map(|lit| lit.to_dimacs()).chain([0]) {
        let word = digits.format(number);
        if line.len() + word.len() >= LINE {
            writeln!(out, "{line}")?;
            line.truncate(1);
        }
        line.extend([" ", word]);
    }
    writeln!(out, "{line}")
}
