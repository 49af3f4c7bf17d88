//! Any number of models in one text, as enumerators and samplers print them.
//!
//! A 0 ends a model. In QDIMACS each literal may have its own 0, so there a move ends only at the
//! next `s` line, or at a `v` line that starts over with its first variable.

use super::{LINE, Reader, is_list, starts_number};
use crate::error::Result;
use crate::format::Source;
use crate::formula::{Answer, Lit, Var, Verdict};

struct Splitter<'a> {
    reader: Reader,
    each: &'a mut dyn FnMut(Answer, Option<u64>) -> Result<()>,
    /// The variables that a model with no final 0 has to cover.
    needed: &'a [Var],
    is_for_qbf: bool,
    has_answered: bool,
    /// Whether a line has shown that this is more than a list of samples.
    is_log: bool,
}

/// Hands each model or move to `each` as soon as it is read, or else the verdict alone. A model that ends
/// with a 0 comes with the number of times that it was drawn.
pub fn read_several(
    source: Source,
    is_for_qbf: bool,
    needed: &[Var],
    each: &mut dyn FnMut(Answer, Option<u64>) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::new(source);
    if is_for_qbf {
        reader.bare_model()?;
    }
    let mut splitter =
        Splitter { reader, each, needed, is_for_qbf, has_answered: false, is_log: false };
    while let Some(first) = splitter.reader.scanner.peek()? {
        splitter.line(first)?;
    }
    let Splitter { reader, each, has_answered, .. } = splitter;
    let mut last = reader.finish()?;
    if has_answered {
        if last.assignment.is_empty() {
            return Ok(());
        }
        last.verdict.get_or_insert(Verdict::True);
    }
    each(last.into_answer(needed.iter().copied())?, None)
}

impl Splitter<'_> {
    fn line(&mut self, first: u8) -> Result<()> {
        let Reader { scanner, solution, quantified, bare, .. } = &mut self.reader;
        let has_moves = self.is_for_qbf || *quantified;
        let head = scanner.look_ahead(LINE)?;
        let mut words = head.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let (tag, second) = (words.next().unwrap_or_default(), words.next());
        // UniGen leaves no blank after its `v`.
        let is_tagged = first == b'v' && tag.get(1).is_none_or(|&byte| starts_number(byte));
        let is_bare = starts_number(first) && (*bare || (!self.is_log && is_list(head)));
        let starts_over = || {
            let lit = str::from_utf8(second?).ok()?.parse().ok().and_then(Lit::from_dimacs)?;
            Some(lit.var() == solution.assignment.first()?.var())
        };
        match (tag, second) {
            _ if !has_moves && (is_tagged || is_bare) => return self.values(is_tagged),
            // PicoSAT ends with its count of models, and UniGen may start with an estimate.
            (b"s", Some(b"SOLUTIONS" | b"mc")) => {
                if words.next() == Some(b"0") {
                    solution.verdict.get_or_insert(Verdict::False);
                }
                return scanner.skip_line();
            }
            (b"s", _) => self.end_answer()?,
            (b"v", _) if !solution.is_open && starts_over() == Some(true) => self.end_answer()?,
            _ => self.is_log |= !matches!(first, b'c' | b'v'),
        }
        self.reader.line(first)
    }

    /// Reads a line of values, with the ends of any number of models.
    fn values(&mut self, is_tagged: bool) -> Result<()> {
        if is_tagged {
            self.reader.scanner.skip_mark();
            self.is_log = true;
        } else {
            self.reader.bare = true;
        }
        while let Some(first) = self.reader.scanner.peek_in_line()? {
            let Reader { scanner, solution, .. } = &mut self.reader;
            // UniGen ends a sample that it drew N times with `0:N`.
            let times = if first == b'0' && scanner.look_ahead(2)? == b"0:" {
                let word = str::from_utf8(&scanner.word()?[2..]).ok();
                let times = word.and_then(|word| word.parse().ok()).filter(|&times| times > 0);
                times.ok_or_else(|| scanner.unexpected("a count after `0:`"))?
            } else if let Some(lit) = scanner.literal()? {
                solution.assignment.push(lit);
                solution.is_open = true;
                continue;
            } else {
                1
            };
            self.end_model(times)?;
        }
        Ok(())
    }

    fn end_model(&mut self, times: u64) -> Result<()> {
        let Reader { scanner, solution, .. } = &mut self.reader;
        solution.is_open = false;
        match solution.verdict {
            None | Some(Verdict::True) => {}
            _ if self.has_answered => {
                return Err(scanner.error("this model comes after a verdict that there is none"));
            }
            // The values of a solver that has given up are no model.
            _ => return Ok(()),
        }
        // An enumerator goes on to say that what is left is unsatisfiable, or that it gave up.
        (solution.verdict, self.has_answered) = (None, true);
        let answer = Answer::new(Verdict::True, std::mem::take(&mut solution.assignment));
        (self.each)(answer, Some(times))
    }

    /// Hands over the values so far, if they have their verdict, since other values follow.
    fn end_answer(&mut self) -> Result<()> {
        let Reader { scanner, solution, quantified, .. } = &mut self.reader;
        let Some(verdict) = solution.verdict.filter(|_| !solution.assignment.is_empty()) else {
            return Ok(());
        };
        solution.is_open &= !*quantified;
        solution.end = (scanner.name().to_owned(), scanner.place().0, scanner.place().1);
        solution.ensure_whole(self.needed.iter().copied())?;
        (solution.is_open, self.has_answered) = (false, true);
        (self.each)(Answer::new(verdict, std::mem::take(&mut solution.assignment)), None)
    }
}
