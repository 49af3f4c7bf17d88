//! Moves a defined variable out to the first existential block after its inputs.
//!
//! The definition leaves it one value once the inputs are chosen, so choosing it that early costs
//! the existential player nothing. Universals that it passes can then be reduced or expanded
//! without it.

use std::collections::VecDeque;

use crate::budget::{Budget, cost};
use crate::formula::{Level, Quantifier, Var};
use crate::store::Store;
use crate::structure::gates::{Gate, GateFinder};

pub fn run(store: &mut Store, budget: &mut Budget) {
    // The queue, its marks and the gate finder each have a table by variable or literal.
    if !budget.affords(cost::select(store.var_limit()), 32 * store.var_limit()) {
        return;
    }
    let movable =
        |store: &Store, var: Var| store.can_pivot(var) && store.depth(var) > Level::FIRST_UNIVERSAL;
    let mut queue: VecDeque<Var> = store.vars().filter(|&var| movable(store, var)).collect();
    let mut queued = vec![false; store.var_limit()];
    queue.iter().for_each(|var| queued[var.index()] = true);
    let (mut finder, mut gates) = (GateFinder::new(store), Vec::new());
    while let Some(var) = queue.pop_front() {
        if store.is_done() || budget.is_exhausted() || store.spare_names() == 0 {
            return;
        }
        queued[var.index()] = false;
        finder.find(store, var, &mut gates, budget);
        let depth = |gate: &Gate| store.clause_depth(&gate.inputs);
        let Some(gate) = gates.drain(..).min_by_key(depth) else { continue };
        if depth(&gate).first_with(Quantifier::Exists) >= store.depth(var) {
            continue;
        }
        debug_assert!(gate.inputs.iter().all(|input| store.depth(input.var()) < store.depth(var)));
        // Gates that it feeds may now move too. Each neighbour costs a look at two tables.
        for lit in store.clauses_of(var).flat_map(|id| store.clause(id)) {
            budget.spend(2);
            if lit.var() != var
                && movable(store, lit.var())
                && !std::mem::replace(&mut queued[lit.var().index()], true)
            {
                queue.push_back(lit.var());
            }
        }
        store.move_outward(var, &gate.clauses, budget);
    }
}

#[cfg(test)]
mod tests {
    use crate::simplify::Pass;
    use crate::simplify::tests::after;

    #[test]
    fn a_gate_of_outer_inputs_passes_a_universal_which_its_clause_then_loses() {
        let clauses = after(Pass::Outward, "e 1 2 0 a 3 0 e 4 0 -4 1 0 -4 2 0 4 -1 -2 0 3 4 1 0");
        assert!(clauses.contains(&vec![1, 4]), "{clauses:?}");
    }
}
