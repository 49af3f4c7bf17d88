//! Sweeping: merges the nodes of a circuit that `circuit/sweeping.rs` finds equal or constant.
//!
//! An equality is implied by the definitions, so all models are kept. The pass adds the implications, and
//! leaves the substitution to `equivalence`.

use crate::budget::{Budget, cost};
use crate::circuit::extraction::{STEPS_PER_LITERAL, definitions};
use crate::circuit::problem::Problem;
use crate::circuit::sweeping::Sweep;
use crate::formula::{Clauses, Lit, Var};
use crate::store::Store;
use crate::structure::gates::GateFinder;

const SAMPLE: usize = 64;
const BYTES_PER_LITERAL: usize = 100;

pub fn run(store: &mut Store, budget: &mut Budget) {
    let (literals, tunables) = (store.literal_count(), budget.tunables());
    let is_affordable = (2 * STEPS_PER_LITERAL * literals) as u64 <= budget.left();
    if !is_affordable
        || !looks_like_circuit(store, budget)
        || !budget.affords(literals, BYTES_PER_LITERAL * literals)
    {
        return;
    }
    let problem = Problem::new(&[], store.clauses());
    let Some(gates) = definitions(&problem, budget) else { return };
    if 100 * gates.len() < tunables.gates_share * store.var_count() {
        return;
    }
    let mut sweep = Sweep::new(&problem, &gates, store.is_proving(), budget);
    if 100 * sweep.twin_count() < tunables.gates_twins * gates.len() {
        return;
    }
    sweep.merge_all(budget);
    let Sweep { found, lemmas, .. } = sweep;
    let found: Clauses = found.iter().filter(|clause| !store.contains(&sorted(clause))).collect();
    if !found.is_empty() {
        store.add_derived(&found, budget.limits(), |derivation| {
            lemmas.iter().for_each(|lemma| derivation.lemma(lemma));
            derivation.has_room()
        });
    }
}

fn sorted(clause: &[Lit]) -> Vec<Lit> {
    let mut clause = clause.to_vec();
    clause.sort_unstable();
    clause
}

/// Whether a fair part of a few variables, spread over the formula, have definitions.
fn looks_like_circuit(store: &Store, budget: &mut Budget) -> bool {
    budget.spend(cost::sweep(store.var_limit()));
    let (mut finder, mut gates) = (GateFinder::new(store), Vec::new());
    let sample: Vec<Var> =
        store.vars().step_by(store.var_count().div_ceil(SAMPLE).max(1)).collect();
    let is_defined = |&&var: &&Var| {
        gates.clear();
        finder.find(store, var, &mut gates, budget);
        !gates.is_empty() || finder.define(store, var, budget).is_some()
    };
    100 * sample.iter().filter(is_defined).count() >= budget.tunables().gates_share * sample.len()
}
