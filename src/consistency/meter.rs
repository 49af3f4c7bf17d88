//! Counts the memory that a method stores, so that it can refuse before the system has to.
//! It also carries the limits that end a method early.

use std::cell::Cell;

use crate::budget::Limits;
use crate::error::{Error, Result};

const MIB: f64 = (1 << 20) as f64;

pub struct Meter<'l> {
    limit: u64,
    used: Cell<u64>,
    pub limits: &'l Limits,
}

impl<'l> Meter<'l> {
    pub fn new(limit: u64, limits: &'l Limits) -> Meter<'l> {
        Meter { limit, used: Cell::new(0), limits }
    }

    /// Fails once the time is over or the run is cancelled.
    pub fn go_on(&self) -> Result<()> {
        self.limits.ensure_time_until("the method had ended")
    }

    pub fn used(&self) -> f64 {
        self.used.get() as f64
    }

    pub fn has_room(&self, bytes: f64) -> bool {
        self.used.get() as f64 + bytes <= self.limit as f64
    }

    /// Counts `bytes` more, and says whether they fit.
    pub fn take(&self, bytes: usize) -> bool {
        self.used.set(self.used.get().saturating_add(bytes as u64));
        self.has_room(0.0)
    }

    /// Counts `bytes` more for `what`, whose final size cannot be told in advance.
    pub fn charge(&self, what: &str, bytes: usize) -> Result<()> {
        self.go_on()?;
        if self.take(bytes) { Ok(()) } else { Err(self.overflow(what)) }
    }

    /// The error for `what`, which has grown to the limit.
    pub fn overflow(&self, what: &str) -> Error {
        self.refusal(what, "more than", self.limit as f64 - self.used.get() as f64)
    }

    /// Counts the `bytes` that `what` is going to take.
    pub fn reserve(&self, what: &str, bytes: f64) -> Result<()> {
        if !self.has_room(bytes) {
            return Err(self.refusal(what, "about", bytes));
        }
        self.charge(what, bytes as usize)
    }

    /// The error for `what`, which needs `roughly` these bytes on top of those counted.
    pub fn refusal(&self, what: &str, roughly: &str, bytes: f64) -> Error {
        let need = ((self.used.get() as f64 + bytes) / MIB).ceil().min(f64::MAX);
        let need = if need < 1e9 { format!("{need}") } else { format!("{need:.1e}") };
        let limit = self.limit as f64 / MIB;
        Error::limit(format!(
            "{what} would take {roughly} {need} MiB, and the memory limit is {limit:.0} MiB"
        ))
    }
}

/// The number of ways to choose at most `k` of `n` things, with `weight` variants of each.
pub fn choices(n: usize, k: usize, weight: f64) -> f64 {
    let terms = (0..k.min(n)).scan(1.0, |term, taken| {
        *term *= (n - taken) as f64 / (taken + 1) as f64 * weight;
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
