//! Work is counted in steps, so that a run gives the same bytes on any machine. Only the limits
//! that the user sets look at the clock and the memory.

use std::sync::OnceLock;
use std::time::Instant;

use super::{Options, Stop};

/// What can end a run early.
pub struct Limits {
    options: Options,
    deadline: Option<Instant>,
    stopped: OnceLock<Stop>,
}

impl Limits {
    pub fn new(options: &Options) -> Limits {
        Limits {
            options: options.clone(),
            deadline: options.time_limit.and_then(|limit| Instant::now().checked_add(limit)),
            stopped: OnceLock::new(),
        }
    }

    pub fn stopped(&self) -> Option<Stop> {
        self.stopped.get().copied()
    }

    /// Whether the run has to end now.
    pub fn reached(&self) -> bool {
        if self.options.cancel.is_cancelled() {
            self.stop(Stop::Cancelled);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop(Stop::TimeLimit);
        }
        !self.make_room(0)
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
        self.options.has_room(bytes)
    }

    fn stop(&self, reason: Stop) {
        self.stopped.get_or_init(|| reason);
    }
}

/// The steps that one call of a pass may take. A step is about one visit to a clause.
pub struct Budget<'a> {
    limits: &'a Limits,
    allowed: u64,
    spent: u64,
    next_poll: u64,
}

const POLL_EVERY: u64 = 1 << 16;

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits, allowed: u64) -> Budget<'a> {
        Budget { limits, allowed, spent: 0, next_poll: POLL_EVERY }
    }

    pub fn limits(&self) -> &'a Limits {
        self.limits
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

    /// Pays for setting up, unless that leaves no steps or needs memory that is not there.
    pub fn affords(&mut self, steps: usize, bytes: usize) -> bool {
        let fits = (steps as u64) < self.left() && self.limits.has_room(bytes);
        if fits {
            self.spend(steps);
        }
        fits
    }

    /// Runs `work` on at most `steps` of this budget.
    pub fn lend<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget<'a>) -> T) -> T {
        let mut part = Budget::new(self.limits, steps.min(self.left()));
        let outcome = work(&mut part);
        self.spent += part.spent;
        outcome
    }

    #[cold]
    fn poll(&mut self) {
        self.next_poll = self.spent + POLL_EVERY;
        if self.limits.reached() {
            self.allowed = 0;
        }
    }
}
