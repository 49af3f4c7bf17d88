//! What the Booleans of a translation mean, for answers in the input's own terms.
//!
//! A map keeps this for the outermost block, as lines: the block's quantifier, perhaps `form xcsp3` or
//! `form opb`, and then `sort NAME ELEMENTS` or `integers RUNS` before each run of lines
//! `var NAME FIRST_BOOLEAN [CODE]`.

use std::io::{self, BufWriter, Write};

use super::names::{is_bool, spell};
use crate::csp::Domain;
use crate::error::Result;
use crate::formula::{Answer, Formula, HashMap, Lit, Var, Verdict};
use crate::qcsp::codes::Code;

/// The most values on one `v` line of OPB.
const VALUES_PER_LINE: usize = 10;

/// The form of an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// QDIMACS with names, for QCIR and QCSP.
    Plain,
    Xcsp3,
    Opb,
}

enum Sort<'a> {
    /// With whether it is `bool`.
    Listed(Vec<&'a str>, bool),
    Integers(Domain),
}

pub struct Named<'a> {
    pub name: &'a str,
    first: u32,
    code: Code,
    sort: usize,
    /// The number of values that the code tells apart.
    size: u64,
}

impl Named<'_> {
    fn var(&self, place: u32) -> Option<Var> {
        Var::new(self.first.checked_add(place)?)
    }
}

/// What a map's lines say. Lines of any other form are skipped.
pub struct Names<'a> {
    /// The verdict that comes with a move in the outermost block.
    pub winner: Verdict,
    pub form: Form,
    sorts: Vec<Sort<'a>>,
    /// Ascending by their Booleans.
    pub variables: Vec<Named<'a>>,
}

impl Form {
    pub fn of(lines: &[String]) -> Form {
        match lines.get(1).map(String::as_str) {
            Some("form xcsp3") => Form::Xcsp3,
            Some("form opb") => Form::Opb,
            _ => Form::Plain,
        }
    }
}

impl<'a> Names<'a> {
    pub fn parse(lines: &'a [String]) -> Names<'a> {
        let winner = Verdict::from(lines.first().is_none_or(|line| line != "forall"));
        let mut names =
            Names { winner, form: Form::of(lines), sorts: Vec::new(), variables: Vec::new() };
        for line in lines {
            match &line.split(' ').collect::<Vec<_>>()[..] {
                ["sort", sort, elements @ ..] if !elements.is_empty() => {
                    names.sorts.push(Sort::Listed(elements.to_vec(), is_bool(sort, elements)))
                }
                ["integers", runs @ ..] => names.sorts.extend(
                    Domain::parse(runs.iter().copied())
                        .filter(|domain| (1..1 << 31).contains(&domain.size()))
                        .map(Sort::Integers),
                ),
                ["var", name, first, code @ ..] => {
                    let named = names.variable(name, first, code.first().copied());
                    names.variables.extend(named);
                }
                _ => {}
            }
        }
        names.variables.sort_by_key(|variable| variable.first);
        names
    }

    fn variable(&self, name: &'a str, first: &str, code: Option<&str>) -> Option<Named<'a>> {
        let code = code.map_or(Some(Code::Prefix), |word| {
            Code::ALL.into_iter().find(|code| code.name() == word)
        })?;
        let size = match self.sorts.last()? {
            Sort::Listed(elements, _) => elements.len() as u64,
            Sort::Integers(domain) => domain.coded_size(code),
        };
        Some(Named { name, first: first.parse().ok()?, code, sort: self.sorts.len() - 1, size })
    }

    fn is_boolean(&self, variable: &Named) -> bool {
        match &self.sorts[variable.sort] {
            Sort::Listed(_, is_bool) => *is_bool,
            Sort::Integers(domain) => domain.runs() == [(0, 1)],
        }
    }

    /// The variables whose values are 0 and 1, ascending, each with its name.
    pub fn booleans(&self) -> impl Iterator<Item = (Var, &'a str)> {
        let booleans = self.variables.iter().filter(|variable| self.is_boolean(variable));
        booleans.filter_map(|variable| Some((variable.var(0)?, variable.name)))
    }

    /// The Booleans of all variables, ascending.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.variables.iter().flat_map(|named| {
            (0..named.code.width(named.size)).filter_map(|place| named.var(place))
        })
    }

    /// Adds clauses that leave each value of an existential block one setting of its Booleans. Gives whether
    /// any was needed.
    pub fn disambiguate(&self, formula: &mut Formula) -> Result<bool> {
        let before = formula.clauses.len();
        for named in self
            .variables
            .iter()
            .filter(|named| named.code == Code::Prefix && self.winner == Verdict::True)
        {
            let width = named.code.width(named.size);
            for mut word in (0..named.size)
                .map(|at| named.code.word(at, named.size))
                .take_while(|word| word.len() < width as usize)
            {
                word.push((width - 1, true));
                formula.add_clause(&Vec::from_iter(
                    word.into_iter().filter_map(|(at, is_set)| Some(named.var(at)?.lit(!is_set))),
                ))?;
            }
        }
        Ok(formula.clauses.len() > before)
    }

    /// The literals that give a variable a value, if it has that.
    pub fn literals(&self, named: &Named, value: &str) -> Option<Vec<Lit>> {
        let position = match &self.sorts[named.sort] {
            Sort::Listed(elements, _) => {
                elements.iter().position(|&element| element == value)? as u64
            }
            Sort::Integers(domain) => {
                let value: i64 = value.parse().ok()?;
                let position = domain.position(value)? as u64;
                if named.code == Code::Binary {
                    value.abs_diff(domain.bounds().0)
                } else {
                    position
                }
            }
        };
        named
            .code
            .word(position, named.size)
            .into_iter()
            .map(|(place, is_set)| Some(named.var(place)?.lit(is_set)))
            .collect()
    }

    /// The variables all of whose Booleans are assigned, each with its value.
    fn values(&self, assignment: &[Lit]) -> Vec<(&Named<'a>, String)> {
        let given: HashMap<Var, bool> =
            assignment.iter().map(|lit| (lit.var(), lit.is_positive())).collect();
        let value = |named: &Named| {
            let bit = |place| given.get(&named.var(place)?);
            (0..named.code.width(named.size)).all(|place| bit(place).is_some()).then_some(())?;
            let position = named.code.position(named.size, |place| bit(place) == Some(&true))?;
            match &self.sorts[named.sort] {
                Sort::Listed(elements, _) => {
                    elements.get(position as usize).map(|&element| element.to_owned())
                }
                Sort::Integers(domain) if named.code == Code::Binary => {
                    Some(domain.bounds().0.checked_add_unsigned(position)?.to_string())
                }
                Sort::Integers(domain) => Some(domain.value(position as usize)?.to_string()),
            }
        };
        self.variables.iter().filter_map(|named| Some((named, value(named)?))).collect()
    }

    /// Writes the values of an answer for the translation to clauses.
    pub fn write(&self, answer: &Answer, sink: &mut dyn Write) -> io::Result<()> {
        let is_shown = answer.verdict == self.winner
            && (!answer.assignment.is_empty() || self.vars().next().is_none());
        if is_shown { self.write_values(&answer.assignment, false, sink) } else { Ok(()) }
    }

    /// A model of a list takes one line.
    pub fn write_values(
        &self,
        assignment: &[Lit],
        is_listed: bool,
        sink: &mut dyn Write,
    ) -> io::Result<()> {
        let (values, out) = (self.values(assignment), &mut BufWriter::new(sink));
        let words: Vec<String> = values
            .iter()
            .map(|(named, value)| spell(named.name, value, self.is_boolean(named)))
            .collect();
        match self.form {
            Form::Plain if is_listed => {
                writeln!(out, "v {}", [words, vec!["0".into()]].concat().join(" "))?
            }
            Form::Plain => words.iter().try_for_each(|word| writeln!(out, "V {word} 0"))?,
            Form::Opb if is_listed => writeln!(out, "v {}", words.join(" "))?,
            Form::Opb => words
                .chunks(VALUES_PER_LINE)
                .try_for_each(|line| writeln!(out, "v {}", line.join(" ")))?,
            Form::Xcsp3 => write_instantiation(
                values.iter().map(|(named, value)| (named.name, &**value)),
                out,
            )?,
        }
        out.flush()
    }
}

pub fn write_instantiation<'a>(
    values: impl Iterator<Item = (&'a str, &'a str)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (names, values): (Vec<&str>, Vec<&str>) = values.unzip();
    writeln!(
        out,
        "v <instantiation> <list> {} </list> <values> {} </values> </instantiation>",
        names.join(" "),
        values.join(" ")
    )
}
