//! The order of the passes, and their budgets.
//!
//! The cheap passes run to a fixpoint after every step. Quick attempts to decide come first, while
//! the encoder's structure is whole. Rounds of the costly passes follow for as long as they pay,
//! then longer attempts. A QBF then gets expansion, which is taken back unless it pays, and last
//! an elimination that may add clauses.

use super::Pass;
use super::passes::judge::decide::Strategy;
use super::passes::judge::order::Placement;
use super::passes::judge::{Choice, decide, group, narrow};
use super::passes::peek::Peeker;
use super::passes::*;
use super::runner::Runner;
use super::store::Reader;
use crate::formula::Verdict;
use Step::*;

#[derive(Clone, Copy)]
enum Step {
    Sat,
    Sweep,
    Walk,
    Tables,
    Diagrams(&'static [Strategy]),
    Narrow,
    Groups,
    Gates,
    Peek,
    Outward,
    /// Variable elimination and blocked clauses in turn.
    Shrink,
    Vivify,
    Qrat,
    Expand,
    /// Elimination and expansion that trade more clauses for fewer variables.
    Loosen,
}

/// Steps, each with its budget in millions.
type Plan = [(Step, u64)];

pub const STRATEGIES: [Strategy; 5] = [
    Strategy(Placement::Frontier, Choice::Top),
    Strategy(Placement::Numbers, Choice::Lightest),
    Strategy(Placement::Gravity, Choice::Bottom),
    Strategy(Placement::Prefix, Choice::Lightest),
    Strategy(Placement::Mention, Choice::Lightest),
];
const BEST_STRATEGIES: &[Strategy] = STRATEGIES.split_at(2).0;
const OTHER_STRATEGIES: &[Strategy] = STRATEGIES.split_at(2).1;

const CNF_OPENING: &Plan = &[(Sweep, 4), (Sat, 2), (Tables, 1), (Diagrams(BEST_STRATEGIES), 1)];
const CNF_ROUND: &Plan =
    &[(Gates, 4), (Peek, 4), (Shrink, 100), (Vivify, 4), (Narrow, 1), (Groups, 1)];
const CNF_ENDING: &Plan = &[(Walk, 4), (Diagrams(BEST_STRATEGIES), 2), (Sat, 12)];

const QBF_OPENING: &Plan = &[(Sat, 2), (Tables, 1), (Diagrams(BEST_STRATEGIES), 3)];
#[rustfmt::skip]
const QBF_ROUND: &Plan = &[
    (Gates, 10), (Peek, 15), (Gates, 5), (Outward, 5), (Shrink, 50), (Peek, 8),
    (Vivify, 8), (Qrat, 12), (Narrow, 4), (Groups, 4), (Shrink, 20),
];
const QBF_ENDING: &Plan = &[
    (Sat, 16),
    (Walk, 1),
    (Diagrams(BEST_STRATEGIES), 24),
    (Diagrams(OTHER_STRATEGIES), 8),
    (Expand, 150),
    (Loosen, 120),
];
const AFTER_EXPANSION: &Plan = &[(Diagrams(BEST_STRATEGIES), 3), (Sat, 3)];
const AFTER_LOOSENING: &Plan = &[(Vivify, 15), (Qrat, 10), (Shrink, 15)];
/// For a QBF whose universals are all gone.
const REMAINDER: &Plan = &[(Walk, 3), (Sat, 40)];
/// For finding a formula true by steps that a map could not undo.
const UNPROTECTED: &Plan = &[(Qrat, 8), (Expand, 150)];

const MILLION: u64 = 1_000_000;
/// Budgets grow by their own size for each this many literals of the input.
const LITERALS_PER_BUDGET: u64 = 4 * MILLION;
const MOST_ROUNDS: usize = 3;
/// The rising bounds on the clauses that an elimination may add, and the literals up to which it may.
const EXCESSES: [usize; 3] = [8, 32, 128];
const LARGEST_TO_LOOSEN: usize = 60_000;
/// The widest tables, unless `-k` says less.
const NARROW_WIDTH: usize = 10;
const GROUP_WIDTH: usize = 12;

struct Schedule<'s, 'r, 'a> {
    runner: &'s mut Runner<'r, 'a>,
    peeker: Peeker,
    /// The steps in one unit of a plan's budgets.
    unit: u64,
    /// How many more clauses an elimination may leave than it removes.
    excess: usize,
    /// The count of steps until which no equivalences are searched for.
    equivalence_due: u64,
}

pub fn run(runner: &mut Runner) {
    let literals = runner.store().literal_count() as u64;
    let mut schedule = Schedule {
        peeker: Peeker::new(runner.options().threads, Peeker::WIDEST),
        unit: MILLION + literals * MILLION / LITERALS_PER_BUDGET,
        excess: 0,
        equivalence_due: 0,
        runner,
    };
    schedule.cheap();
    if schedule.runner.store().universal_count() == 0 {
        schedule.follow(CNF_OPENING);
        schedule.rounds(CNF_ROUND);
        return schedule.follow(CNF_ENDING);
    }
    schedule.follow(QBF_OPENING);
    schedule.rounds(QBF_ROUND);
    schedule.follow(QBF_ENDING);
    schedule.finish_remainder();
    schedule.try_unprotected();
}

impl Schedule<'_, '_, '_> {
    fn size(&self) -> usize {
        self.runner.store().literal_count()
    }

    fn follow(&mut self, plan: &Plan) {
        plan.iter().for_each(|&(step, units)| _ = self.take(step, units * self.unit));
    }

    /// Repeats a plan while it takes off a twentieth, with half the budget each time. A step that
    /// changed nothing gets a quarter.
    fn rounds(&mut self, plan: &Plan) {
        let mut budgets: Vec<u64> = plan.iter().map(|(_, units)| units * self.unit).collect();
        for _ in 0..MOST_ROUNDS {
            let before = self.size();
            for (&(step, _), steps) in plan.iter().zip(&mut budgets) {
                *steps /= if self.take(step, *steps) { 2 } else { 4 };
            }
            if self.size() >= before - before / 20 {
                break;
            }
        }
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
            self.follow(UNPROTECTED);
            self.finish_remainder();
            match self.runner.store().verdict() {
                Verdict::True => self.runner.keep(attempt),
                _ => self.runner.take_back(attempt),
            }
        }
    }

    /// Takes a step, and then runs the cheap passes. Returns whether the step changed anything.
    fn take(&mut self, step: Step, steps: u64) -> bool {
        let k = self.runner.options().k;
        let width = |most: usize| k.map_or(most, |k| most.min(k as usize));
        if matches!(step, Gates | Peek) {
            // These leave the substitution of what they find to `equivalence`.
            self.equivalence_due = 0;
        }
        let runner = &mut *self.runner;
        let changed = match step {
            Sat => runner.run(Pass::Sat, steps, sat::run),
            Sweep => runner.run(Pass::Walk, steps, walk::sweep),
            Walk => runner.run(Pass::Walk, steps, walk::run),
            Tables => {
                runner.run(Pass::Judge, steps, |s, b| group::decide(s, b, width(NARROW_WIDTH)))
            }
            Diagrams(list) => runner.run(Pass::Judge, steps, |s, b| decide::run(s, b, list, k)),
            Narrow => runner.run(Pass::Judge, steps, |s, b| narrow::run(s, b, width(NARROW_WIDTH))),
            Groups => runner.run(Pass::Judge, steps, |s, b| group::run(s, b, width(GROUP_WIDTH))),
            Outward => runner.run(Pass::Outward, steps, outward::run),
            Vivify => runner.run(Pass::Vivify, steps, vivify::run),
            Qrat => runner.run(Pass::Qrat, steps, qrat::run),
            Gates => {
                self.repeat(steps, |this, left| this.runner.run(Pass::Gates, left, gates::run))
            }
            // The index is paid for on top, or a large formula would get no peeks.
            Peek => self.repeat(steps + Peeker::setup(self.runner.store()), |this, left| {
                this.runner.run(Pass::Peek, left, |store, budget| this.peeker.run(store, budget))
            }),
            Shrink => self.repeat(steps, |this, left| {
                this.runner
                    .run(Pass::Eliminate, left - left / 4, |s, b| eliminate::run(s, b, this.excess))
                    | this.runner.run(Pass::Blocked, left / 4, blocked::run)
            }),
            Expand => self.expand(steps),
            Loosen => self.loosen(steps),
        };
        if changed {
            self.cheap();
        }
        changed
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
            self.equivalence_due = before + 8 * cost;
        }
        changed
    }

    /// QBF solvers gain more from fewer variables than they lose by more clauses.
    fn loosen(&mut self, steps: u64) -> bool {
        let mut changed = false;
        for excess in EXCESSES {
            if self.size() <= LARGEST_TO_LOOSEN && self.runner.store().universal_count() > 0 {
                self.excess = excess;
                self.runner.run(Pass::Eliminate, steps, |store, _| store.forget(Reader::Eliminate));
                if self.take(Shrink, steps / 6) {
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

    /// Expands universals while the formula stays within a few times its size, and goes back to the
    /// last point at which it was not much larger than its smallest, or had no universals.
    fn expand(&mut self, steps: u64) -> bool {
        let end = self.runner.spent() + steps;
        let (mut smallest, mut kept) = (self.size(), false);
        let most = 4 * smallest + 20_000;
        let slack = if self.excess == 0 { 8 } else { 2 };
        let mut last_good = None;
        while self.runner.spent() < end && self.runner.store().universal_count() > 0 {
            last_good = last_good.or_else(|| self.runner.attempt());
            let (room, batch) = (most.saturating_sub(self.size()), self.size() / 8);
            if last_good.is_none()
                || !self.runner.run(Pass::Expand, steps, |s, b| expand::run(s, b, room, batch))
            {
                break;
            }
            self.cheap();
            self.take(Shrink, steps / 8);
            if self.size() <= smallest + smallest / slack
                || self.runner.store().universal_count() == 0
            {
                (smallest, kept) = (smallest.min(self.size()), true);
                last_good.take().into_iter().for_each(|attempt| self.runner.keep(attempt));
            }
        }
        last_good.into_iter().for_each(|attempt| self.runner.take_back(attempt));
        if kept {
            self.follow(AFTER_EXPANSION);
        }
        kept
    }
}
