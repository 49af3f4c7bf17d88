//! Incomplete searches for a model.
//!
//! Local search, in the manner of A. Balint and U. Schöning's probSAT, flips a variable of a random
//! false clause, preferring those that break few others. Universal literals are left out, so that a
//! model wins whatever the universal player does.
//!
//! A sweep sets the variables in the order of their numbers, which is often the order in which the
//! encoder meant them to be worked out.

use crate::budget::{Budget, cost};
use crate::formula::{Clauses, Lit, Var};
use crate::store::{Lists, Propagator, Store};

/// Flips that break more clauses than this all get the same, tiny weight.
const MOST_BREAKS: usize = 48;

pub fn run(store: &mut Store, budget: &mut Budget) {
    let literals = store.literal_count();
    if !store.wants_truth()
        || !budget.affords(cost::REWRITE * literals, 12 * literals + 80 * store.var_limit())
    {
        return;
    }
    let mut walk = Walk::new(store);
    // A small formula that has a model gives it up long before a budget ends.
    let mut flips_left = store.var_count().saturating_pow(3);
    while !walk.broken.is_empty() {
        flips_left = flips_left.saturating_sub(1);
        if flips_left == 0 || budget.is_exhausted() {
            return;
        }
        let lit = walk.choose(budget);
        // A draw, and an update of the small record of each of the variable's clauses.
        budget.spend(10 + store.var_occurrences(lit.var()) * 3 / 4);
        walk.make_true(lit);
    }
    debug_assert!(walk.supports.iter().all(|support| support.true_literals > 0));
    let existentials = store.vars().filter(|&var| !store.is_universal(var));
    let model: Vec<Lit> = existentials.map(|var| var.lit(walk.values[var.index()])).collect();
    store.satisfy(&model);
}

/// Whether most clauses are on variables with near numbers, as they are in an unrolled system.
pub fn is_numbered_in_order(store: &Store) -> bool {
    /// One clause in this many is looked at.
    const STRIDE: usize = 101;
    /// Near is within one part in this many of all variables.
    const PARTS: usize = 8;
    let is_near = |clause: &&[Lit]| {
        PARTS * (clause[clause.len() - 1].var().index() - clause[0].var().index())
            < store.var_limit()
    };
    let sample: Vec<&[Lit]> = store.ids().step_by(STRIDE).map(|id| store.clause(id)).collect();
    2 * sample.iter().copied().filter(is_near).count() > sample.len()
}

/// Sweeps up and down, each time preferring one value. A variable takes the other value if
/// propagation fails, and if both fail the sweep ends.
pub fn sweep(store: &mut Store, budget: &mut Budget) {
    if !store.wants_truth() || store.universal_count() > 0 {
        return;
    }
    let Some(mut propagator) = Propagator::new(store, budget) else { return };
    let units = store.clauses().filter(|clause| clause.len() == 1);
    if propagator.refutes(units.map(|unit| !unit[0]), budget) {
        return;
    }
    let (start, mut vars) = (propagator.height(), store.vars().collect::<Vec<Var>>());
    for preferred in [false, false, true, true] {
        let mut set = |lit: Lit| !budget.is_exhausted() && propagator.try_assume(lit, budget);
        if vars.iter().all(|var| set(var.lit(preferred)) || set(var.lit(!preferred))) {
            let value = |var: &Var| var.lit(propagator.is_true(var.lit(true)));
            return store.satisfy(&vars.iter().map(value).collect::<Vec<Lit>>());
        }
        propagator.backtrack(start);
        vars.reverse();
    }
}

#[derive(Clone, Copy, Default)]
struct Support {
    true_literals: u32,
    /// The exclusive or of their variables, which is the only one when there is one.
    vars: u32,
}

struct Walk {
    clauses: Clauses,
    occurrences: Lists<u32>,
    values: Vec<bool>,
    supports: Vec<Support>,
    /// For each variable, the clauses that it alone satisfies.
    breaks: Vec<u32>,
    broken: Vec<u32>,
    /// The position of each false clause in `broken`.
    positions: Vec<u32>,
    weights: [f64; MOST_BREAKS],
    random: fastrand::Rng,
}

impl Walk {
    fn new(store: &Store) -> Walk {
        let mut clauses = Clauses::default();
        for clause in store.clauses() {
            clauses.lits.extend(clause.iter().filter(|lit| !store.is_universal(lit.var())));
            clauses.end_clause();
        }
        let mut values = vec![false; store.var_limit()];
        for var in store.vars() {
            values[var.index()] = store.count(var.lit(true)) > store.count(var.lit(false));
        }
        let counts = (0..store.lit_limit()).map(|at| store.count(Lit::from_index(at)) as u32);
        let mut walk = Walk {
            occurrences: Lists::with_room(counts, 0),
            values,
            supports: vec![Support::default(); clauses.len()],
            breaks: vec![0; store.var_limit()],
            broken: Vec::new(),
            positions: vec![0; clauses.len()],
            weights: weights(clauses.lits.len() as f64 / clauses.len() as f64),
            random: fastrand::Rng::with_seed(clauses.len() as u64),
            clauses: Clauses::default(),
        };
        for (clause, index) in clauses.iter().zip(0..) {
            let support = &mut walk.supports[index as usize];
            for lit in clause {
                walk.occurrences.push(lit.index(), index);
                if walk.values[lit.var().index()] == lit.is_positive() {
                    support.true_literals += 1;
                    support.vars ^= lit.var().number();
                }
            }
            match support.true_literals {
                0 => {
                    walk.positions[index as usize] = walk.broken.len() as u32;
                    walk.broken.push(index);
                }
                1 => walk.breaks[support.vars as usize] += 1,
                _ => {}
            }
        }
        Walk { clauses, ..walk }
    }

    fn choose(&mut self, budget: &mut Budget) -> Lit {
        let index = self.broken[self.random.u32(..self.broken.len() as u32) as usize];
        let clause = self.clauses.get(index as usize);
        budget.spend(cost::skim(clause.len()));
        let weight = |lit: &Lit| {
            self.weights[(self.breaks[lit.var().index()] as usize).min(MOST_BREAKS - 1)]
        };
        let mut draw = self.random.f64() * clause.iter().map(weight).sum::<f64>();
        let chosen = clause.iter().find(|lit| {
            draw -= weight(lit);
            draw < 0.0
        });
        *chosen.unwrap_or(&clause[0])
    }

    fn make_true(&mut self, lit: Lit) {
        let var = lit.var();
        self.values[var.index()] = lit.is_positive();
        for &index in &self.occurrences[lit.index()] {
            let support = &mut self.supports[index as usize];
            if support.true_literals == 0 {
                let position = self.positions[index as usize];
                self.broken.swap_remove(position as usize);
                if let Some(&moved) = self.broken.get(position as usize) {
                    self.positions[moved as usize] = position;
                }
                self.breaks[var.index()] += 1;
            } else if support.true_literals == 1 {
                self.breaks[support.vars as usize] -= 1;
            }
            support.true_literals += 1;
            support.vars ^= var.number();
        }
        for &index in &self.occurrences[(!lit).index()] {
            let support = &mut self.supports[index as usize];
            support.true_literals -= 1;
            support.vars ^= var.number();
            if support.true_literals == 0 {
                self.positions[index as usize] = self.broken.len() as u32;
                self.broken.push(index);
                self.breaks[var.index()] -= 1;
            } else if support.true_literals == 1 {
                self.breaks[support.vars as usize] += 1;
            }
        }
    }
}

/// The weight of a flip by the clauses it breaks. It falls faster where clauses are longer.
fn weights(mean_length: f64) -> [f64; MOST_BREAKS] {
    // probSAT's best bases run from 2.5 for clauses of 3 to 5.4 for clauses of 7.
    let base = (0.7 * mean_length + 0.3).clamp(2.5, 5.4);
    let mut weights = [1.0; MOST_BREAKS];
    for breaks in 1..MOST_BREAKS {
        weights[breaks] = weights[breaks - 1] / base;
    }
    weights
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::alone;

    #[test]
    fn a_model_that_needs_no_universal_decides() {
        assert_eq!(
            alone(Pass::Walk, "a 1 0 e 2 3 0 1 2 3 0 -1 -2 3 0 -2 -3 0").verdict,
            Verdict::True
        );
        assert_eq!(alone(Pass::Walk, "a 1 0 e 2 0 1 2 0 -1 -2 0").verdict, Verdict::Unknown);
    }
}
