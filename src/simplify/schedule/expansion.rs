//! How far universals are expanded.
//!
//! An expansion first doubles a part of the formula, and elimination may then take off more than that.
//! Sometimes the gain comes only after several. So expansions are made on trial, from one *good* point
//! to the next: one at which the formula is not much larger than it ever was, or has no universal left.
//! A trial that reaches no good point is taken back.

use super::*;

const AFTER_EXPANSION: &Plan = &[(DIAGRAMS, |t| t.expand_attempts), (SAT, |t| t.expand_attempts)];

/// What bounds all the trials of one step of a plan.
struct Bounds {
    /// The budget of the step, and the count of steps at which it ends.
    steps: u64,
    end: u64,
    /// The most literals that the formula may have on the way.
    literals: usize,
}

impl Schedule<'_, '_, '_> {
    /// Returns whether any expansion was kept.
    pub(super) fn expand(&mut self, steps: u64) -> bool {
        let Tunables { expand_factor, expand_literals, expand_slack, loosen_slack, .. } =
            *self.tunables;
        let literals = expand_factor * self.size() + expand_literals;
        let bounds = Bounds { steps, end: self.runner.spent() + steps, literals };
        // Once elimination may add clauses, size has ceased to be the aim.
        let slack = if self.excess == 0 { expand_slack } else { loosen_slack };
        let (mut smallest, mut is_kept) = (self.size(), false);
        while self.reach_good_point(smallest + smallest / slack, &bounds) {
            (smallest, is_kept) = (smallest.min(self.size()), true);
        }
        if is_kept {
            self.follow(AFTER_EXPANSION);
        }
        is_kept
    }

    /// One trial. It expands until the formula has at most `good` literals or no universal, or else
    /// leaves the formula as it was.
    fn reach_good_point(&mut self, good: usize, bounds: &Bounds) -> bool {
        let attempt = self.may_expand(bounds).then(|| self.runner.attempt());
        let Some(attempt) = attempt.flatten() else { return false };
        let start = self.runner.spent();
        for expansions in 1.. {
            if !self.expand_once(bounds) {
                break;
            }
            let universals = self.runner.store().universal_count();
            if self.size() <= good || universals == 0 {
                self.runner.keep(attempt);
                return true;
            }
            // A trial that has not paid so far is worth a long run only if it may end with no universal.
            let is_long = expansions >= self.tunables.expand_patience
                || self.runner.spent() - start > bounds.steps / 10;
            if !self.may_expand(bounds) || (is_long && universals > self.tunables.expand_few) {
                break;
            }
        }
        self.runner.take_back(attempt);
        false
    }

    fn may_expand(&self, bounds: &Bounds) -> bool {
        let universals = self.runner.store().universal_count();
        self.runner.spent() < bounds.end && (1..=self.tunables.expand_many).contains(&universals)
    }

    /// Expands the cheapest universal, with others that add little, and simplifies what comes of it.
    fn expand_once(&mut self, bounds: &Bounds) -> bool {
        let room = bounds.literals.saturating_sub(self.size());
        let batch = self.size() / self.tunables.expand_slack;
        let changed =
            self.runner.run(Pass::Expand, bounds.steps, |s, b| expand::run(s, b, room, batch));
        if changed {
            self.cheap();
            self.take(SHRINK, bounds.steps / 8);
        }
        changed
    }
}
