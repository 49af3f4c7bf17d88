//! The plan for a counter or a sampler.
//!
//! The counted variables are frozen until they are found to be defined. Every step here keeps the models
//! or projects a variable away, so whatever is defined stays so, and a counter that knows no projection
//! still gets the right count. Blocked clauses and symmetries would add or lose models, so they only
//! serve to show that there is none.

use super::*;
use crate::count::Ledger;
use crate::count::decomposition::Decomposition;
use crate::formula::Verdict;
use crate::simplify::Purpose;

const OPENING: &Plan = &[(GATES, |t| t.cnf_gates), (PEEK, |t| t.count_peek)];
const CONSTANTS: &Plan =
    &[(Call(Pass::Sat, constants::run), |t| t.count_constants), (PEEK, |t| t.count_peek)];
const TIDYING: &Plan = &[(VIVIFY, |t| t.count_vivify)];

/// The bytes that the searches may remember if the user sets no limit.
const USUAL_MEMORY: u64 = 6 << 30;

pub fn run(runner: &mut Runner, ledger: &mut Ledger) {
    let mut schedule = Schedule::new(runner);
    schedule.try_to_refute();
    schedule.cheap();
    schedule.settle(ledger);
    schedule.follow(OPENING);
    schedule.settle(ledger);
    schedule.on_ledger(Pass::Gates, |t| t.count_gates, ledger, support::by_gates);
    schedule.project_away(&[0]);
    schedule.follow(CONSTANTS);
    schedule.settle(ledger);
    schedule.follow(TIDYING);
    schedule.on_ledger(Pass::Gates, |t| t.count_gates, ledger, support::by_gates);
    schedule.on_ledger(Pass::Sat, |t| t.count_support, ledger, support::by_padoa);
    let most = schedule.tunables.count_excess;
    schedule.project_away(&[0, most / 4, most]);
    schedule.follow(TIDYING);
    schedule.settle(ledger);
    if schedule.runner.options().purpose == Purpose::Counter {
        schedule.sum_out(ledger);
    }
}

impl Schedule<'_, '_, '_> {
    /// A counter's search is lost on pigeons or parities that have no model. So unless a short SAT call
    /// settles the formula, it gets a solver's whole plan, which is taken back if it is no refutation.
    fn try_to_refute(&mut self) {
        let (mut is_hard, steps) = (true, self.tunables.count_model as u64 * self.unit);
        self.runner.run(Pass::Sat, steps, |store, budget| is_hard = sat::is_hard(store, budget));
        let Some(attempt) = is_hard.then(|| self.runner.attempt_thawed()).flatten() else { return };
        super::run(self.runner);
        match self.runner.store().verdict() {
            Verdict::False => self.runner.keep(attempt),
            _ => self.runner.take_back(attempt),
        }
    }

    fn on_ledger(
        &mut self,
        pass: Pass,
        units: fn(&Tunables) -> usize,
        ledger: &mut Ledger,
        work: fn(&mut Store, &mut Budget, &mut Ledger),
    ) -> bool {
        let changed = self
            .runner
            .run(pass, units(self.tunables) as u64 * self.unit, |s, b| work(s, b, ledger));
        if changed {
            // Two frozen variables that are equal were left as they were.
            self.runner.run(Pass::Equivalence, self.unit, |store, _| equivalence::restart(store));
            self.equivalence_due = 0;
            self.cheap();
        }
        changed
    }

    fn settle(&mut self, ledger: &mut Ledger) {
        for _ in 0..self.tunables.schedule_rounds {
            if !self.on_ledger(Pass::Units, |t| t.count_gates, ledger, support::by_short_clauses) {
                return;
            }
        }
    }

    /// Eliminates what is not frozen, with each excess in turn, unless that makes the formula much wider.
    fn project_away(&mut self, excesses: &[usize]) {
        let mut width = self.width();
        for &excess in
            excesses.iter().filter(|&&excess| width.is_some() || excess == 0).collect::<Vec<_>>()
        {
            let Some(attempt) = self.runner.attempt() else { return };
            self.runner.run(Pass::Eliminate, self.unit, |store, _| eliminate::restart(store));
            let steps = self.tunables.count_eliminate as u64 * self.unit;
            let eliminate = |this: &mut Self, left| {
                this.runner.run(Pass::Eliminate, left, |s, b| eliminate::run(s, b, excess))
            };
            let after = if self.repeat(steps, eliminate) { self.width() } else { width };
            let allowed = |before: usize| before + before * self.tunables.count_widening / 100;
            if width.is_some_and(|before| after.is_none_or(|after| after > allowed(before))) {
                return self.runner.take_back(attempt);
            }
            self.runner.keep(attempt);
            width = width.min(after).or(after);
        }
    }

    fn width(&mut self) -> Option<usize> {
        let mut width = None;
        self.runner.run(
            Pass::Eliminate,
            self.tunables.count_width as u64 * self.unit,
            |store, budget| {
                width = Decomposition::width_of(store.clauses(), store.var_limit(), budget);
            },
        );
        width
    }

    fn sum_out(&mut self, ledger: &mut Ledger) {
        if ledger.is_projected() {
            self.on_ledger(Pass::Sat, |t| t.count_support, ledger, support::extend);
        }
        let options = self.runner.options();
        let (mut steps, mut threads) = (self.tunables.count_parts as u64 * self.unit, 1);
        if options.to_the_end {
            self.runner.insist();
            (steps, threads) = (u64::MAX, options.threads);
        }
        let held = 4 * self.runner.store().footprint() as u64;
        let memory =
            options.memory_limit.map_or(USUAL_MEMORY, |limit| limit.saturating_sub(held) / 2)
                as usize;
        self.runner.run_reporting(Pass::Judge, steps, |store, budget, report| {
            summing::run(store, budget, ledger, summing::Terms { threads, memory, report });
        });
    }
}
