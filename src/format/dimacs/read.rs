//! Reads the header, the prefix and the clauses.

use super::comments::Comments;
use super::foreign::{self, Foreign};
use super::sat;
use crate::encoding::{Relation, Sink, Steps};
use crate::error::{Error, Result};
use crate::format::source::END_OF_TEXT;
use crate::format::{Scanner, Source};
use crate::formula::{Clauses, Formula, HashSet, Lit, Quantifier, Statement, Var, Xor};
use crate::qcsp::Guard;

/// The most bytes of text, after decompression.
const LONGEST_TEXT: u64 = 1 << 35;
const PROJECTED_DIALECT: &str =
    "a projection by `p pcnf` and `vp` lines is not supported; write `p cnf` and `c p show VARS 0`";

/// How to read an input. Start from `Reading::default()` and set fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Whether fewer clauses than the header declares are accepted.
    pub relaxed: bool,
    /// Whether a file with no quantifier line is a QBF all the same.
    pub quantified: bool,
    /// The most bytes that the clauses, or a QCIR or QCSP input, may take.
    pub memory_limit: Option<u64>,
    /// Whether comments such as `c 12 NAME` and `c varname 12 NAME` name variables. The names are
    /// then carried to the simplified formula, the map and the answer.
    pub names: bool,
    /// The most threads to scan a large input on, which never changes the result. By default, 0,
    /// only the caller's is used.
    pub threads: usize,
}

struct Reader {
    scanner: Scanner,
    formula: Formula,
    comments: Comments,
    /// The XOR lines, which become clauses only once the number of variables is known.
    xors: Clauses,
    /// Likewise the lines of KNF, each with its bound. Only its header allows them.
    cardinalities: Option<Vec<(i64, Vec<Lit>)>>,
    /// The declared counts of variables and clauses.
    header: Option<(u32, u64)>,
    bound: HashSet<Var>,
    speaks_of_maxsat: bool,
}

/// The formula, and a warning if the file was odd.
pub fn read(source: Source, how: &Reading) -> Result<(Formula, Option<String>)> {
    read_within(source, how, &mut Guard::default())
}

/// Like [`read`]. The guard is for `p sat`, whose clauses take far more room and time than its text.
pub fn read_within(
    source: Source,
    how: &Reading,
    guard: &mut Guard,
) -> Result<(Formula, Option<String>)> {
    let mut reader = Reader {
        comments: Comments::new(source.name(), how),
        scanner: Scanner::new(source),
        formula: Formula::new(),
        xors: Clauses::default(),
        cardinalities: None,
        header: None,
        bound: HashSet::default(),
        speaks_of_maxsat: false,
    };
    reader.opening()?;
    while let Some(byte) = reader.scanner.peek()? {
        match byte {
            b'-' | b'+' | b'0'..=b'9' => reader.clauses(how.threads)?,
            b'c' => reader.comments.read(&mut reader.scanner)?,
            b'x' => reader.xor()?,
            b'k' if reader.cardinalities.is_some() => reader.cardinality(guard)?,
            b'w' if reader.starts_chance()? => reader.comments.read_chance(&mut reader.scanner)?,
            b'e' | b'a' => reader.block()?,
            b'p' => {
                if let Some(declared) = reader.header()? {
                    let Reader { scanner, comments, .. } = &mut reader;
                    let mut formula = sat::read(scanner, declared, comments, guard)?;
                    let oddities = Vec::from_iter(reader.comments.attach(&mut formula)?);
                    return Ok((formula, warning(&reader.scanner, &oddities)));
                }
            }
            b'%' | END_OF_TEXT if reader.scanner.line_is_fresh() => reader.trailer(byte)?,
            _ => return Err(reader.stray()),
        }
        reader.check_limits(how)?;
    }
    reader.finish(how.relaxed, guard)
}

fn warning(scanner: &Scanner, oddities: &[String]) -> Option<String> {
    (!oddities.is_empty()).then(|| format!("{}: {}", scanner.name(), oddities.join("; ")))
}

/// Whether the list ends in literals with no 0 after them.
fn is_open(list: &Clauses) -> bool {
    list.lits.len() > list.ends.last().map_or(0, |&end| end as usize)
}

fn is_weight(word: &[u8]) -> bool {
    word.iter().all(|&byte| byte.is_ascii_digit() || byte == b'.')
}

impl Reader {
    fn has_clauses(&self) -> bool {
        [&self.formula.clauses, &self.xors].iter().any(|list| !list.is_empty() || is_open(list))
            || self.cardinalities.as_ref().is_some_and(|lines| !lines.is_empty())
    }

    /// Whether one of Cachet's lines comes next, between two clauses.
    fn starts_chance(&mut self) -> Result<bool> {
        let is_free = self.scanner.line_is_fresh() && !is_open(&self.formula.clauses);
        Ok(is_free && matches!(self.scanner.look_ahead(2)?, [_, b' ' | b'\t', ..]))
    }

    /// Reads the comments at the start, and refuses a foreign format by what follows or by its name.
    fn opening(&mut self) -> Result<()> {
        let scanner = &mut self.scanner;
        self.speaks_of_maxsat = foreign::speaks_of_maxsat(scanner.look_at_text(foreign::SIGHT)?);
        while scanner.peek()? == Some(b'c') && scanner.offset() <= LONGEST_TEXT {
            self.comments.read(scanner)?;
        }
        let named = Foreign::of_name(scanner.name());
        let text = scanner.look_at_text(foreign::SIGHT)?;
        let has_header = matches!(text, [b'p', next, ..] if next.is_ascii_whitespace());
        match (Foreign::of_opening(text), named) {
            (Some(format), _) => Err(scanner.error(format.refusal("text"))),
            (None, _) if text.is_empty() => Ok(()),
            // A header outweighs the name, except that MaxSAT with no weights has `p cnf` too.
            (None, Some(format)) if !has_header || format == Foreign::Wcnf => {
                Err(scanner.error(format.refusal("name")))
            }
            _ => Ok(()),
        }
    }

    fn clauses(&mut self, threads: usize) -> Result<()> {
        let Formula { clauses, var_count, .. } = &mut self.formula;
        let before = self.scanner.offset();
        *var_count = self.scanner.take_clauses(clauses, threads)?.max(*var_count);
        if self.scanner.offset() == before {
            let may_be_weight = self.header.is_none() && !is_open(clauses);
            let scanner = &mut self.scanner;
            let lit = scanner.literal().map_err(|error| match error {
                Error::Syntax { message, .. }
                    if may_be_weight && is_weight(scanner.last_word()) =>
                {
                    scanner.error(format!("{message}; {}", foreign::IF_WEIGHTS))
                }
                other => other,
            });
            match lit? {
                Some(lit) => {
                    *var_count = lit.var().number().max(*var_count);
                    clauses.lits.push(lit);
                }
                None => clauses.end_clause(),
            }
        }
        Ok(())
    }

    /// Reads `x1 2 -3 0` or `x 1 2 -3 0`. Only the end of the file can leave it without its 0.
    fn xor(&mut self) -> Result<()> {
        let after_mark = self.scanner.look_ahead(2)?.get(1).copied();
        if after_mark.is_some_and(|byte| !b"0123456789+- \t".contains(&byte)) {
            return Err(self.stray());
        }
        let (line, scanner) = (self.scanner.place().0, &mut self.scanner);
        if is_open(&self.formula.clauses) {
            return Err(scanner.error("the clause before this XOR has no closing 0"));
        }
        scanner.skip_mark();
        let start = self.xors.lits.len();
        let unclosed = |scanner: &Scanner| {
            scanner.error(format!("the XOR of line {line} has no closing 0: is it cut off?"))
        };
        while self.xors.lits.len() <= Clauses::MAX_LITERALS {
            match scanner.peek()? {
                None if self.xors.lits.len() > start => break,
                None | Some(b'x') => return Err(unclosed(scanner)),
                Some(b'c') => self.comments.read(scanner)?,
                Some(_) => {
                    let Some(lit) = scanner.literal()? else {
                        self.xors.end_clause();
                        break;
                    };
                    self.formula.var_count = self.formula.var_count.max(lit.var().number());
                    self.xors.lits.push(lit);
                }
            }
        }
        Ok(())
    }

    /// Reads `k 2 1 -3 4 0`, which asks for at least 2 of the literals.
    fn cardinality(&mut self, guard: &mut Guard) -> Result<()> {
        let (scanner, mut lits) = (&mut self.scanner, Vec::new());
        if scanner.word()? != b"k" {
            return Err(scanner.unexpected("a literal"));
        } else if is_open(&self.formula.clauses) {
            return Err(scanner.error("the clause before this line has no closing 0"));
        }
        let bound = scanner.integer("a bound")?;
        loop {
            guard.spend(1)?;
            scanner
                .peek()?
                .ok_or_else(|| scanner.error("the last line has no closing 0: is it cut off?"))?;
            let Some(lit) = scanner.literal()? else { break };
            self.formula.var_count = self.formula.var_count.max(lit.var().number());
            lits.push(lit);
        }
        self.cardinalities.get_or_insert_default().push((bound, lits));
        Ok(())
    }

    /// Reads what follows the mark that ends the clauses. In SATLIB's files that is a lone 0.
    fn trailer(&mut self, mark: u8) -> Result<()> {
        let (line, scanner) = (self.scanner.place().0, &mut self.scanner);
        scanner.skip_line()?;
        while let Some(byte) = scanner.peek()? {
            match byte {
                b'c' => self.comments.read(scanner)?,
                b'%' | END_OF_TEXT | 0 => scanner.skip_line()?,
                _ if scanner.word()? == b"0" => {}
                _ => {
                    let mark = if mark == b'%' { "`%`" } else { "end-of-text mark (Ctrl-Z)" };
                    return Err(scanner.error(format!(
                        "the {mark} of line {line} ends the formula, but more follows it"
                    )));
                }
            }
        }
        Ok(())
    }

    /// Gives the number of variables if the header says that a `p sat` formula follows.
    fn header(&mut self) -> Result<Option<u32>> {
        let has_clauses = self.has_clauses();
        let scanner = &mut self.scanner;
        if scanner.word()? != b"p" {
            return Err(scanner.unexpected("a literal"));
        }
        let (line, column) = scanner.place();
        if self.header.is_some() && has_clauses {
            return Err(scanner.error("a second header, after clauses"));
        } else if self.header.is_none() && (has_clauses || self.formula.quantified) {
            return Err(scanner.error("the header comes after quantifiers or clauses"));
        }
        let clausal = match scanner.word()? {
            b"cnf" => true,
            b"knf" if cfg!(feature = "knf") => {
                self.cardinalities.get_or_insert_default();
                true
            }
            b"sat" | b"satx" | b"sate" | b"satex" => false,
            b"pcnf" => return Err(scanner.error(PROJECTED_DIALECT)),
            word => {
                return Err(match Foreign::of_header(word) {
                    Some(format) => scanner.error(format.refusal("header")),
                    None => scanner.unexpected("`cnf` or `sat`"),
                });
            }
        };
        let vars = scanner.integer("the number of variables")?;
        let Some(vars) = u32::try_from(vars).ok().filter(|&vars| vars <= Var::MAX) else {
            return Err(scanner.error(format!("the number of variables is not 0 to {}", Var::MAX)));
        };
        let differs = |scanner: &Scanner| {
            Error::syntax(scanner.name(), line, column, "a second header, unlike the first")
        };
        if !clausal {
            return if self.header.is_some() { Err(differs(scanner)) } else { Ok(Some(vars)) };
        }
        let clauses = scanner.integer("the number of clauses")?.try_into();
        let clauses = clauses.map_err(|_| scanner.error("the number of clauses is negative"))?;
        if self.header.replace((vars, clauses)).is_some_and(|first| first != (vars, clauses)) {
            return Err(differs(scanner));
        }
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
            let is_cube = quantifier == Quantifier::Forall && !self.formula.quantified;
            let hint = if is_cube { "; the assumptions of iCNF are not supported" } else { "" };
            return Err(self.scanner.error(format!("a quantifier comes after a clause{hint}")));
        }
        self.formula.quantified = true;
        let (line, scanner) = (self.scanner.place().0, &mut self.scanner);
        loop {
            match scanner.peek()? {
                Some(b'c') => self.comments.read(scanner)?,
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

    fn stray(&mut self) -> Error {
        let starts_clause = !is_open(&self.formula.clauses);
        let cause = match self.scanner.word() {
            Err(error) => return error,
            Ok(b"d") => "dependencies (`d` lines of DQDIMACS) are not supported",
            Ok(b"vp") => PROJECTED_DIALECT,
            Ok(word) => match Foreign::of_mark(word) {
                Some(format) if starts_clause => &format.refusal("text"),
                _ => return self.scanner.unexpected("a literal"),
            },
        };
        self.scanner.error(cause)
    }

    fn check_limits(&self, how: &Reading) -> Result<()> {
        let (literals, clauses) = Xor::most_written(self.xors.lits.len());
        let literals = literals + self.formula.clauses.lits.len();
        let clauses = clauses + self.formula.clauses.len() + self.xors.len();
        let bytes = Clauses::bytes_when_loaded(literals, clauses);
        let cause = if literals.max(clauses) > Clauses::MAX_LITERALS {
            "the formula has more than 2^30 literals or clauses"
        } else if self.scanner.offset() > LONGEST_TEXT {
            "the text is longer than 32 GiB"
        } else if how.memory_limit.is_some_and(|most| bytes as u64 > most) {
            "the formula does not fit in the memory limit"
        } else {
            return Ok(());
        };
        Err(Error::limit(format!("{}:{}: {cause}", self.scanner.name(), self.scanner.place().0)))
    }

    fn finish(mut self, relaxed: bool, guard: &mut Guard) -> Result<(Formula, Option<String>)> {
        if self.header.is_none() && !self.has_clauses() {
            return Err(self.scanner.error("there is no header and no clause"));
        }
        let cardinalities = self.cardinalities.take().unwrap_or_default();
        let Reader { scanner, mut formula, comments, mut xors, header, speaks_of_maxsat, .. } =
            self;
        let mut oddities = Vec::new();
        let clauses = &mut formula.clauses;
        let closed = (clauses.len() + xors.len() + cardinalities.len()) as u64;
        if let Some(list) = [&mut *clauses, &mut xors].into_iter().find(|list| is_open(list)) {
            if header.is_none_or(|(_, declared)| declared != closed + 1) {
                return Err(scanner.error("the last clause has no closing 0: is the file cut off?"));
            }
            list.end_clause();
            oddities.push("the last clause has no closing 0".to_owned());
        }
        let (vars, count) =
            (formula.var_count, (clauses.len() + xors.len() + cardinalities.len()) as u64);
        // WCNF needs no header, and with no hard clause each of its lines is a clause of CNF too.
        let looks_weighted = header.is_none()
            && !formula.quantified
            && xors.is_empty()
            && clauses.iter().all(|clause| clause.first().is_some_and(|lit| lit.is_positive()));
        match header {
            None if looks_weighted && speaks_of_maxsat => {
                return Err(scanner.error(Foreign::Wcnf.refusal("comments")));
            }
            None if looks_weighted => oddities.push(format!(
                "there is no `p cnf` header, and each clause starts with a positive number; {}",
                foreign::IF_WEIGHTS
            )),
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
        if let Some((_, declared)) = header
            && let expected = (declared as usize).saturating_sub(xors.len() + cardinalities.len())
            && let Some(at) = (expected..clauses.len()).position(|at| clauses.get(at).is_empty())
        {
            oddities.push(format!(
                "clause {} is a lone 0, the empty clause, which makes the formula false",
                declared + at as u64 + 1
            ));
        }
        if xors.iter().any(<[_]>::is_empty) {
            oddities.push("an XOR line has no literal, which makes the formula false".to_owned());
        }
        let counted = comments.counting.statements.iter().flat_map(Statement::vars);
        let counted = counted.max().map_or(0, Var::number);
        formula.var_count = vars.max(header.map_or(counted, |(declared, _)| declared));
        if counted > formula.var_count {
            oddities.push(format!("a counting line names variable {counted}, past the header"));
        }
        oddities.extend(comments.attach(&mut formula)?);
        let added = xors.iter().try_for_each(|lits| formula.add_xor(lits));
        added.map_err(|error| {
            Error::limit(format!("{}: with its XOR lines, {error}", scanner.name()))
        })?;
        if !cardinalities.is_empty() {
            let mut sink = Sink::new(formula, guard);
            for (bound, lits) in cardinalities {
                let bound = bound.clamp(0, lits.len() as i64 + 1);
                sink.compare(
                    lits.into_iter().map(Steps::of).collect(),
                    Relation::AtLeast,
                    bound,
                    &[],
                );
                sink.go_on()?;
            }
            formula = sink.finish()?;
        }
        Ok((formula, warning(&scanner, &oddities)))
    }
}
