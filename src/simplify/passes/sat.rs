//! Budgeted SAT calls.
//!
//! A formula is true if its clauses can be satisfied without their universal literals (trivial
//! truth), and false if some fixed values of the universals leave the matrix unsatisfiable (trivial
//! falsity). With no universals the two are one call. Units that the solver finds on the way are
//! implied by the matrix, and are kept as constants.

use crate::budget::Budget;
use crate::formula::{Clauses, FALSE, Lit, Var, Verdict};
use crate::sat::{LemmaStream, Solver, Workload};
use crate::store::{Derivation, Store};

pub fn run(store: &mut Store, budget: &mut Budget) {
    if store.verdict() != Verdict::Unknown {
        return;
    }
    if store.universal_count() == 0 {
        return solve_matrix(store, &[], budget);
    }
    if store.wants_truth() {
        budget.lend(budget.left() / 2, |budget| {
            let is_existential = |lit: Lit| !store.is_universal(lit.var());
            let Some(mut solver) = load(store, is_existential, Workload::ShortCall, None, budget)
            else {
                return;
            };
            if solver.solve(&[], budget) == Some(true) {
                store.satisfy(&model(store, &mut solver));
            }
        });
    }
    if !store.is_done() {
        // Each universal takes the value that satisfies fewer clauses.
        let universals = store.vars().filter(|&var| store.is_universal(var));
        let rarer = |var: Var| var.lit(store.count(var.lit(true)) < store.count(var.lit(false)));
        let assumptions: Vec<Lit> = universals.map(rarer).collect();
        solve_matrix(store, &assumptions, budget);
    }
}

/// Whether a SAT call fits in the budget, but does not end within it.
pub fn is_hard(store: &Store, budget: &mut Budget) -> bool {
    let solver = load(store, |_| true, Workload::ShortCall, None, budget);
    solver.is_some_and(|mut solver| solver.solve(&[], budget).is_none())
}

fn solve_matrix(store: &mut Store, assumptions: &[Lit], budget: &mut Budget) {
    let stream = LemmaStream::default();
    let wanted = store.is_proving().then_some(&stream);
    let Some(mut solver) = load(store, |_| true, Workload::ShortCall, wanted, budget) else {
        return;
    };
    let outcome = solver.solve(assumptions, budget);
    let mut lemmas = stream.take();
    if outcome == Some(false) {
        let mut derivation = Derivation::new(store.var_limit(), budget.limits());
        for (lemma, is_learnt) in lemmas.steps() {
            if is_learnt { derivation.lemma(lemma) } else { derivation.delete(lemma) }
        }
        debug_assert!(assumptions.iter().all(|lit| store.is_universal(lit.var())));
        derivation.reduced_lemma(&assumptions.iter().map(|&lit| !lit).collect::<Vec<_>>(), FALSE);
        store.decide_by(false, assumptions, Some(derivation));
        return;
    }
    if outcome == Some(true) && assumptions.is_empty() {
        store.satisfy(&model(store, &mut solver));
    }
    if store.is_done() {
        return;
    }
    let units = solver.constants().map(|lit| [lit]);
    let constants: Clauses = units.filter(|unit| !store.contains(unit)).collect();
    if !constants.is_empty() {
        lemmas.end_at_last_unit();
        store.add_derived(&constants, budget.limits(), |derivation| {
            lemmas.learnt().for_each(|lemma| derivation.lemma(lemma));
            derivation.has_room()
        });
    }
}

/// A solver over the literals of the matrix that `keep` accepts, if the budget allows one.
pub(super) fn load(
    store: &Store,
    keep: impl Fn(Lit) -> bool,
    workload: Workload,
    lemmas: Option<&LemmaStream>,
    budget: &Budget,
) -> Option<Solver> {
    let (steps, bytes) =
        Solver::cost_to_load(store.var_limit(), store.clause_count(), store.literal_count());
    if steps as u64 >= budget.left() || !budget.limits().has_room(bytes) {
        return None;
    }
    let mut solver = Solver::new(workload, lemmas);
    let mut lits = Vec::new();
    for (count, clause) in store.clauses().enumerate() {
        lits.clear();
        lits.extend(clause.iter().copied().filter(|&lit| keep(lit)));
        solver.add_clause(&lits);
        if budget.limits().reached_in(count) {
            return None;
        }
    }
    Some(solver)
}

fn model(store: &Store, solver: &mut Solver) -> Vec<Lit> {
    let existentials = store.vars().filter(|&var| !store.is_universal(var));
    existentials.map(|var| var.lit(solver.holds(var.lit(true)))).collect()
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::alone;

    #[test]
    fn a_matrix_that_needs_no_universal_is_true_and_one_that_fails_under_fixed_ones_is_false() {
        let verdict = |clauses: &str| alone(Pass::Sat, &format!("a 1 0 e 2 3 0 {clauses}")).verdict;
        assert_eq!(verdict("1 2 3 0 -1 -2 0"), Verdict::True);
        assert_eq!(verdict("1 2 0 1 -2 3 0 -2 -3 0"), Verdict::False);
        // The existential player wins, but only by looking at the universal.
        assert_eq!(verdict("1 -2 0 -1 2 0"), Verdict::Unknown);
    }
}
