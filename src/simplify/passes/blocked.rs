//! Blocked clauses (A. Biere, F. Lonsing and M. Seidl, "Blocked clause elimination for QBF") and
//! blocked literals (M. Heule, M. Seidl and A. Biere, "Blocked literals are universal").
//!
//! A literal is blocked in a clause if every resolvent on it is a tautology on a variable that is
//! no deeper. Where the rest of the clause is false so far, its player can then choose it freely:
//! an existential one satisfies the clause, and a universal one is struck from it.

use std::collections::VecDeque;

use crate::budget::{Budget, cost};
use crate::formula::Lit;
use crate::store::{ClauseId, Store};

/// The steps that a run takes before it looks at a clause.
pub fn setup(store: &Store) -> usize {
    cost::select(store.var_limit())
}

pub fn run(store: &mut Store, budget: &mut Budget) {
    if !budget.affords(setup(store), 24 * store.var_limit()) {
        return;
    }
    let reader = store.reader(module_path!());
    let lits = store.vars().flat_map(|var| [var.lit(true), var.lit(false)]);
    let changed = |lit| store.is_unseen(reader, lit);
    let mut pivots: Vec<Lit> = lits.filter(|&lit| changed(lit) || changed(!lit)).collect();
    pivots.sort_by_cached_key(|&lit| store.count(!lit));
    let mut queued = vec![false; store.lit_limit()];
    pivots.iter().for_each(|lit| queued[lit.index()] = true);
    let mut queue = VecDeque::from(pivots);
    let mut clashes = vec![false; store.lit_limit()];
    let (mut candidates, mut partners): (Vec<ClauseId>, Vec<ClauseId>) = Default::default();
    while let Some(pivot) = queue.pop_front() {
        queued[pivot.index()] = false;
        store.see(reader, !pivot);
        if store.is_frozen(pivot.var())
            || store.is_spared(pivot.var())
            || store.count(!pivot) > budget.tunables().blocked_partners
        {
            continue;
        }
        // Both of its lists are copied.
        budget.spend(4 + store.var_occurrences(pivot.var()));
        partners.clear();
        partners.extend(store.occurrences(!pivot));
        candidates.extend(store.occurrences(pivot));
        for id in candidates.drain(..) {
            if store.is_done() || budget.is_exhausted() {
                return;
            }
            if !is_blocked(store, id, pivot, &mut partners, &mut clashes, budget) {
                continue;
            }
            debug_assert_eq!(partners.len(), store.count(!pivot), "every partner was tested");
            budget.spend(cost::REWRITE * store.len(id));
            // With this clause gone, the clauses that resolved with it may be blocked.
            for &lit in store.clause(id) {
                if !std::mem::replace(&mut queued[(!lit).index()], true) {
                    queue.push_back(!lit);
                }
            }
            if store.is_universal(pivot.var()) {
                store.remove_blocked_literal(id, pivot);
            } else {
                store.remove_redundant(id, pivot, &[]);
            }
        }
    }
}

/// A partner that is not a tautology moves to the front, as it is likely to stop the next too.
fn is_blocked(
    store: &Store,
    id: ClauseId,
    pivot: Lit,
    partners: &mut [ClauseId],
    clashes: &mut [bool],
    budget: &mut Budget,
) -> bool {
    let clause = store.clause(id);
    let (depth, own_level) = (store.depth(pivot.var()), store.is_protected(pivot.var()));
    for &lit in clause {
        let outer =
            store.depth(lit.var()) <= depth && (!own_level || store.is_protected(lit.var()));
        clashes[(!lit).index()] = outer && lit != pivot;
    }
    // The marks are set and cleared, and a partner is mostly left at its first clash.
    budget.spend(2 + cost::select(clause.len()));
    let open = partners.iter().position(|&partner| {
        budget.spend(1 + cost::skim(store.len(partner)));
        !store.clause(partner).iter().any(|lit| clashes[lit.index()])
    });
    clause.iter().for_each(|&lit| clashes[(!lit).index()] = false);
    open.map(|at| partners.swap(0, at)).is_none()
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::{after, alone};

    #[test]
    fn the_definition_of_an_unused_gate_goes() {
        let core = "1 2 0 -1 2 0 1 -2 0 -1 -2 0";
        assert_eq!(after(Pass::Blocked, &format!("{core} -3 1 0 -3 2 0 3 -1 -2 0")).len(), 4);
    }

    #[test]
    fn a_clash_on_an_inner_variable_does_not_block() {
        // Blocking on 1 by the universal would make this false formula true.
        assert_ne!(
            alone(Pass::Blocked, "e 1 0 a 2 0 e 3 0 1 2 3 0 -1 -2 3 0 -3 0").verdict,
            Verdict::True
        );
    }
}
