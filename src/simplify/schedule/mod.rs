//! The order of the passes, and their budgets.
//!
//! A plan is a list of steps, and the cheap passes run to a fixpoint after each. `cnf.rs` and
//! `qbf.rs` hold the plans. This file holds what follows them, and the steps that both take.

mod cnf;
mod qbf;
mod refinement;

use super::Pass;
use super::passes::judge::decide::{self, STRATEGIES};
use super::passes::judge::{group, narrow};
use super::passes::peek::Peeker;
use super::passes::*;
use super::runner::Runner;
use crate::budget::Budget;
use crate::store::{Excerpt, Store};
use crate::structure::Structure;
use crate::tunables::Tunables;
use Step::*;

#[derive(Clone, Copy)]
enum Step {
    /// One call of a pass.
    Call(Pass, fn(&mut Store, &mut Budget)),
    /// One call of a pass that reasons on the structure in the clauses.
    OnStructure(Pass, fn(&mut Store, &mut Budget, &Structure)),
    /// Several calls, within the given steps. Returns whether they changed anything.
    Compound(fn(&mut Schedule, u64) -> bool),
}

/// Steps, each with its budget in units. A unit is one to two million steps, by the formula's size.
type Plan = [(Step, u64)];

const MILLION: u64 = 1_000_000;
/// After a search for equivalences that found none, the other passes work this many times as long.
const EQUIVALENCE_PAUSE: u64 = 8;
/// The units for blocked clauses in a large formula, after a search that did not pay.
const BLOCKED_TRIAL: u64 = 2;

/// The most steps of one search for structure, however much it finds.
const SEARCH_STEPS: u64 = 8 * MILLION;
const SEARCH_STEPS_PER_LITERAL: u64 = 40;

const SAT: Step = Call(Pass::Sat, sat::run);
const WALK: Step = Call(Pass::Walk, walk::run);
const VIVIFY: Step = Call(Pass::Vivify, vivify::run);
const TABLES: Step = Call(Pass::Judge, group::decide);
const NARROW: Step = Call(Pass::Judge, narrow::run);
const GROUPS: Step = Call(Pass::Judge, group::run);
const DIAGRAMS: Step = Call(Pass::Judge, |s, b| decide::run(s, b, &STRATEGIES[..2]));
const PARITY: Step = OnStructure(Pass::Parity, parity::run);
const COUNTING: Step = OnStructure(Pass::Counting, counting::run);
const SYMMETRY: Step = OnStructure(Pass::Symmetry, symmetry::run);
const GATES: Step = Compound(|schedule, steps| schedule.merge_gates(steps));
const PEEK: Step = Compound(|schedule, steps| schedule.peek(steps));
const SHRINK: Step = Compound(|schedule, steps| schedule.shrink(steps));
/// The input's XOR lines are known whole only until the first change.
const XOR_LINES: &Plan = &[(Call(Pass::Parity, parity::run_on_xor_lines), 100)];

struct Schedule<'s, 'r, 'a> {
    runner: &'s mut Runner<'r, 'a>,
    tunables: &'r Tunables,
    peeker: Peeker,
    findings: Findings,
    /// The steps in one unit of a plan's budgets.
    unit: u64,
    /// The unit for work that may grow with the formula, however large that is.
    wide_unit: u64,
    /// How many more clauses an elimination may leave than it removes.
    excess: usize,
    /// The count of steps until which no equivalences are searched for.
    equivalence_due: u64,
    /// Whether the last search for blocked clauses took off literals at a fair price.
    blocked_pays: bool,
    input: Option<refinement::Input>,
}

/// The structure that was last found, so that passes share one search while nothing changes.
#[derive(Default)]
struct Findings {
    structure: Structure,
    /// The version of the store that it is of.
    version: Option<(u64, u64)>,
    /// Whether the last search found next to nothing. Later ones are then not made.
    is_barren: bool,
}

impl Findings {
    /// The first pass to ask pays for the search, with up to half its steps.
    fn structure(&mut self, store: &Store, budget: &mut Budget) -> &Structure {
        let is_large = budget.tunables().is_large(store.literal_count());
        if is_large && self.version.is_none() && !self.is_barren {
            self.is_barren = !excerpt_has_structure(store, budget);
        }
        if !self.is_barren && self.version != Some(store.version()) {
            let most = SEARCH_STEPS + SEARCH_STEPS_PER_LITERAL * store.literal_count() as u64;
            let found =
                budget.lend(most.min(budget.left() / 2), |budget| Structure::find(store, budget));
            self.is_barren = !found.is_substantial(store, budget.tunables());
            self.structure = if self.is_barren { Structure::default() } else { found };
            self.version = Some(store.version());
        }
        &self.structure
    }
}

/// Whether a large formula looks worth a search for structure, which first indexes all its clauses.
fn excerpt_has_structure(store: &Store, budget: &mut Budget) -> bool {
    Excerpt::sample(store, budget).is_some_and(|excerpt| {
        let found = budget.lend(budget.left() / 8, |budget| Structure::find(&excerpt, budget));
        found.is_substantial(&excerpt, budget.tunables())
    })
}

pub fn run(runner: &mut Runner) {
    let literals = runner.store().literal_count() as u64;
    let tunables = &runner.options().tunables;
    let wide_unit = MILLION + literals * MILLION / tunables.schedule_literals as u64;
    let mut schedule = Schedule {
        tunables,
        peeker: Peeker::new(runner.options().threads, Peeker::WIDEST),
        findings: Findings::default(),
        unit: wide_unit.min(2 * MILLION),
        wide_unit,
        excess: 0,
        equivalence_due: 0,
        blocked_pays: true,
        input: None,
        runner,
    };
    schedule.keep_input();
    if schedule.runner.store().has_xors() {
        schedule.follow(XOR_LINES);
    }
    schedule.cheap();
    match schedule.runner.store().universal_count() {
        0 => schedule.simplify_cnf(),
        _ => schedule.simplify_qbf(),
    }
    schedule.finish();
}

impl Schedule<'_, '_, '_> {
    fn size(&self) -> usize {
        self.runner.store().literal_count()
    }

    fn follow(&mut self, plan: &Plan) {
        for &(step, units) in plan {
            // Reasoning on structure cannot be resumed, and gives up by itself where it finds nothing.
            let unit = if matches!(step, OnStructure(..)) { self.wide_unit } else { self.unit };
            self.take(step, units * unit);
        }
    }

    /// Repeats a plan while it takes off enough, with half the budget each time. A step that
    /// changed nothing gets a quarter.
    fn rounds(&mut self, plan: &Plan) {
        let mut budgets: Vec<u64> = plan.iter().map(|(_, units)| units * self.unit).collect();
        for _ in 0..self.tunables.schedule_rounds {
            let before = self.size();
            for (&(step, _), steps) in plan.iter().zip(&mut budgets) {
                *steps /= if self.take_while_it_pays(step, *steps) { 2 } else { 4 };
            }
            if self.size() >= before - before * self.tunables.schedule_gain / 100 {
                break;
            }
        }
    }

    /// On a large formula a step starts with a part of its budget. It gets twice as much each time
    /// that it takes off literals at a fair price, up to a budget that grows with the formula.
    fn take_while_it_pays(&mut self, step: Step, steps: u64) -> bool {
        if self.wide_unit == self.unit {
            return self.take(step, steps);
        }
        let end = self.runner.spent() + steps * (self.wide_unit / MILLION) / (self.unit / MILLION);
        let (mut part, mut changed) = (steps / 4, false);
        loop {
            let (size, start) = (self.size(), self.runner.spent());
            changed |= self.take(step, part);
            let cost = self.runner.spent() - start;
            if !self.has_paid(size, cost) || 2 * cost < part || self.runner.spent() >= end {
                return changed;
            }
            part = (2 * part).min(end - self.runner.spent());
        }
    }

    /// Takes a step, and then runs the cheap passes. Returns whether the step changed anything.
    fn take(&mut self, step: Step, steps: u64) -> bool {
        let changed = match step {
            Call(pass, work) => self.runner.run(pass, steps, work),
            OnStructure(pass, work) => self.runner.run(pass, steps, |store, budget| {
                let structure = self.findings.structure(store, budget);
                work(store, budget, structure);
            }),
            Compound(work) => work(self, steps),
        };
        if changed {
            self.cheap();
        }
        changed
    }

    fn merge_gates(&mut self, steps: u64) -> bool {
        // The pass leaves the substitution of what it finds to `equivalence`.
        self.equivalence_due = 0;
        self.repeat(steps, |this, left| this.runner.run(Pass::Gates, left, gates::run))
    }

    fn peek(&mut self, steps: u64) -> bool {
        self.equivalence_due = 0;
        // The index is paid for on top: of all clauses, or of an excerpt of a large formula.
        let is_large = self.tunables.is_large(self.size());
        let setup = if is_large { steps } else { Peeker::setup(self.runner.store()) };
        self.repeat(steps + setup, |this, left| {
            this.runner.run(Pass::Peek, left, |store, budget| {
                this.peeker.run(store, budget, &Structure::default())
            })
        })
    }

    /// Variable elimination and blocked clauses in turn, with a quarter of the steps for the latter.
    fn shrink(&mut self, steps: u64) -> bool {
        let excess = self.excess;
        self.repeat(steps, |this, left| {
            this.runner.run(Pass::Eliminate, left - left / 4, |s, b| eliminate::run(s, b, excess))
                | this.remove_blocked(left / 4)
        })
    }

    /// On a large formula, blocked clauses do not share in the steps that elimination has earned.
    fn remove_blocked(&mut self, steps: u64) -> bool {
        let (size, start) = (self.size(), self.runner.spent());
        let setup = blocked::setup(self.runner.store()) as u64;
        let is_on_trial = self.tunables.is_large(size) && !self.blocked_pays;
        let steps = if is_on_trial { steps.min(setup + BLOCKED_TRIAL * self.unit) } else { steps };
        let changed = self.runner.run(Pass::Blocked, steps, blocked::run);
        self.blocked_pays = changed && self.has_paid(size, self.runner.spent() - start);
        changed
    }

    /// Whether the literals taken off since the formula had this size are worth so many steps.
    fn has_paid(&self, size: usize, cost: u64) -> bool {
        cost <= (size.saturating_sub(self.size()) * self.tunables.schedule_price) as u64
    }

    /// Alternates `work` and the cheap passes to a fixpoint, or until the steps are spent.
    fn repeat(&mut self, steps: u64, work: impl Fn(&mut Self, u64) -> bool) -> bool {
        let (end, mut changed) = (self.runner.spent() + steps, false);
        loop {
            let before = self.runner.store().size();
            if !work(self, end.saturating_sub(self.runner.spent())) {
                return changed;
            }
            changed = true;
            self.cheap();
            // What the work found may be of no use, as when it ties frozen variables.
            let after = self.runner.store().size();
            if after.variables >= before.variables && after.literals >= before.literals {
                return true;
            }
        }
    }

    fn cheap(&mut self) {
        // Enough to rewrite the whole formula several times.
        let steps = 10 * MILLION + 30 * self.size() as u64;
        let end = self.runner.spent() + 2 * steps;
        while self.runner.spent() < end
            && (self.runner.run(Pass::Units, steps, units::run)
                | self.runner.run(Pass::Pure, steps, pure::run)
                | self.equivalences(steps)
                || self.runner.run(Pass::Subsume, 12 * self.unit, subsume::run))
        {}
    }

    /// One new binary clause can make the search cover all the others. After a long one that finds
    /// nothing, the next waits until the other passes have worked several times as long.
    fn equivalences(&mut self, steps: u64) -> bool {
        let before = self.runner.spent();
        let changed = before >= self.equivalence_due
            && self.runner.run(Pass::Equivalence, steps, equivalence::run);
        let cost = self.runner.spent() - before;
        if !changed && cost > MILLION {
            self.equivalence_due = before + EQUIVALENCE_PAUSE * cost;
        }
        changed
    }
}
