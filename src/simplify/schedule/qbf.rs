//! The plans for a formula with universals.
//!
//! Quick attempts to decide come first, then rounds of the costly passes, then longer attempts.
//! Expansion follows, which is taken back unless it pays, then an elimination that may add
//! clauses, and a last race. The long race of the QBF procedures comes before the rounds if those would cost more.

use super::refinement::Forms;
use super::*;
use crate::formula::Verdict;

const OUTWARD: Step = Call(Pass::Outward, outward::run);
const QRAT: Step = Call(Pass::Qrat, qrat::run);
const OTHER_DIAGRAMS: Step = Call(Pass::Judge, |s, b| diagrams::run(s, b, &STRATEGIES[3..]));
const REFINE_INPUT: Step = Compound(|schedule, steps| schedule.refine(Forms::Input, steps));
const REFINE: Step = Compound(|schedule, steps| schedule.refine(Forms::Present, steps));
const EXPAND: Step = Compound(|schedule, steps| schedule.expand(steps));
const LOOSEN: Step = Compound(|schedule, steps| schedule.loosen(steps));

const XOR_LINES: &Plan = &[(PARITY, |t| t.qbf_xor_lines)];
const OPENING: &Plan = &[
    (PARITY, |t| t.qbf_structure),
    (COUNTING, |t| t.qbf_structure),
    (SAT, |t| t.qbf_sat),
    (NARROWEST, |t| t.qbf_narrow),
    (DIAGRAMS, |t| t.qbf_judge),
];
const SHORT_RACE: &Plan = &[(REFINE_INPUT, |t| t.refine_short)];
const LONG_RACE: &Plan = &[(REFINE_INPUT, |t| t.refine_long)];
/// With few blocks, more steps go on deciding more. With many they seldom do.
const LONG_SHALLOW_RACE: &Plan = &[(REFINE_INPUT, |t| t.refine_long_shallow)];
const ON_DOMAINS: &Plan =
    &[(PEEK_AT_VALUES, |t| t.qbf_structure), (NARROW_DOMAINS, |t| t.qbf_structure)];
const ROUND: &Plan = &[
    (GATES, |t| t.qbf_gates),
    (PEEK, |t| t.qbf_peek),
    (GATES, |t| t.qbf_gates / 2),
    (OUTWARD, |t| t.qbf_outward),
    (SHRINK, |t| t.qbf_eliminate),
    (PEEK, |t| t.qbf_peek.div_ceil(2)),
    (VIVIFY, |t| t.qbf_vivify),
    (QRAT, |t| t.qbf_qrat),
    (SHRINK, |t| t.qbf_eliminate_again),
];
const ATTEMPTS: &Plan = &[
    (SAT, |t| t.qbf_late_sat),
    (WALK, |t| t.qbf_walk),
    (REFINE, |t| t.refine_simplified),
    (DIAGRAMS, |t| t.qbf_late_judge),
];
const ENDING: &Plan = &[
    (OTHER_DIAGRAMS, |t| t.qbf_other_orders),
    (SYMMETRY, |t| t.qbf_symmetry),
    (EXPAND, |t| t.expand_steps),
    (LOOSEN, |t| t.loosen_steps),
    (REFINE, |t| t.refine_last),
];
const AFTER_LOOSENING: &Plan =
    &[(VIVIFY, |t| t.loosen_tidy), (QRAT, |t| t.loosen_qrat), (SHRINK, |t| t.loosen_tidy)];
/// For a QBF whose universals are all gone.
const REMAINDER: &Plan = &[(WALK, |t| t.qbf_remainder_walk), (SAT, |t| t.qbf_remainder_sat)];
/// For finding a formula true by steps that a map could not undo.
const UNPROTECTED: &Plan = &[(QRAT, |t| t.qbf_unprotected), (EXPAND, |t| t.expand_steps)];

impl Schedule<'_, '_, '_> {
    pub(super) fn simplify_qbf(&mut self, has_xor_lines: bool) {
        self.follow(if has_xor_lines { XOR_LINES } else { &[] });
        self.follow(OPENING);
        let is_large = self.size() > self.tunables.refine_early;
        let is_shallow = self.runner.store().size().blocks <= self.tunables.refine_shallow as u64;
        let long_race = if is_shallow { LONG_SHALLOW_RACE } else { LONG_RACE };
        self.follow(if is_large { long_race } else { SHORT_RACE });
        self.follow(ON_DOMAINS);
        self.rounds(ROUND);
        self.follow(ATTEMPTS);
        self.follow(if is_large { &[] } else { long_race });
        self.follow(ENDING);
        self.finish_remainder();
        self.try_unprotected();
    }

    fn finish_remainder(&mut self) {
        if self.runner.store().universal_count() == 0 {
            self.follow(REMAINDER);
        }
    }

    /// A true formula has no counter-move to restore, so a map costs it nothing.
    fn try_unprotected(&mut self) {
        let store = self.runner.store();
        if !self.runner.is_over()
            && store.vars().any(|var| store.is_protected(var))
            && let Some(attempt) = self.runner.attempt_unprotected()
        {
            self.runner.run(Pass::Qrat, self.unit, |store, _| qrat::restart(store));
            self.follow(UNPROTECTED);
            self.finish_remainder();
            match self.runner.store().verdict() {
                Verdict::True => self.runner.keep(attempt),
                _ => self.runner.take_back(attempt),
            }
        }
    }

    /// QBF solvers gain more from fewer variables than they lose by more clauses.
    fn loosen(&mut self, steps: u64) -> bool {
        let mut changed = false;
        let most = self.tunables.loosen_excess;
        // Where the first bound is costly, the higher ones are far more so.
        let last_start = self.runner.spent() + steps / 3;
        for excess in [most / 16, most / 4, most] {
            if self.size() <= self.tunables.loosen_literals
                && self.runner.spent() <= last_start
                && self.runner.store().universal_count() > 0
            {
                self.excess = excess;
                self.runner.run(Pass::Eliminate, steps, |store, _| eliminate::restart(store));
                if self.take(SHRINK, steps / 6) {
                    changed = true;
                    self.follow(AFTER_LOOSENING);
                }
            }
        }
        if changed {
            self.expand(steps);
        }
        changed
    }
}
