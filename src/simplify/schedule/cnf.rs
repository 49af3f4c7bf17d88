//! The plans for a formula with no universals.
//!
//! Quick attempts to decide come first, and then the reasoning on parities, counts and symmetries,
//! while the encoder's structure is whole. Rounds of the classical passes follow for as long as they
//! pay, and then longer attempts.

use super::*;
use crate::store::Propagator;

const SWEEP: Step = Compound(|schedule, steps| schedule.sweep(steps));
const TWINS: Step = Call(Pass::Blocked, tighten::tie_twins);
const GUARDS: Step = Call(Pass::Blocked, tighten::strike_guards);
const CIRCUIT: Step = Compound(|schedule, steps| schedule.sweep_circuit(steps));
const BREAK_SYMMETRY: Step = Compound(|schedule, steps| schedule.break_symmetry(steps));
const HIDDEN_SYMMETRY: Step = Compound(|schedule, steps| schedule.break_hidden_symmetry(steps));
const DECIDE_DOMAINS: Step = OnStructure(Pass::Judge, domains::decide);
const CHAINS: Step = OnStructure(Pass::Counting, counting::chains::run);
const SPARE_DOMAINS: Step = OnStructure(Pass::Eliminate, eliminate::spare_domains);
/// Elimination writes out the parities that were built from gates.
const LATE_PARITY: Step = Call(Pass::Parity, |s, b| parity::run(s, b, &Structure::default()));

const OPENING: &Plan = &[
    (SWEEP, |t| t.cnf_sweep),
    (TWINS, |t| t.cnf_tighten),
    (GUARDS, |t| t.cnf_tighten),
    (CIRCUIT, |t| t.cnf_circuit),
    (PARITY, |t| t.cnf_parity),
    (COUNTING, |t| t.cnf_counting),
    (SUMS, |t| t.cnf_sums),
    (SAT, |t| t.cnf_sat),
    (BREAK_SYMMETRY, |t| t.cnf_symmetry),
    (HIDDEN_SYMMETRY, |t| t.cnf_hidden_symmetry),
    (PEEK_AT_VALUES, |t| t.cnf_peek_values),
    (DECIDE_DOMAINS, |t| t.cnf_judge_values),
    (NARROW_DOMAINS, |t| t.cnf_judge_values),
    (SPARE_DOMAINS, |t| t.cnf_spare),
    (CHAINS, |t| t.cnf_chains),
    (NARROWEST, |t| t.cnf_judge),
    (DIAGRAMS, |t| t.cnf_judge),
];
/// Fixing a few values gives these their start: while values are alike, no one of them can fail.
const AFTER_SYMMETRY: &Plan =
    &[(COUNTING, |t| t.symmetry_counting), (PEEK_AT_VALUES, |t| t.symmetry_peek)];
const ROUND: &Plan = &[
    (GATES, |t| t.cnf_gates),
    (PEEK, |t| t.cnf_peek),
    (SHRINK, |t| t.cnf_eliminate),
    (VIVIFY, |t| t.cnf_vivify),
];
const ENDING: &Plan = &[
    (LATE_PARITY, |t| t.cnf_late_parity),
    (WALK, |t| t.cnf_walk),
    (DIAGRAMS, |t| t.cnf_late_judge),
    (SAT, |t| t.cnf_late_sat),
];

impl Schedule<'_, '_, '_> {
    pub(super) fn simplify_cnf(&mut self) {
        self.follow(OPENING);
        self.rounds(ROUND);
        self.follow(ENDING);
    }

    /// A sweep is of no use unless it reaches the last clause. Where the numbers of the variables
    /// give it a chance, it gets the steps for that, however large the formula.
    fn sweep(&mut self, steps: u64) -> bool {
        let store = self.runner.store();
        let whole = (Propagator::setup(store) + self.size() / 2) as u64;
        let steps = if whole > steps && walk::is_numbered_in_order(store) { whole } else { steps };
        self.runner.run(Pass::Walk, steps, walk::sweep)
    }

    /// This comes before `parity`, whose equalities can hide which way a gate runs.
    fn sweep_circuit(&mut self, steps: u64) -> bool {
        self.equivalence_due = 0;
        self.runner.run(Pass::Gates, steps, sweep::run)
    }

    fn break_symmetry(&mut self, steps: u64) -> bool {
        // Local search finds a model more easily among all its symmetric copies.
        if self.size() <= self.tunables.symmetry_literals {
            self.follow(&[(WALK, |t| t.cnf_walk)]);
        }
        self.symmetry_rounds(steps)
    }

    /// The private variables of a count put its literals in an order that the count itself does not have.
    /// So small counts are written out without them, for as long as that shows a symmetry.
    fn break_hidden_symmetry(&mut self, steps: u64) -> bool {
        let mut is_any = false;
        self.runner.run(Pass::Symmetry, steps, |store, budget| {
            is_any = symmetry::encodings::any_to_unfold(store, budget.tunables());
        });
        let Some(attempt) = is_any.then(|| self.runner.attempt()).flatten() else { return false };
        let is_unfolded = self.runner.run(Pass::Symmetry, steps / 4, symmetry::encodings::unfold);
        self.cheap();
        let before = self.runner.store().var_count();
        self.findings.searched_at = None;
        if is_unfolded {
            self.symmetry_rounds(steps / 2);
        }
        // The longer clauses have to be paid for by fixed variables.
        let left = self.runner.store().var_count();
        let has_paid = 100 * left <= (100 - self.tunables.symmetry_gain) * before;
        if has_paid {
            self.runner.keep(attempt)
        } else {
            self.runner.take_back(attempt)
        }
        has_paid
    }

    fn symmetry_rounds(&mut self, steps: u64) -> bool {
        let (end, mut changed) = (self.runner.spent() + steps, false);
        for _ in 0..self.tunables.symmetry_rounds {
            let (start, vars) = (self.runner.spent(), self.runner.store().var_count());
            if !self.take(SYMMETRY, end.saturating_sub(start)) {
                break;
            }
            changed = true;
            let was_long = 2 * (self.runner.spent() - start) > self.tunables.symmetry_steps as u64;
            self.follow(AFTER_SYMMETRY);
            // A long round has to fix a percent of the variables to earn another.
            if was_long && 100 * self.runner.store().var_count() > 99 * vars {
                break;
            }
        }
        changed
    }
}
