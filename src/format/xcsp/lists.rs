//! The text within an element: lists, tuples, matrices and conditions.

use std::sync::Arc;

use super::Reader;
use super::tree::Element;
use crate::csp::globals::{Comparison, Condition};
use crate::csp::terms::Term;
use crate::csp::{ANY, Domain, Fault, Id, Rows};
use crate::formula::split_outside_brackets;

/// The most that `0x5` repeats.
const MOST_REPEATS: usize = 1 << 22;
const LARGEST: u64 = 1 << 54;

pub fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

pub fn integer(word: &str) -> Result<i64, Fault> {
    let number = word.trim().parse::<i64>().ok().filter(|number| number.unsigned_abs() <= LARGEST);
    number.ok_or_else(|| format!("expected an integer within ±2^54, found `{word:.24}`"))
}

/// Integers and ranges, with blanks or commas between them.
pub fn integers(text: &str) -> Result<Domain, Fault> {
    let run = |word: &str| {
        let (first, last) = word.split_once("..").unwrap_or((word, word));
        Ok((integer(first)?, integer(last)?))
    };
    let words = text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty());
    words.map(run).collect::<Result<Vec<_>, Fault>>().map(Domain::of_runs)
}

/// The words of a list, with `3x2` written out as `3 3`.
pub fn words(text: &str) -> Result<Vec<&str>, Fault> {
    let mut words = Vec::new();
    for word in split_outside_brackets(text, char::is_whitespace) {
        let repeated = word
            .split_once('x')
            .filter(|_| word.starts_with(|c: char| c.is_ascii_digit() || "+-*".contains(c)));
        let (word, times) = repeated
            .map_or(Ok((word, 1)), |(word, times)| integer(times).map(|times| (word, times)))?;
        let times = usize::try_from(times)
            .ok()
            .filter(|times| *times == 1 || words.len() + times <= MOST_REPEATS);
        words.extend(std::iter::repeat_n(word, times.ok_or("a value is repeated too often")?));
    }
    Ok(words)
}

/// What stands within each pair of parentheses of `(1,2)(3,4)`.
pub fn tuples(text: &str) -> impl Iterator<Item = Result<&str, Fault>> {
    let mut rest = text.trim_start();
    std::iter::from_fn(move || {
        let mut depth = 0;
        let closes = |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0
        };
        let whole = Some(std::mem::take(&mut rest)).filter(|whole| !whole.is_empty())?;
        let Some(end) = whole.find(closes).filter(|_| whole.starts_with('(')) else {
            return Some(Err(format!("expected a tuple, found `{:.24}`", whole.trim_end())));
        };
        rest = whole[end + 1..].trim_start();
        Some(Ok(&whole[1..end]))
    })
}

pub fn comparison(word: &str) -> Result<Comparison, Fault> {
    Ok(match word.trim() {
        "lt" => Comparison::Less,
        "le" => Comparison::AtMost,
        "ge" => Comparison::AtLeast,
        "gt" => Comparison::Greater,
        "eq" => Comparison::Equal,
        "ne" => Comparison::Unequal,
        other => return Err(format!("the operator `{other:.24}` is not supported")),
    })
}

impl Reader<'_> {
    /// Adds the terms that a word stands for. The holes of an array are left out.
    pub(super) fn expand(&mut self, word: &str, terms: &mut Vec<Term>) -> Result<(), Fault> {
        if word == "%..." {
            terms.extend(self.arguments.get(self.first_of_rest..).unwrap_or_default());
        } else if word.ends_with(']') && (word.contains("[]") || word.contains("..")) {
            let ids = self.cells(word)?.1.into_iter().flatten();
            terms.extend(ids.map(|id| self.variable(id)));
        } else if word.contains("..") && !word.contains('(') {
            let values = Some(integers(word)?)
                .filter(|values| terms.len() + values.size() <= MOST_REPEATS)
                .ok_or("a range is too long to list")?;
            terms.extend(values.values().map(|value| self.model.terms.constant(value)));
        } else {
            terms.push(self.expression(word)?);
        }
        self.spend(1)
    }

    pub(super) fn variable(&mut self, id: Id) -> Term {
        self.model.terms.variable(id, &self.model.variables[id].domain)
    }

    pub(super) fn list(&mut self, element: &Element) -> Result<Vec<Term>, Fault> {
        let mut terms = Vec::new();
        words(&element.text)?.into_iter().try_for_each(|word| self.expand(word, &mut terms))?;
        Ok(terms)
    }

    /// The list of a child, which has to be as long as another.
    pub(super) fn list_beside(
        &mut self,
        parent: &Element,
        name: &str,
        count: usize,
    ) -> Result<Vec<Term>, Fault> {
        let list = self.list(parent.child(name)?)?;
        if list.len() == count {
            Ok(list)
        } else {
            Err(format!("<{name}> has {} items, and needs {count}", list.len()))
        }
    }

    pub(super) fn single(&mut self, element: &Element) -> Result<Term, Fault> {
        let [only] = self.list(element)?[..] else {
            return Err(format!("expected one item in <{}>", element.name));
        };
        Ok(only)
    }

    pub(super) fn scope(&mut self, element: &Element) -> Result<Vec<Id>, Fault> {
        let ids = self.list(element)?.into_iter().map(|term| self.model.terms.as_variable(term));
        ids.collect::<Option<_>>()
            .ok_or_else(|| format!("expected only variables in <{}>", element.name))
    }

    pub(super) fn values(&mut self, element: &Element) -> Result<Vec<i64>, Fault> {
        let values = self.list(element)?.into_iter().map(|term| self.model.terms.as_constant(term));
        values
            .collect::<Option<_>>()
            .ok_or_else(|| format!("expected only values in <{}>", element.name))
    }

    /// Tuples of terms, or a part of an array with two dimensions.
    pub(super) fn matrix(&mut self, element: &Element) -> Result<Vec<Vec<Term>>, Fault> {
        let (text, mut rows) = (element.text.trim(), Vec::new());
        if text.starts_with('(') {
            for tuple in tuples(text) {
                let mut row = Vec::new();
                split_outside_brackets(tuple?, |c| c == ',')
                    .into_iter()
                    .try_for_each(|word| self.expand(word, &mut row))?;
                rows.push(row);
            }
        } else {
            let (shape, cells) = self.cells(text)?;
            let ids: Vec<Id> =
                cells.into_iter().collect::<Option<_>>().ok_or("the matrix has a hole")?;
            if let [_, width] = shape[..] {
                rows.extend(
                    ids.chunks(width.max(1))
                        .map(|row| row.iter().map(|&id| self.variable(id)).collect()),
                );
            }
        }
        let is_even = rows
            .first()
            .is_some_and(|first: &Vec<Term>| rows.iter().all(|row| row.len() == first.len()));
        if is_even {
            Ok(rows)
        } else {
            Err(format!("expected rows of one length in <{}>", element.name))
        }
    }

    /// A value in a tuple.
    pub(super) fn value(&mut self, word: &str) -> Result<i64, Fault> {
        match word.trim() {
            "*" => Ok(ANY),
            word if is_name(word) => self
                .symbols
                .get(word)
                .copied()
                .ok_or_else(|| format!("`{word:.24}` is no symbol of any domain")),
            word => integer(word),
        }
    }

    pub(super) fn rows(&mut self, element: &Element, arity: usize) -> Result<Arc<Rows>, Fault> {
        if let Some(known) = self.tables.get(&element.span.start).filter(|known| known.0 == arity) {
            return Ok(known.1.clone());
        }
        let mut values = Vec::new();
        for tuple in tuples(&element.text) {
            let (tuple, before) = (tuple?, values.len());
            tuple
                .split(',')
                .try_for_each(|word| self.value(word).map(|value| values.push(value)))?;
            if values.len() != before + arity {
                return Err(format!("the tuple ({tuple:.40}) is not of length {arity}"));
            }
            self.spend(arity)?;
        }
        let rows = Arc::new(Rows { values, are_allowed: element.name == "supports" });
        self.tables.insert(element.span.start, (arity, rows.clone()));
        Ok(rows)
    }

    /// Reads `(le,5)`, `(eq,x)` or `(in,2..4)`, any number of times.
    pub(super) fn conditions(&mut self, element: &Element) -> Result<Vec<Condition>, Fault> {
        let condition = |tuple: Result<&str, Fault>| {
            let (operator, operand) =
                tuple?.split_once(',').ok_or("expected a condition such as (le,5)")?;
            let set = operand.trim().trim_start_matches("set").trim_matches(['{', '}', '(', ')']);
            match operator.trim() {
                operator @ ("in" | "notin") => {
                    Ok(Condition::Member(self.set(set)?, operator == "in"))
                }
                operator => {
                    Ok(Condition::Compared(comparison(operator)?, self.expression(operand)?))
                }
            }
        };
        tuples(&element.text).map(condition).collect()
    }

    pub(super) fn condition(&mut self, element: &Element) -> Result<Condition, Fault> {
        let [only] = self.conditions(element)?.try_into().map_err(|_| "expected one condition")?;
        Ok(only)
    }

    /// Values and ranges, which may be parameters or symbols.
    pub(super) fn set(&mut self, text: &str) -> Result<Domain, Fault> {
        let mut runs = Vec::new();
        for word in
            text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
        {
            let mut value = |word| {
                let term = self.expression(word)?;
                self.model
                    .terms
                    .as_constant(term)
                    .ok_or_else(|| format!("expected a value, found `{word:.24}`"))
            };
            let (first, last) = word.split_once("..").unwrap_or((word, word));
            runs.push((value(first)?, value(last)?));
        }
        Ok(Domain::of_runs(runs))
    }
}
