//! The plans for a formula with no universals.
//!
//! Quick attempts to decide come first, and then the reasoning on parities, counts and symmetries,
//! while the encoder's structure is whole. Rounds of the classical passes follow for as long as they
//! pay, and then longer attempts.

use super::*;
use crate::simplify::passes::judge::domains;
use crate::store::Propagator;

const SWEEP: Step = Compound(|schedule, steps| schedule.sweep(steps));
const BREAK_SYMMETRY: Step = Compound(|schedule, steps| schedule.break_symmetry(steps));
const PEEK_AT_VALUES: Step = Compound(|schedule, steps| schedule.peek_at_values(steps));
const DECIDE_DOMAINS: Step = OnStructure(Pass::Judge, domains::decide);
const NARROW_DOMAINS: Step = OnStructure(Pass::Judge, domains::narrow);
const CHAINS: Step = OnStructure(Pass::Counting, counting::chains::run);
const SPARE_DOMAINS: Step = OnStructure(Pass::Eliminate, eliminate::spare_domains);

#[rustfmt::skip]
const OPENING: &Plan = &[
    (SWEEP, 4), (PARITY, 100), (COUNTING, 100), (SAT, 2), (BREAK_SYMMETRY, 600),
    (PEEK_AT_VALUES, 20), (DECIDE_DOMAINS, 10), (NARROW_DOMAINS, 10), (SPARE_DOMAINS, 40), (CHAINS, 100),
    (TABLES, 1), (DIAGRAMS, 1),
];
/// Fixing a few values gives these their start: while values are alike, no one of them can fail.
const AFTER_SYMMETRY: &Plan = &[(COUNTING, 60), (PEEK_AT_VALUES, 10)];
const ROUND: &Plan = &[(GATES, 4), (PEEK, 4), (SHRINK, 100), (VIVIFY, 4), (NARROW, 1), (GROUPS, 1)];
/// Elimination writes out the parities that were built from gates.
const ENDING: &Plan = &[(LATE_PARITY, 20), (WALK, 4), (DIAGRAMS, 2), (SAT, 12)];
const LATE_PARITY: Step = Call(Pass::Parity, |s, b| parity::run(s, b, &Structure::default()));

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

    fn break_symmetry(&mut self, steps: u64) -> bool {
        // Local search finds a model more easily among all its symmetric copies.
        if self.size() <= self.tunables.symmetry_literals {
            self.follow(&[(WALK, 4)]);
        }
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

    fn peek_at_values(&mut self, steps: u64) -> bool {
        self.equivalence_due = 0;
        self.repeat(steps, |this, left| {
            this.runner.run(Pass::Peek, left, |store, budget| {
                let structure = this.findings.structure(store, budget);
                if !structure.domains.is_empty() {
                    this.peeker.run(store, budget, structure);
                }
            })
        })
    }
}
