//! Exact model counting: what a formula's lines ask for, and the count of one connected part.
//!
//! A narrow part is summed out by the loop of elimination, with numbers in its judgements (`tables.rs`).
//! A wider one is branched on until it falls apart, along a tree decomposition (`search.rs`).
//! docs/counting.md has more.

mod cache;
pub mod decomposition;
mod ledger;
mod lines;
pub mod number;
pub mod printed;
mod propagation;
mod search;
mod tables;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::atomic::AtomicU64;

use dashu_int::IBig;
pub use ledger::{Ledger, Role};
pub use search::STACK_PER_VARIABLE;

use crate::budget::Budget;
use crate::formula::Clauses;
use decomposition::Decomposition;

/// Clauses of two or more literals on the variables from 1, each of which occurs.
pub struct Part {
    pub clauses: Clauses,
    /// One for each variable, after one that means nothing.
    pub weights: Vec<Weight>,
}

/// What a variable contributes to a model.
#[derive(Clone, PartialEq, Eq)]
pub enum Weight {
    /// Models that differ only in such variables are one.
    Uncounted,
    One,
    /// A factor for false, and one for true.
    Of([IBig; 2]),
}

/// How much of a search is done, in units of 2⁻³². Its branches are far from equal, so this is a guess.
pub type Done = AtomicU64;

impl Part {
    /// The sum of the weights of the models, unless the budget runs out. What the search remembers takes
    /// about so many bytes at most.
    pub fn count(&self, memory: usize, done: &Done, budget: &mut Budget) -> Option<IBig> {
        let tunables = budget.tunables();
        let steps = (budget.left() / 4).min(tunables.count_order as u64);
        let tree =
            budget.lend(steps, |b| Decomposition::best(&self.clauses, self.weights.len(), b));
        let search = |budget: &mut Budget| search::count(self, tree.as_ref(), memory, done, budget);
        let fits = |tree: &&Decomposition| {
            !self.weights[1..].contains(&Weight::Uncounted)
                && tree.entries * tables::STEPS_PER_ENTRY <= budget.left() as f64
                && tree.entries * tables::BYTES_PER_ENTRY <= memory as f64
        };
        let Some(tree) = tree.as_ref().filter(fits) else { return search(budget) };
        // The tables take a known time. Where most rows are no models, branching is far quicker.
        let is_narrow = tree.entries <= (tunables.count_entries * self.weights.len()) as f64;
        let trial = (tree.entries * tables::STEPS_PER_ENTRY / 4.0) as u64;
        let branched = (!is_narrow).then(|| budget.lend(trial, search)).flatten();
        branched.or_else(|| tables::count(self, tree, budget))
    }
}
