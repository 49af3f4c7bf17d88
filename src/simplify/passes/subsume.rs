//! Subsumption, and strengthening by self-subsuming resolution.
//!
//! A superset of a clause is implied. If instead one literal is negated in it, their resolvent
//! replaces it. Both keep the models of the matrix, whatever the quantifiers.

use smallvec::SmallVec;

use crate::budget::{Budget, cost};
use crate::formula::Lit;
use crate::store::{ClauseId, Cursor, Store};

/// Writing a clause of this length anew for each literal that it loses would take quadratic time and
/// proof, so all that can go are struck out at once.
const LONG: usize = 32;

enum Relation {
    Subsumes,
    /// This literal can be struck from the larger clause.
    Strengthens(Lit),
}

/// Works through the new clauses. If a whole budget earns next to nothing, the rest are skipped.
pub fn run(store: &mut Store, budget: &mut Budget) {
    let (cursor, changes) = (store.cursor(module_path!()), store.changes());
    work(store, cursor, budget);
    let earned = (store.changes() - changes) * budget.tunables().subsume_patience as u64;
    if budget.is_exhausted() && earned < budget.spent() {
        store.seek(cursor, store.next_id());
    }
}

fn work(store: &mut Store, cursor: Cursor, budget: &mut Budget) {
    // When all clauses are new, every pair is met from its smaller side.
    let met_anyway = match store.position(cursor).index() {
        0 => store.next_id().index(),
        _ => 0,
    };
    while !budget.is_exhausted()
        && let Some(id) = store.advance(cursor)
    {
        if id.index() < met_anyway || !simplify_by_others(store, id, budget) {
            simplify_others(store, id, budget);
        }
    }
}

/// Does the same for the clauses from `first` on, as another pass adds them.
pub fn run_from(store: &mut Store, first: ClauseId, budget: &mut Budget) {
    let cursor = store.cursor(module_path!());
    let backlog = store.position(cursor);
    store.seek(cursor, first);
    work(store, cursor, budget);
    if backlog < first {
        store.seek(cursor, backlog);
    }
}

fn simplify_others(store: &mut Store, id: ClauseId, budget: &mut Budget) {
    let (clause, signature) = (store.clause(id), store.signature(id));
    // Whatever this clause subsumes or strengthens holds all its variables, so also the rarest.
    let vars = clause.iter().map(|lit| lit.var());
    let Some(rarest) = vars.min_by_key(|&var| store.var_occurrences(var)) else { return };
    budget.spend(2 + clause.len());
    if store.var_occurrences(rarest) > budget.tunables().subsume_backward && clause.len() > 1 {
        return;
    }
    budget.spend(store.var_occurrences(rarest));
    let found: SmallVec<[(ClauseId, Relation); 4]> = store
        .clauses_of(rarest)
        .filter(|&other| signature & !store.signature(other) == 0 && other != id)
        .filter_map(|other| Some((other, compare(clause, store.clause(other), budget)?)))
        .collect();
    for (other, relation) in found {
        apply(store, other, relation, budget);
    }
}

/// Returns whether the clause is gone.
fn simplify_by_others(store: &mut Store, id: ClauseId, budget: &mut Budget) -> bool {
    let (clause, signature) = (store.clause(id), store.signature(id));
    let longest = budget.tunables().subsume_forward;
    let found = clause.iter().filter(|&&lit| store.count(lit) <= longest).find_map(|&lit| {
        budget.spend(1 + cost::select(store.count(lit)));
        // Two long clauses meet at each literal that they share.
        (!budget.is_exhausted()).then_some(())?;
        store
            .occurrences(lit)
            .filter(|&other| store.signature(other) & !signature == 0 && other != id)
            .find_map(|other| compare(store.clause(other), clause, budget))
    });
    found.map(|relation| apply(store, id, relation, budget)).is_some()
}

fn apply(store: &mut Store, id: ClauseId, relation: Relation, budget: &mut Budget) {
    budget.spend(cost::REWRITE * store.len(id));
    match relation {
        Relation::Subsumes => store.remove_subsumed(id),
        Relation::Strengthens(struck) if store.len(id) >= LONG => {
            let rest = strike_all(store, id, struck, budget);
            store.strengthen(id, &rest);
        }
        Relation::Strengthens(struck) => {
            let rest: SmallVec<[Lit; 16]> =
                store.clause(id).iter().copied().filter(|&lit| lit != struck).collect();
            store.strengthen(id, &rest);
        }
    }
}

/// The clause without `first`, and without each literal that another clause then strikes from it.
/// With the rest false, those clauses make the struck literals false, from the last to the first.
fn strike_all(store: &Store, id: ClauseId, first: Lit, budget: &mut Budget) -> Vec<Lit> {
    let clause = store.clause(id);
    let mut stays: Vec<bool> = clause.iter().map(|&lit| lit != first).collect();
    for (at, &lit) in clause.iter().enumerate() {
        let is_rare = store.count(!lit) <= budget.tunables().subsume_forward;
        if stays[at] && is_rare && !budget.is_exhausted() {
            budget.spend(1 + 2 * store.count(!lit));
            let fits = |other: &Lit| {
                *other == !lit || clause.binary_search(other).is_ok_and(|at| stays[at])
            };
            let strikes = |other: ClauseId| {
                let misfit = store.clause(other).iter().position(|other| !fits(other));
                budget.spend(cost::sweep(misfit.unwrap_or(store.len(other))));
                misfit.is_none()
            };
            stays[at] = !store.occurrences(!lit).any(strikes);
        }
    }
    clause.iter().zip(stays).filter_map(|(&lit, stays)| stays.then_some(lit)).collect()
}

fn compare(small: &[Lit], large: &[Lit], budget: &mut Budget) -> Option<Relation> {
    debug_assert!(small.is_sorted(), "the comparison walks along both");
    if small.len() > large.len() {
        return None;
    }
    // The literals of a much shorter clause are looked up, and the others found by walking along.
    let looks_up = large.len() > LONG * small.len();
    budget.spend(2 + if looks_up { cost::REWRITE * small.len() } else { cost::skim(large.len()) });
    let (mut relation, mut rest) = (Relation::Subsumes, large);
    for &lit in small {
        let is_before = |other: &Lit| other.var() < lit.var();
        let passed = match looks_up {
            true => rest.partition_point(is_before),
            false => rest.iter().take_while(|other| is_before(other)).count(),
        };
        let &found = rest.get(passed)?;
        rest = &rest[passed + 1..];
        match relation {
            _ if found == lit => {}
            Relation::Subsumes if found == !lit => relation = Relation::Strengthens(found),
            _ => return None,
        }
    }
    Some(relation)
}

#[cfg(test)]
mod tests {
    use crate::simplify::Pass;
    use crate::simplify::tests::{after, alone};

    #[test]
    fn a_clause_removes_its_supersets_and_shortens_near_ones() {
        assert_eq!(after(Pass::Subsume, "1 2 0 1 2 3 0 -1 2 4 0"), [[1, 2], [2, 4]]);
    }

    #[test]
    fn a_long_clause_is_written_anew_once_for_all_that_it_loses() {
        let long: String = (1..=100).map(|var| format!("{var} ")).collect();
        let chain: String = (1..=90).map(|var| format!("-{var} {} 0 ", var + 1)).collect();
        let simplified = alone(Pass::Subsume, &format!("{long}0 {chain}"));
        assert_eq!(simplified.formula.clauses().map(<[_]>::len).max(), Some(10));
        assert_eq!(simplified.stats.passes[0].changes, 2);
    }
}
