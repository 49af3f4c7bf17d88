//! Pure literals: those whose negation occurs nowhere.
//!
//! The existential player loses nothing by making one true, nor the universal player by making one
//! false. That keeps truth but not models, so frozen variables are left alone.

use crate::budget::{Budget, cost};
use crate::formula::{Lit, Var};
use crate::store::{ClauseId, Store};

pub fn run(store: &mut Store, budget: &mut Budget) {
    budget.spend(cost::sweep(store.var_limit()));
    let lits = store.vars().flat_map(|var| [var.lit(true), var.lit(false)]);
    let mut pure: Vec<Lit> = lits.filter(|&lit| is_pure(store, lit)).collect();
    // Universal ones wait, so that a clause is shortened once for all of them.
    let mut shortened: Vec<ClauseId> = Vec::new();
    let mut vars: Vec<Var> = Vec::new();
    while !store.is_done() && !budget.is_exhausted() {
        if let Some(lit) = pure.pop() {
            if store.is_universal(lit.var()) {
                shortened.extend(store.occurrences(lit));
                continue;
            }
            vars.extend(
                store.occurrences(lit).flat_map(|id| store.clause(id)).map(|lit| lit.var()),
            );
            store.fix(lit);
        } else if let Some(id) = shortened.pop() {
            let clause = store.clause(id).iter().copied();
            let universals: Vec<Lit> = clause
                .filter(|&lit| store.is_universal(lit.var()) && is_pure(store, lit))
                .collect();
            budget.spend(1 + cost::REWRITE * store.len(id));
            debug_assert!(
                universals.len() < store.len(id).max(1),
                "a stored clause has an existential"
            );
            if !universals.is_empty() {
                store.remove_pure_literals(id, &universals);
            }
        } else {
            return;
        }
        // The variables of the removed clauses may have become pure.
        budget.spend(cost::REWRITE * vars.len());
        vars.sort_unstable();
        vars.dedup();
        let lits = vars.drain(..).flat_map(|var| [var.lit(true), var.lit(false)]);
        pure.extend(lits.filter(|&lit| !store.is_universal(lit.var()) && is_pure(store, lit)));
    }
}

fn is_pure(store: &Store, lit: Lit) -> bool {
    store.count(!lit) == 0 && store.count(lit) > 0 && !store.is_frozen(lit.var())
}

#[cfg(test)]
mod tests {
    use crate::simplify::Pass;
    use crate::simplify::tests::after;

    #[test]
    fn a_pure_existential_satisfies_its_clauses_and_may_leave_another() {
        assert_eq!(after(Pass::Pure, "1 2 0 -2 3 0 3 4 0 -3 -4 0"), [[-3, -4], [3, 4]]);
    }

    #[test]
    fn a_pure_universal_is_struck_out() {
        assert_eq!(after(Pass::Pure, "a 1 0 e 2 3 0 1 2 3 0 -2 -3 0"), [[-2, -3], [2, 3]]);
    }
}
