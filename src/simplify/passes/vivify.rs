//! Vivification: assumes a clause's literals false one by one, and propagates over the others.
//!
//! If that fails, the literals that the failure needed form an implied clause, which replaces this
//! one. If all were needed, the clause is a hidden tautology and can go. Models are kept.

use std::cmp::Reverse;

use crate::budget::Budget;
use crate::formula::Lit;
use crate::store::{ClauseId, Propagator, Store};

pub fn run(store: &mut Store, budget: &mut Budget) {
    let cursor = store.cursor(module_path!());
    if store.upcoming(cursor).is_none() {
        return;
    }
    let Some(mut propagator) = Propagator::new(store, budget) else { return };
    let mut lits = Vec::new();
    while !budget.is_exhausted()
        && let Some(id) = store.advance(cursor)
    {
        if !(2..=budget.tunables().vivify_length).contains(&store.len(id)) {
            continue;
        }
        lits.clear();
        lits.extend_from_slice(store.clause(id));
        // Outer literals first, so that what is left may end in universals and be reduced.
        lits.sort_by_key(|&lit| (store.depth(lit.var()), Reverse(store.count(lit))));
        // The clause is switched off and on, and its literals are sorted and assumed.
        budget.spend(4 + 2 * lits.len());
        propagator.enable(id, false);
        let needed = implied_part(store, id, &lits, &mut propagator, budget);
        debug_assert!(
            needed.iter().flatten().all(|lit| lits.contains(lit)),
            "no literal is gained"
        );
        propagator.backtrack(0);
        match needed {
            None => propagator.enable(id, true),
            Some(needed) if needed.len() == lits.len() => store.remove_implied(id),
            Some(needed) => {
                if let Some(shorter) = store.strengthen(id, &needed) {
                    propagator.attach(store, shorter);
                }
            }
        }
    }
}

/// A part of the clause that is implied: by the others, or a proper part with the clause's help.
fn implied_part(
    store: &Store,
    id: ClauseId,
    lits: &[Lit],
    propagator: &mut Propagator,
    budget: &mut Budget,
) -> Option<Vec<Lit>> {
    let mut assumed = Vec::new();
    for &lit in lits {
        if propagator.is_true(!lit) {
            continue;
        }
        assumed.push(lit);
        if propagator.refutes([lit], budget) {
            return Some(propagator.needed(store, lit, budget));
        }
    }
    (assumed.len() < store.len(id)).then_some(assumed)
}

#[cfg(test)]
mod tests {
    use crate::simplify::Pass;
    use crate::simplify::tests::after;

    #[test]
    fn a_chain_of_implications_shortens_a_clause() {
        assert_eq!(
            after(Pass::Vivify, "1 2 0 -2 3 0 -1 -3 4 0 -4 5 0 -5 -3 0").iter().map(Vec::len).max(),
            Some(2)
        );
    }
}
