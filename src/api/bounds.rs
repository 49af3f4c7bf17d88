//! The limits of a call that simplifies nothing.

use std::time::Duration;

use crate::budget::Cancel;
use crate::memory::MemoryScope;
use crate::simplify::Options;

/// What ends a check or an analysis early, with [`Error::Stopped`](crate::Error::Stopped). Start from
/// `Bounds::default()`, under which nothing does, and set fields.
///
/// ```
/// use prejudge::{Bounds, Error, Problem, analyze_within};
///
/// let bounds = Bounds::default();
/// bounds.cancel.cancel();
/// let outcome = analyze_within(&Problem::parse("p cnf 2 1\n1 2 0\n")?, &bounds);
/// assert!(matches!(outcome, Err(Error::Stopped(_))));
/// # Ok::<(), prejudge::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Bounds {
    /// The time from the start of the call.
    pub time_limit: Option<Duration>,
    /// The memory, in bytes.
    pub memory_limit: Option<u64>,
    /// What that limit applies to. By default this call alone.
    pub memory_scope: MemoryScope,
    /// A handle that ends the call, from any thread.
    pub cancel: Cancel,
}

impl Bounds {
    /// The default options, within these bounds.
    pub(crate) fn options(&self) -> Options {
        let Bounds { time_limit, memory_limit, memory_scope, cancel } = self.clone();
        Options { time_limit, memory_limit, memory_scope, cancel, ..Options::default() }
    }
}
