//! Constraint problems over integers, as XCSP3 states them.
//!
//! A reader builds a [`Model`], in which most global constraints are formulas (`globals.rs`). Those on two
//! variables become tables of bits (`pairs.rs`), on which peeks and judgements run (`peeks.rs`). `encode/`
//! writes what is left as clauses. docs/constraints.md has more.

mod document;
mod domain;
mod encode;
pub mod globals;
mod instance;
mod layout;
mod lines;
mod pairs;
mod peeks;
pub mod terms;
#[cfg(test)]
mod tests;

use std::sync::Arc;

#[cfg(feature = "xcsp3")]
pub use document::Array;
pub use document::{Document, index_ranges};
pub use domain::Domain;
pub use peeks::Refuter;
use terms::{Term, Terms};

use crate::budget::Budget;
use crate::error::Result;
use crate::formula::{Formula, Quantifier};
use crate::qcsp::Guard;

/// The position of a variable.
pub type Id = usize;

/// The cause of a fault, to which the reader adds its place.
pub type Fault = String;

/// In a table, any value.
pub const ANY: i64 = i64::MIN;

#[derive(Clone, Debug)]
pub struct Variable {
    /// A variable with no name was made for a decomposition. Those come last.
    pub name: Box<str>,
    pub domain: Arc<Domain>,
    /// Whether its values are positions in the list of symbols.
    pub is_symbolic: bool,
}

/// Tuples, end to end.
#[derive(Debug)]
pub struct Rows {
    pub values: Vec<i64>,
    pub are_allowed: bool,
}

impl Rows {
    /// Whether a variable of the table is worth a literal for each of its values.
    fn spell_out(&self, domain: &Domain, arity: usize) -> bool {
        const VALUES_PER_ROW: usize = 4;
        domain.size() <= layout::MOST_SUMMED.max(VALUES_PER_ROW * self.values.len() / arity)
    }
}

/// It reads one value of each variable, from state 0, and need not be deterministic.
#[derive(Debug)]
pub struct Automaton {
    /// For each state its transitions, as a value and the next state.
    pub moves: Vec<Vec<(i64, usize)>>,
    pub is_final: Vec<bool>,
}

#[derive(Clone, Debug)]
pub enum Constraint {
    Holds(Term),
    /// On one variable or more, which may repeat.
    Table(Vec<Id>, Arc<Rows>),
    Accepts(Vec<Id>, Arc<Automaton>),
    /// No two terms have the same value, unless that is one of these.
    Distinct(Vec<Term>, Vec<i64>),
}

#[derive(Clone, Debug, Default)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub symbols: Vec<Box<str>>,
    pub terms: Terms,
    pub constraints: Vec<Constraint>,
    /// Empty for a plain problem. Otherwise it binds each variable that has a name.
    pub prefix: Vec<(Quantifier, Vec<Id>)>,
}

impl Model {
    pub fn domain(&self, id: Id) -> &Domain {
        &self.variables[id].domain
    }

    /// The number of variables that have names.
    pub fn named(&self) -> usize {
        self.variables.partition_point(|variable| !variable.name.is_empty())
    }

    /// The plain encoding, from which proofs start.
    pub fn to_formula(&self, guard: &mut Guard) -> Result<Formula> {
        let pairs = pairs::Pairs::of(self, false, guard)?;
        encode::encode(self, &pairs, &peeks::Values::all(self), guard)
    }

    /// An encoding of what peeks and judgements leave, each within its budget. It has the solutions of the plain
    /// one, on the same Booleans.
    pub fn to_tight_formula(
        &self,
        budgets: [Budget; 2],
        threads: usize,
        guard: &mut Guard,
    ) -> Result<(Formula, Option<Refuter>)> {
        if budgets.iter().all(|budget| budget.left() == 0) || !self.prefix.is_empty() {
            return Ok((self.to_formula(guard)?, None));
        }
        let mut pairs = pairs::Pairs::of(self, true, guard)?;
        match peeks::tighten(self, &mut pairs, budgets, threads) {
            Ok(values) => Ok((encode::encode(self, &pairs, &values, guard)?, None)),
            Err(refuter) => {
                let mut formula = layout::Layout::of(self).blank(self)?;
                formula.add_clause(&[]).map(|()| (formula, Some(refuter)))
            }
        }
    }
}
