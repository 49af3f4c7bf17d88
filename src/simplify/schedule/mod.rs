//! The order of the passes, and their budgets.
//!
//! A plan is a list of steps, and the cheap passes run to a fixpoint after each. `cnf.rs` and
//! `qbf.rs` hold the plans. This file holds what follows them, and the steps that both take.

mod cnf;
pub mod counter;
mod expansion;
mod qbf;
mod refinement;

use super::Pass;
use super::passes::judge::diagrams::{self, STRATEGIES};
use super::passes::judge::domains;
use super::passes::peek::Peeker;
use super::passes::*;
use super::runner::{Attempt, Runner};
use crate::budget::Budget;
use crate::store::{Kind, Size, Store};
use crate::structure::{self, Structure};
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

/// Steps, each with the tunable that gives its budget in units. A unit is one to two million steps, by
/// the formula's size.
type Plan = [(Step, fn(&Tunables) -> usize)];

const MILLION: u64 = 1_000_000;

const SAT: Step = Call(Pass::Sat, sat::run);
const WALK: Step = Call(Pass::Walk, walk::run);
const VIVIFY: Step = Call(Pass::Vivify, vivify::run);
const NARROWEST: Step = Call(Pass::Judge, |s, b| diagrams::run(s, b, &STRATEGIES[..1]));
const DIAGRAMS: Step = Call(Pass::Judge, |s, b| diagrams::run(s, b, &STRATEGIES[1..3]));
const NARROW_DOMAINS: Step = OnStructure(Pass::Judge, domains::narrow);
const PARITY: Step = OnStructure(Pass::Parity, parity::run);
const COUNTING: Step = OnStructure(Pass::Counting, counting::run);
const SUMS: Step = OnStructure(Pass::Counting, |s, b, _| counting::sums::run(s, b));
const SYMMETRY: Step = OnStructure(Pass::Symmetry, symmetry::run);
const GATES: Step = Compound(|schedule, steps| schedule.merge_gates(steps));
const PEEK: Step = Compound(|schedule, steps| schedule.peek(steps));
const SHRINK: Step = Compound(|schedule, steps| schedule.shrink(steps));
const PEEK_AT_VALUES: Step = Compound(|schedule, steps| schedule.peek_at_values(steps));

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

/// When the clauses were last searched for structure, and the layout that passes share while nothing changes.
#[derive(Default)]
struct Findings {
    /// The store's count of changes at the last search.
    searched_at: Option<u64>,
    structure: Structure,
    /// The version of the store that the structure is of.
    version: Option<(u64, u64)>,
}

impl Findings {
    /// The store keeps what is found, so a search is made again only once much has changed. The first
    /// pass to ask then pays for it, with up to half its steps.
    fn structure(&mut self, store: &mut Store, budget: &mut Budget) -> &Structure {
        let tunables = budget.tunables();
        let enough = (tunables.structure_change * store.clause_count()) as u64;
        if self.searched_at.is_none_or(|then| 100 * store.changes().abs_diff(then) > enough) {
            let most = tunables.structure_steps + tunables.structure_price * store.literal_count();
            budget.lend((most as u64).min(budget.left() / 2), |b| structure::search(store, b));
            (self.searched_at, self.version) = (Some(store.changes()), None);
        }
        if self.version != Some(store.version()) {
            self.structure = Structure::of(store, budget);
            self.version = Some(store.version());
        }
        &self.structure
    }
}

pub fn run(runner: &mut Runner) {
    let mut schedule = Schedule::new(runner);
    schedule.keep_input();
    let has_xor_lines = schedule.knows(|kind| matches!(kind, Kind::Parity { .. }));
    let store = schedule.runner.store();
    let (is_counted, before) = (store.any_frozen() && store.universal_count() == 0, store.size());
    let start = is_counted.then(|| schedule.runner.attempt()).flatten();
    schedule.recognise();
    schedule.cheap();
    match schedule.runner.store().universal_count() {
        0 => schedule.simplify_cnf(),
        _ => schedule.simplify_qbf(has_xor_lines),
    }
    if let Some(start) = start {
        schedule.keep_unless_larger(start, before);
    }
    schedule.finish();
}

impl<'s, 'r, 'a> Schedule<'s, 'r, 'a> {
    fn new(runner: &'s mut Runner<'r, 'a>) -> Self {
        let literals = runner.store().literal_count() as u64;
        let tunables = &runner.options().tunables;
        let wide_unit = MILLION + literals * MILLION / tunables.schedule_literals as u64;
        Schedule {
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
        }
    }

    /// What is learnt of frozen variables cannot replace them, and only burdens a counter. If it has made
    /// the formula larger, the run starts again with the passes that never do.
    fn keep_unless_larger(&mut self, start: Attempt, before: Size) {
        let after = self.runner.store().size();
        if after.clauses <= before.clauses && after.literals <= before.literals {
            return self.runner.keep(start);
        }
        self.runner.take_back(start);
        let steps = self.tunables.count_vivify as u64 * self.unit;
        self.runner.run(Pass::Vivify, steps, vivify::run);
        while self.runner.run(Pass::Units, steps, units::run)
            | self.runner.run(Pass::Subsume, steps, subsume::run)
        {}
    }

    fn size(&self) -> usize {
        self.runner.store().literal_count()
    }

    fn knows(&self, is_wanted: impl Fn(Kind) -> bool) -> bool {
        self.runner.store().constraints().any(|constraint| is_wanted(constraint.kind))
    }

    /// Reads the encoding as it was written. That is a matter of judgements, but the bits that a reader has
    /// stated need none, and are rewritten as part of any pass on domains.
    fn recognise(&mut self) {
        // A reader that has told the domains has told the sums too.
        if self.knows(|kind| matches!(kind, Kind::Domain { .. })) {
            return;
        }
        let is_stated = self.knows(|kind| matches!(kind, Kind::Bits { .. }));
        let passes = [Pass::Judge, Pass::Counting, Pass::Symmetry, Pass::Peek];
        let mut passes = passes.into_iter().take(if is_stated { passes.len() } else { 1 });
        let is_small = self.size() <= self.tunables.recognise_literals;
        if let Some(pass) = passes.find(|&pass| self.runner.options().passes.contains(pass))
            && (is_stated || is_small)
        {
            self.runner.run(pass, self.tunables.values_steps as u64 * self.wide_unit, values::run);
        }
        if self.size() <= self.tunables.recognise_literals {
            let is_cnf = self.runner.store().universal_count() == 0;
            let units =
                if is_cnf { self.tunables.recognise_total } else { self.tunables.qbf_structure };
            self.runner.run(Pass::Judge, units as u64 * self.unit, recognise::run);
        }
    }

    fn follow(&mut self, plan: &Plan) {
        for &(step, units) in plan {
            // Reasoning on structure cannot be resumed, and gives up by itself where it finds nothing.
            let unit = if matches!(step, OnStructure(..)) { self.wide_unit } else { self.unit };
            self.take(step, units(self.tunables) as u64 * unit);
        }
    }

    /// Repeats a plan while it takes off enough, with half the budget each time. A step that
    /// changed nothing gets a quarter.
    fn rounds(&mut self, plan: &Plan) {
        let mut budgets: Vec<u64> =
            plan.iter().map(|(_, units)| units(self.tunables) as u64 * self.unit).collect();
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
            _ if steps == 0 => false,
            Call(pass, work) => self.runner.run(pass, steps, work),
            OnStructure(pass, work) => self.runner.run(pass, steps, |store, budget| {
                let structure = self.findings.structure(store, budget);
                if !budget.must_stop() {
                    work(store, budget, structure);
                }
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
        let trial = setup + self.tunables.blocked_trial as u64 * self.unit;
        let steps = if is_on_trial { steps.min(trial) } else { steps };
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
        let steps = (self.tunables.cheap_steps + self.tunables.cheap_price * self.size()) as u64;
        let subsuming = self.tunables.subsume_steps as u64 * self.unit;
        let end = self.runner.spent() + 2 * steps;
        while self.runner.spent() < end
            && (self.runner.run(Pass::Units, steps, units::run)
                | self.runner.run(Pass::Pure, steps, pure::run)
                | self.equivalences(steps)
                || self.runner.run(Pass::Subsume, subsuming, subsume::run))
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
            self.equivalence_due = before + self.tunables.equivalence_pause as u64 * cost;
        }
        changed
    }
}
