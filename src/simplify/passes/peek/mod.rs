//! Peek arc consistency with pruning (M. Bodirsky and H. Chen, "Peek arc consistency").
//!
//! A peek gives a variable of the constraint view one value, and establishes arc consistency. On
//! Booleans that is unit propagation, and on domains it takes the clauses of `supports.rs` too. A
//! value that fails is pruned, a literal that all the other values imply is a unit, and one that
//! follows a Boolean is equivalent to it. All of these are implied by the formula, so models are kept.
//!
//! Peeks only read a shared index, so threads can take them in any order, and each costs the same
//! steps whoever runs it. Findings are applied in the order of the variables, which makes the
//! result independent of the number of threads.

mod index;
mod lanes;
mod supports;

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::budget::Budget;
use crate::formula::{Clauses, HashSet, Lit};
use crate::qcsp::Variable;
use crate::store::{Database, Excerpt, Lemmas, Store};
use crate::structure::{Structure, View};
use crate::threads;
use index::Index;
use lanes::{Batch, Finding, Lanes};

/// How peeks are run, and where the next call goes on.
pub struct Peeker {
    threads: usize,
    /// The Booleans peeked at together, each value in its own bit of a word: 1 to 32.
    width: usize,
    /// The batch after the last one that counted.
    resume: usize,
    /// The excerpts peeked at so far.
    excerpts: usize,
}

impl Peeker {
    /// The most variables that fit in one word.
    pub const WIDEST: usize = 32;

    pub fn new(threads: usize, width: usize) -> Peeker {
        Peeker { threads, width, resume: 0, excerpts: 0 }
    }

    /// The steps that a call takes before its first peek.
    pub fn setup(db: &Database) -> u64 {
        2 * (db.literal_count() + db.var_limit()) as u64
    }

    /// Peeks once at each variable, as far as the budget goes. Where most of that would go on the
    /// index of a large formula, only an excerpt is peeked at.
    pub fn run(&mut self, store: &mut Store, budget: &mut Budget, structure: &Structure) {
        if store.universal_count() == 0 && !store.ids().any(|id| store.len(id) == 2) {
            return;
        }
        let is_whole = !budget.tunables().is_large(store.literal_count())
            || !structure.domains.is_empty()
            || 2 * Peeker::setup(store) <= budget.left();
        let (findings, supports) = if is_whole {
            self.find(store, budget, structure)
        } else {
            (self.find_in_excerpt(store, budget), Clauses::default())
        };
        if !findings.is_empty() {
            let (mut lemmas, mut known) = (Lemmas::default(), HashSet::default());
            supports.iter().for_each(|clause| store.state(&mut lemmas, clause));
            findings.into_iter().for_each(|finding| apply(store, finding, &mut known));
            store.retract(lemmas);
        }
    }

    fn find_in_excerpt(&mut self, db: &Database, budget: &mut Budget) -> Vec<Finding> {
        // Half the steps are left for peeking.
        let literals = budget.left() as usize / (2 * Excerpt::COST);
        if !budget.limits().has_room(Excerpt::BYTES * literals) {
            return Vec::new();
        }
        let excerpt = Excerpt::new(db, literals, self.excerpts, budget);
        self.excerpts += 1;
        let (findings, _) = self.find(&excerpt, budget, &Structure::default());
        findings.into_iter().map(|finding| finding.renamed(|lit| excerpt.source(lit))).collect()
    }

    /// The findings, and the clauses on domains that they rest on.
    fn find(
        &mut self,
        db: &Database,
        budget: &mut Budget,
        structure: &Structure,
    ) -> (Vec<Finding>, Clauses) {
        let bytes = 16 * db.literal_count() + (32 + 40 * self.threads) * db.var_limit();
        if !budget.affords(Peeker::setup(db) as usize, bytes) {
            return Default::default();
        }
        let view = View::new(db, &structure.domains);
        let supports = match structure.domains.is_empty() {
            true => Clauses::default(),
            false => {
                budget.lend(budget.left() / 3, |budget| supports::find(view, structure, budget))
            }
        };
        let Some(index) = Index::new(view, &supports, budget.limits()) else {
            return Default::default();
        };
        let mut batches = self.batches(view, &index);
        // Only the peeks at plain Booleans are repeated often enough to go on where they stopped.
        let resumes = structure.domains.is_empty();
        let first = if resumes { self.resume % batches.len().max(1) } else { 0 };
        batches.rotate_left(first);

        let mut outcomes = self.explore(&index, &batches, budget);
        outcomes.sort_unstable_by_key(|outcome| outcome.batch);
        let mut findings = Vec::new();
        for outcome in outcomes {
            // What other threads did beyond the budget must leave no trace.
            if budget.is_exhausted() {
                break;
            }
            budget.spend(outcome.steps as usize);
            if resumes {
                self.resume = (first + outcome.batch + 1) % batches.len();
            }
            findings.extend(outcome.findings);
        }
        (findings, supports)
    }

    /// The domains and then the Booleans, each from the outside in.
    fn batches(&self, view: View, index: &Index) -> Vec<Batch> {
        let is_worth_it = |&variable: &Variable| {
            !view.is_boolean(variable) || index.can_propagate(view.values(variable)[0].var())
        };
        let mut variables: Vec<Variable> = view.variables().filter(is_worth_it).collect();
        variables.sort_by_key(|&variable| (view.is_boolean(variable), view.depth(variable)));
        let (mut batches, lanes): (Vec<Batch>, usize) = (Vec::new(), 2 * self.width);
        for variable in variables {
            let (mut values, has_booleans) = (view.values(variable), view.is_boolean(variable));
            // A Boolean's lane for true comes first.
            values.reverse();
            for part in values.chunks(lanes) {
                let fits = |last: &Batch| {
                    last.has_booleans == has_booleans && last.values.len() + part.len() <= lanes
                };
                if !batches.last().is_some_and(fits) {
                    batches.push(Batch { has_booleans, ..Batch::default() });
                }
                let batch = batches.last_mut().expect("one was just made");
                if !has_booleans && part.len() == values.len() {
                    batch.domains.push(u64::MAX >> (64 - part.len()) << batch.values.len());
                }
                batch.values.extend(part);
            }
        }
        batches
    }

    /// Runs batches in order until their steps pass the budget, and perhaps a few more.
    fn explore(&self, index: &Index, batches: &[Batch], budget: &Budget) -> Vec<Outcome> {
        let (next, spent) = (AtomicUsize::new(0), AtomicU64::new(0));
        let (allowed, limits) = (budget.left(), budget.limits());
        let work = |lanes: &mut Lanes, until: u64| {
            let mut outcomes = Vec::new();
            while spent.load(Ordering::Relaxed) < until && limits.stopped().is_none() {
                let batch = next.fetch_add(1, Ordering::Relaxed);
                let Some(peeks) = batches.get(batch) else { break };
                let (findings, steps) = lanes.peek(peeks, allowed, limits);
                spent.fetch_add(steps, Ordering::Relaxed);
                outcomes.push(Outcome { batch, findings, steps });
            }
            outcomes
        };
        let mut lanes = Lanes::new(index);
        // Threads are started only after work that took longer than starting them does.
        let mut outcomes = work(&mut lanes, allowed.min(budget.tunables().peek_alone as u64));
        let helpers = (self.threads.max(1) - 1).min(batches.len() - outcomes.len());
        let theirs = || work(&mut Lanes::new(index), allowed);
        outcomes.extend(threads::together(helpers, theirs, || work(&mut lanes, allowed)));
        outcomes
    }
}

struct Outcome {
    batch: usize,
    findings: Vec<Finding>,
    steps: u64,
}

/// `known` holds the units, as a literal twice, and the equivalences that this call has added.
fn apply(store: &mut Store, finding: Finding, known: &mut HashSet<[Lit; 2]>) {
    match finding {
        Finding::Clause(clause) => {
            store.add_implied(&clause);
        }
        Finding::Failed(lit) if known.insert([!lit; 2]) => {
            store.add_implied(&[!lit]);
        }
        Finding::Common { values, implied } if known.insert([implied; 2]) => {
            // With all other values ruled out, the first follows by propagation.
            let mut lemmas = Lemmas::default();
            for &value in values[1..].iter().filter(|&&value| value != implied) {
                store.state(&mut lemmas, &[implied, !value]);
            }
            store.add_implied(&[implied]);
            store.retract(lemmas);
        }
        Finding::Follows { peeked, follower } => {
            let peeked = peeked.lit(true);
            let frozen = store.is_frozen(peeked.var()) && store.is_frozen(follower.var());
            if !frozen && known.insert([peeked, follower]) {
                store.add_implied(&[!peeked, follower]);
                store.add_implied(&[peeked, !follower]);
            }
        }
        Finding::Failed(_) | Finding::Common { .. } => {}
    }
}

#[cfg(test)]
mod tests {
    use crate::formula::Verdict;
    use crate::simplify::Pass;
    use crate::simplify::tests::{after, alone};

    #[test]
    fn what_both_values_of_a_boolean_imply_is_a_unit() {
        assert!(
            after(Pass::Peek, "-1 2 0 1 3 0 -2 -5 4 0 -2 5 0 -3 -6 4 0 -3 6 0").contains(&vec![4])
        );
    }

    #[test]
    fn what_all_values_of_a_domain_imply_is_a_unit() {
        // Each value leads to 10 by two ways at once, so the negation of 10 propagates nothing.
        let ways = "-1 4 0 -1 5 0 -4 -5 10 0 -2 6 0 -2 7 0 -6 -7 10 0 -3 8 0 -3 9 0 -8 -9 10 0";
        assert!(after(Pass::Peek, &format!("1 2 3 0 {ways}")).contains(&vec![10]));
    }

    #[test]
    fn an_outer_universal_is_not_reduced_in_a_peek() {
        assert_eq!(alone(Pass::Peek, "a 1 0 e 2 0 1 -2 0 -1 2 0").verdict, Verdict::Unknown);
    }
}
