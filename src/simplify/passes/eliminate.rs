//! Bounded variable elimination (N. Eén and A. Biere, "Effective preprocessing in SAT through
//! variable and clause elimination").
//!
//! An existential variable's clauses give way to their resolvents if those are few. That is sound
//! under quantifiers when the clauses of one polarity hold nothing deeper than the variable, since
//! they alone then say which value to take. A definition by outer variables says so too, and makes
//! the resolvents among the other clauses needless.

use std::cmp::Reverse;

use super::subsume;
use crate::budget::{Budget, cost};
use crate::formula::{Clauses, Lit, Var};
use crate::queue::Queue;
use crate::store::{ClauseId, Store};
use crate::structure::Structure;
use crate::structure::gates::{Gate, GateFinder, Ids};
use crate::tunables::Tunables;

/// Spares the values of domains, if those are a fair part of the formula. A solver finds cliques and
/// adds variables on the encoding as it was written, and resolvents hide that.
pub fn spare_domains(store: &mut Store, budget: &mut Budget, structure: &Structure) {
    if structure.domains.are_prevalent(store, budget.tunables()) {
        let values = structure.domains.iter().flat_map(|domain| &domain.values);
        values.for_each(|value| store.spare(value.var()));
    }
}

/// Makes the next call try every variable again, as one with a larger excess should.
pub fn restart(store: &mut Store) {
    let reader = store.reader(module_path!());
    store.forget(reader);
}

/// An elimination may leave `excess` more clauses than it removes.
pub fn run(store: &mut Store, budget: &mut Budget, excess: usize) {
    if !budget.affords(cost::select(store.var_limit()), 64 * store.var_limit()) {
        return;
    }
    let reader = store.reader(module_path!());
    let score = |store: &Store, var: Var| {
        (store.count(var.lit(true)) as u32).saturating_mul(store.count(var.lit(false)) as u32)
    };
    let changed = |var: Var| [true, false].iter().any(|&v| store.is_unseen(reader, var.lit(v)));
    let candidates = store.vars().filter(|&var| store.is_dispensable(var) && changed(var));
    let mut first: Vec<_> = candidates.map(|var| Reverse((score(store, var), var))).collect();
    if first.is_empty() {
        return;
    }
    let mut queued = vec![false; store.var_limit()];
    first.iter().for_each(|Reverse((_, var))| queued[var.index()] = true);
    // The variables are in order already, and a sort by their few different scores is quick.
    first.sort_by_key(|&Reverse((score, _))| score);
    first.reverse();
    let mut queue = Queue::new(first);
    let mut eliminator = Eliminator::new(store, excess);
    while let Some(Reverse((known, var))) = queue.pop() {
        budget.spend(cost::LOOK_UP);
        if store.is_done() || budget.is_exhausted() {
            return;
        }
        // Scores in the queue are not updated, so one that has risen waits its new turn.
        if score(store, var) > known {
            queue.push(Reverse((score(store, var), var)));
            continue;
        }
        queued[var.index()] = false;
        store.see(reader, var.lit(true));
        store.see(reader, var.lit(false));
        let Some(outer) = eliminator.plan(store, var, budget) else { continue };
        let around = store.clauses_of(var).flat_map(|id| store.clause(id));
        let neighbours: Vec<Var> = around.map(|lit| lit.var()).collect();
        budget.spend(cost::REWRITE * (neighbours.len() + eliminator.resolvents.lits.len()));
        let first = store.next_id();
        eliminator.commit(store, outer);
        subsume::run_from(store, first, budget);
        for neighbour in neighbours {
            if store.is_dispensable(neighbour)
                && !std::mem::replace(&mut queued[neighbour.index()], true)
            {
                queue.push(Reverse((score(store, neighbour), neighbour)));
            }
        }
    }
}

/// Eliminates variables however many clauses that leaves, as far as that is sound and the budget goes.
pub fn at_any_price(store: &mut Store, vars: &[Var], budget: &mut Budget) {
    let product =
        |store: &Store, var: Var| store.count(var.lit(true)) * store.count(var.lit(false));
    let mut vars = vars.to_vec();
    while let Some(at) = (0..vars.len()).min_by_key(|&at| product(store, vars[at])) {
        let var = vars.swap_remove(at);
        budget.spend(vars.len() + cost::LOOK_UP * product(store, var));
        if store.is_done() || budget.is_exhausted() {
            return;
        }
        let is_outer = |id| store.clause_depth(store.clause(id)) <= store.depth(var);
        if !store.can_pivot(var) || !store.clauses_of(var).all(is_outer) {
            continue;
        }
        let (first_new, mut resolvents) = (store.next_id(), Clauses::default());
        for first in store.occurrences(var.lit(true)) {
            for second in store.occurrences(var.lit(false)) {
                push_resolvent(&mut resolvents, store.clause(first), store.clause(second), var);
            }
        }
        budget.spend(cost::REWRITE * resolvents.lits.len());
        let mut distinct: Vec<&[Lit]> = resolvents.iter().collect();
        distinct.sort_unstable();
        distinct.dedup();
        distinct.into_iter().for_each(|resolvent| _ = store.add_implied(resolvent));
        store.eliminate(var.lit(true));
        subsume::run_from(store, first_new, budget);
    }
}

struct Eliminator {
    excess: usize,
    finder: GateFinder,
    gates: Vec<Gate>,
    /// The clauses of the definition in use, ascending, or none.
    definition: Ids,
    resolvents: Clauses,
}

impl Eliminator {
    fn new(store: &Store, excess: usize) -> Eliminator {
        Eliminator {
            excess,
            finder: GateFinder::new(store),
            gates: Vec::new(),
            definition: Ids::new(),
            resolvents: Clauses::default(),
        }
    }

    /// Collects the resolvents if they are few enough, and gives an outer polarity.
    fn plan(&mut self, store: &Store, var: Var, budget: &mut Budget) -> Option<Lit> {
        let mut sides = [var.lit(true), var.lit(false)];
        sides.sort_by_key(|&lit| store.count(lit));
        let counts = sides.map(|lit| store.count(lit));
        let Tunables { eliminate_occurrences, eliminate_common, .. } = *budget.tunables();
        if counts[1] == 0 || counts[0] > eliminate_occurrences || counts[1] > eliminate_common {
            return None;
        }
        let is_outer = |id: ClauseId, budget: &mut Budget| {
            store.clause_depth(store.read(id, budget)) <= store.depth(var)
        };
        self.gates.clear();
        self.finder.find(store, var, &mut self.gates, budget);
        self.gates.retain(|gate| gate.clauses.iter().all(|&id| is_outer(id, budget)));
        if let Some(gate) = self.gates.drain(..).min_by_key(|gate| gate.clauses.len()) {
            self.definition = gate.clauses;
            return self.resolve(store, var, budget).then_some(sides[0]);
        }
        self.definition.clear();
        // Each clause is visited, and the levels of its variables are looked up.
        budget.spend(2 * (counts[0] + counts[1]));
        let outer =
            sides.into_iter().find(|&lit| store.occurrences(lit).all(|id| is_outer(id, budget)));
        if outer.is_some() && self.resolve(store, var, budget) {
            return outer;
        }
        self.definition = self.finder.define(store, var, budget)?;
        self.resolve(store, var, budget).then_some(sides[0])
    }

    fn resolve(&mut self, store: &Store, var: Var, budget: &mut Budget) -> bool {
        let most = store.var_occurrences(var) + self.excess;
        self.resolvents.clear();
        self.definition.sort_unstable();
        for first in store.occurrences(var.lit(true)) {
            let with_all = self.definition.is_empty() || self.defines(first);
            budget.spend(cost::select(store.count(var.lit(false))));
            for second in store.occurrences(var.lit(false)) {
                if !with_all && !self.defines(second) {
                    continue;
                }
                let (a, b) = (store.clause(first), store.clause(second));
                // Two clauses are visited, and merged.
                budget.spend(2 + cost::select(a.len() + b.len()));
                if budget.is_exhausted() {
                    return false;
                }
                let Some(length) = push_resolvent(&mut self.resolvents, a, b, var) else {
                    continue;
                };
                let Tunables { eliminate_length, eliminate_longest, .. } = *budget.tunables();
                let longest = eliminate_length.max(a.len().max(b.len()).min(eliminate_longest));
                if length > longest || self.resolvents.len() > most {
                    return false;
                }
            }
        }
        true
    }

    fn defines(&self, id: ClauseId) -> bool {
        self.definition.binary_search(&id).is_ok()
    }

    fn commit(&self, store: &mut Store, outer: Lit) {
        let is_outer = |id| store.clause_depth(store.clause(id)) <= store.depth(outer.var());
        debug_assert!(
            self.definition.iter().copied().all(is_outer),
            "a definition is by outer variables"
        );
        debug_assert!(!self.definition.is_empty() || store.occurrences(outer).all(is_outer));
        for resolvent in self.resolvents.iter() {
            store.add_implied(resolvent);
        }
        // Resolvents among the uses were left out, so those clauses are not blocked. They follow.
        if !self.definition.is_empty() {
            let uses: Vec<ClauseId> =
                store.clauses_of(outer.var()).filter(|&id| !self.defines(id)).collect();
            for id in uses {
                let premises = self.premises_for(store, id, outer.var());
                store.remove_entailed(id, &premises);
            }
        }
        store.eliminate(outer);
    }

    /// The definition and its resolvents with a clause, which together entail that clause.
    fn premises_for(&self, store: &Store, id: ClauseId, var: Var) -> Clauses {
        let mut premises = Clauses::default();
        if store.needs_premises() {
            let clause = store.clause(id);
            for part in self.definition.iter().map(|&part| store.clause(part)) {
                premises.push(part);
                if part.contains(&var.lit(true)) != clause.contains(&var.lit(true)) {
                    push_resolvent(&mut premises, part, clause, var);
                }
            }
        }
        premises
    }
}

/// Appends the resolvent of two sorted clauses and gives its length, unless it is a tautology.
pub fn push_resolvent(list: &mut Clauses, a: &[Lit], b: &[Lit], pivot: Var) -> Option<usize> {
    let start = list.lits.len();
    let (mut i, mut j) = (0, 0);
    while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
        i += usize::from(x.var() <= y.var());
        j += usize::from(y.var() <= x.var());
        if x != !y {
            list.lits.push(x.min(y));
        } else if x.var() != pivot {
            list.lits.truncate(start);
            return None;
        }
    }
    list.lits.extend(a[i..].iter().chain(&b[j..]));
    list.end_clause();
    Some(list.lits.len() - start)
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::alone;

    #[test]
    fn a_gate_is_replaced_by_its_inputs_in_its_uses() {
        let gate = "a 1 2 0 e 3 0 -3 1 0 -3 2 0 3 -1 -2 0";
        assert_eq!(alone(Pass::Eliminate, gate).verdict, Verdict::True);
        assert_eq!(alone(Pass::Eliminate, &format!("{gate} 3 -1 0")).verdict, Verdict::False);
    }
}
