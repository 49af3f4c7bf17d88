//! Universal reduction by resolution paths: the extended universal reduction of M. Heule, M. Seidl
//! and A. Biere, "A unified proof system for QBF preprocessing".
//!
//! A resolution path steps from clause to clause over clashing existential literals inside a
//! universal. If none leads from a clause with the universal to one with its negation, nothing in
//! the first needs to depend on it, and it can be struck out.

use crate::formula::{Lit, Var};
use crate::simplify::budget::Budget;
use crate::simplify::store::{ClauseId, Store};

pub fn run(store: &mut Store, budget: &mut Budget) {
    let mut universals: Vec<Var> =
        store.vars().filter(|&var| store.is_universal(var) && !store.is_protected(var)).collect();
    universals
        .sort_by_key(|&var| (std::cmp::Reverse(store.depth(var)), store.var_occurrences(var)));
    budget.spend(store.var_limit() / 2);
    let mut paths = Paths { left_by: vec![0; store.lit_limit()], visits: Vec::new(), search: 0 };
    for universal in universals.into_iter().flat_map(|var| [var.lit(true), var.lit(false)]) {
        let Some(unreached) = paths.unreached(store, universal, budget) else { return };
        if !unreached.is_empty() {
            budget.spend(unreached.iter().map(|&id| 5 * store.len(id)).sum());
            store.reduce(&unreached, universal);
        }
        if store.is_done() {
            return;
        }
    }
}

struct Paths {
    /// For each literal, the last search in which a path left a clause by it.
    left_by: Vec<u32>,
    /// For each clause, twice the last search that entered it, plus 1 if that did so twice.
    visits: Vec<u32>,
    search: u32,
}

impl Paths {
    /// The clauses of `universal` that no path from its negation enters, if the budget lasts.
    fn unreached(
        &mut self,
        store: &Store,
        universal: Lit,
        budget: &mut Budget,
    ) -> Option<Vec<ClauseId>> {
        self.search += 1;
        self.visits.resize(store.next_id().index(), 0);
        let (once, depth) = (2 * self.search, store.depth(universal.var()));
        let mut missing = store.count(universal);
        let mut exits = vec![universal];
        let mut next = 0;
        while let Some(&exit) = exits.get(next).filter(|_| missing > 0) {
            next += 1;
            for id in store.occurrences(!exit) {
                budget.spend(1);
                // Two different entries open every exit of a clause.
                if self.visits[id.index()] > once {
                    continue;
                }
                let first = self.visits[id.index()] < once;
                self.visits[id.index()] = once + u32::from(!first);
                budget.spend(1 + store.len(id) / 2);
                for &lit in store.clause(id) {
                    missing -= usize::from(first && lit == universal);
                    let inner = !store.is_universal(lit.var()) && store.depth(lit.var()) > depth;
                    if inner && lit != !exit && self.left_by[lit.index()] != self.search {
                        self.left_by[lit.index()] = self.search;
                        exits.push(lit);
                    }
                }
            }
            if budget.is_exhausted() {
                return None;
            }
        }
        Some(store.occurrences(universal).filter(|id| self.visits[id.index()] < once).collect())
    }
}
