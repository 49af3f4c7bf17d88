//! Runs one pass at a time under a budget, and keeps the accounts.

use std::time::Instant;

use super::{Options, Pass, PassStats, Progress};
use crate::budget::{Budget, Limits, cost};
use crate::formula::Verdict;
use crate::store::{Checkpoint, Store};

pub struct Runner<'r, 'a> {
    store: &'r mut Store<'a>,
    options: &'r Options,
    limits: &'r Limits,
    progress: Option<&'a mut dyn FnMut(&Progress)>,
    stats: Vec<PassStats>,
    decided_by: Option<Pass>,
    /// Whether the user's choice of passes and effort has ceased to apply.
    insists: bool,
}

/// A state of the run that it can go back to.
pub struct Attempt {
    checkpoint: Checkpoint,
    stats: Vec<PassStats>,
    decided_by: Option<Pass>,
}

impl<'r, 'a> Runner<'r, 'a> {
    pub fn new(
        store: &'r mut Store<'a>,
        options: &'r Options,
        limits: &'r Limits,
        progress: Option<&'a mut dyn FnMut(&Progress)>,
    ) -> Runner<'r, 'a> {
        let stats = Pass::ALL.iter().map(|&pass| PassStats::new(pass)).collect();
        Runner { store, options, limits, progress, stats, decided_by: None, insists: false }
    }

    pub fn store(&self) -> &Store<'a> {
        self.store
    }

    pub fn options(&self) -> &'r Options {
        self.options
    }

    /// Whether no pass will run any more.
    pub fn is_over(&self) -> bool {
        self.store.is_finished() || self.limits.stopped().is_some()
    }

    /// The steps of all passes so far, as they would count at effort 1.
    pub fn spent(&self) -> u64 {
        let steps: u64 = self.stats.iter().map(|stats| stats.steps).sum();
        (steps as f64 / self.options.effort.max(1e-9)) as u64
    }

    /// Runs every pass from here on, with the steps that it is given.
    pub fn insist(&mut self) {
        self.insists = true;
    }

    /// Does `work` as part of `pass`, if that is enabled, in `steps` times the effort. Returns
    /// whether the formula changed.
    pub fn run(
        &mut self,
        pass: Pass,
        steps: u64,
        work: impl FnOnce(&mut Store<'a>, &mut Budget<'r>),
    ) -> bool {
        self.run_reporting(pass, steps, |store, budget, _| work(store, budget))
    }

    /// Like [`Runner::run`], for long work that can tell which share of it is done.
    pub fn run_reporting(
        &mut self,
        pass: Pass,
        steps: u64,
        work: impl FnOnce(&mut Store<'a>, &mut Budget<'r>, &mut dyn FnMut(f64)),
    ) -> bool {
        let steps = if self.insists { steps } else { (steps as f64 * self.options.effort) as u64 };
        if steps == 0 || !(self.insists || self.options.passes.contains(pass)) || self.is_over() {
            return false;
        }
        // The clauses and their occurrence lists take about a footprint each.
        self.limits.hold(2 * self.store.footprint() - self.store.bytes_to_tidy());
        if self.limits.reached() || !self.limits.make_room(self.store.bytes_to_tidy()) {
            return false;
        }
        let start = Instant::now();
        self.store.tidy(self.limits);
        if self.is_over() {
            return false;
        }
        let (clauses, variables) = (self.store.clause_count(), self.store.var_count());
        let mut report = |done: Option<f64>| {
            let progress =
                Progress { pass, clauses: clauses as u64, variables: variables as u64, done };
            self.progress.iter_mut().for_each(|report| report(&progress));
        };
        report(None);
        let (changes, skipped) = (self.store.changes(), self.store.skipped_for_proof());
        let mut budget = Budget::new(self.limits, steps);
        work(self.store, &mut budget, &mut |done| report(Some(done)));
        #[cfg(test)]
        self.store.assert_invariants();
        // Most passes set up a table or two by variable, and tidying goes through the levels.
        budget.spend(16 + cost::sweep(variables) + cost::skim(self.store.level_limit()));

        let stats = &mut self.stats[pass as usize];
        stats.calls += 1;
        stats.seconds += start.elapsed().as_secs_f64();
        stats.steps += budget.spent();
        stats.changes += self.store.changes() - changes;
        stats.skipped_for_proof += self.store.skipped_for_proof() - skipped;
        stats.clauses_removed += clauses as i64 - self.store.clause_count() as i64;
        stats.variables_removed += variables as i64 - self.store.var_count() as i64;
        if self.store.verdict() != Verdict::Unknown {
            self.decided_by.get_or_insert(pass);
        }
        self.store.changes() != changes
    }

    /// Marks a state to go back to, if there is the memory for it.
    pub fn attempt(&mut self) -> Option<Attempt> {
        (!self.is_over() && self.limits.has_room(2 * self.store.footprint())).then(|| Attempt {
            checkpoint: self.store.checkpoint(),
            stats: self.stats.clone(),
            decided_by: self.decided_by,
        })
    }

    /// Marks a state, and then allows the steps on outermost universals that a map cannot undo.
    pub fn attempt_unprotected(&mut self) -> Option<Attempt> {
        self.attempt().inspect(|_| self.store.unprotect())
    }

    /// Marks a state, and then allows the steps that keep only the truth value.
    pub fn attempt_thawed(&mut self) -> Option<Attempt> {
        self.attempt().inspect(|_| self.store.thaw_all())
    }

    pub fn keep(&mut self, attempt: Attempt) {
        self.store.keep(attempt.checkpoint);
    }

    pub fn take_back(&mut self, attempt: Attempt) {
        self.store.go_back(attempt.checkpoint);
        self.decided_by = attempt.decided_by;
        for (now, then) in self.stats.iter_mut().zip(attempt.stats) {
            *now = PassStats { calls: now.calls, seconds: now.seconds, steps: now.steps, ..then };
        }
    }

    /// The passes that ran, and the one that decided.
    pub fn finish(mut self) -> (Vec<PassStats>, Option<Pass>) {
        self.stats.retain(|stats| stats.calls > 0);
        (self.stats, self.decided_by)
    }
}
