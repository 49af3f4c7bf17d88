//! Subsumption, and strengthening by self-subsuming resolution.
//!
//! A superset of a clause is implied. If instead one literal is negated in it, their resolvent
//! replaces it. Both keep the models of the matrix, whatever the quantifiers.

use smallvec::SmallVec;

use crate::formula::Lit;
use crate::simplify::budget::Budget;
use crate::simplify::store::{ClauseId, Cursor, Store};

/// Lists longer than this are not searched for a clause that subsumes a new one.
const FORWARD_LIMIT: usize = 100;
/// Nor these for the clauses that one subsumes.
const BACKWARD_LIMIT: usize = 1000;

enum Relation {
    Subsumes,
    /// This literal can be struck from the larger clause.
    Strengthens(Lit),
}

/// Works through the new clauses. If a whole budget earns next to nothing, the rest are skipped.
pub fn run(store: &mut Store, budget: &mut Budget) {
    let changes = store.changes();
    work(store, budget);
    if budget.is_exhausted() && 5000 * (store.changes() - changes) < budget.spent() {
        store.set_cursor(Cursor::Subsume, store.next_id());
    }
}

fn work(store: &mut Store, budget: &mut Budget) {
    // When all clauses are new, every pair is met from its smaller side.
    let met_anyway = match store.cursor(Cursor::Subsume).index() {
        0 => store.next_id().index(),
        _ => 0,
    };
    while !budget.is_exhausted()
        && let Some(id) = store.advance(Cursor::Subsume)
    {
        if id.index() < met_anyway || !simplify_by_others(store, id, budget) {
            simplify_others(store, id, budget);
        }
    }
}

/// Does the same for the clauses from `first` on, as another pass adds them.
pub fn run_from(store: &mut Store, first: ClauseId, budget: &mut Budget) {
    let backlog = store.cursor(Cursor::Subsume);
    store.set_cursor(Cursor::Subsume, first);
    work(store, budget);
    if backlog < first {
        store.set_cursor(Cursor::Subsume, backlog);
    }
}

fn simplify_others(store: &mut Store, id: ClauseId, budget: &mut Budget) {
    let (clause, signature) = (store.clause(id), store.signature(id));
    let vars = clause.iter().map(|lit| lit.var());
    let Some(rarest) = vars.min_by_key(|&var| store.var_occurrences(var)) else { return };
    budget.spend(2 + clause.len());
    if store.var_occurrences(rarest) > BACKWARD_LIMIT && clause.len() > 1 {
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
    let found = clause.iter().filter(|&&lit| store.count(lit) <= FORWARD_LIMIT).find_map(|&lit| {
        budget.spend(1 + store.count(lit) / 2);
        store
            .occurrences(lit)
            .filter(|&other| store.signature(other) & !signature == 0 && other != id)
            .find_map(|other| compare(store.clause(other), clause, budget))
    });
    found.map(|relation| apply(store, id, relation, budget)).is_some()
}

fn apply(store: &mut Store, id: ClauseId, relation: Relation, budget: &mut Budget) {
    budget.spend(4 * store.len(id));
    match relation {
        Relation::Subsumes => store.remove_implied(id),
        Relation::Strengthens(struck) => {
            let rest: SmallVec<[Lit; 16]> =
                store.clause(id).iter().copied().filter(|&lit| lit != struck).collect();
            store.replace(id, &rest);
        }
    }
}

fn compare(small: &[Lit], large: &[Lit], budget: &mut Budget) -> Option<Relation> {
    if small.len() > large.len() {
        return None;
    }
    budget.spend(2 + large.len() / 8);
    let mut relation = Relation::Subsumes;
    let mut rest = large.iter();
    for &lit in small {
        let &found = rest.find(|other| other.var() >= lit.var())?;
        match relation {
            _ if found == lit => {}
            Relation::Subsumes if found == !lit => relation = Relation::Strengthens(found),
            _ => return None,
        }
    }
    Some(relation)
}
