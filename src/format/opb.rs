//! OPB, the format of the pseudo-Boolean competitions, for decision problems.

use dashu_int::IBig;

use super::Source;
use crate::encoding::{Relation, Sink};
use crate::error::{Error, Result};
use crate::formula::{Formula, HashMap, Lit, Var};
use crate::qcsp::Guard;

const MOST_DIGITS: usize = 1000;
/// Variables `x1`, `x2` and so on keep their numbers up to this one.
const LARGEST_NUMBER: u32 = 1 << 24;
/// What the constraints take for each byte of the text, before they are clauses.
const BYTES_PER_BYTE: usize = 12;
/// What the name of a variable takes, in the problem, in a map, and while an answer is written.
const BYTES_PER_NAME: usize = 256;

/// Weights on products of literals, whose variables go by the order in which they first come.
struct Row {
    terms: Vec<(IBig, smallvec::SmallVec<[Lit; 2]>)>,
    relation: Relation,
    bound: IBig,
}

struct Reader<'t> {
    name: &'t str,
    text: &'t str,
    /// Where the token at hand starts and ends.
    start: usize,
    end: usize,
    names: Vec<&'t str>,
    vars: HashMap<&'t str, Var>,
}

/// The clauses, and the lines by which a map gives an answer in the file's names.
pub fn read(source: Source, relaxed: bool, guard: &mut Guard) -> Result<(Formula, Vec<String>)> {
    let (name, text) = source.into_text(BYTES_PER_BYTE, guard)?;
    let mut reader = Reader {
        name: &name,
        text: &text,
        start: 0,
        end: 0,
        names: Vec::new(),
        vars: HashMap::default(),
    };
    let mut rows = Vec::new();
    while !reader.advance().is_empty() {
        let start = reader.start;
        rows.push(reader.row()?);
        guard.spend(reader.end - start)?;
    }
    if rows.is_empty() && declared(&text, "#constraint=").is_none() {
        return Err(reader.error("there is no header and no constraint"));
    }
    if let Some(declared) =
        declared(&text, "#constraint=").filter(|&count| rows.len() < count as usize && !relaxed)
    {
        let found = rows.len();
        return Err(reader.error(format!("the header declares {declared} constraints, but the file ends after {found}: is it cut off? (--relaxed accepts it)")));
    }
    let number = |name: &&str| {
        name.strip_prefix('x').filter(|digits| !digits.starts_with('0'))?.parse::<u32>().ok()
    };
    let numbers: Option<Vec<u32>> = reader.names.iter().map(number).collect();
    let largest =
        numbers.iter().flatten().copied().chain(declared(&text, "#variable=")).max().unwrap_or(0);
    let numbers = numbers.filter(|_| largest <= LARGEST_NUMBER);
    let var_count = numbers.as_ref().map_or(reader.names.len() as u32, |_| largest);
    // A short file can declare millions of variables, and each is shown in an answer.
    guard.reserve(var_count as usize * BYTES_PER_NAME)?;
    let mut lines = ["exists", "form opb", "sort bool 0 1"].map(str::to_owned).to_vec();
    for number in 1..=var_count {
        lines.push(match numbers {
            Some(_) => format!("var x{number} {number}"),
            None => format!("var {} {number}", reader.names[number as usize - 1]),
        });
        guard.spend(1)?;
    }
    let numbers = numbers.unwrap_or_else(|| (1..=var_count).collect());
    let mut sink = Sink::new(Formula { var_count, ..Formula::new() }, guard);
    let mut products: HashMap<Vec<Lit>, Lit> = HashMap::default();
    let renumbered =
        |lit: &Lit| Var::from_index(numbers[lit.var().index() - 1] as usize).lit(lit.is_positive());
    for Row { terms, relation, bound } in rows {
        let mut product = |lits: &[Lit]| match lits {
            [only] => renumbered(only),
            _ => *products
                .entry(lits.iter().map(renumbered).collect())
                .or_insert_with_key(|lits| sink.and(lits)),
        };
        let terms = terms.into_iter().map(|(weight, lits)| (product(&lits), weight)).collect();
        sink.compare_weighted(terms, relation, bound);
        sink.go_on()?;
    }
    Ok((sink.finish()?, lines))
}

/// A count from the first line, as in `* #variable= 5 #constraint= 4`.
fn declared(text: &str, key: &str) -> Option<u32> {
    let first = text.trim_start().strip_prefix('*')?.split(['\n', '\r']).next()?;
    first.split_once(key)?.1.split_whitespace().next()?.parse().ok()
}

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || "_[]{}^.#".contains(c)
}

impl<'t> Reader<'t> {
    fn token(&self) -> &'t str {
        &self.text[self.start..self.end]
    }

    /// Goes to the next token, which at the end is empty. A `*` that starts a line starts a comment.
    fn advance(&mut self) -> &'t str {
        let mut rest = &self.text[self.end..];
        let mut is_fresh = self.end == 0 || self.token() == ";";
        loop {
            let trimmed = rest.trim_start();
            is_fresh |= rest[..rest.len() - trimmed.len()].contains(['\n', '\r']);
            rest = trimmed;
            if !(is_fresh && rest.starts_with('*')) {
                break;
            }
            rest = &rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..];
        }
        let run = |belongs: fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        let length = match rest.chars().next() {
            None => 0,
            Some('0'..='9') => run(|c| c.is_ascii_digit() || c == '.'),
            Some('<' | '>' | '=' | '!') => run(|c| "<>=!".contains(c)),
            Some(first) if first.is_alphabetic() || first == '_' => run(in_name),
            Some(first) => first.len_utf8(),
        };
        self.start = self.text.len() - rest.len();
        self.end = self.start + length;
        self.token()
    }

    fn error(&self, cause: impl Into<String>) -> Error {
        Error::at_offset(self.name, self.text, self.start, cause)
    }

    fn expected(&self, what: &str) -> Error {
        match self.token() {
            "" => self.error(format!("expected {what}, but the file ends: is it cut off?")),
            found => self.error(format!(
                "expected {what}, found `{:.24}`",
                found.escape_debug().to_string()
            )),
        }
    }

    /// Takes an integer with its sign. The digits of a weight may be left out.
    fn integer(&mut self, usual: Option<IBig>) -> Result<IBig> {
        let is_negative = self.token() == "-";
        if matches!(self.token(), "+" | "-") {
            self.advance();
        }
        let size = match self.token() {
            digits if digits.len() > MOST_DIGITS => {
                return Err(self.error(format!("a number may have {MOST_DIGITS} digits at most")));
            }
            digits if digits.starts_with(|c: char| c.is_ascii_digit()) => {
                digits.parse::<IBig>().ok().inspect(|_| _ = self.advance())
            }
            _ => usual,
        };
        size.map(|size| if is_negative { -size } else { size })
            .ok_or_else(|| self.expected("an integer"))
    }

    fn literal(&mut self) -> Result<Option<Lit>> {
        if self.token() == "*" {
            self.advance();
        }
        let is_positive = self.token() != "~";
        let name = if is_positive { self.token() } else { self.advance() };
        if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return if is_positive { Ok(None) } else { Err(self.expected("a variable")) };
        }
        let var = *self.vars.entry(name).or_insert_with(|| {
            self.names.push(name);
            Var::from_index(self.names.len())
        });
        self.advance();
        Ok(Some(var.lit(is_positive)))
    }

    /// Reads a constraint, up to its `;`.
    fn row(&mut self) -> Result<Row> {
        match self.token() {
            "min" | "max" if self.text[self.end..].trim_start().starts_with(':') => {
                return Err(self.error("this OPB file has an objective, which is not supported: only decision problems are"));
            }
            "soft" | "[" => {
                return Err(self.error("this is WBO, whose soft constraints are not supported"));
            }
            _ => {}
        }
        let mut terms = Vec::new();
        while !self.token().starts_with(['<', '>', '=', '!']) {
            let weight = self.integer(Some(IBig::ONE))?;
            let lits: smallvec::SmallVec<_> =
                std::iter::from_fn(|| self.literal().transpose()).collect::<Result<_>>()?;
            if lits.is_empty() {
                return Err(self.expected("a term or a relation"));
            }
            terms.push((weight, lits));
        }
        let (relation, is_reversed, margin) = match self.token() {
            ">=" => (Relation::AtLeast, false, 0),
            ">" => (Relation::AtLeast, false, 1),
            "<=" => (Relation::AtLeast, true, 0),
            "<" => (Relation::AtLeast, true, 1),
            "=" => (Relation::Equal, false, 0),
            "!=" => (Relation::Unequal, false, 0),
            _ => return Err(self.expected("a relation")),
        };
        self.advance();
        let mut bound = self.integer(None)?;
        if self.token() != ";" {
            return Err(self.expected("`;`"));
        } else if is_reversed {
            terms
                .iter_mut()
                .map(|term| &mut term.0)
                .chain([&mut bound])
                .for_each(|number| *number *= -1);
        }
        Ok(Row { terms, relation, bound: bound + margin })
    }
}
