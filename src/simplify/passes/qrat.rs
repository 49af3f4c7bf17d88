//! Hidden, covered and QRAT clause elimination, and QRAT literal elimination (M. Heule, M. Seidl
//! and A. Biere, "A unified proof system for QBF preprocessing").
//!
//! With a clause assumed false and propagated, a pivot is safe to flip if each resolution partner
//! is sure to be satisfied by literals that are no deeper. An existential pivot then satisfies the
//! clause, and a universal one is struck from it. Outer literals common to all partners that remain
//! are *covered*: the clause may be weakened by them, and the search goes on.

use crate::budget::{Budget, cost};
use crate::formula::Lit;
use crate::store::{ClauseId, Propagator, Store};

enum Redundancy {
    Implied,
    Clause { pivot: Lit, blockers: Vec<Lit> },
    Literal(Lit),
}

/// Makes the next call try every clause again, as it should once no universal is protected.
pub fn restart(store: &mut Store) {
    let cursor = store.cursor(module_path!());
    store.seek(cursor, ClauseId::FIRST);
}

pub fn run(store: &mut Store, budget: &mut Budget) {
    let cursor = store.cursor(module_path!());
    if store.upcoming(cursor).is_none() {
        return;
    }
    let Some(propagator) = Propagator::new(store, budget) else { return };
    let mut search = Search { propagator, lits: Vec::new(), weakenings: Vec::new() };
    while !budget.is_exhausted()
        && let Some(id) = store.advance(cursor)
    {
        if !(2..=budget.tunables().qrat_length).contains(&store.len(id)) {
            continue;
        }
        search.propagator.enable(id, false);
        let redundancy = search.examine(store, id, budget);
        search.propagator.backtrack(0);
        match redundancy {
            None => search.propagator.enable(id, true),
            Some(Redundancy::Implied) => {
                let weakened = search.weaken(store, id);
                store.remove_implied(weakened);
            }
            Some(Redundancy::Clause { pivot, blockers }) => {
                let weakened = search.weaken(store, id);
                store.remove_redundant(weakened, pivot, &blockers);
            }
            Some(Redundancy::Literal(universal)) => {
                if let Some(shorter) = store.reduce(id, universal) {
                    search.propagator.attach(store, shorter);
                }
            }
        }
    }
}

struct Search {
    propagator: Propagator,
    /// The clause, and then its covered literals.
    lits: Vec<Lit>,
    /// For each addition of covered literals: its pivot, and the length after it.
    weakenings: Vec<(Lit, usize)>,
}

impl Search {
    fn examine(&mut self, store: &Store, id: ClauseId, budget: &mut Budget) -> Option<Redundancy> {
        let clause = store.clause(id);
        // The clause is switched off and on, and its literals are assumed.
        budget.spend(4 + clause.len());
        self.lits.clear();
        self.lits.extend_from_slice(clause);
        self.weakenings.clear();
        if self.propagator.refutes(clause.iter().copied(), budget) {
            return Some(Redundancy::Implied);
        }
        // What holds with the universal assumed false is a cheap filter for what holds without.
        let suspects: Vec<Lit> = (clause.iter().copied())
            .filter(|lit| store.is_universal(lit.var()) && !store.is_protected(lit.var()))
            .filter(|&lit| self.partners_hold(store, lit, budget))
            .collect();
        let has_inner = !store.clause_depth(clause).is_outermost();
        let mut next = 0;
        while let Some(&pivot) = self.lits.get(next) {
            next += 1;
            (!budget.is_exhausted()).then_some(())?;
            if !store.can_pivot(pivot.var())
                || store.count(!pivot) > budget.tunables().qrat_partners
            {
                continue;
            }
            // The map sees only the outermost block, so it needs the reason for each partner there.
            if has_inner && store.depth(pivot.var()).is_outermost() {
                let partners = store.occurrences(!pivot);
                let blockers = partners.map(|id| self.blocker(store, id, pivot, budget)).collect();
                match blockers {
                    Some(blockers) => return Some(Redundancy::Clause { pivot, blockers }),
                    None => continue,
                }
            }
            let Some(covered) = self.covered(store, pivot, budget) else {
                return Some(Redundancy::Clause { pivot, blockers: Vec::new() });
            };
            if !covered.is_empty()
                && self.lits.len() + covered.len() <= budget.tunables().qrat_length
            {
                self.lits.extend(&covered);
                self.weakenings.push((pivot, self.lits.len()));
                if self.propagator.refutes(covered, budget) {
                    return Some(Redundancy::Implied);
                }
            }
        }
        suspects.into_iter().find_map(|universal| {
            self.propagator.backtrack(0);
            let rest = clause.iter().copied().filter(|&lit| lit != universal);
            (!self.propagator.refutes(rest, budget) && self.partners_hold(store, universal, budget))
                .then_some(Redundancy::Literal(universal))
        })
    }

    fn partners_hold(&mut self, store: &Store, pivot: Lit, budget: &mut Budget) -> bool {
        store.count(!pivot) <= budget.tunables().qrat_partners
            && store.occurrences(!pivot).all(|id| {
                !budget.is_exhausted()
                    && (self.blocker(store, id, pivot, budget).is_some()
                        || self.probe(store, id, pivot, budget))
            })
    }

    /// The unassigned outer literals common to the partners that may fail, or `None` if none may.
    fn covered(&mut self, store: &Store, pivot: Lit, budget: &mut Budget) -> Option<Vec<Lit>> {
        let mut common: Option<Vec<Lit>> = None;
        for id in store.occurrences(!pivot) {
            if budget.is_exhausted() {
                return Some(Vec::new());
            }
            if self.blocker(store, id, pivot, budget).is_some() {
                continue;
            }
            if let Some(common) = &mut common {
                common.retain(|lit| store.clause(id).binary_search(lit).is_ok());
            } else if !self.probe(store, id, pivot, budget) {
                let open =
                    outer_part(store, id, pivot).filter(|&lit| !self.propagator.is_true(!lit));
                common = Some(open.collect());
            }
            if common.as_ref().is_some_and(Vec::is_empty) {
                break;
            }
        }
        common
    }

    /// An outer literal of the partner that is already true.
    fn blocker(&self, store: &Store, id: ClauseId, pivot: Lit, budget: &mut Budget) -> Option<Lit> {
        budget.spend(2 + cost::select(store.len(id)));
        outer_part(store, id, pivot).find(|&lit| self.propagator.is_true(lit))
    }

    /// Whether propagation shows that the partner's outer literals cannot all be false.
    fn probe(&mut self, store: &Store, id: ClauseId, pivot: Lit, budget: &mut Budget) -> bool {
        let height = self.propagator.height();
        let holds = self.propagator.refutes(outer_part(store, id, pivot), budget);
        self.propagator.backtrack(height);
        holds
    }

    /// Replaces the clause by its weakenings in turn, and gives the last.
    fn weaken(&self, store: &mut Store, mut id: ClauseId) -> ClauseId {
        for &(pivot, length) in &self.weakenings {
            let covered = &self.lits[store.len(id)..length];
            debug_assert!(
                covered.iter().all(|lit| store.depth(lit.var()) <= store.depth(pivot.var()))
            );
            let weaker = store.add_implied(&self.lits[..length]).expect("covered literals are new");
            store.remove_redundant(id, pivot, &[]);
            id = weaker;
        }
        id
    }
}

/// The literals of a partner, other than the pivot's negation, that are no deeper than the pivot.
fn outer_part(store: &Store, id: ClauseId, pivot: Lit) -> impl Iterator<Item = Lit> {
    let depth = store.depth(pivot.var());
    store
        .clause(id)
        .iter()
        .copied()
        .filter(move |&lit| lit != !pivot && store.depth(lit.var()) <= depth)
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::alone;

    #[test]
    fn a_clause_whose_resolvents_all_follow_by_propagation_goes() {
        // Each variable equals the next, round a cycle. No clause is blocked, and none is implied.
        let cycle = "a 4 0 e 1 2 3 0 -1 2 0 -2 3 0 -3 1 0 4 1 2 0";
        assert_eq!(alone(Pass::Blocked, cycle).verdict, Verdict::Unknown);
        assert_eq!(alone(Pass::Qrat, cycle).verdict, Verdict::True);
    }
}
