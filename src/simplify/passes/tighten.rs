//! Adds blocked clauses that take a needless freedom from a literal, where that shortens the formula.
//!
//! An encoder often says only when a literal has to be true. It can then be false everywhere else, and
//! saying so shows the counts behind it. A model of the result is one of the formula.

use crate::budget::{Budget, cost};
use crate::formula::{HashMap, Lit, Verdict};
use crate::store::{ClauseId, Store};

/// A guard on fewer clauses hides no count, and is left to the solver.
const FEWEST_GUARDED: usize = 3;

/// A model that is known has to stay one, and under universals a literal may not see its twin or its guard.
fn is_allowed(store: &Store) -> bool {
    store.verdict() == Verdict::Unknown && store.universal_count() == 0
}

/// Makes two literals equal if the same other literals force them, as with a gate that is written twice.
pub fn tie_twins(store: &mut Store, budget: &mut Budget) {
    if !is_allowed(store)
        || !budget.affords(
            2 * store.literal_count() + cost::LOOK_UP * store.var_limit(),
            64 * store.var_limit(),
        )
    {
        return;
    }
    let hash = |lit: &Lit| fxhash::hash64(lit).rotate_left(32);
    let mut hashes = vec![0u64; store.lit_limit()];
    for clause in budget.limits().watch(store.clauses()) {
        let all = clause.iter().fold(0, |all, lit| all ^ hash(lit));
        for lit in clause {
            hashes[lit.index()] = hashes[lit.index()]
                .wrapping_add(fxhash::hash64(&(all ^ hash(lit))).rotate_left(32));
        }
    }
    let mut firsts: HashMap<u64, Lit> = HashMap::default();
    for lit in (2..store.lit_limit()).map(Lit::from_index) {
        if store.is_done() || budget.is_exhausted() {
            return;
        }
        // A literal that only one clause forces is for elimination.
        if !store.can_pivot(lit.var()) || store.count(lit) < 2 {
            continue;
        }
        let twin = *firsts.entry(hashes[lit.index()]).or_insert(lit);
        if twin.var() != lit.var() && rests(store, lit, budget) == rests(store, twin, budget) {
            store.add_redundant(&[!lit, twin], !lit);
            store.add_redundant(&[!twin, lit], !twin);
        }
    }
}

/// The clauses of a literal without it, sorted.
fn rests(store: &Store, lit: Lit, budget: &mut Budget) -> Vec<Vec<Lit>> {
    budget.spend(cost::LOOK_UP * store.count(lit));
    let rest = |id| store.read(id, budget).iter().copied().filter(|&other| other != lit).collect();
    let mut rests: Vec<Vec<Lit>> = store.occurrences(lit).map(rest).collect();
    rests.sort_unstable();
    rests
}

/// Strikes guards from the clauses of a variable that only matters under them, as in a count of those
/// items that are switched on. If the only clause with a literal has the guard, the literal can be false
/// wherever the guard holds. So the clauses with its negation do without the guard.
pub fn strike_guards(store: &mut Store, budget: &mut Budget) {
    if !is_allowed(store) {
        return;
    }
    for lit in (2..store.lit_limit()).map(Lit::from_index) {
        budget.spend(1);
        if store.is_done() || budget.is_exhausted() {
            return;
        }
        if !store.can_pivot(lit.var())
            || store.count(lit) != 1
            || store.count(!lit) < FEWEST_GUARDED
        {
            continue;
        }
        let only = store.occurrences(lit).next().expect("it has one clause");
        let mut guards = store.read(only, budget).to_vec();
        let ids: Vec<ClauseId> = store.occurrences(!lit).collect();
        for &id in &ids {
            if !guards.is_empty() {
                budget.spend(guards.len());
                guards.retain(|guard| store.clause(id).binary_search(guard).is_ok());
            }
        }
        let Some(&guard) = guards.first() else { continue };
        store.add_redundant(&[!lit, !guard], !lit);
        for id in ids {
            let rest: Vec<Lit> =
                store.read(id, budget).iter().copied().filter(|&l| l != guard).collect();
            budget.spend(cost::REWRITE * rest.len());
            store.strengthen(id, &rest);
            if store.is_done() {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::simplify::tests::verify_schedule;
    use crate::simplify::{Pass, Runner};
    use crate::testing::{for_all, formulas, random_formula, seeds};

    #[test]
    fn twins_and_guards_are_sound_reversible_and_certified() {
        // Variables 13 and 14 are twins, and 13 is the guard of 15.
        let planted = "-1 13 0 -2 13 0 -1 14 0 -2 14 0 -14 3 0 -13 15 3 0 -13 -15 1 0 -13 -15 -2 3 0 -13 -15 -3 2 0";
        let planted = crate::Formula::parse(planted).unwrap();
        let mut changed = [0; 2];
        for_all(300, (formulas(random_formula), seeds()), |(mut formula, seed)| {
            planted.clauses().for_each(|clause| formula.add_clause(clause).unwrap());
            for (work, count) in [super::tie_twins, super::strike_guards].iter().zip(&mut changed) {
                let schedule = |runner: &mut Runner| _ = runner.run(Pass::Blocked, 1 << 30, work);
                *count += usize::from(verify_schedule(&formula, seed, &schedule));
            }
        });
        assert!(changed.iter().all(|&count| count >= 20), "{changed:?}");
    }
}
