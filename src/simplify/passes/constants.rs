//! Finds the literals that hold in every model, by SAT calls. Models are kept. It writes no proof.
//!
//! Each call asks for a model against some candidate, and prefers one against them all. If there is none,
//! the candidates are constants.

use super::sat;
use crate::budget::{Budget, cost};
use crate::formula::{Clauses, Lit};
use crate::sat::Workload;
use crate::store::Store;

pub fn run(store: &mut Store, budget: &mut Budget) {
    assert!(!store.is_proving(), "the solver's lemmas are not kept");
    let Some(mut solver) = sat::load(store, |_| true, Workload::ShortCalls, None, budget) else {
        return;
    };
    let mut candidates: Vec<Lit> = match solver.solve(&[], budget) {
        Some(true) => store.vars().map(|var| var.lit(solver.holds(var.lit(true)))).collect(),
        Some(false) => {
            store.refute_by(&[], budget.limits(), |_| Some(()));
            return;
        }
        None => Vec::new(),
    };
    candidates.iter().for_each(|&lit| solver.prefer(!lit, true));
    let mut found: Vec<Lit> = Vec::new();
    // One candidate that is hard to settle must not hold up the others, so they go in ever smaller batches.
    let mut batch = candidates.len();
    let mut patience = super::support::patience(budget);
    while let Some(began) = patience.begin(budget).filter(|_| !candidates.is_empty()) {
        let known = found.len();
        let start = candidates.len() - batch.min(candidates.len());
        let against: Vec<Lit> = candidates[start..].iter().map(|&lit| !lit).collect();
        let steps = (budget.tunables().count_call + cost::LOOK_UP * store.var_count()) as u64;
        match budget.lend(steps, |budget| solver.solve_with(&[], Some(&against), budget)) {
            Some(true) => {
                budget.spend(cost::REWRITE * candidates.len());
                let refuted: Vec<Lit> =
                    candidates.extract_if(.., |lit| !solver.holds(*lit)).collect();
                refuted.into_iter().for_each(|lit| solver.prefer(lit, false));
            }
            Some(false) => {
                candidates[start..].iter().for_each(|&lit| solver.add_clause(&[lit]));
                found.extend(candidates.drain(start..));
                batch = batch.saturating_mul(2);
            }
            None if against.len() == 1 => candidates.truncate(start),
            None => batch = against.len().div_ceil(8),
        }
        patience.end(began, found.len() > known, budget);
    }
    found.extend(solver.constants());
    found.sort_unstable();
    found.dedup();
    let units: Clauses =
        found.into_iter().map(|lit| [lit]).filter(|unit| !store.contains(unit)).collect();
    store.add_derived(&units, budget.limits(), |_| Some(()));
}
