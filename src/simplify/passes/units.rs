//! Unit propagation, with the universal reduction that the gate applies to each shortened clause.
//!
//! A unit is implied, so the clauses that hold it can go and its negation can be struck out. It is
//! then pure and goes too, unless it is frozen.

use crate::budget::{Budget, cost};
use crate::formula::Lit;
use crate::store::{ClauseId, Store};

pub fn run(store: &mut Store, budget: &mut Budget) {
    let cursor = store.cursor(module_path!());
    let first = store.position(cursor);
    budget.spend(cost::skim(store.next_id().index() - first.index()));
    let found: Vec<ClauseId> = store.ids_from(first).filter(|&id| store.len(id) == 1).collect();
    if !found.is_empty() {
        let mut state = Propagation {
            is_true: vec![false; store.lit_limit()],
            struck: vec![0; store.next_id().index()],
            units: Vec::new(),
            waiting: Vec::new(),
        };
        found.into_iter().for_each(|id| state.note_unit(store, id));
        if !state.propagate(store, budget) {
            return;
        }
        state.units.into_iter().for_each(|(lit, _)| store.fix(lit));
    }
    store.seek(cursor, store.next_id());
}

struct Propagation {
    is_true: Vec<bool>,
    /// The number of false literals seen in each clause. A clause is rewritten only when they are
    /// half of it, or at the end, so that one huge clause costs linear time.
    struck: Vec<u32>,
    units: Vec<(Lit, ClauseId)>,
    waiting: Vec<ClauseId>,
}

impl Propagation {
    fn note_unit(&mut self, store: &mut Store, id: ClauseId) {
        let &[lit] = store.clause(id) else { return };
        debug_assert!(!store.is_universal(lit.var()), "the gate reduces a universal unit away");
        if self.is_true[(!lit).index()] {
            store.add_implied(&[]);
        } else if !std::mem::replace(&mut self.is_true[lit.index()], true) {
            self.units.push((lit, id));
        }
    }

    /// Returns whether the fixpoint was reached.
    fn propagate(&mut self, store: &mut Store, budget: &mut Budget) -> bool {
        let (mut next, mut ids, mut scratch) = (0, Vec::new(), Vec::new());
        while !store.is_done() && !budget.is_exhausted() {
            if let Some(&(lit, unit)) = self.units.get(next) {
                next += 1;
                ids.extend(store.occurrences(lit).filter(|&id| id != unit));
                for id in ids.drain(..) {
                    // Removing is the cheaper half of rewriting.
                    budget.spend(2 + cost::REWRITE / 2 * store.len(id));
                    store.remove_subsumed(id);
                }
                ids.extend(store.occurrences(!lit));
                budget.spend(1 + ids.len());
                for id in ids.drain(..) {
                    self.struck[id.index()] += 1;
                    if 2 * self.struck[id.index()] as usize >= store.len(id) {
                        self.rewrite(store, id, &mut scratch, budget);
                    } else if self.struck[id.index()] == 1 {
                        self.waiting.push(id);
                    }
                }
            } else if let Some(id) = self.waiting.pop() {
                self.rewrite(store, id, &mut scratch, budget);
            } else {
                return true;
            }
        }
        false
    }

    fn rewrite(
        &mut self,
        store: &mut Store,
        id: ClauseId,
        rest: &mut Vec<Lit>,
        budget: &mut Budget,
    ) {
        let clause = store.clause(id);
        budget.spend(cost::REWRITE * clause.len());
        if clause.is_empty() {
            return;
        }
        if clause.iter().any(|lit| self.is_true[lit.index()]) {
            return store.remove_subsumed(id);
        }
        rest.clear();
        rest.extend(clause.iter().filter(|&&lit| !self.is_true[(!lit).index()]));
        if let Some(shorter) = store.strengthen(id, rest) {
            self.struck.push(0);
            self.note_unit(store, shorter);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::{after, alone};

    #[test]
    fn units_shorten_and_satisfy_in_a_chain() {
        assert_eq!(after(Pass::Units, "1 0 -1 2 0 -2 3 4 0 2 5 6 0"), [[3, 4]]);
    }

    #[test]
    fn a_clause_left_with_a_universal_alone_refutes() {
        assert_eq!(alone(Pass::Units, "a 1 0 e 2 0 2 0 1 -2 0").verdict, Verdict::False);
    }
}
