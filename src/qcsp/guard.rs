//! The limits of a run, for the work that comes before there are clauses to simplify.
//!
//! A pass that is stopped leaves a formula to write. A sentence that is half read or half translated
//! leaves nothing, so here a limit is an error.

use std::time::{Duration, Instant};

use super::Value;
use crate::budget::{Limits, POLL_EVERY, Stop};
use crate::error::{Error, Result};

/// How long the work may go on after the time limit or a signal. An input of the usual size is then
/// still written out, however early the stop.
const GRACE: Duration = Duration::from_millis(500);
/// Less memory than this is never refused, so that a small input passes under any limit.
const TRIFLE: usize = 1 << 20;

/// Counts steps, and now and then looks at the limits. By default there are none.
#[derive(Default)]
pub struct Guard {
    /// What errors call the input.
    name: String,
    limits: Limits,
    steps_since_look: usize,
    grace_ends: Option<Instant>,
}

impl Guard {
    pub fn new(name: &str, limits: Limits) -> Guard {
        Guard { name: name.to_owned(), limits, ..Guard::default() }
    }

    /// Notes work that handles this many bytes or values, and keeps no more than a few words for each.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps_since_look += steps;
        if self.steps_since_look < POLL_EVERY as usize { Ok(()) } else { self.look(0) }
    }

    /// Fails unless there is room for a step that takes this many bytes at once.
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        if bytes < TRIFLE { Ok(()) } else { self.look(bytes) }
    }

    /// Like [`Guard::reserve`], for sorting a table with so many tuples, and values in all.
    pub fn reserve_for_table(&mut self, tuples: usize, values: usize) -> Result<()> {
        self.reserve(tuples * size_of::<&[Value]>() + 2 * values * size_of::<Value>())
    }

    #[cold]
    fn look(&mut self, bytes: usize) -> Result<()> {
        self.steps_since_look = 0;
        let name = &self.name;
        if !self.limits.has_room(bytes) {
            return Err(Error::limit(format!(
                "{name}: the formula does not fit in the memory limit"
            )));
        }
        if !self.limits.is_interrupted() {
            return Ok(());
        }
        let now = Instant::now();
        if now < *self.grace_ends.get_or_insert(now + GRACE) {
            return Ok(());
        }
        let cause = match self.limits.stopped() {
            Some(Stop::TimeLimit) => "the time limit passed",
            _ => "the run was stopped",
        };
        Err(Error::Stopped(format!("{name}: {cause} before the input was turned into clauses")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Cancel;
    use crate::tunables::Tunables;

    #[test]
    fn a_cancelled_run_ends_once_its_grace_is_over() {
        let cancel = Cancel::new();
        let limits = Limits::new(Tunables::default(), cancel.clone(), None, None);
        let (mut guard, many) = (Guard::new("f", limits), POLL_EVERY as usize);
        assert!(guard.spend(many).is_ok() && guard.grace_ends.is_none());
        cancel.cancel();
        assert!(guard.spend(many).is_ok() && guard.grace_ends.is_some());
        guard.grace_ends = Some(Instant::now());
        assert!(matches!(guard.spend(many), Err(Error::Stopped(_))));
    }
}
