//! Writes constraints as clauses: what XCSP3, OPB and KNF have in common.
//!
//! The other variables define each fresh one that is made here, so the number of models stays. Stored
//! proofs start from these clauses, so they and their order must not change.

mod adders;
mod sums;

pub use sums::{Relation, Steps};

use crate::error::{Error, Result};
use crate::formula::{FALSE, Formula, Lit, Quantifier, Stated, TRUE, Var};
use crate::qcsp::Guard;

/// The most literals and clauses that an encoding may add.
const MAX_SIZE: usize = 1 << 27;
/// Up to this many literals exclude each other pair by pair.
const MOST_PAIRWISE: usize = 16;

/// Takes clauses, in which `TRUE` and `FALSE` may stand. After a failure it takes nothing more, so the
/// encodings need to ask only between constraints.
pub struct Sink<'g> {
    formula: Formula,
    guard: &'g mut Guard,
    room: usize,
    failure: Option<Error>,
    clause: Vec<Lit>,
}

impl<'g> Sink<'g> {
    /// The formula must have all its own variables and its whole prefix.
    pub fn new(formula: Formula, guard: &'g mut Guard) -> Sink<'g> {
        Sink { formula, guard, room: MAX_SIZE, failure: None, clause: Vec::new() }
    }

    pub fn finish(mut self) -> Result<Formula> {
        self.go_on()?;
        self.guard.reserve(self.formula.bytes_to_load())?;
        Ok(self.formula)
    }

    pub fn go_on(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }

    fn attempt(&mut self, size: usize, work: impl FnOnce(&mut Formula) -> Result<()>) {
        self.room = self.room.saturating_sub(size);
        if self.room == 0 {
            self.failure =
                Some(Error::limit("the translation to clauses has more than 2^27 literals"));
        } else if !self.has_failed() {
            self.failure = self.guard.spend(size).and_then(|()| work(&mut self.formula)).err();
        }
    }

    /// Counts work that leaves no clause.
    pub fn spend(&mut self, size: usize) {
        self.attempt(size, |_| Ok(()));
    }

    pub fn fresh(&mut self) -> Lit {
        let mut fresh = TRUE;
        self.attempt(1, |formula| {
            fresh = formula.new_auxiliary()?.lit(true);
            if formula.quantified {
                formula.bind(Quantifier::Exists, fresh.var());
            }
            Ok(())
        });
        fresh
    }

    pub fn add(&mut self, lits: &[Lit]) {
        self.add_unless(lits, &[]);
    }

    /// Adds the clause of both lists.
    pub fn add_unless(&mut self, lits: &[Lit], unless: &[Lit]) {
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        clause.extend(lits.iter().chain(unless).filter(|&&lit| lit != FALSE));
        let is_needed = !clause.contains(&TRUE);
        self.attempt(1 + clause.len(), |formula| {
            if is_needed { formula.add_clause(&clause) } else { Ok(()) }
        });
        self.clause = clause;
    }

    /// A literal that is true just if all these are.
    pub fn and(&mut self, lits: &[Lit]) -> Lit {
        let mut against: Vec<Lit> =
            lits.iter().filter(|&&lit| lit != TRUE).map(|&lit| !lit).collect();
        match against[..] {
            _ if lits.contains(&FALSE) => return FALSE,
            [] => return TRUE,
            [only] => return !only,
            _ => {}
        }
        let all = self.fresh();
        against.iter().for_each(|&lit| self.add(&[!all, !lit]));
        against.push(all);
        self.add(&against);
        all
    }

    pub fn or(&mut self, lits: &[Lit]) -> Lit {
        !self.and(&Vec::from_iter(lits.iter().map(|&lit| !lit)))
    }

    /// Lets one of the literals be true at most.
    pub fn exclude(&mut self, lits: &[Lit]) {
        let lits: Vec<Lit> = lits.iter().copied().filter(|&lit| lit != FALSE).collect();
        let (before, mut rest, mut group) = (self.formula.var_count, &lits[..], Vec::<Lit>::new());
        // Each group of a long list starts with a literal for the one before it.
        let step = if lits.len() <= MOST_PAIRWISE { MOST_PAIRWISE } else { 3 };
        while !rest.is_empty() {
            group.extend(rest.split_off(..step.min(rest.len())).expect("it is that long"));
            for (at, &lit) in group.iter().enumerate() {
                group[..at].iter().for_each(|&other| self.add(&[!other, !lit]));
            }
            group = if rest.is_empty() { group } else { vec![self.or(&group)] };
        }
        let private = self.vars_since(before);
        self.state(Stated::AtMostOne { lits, private });
    }

    fn vars_since(&self, count: u32) -> Vec<Var> {
        (count + 1..=self.formula.var_count).filter_map(Var::new).collect()
    }

    /// Tells the passes what some clauses say, unless it is trivial or has a variable twice.
    pub fn state(&mut self, stated: Stated) {
        let mut vars: Vec<Var> = stated.lits().iter().map(|lit| lit.var()).collect();
        vars.sort_unstable();
        if vars.len() > 2 && vars[0] != TRUE.var() && vars.is_sorted_by(|a, b| a < b) {
            self.formula.stated.push(stated);
        }
    }
}

#[cfg(test)]
mod tests;
