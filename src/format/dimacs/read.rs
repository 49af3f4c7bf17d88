//! Reads the header, the prefix and the clauses.

use super::{comments, sat};
use crate::error::{Error, Result};
use crate::format::{Scanner, Source};
use crate::formula::{Clauses, Formula, HashSet, Quantifier, Var};

/// The most bytes of text, after decompression.
const LONGEST_TEXT: u64 = 1 << 35;

/// How to read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    /// Whether fewer clauses than the header declares are accepted.
    pub relaxed: bool,
    /// The most bytes that the clauses may take.
    pub memory: Option<u64>,
}

struct Reader {
    scanner: Scanner,
    formula: Formula,
    /// The declared counts of variables and clauses.
    header: Option<(u32, u64)>,
    bound: HashSet<Var>,
}

/// The formula, and a warning if the file was odd.
pub fn read(source: Source, how: &Reading) -> Result<(Formula, Option<String>)> {
    let (scanner, formula) = (Scanner::new(source), Formula::new());
    let mut reader = Reader { scanner, formula, header: None, bound: HashSet::default() };
    while let Some(byte) = reader.scanner.peek()? {
        match byte {
            b'-' | b'+' | b'0'..=b'9' => reader.clauses()?,
            b'c' => comments::read(&mut reader.scanner, &mut reader.formula.counting)?,
            b'e' | b'a' => reader.block()?,
            b'p' => {
                if let Some(formula) = reader.header()? {
                    return Ok((formula, None));
                }
            }
            // The trailer of SATLIB's files, and DOS's end of text.
            b'%' | 0x1a if reader.scanner.line_is_fresh() => reader.scanner.drain()?,
            _ => return Err(reader.stray(byte)),
        }
        reader.check_limits(how)?;
    }
    reader.finish(how.relaxed)
}

impl Reader {
    fn has_clauses(&self) -> bool {
        !(self.formula.clauses.is_empty() && self.formula.clauses.lits.is_empty())
    }

    fn clauses(&mut self) -> Result<()> {
        let Formula { clauses, var_count, .. } = &mut self.formula;
        let before = self.scanner.offset();
        *var_count = self.scanner.take_clauses(clauses)?.max(*var_count);
        if self.scanner.offset() == before {
            match self.scanner.literal()? {
                Some(lit) => {
                    *var_count = lit.var().number().max(*var_count);
                    clauses.lits.push(lit);
                }
                None => clauses.end_clause(),
            }
        }
        Ok(())
    }

    /// Gives the whole formula if the header says that it is not in clauses.
    fn header(&mut self) -> Result<Option<Formula>> {
        let late = self.has_clauses() || self.formula.quantified;
        let scanner = &mut self.scanner;
        if scanner.word()? != b"p" {
            return Err(scanner.unexpected("a literal"));
        }
        if self.header.is_some() {
            return Err(scanner.error("a second header"));
        } else if late {
            return Err(scanner.error("the header comes after quantifiers or clauses"));
        }
        let clausal = match scanner.word()? {
            b"cnf" => true,
            b"sat" | b"satx" | b"sate" | b"satex" => false,
            b"wcnf" => return Err(scanner.error("weighted (MaxSAT) formulas are not supported")),
            b"inccnf" => return Err(scanner.error("incremental formulas are not supported")),
            _ => return Err(scanner.unexpected("`cnf` or `sat`")),
        };
        let vars = scanner.integer("the number of variables")?;
        let Some(vars) = u32::try_from(vars).ok().filter(|&vars| vars <= Var::MAX) else {
            return Err(scanner.error(format!("the number of variables is not 0 to {}", Var::MAX)));
        };
        if !clausal {
            return sat::read(scanner, vars).map(Some);
        }
        let clauses = scanner.integer("the number of clauses")?.try_into();
        let clauses = clauses.map_err(|_| scanner.error("the number of clauses is negative"))?;
        self.header = Some((vars, clauses));
        match scanner.word()? {
            b"" => Ok(None),
            b"c" => scanner.skip_line().map(|()| None),
            _ => Err(scanner.unexpected("the end of the header")),
        }
    }

    fn block(&mut self) -> Result<()> {
        let quantifier = match self.scanner.word()? {
            b"e" => Quantifier::Exists,
            b"a" => Quantifier::Forall,
            _ => return Err(self.scanner.unexpected("a literal")),
        };
        if self.has_clauses() {
            return Err(self.scanner.error("a quantifier comes after a clause"));
        }
        self.formula.quantified = true;
        let (line, scanner) = (self.scanner.place().0, &mut self.scanner);
        loop {
            match scanner.peek()? {
                Some(b'c') => comments::read(scanner, &mut self.formula.counting)?,
                Some(b'e' | b'a') | None => {
                    return Err(scanner.error(format!("the block of line {line} has no closing 0")));
                }
                Some(_) => match scanner.literal()? {
                    None => return Ok(()),
                    Some(lit) if !lit.is_positive() => {
                        let cause = format!("the block of line {line} binds the negative {lit}");
                        return Err(scanner.error(cause));
                    }
                    Some(lit) if !self.bound.insert(lit.var()) => {
                        return Err(scanner.error(format!("variable {lit} is bound twice")));
                    }
                    Some(lit) => self.formula.bind(quantifier, lit.var()),
                },
            }
        }
    }

    fn stray(&mut self, first: u8) -> Error {
        let word = self.scanner.word().map(<[u8]>::to_vec);
        match (first, word) {
            (_, Err(error)) => error,
            (b'x', Ok(word)) if word[1..].iter().all(|b| b.is_ascii_digit() || *b == b'-') => {
                self.scanner.error("XOR constraints (`x` lines) are not supported")
            }
            (_, Ok(word)) if word == b"d" => {
                self.scanner.error("dependencies (`d` lines of DQDIMACS) are not supported")
            }
            _ => self.scanner.unexpected("a literal"),
        }
    }

    fn check_limits(&self, how: &Reading) -> Result<()> {
        let (literals, clauses) = (self.formula.clauses.lits.len(), self.formula.clauses.len());
        let cause = if literals.max(clauses) > Clauses::MAX_LITERALS {
            "the formula has more than 2^30 literals or clauses"
        } else if self.scanner.offset() > LONGEST_TEXT {
            "the text is longer than 32 GiB"
        } else if how.memory.is_some_and(|most| (4 * literals + 24 * clauses) as u64 > most) {
            "the formula does not fit in the memory limit"
        } else {
            return Ok(());
        };
        Err(Error::limit(format!("{}:{}: {cause}", self.scanner.name(), self.scanner.place().0)))
    }

    fn finish(self, relaxed: bool) -> Result<(Formula, Option<String>)> {
        if self.header.is_none() && !self.has_clauses() {
            return Err(self.scanner.error("there is no header and no clause"));
        }
        let Reader { scanner, mut formula, header, .. } = self;
        let mut oddities = Vec::new();
        let clauses = &mut formula.clauses;
        if clauses.lits.len() > clauses.ends.last().map_or(0, |&end| end as usize) {
            if header.is_none_or(|(_, declared)| declared != clauses.len() as u64 + 1) {
                return Err(scanner.error("the last clause has no closing 0: is the file cut off?"));
            }
            clauses.end_clause();
            oddities.push("the last clause has no closing 0".to_owned());
        }
        let (vars, count) = (formula.var_count, clauses.len() as u64);
        match header {
            None => oddities.push("there is no `p cnf` header".to_owned()),
            Some((_, declared)) if count < declared && !relaxed => {
                return Err(scanner.error(format!(
                    "the header declares {declared} clauses, but the file ends after {count}: \
                     is it cut off? (--relaxed accepts it)"
                )));
            }
            Some((v, c)) if v < vars || c != count => oddities.push(format!(
                "the header declares {v} variables and {c} clauses, but there are {} and {count}",
                v.max(vars)
            )),
            Some(_) => {}
        }
        formula.var_count = vars.max(header.map_or(0, |(declared, _)| declared));
        if let Some(projection) = &mut formula.counting.projection {
            projection.sort_unstable();
            projection.dedup();
        }
        let warning = format!("{}: {}", scanner.name(), oddities.join("; "));
        Ok((formula, (!oddities.is_empty()).then_some(warning)))
    }
}
