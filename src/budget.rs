//! Work is counted in steps, so that a run gives the same bytes on any machine. Only the limits
//! that the user sets look at the clock and the memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::error::{Error, Result};
use crate::memory::Gauge;
use crate::tunables::Tunables;

/// A handle that asks a run to stop and return the formula as it stands. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that is not cancelled.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Asks every run that holds this handle to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether a stop was asked for.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// The flag itself, for a signal handler to set.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }

    pub(crate) fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// Why a run ended before its budgets did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// The cancel handle was used, as it is by a signal.
    Cancelled,
    /// The time limit passed.
    TimeLimit,
    /// The memory limit was near.
    MemoryLimit,
}

impl Stop {
    /// The cause, as part of a sentence.
    pub(crate) fn cause(self) -> &'static str {
        match self {
            Stop::Cancelled => "the run was stopped",
            Stop::TimeLimit => "the time limit was reached",
            Stop::MemoryLimit => "the memory limit was reached",
        }
    }
}

/// What bounds the work of a run, and what can end it early. By default nothing ends it.
#[derive(Default)]
pub struct Limits {
    pub(crate) tunables: Tunables,
    cancel: Cancel,
    deadline: Option<Instant>,
    memory: Option<Gauge>,
    stopped: OnceLock<Stop>,
}

impl Limits {
    /// The time counts from now.
    pub fn new(
        tunables: Tunables,
        cancel: Cancel,
        time: Option<Duration>,
        memory: Option<Gauge>,
    ) -> Limits {
        let deadline = time.and_then(|limit| Instant::now().checked_add(limit));
        Limits { tunables, cancel, deadline, memory, stopped: OnceLock::new() }
    }

    pub fn tunables(&self) -> &Tunables {
        &self.tunables
    }

    /// Whether the run has to end, as far as a loop in its `turn` that takes no budget needs to
    /// know. It looks only now and then.
    #[inline]
    pub fn reached_in(&self, turn: usize) -> bool {
        (turn as u64 + 1).is_multiple_of(POLL_EVERY) && self.reached()
    }

    /// Like [`Limits::reached_in`], for a loop whose turns may each take long.
    #[inline]
    pub fn reached_in_long(&self, turn: usize) -> bool {
        self.is_interrupted() || self.reached_in(turn)
    }

    /// An error once the run has to end, for a call that has nothing to give before it is `done`.
    pub fn ensure_time_until(&self, done: &str) -> Result<()> {
        match self.is_interrupted().then(|| self.stopped()).flatten() {
            Some(stop) => Err(Error::Stopped(format!("{} before {done}", stop.cause()))),
            None => Ok(()),
        }
    }

    /// The items, or only the first ones if the run has to end. What is built from them is then
    /// not whole, so the caller must ask [`Limits::go_on`] afterwards.
    pub fn watch<I: IntoIterator>(&self, items: I) -> impl Iterator<Item = I::Item> {
        let turns = items.into_iter().enumerate();
        turns.take_while(|&(turn, _)| !self.reached_in(turn)).map(|(_, item)| item)
    }

    /// `None` once the run has to end, for `?` after [`Limits::watch`] or another long step.
    pub fn go_on(&self) -> Option<()> {
        (!self.is_interrupted()).then_some(())
    }

    pub fn stopped(&self) -> Option<Stop> {
        self.stopped.get().copied()
    }

    /// Whether the run has to end now.
    pub fn reached(&self) -> bool {
        self.is_interrupted() || !self.make_room(0)
    }

    /// Like [`Limits::reached`], with no new look at the memory.
    pub fn is_interrupted(&self) -> bool {
        if self.cancel.is_cancelled() {
            self.stop(Stop::Cancelled);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop(Stop::TimeLimit);
        }
        self.stopped().is_some()
    }

    /// Whether the run may go on and take `bytes` more memory. If not, it ends.
    pub fn make_room(&self, bytes: usize) -> bool {
        if !self.has_room(bytes) {
            self.stop(Stop::MemoryLimit);
        }
        self.stopped().is_none()
    }

    /// Whether `bytes` more memory would stay under the limit.
    pub fn has_room(&self, bytes: usize) -> bool {
        self.memory.as_ref().is_none_or(|gauge| gauge.has_room(bytes))
    }

    /// Notes that the run now holds about this much memory in all.
    pub fn hold(&self, bytes: usize) {
        self.memory.iter().for_each(|gauge| gauge.hold(bytes));
    }

    fn stop(&self, reason: Stop) {
        self.stopped.get_or_init(|| reason);
    }
}

/// The steps that one call of a pass may take. A step is about one visit to a clause, a few
/// nanoseconds. What other work costs is named in [`cost`], or explained where it is spent.
pub struct Budget<'a> {
    limits: &'a Limits,
    allowed: u64,
    spent: u64,
    next_poll: u64,
    /// A reason to end beside the limits, as when a rival has won.
    is_moot: &'a dyn Fn() -> bool,
}

/// The steps between two looks at the clock and the memory.
pub const POLL_EVERY: u64 = 1 << 16;

/// The steps that common kinds of work cost.
pub mod cost {
    /// A push and a pop on a heap, or a look-up in a hash table: a few cache misses.
    pub const LOOK_UP: usize = 12;
    /// Storing or removing one literal of a clause, with its occurrence list and its counts.
    pub const REWRITE: usize = 4;

    /// How many short clauses one of this length counts as, where the work is priced by the clause.
    pub const fn in_short_clauses(length: usize) -> usize {
        1 + length / 16
    }

    /// Going once through a table with this many entries. Several fit in a cache line.
    pub const fn sweep(entries: usize) -> usize {
        entries / 4
    }

    /// Going through that table to pick some entries and queue them.
    pub const fn select(entries: usize) -> usize {
        entries / 2
    }

    /// Skimming over this many clause headers, or literals in a row, that are mostly passed over.
    pub const fn skim(entries: usize) -> usize {
        entries / 8
    }
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits, allowed: u64) -> Budget<'a> {
        Budget { limits, allowed, spent: 0, next_poll: POLL_EVERY, is_moot: &|| false }
    }

    /// A budget that only the limits end.
    pub fn unbounded(limits: &'a Limits) -> Budget<'a> {
        Budget { next_poll: 0, ..Budget::new(limits, u64::MAX) }
    }

    /// The same budget, which also ends once `is_moot` says so.
    pub fn unless(self, is_moot: &'a dyn Fn() -> bool) -> Budget<'a> {
        Budget { is_moot, ..self }
    }

    /// Whether the work has to end now, whatever steps are left.
    pub fn must_stop(&self) -> bool {
        (self.is_moot)() || self.limits.reached()
    }

    pub fn limits(&self) -> &'a Limits {
        self.limits
    }

    pub fn tunables(&self) -> &'a Tunables {
        self.limits.tunables()
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn left(&self) -> u64 {
        self.allowed.saturating_sub(self.spent)
    }

    /// Whether the pass has to stop.
    #[inline]
    pub fn is_exhausted(&mut self) -> bool {
        if self.spent >= self.next_poll {
            self.poll();
        }
        self.spent >= self.allowed
    }

    /// Pays for setting up, unless that leaves no steps, needs memory that is not there, or comes too late.
    pub fn affords(&mut self, steps: usize, bytes: usize) -> bool {
        let fits = (steps as u64) < self.left()
            && !self.limits.is_interrupted()
            && self.limits.has_room(bytes);
        if fits {
            self.spend(steps);
        }
        fits
    }

    /// Leaves no step.
    pub fn give_up(&mut self) {
        self.allowed = 0;
    }

    /// Runs `work` on at most `steps` of this budget.
    pub fn lend<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget<'a>) -> T) -> T {
        let mut part = Budget::new(self.limits, steps.min(self.left())).unless(self.is_moot);
        let outcome = work(&mut part);
        self.spent += part.spent;
        outcome
    }

    /// Looks at the limits, and leaves no step if the work has to end.
    #[cold]
    pub fn poll(&mut self) {
        self.next_poll = self.spent + POLL_EVERY;
        if self.must_stop() {
            self.give_up();
        }
    }
}

/// The steps that a search may spend on attempts that find nothing. One that finds something earns
/// as many as it took, so a search goes on for as long as about half its work pays.
pub struct Patience(u64);

impl Patience {
    /// What even a search through a tiny formula gets.
    const LEAST: u64 = 400_000;
    /// The literals beyond these count for an eighth.
    const FAIR_SAMPLE: usize = 1_000_000;

    pub fn new(steps: u64) -> Patience {
        Patience(steps)
    }

    /// For a search through this many literals.
    pub fn for_looking(literals: usize, budget: &Budget) -> Patience {
        let beyond = literals.saturating_sub(Patience::FAIR_SAMPLE);
        let counted = (literals - beyond + beyond / 8) as u64;
        Patience::new(Patience::LEAST + counted * budget.tunables().structure_patience as u64)
    }

    pub fn left(&self) -> u64 {
        self.0
    }

    /// Starts an attempt, unless the patience or the budget is over. The result is for [`Patience::end`].
    pub fn begin(&self, budget: &mut Budget) -> Option<u64> {
        (self.0 > 0 && !budget.is_exhausted()).then_some(budget.spent())
    }

    pub fn end(&mut self, began: u64, found: bool, budget: &Budget) {
        let steps = budget.spent() - began;
        self.0 = if found { self.0.saturating_add(steps) } else { self.0.saturating_sub(steps) };
    }
}
